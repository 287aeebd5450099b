"""Grouping numbers into one record for each frequency, and putting the records in order."""

from __future__ import annotations

import math
from typing import Literal

import numpy as np

from sfg.basics.arrays import Array, Indices, Reals
from sfg.basics.units import hertz
from sfg.touchstone.text.numbers import Rows
from sfg.touchstone.text.source import Source

Repeated = Literal["first", "last", "mean"]
NOISE_VALUES = 5


def ports_by_shape(rows: Rows) -> int | None:
    """The port count that the layout shows: a line with a frequency has an odd count."""
    firsts = np.flatnonzero(rows.counts % 2)
    if not len(firsts) or firsts[0]:
        return None
    size = int(rows.counts[: firsts[1] if len(firsts) > 1 else None].sum())
    ports = math.isqrt(size // 2)
    return ports if ports and 2 * ports**2 + 1 == size else None


def split_off_noise(source: Source, rows: Rows) -> tuple[Rows, Rows]:
    """Version 1 has no keyword for a two-port's noise data: it is the last rows, of five values."""
    if rows.counts[-1] != NOISE_VALUES:
        return rows.split(len(rows.counts))
    others = np.flatnonzero(rows.counts != NOISE_VALUES)
    ends = rows.counts.cumsum()
    last = int(others[-1]) if len(others) else len(ends) - 1
    whole = np.flatnonzero(ends[last:] % 9 == 0)
    if not len(whole):
        return rows.split(len(ends))
    network, noise = rows.split(last + int(whole[0]) + 1)
    if not len(noise.counts):
        return network, noise
    f = network.values[::9]
    # A sweep's last row, cut off after five values, must not pass for noise.
    continues_sweep = noise.values[0] > f.max() or (f[-1] < f[0] and noise.values[0] < f[-1])
    if continues_sweep and len(noise.counts) == 1:
        return rows.split(len(ends))
    if noise.values[0] > f.max():
        source.note("took the rows of five values for noise data", int(noise.lines[0]))
    return network, noise


def group(source: Source, rows: Rows, size: int) -> tuple[Reals, Indices]:
    """Records of ``size`` values, and the line on which each starts. Each must start a line."""
    if (rows.counts == size).all():
        return rows.values.reshape(-1, size), rows.lines
    ends = rows.counts.cumsum()
    boundaries = np.arange(size, int(ends[-1]) + size, size)
    last_rows = ends.searchsorted(boundaries).clip(max=len(ends) - 1)
    first_rows = np.append(0, last_rows[:-1] + 1)
    broken = np.flatnonzero(ends[last_rows] != boundaries)
    if len(broken):
        k = int(broken[0])
        first, last = int(first_rows[k]), int(last_rows[k])
        found = int(ends[last]) - k * size
        if last > first and size - (found - rows.counts[last]) <= found - size:
            found -= int(rows.counts[last])
        # Where a record has several lines, the first record shows which of them is wrong.
        usual = rows.counts[: first_rows[1] if k else 0]
        these = rows.counts[first : first + len(usual)]
        unusual = np.flatnonzero(these != usual[: len(these)])
        raise source.error(
            f"{found} values where {size} are needed for one frequency; "
            "the data is damaged or cut short",
            rows.lines[first + (unusual[0] if len(unusual) else 0)],
        )
    return rows.values.reshape(-1, size), rows.lines[first_rows]


def check_finite(source: Source, rows: Rows, values: Array) -> None:
    """``values`` is ``rows.values``, or a copy with the infinities that are allowed taken out."""
    if not np.isfinite(values).all():
        k = int(np.isfinite(values).argmin())
        raise source.error(f"{rows.values[k]} is not a finite number; correct it", rows.line_of(k))


def in_order(
    source: Source, f: Reals, lines: Indices, columns: list[Array], repeated: Repeated | None
) -> tuple[Reals, list[Array]]:
    """Sort by frequency, and leave one row for each."""
    if f.min() < 0:
        raise source.error("the frequency is negative; correct it", lines[f.argmin()])
    steps = np.diff(f)
    if (steps > 0).all():
        return f, columns
    if (steps < 0).any():
        source.note(
            "the frequencies were not rising, and were sorted", lines[(steps < 0).argmax() + 1]
        )
        order = f.argsort(kind="stable")
        f, lines, columns = f[order], lines[order], [column[order] for column in columns]
    again = np.flatnonzero(np.diff(f) == 0) + 1
    if not len(again):
        return f, columns
    differs = np.zeros(len(again), dtype=bool)
    for column in columns:
        differs |= (column[again] != column[again - 1]).reshape(len(again), -1).any(axis=1)
    k = again[differs.argmax()]
    if differs.any() and repeated is None:
        raise source.error(
            f"{hertz(f[k])} has two different rows, here and on line {lines[k - 1]}; "
            'pass repeated="first", "last" or "mean"',
            lines[k],
        )
    source.note(f"merged {len(again)} repeated rows, the first at {hertz(f[k])}", lines[k])
    unique, first, count = np.unique(f, return_index=True, return_counts=True)
    if repeated == "mean":
        return unique, [(np.add.reduceat(column, first).T / count).T for column in columns]
    return unique, [column[first + (count - 1) * (repeated == "last")] for column in columns]
