"""Circuits made from blocks, so that an analysis can take a block, a network or a circuit alike."""

from __future__ import annotations

from collections.abc import Sequence, Sized

from sfg.basics.errors import SfgError
from sfg.basics.kinds import Frequencies
from sfg.circuit.arguments import is_from_library
from sfg.circuit.band import measured_data
from sfg.circuit.circuit import BlockLike, Circuit, as_part, flat_view
from sfg.circuit.composite import inner_circuit
from sfg.circuit.evaluation import engine_view
from sfg.circuit.held import variable_arguments
from sfg.circuit.layout import Opens
from sfg.circuit.levels import has_whole_parts, level_sweep
from sfg.circuit.netlist import Part
from sfg.circuit.sweep import Sweep
from sfg.circuit.uses import uses_in
from sfg.network import Network


def cascade(*blocks: BlockLike, names: Sequence[str] | None = None) -> Circuit:
    """Two-ports in a chain, with port 2 of each connected to port 1 of the next.

    Parameters
    ----------
    *blocks : Block, Network, Circuit or skrf.Network
        From the input on. The last may be a one-port.
    names : sequence of str, optional
        One for each block. By default they are "block1", "block2" and so on.

    Returns
    -------
    Circuit

    Examples
    --------
    >>> import sfg
    >>> chain = sfg.cascade(sfg.blocks.Attenuator(3), sfg.blocks.Load(z="open"))
    >>> sfg.return_loss_db(chain).round(9)
    array([6.])
    >>> list(sfg.cascade(sfg.blocks.Attenuator(3), chain, names=["pad", "load"]).blocks)
    ['pad', 'load']
    """
    if not blocks:
        raise SfgError("cascade needs at least one block")
    if len(blocks) == 1 and isinstance(blocks[0], list | tuple):
        raise SfgError("cascade takes its blocks one by one; for a list, write cascade(*blocks)")
    if names is None:
        names = [f"block{k}" for k in range(1, len(blocks) + 1)]
    if isinstance(names, str | set) or not isinstance(names, Sized) or len(names) != len(blocks):
        raise SfgError(f"names must list {len(blocks)} names, one for each block in order")
    names = list(names)
    chain = Circuit()
    for k, (name, block) in enumerate(zip(names, blocks, strict=True), start=1):
        chain.add(name, block)
        count = chain.blocks[name].nports
        is_final_load = count == 1 and k == len(blocks)
        if count != 2 and not is_final_load:
            raise SfgError(
                f"block {k} of the cascade has {count} ports, not 2; wire it in a Circuit"
            )
        if k > 1:
            chain.connect(f"{names[k - 2]}.2", f"{name}.1")
    chain.expose(f"{names[0]}.1")
    if count == 2:
        chain.expose(f"{name}.2")
    return chain


def as_circuit(block: BlockLike) -> Circuit:
    """A circuit as it is; anything else as a circuit of that one block."""
    part = as_part(block)
    if isinstance(part, Circuit):
        return part
    # Opened out, a composite would lose the variables in its arguments.
    if inner_circuit(part) is not None and not variable_arguments(part):
        return opened_out(part)
    title = part.name if isinstance(part, Network) else type(part).__name__.lower()
    name = title.replace(".", "_").replace("/", "_") or "network"
    circuit = Circuit(name=title)
    circuit.add(name, part)
    for port in range(1, part.nports + 1):
        circuit.expose(f"{name}.{port}")
    return circuit


def opened_out(part: Part) -> Circuit:
    """A circuit as it is, or a copy of the one that a composite is made of."""
    inner = inner_circuit(part)
    assert inner is not None
    if inner is part:
        return inner
    copy = inner.with_values({})
    if not is_from_library(part) and any(uses_in(copy)):
        copy.is_one_part = True
    return copy


def as_network(block: BlockLike, f: Frequencies | None = None) -> Network:
    """The S-parameters of anything that serves as a block."""
    part = as_part(block)
    if isinstance(part, Network):
        return part if f is None else part.at(f)
    return as_circuit(part).solve(f)


def sweep_of(block: BlockLike, f: Frequencies | None) -> Sweep:
    """Anything that serves as a block, evaluated and ready for the engine."""
    return engine_view(as_circuit(block).evaluate(f))


def sweep_at_level(circuit: Circuit, f: Frequencies | None, opens: Opens) -> Sweep:
    """A circuit evaluated with only some parts opened; see `sfg.circuit.levels`."""
    if not has_whole_parts(circuit.netlist, opens):
        return sweep_of(circuit, f)
    sweep = level_sweep(circuit.netlist, circuit.frequencies(f), opens)
    sweep.require_numbers()
    return sweep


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
    return bool(measured_data(*flat_view(circuit)))
