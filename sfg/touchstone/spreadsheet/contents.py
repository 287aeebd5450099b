"""Saying what a table holds, when that is not S-parameters against frequency."""

from __future__ import annotations

import re

from sfg.basics.errors import listing
from sfg.touchstone.spreadsheet.entries import is_complete, what_is_there
from sfg.touchstone.spreadsheet.headings import read_heading
from sfg.touchstone.spreadsheet.table import Table
from sfg.touchstone.spreadsheet.values import PAIR_WORDS, PASS_A_FORM
from sfg.touchstone.text.cells import FREQUENCY, row_cells
from sfg.touchstone.text.foreign import other_sweep
from sfg.touchstone.text.request import Request

POINT_NUMBER = "PNT"  # the heading of Anritsu's first column

_FORMATTED = ["Frequency", "Formatted Data", "Formatted Data"]  # one trace of an ENA
_SWEEP_OF_UNIT = {
    "a power sweep": re.compile(r"(?i)\bdbm\b"),
    "a sweep in time": re.compile(r"[(\[ ][pnuµm]?s(?:ec)?[)\]]?$"),
    "a sweep of repeated points": re.compile(r"(?i)^trigger"),
}


def with_named_entry(table: Table, request: Request) -> tuple[Table, bool]:
    """With ports=1, a trace that names no entry is S11. The flag: was the caller's form used?"""
    if request.ports != 1:
        return table, False
    form = request.options.get("form")
    if table.headings == _FORMATTED and form and not _ends_in_zeros(table):
        headings = ["Frequency (Hz)", *(f"S11 {word}" for word in PAIR_WORDS[form])]
        return table._replace(headings=headings), True
    forms = _unnamed_forms(table)
    if is_complete(forms.values()):
        headings = [f"S11 {text}" if k in forms else text for k, text in enumerate(table.headings)]
        return table._replace(headings=headings), False
    return table, False


def other_contents(table: Table) -> str:
    """What the table is; empty if it may be S-parameters against frequency."""
    texts = [text for text in table.headings if text != POINT_NUMBER]
    headings = [read_heading(text) for text in texts]
    if not any(heading.form == "frequency" for heading in headings):
        return _other_axis(texts[0] if texts else "", texts)
    if any(heading.entry for heading in headings):
        return ""
    if table.headings == _FORMATTED:
        if _ends_in_zeros(table):
            return (
                "a displayed trace with one number for each frequency, such as magnitudes with no "
                "phase; save it in a polar format, or as Touchstone"
            )
        return (
            "a displayed trace that names neither its S-parameter nor its form; "
            f"if it is a reflection, and not in ohms, pass ports=1 and {PASS_A_FORM}"
        )
    forms = _unnamed_forms(table).values()
    if is_complete(forms):
        return (
            "a trace that does not name its S-parameter; if it is a reflection, pass ports=1, "
            "and otherwise head it like S21(dB), S21(deg)"
        )
    if forms:
        return f"a table of {what_is_there(forms)}, which names no S-parameter"
    quantities = [repr(one.text[:40]) for one in headings if one.form != "frequency"]
    return f"a table of {listing(quantities, 4)} against frequency, with no S-parameter"


def derived_contents(table: Table) -> str:
    """What the table is, if it only has quantities such as VSWR that come from S-parameters."""
    headings = [heading for heading in map(read_heading, table.headings) if heading.entry]
    if not all("derived" in heading.kinds for heading in headings):
        return ""
    quantities = listing((repr(heading.text[:40]) for heading in headings), 4)
    return f"a table of {quantities}, with no S-parameter itself"


def sweep_of(heading: str) -> str | None:
    """Such as "a power sweep", if a column with this heading is what was swept."""
    by_unit = (what for what, unit in _SWEEP_OF_UNIT.items() if unit.search(heading))
    return other_sweep(heading) or next(by_unit, None)


def _other_axis(axis: str, texts: list[str]) -> str:
    may_be_frequency = [text for text in texts if not read_heading(text).entry]
    may_be_frequency = [text for text in may_be_frequency if not sweep_of(text)]
    if any(map(FREQUENCY.search, may_be_frequency)):
        return ""  # its heading is refused later, with the reason
    if read_heading(axis).entry:
        return "a table with no column of frequencies; export it with the stimulus"
    sweep = sweep_of(axis) or f"a sweep of {axis[:40]!r}"
    return f"{sweep}, not a sweep in frequency"


def _unnamed_forms(table: Table) -> dict[int, str]:
    """The form of each column that has one, if no column names an entry."""
    headings = [read_heading(text) for text in table.headings]
    if any(heading.entry for heading in headings):
        return {}
    return {k: one.form for k, one in enumerate(headings) if one.form and one.form != "frequency"}


def _ends_in_zeros(table: Table) -> bool:
    lines = table.rows.decode(errors="replace").split("\n")
    last_cells = (row_cells(line, table.delimiter)[2:3] for line in lines)
    return not any(re.match(r"[^eE]*[1-9]", cell) for cells in last_cells for cell in cells)
