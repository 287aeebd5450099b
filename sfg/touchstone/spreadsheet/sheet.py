"""The frequencies and S-matrices in a table's rows, once its headings are found."""

from __future__ import annotations

import csv
import re
from contextlib import suppress
from itertools import chain, product
from typing import NamedTuple

import numpy as np

from sfg.basics.arrays import Array, Complexes, Indices, Reals
from sfg.basics.errors import listing
from sfg.basics.resources import require_memory
from sfg.basics.text import entry_name
from sfg.touchstone.spreadsheet import doubts
from sfg.touchstone.spreadsheet.columns import Columns, assign_columns
from sfg.touchstone.spreadsheet.entries import read_entry
from sfg.touchstone.spreadsheet.surroundings import check_text_above, check_text_among_rows
from sfg.touchstone.spreadsheet.table import Table
from sfg.touchstone.text import records
from sfg.touchstone.text.numbers import FAILED_CELL, Rows, read_rows
from sfg.touchstone.text.options import FLOOR_DB, UNITS, to_hertz
from sfg.touchstone.text.request import Request
from sfg.touchstone.text.source import MAX_PORTS, Line, Source

# Two columns of one sweep agree to their last printed digit, which in a larger unit comes sooner.
_SAME_SWEEP = 1e-9
_SAME_SWEEP_IN_ANOTHER_UNIT = 1e-3
_SPARSEST = 100  # entries of the matrix for each one that has columns


class Sheet(NamedTuple):
    """A table's sweep, with the line of each row. ``port_numbers`` is for a lone S22 or S33."""

    f: Reals
    s: Complexes
    lines: Indices
    port_numbers: tuple[int, ...]
    remarks_in_rows: list[Line]


def read_table(source: Source, table: Table, request: Request) -> Sheet:
    given = request.options
    columns = assign_columns(source, table)
    has_settled = check_text_above(source, table, columns, given.get("form"))
    rows, skipped_cells = _rows(source, table, columns, request.decimal)
    remarks = [*rows.captions, *_comments_in_rows(table)]
    if remarks:
        check_text_among_rows(source, remarks, columns, set(rows.lines.tolist()))
    values = rows.values.reshape(-1, len(table.headings))
    _check_finite(source, rows, values, columns)
    f = _frequencies(source, table, columns, values, given.get("unit"))
    doubts.check_one_sweep(source, table, f, rows.lines, skipped_cells)
    if "references" not in given:
        doubts.check_reference_columns(source, table, skipped_cells)

    entries = columns.entries
    named_ports = sorted(set(chain.from_iterable(entries)))
    port_numbers: tuple[int, ...] = ()
    if len(named_ports) == 1 and not request.ports:  # a lone S22 is a one-port
        (port,) = named_ports
        entries = {(1, 1): entries[port, port]}
        ports, port_numbers = 1, (port,)
    else:
        last_port = named_ports[-1]
        ports = request.ports or last_port
        if not last_port <= ports <= MAX_PORTS:
            raise source.error(f"the headings name port {last_port} of {ports}", table.line)
    if ports**2 > _SPARSEST * len(entries):
        raise source.error(
            f"the headings give only {len(entries)} entries of a {ports}-port", table.line
        )

    size = len(values) * ports**2 * np.dtype(complex).itemsize
    require_memory(size, source.name, "split the file")
    s = np.zeros((len(values), ports, ports), dtype=complex)
    for (row, column), forms in entries.items():
        parts = {form: values[:, k] * columns.headings[k].scale for form, k in forms.items()}
        s[:, row - 1, column - 1] = read_entry(source, entry_name(row, column), parts, table.line)
    doubts.check_smith_columns(source, table, columns, values)
    doubts.check_assumed_forms(source, table, columns, values, given, has_settled=has_settled)
    every_entry = product(range(1, ports + 1), repeat=2)
    missing = [entry_name(*entry) for entry in every_entry if entry not in entries]
    if missing:
        source.note(f"it has no {listing(missing)}; set to zero, as unmeasured")
    return Sheet(f, s, rows.lines, port_numbers, remarks)


