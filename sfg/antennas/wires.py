"""Dipoles, along the z axis."""

from __future__ import annotations

import functools
from abc import abstractmethod
from dataclasses import dataclass
from typing import Literal, NamedTuple, Self, Unpack

import numpy as np
from scipy.special import roots_legendre, sici

from sfg.antennas.antenna import Antenna, AntennaOptions, frequency
from sfg.antennas.estimates import holds_for
from sfg.antennas.sphere import Sphere, X, Y
from sfg.basics.arrays import Array, Reals
from sfg.basics.errors import SfgError
from sfg.basics.kinds import Quantity
from sfg.basics.quantities import positive
from sfg.basics.units import FREE_SPACE_IMPEDANCE, MU_0, SPEED_OF_LIGHT
from sfg.blocks.media import COPPER, Conductivity
from sfg.circuit.arguments import warn_unused
from sfg.units import Ohms, PositiveLength

# Limits of kh, which is half the length in radians.
_LONGEST_SHORT_KH = np.pi / 10 * (1 + 1e-9)  # a length of λ/10, and room for rounding
_LONGEST_KH = 1000

_gauss_legendre = functools.lru_cache(maxsize=64)(roots_legendre)


def skin_depth(f: Quantity, conductivity: Quantity = COPPER) -> float:
    """The depth at which the current in a good conductor has fallen by 1/e: δ = 1/√(π·f·μ₀·σ).

    It holds for a metal that is not magnetic.

    Parameters
    ----------
    f : float or str
        The frequency in hertz.
    conductivity : float or str
        σ in S/m; by default copper's.

    Returns
    -------
    float
        In metres.

    Examples
    --------
    >>> import sfg
    >>> round(sfg.antennas.skin_depth("1 MHz") * 1e6)  # in µm
    66
    """
    at = frequency(f)
    sigma = positive("S/m").check("conductivity", conductivity)
    return float((np.pi * at * MU_0 * sigma) ** -0.5)


class WireOptions(AntennaOptions, total=False):
    """The keywords of a dipole, other than its length."""

    radius: Quantity | None
    conductivity: Quantity | None
    loss_ohms: Quantity


class _Current(NamedTuple):
    """What the shape of the current gives, for one ampere at the feed."""

    radiation_resistance: Reals
    mean_square: float | Reals


class _Resistances(NamedTuple):
    radiation: Reals
    loss: Reals


@dataclass(frozen=True)
class _Wire(Antenna):
    """What the dipoles share. Their formulas take kh, which is half the length in radians."""

    length: PositiveLength
    radius: PositiveLength | None = None
    conductivity: Conductivity | None = None
    loss_ohms: Ohms = 0

    def check_arguments(self) -> None:
        super().check_arguments()
        if self.radius is None:
            if self.conductivity is not None:
                raise SfgError("the wire's loss needs its radius too")
            return
        if self.radius > self.length / 20:
            raise SfgError("the model is for thin wire: radius must be under 1/20 of the length")
        impedance_is_given = self.z is not None or self.measured is not None
        if self.conductivity is None and (impedance_is_given or self._is_tuned()):
            warn_unused(
                self,
                "radius",
                "on a given or end-loaded impedance; give conductivity for the wire's loss, "
                "or leave radius out",
            )

    def radiation_resistance(self, f: Quantity) -> float:
        """The radiated power over the mean square current at the feed.

        Parameters
        ----------
        f : float or str
            The frequency in hertz.

        Returns
        -------
        float
            In ohms. It is the model's, even where ``z`` or ``measured`` is given.

        Examples
        --------
        >>> import sfg
        >>> round(sfg.antennas.Dipole.half_wave("1 GHz").radiation_resistance("1 GHz"))
        73
        """
        return float(self._resistances(np.array([frequency(f)])).radiation[0])

    def loss_resistance(self, f: Quantity) -> float:
        """The resistance at the feed that stands for the wire's loss, with ``loss_ohms``.

        A wire of radius a and conductivity σ has 1/(2π·a·δ·σ) ohms in each metre, where δ is the
        `skin_depth`, or its DC resistance if that is more. This is weighted by the square of the
        current along the wire. The model's efficiency is R_rad/(R_rad + R_loss).

        Parameters
        ----------
        f : float or str
            The frequency in hertz.

        Returns
        -------
        float
            In ohms.

        Examples
        --------
        The wire has 0.13 Ω in each metre, and a half-wave dipole's current halves that.

        >>> import sfg
        >>> wire = sfg.antennas.Dipole("1.5 m", radius="3.2 mm", conductivity="58 MS/m")
        >>> round(wire.loss_resistance("100 MHz"), 2)
        0.1
        """
        return float(self._resistances(np.array([frequency(f)])).loss[0])

    @abstractmethod
    def _current(self, kh: Reals) -> _Current: ...

    @abstractmethod
    def _reactance(self, kh: Reals, radius: float) -> Reals: ...

    def _is_tuned(self) -> bool:
        """Whether it has no reactance, whatever its radius."""
        return False

    def _kh(self, f: Reals) -> Reals:
        return np.pi * self.length / SPEED_OF_LIGHT * f

    def _ohms_per_metre(self, f: Reals) -> Reals:
        if self.conductivity is None or self.radius is None:
            return np.zeros(len(f))
        surface_resistance = np.sqrt(np.pi * f * MU_0 / self.conductivity)
        in_the_skin = surface_resistance / (2 * np.pi * self.radius)
        at_dc = 1 / (self.conductivity * np.pi * self.radius**2)
        return np.maximum(in_the_skin, at_dc)

    def _resistances(self, f: Reals) -> _Resistances:
        current = self._current(self._kh(f))
        in_the_wire = self._ohms_per_metre(f) * self.length * current.mean_square
        return _Resistances(current.radiation_resistance, in_the_wire + self.loss_ohms)

    def _impedance(self, f: Reals) -> Array:
        # At 0 Hz it is an open circuit, and the formulas get a stand-in that is not used.
        above_dc = np.where(f > 0, f, 1)
        reactance = 0 if self.radius is None else self._reactance(self._kh(above_dc), self.radius)
        radiation, loss = self._resistances(above_dc)
        return np.where(f > 0, radiation + loss + 1j * reactance, np.inf)

    def _efficiency(self, f: float) -> float:
        radiation = self.radiation_resistance(f)
        return self.efficiency * radiation / (radiation + self.loss_resistance(f))


