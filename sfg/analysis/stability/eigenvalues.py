"""Eigenvalues of stacks of round trips, with care for what rounding does to them."""

from __future__ import annotations

import numpy as np

from sfg.analysis.stability.balance import balanced_loops
from sfg.analysis.stability.threads import in_threads
from sfg.basics.arrays import Complexes, Reals, power
from sfg.flow import pivoted

# With this many sources, a small loop gain must move by less than 0.01 dB under a few roundings.
_MANY_SOURCES = 4
_SMALL_GAIN = 0.1
_JITTER = 1e-14
_STEADY = 1e-3
# The jitter and the roundings of two solutions change a matrix by less than this share.
_MOST_CHANGE = 10 * _JITTER


def eigenvalues(trip: Complexes) -> Complexes:
    return np.asarray(np.linalg.eigvals(balanced_loops(trip)))


def without_noise(matrices: Complexes) -> Complexes:
    """The eigenvalues, with 0 for small ones that rounding alone has made.

    In a long chain many are nearly 0 together, and rounding scatters them as far as 0.001.
    """
    if matrices.shape[1] == 1 and np.isfinite(matrices).all():
        return matrices[:, 0]
    if matrices.shape[1] < _MANY_SOURCES:
        return np.asarray(np.linalg.eigvals(matrices), dtype=complex)
    values = in_threads(np.linalg.eigvals, matrices)
    moves_little = most_moved(matrices, values, _MOST_CHANGE) < _STEADY * abs(values)
    is_steady = (moves_little | (values == 0)).all(axis=1)
    doubted = values[~is_steady]
    jitter = 1 + _JITTER * pivoted.probe(matrices[0].size).reshape(matrices.shape[1:])
    again = in_threads(np.linalg.eigvals, matrices[~is_steady] * jitter)
    moved = abs(doubted[:, :, None] - again[:, None, :]).min(axis=2)
    is_noise = (moved > _STEADY * abs(doubted)) & (abs(doubted) < _SMALL_GAIN)
    values[~is_steady] = np.where(is_noise, 0, doubted)
    return values


def most_moved(matrices: Complexes, values: Complexes, share: float) -> Reals:
    """To first order, the most that each eigenvalue moves if its matrix changes by this share.

    In the Schur form, the entries above the diagonal have a norm d. Back-substitution shows that
    the condition number of an eigenvalue is at most Π √(1 + d²/gap²), over its gaps to the others.
    """
    with np.errstate(all="ignore"):
        norm_squared = power(matrices).sum(axis=(1, 2))
        difference = norm_squared - power(values).sum(axis=1)
        d_squared = abs(difference) + _JITTER * norm_squared  # with what rounding may have hidden
        gaps_squared = power(values[:, :, None] - values[:, None, :])
        gaps_squared[:, np.eye(values.shape[1], dtype=bool)] = np.inf
        conditions_squared = (1 + d_squared[:, None, None] / gaps_squared).prod(axis=2)
        return np.asarray(share * np.sqrt(conditions_squared * norm_squared[:, None]))
