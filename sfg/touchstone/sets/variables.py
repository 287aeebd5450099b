"""The variables that a file states: in so many words, in its comments, or in its name."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator
from typing import TypeAlias

from sfg.basics.errors import SfgError
from sfg.basics.parser import read_with_unit
from sfg.touchstone.text.numbers import plain_characters

Variables: TypeAlias = dict[str, float | str]

_NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_QUANTITY = re.compile(rf"(?P<number>{_NUMBER})\s*(?P<unit>[^\s0-9.,;+@-]*)")
_CELSIUS = re.compile(r"(?:°|deg(?:rees)?\.?)\s*C\b|\bcel\b|(?<=[0-9])cel\b", re.IGNORECASE)
_DETACHED_SIGN = re.compile(r"^([-+])\s+")

_LONGEST_COMMENT = 300
_CLAUSE_END = re.compile(r"[;@\t]|,(?![0-9])|\s+(?=\$?[A-Za-z_]\w*\s*=)")
_ASSIGNMENT = re.compile(r"(?:.*:\s*)?(?P<name>\$?[A-Za-z_]\w*)\s*=\s*(?P<value>.+)")
# After a colon stand dates, versions and serial numbers too, so only these names count there.
_USUAL_NAME = re.compile(r"[VI][bcdegs]{1,2}|temp|temperature", re.IGNORECASE)
_LABEL = re.compile(rf"(?P<name>{_USUAL_NAME.pattern})\s*:\s*(?P<value>.+)", re.IGNORECASE)
_NO_CONDITION = re.compile(r"file|port\w*|z0|zo|zref|r", re.IGNORECASE)
# The words of a longer name, as in "INPUT POWER = 0 dBm", are no names by themselves.
_LONGER_NAME = re.compile(r"(?:^|\s)(?!VAR$|at$|and$|bias$)[A-Za-z]+$", re.IGNORECASE)

_DIGITS = r"[0-9]+(?:[.p][0-9]+)?"
_START, _END = r"(?<![^_ ,(])", r"(?![^_ ,)])"
_BIAS = re.compile(
    rf"{_START}(?:(?P<name>[VI][bcdegs]{{1,2}})[_ =]?)?"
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
_SIGN_IN_WORDS = re.compile(r"(?:minus|neg|(?<![a-z])[mn])[_ ]$", re.IGNORECASE)
_LARGEST_BIAS = {"V": 100.0, "A": 1.0}  # beyond these, it is more likely a part's number


def read_value(text: str) -> float | str:
    """A number, in SI units if it has a unit. Anything else is text, as all in quotes is."""
    text = text.strip()
    if len(text) > 1 and text[0] == text[-1] and text[0] in "\"'":
        return text[1:-1]
    plain = _CELSIUS.sub("°C", _DETACHED_SIGN.sub(r"\1", plain_characters(text)))
    quantity = _QUANTITY.fullmatch(plain)
    if not quantity:
        return text
    try:
        number = read_with_unit(plain)[0] if quantity["unit"] else float(plain)
    except SfgError:
        return text
    return number if isinstance(number, float) and math.isfinite(number) else text


def in_comments(comments: Iterable[str]) -> Variables:
    """Numbers such as "Vds = 3 V". A name that is given two values is left out."""
    return _undisputed(pair for comment in comments for pair in _assignments(comment))


def _assignments(comment: str) -> Iterator[tuple[str, float]]:
    if len(comment) > _LONGEST_COMMENT:
        return
    start, before = 0, ""
    for end in [*_CLAUSE_END.finditer(comment), None]:
        clause = comment[start : end.start() if end else None].strip()
        found = _ASSIGNMENT.fullmatch(clause) or _LABEL.fullmatch(clause)
        if found and not _NO_CONDITION.fullmatch(found["name"]):
            value = read_value(found["value"])
            is_part_of_name = _LONGER_NAME.search(before) and not _USUAL_NAME.fullmatch(
                found["name"]
            )
            if isinstance(value, float) and not is_part_of_name:
                yield found["name"], value
        if end:
            start = end.end()
            before = clause if end[0].isspace() and not found else ""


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
        if not isinstance(value, float) or _SIGN_IN_WORDS.search(stem[: found.start()]):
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
        minus = "-" if found["minus"] else ""
        value = read_value(f"{minus}{found['number'].lower().replace('p', '.')} °C")
        if isinstance(value, float):
            yield "temperature", value


def _undisputed(pairs: Iterable[tuple[str, float]]) -> Variables:
    values: dict[str, set[float]] = {}
    for name, value in pairs:
        values.setdefault(name, set()).add(value)
    return {name: found.pop() for name, found in values.items() if len(found) == 1}


def as_comments(variables: Variables) -> list[str]:
    """So that a member which is written as Touchstone still says what it is."""
    return [
        f'VAR {name} = "{value}"' if isinstance(value, str) else f"VAR {name} = {value:.15g}"
        for name, value in variables.items()
    ]
