"""The wiring of one circuit while it is being built: each port is used once, and exists."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import field, replace
from types import MappingProxyType

from sfg.basics.errors import SfgError, suggest
from sfg.basics.records import state
from sfg.circuit.arguments import is_from_library
from sfg.circuit.block import Block
from sfg.circuit.held import variable_arguments
from sfg.circuit.netlist import ExternalPort, Netlist, Part, Port
from sfg.circuit.nodes import GROUND, Pair, require_not_shorted
from sfg.circuit.roles import port_number
from sfg.circuit.schematic import in_ports
from sfg.circuit.termination import Termination
from sfg.circuit.traced_roles import lowercase_roles
from sfg.network import Network

_ON_A_NODE = "on a node"


@state
class Wiring:
    """``used`` says how each port is wired. ``by_role`` has the ports that were named by role.

    ``holders`` has each part that may hold variables, with its place among the parts.
    """

    parts: dict[str, Part] = field(default_factory=dict)
    joins: list[tuple[Port, ...]] = field(default_factory=list)
    ends: dict[Port, Termination] = field(default_factory=dict)
    ports: list[ExternalPort] = field(default_factory=list)
    nodes: dict[Port | int, Pair] = field(default_factory=dict)
    used: dict[Port, str] = field(default_factory=dict)
    by_role: dict[Port, str] = field(default_factory=dict)
    holders: dict[str, int] = field(default_factory=dict)

    def copy(self) -> Wiring:
        return Wiring(**{name: container.copy() for name, container in vars(self).items()})

    def netlist(self) -> Netlist:
        drawn = Netlist(
            blocks=MappingProxyType(self.parts.copy()),
            connections=tuple(self.joins),
            terminations=MappingProxyType(self.ends.copy()),
            ports=tuple(self.ports),
            nodes=MappingProxyType(self.nodes.copy()),
        )
        return in_ports(drawn)

    def netlist_like(self, earlier: Netlist) -> Netlist:
        """The same, if only parts and loads have been swapped since the earlier one."""
        return replace(
            earlier,
            blocks=MappingProxyType(earlier.blocks | self.parts),  # type: ignore[operator]
            terminations=MappingProxyType(earlier.terminations | self.ends),  # type: ignore[operator]
        )

    def add(self, name: str, part: Part, pairs: Sequence[Pair]) -> None:
        """Add a part under a new name, with no pairs of nodes or with one for each port."""
        if _may_hold_variables(part):
            self.holders[name] = len(self.parts)
        self.parts[name] = part
        for number, pair in enumerate(pairs, start=1):
            port = Port(name, number)
            self.used[port], self.nodes[port] = _ON_A_NODE, pair

    def part(self, name: str) -> Part:
        if name not in self.parts:
            raise SfgError(f"there is no block named {name!r}; {suggest(name, self.parts)}")
        return self.parts[name]

    def port(self, name: str) -> Port:
        block, label = split_port(name)
        return Port(block, port_number(self.part(block), block, label))

    def take(self, names: tuple[str, ...], use: str) -> tuple[Port, ...]:
        """Mark some ports as used. If one is refused, none is marked."""
        labels: dict[Port, str] = {}
        for name in names:
            port = self.port(name)
            if port in self.used or port in labels:
                raise SfgError(
                    f"port {name} is {self.used.get(port, use)} already, and is used twice; "
                    "to join three or more ports, name them all in one call"
                )
            labels[port] = name.partition(".")[2]
        for port, label in labels.items():
            self.used[port] = use
            if not label.isdecimal():
                self.by_role[port] = label
        return tuple(labels)

    def place(self, names: tuple[str, ...], pairs: list[Pair]) -> None:
        """Put each port between its pair of nodes."""
        ports = self.take(names, _ON_A_NODE)
        self.nodes.update(zip(ports, pairs, strict=True))

    def expose_pair(self, pair: Pair, z0: complex) -> None:
        start, end = pair
        if start == end:
            what = "ground" if start == GROUND else repr(start)
            raise SfgError(f"a port with both ends on {what} would be a short; expose another node")
        self.ports.append(ExternalPort((), z0))
        self.nodes[len(self.ports)] = pair

    def set_load(self, name: str, load: Termination) -> Port:
        port = self.port(name)
        if port in self.nodes:
            raise SfgError(f"{name} is on a node, so it has no load to set; add a block there")
        self.ends[port] = load
        return port

    def swap(self, name: str, new: Part, outer_roles: tuple[str, ...]) -> None:
        """Put a part in another's place, if the wires would still mean what they did.

        ``outer_roles`` are those of the external ports.
        """
        old = self.part(name)
        if new.nports != old.nports:
            raise SfgError(f"{name!r} has {old.nports} ports, and its replacement has {new.nports}")
        if self.by_role or outer_roles:
            wired = self._exposed_under_own_role(name, outer_roles) | self.by_role
            _require_roles_in_place(name, new, wired)
        if self.nodes:
            ports = (Port(name, k + 1) for k in range(new.nports))
            require_not_shorted(name, new, [self.nodes[x] for x in ports if x in self.nodes])
        if name not in self.holders and _may_hold_variables(new):
            self.holders[name] = list(self.parts).index(name)
        self.parts[name] = new

    def possible_holders(self) -> Iterator[tuple[str, Part | Termination]]:
        """In order, by name. Most parts of a large circuit hold no variable, and are left out."""
        for name in sorted(self.holders, key=self.holders.__getitem__):
            yield name, self.parts[name]
        yield from ((str(port), x) for port, x in self.ends.items() if variable_arguments(x))

    def _exposed_under_own_role(self, name: str, outer_roles: tuple[str, ...]) -> dict[Port, str]:
        own = dict(enumerate(lowercase_roles(self.parts[name]), start=1))
        return {
            port: role
            for role, external in zip(outer_roles, self.ports, strict=False)
            for port in external.members
            if port.block == name and own.get(port.number) == role.lower()
        }


def _may_hold_variables(part: Part) -> bool:
    if type(part) is Network:
        return False
    return not (isinstance(part, Block) and is_from_library(part)) or bool(variable_arguments(part))


def _require_roles_in_place(name: str, new: Part, wired: dict[Port, str]) -> None:
    roles = lowercase_roles(new)
    for number, new_role in enumerate(roles, start=1):
        role = wired.get(Port(name, number), "").lower()
        if role and role in roles and role != new_role:
            raise SfgError(
                f"{name}.{role} is wired as port {number}, and the replacement has it as port "
                f"{roles.index(role) + 1}; wire a new circuit for that block"
            )


def split_port(name: object) -> tuple[str, str]:
    """The block and the number or role in "amp.1"."""
    block, _, label = name.partition(".") if isinstance(name, str) else ("", "", "")
    if not block or not label:
        raise SfgError(f'{name!r} is not a port; name the block and the number, as in "amp.1"')
    return block, label