def _rows(
    source: Source, table: Table, columns: Columns, decimal: str | None
) -> tuple[Rows, dict[int, list[str]]]:
    """The numbers, and the cells of each column that is skipped."""
    width = len(table.headings)
    text = re.sub(f"({FAILED_CELL})!".encode(), rb"\1", table.rows)  # this ! starts no comment
    text = re.sub(rb"![^\n]*|(?m:^END[,; \t]*$)", b"", text)
    cells: dict[int, list[str]] = {k: [] for k in columns.skipped}
    if cells and table.delimiter != " ":
        text = _without_cells(cells, source.decode(text), table).encode()
    old = len(source.notes)
    rows = read_rows(source, text, table.first_row, decimal)
    # In a table, commas between the values are no repair.
    source.notes[old:] = [note for note in source.notes[old:] if "between values" not in note]
    if not len(rows.values):
        raise source.error("there is no data below the headings")
    wrong = np.flatnonzero(rows.counts != width)
    if len(wrong):
        found, line = rows.counts[wrong[0]], rows.lines[wrong[0]]
        raise source.error(f"{found} values where the headings need {width}", line)
    if table.delimiter == " ":
        cells = {k: rows.values[k::width].astype(str).tolist() for k in cells}
    return rows, cells


def _without_cells(taken: dict[int, list[str]], text: str, table: Table) -> str:
    """Move the skipped columns, which may hold remarks or nothing, to ``taken``; leave zeros."""
    lines, width = text.split("\n"), len(table.headings)
    used = [k for k in range(width) if k not in taken]
    for number, line in enumerate(lines):
        with suppress(csv.Error):
            cells = next(csv.reader([line], delimiter=table.delimiter, skipinitialspace=True), [])
            if len(cells) > used[-1] and any(cells[k].strip() for k in used):
                cells += [""] * (width - len(cells))
                for k, column in taken.items():
                    column.append(cells[k])
                    cells[k] = "0"
                lines[number] = ";".join(cells)
    return "\n".join(lines)


def _comments_in_rows(table: Table) -> list[Line]:
    if b"!" not in table.rows:
        return []
    comments = []
    for number, line in enumerate(table.rows.split(b"\n"), start=table.first_row):
        _, mark, comment = line.partition(b"!")
        if mark:
            comments.append(Line(number, comment.decode(errors="replace").strip()))
    return comments


def _check_finite(source: Source, rows: Rows, values: Array, columns: Columns) -> None:
    in_db = [forms["db"] for forms in columns.entries.values() if "db" in forms]
    allowed = values.copy()
    allowed[:, in_db] = allowed[:, in_db].clip(FLOOR_DB)
    records.check_finite(source, rows, allowed.ravel())


def _frequencies(
    source: Source, table: Table, columns: Columns, values: Array, unit: float | None
) -> Reals:
    """The sweep in hertz. ``unit`` is the caller's, and overrules the heading's."""
    first, *others = columns.frequencies
    heading = columns.headings[first]
    if not unit and not heading.scale:
        raise source.error(
            'the frequency has no unit; pass options="Hz" or options="GHz"', table.line
        )
    if not unit and "mHz" in heading.text:
        raise source.error(
            'mHz is millihertz; give the frequency in Hz, or pass options="MHz" if that is meant',
            table.line,
        )
    as_headed = values[:, first] * (heading.scale or 1.0)
    for k in others:
        other = columns.headings[k]
        rtol = _SAME_SWEEP if other.scale in (0, heading.scale) else _SAME_SWEEP_IN_ANOTHER_UNIT
        scales = [other.scale] if other.scale else UNITS.values()
        if not any(np.allclose(values[:, k] * scale, as_headed, rtol, atol=0) for scale in scales):
            raise source.error(
                f"the columns {heading.text[:40]!r} and {other.text[:40]!r} hold different "
                "frequencies; export one sweep, with one column for it",
                table.line,
            )
    return to_hertz(values[:, first], unit or heading.scale)
