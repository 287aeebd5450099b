"""Circuits made from blocks, so that an analysis can take a block, a network or a circuit alike."""

from typing import Any

from sfg.basics.errors import SfgError
from sfg.basics.kinds import Frequencies
from sfg.circuit.circuit import Circuit, as_part, opened
from sfg.circuit.sweep import Sweep
from sfg.circuit.wiring import inner_wiring
from sfg.network import Network


def cascade(*blocks: Any) -> Circuit:
    """Two-ports in a chain, port 2 of each to port 1 of the next. The last may be a one-port.

    The blocks are named "block1", "block2" and so on.
    """
    if not blocks:
        raise SfgError("cascade needs at least one block")
    if len(blocks) == 1 and isinstance(blocks[0], list | tuple):
        raise SfgError("cascade takes its blocks one by one; for a list, write cascade(*blocks)")
    chain = Circuit()
    for k, block in enumerate(blocks, start=1):
        chain.add(name := f"block{k}", block)
        count = chain.blocks[name].nports
        if count != 2 and (count, k) != (1, len(blocks)):
            raise SfgError(
                f"block {k} of the cascade has {count} ports, not 2; wire it in a Circuit"
            )
        if k > 1:
            chain.connect(f"block{k - 1}.2", f"{name}.1")
    chain.expose("block1.1")
    if count == 2:
        chain.expose(f"{name}.2")
    return chain


def as_circuit(block: Any) -> Circuit:
    """A circuit as it is; anything else as a circuit of that one block."""
    part = as_part(block)
    if isinstance(part, Circuit):
        return part
    if inner_wiring(part) is not None:
        return opened(part, "block")
    name = part.name if isinstance(part, Network) else type(part).__name__.lower()
    circuit = Circuit(name=name)
    circuit.add(name := name.replace(".", "_").replace("/", "_") or "network", part)
    for port in range(1, part.nports + 1):
        circuit.expose(f"{name}.{port}")
    return circuit


def as_network(block: Any, f: Frequencies | None = None) -> Network:
    """The S-parameters of anything that serves as a block."""
    part = as_part(block)
    if isinstance(part, Network):
        return part if f is None else part.at(f)
    return as_circuit(part).solve(f)


def sweep_of(block: Any, f: Frequencies | None) -> Sweep:
    """Anything that serves as a block, evaluated and ready for the engine."""
    circuit = as_circuit(block)
    sweep = circuit._sweep(circuit._frequencies(f))
    sweep.require_numbers()
    return sweep
