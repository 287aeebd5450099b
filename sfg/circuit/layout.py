"""A circuit with every subcircuit opened out, and its ports numbered straight through."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import field
from functools import cached_property
from typing import NamedTuple, TypeAlias

from sfg.basics.errors import SfgError, warn
from sfg.basics.records import state
from sfg.circuit.arguments import is_from_library
from sfg.circuit.block import Block
from sfg.circuit.composite import inner_circuit
from sfg.circuit.netlist import Netlist, Part, Port, require_wired
from sfg.circuit.nodes import doubts_about_nodes
from sfg.circuit.one_use import one_use
from sfg.circuit.sampling import Reference
from sfg.circuit.termination import Termination
from sfg.network import Network

Leaf: TypeAlias = Block | Network | Termination
# Whether to open the part with this name.
Opens: TypeAlias = Callable[[str], bool]

DEEPEST = 200


class Terminal(NamedTuple):
    """A port as seen from outside: the flattened ports that meet there, and its own reference."""

    members: tuple[int, ...]
    z0: Reference | None = None

    def reference(self, references: Sequence[Reference]) -> Reference:
        """Its own, or else that of its first member among those of all flattened ports."""
        return references[self.members[0]] if self.z0 is None else self.z0


class Span(NamedTuple):
    """Where the leaves and the joins of an opened part lie, among all the layout's."""

    leaves: slice
    joins: slice


