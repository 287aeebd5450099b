"""The group delay of each branch of a circuit's graph."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from sfg.basics.arrays import Complexes, Reals
from sfg.basics.errors import SfgError
from sfg.basics.frequencies import frequencies
from sfg.basics.remarks import unheard
from sfg.circuit.band import measured_data
from sfg.circuit.layout import Layout
from sfg.circuit.levels import evaluate_level
from sfg.circuit.sweep import Sweep

# A delay is read from the phase over this share of the top frequency.
_STEP = 1e-7
# If it turns by more radians than this, it may have wrapped round, so a finer step is taken. That
# reads up to 5e11 cycles of the top frequency, or 5 s at 100 GHz.
_LARGEST_TURN, _FINER = 1e-3, 1e-5
# A sweep that ends lower, in hertz, takes the step of one that ends here.
_LOWEST_TOP = 1e6
# A smaller change of phase over that step, in radians, is rounding.
_LEAST_TURN = 1e-13
# A gain whose size changes by more than this share over that step is at a zero, and has no phase.
_LARGEST_CHANGE = 0.5


def band_of_data(layout: Layout) -> tuple[float, float]:
    """The frequencies that all measured blocks cover, inside whole parts too."""
    layouts = [layout, *layout.wholes.values()]
    sweeps = [x.f for each in layouts for x in measured_data(each, each.leaves).values()]
    return max((f[0] for f in sweeps), default=0), min((f[-1] for f in sweeps), default=np.inf)


def group_delays(
    sweep: Sweep, f: Reals, gains: Complexes, gains_of: Callable[[Sweep], Complexes]
) -> Reals:
    """The delay in seconds of some ``gains``, shaped (gains, f); NaN where none can be seen.

    ``gains_of`` finds the same gains in the circuit at other frequencies.
    """
    size = min(_STEP * max(f[-1], _LOWEST_TOP), np.diff(f).min(initial=np.inf) / 4)
    delays = np.full(gains.shape, np.nan)
    is_wanted = np.ones(gains.shape, dtype=bool)
    for step_size in (size, size * _FINER):
        found = _nearby(sweep, f, step_size)
        if found is None:
            break
        step, moved = found
        turn = _turn(gains, gains_of(moved))
        delays[is_wanted] = (0.0 - turn / (2 * np.pi * step))[is_wanted]
        is_wanted = abs(turn) > _LARGEST_TURN
        if not is_wanted.any():
            break
    return delays


def branch_delays(sweep: Sweep, point: int) -> Reals:
    """Each branch's delay at one of the frequencies."""
    topology = sweep.branches.topology

    def gains_of(some: Sweep, at: int = 0) -> Complexes:
        return some.gains.on_branches(topology, np.array([at])).T

    return group_delays(sweep, sweep.f[[point]], gains_of(sweep, point), gains_of)[:, 0]


def _nearby(sweep: Sweep, f: Reals, size: float) -> tuple[Reals, Sweep] | None:
    """A step from each of ``f`` into the band, and the circuit there; None if there is no room."""
    lowest, highest = band_of_data(sweep.layout)
    if highest - lowest < size:
        return None
    inward = np.full(len(f), size)
    if len(f) > 1 or f[-1] + size > highest:
        inward[-1] = -size
    for moved in (f + inward, f - inward):
        try:
            with unheard():  # the models have had their say on these frequencies
                return moved - f, evaluate_level(sweep.layout, sweep.leaves, frequencies(moved))
        except SfgError:  # past the edge of a model
            continue
    return None


def _turn(gain: Complexes, nearby_gain: Complexes) -> Reals:
    turn = np.angle(nearby_gain * gain.conj())
    turn[abs(turn) < _LEAST_TURN] = 0
    turn[abs(abs(nearby_gain) - abs(gain)) > _LARGEST_CHANGE * abs(gain)] = np.nan
    return np.asarray(turn)
