"""`Network`: an immutable sweep of S-matrices."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from sfg.basics.arrays import Array, Complexes, Reals, complex_array, frozen, real_array
from sfg.basics.errors import SfgError, one_of, warn
from sfg.basics.frequencies import frequencies
from sfg.basics.kinds import Frequencies
from sfg.basics.text import Printable, entry_name, printable
from sfg.basics.units import band, hertz
from sfg.network import (
    bridge,
    derived_noise,
    fixtures,
    interpolation,
    mixed_mode,
    noise_export,
    noise_origin,
    parameters,
    waves,
)
from sfg.network.noise_origin import NoiseOrigin, must_be_remembered
from sfg.network.noise_parameters import NoiseParameters
from sfg.network.waves import WaveDefinition

# A result keeps the results that it was made from, up to this many bytes of them. Each counts
# for its circuit at least, and for so little at most that a few large ones never reach the limit.
_MOST_HELD_BYTES = 128_000_000
_LEAST_STEP_BYTES, _MOST_STEP_BYTES = 8_000, 4_000_000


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

    # Where the noise of a solved or derived network comes from, and the bytes that this keeps.
    _origin: ClassVar[NoiseOrigin | None] = None
    _held: ClassVar[int] = 0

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
    ) -> Network:
        """A network from its "z", "y", "h", "g", "abcd" or "t" matrices, in ohms and siemens."""
        sweep = frequencies(f)
        matrices = _matrices("values", values, len(sweep))
        references = _references(z0, matrices.shape[:2], s_def)
        s = parameters.to_s(str(kind).lower(), matrices, references, s_def, sweep)
        return cls(sweep, s, references, s_def=s_def)

    @classmethod
    def from_skrf(cls, other: Any) -> Network:
        """A copy of a ``skrf.Network``, with its references, wave definition, modes and noise."""
        arguments, modes = bridge.contents_of(other)
        network = cls(**arguments)
        return _fill(network, {"modes": modes})

    def to_skrf(self) -> Any:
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

    def parameters(self, kind: parameters.Kind) -> Complexes:
        """The "z", "y", "h", "g", "abcd" or "t" matrices; T gives (b1, a1) from (a2, b2)."""
        return parameters.from_s(str(kind).lower(), self.s, self.z0, self.s_def, self.f)

    def renormalize(
        self, z0: ArrayLike | None = None, s_def: WaveDefinition | None = None
    ) -> Network:
        """The same part against other references, or under another wave definition."""
        s_def = s_def or self.s_def
        references = _references(self.z0 if z0 is None else z0, self.z0.shape, s_def)
        alike = s_def == self.s_def or not (references.imag.any() or (references.real < 0).any())
        if alike and np.array_equal(references, self.z0):
            return derive(self, s_def=s_def)
        v, i = waves.voltages_and_currents(self.s, self.z0, self.s_def)
        s = waves.scattering(v, i, references, s_def, self.f)
        result = derive(self, s=s, z0=references, s_def=s_def)
        if self._origin is None:
            return result  # noise parameters do not depend on the references
        return self._transformed(result, lambda f, z0, v, i: (v, i))

    def at(self, f: Frequencies) -> Network:
        """The network at other frequencies, interpolated; never beyond its data."""
        return self._in_part(self._sampled(frequencies(f)))

    def _sampled(self, sweep: Reals, block_name: str = "") -> Network:
        name = self.name or block_name
        what = f"the data of {name!r}" if name else "the data"
        s = interpolation.turning(self.f, self.s, sweep, what, self.z0, self.s_def)
        z0 = interpolation.references(self.f, self.z0, sweep, what)
        return derive(self, f=sweep, s=s, z0=z0)

    def crop(self, start: float | str, stop: float | str) -> Network:
        """The samples from ``start`` to ``stop``, both included."""
        low, high = frequencies(start)[0], frequencies(stop)[0]
        kept = interpolation.within(self.f, low, high)
        if not kept.any():
            raise SfgError(
                f"no sample lies from {hertz(low)} to {hertz(high)}; the data covers {band(self.f)}"
            )
        return self._in_part(derive(self, f=self.f[kept], s=self.s[kept], z0=self.z0[kept]))

    def select(self, *ports: int) -> Network:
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
        keeps_all = order == list(range(self.nports))
        if keeps_all or not must_be_remembered(self, in_part=len(order) < self.nports):
            return result
        return with_origin(result, derived_noise.Selected(self, order), self._held)

    def mixed_mode(self, *pairs: tuple[int, int]) -> Network:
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

    def single_ended(self) -> Network:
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

    def shift_planes(self, delay: ArrayLike) -> Network:
        """Move the reference planes toward the part, by a one-way delay in seconds at each port.

        This removes ideal lines of the ports' own impedance. A negative delay adds them.
        """
        delays = real_array("delay", delay)
        if delays.shape not in ((), (self.nports,)):
            raise SfgError(f"give one delay, or {self.nports}: one for each port")
        turn = np.exp(2j * np.pi * self.f[:, None] * delays * np.ones(self.nports))
        on_lines = self.renormalize(s_def="traveling")
        s = on_lines.s * turn[:, :, None] * turn[:, None, :]
        shifted = without_noise(derive(on_lines, s=s)).renormalize(s_def=self.s_def)

        def along_lines(f: Reals, z0: Array, v: Array, i: Array) -> tuple[Array, Array]:
            angle = (2 * np.pi * f[:, None] * delays * np.ones(self.nports))[:, :, None]
            cos, j_sin, z = np.cos(angle), 1j * np.sin(angle), z0[:, :, None]
            return v * cos - z * i * j_sin, i * cos - v / z * j_sin

        return self._transformed(shifted, along_lines)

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
            sampled = fixture._sampled(self.f)
            v, i = fixtures.moved_inward(v, i, port, fixtures.transfer(sampled, port))
            z0[:, port] = sampled.z0[:, 1 - port]
        waves.check_references(z0, self.s_def)
        s = waves.scattering(v, i, z0, self.s_def, self.f)
        result, parts = without_noise(derive(self, s=s, z0=z0)), [self, *sides.values()]
        if not any(must_be_remembered(part, in_part=True) for part in parts):
            return result
        held = max(part._held for part in parts)
        return with_origin(result, derived_noise.Deembedded(self, result, sides), held)

    def __str__(self) -> str:
        name = f"{printable(self.name)}: " if self.name else ""
        sweep = (
            f"at {band(self.f)}" if len(self.f) == 1 else f"{band(self.f)}, {len(self.f)} points"
        )
        sweep = f" {sweep}" if len(self.f) == 1 else f", {sweep}"
        extras = [f"{self.s_def} waves"] if self.z0.imag.any() else []
        # The first test spares a large passive circuit the second.
        if noise_origin.origin_of(self).has_own_noise and noise_origin.noise_kind(self) == "own":
            extras.append("noise data")
        return ", ".join(
            [
                f"{name}{self.nports}-port network{sweep}",
                f"reference {reference_text(self)}",
                *extras,
            ]
        )

    def __getstate__(self) -> dict[str, Any]:
        # A circuit may hold what cannot be pickled, so its noise goes as numbers.
        origin = noise_origin.settled(self)
        state = _state(without_noise(self) if self._origin else self)
        return state if origin is None else _with(state, origin, 0)

    def __setstate__(self, state: dict[str, Any]) -> None:
        _fill(self, state)

    @cached_property
    def _converted(self) -> Network:
        evanescent = waves.carries_no_power(self.z0).any(axis=0)
        if evanescent.any():
            warn(
                f"port {evanescent.argmax() + 1} of {self.name or 'the network'} has a reference "
                "with no real part, which carries no power; it is renormalised to 50 Ω"
            )
        converted = without_noise(self).renormalize(np.where(evanescent, 50, self.z0), "power")
        # An origin gives its noise against these very references.
        return derive(self, s=converted.s, z0=converted.z0, s_def="power")

    @property
    def _in_power_waves(self) -> Network:
        return self if self.s_def == "power" else self._converted

    def _in_power_waves_at(self, f: Reals) -> Network:
        network = self._in_power_waves
        return network if f is network.f else network._sampled(f)

    def _in_part(self, part: Network) -> Network:
        """Some of this network's frequencies, which still know if it has gain at the others."""
        if self._origin or self.noise or noise_origin.gain_frequency(self) is None:
            return part
        return with_origin(part, noise_origin.Data(self), 0)

    def _transformed(self, result: Network, change: derived_noise.StateChange) -> Network:
        if not must_be_remembered(self, in_part=False):
            return result
        plain = without_noise(result)
        return with_origin(plain, derived_noise.Transformed(self, plain, change), self._held)

    def _recombined(
        self, voltage: Array, current: Array, z0: Array, modes: tuple[str, ...]
    ) -> Network:
        v, i = waves.voltages_and_currents(self.s, self.z0, self.s_def)
        s = waves.scattering(voltage @ v, current @ i, z0, self.s_def, self.f)
        result = derive(self, s=s, z0=z0, modes=modes)
        return self._transformed(result, lambda f, z0, v, i: (voltage @ v, current @ i))


