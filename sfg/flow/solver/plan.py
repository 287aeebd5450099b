"""A plan: Mason's reduction rules for one topology, recorded as a flat list of steps.

Absorbing node k adds g(i→k) · g(k→j) / (1 − g(k→k)) to every branch i→j. A branch is not
updated each time: it is summed once, when one of its ends is absorbed. So every step is

    value = (the branch's own gain + Σ left · right), then scaled, or turned into 1/(1 − value)

A slot holds a value, in every lane at once, for later steps to use. A step is a row of integers:

    SLOT         the slot that takes the value, or NONE
    OUTPUT       the entry of the flattened output that takes the value, or NONE
    MATRIX       the matrix of `Gains` that holds the own gain; or UNIT for 1, or NONE for 0
    ROW, COLUMN  the own gain's place in that matrix
    SCALE        the slot to multiply the sum by; or INVERT for 1/(1 − sum); or NONE. The plan of a
                 mesh also has RECIPROCAL for 1/sum, and WATCH to leave it and count it as risk.
    TERMS_END    where its terms end in `Plan.terms`; they begin where the previous step's end

A term is a row of two slots to multiply, LEFT and RIGHT. For x → k → y, with gains a and b and a
self-loop c at k, the plan is

    step  own gain  terms            scale   to        value
    0     c                          INVERT  slot 0    1/(1 − c)
    1     a                          slot 0  slot 0    a/(1 − c)
    2     b                                  slot 1    b
    3               slot 0 · slot 1          output 0  a·b/(1 − c)

A lane's risk is the sum of |value|² over the steps with INVERT or WATCH, or NaN if an output is
not finite. From `RISK_LIMIT` on, the lane is not trusted.
"""

from __future__ import annotations

from functools import cached_property
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from sfg.basics.arrays import COMPLEX_BYTES, Array
from sfg.basics.records import record
from sfg.flow.pivoted import SMALLEST_DIVISOR

STEP_COLUMNS = 7
SLOT, OUTPUT, MATRIX, ROW, COLUMN, SCALE, TERMS_END = range(STEP_COLUMNS)
LEFT, RIGHT = range(2)

# Marks are negative, so that none is taken for an index.
NONE = -1
UNIT = -2  # in MATRIX
INVERT, RECIPROCAL, WATCH = -2, -3, -4  # in SCALE

RISK_LIMIT = SMALLEST_DIVISOR**-2

TILE = 16  # the lanes that the kernel works on at once
SLOT_BYTES = TILE * COMPLEX_BYTES
CACHE_LINE = 64
WORK_OF_A_STEP = 3


@record
class Plan:
    """The ``steps`` and ``terms`` described above, which use so many ``slots``.

    The output is a matrix of ``shape``: sinks by sources, after ``core`` leading rows and
    columns that hold the branches among the nodes left for LAPACK.
    """

    steps: Array
    terms: Array
    slots: int
    shape: tuple[int, int]
    core: int

    @property
    def work(self) -> int:
        """Counted in products, each of which takes a tile about 5 ns."""
        return WORK_OF_A_STEP * len(self.steps) + len(self.terms) + 1

    @cached_property
    def for_the_kernel(self) -> tuple[int, int, int]:
        """The first fields of a `KernelCall`."""
        assert self.steps.dtype == self.terms.dtype == np.int32
        assert self.steps.flags.c_contiguous and self.terms.flags.c_contiguous
        return self.steps.ctypes.data, len(self.steps), self.terms.ctypes.data

    def __getstate__(self) -> dict[str, object]:
        # Addresses mean nothing in a copy.
        return {name: x for name, x in vars(self).items() if name != "for_the_kernel"}


_Whole = TypeVar("_Whole")


class KernelCall(NamedTuple, Generic[_Whole]):
    """The kernel's arguments. An array is given by its address, and a stride is in bytes.

    ``out`` is (trials, points, entries). ``flags`` has a byte for each lane, which is set if the
    lane is not trusted. ``slots`` is memory for this call alone.
    """

    steps: _Whole
    step_count: _Whole
    terms: _Whole
    addresses: _Whole
    points: _Whole
    out: _Whole
    out_by_trial: _Whole
    out_by_point: _Whole
    out_by_entry: _Whole
    flags: _Whole
    flags_by_trial: _Whole
    flags_by_point: _Whole
    slots: _Whole
    first_tile: _Whole
    end_tile: _Whole
