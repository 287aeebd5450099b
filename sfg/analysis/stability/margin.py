"""The change of gain that starts or stops an oscillation, from where the loop gains are real."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sfg.analysis.stability.grid import log_steps
from sfg.analysis.stability.logarithm import logarithm
from sfg.analysis.stability.return_ratio import CutOff, Loci
from sfg.basics.arrays import Array, Complexes, Reals
from sfg.basics.units import NEPERS_PER_DB

# Margins beyond this are infinite: the loop gains that would set them are lost in rounding.
WIDEST = 80 * NEPERS_PER_DB
# Crossings this close are one, and the lowest frequency among them is reported.
SAME_GAIN = 0.01 * NEPERS_PER_DB
# The longest step of a loop gain's logarithm near the axis, and near the crossing that decides.
_COARSE_STEP = 0.15
_FINE_STEP = 0.008
# A loop gain that has settled this near the axis, in radians, ends on it.
_ON_AXIS = 0.05
# Stands in for a loop gain of 0, which has no logarithm.
_NO_GAIN = 1e-30
# A level up to this is a loop gain of 1, but for rounding.
_ROUNDING = 1e-9
# A locus may reach the axis within a step if one end is nearer than this share of the step.
_NEAR_AXIS = 0.7
# Within a step, its level may pass those of the ends by half the step, but by no more than this.
_MOST_OVERSHOOT = 1
_PAIRS_AT_ONCE = 500_000


class Crossings(NamedTuple):
    """Where a loop gain is real and positive: its logarithm, and the modes that it adds above 1."""

    f: Reals
    level: Reals
    modes: Array

    def up_to(self, top: float) -> Crossings:
        kept = self.f <= top
        return Crossings(self.f[kept], self.level[kept], self.modes[kept])


class Tracks:
    """The logarithm of each loop gain at the start of each interval, and its step to the end.

    The intervals that have not been cut since some ``earlier`` tracks are not paired again.
    """

    def __init__(self, loci: Loci, followed: Array, earlier: Tracks | None = None) -> None:
        self._loci, self._followed = loci, followed
        self._intervals = np.flatnonzero(followed)
        logs = logarithm(np.where(loci.gains == 0, -_NO_GAIN, loci.gains))
        self._logs, self._start = logs, logs[self._intervals]
        self.end = logs[self._intervals + 1]
        self.starts, self.stops = loci.f[self._intervals], loci.f[self._intervals + 1]
        is_new = np.ones(len(self.starts), dtype=bool)
        if earlier is not None and len(earlier.starts):
            rows = earlier.starts.searchsorted(self.starts).clip(max=len(earlier.starts) - 1)
            is_new = (earlier.starts[rows] != self.starts) | (earlier.stops[rows] != self.stops)
            self.end[~is_new] = earlier.end[rows[~is_new]]
        self.end[is_new] = _paired(self._start[is_new], self.end[is_new])
        self._step = log_steps(np.stack([self._start, self.end]))[0]
        self._known = np.minimum(self._start.real, self.end.real) > np.log(2 * _NO_GAIN)

    def crossings(self, cut_off: CutOff) -> Crossings:
        found = [self._between_points()]
        # At DC and at infinity a locus meets its mirror image, and one real mode comes or goes.
        if self._followed[0] and not cut_off.low:
            found.append(_on_axis(self._logs[0], 0.0, modes_if_above=-1))
        if self._followed[-1] and not cut_off.high:
            found.append(_on_axis(self._logs[-1], np.inf, modes_if_above=1))
        columns = zip(*found, strict=True)
        return Crossings._make(np.concatenate(column) for column in columns)

    def unsure(self, level: float) -> Array:
        """The intervals too long to tell if a crossing between 0 and ``level`` lies in them."""
        length = abs(self._step)
        near_axis = np.minimum(abs(self._start.imag), abs(self.end.imag)) <= _NEAR_AXIS * length
        slack = np.minimum(length / 2, _MOST_OVERSHOOT)
        lowest = np.minimum(self._start.real, self.end.real) - slack
        highest = np.maximum(self._start.real, self.end.real) + slack
        on_the_way = (highest >= min(level, 0)) & (lowest <= max(level, 0))
        decisive = (highest >= level) & (lowest <= level)
        too_long = (on_the_way & (length > _COARSE_STEP)) | (decisive & (length > _FINE_STEP))
        unsure = np.zeros(len(self._loci.f) - 1, dtype=bool)
        unsure[self._intervals] = (near_axis & too_long & self._known).any(axis=1)
        return unsure

    def _between_points(self) -> Crossings:
        starts_above, ends_above = self._start.imag > 0, self.end.imag > 0
        short_way = abs(self.end.imag - self._start.imag) < np.pi
        crosses = (starts_above != ends_above) & short_way & self._known
        start = self._start[crosses]
        step = self.end[crosses] - start
        share = -start.imag / step.imag
        rows, _ = np.nonzero(crosses)
        f, k = self._loci.f, self._intervals[rows]
        return Crossings(
            f=f[k] + share * (f[k + 1] - f[k]),
            level=(start + share * step).real,
            modes=np.where(starts_above[crosses], 2, -2),
        )


def _on_axis(logs: Complexes, f: float, *, modes_if_above: int) -> Crossings:
    """The loop gains that end on the axis. Each adds or takes a mode, by the side it comes from."""
    real = logs[abs(logs.imag) < _ON_AXIS]
    modes = np.where(real.imag > 0, modes_if_above, -modes_if_above)
    return Crossings(np.full(len(real), f), real.real, modes)


def deciding(crossings: Crossings, poles: int) -> int | None:
    """The crossing that starts an oscillation as the gain rises, or ends the last as it falls."""
    level = crossings.level
    if poles == 0:
        candidates = np.flatnonzero((level <= _ROUNDING) & (level > -WIDEST))
        last = level[candidates].max(initial=-np.inf)
    else:
        candidates = np.flatnonzero((level > 0) & (level < WIDEST))
        candidates = candidates[level[candidates].argsort()]
        left = poles - np.cumsum(crossings.modes[candidates])
        # Rounding makes crossings that cancel where a locus lies along the axis.
        lasts = np.diff(level[candidates], append=np.inf) > SAME_GAIN / 10
        stops = candidates[(left <= 0) & lasts]
        last = level[stops[0]] if len(stops) else np.inf
    tied = candidates[abs(level[candidates] - last) <= SAME_GAIN]
    return int(tied[crossings.f[tied].argmin()]) if len(tied) else None


def _paired(start: Complexes, end: Complexes) -> Complexes:
    """Each row of ``end``, ordered so that every loop gain follows on from its ``start``."""
    if start.shape[1] < 2:
        return end
    from scipy.optimize import linear_sum_assignment

    paired = np.empty_like(end)
    rows_at_once = max(1, _PAIRS_AT_ONCE // start.shape[1] ** 2)
    for first in range(0, len(start), rows_at_once):
        rows = slice(first, first + rows_at_once)
        apart = end[rows, None, :] - start[rows, :, None]
        shorter_way_round = np.pi - abs(np.pi - abs(apart.imag))
        distances = apart.real**2 + shorter_way_round**2
        nearest = distances.argmin(axis=2)
        clashes = (np.diff(np.sort(nearest, axis=1), axis=1) == 0).any(axis=1)
        for row in np.flatnonzero(clashes):
            _, nearest[row] = linear_sum_assignment(distances[row])
        paired[rows] = np.take_along_axis(end[rows], nearest, axis=1)
    return paired
