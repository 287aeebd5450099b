"""The option line: ``# GHz S MA R 50``, its words in any order or left out."""

from __future__ import annotations

import cmath
import functools
import re
from collections import deque
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple, TypedDict

import numpy as np

from sfg.basics.arrays import Array, Complexes, Reals
from sfg.basics.errors import SfgError, suggest
from sfg.basics.units import polar
from sfg.touchstone.text.numbers import Comma, plain_characters

UNITS = {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9, "THz": 1e12}
FORMS = ("ri", "ma", "db")
PARAMETERS = ("s", "y", "z", "h", "g")
MATRICES = ("full", "lower", "upper")
FIELDS = frozenset({"unit", "parameter", "form", "references"})
ENOUGH_TO_JUDGE = 200  # characters; so many show whether a line is an option line
FLOOR_DB = -1e4  # stands in for −inf dB, and comes to a magnitude of zero too

_ROUNDING = 4e-16  # relative; what one multiplication can add to a decimal number
# Everything that separates words, except a comma between digits.
_SEPARATOR = re.compile(r"[#;=\"]|,(?![0-9])|(?<![0-9]),")
# 50,75 and 1,000, but not 50,0 or 50,000
DOUBTFUL_COMMA = re.compile(r"[0-9]{1,20},0*[1-9][0-9]*|\b[1-9],000\b")
# Words for data that no option line can describe, so that no other option would be right.
_BEYOND_THE_FORMAT = {
    r"\W?rad(?:ians?)?\W?": ("its angles are in radians", "form"),
    r"rad/s(?:ec)?": ("its sweep is in radians per second", "unit"),
    r"[nuµ]m": ("its sweep is in wavelength", "unit"),
    r"abcd|t": ("it holds chain or transfer parameters", "parameter"),
}
_USUAL_WORDS = {"unit": "GHz", "parameter": "S", "form": "MA", "references": "R 50"}


class Fields(TypedDict, total=False):
    """The options that something states: an option line, a comment or the caller.

    The last two are no part of an option line. They let the caller overrule the format.
    """

    unit: float  # in hertz
    parameter: str
    form: str
    references: tuple[complex, ...]
    matrix: str
    normalised: bool  # whether Y, Z, H or G values are in units of the reference


class Flaw(NamedTuple):
    """A bad word of an option line, and the fields that must be known to do without it."""

    cause: str
    fields: tuple[str, ...]
    is_of_the_resistance: bool = False  # R is there, and no usable number follows
    is_beyond_the_format: bool = False  # if the word is true, no options can read the data


class Scan(NamedTuple):
    """The fields that a line sets beyond doubt, and what is wrong with the rest of it."""

    fields: Fields
    flaws: list[Flaw]


_WORDS: dict[str, Fields] = {
    **{name.lower(): Fields(unit=scale) for name, scale in UNITS.items()},
    **{form: Fields(form=form) for form in FORMS},
    **{letter: Fields(parameter=letter) for letter in PARAMETERS},
}
_ALL_WORDS: dict[str, Fields] = {
    **_WORDS,
    **{matrix: Fields(matrix=matrix) for matrix in MATRICES},
    **dict.fromkeys(("normalised", "normalized"), Fields(normalised=True)),
    **dict.fromkeys(("unnormalised", "unnormalized"), Fields(normalised=False)),
}
FIELD_ORDER = ("unit", "parameter", "form", "references")


@dataclass(frozen=True)
class Options:
    """All the fields, with the specification's default for any that is not stated."""

    unit: float = 1e9
    parameter: str = "s"
    form: str = "ma"
    references: tuple[complex, ...] = (50,)
    matrix: str | None = None
    normalised: bool | None = None


def parse_options(line: str, comma: Comma = "") -> Fields:
    """The fields that a line sets. ``comma`` is what commas are in the data."""
    fields, flaws = scan_options(line, comma)
    if flaws:
        raise SfgError(flaws[0].cause)
    return fields


