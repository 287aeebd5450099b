"""CSV whose headings name the S-parameters and their form, as analysers and spreadsheets export."""

from __future__ import annotations

import csv
import re
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from sfg.basics.arrays import Array, Complexes, Indices, Reals
from sfg.basics.errors import listing
from sfg.basics.resources import require_memory
from sfg.basics.text import entry_name
from sfg.touchstone.spreadsheet.columns import Columns, assign_columns
from sfg.touchstone.spreadsheet.entries import read_entry
from sfg.touchstone.spreadsheet.surroundings import check_text_above, check_text_among_rows
from sfg.touchstone.spreadsheet.table import Table
from sfg.touchstone.text import records
from sfg.touchstone.text.numbers import FAILED_CELL, Rows, read_rows
from sfg.touchstone.text.options import UNITS, to_hertz
from sfg.touchstone.text.source import MAX_PORTS, Line, Source

# Two columns of one sweep agree to their last printed digit, which in a larger unit comes sooner.
_SAME_SWEEP = 1e-9
_SAME_SWEEP_IN_ANOTHER_UNIT = 1e-3
_HALF_TURN = 3.15  # π, rounded up as a file may print it
_MOST_ON_A_SMITH_CHART = 3.0  # the edge of a compressed chart; ohms are mostly far above it
_REFERENCE = re.compile(
    r"(?<![a-z])(?:z ?_?(?:[0o]|ref)(?![a-z])|(?:ref(?:erence)?|system|port ?[0-9]?)"
    r"[. _(\[]*(?:imp|resist|ohm|Ω|[zr]\b))",
    re.IGNORECASE,
)
_OPTION_FORMS = {"re": "ri", "mag": "ma", "squared": "ma", "db": "db", "loss": "db", "match": "db"}


class Sheet(NamedTuple):
    """A table's sweep, with the line of each row. ``port_numbers`` is for a lone S22 or S33."""

    f: Reals
    s: Complexes
    lines: Indices
    port_numbers: tuple[int, ...]
    remarks_in_rows: list[Line]


def read_table(
    source: Source, table: Table, given: dict[str, Any], ports: int | None, decimal: str | None
) -> Sheet:
    columns = assign_columns(source, table)
    has_settled = check_text_above(source, table, columns, given.get("form"))
    rows, skipped_cells = _rows(source, table, columns, decimal)
    remarks = [*rows.captions, *_comments_in_rows(table)]
    if remarks:
        check_text_among_rows(source, remarks, columns, set(rows.lines.tolist()))
    values = rows.values.reshape(-1, len(table.headings))
    _check_finite(source, rows, values, columns)
    f = _frequencies(source, table, columns, values, given.get("unit"))
    _check_one_sweep(source, table, f, rows.lines, skipped_cells)
    if "references" not in given:
        _check_reference_columns(source, table, skipped_cells)

    entries = columns.entries
    numbers = sorted({port for entry in entries for port in entry})
    if len(numbers) == 1 and not ports:  # a lone S22 is a one-port
        entries = {(1, 1): entries[numbers[0], numbers[0]]}
        count, port_numbers = 1, tuple(numbers)
    else:
        count, port_numbers = ports or numbers[-1], ()
        if not numbers[-1] <= count <= MAX_PORTS:
            raise source.error(f"the headings name port {numbers[-1]} of {count}", table.line)
    if count**2 > 100 * len(entries):
        raise source.error(
            f"the headings give only {len(entries)} entries of a {count}-port", table.line
        )
    require_memory(16.0 * len(values) * count**2, source.name, "split the file")
    s = np.zeros((len(values), count, count), dtype=complex)
    for (row, column), forms in entries.items():
        parts = {form: values[:, k] * columns.headings[k].scale for form, k in forms.items()}
        s[:, row - 1, column - 1] = read_entry(source, entry_name(row, column), parts, table.line)
    _check_smith_columns(source, table, columns, values)
    _check_assumed_forms(source, table, columns, values, given, has_settled=has_settled)
    every = range(1, count + 1)
    missing = [entry_name(i, j) for i in every for j in every if (i, j) not in entries]
    if missing:
        source.note(f"it has no {listing(missing)}; set to zero, as unmeasured")
    return Sheet(f, s, rows.lines, port_numbers, remarks)


def _rows(
    source: Source, table: Table, columns: Columns, decimal: str | None
) -> tuple[Rows, dict[int, list[str]]]:
    """The numbers, and the cells of each column that is skipped."""
    width = len(table.headings)
    text = re.sub(f"({FAILED_CELL})!".encode(), rb"\1", table.rows)
    text = re.sub(rb"![^\n]*|(?m:^END[,; \t]*$)", b"", text)
    cells: dict[int, list[str]] = {k: [] for k in columns.skipped}
    if cells and table.delimiter != " ":
        text = _without_cells(cells, source.decode(text), table).encode()
    notes = len(source.notes)
    rows = read_rows(source, text, table.first_row, decimal)
    source.notes[notes:] = [note for note in source.notes[notes:] if "between values" not in note]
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
    numbered = enumerate(table.rows.split(b"\n"), start=table.first_row)
    return [
        Line(number, line.partition(b"!")[2].decode(errors="replace").strip())
        for number, line in numbered
        if b"!" in line
    ]


