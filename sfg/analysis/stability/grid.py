"""Sweeps made fine enough that no mode of a circuit lies unseen between two points."""

from __future__ import annotations

from typing import TypeVar

import numpy as np

from sfg.analysis.stability.return_ratio import Feedback, Loci
from sfg.basics.arrays import Array, Complexes, Reals

Table = TypeVar("Table", bound=tuple[Array, ...])

MOST_ROUNDS = 60
# The narrowest interval, as a share of its frequency. A mode narrower still counts as undamped.
_FINEST = 1e-11
# An echo takes a delay twice, so this is 45° of its phase.
POINTS_PER_TURN = 16
# However narrow a mode is, it bends the logarithm of Δ by 1 or more at the points beside it.
_MOST_BEND = 0.4
_MOST_PHASE_STEP = np.pi / 3
# Not thirds, which would step over the same whole turns of a long line as the sweep does.
_CUTS = np.array([0.31831, 0.64872])
_WINDOW_POINTS = 40
# A window's points are this far apart at least, which leaves room to cut between them.
_FINEST_IN_WINDOW = 1e3 * _FINEST
# An interval that is too long by less than this share is so by rounding.
_SLACK = 0.01
# The work that takes a few seconds, in the units of `most_points`.
_WORK_ALLOWED = 6e6
_POINTS_ALWAYS_ALLOWED = 40_000


def wrapped(angle: Array) -> Reals:
    whole_turns = np.floor(angle / (2 * np.pi) + 0.5)
    return np.asarray(angle - 2 * np.pi * whole_turns)


def log_steps(logs: Complexes) -> Complexes:
    """The changes of a logarithm along the first axis, each by the shorter way round."""
    with np.errstate(invalid="ignore"):
        return np.asarray(np.diff(logs.real, axis=0) + 1j * wrapped(np.diff(logs.imag, axis=0)))


def can_cut(f: Reals) -> Array:
    return np.asarray(np.diff(f) > _FINEST * f[1:])


def cuts(f: Reals, intervals: Array) -> Reals:
    """Frequencies inside each of the marked intervals."""
    starts, widths = f[:-1][intervals, None], np.diff(f)[intervals, None]
    return np.asarray((starts + widths * _CUTS).ravel())


def first_few(intervals: Array, most: float) -> Array:
    """The marked intervals, with only so many of them still marked."""
    return np.asarray(intervals & (np.cumsum(intervals) <= most))


def merged(table: Table, more: Table) -> Table:
    """Two tables of arrays as one, in the order of their first column."""
    columns = [np.concatenate(pair) for pair in zip(table, more, strict=True)]
    _, order = np.unique(columns[0], return_index=True)
    return type(table)(*(column[order] for column in columns))


def rough(f: Reals, logs: Complexes, followed: Array) -> Array:
    """The ``followed`` intervals in which a column of ``logs`` may have a zero or a pole near by.

    The phase alone would miss two modes in one interval, for they turn it by a whole circle.
    """
    steps = log_steps(np.asfortranarray(logs))  # numpy is slow along a short last axis
    widths = np.log1p(np.diff(f) / f[:-1])
    with np.errstate(invalid="ignore"):
        bends = abs(np.diff(steps / widths[:, None], axis=0)).max(axis=1)
        bends = np.where(followed[1:] & followed[:-1], bends, 0)
        worst_bend = np.maximum(np.append(bends, 0), np.append(0, bends)) * widths
        smooth = (worst_bend < _MOST_BEND) & (abs(steps.imag) < _MOST_PHASE_STEP).all(axis=1)
    return np.asarray(followed & ~smooth)


def pieces(feedback: Feedback, f: Reals) -> Reals:
    """Into how many parts each interval must be cut to follow the delays; 1 if it does."""
    turns = np.diff(feedback.turns(f))
    return np.asarray(np.ceil(turns * POINTS_PER_TURN - _SLACK).clip(min=1))


def rough_loci(loci: Loci, followed: Array) -> Array:
    return rough(loci.f, np.column_stack([loci.log_closed, loci.log_open]), followed)


def along_delays(feedback: Feedback, f: Reals, wanted: Array, allowance: float) -> Reals:
    """Points that follow the delays through the wanted intervals, from DC as far as allowed."""
    parts = np.where(wanted, pieces(feedback, f), 1)
    affordable = np.flatnonzero((parts > 1) & (np.cumsum(parts - 1) <= allowance))
    inner = [np.linspace(f[k], f[k + 1], int(parts[k]) + 1)[1:-1] for k in affordable]
    return np.concatenate([np.empty(0), *inner])


def windows(feedback: Feedback, f: Reals, intervals: Array) -> Reals:
    """Points that follow the delays for a few turns at the start of each listed interval."""
    parts = pieces(feedback, f)[intervals]
    spacing = np.diff(f)[intervals] / parts
    usable = (parts > _WINDOW_POINTS) & (spacing > _FINEST_IN_WINDOW * f[intervals])
    offsets = spacing[usable, None] * np.arange(1, _WINDOW_POINTS)
    return np.asarray((f[intervals][usable, None] + offsets).ravel())


def with_points(feedback: Feedback, loci: Loci, f: Reals) -> Loci:
    if not len(f):
        return loci
    return merged(loci, feedback.loci(np.unique(f)))


def most_points(feedback: Feedback) -> int:
    """How many frequencies are examined at most: what takes a few seconds."""
    active_ports = len(feedback.ports(feedback.active))
    work_for_each = 10 + active_ports**2 / 2 + len(feedback.sweep.leaves) / 2
    return max(int(_WORK_ALLOWED / work_for_each), _POINTS_ALWAYS_ALLOWED)
