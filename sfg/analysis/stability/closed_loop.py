"""What the round trip X through the active blocks gives at each frequency, by dense algebra."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sfg.analysis.stability.eigenvalues import balanced_loops, without_noise
from sfg.analysis.stability.sampler import SLIGHT_LOSS
from sfg.analysis.stability.sources import Sources
from sfg.analysis.stability.threads import in_threads
from sfg.basics.arrays import Complexes, Reals

# Stands in for a divisor of exactly 0.
_TINY = 1e-100


class ClosedLoop(NamedTuple):
    """The loop gains, and the logarithms of det(I − X) with the sources on and with them off.

    ``magnification`` is what the loops do to rounding.
    """

    gains: Complexes
    log_closed: Complexes
    log_idle: Complexes
    magnification: Reals


def close_loop(sources: Sources, around: Complexes) -> ClosedLoop:
    """The active blocks, joined to the S-matrix that they see."""
    points, ports, count = sources.emit.shape
    trip = np.empty((points, ports + count, ports + count), dtype=complex)
    idle_trip = np.matmul(sources.rest, around, out=trip[:, :ports, :ports])
    trip[:, :ports, ports:] = sources.emit
    trip[:, ports:, :ports] = sources.sense @ around
    trip[:, ports:, ports:] = sources.own
    trip = balanced_loops(trip)
    closed = _identity_plus(-trip)
    log_closed = _log_determinant(closed)
    closed[np.isinf(log_closed)] = np.eye(ports + count) * _TINY
    response = in_threads(np.linalg.inv, closed)

    # This is (I − L)⁻¹·L for the return ratio L. It is finite at a lossless tank, as L is not.
    closed_gains = without_noise(response[:, ports:] @ trip[:, :, ports:])
    magnification = abs(response.diagonal(axis1=1, axis2=2)).max(axis=1)
    return ClosedLoop(
        loop_gains(closed_gains), log_closed, log_idle_delta(idle_trip), magnification
    )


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
