"""The strongest loops of a graph of any size, without listing them all.

With a length of −log|gain| on each branch, the strongest loops are the shortest cycles.
Dijkstra's algorithm gives the shortest through each node, and its distances then steer a
best-first search for the runners-up.
"""

from __future__ import annotations

import heapq
import itertools
from typing import NamedTuple, TypeAlias

import numpy as np

from sfg.basics.arrays import Indices, Reals
from sfg.basics.errors import warn
from sfg.flow.graph import Topology, sparse

_WEAKEST_BRANCH = 1e-15
_WEAKEST_LOOP = 1e-12
_MOST_EXPANSIONS = 300_000
_FIRST_TOLL = 0.02
_CANDIDATES_PER_LOOP = 50  # a toll upsets the ranking, so more loops are found than are wanted
_LEAST_LENGTH = 1e-300  # a sparse matrix could take a length of 0 for no branch

# Sums of lengths carry rounding, so they are compared to within these.
_TIE = 1e-9
_DECIMALS_OF_A_LOOP = 6
_DECIMALS_OF_AN_ESTIMATE = 11

# The branches of a walk, as (the last one, the trail before it). Walks share their beginnings.
Trail: TypeAlias = "tuple[int, Trail] | None"


def strongest_loops(topology: Topology, magnitudes: Reals, count: int) -> list[list[int]]:
    """Up to ``count`` loops, each a list of branch numbers, the strongest first."""
    from scipy.sparse.csgraph import connected_components

    size = topology.size
    live = np.flatnonzero(magnitudes > _WEAKEST_BRANCH)
    tails, heads = topology.tails[live], topology.heads[live]
    adjacency = sparse(size, tails, heads, magnitudes[live])
    _, component = connected_components(adjacency, connection="strong")
    is_on_a_loop = component[tails] == component[heads]
    if not is_on_a_loop.any():
        return []
    live, tails, heads = live[is_on_a_loop], tails[is_on_a_loop], heads[is_on_a_loop]
    lengths = -np.log(magnitudes[live])

    # Loops stronger than 1 have negative lengths; a toll on every branch makes them positive.
    toll = 0.0
    positive = _made_positive(size, tails, heads, lengths)
    while positive is None:
        toll = max(2 * toll, _FIRST_TOLL)
        positive = _made_positive(size, tails, heads, lengths + toll)

    # Every loop passes a node where branches merge, unless it is a ring on its own.
    merges = np.flatnonzero(np.bincount(heads, minlength=size) > 1)
    _, one_branch_of_each = np.unique(component[heads], return_index=True)
    starts = np.union1d(merges, heads[one_branch_of_each])

    has_toll = toll > 0
    wanted = _CANDIDATES_PER_LOOP * count if has_toll else count
    longest = toll * size - np.log(_WEAKEST_LOOP)
    search = _Search(size, tails, heads, positive, wanted, longest)
    loops = search.run(starts)
    if search.is_exhausted or (has_toll and len(loops) == wanted):
        warn("the search for loops was cut short; those listed are real, but some may be missing")
    loops.sort(key=lambda loop: lengths[loop].sum())
    return [live[loop].tolist() for loop in loops[:count]]


def _made_positive(size: int, tails: Indices, heads: Indices, lengths: Reals) -> Reals | None:
    """Lengths shifted by node potentials, which leaves every cycle's total alone (Johnson).

    There are none if a cycle's total is negative.
    """
    potential = np.zeros(size)
    for _ in range(size + 1):
        shifted = lengths + potential[tails] - potential[heads]
        if shifted.min() > -_TIE:
            return shifted.clip(_LEAST_LENGTH)
        np.minimum.at(potential, heads, potential[tails] + lengths)
    return None


class _Loop(NamedTuple):
    length: float
    branches: list[int]


class _Search:
    """For the ``count`` shortest cycles below ``bound``, which tightens as they are found."""

    def __init__(
        self, size: int, tails: Indices, heads: Indices, lengths: Reals, count: int, bound: float
    ) -> None:
        self.backward = sparse(size, heads, tails, lengths)
        self.leaving: list[list[tuple[int, int, float]]] = [[] for _ in range(size)]
        branches = zip(tails.tolist(), heads.tolist(), lengths.tolist(), strict=True)
        for branch, (tail, head, length) in enumerate(branches):
            self.leaving[tail].append((branch, head, length))
        self.count, self.bound = count, bound
        self.found: list[_Loop] = []
        self.expansions = 0

    @property
    def is_exhausted(self) -> bool:
        return self.expansions > _MOST_EXPANSIONS

    def run(self, starts: Indices) -> list[list[int]]:
        shortest = self._shortest_through_each(starts)
        done: set[int] = set()
        for start in sorted(shortest, key=lambda start: shortest[start]):
            if shortest[start] >= self.bound or self.is_exhausted:
                break
            self._loops_through(start, done)
            done.add(start)
        return [loop.branches for loop in self.found]

    def _shortest_through_each(self, starts: Indices) -> dict[int, float]:
        """The length of the shortest loop through each node. It tightens the bound too."""
        shortest = {}
        distinct: set[float] = set()
        for start in starts.tolist():
            home = self._distances_to(start)
            shortest[start] = min(length + home[head] for _, head, length in self.leaving[start])
            if shortest[start] < self.bound:
                distinct.add(round(shortest[start], _DECIMALS_OF_A_LOOP))
                # Loops of different lengths are different loops, so enough lengths give a bound.
                if len(distinct) >= self.count:
                    distinct = set(sorted(distinct)[: self.count])
                    self.bound = max(distinct) + 10.0**-_DECIMALS_OF_A_LOOP
        return shortest

    def _distances_to(self, node: int) -> Reals:
        from scipy.sparse.csgraph import dijkstra

        return np.asarray(dijkstra(self.backward, indices=node, limit=self.bound))

    def _loops_through(self, start: int, done: set[int]) -> None:
        """Always extend the walk that could close soonest. Nodes in ``done`` are avoided."""
        home = self._distances_to(start)
        tie_breaks = itertools.count(0, -1)  # among equals, go on with the latest
        # A walk is (estimate, tie break, length so far, node, visited, trail). Bit n of visited
        # stands for node n: a set for each of so many walks would not fit in memory.
        walks: list[tuple[float, int, float, int, int, Trail]] = [(0.0, 0, 0.0, start, 0, None)]
        while walks and not self.is_exhausted:
            estimate, _, so_far, node, visited, trail = heapq.heappop(walks)
            if estimate >= self.bound:
                break
            self.expansions += 1
            if node == start and trail is not None:
                self._keep(_Loop(so_far, branches_of(trail)))
                continue
            for branch, head, length in self.leaving[node]:
                further = so_far + length
                estimate = round(further + float(home[head]), _DECIMALS_OF_AN_ESTIMATE)
                if estimate >= self.bound or head in done:
                    continue
                with_head = visited | (1 << head)
                if with_head != visited:
                    walk = (estimate, next(tie_breaks), further, head, with_head, (branch, trail))
                    heapq.heappush(walks, walk)

    def _keep(self, loop: _Loop) -> None:
        self.found = sorted([*self.found, loop])[: self.count]
        if len(self.found) == self.count:
            self.bound = min(self.bound, self.found[-1].length - _TIE)


def branches_of(trail: Trail) -> list[int]:
    backwards = []
    while trail is not None:
        branch, trail = trail
        backwards.append(branch)
    return backwards[::-1]
