"""The spheres of apertures, whose symmetry spares them most of the search of any other."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sfg.antennas.harmonics import highest_harmonic
from sfg.antennas.quadrature import integrate
from sfg.antennas.sphere import ZENITH, Direction, Sphere
from sfg.basics.arrays import Reals

# The obliquity and the polarisation add this much to the degree of the intensity.
_ADDED_DEGREE = 4
# Up to this size in wavelengths, the adaptive integral is exact too, so no figure rests on which
# of the two is used.
_LARGEST_FOR_THE_RULE = 64


@dataclass(frozen=True, eq=False)
class ApertureSphere(Sphere):
    """The far field of a source in the xy-plane whose intensity is even in x and in y.

    That intensity holds no harmonic that the source is too small for. So a rule with a point for
    each harmonic integrates it exactly, but for rounding.

    Attributes
    ----------
    is_round : bool
        Whether the intensity is E(θ)·cos²φ + H(θ)·sin²φ, whose mean over φ is its value at 45°.
    peaks_on_axis : bool
        Whether the z axis is known to be the peak. If not, the peak is sought as on any sphere.
    """

    is_round: bool = False
    peaks_on_axis: bool = True

    @cached_property
    def total(self) -> float:
        if self.wavelengths is None or self.wavelengths > _LARGEST_FOR_THE_RULE:
            return self._adaptive_total()
        degree = highest_harmonic(self.wavelengths) + _ADDED_DEGREE
        theta, weights = _fejer_rule(degree + 1)
        # By symmetry, the points in one quadrant stand for four times as many.
        phi = _midpoints(np.pi / 2, count=1 if self.is_round else degree // 4 + 1)
        ring_means = self.intensity(theta[:, None], phi).mean(axis=1)
        return float(2 * np.pi * weights @ ring_means)

    @cached_property
    def peak(self) -> Direction:
        return ZENITH if self.peaks_on_axis else super().peak

    def _adaptive_total(self) -> float:
        return super().total


@dataclass(frozen=True, eq=False)
class DishSphere(ApertureSphere):
    """The far field of a round aperture that is in phase, and the same all round the z axis."""

    is_round: bool = True

    def _adaptive_total(self) -> float:
        width = self._cell_width
        return integrate(self._ring_intensity, width, width, is_axial=True).total

    def _ring_intensity(self, theta: Reals, phi: Reals) -> Reals:
        """The intensity in cells shaped (cells, θ, φ), from their first φ alone."""
        return np.broadcast_to(self.intensity(theta[:, :, :1], 0), phi.shape)


def _midpoints(span: float, count: int) -> Reals:
    return (np.arange(count, dtype=np.float64) + 0.5) * (span / count)


@functools.lru_cache(maxsize=256)
def _fejer_rule(count: int) -> tuple[Reals, Reals]:
    """Angles and weights for ∫ g·sin θ·dθ, exact if g is a polynomial in cos θ of lower degree."""
    orders = np.arange(0, count, 2)
    cosine_integrals = np.zeros(count)  # of cos(n·θ)·sin θ, which is 0 for an odd n
    cosine_integrals[orders] = 2 / (1 - orders**2)
    # The weights are the cosine series of these integrals, at the midpoints.
    half_step = np.exp(0.5j * np.pi * np.arange(count) / count)
    weights = 2 * np.fft.irfft(cosine_integrals * half_step, 2 * count)[:count]
    return _midpoints(np.pi, count), weights
