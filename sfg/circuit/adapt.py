"""Circuits made from blocks, so that an analysis can take a block, a network or a circuit alike."""

from __future__ import annotations

from sfg.basics.errors import SfgError
from sfg.basics.kinds import Frequencies
from sfg.circuit.band import measured_data
from sfg.circuit.circuit import BlockLike, Circuit, as_part
from sfg.circuit.composite import inner_circuit
from sfg.circuit.evaluation import engine_view
from sfg.circuit.layout import flatten
from sfg.circuit.sweep import Sweep
from sfg.network import Network


def cascade(*blocks: BlockLike) -> Circuit:
    """Two-ports in a chain, with port 2 of each connected to port 1 of the next.

    Parameters
    ----------
    *blocks : Block, Network, Circuit or skrf.Network
        From the input on. The last may be a one-port.

    Returns
    -------
    Circuit
        Its blocks are named "block1", "block2" and so on.

    Examples
    --------
    >>> import sfg
    >>> chain = sfg.cascade(sfg.blocks.Attenuator(3), sfg.blocks.Load(z="open"))
    >>> sfg.return_loss_db(chain).round(9)
    array([6.])
    """
    if not blocks:
        raise SfgError("cascade needs at least one block")
    if len(blocks) == 1 and isinstance(blocks[0], list | tuple):
        raise SfgError("cascade takes its blocks one by one; for a list, write cascade(*blocks)")
    chain = Circuit()
    for k, block in enumerate(blocks, start=1):
        name = f"block{k}"
        chain.add(name, block)
        count = chain.blocks[name].nports
        is_final_load = count == 1 and k == len(blocks)
        if count != 2 and not is_final_load:
            raise SfgError(
                f"block {k} of the cascade has {count} ports, not 2; wire it in a Circuit"
            )
        if k > 1:
            chain.connect(f"block{k - 1}.2", f"{name}.1")
    chain.expose("block1.1")
    if count == 2:
        chain.expose(f"{name}.2")
    return chain


def as_circuit(block: BlockLike) -> Circuit:
    """A circuit as it is; anything else as a circuit of that one block."""
    part = as_part(block)
    if isinstance(part, Circuit):
        return part
    inner = inner_circuit(part)
    if inner is not None:
        return inner.with_values({})
    title = part.name if isinstance(part, Network) else type(part).__name__.lower()
    name = title.replace(".", "_").replace("/", "_") or "network"
    circuit = Circuit(name=title)
    circuit.add(name, part)
    for port in range(1, part.nports + 1):
        circuit.expose(f"{name}.{port}")
    return circuit


def as_network(block: BlockLike, f: Frequencies | None = None) -> Network:
    """The S-parameters of anything that serves as a block."""
    part = as_part(block)
    if isinstance(part, Network):
        return part if f is None else part.at(f)
    return as_circuit(part).solve(f)


def sweep_of(block: BlockLike, f: Frequencies | None) -> Sweep:
    """Anything that serves as a block, evaluated and ready for the engine."""
    return engine_view(as_circuit(block).evaluate(f))


def snapshot(circuit: Circuit) -> Circuit:
    """A copy that no later change to the circuit, or to a circuit inside it, can reach."""
    copies: dict[int, Circuit] = {}

    def copied(original: Circuit) -> Circuit:
        if id(original) not in copies:
            parts = original.blocks.items()
            inner = {name: copied(part) for name, part in parts if isinstance(part, Circuit)}
            copies[id(original)] = original.with_values(inner)
        return copies[id(original)]

    return copied(circuit)


def has_measured_data(circuit: Circuit) -> bool:
    layout = flatten(circuit.netlist)
    return bool(measured_data(layout, layout.leaves))
