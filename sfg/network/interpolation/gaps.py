"""Telling when the samples are too far apart to know what lies between them."""

from __future__ import annotations

import numpy as np

from sfg.basics.arrays import Array, Complexes, Indices, Reals
from sfg.basics.errors import warn
from sfg.network.interpolation import stencils
from sfg.network.interpolation.curves import Curves, fit, rotation
from sfg.network.interpolation.grids import band_text

# An estimated error above this is told. It is a share of the value, for a value above 1.
WORTH_TELLING = 0.05
# Little bears out the curve across a gap that is wider than all the rest of the sweep.
_ISOLATED_FACTOR = 5.0

# A real part's phase lags. A steady advance of more than this a step is a lag that has wrapped.
_LARGEST_ADVANCE = np.radians(25)
# This near to half a turn a step, a lag cannot be told from an advance.
_HALF_TURN_MARGIN = np.radians(0.5)
# Phase slopes that differ by less than this share belong to one delay.
_SAME_SLOPE = 0.1
# An echo ripples the slope by more. That is allowed for where no one resonance could give the
# slopes: in fine steps that are scattered over the sweep, and each turn by more than trace noise.
_RIPPLED_SLOPE = 0.6
_CLEAR_TURN = 0.1
# A sweep has coarse and fine parts if its steps differ by this ratio.
_UNEVEN = 1.5
# A curve should also fit the samples within this share of its interval's width outside it.
_JUST_OUTSIDE = 0.4
# It has gone astray if it leaves them as fast as a phase that is off by this many radians a step.
_ASTRAY = 2.0

# A pole's tails must stand this far above the trace noise, which is read this many intervals away.
_ABOVE_NOISE = 5.0
_AWAY = np.array([-16, -12, -8, 8, 12, 16])
# The six samples round an interval, counted from its start.
_NEARBY = np.arange(-2, 4)
# The slope of the finest steps is read at this many of them.
_PROBES = 4


def doubts(curves: Curves, around: stencils.Stencils, known: Reals, values: Complexes) -> Reals:
    """How far off each curve may be. ``values`` is shaped (sweep, quantities)."""
    doubt = curves.doubt * np.where(around.is_isolated, _ISOLATED_FACTOR, 1)
    doubt = np.maximum(doubt, _missed_samples(curves, around, known, values))
    has_wrapped = _misses_turns(curves.turn, around.index[0], known, values)
    has_wrapped |= curves.turn > _LARGEST_ADVANCE
    has_wrapped |= abs(curves.turn + np.pi) < _HALF_TURN_MARGIN
    if has_wrapped.any():
        doubt = np.maximum(doubt, np.where(has_wrapped, abs(curves.coefficients[0]), 0))
    return doubt


def echo_doubts(s: Complexes, below: Indices, is_long_way: Array) -> Reals:
    """How far off the reflections may be where a wave turns by over 90° a step between two ports.

    An echo from the far end travels twice as far, so it has wrapped. ``is_long_way`` marks those
    waves, and is shaped (ports, ports, intervals).
    """
    is_transmission = ~np.eye(s.shape[1], dtype=bool)[:, :, None]
    has_echo = (is_long_way & is_long_way.swapaxes(0, 1) & is_transmission).any(axis=0)
    reflections = s.diagonal(axis1=1, axis2=2).T
    nearby = (below + _NEARBY[:, None]).clip(0, len(s) - 1)
    swing = abs(reflections[:, nearby] - reflections[:, None, below]).max(axis=1)
    return np.asarray(np.where(has_echo, swing, 0).max(axis=0))


def tell(known: Reals, below: Indices, doubt: Reals, what: str) -> None:
    """Warn once if any doubt is worth telling. Each is of the interval that starts at ``below``."""
    is_doubtful = doubt > WORTH_TELLING
    if not is_doubtful.any():
        return
    worst = below[doubt.argmax()]
    gap = known[worst : worst + 2]
    others = len(np.unique(below[is_doubtful])) - 1
    rest = f" (and in {others} more of its gaps)" if others else ""
    warn(
        f"{what} has too few samples to know its values from {band_text(gap)}{rest}: "
        "a resonance, a jump or a turn of the phase may lie there; "
        "use data with a finer sweep, or ask only for its own frequencies"
    )


