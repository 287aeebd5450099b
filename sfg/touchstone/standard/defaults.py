"""What is taken where the option line is missing or incomplete, and when that is unsafe."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from itertools import groupby, takewhile
from typing import Any

from sfg.basics.errors import SfgError, listing
from sfg.touchstone.comments.legends import Legend, split_off_legends
from sfg.touchstone.file_names import ports_in_name
from sfg.touchstone.standard.header import stated_options
from sfg.touchstone.standard.structure import Structure
from sfg.touchstone.text.cells import FREQUENCY, cells
from sfg.touchstone.text.foreign import other_sweep, refuse_by_hints
from sfg.touchstone.text.numbers import FAILED_CELL, Rows
from sfg.touchstone.text.options import FIELDS, is_option_line, parse_options
from sfg.touchstone.text.source import Line, Source

_DEFAULTS = {"unit": "GHz", "form": "MA", "references": "50 Ω"}
_NAMED_UNIT = re.compile(r"(?<![0-9a-z])(?<![0-9] )([km]?hz)\b", re.IGNORECASE)  # not "10 MHz"
_FIRST_FREQUENCY = re.compile(  # "100 MHz to 500 MHz", "100-500 MHz" or "Start: 100 MHz"
    r"(?<![\w.])(?P<start>start\D{1,15})?(?P<number>[0-9]{1,12}(?:\.[0-9]{1,12})?) ?"
    r"(?(start)|(?=(?:[km]?hz)? ?(?:to|-|\.\.+) ?[0-9])(?:(?:to|-|\.\.+) ?[0-9.]{1,20} ?)?)"
    r"(?P<unit>[km]?hz)",
    re.IGNORECASE,
)
_OTHER_PARAMETERS = re.compile(
    r"\b(?:[zyhgt]|chain|transfer|impedance|admittance)[ -](?:param|matri)"
    r"|\ba\W{0,2}b\W{0,2}c\W{0,2}d\b|[zyhgta]11.{1,40}[zyhgta](?:21|12)",
    re.IGNORECASE,
)
_S_PARAMETERS = re.compile(r"\bs[ -]?(?:par|matri)|s[12][12]|\bto s\b|scattering", re.IGNORECASE)
_SYMBOL = re.compile(r"[a-z][0-9]?(?: ?[(\[].*)?", re.IGNORECASE)  # V, I2 or t (ns)
_SWEEP_UNIT = re.compile(r"[\w #%\"]{1,20}[(\[](?:dBm|[pnuµm]?s|m?[VA])[)\]]")
_PASS_OPTIONS = 'pass options= like "MHz S RI R 50"'


def set_aside_remarks(source: Source, structure: Structure, given: dict[str, Any]) -> None:
    """Take lines that start with a # but are no option line for comments, where that is safe."""
    lines = structure.option_lines
    proper = [line for line in lines if is_option_line(line.text[:200])]
    if not any(line.text.strip("# ") for line in lines):
        proper = lines  # a bare # asks for every default
    if not proper and not structure.keywords:
        refuse_by_hints(source)
    if len(proper) == len(lines):
        return
    numbers = {line.number for line in proper}
    remarks = [line for line in lines if line.number not in numbers]
    for number, text in remarks:
        if re.match(FAILED_CELL, text):
            raise source.error(f"{text[:40]!r} is not a number; correct it", number)
        if not proper and (sweep := other_sweep(text)):
            raise source.error(f"not a Touchstone file: it is {sweep}", number)
    is_other_table = not proper and re.match(rb'[\s"]*[A-Za-z]', structure.network.text)
    if set(given) >= FIELDS or (is_other_table and not structure.keywords):
        structure.comments = sorted(structure.comments + remarks)
        structure.option_lines = proper