@dataclass(frozen=True)
class ShortDipole(_Wire):
    """A dipole up to λ/10 long, whose field goes as sin θ.

    It lies along z, and is fed in its middle::

                   z
                   |   ^
        1 feed ---=    | length
                   |   v

    For a length L and a radius a, the radiation resistance is (2π/3)·η·(L/λ)² with a uniform
    current, and a quarter of that with a triangular one. η is the impedance of free space. The
    triangular current has the reactance −(η/π)·(ln(L/2a) − 1)/tan(πL/λ).

    Parameters
    ----------
    length : float or str
        From tip to tip, in metres.
    radius : float or str, optional
        The wire's radius in metres, up to 1/20 of the length. Without it, the reactance is taken
        as tuned out.
    conductivity : float or str, optional
        The wire's conductivity in S/m, which needs ``radius``. Without it, the wire has no loss.
    loss_ohms : float or str
        A further resistance in series at the feed, such as that of a tuning coil.
    current : {"triangular", "uniform"}
        The current is triangular on a plain wire. It is uniform with end loading (a Hertzian
        dipole), which is also taken to tune out the reactance.
    z, measured, efficiency, z0 : optional
        The impedance at the feed, further loss and the reference, as for every `Antenna`.

    Warns
    -----
    SfgWarning
        At a frequency where it is longer than λ/10, or if ``radius`` has no effect.

    Examples
    --------
    At a length of λ/20, the resistance is about 20π²/400.

    >>> import sfg
    >>> dipole = sfg.antennas.ShortDipole("5 cm")
    >>> round(dipole.radiation_resistance("300 MHz"), 2), round(dipole.directivity("300 MHz"), 6)
    (0.49, 1.5)
    """

    current: Literal["triangular", "uniform"] = "triangular"

    def _sphere(self, wavelength: float) -> Sphere:
        def field(theta: Reals, phi: Reals) -> tuple[Reals, float]:
            return np.sin(theta), 0

        return Sphere(field, wavelengths=self.length / wavelength, flat_axes=(X, Y))

    def _current(self, kh: Reals) -> _Current:
        is_short = kh.max() <= _LONGEST_SHORT_KH
        holds_for(is_short, "the short dipole", "lengths up to λ/10 (use Dipole)")
        mean, mean_square = (1, 1) if self.current == "uniform" else (1 / 2, 1 / 3)
        return _Current(2 * FREE_SPACE_IMPEDANCE / (3 * np.pi) * (kh * mean) ** 2, mean_square)

    def _reactance(self, kh: Reals, radius: float) -> Reals:
        if self._is_tuned():
            return np.zeros_like(kh)
        # The two arms act as a line that ends in an open circuit.
        line_impedance = FREE_SPACE_IMPEDANCE / np.pi * (np.log(self.length / (2 * radius)) - 1)
        return np.asarray(-line_impedance / np.tan(kh))

    def _is_tuned(self) -> bool:
        return self.current == "uniform"  # by the end loading


