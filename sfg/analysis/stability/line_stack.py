"""The S-matrices of many lines at once. A call for each would cost more than the arithmetic."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields
from typing import Any, NamedTuple

import numpy as np

from sfg.basics.arrays import Complexes, Reals
from sfg.blocks import Line
from sfg.circuit.arguments import rebuilt
from sfg.circuit.block import SYSTEM_IMPEDANCE


class LineKind(NamedTuple):
    """What lines must share to be stacked, as it decides which formulas they need."""

    is_matched: bool
    is_lossy: bool
    is_in_degrees: bool
    has_f0: bool

    @classmethod
    def of(cls, line: Line) -> LineKind:
        return cls(
            is_matched=line.z0 == SYSTEM_IMPEDANCE,
            is_lossy=line.loss_db != 0,
            is_in_degrees=line.degrees is not None,
            has_f0=line.f0 is not None,
        )


def stacked(lines: Sequence[Line]) -> Line:
    """Lines of one `LineKind` as one, which has a column of values wherever they differ."""
    columns = {}
    for field in fields(Line):
        values = [getattr(line, field.name) for line in lines]
        if len(set(values)) > 1:
            columns[field.name] = np.array(values, dtype=float)[:, None]
    return rebuilt(lines[0], columns)


def entries_of(stack: Line, count: int, f: Reals) -> Complexes:
    """S11, S21 and S22 of ``count`` stacked lines, shaped (lines, 3, points). S12 is S21."""
    with np.errstate(all="ignore"):
        rows: Any = stack.scattering(f)
    (reflected, through), _ = rows
    entries = np.empty((count, 3, len(f)), dtype=complex)
    entries[:, 0] = entries[:, 2] = reflected
    entries[:, 1] = through
    return entries


def as_matrices(entries: Complexes) -> Complexes:
    """A view of `entries_of`, shaped (lines, 1 trial, points, 2, 2)."""
    # The rows of a matrix are the overlapping pairs (S11, S21) and (S21, S22).
    pairs = np.lib.stride_tricks.sliding_window_view(entries, 2, axis=1)
    return pairs.swapaxes(1, 2)[:, None]