def _check_finite(source: Source, rows: Rows, values: Array, columns: Columns) -> None:
    in_db = [forms["db"] for forms in columns.entries.values() if "db" in forms]
    allowed = values.copy()
    allowed[:, in_db] = allowed[:, in_db].clip(-1e4)  # −inf dB is zero
    records.check_finite(source, rows, allowed.ravel())


def _frequencies(
    source: Source, table: Table, columns: Columns, values: Array, unit: float | None
) -> Reals:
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
        if not any(np.allclose(values[:, k] * scale, as_headed, rtol, 0) for scale in scales):
            raise source.error(
                f"the columns {heading.text[:40]!r} and {other.text[:40]!r} hold different "
                "frequencies; export one sweep, with one column for it",
                table.line,
            )
    return to_hertz(values[:, first], unit or heading.scale)


def _check_one_sweep(
    source: Source, table: Table, f: Reals, lines: Indices, skipped: dict[int, list[str]]
) -> None:
    """Refuse to interleave the sweeps of a parameter's several values into one."""
    restarts = np.flatnonzero(np.diff(f) < 0) + 1
    if not skipped or not 0 < len(restarts) < len(f) - 1:
        return
    first, second, *_ = np.split(f, restarts)
    if second[-1] < first[0] or np.array_equal(first, second):
        return  # segments of one sweep, or repeated rows, which have a rule of their own
    for k, cells in skipped.items():
        changes = np.flatnonzero(np.array(cells[1:]) != np.array(cells[:-1])) + 1
        if np.array_equal(changes, restarts):
            raise source.error(
                f"it holds a sweep for each value of {table.headings[k][:40]!r}; export one",
                lines[restarts[0]],
            )


def _check_reference_columns(source: Source, table: Table, skipped: dict[int, list[str]]) -> None:
    """Do not assume 50 Ω against a column that gives another reference."""
    for k, cells in skipped.items():
        if not _REFERENCE.search(table.headings[k]):
            continue
        if others := [cell for cell in cells if not _fits_50_ohms(cell)]:
            raise source.error(
                f"the column {table.headings[k][:40]!r} gives a reference of {others[0][:20]}; "
                'pass the references as in options="R 75"',
                table.line,
            )


def _fits_50_ohms(cell: str) -> bool:
    """Whether a cell may be the real or the imaginary part of 50 Ω, or holds no number."""
    try:
        return float(cell.replace(",", ".")) in (0, 50)
    except ValueError:
        return True


def _check_smith_columns(source: Source, table: Table, columns: Columns, values: Array) -> None:
    """An analyser's Smith format gives either the reflection or R + jX."""
    for forms in columns.entries.values():
        text = table.headings[forms["re"]] if "re" in forms else ""
        if "smith" in text.lower() and abs(values[:, forms["re"]]).max() > _MOST_ON_A_SMITH_CHART:
            raise source.error(
                f"the column {text[:40]!r} seems to hold ohms; export S-parameters, "
                'or take "Smith" out of the heading if it holds them',
                table.line,
            )


def _check_assumed_forms(
    source: Source,
    table: Table,
    columns: Columns,
    values: Array,
    given: dict[str, Any],
    *,
    has_settled: bool,
) -> None:
    """Say where degrees were assumed, and which words of options= changed nothing."""
    every = list(columns.entries.values())
    headed = {_OPTION_FORMS[form] for forms in every for form in forms if form in _OPTION_FORMS}
    without_unit = [
        forms["angle"]
        for forms in every
        if "angle" in forms and not ({"deg", "rad"} & set(forms) or {"re", "im"} <= set(forms))
    ]
    # The MA and DB of an option line say that angles are in degrees.
    settles_angles = bool(without_unit) and given.get("form") in headed - {"ri"}
    if without_unit and not settles_angles:
        _check_degrees(source, table, values[:, without_unit], "DB" if "db" in headed else "MA")

    is_useful = has_settled or settles_angles or "unit" in given or "references" in given
    agreeing = {"parameter": {"s"}, "form": headed}
    for field, stated in agreeing.items():
        if field in given and not (is_useful and given[field] in stated):
            source.note(
                f"{given[field].upper()} in options= has no effect on a CSV, "
                f"whose headings give the {field}"
            )


def _check_degrees(source: Source, table: Table, angles: Array, form: str) -> None:
    low, high = angles.min(), angles.max()
    fit_radians = (low >= -_HALF_TURN and high <= _HALF_TURN) or (
        low >= 0 and high <= 2 * _HALF_TURN
    )
    said_radians = any(re.search(r"(?i)\brad(ians?)?\b", text) for _, text in table.comments)
    if (fit_radians or said_radians) and angles.any():
        raise source.error(
            "the angles have no unit, and may be radians; head them (rad) or (deg), "
            f'or pass options="{form}" for degrees',
            table.line,
        )
    source.note("took the angles for degrees; if they are not, head them (rad)", table.line)
