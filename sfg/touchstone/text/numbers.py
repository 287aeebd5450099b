"""A block of text to numbers, with the line that each came from."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from sfg.basics.arrays import Indices, Reals
from sfg.touchstone.text.source import Line, Source, end_of_line

# What a text's commas turned out to be; "" if it has none.
Comma: TypeAlias = Literal["", "decimal", "separator"]

_CHUNK = 1 << 16  # bytes; its tokens stay in cache
_SCPI_NAN, _SCPI_INFINITY, _BELOW_THE_CODES = 9.91e37, 9.9e37, 9e37
_SINGLE_PRECISION = 1e-6  # relative; an instrument may write 9.90999953E+37
SCPI_CODES = "an instrument writes 9.91E+37 for nan, and 9.9E+37 for inf"
_WORDS_JUDGED = 40  # so many show whether a line is data
_LOOK_ALIKES = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-")
    | dict.fromkeys("\xa0\u2002\u2003\u2007\u2009\u200a\u202f\u3000", " ")
    | dict.fromkeys("\u200b\u200e\u200f\u2060", "")
    | dict(zip("０１２３４５６７８９．，；＋－（）［］", "0123456789.,;+-()[]", strict=True))
    | {"∞": "inf"}
)
# What a spreadsheet leaves in a cell that it cannot work out. Its ! starts no comment.
FAILED_CELL = r"#(?:DIV/0|REF|VALUE|NUM|NULL|N/A|NAME)\b"
_NUMBER = re.compile(
    r"[-+]?(?:[0-9][0-9.,]*|[.,][0-9]+)(?:[eEdD][-+]?[0-9]+)?|(?i:[-+]?(?:inf|nan))"
)
_SEPARATORS = re.compile(r"[\s;,|\"]+")
_DECIMAL_COMMA = re.compile(r"(?<![^\s;])[-+]?[0-9]*,[0-9]+(?:[eE][-+]?[0-9]+)?(?![^\s;])")
_GROUPED = r"(?<![^\s;])[-+]?[1-9][0-9]{0,2}(?:%s[0-9]{3})+(?:%s[0-9]*)?(?![^\s;])"
# By the decimal mark: 1,500.25 and 1.500,25.
_THOUSANDS = {".": re.compile(_GROUPED % (",", r"\.")), ",": re.compile(_GROUPED % (r"\.", ","))}
_SPACE_BETWEEN_NUMBERS = re.compile(r"[0-9][ \t]+[-+0-9]")
_EMPTY_CELL = re.compile(r"[0-9.][ \t]*;[ \t]*;[ \t;]*[-+0-9.]")
_STARTS_AS_DATA = re.compile(r"[\s\"]*[-+]?[0-9.,]+(?:[eE][-+]?[0-9]+)?[\s;,\"]")
_FORTRAN_EXPONENT = re.compile(r"[dD](?<=[0-9.,][dD])(?=[-+]?[0-9])")


@dataclass
class Rows:
    """Every value in order; and for each line that has any, how many and the line's number."""

    values: Reals
    counts: Indices
    lines: Indices
    comma: Comma = ""
    captions: tuple[Line, ...] = ()  # text that stood above or below the numbers

    def line_of(self, value_index: int) -> int:
        row = self.counts.cumsum().searchsorted(value_index, side="right")
        return int(self.lines[row])

    def split(self, row: int) -> tuple[Rows, Rows]:
        """The rows before this one, and the rest."""
        cut = int(self.counts[:row].sum())
        return (
            Rows(self.values[:cut], self.counts[:row], self.lines[:row], self.comma),
            Rows(self.values[cut:], self.counts[row:], self.lines[row:], self.comma),
        )


NO_ROWS = Rows(np.empty(0), counts=np.empty(0, np.intp), lines=np.empty(0, np.intp))


class _NotANumberError(Exception):
    def __init__(self, token: bytes, line: int) -> None:
        self.token, self.line = token, line


def plain_characters(text: str) -> str:
    """Text with typeset digits, signs and spaces made plain."""
    return text if text.isascii() else text.translate(_LOOK_ALIKES)


def is_number(word: str) -> bool:
    return bool(_NUMBER.fullmatch(plain_characters(word)))


