"""Limits written as text, such as "S21 above 9 dB from 8 to 12 GHz"."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from sfg.basics.arrays import Array, Reals
from sfg.basics.errors import SfgError
from sfg.basics.parser import written_unit
from sfg.basics.quantities import Range
from sfg.basics.text import entry_name
from sfg.basics.units import band, hertz
from sfg.network.arguments import port_index
from sfg.network.interpolation import SAME_FREQUENCY, within

# A level this near to a limit is on it, and so meets it whichever way it was rounded.
_ON_THE_LIMIT_DB = 1e-11
_ENTRY = re.compile(r"[sS](?:(\d)(\d)|(\d{1,5}),(\d{1,5}))")
# This only cuts the sentence up. A level must say "dB", or 0.1 might be meant as a magnitude.
_SENTENCE = re.compile(
    r"(?P<entry>s[\d,]+) (?P<side>above|below|>|<) ?(?P<level>.+?db)"
    r"(?: from (?P<low>.+?) to (?P<high>.+)| at (?P<spot>.+))?",
    re.IGNORECASE,
)
_LEVEL = Range("dB")
_FREQUENCY = Range("Hz")


@dataclass(frozen=True)
class Limit:
    """A level that one S-parameter must stay above or below, from ``low`` to ``high`` hertz.

    ``row`` and ``column`` count from 0.
    """

    text: str
    row: int
    column: int
    sign: int  # +1 for above, −1 for below
    level_db: float
    low: float
    high: float

    @property
    def entry(self) -> str:
        return entry_name(self.row + 1, self.column + 1)

    def covers(self, f: Reals) -> Array:
        """Whether each frequency is in the band."""
        return (f >= self.low * (1 - SAME_FREQUENCY)) & (f <= self.high * (1 + SAME_FREQUENCY))

    def margins(self, f: Reals, levels_db: Reals) -> Reals:
        """The margin at each point of the band; frequency is the last axis."""
        return self.margin(levels_db[..., self.covers(f)])

    def margin(self, level_db: Reals) -> Reals:
        """By how many dB each level meets the limit."""
        margin_db = self.sign * (level_db - self.level_db)
        return np.where(abs(margin_db) < _ON_THE_LIMIT_DB, 0.0, margin_db)


def parse_entry(name: str, ports: int) -> tuple[int, int]:
    """An S-parameter such as "S21" or "S12,3", as a (row, column) counted from 0."""
    to_port, from_port = _port_numbers(name)
    return port_index(to_port, ports), port_index(from_port, ports)


def parse_limits(texts: str | Iterable[str], ports: int) -> list[Limit]:
    """One limit or several, for a circuit with so many ports."""
    limits = [read_limit(text) for text in one_or_many(texts)]
    if not limits:
        raise SfgError("give at least one limit, such as 'S21 above 9 dB from 8 to 12 GHz'")
    for limit in limits:
        port_index(limit.row + 1, ports)
        port_index(limit.column + 1, ports)
    return limits


def read_limit(text: str) -> Limit:
    unreadable = SfgError(
        f"cannot read the limit {text!r}; write it like 'S21 above 9 dB from 8 to 12 GHz' "
        "or 'S11 below -15 dB at 10 GHz'"
    )
    words = _SENTENCE.fullmatch(" ".join(text.split()))
    if not words:
        raise unreadable
    try:
        level_db = _LEVEL.check("the level", words["level"])
        low, high = _band(words)
    except SfgError as error:
        raise unreadable from error
    if low > high:
        raise SfgError(f"the band of {text!r} runs backward")
    to_port, from_port = _port_numbers(words["entry"].lower())
    sign = 1 if words["side"].lower() in ("above", ">") else -1
    return Limit(text, to_port - 1, from_port - 1, sign, level_db, low, high)


def one_or_many(texts: object) -> list[str]:
    """Whatever is not a collection counts as one item, for its reader to accept or refuse."""
    if isinstance(texts, str) or not np.iterable(texts):
        return [str(texts)]
    return [str(text) for text in texts]


def with_band_edges(sweep: Reals, limits: list[Limit]) -> Reals:
    """The sweep with the edges of every limit's band added, so that none falls between points."""
    banded = [limit for limit in limits if math.isfinite(limit.high)]
    for limit in banded:
        for edge in (limit.low, limit.high):
            is_in_sweep = abs(sweep - edge).min() <= edge * SAME_FREQUENCY
            if is_in_sweep:
                continue
            is_covered = sweep[0] < edge < sweep[-1] or within(sweep, edge, edge).any()
            if not is_covered:
                raise SfgError(
                    f"{limit.text!r} needs {hertz(edge)}, "
                    f"and the sweep covers {band(sweep)}; widen f"
                )
            sweep = np.union1d(sweep, [edge])
    return sweep


def _port_numbers(name: str) -> tuple[int, int]:
    match = _ENTRY.fullmatch(str(name))
    if not match:
        raise SfgError(
            f"{name!r} is not an S-parameter; write it like S21, or S12,3 past nine ports"
        )
    to_port, from_port = (int(digits) for digits in match.groups() if digits)
    return to_port, from_port


def _band(words: re.Match[str]) -> tuple[float, float]:
    if words["spot"]:
        low = high = words["spot"]
    elif words["high"]:
        low, high = words["low"], words["high"]
    else:
        return 0.0, math.inf
    if not written_unit(low):  # as in "from 8 to 12 GHz"
        low += written_unit(high)
    return _FREQUENCY.check("the band", low), _FREQUENCY.check("the band", high)
