"""Splitting a file into its comments, option line, keywords and blocks of data."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from sfg.basics.errors import suggest
from sfg.touchstone.file_names import ports_in_name
from sfg.touchstone.standard.keywords import KEYWORDS, read_keyword
from sfg.touchstone.text.numbers import is_numeric_row, plain_characters
from sfg.touchstone.text.options import FIELDS, Fields, example_options, scan_options
from sfg.touchstone.text.source import Line, Source, end_of_line

_STATE_AFTER = {
    "Network Data": "Network Data",
    "Noise Data": "Noise Data",
    "Begin Information": "Begin Information",
    "End Information": "Network Data",
    "End": "End",
}
_SECTIONS = ("Network Data", "Noise Data", "End")
# What may stand around a keyword or its argument, once a spreadsheet has saved the file.
_PADDING = ' \t",;'
_INDENT = re.compile(rb"(?:[ \t\"]|\xc2?\xa0){0,200}")
_LONE_WORD = re.compile(rb"\s*(\S+)[ \t]*(?=\n|\Z)")
_CONTENT = re.compile(rb"[^\s,;\"]")


class Section(NamedTuple):
    """A stretch of the file, and the line on which it starts."""

    first_line: int
    text: bytes


_EMPTY = Section(1, b"")


@dataclass
class Structure:
    """A file's parts. ``keywords`` holds the argument of each, under its name in `KEYWORDS`.

    ``contradictions`` holds a second argument, where a keyword comes again with another.
    """

    comments: list[Line] = field(default_factory=list)
    option_lines: list[Line] = field(default_factory=list)
    keywords: dict[str, Line] = field(default_factory=dict)
    contradictions: dict[str, Line] = field(default_factory=dict)
    network: Section = _EMPTY
    noise: Section = _EMPTY


class _Mark(NamedTuple):
    """A line that begins with # or [, and all that follows it up to the next such line."""

    number: int
    text: bytes
    below: bytes


def split_file(source: Source, ports: int | None, *, is_overruled: bool) -> Structure:
    """``ports`` is the caller's count, and ``is_overruled`` says that it stated every option."""
    text, comments = _without_comments(source)
    structure = Structure(comments)
    spans = _marked_spans(text)
    if not spans:
        structure.network = Section(1, text)
        return structure

    first_mark, _ = spans[0]
    _keep_title(source, Section(1, text[:first_mark]), structure)
    blocks: dict[str, list[Section]] = {"Network Data": [], "Noise Data": []}
    unknown: list[Line] = []  # the keywords that are none of the format's
    state = "Network Data"  # the keyword that opened the part of the file that is being read
    for mark in _marks(text, spans):
        line = Line(mark.number, plain_characters(source.decode(mark.text)).strip(_PADDING))
        below = Section(mark.number, mark.below)
        keyword = read_keyword(line.text) if line.text.startswith("[") else None
        ends_information = keyword is not None and keyword.name == "End Information"
        if state == "Begin Information" and not ends_information:
            _keep_text(source, Section(mark.number, mark.text + mark.below), structure)
            continue
        if state == "End" and not (keyword and keyword.name == "End"):
            raise source.error("there is more after [End]; split the file", line.number)

        if keyword is None:
            structure.option_lines.append(line)
        elif keyword.name is None:
            unknown.append(Line(line.number, keyword.written[:40]))
        else:
            if keyword.is_slip:
                source.note(f"read [{keyword.written[:40]}] as [{keyword.name}]", line.number)
            argument = Line(line.number, keyword.argument)
            below = _keep_keyword(source, keyword.name, argument, below, structure, ports)
            state = _STATE_AFTER.get(keyword.name, state)

        if state == "Begin Information":
            _keep_text(source, below, structure)
        elif state == "End":
            _keep_title(source, below, structure)
        elif _CONTENT.search(below.text):
            blocks[state].append(below)
    if state == "Begin Information":
        raise source.error("[End Information] is missing; add it", structure.keywords[state].number)
    for line in unknown:
        _pass_over(source, line, structure, is_overruled=is_overruled)
    structure.network = _joined(blocks["Network Data"])
    structure.noise = _joined(blocks["Noise Data"])
    structure.comments.sort()
    return structure


def _without_comments(source: Source) -> tuple[bytes, list[Line]]:
    """The text with its lines in place, and the comments that were cut from them."""
    content = source.content
    view = memoryview(content)  # its slices copy nothing
    kept, comments = [], []
    number, position = 1, 0
    start = content.find(b"!")
    while start >= 0:
        stop = end_of_line(content, start)
        kept.append(view[position:start])
        number += content.count(b"\n", position, start)
        comments.append(Line(number, source.decode(content[start + 1 : stop]).strip()))
        position = stop
        start = content.find(b"!", position)
    if not comments:
        return content, comments
    return b"".join([*kept, view[position:]]), comments


def _marked_spans(text: bytes) -> list[tuple[int, int]]:
    """The start and end of each line that begins with # or [."""
    spans = []
    for sign in (b"#", b"["):
        at = text.find(sign)
        while at >= 0:
            start = text.rfind(b"\n", 0, at) + 1
            stop = end_of_line(text, at)
            if _INDENT.fullmatch(text, start, at):
                spans.append((start, stop))
            at = text.find(sign, stop)
    return sorted(spans)


