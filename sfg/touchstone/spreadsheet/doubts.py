"""Whether a table's numbers fit what was assumed of them: 50 Ω, waves and degrees."""

from __future__ import annotations

import re
from itertools import combinations

import numpy as np

from sfg.basics.arrays import Array
from sfg.touchstone.spreadsheet.columns import Columns
from sfg.touchstone.spreadsheet.entries import Entries, Part, are_alike
from sfg.touchstone.spreadsheet.table import Table
from sfg.touchstone.text.options import Fields
from sfg.touchstone.text.source import Source

PASS_A_LINE = 'pass the reference of one line, as in options="R 50" for a differential 100 Ω'

_HALF_TURN = 3.15  # π, rounded up as a file may print it
_MOST_ON_A_SMITH_CHART = 3.0  # the edge of a compressed chart; ohms are mostly far above it
_NUMBER = re.compile(r"[0-9]+(?:\.[0-9]*)?(?:[eE][-+]?[0-9]+)?")
_REFERENCE = re.compile(
    r"(?<![a-z])(?:z ?_?(?:[0o]|ref)(?![a-z])|(?:ref(?:erence)?|system|port ?[0-9]?)"
    r"[. _(\[]*(?:imp|resist|ohm|Ω|[zr]\b))",
    re.IGNORECASE,
)
# The form of an option line that each form of a heading amounts to.
_OPTION_FORMS = {"re": "ri", "mag": "ma", "squared": "ma", "db": "db", "loss": "db", "match": "db"}


def check_reference_columns(
    source: Source, table: Table, columns: Columns, skipped: dict[int, list[str]]
) -> None:
    """Do not assume 50 Ω against a column that gives another reference."""
    is_mixed = any(port.is_balanced for place in columns.forms() for port in place)
    remedy = PASS_A_LINE if is_mixed else 'pass the references as in options="R 75"'
    for k, cells in skipped.items():
        if not _REFERENCE.search(table.headings[k]):
            continue
        others = [cell for cell in cells if not _fits_50_ohms(cell)]
        if others:
            raise source.error(
                f"the column {table.headings[k][:40]!r} gives a reference of {others[0][:20]}; "
                f"{remedy}",
                table.line,
            )


def _fits_50_ohms(cell: str) -> bool:
    """Whether a cell may be 50 Ω or one of its parts, or holds no number."""
    return all(float(number) in (0, 50) for number in _NUMBER.findall(cell.replace(",", ".")))


def check_smith_columns(source: Source, parts: dict[str, Part], line: int) -> None:
    """An analyser's Smith format gives either the reflection or R + jX."""
    if "re" not in parts:
        return
    heading, values = parts["re"]
    if "smith" in heading.text.lower() and abs(values).max() > _MOST_ON_A_SMITH_CHART:
        raise source.error(
            f"the column {heading.text[:40]!r} seems to hold ohms; export S-parameters, "
            'or take "Smith" out of the heading if it holds them',
            line,
        )


def check_unnamed_trace(source: Source, entries: Entries, line: int) -> None:
    """The caller says that it is a reflection, but an analyser saves R + jX in the same way."""
    for parts in entries.values():
        sizes = [abs(parts[form].values).max() for form in ("re", "im", "mag") if form in parts]
        if max(sizes, default=0) > _MOST_ON_A_SMITH_CHART:
            raise source.error(
                f"the trace reaches {max(sizes):.3g}, so it seems to hold ohms or decibels; "
                "if it is a reflection, head it like Freq(Hz),S11(real),S11(imag)",
                line,
            )


def note_mixed_data(source: Source, entries: Entries, line: int) -> None:
    """Say if one network is made of a stored trace and a live one, or of differing labels."""
    headings = {part.heading.data: part.heading for x in entries.values() for part in x.values()}
    for one, other in combinations(headings.values(), 2):
        if not are_alike(one, other) or ("memory" in one.data) != ("memory" in other.data):
            source.note(
                f"the columns {one.text[:40]!r} and {other.text[:40]!r} seem to be of different "
                "data, and were read as one network",
                line,
            )
            return


def note_bare_units(source: Source, parts: dict[str, Part], line: int) -> None:
    """An analyser's trace in U, as in Trc1_S11[U], does not say in which format it was shown."""
    if "mag" not in parts or "re" in parts:
        return
    heading = parts["mag"].heading
    if heading.trace and not heading.kinds & {"mag", "linear"}:
        source.note(
            f"took {heading.text[:40]!r} for a linear magnitude; "
            "an SWR or a real part has the same unit",
            line,
        )


def check_assumed_forms(
    source: Source,
    table: Table,
    entries: list[dict[str, Part]],
    given: Fields,
    *,
    has_settled: bool,
) -> None:
    """Say where degrees were assumed, and which words of options= changed nothing."""
    headed = {_OPTION_FORMS[form] for parts in entries for form in parts if form in _OPTION_FORMS}
    bare_angles = [parts["angle"].values for parts in entries if _needs_bare_angle(parts)]
    # The MA and DB of an option line say that angles are in degrees.
    settles_angles = bool(bare_angles) and given.get("form") in headed - {"ri"}
    if bare_angles and not settles_angles:
        _check_degrees(source, table, np.concatenate(bare_angles), "DB" if "db" in headed else "MA")

    # Options that did something may also repeat what the headings say.
    is_useful = has_settled or settles_angles or "unit" in given or "references" in given
    if "parameter" in given and not (is_useful and given["parameter"] == "s"):
        _note_no_effect(source, "parameter", given["parameter"])
    if "form" in given and not (is_useful and given["form"] in headed):
        _note_no_effect(source, "form", given["form"])
    if "matrix" in given:
        _note_no_effect(source, "entries", given["matrix"])
    if "normalised" in given:
        word = "normalised" if given["normalised"] else "unnormalised"
        source.note(f"{word} in options= has no effect on a CSV, which is read only for S")


def _needs_bare_angle(forms: dict[str, Part]) -> bool:
    """Whether an entry takes its phase from an angle that has no unit."""
    has_unit = "deg" in forms or "rad" in forms
    is_rectangular = "re" in forms and "im" in forms
    return "angle" in forms and not has_unit and not is_rectangular


def _note_no_effect(source: Source, field: str, word: str) -> None:
    source.note(
        f"{word.upper()} in options= has no effect on a CSV, whose headings give the {field}"
    )


def _check_degrees(source: Source, table: Table, angles: Array, form: str) -> None:
    low, high = angles.min(), angles.max()
    fit_about_zero = low >= -_HALF_TURN and high <= _HALF_TURN
    fit_from_zero = low >= 0 and high <= 2 * _HALF_TURN
    said_radians = any(re.search(r"(?i)\brad(ians?)?\b", text) for _, text in table.comments)
    if (fit_about_zero or fit_from_zero or said_radians) and angles.any():
        raise source.error(
            "the angles have no unit, and may be radians; head them (rad) or (deg), "
            f'or pass options="{form}" for degrees',
            table.line,
        )
    source.note("took the angles for degrees; if they are not, head them (rad)", table.line)
