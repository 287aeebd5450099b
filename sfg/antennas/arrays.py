"""Arrays: where their elements lie, and the N-port that their feeds make."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Annotated, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sfg.antennas import excitation
from sfg.antennas.antenna import (
    Antenna,
    Radiator,
    accepted_share,
    frequency,
    measured_at,
    measured_network,
)
from sfg.antennas.estimates import Estimate, holds_for
from sfg.antennas.ideal import Isotropic
from sfg.antennas.pattern import Pattern, pattern_of
from sfg.antennas.sphere import unit_vectors
from sfg.basics.arrays import Complexes, Reals, frozen, power
from sfg.basics.errors import SfgError
from sfg.basics.kinds import ComplexQuantities, Quantities, Quantity, RealField
from sfg.basics.quantities import Range
from sfg.basics.units import SPEED_OF_LIGHT
from sfg.circuit.adapt import as_network
from sfg.circuit.arguments import warn_unused
from sfg.network import Network
from sfg.network.bridge import SkrfNetwork
from sfg.units import Degrees, Hertz, PositiveLength

Steering: TypeAlias = Annotated[RealField, Range("°", -90, 90)]

_HORIZON = 1 + 1e-12  # the largest sine of a visible direction, with room for rounding
_ONE_WAVELENGTH = 0.999  # with room for a spacing that takes c as 3e8 m/s


@dataclass(frozen=True, eq=False)
class AnyArray(Radiator):
    """What the three arrays share. Each adds ``f``, ``positions`` and ``aim_degrees``."""

    weights: Sequence[ComplexQuantities] | NDArray[np.number]
    element: Antenna = field(default_factory=Isotropic, kw_only=True)
    coupling: Network | SkrfNetwork | None = field(default=None, kw_only=True)

    if TYPE_CHECKING:
        # As properties, so that a subclass may make each a field or a property.
        @property
        def f(self) -> float: ...
        @property
        def positions(self) -> Quantities: ...
        @property
        def aim_degrees(self) -> tuple[float, float] | None: ...

    @property
    def nports(self) -> int:
        return np.asarray(self.weights).size

    @property
    def port_roles(self) -> tuple[str, ...]:
        return tuple(f"element{number}" for number in range(1, self.nports + 1))

    def scattering(self, f: Reals) -> Complexes:
        if self.coupling is not None:
            return measured_at(self.coupling, f, self.element.z0)
        return self.element.scattering(f) * np.eye(self.nports)

    def reference_impedances(self) -> float:
        return self.element.z0

    def measured_data(self) -> Network | None:
        return self.element.measured_data() if self.coupling is None else as_network(self.coupling)

    def pattern(self, f: Quantity | None = None) -> Pattern:
        """The far field, with the weights and the steering as the waves into the ports.

        To drive the array through a real feed, use `radiate`.

        Parameters
        ----------
        f : float or str, optional
            The frequency in hertz; by default the array's own. The phase shifters keep their
            setting, so the beam squints at any other.

        Returns
        -------
        Pattern
            Its efficiency is the element's. Its mismatch is the share of the power sent that
            comes back out of no port.

        Examples
        --------
        >>> import sfg
        >>> array = sfg.antennas.LinearArray([1] * 8, "15 mm", "10 GHz", steer_degrees=30)
        >>> [round(angle) for angle in array.pattern().peak_degrees]
        [30, 0]
        """
        at = self._frequency(f)
        sent = excitation.steered_weights(self)
        returned = excitation.returned_waves(self, at, sent)
        accepted = accepted_share(power(returned).sum() / power(sent).sum(), at)
        element = excitation.element_pattern(self, at)
        sphere = excitation.array_sphere(self, at, element.far_field, sent, returned)
        return pattern_of(sphere, at, element.efficiency, accepted)

    def directivity(self, f: Quantity | None = None) -> float:
        """The directivity at the peak: short for ``pattern(f).directivity()``.

        Parameters
        ----------
        f : float or str, optional
            The frequency in hertz; by default the array's own. The phase shifters keep their
            setting, so the beam squints at any other.

        Returns
        -------
        float
            A power ratio. `sfg.db10` gives it in dBi.

        Examples
        --------
        N equal isotropic elements that are λ/2 apart have a directivity of N.

        >>> import sfg
        >>> round(sfg.antennas.LinearArray([1] * 4, "15 mm", "10 GHz").directivity(), 1)
        4.0
        """
        return float(self.pattern(f).directivity())

    def _frequency(self, f: Quantity | None) -> float:
        return frequency(self.f if f is None else f)

    def _check_elements(self, dimensions: int) -> None:
        """Read the weights, which have so many dimensions, the element and the coupling."""
        weights = Range(kind=complex).check_all("weights", self.weights)
        if weights.ndim != dimensions or not weights.any():
            shape = "a list" if dimensions == 1 else "rows (as from numpy.outer)"
            raise SfgError(
                f"weights must be {shape} of amplitudes, one for each element, not all zero"
            )
        if not weights.imag.any():
            weights = weights.real
        object.__setattr__(self, "weights", frozen(weights))

        if not isinstance(self.element, Antenna):
            raise SfgError("element must be one antenna, such as Dipole.half_wave(f)")
        if self.coupling is not None:
            coupling = measured_network("coupling", self.coupling, self.nports)
            object.__setattr__(self, "coupling", coupling)


@dataclass(frozen=True, eq=False)
class Array(AnyArray):
    """Equal elements at any positions. It is an N-port, and has a pattern.

    Port k feeds element k, and has the role "element1", "element2" and so on::

                z
                |     o--- 2
        1 ---o  |
                +--------- y
               /   o--- 3
              x

    The field toward a unit vector u is the element's, times Σ wₙ·exp(j·2π·rₙ·u/λ), where rₙ is a
    position and wₙ its excitation. Without ``coupling`` that is the wave aₙ into the port. With
    it, it is the current aₙ − bₙ, or for patches, horns and open guides the voltage aₙ + bₙ.
    Every element is taken to have the same pattern and to face the same way.

    Parameters
    ----------
    weights : array_like of complex or str
        The amplitude of the wave into each port, on any scale, such as 1j or "0.5∠90°". It is
        kept as a read-only array.
    positions : array_like of float or str
        A row of (x, y, z) in metres for each weight. It is kept as a read-only array.
    f : float or str
        The frequency in hertz at which the phase shifters are set, and the default for patterns.
    theta_degrees : float or str, optional
        The θ to which the beam is steered. Without it, the weights alone set the phases.
    phi_degrees : float or str
        The φ to which it is steered.
    element : Antenna, optional
        The antenna at every place; by default `Isotropic`. It gives the ports their reference.
    coupling : Network or skrf.Network, optional
        The N-port measured at the feeds. Without it the elements do not couple, and each
        reflects as ``element`` does.

    Attributes
    ----------
    aim_degrees : (float, float) or None
        The (θ, φ) to which the phase shifters point the beam at ``f``, if it is steered.

    Warns
    -----
    SfgWarning
        If ``phi_degrees`` is given without ``theta_degrees``.

    Examples
    --------
    Two elements λ/4 apart, with the front one 90° late, send nothing backward.

    >>> import sfg
    >>> pair = sfg.antennas.Array([1, -1j], [[0, 0, 0], [0, 0, "75 mm"]], "1 GHz")
    >>> pair.pattern().directivity([0, 90, 180]).round(2).tolist()
    [2.0, 1.0, 0.0]
    """

    positions: Sequence[Quantities] | NDArray[np.number]
    f: Hertz
    theta_degrees: Degrees | None = None
    phi_degrees: Degrees = 0

    def check_arguments(self) -> None:
        self._check_elements(dimensions=1)
        if self.theta_degrees is None and self.phi_degrees != 0:
            warn_unused(self, "phi_degrees", "without theta_degrees, as the beam is not steered")
        positions = Range("m").check_all("positions", self.positions)
        if positions.shape != (self.nports, 3):
            raise SfgError(
                f"positions must be {self.nports} rows of (x, y, z), one for each weight"
            )
        object.__setattr__(self, "positions", frozen(positions))

    @property
    def aim_degrees(self) -> tuple[float, float] | None:
        if self.theta_degrees is None:
            return None
        return _with_positive_theta(self.theta_degrees, self.phi_degrees)


@dataclass(frozen=True, eq=False)
class LinearArray(AnyArray):
    """Evenly spaced elements along an axis, centred on the origin. `Array` gives the model.

    Port k feeds element k, and has the role "element1", "element2" and so on::

             broadside
                 |   / steer_degrees
                 |  /
        o-----o-----o-----o  ---> axis
        1     2     3     4
        |<--->| spacing

    Parameters
    ----------
    weights : array_like of complex or str
        The amplitude of the wave into each port, on any scale, as from `taper`. It is kept as a
        read-only array.
    spacing : float or str
        From one element to the next, in metres.
    f : float or str
        The frequency in hertz at which the phase shifters are set, and the default for patterns.
    steer_degrees : float or str
        The beam's angle from broadside toward the last element, from −90 to 90. 90 is end-fire.
    axis : {"x", "z"}
        The axis that the elements lie along. Dipoles stand side by side on "x", and end to end
        on "z".
    element : Antenna, optional
        The antenna at every place; by default `Isotropic`. It gives the ports their reference.
    coupling : Network or skrf.Network, optional
        The N-port measured at the feeds. Without it the elements do not couple, and each
        reflects as ``element`` does.

    Attributes
    ----------
    positions : ndarray
        Each element's (x, y, z) in metres, shaped (elements, 3).
    aim_degrees : (float, float)
        The (θ, φ) to which the phase shifters point the beam at ``f``.

    Examples
    --------
    >>> import sfg
    >>> weights = sfg.antennas.taper("chebyshev", 8, side_lobe_db=25)
    >>> array = sfg.antennas.LinearArray(weights, spacing="15 mm", f="10 GHz")
    >>> round(array.pattern().cut().side_lobe_db, 3)
    -25.0
    """

    spacing: PositiveLength
    f: Hertz
    steer_degrees: Steering = 0
    axis: Literal["x", "z"] = "x"

    def check_arguments(self) -> None:
        self._check_elements(dimensions=1)

    @property
    def positions(self) -> Reals:
        along = [1.0, 0.0, 0.0] if self.axis == "x" else [0.0, 0.0, 1.0]
        return np.outer(_centred(self.nports) * self.spacing, along)

    @property
    def aim_degrees(self) -> tuple[float, float]:
        theta = self.steer_degrees if self.axis == "x" else 90 - self.steer_degrees
        return _with_positive_theta(theta, 0)

    def grating_lobes_degrees(self, f: Quantity | None = None) -> list[float]:
        """The angles at which the array factor repeats its main beam.

        Their sines differ from the main beam's by whole multiples of λ/spacing. The element's own
        pattern is not counted.

        Parameters
        ----------
        f : float or str, optional
            The frequency in hertz; by default the array's own. The phase shifters keep their
            setting, so the beam squints at any other.

        Returns
        -------
        list of float
            Degrees from broadside, rising, and positive toward the last element. It may be empty.

        Examples
        --------
        >>> import sfg
        >>> array = sfg.antennas.LinearArray([1] * 8, "30 mm", "10 GHz", steer_degrees=30)
        >>> [round(angle) for angle in array.grating_lobes_degrees()]
        [-30]
        """
        at = self._frequency(f)
        main_sine = np.sin(np.radians(self.steer_degrees)) * self.f / at
        beams = _visible_beams(main_sine, self.spacing, self.nports, at)
        return [float(np.degrees(np.arcsin(beam.sine))) for beam in beams if beam.order != 0]

    def estimate(self) -> Estimate:
        """A long uniform array's directivity by rule of thumb: 2Nd/λ, or 4Nd/λ at end-fire.

        N is the number of elements and d their spacing, and λ is that of the array's own ``f``.

        Returns
        -------
        Estimate
            The directivity alone.

        Warns
        -----
        SfgWarning
            Unless the weights are equal, the elements are isotropic, Nd is λ or more, and there is
            no grating lobe.

        Examples
        --------
        >>> import sfg
        >>> round(sfg.antennas.LinearArray([1] * 10, "9 mm", "10 GHz").estimate().directivity, 1)
        6.0
        """
        wavelengths = self.nports * (self.spacing * self.f / SPEED_OF_LIGHT)
        weights = np.asarray(self.weights)
        within = (
            wavelengths > _ONE_WAVELENGTH
            and (weights == weights[0]).all()
            and isinstance(self.element, Isotropic)
            and not self.grating_lobes_degrees()
        )
        holds_for(
            within,
            "the array's rule",
            "equal isotropic elements over λ or more, with no grating lobe",
        )
        is_end_fire = abs(self.steer_degrees) == 90
        return Estimate(4 * wavelengths if is_end_fire else 2 * wavelengths)


@dataclass(frozen=True, eq=False)
class PlanarArray(AnyArray):
    """A grid of elements in the xy-plane, centred on the origin. `Array` gives the model.

    Ports count along each row of ``weights`` in turn, with the roles "element1", "element2" and
    so on. Here z points toward you::

        1 o-----2 o-----3 o   ---> y
          |       |       |   ^
          |       |       |   v spacing
        4 o-----5 o-----6 o
          |<----->| y_spacing
          v x

    Parameters
    ----------
    weights : array_like of complex or str
        Rows of amplitudes on any scale: ``weights[i][j]`` is at the i-th x and the j-th y. It is
        kept as a read-only array.
    spacing : float or str
        From one row to the next, along x, in metres.
    f : float or str
        The frequency in hertz at which the phase shifters are set, and the default for patterns.
    theta_degrees : float or str
        The beam's angle from the z axis, from −90 to 90.
    phi_degrees : float or str
        The φ of the plane in which it is steered.
    y_spacing : float or str, optional
        From one column to the next, in metres; by default ``spacing``.
    element : Antenna, optional
        The antenna at every place; by default `Isotropic`. It gives the ports their reference.
    coupling : Network or skrf.Network, optional
        The N-port measured at the feeds. Without it the elements do not couple, and each
        reflects as ``element`` does.

    Attributes
    ----------
    positions : ndarray
        Each element's (x, y, z) in metres, shaped (elements, 3), in the order of the ports.
    aim_degrees : (float, float)
        The (θ, φ) to which the phase shifters point the beam at ``f``.

    Examples
    --------
    >>> import numpy as np
    >>> import sfg
    >>> array = sfg.antennas.PlanarArray(np.ones((4, 4)), "15 mm", "10 GHz", 20, 45)
    >>> array.nports, [round(angle) for angle in array.pattern().peak_degrees]
    (16, [20, 45])
    """

    spacing: PositiveLength
    f: Hertz
    theta_degrees: Steering = 0
    phi_degrees: Degrees = 0
    y_spacing: PositiveLength | None = None

    def check_arguments(self) -> None:
        self._check_elements(dimensions=2)

    @property
    def positions(self) -> Reals:
        rows, columns = np.asarray(self.weights).shape
        xs = self.spacing * _centred(rows)
        ys = self._y_spacing * _centred(columns)
        x, y = np.meshgrid(xs, ys, indexing="ij")
        return np.column_stack([x.ravel(), y.ravel(), np.zeros(x.size)])

    @property
    def aim_degrees(self) -> tuple[float, float]:
        return _with_positive_theta(self.theta_degrees, self.phi_degrees)

    def grating_lobes_degrees(self, f: Quantity | None = None) -> list[tuple[float, float]]:
        """The directions in front of the array in which its factor repeats the main beam.

        Their sin θ·cos φ and sin θ·sin φ differ from the main beam's by whole multiples of λ over
        each spacing. The element's own pattern is not counted.

        Parameters
        ----------
        f : float or str, optional
            The frequency in hertz; by default the array's own. The phase shifters keep their
            setting, so the beam squints at any other.

        Returns
        -------
        list of (float, float)
            Each lobe's (θ, φ) in degrees. It may be empty.

        Examples
        --------
        >>> import numpy as np
        >>> import sfg
        >>> array = sfg.antennas.PlanarArray(np.ones((4, 4)), "30 mm", "10 GHz", theta_degrees=30)
        >>> np.round(array.grating_lobes_degrees()).tolist()
        [[30.0, 180.0]]
        """
        at = self._frequency(f)
        main_x, main_y, _ = unit_vectors(*np.radians(self.aim_degrees)) * self.f / at
        rows, columns = np.asarray(self.weights).shape
        along_x = _visible_beams(main_x, self.spacing, rows, at)
        along_y = _visible_beams(main_y, self._y_spacing, columns, at)

        lobes = []
        for x, y in itertools.product(along_x, along_y):
            is_main_beam = x.order == 0 and y.order == 0
            sin_theta = np.hypot(x.sine, y.sine)
            if not is_main_beam and sin_theta <= _HORIZON:
                theta = np.degrees(np.arcsin(min(sin_theta, 1)))
                phi = np.degrees(np.arctan2(y.sine, x.sine)) % 360
                lobes.append((float(theta), float(phi)))
        return lobes

    @property
    def _y_spacing(self) -> float:
        return self.spacing if self.y_spacing is None else self.y_spacing


def _centred(count: int) -> Reals:
    """So many places, one apart, about zero."""
    return np.arange(count, dtype=np.float64) - (count - 1) / 2


def _with_positive_theta(theta_degrees: float, phi_degrees: float) -> tuple[float, float]:
    """A negative θ lies beyond the z axis, half a turn round in φ."""
    if theta_degrees < 0:
        phi_degrees += 180
    return float(abs(theta_degrees)), float(phi_degrees % 360)


class _Beam(NamedTuple):
    """A peak of a line's array factor, with the sine of its angle. The main one has order 0."""

    order: int
    sine: float


def _visible_beams(main_sine: float, spacing: float, count: int, f: float) -> list[_Beam]:
    """The beams of a line of ``count`` elements that lie in real directions."""
    period = SPEED_OF_LIGHT / f / spacing
    highest_order = int((1 + abs(main_sine)) / period + 1) if count > 1 else 0
    beams = []
    for order in range(-highest_order, highest_order + 1):
        sine = main_sine + order * period
        if abs(sine) <= _HORIZON:
            beams.append(_Beam(order, float(np.clip(sine, -1, 1))))
    return beams
