"""What `tune` searches: a circuit's margins, as a function of a point in a unit box."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sfg.analysis.design.limits import Limit
from sfg.analysis.design.search import DB_PER_NEPER
from sfg.analysis.design.slopes import Passes, derivatives_by
from sfg.analysis.design.variation import (
    TYPICAL,
    Parameter,
    all_arguments,
    find_parameter,
    is_number,
    listed_values,
)
from sfg.basics.arrays import Reals
from sfg.basics.errors import SfgError
from sfg.basics.units import db20
from sfg.circuit import Circuit
from sfg.circuit.adapt import sweep_of

# The search needs finite margins, so to it an exact null is this wave. No result is floored.
_FAINTEST = 1e-150
# Bounds that span more than this ratio are searched by ratio, so that each decade counts alike.
_WIDE_RATIO = 30
_LINEAR_UNITS = ("°", "dB")
# Where, between its bounds, a parameter is tried before it is said to have no effect.
_OFF_CENTRE = 0.382
_PROBES = (_OFF_CENTRE, 0.0, 1.0)
# Margins that differ by less than this differ by rounding alone.
_ROUNDING_DB = 1e-11


@dataclass(frozen=True)
class Axis:
    """A parameter as the search sees it, running from 0 to 1 between its bounds.

    It moves evenly below the ``knee``, and by ratio above it. Its first value is ``own``.
    """

    parameter: Parameter
    low: float
    high: float
    own: float
    knee: float | None

    @classmethod
    def of(cls, parameter: Parameter, bounds: object) -> Axis:
        pair = listed_values(parameter, bounds)
        usable = len(pair) == 2 and pair.dtype != object and np.isfinite(pair).all()
        if not usable or not pair[0] < pair[1]:
            raise SfgError(
                f"the bounds of {parameter.name!r} must be (low, high): "
                "finite real numbers, with low below high"
            )
        low, high = map(float, pair)
        if parameter.range:
            for bound in (low, high):
                parameter.range.check(parameter.name, bound)
        given = parameter.value
        own = float(np.clip(given.real, low, high)) if is_number(given) else low
        # The smallest size of value that is worth telling from zero.
        smallest = TYPICAL.get(parameter.unit, math.inf)
        if low > 0:
            smallest = low
        elif own != 0:
            smallest = min(abs(own), smallest)
        is_wide = smallest * _WIDE_RATIO < high - low and parameter.unit not in _LINEAR_UNITS
        return cls(parameter, low, high, own, smallest if is_wide else None)

    @property
    def start(self) -> float:
        return (self._warped(self.own) - self._warped(self.low)) / self._span

    def value(self, x: float) -> float:
        # These must not come back from the warping with a rounding error.
        exact = {0.0: self.low, 1.0: self.high, self.start: self.own}
        if x in exact:
            return exact[x]
        warped = self._warped(self.low) + x * self._span
        value = warped if self.knee is None else self.knee * math.sinh(warped)
        return min(max(value, self.low), self.high)

    def rate(self, value: float) -> float:
        """How fast the value changes along the axis."""
        return self._span * (1 if self.knee is None else math.hypot(self.knee, value))

    @property
    def _span(self) -> float:
        return self._warped(self.high) - self._warped(self.low)

    def _warped(self, value: float) -> float:
        return value if self.knee is None else math.asinh(value / self.knee)


class _Trial(NamedTuple):
    circuit: Circuit
    margins: Reals


class Landscape:
    """The margin at each point of each limit's band, as a function of the axes."""

    def __init__(self, circuit: Circuit, f: Reals, limits: list[Limit], axes: list[Axis]) -> None:
        self._f, self._limits, self._axes = f, limits, axes
        self._latest = circuit
        self._as_given = all_arguments(circuit, [axis.parameter.path for axis in axes])
        self._entries = list(dict.fromkeys((limit.row, limit.column) for limit in limits))
        # SLSQP asks for the margins and then the gradients of one point.
        self._solved = functools.lru_cache(maxsize=1)(self._solve)

    def values(self, x: Reals) -> dict[str, float]:
        places = zip(self._axes, x.tolist(), strict=True)
        return {axis.parameter.name: axis.value(place) for axis, place in places}

    def margins(self, x: Reals) -> Reals | None:
        solved = self._solved(*x.tolist())
        return None if solved is None else solved.margins

    def gradients(self, x: Reals) -> Reals | None:
        solved = self._solved(*x.tolist())
        if solved is None:
            return None
        try:
            by_entry = self._level_slopes(solved.circuit, self.values(x))
        except SfgError:
            return None
        gradients = []
        for limit in self._limits:
            slopes_db = by_entry[limit.row, limit.column]
            gradients.append(limit.sign * slopes_db[limit.covers(self._f)])
        return np.concatenate(gradients)

    def idle_parameters(self, x: Reals) -> list[str]:
        """Those that leave every margin as it is, both at ``x`` and away from it."""
        elsewhere = np.full(len(x), _OFF_CENTRE)
        return [
            axis.parameter.name
            for k, axis in enumerate(self._axes)
            if self._is_idle(k, x) and self._is_idle(k, elsewhere)
        ]

    def _is_idle(self, k: int, x: Reals) -> bool:
        own, moved = self.margins(x), x.copy()
        for probe in _PROBES:
            moved[k] = probe
            margins = self.margins(moved)
            if own is None or margins is None or abs(own - margins).max() > _ROUNDING_DB:
                return False
        return True

    def _solve(self, *x: float) -> _Trial | None:
        try:
            trial = self._latest.with_values(self._as_given | self.values(np.array(x)))
            sweep = sweep_of(trial, self._f)
            self._latest = trial  # the next point keeps its plan and the other blocks' samples
            topology = sweep.branches.topology
            sources = [topology.inputs[column] for _, column in self._entries]
            sinks = [topology.outputs[row] for row, _ in self._entries]
            waves = sweep.solve(sources, sinks)[0].diagonal(axis1=1, axis2=2)
        except SfgError:  # the blocks refuse these values together, or the circuit oscillates
            return None
        sizes = np.maximum(abs(waves), _FAINTEST)
        levels_db = dict(zip(self._entries, db20(sizes).T, strict=True))
        margins = [
            limit.margins(self._f, levels_db[limit.row, limit.column]) for limit in self._limits
        ]
        return _Trial(trial, np.concatenate(margins))

    def _level_slopes(
        self, trial: Circuit, values: dict[str, float]
    ) -> dict[tuple[int, int], Reals]:
        """For each entry, the slope of its level in dB as (points, axes)."""
        sweep = sweep_of(trial, self._f)
        passes = [Passes(sweep, row, column) for row, column in self._entries]
        changes = []
        for axis, (name, value) in zip(self._axes, values.items(), strict=True):
            rate = axis.rate(value)
            found = derivatives_by(find_parameter(trial, name), trial, passes, scale=rate)
            changes.append(rate * np.array(found.slopes))
        waves = np.array([entry.value for entry in passes])
        # The slope of ln|S| is Re(S′/S). At an exact null it is taken as 0.
        divisors = np.where(abs(waves) > _FAINTEST, waves, np.inf)
        slopes_db = DB_PER_NEPER * (np.array(changes) / divisors).real
        return dict(zip(self._entries, slopes_db.transpose(1, 2, 0), strict=True))
