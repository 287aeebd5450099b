"""A circuit's graph as a networkx DiGraph with named waves."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from sfg.basics.arrays import Array, Reals, frozen
from sfg.basics.kinds import Expression, Operand
from sfg.basics.symbols import is_symbolic
from sfg.basics.units import hertz
from sfg.circuit.branches import meetings
from sfg.circuit.modes import modes_of
from sfg.circuit.sweep import Sweep
from sfg.network.labels import name_of

if TYPE_CHECKING:
    from networkx import DiGraph


def caption(f: Reals | Expression) -> str:
    if is_symbolic(f) or not f[-1]:
        return ""
    if len(f) == 1:
        return f"at {hertz(f[0])}"
    return f"at {hertz(f[0])}, the first of {len(f)} frequencies"


def to_networkx(sweep: Sweep, *, as_arrays: bool) -> DiGraph:
    """The branches that the engine solves, plus a unit branch for each plain wire."""
    graph, _ = with_edges(sweep, as_arrays=as_arrays)
    return graph


def with_edges(sweep: Sweep, *, as_arrays: bool) -> tuple[DiGraph, list[tuple[str, str]]]:
    """The graph, and the edge that stands for each of the engine's branches, unless that is 0."""
    export = _Export(sweep, as_arrays)
    export.add_waves()
    export.add_branches()
    export.add_places()
    return export.graph, export.edges


class _Export:
    """Ports are the flattened ones, with external port k as −1 − k."""

    def __init__(self, sweep: Sweep, as_arrays: bool) -> None:
        import networkx as nx

        self.sweep, self.as_arrays = sweep, as_arrays
        self.graph = nx.DiGraph(caption=caption(sweep.f), source="a1")
        self.node_names: dict[int, str] = {}  # by the engine's node
        self.entering: dict[int, str] = {}  # by port
        self.edges: list[tuple[str, str]] = []  # by the engine's branch
        # A load wired straight to a port is just a branch from that port's b to its a.
        feeds = sweep.branches.feeds
        load_ports = [sweep.layout.offsets[leaf] for leaf in sweep.layout.faces]
        self.plain_loads = {port for port in load_ports if feeds[port] < len(feeds)}

    def add_waves(self) -> None:
        feeds, topology = self.sweep.branches.feeds, self.sweep.branches.topology
        ports = [port for port in range(len(feeds)) if port not in self.plain_loads]
        for k, node in enumerate(topology.inputs):
            self.node_names[node] = self._wave("a", -1 - k)
        for port in ports:
            self.node_names[port] = self._wave("b", port)
        for load in self.plain_loads:
            ended_port = feeds[load]
            self.node_names[load] = self._wave("a", ended_port)
            self.entering[load] = self.node_names[ended_port]
        for port in ports:
            self.entering[port] = self._wave("a", port)

        arrivals = [(node, self.entering[port]) for port, node in enumerate(feeds)]
        arrivals += [(node, self._wave("b", -1 - k)) for k, node in enumerate(topology.outputs)]
        for node, name in arrivals:
            first_name = self.node_names.setdefault(node, name)
            if first_name != name:  # the engine has one node for both ends of a wire
                self.graph.add_edge(first_name, name, gain=self._gain(1), wire=True)

    def add_branches(self) -> None:
        layout, topology = self.sweep.layout, self.sweep.branches.topology
        modes = [modes_of(leaf) for leaf in self.sweep.leaves]
        ends = zip(topology.tails.tolist(), topology.heads.tolist(), strict=True)
        for (tail, head), (matrix, row, column) in zip(ends, topology.cells.tolist(), strict=True):
            is_junction = matrix >= len(layout.names)
            if is_junction:
                start = self.node_names[tail]
                label = "Γ" if row == column else "T"
            else:
                start = self.entering[layout.offsets[matrix] + column]
                entry = "Γ" if matrix in layout.faces else name_of(row, column, modes[matrix])
                label = f"{layout.names[matrix]}.{entry}"
            self.edges.append((start, self.node_names[head]))
            gain = self.sweep.gains.matrices[matrix][0, :, row, column]
            if gain[0] != 0 or (gain != 0).any():
                self.graph.add_edge(*self.edges[-1], gain=self._gain(gain), label=label)
                if is_junction or matrix in layout.faces:
                    self.graph.edges[self.edges[-1]]["joint"] = True  # a drawing boxes these

    def add_places(self) -> None:
        """Where a textbook draws each wave of a chain: (column, rail), with forward waves on 0."""
        for port, column, enters_forward in _along_chain(self.sweep):
            if port not in self.plain_loads:
                a_rail, b_rail = (0, 1) if enters_forward else (1, 0)
                self.graph.nodes[self._wave("a", port)]["place"] = column, a_rail
                self.graph.nodes[self._wave("b", port)]["place"] = column, b_rail

    def _wave(self, letter: str, port: int) -> str:
        """Add the node of a wave, if it is new, and return its name."""
        if port < 0:
            name = f"{letter}{-port}"
            self.graph.add_node(name, wave=letter, port=-port)
            return name
        layout, leaf = self.sweep.layout, self.sweep.owners[port]
        block, number = layout.names[leaf], port - layout.offsets[leaf] + 1
        name = f"{block}.{letter}{number}"
        self.graph.add_node(name, wave=letter, port=number, block=block)
        return name

    def _gain(self, gain: Array | int) -> Operand:
        if not self.as_arrays:
            return np.ravel(gain).tolist()[0]
        values = np.asarray(gain, dtype=complex)
        if values.shape == self.sweep.f.shape:  # the usual case, and several times as fast
            return frozen(values.view())
        return np.broadcast_to(values, len(self.sweep.f))


def _along_chain(sweep: Sweep) -> Iterator[tuple[int, int, bool]]:
    """Along a chain from port 1: each port, its column, and whether its a wave runs forward."""
    partner = {}
    for ports in meetings(sweep.layout):
        if len(ports) == 2:
            one, other = ports
            partner[one], partner[other] = other, one
    mismatched = {port for ports in sweep.branches.meeting for port in ports}
    port, column = -1, 0
    while port in partner:
        yield port, column, port < 0
        if port in mismatched:  # the step between two references takes a column
            column += 1
        port = partner[port]
        yield port, column, port >= 0
        if port < 0:
            return
        own = sweep.ports_of(sweep.owners[port])
        if own.stop - own.start != 2:
            return
        port = own.start + 1 if port == own.start else own.start
        column += 1
