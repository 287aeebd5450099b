"""A short way to write the circuit of a composite block."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from sfg.basics.kinds import RealField
from sfg.circuit import Block, Circuit


def assemble(
    parts: Mapping[str, Block],
    *,
    joins: Sequence[str] = (),
    ports: Sequence[str],
    z0: RealField | None = None,
) -> Circuit:
    """A circuit from its parts; each join and external port lists its members, as "a.2 b.1"."""
    circuit = Circuit()
    for name, part in parts.items():
        circuit.add(name, part)
    for join in joins:
        circuit.connect(*join.split())
    for port in ports:
        circuit.expose(*port.split(), z0=z0)
    return circuit
