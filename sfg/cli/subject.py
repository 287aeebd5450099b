"""What `sfg explain` and `sfg draw` are asked about, so that both mean the same by "P1"."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import sfg
from sfg.basics.errors import SfgError, suggest, warn
from sfg.circuit.modes import modes_of
from sfg.cli.arguments import tolerance

if TYPE_CHECKING:
    from networkx import DiGraph


@dataclass(frozen=True)
class Subject:
    """The analyses are imported when they are used, as other commands must start quickly."""

    part: sfg.Network | sfg.Circuit
    f: float
    entry: str | None
    tolerance: str | None
    depth: int | None
    opened: list[str]
    z_source: complex | None
    z_load: complex | None

    @property
    def is_textbook(self) -> bool:
        """Whether it is one two-port, whose few terms are all kept."""
        is_two_port_data = isinstance(self.part, sfg.Network) and self.part.nports == 2
        return is_two_port_data and self.tolerance is None

    def explanation(self) -> sfg.Explanation:
        from sfg.analysis.explanation.explain import USUAL_TOLERANCE

        usual = 0 if self.is_textbook else USUAL_TOLERANCE
        given = self.tolerance
        return sfg.explain(
            self.part,
            self.f,
            self.entry,
            tolerance=usual if given is None else tolerance(given, "--tolerance"),
            z_source=self.z_source,
            z_load=self.z_load,
            depth=self.depth,
            open=self.opened,
        )

    def graph(self) -> DiGraph:
        from sfg.analysis.explanation.ends import graph_of
        from sfg.analysis.explanation.question import Ends

        ends = Ends(z_source=self.z_source, z_load=self.z_load)
        return graph_of(self.part, self.f, ends, self.depth, self.opened)

    def ends(self) -> tuple[str, str]:
        """The nodes of `graph` that the entry lies between."""
        from sfg.analysis.explanation.question import entry_or_usual

        if not self.part.nports:
            raise SfgError("the circuit has no external port; expose one")
        row, column = entry_or_usual(self.entry or None, self.part.nports, modes_of(self.part))
        has_source_wave = self._is_terminated or self.is_textbook
        start = "bs" if has_source_wave and (row, column) == (1, 0) else f"a{column + 1}"
        return start, f"b{row + 1}"

    def as_one_two_port(self) -> DiGraph | None:
        if not self._is_terminated:
            return None
        return sfg.terminated_graph(self.part, self.f, z_source=self.z_source, z_load=self.z_load)

    def highlighted(self, name: str, *, is_explanation: bool) -> tuple[DiGraph, sfg.Route]:
        """The graph to draw, and the path or the loop in it that has this name.

        A name that the explanation lacks is sought in the whole working, and then with every part
        open.
        """
        why, key = self.explanation(), name.upper()
        routes = {term.name: term.route for term in why.terms if term.route is not None}
        if key in routes:
            graph = why.graph if is_explanation else self.graph()
            return graph, _within(routes[key], graph)
        for subject in () if is_explanation else (self, replace(self, depth=None)):
            graph = subject.graph()
            in_full = subject.routes_in_full(graph)
            if key in in_full:
                level = "" if subject is self else ", with every part open"
                warn(f"the explanation has no {key}, so this is that of the whole working{level}")
                return graph, in_full[key]
        raise SfgError(f"there is no path or loop {name!r}; {suggest(name, routes)}")

    def routes_in_full(self, graph: DiGraph) -> dict[str, sfg.Route]:
        try:
            working = sfg.mason(graph, *self.ends())
        except sfg.TooLargeError:
            return {}
        paths = {f"P{k}": path for k, path in enumerate(working.paths, start=1)}
        return paths | {f"L{k}": loop for k, loop in enumerate(working.loops, start=1)}

    @property
    def _is_terminated(self) -> bool:
        return self.z_source is not None or self.z_load is not None


def _within(route: sfg.Route, graph: DiGraph) -> sfg.Route:
    """An explanation's route, less the nodes that the whole graph has no need of."""
    nodes = tuple(node for node in route.nodes if node in graph)
    if route.nodes[0] == route.nodes[-1] and nodes[0] != nodes[-1]:
        nodes += nodes[:1]
    labels = tuple(graph.edges[hop].get("label", "") for hop in itertools.pairwise(nodes))
    return sfg.Route(nodes, route.gain, labels)
