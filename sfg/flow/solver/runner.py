"""Running a plan: in numpy when the job is small, otherwise in the kernel, on threads."""

from __future__ import annotations

import functools
import os
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from sfg.basics.arrays import Array, Complexes, power
from sfg.basics.resources import cores
from sfg.flow.graph import Gains
from sfg.flow.pivoted import RISK_LIMIT
from sfg.flow.solver.plan import INVERT, UNIT, Plan

# Loading numba takes about this long, so numpy serves until it has cost as much.
_KERNEL_LOAD_SECONDS = 0.4
_numpy_seconds = 0.0

# In products of one tile, each about 6 ns. A batch is short enough for Ctrl-C to feel prompt.
_WORTH_THREADS = 60_000
_LARGEST_BATCH = 5_000_000

Advance = Callable[[int], None]


def run(plan: Plan, gains: Gains, out: Complexes, advance: Advance) -> Array:
    """Fill ``out`` (trials, points, entries), and return the lanes that cannot be trusted."""
    global _numpy_seconds
    risk = np.zeros((gains.trials, gains.points))
    # Trials always take the kernel: their last digit must not depend on what ran before.
    if "sfg.flow.solver.kernel" not in sys.modules and gains.trials == 1:
        _numpy_seconds += (len(plan.steps) + len(plan.terms)) * (2e-6 + 4e-9 * gains.lanes)
        if _numpy_seconds < _KERNEL_LOAD_SECONDS:
            run_in_numpy(plan, gains, out, risk)
            advance(gains.lanes)
            return _untrusted(risk)
    run_in_kernel(plan, gains, out, risk, advance)
    return _untrusted(risk)


def _untrusted(risk: Array) -> Array:
    return (~(risk.ravel() < RISK_LIMIT)).nonzero()[0]


def run_in_numpy(plan: Plan, gains: Gains, out: Complexes, risk: Array) -> None:
    slots: list[Any] = [None] * plan.slots
    terms = plan.terms.tolist()
    # numpy's quickest loops are for flat arrays, so one trial loses its axis.
    trials = 0 if gains.trials == 1 else slice(None)
    start, one = 0, np.complex128(1)
    with np.errstate(all="ignore"):
        for slot, output, matrix, row, column, scale, end in plan.steps.tolist():
            value: Any
            if matrix >= 0:
                value = gains.matrices[matrix][trials, :, row, column]
            elif matrix == UNIT or start == end:
                value = one * (matrix == UNIT)
            else:
                value, start = slots[terms[start][0]] * slots[terms[start][1]], start + 1
            for left, right in terms[start:end]:
                value = value + slots[left] * slots[right]
            start = end
            if scale >= 0:
                value = value * slots[scale]
            elif scale == INVERT:
                value = np.reciprocal(one - value)
                risk += power(value)
            if slot >= 0:
                slots[slot] = value
            if output >= 0:
                out[:, :, output] = value
        risk += 0 * out.sum(axis=2).real


def run_in_kernel(plan: Plan, gains: Gains, out: Complexes, risk: Array, advance: Advance) -> None:
    kernel = _kernel()
    addresses = gains.addresses
    if gains.points < kernel.WIDTH and gains.trials > gains.points:
        # Too few points to fill a tile: run the tiles across the trials.
        addresses = np.ascontiguousarray(addresses[:, [0, 2, 1, 3, 4]])
        out, risk = out.swapaxes(0, 1), risk.T
    tiles = len(out) * -(-out.shape[1] // kernel.WIDTH)
    work = 3 * len(plan.steps) + len(plan.terms) + 1
    job = (plan.steps, plan.terms, plan.slots, addresses, out, risk)
    if tiles * work < _WORTH_THREADS:
        kernel.run_tiles(*job, (0, tiles))
        advance(gains.lanes)
        return

    threads = min(cores(), tiles)
    batch = max(1, min(tiles // (4 * threads), _LARGEST_BATCH // work))
    starts = iter(range(0, tiles, batch))

    def take_batches() -> None:
        for start in starts:
            stop = min(start + batch, tiles)
            kernel.run_tiles(*job, (start, stop))
            advance(stop * gains.lanes // tiles - start * gains.lanes // tiles)

    helpers = [_pool().submit(take_batches) for _ in range(threads - 1)]
    try:
        take_batches()
    finally:
        for _ in starts:  # after Ctrl-C, leave the helpers nothing more to take
            pass
        for helper in helpers:
            if not helper.cancel():
                helper.result()


@functools.cache
def _kernel() -> Any:
    from sfg.flow.solver import kernel

    return kernel


@functools.cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(cores(), thread_name_prefix="sfg")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)  # threads do not survive a fork
