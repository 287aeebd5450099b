"""Making a `Plan` from a topology.

A large graph has millions of terms, so they are made with whole arrays, never one at a time.
"""

from __future__ import annotations

from typing import Literal, NamedTuple

import numpy as np

from sfg.basics.arrays import Indices
from sfg.basics.resources import require_memory
from sfg.flow.graph import Topology
from sfg.flow.ordering import Ordering, order_nodes
from sfg.flow.solver.draft import (
    BYTES_PER_TERM,
    Draft,
    blank_steps,
    indices,
    look_up,
    ranges,
    with_slots,
)
from sfg.flow.solver.plan import (
    COLUMN,
    INVERT,
    MATRIX,
    NONE,
    OUTPUT,
    SCALE,
    UNIT,
    Plan,
)

Goal = Literal["gains", "waves", "divisors"]


class _Branches(NamedTuple):
    size: int
    tails: Indices
    heads: Indices
    cells: Indices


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
        partners=topology.partners,
    )
    if goal == "waves":
        if ordering.core:  # back-substitution cannot pass through it
            return make_plan(topology, sources, sinks, "gains")
        draft, tails, heads = _absorption(branches, ordering, [], starts, keep_feeders=True)
        draft = _substitution(draft, tails, heads, ordering, starts, ends, branches.size)
        return with_slots(draft, (len(ends), len(starts)), core=0)

    rows, columns = ordering.core + ends, ordering.core + starts
    draft, _, _ = _absorption(branches, ordering, rows, columns, keep_feeders=False)
    if goal == "divisors":
        inverted = np.flatnonzero(draft.steps[:, SCALE] == INVERT)
        draft.steps[inverted, OUTPUT] = range(len(inverted))
        return with_slots(draft, (len(inverted), 1), core=0)
    return with_slots(draft, (len(rows), len(columns)), len(ordering.core))


def _with_terminals(
    topology: Topology, sources: tuple[int, ...], sinks: tuple[int, ...], goal: Goal
) -> tuple[_Branches, list[int], list[int]]:
    """The branches, with sources that nothing enters and kept sinks that nothing leaves.

    Where a terminal is not so already, a new node on a unit branch takes its place.
    """
    size = topology.size
    is_fed = np.bincount(topology.heads, minlength=size) > 0
    is_fed[list(sinks)] = True  # a node that is a source and a sink is split too
    is_feeder = np.bincount(topology.tails, minlength=size) > 0
    starts, ends = list(sources), list(sinks)
    added: list[tuple[int, int]] = []
    for k, node in enumerate(sources):
        if is_fed[node]:
            starts[k] = size + len(added)
            added.append((starts[k], node))
    for k, node in enumerate(sinks):
        if is_feeder[node] and goal != "waves":
            ends[k] = size + len(added)
            added.append((node, ends[k]))
    tails, heads, cells = topology.tails, topology.heads, topology.cells
    if added:
        added_tails, added_heads = np.array(added).T
        tails, heads = np.append(tails, added_tails), np.append(heads, added_heads)
        cells = np.vstack([cells, np.full((len(added), 3), UNIT)])
    return _Branches(size + len(added), tails, heads, cells), starts, ends


