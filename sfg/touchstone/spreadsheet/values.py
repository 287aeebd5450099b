"""Cells that hold more than a number: a unit, as in "1 GHz", or two numbers, as in "0.3 / 26"."""

from __future__ import annotations

import csv
import io
import re
from contextlib import suppress
from typing import NamedTuple

from sfg.basics.errors import SfgError
from sfg.basics.parser import read_quantity
from sfg.touchstone.spreadsheet.blocks import has_words
from sfg.touchstone.spreadsheet.headings import read_heading
from sfg.touchstone.spreadsheet.table import Table
from sfg.touchstone.text.cells import row_cells
from sfg.touchstone.text.numbers import is_number, plain_characters
from sfg.touchstone.text.source import Source, end_of_line
from sfg.touchstone.text.vocabulary import FORM_KINDS

# What each form of an option line calls the two numbers of a pair.
PAIR_WORDS = {"ri": ("real", "imag"), "ma": ("linear", "deg"), "db": ("dB", "deg")}
PASS_A_FORM = 'options="RI", "MA" or "DB"'

_LONGEST_CELL = 200  # characters
_UNSIGNED = r"(?:[0-9][0-9.,]*|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?"
_NUMBER = rf"[-+]?{_UNSIGNED}"
_WITH_UNIT = re.compile(rf"({_NUMBER}) ?([^\W\d_]+|°|%)")
_PAIR = re.compile(rf"(?P<first>{_NUMBER}) ?[/∠] ?(?P<second>{_NUMBER})°?")
_COMPLEX = re.compile(
    rf"\(?(?P<real>{_NUMBER}) ?(?P<sign>[-+]) ?"
    rf"(?:[ij] ?(?P<after>{_UNSIGNED})|(?P<before>{_UNSIGNED}) ?[ij])\)?"
)
_TWO_FORMS = re.compile(  # Real-Imag, Mag/Deg or dB-Angle
    r"(?<![a-z])(re(?:al)?|(?:log ?|lin ?)?mag(?:nitude)?|lin(?:ear)?|db) ?[-/] ?"
    r"(im(?:ag(?:inary)?)?|deg(?:rees)?|rad(?:ians)?|ang(?:le)?|phase)(?![a-z])",
    re.IGNORECASE,
)


class PlainTable(NamedTuple):
    """A table with one bare number in each cell, and whether the caller's form was needed for that.

    ``hertz`` has the unit of each frequency that had its own, by column and by line.
    """

    table: Table
    hertz: dict[int, dict[int, float]]
    has_used_form: bool


def with_plain_cells(source: Source, table: Table, form: str | None) -> PlainTable:
    """``form`` is the caller's, and says what a pair of numbers is where its heading does not."""
    first_line = table.rows[: end_of_line(table.rows, 0)].decode(errors="replace")
    first_row = row_cells(plain_characters(first_line), table.delimiter)
    splitter = _Splitter(source, table, form)
    if not has_words(table.rows):
        return splitter.over_two_columns(first_row)

    lines = source.decode(table.rows).split("\n")
    rows = {}
    for number, line in enumerate(lines, start=table.first_row):
        row = row_cells(plain_characters(line), table.delimiter)
        if len(row) >= len(table.headings) and not any(row[len(table.headings) :]):
            rows[number] = row[: len(table.headings)]
    columns = [dict(zip(rows, cells, strict=True)) for cells in zip(*rows.values(), strict=True)]
    changes = [splitter.take(k, column) for k, column in enumerate(columns)]
    if not any(changes):
        return splitter.over_two_columns(first_row)

    text = io.StringIO()
    writer = csv.writer(text, delimiter=";", lineterminator="\n")
    for number, line in enumerate(lines, start=table.first_row):
        if number in rows:
            writer.writerow(column[number] for column in splitter.columns)
        else:
            text.write(line + "\n")  # to be refused later, if it is a damaged row
    plain = table._replace(
        headings=splitter.headings,
        variables=tuple(splitter.variables),
        delimiter=";",
        rows=text.getvalue().encode(),
    )
    return PlainTable(plain, splitter.hertz, splitter.has_used_form)


