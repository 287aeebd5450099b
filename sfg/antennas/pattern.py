"""`Pattern`: an antenna's far field at one frequency, and every figure that follows from it."""

from __future__ import annotations

from typing import NamedTuple, Self, TypedDict, Unpack, overload

import numpy as np

from sfg.antennas.cut import Cut, cone_cut, plane_cut
from sfg.antennas.polarisation import Polarisation, of_field
from sfg.antennas.samples import interpolated
from sfg.antennas.sphere import FieldFunction, LevelFunction, Radians, Sphere, angles, unit_vectors
from sfg.basics.arrays import Reals, power
from sfg.basics.errors import SfgError
from sfg.basics.kinds import Quantities, Quantity
from sfg.basics.quantities import Range, positive
from sfg.basics.text import Printable
from sfg.basics.units import FREE_SPACE_IMPEDANCE, SPEED_OF_LIGHT, T0, db10, hertz

_DEGREES = Range("°")
_KELVIN = Range("K", 0)
_ROUNDING = 1e-12  # how far below zero a user's power pattern may come out
_DARK = 1e-24  # of the total: an intensity that is only rounding error


class Regions(NamedTuple):
    """Where the regions of an antenna's field meet, from `Pattern.regions`.

    Attributes
    ----------
    reactive : float
        The distance in metres at which the reactive near field ends.
    far : float
        The distance in metres at which the far field begins.

    Examples
    --------
    >>> import sfg
    >>> regions = sfg.antennas.Reflector("1 m").pattern("3 GHz").regions()
    >>> round(regions.reactive), round(regions.far)
    (2, 20)
    """

    reactive: float
    far: float


class PatternOptions(TypedDict, total=False):
    """The keywords of `Pattern`."""

    f: Quantity | None
    size: Quantity | None
    efficiency: Quantity