def _marks(text: bytes, spans: list[tuple[int, int]]) -> Iterator[_Mark]:
    next_starts = [start for start, _ in spans[1:]] + [len(text)]
    number, counted_to = 1, 0
    for (start, stop), next_start in zip(spans, next_starts, strict=True):
        number += text.count(b"\n", counted_to, start)
        counted_to = start
        yield _Mark(number, text[start:stop], text[stop:next_start])


def _pass_over(source: Source, line: Line, structure: Structure, *, is_overruled: bool) -> None:
    """An unknown keyword may change what the numbers mean, so only the caller can dismiss it."""
    name = line.text
    if re.search("(?i)sparse|binary", name):
        raise source.error(
            f"[{name}] marks a sparse or a binary file, which cannot be read; export it as text "
            "with full matrices",
            line.number,
        )
    if not is_overruled:
        hint = suggest(name, KEYWORDS)
        if not hint.endswith("?"):
            hint = "it may change what the numbers mean."
        raise source.error(
            f"unknown keyword [{name}]; {hint} Correct it, or to "
            f'pass over it, state every option, as in options="{_stated_options(structure)}"',
            line.number,
        )
    source.note(f"passed over the unknown keyword [{name}]", line.number)


def _stated_options(structure: Structure) -> str:
    fields = Fields()
    for line in reversed(structure.option_lines):
        fields |= scan_options(line.text).fields
    if references := structure.keywords.get("Reference"):
        fields |= scan_options(f"R {references.text}").fields
    return example_options(fields, FIELDS)


def _keep_keyword(
    source: Source, name: str, line: Line, below: Section, structure: Structure, ports: int | None
) -> Section:
    """Note the argument that ``line`` holds. The result is what lies below and is no part of it."""
    argument = line.text
    if name in ("Reference", "Mixed-Mode Order"):
        argument, below = _continued(source, argument, below, _port_count(source, structure, ports))
    elif name in _SECTIONS and argument.strip():
        below = Section(line.number, argument.encode() + below.text)
    elif name not in _STATE_AFTER and not argument.strip(_PADDING):
        argument, below = _on_the_next_line(source, below)
    found = Line(line.number, argument.strip(_PADDING))
    first = structure.keywords.setdefault(name, found)
    if first is found or "Information" in name:
        return below
    if name in _SECTIONS and name != "End":
        raise source.error(f"[{name}] appears twice, as if in two files; split it", line.number)
    if first.text.lower() == found.text.lower():
        source.note(f"[{name}] appears twice, with the same value", line.number)
    else:
        structure.contradictions[name] = found
    return below


def _on_the_next_line(source: Source, below: Section) -> tuple[str, Section]:
    """An argument of one word that stands below its keyword."""
    match = _LONE_WORD.match(below.text)
    if not match:
        return "", below
    rest = Section(below.first_line + match[0].count(b"\n"), below.text[match.end() :])
    return source.decode(match[1]), rest


def _lines(source: Source, section: Section) -> Iterator[Line]:
    for k, text in enumerate(source.decode(section.text).split("\n")):
        if text.strip(_PADDING + "\xa0"):
            yield Line(section.first_line + k, text.strip())


def _keep_text(source: Source, section: Section, structure: Structure) -> None:
    structure.comments.extend(_lines(source, section))


def _keep_title(source: Source, section: Section, structure: Structure) -> None:
    """Keep text that lies outside the data as comments. Numbers there would be lost data."""
    for line in _lines(source, section):
        has_three_words = len(re.split(r"[\s;,]+", line.text, maxsplit=3)) >= 3
        if has_three_words and is_numeric_row(line.text):
            where = "above the option line" if section.first_line == 1 else "after [End]"
            raise source.error(f"there are numbers {where}; move or remove them", line.number)
        source.note(f"took the text {line.text[:60]!r} for a comment", line.number)
        structure.comments.append(line)


def _port_count(source: Source, structure: Structure, given: int | None) -> float:
    """As far as it is known yet."""
    line = structure.keywords.get("Number of Ports")
    if line is None:
        return given or ports_in_name(source.name) or math.inf
    declared = re.match("[0-9]{1,9}", line.text)
    return given or (int(declared[0]) if declared else math.inf)


def _continued(source: Source, argument: str, below: Section, needed: float) -> tuple[str, Section]:
    """Read on into the lines below a keyword, until it has a word for each port."""
    words = argument.replace(";", " ").split()
    position, number = 0, below.first_line
    while len(words) < needed and position < len(below.text):
        stop = end_of_line(below.text, position + 1)
        more = source.decode(below.text[position:stop]).replace(";", " ").split()
        if words and len(words) + len(more) > needed:
            break  # the list is short, and this is a row of data
        words += more
        position, number = stop, number + 1
    return " ".join(words), Section(number, below.text[position:])


def _joined(sections: list[Section]) -> Section:
    """One section, with empty lines standing where keywords were, so line numbers hold."""
    if len(sections) < 2:
        return sections[0] if sections else _EMPTY
    parts, number = [], sections[0].first_line
    for section in sections:
        parts += [b"\n" * (section.first_line - number), section.text]
        number = section.first_line + section.text.count(b"\n")
    return Section(sections[0].first_line, b"".join(parts))
