"""What is wired to what, and the same with every subcircuit opened out."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from sfg.basics.errors import SfgError, listing
from sfg.circuit.block import Block
from sfg.circuit.quantities import Checked
from sfg.network import Network, waves
from sfg.units import ComplexOhms, Reflection

Port: TypeAlias = tuple[str, int]
# A reference impedance, or the number of the flattened port whose reference it is.
Reference: TypeAlias = complex | int

_DEEPEST = 200


@dataclass(frozen=True, kw_only=True)
class Termination(Checked):
    """A load given by its impedance, or by its reflection against the port that it ends."""

    z: ComplexOhms | None = None
    gamma: Reflection | None = None

    nports = 1
    _held = 0  # as for a `Network`

    def _validate(self) -> None:
        if self.z is not None and self.gamma is not None:
            raise SfgError("give z= or gamma=, not both")

    def reflection(self, z0: Any) -> Any:
        if self.z is not None:
            return waves.reflection(self.z, z0)
        return 0 if self.gamma is None else self.gamma

    def __str__(self) -> str:
        given = self.gamma if self.z is None else self.z
        text = f"{given:.6g}" if isinstance(given, float | complex) else str(given)
        return "match" if given is None else f"Γ = {text}" if self.z is None else f"{text} Ω"


Leaf: TypeAlias = Block | Network | Termination


@dataclass
class Wiring:
    """One circuit's own connections. A part is a `Block`, a `Network` or another circuit."""

    parts: dict[str, Any] = field(default_factory=dict)
    joins: list[tuple[Port, ...]] = field(default_factory=list)
    ends: dict[Port, Termination] = field(default_factory=dict)
    ports: list[tuple[tuple[Port, ...], Any]] = field(default_factory=list)
    used: dict[Port, str] = field(default_factory=dict)
    revision: int = 0

    def copy(self) -> "Wiring":
        return Wiring(
            dict(self.parts), list(self.joins), dict(self.ends), list(self.ports), dict(self.used)
        )

    def require_wired(self, prefix: str) -> None:
        ports = ((name, k + 1) for name, part in self.parts.items() for k in range(part.nports))
        if loose := [prefix + port_name(port) for port in ports if port not in self.used]:
            raise SfgError(
                f"not wired: port {listing(loose)}; connect, terminate or expose each port"
            )


def port_name(port: Port) -> str:
    return f"{port[0]}.{port[1]}"


def inner_wiring(part: Any) -> Wiring | None:
    """The wiring of a circuit, or of a block that is made of others."""
    if isinstance(part, Network | Termination):
        return None
    circuit = part._inside() if isinstance(part, Block) else part
    return None if circuit is None else circuit._wiring


class Terminal(NamedTuple):
    """A port as seen from outside: the flattened ports that meet there, and its reference."""

    members: tuple[int, ...]
    reference: Reference


@dataclass
class Layout:
    """A circuit with subcircuits opened out. Leaf k owns the ports from ``offsets[k]`` on.

    Leaves are named by their path, as in "divider/resistor"; a termination by the port it ends.
    ``groups`` gives the terminals of every part, whether a leaf or not.
    """

    names: list[str] = field(default_factory=list)
    leaves: list[Leaf] = field(default_factory=list)
    offsets: list[int] = field(default_factory=lambda: [0])
    joins: list[tuple[int, ...]] = field(default_factory=list)
    faces: dict[int, Reference] = field(default_factory=dict)
    ports: list[Terminal] = field(default_factory=list)
    groups: dict[str, list[Terminal]] = field(default_factory=dict)
    index: dict[str, int] = field(default_factory=dict)
    revisions: list[tuple[Wiring, int]] = field(default_factory=list)
    entries: int = 0

    def is_current(self) -> bool:
        return all(wiring.revision == revision for wiring, revision in self.revisions)

    def wired_like(self, other: "Layout") -> bool:
        shapes = [(x.names, x.offsets, x.joins, x.faces, x.ports) for x in (self, other)]
        # A port's number and an impedance can be equal as numbers; their text is not.
        return shapes[0] == shapes[1] and repr(shapes[0][3:]) == repr(shapes[1][3:])

    def add(self, name: str, part: Any, within: tuple[Wiring, ...]) -> list[Terminal]:
        wiring = inner_wiring(part)
        if wiring is None:
            first, count = self.offsets[-1], part.nports
            self.index[name] = len(self.names)
            self.names.append(name)
            self.leaves.append(part)
            self.offsets.append(first + count)
            self.entries += count * count
            terminals = [Terminal((port,), port) for port in range(first, first + count)]
        else:
            if not isinstance(part, Block):
                self.revisions.append((wiring, wiring.revision))
            terminals = self.open(wiring, name + "/", within)
        self.groups[name] = terminals
        return terminals

    def open(self, wiring: Wiring, prefix: str, within: tuple[Wiring, ...]) -> list[Terminal]:
        if len(within) > _DEEPEST:
            raise SfgError(f"circuits can be nested {_DEEPEST} deep; add the parts side by side")
        within = (*within, wiring)
        of = {name: self.add(prefix + name, part, within) for name, part in wiring.parts.items()}
        if sum(map(len, of.values())) != len(wiring.used):
            wiring.require_wired(prefix)

        def members(ports: tuple[Port, ...]) -> tuple[int, ...]:
            return tuple([port for name, k in ports for port in of[name][k - 1].members])

        self.joins += map(members, wiring.joins)
        for (name, k), termination in wiring.ends.items():
            self.faces[len(self.leaves)] = of[name][k - 1].reference
            (load,) = self.add(prefix + port_name((name, k)), termination, within)
            self.joins.append(of[name][k - 1].members + load.members)
        return [
            Terminal(
                members(ports), of[ports[0][0]][ports[0][1] - 1].reference if z0 is None else z0
            )
            for ports, z0 in wiring.ports
        ]


def flatten(wiring: Wiring) -> Layout:
    if not wiring.parts:
        raise SfgError("the circuit is empty; add a block")
    layout = Layout()
    layout.ports = layout.open(wiring, "", ())
    return layout
