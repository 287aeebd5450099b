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
from sfg.circuit.netlist import Part, Port
from sfg.circuit.sweep import Sweep
from sfg.circuit.uses import uses_in
from sfg.network import Network
from sfg.network.arguments import Ports


def cascade(
    *blocks: BlockLike,
    names: Sequence[str] | None = None,
    inputs: Ports | None = None,
    outputs: Ports | None = None,
) -> Circuit:
    """Blocks in a chain, with the outputs of each connected to the inputs of the next.

    Parameters
    ----------
    *blocks : Block, Network, Circuit or skrf.Network
        From the input on: two-ports, or 2N-ports. The last may be a load with half as many ports,
        whose k-th port ends the k-th line.
    names : sequence of str, optional
        One for each block. By default they are "block1", "block2" and so on.
    inputs, outputs : sequence of int or str, optional
        The ports by number, name or mode, such as "d1": ``inputs[k]`` runs to ``outputs[k]`` in
        each block. Two-ports need neither, and run from port 1 to port 2.

    Returns
    -------
    Circuit
        Numbered as the first block is: its ``inputs`` are that block's, and its ``outputs`` the
        last one's. With a load, its k-th port is ``inputs[k]``.

    Raises
    ------
    SfgError
        If a block has more than two ports and no order is given. The message suggests one.

    Warns
    -----
    SfgWarning
        If the order does not look like a block's through paths, or ports of unlike modes meet.

    Examples
    --------
    >>> import sfg
    >>> chain = sfg.cascade(sfg.blocks.Attenuator(3), sfg.blocks.Load(z="open"))
    >>> sfg.return_loss_db(chain).round(9)
    array([6.])
    >>> list(sfg.cascade(sfg.blocks.Attenuator(3), chain, names=["pad", "load"]).blocks)
    ['pad', 'load']

    Two halves of a quarter-wave coupler, whose lines run from 1 to 2 and from 4 to 3:

    >>> half = sfg.blocks.CoupledLine(100, 25, degrees=45, f0="1 GHz")
    >>> whole = sfg.cascade(half, half, inputs=(1, 4), outputs=(2, 3))
    >>> abs(whole.solve("1 GHz").s[0, :, 0]).round(9).tolist()
    [0.0, 0.8, 0.0, 0.6]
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
    if inputs is not None or outputs is not None:
        from sfg.circuit.chains import wire_lines

        for name, block in zip(names, blocks, strict=True):
            chain.add(name, block)
        wire_lines(chain, inputs, outputs)
        return chain
    parts = chain.blocks
    leaving = ""  # the mode at the end of the chain so far
    for k, (name, block) in enumerate(zip(names, blocks, strict=True), start=1):
        chain.add(name, block)
        part = parts[name]
        count = part.nports
        is_final_load = count == 1 and k == len(blocks)
        if count != 2 and not is_final_load:
            from sfg.circuit.chains import missing_order

            raise missing_order(chain, name)
        if k > 1:
            chain.connect(f"{names[k - 2]}.2", f"{name}.1")
            if leaving and mode_at(part, 1):
                from sfg.circuit.chains import warn_of_joined_modes

                warn_of_joined_modes(chain, [(Port(names[k - 2], 2), Port(name, 1))], 1)
        if k < len(blocks):
            leaving = mode_at(part, 2)
    chain.expose(f"{names[0]}.1")
    if count == 2:
        chain.expose(f"{name}.2")
    return chain


def mode_at(part: Part, number: int) -> str:
    """The mode of the part that lies behind a port, or ""."""
    while isinstance(part, Circuit):
        netlist = part.netlist
        name, number = netlist.ports[number - 1].members[0]
        part = netlist.blocks[name]
    modes: tuple[str, ...] | None = getattr(part, "modes", None)
    # A block of the user's may mean something else by this name.
    if modes is None or not (isinstance(part, Network) or is_from_library(part)):
        return ""
    return modes[number - 1] if modes else ""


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
