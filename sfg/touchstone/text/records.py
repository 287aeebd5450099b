"""Grouping numbers into one record for each frequency, and putting the records in order."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Literal

import numpy as np

from sfg.basics.arrays import Array, Indices, Reals
from sfg.basics.units import hertz
from sfg.touchstone.text.numbers import NO_ROWS, SCPI_CODES, Rows
from sfg.touchstone.text.source import Source

Repeated = Literal["first", "last", "mean"]
NOISE_VALUES = 5  # the frequency, NFmin, |Γopt|, its angle and Rn
_TWO_PORT_VALUES = 9


def record_size(ports: int) -> int:
    """The values of one frequency with a full matrix: itself, and a pair for each entry."""
    return 1 + 2 * ports**2


def has_frequency(rows: Rows) -> Array:
    """Which rows start a record. The frequency makes their count odd, as the rest are pairs."""
    return np.asarray(rows.counts % 2 == 1)


def ports_by_shape(rows: Rows) -> int | None:
    """The port count that the size of the first record shows."""
    firsts = np.flatnonzero(has_frequency(rows))
    if not len(firsts) or firsts[0] != 0:
        return None
    second_record = firsts[1] if len(firsts) > 1 else len(rows.counts)
    size = int(rows.counts[:second_record].sum())
    ports = math.isqrt(size // 2)
    return ports if ports > 0 and record_size(ports) == size else None


def all_of(rows: Rows, size: int) -> bool:
    """Whether every record, and not just the first, has so many values."""
    row_starts = rows.counts.cumsum() - rows.counts
    record_starts = row_starts[has_frequency(rows)]
    is_whole = len(rows.values) == size * len(record_starts)
    return is_whole and bool((record_starts % size == 0).all())


def split_off_noise(source: Source, rows: Rows) -> tuple[Rows, Rows]:
    """Version 1 has no keyword for a two-port's noise data: it is the last rows, of five values."""
    if rows.counts[-1] != NOISE_VALUES:
        return rows, NO_ROWS
    other_rows = np.flatnonzero(rows.counts != NOISE_VALUES)
    if not len(other_rows):
        return rows, NO_ROWS
    # A record may be wrapped so that it ends in a row of five, which is then no noise.
    last_other = int(other_rows[-1])
    ends = rows.counts.cumsum()
    ending_a_record = np.flatnonzero(ends[last_other:] % _TWO_PORT_VALUES == 0)
    if not len(ending_a_record):
        return rows, NO_ROWS
    network, noise = rows.split(last_other + int(ending_a_record[0]) + 1)
    if not len(noise.counts):
        return rows, NO_ROWS

    f, noise_start = network.values[::_TWO_PORT_VALUES], noise.values[0]
    continues_upward = noise_start > f.max()
    continues_downward = noise_start < f[-1] < f[0]
    # A sweep's last row, cut off after five values, must not pass for noise.
    if len(noise.counts) == 1 and (continues_upward or continues_downward):
        return rows, NO_ROWS
    if continues_upward:
        source.note("took the rows of five values for noise data", int(noise.lines[0]))
    return network, noise


def group(
    source: Source, rows: Rows, size: int, other_sizes: Mapping[int, str] | None = None
) -> tuple[Reals, Indices]:
    """Records of ``size`` values, and the line on which each starts. Each must start a line.

    ``other_sizes`` has the advice to give if every record is of one of these sizes instead.
    """
    if (rows.counts == size).all():
        return rows.values.reshape(-1, size), rows.lines
    row_ends = rows.counts.cumsum()
    record_ends = np.arange(size, int(row_ends[-1]) + size, size)
    last_rows = row_ends.searchsorted(record_ends).clip(max=len(row_ends) - 1)
    first_rows = np.append(0, last_rows[:-1] + 1)
    broken = np.flatnonzero(row_ends[last_rows] != record_ends)
    if len(broken):
        record = int(broken[0])
        first_row = int(first_rows[record])
        found = _values_meant(rows.counts[first_row : last_rows[record] + 1], size)
        wrong_row = first_row
        if record > 0:
            first_record = rows.counts[: first_rows[1]]
            wrong_row += _first_difference(rows.counts[first_row:], first_record)
        advice = "".join(text for other, text in (other_sizes or {}).items() if all_of(rows, other))
        raise source.error(
            f"{found} values where {size} are needed for one frequency; "
            f"the data is damaged or cut short{advice}",
            rows.lines[wrong_row],
        )
    return rows.values.reshape(-1, size), rows.lines[first_rows]


def _values_meant(counts: Indices, size: int) -> int:
    """The size of a broken record. Its last row is the next one's if that comes nearer to right."""
    with_last, without_last = int(counts.sum()), int(counts[:-1].sum())
    if len(counts) > 1 and size - without_last <= with_last - size:
        return without_last
    return with_last


def _first_difference(counts: Indices, usual: Indices) -> int:
    """The first of a record's rows whose length is not the usual one; 0 if there is none."""
    shared = min(len(counts), len(usual))
    unusual = np.flatnonzero(counts[:shared] != usual[:shared])
    return int(unusual[0]) if len(unusual) else 0


def check_finite(source: Source, rows: Rows, values: Array) -> None:
    """``values`` is ``rows.values``, or a copy with the infinities that are allowed taken out."""
    if not np.isfinite(values).all():
        k = int(np.isfinite(values).argmin())
        cause = f"{rows.values[k]} is not a finite number; correct it ({SCPI_CODES})"
        raise source.error(cause, rows.line_of(k))


def check_overflow(source: Source, f: Reals, values: Array, lines: Indices) -> None:
    """Refuse what was finite as it was written, and is not in hertz or as a magnitude."""
    if np.isfinite(f).all() and np.isfinite(values).all():
        return
    is_good = np.isfinite(f) & np.isfinite(values).reshape(len(f), -1).all(axis=1)
    raise source.error("a value is too large to be a finite number", lines[is_good.argmin()])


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
        first_fall = (steps < 0).argmax() + 1
        source.note("the frequencies were not rising, and were sorted", lines[first_fall])
        order = f.argsort(kind="stable")
        f, lines = f[order], lines[order]
        columns = [column[order] for column in columns]
    return _without_repeats(source, f, lines, columns, repeated)


def _without_repeats(
    source: Source, f: Reals, lines: Indices, columns: list[Array], repeated: Repeated | None
) -> tuple[Reals, list[Array]]:
    again = np.flatnonzero(np.diff(f) == 0) + 1
    if not len(again):
        return f, columns
    differs = np.zeros(len(again), dtype=bool)
    for column in columns:
        differs |= (column[again] != column[again - 1]).reshape(len(again), -1).any(axis=1)
    k = again[differs.argmax()]  # the first repeat that differs, or else the first of all
    if differs.any() and repeated is None:
        raise source.error(
            f"{hertz(f[k])} has two different rows, here and on line {lines[k - 1]}; "
            'pass repeated="first", "last" or "mean"',
            lines[k],
        )
    source.note(f"merged {len(again)} repeated rows, the first at {hertz(f[k])}", lines[k])
    unique, first, count = np.unique(f, return_index=True, return_counts=True)
    if repeated == "mean":
        sums = [np.add.reduceat(column, first) for column in columns]
        return unique, [(total.T / count).T for total in sums]
    kept = first + count - 1 if repeated == "last" else first
    return unique, [column[kept] for column in columns]
