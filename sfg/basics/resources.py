"""What a long job needs from the machine: cores, memory and a progress bar."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sfg.basics.errors import TooLargeError
from sfg.basics.units import si

ALWAYS_FITS = 256e6
_PROC = Path("/proc")
_CGROUP = Path("/sys/fs/cgroup")


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def available_memory() -> float:
    """Bytes that can be had: the least that the machine, a container and ``ulimit -v`` allow."""
    return min(_free_on_the_machine(), _address_space_left(), *_container_limits())


def _free_on_the_machine() -> float:
    with suppress(OSError, IndexError, ValueError):
        return _proc_bytes("meminfo", "MemAvailable")
    # Windows and macOS. On a Linux with no /proc, psutil fails in several ways.
    with suppress(Exception):
        import psutil

        return float(psutil.virtual_memory().available)
    with suppress(AttributeError, ValueError, OSError):
        pages = os.sysconf("SC_PHYS_PAGES")
        if pages > 0:  # −1 stands for "not known"
            return pages * os.sysconf("SC_PAGE_SIZE")
    return math.inf


def _address_space_left() -> float:
    try:
        import resource
    except ImportError:  # Windows
        return math.inf
    limit, _ = resource.getrlimit(resource.RLIMIT_AS)
    if limit == resource.RLIM_INFINITY:
        return math.inf
    used = 0
    with suppress(OSError, IndexError, ValueError):
        used = _proc_bytes("self/status", "VmSize")
    return max(limit - used, 0)


def _container_limits() -> Iterator[int]:
    """The limit of this process's control group and of each one above it, in versions 1 and 2."""
    groups = {"": "/", "memory": "/"}
    with suppress(OSError, ValueError):
        for line in (_PROC / "self/cgroup").read_text("utf-8").splitlines():
            _, controller, path = line.split(":", 2)
            groups[controller] = path
    for controller, name in (("", "memory.max"), ("memory", "memory.limit_in_bytes")):
        group = Path(groups[controller].lstrip("/"))
        for folder in (group, *group.parents):
            with suppress(OSError, ValueError):  # a group with no limit says "max"
                yield int((_CGROUP / controller / folder / name).read_text("utf-8"))


def _proc_bytes(file: str, key: str) -> int:
    after_key = (_PROC / file).read_text("utf-8").split(f"{key}:")[1]
    return 1024 * int(after_key.split()[0])


def require_memory(size: float, job: str, remedy: str) -> None:
    """Refuse a job that needs more bytes than there are."""
    if size > ALWAYS_FITS and size > (free := available_memory()):
        raise TooLargeError(
            f"{job} needs {si(size, 'B', 3)} of memory and {si(free, 'B', 3)} is free; {remedy}"
        )


@contextmanager
def progress_bar(label: str, total: int, show: bool) -> Iterator[Callable[[int], None]]:
    """Yield a function that moves a bar on standard error forward by so many units."""
    if not show:
        yield lambda done: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), redirect_stdout=False) as bar:
        task = bar.add_task(label, total=total)
        yield lambda done: bar.advance(task, done)
