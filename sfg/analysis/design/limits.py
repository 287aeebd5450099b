"""Limits written as text, such as "S21 above 9 dB from 8 to 12 GHz"."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sfg.basics.arrays import Array, Reals
from sfg.basics.errors import SfgError
from sfg.basics.quantities import Range
from sfg.basics.text import entry_name
from sfg.basics.units import band, hertz
from sfg.network.arguments import port_index
from sfg.network.interpolation import SAME_FREQUENCY, within

# A level this near to a limit is on it, and so meets it whichever way it was rounded.
_ON_THE_LIMIT_DB = 1e-11
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_LIMIT = re.compile(
    rf"(?P<entry>s[\d,]+) (?P<side>above|below|>|<) ?(?P<level>{_NUMBER}) ?db"
    rf"(?: from (?P<low>{_NUMBER}) ?(?P<unit>[kmgt]?hz)? to {_NUMBER} ?[kmgt]?hz| at "
    rf"{_NUMBER} ?[kmgt]?hz)?"
)


def parse_entry(name: str, ports: int) -> tuple[int, int]:
    """ "S21" or "S12,3" as a (row, column) counted from 0."""
    match = re.fullmatch(r"[sS](?:(\d)(\d)|(\d{1,5}),(\d{1,5}))", str(name))
    if not match:
        raise SfgError(
            f"{name!r} is not an S-parameter; write it like S21, or S12,3 past nine ports"
        )
    row, column = (port_index(int(number), ports) for number in match.groups() if number)
    return row, column


@dataclass(frozen=True)
class Limit:
    text: str
    row: int
    column: int
    sign: int  # +1 for above, −1 for below
    level_db: float
    low: float = 0.0
    high: float = np.inf

    @property
    def entry(self) -> str:
        return entry_name(self.row + 1, self.column + 1)

    def covers(self, f: Reals) -> Array:
        return (f >= self.low * (1 - SAME_FREQUENCY)) & (f <= self.high * (1 + SAME_FREQUENCY))

    def margins(self, f: Reals, levels_db: Reals) -> Reals:
        """By how many dB each point of the band meets the limit; frequency is the last axis."""
        return self.margin(levels_db[..., self.covers(f)])

    def margin(self, level_db: Reals) -> Reals:
        margin_db = self.sign * (level_db - self.level_db)
        return np.where(abs(margin_db) < _ON_THE_LIMIT_DB, 0.0, margin_db)


def one_or_many(texts: Any) -> list[str]:
    """Whatever is not a collection counts as one item, for its reader to accept or refuse."""
    is_many = np.iterable(texts) and not isinstance(texts, str)
    return [str(text) for text in (texts if is_many else [texts])]


def parse_limits(texts: str | Sequence[str], ports: int) -> list[Limit]:
    limits = []
    for text in one_or_many(texts):
        plain = " ".join(text.lower().replace("−", "-").split())
        match = _LIMIT.fullmatch(plain)
        if not match:
            raise SfgError(
                f"cannot read the limit {text!r}; write it like 'S21 above 9 dB from 8 to 12 GHz' "
                "or 'S11 below -15 dB at 10 GHz'"
            )
        low, high = 0.0, np.inf
        if last := re.search(rf" (?:to|at) ({_NUMBER} ?([kmgt]?hz))$", plain):
            high = Range("Hz").check("the band", last[1])
            low = (
                Range("Hz").check("the band", match["low"] + (match["unit"] or last[2]))
                if match["low"]
                else high
            )
        if low > high:
            raise SfgError(f"the band of {text!r} runs backward")
        sign = 1 if match["side"] in ("above", ">") else -1
        limits.append(
            Limit(text, *parse_entry(match["entry"], ports), sign, float(match["level"]), low, high)
        )
    if not limits:
        raise SfgError("give at least one limit, such as 'S21 above 9 dB from 8 to 12 GHz'")
    return limits


def with_band_edges(sweep: Reals, limits: list[Limit]) -> Reals:
    """The sweep with the edges of every limit's band added, so that none falls between points."""
    for limit in (limit for limit in limits if np.isfinite(limit.high)):
        for edge in (limit.low, limit.high):
            if abs(sweep - edge).min() > edge * SAME_FREQUENCY:
                if not (sweep[0] < edge < sweep[-1] or within(sweep, edge, edge).any()):
                    raise SfgError(
                        f"{limit.text!r} needs {hertz(edge)}, "
                        f"and the sweep covers {band(sweep)}; widen f"
                    )
                sweep = np.union1d(sweep, [edge])
    return sweep