class Pattern(Printable):
    """An antenna's far field at one frequency, and every figure that follows from it.

    An antenna gives one with ``pattern(f)``. Make your own from its field, or with `from_power`
    or `from_samples`. θ runs from the z axis and φ from the x axis. Functions that you write take
    radians. Methods take a direction in degrees, and without one they take the peak.

    Parameters
    ----------
    field : callable
        ``field(theta, phi)`` takes arrays in radians and returns (Eθ, Eφ), on any scale.
    f : float or str, optional
        The frequency in hertz. The effective aperture and length and the regions need it.
    size : float or str, optional
        The antenna's largest dimension in metres. The regions need it.
    efficiency : float
        The share of the accepted power that radiates.

    Attributes
    ----------
    f, size, efficiency : float
        As above. ``f`` and ``size`` are None if they are not known.
    mismatch : float
        The share of the available power that is accepted, 1 − |Γ|². It is 1 in a pattern that
        you make.
    far_field : callable
        ``far_field(theta, phi)`` gives (Eθ, Eφ) as ``field`` does. In a pattern that was made
        from power, Eθ is the root of the intensity and Eφ is 0.
    peak_degrees : (float, float)
        The (θ, φ) of the strongest radiation.

    Warns
    -----
    SfgWarning
        If the pattern has so much detail that its integral may be off by over 1 %.

    Notes
    -----
    The sphere is integrated adaptively, when a figure first needs it. A beam of 1° is found in any
    direction. A function with a narrower one may be missed.

    Examples
    --------
    >>> import numpy as np
    >>> import sfg
    >>> short_dipole = sfg.antennas.Pattern(lambda theta, phi: (np.sin(theta), 0))
    >>> round(short_dipole.directivity(), 6), short_dipole.peak_degrees
    (1.5, (90.0, 0.0))
    """

    def __init__(
        self,
        field: FieldFunction,
        *,
        f: Quantity | None = None,
        size: Quantity | None = None,
        efficiency: Quantity = 1,
    ) -> None:
        _require_function(field)
        self.far_field = field if isinstance(field, Sphere) else Sphere(field)
        self.f: float | None = None if f is None else positive("Hz").check("f", f)
        self.size: float | None = None if size is None else positive("m").check("size", size)
        self.efficiency: float = Range("", 0, 1).check("efficiency", efficiency)
        self.mismatch = 1.0

    @classmethod
    def from_power(cls, function: LevelFunction, **options: Unpack[PatternOptions]) -> Self:
        """A pattern from its intensity alone, so with no polarisation.

        Parameters
        ----------
        function : callable
            ``function(theta, phi)`` takes arrays in radians and returns the intensity, on any
            scale. It is real and not negative, and not in dB.
        **options : optional
            ``f``, ``size`` and ``efficiency``, as for `Pattern`.

        Returns
        -------
        Pattern
            A `Link` takes it as polarised along θ.

        Examples
        --------
        An antenna that fills half the sphere evenly has a directivity of 2.

        >>> import numpy as np
        >>> import sfg
        >>> upward = sfg.antennas.Pattern.from_power(lambda theta, phi: theta < np.pi / 2)
        >>> round(upward.directivity(), 6)
        2.0
        """
        _require_function(function)

        def field(theta: Reals, phi: Reals) -> tuple[Reals, float]:
            level = function(theta, phi)
            if np.iscomplexobj(level) or np.any(np.less(level, -_ROUNDING)):
                raise SfgError("a power pattern must be real and not negative, and not in dB")
            return np.sqrt(np.abs(level)), 0

        return cls(Sphere(field, is_polarised=False), **options)

    @classmethod
    def from_samples(
        cls,
        theta_degrees: Quantities,
        phi_degrees: Quantities,
        levels: Quantities,
        **options: Unpack[PatternOptions],
    ) -> Self:
        """A pattern from power ratios that cover the sphere, interpolated by a bicubic spline.

        Parameters
        ----------
        theta_degrees : array_like of float or str
            At least four angles, rising from 0 to 180.
        phi_degrees : array_like of float or str
            Angles all round, in steps of at most 90°. With one φ, the pattern is the same all
            round the z axis.
        levels : array_like
            The intensity on any scale, not in dB, shaped (θ, φ). Give zeros where nothing
            radiates. With one φ it may be a plain list.
        **options : optional
            ``f``, ``size`` and ``efficiency``, as for `Pattern`.

        Returns
        -------
        Pattern
            It has no polarisation.

        Raises
        ------
        SfgError
            If the angles do not cover the sphere, or a level is negative.

        Examples
        --------
        >>> import numpy as np
        >>> import sfg
        >>> theta = np.arange(0, 181, 10)
        >>> levels = np.sin(np.radians(theta)) ** 2
        >>> round(sfg.antennas.Pattern.from_samples(theta, [0], levels).directivity(), 3)
        1.5
        """
        theta = _DEGREES.check_all("theta_degrees", theta_degrees).ravel()
        phi = _DEGREES.check_all("phi_degrees", phi_degrees).ravel()
        ratios = Range().check_all("levels", levels)
        return cls.from_power(interpolated(theta, phi, ratios), **options)

    @property
    def peak_degrees(self) -> tuple[float, float]:
        theta, phi = np.degrees(self.far_field.peak).tolist()
        return theta, phi

    # To a type checker text is a sequence too, so each pair of overloads seems to overlap.
    @overload
    def directivity(  # type: ignore[overload-overlap]
        self, theta_degrees: Quantity | None = None, phi_degrees: Quantity | None = None
    ) -> float: ...
    @overload
    def directivity(
        self, theta_degrees: Quantities | None, phi_degrees: Quantities | None = None
    ) -> Reals: ...
    def directivity(
        self, theta_degrees: Quantities | None = None, phi_degrees: Quantities | None = None
    ) -> float | Reals:
        """The intensity U over its mean on the sphere: D = 4π·U/∫U·dΩ.

        Parameters
        ----------
        theta_degrees, phi_degrees : float, str or array_like, optional
            The direction; by default the peak. With θ alone, φ is 0. Arrays broadcast together.

        Returns
        -------
        float or ndarray
            A power ratio for each direction. `sfg.db10` gives it in dBi.

        Examples
        --------
        >>> import sfg
        >>> pattern = sfg.antennas.ShortDipole("1 cm").pattern("1 GHz")  # 1.5·sin²θ
        >>> pattern.directivity([0, "30°", 90]).round(6).tolist()
        [0.0, 0.375, 1.5]
        """
        level = self.far_field.intensity(*direction_in(self, theta_degrees, phi_degrees))
        ratio = 4 * np.pi * level / self.far_field.total
        return float(ratio) if np.ndim(ratio) == 0 else ratio

    @overload
    def gain(  # type: ignore[overload-overlap]
        self, theta_degrees: Quantity | None = None, phi_degrees: Quantity | None = None
    ) -> float: ...
    @overload
    def gain(
        self, theta_degrees: Quantities | None, phi_degrees: Quantities | None = None
    ) -> Reals: ...
    def gain(
        self, theta_degrees: Quantities | None = None, phi_degrees: Quantities | None = None
    ) -> float | Reals:
        """The directivity times the efficiency: the gain against the accepted power.

        Parameters
        ----------
        theta_degrees, phi_degrees : float, str or array_like, optional
            The direction; by default the peak. With θ alone, φ is 0. Arrays broadcast together.

        Returns
        -------
        float or ndarray
            A power ratio for each direction. `sfg.db10` gives it in dBi.

        Examples
        --------
        >>> import sfg
        >>> round(sfg.antennas.CosineBeam("10 dBi", efficiency=0.8).pattern("1 GHz").gain(), 6)
        8.0
        """
        return self.efficiency * self.directivity(theta_degrees, phi_degrees)

    @overload
    def realised_gain(  # type: ignore[overload-overlap]
        self, theta_degrees: Quantity | None = None, phi_degrees: Quantity | None = None
    ) -> float: ...
    @overload
    def realised_gain(
        self, theta_degrees: Quantities | None, phi_degrees: Quantities | None = None
    ) -> Reals: ...
    def realised_gain(
        self, theta_degrees: Quantities | None = None, phi_degrees: Quantities | None = None
    ) -> float | Reals:
        """The gain times the mismatch 1 − |Γ|²: the gain against the available power.

        Parameters
        ----------
        theta_degrees, phi_degrees : float, str or array_like, optional
            The direction; by default the peak. With θ alone, φ is 0. Arrays broadcast together.

        Returns
        -------
        float or ndarray
            A power ratio for each direction. `sfg.db10` gives it in dBi.

        Examples
        --------
        Against 50 Ω, an impedance of 150 Ω has Γ = 0.5.

        >>> import sfg
        >>> round(sfg.antennas.Isotropic(z=150).pattern("1 GHz").realised_gain(), 6)
        0.75
        """
        return self.mismatch * self.gain(theta_degrees, phi_degrees)

    def beam_solid_angle(self) -> float:
        """The solid angle that would hold all the power at the peak's intensity: 4π/D.

        Returns
        -------
        float
            In steradians.

        Examples
        --------
        >>> import sfg
        >>> round(sfg.antennas.Isotropic().pattern("1 GHz").beam_solid_angle(), 3)
        12.566
        """
        return float(4 * np.pi / self.directivity())

    def front_to_back_db(self) -> float:
        """The intensity at the peak, over that in exactly the opposite direction.

        Returns
        -------
        float
            In dB. It is infinite if nothing radiates backward.

        Examples
        --------
        >>> import numpy as np
        >>> import sfg
        >>> pattern = sfg.antennas.Pattern.from_power(lambda theta, phi: 11 + 9 * np.cos(theta))
        >>> round(pattern.front_to_back_db(), 6)
        10.0
        """
        front = self.far_field.peak
        back = angles(-unit_vectors(*front))
        return float(db10(self.far_field.intensity(*front)) - db10(self.far_field.intensity(*back)))

    def cut(
        self, *, theta_degrees: Quantity | None = None, phi_degrees: Quantity | None = None
    ) -> Cut:
        """Widths, side lobe and nulls, in the plane at one φ or on the cone at one θ.

        With neither angle, it is the plane through the z axis and the peak.

        Parameters
        ----------
        theta_degrees : float or str, optional
            The θ of a cone, on which the cut's angle is φ. At 90 it is the xy-plane.
        phi_degrees : float or str, optional
            The φ of a plane, in which the cut's angle is θ, negative beyond the z axis.

        Returns
        -------
        Cut
            The directivity round that circle, and its figures.

        Raises
        ------
        SfgError
            If both angles are given, or nothing radiates in the cut.

        Examples
        --------
        >>> import sfg
        >>> pattern = sfg.antennas.Dipole.half_wave("1 GHz").pattern("1 GHz")
        >>> round(pattern.cut().half_power_degrees)
        78
        """
        if theta_degrees is not None and phi_degrees is not None:
            raise SfgError("a cut holds one angle fixed: give theta_degrees or phi_degrees")
        if theta_degrees is not None:
            theta = _DEGREES.check("theta_degrees", theta_degrees)
            return cone_cut(self.far_field, np.radians(theta))
        if phi_degrees is None:
            _, peak_phi = self.peak_degrees
            phi_degrees = round(peak_phi, 6) % 180
        phi = _DEGREES.check("phi_degrees", phi_degrees)
        return plane_cut(self.far_field, np.radians(phi))

    def polarisation(
        self, theta_degrees: Quantity | None = None, phi_degrees: Quantity | None = None
    ) -> Polarisation:
        """The ellipse that the field traces in one direction.

        Parameters
        ----------
        theta_degrees, phi_degrees : float or str, optional
            The direction; by default the peak. With θ alone, φ is 0.

        Returns
        -------
        Polarisation
            Its sense, axial ratio and tilt.

        Raises
        ------
        SfgError
            If the pattern was made from power, or nothing radiates in that direction.

        Examples
        --------
        >>> import sfg
        >>> found = sfg.antennas.Pattern(lambda theta, phi: (2, -1j)).polarisation()
        >>> found.sense, round(found.axial_ratio, 9)
        ('right', 2.0)
        """
        if not self.far_field.is_polarised:
            raise SfgError("a power pattern has no polarisation; make the Pattern from its field")
        field = self.far_field.components(*direction_in(self, theta_degrees, phi_degrees))
        is_one_direction = field.ndim == 1
        if not (is_one_direction and power(field).sum() > _DARK * self.far_field.total):
            raise SfgError("polarisation needs one direction in which something radiates")
        return of_field(*field.tolist())

    def effective_aperture(self) -> float:
        """The available power over the incident power density: A = G·λ²/4π.

        G is the gain at the peak, so the antenna's loss counts and its mismatch does not.

        Returns
        -------
        float
            In square metres.

        Raises
        ------
        SfgError
            If the pattern has no frequency.

        Examples
        --------
        >>> import sfg
        >>> round(sfg.antennas.Isotropic().pattern("300 MHz").effective_aperture(), 2)  # 1/4π
        0.08
        """
        return float(self.gain() * self._wavelength() ** 2 / (4 * np.pi))

    def effective_length(self, resistance: Quantity) -> float:
        """The open-circuit voltage over the incident field, at the peak: 2·√(A·R/η).

        A is the effective aperture, and η the impedance of free space.

        Parameters
        ----------
        resistance : float or str
            The resistance R at the feed, in ohms: that of the radiation and the loss together.

        Returns
        -------
        float
            In metres.

        Raises
        ------
        SfgError
            If the pattern has no frequency.

        Examples
        --------
        A half-wave dipole has λ/π.

        >>> import sfg
        >>> pattern = sfg.antennas.Dipole.half_wave("300 MHz").pattern("300 MHz")
        >>> round(pattern.effective_length("73 ohm"), 3)
        0.318
        """
        ohms = positive("Ω").check("resistance", resistance)
        return float(2 * np.sqrt(self.effective_aperture() * ohms / FREE_SPACE_IMPEDANCE))

    def regions(self) -> Regions:
        """Where the reactive near field ends and the far field begins.

        For an antenna of size D they are 0.62·√(D³/λ) and 2D²/λ, but at least λ/2π and λ.

        Returns
        -------
        Regions
            The two distances, in metres.

        Raises
        ------
        SfgError
            If the pattern has no size or no frequency.

        Examples
        --------
        >>> import sfg
        >>> round(sfg.antennas.Reflector("60 cm").pattern("10 GHz").regions().far)
        24
        """
        if self.size is None:
            raise SfgError("the field regions need the antenna's size; give the Pattern size=")
        wavelength = self._wavelength()
        reactive = max(0.62 * (self.size**3 / wavelength) ** 0.5, wavelength / (2 * np.pi))
        far = max(2 * self.size**2 / wavelength, wavelength)
        return Regions(reactive, far)

    def temperature(self, brightness: LevelFunction | Quantity, physical: Quantity = T0) -> float:
        """The noise temperature at the feed: e·T_A + (1 − e)·T_p.

        T_A is the mean of the scene's brightness, weighted by the directivity. The antenna's own
        loss, with efficiency e, adds noise at its physical temperature T_p. The mismatch does not
        count, since this is the available noise.

        Parameters
        ----------
        brightness : callable, float or str
            The scene's brightness temperature in kelvin: one value, or a function
            ``brightness(theta, phi)`` of arrays in radians.
        physical : float or str
            The antenna's own temperature, in kelvin.

        Returns
        -------
        float
            In kelvin.

        Examples
        --------
        >>> import sfg
        >>> pattern = sfg.antennas.Isotropic(efficiency=0.9).pattern("1 GHz")
        >>> round(pattern.temperature("10 K", physical="300 K"), 9)
        39.0
        """
        seen = self.far_field.weighted_mean(brightness) if callable(brightness) else brightness
        from_loss = (1 - self.efficiency) * _KELVIN.check("physical", physical)
        from_scene = self.efficiency * _KELVIN.check("brightness", seen)
        return float(from_scene + from_loss)

    def __str__(self) -> str:
        at = "" if self.f is None else f" at {hertz(self.f)}"
        theta, phi = self.peak_degrees
        return (
            f"pattern{at}: directivity {db10(self.directivity()):.2f} dBi, "
            f"realised gain {db10(self.realised_gain()):.2f} dBi, "
            f"peak at θ {theta:.2f}°, φ {phi:.2f}°"
        )

    def _wavelength(self) -> float:
        if self.f is None:
            raise SfgError("this figure needs the frequency; give the Pattern f=")
        return SPEED_OF_LIGHT / self.f


