"""`Composite`: a block that is a circuit of simpler ones."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from sfg.basics.arrays import Reals
from sfg.basics.errors import SfgError
from sfg.basics.kinds import Frequencies
from sfg.circuit.block import Block, References, Scattering
from sfg.circuit.roles import roles_of
from sfg.circuit.sampling import port_references
from sfg.circuit.termination import Termination
from sfg.network import Network
from sfg.network.building import derive
from sfg.network.noise.emission import NEARLY_PASSIVE, driven_gain
from sfg.network.sampling import in_power_waves

if TYPE_CHECKING:
    from sfg.circuit.circuit import Circuit
    from sfg.circuit.netlist import Part

# A subclass that defines one of these is no longer just its circuit.
_OWN_ANSWERS = ("scattering", "reference_impedances", "noise_correlation", "loss_matrix")


class Composite(Block):
    """The base of a block that is a circuit of others. A subclass defines `circuit`.

    In a circuit its parts are opened out, with names like "divider/resistor". Noise, inner
    waves, loops and stability then see each of them. ``nports`` and the references are those of
    its circuit.

    Notes
    -----
    A subclass that also defines `scattering`, `reference_impedances`, `noise_correlation` or
    `loss_matrix` stays whole, since its parts would not give its answer. Their noise is then not
    known, so `noise` warns if one is active and the block has no `noise_correlation`.

    Examples
    --------
    >>> from dataclasses import dataclass
    >>> import sfg
    >>> @dataclass(frozen=True)
    ... class LowPass(sfg.Composite):
    ...     capacitance: sfg.units.Farads
    ...     def circuit(self):
    ...         shunt = sfg.blocks.Capacitor(self.capacitance, shunt=True)
    ...         return sfg.cascade(shunt, sfg.blocks.Inductor("8 nH"), shunt)
    >>> sfg.insertion_loss_db(LowPass("3.3p"), "3 GHz").round(1)
    array([22.3])
    """

    def circuit(self) -> Circuit:
        """Build the circuit that the block is made of. It must depend on the fields alone.

        Returns
        -------
        Circuit
            A new one, whose external ports are the block's.

        Examples
        --------
        >>> import sfg
        >>> list(sfg.blocks.BranchLineCoupler("10 GHz").circuit().blocks)
        ['arm12', 'arm23', 'arm34', 'arm41']
        """
        raise SfgError(f"{type(self).__name__} needs a method circuit()")

    @property
    def nports(self) -> int:
        return _kept_circuit(self).nports

    @property
    def draws_power(self) -> bool:
        return _may_add_noise(_kept_circuit(self))

    def scattering(self, f: Reals) -> Scattering:
        solved = _kept_circuit(self).with_values({}).solve(f)
        if _defines(self, "reference_impedances"):
            return solved.renormalize(np.array(port_references(self))).s
        return solved.s

    def reference_impedances(self) -> References:
        circuit = _kept_circuit(self)
        return [_reference(circuit, number) for number in range(1, circuit.nports + 1)]

    def at(self, f: Frequencies) -> Network:
        circuit = inner_circuit(self)
        if circuit is None:
            return super().at(f)
        # A copy is solved, so that the block keeps no samples.
        return derive(circuit.with_values({}).solve(f), port_names=roles_of(self))


def inner_circuit(part: Part | Termination) -> Circuit | None:
    """The circuit that a part opens out into, which must not be changed; None for a leaf."""
    if isinstance(part, Composite):
        return None if _defines(part, *_OWN_ANSWERS) else _checked_circuit(part)
    return None if isinstance(part, (Block, Network, Termination)) else part


def _defines(block: Composite, *methods: str) -> bool:
    kind = type(block)
    return any(getattr(kind, name) is not getattr(Composite, name) for name in methods)


def _may_add_noise(part: Part) -> bool:
    """Whether a part, or one inside it, may have other noise than that of its loss."""
    if isinstance(part, Block):
        return part.draws_power or type(part).noise_correlation is not Block.noise_correlation
    if isinstance(part, Network):
        has_gain = driven_gain(in_power_waves(part).s).max() >= NEARLY_PASSIVE
        return bool(has_gain) or part.noise is not None
    return any(map(_may_add_noise, part.blocks.values()))


def _checked_circuit(block: Composite) -> Circuit:
    circuit = _kept_circuit(block)
    if circuit.nports != block.nports:
        raise SfgError(
            f"{type(block).__name__} has nports = {block.nports}, and its circuit exposes "
            f"{circuit.nports}; make them agree"
        )
    return circuit


def _kept_circuit(block: Composite) -> Circuit:
    """The circuit is built once, so that its parts stay the same objects and can be cached."""
    kept: dict[str, Circuit] = vars(block)
    if "_kept_circuit" not in kept:
        circuit = block.circuit()
        if not hasattr(circuit, "netlist"):
            raise SfgError(
                f"{type(block).__name__}.circuit() must return a Circuit, not {circuit!r:.60}"
            )
        kept["_kept_circuit"] = circuit
    return kept["_kept_circuit"]


def _reference(part: Part, number: int) -> complex:
    """The reference of one port, followed inward to the block that sets it."""
    if isinstance(part, Block):
        return complex(port_references(part)[number - 1])
    if isinstance(part, Network):
        z0 = in_power_waves(part).z0[:, number - 1]
        if (z0 != z0[0]).any():
            raise SfgError("a reference varies with frequency; give expose() a z0")
        return complex(z0[0])
    external = part.netlist.ports[number - 1]
    if external.z0 is not None:
        return external.z0
    first = external.members[0]
    return _reference(part.blocks[first.block], first.number)
