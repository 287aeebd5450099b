"""Where a circuit cannot oscillate, whatever the phases of its delays.

A cable turns the loop gains without end. A bound on their size changes only as fast as the lumped
parts do, and so can be had at every frequency from a few hundred points.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sfg.analysis.stability import grid, models
from sfg.analysis.stability.closed_loop import log_idle_delta
from sfg.analysis.stability.passivity import largest_gain
from sfg.analysis.stability.return_ratio import Feedback
from sfg.analysis.stability.sampler import matrices_of
from sfg.analysis.stability.sources import Sources, along_diagonal, side_by_side
from sfg.basics.arrays import Array, Complexes, Reals
from sfg.circuit.sweep import Sweep

# With more lines, the bound from their ports is too slow and too loose to be worth having.
_MOST_LINES = 16
_MOST_POINTS = 20_000
_PASSIVE = 1 + 1e-12
# Keeps the inverses finite where nothing has any loss.
_NEARLY_ONE = 1 - 1e-10
_UNBOUNDED = 1e30
# A block may have no S-matrix at a round value of its gain.
_JUST_SHORT = 1 - 1e-13


class _Survey(NamedTuple):
    """At each of ``f``: the most that a loop gain can be, and logarithms that show resonances."""

    f: Reals
    reach: Reals
    logs: Complexes


class GainBound:
    """A bound on the loop gains from ``f[0]`` to ``f[-1]``."""

    def __init__(self, feedback: Feedback, f: Reals) -> None:
        survey = _survey(feedback, f)
        for rounds_left in reversed(range(grid.MOST_ROUNDS)):
            cuttable = grid.can_cut(survey.f)
            rough = grid.rough(survey.f, survey.logs, np.ones_like(cuttable)) & cuttable
            is_full = len(survey.f) > len(f) + _MOST_POINTS
            if rounds_left == 0 or is_full or not rough.any():
                break
            survey = grid.merged(survey, _survey(feedback, grid.cuts(survey.f, rough)))
        self.f = survey.f
        # Between two points the bound may rise by as much as it changes near them.
        change = np.pad(np.abs(np.diff(survey.reach)), 1)
        slack = np.maximum.reduce([change[:-2], change[1:-1], change[2:]]) / 2
        highest = np.maximum(survey.reach[1:], survey.reach[:-1])
        self._reach = np.where(rough, _UNBOUNDED, highest + slack)
        self._blocks = feedback.each_block(feedback.sampler.at(self.f).sweep)
        self._passive: dict[float, Array] = {}

    def reach(self, f: Reals) -> Reals:
        """The most that a loop gain can be in each interval of a sweep that holds ``self.f``."""
        return np.asarray(self._reach[self._interval(f)])

    def quiet(self, f: Reals, gain: float) -> Array:
        """The intervals in which nothing oscillates with up to ``gain`` times the gain."""
        passive = self._passive_with(0) & self._passive_with(gain)
        quiet = (self._reach * gain < 1) | (passive[1:] & passive[:-1])
        return np.asarray(quiet[self._interval(f)])

    def _passive_with(self, gain: float) -> Array:
        if gain not in self._passive:
            each = [block.scattering(gain * _JUST_SHORT) for block in self._blocks]
            self._passive[gain] = np.max([largest_gain(s) for s in each], axis=0) <= _PASSIVE
        return self._passive[gain]

    def _interval(self, f: Reals) -> Array:
        """For each interval of a finer sweep, the one of ``self.f`` that it lies in."""
        starts = self.f.searchsorted(f[:-1], side="right") - 1
        return np.asarray(starts.clip(0, len(self.f) - 2))


def _survey(feedback: Feedback, f: Reals) -> _Survey:
    snapshot = feedback.sampler.at(f)
    sweep = snapshot.sweep
    active = list(feedback.active)
    lines = [k for k, leaf in enumerate(sweep.leaves) if models.is_line(leaf)]
    sources = side_by_side(feedback.each_block(sweep))
    around = feedback.without(snapshot, active).seen_from(feedback.ports(active))
    without_lines = feedback.without(snapshot, active + lines)
    logs = [without_lines.log_delta + sources.log_poles]
    if lines:
        largest = np.where(around != 0, 1.0, 0.0)  # the rest is passive
        if len(lines) <= _MOST_LINES:
            lumped = without_lines.seen_from(feedback.ports(active + lines))
            largest = np.fmin(_largest_around(sweep, lines, lumped), largest)
        ratio = _largest_return_ratio(sources, largest)
    else:
        idle_trip = sources.rest @ around
        logs.append(log_idle_delta(idle_trip))
        returned = np.linalg.solve(np.eye(around.shape[1]) - _NEARLY_ONE * idle_trip, sources.emit)
        ratio = np.abs(sources.own + sources.sense @ around @ returned)
        idle_gain = np.abs(np.linalg.eigvals(idle_trip)).max(axis=1)
        ratio[idle_gain > 1 / _NEARLY_ONE] = np.inf
    reach = np.full(len(f), _UNBOUNDED)
    if ratio.size:
        bounded = np.isfinite(ratio).all(axis=(1, 2))
        reach[bounded] = np.abs(np.linalg.eigvals(ratio[bounded])).max(axis=1, initial=0)
    return _Survey(sweep.f, reach, np.stack(logs, axis=1))


def _largest_return_ratio(sources: Sources, around: Reals) -> Reals:
    returned = _all_echoes(np.abs(sources.rest) @ around, np.abs(sources.emit))
    return np.asarray(np.abs(sources.own) + np.abs(sources.sense) @ around @ returned)


def _largest_around(sweep: Sweep, lines: list[int], lumped: Complexes) -> Reals:
    """The most that the active blocks can see of each other, whatever the phases of the lines.

    ``lumped`` is the S-matrix of all else, from the ports of those blocks and then of the lines.
    """
    count = lumped.shape[1] - sum(len(sweep.samples[k].z0) for k in lines)
    direct, from_lines = lumped[:, :count, :count], lumped[:, :count, count:]
    to_lines, between = lumped[:, count:, :count], lumped[:, count:, count:]

    # Every echo arrives in phase. This is close for a cable, and useless for a filter of stubs.
    each = [models.largest_entries(sweep.leaves[k], matrices_of(sweep, k)) for k in lines]
    passage = along_diagonal(each)
    echoes = _all_echoes(np.abs(between) @ passage, np.abs(to_lines))
    in_phase = np.abs(direct) + np.abs(from_lines) @ passage @ echoes

    # Any passive network in place of the lines keeps each entry inside a circle.
    between = _NEARLY_ONE * between
    adjoint, identity = between.conj().swapaxes(1, 2), np.eye(between.shape[1])
    inward = np.linalg.solve(identity - between @ adjoint, to_lines)
    outward = np.linalg.solve(identity - adjoint @ between, from_lines.conj().swapaxes(1, 2))
    centre = direct + from_lines @ adjoint @ inward
    entering = np.abs(np.einsum("fli,fli->fi", to_lines.conj(), inward))
    leaving = np.abs(np.einsum("fil,fli->fi", from_lines, outward))
    any_passive = np.abs(centre) + np.sqrt(leaving[:, :, None] * entering[:, None, :])
    return np.asarray(np.fmin(in_phase, any_passive))


def _all_echoes(trip: Reals, start: Reals) -> Reals:
    """(I + trip + trip² + …)·start for positive entries, or NaN where that has no limit."""
    matrices = np.eye(trip.shape[1]) - trip / _NEARLY_ONE
    ones = np.ones((*start.shape[:2], 1))
    # The series has a limit just if it takes a column of ones to a positive column.
    sums = np.linalg.solve(matrices, np.concatenate([ones, start], axis=2))
    converges = np.asarray((sums[:, :, 0] > 0).all(axis=1))
    return np.where(converges[:, None, None], sums[:, :, 1:], np.nan)
