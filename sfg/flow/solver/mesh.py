"""Graphs in which every node is the weighted mean of its neighbours and of a ground at 0.

A link of weight y between nodes j and k stands for the two branches

    j → k of gain y/D(k)    and    k → j of gain y/D(j)

where D is the sum of the weights at a node. Absorbing k links each pair of its neighbours i and j
with y(i, k)·y(k, j)/D(k). One link serves both ways, so that is half the usual work. The
self-loops are never made: D·(1 − self-loop) is simply the sum of the weights that are left.
So nothing is subtracted, and weights of very different sizes lose no digits.
"""

from __future__ import annotations

import itertools
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sfg.basics.arrays import Array, Complexes, Indices, frozen
from sfg.basics.records import record
from sfg.basics.resources import require_memory
from sfg.flow.graph import Gains, address
from sfg.flow.ordering import order_mesh
from sfg.flow.solver.draft import BYTES_PER_TERM, Draft, blank_steps, ranges, with_slots
from sfg.flow.solver.engine import allocate, quiet
from sfg.flow.solver.plan import (
    COLUMN,
    MATRIX,
    NONE,
    OUTPUT,
    RECIPROCAL,
    ROW,
    SCALE,
    UNIT,
    WATCH,
    Plan,
)
from sfg.flow.solver.runner import run

GROUND = -1

# A weight that makes two nodes one, to far within rounding. Its fourth power is still a float.
RIGID = 1e60
_MOST_LEAKAGE = 1e-20
_TERMS_AT_ONCE = 500_000
# Every node has this weight to ground, so that one with no other link is 0 and not 0/0.
_LEAK = frozen(np.full((1, 1, 1, 1), 1e-120, dtype=complex))

# The matrices that a plan reads. After these, each link has one for its shape.
_LEAK_MATRIX, _SCALES_MATRIX, _DRIVES_MATRIX, _FIRST_SHAPE = range(4)


class Weights(NamedTuple):
    """Link e has ``scales[e]`` times ``shapes[shape_of[e]]``, which has a value for each point."""

    scales: Complexes
    shapes: list[Complexes]
    shape_of: Indices

    @property
    def has_a_rigid_link(self) -> bool:
        return any(abs(factor).max() >= RIGID for factor in (*self.shapes, self.scales))

    def stiffer_at(self, points: Indices) -> Weights:
        """At some of the points, with each rigid link four times as strong."""

        def stiffer(factor: Complexes) -> Complexes:
            return np.where(abs(factor) >= RIGID, 4 * factor, factor)

        shapes = [stiffer(shape if len(shape) == 1 else shape[points]) for shape in self.shapes]
        return Weights(stiffer(self.scales), shapes, self.shape_of)


