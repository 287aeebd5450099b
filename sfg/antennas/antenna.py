"""What every antenna is: a block with a pattern. Also the three that need no physics."""

from __future__ import annotations

import functools
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar

import numpy as np

from sfg.antennas.pattern import Pattern, pattern_of
from sfg.antennas.polarisation import Polarisation, jones
from sfg.antennas.sphere import Direction, Sphere
from sfg.basics.arrays import Array, Complexes, Reals, power
from sfg.basics.errors import SfgError, warn
from sfg.basics.kinds import RealField
from sfg.basics.quantities import Range, positive
from sfg.basics.units import SPEED_OF_LIGHT, hertz
from sfg.circuit.block import Block
from sfg.circuit.circuit import as_part
from sfg.network import Network, waves
from sfg.units import Fraction, PositiveOhms, ReferenceOhms


class Radiator(Block, ABC):
    """An antenna or an array."""

    @abstractmethod
    def pattern(self, f: float | str) -> Pattern: ...

    def _shares(self, f: float, direction: Direction) -> Complexes:
        """How the field toward ``direction`` divides among the waves into the ports."""
        return np.ones(1, dtype=complex)


@dataclass(frozen=True, kw_only=True)
class Antenna(Radiator):
    """A one-port with a pattern. Port 1 is its feed, whose reference is ``z0``.

    Its impedance is ``z``, or that of a ``measured`` one-port, or else its model's; a model with
    none is matched. ``efficiency`` is for loss beyond the model's own.
    """

    z: ReferenceOhms | None = None
    measured: Network | None = None
    efficiency: Fraction = 1
    z0: PositiveOhms = 50

    nports = 1
    # Wires radiate in step with the current at their feed, and slots with the voltage.
    _by_voltage: ClassVar[bool] = False

    def pattern(self, f: float | str) -> Pattern:
        """The far field at one frequency, with the efficiency and the mismatch to ``z0``."""
        at = frequency(f)
        accepted = accepted_share(power(self.scattering(np.array([at]))).sum(), at)
        return pattern_of(cached_sphere(self, at), at, self._efficiency(at), accepted)

    def directivity(self, f: float | str) -> float:
        """Short for ``pattern(f).directivity()``."""
        return float(self.pattern(f).directivity())

    def scattering(self, f: Any) -> Any:
        if self.measured is not None:
            return measured_at(self.measured, f, self.z0)
        z = self._impedance(f) if self.z is None else self.z
        return np.broadcast_to(waves.reflection(z, self.z0), f.shape).reshape(-1, 1, 1)

    @abstractmethod
    def _sphere(self, wavelength: float) -> Sphere: ...

    def _impedance(self, f: Reals) -> Any:
        return self.z0

    def _efficiency(self, f: float) -> float:
        return self.efficiency

    def measured_data(self) -> Network | None:
        return self.measured

    def check_arguments(self) -> None:
        if self.measured is not None:
            if self.z is not None:
                raise SfgError("give z= or measured=, not both")
            self.__dict__["measured"] = measured_network("measured", self.measured, 1)


def frequency(f: float | str) -> float:
    return float(positive("Hz").check("f", f))


@functools.lru_cache(maxsize=1024)
def cached_sphere(antenna: Antenna, f: float) -> Sphere:
    return antenna._sphere(SPEED_OF_LIGHT / f)


def accepted_share(reflected: float, f: float) -> float:
    if reflected > 1 + 1e-9:
        warn(f"the antenna reflects more than it is sent at {hertz(f)}; taken as reflecting all")
    return max(1 - float(reflected), 0.0)


def measured_network(name: str, given: Any, ports: int) -> Network:
    network = as_part(given)
    if not isinstance(network, Network) or network.nports != ports:
        raise SfgError(f"{name} must be a {ports}-port Network, as from sfg.read_touchstone(path)")
    return network


def measured_at(network: Network, f: Reals, z0: float) -> Complexes:
    return network.at(f).renormalize(z0, "power").s


def along_x(level: Array, phi: Array) -> tuple[Array, Array]:
    """(Eθ, Eφ) of a beam about z that is polarised along x (Ludwig's third definition)."""
    return level * np.cos(phi), -level * np.sin(phi)


def polarised(level: Array, phi: Array, state: Polarisation) -> tuple[Array, Array]:
    x, y = jones(state)
    cos, sin = np.cos(phi), np.sin(phi)
    return level * (x * cos + y * sin), level * (y * cos - x * sin)


_EVERYWHERE = Sphere(lambda theta, phi: (1, 0), 0, (0, 1, 2))


@dataclass(frozen=True)
class Isotropic(Antenna):
    """The same in every direction, polarised along θ. Port 1 is the feed."""

    def _sphere(self, wavelength: float) -> Sphere:
        return _EVERYWHERE


@dataclass(frozen=True)
class CosineBeam(Antenna):
    """A beam along z with a given directivity at every frequency. Port 1 is the feed.

    Its intensity is a power of cos(θ/2). It stands in for an antenna known only by its gain.
    """

    directivity_db: Annotated[RealField, Range("dB", 0, 80)]
    polarisation: Polarisation = field(default_factory=Polarisation)

    def _sphere(self, wavelength: float) -> Sphere:
        return _cosine_beam(10 ** (self.directivity_db / 10), self.polarisation)

    def check_arguments(self) -> None:
        super().check_arguments()
        if not isinstance(self.polarisation, Polarisation):
            raise SfgError('polarisation must be like Polarisation("right")')


@functools.lru_cache(maxsize=64)
def _cosine_beam(directivity: float, state: Polarisation) -> Sphere:
    def beam(theta: Array, phi: Array) -> tuple[Array, Array]:
        return polarised(abs(np.cos(theta / 2)) ** (directivity - 1), phi, state)

    # No dish smaller than this has the directivity.
    return Sphere(beam, (directivity - 1) ** 0.5 / np.pi)


@dataclass(frozen=True)
class Custom(Antenna):
    """An antenna with your own `Pattern`, the same at every frequency. Port 1 is the feed."""

    shape: Pattern

    def pattern(self, f: float | str) -> Pattern:
        found = super().pattern(f)
        found.size = self.shape.size
        return found

    def _sphere(self, wavelength: float) -> Sphere:
        return self.shape.far_field

    def _efficiency(self, f: float) -> float:
        return self.efficiency * self.shape.efficiency

    def check_arguments(self) -> None:
        super().check_arguments()
        if not isinstance(self.shape, Pattern):
            raise SfgError("shape must be a Pattern, as from Pattern.from_samples(...)")
