"""Drawing a circuit's wiring."""

from __future__ import annotations

from typing import Any

from sfg.basics.errors import SfgError, TooLargeError
from sfg.circuit import Circuit
from sfg.circuit.adapt import as_circuit
from sfg.circuit.block import Foreign
from sfg.circuit.netlist import Port, wired_ports
from sfg.network import Network
from sfg.view.drawing import Drawing
from sfg.view.layout import by_graphviz
from sfg.view.shapes import Edge, Node, lines_of

MAX_BLOCKS = 300


def block_diagram(block: Any) -> Drawing:
    """Draw the blocks, with the port number at each end of a wire. A subcircuit is one box."""
    netlist = as_circuit(block).netlist
    if not netlist.blocks:
        raise SfgError("the circuit is empty; add a block")
    if len(netlist.blocks) > MAX_BLOCKS or len(wired_ports(netlist)) > 4 * MAX_BLOCKS:
        raise TooLargeError(
            f"a diagram holds up to {MAX_BLOCKS} blocks and {4 * MAX_BLOCKS:,} ports; "
            "group some into subcircuits"
        )
    nodes = [
        Node(lines_of(*dict.fromkeys([name, _kind(part)])), "box")
        for name, part in netlist.blocks.items()
    ]
    number = {name: k for k, name in enumerate(netlist.blocks)}
    edges: list[Edge] = []

    def add(node: Node) -> tuple[int, str]:
        nodes.append(node)
        return len(nodes) - 1, ""

    def meet(ports: tuple[Port, ...], *others: tuple[int, str]) -> None:
        ends = [*others, *((number[name], str(k)) for name, k in ports)]
        hub = ends.pop(0) if len(ends) == 2 else add(Node((), "dot"))
        edges.extend(Edge(hub[0], end[0], ends=(hub[1], end[1])) for end in ends)

    source = len(nodes) if netlist.ports else None
    for k, (ports, _) in enumerate(netlist.ports, start=1):
        meet(ports, add(Node((f"port {k}",), "round")))
    for ports in netlist.connections:
        meet(ports)
    for port, load in netlist.terminations.items():
        meet((port,), add(Node(lines_of(load), "text")))

    def place() -> tuple[list[Node], list[Edge]]:
        by_graphviz(nodes, edges, arrows=False, source=source)
        return nodes, edges

    return Drawing(nodes, edges, False, place)


def _kind(part: Any) -> str:
    if isinstance(part, Network | Circuit) and part.name:
        return part.name
    return type(part.model if isinstance(part, Foreign) else part).__name__
