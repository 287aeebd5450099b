"""A pole near an interval, such as a DC block's corner or a narrow resonance, found from its tails.

Near a pole p, each divided difference is the one before over (p − x) of the node that it adds.
So each pair of them gives p, and only a true pole gives the same p twice running.

The curves that may lie near a pole are taken out into a row. Each is looked at in two frames, one
still and one turning, since a line before the part hides the pole in the still one. Arrays are
shaped (nodes or estimates, frames, curves).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sfg.basics.arrays import Array, Complexes, Indices, Reals
from sfg.network.interpolation import delays
from sfg.network.interpolation.curves import Curves, divided_differences, rotation
from sfg.network.interpolation.stencils import Stencils

# Fewer samples than this cannot confirm a pole.
_FEWEST_NODES = 5
# A pole is looked for where the curve's last terms are this large, and this share of its bend.
_FAINTEST_TAIL = 3e-4
_LEAST_SHARPNESS = 0.03
# Two estimates of a resonance must agree well: their difference counts this many times against it.
_DISAGREEMENT = 3.0
# A pole within this share of a step of the interval is a resonance that the samples do not resolve.
_NEAR_POLE = 0.3
# A pole that lies over no more than this share of the interval's end is a corner, as at DC.
_END = 0.02
# A pole more than this many steps away is followed well enough by a polynomial.
_FAR_POLE = 1.2
# Crowded nodes, whose term magnifies noise by more than this, only repeat an estimate.
_CROWDED = 2.0
# A curve whose frame turns by more than this is a delay's, which feigns poles in the still frame.
_CLEAR_DELAY = 1.0
# Two estimates of a pole, and of its effect, that differ by less than these shares confirm it, or
# make it likely.
_CONFIRMED = 0.1
_LIKELY = 0.4
# Trace noise can feign a pole with an effect below this, so the estimates must agree in proportion.
_SLIGHT_EFFECT = 0.03
# The error near a pole peaks off the middle of the interval, at about this many times that there.
_PEAK_OVER_MIDDLE = 2.0
# Two poles that pass for one put the curve off by up to this many times what the estimates imply.
_SECOND_POLE = 8.0
# A pole does no harm at the samples themselves, so its harm is judged between these places.
_HARMED_PLACES = (0.1, 0.9)
# No pole is taken to lie nearer than this, which keeps its height finite.
_LEAST_DISTANCE = 1e-9


@dataclass(frozen=True)
class _Rivals:
    """The best curve with a pole for each one in the row."""

    pole: Complexes
    coefficients: Complexes  # of the numerator
    turn: Reals
    middle: Complexes  # its value in the middle of the interval
    mismatch: Reals  # between two estimates of the pole, as a share of its distance
    spread: Reals  # the estimated error of ``middle``


def follow(curves: Curves, samples: Complexes, stencils: Stencils) -> tuple[Reals, Reals]:
    """Give each curve the pole that its samples confirm, unless that is an unresolved resonance.

    Returns the height of each such resonance, and the turn of the frame that shows it.
    """
    heights, turns = np.zeros((2, *curves.doubt.shape))
    is_suspect = curves.doubt > np.maximum(_FAINTEST_TAIL, _LEAST_SHARPNESS * curves.bend)
    if is_suspect.any():
        # Real values, such as a noise figure, have no phase to resonate with.
        is_suspect &= samples.imag.any(axis=0)
    if len(samples) < _FEWEST_NODES or not is_suspect.any():
        return heights, turns
    _, interval = np.nonzero(is_suspect)
    x = stencils.x[:, interval]
    some = samples[:, None, is_suspect]
    own_turn = curves.turn[is_suspect]
    still = np.where(abs(own_turn) > _CLEAR_DELAY, own_turn, 0)
    turning = np.where(own_turn != 0, own_turn, delays.typical_turn(some, x)[0])
    frames = np.stack([still, turning])
    in_frames = some * rotation(-frames * x[:, None])
    differences, _ = divided_differences(in_frames, stencils.inverses[:, interval])

    # Data with no pole gives estimates that are infinite or undefined, and that pass no test.
    with np.errstate(all="ignore"):
        poles = x[2:, None] + differences[1:-1] / differences[2:]
        hidden = _resonance_heights(poles, differences[-1], x)
        heights[is_suspect] = hidden.max(axis=0)
        mismatches = _mismatches(poles, stencils.noise_gain[1:, None, interval])
        if (mismatches < _LIKELY).any():
            rivals = _best_rivals(poles, mismatches, differences, frames, stencils, interval)
            is_adopted = _adopt(curves, rivals, is_suspect, stencils)
            heights[is_suspect] = np.where(is_adopted, 0, heights[is_suspect])
    when_still, when_turning = hidden
    turns[is_suspect] = np.where(when_still >= when_turning, still, turning)
    return heights, turns


def _mismatches(poles: Complexes, noise_gain: Reals) -> Reals:
    """How far each estimate is from the one before, as a share of its way to the interval."""
    distances = abs(poles[1:] - poles[1:].real.clip(0, 1))
    mismatches = abs(np.diff(poles, axis=0)) / distances
    counts = (noise_gain < _CROWDED) & (distances < _FAR_POLE) & ~np.isnan(mismatches)
    return np.where(counts, mismatches, np.inf)


def _best_rivals(
    poles: Complexes,
    mismatches: Reals,
    differences: Complexes,
    frames: Reals,
    stencils: Stencils,
    interval: Indices,
) -> _Rivals:
    """Take the estimate that agrees best with the one before. Early ones are the least noisy."""
    x = stencils.x[:, interval]
    each = np.arange(len(interval))
    best = mismatches.reshape(-1, len(each)).argmin(axis=0)
    pair, frame = np.unravel_index(best, mismatches.shape[:2])
    pole, turn = poles[pair + 1, frame, each], frames[frame, each]
    mismatch = mismatches[pair, frame, each]

    middle_before, middle = _middles(poles, differences, x)[[pair, pair + 1], frame, each]
    coefficients = _numerators(differences[:, frame, each], x, pole)
    is_used = np.arange(len(x))[:, None] <= pair + 2
    left_out = abs(np.where(is_used, 0, coefficients))[2:] * stencils.reach[:, interval]
    spread = abs(middle - middle_before) + left_out.sum(axis=0) / abs(1 - 0.5 / pole)
    middle = middle * rotation(turn / 2)
    return _Rivals(pole, np.where(is_used, coefficients, 0), turn, middle, mismatch, spread)


def _adopt(curves: Curves, rivals: _Rivals, is_suspect: Array, stencils: Stencils) -> Array:
    """Take over the rivals that are confirmed, and say which. Likely ones only raise the doubt."""
    quantity, interval = np.nonzero(is_suspect)
    doubt = curves.doubt[is_suspect]
    effect = abs(rivals.middle - curves.at_one_place(stencils.x, 0.5)[is_suspect])
    mismatch = np.maximum(rivals.mismatch, rivals.spread / effect)
    is_likely = (mismatch < _LIKELY) & (rivals.spread < doubt) & ~_is_unresolved(rivals.pole)
    is_confirmed = mismatch < _CONFIRMED * np.minimum(1, effect / _SLIGHT_EFFECT)
    wins = is_likely & is_confirmed & ~stencils.is_isolated[interval]
    curves.doubt[is_suspect] = np.maximum(doubt, np.where(is_likely, _PEAK_OVER_MIDDLE * effect, 0))
    if not wins.any():
        return np.asarray(wins)

    # A second pole beside this one shows faintly in the middle, and more as the two are neared.
    nearness = abs(0.5 - rivals.pole) / abs(_nearest_place(rivals.pole) - rivals.pole)
    unexplained = _SECOND_POLE * rivals.spread * nearness**2
    rows, columns = quantity[wins], interval[wins]
    error = np.maximum(mismatch * effect, unexplained)
    curves.doubt[rows, columns] = _PEAK_OVER_MIDDLE * error[wins]
    curves.coefficients[:, rows, columns] = rivals.coefficients[:, wins]
    curves.inverse_pole[rows, columns] = 1 / rivals.pole[wins]
    curves.turn[rows, columns] = rivals.turn[wins]
    return np.asarray(wins)


def _nearest_place(pole: Complexes) -> Reals:
    """Where in the interval a pole does most harm."""
    return np.asarray(pole.real.clip(*_HARMED_PLACES))


def _is_unresolved(pole: Complexes) -> Array:
    """Whether a pole is a resonance inside its interval, and narrower than it."""
    is_inside = abs(pole.real - 0.5) < 0.5 - _END
    return np.asarray(is_inside & (abs(pole.imag) < _NEAR_POLE))


def _resonance_heights(poles: Complexes, last_difference: Complexes, x: Reals) -> Reals:
    """How far a polynomial is off if the last two estimates show a pole close by; 0 if not."""
    rough_pole, pole = poles[-2:]
    nearest = _nearest_place(pole)
    distance = abs(pole - nearest) + _DISAGREEMENT * abs(pole - rough_pole)
    last_term = abs(last_difference * (nearest - x[:, None]).prod(axis=0))
    height = last_term / np.maximum(distance, _LEAST_DISTANCE)
    return np.where(distance < _NEAR_POLE, height, 0)


def _middles(poles: Complexes, differences: Complexes, x: Reals) -> Complexes:
    """The middle of the interval by each estimate of the pole, through the nodes that gave it."""
    products = (0.5 - x).cumprod(axis=0)[:, None]
    polynomials = differences[0] + (differences[1:] * products[:-1]).cumsum(axis=0)
    return np.asarray(polynomials[1:] + differences[2:] * products[2:] / (poles - 0.5))


def _numerators(differences: Complexes, x: Reals, pole: Complexes) -> Complexes:
    """Newton's coefficients of the values times (1 − x/pole), by Leibniz's rule."""
    coefficients = differences * (1 - x / pole)
    coefficients[1:] -= differences[:-1] / pole
    return np.asarray(coefficients)
