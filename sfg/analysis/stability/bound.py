"""Where a circuit cannot oscillate, whatever the phases of its delays.

A cable turns the loop gains without end. A bound on them changes only as fast as the lumped
parts do, and so can be had at every frequency from a few hundred points.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sfg.analysis.stability import clearance, grid, models
from sfg.analysis.stability.balance import are_joined
from sfg.analysis.stability.closed_loop import log_idle_delta
from sfg.analysis.stability.echoes import NEARLY_ONE, all_echoes, largest_through_lines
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
_UNBOUNDED = 1e30
# A block may have no S-matrix at a round value of its gain.
_JUST_SHORT = 1 - 1e-13


class _Survey(NamedTuple):
    """At each of ``f``: the most that a loop gain can be, and logarithms that show resonances.

    No entry of the return ratio is further than its ``spread`` from what matched loads would give.
    ``sees`` tells which ports of the active blocks the rest of the circuit joins.
    """

    f: Reals
    reach: Reals
    spread: Reals
    sees: Array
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
        self._reach = np.where(rough, _UNBOUNDED, clearance.highest_between(survey.reach))
        self._spread = survey.spread
        self._blocks = feedback.each_block(feedback.sampler.at(self.f).sweep)
        self._own = np.hstack([block.own.diagonal(axis1=1, axis2=2) for block in self._blocks])
        self._are_bridges = _bridges(self._blocks, np.asarray(survey.sees.any(axis=0)))
        is_settled = _has_harmless_ends(feedback, self._own)
        self._knows_phases = ~rough & _follows_blocks(feedback, self.f) & is_settled
        self._is_passive_when_idle = self._is_passive(0)
        self._quiet: dict[float, Array] = {}

    def reach(self, f: Reals) -> Reals:
        """The most that a loop gain can be in each interval of a sweep that holds ``self.f``."""
        return np.asarray(self._reach[self._interval(f)])

    def quiet(self, f: Reals, gain: float) -> Array:
        """The intervals in which nothing oscillates with up to ``gain`` times the gain."""
        if gain not in self._quiet:
            is_weak = self._reach * gain < 1
            is_passive = self._is_passive_when_idle & self._is_passive(gain)
            self._quiet[gain] = is_weak | is_passive | self._is_clear(gain)
        return np.asarray(self._quiet[gain][self._interval(f)])

    def _is_passive(self, gain: float) -> Array:
        distinct = {id(block): block for block in self._blocks}.values()
        each = [largest_gain(block.scattering(gain * _JUST_SHORT)) for block in distinct]
        is_passive = np.max(each, axis=0) <= _PASSIVE
        return np.asarray(is_passive[1:] & is_passive[:-1])

    def _is_clear(self, gain: float) -> Array:
        """The intervals in which the loop gains, though they may be large, are not real."""
        is_clear = clearance.stays_near_own(self._own, self._spread, gain)
        if all(block.own.shape[1] == 1 for block in self._blocks):
            is_clear |= self._suit_any_loads(gain)
        return np.asarray(is_clear & self._knows_phases & clearance.steps_clear(self._own, gain))

    def _suit_any_loads(self, gain: float) -> Array:
        roles = zip(self._blocks, self._are_bridges, strict=True)
        distinct = {(id(block), is_bridge): block for block, is_bridge in roles}
        each = [
            clearance.suits_any_loads(block, gain, is_bridge=is_bridge)
            for (_, is_bridge), block in distinct.items()
        ]
        return np.asarray(np.all(each, axis=0))

    def _interval(self, f: Reals) -> Array:
        """For each interval of a finer sweep, the one of ``self.f`` that it lies in."""
        starts = self.f.searchsorted(f[:-1], side="right") - 1
        return np.asarray(starts.clip(0, len(self.f) - 2))


def _follows_blocks(feedback: Feedback, f: Reals) -> Array:
    """The intervals in which no block but a line can turn its phase unseen."""
    leaves = feedback.sweep.leaves
    transit = max(models.delay(leaves[k]) for k in feedback.active)
    is_short = transit * np.diff(f) < 1 / grid.POINTS_PER_TURN
    return np.asarray(is_short & all(map(models.is_model, leaves)))


def _has_harmless_ends(feedback: Feedback, own: Complexes) -> bool:
    """A large loop gain at an end may turn beyond it, which is for the count to judge."""
    sweep = feedback.sweep
    is_unlimited = all(models.valid_band(leaf, sweep.f) == (0, np.inf) for leaf in sweep.leaves)
    return is_unlimited and bool((abs(own[[0, -1]]) < 1).all())


def _bridges(blocks: list[Sources], sees: Array) -> list[bool]:
    """For each block, whether it is a two-port and the only way between its ports."""
    counts = [block.rest.shape[1] for block in blocks]
    owners = np.repeat(np.arange(len(blocks)), counts)
    bridges = []
    for k, first in enumerate(np.cumsum(counts) - counts):
        through_others = (owners[:, None] == owners) & (owners != k)
        is_joined = are_joined(sees | sees.T | through_others)
        bridges.append(counts[k] == 2 and not is_joined[first, first + 1])
    return bridges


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
        echoes = all_echoes(np.abs(sources.rest) @ largest, np.abs(sources.emit))
        spread = np.abs(sources.sense) @ largest @ echoes
        ratio = np.abs(sources.own) + spread
    else:
        idle_trip = sources.rest @ around
        logs.append(log_idle_delta(idle_trip))
        returned = np.linalg.solve(np.eye(around.shape[1]) - NEARLY_ONE * idle_trip, sources.emit)
        through_rest = sources.sense @ around @ returned
        ratio, spread = np.abs(sources.own + through_rest), np.abs(through_rest)
        idle_gain = np.abs(np.linalg.eigvals(idle_trip)).max(axis=1)
        ratio[idle_gain > 1 / NEARLY_ONE] = spread[idle_gain > 1 / NEARLY_ONE] = np.inf
    reach = np.full(len(f), _UNBOUNDED)
    if ratio.size:
        bounded = np.isfinite(ratio).all(axis=(1, 2))
        reach[bounded] = np.abs(np.linalg.eigvals(ratio[bounded])).max(axis=1, initial=0)
    return _Survey(sweep.f, reach, spread, around != 0, np.stack(logs, axis=1))


def _largest_around(sweep: Sweep, lines: list[int], lumped: Complexes) -> Reals:
    """The most that the active blocks can see of each other, whatever the phases of the lines.

    ``lumped`` is the S-matrix of all else, from the ports of those blocks and then of the lines.
    """
    each = [models.largest_entries(sweep.leaves[k], matrices_of(sweep, k)) for k in lines]
    passage = along_diagonal(each)
    count = lumped.shape[1] - passage.shape[1]
    is_path = np.asarray(lumped.any(axis=0))
    is_path[count:, count:] |= passage.any(axis=0)

    # The active blocks part a chain into sections, each of which is a small problem.
    largest = np.zeros((len(lumped), count, count))
    for section in np.unique(are_joined(is_path | is_path.T)[:count], axis=0):
        ports = np.flatnonzero(section)
        active, of_lines = ports[ports < count], ports[ports >= count] - count
        largest[:, active[:, None], active] = largest_through_lines(
            lumped[:, ports[:, None], ports], passage[:, of_lines[:, None], of_lines]
        )
    return largest
