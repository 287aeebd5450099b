"""Finding a table's headings in a file that has no option line."""

from __future__ import annotations

import re
from itertools import zip_longest
from typing import NamedTuple

from sfg.touchstone.text.cells import cells, delimiter_of, names_columns
from sfg.touchstone.text.numbers import is_number, is_numeric_row
from sfg.touchstone.text.options import ENOUGH_TO_JUDGE, is_option_line
from sfg.touchstone.text.source import Line, Source
from sfg.touchstone.text.vocabulary import FORM_KINDS, tokens

_LINES_ABOVE_DATA = 200
_LINES_OF_A_HEADING = 2  # above the one that names the columns
_LONGEST_LINE = 10_000_000  # bytes
_LONGEST_REMARK = 1000  # characters
_FACTOR = re.compile(r"[x×*^/] ?[0-9]|[0-9][eE][-+]?[0-9]|thousand|milli")


class Table(NamedTuple):
    """A table's headings, the line they are on, its other text, and its rows.

    ``beside`` holds the comments just above and below the headings, with their empty cells.
    """

    headings: list[str]
    delimiter: str
    line: int
    comments: list[Line]
    first_row: int
    rows: bytes
    beside: list[Line]


class _Top(NamedTuple):
    """The lines above the numbers. ``starts`` has the offset of each, and of the one after them."""

    lines: list[Line]
    starts: list[int]
    heading: Line  # the last that names a frequency and an entry


def find_table(source: Source) -> Table | None:
    """The file's headings, if it has them and no option line that makes it a Touchstone file."""
    top = _top_of_table(source)
    if top is None:
        return None
    number, text = top.heading.number, top.heading.text.strip()
    headings, delimiter = cells(text), delimiter_of(text)
    comments = top.lines[: number - 1]
    if comments:
        above = cells(comments[-1].text)
        if _is_row_of_units(above, len(headings)):
            headings = _joined(headings, above)
            comments.pop()
    first_row = number + 1
    for below in top.lines[number:]:
        row = cells(below.text)
        if not below.text.startswith("!") and any(map(is_number, row)):
            break
        if _continues_headings(source, below, row, len(headings), delimiter):
            headings = _joined(headings, row)
        elif re.search(r"\w", below.text):
            comments.append(below)
        first_row += 1
    filled = [line for line in comments if line.text.strip(',;" \t')]
    return Table(
        headings=headings,
        delimiter=delimiter,
        line=number,
        comments=[Line(line.number, line.text.strip().lstrip("!#% ")) for line in filled],
        first_row=first_row,
        rows=source.content[top.starts[first_row - 1] :],
        beside=[line for line in comments if line.number >= number - _LINES_OF_A_HEADING],
    )


def _top_of_table(source: Source) -> _Top | None:
    """None if no line above the numbers names the columns, or one marks the file as Touchstone."""
    content = source.content
    lines, starts, heading = [], [0], None
    for number in range(1, _LINES_ABOVE_DATA):
        start = starts[-1]
        stop = content.find(b"\n", start)
        if stop < 0:
            break
        text = source.decode(content[start : min(stop, start + _LONGEST_LINE)])
        bare, _, _ = text.strip().lstrip('"').partition("!")
        beginning = bare[:ENOUGH_TO_JUDGE]
        if beginning.lower().startswith("[version]") or is_option_line(beginning):
            return None
        if bare and is_numeric_row(bare):
            break
        line = Line(number, text.strip(" "))  # a tab may stand for an empty cell
        if bare and names_columns(cells(text.strip())):
            heading = line
        lines.append(line)
        starts.append(stop + 1)
    return None if heading is None else _Top(lines, starts, heading)


def _is_row_of_units(row: list[str], width: int) -> bool:
    if len(row) != width:
        return False
    kinds = {word.kind for cell in row for word in tokens(cell[:_LONGEST_REMARK])}
    return bool(kinds) and kinds <= FORM_KINDS | {"hertz"}


def _continues_headings(
    source: Source, line: Line, row: list[str], width: int, delimiter: str
) -> bool:
    """Whether a line between the headings and the numbers says more about each column."""
    is_a_rule = not re.search(r"[^-=_#\s,;\"]", line.text)
    if line.text.startswith("!") or is_a_rule:
        return _is_row_of_units(row, width)
    kinds = {word.kind for word in tokens(line.text[:_LONGEST_REMARK])}
    has_unit = bool(kinds & (FORM_KINDS | {"hertz"}) or _FACTOR.search(line.text))
    has_cells = len(row) == width if delimiter == " " else delimiter in line.text
    if has_cells and (has_unit or len(row) > 1):
        return True
    if has_unit:
        raise source.error(
            "this line has units, but not one for each column; put them in the headings",
            line.number,
        )
    source.note(f"took the text {line.text[:60]!r} for a comment", line.number)
    return False


def _joined(headings: list[str], more: list[str]) -> list[str]:
    joined = []
    for heading, addition in zip_longest(headings, more, fillvalue=""):
        if addition.strip("-"):  # a lone dash under a heading says that it has no unit
            heading = f"{heading} {addition}"
        joined.append(heading.strip())
    return joined
