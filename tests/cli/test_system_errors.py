"""A failure of the machine gets one line and the status 2."""

import errno
import io
import os
import subprocess
import sys

import pytest

from sfg.circuit.cache import SweepCache
from sfg.cli import main
from tests.helpers import BALANCED, ROOT, SAMPLES

FET = str(SAMPLES / "fpd6836p70.s2p")
needs_full_device = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")


def process(*words, **streams):
    buffered = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    return subprocess.run(
        [sys.executable, "-m", "sfg", *map(str, words)],
        cwd=ROOT,
        env=buffered,
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams,
    )


def raising(error):
    def fail(*arguments, **options):
        raise error

    return fail


def failing_stream(number):
    stream = io.StringIO()
    stream.write = raising(OSError(number, os.strerror(number)))
    return stream


@needs_full_device
@pytest.mark.parametrize("words", [["--help"], ["solve", BALANCED, "--sweep", "8GHz:9GHz:999"]])
def test_standard_output_on_a_full_disk(words):
    with open("/dev/full", "wb") as full:
        done = process(*words, stdout=full)
    assert done.returncode == 2
    assert done.stderr == b"error: cannot write to standard output: no space left on device\n"


@needs_full_device
def test_a_warning_lost_on_a_full_disk(tmp_path):
    with open("/dev/full", "wb") as full:
        assert process("convert", FET, tmp_path / "x.csv", stderr=full).returncode == 2


def test_a_reader_that_leaves_does_not_change_the_verdict():
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "wb") as pipe:
        passed = process("gain", FET, stdout=pipe)
        failed = process("check", FET, "--require", "passive", stdout=pipe)
    assert (passed.returncode, failed.returncode) == (0, 1)
    assert passed.stderr == failed.stderr == b""


@pytest.mark.parametrize(("platform", "status"), [("win32", 0), ("linux", 2)])
def test_how_windows_reports_a_closed_pipe(monkeypatch, platform, status):
    assert main(["--version"]) == 0  # loaded on the real platform
    monkeypatch.setattr(sys, "stdout", failing_stream(errno.EINVAL))
    monkeypatch.setattr(sys, "platform", platform)
    assert main(["--version"]) == status


def test_closed_streams(run, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", None)
        assert run("gain fet.s2p")[0] == 2
        assert run("convert fet.s2p x.s2p")[0] == 0
        patch.setattr(sys, "stderr", None)
        assert run("convert fet.s2p x.csv")[0] == 0


def test_an_output_file_on_a_full_disk(run, tmp_path, monkeypatch):
    (tmp_path / "out.s2p").write_bytes(b"old")
    before = set(tmp_path.iterdir())
    monkeypatch.setattr(os, "fsync", raising(OSError(errno.ENOSPC, "No space left on device")))
    line = "error: out.s2p: cannot write it: no space left on device\n"
    assert run("solve AMP -o out.s2p") == (2, "", line)
    assert set(tmp_path.iterdir()) == before
    assert (tmp_path / "out.s2p").read_bytes() == b"old"


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (MemoryError(), "out of memory"),
        (OSError(errno.EMFILE, "Too many open files", "cache"), "cache: too many open files"),
        (ImportError("libm.so:\nfailed to map segment"), "failed to map segment"),
        (RuntimeError("can't start new thread"), "cannot start a thread"),
    ],
)
@pytest.mark.parametrize("line", ["solve AMP", "check AMP", "report AMP -o x.html"])
def test_a_failure_in_the_work(run, monkeypatch, line, error, words):
    monkeypatch.setattr(SweepCache, "sweep", raising(error))
    status, printed, errors = run(line)
    assert (status, printed, errors.count("\n")) == (2, "", 1)
    assert words in errors


def test_a_bug_does_not_pass_for_a_failed_check(run, monkeypatch):
    monkeypatch.setattr(SweepCache, "sweep", raising(KeyError("slip")))
    status, _, errors = run("stability AMP")
    assert status == 2
    assert "Traceback" in errors
