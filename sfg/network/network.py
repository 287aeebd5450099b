"""`Network`: an immutable sweep of S-matrices."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from sfg.basics.arrays import Array, Complexes, Reals
from sfg.basics.errors import SfgError, warn
from sfg.basics.frequencies import frequencies
from sfg.basics.kinds import ComplexQuantities, Frequencies, Quantities, Quantity
from sfg.basics.text import Printable, entry_name, printable
from sfg.basics.units import band, hertz
from sfg.network import (
    bridge,
    derived_noise,
    fixtures,
    interpolation,
    mixed_mode,
    naming,
    noise_export,
    parameters,
    waves,
)
from sfg.network.arguments import (
    PortNumber,
    checked_delays,
    checked_matrices,
    checked_references,
    port_index,
)
from sfg.network.bridge import SkrfNetwork
from sfg.network.building import State, adopt, derive, state_of, without_noise
from sfg.network.memory import Memory, has_origin
from sfg.network.noise_history import (
    noise_kind,
    origin_of,
    remembering,
    standing_alone,
    with_origin,
)
from sfg.network.noise_parameters import NoiseParameters
from sfg.network.parameters import Kind
from sfg.network.sampling import in_power_waves, sampled
from sfg.network.waves import WaveDefinition

if TYPE_CHECKING:
    import skrf

__all__ = [
    "Network",
    "adopt",
    "derive",
    "in_power_waves",
    "port_index",
    "reference_text",
    "remembering",
    "with_origin",
    "without_noise",
]


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Network(Printable):
    """S-parameters over frequency: ``s[k, 1, 0]`` is S21 at ``f[k]`` hertz.

    ``s`` is shaped (frequencies, ports, ports), or is one matrix that holds at every frequency.
    ``z0`` is one reference impedance, one for each port, or shaped (frequencies, ports).
    Methods count ports from 1 and return new networks.

    >>> Network(1e9, [[0, 0.1], [0.9j, 0]])
    2-port network at 1 GHz, reference 50 Ω
    """

    f: Reals
    s: Complexes
    z0: Complexes
    s_def: WaveDefinition = "power"
    name: str = ""
    comments: tuple[str, ...] = ()
    port_names: tuple[str, ...] = ()
    modes: tuple[str, ...] = ()
    path: Path | None = None

    if TYPE_CHECKING:
        # `__setstate__` sets it. As a property here, it is no field of the dataclass.
        @property
        def _memory(self) -> Memory: ...

    def __init__(
        self,
        f: Frequencies,
        s: ComplexQuantities,
        z0: ComplexQuantities = 50,
        *,
        s_def: WaveDefinition = "power",
        noise: NoiseParameters | None = None,
        name: str = "",
        comments: Sequence[str] = (),
        port_names: Sequence[str] = (),
    ) -> None:
        sweep = frequencies(f)
        matrices = checked_matrices("s", s, len(sweep), "s")
        ports = matrices.shape[1]
        if noise is not None and (ports != 2 or not isinstance(noise, NoiseParameters)):
            raise SfgError("noise must be NoiseParameters, and only a two-port can have them")
        if len(port_names) not in (0, ports):
            raise SfgError(f"{len(port_names)} port names were given for {ports} ports")
        lines = comments.splitlines() if isinstance(comments, str) else comments
        state = State(
            f=sweep,
            s=matrices,
            z0=checked_references(z0, matrices.shape[:2], s_def),
            s_def=s_def,
            noise=noise,
            name=name,
            comments=tuple(lines),
            port_names=tuple(port_names),
        )
        self.__setstate__(state)

    @classmethod
    def from_parameters(
        cls,
        kind: Kind,
        f: Frequencies,
        values: ComplexQuantities,
        z0: ComplexQuantities = 50,
        *,
        s_def: WaveDefinition = "power",
    ) -> Network:
        """A network from its "z", "y", "h", "g", "abcd" or "t" matrices, in ohms and siemens."""
        sweep = frequencies(f)
        lower_kind = str(kind).lower()
        matrices = checked_matrices("values", values, len(sweep), lower_kind)
        references = checked_references(z0, matrices.shape[:2], s_def)
        s = parameters.to_s(lower_kind, matrices, references, s_def, sweep)
        return cls(sweep, s, references, s_def=s_def)

    @classmethod
    def from_skrf(cls, other: SkrfNetwork) -> Network:
        """A copy of a ``skrf.Network``, with its references, wave definition, modes and noise."""
        return bridge.from_skrf(cls, other)

    def to_skrf(self) -> skrf.Network:
        """A copy as a ``skrf.Network``, with the references, wave definition, modes and noise."""
        return bridge.to_skrf(self)

    @property
    def nports(self) -> int:
        return int(self.s.shape[1])

    @cached_property
    def noise(self) -> NoiseParameters | None:
        """A two-port's noise parameters, if it has noise beyond that of its loss.

        Those of a solved circuit are worked out when first asked for, with its passive parts at
        290 K. They are None if any block's noise is unknown; `sfg.noise` then names the block.

        Examples
        --------
        >>> from sfg import blocks, cascade
        >>> solved = cascade(blocks.Attenuator(3), blocks.Amplifier(20, 2)).solve(1e9)
        >>> solved.noise.nf_min_db.round(3).tolist()
        [5.0]
        """
        return noise_export.parameters_of(self)

    def parameters(self, kind: Kind) -> Complexes:
        """The "z", "y", "h", "g", "abcd" or "t" matrices; T gives (b1, a1) from (a2, b2)."""
        return parameters.from_s(str(kind).lower(), self.s, self.z0, self.s_def, self.f)

    def renormalize(
        self, z0: ComplexQuantities | None = None, s_def: WaveDefinition | None = None
    ) -> Network:
        """The same part against other references, or under another wave definition."""
        s_def = s_def or self.s_def
        references = checked_references(self.z0 if z0 is None else z0, self.z0.shape, s_def)
        alike = s_def == self.s_def or not (references.imag.any() or (references.real < 0).any())
        if alike and np.array_equal(references, self.z0):
            return derive(self, s_def=s_def)
        v, i = waves.voltages_and_currents(self.s, self.z0, self.s_def)
        s = waves.scattering(v, i, references, s_def, self.f)
        result = derive(self, s=s, z0=references, s_def=s_def)
        if not has_origin(self):
            return result  # noise parameters do not depend on the references
        return derived_noise.after_transforming(self, result, lambda f, z0, v, i: (v, i))

    def at(self, f: Frequencies) -> Network:
        """The network at other frequencies, interpolated; never beyond its data."""
        return derived_noise.after_sampling(self, sampled(self, frequencies(f)))

    def crop(self, start: Quantity, stop: Quantity) -> Network:
        """The samples from ``start`` to ``stop``, both included."""
        low, high = frequencies(start)[0], frequencies(stop)[0]
        kept = interpolation.within(self.f, low, high)
        if not kept.any():
            raise SfgError(
                f"no sample lies from {hertz(low)} to {hertz(high)}; the data covers {band(self.f)}"
            )
        result = derive(self, f=self.f[kept], s=self.s[kept], z0=self.z0[kept])
        return derived_noise.after_sampling(self, result)

    def select(self, *ports: PortNumber) -> Network:
        """These ports, in this order. Each port left out is ended so that it sends no wave in."""
        order = [port_index(port, self.nports) for port in ports]
        if not order or len(set(order)) < len(order):
            raise SfgError(f"select needs one or more ports, none of them twice; got {ports}")
        result = derive(
            self,
            s=self.s[:, np.array(order)[:, None], order],
            z0=self.z0[:, order],
            port_names=self.port_names and tuple(self.port_names[k] for k in order),
            modes=self.modes and tuple(self.modes[k] for k in order),
        )
        return derived_noise.after_selecting(self, result, order)

    def mixed_mode(self, *pairs: Sequence[PortNumber]) -> Network:
        """Turn each (plus, minus) pair of ports into a differential and a common-mode port.

        The differential mode takes the pair's lower port number and the common mode the higher,
        so ``mixed_mode((1, 3), (2, 4))`` has Sdd21 at ``s[:, 1, 0]``. `modes` names them all.
        """
        if self.modes:
            raise SfgError("the network is in mixed mode already; call single_ended() first")
        if not pairs or not all(isinstance(pair, tuple | list) for pair in pairs):
            raise SfgError("give the pairs of ports, as in mixed_mode((1, 3), (2, 4))")
        for pair in pairs:
            for port in pair:
                port_index(port, self.nports)
        modes = mixed_mode.of_pairs(pairs, self.nports)
        z0 = mixed_mode.modal_references(modes, self.z0)
        voltage, current = mixed_mode.transforms(modes)
        return self._recombined(
            voltage, current, z0, modes, naming.of_modes(self.port_names, modes)
        )

    def single_ended(self) -> Network:
        """The inverse of `mixed_mode`."""
        if not self.modes:
            return self
        mixed_mode.places(self.modes)  # an error unless every mode is there
        voltage, current = mixed_mode.transforms(self.modes)
        z0 = mixed_mode.single_ended_references(self.modes, self.z0)
        names = naming.of_single_ended(self.port_names, self.modes)
        return self._recombined(current.T, voltage.T, z0, (), names)

    def group_delay(self, *, from_port: PortNumber = 1, to_port: PortNumber = 2) -> Reals:
        """−dφ/dω in seconds. The phase must move less than 180° between samples."""
        row, column = port_index(to_port, self.nports), port_index(from_port, self.nports)
        entry = self.s[:, row, column]
        name = entry_name(row + 1, column + 1)
        if len(entry) < 2:
            raise SfgError("group delay needs at least two frequencies")
        if not entry.all():
            raise SfgError(f"{name} is 0 at {hertz(self.f[entry == 0][0])}, so it has no phase")
        phase = np.unwrap(np.angle(entry))
        steps = abs(np.diff(phase))
        if steps.max() > 0.75 * np.pi:
            warn(
                f"the phase of {name} jumps {np.degrees(steps.max()):.0f}° after "
                f"{hertz(self.f[steps.argmax()])}; the group delay there needs a finer sweep"
            )
        return np.asarray(-np.gradient(phase, 2 * np.pi * self.f))

    def shift_planes(self, delay: Quantities) -> Network:
        """Move the reference planes toward the part, by a one-way delay in seconds at each port.

        This removes ideal lines of the ports' own impedance. A negative delay adds them.
        """
        delays = checked_delays(delay, self.nports)
        turn = np.exp(2j * np.pi * self.f[:, None] * delays)
        on_lines = self.renormalize(s_def="traveling")
        s = on_lines.s * turn[:, :, None] * turn[:, None, :]
        shifted = without_noise(derive(on_lines, s=s)).renormalize(s_def=self.s_def)

        def along_lines(f: Reals, z0: Array, v: Array, i: Array) -> tuple[Array, Array]:
            angle = (2 * np.pi * f[:, None] * delays)[:, :, None]
            cos, j_sin, z = np.cos(angle), 1j * np.sin(angle), z0[:, :, None]
            return v * cos - z * i * j_sin, i * cos - v / z * j_sin

        return derived_noise.after_transforming(self, shifted, along_lines)

    def deembed(self, left: Network | None = None, right: Network | None = None) -> Network:
        """The part X, given that this network is the cascade of ``left``, X and ``right``."""
        if self.nports > 2 or (right is not None and self.nports < 2):
            raise SfgError(f"cannot remove these fixtures from a {self.nports}-port")
        sides = {port: part for port, part in enumerate((left, right)) if part is not None}
        if not sides:
            warn("deembed was given no fixture, so it removes nothing")
            return self
        v, i = waves.voltages_and_currents(self.s, self.z0, self.s_def)
        z0 = self.z0.copy()
        for port, fixture in sides.items():
            if not isinstance(fixture, Network) or fixture.nports != 2:
                raise SfgError("a fixture must be a two-port Network; for a block, use block.at(f)")
            on_sweep = sampled(fixture, self.f)
            v, i = fixtures.moved_inward(v, i, port, fixtures.transfer(on_sweep, port))
            z0[:, port] = on_sweep.z0[:, 1 - port]
        waves.check_references(z0, self.s_def)
        s = waves.scattering(v, i, z0, self.s_def, self.f)
        # The name of a port with a fixture was that of the fixture's outer port.
        result = derive(self, s=s, z0=z0, port_names=naming.without(self.port_names, sides))
        return derived_noise.after_deembedding(self, result, sides)

    def __str__(self) -> str:
        name = f"{printable(self.name)}: " if self.name else ""
        sweep = (
            f"at {band(self.f)}" if len(self.f) == 1 else f"{band(self.f)}, {len(self.f)} points"
        )
        sweep = f" {sweep}" if len(self.f) == 1 else f", {sweep}"
        extras = [f"{self.s_def} waves"] if self.z0.imag.any() else []
        # The first test spares a large passive circuit the second.
        if origin_of(self).has_own_noise and noise_kind(self) == "own":
            extras.append("noise data")
        return ", ".join(
            [
                f"{name}{self.nports}-port network{sweep}",
                f"reference {reference_text(self)}",
                *extras,
            ]
        )

    def __getstate__(self) -> State:
        # A circuit may hold what cannot be pickled, so its noise goes as numbers.
        return state_of(standing_alone(self))

    def __setstate__(self, state: State) -> None:
        # Every solve ends here, so the fields are set all at once.
        own = vars(self)
        own.update(state)
        own["_memory"] = Memory(own.pop("origin", None), own.pop("held_bytes", 0))
        for array in (self.f, self.s, self.z0):
            array.setflags(write=False)

    def _recombined(
        self,
        voltage: Array,
        current: Array,
        z0: Array,
        modes: tuple[str, ...],
        port_names: tuple[str, ...],
    ) -> Network:
        """The network whose ports have these combinations of the voltages and the currents."""
        v, i = waves.voltages_and_currents(self.s, self.z0, self.s_def)
        s = waves.scattering(voltage @ v, current @ i, z0, self.s_def, self.f)
        result = derive(self, s=s, z0=z0, modes=modes, port_names=port_names)
        return derived_noise.after_transforming(
            self, result, lambda f, z0, v, i: (voltage @ v, current @ i)
        )


def reference_text(network: Network) -> str:
    if (network.z0 != network.z0[0]).any():
        return "varies with frequency"
    words = [f"{z if z.imag else z.real:g}" for z in network.z0[0].tolist()]
    return f"{words[0] if len(set(words)) == 1 else ', '.join(words)} Ω"
