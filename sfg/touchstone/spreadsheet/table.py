"""Finding a table's headings in a file that has no option line."""

from __future__ import annotations

import re
from itertools import zip_longest
from typing import NamedTuple

from sfg.touchstone.spreadsheet import blocks, makers
from sfg.touchstone.spreadsheet.blocks import Block
from sfg.touchstone.text.cells import FREQUENCY, cells, delimiter_of, names_columns, names_entry
from sfg.touchstone.text.numbers import is_number, is_numeric_row
from sfg.touchstone.text.options import ENOUGH_TO_JUDGE, is_option_line
from sfg.touchstone.text.source import Line, Source, end_of_line
from sfg.touchstone.text.vocabulary import FORM_KINDS, tokens

_LINES_ABOVE_DATA = 200
_LINES_OF_A_HEADING = 2  # above the one that names the columns
_ADS_HEAD = 2000  # bytes; an ADS list starts within these
_LONGEST_LINE = 10_000_000  # bytes
_LONGEST_REMARK = 1000  # characters
_FACTOR = re.compile(r"[x×*^/] ?[0-9]|[0-9][eE][-+]?[0-9]|thousand|milli")


class Table(NamedTuple):
    """A table's headings, the line they are on, its other text, and its rows.

    ``beside`` holds the comments just above and below the headings, with their empty cells.
    ``variables`` are the columns that a simulator swept. A file's first table holds its
    ``further`` ones, and its comments are ``inherited`` by them.
    """

    headings: list[str]
    delimiter: str
    line: int
    comments: list[Line]
    first_row: int
    rows: bytes
    beside: list[Line]
    variables: tuple[int, ...] = ()
    channel: int | None = None
    inherited: tuple[Line, ...] = ()
    further: tuple[Table, ...] = ()


class _Top(NamedTuple):
    """The lines above the numbers. ``starts`` has the offset of each, and of the one after them."""

    lines: list[Line]
    starts: list[int]
    heading: Line | None  # the last that names a frequency and an entry
    first_row: str


def find_table(source: Source) -> Table | None:
    """The file's headings, if it has them and no option line that makes it a Touchstone file."""
    whole = Block(source.content, 1)
    if makers.ADS_MARK.search(whole.text, 0, _ADS_HEAD) and makers.ADS_LIST.search(whole.text):
        first, *further = _ads_lists(source, whole)
        return first._replace(further=tuple(further))
    top = _top_of(source, whole)
    if top is None:
        return None
    table = _table(source, whole, top)
    if table is None:
        return None
    is_in_channels = any(blocks.BEGIN.match(line.text) for line in top.lines)
    first, *further = _channels(source) if is_in_channels else _one_below_another(source, table)
    return first._replace(further=tuple(further))


def _ads_lists(source: Source, whole: Block) -> list[Table]:
    found = list(makers.ADS_LIST.finditer(whole.text))
    preamble, *pieces = whole.cut([match.start() for match in found])
    tables = []
    for match, piece in zip(found, pieces, strict=True):
        header = makers.ads_list(source.decode(match[0]), piece.first_line)
        _, rows = piece.cut([len(match[0])])
        tables.append(_with_header(header, _lines(source, preamble), rows))
    return tables


def _channels(source: Source) -> list[Table]:
    preamble, pieces = blocks.channels(source)
    shared = _comments(_lines(source, preamble))
    tables = [_required_table(source, piece) for piece in pieces]
    return [table._replace(comments=shared + table.comments) for table in tables]


def _lines(source: Source, block: Block) -> list[Line]:
    texts = source.decode(block.text).split("\n")
    return [Line(number, text) for number, text in enumerate(texts, start=block.first_line)]


def _one_below_another(source: Source, first: Table) -> list[Table]:
    rows, *pieces = blocks.at_further_headings(Block(first.rows, first.first_row))
    further = [_required_table(source, piece) for piece in pieces]
    inherited = tuple(first.comments)
    return [first._replace(rows=rows.text), *(one._replace(inherited=inherited) for one in further)]


def _required_table(source: Source, block: Block) -> Table:
    top = _top_of(source, block)
    table = _table(source, block, top) if top else None
    if table is None:
        raise source.error(
            "the block that starts here has no headings like Freq(Hz),S11(dB),S11(deg)",
            block.first_line,
        )
    return table._replace(channel=block.channel)


