"""Keeping interpolated S-matrices as passive as the samples on either side."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from sfg.basics.arrays import Complexes, Indices, Reals, adjoint, power
from sfg.network import waves

# A gain, here, is a matrix's largest singular value. One this little over its limit is rounding.
_ROUNDING = 1e-13
# Samples with a gain up to this are passive, but for an error of measurement.
_NEARLY_PASSIVE = 1.01
# Samples with a gain above this are active, and are left alone.
_CLEARLY_ACTIVE = 1.2
# Between those two, a rise above the samples is a true peak if it is this many estimated errors.
_TRUE_PEAK = 2.0
# It must also be this share of the gain above 1, or it is ripple on an error of calibration.
_LEAST_PEAK = 1e-3


def hold(between: Complexes, s: Complexes, below: Indices, doubt: Reals) -> None:
    """Take the excess gain out of matrices in power waves. See `_held` for the arguments."""
    changed, limited = _held(between, lambda ends: s[ends], below, doubt)
    between[changed] = limited


def hold_in_other_waves(
    between: Complexes,
    s: Complexes,
    below: Indices,
    doubt: Reals,
    z0_between: Complexes,
    z0: Complexes,
    s_def: str,
) -> None:
    """`hold` for pseudo or traveling waves, whose gain is no measure of power."""
    z0_ends = z0[[below, below + 1], :]
    is_cut_off = waves.carries_no_power(z0_ends).any(axis=(0, 2))
    rows = np.flatnonzero(~is_cut_off)

    def samples(ends: Indices) -> Complexes:
        scale, offset = _change_of_waves(z0[ends], s_def)
        return np.asarray(s[ends] * scale + offset)

    scale, offset = _change_of_waves(z0_between[rows], s_def)
    changed, limited = _held(between[rows] * scale + offset, samples, below[rows], doubt[rows])
    between[rows[changed]] = (limited - offset[changed]) / scale[changed]


def _change_of_waves(z0: Complexes, s_def: str) -> tuple[Complexes, Complexes]:
    """The factor and the offset that turn each entry into that of power waves, at the same z0."""
    # The incident power wave over the incident wave of `s_def`; see the table in waves.py.
    incident = abs(z0) / z0.real if s_def == "pseudo" else np.sqrt(z0 / z0.real)
    outgoing = incident * z0.real / z0
    shift = (z0 - z0.real) / z0
    return outgoing[:, :, None] / incident[:, None, :], shift[:, :, None] * np.eye(z0.shape[1])


def _held(
    between: Complexes, samples: Callable[[Indices], Complexes], below: Indices, doubt: Reals
) -> tuple[Indices, Complexes]:
    """Which matrices have more gain than their samples allow, and the nearest ones that do not.

    All are in power waves. ``between[k]`` lies between sample ``below[k]`` and the next, and
    ``doubt[k]`` is its estimated error. ``samples`` gives the samples with the given indices.
    """
    gain = _gains_above_one(between)
    over = np.flatnonzero(gain > 1 + _ROUNDING)
    if not len(over):
        return over, between[:0]
    ends, places = np.unique([below[over], below[over] + 1], return_inverse=True)
    gain_below, gain_above = _gains_above_one(samples(ends))[places.reshape(2, -1)]
    allowed = np.maximum(gain_below, gain_above)
    rise = gain[over] - allowed
    # The share of the rise that stays grows smoothly, so that the curve has no jump.
    least_peak = _TRUE_PEAK * doubt[over] + _LEAST_PEAK * (allowed - 1) + _ROUNDING
    true_share = (rise / least_peak - 1).clip(0, 1)
    limit = np.where(allowed > _NEARLY_PASSIVE, allowed + rise * true_share, allowed)
    needs_it = (gain[over] > limit + _ROUNDING) & (allowed <= _CLEARLY_ACTIVE)
    over = over[needs_it]
    return over, _limited(between[over], limit[needs_it])


def _gains_above_one(s: Complexes) -> Reals:
    """Each matrix's gain, or 1 if it is less."""
    if s.shape[1] == 1:
        return np.asarray(np.maximum(abs(s[:, 0, 0]), 1))
    if s.shape[1] == 2:
        first, second, cross = _two_port_gram(s)
        squares = (first + second) / 2 + np.sqrt((first - second) ** 2 / 4 + power(cross))
        return np.asarray(np.sqrt(np.maximum(squares, 1)))
    gram = adjoint(s) @ s
    try:
        # This succeeds only if all are passive, and costs far less than eigenvalues.
        np.linalg.cholesky((1 + _ROUNDING) * np.eye(s.shape[1]) - gram)
    except np.linalg.LinAlgError:
        gains = np.sqrt(np.linalg.eigvalsh(gram)[:, -1].clip(1))
        return np.where(gains > 1 + _ROUNDING / 2, gains, 1)
    return np.ones(len(s))


def _two_port_gram(s: Complexes) -> tuple[Reals, Reals, Complexes]:
    """The diagonal of SᴴS, and the entry above it."""
    s11, s12, s21, s22 = s.reshape(-1, 4).T
    return power(s11) + power(s21), power(s12) + power(s22), s11.conj() * s12 + s21.conj() * s22


def _limited(s: Complexes, limit: Reals) -> Complexes:
    """Cut each singular value down to the limit. Zeros and symmetry are kept."""
    if s.shape[1] == 1:
        return np.asarray(s * (limit / abs(s[:, 0, 0]))[:, None, None])
    excess = _two_port_excess(s, limit) if s.shape[1] == 2 else _excess(s, limit)
    cut = s - excess
    is_reciprocal = (s == s.swapaxes(1, 2)).all(axis=(1, 2))
    cut = np.where(is_reciprocal[:, None, None], (cut + cut.swapaxes(1, 2)) / 2, cut)
    is_filled_in = (s == 0) & (cut != 0)
    if is_filled_in.any():
        cut[is_filled_in] = 0
        changed = is_filled_in.any(axis=(1, 2))
        shrink = np.minimum(1, limit[changed] / _gains_above_one(cut[changed]))
        cut[changed] *= shrink[:, None, None]
    return cut


def _excess_share(squares: Reals, limit: Reals) -> Reals:
    """The share of each singular value that is over the limit, given its square."""
    return np.asarray(1 - limit / np.maximum(np.sqrt(abs(squares)), limit))


def _excess(s: Complexes, limit: Reals) -> Complexes:
    """The part of each matrix that its singular values have over the limit."""
    squares, modes = np.linalg.eigh(adjoint(s) @ s)
    shares = _excess_share(squares, limit[:, None])
    return np.asarray((s @ modes * shares[:, None, :]) @ adjoint(modes))


def _two_port_excess(s: Complexes, limit: Reals) -> Complexes:
    """`_excess` in closed form: a function of a 2 × 2 matrix is linear in that matrix."""
    first, second, cross = _two_port_gram(s)
    mean, half_difference = (first + second) / 2, (first - second) / 2
    radius = np.sqrt(half_difference**2 + power(cross))
    upper, lower = _excess_share(mean + radius, limit), _excess_share(mean - radius, limit)
    slope = np.divide(upper - lower, 2 * radius, out=np.zeros(len(s)), where=radius > 0)
    level = (upper + lower) / 2
    excess = np.empty_like(s)
    for row in (0, 1):
        left, right = s[:, row, 0], s[:, row, 1]
        excess[:, row, 0] = level * left + slope * (left * half_difference + right * cross.conj())
        excess[:, row, 1] = level * right + slope * (left * cross - right * half_difference)
    return excess
