"""The helix, along the z axis."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import diric

from sfg.antennas.antenna import Antenna, frequency
from sfg.antennas.estimates import Estimate, holds_for
from sfg.antennas.polarisation import Polarisation, polarised
from sfg.antennas.sphere import Sphere, X, Y
from sfg.basics.arrays import Array, Reals
from sfg.basics.errors import SfgError
from sfg.basics.kinds import Quantity
from sfg.basics.units import SPEED_OF_LIGHT
from sfg.units import Count, PositiveLength


@dataclass(frozen=True)
class Helix(Antenna):
    r"""A helix along z, in its axial or its normal mode. The models are Kraus's estimates.

    In the axial mode it stands on a ground plane::

                  |   spacing
                  |   |<->|
        1 feed ---|--/\  /\  /\  /\   ^
                  |    \/  \/  \/     v diameter    ---> z
                  |

    Let C be the circumference, S the spacing and N the number of turns. In the axial mode the beam
    is along z: cos θ times the factor of N turns, phased as Hansen and Woodyard's end-fire array.
    The axial ratio is 1 + 1/2N and the impedance is 140·C/λ ohms. In the normal mode it is a short
    dipole and a small loop together, whose fields are as S/λ to (C/λ)²/2. It is then taken as
    matched.

    Parameters
    ----------
    diameter : float or str
        Of the winding, in metres.
    spacing : float or str
        From one turn to the next, in metres.
    turns : int
        The number of turns.
    mode : {"axial", "normal"}
        Which model to use.
    sense : {"right", "left"}
        Of the winding, and so of the polarisation.
    z, measured, efficiency, z0 : optional
        The impedance at the feed, further loss and the reference, as for every `Antenna`.

    Warns
    -----
    SfgWarning
        In the axial mode, unless C is from 3λ/4 to 4λ/3 and there are over 3 turns. In the normal
        mode, if the wire is longer than λ/2.

    Examples
    --------
    >>> import sfg
    >>> helix = sfg.antennas.Helix("95.4 mm", spacing="70 mm", turns=10)  # C is λ at 1 GHz
    >>> sfg.z_in(helix, "1 GHz").real.round()
    array([140.])
    """

    diameter: PositiveLength
    spacing: PositiveLength
    turns: Count
    mode: Literal["axial", "normal"] = "axial"
    sense: Literal["right", "left"] = "right"

    def estimate(self, f: Quantity) -> Estimate:
        """The axial mode's directivity and widths, by rule of thumb.

        With x = (C/λ)·√(N·S/λ), the directivity is 12·x². The beam is 52°/x wide at half power,
        and 115°/x between its first nulls.

        Parameters
        ----------
        f : float or str
            The frequency in hertz.

        Returns
        -------
        Estimate
            The directivity and all the widths.

        Raises
        ------
        SfgError
            In the normal mode.

        Examples
        --------
        >>> import sfg
        >>> helix = sfg.antennas.Helix("95.4 mm", spacing="75 mm", turns=16)  # x is 2
        >>> round(helix.estimate("1 GHz").directivity)
        48
        """
        if self.mode != "axial":
            raise SfgError("this estimate is for the axial mode; use pattern(f)")
        wavelength = SPEED_OF_LIGHT / frequency(f)
        self._check_range(wavelength)
        length = self.turns * self.spacing / wavelength
        x = self._circumference / wavelength * length**0.5
        return Estimate(12 * x**2, half_power_degrees=(52 / x, 52 / x), first_null_degrees=115 / x)

    @property
    def _circumference(self) -> float:
        return np.pi * self.diameter

    def _check_range(self, wavelength: float | Reals) -> None:
        around = self._circumference / wavelength
        if self.mode == "axial":
            within = np.min(around) >= 3 / 4 and np.max(around) <= 4 / 3 and self.turns > 3
            holds_for(within, "the axial mode", "a circumference of 3λ/4 to 4λ/3 and over 3 turns")
        else:
            wire = self.turns * np.hypot(around, self.spacing / wavelength)
            holds_for(np.max(wire) <= 0.5, "the normal mode", "up to λ/2 of wire")

    def _impedance(self, f: Reals) -> float | Reals:
        if self.mode == "normal":
            return self.z0
        wavelength = SPEED_OF_LIGHT / f
        self._check_range(wavelength)
        return 140 * (self._circumference / wavelength)

    def _sphere(self, wavelength: float) -> Sphere:
        self._check_range(wavelength)
        # These three are in wavelengths.
        around = self._circumference / wavelength
        pitch = self.spacing / wavelength
        size = float(np.hypot(self.turns * pitch, around / np.pi))

        def normal_field(theta: Reals, phi: Reals) -> tuple[Array, Array]:
            quadrature = -1j if self.sense == "right" else 1j
            loop = quadrature * around**2 / 2
            return pitch * np.sin(theta), loop * np.sin(theta)

        if self.mode == "normal":
            return Sphere(normal_field, wavelengths=size, flat_axes=(X, Y))

        on_the_axis = Polarisation(self.sense, axial_ratio=1 + 1 / (2 * self.turns))

        def axial_field(theta: Reals, phi: Reals) -> tuple[Array, Array]:
            # The wave on the wire slows to the Hansen–Woodyard condition.
            phase_step = 2 * np.pi * pitch * (1 - np.cos(theta)) + np.pi / self.turns
            one_turn = np.cos(theta).clip(0)  # nothing passes the ground plane
            return polarised(one_turn * diric(phase_step, self.turns), phi, on_the_axis)

        return Sphere(axial_field, wavelengths=size)
