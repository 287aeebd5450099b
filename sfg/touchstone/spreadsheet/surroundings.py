"""Text around a table's headings, or among its rows, that changes what the columns hold."""

from __future__ import annotations

import re

from sfg.touchstone.spreadsheet.columns import Columns
from sfg.touchstone.spreadsheet.headings import Heading, read_heading
from sfg.touchstone.spreadsheet.ports import numbered_place
from sfg.touchstone.spreadsheet.table import Table
from sfg.touchstone.text.cells import cells, names_columns
from sfg.touchstone.text.source import Line, Source
from sfg.touchstone.text.vocabulary import ENTRY, origins, tokens

_LONGEST = 1000  # characters
_ENTRY = re.compile(ENTRY, re.IGNORECASE)
_CHANGED_TRACE = re.compile(r"\bdata ?[-+*/] ?mem|^\W{0,3}conversion\W{1,5}(?:on|[yz])\b", re.I)
_SUBJECT = r"\b(?:format|data|values?|units?|mag(?:nitude)?s?|amplitudes?|s[1-9]{2})"
_IS = r"\W{1,4}(?:(?:is|are|given|in|as) ){0,3}"
_IN_OHMS = re.compile(
    rf"\b[rg] ?\+ ?j ?[xb]\b|{_SUBJECT}{_IS}(?:impedance|admittance|ohms?|siemens)\W*$", re.I
)
_IN_DECIBELS = re.compile(rf"{_SUBJECT}{_IS}(?:db|decibels?|log ?mag\w*|mlog)\b", re.I)
_OTHER_QUANTITY = re.compile(r"(?:[zy](?:in|out)?|normali[sz]ed|delta)(?: ?[(\[].*)?|Ω", re.I)
_NUMBER = re.compile(r"(?<!\w)[0-9]")


def check_text_above(source: Source, table: Table, columns: Columns, form: str | None) -> bool:
    """Refuse columns that the text shows to be something else than their headings say.

    ``form`` is the caller's, and settles a doubt about it. The result says whether it did.
    """
    used = columns.used()
    forms = {heading.form for heading in used}
    has_bare_size = "db" not in forms and any(map(_is_bare_magnitude, used))
    has_settled = False
    for number, text in (*table.comments, *table.inherited):
        if _CHANGED_TRACE.search(text):
            raise source.error(
                f"{text[:60]!r} says that the traces are not the S-parameters themselves; "
                "export them without it",
                number,
            )
        if "re" in forms and _IN_OHMS.search(text):
            headed, doubt = "ri", "impedances or admittances; export S-parameters"
        elif has_bare_size and "re" not in forms and _IN_DECIBELS.search(text):
            headed, doubt = "ma", "in dB; head them like S21(dB)"
        else:
            continue
        if form != headed:
            raise source.error(
                f"{text[:60]!r} says that the values are {doubt}, "
                f'or pass options="{headed.upper()}" if the headings are right',
                number,
            )
        has_settled = True
    for line in table.beside:
        _check_row_beside(source, line, columns)
    return has_settled


def _is_bare_magnitude(heading: Heading) -> bool:
    return heading.form == "mag" and not heading.kinds & {"linear", "ratio"}


def _check_row_beside(source: Source, line: Line, columns: Columns) -> None:
    """A row with "Impedance (ohm)" over a column is a part of that column's heading."""
    is_a_row = re.search(r"[,;\t]", line.text)
    if not is_a_row or _NUMBER.search(line.text):  # a setting, such as "Reference,50,Ohm"
        return
    for k, cell in enumerate(cells(line.text[:_LONGEST])):
        words = tokens(cell)
        kinds = {word.kind for word in words}
        is_other = "derived" in kinds and "unknown" not in kinds and not origins(words)
        if k in columns.parts and (is_other or _OTHER_QUANTITY.fullmatch(cell)):
            raise source.error(
                f"{cell[:40]!r} makes the column {columns.headings[k].text[:40]!r} another "
                "quantity than an S-parameter; export S-parameters, or delete this line if it "
                "is not about the columns",
                line.number,
            )


def check_text_among_rows(
    source: Source, remarks: list[Line], columns: Columns, row_lines: set[int]
) -> None:
    """Refuse to append a block of rows that a comment heads differently."""
    last_row = max(row_lines)
    places = columns.forms()
    for number, text in remarks:
        if number in row_lines or number > last_row or not _ENTRY.search(text):
            continue
        row = cells(text[:_LONGEST])
        headings = [read_heading(cell) for cell in row]
        is_heading = names_columns(row) and all(heading.form for heading in headings[:2])
        is_repeat = _meanings(headings) == _meanings(columns.headings[: len(headings)])
        entries = [word.entry for word in tokens(text[:_LONGEST]) if word.entry]
        names_another = any(
            entry.letter == "s" and numbered_place(entry) not in places for entry in entries
        )
        if names_another or (is_heading and not is_repeat):
            raise source.error(
                f"{text[:60]!r} heads a second table from within a comment; give that table a "
                "line of headings with no comment mark, or delete this line if it is only a remark",
                number,
            )


def _meanings(headings: list[Heading]) -> list[object]:
    return [(heading.place, heading.form, heading.scale) for heading in headings]
