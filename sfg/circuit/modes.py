"""The modes of a part's ports. Those of a circuit are traced to the parts that it exposes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sfg.basics.errors import warn
from sfg.circuit.arguments import is_from_library
from sfg.circuit.composite import Composite, inner_circuit
from sfg.circuit.layout import DEEPEST, Layout, Leaf
from sfg.circuit.netlist import Netlist, Part, Port
from sfg.circuit.pairing import ModeConverter
from sfg.circuit.termination import Termination
from sfg.network import Network, mixed_mode
from sfg.network.labels import are_unlike, logical_modes, ports_text

# A port of an ordinary block that is wired to a mode may carry that mode, or anything else.
_UNKNOWN = "?"


def modes_of(part: Part | Termination) -> tuple[str, ...]:
    """Each port's mode, as `Network.modes` has them; or none, unless every one is known."""
    if isinstance(part, Network):
        return part.modes
    modes = _Tracer().modes(part)
    return modes if all(modes) and _UNKNOWN not in modes else ()


def exposes_a_mode(layout: Layout, leaves: Sequence[Leaf]) -> bool:
    """A quick test, which spares an ordinary circuit `modes_of` in every solve."""
    for k in layout.exposed_leaves:
        leaf = leaves[k]
        if type(leaf) is ModeConverter or (isinstance(leaf, Network) and leaf.modes):
            return True
    return False


def warn_of_moved_modes(name: str, old: Part, new: Part) -> None:
    """Wires stay with the ports' numbers, so a part with other modes would cross them."""
    if not isinstance(old, Network) and not isinstance(new, Network):
        return  # this spares each change of a value the tracing
    before, after = modes_of(old), modes_of(new)
    if not are_unlike(before, after):
        return
    if before and after:
        remedy = "reorder it with select"
    elif new.nports > 2:
        remedy = "convert it with mixed_mode" if before else "convert it with single_ended"
    else:
        return  # an ordinary two-port may stand for any mode
    warn(
        f"the ports of {name!r} are {ports_text(before)}, and those of its replacement are "
        f"{ports_text(after)}; wires stay with the numbers, so {remedy}"
    )


class _Exposed(NamedTuple):
    """An external port: the part that it belongs to, and the mode that it has there.

    An ordinary port is single-ended, and its part is "".
    """

    part: str
    mode: str


class _Tracer:
    """A part that is used many times is traced once."""

    def __init__(self) -> None:
        self._known: dict[Netlist, tuple[str, ...]] = {}

    def modes(self, part: Part | Termination, depth: int = 0) -> tuple[str, ...]:
        """Empty for an ordinary part. The lines of a `ModeConverter` have the mode ""."""
        if type(part) is ModeConverter or isinstance(part, Network):
            return part.modes
        if (isinstance(part, Composite) and is_from_library(part)) or depth > DEEPEST:
            return ()
        circuit = inner_circuit(part)
        if circuit is None:
            return ()
        netlist = circuit.netlist
        if netlist not in self._known:
            inner = {name: self.modes(x, depth + 1) for name, x in netlist.blocks.items()}
            self._known[netlist] = _of_circuit(netlist, inner) if any(inner.values()) else ()
        return self._known[netlist]


def _of_circuit(netlist: Netlist, inner: dict[str, tuple[str, ...]]) -> tuple[str, ...]:
    """``inner`` has the modes of each of its parts."""

    def mode_at(port: Port) -> str:
        return inner[port.block][port.number - 1] if inner[port.block] else ""

    def letters_at(ports: Iterable[Port]) -> set[str]:
        return {mode_at(port)[:1] or "S" for port in ports}

    unknown = (_UNKNOWN,) * len(netlist.ports)
    # A one-port only ends the mode that it is wired to.
    joints = (
        letters_at(port for port in ports if netlist.blocks[port.block].nports > 1)
        for ports in netlist.connections
    )
    may_pass_a_mode_on = any("S" in letters and len(letters) > 1 for letters in joints)
    exposed = []
    for number, external in enumerate(netlist.ports, start=1):
        first = external.members[0]
        mode, is_blend = mode_at(first), len(letters_at(external.members)) > 1
        if is_blend or mode == _UNKNOWN or (not mode and may_pass_a_mode_on):
            return unknown
        exposed.append(_Exposed(first.block, mode) if mode else _Exposed("", f"S{number}"))
    modes = tuple(mode for _, mode in exposed)
    parts = {part for part, _ in exposed}
    if len(parts) == 1 and all(parts):
        return modes
    if all(mode.startswith("S") for mode in modes):
        return ()
    return modes if _agree(modes) else _renumbered(exposed)


def _agree(modes: tuple[str, ...]) -> bool:
    """Whether modes from several parts use each line once, and count up from the first port."""
    groups = {lines for _, lines in map(mixed_mode.parse, modes)}
    every_line = [line for lines in groups for line in lines]
    if len(set(modes)) < len(modes) or len(set(every_line)) < len(every_line):
        return False
    as_they_appear = list(dict.fromkeys(mode.port for mode in logical_modes(modes)))
    return as_they_appear == sorted(as_they_appear)


def _renumbered(exposed: list[_Exposed]) -> tuple[str, ...]:
    """The modes with the circuit's own port numbers for their lines.

    A pair that shows only one mode takes a number past the last port for its other line.
    """
    places: dict[tuple[str, str], list[int]] = {}
    for number, (part, mode) in enumerate(exposed, start=1):
        places.setdefault((part, mode[1:]), []).append(number)
    modes = [""] * len(exposed)
    spare = len(exposed)
    for numbers in places.values():
        lines = numbers
        if len(numbers) == 1 and not exposed[numbers[0] - 1].mode.startswith("S"):
            spare += 1
            lines = [*numbers, spare]
        for number in numbers:
            modes[number - 1] = exposed[number - 1].mode[0] + ",".join(map(str, lines))
    return tuple(modes)
