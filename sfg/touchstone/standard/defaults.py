"""What is taken where the option line is missing or incomplete, and when that is unsafe."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from itertools import groupby, takewhile

from sfg.basics.errors import SfgError, listing
from sfg.touchstone.comments.legends import Legend, split_off_legends
from sfg.touchstone.file_names import ports_in_name
from sfg.touchstone.standard.option_line import is_mendable
from sfg.touchstone.standard.structure import Structure
from sfg.touchstone.text.cells import FREQUENCY, cells
from sfg.touchstone.text.foreign import other_sweep, refuse_by_hints
from sfg.touchstone.text.numbers import FAILED_CELL, Rows
from sfg.touchstone.text.options import (
    ENOUGH_TO_JUDGE,
    FIELDS,
    PARAMETERS,
    Fields,
    Options,
    conflicts,
    is_option_line,
    parse_options,
)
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
_LONGEST_HEADING = 10_000  # characters
# Which number of a pair each kind of word heads.
_HALVES = {
    **dict.fromkeys(("re", "mag", "linear", "log", "db"), "first"),
    **dict.fromkeys(("im", "angle", "deg"), "second"),
}
_PASS_OPTIONS = 'pass options= like "MHz S RI R 50"'


def set_aside_remarks(source: Source, structure: Structure, given: Fields) -> None:
    """Take lines that start with a # but are no option line for comments, where that is safe."""
    lines = structure.option_lines
    proper = [line for line in lines if is_option_line(line.text[:ENOUGH_TO_JUDGE])]
    # A remark may be in words that could be mended, so they count only if nothing better does.
    proper = proper or [line for line in lines if is_mendable(line.text)]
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
    needs_no_option_line = set(given) >= FIELDS
    if proper and not needs_no_option_line:
        for number, text in remarks:
            source.note(f"took the text {text[:60]!r} for a comment", number)
    if proper or needs_no_option_line or (is_other_table and not structure.keywords):
        structure.comments = sorted(structure.comments + remarks)
        structure.option_lines = proper


def has_unmarked_option_line(rows: Rows) -> bool:
    """Whether the text above the numbers has an option line that lost its #."""
    return any(_as_option_line(caption.text) for caption in rows.captions)


def settle_options(
    source: Source, structure: Structure, rows: Rows, fields: Fields, given: Fields
) -> tuple[Fields, list[Legend], list[Line]]:
    """The fields of the options that are known, the headings above the data, and other comments.

    ``fields`` are the option line's and the caller's. The comments only fill in what they lack.
    """
    has_option_line = bool(structure.option_lines)
    comments = structure.comments
    if rows.captions:
        comments = sorted([*comments, *rows.captions])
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


def _doubts_about_defaults(comments: list[Line], rows: Rows, known: Fields) -> Iterator[Line]:
    """What the comments say against GHz and S-parameters, where nothing states these."""
    if "unit" not in known:
        for number, text in comments:
            if "hz" not in text.lower():
                continue
            if unit := _NAMED_UNIT.search(text):
                yield Line(number, f"a comment speaks of {unit[1]}")
            for start in _FIRST_FREQUENCY.finditer(text):
                number_in_comment = float(start["number"])
                if number_in_comment != 0 and number_in_comment == rows.values[0]:
                    yield Line(number, f"a comment gives the sweep in {start['unit']}")
    if "parameter" not in known:
        for number, text in _above_the_data(comments, rows):
            if _OTHER_PARAMETERS.search(text) and not _S_PARAMETERS.search(text):
                yield Line(number, f"the comment {text[:60]!r} names other parameters than S")


def _above_the_data(comments: list[Line], rows: Rows) -> Iterator[Line]:
    first_row = int(rows.lines[0])
    return takewhile(lambda line: line.number < first_row, comments)


def _options_in_comments(
    source: Source, comments: list[Line], given: Fields
) -> tuple[Fields, list[Line]]:
    """The fields of an option line that was commented out, and the other comments."""
    found = Fields()
    others = []
    for line in comments:
        fields = _as_option_line(line.text)
        if not fields:
            others.append(line)
            continue
        if any(field not in given for field in conflicts(found, fields)):
            raise source.error(
                f"it has no option line, and two different ones in comments; {_PASS_OPTIONS}",
                line.number,
            )
        found = fields | found
        if set(fields) - set(given):
            source.note("it has no option line, so the one in a comment was used", line.number)
    return found, others


def _as_option_line(text: str) -> Fields:
    text = text.lstrip("! ")
    if not is_option_line("#" + text[:ENOUGH_TO_JUDGE]):
        return {}
    try:
        fields = parse_options(text)
    except SfgError:
        return {}
    # Without its #, it takes three fields to tell an option line from a remark.
    return fields if text.startswith("#") or len(fields) > 2 else {}