def scan_options(line: str, comma: Comma = "") -> Scan:
    """Like `parse_options`, but it reads on past a bad word."""
    words = deque(_words(line, comma))
    found, flaws = Fields(), []
    present = []  # the field of each word that is known, whether or not its value is good
    unknown = []  # each other word, and the field that it follows
    while words:
        word = words.popleft()
        if word.lower() == "r":
            present.append("references")
            try:
                stated = Fields(references=_take_references(words))
            except SfgError as error:
                flaws.append(Flaw(str(error), ("references",), is_of_the_resistance=True))
                continue
        elif word.lower() in _ALL_WORDS:
            stated = _ALL_WORDS[word.lower()]
            present.extend(stated)
        else:
            if word.lower() not in ("ohm", "ohms") or "references" not in present:
                unknown.append((word, present[-1] if present else "unit"))
            continue
        for field in conflicts(found, stated):
            flaws.append(
                Flaw(f"the option line gives the {field} twice, and differently", (field,))
            )
        found.update(stated)
    if len(unknown) > max(len(present), 1):  # more of a remark than an option line
        return Scan(found, [Flaw(_unknown(unknown[0][0]), FIELD_ORDER)])
    missing = tuple(field for field in FIELD_ORDER if field not in present)
    bad_words = [_bad_word(word, missing, before) for word, before in unknown]
    return Scan(found, bad_words + flaws)


def example_options(fields: Fields, names: Collection[str]) -> str:
    """Words for the named fields. People copy an example, so it keeps what the file states."""
    words = dict(_USUAL_WORDS)
    if "unit" in fields:
        words["unit"] = next(name for name, scale in UNITS.items() if scale == fields["unit"])
    if "parameter" in fields:
        words["parameter"] = fields["parameter"].upper()
    if "form" in fields:
        words["form"] = fields["form"].upper()
    if "references" in fields:
        ohms = (f"{z if z.imag else z.real:.12g}" for z in fields["references"])
        words["references"] = f"R {' '.join(ohms)}"
    return " ".join(word for name, word in words.items() if name in names)


def _bad_word(word: str, missing: tuple[str, ...], before: str) -> Flaw:
    for pattern, (what, field) in _BEYOND_THE_FORMAT.items():
        if re.fullmatch(pattern, word, re.IGNORECASE):
            cause = f"{word!r} says that {what}, which cannot be read; convert the data"
            return Flaw(cause, (field,), is_beyond_the_format=True)
    return Flaw(_unknown(word), _meant(word, missing, before))


def _unknown(word: str) -> str:
    known = [*UNITS, *(name.upper() for name in (*PARAMETERS, *FORMS)), "R"]
    if len(word) > max(map(len, known)) + 2:
        known += ["Full", "Lower", "Upper", "normalised", "unnormalised"]
    return f"unknown option {word[:40]!r}; {suggest(word[:40], known)}"


def _meant(word: str, missing: tuple[str, ...], before: str) -> tuple[str, ...]:
    """The fields that an unknown word may stand for. One too many qualifies the word before it."""
    if re.fullmatch("(?i)[a-z](?:[12][12])?", word):
        likely = ["parameter"]
    elif re.search("[0-9]", word):
        # In "RI Z 50", the letter may be the parameter or the reference's symbol.
        if before == "parameter" and "references" in missing:
            return ("parameter", "references")
        likely = ["references"]
    elif re.search("(?i)hz|^[kmgt][hz]", word):
        likely = ["unit"]
    else:
        likely = ["unit", "parameter", "form"]
    fitting = tuple(field for field in missing if field in likely)
    if not fitting and re.match("(?i)mag|lin|log|re$|im$|real|imag|ang|phase|deg", word):
        return ("form",)
    return fitting or (*missing, before if before in FIELDS else "parameter")


def conflicts(one: Fields, other: Fields) -> list[str]:
    """The names of the fields that both state, and differently."""
    return [field for field, value in other.items() if one.get(field, value) != value]


def _words(line: str, comma: Comma) -> list[str]:
    text = _SEPARATOR.sub(" ", plain_characters(line))
    is_doubtful = bool(DOUBTFUL_COMMA.search(text))
    if is_doubtful and comma == "separator":
        text = text.replace(",", " ")
    elif comma or not is_doubtful:
        text = text.replace(",", ".")
    return re.sub(r"\b[rR](?=[0-9])", "R ", text).split()  # R50 is two words


def _take_references(words: deque[str]) -> tuple[complex, ...]:
    """The numbers after an R. A word in the place of the first is taken too, to be refused."""
    taken: list[str] = []
    while words and words[0].lower() not in _ALL_WORDS:
        if taken and _number(words[0].replace(",", ".")) is None:
            break
        taken.append(words.popleft())
    if doubt := DOUBTFUL_COMMA.search(" ".join(taken)):
        raise SfgError(f"the reference {doubt[0]!r} has a comma that may mean several things")
    return check_references(taken)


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
        raise SfgError("the reference resistance is missing")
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
