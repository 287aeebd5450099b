"""The numbers in a table's rows, and the sweeps that its columns of frequencies hold."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from sfg.basics.arrays import Array, Indices, Reals
from sfg.basics.errors import FileFormatError
from sfg.touchstone.spreadsheet.columns import Columns
from sfg.touchstone.spreadsheet.entries import is_complete
from sfg.touchstone.spreadsheet.table import Table
from sfg.touchstone.text import records
from sfg.touchstone.text.cells import row_cells
from sfg.touchstone.text.numbers import FAILED_CELL, read_rows
from sfg.touchstone.text.options import FLOOR_DB, UNITS, to_hertz
from sfg.touchstone.text.source import Line, Source

# Two columns of one sweep agree to their last printed digit, which in a larger unit comes sooner.
_SAME_SWEEP = 1e-9
_SAME_SWEEP_IN_ANOTHER_UNIT = 1e-3


class Grid(NamedTuple):
    """A number for each row and column, and each row's line. ``texts`` has the skipped columns.

    Cells may be ``empty`` where sweeps of different lengths stand side by side.
    """

    values: Array
    empty: Array
    lines: Indices
    texts: dict[int, list[str]]
    captions: tuple[Line, ...]
    has_decimal_commas: bool


class Sweep(NamedTuple):
    """The frequency of every row in hertz, its column, and the columns that go with it."""

    f: Reals
    column: int
    parts: list[int]


def split_off_remarks(table: Table) -> tuple[Table, list[Line]]:
    """The table without the comments among its rows, and those comments."""
    text, remarks = table.rows, []
    if b"!" in text:
        text = re.sub(f"({FAILED_CELL})!".encode(), rb"\1", text)  # this ! starts no comment
        lines = [line.partition(b"!") for line in text.split(b"\n")]
        for number, (_, mark, comment) in enumerate(lines, start=table.first_row):
            if mark:
                remarks.append(Line(number, comment.decode(errors="replace").strip()))
        text = b"\n".join(bare for bare, _, _ in lines)
    if b"END" in text:
        text = re.sub(rb'\n"?END[",; \t]*(?=\n|\Z)', b"\n", b"\n" + text)[1:]
    return table._replace(rows=text), remarks


def read_grid(source: Source, table: Table, columns: Columns, decimal: str | None) -> Grid:
    width = len(table.headings)
    text, cells = table.rows, dict[int, list[str]]()
    may_be_ragged = len(columns.frequencies) > 1 or len({one.title for one in columns.used()}) > 1
    if (columns.skipped or may_be_ragged) and table.delimiter != " ":
        text, cells = _numbers_alone(source, table, columns, fill=may_be_ragged)
    old = len(source.notes)
    rows = read_rows(source, text, table.first_row, decimal)
    # In a table, commas between the values are no repair.
    source.notes[old:] = [note for note in source.notes[old:] if "between values" not in note]
    if not len(rows.values):
        raise source.error("there is no data below the headings", table.line)
    wrong = np.flatnonzero(rows.counts != width)
    if len(wrong):
        found, line = rows.counts[wrong[0]], rows.lines[wrong[0]]
        raise source.error(
            f"{found} values where the headings need {width}; the row is damaged or cut short", line
        )
    values = rows.values.reshape(-1, width)
    in_db = [k for k, (_, form) in columns.parts.items() if form == "db"]
    allowed = values.copy()
    allowed[:, in_db] = allowed[:, in_db].clip(FLOOR_DB)
    records.check_finite(source, rows, allowed.ravel())

    empty = np.zeros(values.shape, dtype=bool)
    texts: dict[int, list[str]] = {k: [] for k in columns.skipped}
    if cells or texts:
        for row, line in enumerate(rows.lines.tolist()):
            written = cells.get(line) or list(map(str, values[row]))
            if not all(written):
                empty[row] = [not cell for cell in written[:width]]
            for k, column in texts.items():
                column.append(written[k])
    return Grid(values, empty, rows.lines, texts, rows.captions, rows.comma == "decimal")


def _numbers_alone(
    source: Source, table: Table, columns: Columns, *, fill: bool
) -> tuple[bytes, dict[int, list[str]]]:
    """The rows with zeros in the skipped columns, and the cells as they were, by line.

    With ``fill``, the empty cells get a zero too.
    """
    lines, width = source.decode(table.rows).split("\n"), len(table.headings)
    used = sorted([*columns.frequencies, *columns.parts])
    written = {}
    for index, line in enumerate(lines):
        cells = row_cells(line, table.delimiter)
        if len(cells) > used[-1] and any(cells[k] for k in used):
            cells += [""] * (width - len(cells))
            written[table.first_row + index] = cells.copy()
            for k in columns.skipped:
                cells[k] = "0"
            if fill:
                cells[:width] = [cell or "0" for cell in cells[:width]]
            lines[index] = ";".join(cells)
    return "\n".join(lines).encode(), written


def filled_rows(source: Source, grid: Grid, frequency: int, parts: list[int]) -> Indices:
    """The rows in which these columns have values. A row must have all of them or none."""
    is_empty = grid.empty[:, parts].all(axis=1)
    has_gap = grid.empty[:, [frequency, *parts]].any(axis=1) & ~is_empty
    if has_gap.any() or is_empty.all():
        raise source.error("a value is missing: a cell is empty", grid.lines[has_gap.argmax()])
    has_frequency_alone = is_empty & ~grid.empty[:, frequency]
    if has_frequency_alone.any():
        source.note(
            "a network has no values in some rows, and lacks those frequencies",
            grid.lines[has_frequency_alone.argmax()],
        )
    return np.flatnonzero(~is_empty)


def read_sweeps(
    source: Source,
    table: Table,
    columns: Columns,
    grid: Grid,
    cell_units: dict[int, dict[int, float]],
    unit: float | None,
) -> list[Sweep]:
    """One sweep, unless tables stand side by side. ``unit`` is the caller's."""

    def in_hertz(k: int) -> Reals:
        return _hertz(source, table, columns, grid, k, cell_units.get(k, {}), unit)

    first, *others = columns.frequencies
    if cell_units:
        differing = [k for k in others if not np.array_equal(in_hertz(k), in_hertz(first))]
    else:
        differing = [k for k in others if not _is_same_sweep(columns, grid, first, k)]
    if not differing:
        return [Sweep(in_hertz(first), first, list(columns.parts))]

    starts = sorted(columns.frequencies)
    sweeps: dict[bytes, Sweep] = {}
    for start, stop in zip(starts, [*starts[1:], len(table.headings)], strict=True):
        parts = [k for k in columns.parts if start < k < stop]
        if not parts or columns.headings[start].scale != columns.headings[first].scale:
            raise _different_sweeps(source, table, first, differing[0])
        f = in_hertz(start)
        sweeps.setdefault(f.tobytes(), Sweep(f, start, [])).parts.extend(parts)
    forms = [one for sweep in sweeps.values() for one in columns.forms(sweep.parts).values()]
    if min(columns.parts) < starts[0] or not all(map(is_complete, forms)):
        raise _different_sweeps(source, table, first, differing[0])
    return list(sweeps.values())


