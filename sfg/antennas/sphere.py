"""A far field over the sphere: its integral and its peak. Angles here are in radians."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from sfg.antennas.quadrature import integrate
from sfg.basics.arrays import Array, Complexes, Reals, power
from sfg.basics.errors import SfgError

Radians: TypeAlias = float | Array
# Functions of (theta, phi). The first gives (Eθ, Eφ), and the second a real level.
FieldFunction: TypeAlias = Callable[[Reals, Reals], Sequence[complex | Array]]
LevelFunction: TypeAlias = Callable[[Reals, Reals], float | Array]

X, Y, Z = 0, 1, 2

_FINEST_CELL = float(np.radians(4))  # samples 0.5° apart, so a beam of 1° is never missed
_COARSEST_CELL = np.pi / 6
_LOBES_IN_A_CELL = 3  # a lobe is about λ/D radians wide
_NUDGE = 1e-9
_FINEST_CLIMB = 1e-9
_TIE = 1e-11  # peaks that differ by less than this share are equal


class Direction(NamedTuple):
    theta: float
    phi: float


ZENITH = Direction(0.0, 0.0)


def unit_vectors(theta: Radians, phi: Radians) -> Reals:
    """x, y and z along the last axis."""
    across = np.sin(theta)
    parts = np.broadcast_arrays(across * np.cos(phi), across * np.sin(phi), np.cos(theta))
    return np.stack(parts, axis=-1)


def angles(vectors: Array) -> tuple[Array, Array]:
    """The θ and φ of vectors that have x, y and z along the last axis."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.arctan2(np.hypot(x, y), z), np.arctan2(y, x) % (2 * np.pi)


class _Survey(NamedTuple):
    total: float
    brightest: Reals  # unit vectors, near one of which the peak lies


