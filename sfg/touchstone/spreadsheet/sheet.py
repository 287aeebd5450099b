"""The columns and rows of each network in a table, once its headings are found."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sfg.basics.arrays import Indices, Reals
from sfg.touchstone.spreadsheet import doubts
from sfg.touchstone.spreadsheet.columns import Columns, assign_columns
from sfg.touchstone.spreadsheet.contents import POINT_NUMBER, sweep_of
from sfg.touchstone.spreadsheet.entries import Entries, Part
from sfg.touchstone.spreadsheet.grid import (
    Grid,
    filled_rows,
    read_grid,
    read_sweeps,
    split_off_remarks,
)
from sfg.touchstone.spreadsheet.surroundings import check_text_above, check_text_among_rows
from sfg.touchstone.spreadsheet.table import Table
from sfg.touchstone.spreadsheet.values import with_plain_cells
from sfg.touchstone.spreadsheet.variations import (
    Variables,
    column_groups,
    row_groups,
    swept_columns,
)
from sfg.touchstone.text.request import Request
from sfg.touchstone.text.source import Line, Source


@dataclass(frozen=True)
class Sheet:
    """One network as a table has it, with the line of each row.

    ``remarks`` is other text that may speak of it, beside its ``comments``.
    """

    f: Reals
    lines: Indices
    entries: Entries
    variables: Variables
    heading_line: int
    comments: list[Line]
    remarks: list[Line]


class Sheets(NamedTuple):
    """A table's networks, and whether the caller's form settled a doubt about them."""

    sheets: list[Sheet]
    has_settled: bool


def read_sheets(source: Source, table: Table, request: Request) -> Sheets:
    given = request.options
    table, remarks = split_off_remarks(table)
    table, cell_units, has_used_form = with_plain_cells(source, table, given.get("form"))
    columns = assign_columns(source, table)
    has_settled = check_text_above(source, table, columns, given.get("form"))
    grid = read_grid(source, table, columns, request.decimal)
    remarks = [*grid.captions, *remarks]
    if remarks:
        check_text_among_rows(source, remarks, columns, set(grid.lines.tolist()))
    sweeps = read_sweeps(source, table, columns, grid, cell_units, given.get("unit"))
    if "references" not in given:
        doubts.check_reference_columns(source, table, columns, grid.texts)

    sheets, every_swept = [], set()
    for number, sweep in enumerate(sweeps, start=1):
        of_sweep: Variables = {"sweep": number} if len(sweeps) > 1 else {}
        for of_columns, parts in column_groups(source, table, columns, grid, sweep.parts):
            filled = filled_rows(source, grid, sweep.column, parts)
            swept = _swept(source, table, columns, grid, sweep.f, filled, request)
            every_swept.update(swept)
            for of_rows, rows in row_groups(table, grid, filled, swept):
                sheet = Sheet(
                    f=sweep.f[rows],
                    lines=grid.lines[rows],
                    entries=_entries(columns, grid, parts, rows),
                    variables=of_sweep | of_rows | of_columns,
                    heading_line=table.line,
                    comments=table.comments,
                    remarks=[*remarks, *table.inherited],
                )
                sheets.append(sheet)
    for k, cells in grid.texts.items():
        if k not in every_swept and not _is_filler(table.headings[k], cells):
            source.note(f"skipped the column {table.headings[k][:60]!r}", table.line)
    return Sheets(sheets, has_settled or has_used_form)


def _swept(
    source: Source,
    table: Table,
    columns: Columns,
    grid: Grid,
    f: Reals,
    rows: Indices,
    request: Request,
) -> list[int]:
    """The columns of variables: those that a simulator marks, and those that the rows show."""
    others = {
        k: [cells[row] for row in rows]
        for k, cells in grid.texts.items()
        if k not in table.variables and not columns.headings[k].entry
    }
    is_one_frequency = len(rows) > 1 and not np.ptp(f[rows])
    if is_one_frequency and not table.variables and request.repeated is None:
        for k, cells in others.items():
            if len(set(cells)) > 1 and (sweep := sweep_of(table.headings[k])):
                raise source.error(f"it is {sweep} at one frequency", table.line)
    if not others:
        return list(table.variables)
    groups = row_groups(table, grid, rows, list(table.variables))
    if table.variables and all(len(np.unique(f[part])) == len(part) for _, part in groups):
        return list(table.variables)  # any other column is a result, such as a port's impedance
    shown = swept_columns(f[rows], others, merges_repeats=request.repeated is not None)
    return [*table.variables, *shown]


def _entries(columns: Columns, grid: Grid, parts: list[int], rows: Indices) -> Entries:
    entries: Entries = {}
    for k in parts:
        place, form = columns.parts[k]
        heading = columns.headings[k]
        entries.setdefault(place, {})[form] = Part(heading, grid.values[rows, k] * heading.scale)
    return entries


def _is_filler(heading: str, cells: list[str]) -> bool:
    """Whether a column only counts the rows, or pads them with zeros."""
    is_blank = not heading and not any(cell.strip("+-0.,eE") for cell in cells)
    return is_blank or heading == POINT_NUMBER
