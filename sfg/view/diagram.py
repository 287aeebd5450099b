"""Drawing a circuit's wiring."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

from sfg.basics.errors import SfgError, TooLargeError
from sfg.circuit import BlockLike, Circuit
from sfg.circuit.adapt import as_circuit
from sfg.circuit.block import Foreign
from sfg.circuit.netlist import Netlist, Part, Port, wired_ports
from sfg.network import Network
from sfg.view.drawing import Drawing
from sfg.view.graphviz import by_graphviz
from sfg.view.shapes import Edge, Node, Sketch, lines_of

MAX_BLOCKS = 300
MAX_PORTS = 1200


def block_diagram(block: BlockLike) -> Drawing:
    """Draw the blocks and their wires, with the port number at each end of a wire.

    A subcircuit is one box. A dot marks a junction of three or more, and a termination is shown by
    its value. The circuit need not be fully wired, and it is not solved.

    Parameters
    ----------
    block : Circuit, Block, Network or skrf.Network
        A `Composite` shows the blocks that it is made of.

    Returns
    -------
    Drawing
        Laying it out needs Graphviz, from the ``draw`` extra.

    Raises
    ------
    TooLargeError
        For more than 300 blocks or 1,200 wired ports.

    Examples
    --------
    >>> import sfg
    >>> chain = sfg.cascade(sfg.blocks.Attenuator(3), sfg.blocks.Isolator())
    >>> sfg.view.block_diagram(chain)  # two blocks and two external ports
    a drawing of 4 nodes; write it with .save(path)
    """
    netlist = as_circuit(block).netlist
    if not netlist.blocks:
        raise SfgError("the circuit is empty; add a block")
    if len(netlist.blocks) > MAX_BLOCKS or len(wired_ports(netlist)) > MAX_PORTS:
        raise TooLargeError(
            f"a diagram holds up to {MAX_BLOCKS} blocks and {MAX_PORTS:,} ports; "
            "group some into subcircuits"
        )
    # The node of port 1 comes straight after those of the blocks.
    leftmost = len(netlist.blocks) if netlist.ports else 0
    return Drawing(_sketch(netlist), partial(by_graphviz, leftmost=leftmost))


class _End(NamedTuple):
    """Where a wire ends: a node, and the number of the port if the node is a block."""

    node: int
    label: str = ""


def _sketch(netlist: Netlist) -> Sketch:
    nodes = [_box(name, part) for name, part in netlist.blocks.items()]
    node_of = {name: k for k, name in enumerate(netlist.blocks)}
    edges: list[Edge] = []

    def on_block(port: Port) -> _End:
        return _End(node_of[port.block], str(port.number))

    def on_new(node: Node) -> _End:
        nodes.append(node)
        return _End(len(nodes) - 1)

    def join(*ends: _End) -> None:
        if len(ends) == 2:
            edges.append(_wire(*ends))
        else:
            junction = on_new(Node((), "dot"))
            edges.extend(_wire(junction, end) for end in ends)

    for number, external in enumerate(netlist.ports, start=1):
        join(on_new(Node((f"port {number}",), "round")), *map(on_block, external.members))
    for ports in netlist.connections:
        join(*map(on_block, ports))
    for port, load in netlist.terminations.items():
        join(on_new(Node(lines_of(load), "text")), on_block(port))
    return Sketch(nodes, edges, directed=False)


def _wire(tail: _End, head: _End) -> Edge:
    return Edge(tail.node, head.node, tail_label=tail.label, head_label=head.label)


def _box(name: str, part: Part) -> Node:
    kind = _kind(part)
    lines = lines_of(name) if kind == name else lines_of(name, kind)
    return Node(lines, "box")


def _kind(part: Part) -> str:
    if isinstance(part, Network | Circuit) and part.name:
        return part.name
    model = part.model if isinstance(part, Foreign) else part
    return type(model).__name__
