"""A block of text to numbers, with the line that each came from."""

from __future__ import annotations

import csv
import re
from dataclasses import dataclass

import numpy as np

from sfg.basics.arrays import Indices, Reals
from sfg.touchstone.text.source import Line, Source

_CHUNK = 1 << 16  # bytes; its tokens stay in cache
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
_THOUSANDS = {".": re.compile(_GROUPED % (",", r"\.")), ",": re.compile(_GROUPED % (r"\.", ","))}


@dataclass
class Rows:
    """Every value in order; and for each line that has any, how many and the line's number."""

    values: Reals
    counts: Indices
    lines: Indices
    comma: str = ""  # what commas turned out to be: "decimal" or "separator"
    captions: tuple[Line, ...] = ()  # text that stood above or below the numbers

    def line_of(self, value_index: int) -> int:
        return int(self.lines[self.counts.cumsum().searchsorted(value_index, side="right")])

    def split(self, row: int) -> tuple[Rows, Rows]:
        cut = int(self.counts[:row].sum())
        return (
            Rows(self.values[:cut], self.counts[:row], self.lines[:row], self.comma),
            Rows(self.values[cut:], self.counts[row:], self.lines[row:], self.comma),
        )


_NO_ROWS = Rows(np.empty(0), *np.empty((2, 0), dtype=np.intp))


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
    words = [word for word in _SEPARATORS.split(line, maxsplit=40)[:40] if word]
    return 2 * sum(bool(_NUMBER.fullmatch(word)) for word in words) > len(words)


def read_rows(source: Source, text: bytes, first_line: int, decimal: str | None) -> Rows:
    """Parse clean text at once; repair it only if that fails."""
    if not text:
        return _NO_ROWS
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

    values, counts = [np.empty(0)], [np.empty(0, dtype=np.intp)]
    start = 0
    while start < len(text):
        stop = text.find(b"\n", start + _CHUNK) + 1 or len(text)
        chunk = b"\n" + text[start:stop].removesuffix(b"\n") + b"\n"
        codes = np.frombuffer(chunk, dtype=np.uint8)
        ink = codes > 32
        token_starts = (ink[1:] > ink[:-1]).nonzero()[0]
        tokens_before = token_starts.searchsorted((codes == 10).nonzero()[0])
        tokens = chunk.split()
        try:
            values.append(try_array(tokens))
        except ValueError:
            doubtful = np.flatnonzero(np.isnan(try_array(tokens, on_fail=np.nan)))
            bad = next(int(k) for k in doubtful if tokens[k].lower().lstrip(b"+-") != b"nan")
            line = sum(map(len, counts)) + int(tokens_before.searchsorted(bad, side="right")) - 1
            raise _NotANumberError(tokens[bad], first_line + line) from None
        counts.append(tokens_before[1:] - tokens_before[:-1])
        start = stop
    per_line = np.concatenate(counts)
    filled = per_line.nonzero()[0]
    return Rows(np.concatenate(values), per_line[filled], filled + first_line)


def _repair(
    source: Source, text: str, first_line: int, decimal: str | None
) -> tuple[str, str, tuple[Line, ...]]:
    plain = plain_characters(text)
    if plain != text:
        source.note("typeset digits, minus signs or spaces were read as plain ones")
    lines = plain.split("\n")
    captions = _blank_captions(source, lines, first_line)
    if '"' in plain:
        lines = [_unquoted(line) if '"' in line else line.replace(",", ";") for line in lines]
    text, fortran = re.subn(r"[dD](?<=[0-9.,][dD])(?=[-+]?[0-9])", "e", "\n".join(lines))
    if fortran:
        source.note("exponents written with D were read as with E")
    # How MATLAB and old Windows programs spell minus infinity.
    text = re.sub(r"-1[.,]#INF[0-9]*", "-inf", text)
    text, comma = _plain_separators(source, text.replace("|", ";"), first_line, decimal)
    return text, comma, captions


def _blank_captions(source: Source, lines: list[str], first_line: int) -> tuple[Line, ...]:
    """Take out a heading above the numbers and a word such as END below them."""
    captions = []
    for order in (range(len(lines)), range(len(lines) - 1, -1, -1)):
        for k in order:
            if _SEPARATORS.fullmatch(lines[k] + " "):
                lines[k] = ""
                continue
            starts_as_data = re.match(r"[\s\"]*[-+]?[0-9.,]+(?:[eE][-+]?[0-9]+)?[\s;,\"]", lines[k])
            if starts_as_data or re.search(FAILED_CELL, lines[k]) or is_numeric_row(lines[k]):
                break
            if order.step < 0 and any(map(str.isdigit, lines[k])):
                break
            source.note(f"skipped the text {lines[k].strip()[:60]!r}", first_line + k)
            captions.append(Line(first_line + k, lines[k].strip()))
            lines[k] = ""
    return tuple(captions)


def _unquoted(line: str) -> str:
    """Commas inside quotes belong to the number; those outside separate."""
    if ";" in line or "\t" in line:
        return line.replace('"', "")
    try:
        return ";".join(next(csv.reader([line], skipinitialspace=True)))
    except csv.Error:
        return line


def _plain_separators(
    source: Source, text: str, first_line: int, decimal: str | None
) -> tuple[str, str]:
    def line_at(match: re.Match[str]) -> int:
        return first_line + text.count("\n", 0, match.start())

    comma = ""
    if decimal is None and "," in text:
        numbers = _DECIMAL_COMMA.findall(text)
        grouped = _THOUSANDS["."].search(text)
        every_comma = len(numbers) == text.count(",")
        if every_comma and "." not in text and not all(map(_THOUSANDS["."].fullmatch, numbers)):
            decimal = ","
            source.note("commas were read as decimal points")
        else:
            doubt = grouped or _DECIMAL_COMMA.search(text) or _THOUSANDS[","].search(text)
            spaced = grouped and re.search(r"[0-9][ \t]+[-+0-9]", text)
            if doubt and (every_comma or ";" in text or spaced):
                raise source.error(
                    f"the comma in {doubt[0][:40]!r} may be a decimal point or may mark thousands; "
                    'pass decimal="," or decimal="."',
                    line_at(doubt),
                )
    if decimal and (";" in text or re.search(r"[0-9][ \t]+[-+0-9]", text)):
        mark = "," if decimal == "." else "."
        text = _THOUSANDS[decimal].sub(lambda match: match[0].replace(mark, ""), text)
    if decimal == ",":
        text, comma = text.replace(",", "."), "decimal"
    elif "," in text:
        text, comma = text.replace(",", ";"), "separator"
    if ";" in text:
        if gap := re.search(r"[0-9.][ \t]*;[ \t]*;[ \t;]*[-+0-9.]", text):
            raise source.error("a value is missing: a cell is empty", line_at(gap))
        source.note("commas or semicolons between values were read as spaces")
    return text.replace(";", " "), comma
