"""The array factor, Σ w·exp(j2π r·u), for many directions u at once."""

from __future__ import annotations

import numpy as np

from sfg.antennas.factor_series import LineSeries, SphereSeries
from sfg.antennas.sphere import unit_vectors
from sfg.basics.arrays import Complexes, Reals

_PHASORS_AT_ONCE = 50_000
_FEWEST_DIRECTIONS_AT_ONCE = 256
_MOST_GRID_POINTS_PER_ELEMENT = 4
_EVEN_WITHIN = 1e-12  # wavelengths
# Fewer phasors than this take less time than the fixed work of a series.
_WORTH_A_SERIES = 30_000


class ArrayFactor:
    """The factor of elements at ``places``, which are rows of (x, y, z) in wavelengths.

    It is summed over the elements until a series would have saved as much as it costs to make.
    From then on it takes whichever is the cheaper. The two differ only by rounding.
    """

    def __init__(self, places: Reals, excitations: Complexes) -> None:
        self._sum = _ElementSum(places, excitations)
        is_line = np.count_nonzero(np.ptp(places, axis=0)) <= 1
        self._series = (LineSeries if is_line else SphereSeries)(places, excitations)
        self._savings = 0.0

    def toward(self, theta: Reals, phi: Reals) -> Complexes:
        """The factor in each direction. The angles are in radians, and have the same shape."""
        cost_of_sum = theta.size * self._sum.exponentials
        if theta.size > 1 and cost_of_sum > _WORTH_A_SERIES:
            few_thetas, few_phis = _without_repeats(theta), _without_repeats(phi)
            saving = cost_of_sum - self._series.cost_toward(few_thetas, few_phis)
            self._savings += max(saving, 0)
            if saving > 0 and self._savings > self._series.cost_to_make:
                return np.broadcast_to(self._series.toward(few_thetas, few_phis), theta.shape)
        directions = unit_vectors(theta, phi).reshape(-1, 3)
        return self._sum.toward(directions).reshape(theta.shape)


def _without_repeats(angles: Reals) -> Reals:
    """The angles, with a length of 1 along each axis on which they do not change."""
    for axis in range(angles.ndim):
        first = angles.take([0], axis)
        if (angles == first).all():
            angles = first
    return angles


class _ElementSum:
    """The factor as the sum that defines it.

    Each place is split into its x and its (y, z). On a grid many elements share these parts, so
    each row and column needs just one phasor, and the sum is a product of matrices.
    """

    def __init__(self, places: Reals, excitations: Complexes) -> None:
        x_parts, rows = np.unique(places * [1, 0, 0], axis=0, return_inverse=True)
        yz_parts, columns = np.unique(places * [0, 1, 1], axis=0, return_inverse=True)
        is_grid = len(x_parts) * len(yz_parts) <= _MOST_GRID_POINTS_PER_ELEMENT * len(places)
        if is_grid:
            self._grid = np.zeros((len(x_parts), len(yz_parts)), dtype=complex)
            np.add.at(self._grid, (rows.ravel(), columns.ravel()), excitations)
            self._rows, self._columns = _Phasors(x_parts), _Phasors(yz_parts)
        else:  # one row at the origin, with a column for each element
            self._grid = excitations[None]
            self._rows, self._columns = _Phasors(np.zeros((1, 3))), _Phasors(places)

    @property
    def exponentials(self) -> int:
        """How many it takes in each direction."""
        return self._rows.exponentials + self._columns.exponentials

    def toward(self, directions: Reals) -> Complexes:
        """The factor for each row of unit vectors."""
        phasors_per_direction = sum(self._grid.shape)
        batch_size = max(_FEWEST_DIRECTIONS_AT_ONCE, _PHASORS_AT_ONCE // phasors_per_direction)
        factor = np.empty(len(directions), dtype=complex)
        for start in range(0, len(directions), batch_size):
            batch = slice(start, start + batch_size)
            k = 2 * np.pi * directions[batch].T
            row_sums = self._grid @ self._columns.at(k)
            factor[batch] = np.einsum("ij,ij->j", self._rows.at(k), row_sums)
        return factor


class _Phasors:
    """exp(j·r·k) for some places r, shaped (places, wave vectors k)."""

    def __init__(self, places: Reals) -> None:
        self._places = places
        steps = np.diff(places, axis=0)
        is_even = len(steps) > 1 and np.ptp(steps, axis=0).max() <= _EVEN_WITHIN
        self._step = steps.mean(axis=0) if is_even else None
        self.exponentials = 2 if is_even else len(places)

    def at(self, k: Reals) -> Complexes:
        if self._step is None:
            return np.asarray(np.exp(1j * (self._places @ k)))

        # Evenly spaced places have powers of one phasor, which are far cheaper than exponentials.
        # Each pass doubles the number that are known.
        count = len(self._places)
        phasors = np.empty((count, k.shape[1]), dtype=complex)
        phasors[0] = np.exp(1j * (self._places[0] @ k))
        known = 1
        advance = np.exp(1j * (self._step @ k))  # over ``known`` steps
        while known < count:
            more = min(known, count - known)
            np.multiply(phasors[:more], advance, out=phasors[known : known + more])
            known += more
            advance = advance * advance
        return phasors
