"""Choosing among the values of a variable, such as "10 mA" among a sweep's currents."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import NamedTuple

import numpy as np

from sfg.basics.arrays import Array
from sfg.basics.errors import SfgError
from sfg.basics.parser import read_with_unit
from sfg.basics.spans import ends_of
from sfg.basics.text import printable

Value = float | str
Wanted = Value | Sequence[Value] | Array

_FILE_ROUNDING = 6e-6  # six significant digits
_ARITHMETIC_ROUNDING = 1e-12  # of the largest value; a sweep's steps may add up to 1e-17, not 0
_MOST_LISTED = 4


class _Number(NamedTuple):
    size: float
    unit: str  # empty if it is not known


def alternatives(name: str, wanted: object) -> list[Value]:
    """The values or ranges that a condition allows, one by one."""
    if isinstance(wanted, np.ndarray):
        wanted = wanted.tolist()
    is_several = isinstance(wanted, list | tuple | range | set | frozenset)
    given = list(wanted) if is_several else [wanted]  # type: ignore[call-overload]
    if not given or not all(isinstance(one, str | Real) for one in given):
        raise SfgError(
            f'{name} must be a number, text, a range such as "1 to 3 V" or a list of those, '
            f"not {wanted!r:.40}"
        )
    return [one if isinstance(one, str) else float(one) for one in given]


def chosen(wanted: Value, values: Sequence[Value]) -> list[Value]:
    """Those of a variable's values that a number, a text or a range stands for."""
    if isinstance(wanted, str) and wanted in values:
        return [wanted]
    numbers = {value: number for value in values if (number := _number(value))}
    ends = [_number(end) for end in ends_of(wanted) or [wanted]]
    ends_read = [end for end in ends if end]
    if len(ends_read) < len(ends):
        return []
    for end in ends_read:
        numbers = {value: number for value, number in numbers.items() if _are_alike(number, end)}
    sizes = {value: number.size for value, number in numbers.items()}
    low, high = min(end.size for end in ends_read), max(end.size for end in ends_read)
    at_the_ends = _nearest(low, sizes) | _nearest(high, sizes)
    return [value for value, size in sizes.items() if low <= size <= high or value in at_the_ends]


def _nearest(target: float, sizes: dict[Value, float]) -> set[Value]:
    """The values that equal the target; if none does, the nearest that rounding explains."""
    if not sizes:
        return set()
    largest = max(map(abs, sizes.values()))
    misses = {}
    for value, size in sizes.items():
        if size.is_integer() and target.is_integer():
            allowed = 0.0  # serial numbers 1000001 and 1000002 are not one
        elif target == 0:
            allowed = _ARITHMETIC_ROUNDING * largest
        else:
            allowed = _FILE_ROUNDING * abs(size)
        if abs(size - target) <= allowed:
            misses[value] = abs(size - target)
    if not misses:
        return set()
    least = min(misses.values())
    # 0.3 from one file and 0.30000001 from another are one value, in single precision.
    slack = np.finfo(np.float32).eps * abs(target)
    return {value for value, miss in misses.items() if miss <= least + slack}


def _are_alike(first: _Number, second: _Number) -> bool:
    return first.unit == second.unit or not first.unit or not second.unit


@functools.lru_cache(maxsize=4096)
def _number(value: Value) -> _Number | None:
    if not isinstance(value, str):
        return _Number(float(value), "")
    try:
        size, unit = read_with_unit(value)
    except SfgError:
        return None
    return None if isinstance(size, complex) else _Number(size, unit)


def reading_of(wanted: Value) -> str:
    """A note on what text with a unit was taken for, if that is not the number written in it."""
    number = _number(wanted)
    if not isinstance(wanted, str) or not number or wanted.startswith(value_text(number.size)):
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
