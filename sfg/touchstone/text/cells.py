"""Splitting a line of headings into its cells."""

from __future__ import annotations

import csv
import re

from sfg.touchstone.text.numbers import plain_characters
from sfg.touchstone.text.vocabulary import ENTRY

# These two only find the line. What its headings mean is decided word by word, later.
FREQUENCY = re.compile(r"fr[eé]q|stimulus|^f(?![a-z])|^f?[kmgt]?hz$", re.IGNORECASE)
_ENTRY = re.compile(ENTRY, re.IGNORECASE)
# The comma in S(2,1) does not end a cell, so another character holds its place meanwhile.
_INNER_COMMA = re.compile(r"([(\[]\d{1,4} ?),( ?\d{1,4}[)\]])")
_HELD_COMMA = "\x01"


def cells(line: str) -> list[str]:
    """The cells of a line of headings, which may start with a comment mark."""
    line = _INNER_COMMA.sub(rf"\1{_HELD_COMMA}\2", plain_characters(line).lstrip("!#% "))
    delimiter = delimiter_of(line)
    if delimiter == " ":
        # Quotes hold a cell together, and a unit in brackets belongs to the word before it.
        words = re.findall(r'"[^"]*"|\S+(?:(?<![)\]]) [(\[]\S*)?', line)
        return [word.strip('"').replace(_HELD_COMMA, ",") for word in words]
    try:
        found = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []
    found = [cell.strip().replace(_HELD_COMMA, ",") for cell in found]
    while found and not found[-1]:
        found.pop()
    return found


def delimiter_of(line: str) -> str:
    """What separates the cells, or a space if nothing else does."""
    bare = re.sub(r"[(\[].{0,20}?[)\]]", "", line)
    unquoted = re.sub(r'"[^"]*"', "", bare)
    delimiter = max("\t;,", key=unquoted.count)
    return delimiter if delimiter in unquoted else " "


def names_columns(headings: list[str]) -> bool:
    return any(map(FREQUENCY.search, headings)) and any(map(_ENTRY.search, headings))
