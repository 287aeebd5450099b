"""The memory guard, on made-up machines."""

import os
import sys
from types import SimpleNamespace

import pytest

from sfg import TooLargeError
from sfg.basics import resources

GB = 2**30


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """A machine with no /proc, sysconf or resource module, as Windows is. Returns a file maker."""
    monkeypatch.setattr(resources, "_PROC", tmp_path / "proc")
    monkeypatch.setattr(resources, "_CGROUP", tmp_path / "cgroup")
    monkeypatch.delattr(os, "sysconf", raising=False)
    monkeypatch.setitem(sys.modules, "resource", None)
    psutil = SimpleNamespace(virtual_memory=lambda: SimpleNamespace(available=8 * GB))
    monkeypatch.setitem(sys.modules, "psutil", psutil)

    def write(name, text):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n", "utf-8")

    return write


def test_without_proc_or_sysconf(machine):
    resources.require_memory(7 * GB, "the job", "do less")
    with pytest.raises(TooLargeError, match="needs 9.66 GB of memory and 8.59 GB is free"):
        resources.require_memory(9 * GB, "the job", "do less")


def test_the_real_psutil_stands_in_for_proc(tmp_path, monkeypatch):
    import psutil

    monkeypatch.setattr(resources, "_PROC", tmp_path)
    assert 0 < resources.available_memory() < psutil.virtual_memory().total


@pytest.mark.parametrize(("pages", "expected"), [(1000, 4096_000), (-1, float("inf"))])
def test_with_sysconf_alone(machine, monkeypatch, pages, expected):
    monkeypatch.setitem(sys.modules, "psutil", None)
    values = {"SC_PHYS_PAGES": pages, "SC_PAGE_SIZE": 4096}
    monkeypatch.setattr(os, "sysconf", values.get, raising=False)
    assert resources.available_memory() == expected


@pytest.mark.parametrize(
    ("groups", "file"),
    [
        ("0::/", "memory.max"),
        ("0::/user/job", "user/memory.max"),
        ("5:cpu:/other\n4:memory:/user/job", "memory/user/job/memory.limit_in_bytes"),
        ("4:memory:/not/mounted/here", "memory/memory.limit_in_bytes"),
    ],
)
def test_a_containers_limit(machine, groups, file):
    machine("proc/meminfo", "MemTotal: 9999999 kB\nMemAvailable: 4194304 kB")
    machine("proc/self/cgroup", groups)
    machine("cgroup/user/job/memory.max", "max")
    assert resources.available_memory() == 4 * GB
    machine(f"cgroup/{file}", GB)
    assert resources.available_memory() == GB


def test_an_address_space_limit(machine, monkeypatch):
    resource = SimpleNamespace(RLIMIT_AS=9, RLIM_INFINITY=-1, getrlimit={9: (3 * GB, -1)}.get)
    monkeypatch.setitem(sys.modules, "resource", resource)
    machine("proc/self/status", "VmPeak: 9 kB\nVmSize: 1048576 kB")
    assert resources.available_memory() == 2 * GB
