"""The option line: ``# GHz S MA R 50``, its words in any order or left out."""

from __future__ import annotations

import cmath
import functools
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from sfg.basics.arrays import Array, Complexes, Reals
from sfg.basics.errors import SfgError, suggest
from sfg.basics.units import polar
from sfg.touchstone.text.numbers import plain_characters

UNITS = {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9, "THz": 1e12}
FORMS = ("ri", "ma", "db")
PARAMETERS = ("s", "y", "z", "h", "g")
FIELDS = frozenset({"unit", "parameter", "form", "references"})

_WORDS: dict[str, tuple[str, Any]] = (
    {name.lower(): ("unit", scale) for name, scale in UNITS.items()}
    | {form: ("form", form) for form in FORMS}
    | {kind: ("parameter", kind) for kind in PARAMETERS}
)


@dataclass(frozen=True)
class Options:
    """The specification's defaults."""

    unit: float = 1e9
    parameter: str = "s"
    form: str = "ma"
    references: tuple[complex, ...] = (50,)


def parse_options(line: str, comma: str = "") -> dict[str, Any]:
    """The fields of `Options` that a line sets. ``comma`` is what commas are in the data."""
    text = re.sub(r"[#;=\"]|,(?![0-9])|(?<![0-9]),", " ", plain_characters(line))
    if doubt := re.search(r"[0-9]{1,20},0*[1-9][0-9]*", text):
        if not comma:
            raise SfgError(
                f"the reference {doubt[0]!r} may be one value or two; "
                'pass decimal="," or write it with a point or a space'
            )
        text = text.replace(",", " ") if comma == "separator" else text
    words = re.sub(r"\b[rR](?=[0-9])", "R ", text.replace(",", ".")).split()
    found: dict[str, Any] = {}
    k = 0
    while k < len(words):
        word, k = words[k], k + 1
        if word.lower() == "r":
            first = k
            while k < len(words) and _number(words[k]) is not None:
                k += 1
            field, value = "references", check_references(words[first:k])
        elif word.lower() in _WORDS:
            field, value = _WORDS[word.lower()]
        elif word.lower() in ("ohm", "ohms") and "references" in found:
            continue
        else:
            known = [*UNITS, *(name.upper() for name in (*PARAMETERS, *FORMS)), "R"]
            raise SfgError(f"unknown option {word[:40]!r}; {suggest(word[:40], known)}")
        if found.setdefault(field, value) != value:
            raise SfgError(f"the option line gives the {field} twice, and differently")
    return found


@functools.lru_cache(maxsize=64)
def is_option_line(line: str) -> bool:
    """Whether a line is an option line, damaged or not, rather than a remark after a #."""
    if not line.startswith("#"):
        return False
    words = re.findall(r"[a-z]+", line.lower())
    return 2 * sum(word in _WORDS or word == "r" for word in words) > len(words)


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
    try:
        return None if "_" in word else complex(word.lower().replace("d", "e"))
    except ValueError:
        return None


def to_complex(first: Array, second: Array, form: str) -> Complexes:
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
    return np.where(abs(f - whole) <= 4e-16 * f, whole, f)
