"""Following a delay: a wave that turns far between samples is smooth in a frame that turns too."""

from __future__ import annotations

import numpy as np

from sfg.basics.arrays import Array, Complexes, Indices, Reals
from sfg.network.interpolation.curves import CLEAR_GAIN, Curves, Region, fit, rotation
from sfg.network.interpolation.stencils import NODES, Stencils, just_outside

# A quintic follows a turn of this many radians a step to 1e-8, so slower data needs no frame.
_SLOW_TURN = 0.1
# The last node lies about this many steps from the first.
_STEPS_TO_LAST = 3
# A frame must leave an error below this share of the value, or its success is mere chance.
_ROUGHEST = 0.25
# A frame that turns by more than half a turn in the interval needs stronger evidence, and so does
# one across an isolated gap.
_DECISIVE_GAIN = 0.1
# Whole turns show only if they move some node's phase by this share of a cycle.
_LEAST_SHIFT = 0.02
# Whole turns are looked for only where the estimated error is above this share of the value.
_WORTH_UNWRAPPING = 1e-4
# They are looked for if the neighbours suggest a turn of this many radians.
_MAY_WRAP = 1.0
# Neighbouring steps that differ by less than this share are a uniform sweep's, rounded.
_UNEVEN = 1e-3
# A neighbour below this share of an interval's width may show a slope that has not wrapped.
_MUCH_NARROWER = 0.7
# Two samples alone are taken for a delay if their sizes and angles differ by less than these.
_LARGEST_LONE_CHANGE = 0.3
_WIDEST_LONE_TURN = 2 * np.pi / 3
# A curve whose estimated error is above this share of the value may give way to a plain arc.
_LOST = 0.1
# The samples within this share of its width must move by more than trace noise does, and have its
# slope to within the last share.
_STRETCH = 0.25
_LEAST_MOVE = 0.05
_SLOPE_CHANGE = 0.7
# Some count of whole turns would suit any slope, if the arc could be longer than this.
_LONGEST_ARC = 2 * np.pi


def follow(
    curves: Curves, samples: Complexes, stencils: Stencils, known: Reals, values: Complexes
) -> None:
    """Replace each of the curves that a turning frame makes clearly smoother.

    ``samples`` is shaped (nodes, quantities, intervals), and ``values`` (sweep, quantities).
    """
    if len(samples) == 2:
        _follow_two_samples(curves, samples)
        return
    size = abs(samples[0])
    is_fast = abs(samples[1] - samples[0]) > _SLOW_TURN * size
    is_fast |= abs(samples[-1] - samples[0]) > _STEPS_TO_LAST * _SLOW_TURN * size
    is_short = stencils.is_isolated | (len(samples) < NODES)
    _try_frames(curves, samples, stencils, (is_fast | is_short) & (curves.doubt > 0))

    below = stencils.index[0]
    is_rough = (curves.doubt > _WORTH_UNWRAPPING * size) & _is_uneven(known, below)
    if is_rough.any():
        expected = _expected_turn(known, values, below)
        _try_frames(curves, samples, stencils, is_rough & (abs(expected) > _MAY_WRAP), expected)
        _follow_finer_neighbour(curves, samples, known, values, below, expected)


def _is_an_arc(first: Complexes, second: Complexes, turn: Reals) -> Array:
    """Whether two samples look like a delay's: far more apart in angle than in size."""
    larger = np.maximum(abs(first), abs(second))
    change = abs(abs(second) - abs(first))
    return np.asarray(change <= np.minimum(_LARGEST_LONE_CHANGE, turn**2 / 4) * larger)


def _follow_two_samples(curves: Curves, samples: Complexes) -> None:
    """Join a sweep's only two samples by an arc, if they look like a delay's."""
    first, second = samples
    turn = np.angle(second * first.conj())
    is_delay = _is_an_arc(first, second, turn) & (abs(turn) <= _WIDEST_LONE_TURN)
    curves.turn = np.where(is_delay, turn, 0)
    curves.coefficients[1] = second * rotation(-curves.turn) - first
    # With nothing to show the curvature, suppose that of the unit circle, or of the value's own.
    radius = np.maximum(1, abs(samples).max(axis=0))
    curves.doubt = abs(curves.coefficients[1]) ** 2 / (8 * radius)


