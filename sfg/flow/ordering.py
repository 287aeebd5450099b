"""The order in which to absorb a graph's nodes, found from its shape alone."""

from __future__ import annotations

import heapq
from dataclasses import dataclass, field

# A dense remainder of this many nodes is quicker in LAPACK than as a list of steps.
_SMALLEST_CORE = 80
_MOST_PRODUCTS = 20_000_000  # past this many, any remainder counts as dense


@dataclass
class Ordering:
    """``nodes`` as absorbed, each with its neighbours at that moment, and the ``core`` left."""

    nodes: list[int] = field(default_factory=list)
    feeders: list[set[int]] = field(default_factory=list)
    fed: list[set[int]] = field(default_factory=list)
    looped: list[bool] = field(default_factory=list)
    core: list[int] = field(default_factory=list)


def order_nodes(
    size: int, tails: list[int], heads: list[int], kept: set[int], *, leave_core: bool
) -> Ordering:
    """Absorb all but the ``kept`` nodes, always the one with the fewest in-edges × out-edges.

    Absorbing a node joins each node that feeds it to each node that it feeds, so that product
    is the work it costs. This is Markowitz's rule. With ``leave_core``, it stops at a large, dense
    remainder.
    """
    feeders: list[set[int]] = [set() for _ in range(size)]
    fed: list[set[int]] = [set() for _ in range(size)]
    looped = [False] * size
    for tail, head in zip(tails, heads, strict=True):
        if tail == head:
            looped[tail] = True
        else:
            fed[tail].add(head)
            feeders[head].add(tail)

    costs = {node: len(feeders[node]) * len(fed[node]) for node in range(size) if node not in kept}
    queue = [(cost, node) for node, cost in costs.items()]
    heapq.heapify(queue)
    ordering = Ordering()
    products = 0
    while costs:
        cost, node = heapq.heappop(queue)
        if costs.get(node) != cost:  # its cost has changed since it was queued
            continue
        products += cost
        remaining = len(costs)
        # Dense means that even the cheapest node joins a third of all the pairs.
        is_dense = 3 * cost >= remaining**2 or products > _MOST_PRODUCTS
        if leave_core and is_dense and remaining >= _SMALLEST_CORE:
            ordering.core = sorted(costs)
            break
        del costs[node]
        before, after = feeders[node], fed[node]
        ordering.nodes.append(node)
        ordering.feeders.append(before)
        ordering.fed.append(after)
        ordering.looped.append(looped[node])

        # Join its neighbours. A kept node is never absorbed, so it needs no record.
        inner_before, inner_after = before - kept, after - kept
        for other in inner_before:
            fed[other] |= after
            fed[other].discard(node)
        for other in inner_after:
            feeders[other] |= before
            feeders[other].discard(node)
        for other in inner_before & inner_after:  # joined to itself
            looped[other] = True
            fed[other].discard(other)
            feeders[other].discard(other)
        for other in inner_before | inner_after:
            cost = len(feeders[other]) * len(fed[other])
            if cost != costs[other]:
                costs[other] = cost
                heapq.heappush(queue, (cost, other))
    return ordering


def order_mesh(size: int, ends: list[list[int]], kept: int) -> tuple[list[int], list[set[int]]]:
    """For links that run both ways: the nodes as absorbed, and each one's neighbours then.

    The last ``kept`` nodes stay. The next node is always the one that may add the fewest links.
    That leaves out the pairs of its neighbours which the last absorption has just joined, and
    on a large grid it takes a third less work than counting the neighbours does.
    """
    neighbours: list[set[int]] = [set() for _ in range(size)]
    for one, other in ends:
        neighbours[one].add(other)
        neighbours[other].add(one)

    first_kept = size - kept
    costs = {node: _pairs(len(neighbours[node])) for node in range(first_kept)}
    # Of equal nodes the one that has waited longest goes first, which spreads the work evenly.
    queue = [(cost, 0, node) for node, cost in costs.items()]
    heapq.heapify(queue)
    order: list[int] = []
    while costs:
        cost, _, node = heapq.heappop(queue)
        if costs.get(node) != cost:
            continue
        del costs[node]
        order.append(node)
        around = neighbours[node]
        joined_already = _pairs(len(around) - 1)
        for other in around:
            if other < first_kept:
                theirs = neighbours[other]
                theirs |= around
                theirs.discard(other)
                theirs.discard(node)
                cost = _pairs(len(theirs)) - joined_already
                if cost != costs[other]:
                    costs[other] = cost
                    heapq.heappush(queue, (cost, len(order), other))
    return order, [neighbours[node] for node in order]


def _pairs(count: int) -> int:
    return count * (count - 1) // 2