def _options_in_legends(source: Source, legends: list[Legend], stated: Fields) -> Fields:
    """The unit and the form that the headings give, where ``stated`` lacks them."""
    found = Fields()
    defaults = Options()
    for legend in legends:
        unit, forms = legend.unit(), legend.forms()
        if unit and "unit" not in stated:
            is_doubtful = found.setdefault("unit", unit.scale) != unit.scale or unit.text == "mHz"
            _report_heading(source, legend, "unit", is_doubtful, unit.scale == defaults.unit)
        # "Magnitude" allows two forms: the default, and dB.
        if len(forms) == 1 and "form" not in stated:
            (form,) = forms
            is_doubtful = found.setdefault("form", form) != form
            _report_heading(source, legend, "form", is_doubtful, form == defaults.form)
    return found


def _report_heading(
    source: Source, legend: Legend, field: str, is_doubtful: bool, is_default: bool
) -> None:
    if is_doubtful:
        raise source.error(f"the headings leave the {field} in doubt; {_PASS_OPTIONS}", legend.line)
    if not is_default:
        source.note(f"no option line gives the {field}; took the heading's", legend.line)


def _check_axis(
    source: Source,
    comments: list[Line],
    rows: Rows,
    fields: Fields,
    *,
    has_option_line: bool,
) -> None:
    """Refuse numbers whose heading is not of S-parameters against frequency.

    ``comments`` are those that were not understood as a heading.
    """
    above = [line for line in _above_the_data(comments, rows) if line.text]
    # The heading is the last line of text, or stands above a rule or a row of units.
    for number, text in above[-2:]:
        if has_option_line and not _SWEEP_UNIT.match(text):
            continue
        headings, sweep = cells(text[:_LONGEST_HEADING]), other_sweep(text)
        is_heading = len(headings) == rows.counts[0] or "S11" in text.upper()
        has_a_value = re.search(r"[\s=:][-+]?[0-9]", text)
        if not is_heading or has_a_value:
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
    known: Fields,
    given: Fields,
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
    assumed = [word for field, word in _DEFAULTS.items() if field not in known]
    if assumed:
        if "parameter" not in known:
            assumed.append("S-parameters")
        source.note(
            f"it has no option line, so these were assumed: {listing(assumed)}; "
            f"if that is wrong, {_PASS_OPTIONS}"
        )


def _check_legend(source: Source, legend: Legend, known: Fields, given: Fields) -> None:
    """With no option line, the heading is all that there is, so it must be understood whole."""
    parameter = known.get("parameter", "s")
    is_settled = "unit" in given and "form" in given
    unclear = []
    for word in legend.words:
        is_unknown = word.kind == "unknown" and not is_settled
        is_other_parameter = word.entry is not None and word.entry.letter != parameter
        if word.kind == "loss" or is_unknown or is_other_parameter:
            unclear.append(word)
    beyond = legend.beyond_touchstone()
    if beyond and (beyond.kind != "derived" or parameter == "s"):
        unclear.append(beyond)
    sizes = legend.kinds() & {"re", "db", "linear"}
    letters = {entry.letter for entry in legend.entries()}
    if len(letters) == 1 and (letter := letters.pop()) != parameter and letter in PARAMETERS:
        named = next(word.text for word in legend.words if word.entry)
        raise source.error(
            f"it has no option line, and {named!r} in its heading is not "
            f'{parameter.upper()}; pass options="{letter.upper()}"',
            legend.line,
        )
    if unclear or (len(sizes) > 1 and not is_settled) or _has_odd_pairs(legend):
        what = f"{unclear[0].text!r} in its heading" if unclear else "its heading"
        raise source.error(
            f"it has no option line, and {what} does not fit Touchstone's columns; "
            "add an option line, or take away the comment mark to read it as a table",
            legend.line,
        )


def _has_odd_pairs(legend: Legend) -> bool:
    """Whether the columns are not in like pairs, each with its real part or magnitude first."""
    kinds = legend.kinds()
    if kinds & {"re", "im"} and kinds & {"mag", "angle", "deg"}:
        return True
    named = [_HALVES[word.kind] for word in legend.words if word.kind in _HALVES]
    halves = [half for half, _ in groupby(named)]  # "Log Mag (dB)" is one half
    if len(halves) < 2:
        return False
    entries = len(legend.entries())
    is_miscounted = entries > 0 and len(halves) != 2 * entries
    return halves[0] == "second" or is_miscounted
