"""Arrays: an element's field times the array factor, and an N-port with mutual coupling."""

from __future__ import annotations

import itertools
from abc import abstractmethod
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

import numpy as np

from sfg.antennas.antenna import (
    Antenna,
    Radiator,
    SlotAntenna,
    accepted_share,
    frequency,
    measured_at,
    measured_network,
)
from sfg.antennas.estimates import Estimate, holds_for
from sfg.antennas.factor import ArrayFactor
from sfg.antennas.ideal import Isotropic
from sfg.antennas.pattern import Pattern, pattern_of
from sfg.antennas.sphere import ZENITH, Direction, Sphere, unit_vectors
from sfg.basics.arrays import Complexes, Reals, complex_array, frozen, power, real_array
from sfg.basics.errors import SfgError
from sfg.basics.kinds import RealField
from sfg.basics.quantities import Range
from sfg.basics.units import SPEED_OF_LIGHT
from sfg.circuit.arguments import warn_unused
from sfg.network import Network
from sfg.units import Degrees, Hertz, PositiveLength

Steering = Annotated[RealField, Range("°", -90, 90)]


@dataclass(frozen=True, eq=False)
class AnyArray(Radiator):
    weights: Any
    element: Antenna = field(default_factory=Isotropic, kw_only=True)
    coupling: Network | None = field(default=None, kw_only=True)

    @property
    def nports(self) -> int:
        return int(self.weights.size)

    def pattern(self, f: float | str | None = None) -> Pattern:
        """The far field with the weights and the steering as the waves into the ports."""
        at, sent = self._frequency(f), self._sent()
        returned = self._returned(at, sent)
        accepted = accepted_share(power(returned).sum() / power(sent).sum(), at)
        sphere = self._sphere(at, self._excitations(sent, returned))
        return pattern_of(sphere, at, self.element._efficiency(at), accepted)

    def directivity(self, f: float | str | None = None) -> float:
        """Short for ``pattern(f).directivity()``."""
        return float(self.pattern(f).directivity())

    def scattering(self, f: Any) -> Any:
        if self.coupling is not None:
            return measured_at(self.coupling, f, self.element.z0)
        return self.element.scattering(f) * np.eye(self.nports)

    @abstractmethod
    def _positions(self) -> Reals: ...

    @abstractmethod
    def _aim(self) -> Direction | None:
        """Where phase shifters, set at the array's own frequency, point the beam."""

    def _frequency(self, f: float | str | None) -> float:
        return frequency(self.__dict__["f"] if f is None else f)

    def _phasors(self, f: float, direction: Direction) -> Complexes:
        return np.exp(
            2j * np.pi * f / SPEED_OF_LIGHT * self._positions() @ unit_vectors(*direction)
        )

    def _sent(self) -> Complexes:
        aim, weights = self._aim(), self.weights.ravel()
        return np.asarray(
            weights if aim is None else weights / self._phasors(self._frequency(None), aim)
        )

    def _returned(self, f: float, sent: Complexes) -> Complexes:
        if self.coupling is None:
            return np.asarray(self.element.scattering(np.array([f]))[0, 0, 0] * sent)
        return np.asarray(self.scattering(np.array([f]))[0] @ sent)

    def _excitations(self, sent: Complexes, returned: Complexes) -> Complexes:
        """The currents, or for slots the voltages, on the scale of waves."""
        if self.coupling is None:  # every element reflects alike
            return sent
        return sent + returned if isinstance(self.element, SlotAntenna) else sent - returned

    def _shares(self, f: float, direction: Direction) -> Complexes:
        unit = np.eye(self.nports, dtype=complex)
        return self._phasors(f, direction) @ self._excitations(unit, self._returned(f, unit))

    def _sphere(self, f: float, excitations: Complexes) -> Sphere:
        element, places = self.element._shared_sphere(f), self._positions() * f / SPEED_OF_LIGHT
        extent, array_factor = np.ptp(places, axis=0), ArrayFactor(places, excitations)

        def far_field(theta: Any, phi: Any) -> tuple[Any, Any]:
            factor = array_factor.toward(unit_vectors(theta, phi).reshape(-1, 3))
            e_theta, e_phi = element.components(theta, phi) * factor.reshape(theta.shape)
            return e_theta, e_phi

        size = (
            None
            if element.wavelengths is None
            else float(np.linalg.norm(extent)) + element.wavelengths
        )
        flat = tuple(np.flatnonzero(extent == 0).tolist())
        return Sphere(far_field, size, flat, self._aim() or ZENITH, element.is_polarised)

    def reference_impedances(self) -> Any:
        return self.element.z0

    def measured_data(self) -> Network | None:
        return self.coupling or self.element.measured

    def _check(self, dimensions: int) -> None:
        weights = complex_array("weights", self.weights)
        if weights.ndim != dimensions or not weights.any():
            shape = "a list" if dimensions == 1 else "rows (as from numpy.outer)"
            raise SfgError(
                f"weights must be {shape} of amplitudes, one for each element, not all zero"
            )
        self.__dict__["weights"] = frozen(weights if weights.imag.any() else weights.real)
        if not isinstance(self.element, Antenna):
            raise SfgError("element must be one antenna, such as Dipole.half_wave(f)")
        if self.coupling is not None:
            self.__dict__["coupling"] = measured_network("coupling", self.coupling, self.nports)


