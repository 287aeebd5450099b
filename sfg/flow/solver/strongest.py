"""The strongest loops of a graph of any size, without listing them all.

With a length of −log|gain| on each branch, the strongest loops are the shortest cycles.
Dijkstra's algorithm gives the shortest through each node, and its distances then steer a
best-first search for the runners-up.
"""

from __future__ import annotations

import heapq
import itertools
from typing import Any

import numpy as np

from sfg.basics.arrays import Array, Indices, Reals
from sfg.basics.errors import warn
from sfg.flow.graph import Topology

_WEAKEST_LOOP = 1e-12
_MOST_EXPANSIONS = 300_000
_TIE = 1e-9


def strongest_loops(topology: Topology, magnitudes: Reals, count: int) -> list[list[int]]:
    """Up to ``count`` loops, each a list of branch numbers, the strongest first."""
    from scipy.sparse.csgraph import connected_components

    tails, heads, size = topology.tails, topology.heads, topology.size
    live = np.flatnonzero(magnitudes > 1e-15)
    _, part = connected_components(
        _matrix(size, tails[live], heads[live], magnitudes[live]), connection="strong"
    )
    live = live[part[tails[live]] == part[heads[live]]]
    if not len(live):
        return []
    tails, heads, lengths = tails[live], heads[live], -np.log(magnitudes[live])

    # Loops stronger than 1 have negative lengths; a toll on every branch makes them positive.
    toll = 0.0
    while (positive := _made_positive(size, tails, heads, lengths + toll)) is None:
        toll = max(2 * toll, 0.02)
    # Every loop passes a node where branches merge, unless it is a ring on its own.
    merges = np.flatnonzero(np.bincount(heads, minlength=size) > 1)
    starts = np.union1d(merges, heads[np.unique(part[heads], return_index=True)[1]])
    wanted = 50 * count if toll else count
    search = _Search(size, tails, heads, positive, wanted, toll * size - np.log(_WEAKEST_LOOP))
    loops = search.run(starts)
    if search.expansions > _MOST_EXPANSIONS or (toll and len(loops) == wanted):
        warn("the search for loops was cut short; those listed are real, but some may be missing")
    loops.sort(key=lambda loop: lengths[loop].sum())
    return [live[loop].tolist() for loop in loops[:count]]


def _matrix(size: int, rows: Indices, columns: Indices, values: Reals) -> Any:
    from scipy.sparse import csr_array

    return csr_array(
        (values, (rows.astype(np.int32), columns.astype(np.int32))), shape=(size, size)
    )


def _made_positive(size: int, tails: Indices, heads: Indices, lengths: Reals) -> Reals | None:
    """Lengths shifted by node potentials, which leaves every cycle's total alone (Johnson)."""
    potential = np.zeros(size)
    for _ in range(size + 1):
        shifted = lengths + potential[tails] - potential[heads]
        if shifted.min() > -_TIE:
            return shifted.clip(1e-300)
        np.minimum.at(potential, heads, potential[tails] + lengths)
    return None


class _Search:
    def __init__(
        self, size: int, tails: Indices, heads: Indices, lengths: Reals, count: int, bound: float
    ) -> None:
        self.backward = _matrix(size, heads, tails, lengths)
        self.leaving: list[list[tuple[int, int, float]]] = [[] for _ in range(size)]
        for k, (tail, head, length) in enumerate(
            zip(tails.tolist(), heads.tolist(), lengths.tolist(), strict=True)
        ):
            self.leaving[tail].append((k, head, length))
        self.count, self.bound = count, bound
        self.found: list[tuple[float, list[int]]] = []
        self.expansions = 0

    def run(self, starts: Indices) -> list[list[int]]:
        # Loops of different lengths are different loops, so enough lengths give a bound.
        shortest, lengths = {}, set()
        for start in starts.tolist():
            home = self._distances_to(start)
            shortest[start] = min(length + home[head] for _, head, length in self.leaving[start])
            if shortest[start] < self.bound:
                lengths.add(round(shortest[start], 6))
                if len(lengths) >= self.count:
                    lengths = set(sorted(lengths)[: self.count])
                    self.bound = max(lengths) + 1e-6
        done: set[int] = set()
        for start in sorted(shortest, key=shortest.__getitem__):
            if shortest[start] >= self.bound or self.expansions > _MOST_EXPANSIONS:
                break
            self._loops_through(start, done)
            done.add(start)
        return [loop for _, loop in self.found]

    def _distances_to(self, node: int) -> Array:
        from scipy.sparse.csgraph import dijkstra

        return np.asarray(dijkstra(self.backward, indices=node, limit=self.bound))

    def _loops_through(self, start: int, done: set[int]) -> None:
        home = self._distances_to(start)
        order = itertools.count(0, -1)  # among equals, go on with the latest
        # (estimate, order, length so far, node, nodes visited as a bit mask, branches as a chain)
        queue: list[tuple[float, int, float, int, int, Any]] = [(0.0, 0, 0.0, start, 0, None)]
        while queue and queue[0][0] < self.bound and self.expansions <= _MOST_EXPANSIONS:
            _, _, so_far, node, visited, chain = heapq.heappop(queue)
            self.expansions += 1
            if node == start and chain:
                self._keep(so_far, chain)
                continue
            for k, head, length in self.leaving[node]:
                estimate = round(so_far + length + float(home[head]), 11)
                if estimate < self.bound and head not in done and not visited >> head & 1:
                    entry = (
                        estimate,
                        next(order),
                        so_far + length,
                        head,
                        visited | 1 << head,
                        (k, chain),
                    )
                    heapq.heappush(queue, entry)

    def _keep(self, length: float, chain: Any) -> None:
        loop = []
        while chain:
            branch, chain = chain
            loop.append(branch)
        self.found = sorted([*self.found, (length, loop[::-1])])[: self.count]
        if len(self.found) == self.count:
            self.bound = min(self.bound, self.found[-1][0] - _TIE)
