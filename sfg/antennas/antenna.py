"""What every antenna is: a block with a pattern."""

from __future__ import annotations

import functools
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TypedDict

import numpy as np

from sfg.antennas.pattern import Pattern, pattern_of
from sfg.antennas.sphere import Sphere
from sfg.basics.arrays import Array, Complexes, Reals, power
from sfg.basics.errors import SfgError, warn
from sfg.basics.kinds import ComplexQuantity, Quantity
from sfg.basics.quantities import positive
from sfg.basics.units import SPEED_OF_LIGHT, hertz
from sfg.circuit.adapt import as_network
from sfg.circuit.block import Block
from sfg.circuit.circuit import as_part
from sfg.network import Network, waves
from sfg.network.bridge import SkrfNetwork
from sfg.units import Fraction, PositiveOhms, ReferenceOhms

_ROUNDING = 1e-9


class Radiator(Block, ABC):
    """The base of antennas and arrays: a block that also has a `pattern`.

    Its S-matrix is what its feeds see. Either end of a `Link` or an `Echo` is a radiator.

    Examples
    --------
    >>> import sfg
    >>> pair = sfg.antennas.LinearArray([1, 1], spacing="15 cm", f="1 GHz")
    >>> isinstance(pair, sfg.antennas.Radiator), pair.port_roles
    (True, ('element1', 'element2'))
    """

    @abstractmethod
    def pattern(self, f: Quantity) -> Pattern:
        """The far field at one frequency.

        Parameters
        ----------
        f : float or str
            The frequency in hertz.

        Returns
        -------
        Pattern
            With the antenna's efficiency, and its mismatch to the reference ``z0``.

        Warns
        -----
        SfgWarning
            If the model is outside its range, or measured data reflects more than it is sent.

        Examples
        --------
        >>> import sfg
        >>> pattern = sfg.antennas.Isotropic(z=150, efficiency=0.8).pattern("1 GHz")
        >>> pattern.efficiency, round(pattern.mismatch, 9)
        (0.8, 0.75)
        """


class AntennaOptions(TypedDict, total=False):
    """The keywords of `Antenna`."""

    z: ComplexQuantity | None
    measured: Network | SkrfNetwork | None
    efficiency: Quantity
    z0: Quantity


@dataclass(frozen=True, kw_only=True)
class Antenna(Radiator):
    """The base of single antennas: a one-port with a pattern. For one of your own, see `Custom`.

    Port 1 has the role "feed". θ runs from the z axis and φ from the x axis::

                   z
                   |
        1 feed ---[ ]--- y
                  /
                 x

    Its impedance is ``z``, or that of a ``measured`` one-port, or else its model's. A model with
    none is matched. The reflection is S11 = (z − z0)/(z + z0).

    Parameters
    ----------
    z : complex or str, optional
        The impedance at the feed, in ohms, the same at every frequency.
    measured : Network or skrf.Network, optional
        A one-port measured at the feed, in place of ``z``.
    efficiency : float
        The share of the accepted power that is left by loss beyond the model's own. It lowers the
        gain, and leaves the impedance as it is.
    z0 : float or str
        The feed's reference impedance, in ohms.

    Examples
    --------
    >>> import sfg
    >>> antenna = sfg.antennas.Dipole("15 cm", z="75 ohm")
    >>> sfg.gamma_in(antenna, "1 GHz").real.round(9)
    array([0.2])
    """

    z: ReferenceOhms | None = None
    measured: Network | SkrfNetwork | None = None
    efficiency: Fraction = 1
    z0: PositiveOhms = 50

    nports = 1
    port_roles = ("feed",)

    def check_arguments(self) -> None:
        if self.measured is not None:
            if self.z is not None:
                raise SfgError("give z= or measured=, not both")
            object.__setattr__(self, "measured", measured_network("measured", self.measured, 1))

    def scattering(self, f: Reals) -> Complexes:
        if self.measured is not None:
            return measured_at(self.measured, f, self.z0)
        z = self._impedance(f) if self.z is None else self.z
        return np.broadcast_to(waves.reflection(z, self.z0), f.shape).reshape(-1, 1, 1)

    def measured_data(self) -> Network | None:
        return None if self.measured is None else as_network(self.measured)

    def pattern(self, f: Quantity) -> Pattern:
        at = frequency(f)
        reflected = power(self.scattering(np.array([at]))).sum()
        accepted = accepted_share(reflected, at)
        sphere = self._shared_sphere(at)
        return pattern_of(sphere, at, self._efficiency(at), accepted)

    def directivity(self, f: Quantity) -> float:
        """The directivity at the peak: short for ``pattern(f).directivity()``.

        Parameters
        ----------
        f : float or str
            The frequency in hertz.

        Returns
        -------
        float
            A power ratio. `sfg.db10` gives it in dBi.

        Examples
        --------
        >>> import sfg
        >>> round(sfg.antennas.Dipole.half_wave("1 GHz").directivity("1 GHz"), 2)
        1.64
        """
        return float(self.pattern(f).directivity())

    @functools.lru_cache(maxsize=1024)  # noqa: B019 (it is meant to outlive one antenna)
    def _shared_sphere(self, f: float) -> Sphere:
        """Equal antennas share a sphere, and so the work of integrating it."""
        return self._sphere(SPEED_OF_LIGHT / f)

    @abstractmethod
    def _sphere(self, wavelength: float) -> Sphere:
        """The shape of the model's far field."""

    def _impedance(self, f: Reals) -> complex | Array:
        """The model's own impedance, in ohms."""
        return self.z0

    def _efficiency(self, f: float) -> float:
        """The share of the accepted power that radiates, with the model's own loss."""
        return self.efficiency


class SlotAntenna(Antenna):
    """An antenna that radiates in step with the voltage at its feed. Others follow the current."""


def frequency(f: Quantity) -> float:
    """One frequency above zero, in hertz."""
    return float(positive("Hz").check("f", f))


def accepted_share(reflected: float, f: float) -> float:
    """The share of power that is not reflected. Measured data may be slightly active."""
    if reflected > 1 + _ROUNDING:
        warn(f"the antenna reflects more than it is sent at {hertz(f)}; taken as reflecting all")
    return max(1 - float(reflected), 0.0)


def measured_network(name: str, given: object, ports: int) -> Network:
    """The argument ``name`` as a network, which must have so many ports."""
    network = as_part(given)
    if not isinstance(network, Network) or network.nports != ports:
        raise SfgError(f"{name} must be a {ports}-port Network, as from sfg.read_touchstone(path)")
    return network


def measured_at(network: Network | SkrfNetwork, f: Reals, z0: float) -> Complexes:
    """The S-matrices of measured data, in power waves against ``z0``."""
    return as_network(network, f).renormalize(z0, "power").s
