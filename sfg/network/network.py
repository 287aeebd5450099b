"""`Network`: an immutable sweep of S-matrices."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sfg.arrays import Array, Complexes, Reals, complex_array, frozen, real_array
from sfg.errors import SfgError, one_of, warn
from sfg.network import bridge, interpolation, mixed_mode, parameters, waves
from sfg.network.noise_parameters import NoiseParameters
from sfg.network.waves import WaveDefinition
from sfg.text import Printable, entry_name, printable
from sfg.units import Frequencies, band, frequencies, hertz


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
    noise: NoiseParameters | None = None
    name: str = ""
    comments: tuple[str, ...] = ()
    port_names: tuple[str, ...] = ()
    modes: tuple[str, ...] = ()
    path: Path | None = None

    def __init__(
        self,
        f: Frequencies,
        s: ArrayLike,
        z0: ArrayLike = 50,
        *,
        s_def: WaveDefinition = "power",
        noise: NoiseParameters | None = None,
        name: str = "",
        comments: Sequence[str] = (),
        port_names: Sequence[str] = (),
    ) -> None:
        sweep = frequencies(f)
        matrices = _matrices("s", s, len(sweep))
        ports = matrices.shape[1]
        if noise is not None and (ports != 2 or not isinstance(noise, NoiseParameters)):
            raise SfgError("noise must be NoiseParameters, and only a two-port can have them")
        if len(port_names) not in (0, ports):
            raise SfgError(f"{len(port_names)} port names were given for {ports} ports")
        self.__dict__.update(
            f=sweep,
            s=frozen(matrices),
            z0=_references(z0, matrices.shape[:2], s_def),
            s_def=s_def,
            noise=noise,
            name=name,
            comments=tuple(comments.splitlines() if isinstance(comments, str) else comments),
            port_names=tuple(port_names),
        )

    @classmethod
    def from_parameters(
        cls,
        kind: parameters.Kind,
        f: Frequencies,
        values: ArrayLike,
        z0: ArrayLike = 50,
        *,
        s_def: WaveDefinition = "power",
    ) -> "Network":
        """A network from its "z", "y", "h", "g", "abcd" or "t" matrices, in ohms and siemens."""
        sweep = frequencies(f)
        matrices = _matrices("values", values, len(sweep))
        references = _references(z0, matrices.shape[:2], s_def)
        s = parameters.to_s(str(kind).lower(), matrices, references, s_def, sweep)
        return cls(sweep, s, references, s_def=s_def)

    @classmethod
    def from_skrf(cls, other: Any) -> "Network":
        """A copy of a ``skrf.Network``, with its references, wave definition and noise."""
        return cls(**bridge.arguments_from_skrf(other))

    def to_skrf(self) -> Any:
        """A copy as a ``skrf.Network``, with the references, wave definition and noise."""
        return bridge.to_skrf(self)

    @property
    def nports(self) -> int:
        return int(self.s.shape[1])

    def parameters(self, kind: parameters.Kind) -> Complexes:
        """The "z", "y", "h", "g", "abcd" or "t" matrices; T gives (b1, a1) from (a2, b2)."""
        return parameters.from_s(str(kind).lower(), self.s, self.z0, self.s_def, self.f)

    def renormalize(
        self, z0: ArrayLike | None = None, s_def: WaveDefinition | None = None
    ) -> "Network":
        """The same part against other references, or under another wave definition."""
        s_def = s_def or self.s_def
        references = _references(self.z0 if z0 is None else z0, self.z0.shape, s_def)
        alike = s_def == self.s_def or not (references.imag.any() or (references.real < 0).any())
        if alike and np.array_equal(references, self.z0):
            return derive(self, s_def=s_def)
        v, i = waves.voltages_and_currents(self.s, self.z0, self.s_def)
        s = waves.scattering(v, i, references, s_def, self.f)
        return derive(self, s=s, z0=references, s_def=s_def)

    def at(self, f: Frequencies) -> "Network":
        """The network at other frequencies, interpolated; never beyond its data."""
        sweep = frequencies(f)
        what = f"the data of {self.name!r}" if self.name else "the data"
        s = interpolation.turning(self.f, self.s, sweep, what)
        return derive(self, f=sweep, s=s, z0=interpolation.straight(self.f, self.z0, sweep, what))

    def crop(self, start: float | str, stop: float | str) -> "Network":
        """The samples from ``start`` to ``stop``, both included."""
        low, high = frequencies(start)[0], frequencies(stop)[0]
        slack = interpolation.SAME_FREQUENCY
        kept = (self.f >= low * (1 - slack)) & (self.f <= high * (1 + slack))
        if not kept.any():
            raise SfgError(
                f"no sample lies from {hertz(low)} to {hertz(high)}; the data covers {band(self.f)}"
            )
        return derive(self, f=self.f[kept], s=self.s[kept], z0=self.z0[kept])

    def select(self, *ports: int) -> "Network":
        """These ports, in this order. Each port left out is ended so that it sends no wave in."""
        order = [port_index(port, self.nports) for port in ports]
        if not order or len(set(order)) < len(order):
            raise SfgError(f"select needs one or more ports, none of them twice; got {ports}")
        return derive(
            self,
            s=self.s[:, np.array(order)[:, None], order],
            z0=self.z0[:, order],
            noise=self.noise if order == [0, 1] else self._no_noise("selecting ports"),
            port_names=self.port_names and tuple(self.port_names[k] for k in order),
            modes=self.modes and tuple(self.modes[k] for k in order),
        )

    def mixed_mode(self, *pairs: tuple[int, int]) -> "Network":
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
        return self._recombined(*mixed_mode.transforms(modes), z0, modes)

    def single_ended(self) -> "Network":
        """The inverse of `mixed_mode`."""
        if not self.modes:
            return self
        mixed_mode.places(self.modes)
        voltage, current = mixed_mode.transforms(self.modes)
        z0 = mixed_mode.single_ended_references(self.modes, self.z0)
        return self._recombined(current.T, voltage.T, z0, ())

    def group_delay(self, *, from_port: int = 1, to_port: int = 2) -> Reals:
        """−dφ/dω in seconds. The phase must move less than 180° between samples."""
        entry = self.s[:, port_index(to_port, self.nports), port_index(from_port, self.nports)]
        name = entry_name(to_port, from_port)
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

    def shift_planes(self, delay: ArrayLike) -> "Network":
        """Move the reference planes toward the part, by a one-way delay in seconds at each port.

        This removes ideal lines of the ports' own impedance. A negative delay adds them.
        """
        delays = real_array("delay", delay)
        if delays.shape not in ((), (self.nports,)):
            raise SfgError(f"give one delay, or {self.nports}: one for each port")
        turn = np.exp(2j * np.pi * self.f[:, None] * delays * np.ones(self.nports))
        on_lines = self.renormalize(s_def="traveling")
        s = on_lines.s * turn[:, :, None] * turn[:, None, :]
        shifted = derive(on_lines, s=s, noise=self._no_noise("shifting planes"))
        return shifted.renormalize(s_def=self.s_def)

    def deembed(self, left: "Network | None" = None, right: "Network | None" = None) -> "Network":
        """The part X, given that this network is the cascade of ``left``, X and ``right``."""
        if self.nports > 2 or (right is not None and self.nports < 2):
            raise SfgError(f"cannot remove these fixtures from a {self.nports}-port")
        v, i = waves.voltages_and_currents(self.s, self.z0, self.s_def)
        z0 = self.z0.copy()
        for outer, fixture in enumerate((left, right)):
            if fixture is None:
                continue
            if not isinstance(fixture, Network) or fixture.nports != 2:
                raise SfgError("a fixture must be a two-port Network; for a block, use block.at(f)")
            sampled, inner = fixture.at(self.f), 1 - outer
            v_fixture, i_fixture = waves.voltages_and_currents(sampled.s, sampled.z0, sampled.s_def)
            carry = waves.ratio(
                np.stack([v_fixture[:, inner], -i_fixture[:, inner]], axis=1),
                np.stack([v_fixture[:, outer], i_fixture[:, outer]], axis=1),
                self.f,
                "fixture's transfer",
                "nothing passes through it, so what lies behind it cannot be found",
            )
            carried = carry @ np.stack([v[:, outer], i[:, outer]], axis=1)
            v[:, outer], i[:, outer] = carried[:, 0], carried[:, 1]
            z0[:, outer] = sampled.z0[:, inner]
        waves.check_references(z0, self.s_def)
        s = waves.scattering(v, i, z0, self.s_def, self.f)
        return derive(self, s=s, z0=z0, noise=self._no_noise("de-embedding"))

    def __str__(self) -> str:
        name = f"{printable(self.name)}: " if self.name else ""
        sweep = (
            f"at {band(self.f)}" if len(self.f) == 1 else f"{band(self.f)}, {len(self.f)} points"
        )
        sweep = f" {sweep}" if len(self.f) == 1 else f", {sweep}"
        extras = [f"{self.s_def} waves"] * bool(self.z0.imag.any()) + ["noise data"] * bool(
            self.noise
        )
        return ", ".join(
            [
                f"{name}{self.nports}-port network{sweep}",
                f"reference {reference_text(self)}",
                *extras,
            ]
        )

    def __getstate__(self) -> dict[str, Any]:
        # Caches hold memory addresses, which mean nothing in a copy.
        return {name: getattr(self, name) for name in _FIELDS}

    def __setstate__(self, state: dict[str, Any]) -> None:
        _fill(self, state)

    @cached_property
    def _in_power_waves(self) -> "Network":
        evanescent = (self.z0.real <= 1e-9 * abs(self.z0)).any(axis=0)
        if evanescent.any():
            warn(
                f"port {evanescent.argmax() + 1} of {self.name or 'the network'} has a reference "
                "with no real part, which carries no power; it is renormalised to 50 Ω"
            )
        return self.renormalize(np.where(evanescent, 50, self.z0), "power")

    def _recombined(
        self, voltage: Array, current: Array, z0: Array, modes: tuple[str, ...]
    ) -> "Network":
        v, i = waves.voltages_and_currents(self.s, self.z0, self.s_def)
        s = waves.scattering(voltage @ v, current @ i, z0, self.s_def, self.f)
        return derive(self, s=s, z0=z0, modes=modes, noise=self._no_noise("changing modes"))

    def _no_noise(self, action: str) -> NoiseParameters | None:
        if self.noise:
            warn(f"{action} drops the noise parameters, which would no longer hold")
        return None


_FIELDS = [field.name for field in fields(Network)]


def _fill(network: Network, values: dict[str, Any]) -> Network:
    for name in ("f", "s", "z0"):
        frozen(values[name])
    network.__dict__.update(values)
    return network


def adopt(f: Reals, s: Complexes, z0: Complexes, **others: Any) -> Network:
    """A network that takes over arrays which the library made: no copy and no checks."""
    return _fill(object.__new__(Network), {"f": f, "s": s, "z0": z0, **others})


def derive(network: Network, **changes: Any) -> Network:
    return adopt(**{**network.__getstate__(), "path": None, **changes})


def in_power_waves(network: Network) -> Network:
    return network if network.s_def == "power" else network._in_power_waves


def port_index(port: object, count: int) -> int:
    """A port number, checked, as an index from 0."""
    if not isinstance(port, int | np.integer) or not 1 <= port <= count:
        raise SfgError(f"there is no port {port!r}: ports count from 1, and the last is {count}")
    return int(port) - 1


def reference_text(network: Network) -> str:
    if (network.z0 != network.z0[0]).any():
        return "varies with frequency"
    words = [f"{z if z.imag else z.real:g}" for z in network.z0[0].tolist()]
    return f"{words[0] if len(set(words)) == 1 else ', '.join(words)} Ω"


def _matrices(name: str, values: ArrayLike, points: int) -> Complexes:
    matrices = complex_array(name, values)
    shape = matrices.shape
    if shape in ((), (points,)):  # a one-port
        matrices = matrices.reshape(-1, 1, 1)
    elif len(shape) not in (2, 3) or shape[-1] != shape[-2] or not shape[-1]:
        raise SfgError(
            f"{name} has shape {shape}; it must be one square matrix, or ({points}, ports, ports)"
        )
    elif len(shape) == 3 and shape[0] != points:
        raise SfgError(f"{name} holds {shape[0]} matrices for {points} frequencies")
    whole = (points, *matrices.shape[-2:])
    return matrices if matrices.shape == whole else np.broadcast_to(matrices, whole).copy()


def _references(z0: ArrayLike, shape: tuple[int, ...], s_def: str) -> Complexes:
    one_of("s_def", s_def, waves.WAVE_DEFINITIONS)
    values = complex_array("z0", z0)
    points, ports = shape
    if ports == 1 and values.shape == (points,):
        values = values[:, None]
    if values.shape not in ((), (ports,), (points, 1), shape):
        raise SfgError(
            f"z0 has shape {values.shape}; give one value, one for each of the {ports} ports, "
            f"or an array of ({points}, {ports})"
        )
    waves.check_references(values, s_def)
    return np.broadcast_to(values, shape)