@dataclass(frozen=True, eq=False)
class Sphere:
    """The shape of a far field, on any scale. Patterns share one, so it is integrated only once.

    Attributes
    ----------
    field : callable
        Gives (Eθ, Eφ) toward (theta, phi).
    wavelengths : float or None
        How far across the source is, if that is known. It sets how finely to sample.
    flat_axes : tuple of int
        Those of X, Y and Z along which the source has no extent, so that its beams have mirror
        images.
    aim : Direction
        Among equal peaks, the main one.
    is_polarised : bool
        False if only the intensity is known. Eθ is then its square root.
    """

    field: FieldFunction
    wavelengths: float | None = None
    flat_axes: tuple[int, ...] = ()
    aim: Direction = ZENITH
    is_polarised: bool = True

    def __call__(self, theta: Radians, phi: Radians) -> tuple[Complexes, Complexes]:
        e_theta, e_phi = self.components(theta, phi)
        return e_theta, e_phi

    def components(self, theta: Radians, phi: Radians) -> Complexes:
        """Eθ and Eφ along the first axis."""
        thetas, phis = np.broadcast_arrays(np.asarray(theta, float), np.asarray(phi, float))
        with np.errstate(all="ignore"):
            given = self.field(thetas, phis)
        if not isinstance(given, tuple | list) or len(given) != 2:
            raise SfgError(
                "a field must return (e_theta, e_phi); for power, use Pattern.from_power"
            )
        try:
            return np.array([np.broadcast_to(part, thetas.shape) for part in given], dtype=complex)
        except (TypeError, ValueError):
            raise SfgError("a pattern must give one number for each direction") from None

    def intensity(self, theta: Radians, phi: Radians) -> Reals:
        """|Eθ|² + |Eφ|²."""
        found = power(self.components(theta, phi)).sum(axis=0)
        if np.isfinite(found).all():
            return np.asarray(found)
        # A formula like sin x/x has no value at its very peak: take one from just beside it.
        beside = power(self.components(np.abs(theta - _NUDGE), phi + _NUDGE)).sum(axis=0)
        mended = np.where(np.isfinite(found), found, beside)
        if not np.isfinite(mended).all():
            raise SfgError("the pattern is NaN or infinite in some directions; check its formula")
        return np.asarray(mended)

    @property
    def total(self) -> float:
        """The intensity integrated over the sphere."""
        return self._survey.total

    @cached_property
    def peak(self) -> Direction:
        """Where the intensity is greatest."""
        summit = _climb(self.intensity, self._survey.brightest, reach=self._cell_width / 6)
        x, y, z = summit
        # Of directions that tie, as on a cone about a line of sources, the plainest comes first.
        on_an_axis = [[0, 0, 1], [1, 0, 0], [0, 1, 0]]
        in_the_xz_plane = [[x, 0, np.hypot(y, z)], [np.hypot(x, y), 0, z]]
        in_front = [x, y, abs(z)]
        theta, phi = angles(np.array([*on_an_axis, *in_the_xz_plane, in_front, summit]))
        theta = np.append(self.aim.theta, theta)
        phi = np.append(self.aim.phi, phi)

        levels = self.intensity(theta, phi)
        first = np.flatnonzero(levels >= levels.max() * (1 - _TIE))[0]
        return Direction(float(theta[first]), float(phi[first]))

    def weighted_mean(self, function: LevelFunction) -> float:
        """The mean of a function over the sphere, with the intensity as its weight."""

        def weighted(theta: Reals, phi: Reals) -> Array:
            return np.asarray(self.intensity(theta, phi) * function(theta, phi))

        return integrate(weighted, _FINEST_CELL, _FINEST_CELL).total / self.total

    @property
    def _cell_width(self) -> float:
        if self.wavelengths is None:
            return _FINEST_CELL
        width = _LOBES_IN_A_CELL / (self.wavelengths + 1)
        return float(np.clip(width, _FINEST_CELL, _COARSEST_CELL))

    @cached_property
    def _survey(self) -> _Survey:
        # A line of sources changes slowly round itself, so it is made the pole of the grid.
        is_line = len(self.flat_axes) == 2 and self.wavelengths is not None
        phi_width = _COARSEST_CELL if is_line else self._cell_width
        if self.flat_axes == (Y, Z):
            found = integrate(self._intensity_about_x, self._cell_width, phi_width)
            brightest = _unit_vectors_about_x(found.brightest_theta, found.brightest_phi)
        else:
            found = integrate(self.intensity, self._cell_width, phi_width)
            brightest = unit_vectors(found.brightest_theta, found.brightest_phi)
        if not found.total > 0:
            raise SfgError("the pattern is zero in every direction sampled, so it has no figures")
        return _Survey(found.total, brightest)

    def _intensity_about_x(self, theta: Reals, phi: Reals) -> Reals:
        return self.intensity(*angles(_unit_vectors_about_x(theta, phi)))


def _unit_vectors_about_x(theta: Reals, phi: Reals) -> Reals:
    """As `unit_vectors`, with θ from the x axis and φ from the y axis."""
    return np.roll(unit_vectors(theta, phi), 1, axis=-1)


def _climb(intensity: Callable[[Array, Array], Reals], starts: Reals, reach: float) -> Reals:
    """The best summit near any of the unit vectors ``starts``, by ever finer grids.

    Each grid lies in the plane that touches the sphere at its start, so a pole is no obstacle.
    """
    steps = np.array([0, -0.5, 0.5, -1, 1])  # from the middle out, so that a tie moves least
    grid = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    # Of a row's right singular vectors, all but the first are at right angles to it.
    tangents = np.linalg.svd(starts[:, None, :]).Vh[:, 1:]
    climbers = starts
    while reach > _FINEST_CLIMB:
        tried = climbers[:, None] + reach * grid @ tangents
        levels = intensity(*angles(tried))
        climbers = tried[np.arange(len(climbers)), levels.argmax(axis=1)]
        reach /= 2

        # As the grids shrink, a climber that lags by more than it can still gain is dropped.
        heights = levels.max(axis=1)
        possible_gains = np.ptp(levels, axis=1)
        hopeful = np.count_nonzero(heights + possible_gains > heights.max())
        kept = np.argsort(-heights, kind="stable")[: max(1, hopeful)]
        climbers, tangents = climbers[kept], tangents[kept]
    highest = climbers[0]
    return np.asarray(highest / np.linalg.norm(highest))
