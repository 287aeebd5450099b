"""Mason's gain formula as written: paths, loops and determinants.

    gain = Σ Pk·Δk / Δ,    Δ = 1 − Σ (loops) + Σ (pairs that do not touch) − Σ (triples) + …

and Δk is the Δ of what path k leaves untouched. S. J. Mason, "Feedback theory: further
properties of signal flow graphs", Proc. IRE 44 (1956).
"""

from __future__ import annotations

import functools
import itertools
import math
import operator
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sfg.basics.arrays import Array
from sfg.basics.errors import TooLargeError
from sfg.basics.resources import require_memory
from sfg.basics.spelling import for_stdout
from sfg.flow.pivoted import RISK_LIMIT

MAX_NODES = 1_000
MAX_ROUTES = 10_000
_MAX_WORK = 3_000_000  # visits to a loop while Δ is split up


class Branch(NamedTuple):
    tail: Hashable
    head: Hashable
    gain: Any
    label: str = ""


@dataclass(frozen=True, eq=False)
class Route:
    """A path, or a loop whose first node is also its last. ``labels`` name its branches."""

    nodes: tuple[Hashable, ...]
    gain: Any
    labels: tuple[str, ...]

    def __repr__(self) -> str:
        return for_stdout(" → ".join(map(str, self.nodes)))


def too_large(what: str) -> TooLargeError:
    return TooLargeError(
        f"Mason's formula is limited to {what}, as its terms grow exponentially; "
        'use solve(method="reduce"), which gives the same gains'
    )


def product(factors: Iterable[Any]) -> Any:
    return functools.reduce(operator.mul, factors, 1)