def _require_function(given: object) -> None:
    if not callable(given):
        raise SfgError("a pattern needs a function of (theta, phi); for data, use from_samples")


def direction_in(
    pattern: Pattern, theta_degrees: Quantities | None, phi_degrees: Quantities | None
) -> tuple[Radians, Radians]:
    """A user's angles as θ from 0 to π and φ from 0 to 2π; with neither, the pattern's peak."""
    if theta_degrees is None:
        if phi_degrees is not None:
            raise SfgError("give theta_degrees too, or neither angle for the peak")
        return pattern.far_field.peak
    if phi_degrees is None:
        phi_degrees = 0
    theta = np.radians(_DEGREES.check_all("theta_degrees", theta_degrees))
    phi = np.radians(_DEGREES.check_all("phi_degrees", phi_degrees))

    # A negative θ lies beyond the z axis, half a turn round in φ.
    signed_theta = (theta + np.pi) % (2 * np.pi) - np.pi
    phi = np.where(signed_theta < 0, phi + np.pi, phi)
    return abs(signed_theta), phi % (2 * np.pi)


def pattern_of(sphere: Sphere, f: float, efficiency: float, mismatch: float) -> Pattern:
    """The pattern of a model. Its efficiency is not checked, as a feed may amplify."""
    pattern = Pattern(sphere, f=f)
    pattern.efficiency = efficiency
    pattern.mismatch = mismatch
    if sphere.wavelengths is not None:
        pattern.size = sphere.wavelengths * SPEED_OF_LIGHT / f
    return pattern
