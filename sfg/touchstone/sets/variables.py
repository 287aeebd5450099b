"""The variables that a file states: in so many words, in its comments, or in its name."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator
from typing import TypeAlias

from sfg.basics.errors import SfgError
from sfg.basics.parser import read_quantity, read_with_unit
from sfg.network.conditions import WrittenNumber
from sfg.touchstone.text.numbers import plain_characters

Variables: TypeAlias = dict[str, float | str]

_NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_QUANTITY = re.compile(rf"(?P<number>{_NUMBER})\s*(?P<unit>[^\s0-9.,;+@-]*)")
_CELSIUS = re.compile(r"(?:°|deg(?:rees)?\.?)\s*C\b|\bcel\b|(?<=[0-9])cel\b", re.IGNORECASE)
_DETACHED_SIGN = re.compile(r"^([-+])\s+")
_OF_TEMPERATURE = re.compile(r"t|t_?(?:a|amb|c|case|j)|temp\w*", re.IGNORECASE)
_DEGREES = re.compile(r"(?<=[0-9.])\s*[oº]?(?P<scale>[CKF])$")
_SCALES = {"C": " °C", "K": " K", "F": " °F"}
# Old files are all in capitals, and no bias is in megavolts.
_SMALL_UNIT = re.compile(r"(?<=[0-9.\s])(?:[munp][avh]|[unpf]f)$", re.IGNORECASE)
_DBM = re.compile(r"dbm$", re.IGNORECASE)
_LONE_M = re.compile(rf"{_NUMBER}m")
_LONG_SERIAL = re.compile(r"[1-9][0-9]{15,}")  # more digits than a float keeps

_LONGEST_COMMENT = 300
_CLAUSE_END = re.compile(r"[;@\t]|,(?![0-9])|\s+(?=\$?[A-Za-z_]\w*\s*=)")
_ASSIGNMENT = re.compile(r"(?:.*:\s*)?(?P<name>\$?[A-Za-z_]\w*)\s*=\s*(?P<value>.+)")
# After a colon stand dates, versions and serial numbers too, so only these names count there.
_USUAL_NAME = re.compile(r"[VI][bcdegs]{1,2}|temp|temperature", re.IGNORECASE)
_LABEL = re.compile(rf"(?P<name>{_USUAL_NAME.pattern})\s*:\s*(?P<value>.+)", re.IGNORECASE)
_NO_CONDITION = re.compile(r"file|port\w*|z0|zo|zref|r", re.IGNORECASE)
_NO_MEASUREMENT = re.compile(r"\b(?:max|min)(?:imum)?\b|\brat(?:ed|ings?)\b|\bnot\b", re.IGNORECASE)
_NEXT_IN_LIST = re.compile(rf"[,;]\s*{_NUMBER}\s*(?P<unit>[^\s,;]*)")
# The words of a longer name, as in "INPUT POWER = 0 dBm", are no names by themselves.
_LONGER_NAME = re.compile(r"(?:^|\s)(?!VAR$|at$|and$|bias$)[A-Za-z]+$", re.IGNORECASE)

_DIGITS = r"[0-9]+(?:[.p][0-9]+)?"
_START, _END = r"(?<![^_ ,(])", r"(?![^_ ,)])"
_BIAS = re.compile(
    rf"{_START}(?:(?P<name>[VI][bcdegs]{{1,2}}q?)[_ =]?)?"
    rf"(?:(?P<number>-?{_DIGITS})(?P<unit>(?-i:[mu]?[VA]|v|ma))|(?P<whole>[0-9]+)V(?P<part>[0-9]+))"
    rf"{_END}",
    re.IGNORECASE,
)
_TEMPERATURE = re.compile(
    rf"{_START}(?:(?P<minus>(?:minus|neg)[_ ]?|(?-i:[mn])|-)|(?P<plus>plus[_ ]?|\+))?"
    rf"(?P<number>{_DIGITS})(?P<unit>[_ ]?deg[_ ]?C|°C|(?-i:C)){_END}",
    re.IGNORECASE,
)
_USUAL_CELSIUS = ("25", "85", "105", "125")
# What stands before a number, and may be its sign or its whole part, as in "3_3V" for 3.3 V.
_MAYBE_A_SIGN = re.compile(
    r"(?:minus|neg|negative|below|cold|(?<![a-z])(?:min|m|n)|[-–−])[_ ]+$", re.IGNORECASE
)
_MAYBE_A_WHOLE_PART = re.compile(r"(?<![0-9.])(?<![0-9][pV])[0-9]{1,2}[_, ]$")
_LARGEST_BIAS = {"V": 100.0, "A": 1.0}  # beyond these, it is more likely a part's number


def read_value(text: str, name: str = "") -> float | str:
    """A number, in SI units if it has a unit. Anything else is text, as all in quotes is.

    The variable's ``name`` tells a temperature, whose C and F are not coulombs and farads.
    """
    text = text.strip()
    if len(text) > 1 and text[0] == text[-1] and text[0] in "\"'":
        return text[1:-1]
    plain = _CELSIUS.sub("°C", _DETACHED_SIGN.sub(r"\1", plain_characters(text)))
    plain = _SMALL_UNIT.sub(lambda unit: unit[0].capitalize().swapcase(), plain)
    plain = _DBM.sub("dBm", plain)
    if _OF_TEMPERATURE.fullmatch(name):
        plain = _DEGREES.sub(lambda degrees: _SCALES[degrees["scale"]], plain)
    quantity = _QUANTITY.fullmatch(plain)
    if not quantity or _LONG_SERIAL.fullmatch(plain):
        return text
    try:
        number, unit = read_with_unit(plain) if quantity["unit"] else (float(plain), "")
    except SfgError:
        return text
    is_real = isinstance(number, float) and math.isfinite(number)
    return WrittenNumber.of(number.real, text, unit) if is_real else text


def read_lone_m(text: str, unit: str) -> float | str:
    """The m of "5m" is metres if ``unit`` is "m", and otherwise milli. Other text stays."""
    if not _LONE_M.fullmatch(text):
        return text
    try:
        size = read_quantity(text, "m" if unit == "m" else "V").real  # as volts, m is milli
    except SfgError:
        return text
    return WrittenNumber.of(size, text, unit) if math.isfinite(size) else text


def in_comments(comments: Iterable[str]) -> Variables:
    """Numbers such as "Vds = 3 V". A name that is given two values is left out."""
    return _undisputed(pair for comment in comments for pair in _assignments(comment))


def _assignments(comment: str) -> Iterator[tuple[str, float]]:
    if len(comment) > _LONGEST_COMMENT or _NO_MEASUREMENT.search(comment):
        return
    start, before = 0, ""
    for end in [*_CLAUSE_END.finditer(comment), None]:
        clause = comment[start : end.start() if end else None].strip()
        found = _ASSIGNMENT.fullmatch(clause) or _LABEL.fullmatch(clause)
        if found and not _NO_CONDITION.fullmatch(found["name"]):
            value = read_value(found["value"], found["name"])
            is_part_of_name = _LONGER_NAME.search(before) and not _USUAL_NAME.fullmatch(
                found["name"]
            )
            is_listed = end and _starts_a_list(found["value"], comment[end.start() :])
            if isinstance(value, float) and not is_part_of_name and not is_listed:
                yield found["name"], value
        if end:
            start = end.end()
            before = clause if end[0].isspace() and not found else ""


def _starts_a_list(value: str, rest: str) -> bool:
    """As in "Id = 10, 20 mA" and "Vds = 3 V, 5 V", but not in "Vds = 3 V, 10 mA"."""
    following = _NEXT_IN_LIST.match(rest)
    if not following:
        return False
    return value[-1].isdigit() or value[-1] == following["unit"][-1:]


def in_name(stem: str) -> Variables:
    """The bias and the temperature in a name such as "BFU520_05V0_010mA"."""
    return _undisputed([*_biases(stem), *_temperatures(stem)])


def _biases(stem: str) -> Iterator[tuple[str, float]]:
    for found in _BIAS.finditer(stem):
        if found["whole"]:
            number, unit = f"{found['whole']}.{found['part']}", "V"
        else:
            number = found["number"].lower().replace("p", ".")
            unit = found["unit"][:-1] + found["unit"][-1].upper()
        value = read_value(f"{number} {unit}")
        before = stem[: found.start("whole" if found["whole"] else "number")]
        is_a_fraction = number.isdigit() and _MAYBE_A_WHOLE_PART.search(before)
        if not isinstance(value, float) or is_a_fraction or _MAYBE_A_SIGN.search(before):
            continue
        if found["name"]:
            if found["name"][0].upper() == ("V" if unit.endswith("V") else "I"):
                yield found["name"], value
        elif found.start() and unit != "A" and abs(value) <= _LARGEST_BIAS[unit[-1]]:
            yield ("voltage" if unit.endswith("V") else "current"), value


def _temperatures(stem: str) -> Iterator[tuple[str, float]]:
    for found in _TEMPERATURE.finditer(stem):
        is_plain = found["minus"] or found["plus"] or found["number"] in _USUAL_CELSIUS
        if found["unit"] == "C" and not is_plain:  # as often a part's grade or its case
            continue
        before = stem[: found.start()]
        is_a_fraction = len(found["number"]) == 1 and _MAYBE_A_WHOLE_PART.search(before)
        is_signed = found["minus"] or found["plus"]
        if not is_signed and (is_a_fraction or _MAYBE_A_SIGN.search(before)):
            continue
        minus = "-" if found["minus"] else ""
        value = read_value(f"{minus}{found['number'].lower().replace('p', '.')} °C")
        if isinstance(value, float):
            yield "temperature", value


def _undisputed(pairs: Iterable[tuple[str, float]]) -> Variables:
    values: dict[str, set[float]] = {}
    for name, value in pairs:
        values.setdefault(name, set()).add(value)
    return {name: found.pop() for name, found in values.items() if len(found) == 1}
