"""`Limit`: a level that some figure must stay above or below, and the margin by which it does."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from sfg.basics.arrays import Array, Reals
from sfg.basics.errors import SfgError
from sfg.basics.units import band, db20, hertz, si
from sfg.network import Network
from sfg.network.interpolation import SAME_FREQUENCY, within
from sfg.network.labels import Entry

DB_PER_NEPER = 20 / np.log(10)

# A function gives its margin, which is negative where the limit is missed.
OwnLimit: TypeAlias = Callable[[Network], float | Array]
Limits: TypeAlias = str | OwnLimit | Iterable[str | OwnLimit]
Kind: TypeAlias = Literal[
    "level", "VSWR", "NF", "μ", "μ′", "K", "group delay", "amplitude", "phase", "function"
]

_UNITS: dict[Kind, str] = {
    "level": "dB",
    "NF": "dB",
    "amplitude": "dB",
    "group delay": "s",
    "phase": "°",
}
# A value this near to a limit is on it, and so meets it whichever way it was rounded.
_ON_THE_LIMIT_DB = 1e-11
_ON_THE_LIMIT: dict[Kind, float] = {"μ": 1e-8, "μ′": 1e-8, "K": 1e-8, "group delay": 1e-6}
# What a margin is a share of, where the level is 0.
_USUAL_SIZE = {"s": 1e-9}
_FEWEST_IN_A_BAND = 11


@dataclass(frozen=True)
class Limit:
    """It holds from ``low`` to ``high`` hertz, for a figure of ``kind`` made from ``entries``.

    With ``is_ripple``, the level is for the figure's highest value less its lowest. A balance is
    the first entry over the second, less ``nominal``, and may stray by the level either way.
    A VSWR's values are the worst reflection in dB, which has a slope even past a total one.
    """

    text: str
    kind: Kind
    entries: tuple[Entry, ...] = ()
    sign: int = 1  # +1 for above, −1 for below
    level: float = 0.0
    low: float = 0.0
    high: float = math.inf
    is_ripple: bool = False
    nominal: float = 0.0
    function: OwnLimit | None = None

    @property
    def unit(self) -> str:
        return _UNITS.get(self.kind, "")

    @property
    def is_plain_level(self) -> bool:
        """Whether it is on the size of one S-parameter."""
        return self.kind == "level" and not self.is_ripple and len(self.entries) == 1

    @property
    def is_balance(self) -> bool:
        return self.kind in ("amplitude", "phase")

    def covers(self, f: Reals) -> Array:
        """Whether each frequency is in the band."""
        return (f >= self.low * (1 - SAME_FREQUENCY)) & (f <= self.high * (1 + SAME_FREQUENCY))

    def margins_db(self, values: Reals) -> Reals:
        """Margins on a scale that all kinds share. The band's frequencies are the last axis.

        Where the figure is not in dB, a margin of 1 % of the level counts as 0.087 dB.
        """
        level = float(db20((self.level - 1) / (self.level + 1))) if self.kind == "VSWR" else None
        with np.errstate(invalid="ignore"):
            margins = self._db_per_unit * self._margins(values, level)
        is_on_it = abs(margins) < _ON_THE_LIMIT.get(self.kind, _ON_THE_LIMIT_DB)
        # A figure that has no value meets no limit.
        return np.where(np.isnan(margins), -np.inf, np.where(is_on_it, 0.0, margins))

    def worst(self, values: Reals) -> tuple[Reals, Reals]:
        """The worst margin over the band: in the limit's own unit, and as `margins_db` has it."""
        worst_db: Reals = self.margins_db(values).min(axis=-1)
        if self.kind != "VSWR":
            return worst_db / self._db_per_unit, worst_db
        ratio = self._margins(self.as_stated(values)).min(axis=-1)
        return np.where(worst_db == 0, 0.0, ratio), worst_db

    def as_stated(self, values: Reals) -> Reals:
        """The values in the unit of the level."""
        if self.kind != "VSWR":
            return values
        reflection = 10 ** (values / 20)
        with np.errstate(divide="ignore"):
            return np.where(reflection < 1, (1 + reflection) / (1 - reflection), np.inf)

    def _margins(self, values: Reals, level: float | None = None) -> Reals:
        level = self.level if level is None else level
        if self.is_ripple:
            above_lowest = values - values.min(axis=-1, keepdims=True)
            below_highest = values.max(axis=-1, keepdims=True) - values
            return np.asarray(level - np.concatenate([above_lowest, below_highest], axis=-1))
        if self.is_balance:
            return level - np.concatenate([values, -values], axis=-1)
        return np.asarray(self.sign * (values - level))

    @property
    def _db_per_unit(self) -> float:
        if self.unit == "dB" or self.kind in ("VSWR", "function"):
            return 1.0
        return float(DB_PER_NEPER / (abs(self.level) or _USUAL_SIZE.get(self.unit, 1.0)))


def margin_text(margin: float, unit: str) -> str:
    if unit == "s":
        return si(margin, "s", 3)
    return {"dB": f"{margin:.2f} dB", "°": f"{margin:.2f}°"}.get(unit, f"{margin:.3g}")


def with_band_points(sweep: Reals, limits: Sequence[Limit]) -> Reals:
    """The sweep with the edges of every limit's band, so that none falls between points.

    A band with few points gets more, unless its limit is on the size of an S-parameter.
    """
    banded = [limit for limit in limits if math.isfinite(limit.high)]
    for limit in banded:
        for edge in (limit.low, limit.high):
            is_covered = sweep[0] < edge < sweep[-1] or within(sweep, edge, edge).any()
            if not is_covered:
                raise SfgError(
                    f"{limit.text!r} needs {hertz(edge)}, "
                    f"and the sweep covers {band(sweep)}; widen f"
                )
            sweep = with_points(sweep, [edge])
    for limit in banded:
        if not limit.is_plain_level and limit.covers(sweep).sum() < _FEWEST_IN_A_BAND:
            sweep = with_points(sweep, np.linspace(limit.low, limit.high, _FEWEST_IN_A_BAND))
    for limit in limits:
        if limit.is_ripple and limit.covers(sweep).sum() < 2:
            raise SfgError(f"{limit.text!r} needs a band, and has only one frequency")
    return sweep


def with_points(sweep: Reals, points: Iterable[float]) -> Reals:
    """The same sweep if it has them all."""
    new = np.unique(np.fromiter(points, float))
    is_distinct = np.diff(new, prepend=-1) > SAME_FREQUENCY * new
    after = np.searchsorted(sweep, new)
    beside = sweep[np.clip([after - 1, after], 0, len(sweep) - 1)]
    is_missing = is_distinct & (abs(beside - new).min(axis=0) > SAME_FREQUENCY * new)
    return np.union1d(sweep, new[is_missing]) if is_missing.any() else sweep
