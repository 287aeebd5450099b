"""Running a plan, in numpy or in the kernel on threads. `plan` says what a step means."""

from __future__ import annotations

import functools
import math
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from sfg.basics.arrays import Complexes, Indices, Reals, power
from sfg.basics.kinds import Operand
from sfg.basics.resources import cores
from sfg.flow.graph import COLUMN_STRIDE, POINT_STRIDE, ROW_STRIDE, START, TRIAL_STRIDE, Gains
from sfg.flow.pivoted import SMALLEST_DIVISOR
from sfg.flow.solver.backend import choose_backend, load_kernel
from sfg.flow.solver.plan import INVERT, NONE, UNIT, Plan

# Work is counted in products of one tile, each about 6 ns.
_WORK_OF_A_STEP = 3
_WORTH_THREADS = 60_000
_LARGEST_BATCH = 5_000_000  # short enough for Ctrl-C to feel prompt
_BATCHES_PER_THREAD = 4  # so that a slow thread does not hold up the rest

_RISK_LIMIT = SMALLEST_DIVISOR**-2
_TRIALS_AND_POINTS_SWAPPED = [START, POINT_STRIDE, TRIAL_STRIDE, ROW_STRIDE, COLUMN_STRIDE]

# Told how many more lanes are done, to move a progress bar.
Advance = Callable[[int], None]


def run(plan: Plan, gains: Gains, out: Complexes, advance: Advance) -> Indices:
    """Fill ``out`` (trials, points, entries), and return the lanes that cannot be trusted.

    A lane's risk is Σ 1/|1 − self-loop|² over its divisors, or NaN if an output is not finite.
    """
    risk = np.zeros((gains.trials, gains.points))
    if choose_backend(plan, gains) == "numpy":
        _run_in_numpy(plan, gains, out, risk)
        advance(gains.lanes)
    else:
        _run_in_kernel(plan, gains, out, risk, advance)
    is_trusted = risk.ravel() < _RISK_LIMIT  # false for NaN too
    (untrusted,) = (~is_trusted).nonzero()
    return untrusted


def _run_in_numpy(plan: Plan, gains: Gains, out: Complexes, risk: Reals) -> None:
    zero, one = np.complex128(0), np.complex128(1)
    slots: list[Operand] = [zero] * plan.slots
    terms = plan.terms.tolist()
    # numpy's quickest loops are for flat arrays, so one trial loses its axis.
    trials = 0 if gains.trials == 1 else slice(None)
    next_term = 0
    with np.errstate(all="ignore"):
        for slot, output, matrix, row, column, scale, terms_end in plan.steps.tolist():
            if matrix == UNIT:
                value: Operand = one
            elif matrix != NONE:
                value = gains.matrices[matrix][trials, :, row, column]
            elif next_term == terms_end:
                value = zero
            else:
                # Starting from the first product saves adding it to zero.
                left, right = terms[next_term]
                value = slots[left] * slots[right]
                next_term += 1

            for left, right in terms[next_term:terms_end]:
                value = value + slots[left] * slots[right]
            next_term = terms_end

            if scale == INVERT:
                value = np.reciprocal(one - value)
                risk += power(value)
            elif scale != NONE:
                value = value * slots[scale]

            if slot != NONE:
                slots[slot] = value
            if output != NONE:
                out[:, :, output] = value
        risk += 0 * out.sum(axis=2).real  # NaN unless every output is finite


def _run_in_kernel(plan: Plan, gains: Gains, out: Complexes, risk: Reals, advance: Advance) -> None:
    kernel = load_kernel()
    addresses = gains.addresses
    if gains.points < kernel.WIDTH and gains.trials > gains.points:
        # Too few points to fill a tile: run the tiles across the trials.
        addresses = np.ascontiguousarray(addresses[:, _TRIALS_AND_POINTS_SWAPPED])
        out, risk = out.swapaxes(0, 1), risk.T
    outer, inner = risk.shape
    tiles = outer * math.ceil(inner / kernel.WIDTH)
    work_of_a_tile = _WORK_OF_A_STEP * len(plan.steps) + len(plan.terms) + 1
    job = (plan.steps, plan.terms, plan.slots, addresses, out, risk)
    if tiles * work_of_a_tile < _WORTH_THREADS:
        kernel.run_tiles(*job, (0, tiles))
        advance(gains.lanes)
        return

    def run_batch(start: int, stop: int) -> None:
        kernel.run_tiles(*job, (start, stop))
        lanes_before = start * gains.lanes // tiles
        lanes_after = stop * gains.lanes // tiles
        advance(lanes_after - lanes_before)

    _share_among_threads(run_batch, tiles, work_of_a_tile)


def _share_among_threads(
    run_batch: Callable[[int, int], None], tiles: int, work_of_a_tile: int
) -> None:
    """This thread and its helpers each take the next batch of tiles, until none is left."""
    threads = min(cores(), tiles)
    even_share = tiles // (_BATCHES_PER_THREAD * threads)
    batch = max(1, min(even_share, _LARGEST_BATCH // work_of_a_tile))
    starts = iter(range(0, tiles, batch))

    def take_batches() -> None:
        for start in starts:
            run_batch(start, min(start + batch, tiles))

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
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(cores(), thread_name_prefix="sfg")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)  # threads do not survive a fork
