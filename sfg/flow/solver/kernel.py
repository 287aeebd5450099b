"""The one compiled function: it runs any plan, so no circuit is ever compiled.

numba's cache watches this file alone. After editing `lanes`, or the columns that `plan` and `graph`
define, touch this file too.
"""

from __future__ import annotations

from collections.abc import Callable

import numba
import numpy as np

from sfg.basics.arrays import Array
from sfg.flow.graph import COLUMN_STRIDE, POINT_STRIDE, ROW_STRIDE, START, TRIAL_STRIDE
from sfg.flow.solver import lanes
from sfg.flow.solver.plan import (
    COLUMN,
    INVERT,
    LEFT,
    MATRIX,
    OUTPUT,
    RIGHT,
    ROW,
    SCALE,
    SLOT,
    TERMS_END,
    UNIT,
)

WIDTH = lanes.WIDTH

# Sizes in bytes. A slot holds the real parts of its lanes, and then their imaginary parts.
_FLOAT_SIZE = 8
_TO_IMAGINARY = WIDTH * _FLOAT_SIZE
_SLOT_SIZE = 2 * WIDTH * _FLOAT_SIZE
_CACHE_LINE = 64
_WIDEST_PREFETCHED_STRIDE = 256


def _run_tiles(
    steps: Array,
    terms: Array,
    slots: int,
    addresses: Array,
    out: Array,
    risk: Array,
    tiles: tuple[int, int],
) -> None:
    """Fill ``out`` (trials, points, entries) and ``risk`` (trials, points) over a range of tiles.

    A tile is up to WIDTH neighbouring points of one trial, and ``re`` and ``im`` hold a value in
    all of them at once. This is the runner's numpy loop, on memory addresses in place of arrays.
    """
    # Two extra slots: one is room to start on a cache line, and the risk is read out of the other.
    memory = np.empty((slots + 2) * 2 * WIDTH)
    memory_start = np.int64(memory.ctypes.data)
    padding = -memory_start % _CACHE_LINE
    risk_slot = memory_start + padding
    first_slot = risk_slot + _SLOT_SIZE

    zero, one = lanes.splat(0.0), lanes.splat(1.0)
    points = out.shape[1]
    out_by_trial, out_by_point, out_by_entry = out.strides
    tiles_per_trial = (points + WIDTH - 1) // WIDTH
    first_tile, end_tile = tiles
    for tile in range(first_tile, end_tile):
        trial = tile // tiles_per_trial
        point = tile % tiles_per_trial * WIDTH
        last_lane = min(WIDTH, points - point) - 1
        out_start = np.int64(out.ctypes.data) + trial * out_by_trial + point * out_by_point
        tile_risk = zero
        term = 0
        for step in range(len(steps)):
            # Begin with the branch's own gain.
            matrix = steps[step, MATRIX]
            re = one if matrix == UNIT else zero
            im = zero
            if matrix >= 0:
                stride = addresses[matrix, POINT_STRIDE]
                start = addresses[matrix, START] + trial * addresses[matrix, TRIAL_STRIDE]
                start += point * stride
                offset = steps[step, ROW] * addresses[matrix, ROW_STRIDE]
                offset += steps[step, COLUMN] * addresses[matrix, COLUMN_STRIDE]
                re, im = lanes.gather(start + offset, stride, last_lane)
                if 0 < stride <= _WIDEST_PREFETCHED_STRIDE:
                    # The processor cannot follow a stream for every block. Each entry asks for
                    # its share of the block's next tile.
                    ahead = start + WIDTH * (stride + offset)
                    for line in range(0, _SLOT_SIZE, _CACHE_LINE):
                        lanes.prefetch(ahead + line)

            # Add its terms.
            while term < steps[step, TERMS_END]:
                left = first_slot + _SLOT_SIZE * terms[term, LEFT]
                right = first_slot + _SLOT_SIZE * terms[term, RIGHT]
                left_re, left_im = lanes.load(left), lanes.load(left + _TO_IMAGINARY)
                right_re, right_im = lanes.load(right), lanes.load(right + _TO_IMAGINARY)
                re = re + left_re * right_re - left_im * right_im
                im = im + left_re * right_im + left_im * right_re
                term += 1

            # Scale it, or take 1/(1 − value) as the conjugate over the squared magnitude.
            scale = steps[step, SCALE]
            if scale >= 0:
                factor = first_slot + _SLOT_SIZE * scale
                by_re, by_im = lanes.load(factor), lanes.load(factor + _TO_IMAGINARY)
                re, im = re * by_re - im * by_im, re * by_im + im * by_re
            elif scale == INVERT:
                re = one - re
                squared = re * re + im * im
                inverse = one / squared
                tile_risk = tile_risk + inverse + zero * squared  # NaN if the square overflows
                re, im = re * inverse, im * inverse

            # Put it away.
            if steps[step, SLOT] >= 0:
                slot = first_slot + _SLOT_SIZE * steps[step, SLOT]
                lanes.store(slot, re)
                lanes.store(slot + _TO_IMAGINARY, im)
            if steps[step, OUTPUT] >= 0:
                tile_risk = tile_risk + zero * (re + im)  # NaN unless the value is finite
                entry = out_start + steps[step, OUTPUT] * out_by_entry
                lanes.scatter(entry, out_by_point, last_lane, re, im)

        lanes.store(risk_slot, tile_risk)
        for lane in range(last_lane + 1):
            risk[trial, point + lane] = memory[padding // _FLOAT_SIZE + lane]


def _compile() -> Callable[..., None]:
    signature = (
        "void(int32[:, ::1], int32[:, ::1], int64, int64[:, ::1],"
        " complex128[:, :, :], float64[:, :], UniTuple(int64, 2))"
    )
    try:
        compiled = numba.njit(signature, nogil=True, cache=True)(_run_tiles)
    except (RuntimeError, OSError):  # nowhere to write a cache
        compiled = numba.njit(signature, nogil=True)(_run_tiles)
    # The signature is fixed, so skip the dispatcher's search for a match.
    entry_point: Callable[..., None] = compiled.get_overload(compiled.signatures[0])
    return entry_point


run_tiles = _compile()
