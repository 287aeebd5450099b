"""The most that waves can add up to, when the phases of their echoes are not known."""

from __future__ import annotations

import numpy as np

from sfg.basics.arrays import Complexes, Reals

# Keeps the inverses finite where nothing has any loss.
NEARLY_ONE = 1 - 1e-10


def all_echoes(trip: Reals, start: Reals) -> Reals:
    """(I + trip + trip² + …)·start for positive entries, or NaN where that has no limit."""
    matrices = np.eye(trip.shape[1]) - trip / NEARLY_ONE
    ones = np.ones((*start.shape[:2], 1))
    # The series has a limit just if it takes a column of ones to a positive column.
    sums = np.linalg.solve(matrices, np.concatenate([ones, start], axis=2))
    converges = np.asarray((sums[:, :, 0] > 0).all(axis=1))
    return np.where(converges[:, None, None], sums[:, :, 1:], np.nan)


def passive_circles(
    direct: Complexes, from_load: Complexes, between: Complexes, to_load: Complexes
) -> tuple[Complexes, Reals]:
    """The centre and the radius of each entry's circle, for any passive load A.

    The entries are those of direct + from_load·A·(I − between·A)⁻¹·to_load; ``between`` is passive.
    """
    between = NEARLY_ONE * between
    adjoint, identity = between.conj().swapaxes(1, 2), np.eye(between.shape[1])
    inward = np.linalg.solve(identity - between @ adjoint, to_load)
    outward = np.linalg.solve(identity - adjoint @ between, from_load.conj().swapaxes(1, 2))
    entering = np.abs(np.einsum("fli,fli->fi", to_load.conj(), inward))
    leaving = np.abs(np.einsum("fil,fli->fi", from_load, outward))
    radius = np.sqrt(leaving[:, :, None] * entering[:, None, :])
    return direct + from_load @ adjoint @ inward, radius


def largest_through_lines(s: Complexes, passage: Reals) -> Reals:
    """The most that the first ports of ``s`` can see of each other, with lines on the last ones.

    ``passage`` is the most that each entry of the lines' S-matrix can be.
    """
    count = s.shape[1] - passage.shape[1]
    direct, from_lines = s[:, :count, :count], s[:, :count, count:]
    to_lines, between = s[:, count:, :count], s[:, count:, count:]

    # Every echo arrives in phase. This is close for a cable, and useless for a filter of stubs.
    echoes = all_echoes(np.abs(between) @ passage, np.abs(to_lines))
    in_phase = np.abs(direct) + np.abs(from_lines) @ passage @ echoes

    centre, radius = passive_circles(direct, from_lines, between, to_lines)
    return np.asarray(np.fmin(in_phase, np.abs(centre) + radius))
