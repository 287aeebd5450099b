"""What the option line, the keywords and the file's name say about its data."""

from __future__ import annotations

import re
from dataclasses import dataclass

from sfg.basics.errors import FileFormatError, SfgError
from sfg.network import mixed_mode
from sfg.touchstone.file_names import ports_in_name
from sfg.touchstone.standard.structure import Structure
from sfg.touchstone.text import records
from sfg.touchstone.text.numbers import Comma, Rows
from sfg.touchstone.text.options import (
    DOUBTFUL_COMMA,
    FIELDS,
    MATRICES,
    Fields,
    Options,
    check_references,
)
from sfg.touchstone.text.source import MAX_PORTS, Line, Source

_COUNT = re.compile(r"\+?([0-9]{1,30})(?:[.,]0{0,2})?(?: ?(?:-?ports?|points?|freq\w*))?", re.I)
_VERSION = re.compile(r"(?:touchstone)? ?(?:v|version)? ?([12])(?:[.,][01]0*(?:\.0)?|\.)?", re.I)
# The digits of an order, however it is spelled: S21_S12, 21-12 or S11 S21 S12 S22.
_ORDERS = {"1221": "12_21", "11122122": "12_21", "2112": "21_12", "11211222": "21_12"}
_PASS_REFERENCES = 'pass one for all the ports or one for each, as in options="R 50"'


@dataclass(frozen=True)
class Header:
    """All that is known of the data before it is read."""

    version: int
    ports: int
    options: Options
    references: tuple[complex, ...]  # one for each port
    matrix: str  # "full", "lower" or "upper"
    order: str | None  # of a two-port's entries, if it is known
    modes: tuple[str, ...]
    has_option_line: bool
    assumed: frozenset[str]  # the fields of the options that nothing gave


def declared_count(source: Source, structure: Structure, keyword: str) -> int | None:
    """A count that only serves as a check, so that the file can be read without it."""
    line = structure.keywords.get(keyword)
    if line is None:
        return None
    count = _count(source, keyword, line)
    if count is None or keyword in structure.contradictions:
        source.note(
            f"[{keyword}] is not one whole number, so lost rows would not be noticed", line.number
        )
        return None
    return count


def _count(source: Source, keyword: str, line: Line) -> int | None:
    match = _COUNT.fullmatch(line.text)
    if match and match[1] != line.text:
        _note_slip(source, keyword, line, match[1])
    return int(match[1]) if match else None


def _note_slip(source: Source, keyword: str, line: Line, meant: str) -> None:
    source.note(f"read {line.text[:40]!r} after [{keyword}] as {meant}", line.number)


def _uncontradicted(source: Source, structure: Structure, keyword: str, remedy: str) -> Line | None:
    """A keyword's argument, if the file has it."""
    if second := structure.contradictions.get(keyword):
        raise source.error(f"[{keyword}] appears twice, and differently; {remedy}", second.number)
    return structure.keywords.get(keyword)


def declared_ports(source: Source, structure: Structure, given: int | None) -> int | None:
    """The port count from the caller, the keyword or the name, checked against the limit."""
    if given is not None:
        return _within_limit(source, given, None)
    named = ports_in_name(source.name)
    line = _uncontradicted(source, structure, "Number of Ports", "pass ports=")
    if line is None:
        return None if named is None else _within_limit(source, named, None)
    ports = _count(source, "Number of Ports", line)
    if ports is None:
        raise source.error(
            f"[Number of Ports] needs a whole number, not {line.text[:40]!r}; pass ports=",
            line.number,
        )
    if named not in (None, ports):
        source.note(f"the name says {named} ports; took the {ports} that it declares", line.number)
    return _within_limit(source, ports, line.number)


def _within_limit(source: Source, ports: int, line: int | None) -> int:
    if not 1 <= ports <= MAX_PORTS:
        raise source.error(
            f"{ports:,} ports is outside the limit of 1 to {MAX_PORTS:,} ports; "
            "if the count is wrong, pass the right one as ports=",
            line,
        )
    return ports


def read_header(
    source: Source,
    structure: Structure,
    rows: Rows,
    ports: int | None,
    fields: Fields,
    given: Fields,
) -> Header:
    """``fields`` are all the options that are known, and ``given`` those that the caller gave."""
    version = _version(source, structure)
    options = Options(**fields)
    matrix = options.matrix or _matrix(source, structure)
    if ports is None or (matrix == "full" and not _is_borne_out(structure, rows, ports)):
        ports = _ports_that_fit(source, rows, ports)
    if options.parameter in ("h", "g") and ports != 2:
        raise source.error(
            f"{options.parameter.upper()}-parameters need two ports, not {ports}; "
            'pass the right parameter, as in options="S"',
            _option_line_number(structure),
        )
    return Header(
        version=version,
        ports=ports,
        options=options,
        references=_references(source, structure, options, ports, rows.comma, given),
        matrix=matrix,
        order=_order(source, structure, version),
        modes=_modes(source, structure, ports),
        has_option_line=bool(structure.option_lines),
        assumed=FIELDS.difference(fields),
    )


def _option_line_number(structure: Structure) -> int | None:
    return structure.option_lines[0].number if structure.option_lines else None


