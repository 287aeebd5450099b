"""What a long job needs from the machine: cores, memory and a progress bar."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sfg.errors import TooLargeError
from sfg.units import si

ALWAYS_FITS = 256e6


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def available_memory() -> float:
    """Bytes that can be had: the least of what the machine and the container allow."""
    limits = [float("inf")]
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(OSError, IndexError):
        free = Path("/proc/meminfo").read_text().split("MemAvailable:")[1]
        limits.append(1024 * int(free.split()[0]))
    with suppress(OSError, ValueError):
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return min(limits)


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