def is_numeric_row(line: str) -> bool:
    """Whether a line is data, damaged or not, rather than a title or a heading."""
    pieces = _SEPARATORS.split(line, maxsplit=_WORDS_JUDGED)[:_WORDS_JUDGED]
    words = [piece for piece in pieces if piece]
    numbers = [word for word in words if _NUMBER.fullmatch(word)]
    return len(numbers) > len(words) / 2


def read_rows(source: Source, text: bytes, first_line: int, decimal: str | None) -> Rows:
    """Parse clean text at once; repair it only if that fails."""
    if not text:
        return NO_ROWS
    if decimal != ",":
        try:
            return _parse(text, first_line)
        except _NotANumberError:
            pass
    repaired, comma, captions = _repair(source, source.decode(text), first_line, decimal)
    try:
        rows = _parse(repaired.encode(), first_line)
    except _NotANumberError as bad:
        token = bad.token[:40].decode(errors="replace")
        raise source.error(f"{token!r} is not a number; correct it", bad.line) from None
    rows.comma, rows.captions = comma, captions
    return rows


def _parse(text: bytes, first_line: int) -> Rows:
    from fastnumbers import try_array

    values = [NO_ROWS.values]
    counts = [NO_ROWS.counts]  # of every line, the empty ones too
    start = 0
    while start < len(text):
        stop = end_of_line(text, start + _CHUNK) + 1
        chunk = b"\n" + text[start:stop].removesuffix(b"\n") + b"\n"
        tokens = chunk.split()
        tokens_before = _tokens_before_each_break(chunk)
        try:
            values.append(try_array(tokens))
        except ValueError:
            bad = _first_bad_token(tokens)
            chunk_line = first_line + sum(map(len, counts))
            lines_down = int(tokens_before.searchsorted(bad, side="right")) - 1
            raise _NotANumberError(tokens[bad], chunk_line + lines_down) from None
        counts.append(tokens_before[1:] - tokens_before[:-1])
        start = stop
    per_line = np.concatenate(counts)
    (filled,) = per_line.nonzero()
    return Rows(without_scpi_codes(np.concatenate(values)), per_line[filled], filled + first_line)


def without_scpi_codes(values: Reals) -> Reals:
    """An instrument writes 9.91E+37 for not-a-number, and ±9.9E+37 for the infinities."""
    if values.max(initial=0) < _BELOW_THE_CODES and values.min(initial=0) > -_BELOW_THE_CODES:
        return values
    is_nan = np.isclose(abs(values), _SCPI_NAN, rtol=_SINGLE_PRECISION)
    is_infinite = np.isclose(abs(values), _SCPI_INFINITY, rtol=_SINGLE_PRECISION)
    return np.select([is_nan, is_infinite], [np.nan, np.copysign(np.inf, values)], values)


def _tokens_before_each_break(chunk: bytes) -> Indices:
    """Counted on the bytes as an array, which is much faster than splitting line by line."""
    codes = np.frombuffer(chunk, dtype=np.uint8)
    is_ink = codes > ord(" ")
    (token_starts,) = (is_ink[1:] & ~is_ink[:-1]).nonzero()
    (line_breaks,) = (codes == ord("\n")).nonzero()
    return np.asarray(token_starts.searchsorted(line_breaks))


def _first_bad_token(tokens: list[bytes]) -> int:
    from fastnumbers import try_array

    failed = np.flatnonzero(np.isnan(try_array(tokens, on_fail=np.nan)))
    # A token that says "nan" was read rightly.
    return next(int(k) for k in failed if tokens[k].lower().lstrip(b"+-") != b"nan")


def _repair(
    source: Source, text: str, first_line: int, decimal: str | None
) -> tuple[str, Comma, tuple[Line, ...]]:
    """Text with only numbers and spaces, what its commas were, and the captions taken out."""
    plain = plain_characters(text)
    if plain != text:
        source.note("typeset digits, minus signs or spaces were read as plain ones")
    lines = plain.split("\n")
    captions = _blank_captions(source, lines, first_line)
    if '"' in plain:
        lines = [_unquoted(line) for line in lines]
    text, exponents = _FORTRAN_EXPONENT.subn("e", "\n".join(lines))
    if exponents:
        source.note("exponents written with D were read as with E")
    # How MATLAB and old Windows programs spell minus infinity.
    text = re.sub(r"-1[.,]#INF[0-9]*", "-inf", text)
    text, comma = _plain_separators(source, text.replace("|", ";"), first_line, decimal)
    return text, comma, captions


