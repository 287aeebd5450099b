"""The layout of an MDIF file: blocks from BEGIN to END, each below its VAR lines."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from sfg.basics.errors import listing
from sfg.touchstone.sets.choosing import check_count
from sfg.touchstone.sets.variables import Variables, read_lone_m, read_value
from sfg.touchstone.text.numbers import is_numeric_row
from sfg.touchstone.text.options import is_option_line
from sfg.touchstone.text.source import Line, Source, end_of_line

_STATEMENT = re.compile(rb"\n[ \t]*(?:[%#]|(?:begin|end|var)\b)", re.IGNORECASE)
_COMMENT_IN_ROWS = re.compile(rb"![^\n]*|(?<=\n)[ \t]*REM\b[^\n]*", re.IGNORECASE)
_COMMENT = re.compile(r"(?:!|REM\b)(?P<text>.*)", re.IGNORECASE)
_BEFORE_COMMENT = re.compile(r'(?:[^!"]+|"[^"]*"|")*')
_KEYWORD = re.compile(r"(?P<word>begin|end|var)\b\s*(?P<rest>.*)", re.IGNORECASE)
_ASSIGNMENT = re.compile(r"(?P<name>[^=]*)=(?P<value>.*)")
_TYPED = re.compile(r"(?P<name>.+)\((?P<type>[0-8]|int|integer|real|double|string)\)", re.I)
_OF_LENGTH = re.compile(r"len|dist|cable|^l$", re.IGNORECASE)  # whose m may be metres
_ATTRIBUTE = re.compile(r"#\s*(?![Rr]\s*=)[\w.]+\s*(?:\(\w+\))?\s*=")
_BLOCKS_FOR_A_NETWORK = 10  # its S-parameters, its noise, and a few on compression
# The blocks of one device, which share the VAR lines above the first.
_OF_ONE_DEVICE = re.compile(r"ACDATA|NDATA|GCOMP[0-9]|IMTDATA", re.IGNORECASE)
_USUAL_HEADINGS = {
    ("ACDATA", 3): "F n11x n11y",
    ("ACDATA", 9): "F n11x n11y n21x n21y n12x n12y n22x n22y",
    ("NDATA", 5): "F nfmin n11x n11y rn",
}


@dataclass
class Table:
    """A heading, which starts with %, and the rows below it."""

    line: int
    heading: str
    first_row: int = 0
    rows: bytes = b""


@dataclass
class Block:
    title: str
    line: int
    variables: Variables
    comments: list[Line]
    option_line: Line | None
    tables: list[Table] = field(default_factory=list)


def split_blocks(source: Source) -> list[Block]:
    reader = _Reader(source)
    for line in reader.lines():
        reader.take(line)
    return reader.finished()


class _Reader:
    """Takes the lines one by one, except for rows of numbers, which it takes in a piece."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.start = self.end = 0  # of the present line, in bytes
        self.number = 0
        self.blocks: list[Block] = []
        self.block: Block | None = None  # the one that is open
        # What stands outside the blocks, and waits for the next one.
        self.variables: Variables = {}
        self.comments: list[Line] = []
        self.option_line: Line | None = None

    def lines(self) -> Iterator[Line]:
        content = self.source.content
        while self.start < len(content):
            self.end = end_of_line(content, self.start)
            self.number += 1
            text = self.source.decode(content[self.start : self.end]).strip()
            if text:
                yield Line(self.number, text)
            self.start = self.end + 1

    def take(self, line: Line) -> None:
        if comment := _COMMENT.match(line.text):
            self.keep_comment(Line(line.number, comment["text"].strip()))
            return
        statement = _BEFORE_COMMENT.findall(line.text)[0].strip()
        line = Line(line.number, statement)
        if keyword := _KEYWORD.match(statement):
            actions = {"begin": self.begin, "end": self.close, "var": self.assign}
            actions[keyword["word"].lower()](Line(line.number, keyword["rest"]))
        elif statement.startswith("#"):
            self.take_options(line)
        elif self.block is not None:
            self.take_table(self.block, line)
        elif statement.startswith("%") or is_numeric_row(statement):
            raise self.source.error("data outside a block; BEGIN is missing", line.number)
        elif statement.strip(',;"'):
            self.source.note(f"skipped the text {statement[:60]!r}", line.number)

    def keep_comment(self, line: Line) -> None:
        if re.search(r"\w", line.text):
            (self.comments if self.block is None else self.block.comments).append(line)

    def assign(self, line: Line) -> None:
        found = _ASSIGNMENT.fullmatch(line.text)
        if not found or not found["name"].strip():
            raise self.source.error("a VAR line needs a name, = and a value", line.number)
        if self.block is not None and any(table.rows for table in self.block.tables):
            raise self.source.error("END is missing above this line", line.number)
        typed = _TYPED.fullmatch(found["name"].strip())
        name = (typed or found)["name"].strip()
        value = read_value(found["value"], name)
        kind = typed["type"].lower() if typed else ""
        if kind in ("2", "string") and isinstance(value, float):
            value = found["value"].strip()
        elif kind in ("1", "real", "double") and isinstance(value, str):
            value = value if _OF_LENGTH.search(name) else read_lone_m(value, "")
        if self.block is None and self.variables.get(name, value) != value:
            self.source.note(f"{name} is set again with no block between", line.number)
        (self.variables if self.block is None else self.block.variables)[name] = value

    def take_options(self, line: Line) -> None:
        if _ATTRIBUTE.match(line.text):
            self.assign(Line(line.number, line.text[1:]))
        elif not is_option_line(re.sub(r"(?i)\b(?:AC|FC)\b", "", line.text)):
            self.keep_comment(Line(line.number, line.text[1:].strip()))
        elif self.block is None:
            self.option_line = line
        else:
            earlier = self.block.option_line
            is_own = earlier is not None and earlier.number > self.block.line
            if earlier and is_own and earlier.text.lower().split() != line.text.lower().split():
                raise self.source.error("a second, different option line in a block", line.number)
            self.block.option_line = line

    def begin(self, line: Line) -> None:
        if self.block is not None:
            raise self.source.error("END is missing above this line", line.number)
        check_count(self.source.name, len(self.blocks) // _BLOCKS_FOR_A_NETWORK)
        variables = self.kept_variables(line) | self.variables
        self.block = Block(line.text, line.number, variables, self.comments, self.option_line)
        self.blocks.append(self.block)
        self.variables, self.comments = {}, []

    def kept_variables(self, line: Line) -> Variables:
        """Those of the block above that still hold. A simulator's other results have their own."""
        if not self.blocks:
            return {}
        above, title = self.blocks[-1], line.text
        is_one_device = _OF_ONE_DEVICE.fullmatch(title) and _OF_ONE_DEVICE.fullmatch(above.title)
        is_same_sweep = is_one_device or title == above.title
        if not is_same_sweep or not self.variables.keys() <= above.variables.keys():
            return {}
        kept = [name for name in above.variables if name not in self.variables]
        if kept and self.variables:
            self.source.note(f"where a block has no VAR for {listing(kept)}, the last one holds")
        return above.variables

    def close(self, line: Line) -> None:
        if self.block is None:
            raise self.source.error("END without BEGIN", line.number)
        self.block = None

    def take_table(self, block: Block, line: Line) -> None:
        """A heading may run over several lines, with or without a % on each."""
        table = block.tables[-1] if block.tables else None
        if line.text.startswith("%"):
            if table is None or table.rows:
                table = Table(line.number, "")
                block.tables.append(table)
            table.heading += " " + line.text[1:]
        elif table is None:
            block.tables.append(Table(line.number, self.usual_heading(block, line)))
            self.take_rows(block, block.tables[-1])
        elif not table.rows and line.text[0].isalpha() and not is_numeric_row(line.text):
            table.heading += " " + line.text
        else:
            self.take_rows(block, table)

    def usual_heading(self, block: Block, row: Line) -> str:
        """For rows that have none, and are as long as those of a Touchstone file."""
        if block.title.upper() == "IMTDATA":  # a mixer's table needs none, and is dropped
            return ""
        heading = _USUAL_HEADINGS.get((block.title.upper(), len(row.text.split())))
        if heading is None or not is_numeric_row(row.text):
            raise self.source.error(
                "a heading such as % F n11x n11y is missing above this line", row.number
            )
        self.source.note(f"a block has no heading, so % {heading} was assumed", row.number)
        return heading

    def take_rows(self, block: Block, table: Table) -> None:
        content = self.source.content
        statement = _STATEMENT.search(content, self.start)
        self.end = statement.start() if statement else len(content)
        rows = content[self.start : self.end]
        if b"!" in rows or b"rem" in rows.lower():
            rows = self.without_comments(block, rows)
        if table.rows:  # a remark after a # parted them
            table.rows += b"\n" * (self.number - table.first_row - table.rows.count(b"\n")) + rows
        else:
            table.first_row, table.rows = self.number, rows
        self.number += rows.count(b"\n")

    def without_comments(self, block: Block, rows: bytes) -> bytes:
        number, position = self.number, 0
        for comment in _COMMENT_IN_ROWS.finditer(rows):
            number += rows.count(b"\n", position, comment.start())
            position = comment.start()
            text = _COMMENT.sub(r"\g<text>", self.source.decode(comment[0]), count=1)
            block.comments.append(Line(number, text.strip()))
        return _COMMENT_IN_ROWS.sub(b"", rows)

    def finished(self) -> list[Block]:
        if self.block is not None:
            self.source.note("the last END is missing, so the file may be cut short")
        elif self.variables:
            self.source.note("its last VAR has no block, so the file may be cut short")
        for block in reversed(self.blocks):  # the last network takes the comments below it
            if block.variables != self.blocks[-1].variables:
                break
            block.comments += self.comments
            if block.title.upper() == "ACDATA":
                break
        return self.blocks
