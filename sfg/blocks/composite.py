"""The base of blocks that are circuits of simpler ones."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from sfg.basics.kinds import Frequencies
from sfg.circuit import Circuit
from sfg.circuit.block import Model
from sfg.network import Network


class Composite(Model, ABC):
    """In a circuit its parts are opened out, with names like "divider/resistor"."""

    @abstractmethod
    def circuit(self) -> Circuit:
        """A new circuit of the parts that this block is made of."""

    def at(self, f: Frequencies) -> Network:
        return self.circuit().solve(f)

    def scattering(self, f: Any) -> Any:
        return self.at(f).s

    def _inside(self) -> Circuit:
        return self._parts

    @cached_property
    def _parts(self) -> Circuit:
        return self.circuit()


def assemble(
    parts: Mapping[str, Any], joins: Sequence[str], ports: Sequence[str], z0: Any = None
) -> Circuit:
    """A circuit from its parts; each join and external port lists its members, as "a.2 b.1"."""
    circuit = Circuit()
    for name, part in parts.items():
        circuit.add(name, part)
    for join in joins:
        circuit.connect(*join.split())
    for k, port in enumerate(ports):
        circuit.expose(*port.split(), z0=z0[k] if isinstance(z0, tuple) else z0)
    return circuit
