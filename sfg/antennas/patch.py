"""The rectangular microstrip patch, as a line between two radiating slots."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self, Unpack

import numpy as np
from scipy.special import j0, roots_legendre

from sfg.antennas.antenna import AntennaOptions, SlotAntenna, frequency
from sfg.antennas.estimates import holds_for
from sfg.antennas.sphere import Sphere
from sfg.basics.arrays import Array, Complexes, Reals
from sfg.basics.errors import SfgError
from sfg.basics.kinds import Quantity
from sfg.basics.quantities import Range
from sfg.basics.units import FREE_SPACE_IMPEDANCE, SPEED_OF_LIGHT
from sfg.circuit.arguments import warn_unused
from sfg.units import Length, Permittivity, PositiveLength

_NODES, _WEIGHTS = roots_legendre(48)


class PatchOptions(AntennaOptions, total=False):
    """The keywords of `Patch` that `Patch.design` does not set."""

    inset: Quantity


@dataclass(frozen=True)
class Patch(SlotAntenna):
    """A rectangular microstrip patch, as a line between two radiating slots.

    It faces +z, toward you here, and resonates along x::

                  |<--- length --->|
                  +----------------+  ^ y
                  |                |  |
        1 feed ---+---->o          |  | width
                  |inset           |  |
                  +----------------+  v    ---> x

    The impedance is that of a microstrip line, tapped at the inset, that ends in a slot's
    admittance on each side. The pattern is that of two slots in phase on an infinite ground plane,
    so nothing radiates behind it. Loss in the metal and the substrate, surface waves and the
    feed's own inductance are left out.

    Parameters
    ----------
    width : float or str
        W, along the radiating edges, in metres.
    length : float or str
        L, between the radiating edges, in metres.
    height : float or str
        h, the thickness of the substrate, in metres.
    er : float
        εr, the substrate's relative permittivity.
    inset : float or str
        How far the feed is from a radiating edge, in metres. The resistance falls toward the
        middle.
    z, measured, efficiency, z0 : optional
        The impedance at the feed, further loss and the reference, as for every `Antenna`.

    Attributes
    ----------
    effective_er : float
        εe = (εr + 1)/2 + (εr − 1)/(2·√(1 + 12h/W)).
    extension : float
        ΔL: how far the field fringes beyond each radiating edge, in metres. By Hammerstad's
        formula it is 0.412·h·(εe + 0.3)·(W/h + 0.264)/((εe − 0.258)·(W/h + 0.8)).
    resonance : float
        c/(2·(L + 2ΔL)·√εe), in hertz.

    Warns
    -----
    SfgWarning
        If a pattern is asked for over 30 % from the resonance, or for a substrate thicker than
        λ/10 or than the width. Also if ``inset`` has no effect, as ``z`` or ``measured`` is given.

    Examples
    --------
    In air, a patch of 15 cm resonates a little below 1 GHz, because of the fringes.

    >>> import sfg
    >>> patch = sfg.antennas.Patch("15 cm", "15 cm", height="1 mm", er=1)
    >>> round(patch.extension * 1e3, 2), round(patch.resonance / 1e6)
    (0.72, 990)
    """

    width: PositiveLength
    length: PositiveLength
    height: PositiveLength
    er: Permittivity
    inset: Length = 0

    def check_arguments(self) -> None:
        super().check_arguments()
        if self.inset > self.length:
            raise SfgError("inset lies beyond the patch; it must be at most the length")
        impedance_is_given = self.z is not None or self.measured is not None
        if self.inset > 0 and impedance_is_given:
            warn_unused(self, "inset", "when z or measured gives the impedance; leave it out")

    @classmethod
    def design(
        cls, f: Quantity, *, er: Quantity, height: Quantity, **options: Unpack[PatchOptions]
    ) -> Self:
        """The patch that resonates at ``f``, with the usual width for good radiation.

        The width is (λ/2)·√(2/(εr + 1)), and the length is λ/(2·√εe) − 2ΔL.

        Parameters
        ----------
        f : float or str
            The frequency in hertz.
        er : float
            The substrate's relative permittivity.
        height : float or str
            Its thickness, in metres.
        **options : optional
            Any other arguments of `Patch`, such as ``inset``.

        Returns
        -------
        Patch
            It is fed at its edge unless ``inset`` is given.

        Raises
        ------
        SfgError
            If the substrate is so thick that the fringes alone are too long.

        Warns
        -----
        SfgWarning
            If the substrate is thicker than λ/10 or than the width.

        Examples
        --------
        >>> import sfg
        >>> patch = sfg.antennas.Patch.design("10 GHz", er=2.2, height="1.588 mm")
        >>> round(patch.width * 1e3, 2), round(patch.length * 1e3, 2)
        (11.85, 9.05)
        """
        wavelength = SPEED_OF_LIGHT / frequency(f)
        permittivity = Range("", 1).check("er", er)
        width = wavelength / 2 * (2 / (permittivity + 1)) ** 0.5
        # The fringes do not depend on the length, so a square patch gives them.
        square = cls(width, width, height, permittivity)
        length = wavelength / 2 / square.effective_er**0.5 - 2 * square.extension
        if length <= 0:
            raise SfgError(
                "the substrate is too thick for a patch at this frequency; use a thinner one"
            )
        patch = cls(width, length, height, permittivity, **options)
        _check_substrate(patch, wavelength)
        return patch

    @property
    def effective_er(self) -> float:
        filling = (1 + 12 * self.height / self.width) ** -0.5
        return float((self.er + 1) / 2 + (self.er - 1) / 2 * filling)

    @property
    def extension(self) -> float:
        er, aspect = self.effective_er, self.width / self.height
        return 0.412 * self.height * (er + 0.3) * (aspect + 0.264) / ((er - 0.258) * (aspect + 0.8))

    @property
    def resonance(self) -> float:
        return float(SPEED_OF_LIGHT / (2 * self._slot_spacing * self.effective_er**0.5))

    def edge_resistance(self) -> float:
        """The resistance at a radiating edge at resonance: 1/(2·(G₁ + G₁₂)).

        G₁ is a slot's own conductance, and G₁₂ the mutual conductance of the two. Both are
        integrals of the slots' far field.

        Returns
        -------
        float
            In ohms. It does not depend on ``inset``.

        Examples
        --------
        >>> import sfg
        >>> patch = sfg.antennas.Patch.design("10 GHz", er=2.2, height="1.588 mm")
        >>> round(patch.edge_resistance())
        228
        """
        (conductance,) = self._conductance(np.array([self.resonance]))
        return float(0.5 / conductance)

    def estimate_edge_resistance(self) -> float:
        """The resistance at a radiating edge by the rule of thumb 90·εr²·(L/W)²/(εr − 1).

        Returns
        -------
        float
            In ohms.

        Raises
        ------
        SfgError
            For air, where εr is 1.

        Warns
        -----
        SfgWarning
            If εr is under 2, or W is over 2L.

        Examples
        --------
        >>> import sfg
        >>> sfg.antennas.Patch("40 mm", "40 mm", "1.6 mm", er=2).estimate_edge_resistance()
        360.0
        """
        if self.er == 1:
            raise SfgError("the rule has no value for air; use edge_resistance()")
        within = self.er >= 2 and self.width <= 2 * self.length
        holds_for(within, "the edge resistance rule", "εr from 2 and W up to 2L")
        return 90 * self.er**2 / (self.er - 1) * (self.length / self.width) ** 2

    @property
    def _slot_spacing(self) -> float:
        return self.length + 2 * self.extension

    def _conductance(self, f: Reals) -> Reals:
        """Of one slot, with its share of the coupling to the other."""
        k = 2 * np.pi * f[:, None] / SPEED_OF_LIGHT
        # The integral is over the cosine of the angle from the slot.
        cosine, sine_squared = _NODES, 1 - _NODES**2
        own = (np.sin(k * self.width * cosine / 2) / cosine) ** 2 * sine_squared
        with_mutual = own * (1 + j0(k * self.length * np.sqrt(sine_squared)))
        return np.asarray(with_mutual @ _WEIGHTS / (np.pi * FREE_SPACE_IMPEDANCE))

    def _impedance(self, f: Reals) -> Array:
        index, aspect = self.effective_er**0.5, self.width / self.height
        # The patch is a wide microstrip line.
        y_line = index * (aspect + 1.393 + 0.667 * np.log(aspect + 1.444)) / FREE_SPACE_IMPEDANCE
        beta = 2 * np.pi * f * index / SPEED_OF_LIGHT
        y_slot = self._conductance(f) + 1j * y_line * np.tan(beta * self.extension)

        def toward_slot(distance: float) -> Complexes:
            j_tan = 1j * np.tan(beta * distance)
            return np.asarray(y_line * (y_slot + y_line * j_tan) / (y_line + y_slot * j_tan))

        admittance = toward_slot(self.inset) + toward_slot(self.length - self.inset)
        open_circuit = np.full(len(f), np.inf, dtype=complex)  # as it is at 0 Hz
        return np.asarray(np.divide(1, admittance, out=open_circuit, where=f > 0))

    def _sphere(self, wavelength: float) -> Sphere:
        _check_substrate(self, wavelength)
        detuning = abs(SPEED_OF_LIGHT / wavelength / self.resonance - 1)
        holds_for(
            detuning <= 0.3, "the patch's pattern", "frequencies within 30 % of its resonance"
        )
        width, spacing = self.width / wavelength, self._slot_spacing / wavelength

        def field(theta: Reals, phi: Reals) -> tuple[Array, Array]:
            one_slot = np.sinc(width * (np.sin(theta) * np.sin(phi)))
            pair = np.cos(np.pi * spacing * (np.sin(theta) * np.cos(phi)))
            is_above_ground = theta <= np.pi / 2
            level = np.where(is_above_ground, one_slot * pair, 0)
            return level * np.cos(phi), -level * np.cos(theta) * np.sin(phi)

        return Sphere(field, wavelengths=float(np.hypot(width, spacing)))


def _check_substrate(patch: Patch, wavelength: float) -> None:
    is_thin = patch.height <= min(0.1 * wavelength, patch.width)
    holds_for(is_thin, "the patch's model", "substrates thinner than λ/10 and than the width")