@state
class Layout:
    """Leaf k owns the flattened ports from ``offsets[k]`` on.

    Leaves are named by their path, as in "divider/resistor"; a termination by the port it ends.
    ``faces`` gives the terminal that each termination ends. ``groups`` gives the terminals of
    every part, whether a leaf or not. ``entries`` counts those of all the leaves' matrices.

    Three mappings are by the name of one of the circuit's own parts. ``subcircuits`` has all
    within the part that could change unseen, with their netlists. ``spans`` says where it lies,
    and ``fitted`` has a layout of its own that is known to match.

    If ``opens`` refuses a part, that part is a leaf, and ``wholes`` has its own layout by the
    leaf's number. Only `sfg.circuit.levels` can evaluate such a layout.
    """

    names: list[str] = field(default_factory=list)
    leaves: list[Leaf] = field(default_factory=list)
    offsets: list[int] = field(default_factory=lambda: [0])
    joins: list[tuple[int, ...]] = field(default_factory=list)
    faces: dict[int, Terminal] = field(default_factory=dict)
    ports: list[Terminal] = field(default_factory=list)
    groups: dict[str, list[Terminal]] = field(default_factory=dict)
    index: dict[str, int] = field(default_factory=dict)
    subcircuits: dict[str, list[tuple[Part | Termination, Netlist]]] = field(default_factory=dict)
    spans: dict[str, Span] = field(default_factory=dict)
    fitted: dict[str, Layout] = field(default_factory=dict)
    entries: int = 0
    doubts: list[str] = field(default_factory=list)  # warnings about its nodes
    opens: Opens | None = None
    wholes: dict[int, Layout] = field(default_factory=dict)
    _inner_layouts: dict[Netlist, Layout] = field(default_factory=dict)

    @cached_property
    def exposed_leaves(self) -> frozenset[int]:
        """Those that have the first member of an external port."""
        return frozenset(map(self.leaf_at, range(len(self.ports))))

    def leaf_at(self, port: int) -> int:
        """The one that has the first member of this external port. Both count from 0."""
        return bisect_right(self.offsets, self.ports[port].members[0]) - 1

    def outdated(self, apart_from: Container[str]) -> Iterator[str]:
        """The parts in which a subcircuit has changed since it was opened out."""
        for name, watched in self.subcircuits.items():
            for part, netlist in () if name in apart_from else watched:
                circuit = inner_circuit(part)
                if circuit is None or circuit.netlist is not netlist:
                    yield name
                    break

    def watch(self, path: str, part: Part | Termination, netlist: Netlist) -> None:
        can_change = not isinstance(part, Block) or not is_from_library(part)
        if can_change:
            self.subcircuits.setdefault(path.partition("/")[0], []).append((part, netlist))

    def wired_like(self, other: Layout) -> bool:
        # A copy with one part swapped shares these, and tuples compare by identity first.
        return self._wiring == other._wiring

    @property
    def _wiring(self) -> tuple[object, ...]:
        return self.names, self.offsets, self.joins, self.faces, self.ports

    def add(self, name: str, part: Part | Termination, depth: int = 0) -> list[Terminal]:
        circuit = inner_circuit(part)
        if circuit is None:
            terminals = self._add_leaf(name, part)  # type: ignore[arg-type]
        elif self.opens and circuit.nports and not self.opens(name):
            self.wholes[len(self.leaves)] = self._inner_layout(circuit.netlist, name, depth + 1)
            terminals = self._add_leaf(name, part)  # type: ignore[arg-type]
        else:
            self.watch(name, part, circuit.netlist)
            leaves, joins = len(self.names), len(self.joins)
            terminals = self.open(circuit.netlist, name + "/", depth + 1)
            if not depth:
                self.spans[name] = Span(
                    slice(leaves, len(self.names)), slice(joins, len(self.joins))
                )
        self.groups[name] = terminals
        return terminals

    def open(self, netlist: Netlist, prefix: str, depth: int) -> list[Terminal]:
        """Add a circuit's parts and wires, and return its external ports."""
        if depth > DEEPEST:
            raise SfgError(f"circuits can be nested {DEEPEST} deep; add the parts side by side")
        terminals = {
            name: self.add(prefix + name, part, depth) for name, part in netlist.blocks.items()
        }
        if sum(map(len, terminals.values())) != _wired_count(netlist):
            require_wired(netlist, prefix)
        if netlist.nodes:
            self.doubts += doubts_about_nodes(netlist, prefix)

        def members(ports: tuple[Port, ...]) -> tuple[int, ...]:
            return tuple([port for name, k in ports for port in terminals[name][k - 1].members])

        self.joins += map(members, netlist.connections)
        for port, termination in netlist.terminations.items():
            ended = terminals[port.block][port.number - 1]
            self.faces[len(self.leaves)] = ended
            name = f"{prefix}{port}"
            (load,) = self.groups[name] = self._add_leaf(name, termination)
            self.joins.append(ended.members + load.members)
        external = []
        for ports, z0 in netlist.ports:
            first = terminals[ports[0].block][ports[0].number - 1]
            external.append(Terminal(members(ports), first.z0 if z0 is None else z0))
        return external

    def _inner_layout(self, netlist: Netlist, name: str, depth: int) -> Layout:
        """A part that is used many times is laid out once."""
        if netlist not in self._inner_layouts:
            inner = self._inner_layouts[netlist] = Layout()
            inner.ports = inner.open(netlist, name + "/", depth)
            self.doubts += inner.doubts
        return self._inner_layouts[netlist]

    def add_place(self, name: str, ports: int) -> None:
        self.index[name] = len(self.names)
        self.names.append(name)
        self.offsets.append(self.offsets[-1] + ports)
        self.entries += ports * ports

    def _add_leaf(self, name: str, leaf: Leaf) -> list[Terminal]:
        first = self.offsets[-1]
        self.add_place(name, leaf.nports)
        self.leaves.append(leaf)
        return [Terminal((port,)) for port in range(first, self.offsets[-1])]


def _wired_count(netlist: Netlist) -> int:
    exposed = sum(len(external.members) for external in netlist.ports)
    return sum(map(len, netlist.connections)) + len(netlist.terminations) + exposed


def flatten(netlist: Netlist, opens: Opens | None = None) -> Layout:
    layout = flatten_quietly(netlist, opens)
    for doubt in layout.doubts:
        warn(doubt)
    return layout


@one_use
def flatten_quietly(netlist: Netlist, opens: Opens | None = None) -> Layout:
    """Its ``doubts`` are left for the caller to give."""
    if not netlist.blocks:
        raise SfgError("the circuit is empty; add a block")
    layout = Layout(opens=opens)
    layout.ports = layout.open(netlist, "", 0)
    return layout