@dataclass(frozen=True)
class Dipole(_Wire):
    """A thin dipole of any length, with a sinusoidal current.

    It lies along z, and is fed in its middle::

                   z
                   |   ^
                   |   |
        1 feed ---=    | length
                   |   |
                   |   v

    With k = 2π/λ and h half the length, Eθ goes as (cos(kh·cos θ) − cos kh)/sin θ. The resistance
    is that of the power in this field. With a ``radius`` it has the reactance of the induced-EMF
    method. Both are referred to the current at the feed, so they grow without limit near a whole
    number of wavelengths, where a real dipole's do not.

    Parameters
    ----------
    length : float or str
        From tip to tip, in metres.
    radius : float or str, optional
        The wire's radius in metres, up to 1/20 of the length. Without it, the reactance is taken
        as tuned out.
    conductivity : float or str, optional
        The wire's conductivity in S/m, which needs ``radius``. Without it, the wire has no loss.
    loss_ohms : float or str
        A further resistance in series at the feed, such as that of a tuning coil.
    z, measured, efficiency, z0 : optional
        The impedance at the feed, further loss and the reference, as for every `Antenna`.

    Raises
    ------
    SfgError
        At a frequency where it is over about 300 λ long.

    Warns
    -----
    SfgWarning
        If ``radius`` has no effect, as ``z`` or ``measured`` is given and ``conductivity`` is not.

    Examples
    --------
    >>> import sfg
    >>> dipole = sfg.antennas.Dipole.half_wave("1 GHz", radius="0.1 mm")
    >>> sfg.z_in(dipole, "1 GHz").round(1)
    array([73.1+42.5j])
    """

    @classmethod
    def half_wave(cls, f: Quantity, **options: Unpack[WireOptions]) -> Self:
        """The dipole that is exactly λ/2 long. It is not shortened to resonate.

        Parameters
        ----------
        f : float or str
            The frequency in hertz.
        **options : optional
            Any other arguments of `Dipole`, such as ``radius``.

        Returns
        -------
        Dipole
            Its length is c/2f.

        Examples
        --------
        >>> import sfg
        >>> round(sfg.antennas.Dipole.half_wave("100 MHz").length, 2)
        1.5
        """
        return cls(SPEED_OF_LIGHT / frequency(f) / 2, **options)

    def _sphere(self, wavelength: float) -> Sphere:
        kh = np.pi * self.length / wavelength

        def field(theta: Reals, phi: Reals) -> tuple[Reals, float]:
            return _dipole_field(kh, np.cos(theta)), 0

        return Sphere(field, wavelengths=kh / np.pi, flat_axes=(X, Y))

    def _current(self, kh: Reals) -> _Current:
        if kh.max() > _LONGEST_KH:
            raise SfgError("the dipole is over 300 wavelengths long; check its length and f")
        # Two integrals over −1 to 1: of the field against cos θ, and of the current along an arm.
        nodes, weights = _gauss_legendre(24 + int(2 * kh.max()))
        field = _dipole_field(kh[:, None], nodes)
        resistance = FREE_SPACE_IMPEDANCE / (2 * np.pi) * field**2 @ weights
        current = np.sin(kh[:, None] * (1 + nodes) / 2)
        mean_square = current**2 @ weights / 2
        # Both are for one ampere at the crest of the sine, and the feed has sin kh of that.
        square_at_feed = np.sin(kh) ** 2
        return _Current(resistance / square_at_feed, mean_square / square_at_feed)

    def _reactance(self, kh: Reals, radius: float) -> Reals:
        kl = 2 * kh
        si_kl, ci_kl = sici(kl)
        si_2kl, ci_2kl = sici(2 * kl)
        _, ci_radius = sici(2 * kl * (radius / self.length) ** 2)
        terms = (
            2 * si_kl
            + np.cos(kl) * (2 * si_kl - si_2kl)
            - np.sin(kl) * (2 * ci_kl - ci_2kl - ci_radius)
        )
        return np.asarray(FREE_SPACE_IMPEDANCE / (4 * np.pi) * terms / np.sin(kh) ** 2)


def _dipole_field(kh: float | Reals, cos_theta: Reals) -> Reals:
    """(cos(kh·cos θ) − cos kh)/sin θ, in a form that holds on the axis and for a short wire."""
    up = np.sinc(kh * (1 + cos_theta) / (2 * np.pi))
    down = np.sinc(kh * (1 - cos_theta) / (2 * np.pi))
    return np.asarray(kh**2 / 2 * up * down * np.sqrt(1 - cos_theta**2))
