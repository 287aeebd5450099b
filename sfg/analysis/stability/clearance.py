"""Where the loop gains keep clear of the real values that would start an oscillation.

With up to g times the gain, those values are the ray from 1/g to infinity. A loop gain may be far
larger than 1/g and never meet it. Each function judges the intervals between a survey's points.
"""

from __future__ import annotations

import numpy as np

from sfg.analysis.stability.echoes import all_echoes, passive_circles
from sfg.analysis.stability.passivity import largest_gain
from sfg.analysis.stability.sources import Sources
from sfg.basics.arrays import Array, Complexes, Reals

# Stands in for a transmission of 0, which no scale could even out.
_NO_TRANSMISSION = 1e-100


def highest_between(values: Reals) -> Reals:
    """Between two points, a smooth quantity may rise by as much as it changes near them."""
    with np.errstate(invalid="ignore"):
        change = abs(np.diff(values, axis=0, prepend=values[:1], append=values[-1:]))
    slack = np.maximum.reduce([change[:-2], change[1:-1], change[2:]]) / 2
    return np.asarray(np.maximum(values[1:], values[:-1]) + slack)


def steps_clear(own: Complexes, gain: float) -> Array:
    """Whether each block's own loop gain takes too short a step to reach the ray."""
    distance = _from_ray(own, gain)
    return np.asarray((abs(np.diff(own, axis=0)) < (distance[1:] + distance[:-1]) / 2).all(axis=1))


def stays_near_own(own: Complexes, spread: Reals, gain: float) -> Array:
    """Whether the return ratio, which is within ``spread`` of diag(own), cannot reach the ray.

    For x on the ray, x − L is regular if the echoes of spread/|x − own| die away.
    """
    with np.errstate(all="ignore"):
        trip = highest_between(spread / _from_ray(own, gain)[:, :, None])
    is_near = np.asarray(np.isfinite(trip).all(axis=(1, 2)))
    echoes = all_echoes(trip[is_near], np.ones((is_near.sum(), own.shape[1], 1)))
    is_near[is_near] = np.isfinite(echoes).all(axis=(1, 2))
    return is_near


def suits_any_loads(block: Sources, gain: float, *, is_bridge: bool) -> Array:
    """Whether no passive loads make a block of one source oscillate, with up to this gain.

    The loads of a bridge do not see each other. A wave that crosses it must cross back, so its two
    transmissions may be evened out, and the test becomes that of unconditional stability.
    """
    if is_bridge:
        block = _evened_out(block, gain)
    is_passive = largest_gain(block.rest) < 1
    rest = np.where(is_passive[:, None, None], block.rest, 0)
    centre, radius = passive_circles(block.own, block.sense, rest, block.emit)
    with np.errstate(all="ignore"):
        share_left = (_from_ray(centre, gain) - radius) / _from_ray(block.own, gain)
    overlap = np.where(is_passive, -share_left[:, 0, 0], np.nan)
    return np.asarray(highest_between(overlap) < 0)


def _evened_out(block: Sources, gain: float) -> Sources:
    """The two-port with its second port's waves scaled, so that |S21| = |S12| at this gain."""
    with np.errstate(all="ignore"):
        s = block.rest + gain * block.emit * block.sense / (1 - gain * block.own)
        sizes = abs(s).clip(_NO_TRANSMISSION)
        ratio = np.nan_to_num(sizes[:, 0, 1] / sizes[:, 1, 0], nan=1)
    scales = np.stack([np.ones(len(s)), np.sqrt(ratio)], axis=1)
    leaving, entering = scales[:, :, None], 1 / scales[:, None, :]
    return block._replace(
        rest=leaving * block.rest * entering,
        emit=leaving * block.emit,
        sense=block.sense * entering,
    )


def _from_ray(points: Complexes, gain: float) -> Reals:
    return np.asarray(abs(points - np.maximum(points.real, 1 / gain)))
