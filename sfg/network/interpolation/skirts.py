"""A filter's skirt, where a polynomial lets the large samples further up swamp the small ones."""

from __future__ import annotations

import numpy as np

from sfg.basics.arrays import Array, Complexes, Indices, Reals
from sfg.network.interpolation import curves, delays, stencils

# An interval is on a skirt if some node is this many times the size of both its ends.
_STEEP = 5.0
# A power of f is tried there if the estimated error is above this share of the larger end.
_WORTH_TRYING = 0.01
# No filter's skirt is a higher power of f than this.
_HIGHEST_POWER = 30
# A curve whose estimated error is above this share of the larger end is worse than a straight line.
_SWAMPED = 0.5


def flatten(fitted: curves.Curves, samples: Complexes) -> Array:
    """Straighten the curves that are swamped. Returns which are worth trying as a power of f."""
    sizes = abs(samples)
    ends = sizes[:2].max(axis=0)
    is_rough = (sizes.max(axis=0) > _STEEP * ends) & (fitted.doubt > _WORTH_TRYING * ends)
    if is_rough.any():
        is_rough &= fitted.inverse_pole == 0
        is_swamped = is_rough & (fitted.doubt > _SWAMPED * ends)
        fitted.coefficients[2:, is_swamped] = 0
    return np.asarray(is_rough)


def as_powers(
    known: Reals, values: Complexes, below: Indices, fraction: Reals
) -> tuple[Complexes, Reals]:
    """The columns of ``values`` as curves times a whole power of f, and their estimated errors.

    ``known`` must not hold DC. The error is infinite where the power is below 2.
    """
    starts, interval = np.unique(below, return_inverse=True)
    around = stencils.around(known, starts)
    samples = around.samples(values)
    ratios = known[around.index] / known[starts + 1]  # of each node's f to the upper end's
    with np.errstate(all="ignore"):
        power = np.round(np.log(abs(samples[0] / samples[1])) / np.log(ratios[0]))
        is_steep = (power >= 2) & (power <= _HIGHEST_POWER)
        power = np.where(is_steep, power, 0)
        levelled = samples / ratios[:, None] ** power
    is_steep &= np.isfinite(levelled).all(axis=0)
    levelled = np.where(is_steep, levelled, 0)
    fitted = curves.fit(levelled, around)
    delays.follow(fitted, levelled, around, known, values)

    ratio = ratios[0, interval] + fraction * (1 - ratios[0, interval])
    found = fitted.at(around.x, interval, fraction) * ratio ** power[:, interval]
    is_smooth = fitted.doubt < _SWAMPED * abs(samples[1])
    return found, np.where(is_steep & is_smooth, fitted.doubt, np.inf)[:, interval]
