"""Line sources, open waveguides, horns and dishes: patterns that are transforms of a taper."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from scipy.special import fresnel, jv

from sfg.antennas.antenna import Antenna, SlotAntenna, frequency
from sfg.antennas.aperture_sphere import ApertureSphere, DishSphere
from sfg.antennas.estimates import Estimate, holds_for
from sfg.antennas.polarisation import along_x
from sfg.antennas.sphere import Sphere, Y, Z
from sfg.basics.arrays import Array, Reals
from sfg.basics.errors import SfgError
from sfg.basics.kinds import Quantity
from sfg.basics.units import SPEED_OF_LIGHT, hertz
from sfg.units import Fraction, LossDb, PositiveLength

_TE11 = 1.8411837813406593  # the first zero of J1′
_BESIDE_TE11 = 1e-7
_NEGLIGIBLE_LAG = 1e-7  # wavelengths
# Up to these lags, in wavelengths, each plane's transform is greatest on the axis.
_E_LAG_OF_ONE_BEAM, _H_LAG_OF_ONE_BEAM = 0.55, 0.9

# Each taper's transform, against the length in wavelengths times the direction's sine.
_TRANSFORMS: dict[str, Callable[[Reals], Array]] = {
    "uniform": np.sinc,
    "triangular": lambda u: np.sinc(u / 2) ** 2,
    "cosine": lambda u: np.sinc(u - 0.5) + np.sinc(u + 0.5),
    "cosine2": lambda u: 2 * np.sinc(u) + np.sinc(u - 1) + np.sinc(u + 1),
}


@dataclass(frozen=True)
class LineSource(Antenna):
    """A continuous line of isotropic sources along x, in phase and polarised along θ.

    Its beam is a fan, all round the line::

                  z
                  |
        ==========+==========  ---> x
        |<---- length ----->|
                  |
                1 feed

    The field is the Fourier transform of the taper. For a uniform one of length L it is
    sin(πu)/πu, with u = (L/λ)·sin θ·cos φ. It is taken as matched.

    Parameters
    ----------
    length : float or str
        In metres.
    taper : {"uniform", "triangular", "cosine", "cosine2"}
        The amplitude along the line. The last three fall to zero at the ends, and "cosine2" is the
        square of "cosine". The side lobes are at −13.3, −26.5, −23.0 and −31.5 dB.
    z, measured, efficiency, z0 : optional
        The impedance at the feed, further loss and the reference, as for every `Antenna`.

    Examples
    --------
    >>> import sfg
    >>> round(sfg.antennas.LineSource("3 m").pattern("1 GHz").cut().side_lobe_db, 1)
    -13.3
    """

    length: PositiveLength
    taper: Literal["uniform", "triangular", "cosine", "cosine2"] = "uniform"

    def _sphere(self, wavelength: float) -> Sphere:
        size = self.length / wavelength
        transform = _TRANSFORMS[self.taper]

        def far_field(theta: Reals, phi: Reals) -> tuple[Array, float]:
            return transform(size * np.sin(theta) * np.cos(phi)), 0

        return Sphere(far_field, wavelengths=size, flat_axes=(Y, Z))


@dataclass(frozen=True)
class RectangularAperture(SlotAntenna):
    """The open end of a rectangular guide in the TE10 mode.

    It faces +z, toward you here, and its electric field is along x::

                          x
                   +------|------+  ^
        1 feed ----|  y --o      |  | b
                   +-------------+  v
                   |<---- a ---->|

    The field is uniform across ``b`` and half a cosine across ``a``. It radiates as a Huygens
    source, with no ground plane: the pattern is the transform of that field times (1 + cos θ)/2.
    This is rough for a mouth under about λ. It is taken as matched.

    Parameters
    ----------
    a : float or str
        The width in the H-plane (φ = 90°), in metres.
    b : float or str
        The height in the E-plane (φ = 0), in metres.
    z, measured, efficiency, z0 : optional
        The impedance at the feed, further loss and the reference, as for every `Antenna`.

    Raises
    ------
    SfgError
        If a pattern is asked for below the cut-off, where λ = 2a.

    Examples
    --------
    A large mouth has an effective aperture of 8/π² of its area.

    >>> import sfg
    >>> mouth = sfg.antennas.RectangularAperture("1 m", "1 m")
    >>> round(mouth.pattern("3 GHz").effective_aperture(), 1)
    0.8
    """

    a: PositiveLength
    b: PositiveLength

    def _sphere(self, wavelength: float) -> Sphere:
        _require_carried(wavelength, cutoff_wavelength=2 * self.a)
        a, b = self.a / wavelength, self.b / wavelength
        e_lag, h_lag = self._edge_lags(wavelength)

        def far_field(theta: Reals, phi: Reals) -> tuple[Array, Array]:
            u = b * np.sin(theta) * np.cos(phi)
            v = a * np.sin(theta) * np.sin(phi)
            uniform = _defocused(u, e_lag)
            # A cosine taper is the sum of two uniform ones that are tilted apart.
            cosine = _defocused(v - 0.5, h_lag) + _defocused(v + 0.5, h_lag)
            return along_x(_obliquity(theta) * uniform * cosine, phi)

        has_one_beam = e_lag <= _E_LAG_OF_ONE_BEAM and h_lag <= _H_LAG_OF_ONE_BEAM
        diagonal = float(np.hypot(a, b))
        return ApertureSphere(far_field, wavelengths=diagonal, peaks_on_axis=has_one_beam)

    def _edge_lags(self, wavelength: float) -> tuple[float, float]:
        """How far the edges lag the middle, in wavelengths, in the E- and the H-plane."""
        return 0, 0


@dataclass(frozen=True)
class Horn(RectangularAperture):
    """A pyramidal horn: a `RectangularAperture` whose phase lags toward its edges.

    It faces +z. This is the E-plane, and ``a`` is at right angles to it::

                         __--|  ^ x
                   __--''    |  |
        1 feed ---<__        |  | b    ---> z
                     ''--__  |  |
                           --|  v
                  |<-length->|

    The lag grows as the square of the distance from the axis. At the edges it is b²/(8λ·length)
    wavelengths in the E-plane, and a²/(8λ·h_length) in the H-plane. It is taken as matched.

    Parameters
    ----------
    a : float or str
        The mouth's width in the H-plane (φ = 90°), in metres.
    b : float or str
        The mouth's height in the E-plane (φ = 0), in metres.
    length : float or str
        Along the axis from the flare's apex to the mouth, in metres.
    h_length : float or str, optional
        That of the H-plane, if it differs.
    z, measured, efficiency, z0 : optional
        The impedance at the feed, further loss and the reference, as for every `Antenna`.

    Raises
    ------
    SfgError
        If a pattern is asked for below the cut-off of the mouth, where λ = 2a.

    Examples
    --------
    Lags of λ/4 and 3λ/8 give the most gain for the length, with half the area effective.

    >>> import sfg
    >>> horn = sfg.antennas.Horn("1 m", "1 m", length="5 m", h_length="3.33 m")
    >>> round(horn.pattern("3 GHz").effective_aperture(), 1)
    0.5
    """

    length: PositiveLength
    h_length: PositiveLength | None = None

    def estimate(self, f: Quantity) -> Estimate:
        """A directivity of 4.5·a·b/λ², and widths of 56°·λ/b and 67°·λ/a, by rule of thumb.

        The directivity is low for a well-made horn.

        Parameters
        ----------
        f : float or str
            The frequency in hertz.

        Returns
        -------
        Estimate
            The directivity and the half-power widths.

        Warns
        -----
        SfgWarning
            If a side of the mouth is under λ, or an edge lags by over λ/2.

        Examples
        --------
        >>> import sfg
        >>> horn = sfg.antennas.Horn("12 cm", "9 cm", length="20 cm")  # 4 λ by 3 λ
        >>> round(horn.estimate("10 GHz").directivity)
        54
        """
        wavelength = SPEED_OF_LIGHT / frequency(f)
        a, b = self.a / wavelength, self.b / wavelength
        within = min(a, b) >= 1 and max(self._edge_lags(wavelength)) <= 0.5
        holds_for(within, "the horn's rule", "a mouth over λ with a phase error up to λ/2")
        return Estimate(4.5 * a * b, half_power_degrees=(56 / b, 67 / a))

    def _edge_lags(self, wavelength: float) -> tuple[float, float]:
        h_length = self.length if self.h_length is None else self.h_length
        e_lag = self.b**2 / (8 * wavelength * self.length)
        h_lag = self.a**2 / (8 * wavelength * h_length)
        return e_lag, h_lag


@dataclass(frozen=True)
class CircularAperture(SlotAntenna):
    """The open end of a circular guide in the TE11 mode.

    It faces +z, with its electric field along x::

                   ----------.  ^ x
        1 feed ---           |  | diameter    ---> z
                   ----------'  v

    With u = (π·diameter/λ)·sin θ, the field goes as J₁(u)/u in the E-plane (φ = 0), and as
    J₁′(u)/(1 − (u/1.841)²) in the H-plane. It radiates as a Huygens source, with no ground plane,
    so both are multiplied by (1 + cos θ)/2. This is rough for a mouth under about λ. It is taken
    as matched.

    Parameters
    ----------
    diameter : float or str
        In metres.
    z, measured, efficiency, z0 : optional
        The impedance at the feed, further loss and the reference, as for every `Antenna`.

    Raises
    ------
    SfgError
        If a pattern is asked for below the cut-off, where λ = π·diameter/1.841.

    Examples
    --------
    A large mouth has an effective aperture of 0.84 of its area, which here is 1 m².

    >>> import sfg
    >>> round(sfg.antennas.CircularAperture("1.128 m").pattern("3 GHz").effective_aperture(), 2)
    0.84
    """

    diameter: PositiveLength

    def _sphere(self, wavelength: float) -> Sphere:
        _require_carried(wavelength, cutoff_wavelength=np.pi * self.diameter / _TE11)

        def planes(theta: Reals) -> Reals:
            u = np.pi * self.diameter / wavelength * np.sin(theta)
            is_at_root = abs(u - _TE11) < _BESIDE_TE11  # the H-plane is 0/0 there
            u = np.where(is_at_root, _TE11 + _BESIDE_TE11, u)
            e_plane = _jinc(1, u)
            j1_slope = jv(0, u) - e_plane
            h_plane = j1_slope / (1 - (u / _TE11) ** 2)
            return np.asarray(_obliquity(theta) * np.array([e_plane, h_plane]))

        def far_field(theta: Reals, phi: Reals) -> tuple[Array, Array]:
            e_plane, h_plane = _once_for_each(theta, planes)
            return e_plane * np.cos(phi), -h_plane * np.sin(phi)

        return ApertureSphere(far_field, wavelengths=self.diameter / wavelength, is_round=True)


@dataclass(frozen=True)
class Reflector(Antenna):
    r"""A parabolic dish, as a round aperture with a parabolic taper on a pedestal.

    It faces +z, and is polarised along x::

          /                 ^ x
         |                  |
         |   >--- 1 feed    | diameter    ---> z
         |                  |
          \                 v

    At a share r of the radius the field is p + (1 − p)·(1 − r²), where p is the field at the rim.
    The pattern is its transform times (1 + cos θ)/2. Neither the feed nor its struts shape the
    pattern. It is taken as matched.

    Parameters
    ----------
    diameter : float or str
        In metres.
    edge_db : float or str
        How far the field at the rim is below that in the middle. 0 is a uniform aperture.
    efficiency : float
        It stands for spillover, blockage and surface error. With the default taper, the default
        gives the usual aperture efficiency of about 60 %.
    z, measured, z0 : optional
        The impedance at the feed and the reference, as for every `Antenna`.

    Warns
    -----
    SfgWarning
        If a pattern is asked for where the dish is under 3 λ across.

    Examples
    --------
    The gain of a dish 20 λ across is about 0.6·(20π)², or 33.7 dBi.

    >>> import sfg
    >>> gain = sfg.antennas.Reflector("60 cm").pattern("10 GHz").gain()
    >>> round(float(sfg.db10(gain)), 1)
    33.7
    """

    diameter: PositiveLength
    edge_db: LossDb = 10
    efficiency: Fraction = field(default=0.65, kw_only=True)

    def estimate(self, f: Quantity) -> Estimate:
        """A gain of 6·(D/λ)² for a diameter D, and the beam's widths, by rule of thumb.

        The beam is 70°·λ/D wide at half power, and 140°·λ/D between its first nulls. The rule
        uses neither ``edge_db`` nor ``efficiency``.

        Parameters
        ----------
        f : float or str
            The frequency in hertz.

        Returns
        -------
        Estimate
            Its ``directivity`` is that gain, which has the usual losses in it.

        Warns
        -----
        SfgWarning
            If the dish is under 10 λ across.

        Examples
        --------
        >>> import sfg
        >>> round(sfg.antennas.Reflector("60 cm").estimate("10 GHz").first_null_degrees, 1)
        7.0
        """
        size = self.diameter * frequency(f) / SPEED_OF_LIGHT
        holds_for(size >= 10, "the dish's rule", "diameters of 10 λ and more")
        return Estimate(
            6 * size**2, half_power_degrees=(70 / size, 70 / size), first_null_degrees=140 / size
        )

    def _sphere(self, wavelength: float) -> Sphere:
        size = self.diameter / wavelength
        holds_for(size >= 3, "aperture theory", "dishes of 3 λ and more")
        rim = 10 ** (-self.edge_db / 20)

        def level(theta: Reals) -> Reals:
            u = np.pi * size * np.sin(theta)
            pedestal = rim * _jinc(1, u)
            parabola = 2 * (1 - rim) * _jinc(2, u)
            return _obliquity(theta) * (pedestal + parabola)

        def far_field(theta: Reals, phi: Reals) -> tuple[Array, Array]:
            return along_x(_once_for_each(theta, level), phi)

        return DishSphere(far_field, wavelengths=size)


def _obliquity(theta: Reals) -> Reals:
    """Of a Huygens source: an aperture with no ground plane round it."""
    return np.asarray((1 + np.cos(theta)) / 2)


def _require_carried(wavelength: float, cutoff_wavelength: float) -> None:
    if wavelength >= cutoff_wavelength:
        raise SfgError(
            f"{hertz(SPEED_OF_LIGHT / wavelength)} is below the guide's cut-off of "
            f"{hertz(SPEED_OF_LIGHT / cutoff_wavelength)}, so nothing radiates; raise f or widen it"
        )


def _defocused(u: Reals, lag: float) -> Array:
    """The transform of a uniform taper whose edges lag by ``lag`` wavelengths."""
    if lag < _NEGLIGIBLE_LAG:
        return np.sinc(u)
    # Completing the square in the phase leaves a Fresnel integral from edge to edge.
    root = lag**0.5
    shift = u / (2 * root)
    sine_low, cosine_low = fresnel(-2 * root - shift)
    sine_high, cosine_high = fresnel(2 * root - shift)
    integral = cosine_high - cosine_low - 1j * (sine_high - sine_low)
    return np.asarray(np.exp(1j * np.pi * u**2 / (8 * lag)) * integral / (4 * root))


def _jinc(order: int, x: Reals) -> Reals:
    """Jn(x)/xⁿ, which is finite at 0."""
    x = np.maximum(x, 1e-12)
    return np.asarray(jv(order, x) / x**order)


def _once_for_each(theta: Reals, function: Callable[[Reals], Reals]) -> Reals:
    """``function(theta)``. Bessel functions are slow, and a grid repeats each θ many times."""
    distinct, position = np.unique(theta, return_inverse=True)
    return np.asarray(function(distinct)[..., position.reshape(theta.shape)])
