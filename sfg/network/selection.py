"""Choosing among the values of a variable, such as "10 mA" among a sweep's currents."""

from __future__ import annotations

import functools
import math
import re
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import NamedTuple

import numpy as np

from sfg.basics.arrays import Array
from sfg.basics.errors import SfgError, listing
from sfg.basics.parser import ZERO_CELSIUS, read_quantity, read_with_unit
from sfg.basics.spans import ends_of
from sfg.basics.text import printable
from sfg.network.conditions import WrittenNumber, unit_of

Value = float | str
Key = tuple[Value | None, str]
Wanted = Value | Sequence[Value] | Array

_FILE_ROUNDING = 6e-6  # six significant digits
_ARITHMETIC_ROUNDING = 1e-12  # of the largest value; a sweep's steps may add up to 1e-17, not 0
_MOST_LISTED = 4
_LEAST_LIKELY_DBM = 0.2  # a sweep that starts between 0 and this is more likely in watts
_MOST_DBM = 3000  # a float holds no more
_LEADING_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_LONE_C = re.compile(r"(?<=[0-9.])\s*C$")


class _Number(NamedTuple):
    size: float
    unit: str  # empty if it is not known


def alternatives(name: str, wanted: object) -> list[Value]:
    """The values or ranges that a condition allows, one by one."""
    if isinstance(wanted, np.ndarray):
        wanted = wanted.tolist()
    given = list(wanted) if isinstance(wanted, list | tuple | range | set) else [wanted]
    usable = [one for one in given if isinstance(one, str | Real)]
    if not usable or len(usable) < len(given):
        raise SfgError(
            f'{name} must be a number, text, a range such as "1 to 3 V" or a list of those, '
            f"not {wanted!r:.40}"
        )
    return [one if isinstance(one, str) else float(one) for one in usable]


def key_of(value: Value | None) -> Key:
    """What tells values apart. As numbers alone, 1 W and 1 dBm are equal."""
    return value, unit_of(value) if value is not None else ""


def chosen(wanted: Value, values: Sequence[Value]) -> list[Value]:
    """Those of a variable's values that a number, a text or a range stands for."""
    if isinstance(wanted, str) and wanted in values:
        return [wanted]
    ends = _ends(wanted, values)
    return (
        _between(ends, values)
        or _in_celsius(ends, values)
        or [value for value in values if isinstance(value, WrittenNumber) and value.text == wanted]
    )


def doubt_of(name: str, wanted: Value, values: Sequence[Value]) -> str:
    """Why `chosen` may have missed some of the values; empty if there is no reason."""
    ends = [] if isinstance(wanted, str) and wanted in values else _ends(wanted, values)
    if not ends:
        return ""
    condition = f"{name} = {value_text(wanted)}"
    unjudged = [value for value in values if _comparable(value, ends) is None]
    if unjudged and ends_of(wanted):
        texts = [x.text if isinstance(x, WrittenNumber) else value_text(x) for x in unjudged]
        return f"{condition} leaves out {listing(texts, 4)}, which cannot be compared with its ends"
    bare = [float(value) for value in values if _is_bare(value)]
    if ends[-1].unit == "dBm" and bare and 0 < min(bare) < _LEAST_LIKELY_DBM:
        return (
            f"{condition} took values with no unit for dBm, though they look like watts; "
            "if they are, give the condition in watts"
        )
    taken = set(chosen(wanted, values))
    if rivals := [value for value in _in_celsius(ends, values) if value not in taken]:
        return (
            f"{condition} was taken in kelvin, so it leaves out {values_text(rivals)}; "
            "write K or °C to settle it"
        )
    if rivals := [value for value in _as_written(wanted, ends, values) if value not in taken]:
        return (
            f"{condition} leaves out {values_text(rivals)}, as values with no unit are taken in "
            "SI units; if they are in another, give bare numbers"
        )
    return ""


def _ends(wanted: Value, values: Sequence[Value]) -> list[_Number]:
    """One number or two; none if it is other text. The values settle a unit that is in doubt."""
    units = {x.unit for x in values if isinstance(x, WrittenNumber) and not x.is_bare}
    unit = max(units) if len(units - {""}) <= 1 and units else None
    ends = [_number(end, unit) for end in ends_of(wanted) or [wanted]]
    return [end for end in ends if end] if all(ends) else []


def _between(ends: list[_Number], values: Sequence[Value]) -> list[Value]:
    if not ends:
        return []
    by_bounds: dict[tuple[float, float], dict[int, float]] = {}
    for k, value in enumerate(values):
        if compared := _comparable(value, ends):
            size, bounds = compared
            by_bounds.setdefault(bounds, {})[k] = size
    found: set[int] = set()
    for (low, high), sizes in by_bounds.items():
        found |= _nearest(low, sizes) | _nearest(high, sizes)
        found |= {k for k, size in sizes.items() if low <= size <= high}
    return [values[k] for k in sorted(found)]


def _comparable(value: Value, ends: list[_Number]) -> tuple[float, tuple[float, float]] | None:
    """The value's size, and the ends in its unit; None if it is of another kind."""
    number = _number(value, max(end.unit for end in ends) or None)
    if number is None:
        return None
    bounds = [size for end in ends if (size := _size_in(end, number.unit)) is not None]
    return (number.size, (min(bounds), max(bounds))) if len(bounds) == len(ends) else None


