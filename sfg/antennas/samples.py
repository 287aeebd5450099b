"""A smooth function through levels that were sampled on a grid over the sphere."""

from __future__ import annotations

import numpy as np

from sfg.antennas.sphere import LevelFunction
from sfg.basics.arrays import Reals
from sfg.basics.errors import SfgError

_FEWEST_THETAS = 4  # for a cubic
_WIDEST_PHI_STEP = 90
# The samples are repeated over these turns of φ, so that the spline has no seam.
_TURNS = np.arange(-2, 3)


def interpolated(theta_degrees: Reals, phi_degrees: Reals, levels: Reals) -> LevelFunction:
    """A bicubic spline against (θ, φ) in radians, kept from dipping below zero."""
    from scipy.interpolate import RectBivariateSpline

    if levels.ndim == 1:
        levels = levels[:, None]
    _check_levels(levels, (len(theta_degrees), len(phi_degrees)))
    _check_thetas(theta_degrees)
    distinct_phis, columns = np.unique(phi_degrees % 360, return_index=True)
    _check_phis(distinct_phis)

    repeated_phis = (distinct_phis + 360 * _TURNS[:, None]).ravel()
    repeated_levels = np.tile(levels[:, columns], len(_TURNS))
    spline = RectBivariateSpline(
        np.radians(theta_degrees), np.radians(repeated_phis), repeated_levels
    )

    def level(theta: Reals, phi: Reals) -> Reals:
        return np.asarray(spline.ev(theta, phi % (2 * np.pi)).clip(0))

    return level


def _check_levels(levels: Reals, shape: tuple[int, int]) -> None:
    if levels.shape != shape:
        raise SfgError(f"levels has shape {levels.shape}, and must be {shape}")
    if (levels < 0).any():
        raise SfgError("levels are power ratios and cannot be negative; from dB, use 10**(x/10)")


def _check_thetas(degrees: Reals) -> None:
    is_rising = len(degrees) >= _FEWEST_THETAS and (np.diff(degrees) > 0).all()
    if not is_rising or not np.allclose([degrees[0], degrees[-1]], [0, 180]):
        raise SfgError("theta_degrees must rise from 0 to 180; give zeros where nothing radiates")


def _check_phis(degrees: Reals) -> None:
    if len(degrees) > 1:
        steps = np.diff(degrees, append=degrees[0] + 360)
        if steps.max() > _WIDEST_PHI_STEP:
            raise SfgError("phi_degrees must go all round, in steps of at most 90°")
