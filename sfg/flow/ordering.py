"""The order in which to absorb a graph's nodes, found from its shape alone."""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import field

from sfg.basics.records import state

# A dense remainder of this many nodes is quicker in LAPACK than as a list of steps.
_SMALLEST_CORE = 80
_MOST_PRODUCTS = 20_000_000  # past this many, any remainder counts as dense
# For each node, a tree of three-ports has fewer branches than these, and a large matrix has more.
_FEWEST_BRANCHES, _MOST_BRANCHES = 2.4, 12
_MOSTLY = 0.8


@state
class Ordering:
    """``nodes`` as absorbed, each with its neighbours at that moment, and the ``core`` left."""

    nodes: list[int] = field(default_factory=list)
    feeders: list[set[int]] = field(default_factory=list)
    fed: list[set[int]] = field(default_factory=list)
    looped: list[bool] = field(default_factory=list)
    core: list[int] = field(default_factory=list)


def order_nodes(
    size: int,
    tails: list[int],
    heads: list[int],
    kept: set[int],
    *,
    leave_core: bool,
    partners: Sequence[int] = (),
) -> Ordering:
    """Absorb all but the ``kept`` nodes. With ``leave_core``, stop at a large, dense remainder.

    For ``partners``, see `Topology`.
    """
    graph = _Shrinking(size, tails, heads, kept)
    if partners and _is_like_a_grid(graph, partners, len(tails)):
        turns = _in_pairs(graph, partners)
    else:
        turns = _cheapest_first(graph)
    products, remaining = 0, size - len(kept)
    for node in turns:
        if leave_core and remaining >= _SMALLEST_CORE:
            cost = graph.cost(node)
            products += cost
            # Dense means that even the next node joins a third of all the pairs.
            if 3 * cost >= remaining**2 or products > _MOST_PRODUCTS:
                graph.ordering.core = sorted(set(graph.inner) - set(graph.ordering.nodes))
                break
        graph.absorb(node)
        remaining -= 1
    return graph.ordering


class _Shrinking:
    """A graph's shape while it is absorbed."""

    def __init__(self, size: int, tails: list[int], heads: list[int], kept: set[int]) -> None:
        self.kept, self.ordering = kept, Ordering()
        self.inner = [node for node in range(size) if node not in kept]
        self.feeders: list[set[int]] = [set() for _ in range(size)]
        self.fed: list[set[int]] = [set() for _ in range(size)]
        self.looped = [False] * size
        for tail, head in zip(tails, heads, strict=True):
            if tail == head:
                self.looped[tail] = True
            else:
                self.fed[tail].add(head)
                self.feeders[head].add(tail)

    def cost(self, node: int) -> int:
        """Absorbing a node joins each node that feeds it to each node that it feeds."""
        return len(self.feeders[node]) * len(self.fed[node])

    def absorb(self, node: int) -> None:
        feeders, fed, ordering = self.feeders, self.fed, self.ordering
        before, after = feeders[node], fed[node]
        ordering.nodes.append(node)
        ordering.feeders.append(before)
        ordering.fed.append(after)
        ordering.looped.append(self.looped[node])

        # A kept node is never absorbed, so it needs no record.
        for other in before:
            if other not in self.kept:
                theirs = fed[other]
                theirs |= after
                theirs.discard(node)
                if other in after:  # joined to itself
                    theirs.discard(other)
                    self.looped[other] = True
        for other in after:
            if other not in self.kept:
                theirs = feeders[other]
                theirs |= before
                theirs.discard(node)
                theirs.discard(other)


def _cheapest_first(graph: _Shrinking) -> Iterator[int]:
    """Markowitz's rule. Each node must be absorbed before the next is asked for."""
    feeders, fed = graph.feeders, graph.fed
    costs = {node: len(feeders[node]) * len(fed[node]) for node in graph.inner}
    # A cost and its node are queued as one integer, which a heap compares fastest.
    size = len(fed)
    queue = [cost * size + node for node, cost in costs.items()]
    heapq.heapify(queue)
    while costs:
        cost, node = divmod(heapq.heappop(queue), size)
        if costs.get(node) != cost:  # its cost has changed since it was queued
            continue
        del costs[node]
        yield node
        for other in feeders[node] | fed[node]:
            cost = len(feeders[other]) * len(fed[other])
            if cost != costs.get(other, cost):
                costs[other] = cost
                heapq.heappush(queue, cost * size + other)


def _is_like_a_grid(graph: _Shrinking, partners: Sequence[int], branches: int) -> bool:
    """Whether it branches more than a tree does, and nearly every node feeds its partner.

    There Markowitz's rule absorbs one node of a pair long before the other, which widens every
    later step, and takes two to five times the work. Elsewhere it is the better rule.
    """
    inner = len(graph.inner)
    is_large = inner >= max(_SMALLEST_CORE, 3 * len(graph.kept))
    if not (is_large and _FEWEST_BRANCHES < branches / inner < _MOST_BRANCHES):
        return False
    feeding = sum(partner in fed for partner, fed in zip(partners, graph.fed, strict=False))
    return feeding > _MOSTLY * inner


def _in_pairs(graph: _Shrinking, partners: Sequence[int]) -> Iterator[int]:
    """In the order of `order_mesh`, to which a node and its partner are one."""
    kept, pairs = graph.kept, []
    for node in graph.inner:
        partner = partners[node] if node < len(partners) else node
        if partner in kept or partner == node:
            pairs.append([node])
        elif node < partner:
            pairs.append([node, partner])
    groups = [*pairs, *([node] for node in kept)]
    number = {node: k for k, group in enumerate(groups) for node in group}
    links = {(number[tail], number[head]) for tail, fed in enumerate(graph.fed) for head in fed}
    order, _ = order_mesh(len(groups), [(x, y) for x, y in links if x != y], len(kept))
    for k in order:
        yield from sorted(pairs[k], key=graph.cost)


def order_mesh(
    size: int, ends: Iterable[Sequence[int]], kept: int
) -> tuple[list[int], list[set[int]]]:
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
