"""An array factor as a series, which costs less in each direction than a sum over the elements.

Each series is cut where what is left is below 1e-16 of the sum of the excitations' sizes, which is
less than the rounding of that sum. Costs are counted in phasors of one element in one direction.
"""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from sfg.antennas.harmonics import highest_harmonic
from sfg.antennas.phasors import cosines_and_sines
from sfg.antennas.sphere import unit_vectors
from sfg.basics.arrays import Array, Complexes, Reals

_VALUES_AT_ONCE = 3_000_000
_PHASORS_AT_ONCE = 50_000
# Beyond this harmonic, which is that of a radius of 220 λ, the coefficients take over 150 MB.
_MOST_HARMONICS = 1536
# A phasor takes as long as this many terms of a product of matrices, or of two vectors.
_MATRIX_TERMS_PER_PHASOR = 400
_VECTOR_TERMS_PER_PHASOR = 20
# A table of every θ with every φ is quicker than a product of vectors for each, up to this size.
_TABLE_PER_DIRECTION = 5
# A Taylor series in a phase of up to 1 radian leaves 1/19! after this many terms.
_TAYLOR_TERMS = 19
_FIXED_COST_OF_A_RING = 5000
_LINE_COST_PER_DIRECTION = 5


class SphereSeries:
    """The factor as Σ c·exp(j·n·θ + j·m·φ), for elements anywhere."""

    def __init__(self, places: Reals, excitations: Complexes) -> None:
        # The number of terms grows with the distance from the origin, so that is moved.
        self._centre = (places.max(axis=0) + places.min(axis=0)) / 2
        self._places, self._excitations = places - self._centre, excitations
        self._off_axis = float(np.linalg.norm(self._places[:, :2], axis=1).max())
        self._top_n = highest_harmonic(np.linalg.norm(self._places, axis=1).max())
        # It is made even, so that the even harmonics are those at even indices.
        self._top_m = 2 * math.ceil(highest_harmonic(self._off_axis) / 2)

    @property
    def cost_to_make(self) -> float:
        if self._top_n > _MOST_HARMONICS:
            return np.inf
        rings, mean_directions = self._top_n / 2, 1 + self._top_m * 2 / np.pi
        return rings * (mean_directions * len(self._places) / 2 + _FIXED_COST_OF_A_RING)

    def cost_toward(self, theta: Reals, phi: Reals) -> float:
        """That of these directions, once the series is made."""
        orders_m = 2 * self._top_m + 1
        each_angle = orders_m / _VECTOR_TERMS_PER_PHASOR + 2 * math.sqrt(orders_m)
        each_theta = each_angle + self._top_n * orders_m / _MATRIX_TERMS_PER_PHASOR
        each_direction = 2 + orders_m / _VECTOR_TERMS_PER_PHASOR
        for_angles = len(np.unique(theta)) * each_theta + len(np.unique(phi)) * each_angle
        return for_angles + np.broadcast(theta, phi).size * each_direction

    def toward(self, theta: Reals, phi: Reals) -> Complexes:
        """The factor. The angles have as many axes as each other, and broadcast together."""
        about_centre = self._about_centre(theta, phi)
        return np.asarray(about_centre * _lead(self._centre, theta, phi))

    def _about_centre(self, theta: Reals, phi: Reals) -> Complexes:
        thetas, rows = np.unique(theta, return_inverse=True)
        phis, columns = np.unique(phi, return_inverse=True)
        rows, columns = rows.reshape(theta.shape), columns.reshape(phi.shape)
        shape = np.broadcast_shapes(theta.shape, phi.shape)
        if (len(thetas) + len(phis)) * self._top_n > _VALUES_AT_ONCE:
            return self._in_halves(theta, phi, shape)

        harmonics = self._harmonics_at(thetas)
        phi_waves = _waves(phis, -self._top_m, self._top_m)
        if len(thetas) * len(phis) <= _TABLE_PER_DIRECTION * math.prod(shape):
            return np.asarray((harmonics @ phi_waves.T)[rows, columns])
        return _products(harmonics, rows, phi_waves, columns)

    def _harmonics_at(self, thetas: Reals) -> Complexes:
        """The harmonics in φ on the ring at each θ."""
        theta_waves = _waves(thetas, 0, self._top_n)
        cosines, sines = theta_waves.real.copy(), theta_waves.imag.copy()
        of_even_m, of_odd_m = self._coefficients
        harmonics = np.empty((len(thetas), 2 * self._top_m + 1), dtype=complex)
        harmonics[:, ::2] = _real_times_complex(cosines, of_even_m)
        harmonics[:, 1::2] = _real_times_complex(sines, of_odd_m)
        return harmonics

    def _in_halves(self, theta: Reals, phi: Reals, shape: tuple[int, ...]) -> Complexes:
        """`_about_centre`, with half of the memory."""
        axis = int(np.argmax(shape))
        halves = [
            np.array_split(angle, 2, axis) if angle.shape[axis] > 1 else [angle, angle]
            for angle in (theta, phi)
        ]
        return np.concatenate(list(map(self._about_centre, *halves)), axis)

    @cached_property
    def _coefficients(self) -> tuple[Complexes, Complexes]:
        """Those of cos nθ for each even m, and those of sin nθ for each odd m, shaped (n, m)."""
        steps = self._top_n + 1  # from pole to pole
        rings = np.zeros((2 * steps, 2 * self._top_m + 1), dtype=complex)
        for step in range(steps // 2 + 1):
            rings[step], rings[steps - step] = self._mirrored_rings(np.pi * step / steps)
        # Past the pole, θ meets the same rings half a turn round in φ.
        half_turn = (-1) ** abs(_orders(self._top_m))
        rings[steps + 1 :] = rings[steps - 1 : 0 : -1] * half_turn
        # So an even harmonic is even in θ, and an odd one is odd: each n stands for −n too.
        both_signs = 2 * np.fft.fft(rings, axis=0, norm="forward")[:steps]
        both_signs[0] /= 2
        return both_signs[:, ::2].copy(), 1j * both_signs[:, 1::2]

    def _mirrored_rings(self, theta: float) -> Complexes:
        """The harmonics in φ at θ and at π − θ, which differ only in the phases due to z."""
        top = min(highest_harmonic(self._off_axis * np.sin(theta)), self._top_m)
        phi = np.linspace(0, np.pi, top + 1, endpoint=False)
        across = 2 * np.pi * unit_vectors(theta, phi)[:, :2] @ self._places[:, :2].T
        upward = np.exp(2j * np.pi * np.cos(theta) * self._places[:, 2])
        excitations = self._excitations[:, None] * np.column_stack([upward, upward.conj()])
        cosines, sines = cosines_and_sines(across)
        even = _real_times_complex(cosines, excitations)
        odd = 1j * _real_times_complex(sines, excitations)
        # Half a turn further round, each phase across the axis has the other sign.
        all_round = np.concatenate([even + odd, even - odd])
        harmonics = np.fft.fft(all_round, axis=0, norm="forward")[_orders(top)]
        unused = self._top_m - top
        return np.pad(harmonics.T, [(0, 0), (unused, unused)])


class LineSeries:
    """The factor of elements on a line along an axis, as Taylor series in the direction's cosine.

    The series are about evenly spaced cosines, so close that no element's phase is ever more than
    a radian from its value at the nearest.
    """

    def __init__(self, places: Reals, excitations: Complexes) -> None:
        self._centre = (places.max(axis=0) + places.min(axis=0)) / 2
        self._axis = int(np.ptp(places, axis=0).argmax())
        self._radians = 2 * np.pi * (places - self._centre)[:, self._axis]
        self._excitations = excitations
        self._steps = 1 + int(abs(self._radians).max())  # from a cosine of −1 to one of 1

    @property
    def cost_to_make(self) -> float:
        if self._steps * _TAYLOR_TERMS > _VALUES_AT_ONCE:
            return np.inf
        return (self._steps + 1 + _TAYLOR_TERMS) * len(self._radians)

    def cost_toward(self, theta: Reals, phi: Reals) -> float:
        """That of these directions, once the series is made."""
        return _LINE_COST_PER_DIRECTION * np.broadcast(theta, phi).size

    def toward(self, theta: Reals, phi: Reals) -> Complexes:
        """The factor. The angles broadcast together."""
        cosine = unit_vectors(theta, phi)[..., self._axis]
        # The index is clipped for an angle that is NaN, whose factor is NaN whatever it is.
        nearest = np.rint((cosine + 1) * self._steps / 2).astype(int).clip(0, self._steps)
        half_steps = (cosine - self._cosines[nearest]) * self._steps
        factor = np.zeros(cosine.shape, dtype=complex)
        for coefficients in self._coefficients[::-1]:  # by Horner's rule
            factor *= half_steps
            factor += coefficients[nearest]
        return np.asarray(factor * _lead(self._centre, theta, phi))

    @cached_property
    def _cosines(self) -> Reals:
        return np.linspace(-1, 1, self._steps + 1)

    @cached_property
    def _coefficients(self) -> Complexes:
        """Shaped (powers of the distance in half steps, cosines)."""
        powers = np.arange(_TAYLOR_TERMS)[:, None]
        factorials = powers.clip(1).cumprod(axis=0)
        terms = self._excitations * (1j * self._radians / self._steps) ** powers / factorials
        count = 1 + len(self._cosines) * len(self._radians) // _PHASORS_AT_ONCE
        batches = np.array_split(self._cosines, count)
        return np.hstack([terms @ np.exp(1j * np.outer(self._radians, some)) for some in batches])


def _orders(top: int) -> Array:
    return np.arange(-top, top + 1)


def _waves(angles: Reals, first: int, last: int) -> Complexes:
    """exp(j·n·angle), shaped (angles, n from first to last).

    Each is the product of a coarse and a fine wave, which needs few exponentials.
    """
    count = last - first + 1
    stride = math.isqrt(count)
    coarse = np.exp(1j * np.outer(angles, np.arange(first, last + 1, stride)))
    fine = np.exp(1j * np.outer(angles, np.arange(stride)))
    waves = coarse[:, :, None] * fine[:, None, :]
    return np.asarray(waves.reshape(len(angles), -1)[:, :count])


def _products(left: Complexes, rows: Array, right: Complexes, columns: Array) -> Complexes:
    """(left·rightᵀ)[rows, columns], without the entries that are not asked for."""
    shape = np.broadcast_shapes(rows.shape, columns.shape)
    is_stack_of_grids = len(shape) == 3 and rows.shape[2] == 1 and columns.shape[1] == 1
    if is_stack_of_grids and len(rows) == len(columns):
        grids = zip(rows[:, :, 0], columns[:, 0, :], strict=True)
        return np.array([left[row] @ right[column].T for row, column in grids])
    pairs = np.stack(np.broadcast_arrays(rows, columns)).reshape(2, -1)
    batches = np.array_split(pairs, 1 + pairs.shape[1] * left.shape[1] // _PHASORS_AT_ONCE, axis=1)
    sums = [np.einsum("dm,dm->d", left[row], right[column]) for row, column in batches]
    return np.concatenate(sums).reshape(shape)


def _lead(place: Reals, theta: Reals, phi: Reals) -> Complexes:
    """How far a wave from ``place`` leads one from the origin."""
    return np.asarray(np.exp(2j * np.pi * (unit_vectors(theta, phi) @ place)))


def _real_times_complex(left: Reals, right: Complexes) -> Complexes:
    """The product of two matrices, without making the left one complex."""
    return np.asarray((left @ right.view(float)).view(complex))