def _blank_captions(source: Source, lines: list[str], first_line: int) -> tuple[Line, ...]:
    """Take out a heading above the numbers and a word such as END below them."""
    downward = range(len(lines))
    above = _blank_until_data(lines, downward, is_data=_is_data)
    # Below the data, text with a digit in it may be a damaged last row.
    below = _blank_until_data(
        lines, reversed(downward), is_data=lambda line: _is_data(line) or _has_digit(line)
    )
    captions = tuple(Line(first_line + k, text) for k, text in above + below)
    for caption in captions:
        source.note(f"skipped the text {caption.text[:60]!r}", caption.number)
    return captions


def _blank_until_data(
    lines: list[str], order: Iterable[int], is_data: Callable[[str], bool]
) -> list[tuple[int, str]]:
    """Empty the lines up to the first that is data. The result is the index and text of each."""
    taken = []
    for k in order:
        is_empty = _SEPARATORS.fullmatch(lines[k] + " ")
        if not is_empty:
            if is_data(lines[k]):
                break
            taken.append((k, lines[k].strip()))
        lines[k] = ""
    return taken


def _is_data(line: str) -> bool:
    return bool(_STARTS_AS_DATA.match(line) or re.search(FAILED_CELL, line) or is_numeric_row(line))


def _has_digit(line: str) -> bool:
    return any(map(str.isdigit, line))


def _unquoted(line: str) -> str:
    """Commas inside quotes belong to the number; those outside separate."""
    if '"' not in line:
        return line.replace(",", ";")
    if ";" in line or "\t" in line:
        return line.replace('"', "")
    try:
        return ";".join(next(csv.reader([line], skipinitialspace=True)))
    except csv.Error:
        return line


def _plain_separators(
    source: Source, text: str, first_line: int, decimal: str | None
) -> tuple[str, Comma]:
    """The text with decimal points and spaces alone, and what its commas were."""
    if decimal is None and "," in text and _has_decimal_commas(source, text, first_line):
        decimal = ","
        source.note("commas were read as decimal points")
    # The other mark can group thousands only if it does not separate the values.
    if decimal and (";" in text or _SPACE_BETWEEN_NUMBERS.search(text)):
        grouping = "," if decimal == "." else "."
        text = _THOUSANDS[decimal].sub(lambda match: match[0].replace(grouping, ""), text)
    comma: Comma = ""
    if decimal == ",":
        text, comma = text.replace(",", "."), "decimal"
    elif "," in text:
        text, comma = text.replace(",", ";"), "separator"
    if ";" in text:
        if gap := _EMPTY_CELL.search(text):
            raise source.error("a value is missing: a cell is empty", _line_of(gap, first_line))
        source.note("commas or semicolons between values were read as spaces")
    return text.replace(";", " "), comma


def _has_decimal_commas(source: Source, text: str, first_line: int) -> bool:
    """Whether the commas are decimal marks, or else separators. A doubt is an error."""
    with_comma = _DECIMAL_COMMA.findall(text)
    every_comma_fits = len(with_comma) == text.count(",")
    may_mark_thousands = all(map(_THOUSANDS["."].fullmatch, with_comma))
    if every_comma_fits and "." not in text and not may_mark_thousands:
        return True
    grouped = _THOUSANDS["."].search(text)
    doubt = grouped or _DECIMAL_COMMA.search(text) or _THOUSANDS[","].search(text)
    has_other_separator = ";" in text or (grouped and _SPACE_BETWEEN_NUMBERS.search(text))
    if doubt and (every_comma_fits or has_other_separator):
        raise source.error(
            f"the comma in {doubt[0][:40]!r} may be a decimal point or may mark thousands; "
            'pass decimal="," or decimal="."',
            _line_of(doubt, first_line),
        )
    return False


def _line_of(match: re.Match[str], first_line: int) -> int:
    return first_line + match.string.count("\n", 0, match.start())
