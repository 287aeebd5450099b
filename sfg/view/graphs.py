"""Drawing a signal-flow graph."""

from __future__ import annotations

import itertools
from collections.abc import Hashable
from typing import Any

import networkx as nx

from sfg.basics.errors import SfgError, TooLargeError, warn
from sfg.basics.symbols import is_symbolic
from sfg.flow.rule.formula import Branch, Route
from sfg.flow.rule.mason import read_branches
from sfg.flow.rule.working import value_text
from sfg.view.drawing import Drawing
from sfg.view.layout import by_graphviz, on_rails
from sfg.view.shapes import Edge, Node, lines_of

MAX_BRANCHES = 1000


def flow_graph(
    graph: nx.DiGraph, *, highlight: Route | None = None, values: bool = True
) -> Drawing:
    """Draw any graph that `sfg.mason` takes, with one of its paths or loops picked out.

    A chain of two-ports has its forward waves on one rail and its backward waves on another. Two
    waves that a plain wire makes equal share a node. A swept gain shows its first value; without
    ``values``, only the branches' names show.
    """
    branches = read_branches(graph)
    if not len(graph):
        raise SfgError("the graph is empty, so there is nothing to draw")
    if len(branches) > MAX_BRANCHES:
        raise TooLargeError(
            f"a drawing holds up to {MAX_BRANCHES:,} branches; draw a part of the circuit"
        )
    wires = [(tail, head) for tail, head, is_wire in graph.edges(data="wire") if is_wire]
    joined = nx.utils.UnionFind(graph)
    for wire in wires:
        joined.union(*wire)
    groups: dict[Hashable, list[Hashable]] = {}
    for name in graph:
        groups.setdefault(joined[name], []).append(name)
    number = {name: k for k, names in enumerate(groups.values()) for name in names}

    steps = _steps(highlight, branches)
    on_route = {number[name] for step in steps for name in step[:2]}
    nodes = [
        Node(lines_of(*names), "round", k in on_route) for k, names in enumerate(groups.values())
    ]
    plain = set(wires)
    drawn = [branch for branch in branches if branch[:2] not in plain]
    edges = [
        Edge(
            number[b.tail], number[b.head], _caption(b, values), (b.tail, b.head, b.label) in steps
        )
        for b in drawn
    ]
    if not values and all(_caption(b, True) == _caption(b, False) for b in drawn):
        warn("values=False has no effect, as no branch has both a name and a number to show")
    places = [graph.nodes[names[0]].get("place") for names in groups.values()]

    def place() -> tuple[list[Node], list[Edge]]:
        if _fits_rails(places, edges):
            return on_rails(nodes, edges, places)
        by_graphviz(nodes, edges, arrows=True, source=number.get("a1"))
        return nodes, edges

    return Drawing(nodes, edges, True, place)


def _steps(route: Route | None, branches: list[Branch]) -> set[tuple[Hashable, Hashable, str]]:
    if route is None:
        return set()
    if not isinstance(route, Route):
        raise SfgError("highlight takes one path or loop, as in sfg.mason(...).loops[0]")
    steps = {
        (*ends, label)
        for ends, label in zip(itertools.pairwise(route.nodes), route.labels, strict=True)
    }
    if steps - {(b.tail, b.head, b.label) for b in branches}:
        raise SfgError(f"{route!r} is not in this graph; take it from sfg.mason of the same graph")
    return steps


def _caption(branch: Branch, values: bool) -> tuple[str, ...]:
    if is_symbolic(branch.gain) and not branch.gain.is_number:
        return lines_of(value_text(branch.gain))
    return lines_of(branch.label, value_text(branch.gain) if values or not branch.label else "")


def _fits_rails(places: list[Any], edges: list[Edge]) -> bool:
    """Whether every node has a place, and the user has added no branch that crosses the rails."""
    if not all(isinstance(place, tuple) and len(place) == 2 for place in places):
        return False
    ends = [(places[edge.tail], places[edge.head]) for edge in edges]
    return len(set(ends)) == len(ends) and all(
        abs(a[0] - b[0]) + abs(a[1] - b[1]) == 1 for a, b in ends
    )
