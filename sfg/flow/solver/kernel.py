"""The one compiled function: it runs any plan, so no circuit is ever compiled.

numba's cache watches this file alone. After editing `lanes`, touch this file too.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from sfg.basics.arrays import Array
from sfg.flow.solver import lanes as _lanes
from sfg.flow.solver.plan import COLUMN, INVERT, MATRIX, OUTPUT, ROW, SCALE, SLOT, TERMS_END, UNIT

lanes: Any = _lanes
WIDTH: int = lanes.WIDTH
HALF, WHOLE = 8 * WIDTH, 16 * WIDTH  # a slot's bytes: real parts, then imaginary parts


def _run_tiles(
    steps: Array,
    terms: Array,
    slots: int,
    addresses: Array,
    out: Array,
    risk: Array,
    tiles: tuple[int, int],
) -> None:
    """Fill ``out`` (outer, inner, entries) and ``risk`` (outer, inner) over a range of tiles.

    A tile is up to WIDTH neighbouring lanes along the inner axis.
    """
    memory = np.empty((slots + 2) * 2 * WIDTH)
    # Slots start on a cache line, after a spare one through which the risk is read out.
    spare = (-np.int64(memory.ctypes.data) % 64) // 8
    base = np.int64(memory.ctypes.data) + 8 * spare + WHOLE
    zero, one = lanes.splat(0.0), lanes.splat(1.0)
    per_row = (out.shape[1] + WIDTH - 1) // WIDTH
    for tile in range(tiles[0], tiles[1]):
        outer, inner = tile // per_row, tile % per_row * WIDTH
        last = min(WIDTH, out.shape[1] - inner) - 1
        target = np.int64(out.ctypes.data) + outer * out.strides[0] + inner * out.strides[1]
        danger = zero
        term = 0
        for k in range(len(steps)):
            matrix = steps[k, MATRIX]
            re, im = (one if matrix == UNIT else zero), zero
            if matrix >= 0:
                stride = addresses[matrix, 2]
                start = addresses[matrix, 0] + outer * addresses[matrix, 1] + inner * stride
                offset = steps[k, ROW] * addresses[matrix, 3]
                offset += steps[k, COLUMN] * addresses[matrix, 4]
                re, im = lanes.gather(start + offset, stride, last)
                if 0 < stride <= 256:
                    # The processor cannot follow a stream for every block. Each entry asks for
                    # its share of the block's next tile.
                    ahead = start + WIDTH * (stride + offset)
                    for line in range(0, WHOLE, 64):
                        lanes.prefetch(ahead + line)
            while term < steps[k, TERMS_END]:
                left, right = base + WHOLE * terms[term, 0], base + WHOLE * terms[term, 1]
                left_re, left_im = lanes.load(left), lanes.load(left + HALF)
                right_re, right_im = lanes.load(right), lanes.load(right + HALF)
                re = re + left_re * right_re - left_im * right_im
                im = im + left_re * right_im + left_im * right_re
                term += 1
            scale = steps[k, SCALE]
            if scale >= 0:
                by_re = lanes.load(base + WHOLE * scale)
                by_im = lanes.load(base + WHOLE * scale + HALF)
                re, im = re * by_re - im * by_im, re * by_im + im * by_re
            elif scale == INVERT:
                re = one - re
                size = re * re + im * im
                inverse = one / size
                danger = danger + inverse + zero * size
                re, im = re * inverse, im * inverse
            if steps[k, SLOT] >= 0:
                lanes.store(base + WHOLE * steps[k, SLOT], re)
                lanes.store(base + WHOLE * steps[k, SLOT] + HALF, im)
            if steps[k, OUTPUT] >= 0:
                danger = danger + zero * (re + im)  # NaN unless the value is finite
                entry = target + steps[k, OUTPUT] * out.strides[2]
                lanes.scatter(entry, out.strides[1], last, re, im)
        lanes.store(base - WHOLE, danger)
        for lane in range(last + 1):
            risk[outer, inner + lane] = memory[spare + lane]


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