def settle_options(
    source: Source, structure: Structure, rows: Rows, given: dict[str, Any]
) -> tuple[dict[str, Any], list[Legend], list[Line]]:
    """The fields of the options that are known, the headings above the data, and other comments.

    The caller's word comes first, then the option line's, and then that of the comments.
    """
    has_option_line = bool(structure.option_lines)
    fields = stated_options(source, structure.option_lines, rows, given)
    comments = (
        sorted([*structure.comments, *rows.captions]) if rows.captions else structure.comments
    )
    if not has_option_line:
        commented_out, comments = _options_in_comments(source, comments, given)
        fields = commented_out | fields
    legends, comments = split_off_legends(comments)
    legends = [legend for legend in legends if legend.line <= rows.lines[0]]
    if not any(legend.entries() for legend in legends):
        _check_axis(source, comments, rows, fields, has_option_line=has_option_line)
    fields = _options_in_legends(source, legends, fields) | fields
    for number, doubt in _doubts_about_defaults(comments, rows, fields):
        if not has_option_line:
            raise source.error(f"it has no option line, and {doubt}; {_PASS_OPTIONS}", number)
        source.note(f"the option line's default was taken, but {doubt}; {_PASS_OPTIONS}", number)
    if not has_option_line:
        _check_without_option_line(source, legends, fields, given)
    return fields, legends, comments


def _doubts_about_defaults(
    comments: list[Line], rows: Rows, known: dict[str, Any]
) -> Iterator[Line]:
    """What the comments say against GHz and S-parameters, where nothing states these."""
    if "unit" not in known:
        for number, text in comments:
            if "hz" not in text.lower():
                continue
            if unit := _NAMED_UNIT.search(text):
                yield Line(number, f"a comment speaks of {unit[1]}")
            for start in _FIRST_FREQUENCY.finditer(text):
                if float(start["number"]) == rows.values[0] != 0:
                    yield Line(number, f"a comment gives the sweep in {start['unit']}")
    if "parameter" not in known:
        for number, text in takewhile(lambda line: line.number < rows.lines[0], comments):
            if _OTHER_PARAMETERS.search(text) and not _S_PARAMETERS.search(text):
                yield Line(number, f"the comment {text[:60]!r} names other parameters than S")


def _options_in_comments(
    source: Source, comments: list[Line], given: dict[str, Any]
) -> tuple[dict[str, Any], list[Line]]:
    """The fields of an option line that was commented out, and the other comments."""
    found: dict[str, Any] = {}
    others = []
    for line in comments:
        fields = _as_option_line(line.text)
        if not fields:
            others.append(line)
            continue
        for field, value in fields.items():
            if found.setdefault(field, value) != value and field not in given:
                raise source.error(
                    f"it has no option line, and two different ones in comments; {_PASS_OPTIONS}",
                    line.number,
                )
        if set(fields) - set(given):
            source.note("it has no option line, so the one in a comment was used", line.number)
    return found, others


def _as_option_line(text: str) -> dict[str, Any]:
    text = text.lstrip("! ")
    if not is_option_line("#" + text[:200]):
        return {}
    try:
        fields = parse_options(text)
    except SfgError:
        return {}
    return fields if text.startswith("#") or len(fields) > 2 else {}


def _options_in_legends(
    source: Source, legends: list[Legend], stated: dict[str, Any]
) -> dict[str, Any]:
    """The unit and the form that the headings give, where ``stated`` lacks them."""
    found: dict[str, Any] = {}
    for legend in legends:
        unit, forms = legend.unit(), legend.forms()
        # "Magnitude" is the default form, but does not rule out dB.
        said = {"unit": unit and unit.scale, "form": forms[0] if len(forms) == 1 else None}
        for field, value in said.items():
            if not value or field in stated:
                continue
            is_doubtful = field == "unit" and unit is not None and unit.text == "mHz"
            if found.setdefault(field, value) != value or is_doubtful:
                raise source.error(
                    f"the headings leave the {field} in doubt; {_PASS_OPTIONS}", legend.line
                )
            if value not in (1e9, "ma"):
                source.note(f"no option line gives the {field}; took the heading's", legend.line)
    return found


