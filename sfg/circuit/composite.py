"""`Composite`: a block that is a circuit of simpler ones."""

from __future__ import annotations

from abc import abstractmethod
from functools import cached_property
from typing import TYPE_CHECKING, cast

import numpy as np

from sfg.basics.arrays import Array, Reals
from sfg.basics.errors import SfgError, warn
from sfg.basics.frequencies import frequencies
from sfg.basics.kinds import Frequencies
from sfg.basics.records import state
from sfg.basics.symbols import is_symbolic
from sfg.circuit.arguments import is_from_library, is_frozen
from sfg.circuit.block import SYSTEM_IMPEDANCE, Block, References, Scattering, replaces_method
from sfg.circuit.block_noise import SampledBlock, Watch, defines_noise
from sfg.circuit.one_use import current_use
from sfg.circuit.roles import roles_of
from sfg.circuit.sampling import Reference, port_references, sample
from sfg.circuit.termination import Termination
from sfg.network import Network
from sfg.network.building import derive
from sfg.network.memory import has_origin
from sfg.network.noise.emission import NEARLY_PASSIVE, driven_gain
from sfg.network.noise.history import with_origin
from sfg.network.sampling import in_power_waves

if TYPE_CHECKING:
    from sfg.circuit.circuit import Circuit
    from sfg.circuit.netlist import Netlist, Part


class Composite(Block):
    """The base of a block that is a circuit of others. A subclass defines `circuit`.

    In a circuit its parts are opened out, with names like "divider/resistor". Noise, inner
    waves, loops and stability then see each of them. ``nports`` and the references are those of
    its circuit.

    Notes
    -----
    With `reference_impedances` of its own, it is renormalised to those. A subclass that defines
    `scattering` or `noise_correlation` stays whole, since its parts would not give its answer.
    If one of them may be active, `loop_stability` then gives no verdict, and `noise` warns unless
    the block has a `noise_correlation`.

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

    def __init_subclass__(cls, **options: object) -> None:
        super().__init_subclass__(**options)
        for method in ("scattering", "noise_correlation"):
            owner = next(base for base in cls.__mro__ if method in vars(base))
            if replaces_method(cls, owner, "circuit"):
                warn(
                    f"{cls.__name__} has a new circuit(), but inherits {method} from "
                    f"{owner.__name__}, which may describe the old one; define {method} anew"
                )

    @abstractmethod
    def circuit(self) -> Circuit:
        """Build the circuit that the block is made of.

        It is called anew for every solve or analysis, unless the class says ``is_repeatable``.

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

    @cached_property
    def nports(self) -> int:
        return _built(self).circuit.nports

    @property
    def draws_power(self) -> bool:
        return may_be_active(_built(self).circuit)

    def scattering(self, f: Reals) -> Scattering:
        # A copy is solved, so that the block keeps no samples.
        return _opened(self).with_values({}).solve(f).s

    def reference_impedances(self) -> References:
        circuit = _built(self).circuit
        return [reference_of(circuit, number) for number in range(1, circuit.nports + 1)]

    def at(self, f: Frequencies) -> Network:
        circuit = inner_circuit(self)
        if circuit is not None:
            return derive(circuit.with_values({}).solve(f), port_names=roles_of(self))
        network, hidden = super().at(f), _built(self).circuit
        if not (may_be_active(hidden) or _holds_solved_data(hidden)):
            return network
        # The network keeps its block, so that `loop_stability` can look for an oscillator in it.
        return with_origin(network, SampledBlock(self, network.f, Watch(self, network.f)), held=0)


def inner_circuit(part: Part | Termination) -> Circuit | None:
    """The circuit that a part opens out into, which must not be changed; None for a leaf."""
    if not isinstance(part, Composite):
        return None if isinstance(part, (Block, Network, Termination)) else part
    stays_whole = _defines(part, "scattering") or _defines(part, "noise_correlation")
    return None if stays_whole else _opened(part)


def hidden_circuit(leaf: Part | Termination) -> Circuit | None:
    """The circuit inside a composite that stays whole, which must not be changed."""
    return _built(leaf).circuit if isinstance(leaf, Composite) else None