def _follow_finer_neighbour(
    curves: Curves,
    samples: Complexes,
    known: Reals,
    values: Complexes,
    below: Indices,
    expected: Reals,
) -> None:
    """Where no curve is smooth, draw the arc that a much finer neighbour's slope leads to.

    The far nodes have then left the band, as past a filter's edge. The estimate of error stands.
    """
    first, second = samples[:2]
    is_lost = (curves.doubt > _LOST * abs(first)) & (expected < -np.pi / 2)
    if not is_lost.any():
        return
    turn = _unwrapped(np.angle(second * first.conj()), expected)
    # The slope of one short step may be trace noise, so a longer stretch must bear it out.
    is_borne_out = np.zeros(turn.shape, dtype=bool)
    width = known[below + 1] - known[below]
    before, after = just_outside(known, below, _STRETCH)
    for witness, end in ((before, below), (after, below + 1)):
        seen = np.angle(values[witness] * values[end].conj()).T
        along_arc = turn * (known[witness] - known[end]) / width
        is_clear = abs(values[witness] - values[end]).T > _LEAST_MOVE
        is_borne_out |= is_clear & (abs(seen - along_arc) < _SLOPE_CHANGE * abs(along_arc))
    wins = is_lost & is_borne_out & (turn > -_LONGEST_ARC) & _is_an_arc(first, second, turn)
    curves.turn[wins] = turn[wins]
    curves.coefficients[1, wins] = second[wins] * rotation(-turn[wins]) - first[wins]
    curves.coefficients[2:, wins] = 0


def _try_frames(
    curves: Curves,
    samples: Complexes,
    stencils: Stencils,
    is_chosen: Array,
    expected: Reals | None = None,
) -> None:
    """Fit the chosen curves in their own frames, and keep the better of each pair.

    With ``expected``, a guess at each turn, the frames may turn by more than half a turn.
    """
    quantities = np.flatnonzero(is_chosen.any(axis=1))
    intervals = np.flatnonzero(is_chosen.any(axis=0))
    if not len(quantities):
        return
    region = _region(quantities, intervals, is_chosen.shape)
    some = samples[:, region.quantities, region.intervals]
    first, second = some[:2]
    own = stencils.take(intervals)
    turn = typical_turn(some, own.x, None if expected is None else expected[region])
    if own.is_isolated.any():
        # Narrow bands show their slope only roughly, so it just counts the whole turns of the gap.
        across = np.angle(second * first.conj())
        if expected is not None:
            across = _unwrapped(across, turn)
        turn = np.where(own.is_isolated, across, turn)

    in_frame = some.copy()
    in_frame[1:] *= rotation(-turn * own.x[1:, None])
    turned = fit(in_frame, own)
    turned.turn = turn

    doubt, bend = curves.doubt[region], curves.bend[region]
    is_smooth = turned.doubt < _ROUGHEST * np.maximum(abs(first), abs(second))
    is_clear = is_smooth & (turned.doubt < CLEAR_GAIN * doubt)
    is_straighter = turned.bend < _DECISIVE_GAIN * bend
    is_decisive = is_smooth & is_straighter & (turned.doubt < _DECISIVE_GAIN * doubt)
    if own.is_isolated.any():
        # Across an isolated gap the last terms are mostly noise, so the bend is the better judge.
        is_bent = curves.coefficients[2][region] != 0
        is_sure = is_decisive | (is_straighter & is_bent)
        # Where noise left the gap a straight line, it is judged much as two lone samples are.
        needed_gain = np.where(abs(turn) > _WIDEST_LONE_TURN, CLEAR_GAIN, 1)
        is_arc = ~is_bent & _is_an_arc(first, second, turn) & (turned.bend < needed_gain * bend)
        is_clear = np.where(own.is_isolated, is_sure | is_arc, is_clear)
        is_decisive = np.where(own.is_isolated, is_sure, is_decisive)

    wins = is_clear & (abs(turn) <= np.pi)
    if expected is not None and len(samples) == NODES:
        wins |= is_decisive & (own.is_isolated | _shows_whole_turns(turn, own.x))
    curves.adopt(turned, region, wins & is_chosen[region])


