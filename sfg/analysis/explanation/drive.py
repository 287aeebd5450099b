"""Inside a driven circuit: the waves, voltage, current and power at every port."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Annotated, Any

import numpy as np

from sfg.basics.arrays import Complexes, Reals, power
from sfg.basics.errors import SfgError, suggest
from sfg.basics.kinds import Frequencies, RealField
from sfg.basics.quantities import Range
from sfg.basics.symbols import phasor
from sfg.basics.text import Printable, extremes_text, table, telling_rows, thinning_note
from sfg.basics.units import band, hertz, polar_text, si
from sfg.circuit.adapt import as_circuit, sweep_of
from sfg.circuit.arguments import Checked
from sfg.circuit.layout import Terminal
from sfg.circuit.sweep import Sweep, assemble
from sfg.network import waves
from sfg.network.network import port_index
from sfg.units import Degrees, ReferenceOhms

_PEAK = 2**0.5
_MOST_ROWS = 21
_ROUNDING = 1e-12  # of the power sent: what a lossless block seems to take, and is printed as 0


@dataclass(frozen=True, kw_only=True)
class Generator(Checked):
    """A source with an available ``power`` in watts, or a peak open-circuit ``voltage``.

    Its impedance is ``z``, or else the reference of the port that it drives.
    """

    power: Annotated[RealField, Range("W", 0)] | None = None
    voltage: Annotated[RealField, Range("V", 0)] | None = None
    degrees: Degrees = 0
    z: ReferenceOhms | None = None

    def check_arguments(self) -> None:
        if (self.power is None) == (self.voltage is None):
            raise SfgError("give power= in watts or voltage= in peak volts, and not both")

    def _wave(self, z0: Any) -> Any:
        if self.voltage is None:
            return np.sqrt(self.power or 0.0) * phasor(self.degrees)
        return self.voltage / np.sqrt(8 * np.real(z0)) * phasor(self.degrees)


@dataclass(frozen=True, eq=False, repr=False)
class PortState(Printable):
    """|a|² and |b|² are watts in and out. The voltage, and the current flowing in, are peak."""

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
        if not self.a.all():
            raise SfgError(f"no wave enters this port at {hertz(self.f[self.a == 0][0])}; drive it")
        return self.b / self.a

    def __str__(self) -> str:
        if len(self.f) > 1:
            return self._over_the_sweep()
        a, b, v, i = (polar_text(x[0]) for x in (self.a, self.b, self.voltage, self.current))
        return (
            f"at {hertz(self.f[0])}: a {a} √W, b {b} √W, {v} V, {i} A, "
            f"{_watts_text(self.power[0])} in"
        )

    def _over_the_sweep(self) -> str:
        phasors = {"a (√W)": self.a, "b (√W)": self.b, "V (V)": self.voltage, "I (A)": self.current}
        watts = self.power
        sizes = {name: abs(values) for name, values in phasors.items()} | {"in (W)": watts}
        shown = telling_rows(sizes, _MOST_ROWS)
        rows = (
            [hertz(self.f[k]), *(polar_text(x[k]) for x in phasors.values()), f"{watts[k]:.4g}"]
            for k in shown
        )
        note = thinning_note(self.f, sizes, shown, "{:.4g}".format)
        return "\n".join([table(["frequency", *sizes], rows), *note])


@dataclass(frozen=True, eq=False, repr=False)
class Driven(Printable):
    """A circuit's steady state under its generators."""

    f: Reals
    _sweep: Sweep = field(repr=False)
    _entering: Complexes = field(repr=False)
    _leaving: Complexes = field(repr=False)
    _sent: Complexes = field(repr=False)

    def port(self, port: str | int) -> PortState:
        """The state of a port such as "amp.2" or "divider/resistor.1", or of external port n."""
        layout = self._sweep.layout
        if not isinstance(port, str):
            k = port_index(port, len(layout.ports))
            return self._state(layout.ports[k], self._sent[:, k])
        name, _, number = port.rpartition(".")
        if name not in layout.groups or not number.isdecimal():
            raise SfgError(
                f"there is no port {port!r}; {suggest(port, (f'{n}.1' for n in layout.groups))}"
            )
        return self._state(
            layout.groups[name][port_index(int(number), len(layout.groups[name]))], None
        )

    @cached_property
    def absorbed(self) -> Mapping[str, Reals]:
        """The watts that each block takes in; negative for one that amplifies.

        A termination is named by its port, and a subcircuit is listed with its parts.
        """
        taken = power(self._entering) - power(self._leaving)
        return {
            name: taken[:, [port for terminal in terminals for port in terminal.members]].sum(
                axis=1
            )
            for name, terminals in self._sweep.layout.groups.items()
        }

    def __str__(self) -> str:
        ports = range(1, self._sent.shape[1] + 1)
        takers = [*self.absorbed.items(), *((f"port {k}", -self.port(k).power) for k in ports)]
        floor = _ROUNDING * power(self._sent).sum(axis=1)
        takers = [(name, np.where(abs(watts) > floor, watts, 0.0)) for name, watts in takers]
        if len(self.f) == 1:
            rows = [[name, _watts_text(watts[0])] for name, watts in takers]
            return table(["block", f"absorbs at {hertz(self.f[0])}"], rows)
        rows = [[name, extremes_text(self.f, watts, _watts_text)] for name, watts in takers]
        return table(["block", f"absorbs from {band(self.f)}"], rows, left=2)

    def _state(self, terminal: Terminal, known: Complexes | None) -> PortState:
        references = self._sweep.branches.references
        voltages, currents = zip(
            *(
                waves.port_state(self._entering[:, p], self._leaving[:, p], np.ravel(references[p]))
                for p in terminal.members
            ),
            strict=True,
        )
        v, i = voltages[0], np.sum(currents, axis=0)
        z0 = np.ravel(terminal.reference(references))
        if known is None and len(terminal.members) == 1 and terminal.z0 is None:
            known = self._entering[:, terminal.members[0]]
        a = (v + z0 * i) / (2 * np.sqrt(z0.real)) if known is None else known
        return PortState(self.f, a, a - np.sqrt(z0.real) * i, _PEAK * v, _PEAK * i)


def _watts_text(watts: float) -> str:
    return si(watts, "W", 4)


def drive(block: Any, f: Frequencies | None = None, *, sources: Mapping[int, Generator]) -> Driven:
    """Put a generator on each of some external ports; the others end in their references."""
    if (
        not isinstance(sources, Mapping)
        or not sources
        or not all(isinstance(g, Generator) for g in sources.values())
    ):
        raise SfgError("sources maps ports to generators, as in {1: sfg.Generator(power=0.01)}")
    circuit = as_circuit(block)
    generators = {port_index(port, circuit.nports): source for port, source in sources.items()}
    sweep = _against_generators(sweep_of(circuit, f), generators)
    sent = np.zeros((len(sweep.f), circuit.nports), dtype=complex)
    for k, generator in generators.items():
        sent[:, k] = generator._wave(np.ravel(sweep.branches.external[k]))
    driven = list(generators)
    entering, leaving = (
        (each[0] @ sent[:, driven, None])[..., 0] for each in sweep.inner_waves(driven)
    )
    return Driven(sweep.f, sweep, entering, leaving, sent)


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
