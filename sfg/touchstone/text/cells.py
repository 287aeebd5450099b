"""Splitting a line of headings into its cells."""

from __future__ import annotations

import csv
import re

from sfg.touchstone.text.numbers import plain_characters
from sfg.touchstone.text.vocabulary import ENTRY, NAMED_ENTRY

# These two only find the line. What its headings mean is decided word by word, later.
FREQUENCY = re.compile(r"fr[eé]q|stimulus|^f(?![a-z])|^f?[kmgt]?hz$", re.IGNORECASE)
_ENTRY = re.compile(ENTRY, re.IGNORECASE)
# The comma in S(2,1) does not end a cell, so another character holds its place meanwhile.
_INNER_COMMA = re.compile(r"([(\[]\d{1,4} ?),( ?\d{1,4}[)\]])")
_HELD_COMMA = "\x01"
# Quotes hold a cell together, and a unit in brackets belongs to the word before it.
_WORD = re.compile(r'"[^"]*"|\S+(?:(?<![)\]]) [(\[]\S*|(?<=\)) \[(?:deg|rad)?\])?')
_ATTRIBUTE = re.compile(r"(?P<letter>[syzhg])_(?P<form>\w+) (?P<entry>[1-9]{2}|[0-9]+_[0-9]+)")
# Where spaces separate the cells, these do not: "1 GHz", "0.3 / 26" and "0.1 + j0.2".
_GAP_IN_A_VALUE = re.compile(r"(?<=[0-9.]) (?=[kMGT]?Hz|dB|deg|rad|[°/∠]|[-+] )|(?<=[-+/∠]) ")


def cells(line: str) -> list[str]:
    """The cells of a line of headings, which may start with a comment mark."""
    line = _INNER_COMMA.sub(rf"\1{_HELD_COMMA}\2", plain_characters(line).lstrip("!#% "))
    line = NAMED_ENTRY.sub(lambda entry: entry[0].replace(",", _HELD_COMMA), line)
    delimiter = delimiter_of(line)
    if delimiter == " ":
        words = _WORD.findall(line)
        return [word.strip('"').replace(_HELD_COMMA, ",") for word in words]
    try:
        found = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []
    found = [cell.strip().replace(_HELD_COMMA, ",") for cell in found]
    while found and not found[-1]:
        found.pop()
    return _of_a_data_frame(found)


def _of_a_data_frame(headings: list[str]) -> list[str]:
    """scikit-rf's "s_db 21" becomes "S21 db". Its index is in hertz, and has no heading."""
    found = [_ATTRIBUTE.fullmatch(heading) for heading in headings]
    respelled = [
        f"{one['letter'].upper()}{one['entry']} {one['form']}" if one else heading
        for one, heading in zip(found, headings, strict=True)
    ]
    if any(found) and all(found[1:]) and headings[0] in ("", "Unnamed: 0"):
        respelled[0] = "Freq (Hz)"
    return respelled


def delimiter_of(line: str) -> str:
    """What separates the cells, or a space if nothing else does."""
    bare = re.sub(r"[(\[].{0,20}?[)\]]", "", NAMED_ENTRY.sub("", line))
    unquoted = re.sub(r'"[^"]*"', "", bare)
    delimiter = max("\t;,", key=unquoted.count)
    return delimiter if delimiter in unquoted else " "


def row_cells(line: str, delimiter: str) -> list[str]:
    """The cells of a row of data, the empty ones too."""
    if delimiter == " ":
        return _GAP_IN_A_VALUE.sub("", line).split()
    try:
        found = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [cell.strip() for cell in found]


def names_entry(heading: str) -> bool:
    return bool(_ENTRY.search(heading) or NAMED_ENTRY.search(heading))


def names_columns(headings: list[str]) -> bool:
    return any(map(FREQUENCY.search, headings)) and any(map(names_entry, headings))
