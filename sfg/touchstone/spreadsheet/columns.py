"""Which of a table's columns hold the frequency and each S-parameter."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field, replace

from sfg.basics.errors import FileFormatError
from sfg.touchstone.spreadsheet.entries import is_complete
from sfg.touchstone.spreadsheet.headings import Heading
from sfg.touchstone.spreadsheet.makers import of_other_sweeps
from sfg.touchstone.spreadsheet.names import read_headings
from sfg.touchstone.spreadsheet.ports import Place, Port
from sfg.touchstone.spreadsheet.table import Table
from sfg.touchstone.text.cells import FREQUENCY
from sfg.touchstone.text.source import Source
from sfg.touchstone.text.vocabulary import FORM_KINDS


@dataclass
class Columns:
    """Columns by their index. ``parts`` has the entry and the form of each that holds one."""

    headings: list[Heading]
    frequencies: list[int]
    parts: dict[int, tuple[Place, str]] = field(default_factory=dict)
    skipped: list[int] = field(default_factory=list)

    def used(self) -> list[Heading]:
        """The headings of the parts."""
        return [self.headings[k] for k in self.parts]

    def forms(self, indices: list[int] | None = None) -> dict[Place, set[str]]:
        """The forms that each entry has, in these columns or in all."""
        found = defaultdict(set)
        for k in self.parts if indices is None else indices:
            place, form = self.parts[k]
            found[place].add(form)
        return dict(found)


def assign_columns(source: Source, table: Table) -> Columns:
    headings, name = read_headings(table.headings)
    if name:
        source.note(
            f"took {name[:40]!r} in the headings for a name, which leaves the values as they are",
            table.line,
        )
    for k in table.variables:  # a design's variable may be called "phase" or "f0"
        headings[k] = _left_out(table.headings[k], "it is a variable")
    for k in of_other_sweeps(table.headings):
        headings[k] = _left_out(table.headings[k], "it is not swept in frequency")
    columns = Columns(headings, _frequency_columns(source, table, headings))
    owner = None  # the last heading that names an entry, to which a bare "angle" belongs
    seen: dict[object, set[str]] = defaultdict(set)
    for k, heading in enumerate(headings):
        if k in columns.frequencies:
            continue
        if heading.place and not heading.problem:
            owner = heading
        elif heading.problem or not heading.kinds <= FORM_KINDS:
            owner = None
        elif owner and is_complete(seen[_trace_of(owner)]):
            owner = None  # a further "Re" and "Im" may be those of an impedance
        if owner is None or owner.place is None or heading.form is None:
            columns.skipped.append(k)
            continue
        headings[k] = replace(heading, title=owner.title, data=owner.data, trace=owner.trace)
        columns.parts[k] = owner.place, heading.form
        seen[_trace_of(owner)].add(heading.form)
    _check_skipped(source, table, columns)
    return columns


def _left_out(text: str, why: str) -> Heading:
    return Heading(text, frozenset({"unknown"}), problem=why)


def _trace_of(heading: Heading) -> object:
    return heading.place, heading.title, heading.data, heading.trace


def _frequency_columns(source: Source, table: Table, headings: list[Heading]) -> list[int]:
    """The columns that hold a sweep; those with a unit come first."""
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
    remedy = "export S-parameters, and head them like S21(dB), S21(deg)"
    forms = columns.forms()
    ports = {port for place in forms for port in place}
    skipped = [columns.headings[k] for k in columns.skipped]
    for heading in skipped:
        if heading.place:
            is_derived = "derived" in heading.kinds
            # The U of "S11 SWR(U)" is only the unit of that other quantity.
            has_form = bool(heading.kinds & FORM_KINDS - ({"ratio"} if is_derived else set()))
            is_inside = all(_is_among(port, ports) for port in heading.place)
            is_wanted = has_form or (is_inside and not is_derived)
            if is_wanted and len(forms.get(heading.place, ())) < 2:
                raise _refusal(source, table, heading, remedy)
    if not forms:
        with_entry = (heading for heading in skipped if heading.entry)
        raise _refusal(source, table, next(with_entry, columns.headings[0]), remedy)


def _is_among(port: Port, ports: set[Port]) -> bool:
    """A network with a port 3 has the ports 1 and 2 as well."""
    numbers = [one.label for one in ports if isinstance(one.label, int)]
    return port in ports or (isinstance(port.label, int) and port.label <= max(numbers, default=0))


def _refusal(source: Source, table: Table, heading: Heading, remedy: str) -> FileFormatError:
    why = heading.problem or (
        "it does not name its form, and has one number for each frequency, "
        "such as magnitudes with no phase"
    )
    if why.endswith("is not understood"):
        remedy = f"if that is only a name, take it out of the heading; otherwise {remedy}"
    return source.error(
        f"cannot read the heading {heading.text[:60]!r}: {why}; {remedy}", table.line
    )
