"""A circuit's graph as a networkx DiGraph with named waves."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from sfg.basics.symbols import is_symbolic
from sfg.basics.text import entry_name
from sfg.basics.units import hertz
from sfg.circuit.sweep import Sweep

if TYPE_CHECKING:
    import networkx as nx


def caption(f: Any) -> str:
    if is_symbolic(f) or not f[-1]:
        return ""
    return f"at {hertz(f[0])}" + (f", the first of {len(f)} frequencies" if len(f) > 1 else "")


def to_networkx(sweep: Sweep, *, as_arrays: bool) -> nx.DiGraph:
    """The branches that the engine solves, plus a unit branch for each plain wire."""
    import networkx as nx

    layout, branches, topology = sweep.layout, sweep.branches, sweep.branches.topology
    graph = nx.DiGraph(caption=caption(sweep.f))

    def spread(gain: Any) -> Any:
        if as_arrays:
            return np.broadcast_to(np.asarray(gain, dtype=complex), len(sweep.f))
        one = np.ravel(gain)[0]
        return one.item() if isinstance(one, np.generic) else one

    def wave(letter: str, port: int) -> str:
        """External port k is −1 − k, as in a junction."""
        if port < 0:
            graph.add_node(name := f"{letter}{-port}", wave=letter, port=-port)
            return name
        leaf = sweep.owners[port]
        block, number = layout.names[leaf], port - layout.offsets[leaf] + 1
        graph.add_node(name := f"{block}.{letter}{number}", wave=letter, port=number, block=block)
        return name

    count = len(branches.feeds)
    names = {node: wave("a", -1 - k) for k, node in enumerate(topology.inputs)}
    # A load wired straight to a port is just a branch from that port's b to its a.
    plain_loads = {p for leaf in layout.faces if branches.feeds[p := layout.offsets[leaf]] < count}
    names |= {port: wave("b", port) for port in range(count) if port not in plain_loads}
    names |= {load: wave("a", branches.feeds[load]) for load in plain_loads}
    entering = {port: wave("a", port) for port in range(count) if port not in plain_loads}
    entering |= {load: names[branches.feeds[load]] for load in plain_loads}
    arrivals = [(node, entering[port]) for port, node in enumerate(branches.feeds)]
    arrivals += [(node, wave("b", -1 - k)) for k, node in enumerate(topology.outputs)]
    for node, name in arrivals:
        if names.setdefault(node, name) != name:
            graph.add_edge(names[node], name, gain=spread(1), wire=True)

    for tail, head, (matrix, row, column) in zip(
        topology.tails.tolist(), topology.heads.tolist(), topology.cells.tolist(), strict=True
    ):
        gain = sweep.gains.matrices[matrix][0, :, row, column]
        if (gain == 0).all():
            continue
        if matrix >= len(layout.names):
            start, label = names[tail], "Γ" if row == column else "T"
        else:
            start, block = entering[layout.offsets[matrix] + column], layout.names[matrix]
            own = "Γ" if matrix in layout.faces else entry_name(row + 1, column + 1)
            label = f"{block}.{own}"
        graph.add_edge(start, names[head], gain=spread(gain), label=label)
    for port, column, faces_left in _along_chain(sweep):
        if port not in plain_loads:
            graph.nodes[wave("a", port)]["place"] = column, int(not faces_left)
            graph.nodes[wave("b", port)]["place"] = column, int(faces_left)
    return graph


def _along_chain(sweep: Sweep) -> Iterator[tuple[int, int, bool]]:
    """Along a chain from port 1: each port, its column, and whether its a wave runs forward."""
    layout = sweep.layout
    meetings = [*layout.joins, *((*port.members, -1 - k) for k, port in enumerate(layout.ports))]
    partner = {a: b for ports in meetings if len(ports) == 2 for a, b in (ports, ports[::-1])}
    mismatched = {port for ports in sweep.branches.meeting for port in ports}
    port, column = -1, 0
    while port in partner:
        yield port, column, port < 0
        column += port in mismatched
        port = partner[port]
        yield port, column, port >= 0
        if port < 0 or (own := sweep.ports_of(sweep.owners[port])).stop - own.start != 2:
            return
        port, column = own.start + own.stop - 1 - port, column + 1