def may_be_active(part: Part | Termination) -> bool:
    """Whether a part, or one inside it, may have gain or other noise than that of its loss."""
    if isinstance(part, Network):
        return _has_gain(in_power_waves(part).s) or part.noise is not None
    if isinstance(part, Termination):
        reflection = part.reflection(SYSTEM_IMPEDANCE)
        return not is_symbolic(reflection) and _has_gain(np.reshape(reflection, (-1, 1, 1)))
    if not isinstance(part, Block):
        inside = [*part.blocks.values(), *part.netlist.terminations.values()]
        return any(map(may_be_active, inside))
    if part.draws_power or defines_noise(part):
        return True
    if inner_circuit(part) is not None or part.holds_symbols:
        return False
    if part.is_flat:
        return _has_gain(sample(part, frequencies(0), type(part).__name__).s[0])
    # The library's other models are passive. Of anyone's code or data, nothing is known.
    return not (is_from_library(part) and part.is_repeatable)


def _holds_solved_data(part: Part) -> bool:
    if isinstance(part, Network):
        return has_origin(part)
    if isinstance(part, Composite):
        return _holds_solved_data(_built(part).circuit)
    return not isinstance(part, Block) and any(map(_holds_solved_data, part.blocks.values()))


def _has_gain(s: Array) -> bool:
    return bool(driven_gain(s).max() >= NEARLY_PASSIVE)


@state
class _Built:
    """A block's circuit, the use that it was built for, and a copy with the block's references."""

    circuit: Circuit
    use: object
    renormalised: Circuit | None = None


def _built(block: Composite) -> _Built:
    """The circuit is kept with its block, so that its parts stay the same and can be cached."""
    built: _Built | None = vars(block).get("_built")
    if built is None or not _still_holds(built, block):
        circuit = block.circuit()
        if not hasattr(circuit, "netlist"):
            raise SfgError(
                f"{type(block).__name__}.circuit() must return a Circuit, not {circuit!r:.60}"
            )
        built = vars(block)["_built"] = _Built(circuit, current_use())
    return built


def _still_holds(built: _Built, block: Composite) -> bool:
    if block.is_repeatable or is_from_library(block):
        return True
    return is_frozen(block) and built.use is not None and built.use is current_use()


def _opened(block: Composite) -> Circuit:
    built = _built(block)
    if built.circuit.nports != block.nports:
        raise SfgError(
            f"{type(block).__name__} has nports = {block.nports}, and its circuit exposes "
            f"{built.circuit.nports}; the two must agree, and cannot change"
        )
    if not _defines(block, "reference_impedances"):
        return built.circuit
    netlist = built.circuit.netlist
    if built.renormalised is None or not _is_copy_of(built.renormalised.netlist, netlist):
        built.renormalised = _renormalised(netlist, port_references(block))
    return built.renormalised


def _defines(block: Composite, method: str) -> bool:
    return getattr(type(block), method) is not getattr(Composite, method)


def _is_copy_of(copy: Netlist, original: Netlist) -> bool:
    """A circuit that is wholly wired can change only by having a block replaced."""
    return all(copy.blocks.get(name) is part for name, part in original.blocks.items())


def _renormalised(netlist: Netlist, references: list[Reference]) -> Circuit:
    from sfg.circuit.circuit import Circuit  # which is built on this module

    copy = Circuit()
    for name, part in netlist.blocks.items():
        copy.add(name, part)
    for ports in netlist.connections:
        copy.connect(*map(str, ports))
    for port, load in netlist.terminations.items():
        copy.terminate(str(port), z=load.z, gamma=load.gamma)
    for external, z0 in zip(netlist.ports, references, strict=True):
        copy.expose(*map(str, external.members), z0=cast("complex", z0))
    return copy


def reference_of(part: Part, number: int) -> complex:
    """The reference of one port, followed inward to the block that sets it."""
    if isinstance(part, Block):
        return _one_value(np.ravel(port_references(part)[number - 1]))
    if isinstance(part, Network):
        return _one_value(in_power_waves(part).z0[:, number - 1])
    external = part.netlist.ports[number - 1]
    if external.z0 is not None:
        return external.z0
    first = external.members[0]
    return reference_of(part.blocks[first.block], first.number)


def _one_value(z0: Array) -> complex:
    if (z0 != z0[0]).any():
        raise SfgError("a reference varies with frequency; give expose() a z0")
    return complex(z0[0])
