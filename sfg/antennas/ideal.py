"""The antennas that need no physics: an isotropic one, a plain beam, and a user's own pattern."""

from __future__ import annotations

import functools
from dataclasses import dataclass, field
from typing import Annotated, TypeAlias

import numpy as np

from sfg.antennas.antenna import Antenna
from sfg.antennas.pattern import Pattern
from sfg.antennas.polarisation import Polarisation, polarised
from sfg.antennas.sphere import Sphere, X, Y, Z
from sfg.basics.arrays import Array, Reals
from sfg.basics.errors import SfgError
from sfg.basics.kinds import Quantity, RealField
from sfg.basics.quantities import Range

DirectivityDb: TypeAlias = Annotated[RealField, Range("dB", 0, 80)]

_EVERYWHERE = Sphere(lambda theta, phi: (1, 0), wavelengths=0, flat_axes=(X, Y, Z))


@dataclass(frozen=True)
class Isotropic(Antenna):
    """A point that radiates the same in every direction, polarised along θ.

    It is the reference for dBi. No real antenna is like it::

                   z
                   |
        1 feed --- o --- y
                  /
                 x

    Parameters
    ----------
    z, measured, efficiency, z0 : optional
        The impedance at the feed, further loss and the reference, as for every `Antenna`.

    Examples
    --------
    >>> import sfg
    >>> round(sfg.antennas.Isotropic().directivity("1 GHz"), 6)
    1.0
    """

    def _sphere(self, wavelength: float) -> Sphere:
        return _EVERYWHERE


@dataclass(frozen=True)
class CosineBeam(Antenna):
    """A beam along z with a given directivity at every frequency.

    It stands in for an antenna that is known only by its gain::

                    .------.
        1 feed ---<         )---> z
                    '------'

    For a directivity D the intensity is cos(θ/2) to the power 2·(D − 1), so there are no side
    lobes. Its size, which sets the near field, is taken as λ·√(D − 1)/π.

    Parameters
    ----------
    directivity_db : float or str
        The directivity along z, from 0 to 80 dBi.
    polarisation : Polarisation, optional
        That on the axis, with its tilt from x toward y. By default it is linear, along x.
    z, measured, efficiency, z0 : optional
        The impedance at the feed, further loss and the reference, as for every `Antenna`.

    Examples
    --------
    >>> import sfg
    >>> round(sfg.antennas.CosineBeam("20 dBi").directivity("1 GHz"), 3)
    100.0
    """

    directivity_db: DirectivityDb
    polarisation: Polarisation = field(default_factory=Polarisation)

    def check_arguments(self) -> None:
        super().check_arguments()
        if not isinstance(self.polarisation, Polarisation):
            raise SfgError('polarisation must be like Polarisation("right")')

    def _sphere(self, wavelength: float) -> Sphere:
        return _cosine_beam(10 ** (self.directivity_db / 10), self.polarisation)


@functools.lru_cache(maxsize=64)
def _cosine_beam(directivity: float, state: Polarisation) -> Sphere:
    """One sphere serves every frequency."""

    def beam(theta: Reals, phi: Reals) -> tuple[Array, Array]:
        return polarised(abs(np.cos(theta / 2)) ** (directivity - 1), phi, state)

    # No dish smaller than this has the directivity.
    return Sphere(beam, wavelengths=(directivity - 1) ** 0.5 / np.pi)


@dataclass(frozen=True)
class Custom(Antenna):
    """An antenna with your own `Pattern`, the same at every frequency.

    The axes are those of the pattern::

                      z
                      |
        1 feed ---[ shape ]--- y
                     /
                    x

    A circuit file cannot hold it.

    Parameters
    ----------
    shape : Pattern
        It gives the far field and the size, and its efficiency multiplies the antenna's. Its
        frequency and its mismatch are not used.
    z, measured, efficiency, z0 : optional
        The impedance at the feed, further loss and the reference, as for every `Antenna`.

    Examples
    --------
    >>> import numpy as np
    >>> import sfg
    >>> shape = sfg.antennas.Pattern.from_power(lambda theta, phi: np.sin(theta) ** 2)
    >>> round(sfg.antennas.Custom(shape, efficiency=0.5).pattern("1 GHz").gain(), 6)
    0.75
    """

    shape: Pattern

    def check_arguments(self) -> None:
        super().check_arguments()
        if not isinstance(self.shape, Pattern):
            raise SfgError("shape must be a Pattern, as from Pattern.from_samples(...)")

    def pattern(self, f: Quantity) -> Pattern:
        found = super().pattern(f)
        found.size = self.shape.size
        return found

    def _sphere(self, wavelength: float) -> Sphere:
        return self.shape.far_field

    def _efficiency(self, f: float) -> float:
        return self.efficiency * self.shape.efficiency
