"""A derivative by finite differences, with a step that suits the function.

A central difference serves where the function is smooth and its scale is known. Elsewhere each side
is taken alone, with ever longer steps, until two of them agree.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Literal, NamedTuple

import numpy as np

from sfg.basics.arrays import Array, Reals
from sfg.basics.errors import SfgError

# Several arrays that depend on one number. A function gives each a first axis, for its inputs.
Arrays = Mapping[int, Array]
Function = Callable[[Reals], Arrays]

# Steps, as shares of the value. The least is some thousands of roundings of the value itself.
_FIRST_STEP, _LEAST_STEP, _LARGEST_STEP = 1e-6, 1e-12, 1e-4
# From zero, with no scale to go by, the step starts below any value in SI units, and grows.
_STEP_FROM_NOTHING = 1e-24
_STEP_FACTOR = 100
# An estimated relative error that needs no other step to be tried.
_GOOD_ENOUGH = 1e-7
_ROUNDING = float(np.finfo(float).eps)
# Rounding alone gives a second difference of a few units in the last place.
_ROUNDING_OF_BEND = 8 * _ROUNDING
# Slopes that differ by more than this share are in doubt.
AGREEMENT = 1e-2
# One side's steps start at some tens of roundings of the value. Their ratio is irrational, so that
# two cannot agree by being rounded alike, as an offset is when it is added to a frequency.
_SHORTEST_SIDE_STEP, _SIDE_STEP_FACTOR = 1e-14, math.exp(2)
# They end at a change that is large for an S-parameter, or else above any value in SI units.
_LARGE_CHANGE, _STEP_BEYOND_ALL = 0.1, 1e12
# A change below this share of the arrays may be rounding alone.
_NO_CHANGE = 1e-13
# How a block, which may be a user's own, refuses a value.
_REFUSALS = (SfgError, ArithmeticError, ValueError, AssertionError)

Doubt = Literal["corner", "infinite above", "infinite below", "unsteady"]


class Derivative(NamedTuple):
    """The ``slopes``, any ``doubt`` about them, and at a corner those of one ``other_side``."""

    slopes: dict[int, Array]
    doubt: Doubt | None = None
    other_side: dict[int, Array] | None = None


class _Side(NamedTuple):
    """Slopes from one side, the size of the ``secant`` over their step, and their error by it."""

    slopes: dict[int, Array]
    secant: float
    error: float


class _Estimate(NamedTuple):
    """Slopes, and their relative errors from the function's curvature and from rounding."""

    slopes: dict[int, Array]
    curvature: float
    rounding: float
    step: float

    @property
    def error(self) -> float:
        return self.curvature + self.rounding

    @property
    def wants_longer_step(self) -> bool:
        return self.rounding >= self.curvature


def derivative(
    function: Function, value: float, at_value: Arrays, scale: float | None
) -> Derivative:
    """The slope of each array at ``value``, where the function gives ``at_value``.

    ``scale`` is the size of a typical value, which sets the step at or near zero. It is 0 for a
    value that is always its own scale, and None if nothing is known.
    """
    step, largest = _first_and_largest_step(value, scale)
    best = _best_estimate(function, value, at_value, step, largest)
    if scale is not None:
        is_sound = best.curvature <= AGREEMENT**2
    else:
        # Rounding inside an unknown function shows only in how the slope changes with the step.
        largest = _STEP_BEYOND_ALL
        is_sound = best.error <= _GOOD_ENOUGH and _is_confirmed(function, value, at_value, best)
    if is_sound:
        return Derivative(best.slopes)
    below, above = (_one_side(function, value, at_value, sign, largest) for sign in (-1, 1))
    from_sides = _from_sides(below, above)
    return Derivative(best.slopes, "unsteady") if from_sides is None else from_sides


def _first_and_largest_step(value: float, scale: float | None) -> tuple[float, float]:
    typical = 0.0 if scale is None else scale
    if value != 0:
        return _FIRST_STEP * abs(value), max(_LARGEST_STEP * abs(value), _FIRST_STEP * typical)
    if typical != 0:
        return _FIRST_STEP * typical, _LARGEST_STEP * typical
    return _STEP_FROM_NOTHING, _FIRST_STEP


def _best_estimate(
    function: Function, value: float, at_value: Arrays, step: float, largest: float
) -> _Estimate:
    """Lengthen or shorten the step, until the error is small or the other kind takes over."""
    least = _shortest_step(value, _LEAST_STEP)
    best = latest = _estimate(function, value, at_value, step)
    too_short = latest.wants_longer_step
    while latest.error > _GOOD_ENOUGH and latest.wants_longer_step == too_short:
        step = step * _STEP_FACTOR if too_short else step / _STEP_FACTOR
        if not least / 2 < step < 2 * largest:
            break
        latest = _estimate(function, value, at_value, step)
        # At a corner every step is as bad, and noise must not pass for a better one.
        if latest.error < best.error / 2:
            best = latest
    return best


