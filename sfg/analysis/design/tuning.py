"""Tuning bounded parameters so that a circuit meets its limits by the widest margin."""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sfg.analysis.design.limits import Limit, parse_limits, with_band_edges
from sfg.analysis.design.search import DB_PER_NEPER, best_peak
from sfg.analysis.design.sensitivity import Passes, derivatives_by
from sfg.analysis.design.variation import (
    TYPICAL,
    Parameter,
    common_sweep,
    find_parameter,
    listed_values,
    require_apart,
)
from sfg.analysis.remarks import unheard
from sfg.basics.arrays import Reals
from sfg.basics.errors import SfgError, warn
from sfg.basics.kinds import Frequencies
from sfg.basics.quantities import whole_number
from sfg.basics.text import Printable, table
from sfg.basics.units import db20
from sfg.circuit import Circuit
from sfg.circuit.adapt import as_circuit, sweep_of

# The search needs finite margins, so to it an exact null is this wave. No result is floored.
_FAINTEST = 1e-150
# Bounds that span more than this ratio are searched by ratio, so that each decade counts alike.
_WIDE_RATIO = 30
_LINEAR_UNITS = ("°", "dB")
# Where, between its bounds, a parameter is tried before it is said to have no effect.
_PROBES = (0.382, 0.0, 1.0)
# Margins that differ by less than this differ by rounding alone.
_ROUNDING_DB = 1e-11


@dataclass(frozen=True, eq=False, repr=False)
class Tuned(Printable):
    """A tuned copy of the ``circuit``, its ``values``, and each limit's worst margin in dB.

    It is true if every limit is met.
    """

    circuit: Circuit
    values: Mapping[str, float]
    margins_db: Mapping[str, float]
    _converged: bool = True

    def __bool__(self) -> bool:
        return min(self.margins_db.values()) >= 0

    def __str__(self) -> str:
        values = [(name, f"{value:.5g}") for name, value in self.values.items()]
        margins = [(text, f"{margin:.2f} dB") for text, margin in self.margins_db.items()]
        verdict = "every limit is met" if self else "the limits are NOT met"
        if not self._converged:
            verdict += "; the search FAILED to converge, and this is the best point that it saw"
        elif not self:
            verdict += "; the search converged, and found nothing better within the bounds"
        return "\n\n".join(
            [verdict, table(["parameter", "value"], values), table(["limit", "margin"], margins)]
        )


def tune(
    block: Any,
    f: Frequencies | None = None,
    *,
    vary: Mapping[str, tuple[float | str, float | str]],
    limits: str | Sequence[str],
    starts: int = 1,
    seed: int = 0,
) -> Tuned:
    """Move bounded parameters until the worst margin against some limits is at its widest.

    Parameters
    ----------
    block : Circuit, block or Network
        It is left as it is.
    f : frequencies, optional
        Limits are checked at these, and at the edges of their bands.
    vary : mapping
        From each parameter to its (low, high) bounds.
    limits : str or sequence of str
        Such as "S21 above 9 dB from 8 to 12 GHz".
    starts : int
        The search climbs from the circuit's own values, and from ``starts`` − 1 random points.
        If the limits are still not met, it also climbs from the best points of a survey.
    seed : int
        For the random starting points.

    Returns
    -------
    Tuned
        The best point seen, with the margins that ``solve`` gives for its circuit. A search that
        did not converge gives a warning.

    Examples
    --------
    >>> from sfg import blocks, cascade
    >>> match = cascade(blocks.Line(60, 90, "1 GHz"), blocks.Load(z=200))
    >>> tuned = tune(match, "1 GHz", vary={"block1.z0": (20, 150)}, limits="S11 below -30 dB")
    >>> bool(tuned), round(tuned.values["block1.z0"], 3)
    (True, 100.0)
    """
    circuit = as_circuit(block)
    parsed = list(dict.fromkeys(parse_limits(limits, circuit.nports)))
    if not isinstance(vary, Mapping) or not vary:
        raise SfgError('vary maps parameters to bounds, as in {"c1.capacitance": ("1pF", "5pF")}')
    axes = [_Axis.of(find_parameter(circuit, name), bounds) for name, bounds in vary.items()]
    require_apart(axis.parameter.path for axis in axes)
    at_bounds = ({axis.parameter.name: end} for axis in axes for end in (axis.low, axis.high))
    sweep = with_band_edges(common_sweep(circuit, f, at_bounds), parsed)
    random_starts = whole_number("starts", starts, 1) - 1
    try:
        generator = np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise SfgError(f"seed must be a whole number, zero or more, not {seed!r:.40}") from None
    if np.any(seed) and not random_starts:
        warn("seed has no effect with one start; give starts=, or leave seed out")
    for axis in axes:
        axis.parameter.warn_if_complex("tune")

    problem = _Problem(circuit, sweep, parsed, axes)
    own_start = np.array([axis.start for axis in axes])
    with unheard():
        peak = best_peak(problem, [own_start, *generator.random((random_starts, len(axes)))])
        idle = problem.idle_parameters(peak.x)

    # If no point was allowed, the peak is the start, and this raises the reason.
    values = problem.values(peak.x)
    tuned = circuit.with_values(values)
    levels_db = db20(tuned.solve(sweep).s)
    margins = {
        limit.text: float(limit.margins(sweep, levels_db[:, limit.row, limit.column]).min())
        for limit in parsed
    }
    for name in idle:
        warn(f"varying {name!r} changes no limit's margin; leave it out of vary")
    if not peak.converged:
        warn(
            "the search failed to converge, and returns the best point that it saw; "
            "tune that circuit again, narrow the bounds, or give more starts"
        )
    return Tuned(tuned, values, margins, peak.converged)


