"""Finding a table's headings in a file that has no option line."""

from __future__ import annotations

import re
from itertools import zip_longest
from typing import NamedTuple

from sfg.touchstone.text.cells import cells, delimiter_of, names_columns
from sfg.touchstone.text.numbers import is_number, is_numeric_row
from sfg.touchstone.text.options import is_option_line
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


def find_table(source: Source) -> Table | None:
    """The file's headings, if it has them and no option line that makes it a Touchstone file."""
    content, position = source.content, 0
    lines: list[Line] = []
    starts = [0]
    heading_at = None
    for number in range(1, _LINES_ABOVE_DATA):
        stop = content.find(b"\n", position)
        if stop < 0:
            break
        line = source.decode(content[position : min(stop, position + _LONGEST_LINE)])
        position = stop + 1
        bare = line.strip().lstrip('"').partition("!")[0]
        if bare[:9].lower() == "[version]" or is_option_line(bare[:200]):
            return None
        if bare and is_numeric_row(bare):
            break
        if bare and names_columns(cells(line.strip())):
            heading_at = len(lines)
        lines.append(Line(number, line.strip(" ")))  # a tab may stand for an empty cell
        starts.append(position)
    if heading_at is None:
        return None

    number, line = lines[heading_at]
    headings, delimiter = cells(line.strip()), delimiter_of(line.strip())
    comments = lines[:heading_at]
    if comments and _is_row_of_units(above := cells(comments[-1].text), len(headings)):
        headings = _joined(headings, above)
        comments.pop()
    first_row = number + 1
    for below in lines[heading_at + 1 :]:
        row = cells(below.text)
        if not below.text.startswith("!") and any(map(is_number, row)):
            break
        if _continues_headings(source, below, row, len(headings), delimiter):
            headings = _joined(headings, row)
        elif re.search(r"\w", below.text):
            comments.append(below)
        first_row += 1
    kept = [Line(at, text.strip().lstrip("!#% ")) for at, text in comments if text.strip(',;" \t')]
    beside = [line for line in comments if line.number >= number - _LINES_OF_A_HEADING]
    rows = content[starts[first_row - 1] :]
    return Table(headings, delimiter, number, kept, first_row, rows, beside)


def _is_row_of_units(row: list[str], width: int) -> bool:
    if len(row) != width:
        return False
    kinds = {word.kind for cell in row for word in tokens(cell[:_LONGEST_REMARK])}
    return bool(kinds) and kinds <= FORM_KINDS | {"hertz"}


def _continues_headings(
    source: Source, line: Line, row: list[str], width: int, delimiter: str
) -> bool:
    """Whether a line between the headings and the numbers says more about each column."""
    if line.text.startswith("!") or not re.search(r"[^-=_#\s,;\"]", line.text):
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
    # A lone dash under a heading says that it has no unit.
    pairs = zip_longest(headings, more, fillvalue="")
    return [f"{heading} {unit if unit.strip('-') else ''}".strip() for heading, unit in pairs]
