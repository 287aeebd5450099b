"""One entry of a circuit, perhaps between a source and a load, as a gain through its graph."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from sfg.analysis.inputs import absorbed_share, require_passive
from sfg.basics.arrays import Complexes
from sfg.basics.errors import OscillationError, SfgError, warn
from sfg.basics.kinds import ComplexQuantities
from sfg.basics.units import hertz
from sfg.circuit.export import with_edges
from sfg.circuit.sampling import reference_array
from sfg.circuit.solving import require_ports
from sfg.circuit.sweep import Sweep
from sfg.circuit.termination import Side, termination
from sfg.flow.graph import Gains, Topology, UnboundedError
from sfg.flow.solver import engine
from sfg.flow.solver.transfer import Transfer
from sfg.network.labels import Entry, parse_entry, usual_entry

if TYPE_CHECKING:
    from networkx import DiGraph

Edge = tuple[str, str]

_SIDES: tuple[Side, Side] = ("source", "load")  # on ports 1 and 2
_LETTERS = {"source": "S", "load": "L"}


class Outer(NamedTuple):
    """A branch outside the circuit. ``side`` is given if it is the reflection of that one."""

    tail: str
    head: str
    gain: Complexes
    label: str
    side: Side | None = None


class Ends(NamedTuple):
    """A user's arguments for the source and the load."""

    z_source: ComplexQuantities | None = None
    gamma_source: ComplexQuantities | None = None
    z_load: ComplexQuantities | None = None
    gamma_load: ComplexQuantities | None = None


def read_entry(entry: str | None, sweep: Sweep, modes: tuple[str, ...] = ()) -> Entry:
    require_ports(sweep.layout)
    return entry_or_usual(entry, len(sweep.layout.ports), modes)


def entry_or_usual(entry: str | None, ports: int, modes: tuple[str, ...] = ()) -> Entry:
    """By default it is S21, or S11 of a one-port. Past two ports, a mode's is such as Sdd21."""
    if entry is not None:
        return parse_entry(entry, ports, modes)
    # A source and a load may stand on any two-port, whatever its ports are.
    return Entry(1, 0, modes) if ports == 2 else usual_entry(ports, modes)


def ask(
    sweep: Sweep, entry: str | None, ends: Ends, *, scaled: bool = True, modes: tuple[str, ...] = ()
) -> Question:
    row, column = read_entry(entry, sweep, modes)
    given = [(ends.z_source, ends.gamma_source), (ends.z_load, ends.gamma_load)]
    ports = [port for port, (z, gamma) in enumerate(given) if z is not None or gamma is not None]
    count = len(sweep.layout.ports)
    if ports and count != 2:
        raise SfgError(f"a source and a load are for a two-port, and this has {count} ports")
    z0 = reference_array(sweep.branches.external, len(sweep.f))
    gammas = {port: termination(_SIDES[port], *given[port], z0[:, port]) for port in ports}
    if row != column and scaled:
        for port, gamma in gammas.items():
            require_passive(_SIDES[port], gamma, sweep.f)
    elif row == column and row in gammas:
        warn(f"the {_SIDES[row]} has no effect on the reflection at its own port; leave it out")
        del gammas[row]
    return Question(sweep, row, column, gammas, scaled, modes)


