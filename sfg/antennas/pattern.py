"""`Pattern`: an antenna's far field at one frequency, and every figure that follows from it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sfg.antennas.cut import Cut, cone_cut, plane_cut
from sfg.antennas.polarisation import Polarisation, of_field
from sfg.antennas.sphere import FieldFunction, Sphere, angles, unit_vectors
from sfg.basics.arrays import Array, power, real_array
from sfg.basics.errors import SfgError
from sfg.basics.quantities import Range, positive
from sfg.basics.text import Printable
from sfg.basics.units import FREE_SPACE_IMPEDANCE, SPEED_OF_LIGHT, T0, db10, hertz

_DEGREES = Range("°")


class Regions(NamedTuple):
    """The distances in metres at which the reactive near field ends and the far field begins."""

    reactive: float
    far: float


class Pattern(Printable):
    """``field(theta, phi)`` takes arrays in radians and returns (Eθ, Eφ), on any scale.

    ``size`` is the antenna's largest dimension in metres. ``efficiency`` is the share of the
    accepted power that radiates, and ``mismatch`` the share of the available power accepted.
    Methods take a direction in degrees, and without one they take the peak.

    >>> round(Pattern.from_power(lambda theta, phi: np.sin(theta) ** 2).directivity(), 9)
    1.5
    """

    def __init__(
        self,
        field: FieldFunction,
        *,
        f: float | str | None = None,
        size: float | None = None,
        efficiency: float = 1,
    ) -> None:
        if not callable(field):
            raise SfgError("a pattern needs a function of (theta, phi); for data, use from_samples")
        self._sphere = Sphere(field)
        self.f: float | None = None if f is None else positive("Hz").check("f", f)
        self.size: float | None = None if size is None else positive("m").check("size", size)
        self.efficiency: float = Range("", 0, 1).check("efficiency", efficiency)
        self.mismatch = 1.0

    @classmethod
    def from_power(cls, function: Callable[[Array, Array], Any], **options: Any) -> Pattern:
        """A pattern from its intensity alone, so with no polarisation. Options are `Pattern`'s."""

        def field(theta: Array, phi: Array) -> tuple[Any, Any]:
            level = function(theta, phi)
            if np.iscomplexobj(level) or np.any(np.less(level, -1e-12)):
                raise SfgError("a power pattern must be real and not negative, and not in dB")
            return np.sqrt(np.abs(level)), 0

        pattern = cls(field if callable(function) else function, **options)
        pattern._sphere = Sphere(field, is_polarised=False)
        return pattern

    @classmethod
    def from_samples(
        cls, theta_degrees: ArrayLike, phi_degrees: ArrayLike, levels: ArrayLike, **options: Any
    ) -> Pattern:
        """A pattern from power ratios shaped (θ, φ) that cover the sphere, interpolated smoothly.

        With one φ, the pattern is the same all round the z axis.
        """
        from scipy.interpolate import RectBivariateSpline

        theta, phi = (np.ravel(real_array("an angle", x)) for x in (theta_degrees, phi_degrees))
        values = real_array("levels", levels)
        values = values[:, None] if values.ndim == 1 else values
        if values.shape != (len(theta), len(phi)):
            raise SfgError(
                f"levels has shape {values.shape}, and must be ({len(theta)}, {len(phi)})"
            )
        if (values < 0).any():
            raise SfgError(
                "levels are power ratios and cannot be negative; from dB, use 10**(x/10)"
            )
        if (
            len(theta) < 4
            or (np.diff(theta) <= 0).any()
            or not np.allclose(theta[[0, -1]], [0, 180])
        ):
            raise SfgError(
                "theta_degrees must rise from 0 to 180; give zeros where nothing radiates"
            )
        phi, first = np.unique(phi % 360, return_index=True)
        if len(phi) > 1 and np.diff(phi, append=phi[0] + 360).max() > 90:
            raise SfgError("phi_degrees must go all round, in steps of at most 90°")
        turns = np.arange(-2, 3)
        spline = RectBivariateSpline(
            np.radians(theta),
            np.radians((phi + 360 * turns[:, None]).ravel()),
            np.tile(values[:, first], len(turns)),
        )
        return cls.from_power(lambda t, p: spline.ev(t, p % (2 * np.pi)).clip(0), **options)

    @property
    def peak_degrees(self) -> tuple[float, float]:
        """The (θ, φ) of the strongest radiation."""
        theta, phi = np.degrees(self._sphere.peak).tolist()
        return theta, phi

    def directivity(
        self, theta_degrees: ArrayLike | None = None, phi_degrees: ArrayLike | None = None
    ) -> Any:
        """The intensity over its mean on the sphere. The angles may be arrays."""
        level = self._sphere.intensity(*self._direction(theta_degrees, phi_degrees))
        ratio = 4 * np.pi * level / self._sphere.total
        return ratio if np.ndim(ratio) else float(ratio)

    def gain(
        self, theta_degrees: ArrayLike | None = None, phi_degrees: ArrayLike | None = None
    ) -> Any:
        return self.efficiency * self.directivity(theta_degrees, phi_degrees)

    def realised_gain(
        self, theta_degrees: ArrayLike | None = None, phi_degrees: ArrayLike | None = None
    ) -> Any:
        return self.mismatch * self.gain(theta_degrees, phi_degrees)

    def beam_solid_angle(self) -> float:
        """In steradians."""
        return float(4 * np.pi / self.directivity())

    def front_to_back_db(self) -> float:
        back = angles(-unit_vectors(*self._sphere.peak))
        return float(
            db10(self._sphere.intensity(*self._sphere.peak)) - db10(self._sphere.intensity(*back))
        )

    def cut(self, *, theta_degrees: float | None = None, phi_degrees: float | None = None) -> Cut:
        """Widths, side lobe and nulls, in the plane at one φ or on the cone at one θ.

        By default it is the plane through the peak. In a plane, the angle is θ, negative beyond
        the z axis; on a cone it is φ.
        """
        if theta_degrees is not None and phi_degrees is not None:
            raise SfgError("a cut holds one angle fixed: give theta_degrees or phi_degrees")
        if theta_degrees is not None:
            theta = _DEGREES.check("theta_degrees", theta_degrees)
            return cone_cut(self._sphere, np.radians(theta))
        phi = (
            round(self.peak_degrees[1], 6) % 180
            if phi_degrees is None
            else _DEGREES.check("phi_degrees", phi_degrees)
        )
        return plane_cut(self._sphere, np.radians(phi))

    def polarisation(
        self, theta_degrees: float | None = None, phi_degrees: float | None = None
    ) -> Polarisation:
        if not self._sphere.is_polarised:
            raise SfgError("a power pattern has no polarisation; make the Pattern from its field")
        field = self._sphere.components(*self._direction(theta_degrees, phi_degrees))
        if field.ndim > 1 or not power(field).sum() > 1e-24 * self._sphere.total:
            raise SfgError("polarisation needs one direction in which something radiates")
        return of_field(*field.tolist())

    def effective_aperture(self) -> float:
        """G·λ²/4π at the peak, in square metres."""
        return float(self.gain() * self._wavelength() ** 2 / (4 * np.pi))

    def effective_length(self, resistance: float) -> float:
        """The open-circuit voltage over the incident field, given the resistance at the feed."""
        ohms = positive("Ω").check("resistance", resistance)
        return float(2 * np.sqrt(self.effective_aperture() * ohms / FREE_SPACE_IMPEDANCE))

    def regions(self) -> Regions:
        """0.62·√(D³/λ) and 2D²/λ; for a small antenna, λ/2π and λ."""
        if self.size is None:
            raise SfgError("the field regions need the antenna's size; give the Pattern size=")
        wavelength = self._wavelength()
        reactive = max(0.62 * (self.size**3 / wavelength) ** 0.5, wavelength / (2 * np.pi))
        return Regions(reactive, max(2 * self.size**2 / wavelength, wavelength))

    def temperature(
        self, brightness: Callable[[Array, Array], Any] | float, physical: float = T0
    ) -> float:
        """The noise temperature at the feed, from the scene's ``brightness(theta, phi)`` in kelvin.

        The antenna's own loss adds noise at its ``physical`` temperature.
        """
        kelvin = Range("K", 0)
        seen = self._sphere.weighted_mean(brightness) if callable(brightness) else brightness
        own = (1 - self.efficiency) * kelvin.check("physical", physical)
        return float(self.efficiency * kelvin.check("brightness", seen) + own)

    def __str__(self) -> str:
        at = "" if self.f is None else f" at {hertz(self.f)}"
        return (
            f"pattern{at}: directivity {db10(self.directivity()):.2f} dBi, realised gain "
            f"{db10(self.realised_gain()):.2f} dBi, "
            f"peak at θ {self.peak_degrees[0]:.2f}°, φ {self.peak_degrees[1]:.2f}°"
        )

    def _direction(
        self, theta_degrees: ArrayLike | None, phi_degrees: ArrayLike | None
    ) -> tuple[Any, Any]:
        if theta_degrees is None:
            if phi_degrees is not None:
                raise SfgError("give theta_degrees too, or neither angle for the peak")
            return self._sphere.peak
        theta = np.radians(real_array("theta_degrees", theta_degrees))
        phi = np.radians(real_array("phi_degrees", 0 if phi_degrees is None else phi_degrees))
        theta = (theta + np.pi) % (2 * np.pi) - np.pi
        return abs(theta), (phi + np.pi * (theta < 0)) % (2 * np.pi)

    def _wavelength(self) -> float:
        if self.f is None:
            raise SfgError("this figure needs the frequency; give the Pattern f=")
        return SPEED_OF_LIGHT / self.f


def pattern_of(sphere: Sphere, f: float, efficiency: float, mismatch: float) -> Pattern:
    """The pattern of a model. It shares ``sphere``, so an integral is worked out only once."""
    pattern = Pattern(sphere.field, f=f)
    pattern._sphere, pattern.efficiency, pattern.mismatch = sphere, efficiency, mismatch
    if sphere.wavelengths is not None:
        pattern.size = sphere.wavelengths * SPEED_OF_LIGHT / f
    return pattern