def _is_same_sweep(columns: Columns, grid: Grid, first: int, other: int) -> bool:
    scale, other_scale = columns.headings[first].scale, columns.headings[other].scale
    as_headed = grid.values[:, first] * (scale or 1.0)
    rtol = _SAME_SWEEP if other_scale in (0, scale) else _SAME_SWEEP_IN_ANOTHER_UNIT
    scales = [other_scale] if other_scale else UNITS.values()
    return any(np.allclose(grid.values[:, other] * one, as_headed, rtol, atol=0) for one in scales)


def _different_sweeps(source: Source, table: Table, one: int, other: int) -> FileFormatError:
    return source.error(
        f"the columns {table.headings[one][:40]!r} and {table.headings[other][:40]!r} hold "
        "different frequencies; export one sweep, with one column for it",
        table.line,
    )


def _hertz(
    source: Source,
    table: Table,
    columns: Columns,
    grid: Grid,
    k: int,
    cell_units: dict[int, float],
    unit: float | None,
) -> Reals:
    """A cell's own unit comes first, then the caller's, and then the heading's."""
    heading, column = columns.headings[k], grid.values[:, k]
    if not unit and "mHz" in heading.text:
        raise source.error(
            'mHz is millihertz; give the frequency in Hz, or pass options="MHz" if that is meant',
            table.line,
        )
    units = np.full(len(column), unit or heading.scale)
    if cell_units:
        own = np.array([cell_units.get(line, 0.0) for line in grid.lines.tolist()])
        units = np.where(own > 0, own, units)
        if unit and own.all():
            source.note("the unit in options= has no effect, as each frequency has its own")
    lacks_unit = (units == 0) & (column != 0)
    if lacks_unit.any():
        raise source.error(
            'the frequency has no unit; pass options="Hz" or options="GHz"',
            grid.lines[lacks_unit.argmax()] if cell_units else table.line,
        )
    return to_hertz(column * units, 1.0)
