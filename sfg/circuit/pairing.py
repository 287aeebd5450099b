"""Turning pairs of a circuit's external ports into their differential and common modes."""

from __future__ import annotations

import functools
from dataclasses import dataclass, field

import numpy as np

from sfg.basics.arrays import Array, Reals, frozen
from sfg.basics.errors import listing, warn
from sfg.circuit.block import Block, References, Scattering
from sfg.circuit.netlist import ExternalPort, Port
from sfg.circuit.wiring import Wiring
from sfg.network import mixed_mode
from sfg.network.labels import names_a_mode

_ROUNDING = 1e-15
_ONE_PAIR = ("D1,2", "C1,2")


@dataclass(frozen=True)
class ModeConverter(Block):
    """Ideal transformers between two lines and their modes::

        1 plus  ---+--------+--- 3 differential   V = V₊ − V₋
        2 minus ---+--------+--- 4 common         V = (V₊ + V₋)/2

    ``lines`` has the numbers that the two had as external ports, and ``line_z0`` their references.
    """

    lines: tuple[int, int]
    line_z0: tuple[complex, complex] = field(repr=False)

    nports = 4
    port_roles = ("plus", "minus", "differential", "common")
    is_flat = True
    takes_arrays = True

    @property
    def modes(self) -> tuple[str, ...]:
        """That of each port. The lines have none."""
        plus, minus = self.lines
        return "", "", f"D{plus},{minus}", f"C{plus},{minus}"

    def reference_impedances(self) -> References:
        return list(_references(self.line_z0).tolist())

    def scattering(self, f: Reals) -> Scattering:
        return _matrix(self.line_z0)

    def loss_matrix(self, f: Reals) -> Scattering:
        return np.zeros((4, 4))


def add_converter(wiring: Wiring, converter: ModeConverter) -> None:
    """Wire it to the external ports that are its lines, and expose its modes in their places."""
    name = "pair {},{}".format(*converter.lines)
    while name in wiring.parts:
        name += "'"
    wiring.add(name, converter, ())
    for number, line in enumerate(converter.lines, start=1):
        port = f"{name}.{number}"
        if line in wiring.nodes:
            wiring.place((port,), [wiring.nodes.pop(line)])
        else:
            members = wiring.ports[line - 1].members
            wiring.joins.append(members + wiring.take((port,), "connected"))
            wiring.used |= dict.fromkeys(members, "connected")
    for number, place in enumerate(sorted(converter.lines), start=3):
        wiring.ports[place - 1] = ExternalPort((Port(name, number),), None)
        wiring.used[Port(name, number)] = "exposed"


def limits_of_modes(limits: object) -> list[str]:
    """Those that name a mixed-mode entry. Any other would no longer mean what it did."""
    given = [limits] if isinstance(limits, str) else limits
    if not isinstance(given, list | tuple):  # a program may keep other data by that name
        return []
    kept = [limit for limit in given if isinstance(limit, str) and names_a_mode(limit)]
    dropped = [repr(getattr(limit, "__name__", limit)) for limit in given if limit not in kept]
    if dropped:
        warn(
            f"the limits on the single-ended ports are left out in mixed mode: {listing(dropped)}; "
            "name a mode, as in 'Sdd21 above -3 dB'"
        )
    return kept


def _references(line_z0: tuple[complex, complex]) -> Array:
    """A line's port takes the conjugate, so that its waves are those of the port that it meets."""
    lines = np.array(line_z0, dtype=complex)
    return np.concatenate([lines.conj(), mixed_mode.modal_references(_ONE_PAIR, lines)])


@functools.lru_cache(maxsize=64)
def _matrix(line_z0: tuple[complex, complex]) -> Array:
    """From four states that the transformers allow: a voltage or a current on either line."""
    voltage, current = mixed_mode.transforms(_ONE_PAIR)
    none = np.zeros((4, 2))
    v = np.hstack([np.vstack([np.eye(2), voltage]), none])
    i = np.hstack([none, np.vstack([-np.eye(2), current])]) / abs(line_z0[0])
    z0 = _references(line_z0)[:, None]
    entering = (v + z0 * i) / np.sqrt(z0.real)
    leaving = (v - z0.conj() * i) / np.sqrt(z0.real)
    s = np.linalg.solve(entering.T, leaving.T).T
    return frozen(np.where(abs(s) < _ROUNDING, 0, s))
