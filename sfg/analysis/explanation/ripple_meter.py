"""How far a loop moves an entry: over the sweep, or over one period about a single frequency."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sfg.analysis.explanation.breaks import ROUNDING, Breaker, effect_db
from sfg.analysis.explanation.delays import band_of_data
from sfg.analysis.explanation.question import Question
from sfg.basics.arrays import Reals
from sfg.basics.errors import SfgError
from sfg.basics.frequencies import frequencies
from sfg.basics.remarks import unheard
from sfg.circuit.export import with_edges
from sfg.circuit.levels import evaluate_level

_POINTS_IN_A_PERIOD = 65
_FARTHEST = 0.5  # from the one frequency, as a share of it
# A loop stronger than this has a sharp peak, so the extremes are sought ever more closely.
_SHARP, _MOST_ZOOMS, _POINTS_IN_A_ZOOM = 0.3, 8, 17
_SETTLED = 1e-4  # of the ripple


class Reading(NamedTuple):
    effect_db: float
    ripple_db: float
    cut: tuple[str, ...]


class RippleMeter:
    def __init__(self, question: Question) -> None:
        self._question = question
        self._breaker = Breaker(question.transfer, question.exact)
        _, self._edges = with_edges(question.sweep, as_arrays=False)
        self._shape = question.sweep.branches.topology
        self._floor = ROUNDING if question.row == question.column else 0

    def read(self, branches: list[int], gain: float, period: float) -> Reading:
        """Of the loop with these branches, this size and this period."""
        cut, broken = self._breaker.broken(branches)
        levels = effect = effect_db(self._question.exact, broken, self._floor)
        with np.errstate(invalid="ignore"):
            if len(effect) == 1 and np.isfinite(period):
                levels = self._over_a_period(branches, cut, period, is_sharp=gain > _SHARP)
            ripple = float(np.fmax.reduce(levels) - np.fmin.reduce(levels))
        edge = () if cut is None else self._edges[cut]
        return Reading(float(effect[np.nan_to_num(abs(effect), nan=-1).argmax()]), ripple, edge)

    def _over_a_period(
        self, loop: list[int], cut: int | None, period: float, *, is_sharp: bool
    ) -> Reals:
        (f,) = self._question.sweep.f
        lowest, highest = band_of_data(self._question.sweep.layout)
        lowest, highest = max(lowest, f * (1 - _FARTHEST)), min(highest, f * (1 + _FARTHEST))
        start = max(lowest, min(f - period / 2, highest - period))
        points = np.union1d(
            np.linspace(start, min(highest, start + period), _POINTS_IN_A_PERIOD), f
        )
        if len(points) == 1:  # at 0 Hz
            return np.array([np.nan])
        try:
            levels = self._effect_at(points, loop, cut)
            for _ in range(_MOST_ZOOMS if is_sharp else 0):
                closer = np.union1d(_about_the_extremes(points, levels), f)
                points, first = np.unique(np.append(points, closer), return_index=True)
                levels = np.append(levels, self._effect_at(closer, loop, cut))[first]
                if _is_smooth(levels):
                    break
        except SfgError:  # a model does not reach so far
            return np.array([np.nan])
        return levels

    def _effect_at(self, f: Reals, loop: list[int], cut: int | None) -> Reals:
        """``f`` holds the question's frequency, so that the graph has all the loop's branches."""
        sweep = self._question.sweep
        with unheard():
            there = evaluate_level(sweep.layout, sweep.leaves, frequencies(f), self._shape)
        self._shape = there.branches.topology
        question = replace(self._question, sweep=there)
        # An entry that is 0 at one frequency is a branch at others, so the numbers may differ.
        number = {tuple(cell): k for k, cell in enumerate(self._shape.cells.tolist())}
        moved = {k: number[tuple(sweep.branches.topology.cells[k].tolist())] for k in loop}
        if cut is None:
            broken = Breaker(question.transfer, question.exact).alone(list(moved.values()))
        else:
            broken = question.transfer.without([moved[cut]])
        return effect_db(question.exact, broken, self._floor)


def _beside_the_extremes(levels: Reals) -> list[tuple[int, int]]:
    known = np.nan_to_num(levels)
    extremes = int(known.argmin()), int(known.argmax())
    return [(max(k - 1, 0), min(k + 1, len(levels) - 1)) for k in extremes]


def _about_the_extremes(f: Reals, levels: Reals) -> Reals:
    spans = _beside_the_extremes(levels)
    return np.concatenate([np.linspace(f[low], f[high], _POINTS_IN_A_ZOOM) for low, high in spans])


def _is_smooth(levels: Reals) -> bool:
    """Whether each extreme is so near its neighbours that nothing much can lie between them."""
    steps = [np.ptp(levels[low : high + 1]) for low, high in _beside_the_extremes(levels)]
    return not max(steps) > _SETTLED * np.ptp(levels)
