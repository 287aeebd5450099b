"""What MDIF and CITI have in common: named traces over frequency, at some values of variables."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import NamedTuple

from sfg.basics.arrays import Array, Complexes, Indices, Reals
from sfg.touchstone.sets.variables import Variables
from sfg.touchstone.text.options import FLOOR_DB, to_complex
from sfg.touchstone.text.source import Line, Source

_LOWEST_USUAL_STOP = 1e5  # hertz; a sweep that ends below it is more likely in MHz or GHz
_FREQUENCY = re.compile(r"f|freq|frequency", re.IGNORECASE)


@dataclass
class Sweep:
    """One block of an MDIF file, or one combination of the variables of a CITI package."""

    title: str
    line: int
    variables: Variables
    f: Reals  # in hertz
    lines: Indices  # where each frequency starts
    traces: dict[str, Array]
    comments: list[Line]
    references: tuple[complex, ...] | None = None  # of an option line
    is_normalised: bool = False  # Y, Z, H, G and Rn, as in Touchstone version 1
    has_option_line: bool = False
    parameter: str | None = None  # by the option line or the caller, whatever the traces' names


class Contents(NamedTuple):
    """A file's sweeps, and a few words on each of its other parts."""

    kind: str  # such as "a CITI file"
    part: str  # what the format calls a part with a title
    sweeps: list[Sweep]
    others: list[str]


def is_frequency(name: str) -> bool:
    return bool(_FREQUENCY.fullmatch(name))


def doubt_hertz(source: Source, f: Reals) -> None:
    """For frequencies with no unit, which both formats have in hertz."""
    if 0 < f.max() < _LOWEST_USUAL_STOP:
        source.note(
            f"it gives no unit of frequency, so its sweep was taken to end at {f.max():g} Hz; "
            'to settle it, pass options="Hz", "MHz" or "GHz"'
        )


def from_pairs(
    source: Source, first: Array, second: Array, form: str, lines: Indices, *, trust_form: bool
) -> Complexes:
    """One trace from its two columns."""
    if form == "ma" and first.min() < 0 and not trust_form:
        raise source.error(
            'a magnitude is negative; pass options="DB" or "RI" if that is the form, '
            'or "MA" to accept it',
            lines[first.argmin()],
        )
    return to_complex(first.clip(min=FLOOR_DB) if form == "db" else first, second, form)
