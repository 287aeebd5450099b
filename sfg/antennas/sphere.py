"""A far field over the sphere: its integral and its peak. Angles here are in radians."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.polynomial import legendre

from sfg.basics.arrays import Array, Complexes, Reals, power
from sfg.basics.errors import SfgError, warn

Field: TypeAlias = Callable[[Array, Array], tuple[Any, Any]]
Direction: TypeAlias = tuple[float, float]

_NODES, _WEIGHTS = legendre.leggauss(12)
# From a cell's samples to its two highest Legendre coefficients.
_TAIL = legendre.legvander(_NODES, 11)[:, -2:] * _WEIGHTS[:, None] * np.array([10.5, 11.5])
_TOLERANCE = 1e-7
_MOST_CELLS = 40_000
_CELLS_AT_ONCE = 500
_FINEST_START = np.radians(4)  # samples 0.5° apart, so a beam of 1° is never missed


def unit_vectors(theta: Any, phi: Any) -> Reals:
    """x, y and z along the last axis."""
    across = np.sin(theta)
    parts = np.broadcast_arrays(across * np.cos(phi), across * np.sin(phi), np.cos(theta))
    return np.stack(parts, axis=-1)


def angles(vectors: Array) -> tuple[Array, Array]:
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.arctan2(np.hypot(x, y), z), np.arctan2(y, x) % (2 * np.pi)


@dataclass(frozen=True, eq=False)
class Sphere:
    """``field`` gives Eθ and Eφ on any scale, from a source ``wavelengths`` across if known.

    ``flat`` lists the axes along which the source has no extent, so that its beams have mirror
    images. Among equal peaks, ``aim`` is the main one.
    """

    field: Field
    wavelengths: float | None = None
    flat: tuple[int, ...] = ()
    aim: Direction = (0.0, 0.0)
    polarised: bool = True

    def components(self, theta: Any, phi: Any) -> Complexes:
        theta, phi = np.broadcast_arrays(np.asarray(theta, float), np.asarray(phi, float))
        with np.errstate(all="ignore"):
            given = self.field(theta, phi)
        if not isinstance(given, tuple | list) or len(given) != 2:
            raise SfgError(
                "a field must return (e_theta, e_phi); for power, use Pattern.from_power"
            )
        try:
            return np.array([np.broadcast_to(part, theta.shape) for part in given], dtype=complex)
        except (TypeError, ValueError):
            raise SfgError("a pattern must give one number for each direction") from None

    def intensity(self, theta: Any, phi: Any) -> Reals:
        found = power(self.components(theta, phi)).sum(axis=0)
        if not np.isfinite(found).all():
            # A formula like sin x/x has no value at its very peak: take one from just beside it.
            beside = power(self.components(np.abs(np.subtract(theta, 1e-9)), np.add(phi, 1e-9)))
            found = np.where(np.isfinite(found), found, beside.sum(axis=0))
            if not np.isfinite(found).all():
                raise SfgError(
                    "the pattern is NaN or infinite in some directions; check its formula"
                )
        return np.asarray(found)

    @property
    def total(self) -> float:
        """The intensity integrated over the sphere."""
        return self._survey[0]

    @cached_property
    def peak(self) -> Direction:
        found = _climb(self.intensity, self._survey[1], self._cell / 6)
        x, y, z = found
        # Of directions that tie, as on a cone about a line of sources, take the plainest.
        plainer = [[0, 0, 1], [1, 0, 0], [0, 1, 0], [x, 0, np.hypot(y, z)], [np.hypot(x, y), 0, z]]
        theta, phi = angles(np.array([*plainer, [x, y, abs(z)], found]))
        theta, phi = np.append(self.aim[0], theta), np.append(self.aim[1], phi)
        levels = self.intensity(theta, phi)
        best = int((levels >= levels.max() * (1 - 1e-11)).argmax())
        return float(theta[best]), float(phi[best])

    def weighted_mean(self, function: Callable[[Array, Array], Any]) -> float:
        def weighted(theta: Array, phi: Array) -> Array:
            return np.asarray(self.intensity(theta, phi) * function(theta, phi))

        return _integrate(weighted, _FINEST_START, _FINEST_START)[0] / self.total

    @property
    def _cell(self) -> float:
        if self.wavelengths is None:
            return float(_FINEST_START)
        return float(np.clip(3 / (self.wavelengths + 1), _FINEST_START, np.pi / 6))

    @cached_property
    def _survey(self) -> tuple[float, Array]:
        # A line of sources changes slowly round itself, so it is made the pole of the grid.
        is_line = len(self.flat) == 2 and self.wavelengths is not None
        turn = 1 if self.flat == (1, 2) else 0

        def directions(theta: Array, phi: Array) -> Array:
            return np.roll(unit_vectors(theta, phi), turn, axis=-1)

        def turned(theta: Array, phi: Array) -> Array:
            return self.intensity(*angles(directions(theta, phi)))

        across = np.pi / 6 if is_line else self._cell
        total, brightest = _integrate(turned if turn else self.intensity, self._cell, across)
        if not total > 0:
            raise SfgError("the pattern is zero in every direction sampled, so it has no figures")
        return total, directions(*brightest)


def _integrate(
    function: Callable[[Array, Array], Array], down: float, across: float
) -> tuple[float, Array]:
    """Gauss–Legendre on cells that are halved where they are rough, and the brightest samples."""
    # Whole numbers of cells to a right angle, so that a ground plane is a cell's edge.
    rows, columns = (int(np.ceil(np.pi / 2 / width)) for width in (down, across))
    halves = np.pi / 4 / np.array([rows, columns])
    odd = np.meshgrid(np.arange(1, 4 * rows, 2), np.arange(1, 8 * columns, 2))
    fresh = np.column_stack([*map(np.ravel, odd), np.ones((odd[0].size, 2))]) * np.tile(halves, 2)
    cells, found = np.empty((0, 4)), np.empty((0, 6))
    spent = 0
    while len(fresh):
        parts = [
            _measure(function, fresh[k : k + _CELLS_AT_ONCE])
            for k in range(0, len(fresh), _CELLS_AT_ONCE)
        ]
        cells, found, spent = (
            np.vstack([cells, fresh]),
            np.vstack([found, *parts]),
            spent + len(fresh),
        )
        total, errors = float(found[:, 0].sum()), found[:, 1:3].sum(axis=1)
        if errors.sum() <= _TOLERANCE * abs(total) or spent > _MOST_CELLS:
            break
        rough = errors >= max(errors.max() / 30, _TOLERANCE * abs(total) / len(errors))
        fresh = _halved(cells[rough], found[rough, 1:3].argmax(axis=1))
        cells, found = cells[~rough], found[~rough]
    if errors.sum() > 1e-2 * abs(total):
        warn(
            "the pattern has too much detail: "
            f"its integral may be off by {errors.sum() / total:.0%}"
        )
    return total, found[np.argsort(-found[:, 3])[:16], 4:].T


def _measure(function: Callable[[Array, Array], Array], cells: Reals) -> Reals:
    """For each cell: its integral, the errors along θ and φ, and its brightest level, θ and φ."""
    theta = (cells[:, 0, None] + cells[:, 2, None] * _NODES)[:, :, None]
    phi = (cells[:, 1, None] + cells[:, 3, None] * _NODES)[:, None, :]
    theta, phi = np.broadcast_arrays(theta, phi)
    levels = function(theta, phi)
    values = levels * np.sin(theta) * (cells[:, 2] * cells[:, 3])[:, None, None]
    along = np.stack([values @ _WEIGHTS, _WEIGHTS @ values], axis=1)
    integral, tail = along[:, 0] @ _WEIGHTS, abs(along @ _TAIL).sum(axis=2)
    # The rule is exact to twice the degree of the samples, so the relative tail counts squared.
    errors = tail * (tail / (abs(integral)[:, None] + tail + 1e-300))
    best = levels.reshape(len(cells), -1).argmax(axis=1)
    brightest = [
        x.reshape(len(cells), -1)[np.arange(len(cells)), best] for x in (levels, theta, phi)
    ]
    return np.column_stack([integral, errors, *brightest])


def _halved(cells: Reals, axes: Array) -> Reals:
    rows = np.arange(len(cells))
    cells[rows, 2 + axes] /= 2
    low, high = cells.copy(), cells.copy()
    low[rows, axes] -= cells[rows, 2 + axes]
    high[rows, axes] += cells[rows, 2 + axes]
    return np.vstack([low, high])


def _climb(intensity: Callable[[Array, Array], Array], starts: Reals, reach: float) -> Reals:
    """The best summit near any of ``starts``, by ever finer grids that know no pole."""
    steps = np.array([0, -1, 1, -2, 2]) / 2
    grid = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    best = starts
    tangents = np.linalg.svd(starts[:, None, :])[2][:, 1:]
    while reach > 1e-9:
        tried = best[:, None] + reach * grid @ tangents
        levels = intensity(*angles(tried))
        best, reach = tried[np.arange(len(best)), levels.argmax(axis=1)], reach / 2
        # As the grids shrink, a start that lags by more than it can still gain is dropped.
        heights, hope = levels.max(axis=1), np.ptp(levels, axis=1)
        kept = np.argsort(-heights, kind="stable")[: max(1, np.sum(heights + hope > heights.max()))]
        best, tangents = best[kept], tangents[kept]
    summit = best[0]
    return np.asarray(summit / np.linalg.norm(summit))