def above_noise(
    heights: Reals, turns: Reals, doubt: Reals, below: Indices, known: Reals, values: Complexes
) -> Reals:
    """The ``heights`` of poles, less those that trace noise feigns somewhere in a long sweep.

    ``doubt`` is the curves' own estimate of error, which measures the poles' tails.
    """
    rests_on_tails = (heights > WORTH_TELLING) & (doubt < WORTH_TELLING)
    if not rests_on_tails.any():
        return heights
    quantity, interval = np.nonzero(rests_on_tails)
    noise = _noise_near(known, values, quantity, below[interval], turns[rests_on_tails])
    kept = heights.copy()
    stands_out = doubt[rests_on_tails] > _ABOVE_NOISE * noise
    kept[rests_on_tails] = np.where(stands_out, heights[rests_on_tails], 0)
    return kept


def _missed_samples(
    curves: Curves, around: stencils.Stencils, known: Reals, values: Complexes
) -> Reals:
    """How far each curve misses the samples just outside its interval, which it passed over.

    A phase that has wrapped can be smooth at the nodes, but it leaves them in the wrong direction.
    """
    misses = np.zeros(curves.doubt.shape)
    below, above = around.index[:2]
    width = known[above] - known[below]
    first, last = stencils.just_outside(known, below, _JUST_OUTSIDE)
    for witness, end in ((first, below), (last, above)):
        interval = np.flatnonzero(witness != end)
        if not len(interval):
            continue
        place = (known[witness] - known[below]) / width
        with np.errstate(all="ignore"):  # a curve's pole may lie on that very sample
            expected = curves.at(around.x, interval, place[interval])
        miss = abs(expected - values[witness[interval]].T)
        outside = stencils.distance_outside(place[interval])
        is_astray = miss > _ASTRAY * outside * abs(curves.coefficients[0][:, interval])
        is_astray &= miss > WORTH_TELLING  # a smaller miss may be trace noise
        misses[:, interval] = np.maximum(misses[:, interval], np.where(is_astray, miss, 0))
    return misses


def _noise_near(
    known: Reals, values: Complexes, quantity: Indices, below: Indices, turn: Reals
) -> Reals:
    """The typical estimated error some way from each of these curves, in that curve's frame."""
    if len(known) <= _AWAY.max():
        return np.zeros(len(below))
    starts = (below + _AWAY[:, None]) % (len(known) - 1)
    away = stencils.around(known, starts.ravel())
    index = away.index.reshape(-1, *starts.shape)
    slope = turn / (known[below + 1] - known[below])
    samples = values[index, quantity] * rotation(-slope * (known[index] - known[below]))
    doubt = fit(samples.reshape(len(index), 1, -1), away).doubt
    return np.asarray(np.median(doubt.reshape(starts.shape), axis=0))


def _misses_turns(turn: Reals, below: Indices, known: Reals, values: Complexes) -> Array:
    """Where a delay that the finest intervals show goes on, but turns more than the curve does.

    The evenly spaced samples of a coarse segment fit a shorter delay just as well.
    """
    widths = np.diff(known)
    if widths.max() < _UNEVEN * widths.min():
        return np.zeros(turn.shape, dtype=bool)
    quartile = len(widths) // 4
    fine_width = np.partition(widths, quartile)[quartile]
    narrow = np.flatnonzero(widths < _UNEVEN * fine_width)
    probes = narrow[np.linspace(0, len(narrow) - 1, _PROBES).astype(np.intp)]
    angles = np.angle(values[probes + 1] * values[probes].conj())
    slopes = angles / widths[probes, None]
    slope = slopes.mean(axis=0)
    span = known[probes[-1]] - known[probes[0]]
    may_ripple = (span > 2 * widths[narrow].sum()) & (angles < -_CLEAR_TURN).all(axis=0)
    tolerance = np.where(may_ripple, _RIPPLED_SLOPE, _SAME_SLOPE)
    is_steady = np.ptp(slopes, axis=0) < tolerance * abs(slope)
    # A resonance too has a steady slope, but over less than half a turn.
    turns_far = abs(slope) * span > np.pi

    expected = np.outer(np.where(is_steady & turns_far, slope, 0), widths[below])
    is_missed = (abs(expected) > np.pi) & (abs(turn - expected) > np.pi)
    if is_missed.any():
        seen = (values[below + 1] * values[below].conj()).T
        is_missed &= abs(np.angle(seen * rotation(-expected))) < tolerance[:, None] * abs(expected)
    return np.asarray(is_missed)
