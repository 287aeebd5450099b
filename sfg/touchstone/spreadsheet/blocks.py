"""Cutting a file into the blocks that each have headings of their own."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from sfg.touchstone.spreadsheet.makers import OWN_HEADINGS
from sfg.touchstone.text.cells import cells, names_columns
from sfg.touchstone.text.numbers import FAILED_CELL, is_number, is_numeric_row
from sfg.touchstone.text.source import Source, end_of_line

BEGIN = re.compile(r'"?BEGIN (?:CH(?P<channel>[0-9]{1,6})_DATA|\w+)[",; \t]*$')

_BEGIN = re.compile(b"\n" + BEGIN.pattern.encode(), re.MULTILINE)
_END = re.compile(rb'\n"?END[",; \t]*$', re.MULTILINE)
_WITH_A_FREQUENCY = re.compile(rb"req|REQ|timulus|TIMULUS|Hz|HZ")
_OF_NUMBERS = b'0123456789.,;+-eE" \t\n'
_VALUE = re.compile(r"\(?[-+]?\.?[0-9]")
_LONGEST_HEADING = 10_000_000  # bytes


class Block(NamedTuple):
    """Some lines of a file, the number of the first, and the analyser's channel if it is named."""

    text: bytes
    first_line: int
    channel: int | None = None

    def cut(self, offsets: list[int]) -> list[Block]:
        """The pieces before, between and after these starts of lines."""
        pieces, line = [], self.first_line
        for start, stop in pairwise([0, *offsets, len(self.text)]):
            pieces.append(Block(self.text[start:stop], line))
            line += self.text.count(b"\n", start, stop)
        return pieces


def has_words(rows: bytes) -> bool:
    """A quick test, which spares a plain block of numbers the slower ones."""
    return bool(rows.translate(None, _OF_NUMBERS))


def is_row(line: str) -> bool:
    """Whether a line below some headings is data, whose cells may have units or remarks."""
    bare = line.partition("!")[0]
    if is_numeric_row(bare):
        return True
    row = cells(bare) if _VALUE.match(bare.lstrip('" \t')) else []
    return len(list(filter(_VALUE.match, row))) > 1


def channels(source: Source) -> tuple[Block, list[Block]]:
    """What stands above the first "BEGIN CH1_DATA", and the lines below each such line."""
    marks = list(_BEGIN.finditer(b"\n" + source.content))
    preamble, *pieces = Block(source.content, 1).cut([mark.start() for mark in marks])
    blocks = []
    for mark, piece in zip(marks, pieces, strict=True):
        text = piece.text[len(mark[0]) :]
        if not _END.search(text):
            source.note("this block has no END, so the file may be cut short", piece.first_line)
        channel = int(mark["channel"]) if mark["channel"] else None
        blocks.append(Block(text, piece.first_line + 1, channel))
    return preamble, blocks


def at_further_headings(rows: Block) -> list[Block]:
    """The rows up to the next headings, and then each further table with the text above it."""
    if not has_words(rows.text):
        return [rows]
    offsets = []
    for previous, start in pairwise([0, *_further_headings(rows.text)]):
        top = _end_of_rows(rows.text, previous, start)
        if top > previous:
            offsets.append(top)
    return rows.cut(offsets)


def _further_headings(text: bytes) -> Iterator[int]:
    position = 0
    while found := _WITH_A_FREQUENCY.search(text, position):
        start = text.rfind(b"\n", 0, found.start()) + 1
        position = end_of_line(text, start)
        line = text[start : min(position, start + _LONGEST_HEADING)].decode(errors="replace")
        if OWN_HEADINGS.match(line):
            yield start
            continue
        if line.lstrip('" \t').startswith("!") or _VALUE.match(line.lstrip('" \t')):
            continue
        row = cells(line)
        if names_columns(row) and not any(map(is_number, row)):
            yield start


def _end_of_rows(text: bytes, floor: int, position: int) -> int:
    """Where the last row above ``position`` ends."""
    while position > floor:
        start = text.rfind(b"\n", 0, position - 1) + 1
        line = text[start:position].decode(errors="replace").strip()
        # A damaged row must stay with the rows, where it is noticed.
        if is_row(line) or _is_damaged_row(line):
            break
        position = start
    return position


def _is_damaged_row(line: str) -> bool:
    if line.startswith(("!", "#", "%")):
        return bool(re.match(FAILED_CELL, line))
    return bool(_VALUE.match(line)) or len(list(filter(is_number, cells(line)))) > 1
