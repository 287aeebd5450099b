"""From a circuit as it was drawn, with nodes, to one of ports alone; and back.

A node is a junction of the ports that go from it to ground. A port that returns to another node
gets there through a block of `Leads`.
"""

from __future__ import annotations

import math
from collections import defaultdict
from types import MappingProxyType

from sfg.circuit.leads import Leads, leads_with
from sfg.circuit.netlist import ExternalPort, Netlist, Port
from sfg.circuit.nodes import GROUND, Pair
from sfg.circuit.termination import Termination

_SHORT, _OPEN = Termination(z=0), Termination(z=math.inf)


def in_ports(drawn: Netlist) -> Netlist:
    """The netlist with every port that is on nodes connected, terminated or exposed."""
    return _Lowering(drawn).netlist() if drawn.nodes else drawn


def as_drawn(netlist: Netlist) -> Netlist:
    """What `in_ports` was given. An external port on nodes has no members there."""
    if not netlist.nodes:
        return netlist
    blocks = {name: part for name, part in netlist.blocks.items() if not isinstance(part, Leads)}

    def is_drawn(port: Port) -> bool:
        return port.block in blocks and port not in netlist.nodes

    numbered = enumerate(netlist.ports, start=1)
    return Netlist(
        blocks=blocks,
        connections=tuple(ports for ports in netlist.connections if is_drawn(ports[0])),
        terminations={port: load for port, load in netlist.terminations.items() if is_drawn(port)},
        ports=tuple(x._replace(members=()) if k in netlist.nodes else x for k, x in numbered),
        nodes=netlist.nodes,
    )


class _Lowering:
    def __init__(self, drawn: Netlist) -> None:
        self.nodes = drawn.nodes
        self.blocks = dict(drawn.blocks)
        self.connections = list(drawn.connections)
        self.terminations = dict(drawn.terminations)
        self.ports = list(drawn.ports)
        self.on_node: dict[str, list[Port]] = defaultdict(list)

    def netlist(self) -> Netlist:
        for block, ports in self.ports_by_block().items():
            self.place(block, ports)
        self.expose({port: pair for port, pair in self.nodes.items() if isinstance(port, int)})
        for ports in self.on_node.values():
            if len(ports) == 1:
                self.terminations[ports[0]] = _OPEN
            else:
                self.connections.append(tuple(ports))
        return Netlist(
            blocks=MappingProxyType(self.blocks),
            connections=tuple(self.connections),
            terminations=MappingProxyType(self.terminations),
            ports=tuple(self.ports),
            nodes=self.nodes,
        )

    def ports_by_block(self) -> dict[str, list[Port]]:
        found: dict[str, list[Port]] = defaultdict(list)
        for port in self.nodes:
            if isinstance(port, Port):
                found[port.block].append(port)
        return found

    def place(self, block: str, ports: list[Port]) -> None:
        floating = {}
        for port in sorted(ports):
            start, end = self.nodes[port]
            if start == end:
                self.terminations[port] = _SHORT
            elif end == GROUND:
                self.on_node[start].append(port)
            else:
                floating[port] = start, end
        if floating:
            leads = self.add_leads(block, list(floating.values()))
            self.connections += [(port, Port(leads, k)) for k, port in enumerate(floating, start=1)]

    def expose(self, pairs: dict[int, Pair]) -> None:
        """The first port on a node takes the node's junction, and any other needs leads."""
        takers: dict[str, int] = {}
        for number, (start, end) in pairs.items():
            if end == GROUND and start in self.on_node and start not in takers:
                takers[start] = number
            else:
                leads = self.add_leads(f"port {number}", [(start, end)])
                self.set_members(number, [Port(leads, 1)])
        for node, number in takers.items():
            self.set_members(number, self.on_node.pop(node))

    def set_members(self, number: int, members: list[Port]) -> None:
        self.ports[number - 1] = ExternalPort(tuple(members), self.ports[number - 1].z0)

    def add_leads(self, owner: str, pairs: list[Pair]) -> str:
        """Add leads from these pairs to their nodes, and return the new block's name."""
        name = f"{owner} leads"
        while name in self.blocks:
            name += "'"
        nodes = [node for node in dict.fromkeys(sum(pairs, ())) if node != GROUND]
        signs = [tuple((node == start) - (node == end) for node in nodes) for start, end in pairs]
        self.blocks[name] = leads_with(tuple(signs))
        for number, node in enumerate(nodes, start=len(pairs) + 1):
            self.on_node[node].append(Port(name, number))
        return name
