"""Line sources, open waveguides, horns and dishes: patterns that are transforms of a taper."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

import numpy as np
from scipy.special import fresnel, jv

from sfg.antennas.antenna import Antenna, along_x, frequency
from sfg.antennas.estimates import Estimate, holds_for
from sfg.antennas.sphere import Sphere
from sfg.basics.arrays import Array
from sfg.basics.errors import SfgError
from sfg.basics.kinds import RealField
from sfg.basics.quantities import Range
from sfg.basics.units import SPEED_OF_LIGHT, hertz
from sfg.units import Fraction, PositiveLength

_TE11 = 1.8411837813406593  # the first zero of J1′

# Each taper's transform, against the length in wavelengths times the direction's sine.
_TRANSFORMS: dict[str, Callable[[Array], Array]] = {
    "uniform": np.sinc,
    "triangular": lambda u: np.sinc(u / 2) ** 2,
    "cosine": lambda u: np.sinc(u - 0.5) + np.sinc(u + 0.5),
    "cosine2": lambda u: 2 * np.sinc(u) + np.sinc(u - 1) + np.sinc(u + 1),
}


@dataclass(frozen=True)
class LineSource(Antenna):
    """A line of isotropic sources along x, in phase. Port 1 is the feed."""

    length: PositiveLength
    taper: Literal["uniform", "triangular", "cosine", "cosine2"] = "uniform"

    def _sphere(self, wavelength: float) -> Sphere:
        size, transform = self.length / wavelength, _TRANSFORMS[self.taper]
        return Sphere(
            lambda theta, phi: (transform(size * np.sin(theta) * np.cos(phi)), 0), size, (1, 2)
        )


def _obliquity(theta: Array) -> Array:
    """Of a Huygens source: an aperture with no ground plane round it."""
    return np.asarray((1 + np.cos(theta)) / 2)


def _require_carried(wavelength: float, cutoff_wavelength: float) -> None:
    if wavelength >= cutoff_wavelength:
        raise SfgError(
            f"{hertz(SPEED_OF_LIGHT / wavelength)} is below the guide's cut-off of "
            f"{hertz(SPEED_OF_LIGHT / cutoff_wavelength)}, so nothing radiates; raise f or widen it"
        )


@dataclass(frozen=True)
class RectangularAperture(Antenna):
    """An open guide in TE10, ``a`` (H-plane) by ``b`` (E-plane). Port 1 feeds it."""

    a: PositiveLength
    b: PositiveLength

    _by_voltage = True

    def _sphere(self, wavelength: float) -> Sphere:
        _require_carried(wavelength, 2 * self.a)
        a, b = self.a / wavelength, self.b / wavelength
        e_error, h_error = self._phase_errors(wavelength)

        def far_field(theta: Array, phi: Array) -> tuple[Array, Array]:
            u, v = b * np.sin(theta) * np.cos(phi), a * np.sin(theta) * np.sin(phi)
            cosine = _defocused(v - 0.5, h_error) + _defocused(v + 0.5, h_error)
            return along_x(_obliquity(theta) * _defocused(u, e_error) * cosine, phi)

        return Sphere(far_field, float(np.hypot(a, b)))

    def _phase_errors(self, wavelength: float) -> tuple[float, float]:
        """How far the edges lag the middle, in wavelengths, in the E- and the H-plane."""
        return 0, 0


def _defocused(u: Array, error: float) -> Array:
    """The transform of a uniform taper whose edges lag by ``error`` wavelengths."""
    if error < 1e-7:
        return np.sinc(u)
    root = error**0.5
    (s1, c1), (s2, c2) = (fresnel(2 * edge * root - u / (2 * root)) for edge in (-1, 1))
    return np.asarray(
        np.exp(1j * np.pi * u**2 / (8 * error)) * (c2 - c1 - 1j * (s2 - s1)) / (4 * root)
    )


@dataclass(frozen=True)
class Horn(RectangularAperture):
    """A pyramidal horn with a mouth ``a`` (H-plane) by ``b`` (E-plane). Port 1 feeds it.

    ``length`` runs along the axis from the flare's apex to the mouth. ``h_length`` is that of the
    H-plane, if it differs.
    """

    length: PositiveLength
    h_length: PositiveLength | None = None

    def estimate(self, f: float | str) -> Estimate:
        """4.5·A/λ², and widths of 56°·λ/b and 67°·λ/a. The gain is low for a well-made horn."""
        wavelength = SPEED_OF_LIGHT / frequency(f)
        a, b = self.a / wavelength, self.b / wavelength
        within = min(a, b) >= 1 and max(self._phase_errors(wavelength)) <= 0.5
        holds_for(within, "the horn's rule", "a mouth over λ with a phase error up to λ/2")
        return Estimate(4.5 * a * b, (56 / b, 67 / a))

    def _phase_errors(self, wavelength: float) -> tuple[float, float]:
        return self.b**2 / (8 * wavelength * self.length), self.a**2 / (
            8 * wavelength * (self.h_length or self.length)
        )


def _jinc(order: int, x: Array) -> Any:
    """Jn(x)/xⁿ, which is finite at 0."""
    x = np.maximum(x, 1e-12)
    return jv(order, x) / x**order


def _by_theta(function: Callable[[Array], Array], theta: Array) -> Array:
    """Bessel functions are slow, and a grid repeats each θ many times."""
    distinct, position = np.unique(theta, return_inverse=True)
    return np.asarray(function(distinct)[..., position.reshape(theta.shape)])


@dataclass(frozen=True)
class CircularAperture(Antenna):
    """An open circular guide in TE11. Port 1 feeds it."""

    diameter: PositiveLength

    _by_voltage = True

    def _sphere(self, wavelength: float) -> Sphere:
        _require_carried(wavelength, np.pi * self.diameter / _TE11)

        def planes(theta: Array) -> Array:
            x = np.pi * self.diameter / wavelength * np.sin(theta)
            x = np.where(abs(x - _TE11) < 1e-7, _TE11 + 1e-7, x)  # the H-plane is 0/0 there
            h_plane = (jv(0, x) - _jinc(1, x)) / (1 - (x / _TE11) ** 2)
            return np.asarray(_obliquity(theta) * np.array([_jinc(1, x), h_plane]))

        def far_field(theta: Array, phi: Array) -> tuple[Array, Array]:
            e_plane, h_plane = _by_theta(planes, theta)
            return e_plane * np.cos(phi), -h_plane * np.sin(phi)

        return Sphere(far_field, self.diameter / wavelength)


@dataclass(frozen=True)
class Reflector(Antenna):
    """A parabolic dish, lit with a parabolic taper that is ``edge_db`` down at the rim.

    Port 1 is the feed. ``efficiency`` stands for spillover, blockage and surface error; its
    default gives the usual aperture efficiency of about 60 %.
    """

    diameter: PositiveLength
    edge_db: Annotated[RealField, Range("dB", 0, infinite=True)] = 10
    efficiency: Fraction = field(default=0.65, kw_only=True)

    def estimate(self, f: float | str) -> Estimate:
        """A gain of 6·(D/λ)², and widths of 70°·λ/D and 140°·λ/D."""
        size = self.diameter * frequency(f) / SPEED_OF_LIGHT
        holds_for(size >= 10, "the dish's rule", "diameters of 10 λ and more")
        return Estimate(6 * size**2, (70 / size, 70 / size), 140 / size)

    def _sphere(self, wavelength: float) -> Sphere:
        size, rim = self.diameter / wavelength, 10 ** (-self.edge_db / 20)
        holds_for(size >= 3, "aperture theory", "dishes of 3 λ and more")

        def level(theta: Array) -> Array:
            x = np.pi * size * np.sin(theta)
            return np.asarray(_obliquity(theta) * (rim * _jinc(1, x) + 2 * (1 - rim) * _jinc(2, x)))

        return Sphere(lambda theta, phi: along_x(_by_theta(level, theta), phi), size)
