"""Drawing a circuit's wiring."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from sfg.basics.errors import SfgError, TooLargeError
from sfg.basics.units import PREFIXED_UNITS, si
from sfg.circuit import BlockLike, Circuit
from sfg.circuit.adapt import as_circuit
from sfg.circuit.block import Block, Foreign
from sfg.circuit.field_rules import rules
from sfg.circuit.modes import modes_of
from sfg.circuit.netlist import Netlist, Part, Port, wired_ports
from sfg.circuit.nodes import GROUND, as_written, pair_as_written, pairs_by_block
from sfg.circuit.schematic import as_drawn
from sfg.circuit.summary import given_arguments
from sfg.network import Network
from sfg.network.labels import port_label
from sfg.view.drawing import Drawing
from sfg.view.graphviz import by_graphviz
from sfg.view.shapes import Edge, Node, Sketch, lines_of

MAX_BLOCKS = 300
MAX_PORTS = 1200
_MOST_VALUES = 6
_DIGITS = 4


def block_diagram(block: BlockLike) -> Drawing:
    """Draw the blocks and their wires, with the port number at each end of a wire.

    A block shows the values that it was given, and a subcircuit is one box. A dot marks a junction
    of three or more, a termination is shown by its value, and a node by its name.

    The circuit need not be fully wired, and it is not solved.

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
    circuit = as_circuit(block)
    wired = circuit.netlist
    netlist = as_drawn(wired)
    if not netlist.blocks:
        raise SfgError("the circuit is empty; add a block")
    if len(netlist.blocks) > MAX_BLOCKS or len(wired_ports(wired)) > MAX_PORTS:
        raise TooLargeError(
            f"a diagram holds up to {MAX_BLOCKS} blocks and {MAX_PORTS:,} ports; "
            "group some into subcircuits"
        )
    # The node of port 1 comes straight after those of the blocks.
    leftmost = len(netlist.blocks) if netlist.ports else 0
    return Drawing(_sketch(netlist, modes_of(circuit)), partial(by_graphviz, leftmost=leftmost))


class _End(NamedTuple):
    """Where a wire ends: a node, and the number of the port if the node is a block."""

    node: int
    label: str = ""


def _sketch(netlist: Netlist, modes: tuple[str, ...]) -> Sketch:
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

    named: dict[str, _End] = {}

    def on_node(name: str) -> _End:
        """Each grounded pin gets a ground of its own, as on a schematic."""
        if name == GROUND or name not in named:
            named[name] = on_new(Node(lines_of(name), "text"))
        return named[name]

    def join_pair(node: int, label: str, entry: str | list[str]) -> None:
        pins = {"": entry} if isinstance(entry, str) else dict(zip("+−", entry, strict=True))
        for sign, name in pins.items():
            join(_End(node, label + sign), on_node(name))

    for number, external in enumerate(netlist.ports, start=1):
        outside = on_new(Node((f"port {port_label(number - 1, modes)}",), "round"))
        if external.members:
            join(outside, *map(on_block, external.members))
        else:
            join_pair(outside.node, "", pair_as_written(netlist.nodes[number]))
    for block, pairs in pairs_by_block(netlist.nodes).items():
        labels = [*map(str, pairs), "common"]
        for label, entry in zip(labels, as_written(list(pairs.values())), strict=False):
            join_pair(node_of[block], label, entry)
    for ports in netlist.connections:
        join(*map(on_block, ports))
    for port, load in netlist.terminations.items():
        join(on_new(Node(lines_of(load), "text")), on_block(port))
    return Sketch(nodes, edges, directed=False)


def _wire(tail: _End, head: _End) -> Edge:
    return Edge(tail.node, head.node, tail_label=tail.label, head_label=head.label)


def _box(name: str, part: Part) -> Node:
    kind = _kind(part)
    heading = [name] if kind == name else [name, kind]
    given = {} if isinstance(part, Foreign) else given_arguments(part)
    values = [_value_text(part, field, value) for field, value in given.items()]
    if len(values) > _MOST_VALUES:
        values[_MOST_VALUES - 1 :] = [f"and {len(values) - _MOST_VALUES + 1} more"]
    return Node(lines_of(*heading, *values), "box")


def _value_text(part: Part, field: str, value: object) -> str:
    """Such as "capacitance 2.2 pF". A name such as gain_db loses the ending that is its unit."""
    rule = rules(type(part)).get(field)
    unit = rule.range.unit if rule and rule.range else ""
    words = field.removesuffix(f"_{unit.lower()}")
    if isinstance(value, bool):
        return words if value else f"not {words}"
    if isinstance(value, int | float) and unit in PREFIXED_UNITS:
        return f"{words} {si(value, unit, _DIGITS)}"
    if isinstance(value, int | float | complex):
        number = f"{value:.{_DIGITS}g}"
        return f"{number}°" if words == "degrees" else f"{words} {number} {unit}".rstrip()
    if callable(value):
        return f"{words} {getattr(value, '__name__', type(value).__name__)}"
    if isinstance(value, np.ndarray):
        return f"{words} {' × '.join(map(str, value.shape))} values"
    return f"{words} {_kind(value) if isinstance(value, Block | Network) else value}"


def _kind(part: Part) -> str:
    if isinstance(part, Network | Circuit) and part.name:
        return part.name
    model = part.model if isinstance(part, Foreign) else part
    return type(model).__name__