def _is_confirmed(function: Function, value: float, at_value: Arrays, found: _Estimate) -> bool:
    other = _estimate(function, value, at_value, found.step / _SIDE_STEP_FACTOR)
    return _distance(found.slopes, other.slopes) <= _GOOD_ENOUGH * _norm(found.slopes.values())


def _from_sides(below: _Side | None, above: _Side | None) -> Derivative | None:
    """None if neither side has a steady slope. A side is None beyond the argument's range."""
    sides = [side for side in (below, above) if side is not None]
    steady = [side for side in sides if _is_steady(side)]
    if not steady:
        return None
    if len(sides) == 1:
        return Derivative(steady[0].slopes)
    below, above = sides
    if not _is_steady(above):
        return Derivative(below.slopes, "infinite above", above.slopes)
    if not _is_steady(below):
        return Derivative(above.slopes, "infinite below", below.slopes)
    mean = {k: (slope + above.slopes[k]) / 2 for k, slope in below.slopes.items()}
    if _distance(below.slopes, above.slopes) > AGREEMENT * max(below.secant, above.secant):
        return Derivative(mean, "corner", above.slopes)
    return Derivative(mean)


def _is_steady(side: _Side) -> bool:
    return side.error <= AGREEMENT


def _one_side(
    function: Function, value: float, at_value: Arrays, sign: int, largest: float
) -> _Side | None:
    """The slope that changes least from one step to the next; zero if nothing ever changes."""
    step = _shortest_step(value, _SHORTEST_SIDE_STEP)
    best = last = None
    while step < _SIDE_STEP_FACTOR * largest:
        step = _exact(step, value)
        try:
            beyond = function(value + sign * step * np.array([1, 2]))
        except _REFUSALS:
            break
        changes, _ = _one_sided(beyond, at_value, sign)
        slopes = {k: change * (0.5 / step) for k, change in changes.items()}
        size = _norm(at_value[k] for k in beyond)
        change = _norm(near - at_value[k] for k, (near, _) in beyond.items())
        if last is None:
            best = _Side({k: 0 * slope for k, slope in slopes.items()}, 0.0, 0.0)
        elif best is not None and change > _NO_CHANGE * size:
            secant = change / step
            error = _distance(slopes, last) / secant
            if error < best.error or not best.secant:
                best = _Side(slopes, secant, error)
            if error <= _GOOD_ENOUGH or change > _LARGE_CHANGE * max(size, 1):
                break
        last = slopes
        step *= _SIDE_STEP_FACTOR
    return best


def _estimate(function: Function, value: float, at_value: Arrays, step: float) -> _Estimate:
    step = _exact(step, value)
    changes, bends = _differences(function, value, at_value, step)
    slopes = {k: change * (0.5 / step) for k, change in changes.items()}
    change = _norm(changes.values()) / 2
    bend, size = _norm(bends), _norm(at_value[k] for k in changes)
    is_bent = bend > _ROUNDING_OF_BEND * size
    if not change:
        return _Estimate(slopes, np.inf if is_bent else 0.0, np.inf, step)
    curvature = (bend / change) ** 2 if is_bent else 0.0
    return _Estimate(slopes, curvature, _ROUNDING * size / change, step)


def _differences(
    function: Function, value: float, at_value: Arrays, step: float
) -> tuple[dict[int, Array], list[Array]]:
    """The change that the slope gives over two steps, and the second difference.

    They are central, or at the edge of an argument's range one-sided and of the same order.
    """
    with contextlib.suppress(*_REFUSALS):
        around = function(np.array([value - step, value + step]))
        changes = {k: above - below for k, (below, above) in around.items()}
        return changes, [_bend(below, at_value[k], above) for k, (below, above) in around.items()]

    try:
        side, beyond = 1, function(np.array([value + step, value + 2 * step]))
    except _REFUSALS:
        side, beyond = -1, function(np.array([value - step, value - 2 * step]))
    return _one_sided(beyond, at_value, side)


def _one_sided(beyond: Arrays, at_value: Arrays, side: int) -> tuple[dict[int, Array], list[Array]]:
    """As `_differences`, from the function one and two steps to the ``side``, +1 or −1."""
    bends = {k: _bend(at_value[k], near, far) for k, (near, far) in beyond.items()}
    changes = {k: side * (2 * (near - at_value[k]) - bends[k]) for k, (near, _) in beyond.items()}
    return changes, list(bends.values())


def _shortest_step(value: float, share: float) -> float:
    step = share * abs(value)
    return step if step > 0 else _STEP_FROM_NOTHING


def _exact(step: float, value: float) -> float:
    """The nearest step from the value that floating point takes exactly."""
    return (abs(value) + step) - abs(value)


def _bend(first: Array, middle: Array, last: Array) -> Array:
    """The second difference, worked out in place because the arrays may be large."""
    bend: Array = first + last
    bend -= middle
    bend -= middle
    return bend


def _distance(one: Arrays, other: Arrays) -> float:
    return _norm(one[k] - other[k] for k in one)


def _norm(arrays: Iterable[Array]) -> float:
    flat = (array.ravel("K") for array in arrays)
    return math.sqrt(sum(np.vdot(values, values).real for values in flat))
