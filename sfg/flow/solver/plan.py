"""Mason's reduction rules for one topology, recorded as a flat list of steps.

Absorbing node k adds g(i→k) · g(k→j) / (1 − g(k→k)) to every branch i→j. A branch is not
updated each time: it is summed once, when one of its ends is absorbed. So every step is

    value = (the branch's own gain + Σ left · right), then scaled, or turned into 1/(1 − value)

and the value goes to a slot, to the output, or to both.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import chain
from typing import Literal, NamedTuple

import numpy as np

from sfg.basics.arrays import Array, Indices
from sfg.basics.resources import require_memory
from sfg.flow.graph import Topology
from sfg.flow.solver.ordering import Ordering, order_nodes

# The columns of Plan.steps, and the marks that stand in them.
SLOT, OUTPUT, MATRIX, ROW, COLUMN, SCALE, TERMS_END = range(7)
NONE, UNIT, INVERT = -1, -2, -2

Goal = Literal["gains", "waves", "divisors"]


@dataclass(frozen=True, eq=False)
class Plan:
    """``steps`` use the columns above; ``terms`` are pairs of slots to multiply.

    The output is a matrix of ``shape``: sinks by sources, after ``core`` leading rows and
    columns that hold the branches among the nodes left for LAPACK.
    """

    steps: Array
    terms: Array
    slots: int
    shape: tuple[int, int]
    core: int


class _Branches(NamedTuple):
    size: int
    tails: Indices
    heads: Indices
    cells: Indices


class _Steps(NamedTuple):
    """Steps before they have slots: a value is known by the number of the step that makes it."""

    table: Array
    owner: Indices
    left: Indices
    right: Indices


def make_plan(
    topology: Topology, sources: tuple[int, ...], sinks: tuple[int, ...], goal: Goal
) -> Plan:
    """Plan the gains from ``sources`` to ``sinks``, neither of which holds a node twice.

    For "gains" the sinks stay in the graph to the end. For "waves" they are absorbed too and
    found by back-substitution, which suits many sinks and few sources. For "divisors" the output
    is 1/(1 − self-loop) of each node that has one.
    """
    branches, starts, ends = _with_terminals(topology, sources, sinks, goal)
    kept = set(starts) if goal == "waves" else {*starts, *ends}
    ordering = order_nodes(
        branches.size,
        branches.tails.tolist(),
        branches.heads.tolist(),
        kept,
        leave_core=goal != "divisors",
    )
    if ordering.core and goal == "waves":
        return make_plan(topology, sources, sinks, "gains")
    rows, columns = ordering.core + ends, ordering.core + starts
    steps, tails, heads = _absorption(
        branches, ordering, [] if goal == "waves" else rows, columns, keep_feeders=goal == "waves"
    )
    shape = (len(rows), len(columns))
    if goal == "waves":
        steps = _substitution(steps, tails, heads, ordering, starts, ends, branches.size)
    elif goal == "divisors":
        inverted = np.flatnonzero(steps.table[:, SCALE] == INVERT)
        steps.table[inverted, OUTPUT] = range(len(inverted))
        shape = (len(inverted), 1)
    return _with_slots(steps, shape, len(ordering.core))


def _with_terminals(
    topology: Topology, sources: tuple[int, ...], sinks: tuple[int, ...], goal: Goal
) -> tuple[_Branches, list[int], list[int]]:
    """Add a unit branch wherever a source is fed, or a kept sink feeds something."""
    size = topology.size
    is_fed = np.bincount(topology.heads, minlength=size)
    is_fed[list(sinks)] = 1
    feeds = np.bincount(topology.tails, minlength=size)
    starts, ends = list(sources), list(sinks)
    added: list[tuple[int, int]] = []
    for k, node in enumerate(sources):
        if is_fed[node]:
            starts[k] = size + len(added)
            added.append((starts[k], node))
    for k, node in enumerate(sinks):
        if feeds[node] and goal != "waves":
            ends[k] = size + len(added)
            added.append((node, ends[k]))
    tails, heads, cells = topology.tails, topology.heads, topology.cells
    if added:
        extra = np.array(added)
        tails, heads = np.append(tails, extra[:, 0]), np.append(heads, extra[:, 1])
        cells = np.vstack([cells, np.full((len(added), 3), UNIT)])
    return _Branches(size + len(added), tails, heads, cells), starts, ends


def _absorption(
    branches: _Branches,
    ordering: Ordering,
    rows: list[int],
    columns: list[int],
    *,
    keep_feeders: bool,
) -> tuple[_Steps, Indices, Indices]:
    """A step for each node's self-loop, in-edges and out-edges, then one for each output."""
    tails: list[int] = []
    heads: list[int] = []
    scales: list[int] = []
    counts = []
    for node, before, after, looped in zip(
        ordering.nodes, ordering.feeders, ordering.fed, ordering.looped, strict=True
    ):
        divisor = len(tails) if looped else NONE
        if looped:
            tails.append(node)
            heads.append(node)
            scales.append(INVERT)
        feeders = sorted(before) if after or keep_feeders else []
        fed = sorted(after) if before else []
        counts.append((len(tails), len(feeders), len(fed)))
        tails += feeders + [node] * len(fed)
        heads += [node] * len(feeders) + fed
        scales += [divisor] * len(feeders) + [NONE] * len(fed)

    first, feeding, being_fed = np.array(counts, dtype=np.intp).reshape(-1, 3).T
    outputs = len(rows) * len(columns)
    require_memory(
        80.0 * (outputs + int(feeding @ being_fed)),
        f"planning a graph of {branches.size:,} nodes",
        "ask for fewer inputs and outputs",
    )
    all_tails = np.concatenate([_indices(tails), np.tile(_indices(columns), len(rows))])
    all_heads = np.concatenate([_indices(heads), _indices(rows).repeat(len(columns))])
    table = np.full((len(all_tails), 7), NONE, dtype=np.int32)
    table[: len(scales), SCALE] = scales
    table[len(scales) :, OUTPUT] = np.arange(outputs)

    left = _runs(first, feeding)
    partners = being_fed.repeat(feeding)
    right = _runs((first + feeding).repeat(feeding), partners)
    left = left.repeat(partners)
    size = branches.size
    wanted = [branches.tails * size + branches.heads, all_tails[left] * size + all_heads[right]]
    own, owner = _look_up(all_tails * size + all_heads, wanted, size * size)
    table[own[own >= 0], MATRIX : COLUMN + 1] = branches.cells[own >= 0]
    needed = owner >= 0
    return _Steps(table, owner[needed], left[needed], right[needed]), all_tails, all_heads