def bits(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def find_routes(
    branches: Sequence[Branch], sources: Sequence[Hashable], sinks: Sequence[Hashable]
) -> tuple[list[Route], list[Route]]:
    """All paths from a source to a sink, and all loops; the shortest first.

    A path is a loop through an extra node that joins the sinks to the sources, so Johnson's
    algorithm finds both, in time proportional to their number.
    """
    import networkx as nx

    nodes = list(dict.fromkeys([*sources, *(end for b in branches for end in b[:2]), *sinks]))
    if len(nodes) > MAX_NODES:
        raise too_large(f"{MAX_NODES:,} nodes")
    number = {node: k for k, node in enumerate(nodes)}
    between: dict[tuple[int, int], list[Branch]] = {}
    for branch in branches:
        between.setdefault((number[branch.tail], number[branch.head]), []).append(branch)
    outside = -1
    graph = nx.DiGraph(list(between))
    graph.add_edges_from((outside, number[node]) for node in sources)
    graph.add_edges_from((number[node], outside) for node in sinks)

    walks, count = [], 0
    for cycle in nx.simple_cycles(graph):
        start = cycle.index(min(cycle))
        turned = cycle[start:] + cycle[:start]
        is_path = turned[0] == outside
        walk = turned[1:] if is_path else [*turned, turned[0]]
        count += math.prod(len(between[step]) for step in itertools.pairwise(walk))
        if count > MAX_ROUTES:
            raise too_large(f"{MAX_ROUTES:,} paths and loops")
        walks.append((is_path, len(walk), walk))

    points = max((np.size(branch.gain) for branch in branches), default=1)
    require_memory(32.0 * count * points, "Mason's formula", 'use solve(method="reduce")')
    paths: list[Route] = []
    loops: list[Route] = []
    for is_path, _, walk in sorted(walks):
        for chosen in itertools.product(*(between[step] for step in itertools.pairwise(walk))):
            route = Route(
                tuple(nodes[k] for k in walk),
                product(branch.gain for branch in chosen),
                tuple(branch.label for branch in chosen),
            )
            (paths if is_path else loops).append(route)
    return paths, loops


class Determinants:
    """Δ of any subset of a graph's loops, where a subset is a bit mask.

    Δ is the product of the Δs of groups that do not touch one another. Within a group, the loops
    through one node exclude each other, so Δ = Δ(the rest) − Σ L·Δ(what L leaves untouched).
    """

    def __init__(self, loops: Sequence[Route]) -> None:
        self.loops = loops
        self.all = (1 << len(loops)) - 1
        self._through: dict[Hashable, int] = {}
        for k, loop in enumerate(loops):
            for node in loop.nodes:
                self._through[node] = self._through.get(node, 0) | 1 << k
        self._touching = [self.touched_by(loop) for loop in loops]
        self._groups: dict[int, list[int]] = {}
        self._values: dict[int, Any] = {}
        self._points = max((np.size(loop.gain) for loop in loops), default=1)
        self._work = 0

    def touched_by(self, route: Route) -> int:
        return functools.reduce(operator.or_, (self._through.get(n, 0) for n in route.nodes))

    def groups(self, subset: int) -> list[int]:
        if subset not in self._groups:
            found, left = [], subset
            while left:
                group = unvisited = left & -left
                while unvisited and group != left:
                    k = unvisited.bit_length() - 1
                    reached = self._touching[k] & left & ~group
                    group, unvisited = group | reached, unvisited ^ 1 << k | reached
                    self._spend(1)
                found.append(group)
                left &= ~group
            self._groups[subset] = found
        return self._groups[subset]

    def value(self, group: int) -> Any:
        """Δ of one group."""
        for part, rest, terms in self._expansion(group):
            self._values[part] = self._product(rest) - sum(
                self.loops[k].gain * self._product(untouched) for k, untouched in terms
            )
        return self._values[group]

    def sets(self, subset: int) -> Iterator[tuple[int, ...]]:
        """Every set of loops of which no two touch, the smallest first."""
        level: list[tuple[tuple[int, ...], int]] = [((), subset)]
        while level:
            following = []
            for chosen, allowed in level:
                for k in bits(allowed):
                    yield (*chosen, k)
                    if later := allowed & ~self._touching[k] & -(2 << k):
                        following.append(((*chosen, k), later))
            level = following

    def _product(self, groups: list[int]) -> Any:
        return product(self._values[group] for group in groups)

    def _expansion(self, group: int) -> list[tuple[int, list[int], list[tuple[int, list[int]]]]]:
        """The groups still unknown, smallest first. No arithmetic yet, so a refusal is quick."""
        found = {}
        waiting = [group]
        while waiting:
            part = waiting.pop()
            if part in found or part in self._values:
                continue
            nodes = self.loops[part.bit_length() - 1].nodes
            busiest = max((self._through[node] & part for node in nodes), key=int.bit_count)
            self._spend(len(nodes) + 4 * busiest.bit_count() + 20)
            rest = self.groups(part & ~busiest)
            terms = [(k, self.groups(part & ~self._touching[k])) for k in bits(busiest)]
            found[part] = (part, rest, terms)
            waiting += rest + [smaller for _, untouched in terms for smaller in untouched]
        require_memory(16.0 * len(found) * self._points, "Mason's Δ", 'use solve(method="reduce")')
        return [found[part] for part in sorted(found)]

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work > _MAX_WORK:
            raise too_large(f"{_MAX_WORK:,} steps in working out Δ")


def near_singular(determinants: Determinants) -> Array:
    """Where a factor of Δ is too small for the quotient to be believed."""
    sizes = [abs(determinants.value(group)) for group in determinants.groups(determinants.all)]
    return np.asarray(~(functools.reduce(np.minimum, sizes, np.float64(1)) > RISK_LIMIT**-0.5))


def numeric_gain(paths: Iterable[Route], determinants: Determinants) -> Any:
    """Σ Pk·Δk/Δ, with the factors that Δk and Δ share left out of both."""
    whole = set(determinants.groups(determinants.all))
    total: Any = 0
    for path in paths:
        left = set(determinants.groups(determinants.all & ~determinants.touched_by(path)))
        above, below = (
            map(determinants.value, sorted(part)) for part in (left - whole, whole - left)
        )
        total = total + np.divide(path.gain * product(above), product(below))
    return total
