"""Splitting a file into its comments, option line, keywords and blocks of data."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from sfg.basics.errors import suggest
from sfg.touchstone.text.numbers import is_numeric_row, plain_characters
from sfg.touchstone.text.source import Line, Source

_KEYWORDS = (
    "Version",
    "Number of Ports",
    "Two-Port Data Order",
    "Number of Frequencies",
    "Number of Noise Frequencies",
    "Reference",
    "Matrix Format",
    "Mixed-Mode Order",
    "Begin Information",
    "End Information",
    "Network Data",
    "Noise Data",
    "End",
)
_INDENT = re.compile(rb"(?:[ \t\"]|\xc2?\xa0){0,200}")
_CONTENT = re.compile(rb"[^\s,;\"]")


class Section(NamedTuple):
    first_line: int
    text: bytes


_EMPTY = Section(1, b"")


@dataclass
class Structure:
    comments: list[Line] = field(default_factory=list)
    option_lines: list[Line] = field(default_factory=list)
    keywords: dict[str, Line] = field(default_factory=dict)
    network: Section = _EMPTY
    noise: Section = _EMPTY


def _squeezed(keyword: str) -> str:
    return re.sub(r"[\s_,;-]", "", keyword).lower()


_BY_SPELLING = {_squeezed(keyword): keyword for keyword in _KEYWORDS}


def split_file(source: Source) -> Structure:
    structure = Structure()
    text = _without_comments(source, structure.comments)
    marks = list(_marked_lines(text))
    if not marks:
        structure.network = Section(1, text)
        return structure

    _keep_title(source, Section(1, text[: marks[0][0]]), structure)
    blocks: dict[str, list[Section]] = {"Network Data": [], "Noise Data": []}
    state, number, counted = "Network Data", 1, 0
    for (start, stop), (following, _) in zip(marks, [*marks[1:], (len(text), 0)], strict=True):
        number, counted = number + text.count(b"\n", counted, start), start
        line = Line(number, plain_characters(source.decode(text[start:stop])).strip(' \t",;'))
        below = Section(number, text[stop:following])
        name, _, argument = line.text[1:].partition("]")
        keyword = _BY_SPELLING.get(_squeezed(name)) if line.text[:1] == "[" else None
        if state == "Begin Information" and keyword != "End Information":
            _keep_text(source, Section(number, text[start:following]), structure)
            continue
        if state == "End":
            raise source.error("there is more after [End]; split the file", number)
        if line.text[:1] == "#":
            structure.option_lines.append(line)
        elif keyword is None:
            hint = suggest(name[:40], _KEYWORDS)
            raise source.error(f"unknown keyword [{name[:40]}]; {hint}", number)
        elif keyword in structure.keywords and "Information" not in keyword:
            raise source.error(f"[{keyword}] appears twice; keep one", number)
        else:
            if keyword in ("Reference", "Mixed-Mode Order"):
                argument, below = _continued(source, argument, below, structure)
            elif keyword in (*blocks, "End") and argument.strip():
                below = Section(number, argument.encode() + below.text)
            structure.keywords[keyword] = Line(number, argument.strip(' \t",;'))
            if keyword in (*blocks, "Begin Information", "End"):
                state = keyword
            elif keyword == "End Information":
                state = "Network Data"
        if state not in blocks:
            _keep_title(source, below, structure, quietly=state != "End")
        elif _CONTENT.search(below.text):
            blocks[state].append(below)
    if state == "Begin Information":
        raise source.error("[End Information] is missing", structure.keywords[state].number)
    structure.network, structure.noise = map(_joined, blocks.values())
    structure.comments.sort()
    return structure


def _without_comments(source: Source, comments: list[Line]) -> bytes:
    content = source.content
    kept, number, position = [], 1, 0
    while (start := content.find(b"!", position)) >= 0:
        stop = content.find(b"\n", start)
        stop = len(content) if stop < 0 else stop
        kept.append(memoryview(content)[position:start])
        number += content.count(b"\n", position, start)
        comments.append(Line(number, source.decode(content[start + 1 : stop]).strip()))
        position = stop
    return b"".join([*kept, memoryview(content)[position:]]) if kept else content


def _marked_lines(text: bytes) -> Iterator[tuple[int, int]]:
    """The start and end of each line that begins with # or [."""
    spans = []
    for mark in (b"#", b"["):
        stop = 0
        while (at := text.find(mark, stop)) >= 0:
            start = text.rfind(b"\n", 0, at) + 1
            stop = text.find(b"\n", at)
            stop = len(text) if stop < 0 else stop
            if _INDENT.fullmatch(text, start, at):
                spans.append((start, stop))
    yield from sorted(spans)


def _lines(source: Source, section: Section) -> Iterator[Line]:
    for k, text in enumerate(source.decode(section.text).split("\n")):
        if text.strip(' \t",;\xa0'):
            yield Line(section.first_line + k, text.strip())


def _keep_text(source: Source, section: Section, structure: Structure) -> None:
    structure.comments.extend(_lines(source, section))


def _keep_title(
    source: Source, section: Section, structure: Structure, *, quietly: bool = False
) -> None:
    """Keep text that lies outside the data as comments. Numbers there would be lost data."""
    for line in _lines(source, section):
        if not quietly:
            if is_numeric_row(line.text) and len(re.split(r"[\s;,]+", line.text, maxsplit=3)) > 2:
                where = "above the option line" if section.first_line == 1 else "after [End]"
                raise source.error(f"there are numbers {where}; move or remove them", line.number)
            source.note(f"took the text {line.text[:60]!r} for a comment", line.number)
        structure.comments.append(line)


def _continued(
    source: Source, argument: str, below: Section, structure: Structure
) -> tuple[str, Section]:
    """Read on into the lines below a keyword, until it has a word for each port."""
    declared = structure.keywords.get("Number of Ports", Line(0, "")).text
    needed = int(declared) if re.fullmatch("[0-9]{1,9}", declared) else float("inf")
    words = argument.replace(";", " ").split()
    position, number = 0, below.first_line
    while len(words) < needed and position < len(below.text):
        stop = below.text.find(b"\n", position + 1)
        stop = len(below.text) if stop < 0 else stop
        words += source.decode(below.text[position:stop]).replace(";", " ").split()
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