@dataclass(frozen=True)
class _Axis:
    """A parameter as the search sees it, running from 0 to 1 between its bounds.

    It moves evenly below the ``knee``, and by ratio above it. Its first value is ``own``.
    """

    parameter: Parameter
    low: float
    high: float
    own: float
    knee: float | None

    @classmethod
    def of(cls, parameter: Parameter, bounds: Any) -> _Axis:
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
        is_number = isinstance(given, int | float | complex | np.number)
        own = float(np.clip(given.real, low, high)) if is_number else low
        typical = TYPICAL.get(parameter.unit, math.inf)
        smallest = low if low > 0 else min(abs(own) or math.inf, typical)
        is_wide = smallest * _WIDE_RATIO < high - low and parameter.unit not in _LINEAR_UNITS
        return cls(parameter, low, high, own, smallest if is_wide else None)

    @property
    def start(self) -> float:
        return (self._warped(self.own) - self._warped(self.low)) / self._span

    def value(self, x: float) -> float:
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


class _Problem:
    """The margin at each point of each limit's band, as a function of the axes."""

    def __init__(self, circuit: Circuit, f: Reals, limits: list[Limit], axes: list[_Axis]) -> None:
        self._circuit, self._f, self._limits, self._axes = circuit, f, limits, axes
        self._entries = list(dict.fromkeys((limit.row, limit.column) for limit in limits))
        # SLSQP asks for the margins and then the gradients of one point.
        self._solved = functools.lru_cache(maxsize=1)(self._solve)

    def values(self, x: Reals) -> dict[str, float]:
        places = zip(self._axes, x.tolist(), strict=True)
        return {axis.parameter.name: axis.value(place) for axis, place in places}

    def margins(self, x: Reals) -> Reals | None:
        solved = self._solved(*x.tolist())
        return None if solved is None else solved[1]

    def gradients(self, x: Reals) -> Reals | None:
        solved = self._solved(*x.tolist())
        if solved is None:
            return None
        try:
            by_entry = self._level_slopes(solved[0], self.values(x))
        except SfgError:
            return None
        return np.concatenate(
            [
                limit.sign * by_entry[limit.row, limit.column][limit.covers(self._f)]
                for limit in self._limits
            ]
        )

    def idle_parameters(self, x: Reals) -> list[str]:
        """Those that leave every margin as it is, both at ``x`` and away from it."""
        elsewhere = np.full(len(x), _PROBES[0])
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

    def _solve(self, *x: float) -> tuple[Circuit, Reals] | None:
        try:
            trial = self._circuit.with_values(self.values(np.array(x)))
            sweep = sweep_of(trial, self._f)
            self._circuit = trial  # the next point keeps its samples of the other blocks
            topology = sweep.branches.topology
            sources = [topology.inputs[column] for _, column in self._entries]
            sinks = [topology.outputs[row] for row, _ in self._entries]
            waves = sweep.solve(sources, sinks)[0].diagonal(axis1=1, axis2=2)
        except SfgError:  # the blocks refuse these values together, or the circuit oscillates
            return None
        levels_db = dict(zip(self._entries, db20(np.maximum(abs(waves), _FAINTEST)).T, strict=True))
        margins = [
            limit.margins(self._f, levels_db[limit.row, limit.column]) for limit in self._limits
        ]
        return trial, np.concatenate(margins)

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
        divisors = np.where(abs(waves) > _FAINTEST, waves, np.inf)
        slopes_db = DB_PER_NEPER * (np.array(changes) / divisors).real
        return dict(zip(self._entries, slopes_db.transpose(1, 2, 0), strict=True))