def _references(
    source: Source, structure: Structure, options: Options, ports: int, comma: Comma, given: Fields
) -> tuple[complex, ...]:
    """One for each port."""
    references, number = options.references, _option_line_number(structure)
    if "references" in given:
        number = None
    elif line := _uncontradicted(source, structure, "Reference", _PASS_REFERENCES):
        references, number = _keyword_references(source, line, comma), line.number
        if len(references) == 1 < ports:
            source.note(f"[Reference] has one value, which was taken for all {ports} ports", number)
    if len(references) == 1:
        return references * ports
    if len(references) == ports:
        return references
    cause = f"{len(references)} references are given for {ports} ports"
    if len(references) < ports or len(set(references)) > 1:
        raise source.error(f"{cause}; {_PASS_REFERENCES}", number)
    source.note(f"{cause}; they are all the same, so that one was taken", number)
    return references[:ports]


def _keyword_references(source: Source, line: Line, comma: Comma) -> tuple[complex, ...]:
    text = re.sub(r"(?i)ohms?|[\N{OHM SIGN}Ω]|^r\b", " ", line.text)
    if text != line.text:
        _note_slip(source, "Reference", line, " ".join(text.split())[:40])
    if not comma and DOUBTFUL_COMMA.search(text):
        cause = f"[Reference] {line.text[:40]!r} has a comma that may mean several things"
        raise source.error(f"{cause}; {_PASS_REFERENCES}", line.number)
    words = text.replace(",", " " if comma == "separator" else ".").split()
    try:
        return check_references([word.rstrip(".") for word in words])
    except SfgError as error:
        raise source.error(f"{error}; {_PASS_REFERENCES}", line.number) from None


def _modes(source: Source, structure: Structure, ports: int) -> tuple[str, ...]:
    line = _uncontradicted(source, structure, "Mixed-Mode Order", "keep the right one")
    if line is None:
        return ()
    standard = re.sub(r"[()]|(?<=[DCS]) (?=[(0-9])", "", line.text.upper())
    standard = re.sub(r", ?(?=[DCS])", " ", re.sub(r" ?, ?(?=[0-9])", ",", standard))
    modes = tuple(standard.split())
    if standard != line.text.upper():
        _note_slip(source, "Mixed-Mode Order", line, standard[:40])
    if len(modes) != ports:
        raise _damaged_modes(source, f"{len(modes)} modes are given for {ports} ports", line)
    try:
        mixed_mode.places(modes)  # which checks them
    except SfgError as error:
        raise _damaged_modes(source, str(error), line) from None
    return modes


def _damaged_modes(source: Source, cause: str, line: Line) -> FileFormatError:
    return source.error(f"[Mixed-Mode Order] is damaged: {cause}", line.number)


def _version(source: Source, structure: Structure) -> int:
    line = _uncontradicted(source, structure, "Version", "keep the right one")
    if line is None or not re.search("[0-9]", line.text):
        if set(structure.keywords) <= {"End"}:
            return 1
        source.note("it has keywords but no number after [Version]; read as version 2")
        return 2
    match = _VERSION.fullmatch(line.text)
    if not match:
        raise source.error(
            f"it is of the unknown version {line.text[:40]!r}; 1.0 to 2.1 can be read", line.number
        )
    if not re.fullmatch(r"[12]([.,][01]0*)?", line.text):
        _note_slip(source, "Version", line, f"version {match[1]}")
    return int(match[1])


def _matrix(source: Source, structure: Structure) -> str:
    remedy = 'pass options="Full", "Lower" or "Upper"'
    line = _uncontradicted(source, structure, "Matrix Format", remedy)
    if line is None:
        return "full"
    word = re.sub(r"[ _-]*(?:tri(?:angle|angular)?|matrix)", "", line.text.lower())
    meant = [matrix for matrix in MATRICES if word and matrix.startswith(word)]
    if not meant:
        raise source.error(f"[Matrix Format] {line.text[:40]!r} is unknown; {remedy}", line.number)
    if meant[0] != line.text.lower():
        _note_slip(source, "Matrix Format", line, meant[0].title())
    return meant[0]


def _order(source: Source, structure: Structure, version: int) -> str | None:
    keyword = "Two-Port Data Order"
    line = structure.keywords.get(keyword)
    if line is None:
        return "21_12" if version == 1 else None
    if keyword in structure.contradictions:
        return None
    order = _ORDERS.get(re.sub(r"[syzhgn\s_,/()-]", "", line.text.lower()))
    if order not in (None, line.text):
        _note_slip(source, keyword, line, str(order))
    return order


def _is_borne_out(structure: Structure, rows: Rows, ports: int) -> bool:
    """Version 2 may break its lines anywhere, so its counts outweigh the shape of its rows."""
    points, rest = divmod(len(rows.values), records.record_size(ports))
    if rest or "Number of Ports" not in structure.keywords:
        return False
    declared = structure.keywords.get("Number of Frequencies")
    return declared is not None and declared.text == str(points)


def _ports_that_fit(source: Source, rows: Rows, stated: int | None) -> int:
    shown = records.ports_by_shape(rows)
    if stated is None:
        if shown is None:
            raise source.error(
                "neither the name nor the rows tell the number of ports; pass ports="
            )
        source.note(f"the name has no port count; read as a {shown}-port from its rows")
        return shown
    if shown is not None and shown != stated and records.all_of(rows, records.record_size(shown)):
        raise source.error(
            f"the rows are a {shown}-port's, but the name, [Number of Ports] or ports= says "
            f"{stated}; pass ports={shown}"
        )
    return stated
