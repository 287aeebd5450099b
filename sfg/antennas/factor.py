"""The array factor, Σ w·exp(j2π r·u), for many directions u at once."""

from __future__ import annotations

import numpy as np

from sfg.basics.arrays import Complexes, Reals

_PHASORS_AT_ONCE = 50_000
_FEWEST_DIRECTIONS_AT_ONCE = 256
_MOST_GRID_POINTS_PER_ELEMENT = 4
_EVEN_WITHIN = 1e-12  # wavelengths


class ArrayFactor:
    """The factor of elements at ``places``, which are rows of (x, y, z) in wavelengths.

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
