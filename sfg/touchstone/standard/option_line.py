"""A file's option line: its slips are mended, and the caller may overrule its bad words."""

from __future__ import annotations

import functools
import re
from typing import NamedTuple

from sfg.basics.errors import FileFormatError
from sfg.touchstone.text.numbers import Comma, Rows, plain_characters
from sfg.touchstone.text.options import (
    ENOUGH_TO_JUDGE,
    FIELD_ORDER,
    FIELDS,
    Fields,
    Flaw,
    Options,
    Scan,
    example_options,
    scan_options,
)
from sfg.touchstone.text.source import Line, Source

_LONGEST_MENDED = 10 * ENOUGH_TO_JUDGE  # characters
_GAP = r"[ _/,-]{0,3}"
_ANGLE = r"(?:ang(?:le)?|phase|deg(?:rees)?)"
_UNIT = r"[kmgt]?hz"
_FORM = r"ri|ma|db"
# Other ways to write a word, each with one meaning. They are applied in this order.
_SPELLINGS = {
    r"[(\[]([a-z]+)[)\]]": r" \1 ",
    r"\b(?:(k)ilo|(m)ega|(g)iga|(t)era)[ -]?h(?:ert)?z\b": r"\1\2\3\4Hz",
    r"\bhertz\b": "Hz",
    r"\b([kmt]|g(?= hz\s+[syzhg]\b)) hz\b": r"\1Hz",
    r"\b([syzhg])[ _-]?par(?:am(?:eter)?)?s?\b": r"\1",
    rf"\bre(?:al)?{_GAP}im(?:ag(?:inary)?)?\b|\br[/ ]i\b": "RI",
    r"\bmag(?:nitude)?\s+db\b|\bdb\s+mag(?:nitude)?\b": "DB",
    rf"\b(?:db|log[ _]?mag){_GAP}{_ANGLE}\b|\blogmag\b": "DB",
    rf"\b(?:ma|mag(?:nitude)?|linmag){_GAP}{_ANGLE}\b|\bm/a\b": "MA",
    r"(?<=[0-9])ohms?\b|[\N{OHM SIGN}Ω]": " ohm",
    r"(?<=[0-9])\s*k\s*ohms?\b": "e3 ohm",
    r"\bohms?\s+(?=[0-9])": "",
    r"\b(?:z_?[0o]|[zr]_?ref|ref)[\s=:]+(?=[0-9])|\br\s*:": "R ",
    # A second letter of a parameter, before a number, is the symbol of an impedance.
    r"(\b[syzhg]\s.*\s)z[\s=]+(?=[0-9])": r"\1R ",
    # Words that ran together, in the usual order.
    rf"\b({_UNIT})([syzhg]?)({_FORM}|)(r?)(?![a-z])": r"\1 \2 \3 \4",
    rf"\b([syzhg]?)({_FORM})(r?)(?![a-z])": r"\1 \2 \3",
}
# A reference without its R. A number of one digit is as likely to be a version or a port count,
# and "DB 20" may be the factor before the logarithm.
_BARE_REFERENCE = re.compile(
    rf"\b(?!db\s+[12]0\s*$)(?:{_FORM})\s+(?=[1-9][0-9]{{1,2}}(?:\.[0-9]*)?\s*$)|(?<![zZ\s])\s+(?=[0-9.]+\s+ohm)",
    re.IGNORECASE,
)
_SPLIT_GIGAHERTZ = re.compile(r"\bG H(?:ert)?z\b", re.IGNORECASE)
# The files of a lot share their option line. Nothing here changes a result, so it can be shared.
_scan = functools.lru_cache(maxsize=8)(scan_options)


class OptionLine(NamedTuple):
    """What the option line states, with the caller's fields laid over it.

    ``bad_reference`` is the error to give unless another part of the file has the references.
    """

    fields: Fields
    bad_reference: FileFormatError | None = None


def read_option_line(source: Source, lines: list[Line], rows: Rows, given: Fields) -> OptionLine:
    """The first of the lines counts, as the specification says."""
    if not lines:
        return OptionLine(given)
    first = _read(source, lines[0], rows.comma, given)
    for line in lines[1:]:
        later = _read(source, line, rows.comma, given)
        if Options(**later.fields) == Options(**first.fields):
            continue
        if line.number > rows.lines[0]:
            raise source.error("the options change within the data; split the file", line.number)
        source.note("ignored a second, different option line", line.number)
    return first


def is_mendable(text: str) -> bool:
    """Whether a line is an option line in other words, such as "# Hz S-parameters Real Imag"."""
    fields, flaws = scan_options(_mended(text))
    return not flaws and len(fields) > 2


def _read(source: Source, line: Line, comma: Comma, given: Fields) -> OptionLine:
    scan = _scan(line.text, comma)
    if scan.flaws:
        scan = _with_slips_mended(source, line, comma, scan, given)
    if _SPLIT_GIGAHERTZ.search(line.text) and scan.fields.get("parameter") == "g":
        doubt = Flaw("'G Hz' may be gigahertz, or G-parameters and hertz", ("unit", "parameter"))
        scan = Scan(scan.fields | Fields(unit=1e9, parameter="s"), [doubt, *scan.flaws])
    open_flaws = [flaw for flaw in scan.flaws if not set(flaw.fields) <= set(given)]
    if not open_flaws:
        return OptionLine(scan.fields | given)
    needed = {field for flaw in open_flaws for field in flaw.fields}
    remedy = _remedy(open_flaws[0], needed, scan.fields)
    error = source.error(f"{open_flaws[0].cause}{remedy}", line.number)
    if not all(flaw.is_of_the_resistance for flaw in open_flaws):
        raise error
    return OptionLine(scan.fields | given, error)


def _with_slips_mended(source: Source, line: Line, comma: Comma, scan: Scan, given: Fields) -> Scan:
    mended = _mended(line.text)
    if mended.split() == line.text.split():
        return scan
    if not set(given) >= FIELDS:
        source.note(f"read the option line {line.text[:60]!r} as {mended[:60]!r}", line.number)
    return scan_options(mended, comma)


def _mended(text: str) -> str:
    if len(text) > _LONGEST_MENDED:
        return text
    text = plain_characters(text)
    for pattern, standard in _SPELLINGS.items():
        text = re.sub(pattern, standard, text, flags=re.IGNORECASE)
    if not re.search(r"\br(?![a-z])", text, re.IGNORECASE):
        text = _BARE_REFERENCE.sub(r"\g<0> R ", text, count=1)
    return " ".join(text.replace("#", "# ", 1).split())


def _remedy(flaw: Flaw, needed: set[str], stated: Fields) -> str:
    names = " and ".join(field for field in FIELD_ORDER if field in needed)
    start = "; pass"
    if flaw.is_beyond_the_format:
        start = ". Only if that word is a mistake, pass"
    elif flaw.cause.endswith("?"):
        start = " Pass"
    return f'{start} the right {names}, as in options="{example_options(stated, needed)}"'
