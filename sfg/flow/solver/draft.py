"""A plan while it is being made, and the work on whole arrays that finishes it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sfg.basics.arrays import Array, Indices
from sfg.flow.solver.plan import LEFT, NONE, RIGHT, SCALE, SLOT, STEP_COLUMNS, TERMS_END, Plan

BYTES_PER_TERM = 80.0  # while planning
_SPARSEST_TABLE = 16  # with more entries than this for each key, sorting beats a table


class Draft(NamedTuple):
    """Steps before they have slots: a value is known by the number of the step that makes it.

    Term t adds the product of the values ``left[t]`` and ``right[t]`` to step ``owner[t]``.
    """

    steps: Array
    owner: Indices
    left: Indices
    right: Indices


def with_slots(draft: Draft, shape: tuple[int, int], core: int) -> Plan:
    """Give a slot to each value that is used again, and refer to it by that."""
    steps, owner, left, right = draft
    (scaled,) = (steps[:, SCALE] >= 0).nonzero()
    scaled_by = steps[scaled, SCALE]
    last_use = np.full(len(steps), NONE)
    last_use[scaled_by] = scaled
    np.maximum.at(last_use, left, owner)
    np.maximum.at(last_use, right, owner)

    (stored,) = (last_use != NONE).nonzero()
    assigned, slots = _assign_slots(stored, last_use[stored])
    steps[stored, SLOT] = assigned
    slot_of = steps[:, SLOT]
    steps[scaled, SCALE] = slot_of[scaled_by]

    steps[:, TERMS_END] = np.bincount(owner, minlength=len(steps)).cumsum()
    # numpy sorts 16-bit keys by radix, several times faster.
    keys = owner.astype(np.uint16) if len(steps) < 2**16 else owner
    by_owner = keys.argsort(kind="stable")
    terms = np.empty((len(owner), 2), dtype=np.int32)
    terms[:, LEFT] = slot_of[left[by_owner]]
    terms[:, RIGHT] = slot_of[right[by_owner]]
    return Plan(steps, terms, slots, shape, core)


def _assign_slots(made_at: Indices, last_used_at: Indices) -> tuple[list[int], int]:
    """A slot for each value, handed on after the value's last use; and the number of slots."""
    by_last_use = last_used_at.argsort(kind="stable")
    # For each value, how many others are finished with by the time that it is made.
    finished_counts = last_used_at[by_last_use].searchsorted(made_at, side="right").tolist()
    release_order = by_last_use.tolist()
    assigned: list[int] = []
    free: list[int] = []
    slots = released = 0
    for finished in finished_counts:
        while released < finished:
            free.append(assigned[release_order[released]])
            released += 1
        if free:
            assigned.append(free.pop())  # the last freed is the likeliest to be in cache
        else:
            assigned.append(slots)
            slots += 1
    return assigned, slots


def blank_steps(count: int) -> Array:
    return np.full((count, STEP_COLUMNS), NONE, dtype=np.int32)


def indices(values: list[int]) -> Indices:
    return np.array(values, dtype=np.intp)


def ranges(starts: Indices, lengths: Indices) -> Indices:
    """The ranges start, …, start + length − 1, end to end."""
    places = lengths.cumsum() - lengths  # where each range begins in the result
    shifts = (starts - places).repeat(lengths)
    return np.asarray(np.arange(len(shifts)) + shifts)


def look_up(keys: Indices, wanted: list[Indices], span: int) -> list[Indices]:
    """The position in ``keys`` of each wanted key, or NONE. Every key is below ``span``."""
    count = len(keys) + sum(map(len, wanted))
    if span <= _SPARSEST_TABLE * count:
        position = np.full(span, NONE)
        position[keys] = np.arange(len(keys))
        return [position[some] for some in wanted]
    # One more key, above all the others, gives every search somewhere to land.
    order = keys.argsort()
    sorted_keys = np.append(keys[order], span)
    position = np.append(order, NONE)
    found = []
    for some in wanted:
        nearest = sorted_keys.searchsorted(some)
        found.append(np.where(sorted_keys[nearest] == some, position[nearest], NONE))
    return found
