"""What the option line, the keywords and the file's name say about its data."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

from sfg.basics.errors import SfgError
from sfg.network import mixed_mode
from sfg.touchstone.file_names import ports_in_name
from sfg.touchstone.standard.structure import Structure
from sfg.touchstone.text import records
from sfg.touchstone.text.numbers import Rows
from sfg.touchstone.text.options import FIELDS, Options, check_references, parse_options
from sfg.touchstone.text.source import MAX_PORTS, Line, Source


@dataclass(frozen=True)
class Header:
    version: int
    ports: int
    options: Options
    references: tuple[complex, ...]
    matrix: str
    order: str | None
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
    ports = next((count for count in (keyword, given, named) if count is not None), None)
    if ports is not None and not 1 <= ports <= MAX_PORTS:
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
    fields: dict[str, Any],
    given: dict[str, Any],
) -> Header:
    """``fields`` are all the options that are known, and ``given`` those that the caller gave."""
    keywords = structure.keywords
    version = _version(source, keywords)
    options = Options(**fields)
    if "Number of Ports" not in keywords:
        ports = _ports_that_fit(source, rows, ports)
    assert ports is not None

    references, line = options.references, next((n for n, _ in structure.option_lines), None)
    try:
        if "Reference" in keywords and "references" not in given:
            line, text = keywords["Reference"]
            words = text.replace(",", " " if rows.comma == "separator" else ".").split()
            references = check_references([word.rstrip(".") for word in words])
        elif len(references) == 1:
            references *= ports
        if len(references) != ports:
            raise SfgError(f"{len(references)} references are given for {ports} ports")
        if options.parameter in "hg" and ports != 2:
            raise SfgError(f"{options.parameter.upper()}-parameters need two ports, not {ports}")
        modes: tuple[str, ...] = ()
        if "Mixed-Mode Order" in keywords:
            line, text = keywords["Mixed-Mode Order"]
            modes = tuple(text.upper().split())
            if len(modes) != ports:
                raise SfgError(f"{len(modes)} modes are given for {ports} ports")
            mixed_mode.places(modes)
    except SfgError as error:
        raise source.error(str(error), line) from None
    matrix = _choice(source, keywords, "Matrix Format", ("full", "lower", "upper")) or "full"
    order = _choice(source, keywords, "Two-Port Data Order", ("12_21", "21_12"))
    has_option_line, assumed = bool(structure.option_lines), FIELDS.difference(fields)
    return Header(
        version, ports, options, references, matrix, order, modes, has_option_line, assumed
    )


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


def stated_options(
    source: Source, lines: list[Line], rows: Rows, given: dict[str, Any]
) -> dict[str, Any]:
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
    if shown not in (None, stated):
        size = 2 * shown**2 + 1
        firsts = (rows.counts.cumsum() - rows.counts)[rows.counts % 2 == 1]
        if len(rows.values) == size * len(firsts) and not (firsts % size).any():
            raise source.error(
                f"the rows are a {shown}-port's, but the name or ports= says {stated}; "
                f"rename it to .s{shown}p or pass ports={shown}"
            )
    return stated


def _choice(
    source: Source, keywords: dict[str, Line], keyword: str, choices: tuple[str, ...]
) -> str | None:
    if keyword not in keywords:
        return None
    line, text = keywords[keyword]
    if text.lower() not in choices:
        raise source.error(f"[{keyword}] must be {' or '.join(choices)}, not {text[:40]!r}", line)
    return text.lower()
