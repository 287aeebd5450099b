"""The band in which a circuit is known, a first sweep of it, and the blocks that have gain."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sfg.analysis.stability import grid, models, samples, sources
from sfg.analysis.stability.return_ratio import CutOff, Feedback
from sfg.analysis.stability.sampler import matrices_of, resampled
from sfg.basics.arrays import Array, Reals, largest_gain
from sfg.basics.errors import SfgError
from sfg.circuit.band import measured_data
from sfg.circuit.sweep import Sweep
from sfg.network import Network
from sfg.network.interpolation import shared_sweep

# The first sweep stands in for DC to infinity. It goes this far, and this far past any landmark.
_LOWEST, _HIGHEST = 0.1, 1e16
_PAST_LANDMARKS = 1e5
_POINTS_PER_DECADE = 8
_SAME_FREQUENCY = 1e-10
_SUMMIT_ROUNDS, _SUMMITS_EACH_ROUND = 25, 120
_PASSIVE = 1 + 1e-9
# Files of passive parts show gains of up to 1.15, from calibration and de-embedding.
_MAYBE_PASSIVE = 1.2


@dataclass(frozen=True)
class Scope:
    """A circuit's ``feedback`` over a first sweep ``f``, which covers all that is known of it.

    ``functions`` are the leaves that are neither models nor data. ``slight`` gives the largest gain
    of each leaf whose data may be that of a passive part.
    """

    feedback: Feedback
    f: Reals
    cut_off: CutOff
    functions: list[int]
    slight: dict[int, float]


def scope_of(sweep: Sweep) -> Scope:
    data = measured_data(sweep.layout, sweep.leaves)
    functions = []
    for k, (name, leaf) in enumerate(zip(sweep.layout.names, sweep.leaves, strict=True)):
        is_known = name in data or models.is_model(leaf) or models.is_radio_path(leaf)
        if not is_known:
            functions.append(k)
    f, cut_off = _first_sweep(sweep, data)
    wide, cut_off = _as_far_as_it_answers(sweep, f, cut_off)
    wide = _with_summits(wide, functions)
    active, slight = _active_leaves(wide)
    return Scope(Feedback(wide, active), wide.f, cut_off, functions, slight)


def _first_sweep(sweep: Sweep, data: dict[str, Network]) -> tuple[Reals, CutOff]:
    swept = sweep.f
    lows, highs = zip(*(models.valid_band(leaf, swept) for leaf in sweep.leaves), strict=True)
    low, high = max(lows), min(highs)
    asked = [swept, *map(models.landmarks, sweep.leaves)]
    asked.append(models.around_extreme_resonances(sweep.leaves))
    if data:
        known = shared_sweep({name: network.f for name, network in data.items()})
        low, high = max(low, known[0]), min(high, known[-1])
        asked.append(known)
    if not all(map(models.is_model, sweep.leaves)):
        # Uneven steps, as even ones may each pass a whole turn of a delay that is not declared.
        two_in_each = grid.cuts(swept, np.ones(len(swept) - 1, dtype=bool))
        asked.append(two_in_each[::2])
    marks = np.concatenate(asked)
    marks = marks[marks > 0]
    bottom = low if low > 0 else min(_LOWEST, marks.min(initial=np.inf) / _PAST_LANDMARKS)
    top = high if high < np.inf else max(_HIGHEST, marks.max(initial=0) * _PAST_LANDMARKS)
    cut_off = CutOff(low=bool(low > 0), high=bool(high < np.inf))
    if top <= bottom:
        return np.array([top]), cut_off
    count = 2 + int(_POINTS_PER_DECADE * np.log10(top / bottom))
    f = np.union1d(np.geomspace(bottom, top, count), marks[(marks > bottom) & (marks < top)])
    is_distinct = np.append(True, np.diff(f) > _SAME_FREQUENCY * f[1:])
    return f[is_distinct], cut_off


def _as_far_as_it_answers(sweep: Sweep, f: Reals, cut_off: CutOff) -> tuple[Sweep, CutOff]:
    """The circuit at ``f``, less the decades in which a block refuses or overflows."""

    def attempt(low: float, high: float) -> Sweep | None:
        try:
            return resampled(sweep, f[(f >= low) & (f <= high)])
        except (SfgError, ValueError, ArithmeticError):
            return None

    whole = attempt(0, np.inf)
    if whole is not None:
        return whole, cut_off
    low, high = max(sweep.f[0], f[0]), sweep.f[-1]
    while low > f[0] and attempt(low / 10, low):
        low /= 10
    while high < f[-1] and attempt(high, high * 10):
        high *= 10
    cut_off = CutOff(low=cut_off.low or bool(low > f[0]), high=cut_off.high or bool(high < f[-1]))
    return resampled(sweep, f[(f >= low) & (f <= high)]), cut_off


def _with_summits(sweep: Sweep, functions: list[int]) -> Sweep:
    """The sweep with points up every peak of a function, whose gain could lie between samples."""
    for _ in range(_SUMMIT_ROUNDS):
        peaked = np.zeros(len(sweep.f) - 1, dtype=bool)
        for k in functions:
            peaked |= samples.beside_peaks(sweep.f, matrices_of(sweep, k))
        peaked = grid.first_few(peaked, _SUMMITS_EACH_ROUND)
        if not peaked.any():
            break
        sweep = resampled(sweep, np.union1d(sweep.f, grid.cuts(sweep.f, peaked)))
    return sweep


def _active_leaves(sweep: Sweep) -> tuple[dict[int, Array | None], dict[int, float]]:
    """The entries that are each active leaf's gain, and the gains of those that may be passive."""
    active: dict[int, Array | None] = {}
    slight = {}
    for k, leaf in enumerate(sweep.leaves):
        if sources.has_own_sources(leaf):
            active[k] = None
        elif not (models.is_passive(leaf) or models.is_passive_load(leaf)):
            s = sweep.samples[k].s[0]
            gain = float(largest_gain(s).max())
            if gain > _PASSIVE:
                forward = sources.forward_entries(s)
                active[k] = forward if forward.any() else np.ones_like(forward)
                if isinstance(leaf, Network) and gain <= _MAYBE_PASSIVE:
                    slight[k] = gain
    # A measuring error is not a gain that anyone turns up.
    has_clear_gain = len(slight) < len(active)
    for k in slight:
        entries = np.asarray(active[k])
        is_reciprocal_multiport = len(entries) > 1 and entries.all()
        if has_clear_gain or is_reciprocal_multiport:
            active[k] = np.zeros_like(entries)
    return active, slight
