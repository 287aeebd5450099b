"""What the option line, the keywords and the file's name say about its data."""

from __future__ import annotations

import re
from dataclasses import dataclass

from sfg.basics.errors import SfgError
from sfg.network import mixed_mode
from sfg.touchstone.file_names import ports_in_name
from sfg.touchstone.standard.structure import Structure
from sfg.touchstone.text import records
from sfg.touchstone.text.numbers import Comma, Rows
from sfg.touchstone.text.options import FIELDS, Fields, Options, check_references, parse_options
from sfg.touchstone.text.source import MAX_PORTS, Line, Source


@dataclass(frozen=True)
class Header:
    """All that is known of the data before it is read."""

    version: int
    ports: int
    options: Options
    references: tuple[complex, ...]  # one for each port
    matrix: str  # "full", "lower" or "upper"
    order: str | None  # of a two-port's entries, if a keyword gives it
    modes: tuple[str, ...]
    has_option_line: bool
    assumed: frozenset[str]  # the fields of the options that nothing gave


def declared_count(source: Source, structure: Structure, keyword: str) -> int | None:
    line = structure.keywords.get(keyword)
    if line is None:
        return None
    if not re.fullmatch("[0-9]{1,30}", line.text):
        raise source.error(f"[{keyword}] needs a whole number, not {line.text[:40]!r}", line.number)
    return int(line.text)


def declared_ports(source: Source, structure: Structure, given: int | None) -> int | None:
    """The port count from the keyword, the caller or the name, checked against the limit."""
    keyword = declared_count(source, structure, "Number of Ports")
    named = ports_in_name(source.name)
    line = structure.keywords["Number of Ports"].number if keyword is not None else None
    counts = [count for count in (keyword, given, named) if count is not None]
    if not counts:
        return None
    ports = counts[0]
    if not 1 <= ports <= MAX_PORTS:
        raise source.error(
            f"{ports:,} ports is outside the limit of 1 to {MAX_PORTS:,} ports", line
        )
    if given not in (None, ports):
        raise source.error(f"it declares {ports} ports, and ports={given} was passed", line)
    if keyword and named not in (None, keyword):
        source.note(f"the name says {named} ports; took the {keyword} that it declares", line)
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
    keywords = structure.keywords
    version = _version(source, keywords)
    options = Options(**fields)
    if ports is None or "Number of Ports" not in keywords:
        ports = _ports_that_fit(source, rows, ports)

    # An error names the line that gave the references.
    if "Reference" in keywords and "references" not in given:
        line: int | None = keywords["Reference"].number
        references = _keyword_references(source, keywords["Reference"], rows.comma)
    else:
        line = structure.option_lines[0].number if structure.option_lines else None
        references = options.references
        if len(references) == 1:
            references *= ports
    if len(references) != ports:
        raise source.error(f"{len(references)} references are given for {ports} ports", line)
    if options.parameter in ("h", "g") and ports != 2:
        letter = options.parameter.upper()
        raise source.error(f"{letter}-parameters need two ports, not {ports}", line)

    modes = _modes(source, keywords, ports)
    matrix = _choice(source, keywords, "Matrix Format", ("full", "lower", "upper"))
    return Header(
        version=version,
        ports=ports,
        options=options,
        references=references,
        matrix=matrix or "full",
        order=_choice(source, keywords, "Two-Port Data Order", ("12_21", "21_12")),
        modes=modes,
        has_option_line=bool(structure.option_lines),
        assumed=FIELDS.difference(fields),
    )


def _keyword_references(source: Source, line: Line, comma: Comma) -> tuple[complex, ...]:
    words = line.text.replace(",", " " if comma == "separator" else ".").split()
    try:
        return check_references([word.rstrip(".") for word in words])
    except SfgError as error:
        raise source.error(str(error), line.number) from None


def _modes(source: Source, keywords: dict[str, Line], ports: int) -> tuple[str, ...]:
    if "Mixed-Mode Order" not in keywords:
        return ()
    line, text = keywords["Mixed-Mode Order"]
    modes = tuple(text.upper().split())
    if len(modes) != ports:
        raise source.error(f"{len(modes)} modes are given for {ports} ports", line)
    try:
        mixed_mode.places(modes)  # which checks them
    except SfgError as error:
        raise source.error(str(error), line) from None
    return modes


def _version(source: Source, keywords: dict[str, Line]) -> int:
    if "Version" not in keywords:
        if set(keywords) <= {"End"}:
            return 1
        source.note("it has keywords but no [Version]; read as version 2")
        return 2
    line, text = keywords["Version"]
    if not re.fullmatch(r"[12]([.,][01]0*)?", text):
        raise source.error(f"unknown version {text[:40]!r}; 1.0 to 2.1 can be read", line)
    return int(text[0])


def stated_options(source: Source, lines: list[Line], rows: Rows, given: Fields) -> Fields:
    """The fields that the option line sets, with the caller's laid over them."""
    first = None
    for number, text in lines:
        try:
            fields = parse_options(text, rows.comma) | given
        except SfgError as error:
            if set(given) >= FIELDS:
                return given
            raise source.error(str(error), number) from None
        if first is None:
            first = fields
        elif Options(**fields) != Options(**first):
            if number > rows.lines[0]:
                raise source.error("the options change within the data; split the file", number)
            source.note("ignored a second, different option line", number)
    return given if first is None else first


def _ports_that_fit(source: Source, rows: Rows, stated: int | None) -> int:
    shown = records.ports_by_shape(rows)
    if stated is None:
        if shown is None:
            raise source.error(
                "neither the name nor the rows tell the number of ports; pass ports="
            )
        source.note(f"the name has no port count; read as a {shown}-port from its rows")
        return shown
    if shown is not None and shown != stated and _has_records_of(rows, shown):
        raise source.error(
            f"the rows are a {shown}-port's, but the name or ports= says {stated}; "
            f"rename it to .s{shown}p or pass ports={shown}"
        )
    return stated


def _has_records_of(rows: Rows, ports: int) -> bool:
    """Whether every record, and not just the first, has the size for so many ports."""
    size = records.record_size(ports)
    row_starts = rows.counts.cumsum() - rows.counts
    record_starts = row_starts[records.has_frequency(rows)]
    is_whole = len(rows.values) == size * len(record_starts)
    return is_whole and bool((record_starts % size == 0).all())


def _choice(
    source: Source, keywords: dict[str, Line], keyword: str, choices: tuple[str, ...]
) -> str | None:
    if keyword not in keywords:
        return None
    line, text = keywords[keyword]
    if text.lower() not in choices:
        raise source.error(f"[{keyword}] must be {' or '.join(choices)}, not {text[:40]!r}", line)
    return text.lower()
