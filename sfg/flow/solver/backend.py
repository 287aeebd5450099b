"""The one place that decides whether numpy or the compiled kernel runs a plan.

The kernel is far quicker, but loading LLVM takes a moment. So numpy serves until it has cost as
much as loading would, and from then on the kernel does.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal

from sfg.basics.records import state
from sfg.flow.graph import Gains
from sfg.flow.solver.plan import Plan

Backend = Literal["numpy", "kernel"]

_KERNEL_LOAD_SECONDS = 0.04
# numpy's time is estimated, not clocked, so a program makes the same choices on every run.
_NUMPY_SECONDS_PER_CALL = 2e-6
_NUMPY_SECONDS_PER_LANE = 4e-9


@state
class State:
    """What this process has done so far."""

    numpy_seconds: float = 0.0
    kernel: Callable[[bytes], None] | None = None  # until it is loaded
    forced: Backend | None = None


_state = State()
_LOADING = threading.Lock()
_KERNEL_ONLY = ContextVar("kernel_only", default=False)


def choose_backend(plan: Plan, gains: Gains) -> Backend:
    """What should run this job. A job that could go to numpy is added to numpy's time."""
    if _state.forced is not None:
        return _state.forced
    if _state.kernel is not None:
        return "kernel"
    # The last digit of a trial must not depend on what ran before it.
    if gains.trials > 1 or _KERNEL_ONLY.get():
        return "kernel"
    calls = len(plan.steps) + len(plan.terms)
    seconds_per_call = _NUMPY_SECONDS_PER_CALL + _NUMPY_SECONDS_PER_LANE * gains.lanes
    _state.numpy_seconds += calls * seconds_per_call
    return "numpy" if _state.numpy_seconds < _KERNEL_LOAD_SECONDS else "kernel"


@contextmanager
def kernel_only() -> Iterator[None]:
    """For a search, whose path could turn on the last digit in which the two back ends differ."""
    token = _KERNEL_ONLY.set(True)
    try:
        yield
    finally:
        _KERNEL_ONLY.reset(token)


def is_searching() -> bool:
    """Whether this is within `kernel_only`, where no digit may depend on what ran before."""
    return _KERNEL_ONLY.get()


def force_backend(backend: Backend | None) -> None:
    """Run every plan in one back end, as a test or a benchmark needs; None ends that.

    The kernel is loaded at once, so that no timing includes its loading.
    """
    if backend == "kernel":
        load_kernel()
    _state.forced = backend


def load_kernel() -> Callable[[bytes], None]:
    """The compiled function, which takes a packed `KernelCall`."""
    if _state.kernel is None:
        from sfg.flow.solver import machine_code

        with _LOADING:
            _state.kernel = _state.kernel or machine_code.load()
    return _state.kernel
