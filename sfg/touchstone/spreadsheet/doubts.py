"""Whether a table's numbers fit what was assumed of them: 50 Ω, waves and degrees."""

from __future__ import annotations

import re

import numpy as np

from sfg.basics.arrays import Array
from sfg.touchstone.spreadsheet.entries import Part
from sfg.touchstone.spreadsheet.table import Table
from sfg.touchstone.text.options import Fields
from sfg.touchstone.text.source import Source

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


def check_reference_columns(source: Source, table: Table, skipped: dict[int, list[str]]) -> None:
    """Do not assume 50 Ω against a column that gives another reference."""
    for k, cells in skipped.items():
        if not _REFERENCE.search(table.headings[k]):
            continue
        others = [cell for cell in cells if not _fits_50_ohms(cell)]
        if others:
            raise source.error(
                f"the column {table.headings[k][:40]!r} gives a reference of {others[0][:20]}; "
                'pass the references as in options="R 75"',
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