_FIELDS = [field.name for field in fields(Network)]


def _fill(network: Network, values: dict[str, Any]) -> Network:
    network.__dict__.update(values)
    for array in (network.f, network.s, network.z0):
        frozen(array)
    return network


def _state(network: Network) -> dict[str, Any]:
    """What makes a network, without its caches: they hold memory addresses."""
    state = {name: getattr(network, name) for name in _FIELDS}
    if network._origin is None:
        return state | {"noise": network.noise}
    return _with(state, network._origin, network._held)


def _with(state: dict[str, Any], origin: NoiseOrigin, held: int) -> dict[str, Any]:
    kept = {name: value for name, value in state.items() if name != "noise"}
    return kept | {"_origin": origin, "_held": held}


def adopt(f: Reals, s: Complexes, z0: Complexes, **others: Any) -> Network:
    """A network that takes over arrays which the library made: no copy and no checks."""
    return _fill(object.__new__(Network), {"f": f, "s": s, "z0": z0, **others})


def derive(network: Network, **changes: Any) -> Network:
    """A copy with some changes. It keeps the noise, unless ``noise`` is among them."""
    if "noise" in changes:
        changes |= {"_origin": None, "_held": 0}
    return adopt(**{**_state(network), "path": None, **changes})


def without_noise(network: Network) -> Network:
    return derive(network, noise=None)


def with_origin(network: Network, origin: NoiseOrigin, held: int) -> Network:
    """The network with its noise from ``origin``, whose sources keep ``held`` bytes alive."""
    return remembering(origin, held, **{name: getattr(network, name) for name in _FIELDS})


def remembering(origin: NoiseOrigin, held: int, **contents: Any) -> Network:
    """`adopt`, with an origin. Once a long loop has piled up its sources, it lets go of them."""
    own = min(max(contents["s"].nbytes, _LEAST_STEP_BYTES), _MOST_STEP_BYTES)
    network = adopt(**contents, _origin=origin, _held=held + own)
    return network if held < _MOST_HELD_BYTES else adopt(**network.__getstate__())


def in_power_waves(network: Network) -> Network:
    return network._in_power_waves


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
