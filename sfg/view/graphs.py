"""Drawing a signal-flow graph."""

from __future__ import annotations

import itertools
from collections.abc import Hashable
from typing import NamedTuple

from networkx import DiGraph
from networkx.utils import UnionFind

from sfg.basics.errors import SfgError, TooLargeError, warn
from sfg.basics.symbols import is_symbolic
from sfg.flow.rule.edges import read_branches
from sfg.flow.rule.routes import Branch, Route
from sfg.flow.rule.working import value_text
from sfg.view.drawing import Drawing
from sfg.view.graphviz import by_graphviz
from sfg.view.rails import on_rails, rail_places
from sfg.view.shapes import Edge, Node, Sketch, lines_of

MAX_BRANCHES = 1000


class _Step(NamedTuple):
    """One branch of a route. The label tells parallel branches apart."""

    tail: Hashable
    head: Hashable
    label: str


def flow_graph(graph: DiGraph, *, highlight: Route | None = None, values: bool = True) -> Drawing:
    """Draw a signal-flow graph, with one of its paths or loops picked out.

    A chain of two-ports has its forward waves on one rail and its backward waves on another, as
    in a textbook. Any other graph is laid out by Graphviz, from the ``draw`` extra. Two waves that
    a plain wire makes equal share a node.

    Parameters
    ----------
    graph : networkx.DiGraph or networkx.MultiDiGraph
        Any graph that `sfg.mason` takes, such as one from `Circuit.graph` or
        `sfg.terminated_graph`.
    highlight : Route, optional
        A path or a loop that `sfg.mason` found in the same graph. Parallel branches that have the
        same label, or none, cannot be told apart and are picked out together.
    values : bool
        Whether a branch shows its gain beside its name. A swept gain shows its first value. A
        branch that has no name, or whose gain holds symbols, always shows its gain.

    Returns
    -------
    Drawing
        It shows itself in Jupyter, and `Drawing.save` writes it.

    Raises
    ------
    TooLargeError
        For more than 1,000 branches.
    SfgError
        If the graph is empty, or ``highlight`` is not in it.

    Warns
    -----
    SfgWarning
        If ``values=False`` changes nothing.

    Examples
    --------
    The loop between a load of 150 Ω and an output with S22 = 0.2 has two branches:

    >>> import sfg
    >>> two_port = sfg.Network("1 GHz", [[0, 0], [3, 0.2]])
    >>> graph = sfg.terminated_graph(two_port, z_load=150)
    >>> (loop,) = sfg.mason(graph, "bs", "b2").loops
    >>> drawing = sfg.view.flow_graph(graph, highlight=loop, values=False)
    >>> lines = drawing.dot().splitlines()
    >>> sorted(line.split('"')[1] for line in lines if "->" in line and "color" in line)
    ['S22', 'ΓL']
    """
    branches = read_branches(graph)
    if not len(graph):
        raise SfgError("the graph is empty, so there is nothing to draw")
    if len(branches) > MAX_BRANCHES:
        raise TooLargeError(
            f"a drawing holds up to {MAX_BRANCHES:,} branches; draw a part of the circuit"
        )
    steps = _steps(highlight, branches)
    wires = {(tail, head) for tail, head, is_wire in graph.edges(data="wire") if is_wire}
    groups = _equal_waves(graph, wires)
    node_of = {wave: k for k, waves in enumerate(groups) for wave in waves}

    on_route = {node_of[wave] for step in steps for wave in (step.tail, step.head)}
    nodes = [
        Node(lines_of(*waves), "round", highlighted=k in on_route) for k, waves in enumerate(groups)
    ]
    drawn = [branch for branch in branches if (branch.tail, branch.head) not in wires]
    edges = [
        Edge(
            node_of[branch.tail],
            node_of[branch.head],
            _caption(branch, values=values),
            highlighted=_step_along(branch) in steps,
        )
        for branch in drawn
    ]
    if not values and not any(map(_can_hide_its_value, drawn)):
        warn("values=False has no effect, as no branch has both a name and a number to show")
    hints = [graph.nodes[waves[0]].get("place") for waves in groups]

    def lay_out(sketch: Sketch) -> Sketch:
        places = rail_places(hints, sketch.edges)
        if places is None:
            return by_graphviz(sketch, leftmost=node_of.get("a1", 0))
        return on_rails(sketch, places)

    return Drawing(Sketch(nodes, edges, directed=True), lay_out)


def _equal_waves(graph: DiGraph, wires: set[tuple[Hashable, Hashable]]) -> list[list[Hashable]]:
    """The waves in groups that wires join, all in the graph's own order."""
    joined = UnionFind(graph)
    for tail, head in wires:
        joined.union(tail, head)
    groups: dict[Hashable, list[Hashable]] = {}
    for wave in graph:
        groups.setdefault(joined[wave], []).append(wave)
    return list(groups.values())


def _step_along(branch: Branch) -> _Step:
    return _Step(branch.tail, branch.head, branch.label)


def _steps(route: Route | None, branches: list[Branch]) -> set[_Step]:
    if route is None:
        return set()
    if not isinstance(route, Route):
        raise SfgError("highlight takes one path or loop, as in sfg.mason(...).loops[0]")
    steps = {
        _Step(tail, head, label)
        for (tail, head), label in zip(itertools.pairwise(route.nodes), route.labels, strict=True)
    }
    if not steps.issubset(map(_step_along, branches)):
        raise SfgError(f"{route!r} is not in this graph; take it from sfg.mason of the same graph")
    return steps


def _caption(branch: Branch, *, values: bool) -> tuple[str, ...]:
    if is_symbolic(branch.gain) and not branch.gain.is_number:
        return lines_of(value_text(branch.gain))
    if branch.label and not values:
        return lines_of(branch.label)
    return lines_of(branch.label, value_text(branch.gain))


def _can_hide_its_value(branch: Branch) -> bool:
    return _caption(branch, values=True) != _caption(branch, values=False)
