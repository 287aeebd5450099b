"""Dipoles and helices, along the z axis."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy.special import diric, roots_legendre, sici

from sfg.antennas.antenna import Antenna, frequency, polarised
from sfg.antennas.estimates import Estimate, holds_for
from sfg.antennas.polarisation import Polarisation
from sfg.antennas.sphere import Sphere
from sfg.basics.arrays import Array, Reals
from sfg.basics.errors import SfgError
from sfg.basics.quantities import positive
from sfg.basics.units import FREE_SPACE_IMPEDANCE, MU_0, SPEED_OF_LIGHT
from sfg.blocks.media import COPPER, Conductivity
from sfg.circuit.arguments import warn_unused
from sfg.units import Count, Ohms, PositiveLength


def skin_depth(f: float | str, conductivity: float = COPPER) -> float:
    """In metres; the conductivity is copper's unless given."""
    return float(
        (np.pi * frequency(f) * MU_0 * positive("S/m").check("conductivity", conductivity)) ** -0.5
    )


@dataclass(frozen=True)
class _Wire(Antenna):
    length: PositiveLength
    radius: PositiveLength | None = None
    conductivity: Conductivity | None = None
    loss_ohms: Ohms = 0

    def radiation_resistance(self, f: float | str) -> float:
        """In ohms, at the feed."""
        return float(self._resistances(np.array([frequency(f)]))[0][0])

    def loss_resistance(self, f: float | str) -> float:
        """In ohms, at the feed: the wire's skin effect, and ``loss_ohms``."""
        return float(self._resistances(np.array([frequency(f)]))[1][0])

    @abstractmethod
    def _radiation(self, half: Reals) -> tuple[Reals, Any]:
        """The radiation resistance and the mean square current, for a unit current at the feed.

        ``half`` is half the length, in radians.
        """

    @abstractmethod
    def _reactance(self, half: Reals, radius: float) -> Reals: ...

    def _half(self, f: Reals) -> Reals:
        return np.pi * self.length / SPEED_OF_LIGHT * f

    def _resistances(self, f: Reals) -> tuple[Reals, Reals]:
        radiation, mean_square = self._radiation(self._half(f))
        per_metre = np.zeros(len(f))
        if self.conductivity and self.radius:
            skin = np.sqrt(np.pi * f * MU_0 / self.conductivity) / (2 * np.pi * self.radius)
            per_metre = np.maximum(skin, 1 / (self.conductivity * np.pi * self.radius**2))
        return radiation, per_metre * self.length * mean_square + self.loss_ohms

    def _impedance(self, f: Reals) -> Any:
        above_dc = np.where(f > 0, f, 1)
        reactance = 0 if self.radius is None else self._reactance(self._half(above_dc), self.radius)
        return np.where(f > 0, sum(self._resistances(above_dc)) + 1j * reactance, np.inf)

    def _efficiency(self, f: float) -> float:
        radiation = self.radiation_resistance(f)
        return self.efficiency * radiation / (radiation + self.loss_resistance(f))

    def check_arguments(self) -> None:
        super().check_arguments()
        if self.conductivity and not self.radius:
            raise SfgError("the wire's loss needs its radius too")
        if self.radius and self.radius > self.length / 20:
            raise SfgError("the model is for thin wire: radius must be under 1/20 of the length")
        impedance_is_given = self.z is not None or self.measured is not None
        if self.radius and not self.conductivity and (impedance_is_given or self._is_tuned()):
            warn_unused(
                self,
                "radius",
                "on a given or end-loaded impedance; give conductivity for the wire's loss, "
                "or leave radius out",
            )

    def _is_tuned(self) -> bool:
        """Whether it has no reactance, whatever its radius."""
        return False


@dataclass(frozen=True)
class ShortDipole(_Wire):
    """A dipole up to λ/10 long, fed at port 1. Without a ``radius``, its reactance is tuned out.

    The current is triangular on a plain wire, and uniform with end loading (a Hertzian dipole).
    """

    current: Literal["triangular", "uniform"] = "triangular"

    def _sphere(self, wavelength: float) -> Sphere:
        return Sphere(lambda theta, phi: (np.sin(theta), 0), self.length / wavelength, (0, 1))

    def _radiation(self, half: Reals) -> tuple[Reals, Any]:
        holds_for(
            half.max() <= np.pi / 10 * (1 + 1e-9),
            "the short dipole",
            "lengths up to λ/10 (use Dipole)",
        )
        mean, mean_square = (1, 1) if self.current == "uniform" else (1 / 2, 1 / 3)
        return 2 * FREE_SPACE_IMPEDANCE / (3 * np.pi) * (half * mean) ** 2, mean_square

    def _reactance(self, half: Reals, radius: float) -> Reals:
        if self._is_tuned():
            return 0 * half
        return np.asarray(
            -FREE_SPACE_IMPEDANCE / np.pi * (np.log(self.length / (2 * radius)) - 1) / np.tan(half)
        )

    def _is_tuned(self) -> bool:
        return self.current == "uniform"  # by the end loading


