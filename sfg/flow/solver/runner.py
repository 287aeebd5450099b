"""Running a plan, in numpy or in the kernel on threads. `plan` says what a step means."""

from __future__ import annotations

import ctypes
import functools
import math
import os
import struct
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from sfg.basics.arrays import Complexes, Indices, frozen, power
from sfg.basics.kinds import Operand
from sfg.basics.resources import cores
from sfg.flow.graph import COLUMN_STRIDE, POINT_STRIDE, ROW_STRIDE, START, TRIAL_STRIDE, Gains
from sfg.flow.solver.backend import choose_backend, load_kernel
from sfg.flow.solver.plan import (
    CACHE_LINE,
    INVERT,
    NONE,
    RECIPROCAL,
    RISK_LIMIT,
    SLOT_BYTES,
    TILE,
    UNIT,
    WATCH,
    KernelCall,
    Plan,
)

if TYPE_CHECKING:
    from concurrent.futures import ThreadPoolExecutor

# These are amounts of `Plan.work`, for one tile.
_WORTH_THREADS = 60_000
_LARGEST_BATCH = 5_000_000  # short enough for Ctrl-C to feel prompt
_BATCHES_PER_THREAD = 4  # so that a slow thread does not hold up the rest

_CALL = struct.Struct(f"{len(KernelCall._fields)}q")
_NO_LANES = frozen(np.empty(0, dtype=np.intp))
_TRIALS_AND_POINTS_SWAPPED = [START, POINT_STRIDE, TRIAL_STRIDE, ROW_STRIDE, COLUMN_STRIDE]

# Told how many more lanes are done, to move a progress bar.
Advance = Callable[[int], None]


def run(plan: Plan, gains: Gains, out: Complexes, advance: Advance) -> Indices:
    """Fill ``out`` (trials, points, entries), and return the lanes that cannot be trusted."""
    if choose_backend(plan, gains) == "kernel":
        return _run_in_kernel(plan, gains, out, advance)
    untrusted = _run_in_numpy(plan, gains, out)
    advance(gains.lanes)
    return untrusted


def _run_in_numpy(plan: Plan, gains: Gains, out: Complexes) -> Indices:
    risk = np.zeros((gains.trials, gains.points))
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
            elif scale == RECIPROCAL:
                value = np.reciprocal(value)
            elif scale == WATCH:
                risk += power(np.asarray(value))
            elif scale != NONE:
                value = value * slots[scale]

            if slot != NONE:
                slots[slot] = value
            if output != NONE:
                out[:, :, output] = value
        risk += 0 * out.sum(axis=2).real  # NaN unless every output is finite
    is_trusted = risk.ravel() < RISK_LIMIT  # false for NaN too
    return np.flatnonzero(~is_trusted)


def _run_in_kernel(plan: Plan, gains: Gains, out: Complexes, advance: Advance) -> Indices:
    kernel = load_kernel()
    trials, points, addresses = gains.trials, gains.points, gains.addresses
    lanes = trials * points
    flags = bytearray(lanes)
    by_trial, by_point, by_entry = out.strides
    strides, flag_strides = (by_trial, by_point, by_entry), (points, 1)
    if points < TILE and trials > points:
        # Too few points to fill a tile: run the tiles across the trials.
        addresses = np.ascontiguousarray(addresses[:, _TRIALS_AND_POINTS_SWAPPED])
        strides, flag_strides = (by_point, by_trial, by_entry), (1, points)
        trials, points = points, trials
    tiles = trials * math.ceil(points / TILE)
    # The fields of a `KernelCall`, up to its slots.
    tables = (*plan.for_the_kernel, _start(addresses))
    job = (*tables, points, _start(out), *strides, _start(flags), *flag_strides)

    def run_batches(batches: Iterable[range]) -> None:
        memory = np.empty(plan.slots * SLOT_BYTES + CACHE_LINE, dtype=np.uint8)
        start = _start(memory)
        slots = start + -start % CACHE_LINE
        for batch in batches:
            kernel(_CALL.pack(*job, slots, batch.start, batch.stop))
            advance(batch.stop * lanes // tiles - batch.start * lanes // tiles)

    if tiles * plan.work < _WORTH_THREADS:
        run_batches([range(tiles)])
    else:
        _share_among_threads(run_batches, tiles, plan.work)
    return np.flatnonzero(np.frombuffer(flags, dtype=bool)) if 1 in flags else _NO_LANES


def _start(memory: Any) -> int:
    """Its address. numpy's own way takes three times as long, which a small circuit would feel."""
    try:
        return ctypes.addressof(ctypes.c_char.from_buffer(memory))
    except (TypeError, ValueError):  # it is empty, or has gaps
        return int(np.asarray(memory).ctypes.data)


def _share_among_threads(
    run_batches: Callable[[Iterable[range]], None], tiles: int, work_of_a_tile: int
) -> None:
    """This thread and its helpers each take the next batch of tiles, until none is left."""
    threads = min(cores(), tiles)
    even_share = tiles // (_BATCHES_PER_THREAD * threads)
    size = max(1, min(even_share, _LARGEST_BATCH // work_of_a_tile))
    batches = iter([range(start, min(start + size, tiles)) for start in range(0, tiles, size)])
    helpers = [_pool().submit(run_batches, batches) for _ in range(threads - 1)]
    try:
        run_batches(batches)
    finally:
        for _ in batches:  # after Ctrl-C, leave the helpers nothing more to take
            pass
        for helper in helpers:
            if not helper.cancel():
                helper.result()


@functools.cache
def _pool() -> ThreadPoolExecutor:
    from concurrent.futures import ThreadPoolExecutor

    return ThreadPoolExecutor(cores(), thread_name_prefix="sfg")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)  # threads do not survive a fork