def _shows_whole_turns(turn: Reals, x: Reals) -> Array:
    """Whether the nodes could tell this turn from the least one. Evenly spaced nodes cannot."""
    whole_turns = np.round(turn / (2 * np.pi))
    cycles = whole_turns * x[2:, None]
    return np.asarray(abs(cycles - np.round(cycles)).max(axis=0) > _LEAST_SHIFT)


def _region(quantities: Indices, intervals: Indices, shape: tuple[int, ...]) -> Region:
    """An index for these curves, with slices where it can, as they copy nothing."""
    all_quantities, all_intervals = shape
    if len(intervals) < all_intervals:
        return Region(quantities[:, None], intervals)
    if len(quantities) < all_quantities:
        return Region(quantities, slice(None))
    return Region(slice(None), slice(None))


def typical_turn(samples: Complexes, x: Reals, expected: Reals | None = None) -> Reals:
    """The phase slope between the nodes, with each step unwrapped to suit ``expected``."""
    order = x.argsort(axis=0)
    widths = np.diff(np.take_along_axis(x, order, axis=0), axis=0)[:, None]
    rising = np.take_along_axis(samples, order[:, None], axis=0)
    angles = np.angle(rising[1:] * rising[:-1].conj())
    if expected is not None:
        angles = _unwrapped(angles, expected * widths)
    slopes = angles / np.maximum(widths, np.finfo(float).eps)
    if len(slopes) == 2:
        return np.asarray(np.where(abs(slopes[0]) < abs(slopes[1]), slopes[0], slopes[1]))
    # Passing a null adds half a turn, which makes a lag look like an advance. So the second
    # lowest slope is the delay's even if most intervals hold a null.
    lowest, second = np.minimum(slopes[0], slopes[1]), np.maximum(slopes[0], slopes[1])
    for slope in slopes[2:]:
        second = np.minimum(second, np.maximum(lowest, slope))
        lowest = np.minimum(lowest, slope)
    return np.asarray(second)


def _unwrapped(angle: Reals, expected: Reals) -> Reals:
    """The angle, with the whole turns that bring it nearest to ``expected``."""
    return np.asarray(angle + 2 * np.pi * np.round((expected - angle) / (2 * np.pi)))


def _neighbours(known: Reals, below: Indices) -> tuple[Indices, Indices, Reals, Reals]:
    """The intervals before and after these, and their widths as shares of these ones'."""
    before = np.maximum(below - 1, 0)
    after = np.minimum(below + 1, len(known) - 2)
    width, width_before, width_after = (known[k + 1] - known[k] for k in (below, before, after))
    return before, after, width_before / width, width_after / width


def _is_uneven(known: Reals, below: Indices) -> Array:
    """Whether each interval differs in width from one beside it."""
    _, _, width_before, width_after = _neighbours(known, below)
    return np.asarray(np.maximum(abs(width_before - 1), abs(width_after - 1)) > _UNEVEN)


def _expected_turn(known: Reals, values: Complexes, below: Indices) -> Reals:
    """The turn across each interval, whole turns included, to judge by its neighbours.

    A much narrower neighbour shows the slope itself. In a logarithmic sweep both neighbours may
    have wrapped, but the difference of their turns has not.
    """
    before, after, width_before, width_after = _neighbours(known, below)
    step_before, step_after = ((values[k + 1] * values[k].conj()).T for k in (before, after))
    narrower = np.minimum(width_before, width_after)
    direct = np.angle(np.where(width_before < width_after, step_before, step_after)) / narrower
    growth = width_after - width_before
    uses_difference = (narrower > _MUCH_NARROWER) & (growth != 0)
    difference = np.angle(step_after * step_before.conj())
    return np.asarray(np.divide(difference, growth, out=direct, where=uses_difference))
