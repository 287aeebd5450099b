"""A plan: Mason's reduction rules for one topology, recorded as a flat list of steps.

Absorbing node k adds g(i→k) · g(k→j) / (1 − g(k→k)) to every branch i→j. A branch is not
updated each time: it is summed once, when one of its ends is absorbed. So every step is

    value = (the branch's own gain + Σ left · right), then scaled, or turned into 1/(1 − value)

A slot holds a value, in every lane at once, for later steps to use. A step is a row of integers:

    SLOT         the slot that takes the value, or NONE
    OUTPUT       the entry of the flattened output that takes the value, or NONE
    MATRIX       the matrix of `Gains` that holds the own gain; or UNIT for 1, or NONE for 0
    ROW, COLUMN  the own gain's place in that matrix
    SCALE        the slot to multiply the sum by; or INVERT for 1/(1 − sum); or NONE
    TERMS_END    where its terms end in `Plan.terms`; they begin where the previous step's end

A term is a row of two slots to multiply, LEFT and RIGHT. For x → k → y, with gains a and b and a
self-loop c at k, the plan is

    step  own gain  terms            scale   to        value
    0     c                          INVERT  slot 0    1/(1 − c)
    1     a                          slot 0  slot 0    a/(1 − c)
    2     b                                  slot 1    b
    3               slot 0 · slot 1          output 0  a·b/(1 − c)
"""

from __future__ import annotations

from dataclasses import dataclass

from sfg.basics.arrays import Array

STEP_COLUMNS = 7
SLOT, OUTPUT, MATRIX, ROW, COLUMN, SCALE, TERMS_END = range(STEP_COLUMNS)
LEFT, RIGHT = range(2)

# Marks are negative, so that none is taken for an index.
NONE = -1
UNIT = -2  # in MATRIX
INVERT = -2  # in SCALE


@dataclass(frozen=True, eq=False)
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