@dataclass(frozen=True)
class Dipole(_Wire):
    """A thin dipole of any length with a sinusoidal current, fed in its middle at port 1.

    With a ``radius`` it has the reactance of the induced-EMF method; without, that is tuned out.
    """

    @classmethod
    def half_wave(cls, f: float | str, **options: Any) -> Dipole:
        return cls(SPEED_OF_LIGHT / frequency(f) / 2, **options)

    def _sphere(self, wavelength: float) -> Sphere:
        half = np.pi * self.length / wavelength
        return Sphere(
            lambda theta, phi: (_dipole_field(half, np.cos(theta)), 0), half / np.pi, (0, 1)
        )

    def _radiation(self, half: Reals) -> tuple[Reals, Any]:
        if half.max() > 1000:
            raise SfgError("the dipole is over 300 wavelengths long; check its length and f")
        x, weights = roots_legendre(24 + int(2 * half.max()))
        at_feed = np.sin(half) ** 2
        radiation = (
            FREE_SPACE_IMPEDANCE / (2 * np.pi) * _dipole_field(half[:, None], x) ** 2 @ weights
        )
        mean_square = np.sin(half[:, None] * (1 + x) / 2) ** 2 @ weights / 2
        return radiation / at_feed, mean_square / at_feed

    def _reactance(self, half: Reals, radius: float) -> Reals:
        whole = 2 * half
        (si1, ci1), (si2, ci2) = sici(whole), sici(2 * whole)
        thin = sici(2 * whole * (radius / self.length) ** 2)[1]
        terms = 2 * si1 + np.cos(whole) * (2 * si1 - si2) - np.sin(whole) * (2 * ci1 - ci2 - thin)
        return np.asarray(FREE_SPACE_IMPEDANCE / (4 * np.pi) * terms / np.sin(half) ** 2)


def _dipole_field(half: Any, cosine: Array) -> Array:
    """(cos(h·cos θ) − cos h)/sin θ, in a form that holds on the axis and for a short wire."""
    up, down = half * (1 + cosine) / (2 * np.pi), half * (1 - cosine) / (2 * np.pi)
    return np.asarray(half**2 / 2 * np.sinc(up) * np.sinc(down) * np.sqrt(1 - cosine**2))


@dataclass(frozen=True)
class Helix(Antenna):
    """A helix with ``spacing`` between its turns, fed at port 1. The models are Kraus's estimates.

    In the axial mode it stands on a ground plane and has a resistance of 140·C/λ. In the normal
    mode it is a short dipole and a small loop together, and is taken as matched.
    """

    diameter: PositiveLength
    spacing: PositiveLength
    turns: Count
    mode: Literal["axial", "normal"] = "axial"
    sense: Literal["right", "left"] = "right"

    def estimate(self, f: float | str) -> Estimate:
        """The axial mode's directivity, 12·C²·N·S/λ³, and its widths."""
        if self.mode != "axial":
            raise SfgError("this estimate is for the axial mode; use pattern(f)")
        wavelength = SPEED_OF_LIGHT / frequency(f)
        size = self._circumference(wavelength) * (self.turns * self.spacing / wavelength) ** 0.5
        return Estimate(12 * size**2, (52 / size, 52 / size), 115 / size)

    def _circumference(self, wavelength: Any) -> Any:
        """In wavelengths."""
        around = np.pi * self.diameter / wavelength
        if self.mode == "axial":
            within = np.all((around >= 3 / 4) & (around <= 4 / 3)) and self.turns > 3
            holds_for(
                bool(within), "the axial mode", "a circumference of 3λ/4 to 4λ/3 and over 3 turns"
            )
        else:
            wire = self.turns * np.hypot(around, self.spacing / wavelength)
            holds_for(bool(np.all(wire <= 0.5)), "the normal mode", "up to λ/2 of wire")
        return around

    def _impedance(self, f: Reals) -> Any:
        return 140 * self._circumference(SPEED_OF_LIGHT / f) if self.mode == "axial" else self.z0

    def _sphere(self, wavelength: float) -> Sphere:
        around, pitch, turns = (
            self._circumference(wavelength),
            self.spacing / wavelength,
            self.turns,
        )
        size = float(np.hypot(turns * pitch, around / np.pi))
        if self.mode == "normal":
            loop = (-1j if self.sense == "right" else 1j) * around**2 / 2
            return Sphere(
                lambda theta, phi: (pitch * np.sin(theta), loop * np.sin(theta)), size, (0, 1)
            )
        state = Polarisation(self.sense, 1 + 1 / (2 * turns))

        def field(theta: Array, phi: Array) -> tuple[Array, Array]:
            # The wave on the wire slows to the Hansen–Woodyard condition.
            step = 2 * np.pi * pitch * (1 - np.cos(theta)) + np.pi / turns
            return polarised(np.cos(theta).clip(0) * diric(step, turns), phi, state)

        return Sphere(field, size)