@record
class Mesh:
    """Nodes 0 to ``size`` − 1, and a row of ``ends`` for each link. An end may be `GROUND`.

    Each of the ``terminals`` is a node that is linked, with weight 1, to a source of its own.
    """

    size: int
    ends: Indices
    terminals: Indices

    def gains(self, weights: Weights, points: int) -> tuple[Complexes, Indices]:
        """From each source to each terminal, as (points, terminals, sources); and unsafe points."""
        upper, untrusted = self._upper_half(weights, points)
        if weights.has_a_rigid_link:
            # What leaks past such a link shrinks as the link grows, and is truly 0.
            is_faint = (abs(upper) < _MOST_LEAKAGE) & (upper != 0)
            (doubtful,) = np.nonzero(is_faint.any(axis=1))
            if len(doubtful):
                again, _ = self._upper_half(weights.stiffer_at(doubtful), len(doubtful))
                has_shrunk = is_faint[doubtful] & (abs(again) < abs(upper[doubtful]) / 2)
                upper[doubtful] = np.where(has_shrunk, 0, upper[doubtful])
        return upper.take(_places_in_upper_half(len(self.terminals)), axis=1), untrusted

    def values(self, weights: Weights, drives: Complexes) -> tuple[Complexes, Indices]:
        """Those of all nodes, given the sources' as (points, sources, cases); and unsafe points.

        They are shaped (points, nodes + 1, cases), so that `GROUND` is an index too.
        """
        points, _, cases = drives.shape
        if cases not in self._plans_of_values:
            draft = _with_values(self._planner, cases)
            self._plans_of_values[cases] = with_slots(draft, (self.size + 1, cases), core=0)
        out = allocate(1, points, (self.size + 1) * cases)
        gains = _as_gains(weights, points, drives[None])
        untrusted = run(self._plans_of_values[cases], gains, out, quiet)
        return out.reshape(points, -1, cases), untrusted

    def _upper_half(self, weights: Weights, points: int) -> tuple[Complexes, Indices]:
        count = len(self.terminals)
        upper = allocate(1, points, count * (count + 1) // 2)
        return upper[0], run(self._plan, _as_gains(weights, points), upper, quiet)

    @cached_property
    def _planner(self) -> _Planner:
        return _Planner(self)

    @cached_property
    def _plan(self) -> Plan:
        draft, link, share = self._planner.draft()
        # Two links in series just become one, which is right however nearly they cancel.
        draft.steps[share[self._planner.links_in_series()], SCALE] = NONE
        outputs = link[self._planner.first_output :]
        draft.steps[outputs, OUTPUT] = range(len(outputs))
        return with_slots(draft, (len(self.terminals),) * 2, core=0)

    @cached_property
    def _plans_of_values(self) -> dict[int, Plan]:
        return {}


def _as_gains(weights: Weights, points: int, drives: Complexes = _LEAK) -> Gains:
    shared = [_LEAK, weights.scales.reshape(1, 1, -1, 1), drives]
    distinct = shared + [shape.reshape(1, -1, 1, 1) for shape in weights.shapes]
    chosen = np.append(range(_FIRST_SHAPE), _FIRST_SHAPE + weights.shape_of)
    addresses = np.array(list(map(address, distinct)), dtype=np.int64)
    return Gains([distinct[k] for k in chosen.tolist()], addresses[chosen], 1, points)


def _places_in_upper_half(count: int) -> Indices:
    """For each entry of a symmetric matrix, its number among those on or above the diagonal."""
    rows, columns = np.triu_indices(count)
    places = np.empty((count, count), dtype=np.intp)
    places[rows, columns] = places[columns, rows] = range(len(rows))
    return places


class _Planner:
    """Nodes are numbered here in the order of absorption. Then come the sources, and the ground.

    Each link that is ever summed has an entry in ``lower`` and ``upper``, which are its two ends.
    They are sorted, so a node's links lie together and end with that to ground. The links among
    the sources come last, and are the outputs.
    """

    def __init__(self, mesh: Mesh) -> None:
        self.size, count = mesh.size, len(mesh.terminals)
        self.ground = mesh.size + count
        self.span = self.ground + 1
        to_sources = np.column_stack([mesh.terminals, mesh.size + np.arange(count)])
        ends = mesh.ends % self.span
        both_ways = np.vstack([ends[ends[:, 0] != ends[:, 1]], to_sources])
        order, neighbours = order_mesh(self.span, both_ways.tolist(), count + 1)
        self.has_two_links = np.fromiter(map(len, neighbours), np.intp, mesh.size) <= 2
        for around in neighbours:
            around.discard(self.ground)  # every node gets that link below, for its leak

        number = np.arange(self.span)  # its last entry serves for GROUND
        number[order] = range(mesh.size)
        self.number = number
        self.given = np.sort(number[mesh.ends], axis=1)
        self.to_sources = number[to_sources]
        self.degrees = np.fromiter(map(len, neighbours), np.intp, mesh.size)
        self.products = int(self.degrees @ (self.degrees + 1)) // 2
        job = f"planning a mesh of {mesh.size:,} nodes"
        require_memory(BYTES_PER_TERM * self.products, job, "split the circuit")

        nodes = np.arange(mesh.size)
        others = number[np.fromiter(itertools.chain.from_iterable(neighbours), np.intp)]
        rows, columns = np.triu_indices(count)
        keys = [
            self._key(nodes.repeat(self.degrees), others),
            self._key(nodes, self.ground),
            self._key(mesh.size + rows, mesh.size + columns),
        ]
        self.keys = np.sort(np.concatenate(keys))
        self.lower, self.upper = np.divmod(self.keys, self.span)
        self.first_output = len(self.keys) - len(rows)

    def draft(self) -> tuple[Draft, Indices, Indices]:
        """The steps; and for each link, the one that sums it and any one that gives its share.

        A node has steps for the factors of its given weights, its links, 1/D, and each link's
        share, which is its weight over D.
        """
        lower, upper, size = self.lower, self.upper, self.size
        own = np.arange(self.first_output)
        onward = own[upper[own] != self.ground]
        is_used = self.given[:, 0] != self.given[:, 1]  # a link from a node to itself does nothing
        (given,) = np.nonzero(is_used)
        given_nodes = self.given[given, 0]

        # Each kind of step is listed by the node that it belongs to. The number 1 comes first.
        kinds = [np.array([-1]), given_nodes, given_nodes, lower, np.arange(size), lower[onward]]
        (one,), scale, shape, link, inverse, share_of_onward = _in_order(kinds)
        share = np.full(len(lower), NONE)
        share[onward] = share_of_onward

        steps = blank_steps(sum(map(len, kinds)))
        steps[one, MATRIX] = UNIT
        _read(steps, scale, _SCALES_MATRIX, given)
        _read(steps, shape, _FIRST_SHAPE + given, 0)
        _read(steps, link[upper == self.ground], _LEAK_MATRIX, 0)
        steps[link[self._links(self._key(*self.to_sources.T))], MATRIX] = UNIT
        steps[inverse, SCALE] = RECIPROCAL
        steps[share_of_onward, SCALE] = WATCH

        terms = [
            _narrow(link[self._links(self._key(*self.given[given].T))], scale, shape),
            _narrow(inverse[lower[own]], link[own], np.full(len(own), one)),
            _narrow(share_of_onward, link[onward], inverse[lower[onward]]),
        ]
        for some in np.array_split(onward, 1 + self.products // _TERMS_AT_ONCE):
            first, second, joined = self._pairs(some)
            terms.append(_narrow(link[joined], share[first], link[second]))
        return Draft(steps, *np.hstack(terms)), link, share

    def links_in_series(self) -> Indices:
        """The links to other nodes, of each node that has only two with any to ground counted."""
        own = slice(self.first_output)
        return np.flatnonzero(
            self.has_two_links[self.lower[own]] & (self.upper[own] != self.ground)
        )

    def _pairs(self, onward: Indices) -> tuple[Indices, Indices, Indices]:
        """Each two links of one node, and the link between their far ends that they add to."""
        upper = self.upper
        is_to_source = upper[onward] >= self.size
        # A source keeps its self-loop, which is an output, and has no use for a link to ground.
        starts = onward + 1 - is_to_source
        stops = np.cumsum(self.degrees + 1)[self.lower[onward]] - is_to_source
        first, second = onward.repeat(stops - starts), ranges(starts, stops - starts)
        return first, second, self._links(self._key(upper[first], upper[second]))

    def _key(self, lower: Indices, upper: Indices | int) -> Indices:
        return lower * self.span + upper

    def _links(self, keys: Indices) -> Indices:
        return np.asarray(self.keys.searchsorted(keys))


def _with_values(planner: _Planner, cases: int) -> Draft:
    """Each node is the mean of the neighbours that it had, so the last one absorbed comes first."""
    draft, _, share = planner.draft()
    nodes = np.arange(planner.span)
    onward = np.flatnonzero(share != NONE)
    # The step of each node's value in each case. The ground's has no gain and no term, so is 0.
    value = len(draft.steps) + nodes[::-1, None] + planner.span * np.arange(cases)
    steps = np.vstack([draft.steps, blank_steps(value.size)])
    sources = value[planner.size : planner.ground]
    steps[sources, MATRIX] = _DRIVES_MATRIX
    steps[sources, ROW], steps[sources, COLUMN] = np.indices(sources.shape)
    wanted = value[np.append(planner.number[: planner.size], planner.ground)].ravel()
    steps[wanted, OUTPUT] = range(len(wanted))
    return Draft(
        steps,
        owner=np.append(draft.owner, value[planner.lower[onward]]),
        left=np.append(draft.left, share[onward].repeat(cases)),
        right=np.append(draft.right, value[planner.upper[onward]]),
    )


def _narrow(*columns: Indices) -> Array:
    """There are millions of terms, so they are kept in half the usual bytes."""
    return np.array(columns, dtype=np.int32)


def _in_order(kinds: list[Indices]) -> list[Indices]:
    """The number of each step, if they run node by node, and for one node kind by kind."""
    order = np.concatenate(kinds).argsort(kind="stable")
    numbers = np.empty_like(order)
    numbers[order] = np.arange(len(order))
    return np.split(numbers, np.cumsum(list(map(len, kinds)))[:-1])


def _read(steps: Array, which: Indices, matrix: Indices | int, row: Indices | int) -> None:
    steps[which, MATRIX], steps[which, ROW], steps[which, COLUMN] = matrix, row, 0