def _absorption(
    branches: _Branches,
    ordering: Ordering,
    rows: list[int],
    columns: list[int],
    *,
    keep_feeders: bool,
) -> tuple[Draft, Indices, Indices]:
    """A step for each node's self-loop, in-edges and out-edges, then one for each output.

    Each step sums one branch. The tails and the heads of those are returned too.
    """
    tails: list[int] = []
    heads: list[int] = []
    scales: list[int] = []
    for_each_node: list[int] = []
    for node, before, after, is_looped in zip(
        ordering.nodes, ordering.feeders, ordering.fed, ordering.looped, strict=True
    ):
        divisor_step = NONE
        if is_looped:
            divisor_step = len(tails)
            tails.append(node)
            heads.append(node)
            scales.append(INVERT)
        # An in-edge is of no use without an out-edge, and the reverse.
        feeders = sorted(before) if after or keep_feeders else []
        fed = sorted(after) if before else []
        for_each_node += len(tails), len(feeders), len(fed)
        tails += feeders + [node] * len(fed)
        heads += [node] * len(feeders) + fed
        scales += [divisor_step] * len(feeders) + [NONE] * len(fed)
    first_in_edge, in_degree, out_degree = indices(for_each_node).reshape(-1, 3).T

    outputs = len(rows) * len(columns)
    products = int(in_degree @ out_degree)
    require_memory(
        BYTES_PER_TERM * (outputs + products),
        f"planning a graph of {branches.size:,} nodes",
        "ask for fewer inputs and outputs",
    )
    output_tails = indices(columns)[None].repeat(len(rows), axis=0)
    step_tails = np.concatenate([indices(tails), output_tails.ravel()])
    step_heads = np.concatenate([indices(heads), indices(rows).repeat(len(columns))])
    steps = blank_steps(len(step_tails))
    steps[: len(scales), SCALE] = scales
    steps[len(scales) :, OUTPUT] = np.arange(outputs)

    # A term is an in-edge times an out-edge of the same node.
    in_edges = ranges(first_in_edge, in_degree)
    first_partner = (first_in_edge + in_degree).repeat(in_degree)
    partners = out_degree.repeat(in_degree)
    left = in_edges.repeat(partners)
    right = ranges(first_partner, partners)

    # Each own gain and each term goes to the step that sums its branch, if there is one.
    size = branches.size
    step_keys = step_tails * size + step_heads
    gain_keys = branches.tails * size + branches.heads
    term_keys = step_tails[left] * size + step_heads[right]
    step_of_gain, owner = look_up(step_keys, [gain_keys, term_keys], size * size)
    is_used = step_of_gain != NONE
    steps[step_of_gain[is_used], MATRIX : COLUMN + 1] = branches.cells[is_used]
    is_needed = owner != NONE
    draft = Draft(steps, owner[is_needed], left[is_needed], right[is_needed])
    return draft, step_tails, step_heads


def _substitution(
    draft: Draft,
    tails: Indices,
    heads: Indices,
    ordering: Ordering,
    sources: list[int],
    sinks: list[int],
    size: int,
) -> Draft:
    """Add steps that find each node's wave from its feeders', last absorbed first.

    First comes a step whose value is 1, the wave at a source. Then each source has a block of
    steps, with one for each absorbed node.
    """
    absorbed = len(ordering.nodes)
    unit_step = len(draft.steps)
    steps = np.vstack([draft.steps, blank_steps(1 + absorbed * len(sources))])
    steps[unit_step, MATRIX] = UNIT
    block_starts = unit_step + 1 + absorbed * np.arange(len(sources))
    in_every_block = block_starts[:, None]
    place_in_block = np.full(size, NONE)
    place_in_block[ordering.nodes[::-1]] = np.arange(absorbed)
    source_number = np.full(size, NONE)
    source_number[sources] = np.arange(len(sources))

    entries = np.arange(len(sinks) * len(sources)).reshape(len(sinks), -1)
    steps[in_every_block + place_in_block[sinks], OUTPUT] = entries.T

    # An in-edge from a source counts in that source's block alone, and any other in every block.
    in_edges = np.flatnonzero(place_in_block[heads] > place_in_block[tails])
    is_from_a_source = source_number[tails[in_edges]] != NONE
    direct, inner = in_edges[is_from_a_source], in_edges[~is_from_a_source]
    direct_owner = block_starts[source_number[tails[direct]]] + place_in_block[heads[direct]]
    inner_owner = in_every_block + place_in_block[heads[inner]]
    feeder_waves = in_every_block + place_in_block[tails[inner]]
    return Draft(
        steps,
        owner=np.concatenate([draft.owner, direct_owner, inner_owner.ravel()]),
        left=np.concatenate([draft.left, direct, np.tile(inner, len(sources))]),
        right=np.concatenate([draft.right, np.full(len(direct), unit_step), feeder_waves.ravel()]),
    )
