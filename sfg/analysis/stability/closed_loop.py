"""What the round trip X through the active blocks gives at each frequency, by dense algebra."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sfg.analysis.stability.balance import balanced_loops
from sfg.analysis.stability.eigenvalues import without_noise
from sfg.analysis.stability.sampler import SLIGHT_LOSS
from sfg.analysis.stability.sources import Sources
from sfg.analysis.stability.threads import in_threads
from sfg.basics.arrays import Complexes, Reals

# Stands in for a divisor of exactly 0.
_TINY = 1e-100


class ClosedLoop(NamedTuple):
    """The loop gains, and the logarithms of det(I − X) with the sources on and with them off."""

    gains: Complexes
    log_closed: Complexes
    log_idle: Complexes


def close_loop(sources: Sources, around: Complexes) -> ClosedLoop:
    """The active blocks, joined to the S-matrix that they see."""
    ports = around.shape[1]
    trip = _round_trip(sources, around)
    response, log_closed = _response(trip)
    # This is (I − L)⁻¹·L for the return ratio L. It is finite at a lossless tank, as L is not.
    closed_gains = without_noise(response[:, ports:] @ trip[:, :, ports:])
    return ClosedLoop(loop_gains(closed_gains), log_closed, log_idle_delta(sources.rest @ around))


def magnification(sources: Sources, around: Complexes) -> Reals:
    """What the loops do to rounding."""
    response, _ = _response(_round_trip(sources, around))
    return np.asarray(abs(response.diagonal(axis1=1, axis2=2)).max(axis=1))


def _round_trip(sources: Sources, around: Complexes) -> Complexes:
    """X, balanced: the waves that leave the blocks, and then the sources."""
    rows = [[sources.rest @ around, sources.emit], [sources.sense @ around, sources.own]]
    return balanced_loops(np.block(rows))


def _response(trip: Complexes) -> tuple[Complexes, Complexes]:
    """The inverse of I − X, and the logarithm of its determinant."""
    closed = _identity_plus(-trip)
    log_closed = _log_determinant(closed)
    closed[np.isinf(log_closed)] = np.eye(trip.shape[1]) * _TINY
    return in_threads(np.linalg.inv, closed), log_closed


def loop_gains(closed_gains: Complexes) -> Complexes:
    """The eigenvalues of L, from those of (I − L)⁻¹·L."""
    return closed_gains / np.where(closed_gains == -1, _TINY, 1 + closed_gains)


def log_idle_delta(trip: Complexes) -> Complexes:
    return _log_determinant(_identity_plus((SLIGHT_LOSS - 1) * trip))


def _identity_plus(matrices: Complexes) -> Complexes:
    """The sum, made in the memory of ``matrices``."""
    diagonal = np.arange(matrices.shape[1])
    matrices[:, diagonal, diagonal] += 1
    return matrices


def _log_determinant(matrices: Complexes) -> Complexes:
    sign, log_size = np.linalg.slogdet(matrices)
    return np.asarray(log_size + 1j * np.angle(sign))
