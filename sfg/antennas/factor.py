"""The array factor, Σ w·exp(j2π r·u), for many directions u at once."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from sfg.basics.arrays import Complexes, Reals

_PHASORS_AT_ONCE = 50_000


def factor_of(places: Reals, excitations: Complexes) -> Callable[[Reals], Complexes]:
    """``places`` are in wavelengths. On a grid, each row and column needs just one phasor."""
    xs, column = np.unique(places * [1, 0, 0], axis=0, return_inverse=True)
    others, row = np.unique(places * [0, 1, 1], axis=0, return_inverse=True)
    if len(xs) * len(others) > 4 * len(places):
        xs, others, grid = np.zeros((1, 3)), places, excitations[None]
    else:
        grid = np.zeros((len(xs), len(others)), dtype=complex)
        np.add.at(grid, (column.ravel(), row.ravel()), excitations)
    along, across = _phasors(xs), _phasors(others)
    step = max(256, _PHASORS_AT_ONCE // sum(grid.shape))

    def factor(directions: Reals) -> Complexes:
        parts = (2 * np.pi * directions[k : k + step].T for k in range(0, len(directions), step))
        sums = [np.einsum("ij,ij->j", along(u), grid @ across(u)) for u in parts]
        return np.concatenate([np.empty(0, dtype=complex), *sums])

    return factor


def _phasors(places: Reals) -> Callable[[Reals], Complexes]:
    """For evenly spaced places they are powers of one phasor, far cheaper than exponentials."""
    steps = np.diff(places, axis=0)
    if len(places) < 3 or np.ptp(steps, axis=0).max() > 1e-12:
        return lambda u: np.exp(1j * (places @ u))
    step = steps.mean(axis=0)

    def by_doubling(u: Reals) -> Complexes:
        found = np.empty((len(places), u.shape[1]), dtype=complex)
        found[0], turn, known = np.exp(1j * (places[0] @ u)), np.exp(1j * (step @ u)), 1
        while known < len(places):
            more = min(known, len(places) - known)
            np.multiply(found[:more], turn, out=found[known : known + more])
            turn, known = turn * turn, known + more
        return found

    return by_doubling
