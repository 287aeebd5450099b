"""The rectangular microstrip patch, as a line between two radiating slots."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import j0, roots_legendre

from sfg.antennas.antenna import Antenna, frequency
from sfg.antennas.estimates import holds_for
from sfg.antennas.sphere import Sphere
from sfg.basics.arrays import Array, Reals
from sfg.basics.errors import SfgError
from sfg.basics.quantities import Range
from sfg.basics.units import FREE_SPACE_IMPEDANCE, SPEED_OF_LIGHT
from sfg.circuit.arguments import warn_unused
from sfg.units import Length, Permittivity, PositiveLength


@dataclass(frozen=True)
class Patch(Antenna):
    """A patch that resonates along its ``length`` (x), on a substrate ``height`` thick.

    Port 1 feeds it ``inset`` from a radiating edge.
    """

    width: PositiveLength
    length: PositiveLength
    height: PositiveLength
    er: Permittivity
    inset: Length = 0

    _by_voltage = True

    @classmethod
    def design(cls, f: float | str, *, er: float, height: float, **options: Any) -> Patch:
        """The patch that resonates at ``f``, with the usual width for good radiation."""
        half_wave = SPEED_OF_LIGHT / frequency(f) / 2
        width = half_wave * (2 / (Range("", 1).check("er", er) + 1)) ** 0.5
        trial = cls(width, width, height, er)
        length = half_wave / trial.effective_er**0.5 - 2 * trial.extension
        if length <= 0:
            raise SfgError(
                "the substrate is too thick for a patch at this frequency; use a thinner one"
            )
        patch = cls(width, length, height, er, **options)
        patch._check_range(2 * half_wave)
        return patch

    @property
    def effective_er(self) -> float:
        return float(
            (self.er + 1) / 2 + (self.er - 1) / 2 * (1 + 12 * self.height / self.width) ** -0.5
        )

    @property
    def extension(self) -> float:
        """ΔL: how far the field fringes beyond each radiating edge (Hammerstad)."""
        er, shape = self.effective_er, self.width / self.height
        return 0.412 * self.height * (er + 0.3) * (shape + 0.264) / ((er - 0.258) * (shape + 0.8))

    @property
    def resonance(self) -> float:
        return float(
            SPEED_OF_LIGHT / (2 * (self.length + 2 * self.extension) * self.effective_er**0.5)
        )

    def edge_resistance(self) -> float:
        """At resonance, from the two slots' own and mutual conductance."""
        return float(0.5 / self._conductance(np.array([self.resonance]))[0])

    def estimate_edge_resistance(self) -> float:
        """The rule of thumb 90·εr²·(L/W)²/(εr − 1)."""
        if self.er == 1:
            raise SfgError("the rule has no value for air; use edge_resistance()")
        holds_for(
            self.er >= 2 and self.width <= 2 * self.length,
            "the edge resistance rule",
            "εr from 2 and W up to 2L",
        )
        return 90 * self.er**2 / (self.er - 1) * (self.length / self.width) ** 2

    def _conductance(self, f: Reals) -> Reals:
        """Of one slot, with its share of the coupling to the other."""
        x, weights = roots_legendre(48)
        k = 2 * np.pi * f[:, None] / SPEED_OF_LIGHT
        slot = (np.sin(k * self.width * x / 2) / x) ** 2 * (1 - x**2)
        pair = slot * (1 + j0(k * self.length * np.sqrt(1 - x**2)))
        return np.asarray(pair @ weights / (np.pi * FREE_SPACE_IMPEDANCE))

    def _impedance(self, f: Reals) -> Any:
        root, shape = self.effective_er**0.5, self.width / self.height
        line = root * (shape + 1.393 + 0.667 * np.log(shape + 1.444)) / FREE_SPACE_IMPEDANCE
        beta = 2 * np.pi * f * root / SPEED_OF_LIGHT
        edge = self._conductance(f) + 1j * line * np.tan(beta * self.extension)
        turns = (1j * np.tan(beta * stretch) for stretch in (self.inset, self.length - self.inset))
        admittance = sum(line * (edge + line * turn) / (line + edge * turn) for turn in turns)
        return np.where(f > 0, 1 / np.where(f > 0, admittance, 1), np.inf)

    def _sphere(self, wavelength: float) -> Sphere:
        self._check_range(wavelength)
        near = abs(SPEED_OF_LIGHT / wavelength / self.resonance - 1) <= 0.3
        holds_for(near, "the patch's pattern", "frequencies within 30 % of its resonance")
        width, apart = self.width / wavelength, (self.length + 2 * self.extension) / wavelength

        def field(theta: Array, phi: Array) -> tuple[Array, Array]:
            u, v = np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi)
            level = np.sinc(width * v) * np.cos(np.pi * apart * u) * (theta <= np.pi / 2)
            return level * np.cos(phi), -level * np.cos(theta) * np.sin(phi)

        return Sphere(field, float(np.hypot(width, apart)))

    def _check_range(self, wavelength: float) -> None:
        within = self.height <= min(0.1 * wavelength, self.width)
        holds_for(within, "the patch's model", "substrates thinner than λ/10 and than the width")

    def check_arguments(self) -> None:
        super().check_arguments()
        if self.inset > self.length:
            raise SfgError("inset lies beyond the patch; it must be at most the length")
        if self.inset and (self.z is not None or self.measured is not None):
            warn_unused(self, "inset", "when z or measured gives the impedance; leave it out")
