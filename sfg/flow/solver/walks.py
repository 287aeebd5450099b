"""The strongest walks through a graph, for each time of arrival.

A walk may pass a node again, as an echo does. Walks that reach one node at one time share their
future, so only the strongest few go on from there. That also ends the loops that take no time.
"""

from __future__ import annotations

import heapq
import itertools
from collections import Counter
from typing import NamedTuple

import numpy as np

from sfg.basics.arrays import Reals
from sfg.flow.solver.strongest import Trail, branches_of
from sfg.flow.solver.transfer import Transfer

_AT_ONE_TIME = 4  # walks that go on from a node
_MOST_EXPANSIONS = 200_000


class Walk(NamedTuple):
    size: float
    delay: float
    trail: Trail

    @property
    def branches(self) -> list[int]:
        return branches_of(self.trail)


def strongest_walks(
    transfer: Transfer, sizes: Reals, delays: Reals, weakest: float, latest: float
) -> list[Walk]:
    """The strongest first. Delays are in units of the least time that can be told apart."""
    topology = transfer.topology
    onward = _most_onward(transfer, sizes).tolist()
    leaving: list[list[tuple[int, int, float, float]]] = [[] for _ in range(topology.size)]
    for branch, (tail, head) in enumerate(zip(topology.tails, topology.heads, strict=True)):
        leaving[tail].append((branch, int(head), float(sizes[branch]), float(delays[branch])))

    found = []
    visits: Counter[tuple[int, int]] = Counter()
    order = itertools.count()
    waiting = [(-onward[transfer.source], next(order), transfer.source, Walk(1, 0, None))]
    for _ in range(_MOST_EXPANSIONS):
        if not waiting:
            break
        _, _, node, walk = heapq.heappop(waiting)
        visits[node, round(walk.delay)] += 1
        if visits[node, round(walk.delay)] > _AT_ONE_TIME:
            continue
        if node == transfer.sink:
            found.append(walk)
        for branch, head, size, delay in leaving[node]:
            longer = Walk(walk.size * size, walk.delay + delay, (branch, walk.trail))
            promise = longer.size * onward[head]
            if promise >= weakest and longer.delay <= latest:
                heapq.heappush(waiting, (-promise, next(order), head, longer))
    return found


def _most_onward(transfer: Transfer, sizes: Reals) -> Reals:
    """The size of the strongest way from each node to the sink."""
    topology = transfer.topology
    ceiling = sizes.clip(1).prod()  # a loop with gain would have no strongest way
    onward = np.zeros(topology.size)
    onward[transfer.sink] = 1
    for _ in range(topology.size):
        before = onward.copy()
        np.maximum.at(onward, topology.tails, (sizes * before[topology.heads]).clip(0, ceiling))
        if (onward == before).all():
            break
    return onward