class _Splitter:
    """Collects the plain columns, each of which has its cells by line."""

    def __init__(self, source: Source, table: Table, form: str | None) -> None:
        self.source, self.table, self.form = source, table, form
        self.headings: list[str] = []
        self.columns: list[dict[int, str]] = []
        self.variables: list[int] = []
        self.hertz: dict[int, dict[int, float]] = {}
        self.has_used_form = False

    def take(self, k: int, column: dict[int, str]) -> bool:
        """Add a column, as one or as two. The result says whether it had to be changed."""
        text = self.table.headings[k]
        heading = read_heading(text)
        is_short = all(len(cell) < _LONGEST_CELL for cell in column.values())
        if k in self.table.variables:
            self.variables.append(len(self.headings))
        elif is_short and heading.form == "frequency":
            return self._take_frequencies(text, column)
        elif is_short and (heading.entry or heading.kinds & FORM_KINDS):
            return self._take_pairs(text, column) or self._take_values(text, column)
        self._add(text, column)
        return False

    def over_two_columns(self, first_row: list[str]) -> PlainTable:
        """The table as it is, but for any heading that stands over both numbers of an entry."""
        texts = self.table.headings
        width = len(first_row) - (first_row[-1:] == [""])
        paired = [k for k, text in enumerate(texts) if _may_head_a_pair(text)]
        # The second number has no heading at all, an empty one, or the same again.
        seconds = set()
        if width != len(texts) + len(paired):
            padded = [*texts, ""][:width]
            seconds = {k + 1 for k in paired if padded[k + 1 : k + 2] in ([""], [texts[k]])}
            paired = [k for k in paired if k + 1 in seconds or _TWO_FORMS.search(texts[k])]
        headings: list[str] = []
        for k, text in enumerate(texts):
            if k not in seconds:
                headings += self._two_headings(text) if k in paired else [text]
        return PlainTable(self.table._replace(headings=headings), {}, self.has_used_form)

    def _add(self, heading: str, column: dict[int, str]) -> None:
        self.headings.append(heading)
        self.columns.append(column)

    def _take_frequencies(self, text: str, column: dict[int, str]) -> bool:
        numbers, units = dict(column), {}
        sizes: dict[str, float] = {}
        for line, cell in column.items():
            match = _WITH_UNIT.fullmatch(cell)
            if not match or match[2] == "mHz":  # which is seldom meant, so it is left to be refused
                continue
            with suppress(SfgError):
                if match[2] not in sizes:
                    sizes[match[2]] = read_quantity(f"1 {match[2]}", "Hz").real
                numbers[line], units[line] = match[1], sizes[match[2]]
        if units:
            self.hertz[len(self.headings)] = units
        self._add(text, numbers)
        return bool(units)

    def _take_values(self, text: str, column: dict[int, str]) -> bool:
        """A unit that every cell has goes into the heading, which must then make sense with it."""
        matches = {line: _WITH_UNIT.fullmatch(cell) for line, cell in column.items() if cell}
        units = {match[2] if match else "" for match in matches.values()}
        if len(units) != 1 or "" in units:
            self._add(text, column)
            return False
        numbers = {line: match[1] for line, match in matches.items() if match}
        self._add(f"{text} ({units.pop()})", column | numbers)
        return True

    def _take_pairs(self, text: str, column: dict[int, str]) -> bool:
        if any(map(_COMPLEX.fullmatch, column.values())):
            bare = _TWO_FORMS.sub("", text)
            headings = [_with_form(bare, word) for word in PAIR_WORDS["ri"]]
            pairs = {line: _real_and_imaginary(cell) for line, cell in column.items()}
        elif any(map(_PAIR.fullmatch, column.values())):
            headings = self._two_headings(text)
            pairs = {line: _two_numbers(cell) for line, cell in column.items()}
        else:
            return False
        for half, heading in enumerate(headings):
            self._add(heading, {line: pair[half] for line, pair in pairs.items()})
        return True

    def _two_headings(self, text: str) -> list[str]:
        if _TWO_FORMS.search(text):
            return [_TWO_FORMS.sub(r"\1", text), _TWO_FORMS.sub(r"\2", text)]
        if not read_heading(text).place:  # both halves will be skipped
            return [text, text]
        if self.form is None:
            raise self.source.error(
                f"{text[:60]!r} heads pairs of numbers, and does not name their form; "
                f"pass {PASS_A_FORM}",
                self.table.line,
            )
        self.has_used_form = True
        return [_with_form(text, word) for word in PAIR_WORDS[self.form]]


def _may_head_a_pair(text: str) -> bool:
    heading = read_heading(text)
    is_bare = heading.form is None and not heading.problem
    return bool(heading.place and is_bare) or bool(_TWO_FORMS.search(text))


def _with_form(text: str, word: str) -> str:
    """The word goes in front, since a title may end the heading."""
    return f"{word} {text.strip()}"


def _real_and_imaginary(cell: str) -> tuple[str, str]:
    if match := _COMPLEX.fullmatch(cell):
        return match["real"], match["sign"] + (match["after"] or match["before"])
    return cell, "0" if is_number(cell) else ""


def _two_numbers(cell: str) -> tuple[str, str]:
    match = _PAIR.fullmatch(cell)
    return (match["first"], match["second"]) if match else (cell, "")