def _check_axis(
    source: Source,
    comments: list[Line],
    rows: Rows,
    fields: dict[str, Any],
    *,
    has_option_line: bool,
) -> None:
    """Refuse numbers whose heading is not of S-parameters against frequency.

    ``comments`` are those that were not understood as a heading.
    """
    first_row = int(rows.lines[0])
    above = takewhile(lambda line: line.number < first_row, comments)
    # The heading is the last line of text, or stands above a rule or a row of units.
    for number, text in [line for line in above if line.text][-2:]:
        if has_option_line and not _SWEEP_UNIT.match(text):
            continue
        headings, sweep = cells(text[:10_000]), other_sweep(text)
        is_heading = len(headings) == rows.counts[0] or "S11" in text.upper()
        if not is_heading or re.search(r"[\s=:][-+]?[0-9]", text):
            continue
        if sweep:
            raise source.error(
                f"not a Touchstone file: it is {sweep}, not a sweep in frequency", number
            )
        expects_s = fields.get("parameter", "s") == "s"
        names_frequency = bool(headings and FREQUENCY.search(headings[0]))
        is_of_symbols = "unit" not in fields and all(map(_SYMBOL.fullmatch, headings))
        if not has_option_line and expects_s and (names_frequency or is_of_symbols):
            raise source.error(
                f"not a Touchstone file: it has no option line, and the heading {text[:60]!r} is "
                "not understood as S-parameters; head the columns like Freq(Hz),S11(dB),S11(deg)",
                number,
            )


def _check_without_option_line(
    source: Source,
    legends: list[Legend],
    known: dict[str, Any],
    given: dict[str, Any],
) -> None:
    """Refuse a file whose text speaks against the defaults, and say which of them were taken.

    ``known`` holds the fields that the caller or the comments gave.
    """
    for legend in legends:
        _check_legend(source, legend, known, given)
    suffix = os.path.splitext(source.name)[1].lower()
    is_named_otherwise = suffix not in ("", ".ts") and ports_in_name(source.name) is None
    if is_named_otherwise and not known and not legends:
        raise source.error(
            "not a Touchstone file: it is a plain table of numbers, with no option line and no "
            f"headings; if its columns are in Touchstone's order, {_PASS_OPTIONS}"
        )
    if assumed := [word for field, word in _DEFAULTS.items() if field not in known]:
        assumed += ["S-parameters"] * ("parameter" not in known)
        source.note(
            f"it has no option line, so these were assumed: {listing(assumed)}; "
            f"if that is wrong, {_PASS_OPTIONS}"
        )


def _check_legend(
    source: Source, legend: Legend, known: dict[str, Any], given: dict[str, Any]
) -> None:
    """With no option line, the heading is all that there is, so it must be understood whole."""
    parameter = known.get("parameter", "s")
    is_settled = "unit" in given and "form" in given
    unclear = [
        word
        for word in legend.words
        if word.kind == "loss"
        or (word.kind == "unknown" and not is_settled)
        or (word.entry and word.entry.letter != parameter)
    ]
    beyond = legend.beyond_touchstone()
    if beyond and (beyond.kind != "derived" or parameter == "s"):
        unclear.append(beyond)
    sizes = legend.kinds() & {"re", "db", "linear"}
    if unclear or (len(sizes) > 1 and not is_settled) or _has_odd_pairs(legend):
        what = f"{unclear[0].text!r} in its heading" if unclear else "its heading"
        raise source.error(
            f"it has no option line, and {what} does not fit Touchstone's columns; "
            "add an option line, or take away the comment mark to read it as a table",
            legend.line,
        )


def _has_odd_pairs(legend: Legend) -> bool:
    """Whether the columns are not in like pairs, each with its real part or magnitude first."""
    halves = {"re": 0, "mag": 0, "linear": 0, "log": 0, "db": 0, "im": 1, "angle": 1, "deg": 1}
    kinds = legend.kinds()
    if kinds & {"re", "im"} and kinds & {"mag", "angle", "deg"}:
        return True
    named = (halves[word.kind] for word in legend.words if word.kind in halves)
    sequence = [half for half, _ in groupby(named)]  # "Log Mag (dB)" is one half
    entries = len(legend.entries())
    if len(sequence) < 2:
        return False
    return sequence[0] == 1 or (entries > 0 and len(sequence) != 2 * entries)