@dataclass(frozen=True, eq=False)
class Array(AnyArray):
    """Elements at any ``positions``, rows of (x, y, z) in metres. Port k feeds element k.

    ``coupling`` is the N-port measured at the feeds; without it the elements do not couple.
    With ``theta_degrees``, phase shifters set at ``f`` steer the beam.
    """

    positions: Any
    f: Hertz
    theta_degrees: Degrees | None = None
    phi_degrees: Degrees = 0

    def _positions(self) -> Reals:
        return np.asarray(self.positions)

    def _aim(self) -> Direction | None:
        return (
            None if self.theta_degrees is None else _direction(self.theta_degrees, self.phi_degrees)
        )

    def check_arguments(self) -> None:
        self._check(1)
        if self.theta_degrees is None and self.phi_degrees:
            warn_unused(self, "phi_degrees", "without theta_degrees, as the beam is not steered")
        self.__dict__["positions"] = frozen(real_array("positions", self.positions))
        if self.positions.shape != (self.nports, 3):
            raise SfgError(
                f"positions must be {self.nports} rows of (x, y, z), one for each weight"
            )


@dataclass(frozen=True, eq=False)
class LinearArray(AnyArray):
    """Evenly spaced elements along an ``axis``. Port k feeds element k. See also `Array`.

    ``steer_degrees`` is from broadside toward the last element, so 90 is end-fire.
    """

    spacing: PositiveLength
    f: Hertz
    steer_degrees: Steering = 0
    axis: Literal["x", "z"] = "x"

    def grating_lobes_degrees(self, f: float | str | None = None) -> list[float]:
        """The angles from broadside at which the main beam repeats."""
        at = self._frequency(f)
        main = np.sin(np.radians(self.steer_degrees)) * self.f / at
        sines = [sine for order, sine in _orders(main, self.spacing, self.nports, at) if order]
        return [float(np.degrees(np.arcsin(sine))) for sine in sines]

    def estimate(self) -> Estimate:
        """A long uniform array's directivity: 2Nd/λ, or 4Nd/λ at end-fire."""
        step = self.spacing * self.f / SPEED_OF_LIGHT
        within = (
            self.nports * step > 0.999
            and not np.ptp(self.weights)
            and not self.grating_lobes_degrees()
        )
        holds_for(
            within and isinstance(self.element, Isotropic),
            "the array's rule",
            "equal isotropic elements over λ or more, with no grating lobe",
        )
        return Estimate((4 if abs(self.steer_degrees) == 90 else 2) * self.nports * step)

    def _positions(self) -> Reals:
        return np.outer(_centred(self.nports) * self.spacing, np.eye(3)["xyz".index(self.axis)])

    def _aim(self) -> Direction:
        return _direction(self.steer_degrees if self.axis == "x" else 90 - self.steer_degrees, 0)

    def check_arguments(self) -> None:
        self._check(1)


@dataclass(frozen=True, eq=False)
class PlanarArray(AnyArray):
    """A grid in the xy-plane: ``weights[i][j]`` is at the i-th x and the j-th y. See also `Array`.

    Ports count along each row of ``weights`` in turn. ``y_spacing`` is by default ``spacing``.
    """

    spacing: PositiveLength
    f: Hertz
    theta_degrees: Steering = 0
    phi_degrees: Degrees = 0
    y_spacing: PositiveLength | None = None

    def grating_lobes_degrees(self, f: float | str | None = None) -> list[tuple[float, float]]:
        """The (θ, φ) at which the main beam repeats, in front of the array."""
        at = self._frequency(f)
        main = unit_vectors(*self._aim())[:2] * self.f / at
        along = map(_orders, main, self._spacings(), self.weights.shape, (at, at))
        return [
            (
                float(np.degrees(np.arcsin(min(np.hypot(u, v), 1)))),
                float(np.degrees(np.arctan2(v, u)) % 360),
            )
            for (m, u), (n, v) in itertools.product(*along)
            if (m or n) and np.hypot(u, v) <= 1 + 1e-12
        ]

    def _spacings(self) -> tuple[float, float]:
        return self.spacing, self.y_spacing or self.spacing

    def _positions(self) -> Reals:
        x, y = np.meshgrid(*map(_centred, self.weights.shape), indexing="ij")
        dx, dy = self._spacings()
        return np.column_stack([dx * x.ravel(), dy * y.ravel(), np.zeros(x.size)])

    def _aim(self) -> Direction:
        return _direction(self.theta_degrees, self.phi_degrees)

    def check_arguments(self) -> None:
        self._check(2)


def _centred(count: int) -> Reals:
    return np.arange(count, dtype=np.float64) - (count - 1) / 2


def _direction(theta_degrees: float, phi_degrees: float) -> Direction:
    return Direction(
        float(np.radians(abs(theta_degrees))),
        float(np.radians((phi_degrees + 180 * (theta_degrees < 0)) % 360)),
    )


def _orders(main: float, spacing: float, count: int, f: float) -> list[tuple[int, float]]:
    """Each order of the array factor that is visible, with its direction's sine."""
    period = SPEED_OF_LIGHT / f / spacing
    most = int((1 + abs(main)) / period + 1) * (count > 1)
    sines = ((order, main + order * period) for order in range(-most, most + 1))
    return [(order, float(np.clip(sine, -1, 1))) for order, sine in sines if abs(sine) <= 1 + 1e-12]
