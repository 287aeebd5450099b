"""Which of a table's columns hold the frequency and each S-parameter."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import chain, combinations

from sfg.basics.errors import FileFormatError
from sfg.touchstone.spreadsheet.headings import Heading
from sfg.touchstone.spreadsheet.names import read_headings
from sfg.touchstone.spreadsheet.table import Table
from sfg.touchstone.text.cells import FREQUENCY
from sfg.touchstone.text.source import Source
from sfg.touchstone.text.vocabulary import FORM_KINDS

SIZES = ("db", "mag", "squared", "loss", "match")
ANGLES = ("deg", "rad", "angle")


@dataclass
class Columns:
    """Columns by their index. ``entries`` gives the column of each form of each S-parameter."""

    headings: list[Heading]
    frequencies: list[int]
    entries: dict[tuple[int, int], dict[str, int]] = field(default_factory=dict)
    skipped: list[int] = field(default_factory=list)

    def used_indices(self) -> list[int]:
        """The columns that hold a part of an S-parameter."""
        return [k for forms in self.entries.values() for k in forms.values()]

    def used(self) -> list[Heading]:
        """The headings of those columns."""
        return [self.headings[k] for k in self.used_indices()]


def assign_columns(source: Source, table: Table) -> Columns:
    headings, name = read_headings(table.headings)
    if name:
        source.note(
            f"took {name[:40]!r} in the headings for a name, which leaves the values as they are",
            table.line,
        )
    columns = Columns(headings, _frequency_columns(source, table, headings))
    entry = None
    for k, heading in enumerate(headings):
        if k in columns.frequencies:
            continue
        if heading.entry and not heading.problem:
            entry = heading.entry.row, heading.entry.column
        elif heading.problem or not heading.kinds <= FORM_KINDS:
            entry = None  # otherwise a bare "angle" belongs to the column before it
        elif entry and _is_complete(columns.entries.get(entry, {})):
            entry = None  # a further "Re" and "Im" may be those of an impedance
        if entry is None or heading.form is None:
            columns.skipped.append(k)
            continue
        forms = columns.entries.setdefault(entry, {})
        if heading.form in forms:
            raise source.error(f"two columns hold {heading.text[:60]!r}; keep one", table.line)
        forms[heading.form] = k
    _check_skipped(source, table, columns)
    _check_origins(source, table, columns)
    _check_titles(source, table, columns)
    return columns


def _check_titles(source: Source, table: Table, columns: Columns) -> None:
    titles = sorted({heading.title for heading in columns.used() if heading.title})
    if len(titles) > 1:
        raise source.error(
            f"the columns are of different designs or variations, {titles[-2][:40]!r} and "
            f"{titles[-1][:40]!r}; export one at a time",
            table.line,
        )


def _is_complete(forms: Collection[str]) -> bool:
    is_polar = any(form in forms for form in SIZES) and any(form in forms for form in ANGLES)
    return is_polar or ("re" in forms and "im" in forms)


def _check_origins(source: Source, table: Table, columns: Columns) -> None:
    """Do not join a measured magnitude to a simulated phase."""
    for forms in columns.entries.values():
        headings = [columns.headings[k] for k in forms.values()]
        for one, other in combinations(headings, 2):
            are_alike = one.origins <= other.origins or other.origins <= one.origins
            if not are_alike:
                raise source.error(
                    f"the columns {one.text[:40]!r} and {other.text[:40]!r} are of different "
                    "data; export one set at a time, or label them alike",
                    table.line,
                )


def _frequency_columns(source: Source, table: Table, headings: list[Heading]) -> list[int]:
    """The columns that must all hold the same sweep; those with a unit come first."""
    found = [k for k, heading in enumerate(headings) if heading.form == "frequency"]
    if not found:
        likely = (heading for heading in headings if FREQUENCY.search(heading.text))
        remedy = "give the frequency itself, headed like Freq (GHz)"
        raise _refusal(source, table, next(likely, headings[0]), remedy)
    # A column that is headed only "Hz" or "F" may be something else, such as a noise factor.
    named = [k for k in found if "frequency" in headings[k].kinds and len(headings[k].text) > 1]
    if not named:
        return found[:1]
    with_unit = [k for k in named if headings[k].scale]
    without_unit = [k for k in named if not headings[k].scale]
    return with_unit + without_unit


def _check_skipped(source: Source, table: Table, columns: Columns) -> None:
    """A column may be left out only if no S-parameter is lost with it."""
    remedy = "export single-ended S-parameters, and head them like S21(dB), S21(deg)"
    last_port = max(chain.from_iterable(columns.entries), default=0)
    skipped = [columns.headings[k] for k in columns.skipped]
    for heading in skipped:
        entry = heading.entry
        if entry and entry.letter == "s":
            forms = columns.entries.get((entry.row, entry.column), {})
            has_form = bool(heading.kinds & FORM_KINDS)
            is_inside = max(entry.row, entry.column) <= last_port
            is_wanted = has_form or (is_inside and "derived" not in heading.kinds)
            if is_wanted and len(forms) < 2:
                raise _refusal(source, table, heading, remedy)
        source.note(f"skipped the column {heading.text[:60]!r}", table.line)
    if not columns.entries:
        with_entry = (heading for heading in skipped if heading.entry)
        raise _refusal(source, table, next(with_entry, columns.headings[0]), remedy)


def _refusal(source: Source, table: Table, heading: Heading, remedy: str) -> FileFormatError:
    why = heading.problem or "it does not name its form"
    if why.endswith("is not understood"):
        remedy = f"if that is only a name, take it out of the heading; otherwise {remedy}"
    return source.error(
        f"cannot read the heading {heading.text[:60]!r}: {why}; {remedy}", table.line
    )
