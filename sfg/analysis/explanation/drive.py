"""Inside a driven circuit: the waves, voltage, current and power at every port."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Annotated

import numpy as np

from sfg.analysis.loads import ByBlock, loads_by_role
from sfg.basics.arrays import Complexes, Reals, power
from sfg.basics.errors import SfgError, suggest
from sfg.basics.kinds import ComplexQuantity, Frequencies, Quantity, RealField
from sfg.basics.quantities import Range
from sfg.basics.symbols import is_symbolic, phasor
from sfg.basics.text import Printable, extremes_text, table, telling_rows, thinning_note
from sfg.basics.units import band, hertz, polar_text, si
from sfg.circuit import BlockLike, Circuit
from sfg.circuit.adapt import as_circuit, snapshot, sweep_of
from sfg.circuit.arguments import Checked
from sfg.circuit.layout import Terminal
from sfg.circuit.paths import part_at
from sfg.circuit.roles import port_number
from sfg.circuit.sweep import Sweep, assemble
from sfg.circuit.termination import Termination, resistive_impedance
from sfg.network import waves
from sfg.network.arguments import port_index
from sfg.units import ComplexOhms, Degrees

_PEAK_OVER_RMS = math.sqrt(2)
_MOST_ROWS = 21
_ROUNDING = 1e-12  # of the power sent: what a lossless block seems to take, and is printed as 0

Watts = Annotated[RealField, Range("W", 0)]
Volts = Annotated[RealField, Range("V", 0)]


@dataclass(frozen=True, kw_only=True)
class Generator(Checked):
    """A sine-wave source for `drive`, given by its available power or its voltage.

    A peak open-circuit voltage V behind an impedance Z has the available power V²/(8·Re Z).

    Parameters
    ----------
    power : float or str, optional
        The available power in watts, or as text such as "10 mW" or "10 dBm".
    voltage : float or str, optional
        The peak open-circuit voltage in volts, instead of ``power``.
    degrees : float or str
        The phase of that voltage.
    z : complex or str, optional
        Its impedance in ohms, with a positive real part. By default it is the reference of the
        port that it drives.

    Examples
    --------
    10 V behind 100 Ω puts a third of itself across 50 Ω:

    >>> import sfg
    >>> generator = sfg.Generator(voltage="10 V", z="100 ohm")
    >>> state = sfg.drive(sfg.blocks.Load(z=50), sources={1: generator})
    >>> state.port(1).voltage.real.round(3)
    array([3.333])
    """

    power: Watts | None = None
    voltage: Volts | None = None
    degrees: Degrees = 0
    z: ComplexOhms | None = None

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            power: Quantity | None = None,
            voltage: Quantity | None = None,
            degrees: Quantity = 0,
            z: ComplexQuantity | None = None,
        ) -> None: ...

    def check_arguments(self) -> None:
        if (self.power is None) == (self.voltage is None):
            raise SfgError("give power= in watts or voltage= in peak volts, and not both")
        if any(map(is_symbolic, (self.power, self.voltage, self.degrees))):
            raise SfgError("it takes numbers, not symbols; for a formula, use sfg.mason")
        if self.z is not None:
            resistive_impedance("z", self.z)


@dataclass(frozen=True, eq=False, repr=False)
class PortState(Printable):
    """What happens at one port of a driven circuit, from `Driven.port`.

    Each attribute has one value for each frequency. The waves are power waves against the port's
    reference; on an external port, the impedance of its generator takes that place.

    Attributes
    ----------
    f : ndarray
        The frequencies in hertz.
    a, b : ndarray of complex
        The waves into and out of the port, in √W: |a|² and |b|² are watts.
    voltage : ndarray of complex
        The peak voltage in volts.
    current : ndarray of complex
        The peak current that flows in, in amperes.
    power : ndarray
        The net power into the port in watts, |a|² − |b|².
    active_reflection : ndarray of complex
        b/a with every generator running. It is an error if no wave enters.

    Examples
    --------
    A 150 Ω load reflects half of the wave, and so takes three quarters of the power:

    >>> import sfg
    >>> port = sfg.drive(sfg.blocks.Load(z=150), sources={1: sfg.Generator(power=1)}).port(1)
    >>> port.active_reflection.real.round(9), port.power.round(9)
    (array([0.5]), array([0.75]))
    >>> abs(port.voltage).round(9), abs(port.current).round(9)
    (array([15.]), array([0.1]))
    """

    f: Reals
    a: Complexes
    b: Complexes
    voltage: Complexes
    current: Complexes

    @property
    def power(self) -> Reals:
        """The net power into the port, in watts."""
        return power(self.a) - power(self.b)

    @property
    def active_reflection(self) -> Complexes:
        """b/a with every generator running."""
        is_undriven = self.a == 0
        if is_undriven.any():
            raise SfgError(f"no wave enters this port at {hertz(self.f[is_undriven][0])}; drive it")
        return self.b / self.a

    def __str__(self) -> str:
        if len(self.f) > 1:
            return self._over_the_sweep()
        return (
            f"at {hertz(self.f[0])}: a {polar_text(self.a[0])} √W, b {polar_text(self.b[0])} √W, "
            f"{polar_text(self.voltage[0])} V, {polar_text(self.current[0])} A, "
            f"{_watts_text(self.power[0])} in"
        )

    def _over_the_sweep(self) -> str:
        phasors = {"a (√W)": self.a, "b (√W)": self.b, "V (V)": self.voltage, "I (A)": self.current}
        watts = self.power
        sizes = {name: abs(values) for name, values in phasors.items()} | {"in (W)": watts}
        shown = telling_rows(sizes, _MOST_ROWS)
        rows = []
        for point in shown:
            cells = [polar_text(values[point]) for values in phasors.values()]
            rows.append([hertz(self.f[point]), *cells, f"{watts[point]:.4g}"])
        note = thinning_note(self.f, sizes, shown, "{:.4g}".format)
        return "\n".join([table(["frequency", *sizes], rows), *note])


@dataclass(frozen=True, eq=False, repr=False)
class Driven(Printable):
    """A circuit's steady state under its generators, from `drive`.

    It prints where the power goes. Later changes to the circuit do not reach it.

    Attributes
    ----------
    f : ndarray
        The frequencies in hertz.
    absorbed : mapping of str to ndarray
        The watts that each block takes in at each frequency; negative for one that amplifies.
        A subcircuit is listed with its parts, whose names are like "divider/resistor".
        A termination is named by its port, as "tap.3"; its role finds it too.

    Examples
    --------
    >>> import sfg
    >>> chain = sfg.cascade(sfg.blocks.Attenuator(10), sfg.blocks.Amplifier(20))
    >>> sfg.drive(chain, "1 GHz", sources={1: sfg.Generator(power="10 mW")})
    block   absorbs at 1 GHz
    block1              9 mW
    block2            -99 mW
    port 1            -10 mW
    port 2            100 mW
    """

    f: Reals
    _circuit: Circuit = field(repr=False)  # a copy, for the roles of its ports
    _sweep: Sweep = field(repr=False)
    # Waves shaped (frequencies, ports): into and out of the leaves, and into the circuit.
    _entering: Complexes = field(repr=False)
    _leaving: Complexes = field(repr=False)
    _sent: Complexes = field(repr=False)

    def port(self, port: str | int) -> PortState:
        """The waves, voltage, current and power at one port.

        Parameters
        ----------
        port : str or int
            A block's port by its number or role, such as "amp.2", "tap.coupled" or
            "divider/resistor.1"; or the number of an external port.

        Returns
        -------
        PortState

        Examples
        --------
        A 20 dB coupler sends a hundredth of the power out of its coupled port:

        >>> import sfg
        >>> circuit = sfg.Circuit()
        >>> circuit.add("tap", sfg.blocks.DirectionalCoupler(20))
        >>> circuit.expose("tap.input")
        >>> for port in ("tap.through", "tap.coupled", "tap.isolated"):
        ...     circuit.terminate(port)
        >>> state = sfg.drive(circuit, sources={1: sfg.Generator(power="1 W")})
        >>> state.port("tap.coupled").power.round(9)
        array([-0.01])
        """
        if isinstance(port, str):
            return self._state(self._terminal(port), sent=None)
        external = self._sweep.layout.ports
        k = port_index(port, len(external))
        return self._state(external[k], sent=self._sent[:, k])

    @cached_property
    def absorbed(self) -> Mapping[str, Reals]:
        """The watts that each block takes in; negative for one that amplifies."""
        taken = power(self._entering) - power(self._leaving)
        by_block = ByBlock(by_role=self._loads_by_role)
        for name, terminals in self._sweep.layout.groups.items():
            ports = [port for terminal in terminals for port in terminal.members]
            by_block[name] = taken[:, ports].sum(axis=1)
        return by_block

    def __str__(self) -> str:
        takers = list(self.absorbed.items())
        for number in range(1, self._circuit.nports + 1):
            takers.append((f"port {number}", -self.port(number).power))
        floor = _ROUNDING * power(self._sent).sum(axis=1)
        takers = [(name, np.where(abs(watts) > floor, watts, 0.0)) for name, watts in takers]
        if len(self.f) == 1:
            rows = [[name, _watts_text(watts[0])] for name, watts in takers]
            return table(["block", f"absorbs at {hertz(self.f[0])}"], rows)
        rows = [[name, extremes_text(self.f, watts, _watts_text)] for name, watts in takers]
        return table(["block", f"absorbs from {band(self.f)}"], rows, left=2)

    @cached_property
    def _loads_by_role(self) -> dict[str, str]:
        return loads_by_role(self._circuit, self._sweep.layout)

    def _terminal(self, port: str) -> Terminal:
        groups = self._sweep.layout.groups
        # A termination's own port is like "tap.3.1". Its name has a dot, as no block's has.
        load, _, label = port.rpartition(".")
        if "." in load and label == "1":
            load = self._loads_by_role.get(load, load)
            if load in groups:
                return groups[load][0]
        path, _, label = port.partition(".")
        if path not in groups or not label:
            first_ports = [f"{name}.1" for name in groups]
            raise SfgError(f"there is no port {port!r}; {suggest(port, first_ports)}")
        part = part_at(self._circuit, path)
        assert not isinstance(part, Termination)
        return groups[path][port_number(part, path, label) - 1]

    def _state(self, terminal: Terminal, sent: Complexes | None) -> PortState:
        """``sent`` is the wave into an external port."""
        references = self._sweep.branches.references
        voltages, currents = [], []
        for port in terminal.members:
            v, i = waves.port_state(
                self._entering[:, port], self._leaving[:, port], np.ravel(references[port])
            )
            voltages.append(v)
            currents.append(i)
        # The members are in parallel.
        voltage, current = voltages[0], np.sum(currents, axis=0)

        # A wave that is known is taken as it is, so that one of 0 is not left as rounding.
        z0 = np.ravel(terminal.reference(references))
        if sent is not None:
            a = sent
        elif len(terminal.members) == 1 and terminal.z0 is None:
            a = self._entering[:, terminal.members[0]]
        else:
            a = (voltage + z0 * current) / (2 * np.sqrt(z0.real))
        b = a - np.sqrt(z0.real) * current
        return PortState(self.f, a, b, _PEAK_OVER_RMS * voltage, _PEAK_OVER_RMS * current)


def _watts_text(watts: float) -> str:
    return si(watts, "W", 4)


def drive(
    block: BlockLike, f: Frequencies | None = None, *, sources: Mapping[int, Generator]
) -> Driven:
    """Put generators on some external ports, and find the waves everywhere inside.

    The other external ports end in their references. The generators run together, at each
    frequency in turn, so their waves add with their phases. The circuit is linear: nothing
    compresses, however large the power.

    Parameters
    ----------
    block : Block, Network, Circuit or skrf.Network
        With any number of ports.
    f : frequencies, optional
        In hertz, or as text such as "10 GHz". By default the block's own.
    sources : mapping of int to Generator
        The generator on each driven port, by that port's number.

    Returns
    -------
    Driven

    Raises
    ------
    OscillationError
        If a loop that the generators drive has a gain of exactly 1.

    Examples
    --------
    A Wilkinson combiner with 10 W on one arm alone burns half of it in its resistor. With both
    arms driven in phase, all 20 W come out:

    >>> import sfg
    >>> combiner, arm = sfg.blocks.LineWilkinson("1 GHz"), sfg.Generator(power="10 W")
    >>> sfg.drive(combiner, "1 GHz", sources={2: arm}).absorbed["resistor"].round(9)
    array([5.])
    >>> sfg.drive(combiner, "1 GHz", sources={2: arm, 3: arm}).port(1).power.round(9)
    array([-20.])
    """
    given = list(sources.values()) if isinstance(sources, Mapping) else []
    if not given or not all(isinstance(source, Generator) for source in given):
        raise SfgError("sources maps ports to generators, as in {1: sfg.Generator(power=0.01)}")
    circuit = as_circuit(block)
    generators = {port_index(port, circuit.nports): source for port, source in sources.items()}
    sweep = _against_generators(sweep_of(circuit, f), generators)

    sent = np.zeros((len(sweep.f), circuit.nports), dtype=complex)
    for k, generator in generators.items():
        sent[:, k] = _wave_from(generator, np.ravel(sweep.branches.external[k]))
    driven = list(generators)

    def superposed(for_unit_waves: Complexes) -> Complexes:
        """From (trials, frequencies, ports, generators) to (frequencies, ports)."""
        summed = for_unit_waves[0] @ sent[:, driven, None]
        return np.asarray(summed[:, :, 0])

    entering, leaving = map(superposed, sweep.inner_waves(driven))
    return Driven(sweep.f, snapshot(circuit), sweep, entering, leaving, sent)


def _wave_from(generator: Generator, z0: Complexes) -> Complexes:
    """The power wave that a generator sends into a port whose reference is its own impedance."""
    if generator.power is not None:
        size = np.sqrt(generator.power)
    else:
        size = generator.voltage / np.sqrt(8 * z0.real)
    return np.asarray(size * phasor(generator.degrees))


def _against_generators(sweep: Sweep, generators: Mapping[int, Generator]) -> Sweep:
    """Against its own impedance as the port's reference, a generator is just an incoming wave."""
    ports = sweep.layout.ports.copy()
    for k, generator in generators.items():
        if generator.z is not None:
            ports[k] = Terminal(ports[k].members, complex(generator.z))
    if ports == sweep.layout.ports:
        return sweep
    layout = replace(sweep.layout, ports=ports)
    return assemble(layout, sweep.leaves, sweep.f, sweep.samples, None)
