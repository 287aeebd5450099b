"""The option line: ``# GHz S MA R 50``, its words in any order or left out."""

from __future__ import annotations

import cmath
import functools
import re
from collections import deque
from dataclasses import dataclass
from typing import TypedDict

import numpy as np

from sfg.basics.arrays import Array, Complexes, Reals
from sfg.basics.errors import SfgError, suggest
from sfg.basics.units import polar
from sfg.touchstone.text.numbers import Comma, plain_characters

UNITS = {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9, "THz": 1e12}
FORMS = ("ri", "ma", "db")
PARAMETERS = ("s", "y", "z", "h", "g")
FIELDS = frozenset({"unit", "parameter", "form", "references"})
ENOUGH_TO_JUDGE = 200  # characters; so many show whether a line is an option line
FLOOR_DB = -1e4  # stands in for −inf dB, and comes to a magnitude of zero too

_ROUNDING = 4e-16  # relative; what one multiplication can add to a decimal number
# Everything that separates words, except a comma between digits.
_SEPARATOR = re.compile(r"[#;=\"]|,(?![0-9])|(?<![0-9]),")
_DOUBTFUL_COMMA = re.compile(r"[0-9]{1,20},0*[1-9][0-9]*")  # 50,75 but not 50,0


class Fields(TypedDict, total=False):
    """The options that something states: an option line, a comment or the caller."""

    unit: float  # in hertz
    parameter: str
    form: str
    references: tuple[complex, ...]


_WORDS: dict[str, Fields] = {
    **{name.lower(): Fields(unit=scale) for name, scale in UNITS.items()},
    **{form: Fields(form=form) for form in FORMS},
    **{letter: Fields(parameter=letter) for letter in PARAMETERS},
}


@dataclass(frozen=True)
class Options:
    """All four fields, with the specification's default for any that is not stated."""

    unit: float = 1e9
    parameter: str = "s"
    form: str = "ma"
    references: tuple[complex, ...] = (50,)


def parse_options(line: str, comma: Comma = "") -> Fields:
    """The fields that a line sets. ``comma`` is what commas are in the data."""
    words = deque(_words(line, comma))
    found = Fields()
    while words:
        word = words.popleft()
        if word.lower() == "r":
            stated = Fields(references=check_references(_take_numbers(words)))
        elif word.lower() in _WORDS:
            stated = _WORDS[word.lower()]
        elif word.lower() in ("ohm", "ohms") and "references" in found:
            continue
        else:
            known = [*UNITS, *(name.upper() for name in (*PARAMETERS, *FORMS)), "R"]
            raise SfgError(f"unknown option {word[:40]!r}; {suggest(word[:40], known)}")
        if twice := conflicts(found, stated):
            raise SfgError(f"the option line gives the {twice[0]} twice, and differently")
        found.update(stated)
    return found


def conflicts(one: Fields, other: Fields) -> list[str]:
    """The names of the fields that both state, and differently."""
    return [field for field, value in other.items() if one.get(field, value) != value]


def _words(line: str, comma: Comma) -> list[str]:
    text = _SEPARATOR.sub(" ", plain_characters(line))
    if doubt := _DOUBTFUL_COMMA.search(text):
        if not comma:
            raise SfgError(
                f"the reference {doubt[0]!r} may be one value or two; "
                'pass decimal="," or write it with a point or a space'
            )
        if comma == "separator":
            text = text.replace(",", " ")
    text = text.replace(",", ".")
    return re.sub(r"\b[rR](?=[0-9])", "R ", text).split()  # R50 is two words


def _take_numbers(words: deque[str]) -> list[str]:
    numbers = []
    while words and _number(words[0]) is not None:
        numbers.append(words.popleft())
    return numbers


@functools.lru_cache(maxsize=64)
def is_option_line(line: str) -> bool:
    """Whether a line is an option line, damaged or not, rather than a remark after a #."""
    if not line.startswith("#"):
        return False
    words = re.findall(r"[a-z]+", line.lower())
    known = [word for word in words if word in _WORDS or word == "r"]
    return len(known) > len(words) / 2


def check_references(words: list[str]) -> tuple[complex, ...]:
    values = []
    for word in words:
        value = _number(word)
        if value is None or not cmath.isfinite(value) or value.real <= 0:
            raise SfgError(f"the reference must be a positive resistance, not {word[:40]!r}")
        values.append(value)
    if not values:
        raise SfgError("the reference resistance is missing after R")
    return tuple(values)


def _number(word: str) -> complex | None:
    if "_" in word:  # Python would read 5_0 as 50
        return None
    try:
        return complex(word.lower().replace("d", "e"))  # Fortran writes 5D1
    except ValueError:
        return None


def to_complex(first: Array, second: Array, form: str) -> Complexes:
    """Pairs of numbers in one of `FORMS`. Angles are in degrees."""
    if form == "ri":
        values = np.empty(first.shape, dtype=complex)
        values.real, values.imag = first, second
        return values
    magnitude = 10 ** (first / 20) if form == "db" else first
    return polar(magnitude, second)


def to_hertz(column: Reals, unit: float) -> Reals:
    """Scale frequencies, and undo the rounding that makes 1.1 GHz 1100000000.0000002 Hz."""
    f = column * unit
    whole = f.round()
    return np.where(abs(f - whole) <= _ROUNDING * f, whole, f)
