"""Eigenvalues of stacks of round trips, with care for what rounding does to them."""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from sfg.analysis.stability.threads import in_threads
from sfg.basics.arrays import Array, Complexes, Reals, power
from sfg.flow import pivoted

# A path weaker than this is rounding, as between the isolated ports of a hybrid.
_NO_PATH = 1e-15
# With this many sources, a small loop gain must move by less than 0.01 dB under a few roundings.
_MANY_SOURCES = 4
_SMALL_GAIN = 0.1
_JITTER = 1e-14
_STEADY = 1e-3
# The jitter and the roundings of two solutions change a matrix by less than this share.
_MOST_CHANGE = 10 * _JITTER


class _Loops(NamedTuple):
    """Which entries of a matrix lie on a loop, and which of those count toward its balance.

    ``to_log_scales`` gives the scales of the nodes that undo an imbalance.
    """

    is_on_loop: Array
    is_weighed: Array
    to_log_scales: Reals


def eigenvalues(trip: Complexes) -> Complexes:
    return np.asarray(np.linalg.eigvals(balanced_loops(trip)))


def balanced_loops(trip: Complexes, no_path: float = _NO_PATH) -> Complexes:
    """Matrices with the same eigenvalues, whose entries are as alike in size as can be.

    Along a chain of amplifiers the gain forward and the leak back part by hundreds of decibels.
    Unbalanced, the leak is lost in rounding, and the loop gains with it. The entries on no loop
    become 0, for they change no eigenvalue but magnify rounding. One that is never above
    ``no_path`` closes no loop.
    """
    rows, columns = np.nonzero(trip.any(axis=0))
    entries = trip[:, rows, columns]
    sizes = abs(entries)
    is_path = np.zeros(trip.shape[1:], dtype=bool)
    is_path[rows, columns] = (sizes > no_path).any(axis=0)
    loops = _loops(is_path.tobytes(), len(is_path))

    weighed = loops.is_weighed[rows, columns]
    logs = np.zeros(trip.shape)
    logs[:, rows[weighed], columns[weighed]] = np.log(sizes[:, weighed].clip(no_path))
    imbalance = logs.sum(axis=2) - logs.sum(axis=1)
    log_scales = imbalance @ loops.to_log_scales

    kept = loops.is_on_loop[rows, columns]
    rows, columns = rows[kept], columns[kept]
    ratios = np.exp(log_scales[:, columns] - log_scales[:, rows])
    balanced = np.zeros(trip.shape, dtype=complex)
    balanced[:, rows, columns] = entries[:, kept] * ratios
    return balanced


@functools.lru_cache(maxsize=8)
def _loops(path_flags: bytes, size: int) -> _Loops:
    is_path = np.frombuffer(path_flags, dtype=bool).reshape(size, size)
    is_diagonal = np.eye(size, dtype=bool)
    reaches = is_path | is_diagonal
    longest_path = 1
    while longest_path < size:
        reaches = reaches @ reaches
        longest_path *= 2
    is_on_loop = reaches & reaches.T
    is_weighed = is_path & is_on_loop & ~is_diagonal

    # The scales are those that give the least sum of squared logarithms.
    links = is_weighed.astype(float) + is_weighed.T
    laplacian = np.diag(links.sum(axis=1)) - links
    return _Loops(is_on_loop, is_weighed, np.linalg.pinv(laplacian, rcond=1e-9))


def without_noise(matrices: Complexes) -> Complexes:
    """The eigenvalues, with 0 for small ones that rounding alone has made.

    In a long chain many are nearly 0 together, and rounding scatters them as far as 0.001.
    """
    if matrices.shape[1] == 1 and np.isfinite(matrices).all():
        return matrices[:, 0]
    if matrices.shape[1] < _MANY_SOURCES:
        return np.asarray(np.linalg.eigvals(matrices), dtype=complex)
    values, is_steady = steady_eigenvalues(matrices)
    doubted = values[~is_steady]
    jitter = 1 + _JITTER * pivoted.probe(matrices[0].size).reshape(matrices.shape[1:])
    again = in_threads(np.linalg.eigvals, matrices[~is_steady] * jitter)
    moved = abs(doubted[:, :, None] - again[:, None, :]).min(axis=2)
    is_noise = (moved > _STEADY * abs(doubted)) & (abs(doubted) < _SMALL_GAIN)
    values[~is_steady] = np.where(is_noise, 0, doubted)
    return values


def steady_eigenvalues(matrices: Complexes) -> tuple[Complexes, Array]:
    """The eigenvalues, and for each matrix whether a bound shows that none of them is noise."""
    values = in_threads(np.linalg.eigvals, matrices)
    is_steady = most_moved(matrices, values, _MOST_CHANGE) < _STEADY * abs(values)
    return values, np.asarray((is_steady | (values == 0)).all(axis=1))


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
