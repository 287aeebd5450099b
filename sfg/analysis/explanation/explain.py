"""The graph and the derivation that best explain a block, for the command line and the report."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from sfg.analysis.two_ports.terminated import terminated_graph
from sfg.basics.errors import SfgError, TooLargeError
from sfg.circuit.adapt import as_circuit
from sfg.circuit.circuit import as_part
from sfg.flow.rule.mason import Derivation, mason
from sfg.network import Network

if TYPE_CHECKING:
    import networkx as nx


def graph_of(block: Any, f: float, z_source: complex | None, z_load: complex | None) -> nx.DiGraph:
    """A two-port's textbook graph if it is one block or has terminations; else the circuit's."""
    part = as_part(block)
    if (z_source, z_load) != (None, None) or (isinstance(part, Network) and part.nports == 2):
        return terminated_graph(part, f, z_source=z_source, z_load=z_load)
    return as_circuit(part).graph(f)


def usual_ends(graph: nx.DiGraph) -> tuple[str, str]:
    if "a1" not in graph:
        raise SfgError("the circuit has no external port; expose one")
    return "bs" if "bs" in graph else "a1", "b2" if "b2" in graph else "b1"


def explain(
    block: Any, f: float, *, z_source: complex | None, z_load: complex | None, most_branches: int
) -> tuple[nx.DiGraph, Derivation]:
    graph = graph_of(block, f, z_source, z_load)
    if sum(not is_wire for *_, is_wire in graph.edges(data="wire")) > most_branches:
        raise TooLargeError(f"the graph has over {most_branches} branches")
    return graph, mason(graph, *usual_ends(graph))