def _size_in(number: _Number, unit: str) -> float | None:
    if number.unit == unit or not number.unit or not unit:
        return number.size
    if (number.unit, unit) == ("dBm", "W"):
        return math.pow(10, min(number.size, _MOST_DBM) / 10 - 3)
    if (number.unit, unit) == ("W", "dBm"):
        return round(10 * math.log10(number.size) + 30, 12) if number.size > 0 else -math.inf
    return None


def _in_celsius(ends: list[_Number], values: Sequence[Value]) -> list[Value]:
    """The values written in °C that bare numbers stand for, if they are in °C too."""
    if any(end.unit for end in ends):
        return []
    temperatures = [x for x in values if isinstance(x, WrittenNumber) and x.unit == "K"]
    in_celsius = [x for x in temperatures if not x.text.endswith("K")]
    return _between([_Number(end.size + ZERO_CELSIUS, "K") for end in ends], in_celsius)


def _as_written(wanted: Value, ends: list[_Number], values: Sequence[Value]) -> list[Value]:
    """The bare values that would be meant if they had the condition's own unit, and look it."""
    digits = [_LEADING_NUMBER.match(str(end)) for end in ends_of(wanted) or [wanted]]
    written = [_Number(float(found[0]), "") for found in digits if found]
    if len(written) < len(ends):
        return []
    own_scale, si_scale = (max(abs(end.size) for end in pair) for pair in (written, ends))
    # A value looks to be in the unit whose scale is nearer to it, by ratio.
    middle = math.sqrt(own_scale * si_scale)
    bare = [value for value in values if _is_bare(value) and value != 0]
    likely = [x for x in bare if (abs(float(x)) > middle) == (own_scale > si_scale)]
    return _between(written, likely) if own_scale != si_scale else []


def _is_bare(value: Value) -> bool:
    return value.is_bare if isinstance(value, WrittenNumber) else not isinstance(value, str)


def _nearest(target: float, sizes: dict[int, float]) -> set[int]:
    """Those that equal the target; if none does, the nearest that rounding explains."""
    largest = max(map(abs, sizes.values()))
    misses = {}
    for k, size in sizes.items():
        if size.is_integer() and target.is_integer():
            allowed = 0.0  # serial numbers 1000001 and 1000002 are not one
        elif target == 0:
            allowed = _ARITHMETIC_ROUNDING * largest
        else:
            allowed = _FILE_ROUNDING * abs(size)
        if abs(size - target) <= allowed:
            misses[k] = abs(size - target)
    if not misses:
        return set()
    least = min(misses.values())
    # 0.3 from one file and 0.30000001 from another are one value, in single precision.
    slack = np.finfo(np.float32).eps * abs(target)
    return {k for k, miss in misses.items() if miss <= least + slack}


def _number(value: Value, likely_unit: str | None = None) -> _Number | None:
    if isinstance(value, str):
        return _read(value, likely_unit)
    return _Number(float(value), unit_of(value))


@functools.lru_cache(maxsize=4096)
def _read(text: str, likely_unit: str | None) -> _Number | None:
    """``likely_unit`` settles "5m" and "25 C". It is "" for values such as 500u."""
    try:
        size, unit = read_with_unit(_LONE_C.sub(" °C", text) if likely_unit == "K" else text)
    except SfgError:
        if likely_unit is None:
            return None
        try:
            size, unit = read_quantity(text, likely_unit or "V"), likely_unit
        except SfgError:
            return None
    return None if isinstance(size, complex) else _Number(size, unit)


def reading_of(wanted: Value, values: Sequence[Value]) -> str:
    """A note on the values' unit, or else on what text with a unit was taken for."""
    if units := set(map(unit_of, values)) - {""}:
        return f" (in {listing(sorted(units))})"
    number = _number(wanted)
    if not isinstance(wanted, str) or not number or wanted.startswith(value_text(number.size)):
        return ""
    if all(isinstance(value, str) for value in values):
        return ""
    return (
        f". {wanted!r:.40} is {value_text(number.size)} in SI units; "
        "if the values are in another unit, give the bare number"
    )


def distinct(values: Iterable[Value]) -> list[Value]:
    """Each value once: the numbers rising, then the texts in their order."""
    once = list(dict.fromkeys(values))
    numbers = sorted(value for value in once if not isinstance(value, str))
    return [*numbers, *(value for value in once if isinstance(value, str))]


def value_text(value: Value) -> str:
    """With enough digits to select by."""
    if isinstance(value, str):
        return printable(value)
    is_whole = value.is_integer() and abs(value) < 1e15
    short = f"{value:.7g}"
    return f"{value:.0f}" if is_whole and float(short) != value else short


def values_text(values: Sequence[Value]) -> str:
    """All of a few values, or the first and the last of many."""
    if len(values) <= _MOST_LISTED:
        return ", ".join(map(value_text, values))
    return f"{value_text(values[0])} … {value_text(values[-1])} ({len(values)} values)"


def values_near(wanted: Value, values: Sequence[Value], most: int = 12) -> str:
    """The values for a message: all of them, or those around the one that was asked for."""
    if len(values) <= most:
        return ", ".join(map(value_text, values))
    target = _number(wanted)
    sizes = {value: number.size for value in values if (number := _number(value))}
    if target and sizes:
        nearest = distinct(sorted(sizes, key=lambda value: abs(sizes[value] - target.size))[:2])
    else:
        import difflib

        texts = [value for value in values if isinstance(value, str)]
        nearest = list(difflib.get_close_matches(str(wanted), texts))
    hint = f", with {', '.join(map(value_text, nearest))} the nearest" if nearest else ""
    return values_text(values) + hint