def _substitution(
    steps: _Steps,
    tails: Indices,
    heads: Indices,
    ordering: Ordering,
    sources: list[int],
    sinks: list[int],
    size: int,
) -> _Steps:
    """Add steps that find each node from its feeders, last absorbed first, source by source."""
    count, one = len(ordering.nodes), len(steps.table)
    place = np.full(size, NONE)
    place[ordering.nodes[::-1]] = np.arange(count)
    column = np.full(size, NONE)
    column[sources] = np.arange(len(sources))
    bases = one + 1 + count * np.arange(len(sources))[:, None]

    in_edges = np.flatnonzero(place[heads] > place[tails])
    direct = in_edges[column[tails[in_edges]] >= 0]
    inner = in_edges[column[tails[in_edges]] < 0]
    added = np.full((1 + count * len(sources), 7), NONE, dtype=np.int32)
    added[0, MATRIX] = UNIT
    table = np.vstack([steps.table, added])
    positions = np.arange(len(sinks) * len(sources)).reshape(len(sinks), -1)
    table[bases + place[sinks], OUTPUT] = positions.T

    direct_owner = bases[column[tails[direct]], 0] + place[heads[direct]]
    return _Steps(
        table,
        np.concatenate([steps.owner, direct_owner, (bases + place[heads[inner]]).ravel()]),
        np.concatenate([steps.left, direct, np.tile(inner, len(sources))]),
        np.concatenate(
            [steps.right, np.full(len(direct), one), (bases + place[tails[inner]]).ravel()]
        ),
    )


def _with_slots(steps: _Steps, shape: tuple[int, int], core: int) -> Plan:
    """Give each value a slot, and hand the slot on after the value's last use."""
    table, owner, left, right = steps
    scaled = np.flatnonzero(table[:, SCALE] >= 0)
    last_use = np.full(len(table), NONE)
    last_use[table[scaled, SCALE]] = scaled
    np.maximum.at(last_use, left, owner)
    np.maximum.at(last_use, right, owner)

    used = np.flatnonzero(last_use >= 0)
    by_release = last_use[used].argsort(kind="stable")
    released_before = last_use[used][by_release].searchsorted(used, side="right").tolist()
    release_order = by_release.tolist()
    assigned: list[int] = []
    free: list[int] = []
    slots = released = 0
    for due in released_before:
        while released < due:
            free.append(assigned[release_order[released]])
            released += 1
        if free:
            assigned.append(free.pop())  # the last freed is the likeliest to be in cache
        else:
            assigned.append(slots)
            slots += 1

    slot = table[:, SLOT]
    slot[used] = assigned
    table[scaled, SCALE] = slot[table[scaled, SCALE]]
    table[:, TERMS_END] = np.bincount(owner, minlength=len(table)).cumsum()
    # numpy sorts 16-bit keys by radix, several times faster.
    grouped = (owner.astype(np.uint16) if len(table) < 2**16 else owner).argsort(kind="stable")
    terms = np.empty((len(owner), 2), dtype=np.int32)
    terms[:, 0], terms[:, 1] = slot[left[grouped]], slot[right[grouped]]
    return Plan(table, terms, slots, shape, core)


def _indices(values: list[int]) -> Indices:
    return np.array(values, dtype=np.intp)


def _runs(starts: Indices, lengths: Indices) -> Indices:
    """The ranges start, …, start + length − 1, end to end."""
    return np.asarray(
        np.arange(lengths.sum()) + (starts - lengths.cumsum() + lengths).repeat(lengths)
    )


def _look_up(keys: Indices, wanted: list[Indices], span: int) -> list[Indices]:
    """The position in ``keys`` of each wanted key, or −1."""
    if span <= 16 * sum(map(len, chain([keys], wanted))):
        position = np.full(span, NONE)
        position[keys] = np.arange(len(keys))
        return [position[some] for some in wanted]
    order = np.append(keys.argsort(), NONE)
    ranked = np.append(keys[order[:-1]], span)
    found = [ranked.searchsorted(some) for some in wanted]
    return [
        np.where(ranked[at] == some, order[at], NONE)
        for at, some in zip(found, wanted, strict=True)
    ]
