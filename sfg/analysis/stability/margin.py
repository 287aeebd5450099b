"""The change of gain that starts or stops an oscillation, from where the loop gains are real."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sfg.analysis.stability.grid import log_steps
from sfg.analysis.stability.return_ratio import Loci
from sfg.basics.arrays import Array, Complexes, Reals

NEPERS_PER_DB = np.log(10) / 20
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


class Crossings(NamedTuple):
    """Where a loop gain is real and positive: its logarithm, and the modes that it adds above 1."""

    f: Reals
    level: Reals
    modes: Array


class Tracks:
    """The logarithm of each loop gain at the start of each interval, and its step to the end."""

    def __init__(self, loci: Loci, followed: Array) -> None:
        self._loci, self._followed = loci, followed
        self._intervals = np.flatnonzero(followed)
        logs = np.log(np.where(loci.gains == 0, -_NO_GAIN, loci.gains))
        self._logs, self._start = logs, logs[self._intervals]
        self._end = _paired(self._start, logs[self._intervals + 1])
        self._step = log_steps(np.stack([self._start, self._end]))[0]
        self._known = np.minimum(self._start.real, self._end.real) > np.log(2 * _NO_GAIN)

    def crossings(self, cut_off: tuple[bool, bool]) -> Crossings:
        above, ends_above = self._start.imag > 0, self._end.imag > 0
        short_way = abs(self._end.imag - self._start.imag) < np.pi
        row, column = np.nonzero((above != ends_above) & short_way & self._known)
        start, step = self._start[row, column], self._end[row, column] - self._start[row, column]
        share = -start.imag / step.imag
        f, k = self._loci.f, self._intervals[row]
        places = f[k] + share * (f[k + 1] - f[k])
        found = [(places, (start + share * step).real, np.where(above[row, column], 2, -2))]
        # At DC and at infinity a locus meets its mirror image, and one real mode comes or goes.
        for end, place, sense in ((0, 0.0, -1), (-1, np.inf, 1)):
            if self._followed[end] and not cut_off[end]:
                real = self._logs[end][abs(self._logs[end].imag) < _ON_AXIS]
                modes = np.where(real.imag > 0, sense, -sense)
                found.append((np.full(len(real), place), real.real, modes))
        return Crossings(*map(np.concatenate, zip(*found, strict=True)))

    def unsure(self, level: float) -> Array:
        """The intervals too long to tell if a crossing between 0 and ``level`` lies in them."""
        length = abs(self._step)
        near_axis = np.minimum(abs(self._start.imag), abs(self._end.imag)) <= 0.7 * length
        slack = np.minimum(length, 2) / 2
        lowest = np.minimum(self._start.real, self._end.real) - slack
        highest = np.maximum(self._start.real, self._end.real) + slack
        on_the_way = (highest >= min(level, 0)) & (lowest <= max(level, 0))
        decisive = (highest >= level) & (lowest <= level)
        too_long = (on_the_way & (length > _COARSE_STEP)) | (decisive & (length > _FINE_STEP))
        unsure = np.zeros(len(self._loci.f) - 1, dtype=bool)
        unsure[self._intervals] = (near_axis & too_long & self._known).any(axis=1)
        return unsure


def deciding(crossings: Crossings, poles: int) -> int | None:
    """The crossing that starts an oscillation as the gain rises, or ends the last as it falls."""
    level = crossings.level
    if poles == 0:
        candidates = np.flatnonzero((level <= 1e-9) & (level > -WIDEST))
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
    rows_at_once = max(1, 500_000 // start.shape[1] ** 2)
    for first in range(0, len(start), rows_at_once):
        rows = slice(first, first + rows_at_once)
        apart = end[rows, None, :] - start[rows, :, None]
        distances = apart.real**2 + (np.pi - abs(np.pi - abs(apart.imag))) ** 2
        nearest = distances.argmin(axis=2)
        clashes = (np.diff(np.sort(nearest, axis=1), axis=1) == 0).any(axis=1)
        for row in np.flatnonzero(clashes):
            nearest[row] = linear_sum_assignment(distances[row])[1]
        paired[rows] = np.take_along_axis(end[rows], nearest, axis=1)
    return paired