def _top_of(source: Source, block: Block) -> _Top | None:
    """None if a line above the numbers marks the file as Touchstone."""
    content = block.text
    lines: list[Line] = []
    starts, heading, first_row = [0], None, ""
    for number in range(block.first_line, block.first_line + _LINES_ABOVE_DATA):
        start = starts[-1]
        if start >= len(content):
            break
        stop = end_of_line(content, start)
        text = source.decode(content[start : min(stop, start + _LONGEST_LINE)])
        bare, _, _ = text.strip().lstrip('"').partition("!")
        beginning = bare[:ENOUGH_TO_JUDGE]
        if beginning.lower().startswith("[version]") or is_option_line(beginning):
            return None
        if bare and (blocks.is_row(text) if heading else is_numeric_row(bare)):
            first_row = text
            break
        line = Line(number, text.strip(" "))  # a tab may stand for an empty cell
        if bare and names_columns(cells(text.strip())):
            heading = line
        lines.append(line)
        starts.append(stop + 1)
    return _Top(lines, starts, heading, first_row)


def _table(source: Source, block: Block, top: _Top) -> Table | None:
    if header := makers.from_comments(top.lines, top.first_row):
        spent = (header.line, *header.spent)
        others = [line for line in top.lines if line.number not in spent]
        rows = Block(block.text[top.starts[-1] :], block.first_line + len(top.lines))
        return _with_header(header, others, rows)
    heading = top.heading or _other_heading(top)
    if heading is None:
        return None
    text, above = heading.text.strip(), heading.number - block.first_line
    headings, delimiter = cells(text), delimiter_of(text)
    comments = top.lines[:above]
    if comments and _is_row_of_units(cells(comments[-1].text), len(headings)):
        headings = _joined(headings, cells(comments.pop().text))
    elif comments and _is_row_of_entries(cells(comments[-1].text), headings):
        headings = _joined(cells(comments.pop().text), headings)
    taken = above + 1
    for below in top.lines[taken:]:
        row = cells(below.text)
        has_numbers = not below.text.startswith("!") and any(map(is_number, row))
        if has_numbers or _is_end(below):
            break
        if _continues_headings(source, below, row, len(headings), delimiter):
            headings = _joined(headings, row)
        elif re.search(r"\w", below.text):
            comments.append(below)
        taken += 1
    header = makers.completed(makers.Header(headings, delimiter, heading.number))
    rows = Block(block.text[top.starts[taken] :], block.first_line + taken)
    beside = [line for line in comments if line.number >= heading.number - _LINES_OF_A_HEADING]
    return _with_header(header, comments, rows)._replace(beside=beside)


def _other_heading(top: _Top) -> Line | None:
    """Headings that lack the frequency or an entry. They are read to say what the table is."""
    for line in reversed(top.lines[-_LINES_OF_A_HEADING:]):
        text = line.text.strip()
        if text.lstrip('"').startswith(("!", "#", "%", "[")) or delimiter_of(text) == " ":
            continue
        row = cells(text)
        is_named = any(FREQUENCY.search(cell) or names_entry(cell) for cell in row)
        is_plain = not any(map(is_number, row)) and not _is_row_of_units(row, len(row))
        if is_named and is_plain and len(row) > 1 and top.first_row:
            return line
    return None


def _is_end(line: Line) -> bool:
    return line.text.strip('",; \t') == "END"


def _with_header(header: makers.Header, above: list[Line], rows: Block) -> Table:
    return Table(
        headings=header.headings,
        delimiter=header.delimiter,
        line=header.line,
        comments=_comments(above),
        first_row=rows.first_line,
        rows=rows.text,
        beside=[],
        variables=header.variables,
    )


def _comments(lines: list[Line]) -> list[Line]:
    kept = [line for line in lines if line.text.strip(',;" \t') not in ("", "BEGIN", "END")]
    return [Line(line.number, line.text.strip().lstrip("!#% ")) for line in kept]


def _is_row_of_units(row: list[str], width: int) -> bool:
    if len(row) != width:
        return False
    kinds = {word.kind for cell in row for word in tokens(cell[:_LONGEST_REMARK])}
    return bool(kinds) and kinds <= FORM_KINDS | {"hertz"}


def _is_row_of_entries(row: list[str], headings: list[str]) -> bool:
    """Whether a row such as ",S11,,S21," names the entries of headings that have only forms."""
    named = [k for k, cell in enumerate(row) if cell]
    if not named or len(row) > len(headings) or any(map(names_entry, headings)):
        return False
    # A name over the second column of a pair would be joined to the first of the next.
    starts_with_the_values = named[0] == 1 and bool(FREQUENCY.search(headings[0]))
    return starts_with_the_values and all(names_entry(row[k]) for k in named)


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