@dataclass(frozen=True, eq=False)
class Question:
    """``gammas`` has the reflection of whatever ends port 1 or 2, by the port's index.

    With either, a transmission starts from the source's wave "bs". If it ``is_scaled``, its square
    is the transducer gain. The branches of `transfer` are the sweep's, and then the `outer` ones.
    """

    sweep: Sweep
    row: int
    column: int
    gammas: dict[int, Complexes] = field(default_factory=dict)
    is_scaled: bool = True
    modes: tuple[str, ...] = ()  # those of the external ports

    @property
    def title(self) -> str:
        if not self.gammas:
            return Entry(self.row, self.column, self.modes).name
        titles = [["Γin", "reverse transducer gain"], ["transducer gain", "Γout"]]
        return titles[self.row][self.column]

    @property
    def middle(self) -> int:
        """The point of the sweep that an explanation shows."""
        return len(self.sweep.f) // 2

    @property
    def source(self) -> str:
        if not self._is_transducer:
            return f"a{self.column + 1}"
        return "available" if self.is_scaled and self.column in self.gammas else "bs"

    @property
    def sink(self) -> str:
        return "delivered" if self.is_scaled and self.row in self.gammas else f"b{self.row + 1}"

    @cached_property
    def outer(self) -> list[Outer]:
        found = []
        if self._is_transducer:
            unit = np.ones(len(self.sweep.f), dtype=complex)
            found.append(Outer("bs", f"a{self.column + 1}", unit, ""))
        for port, gamma in self.gammas.items():
            side = _SIDES[port]
            name, leaving = "Γ" + _LETTERS[side], f"b{port + 1}"
            found.append(Outer(leaving, f"a{port + 1}", gamma, name, side))
            if self._is_transducer and self.is_scaled:
                ends = ("available", "bs") if port == self.column else (leaving, "delivered")
                passed = np.sqrt(absorbed_share(gamma)).astype(complex)
                found.append(Outer(*ends, passed, f"√(1−|{name}|²)"))
        return found

    @cached_property
    def transfer(self) -> Transfer:
        inner, gains = self.sweep.branches.topology, self.sweep.gains
        if not self.outer:
            return Transfer(inner, gains, inner.inputs[self.column], inner.outputs[self.row])
        node = {"a1": inner.inputs[0], "a2": inner.inputs[1]}
        node |= {"b1": inner.outputs[0], "b2": inner.outputs[1]}
        added = {name: k for k, name in enumerate(("available", "bs", "delivered"), inner.size)}
        node |= added
        source, sink = node[self.source], node[self.sink]
        cells = [(len(gains.matrices) + k, 0, 0) for k in range(len(self.outer))]
        topology = Topology(
            inner.size + len(added),
            np.append(inner.tails, [node[branch.tail] for branch in self.outer]),
            np.append(inner.heads, [node[branch.head] for branch in self.outer]),
            np.vstack([inner.cells, cells]),
            (source,),
            (sink,),
        )
        outer = Gains.of([x.gain.reshape(1, -1, 1, 1) for x in self.outer], 1, gains.points)
        addresses = np.vstack([gains.addresses, outer.addresses])
        both = Gains([*gains.matrices, *outer.matrices], addresses, 1, gains.points)
        return Transfer(topology, both, source, sink)

    @cached_property
    def exact(self) -> Complexes:
        transfer = self.transfer
        ends = [transfer.source], [transfer.sink]
        if not self.outer:
            return self.sweep.solve(*ends)[0, :, 0, 0]
        try:
            return engine.solve(transfer.topology, transfer.gains, *ends)[0, :, 0, 0]
        except UnboundedError as error:
            raise OscillationError(
                f"the circuit oscillates at {hertz(self.sweep.f[error.lane])} with this source and "
                "load: a loop gain there is exactly 1; change the termination"
            ) from None

    def named(self, *, as_arrays: bool) -> tuple[DiGraph, list[Edge]]:
        """The whole graph, and the edge that stands for each branch of `transfer`."""
        graph, edges = with_edges(self.sweep, as_arrays=as_arrays)
        graph.graph.update(source=self.source, sink=self.sink)
        graph.graph["shown"] = self.middle, f"at {hertz(self.sweep.f[self.middle])}"  # in a drawing
        for tail, head, gain, label, _ in self.outer:
            graph.add_nodes_from([tail, head])
            if gain.any():
                graph.add_edge(tail, head, gain=gain if as_arrays else gain.item(), label=label)
        self._continue_the_rails(graph)
        return graph, edges + [(branch.tail, branch.head) for branch in self.outer]

    @property
    def _is_transducer(self) -> bool:
        return bool(self.gammas) and self.row != self.column

    def _continue_the_rails(self, graph: DiGraph) -> None:
        """The outer nodes of a chain stand in line with its ports' waves."""
        outward = 1 if self.column else -1
        entering, leaving = f"a{self.column + 1}", f"b{self.row + 1}"
        beside = [("bs", entering, 1), ("available", entering, 2), ("delivered", leaving, -1)]
        for node, wave, steps in beside:
            if node in graph and "place" in graph.nodes[wave]:
                column, rail = graph.nodes[wave]["place"]
                graph.nodes[node]["place"] = column + steps * outward, rail
