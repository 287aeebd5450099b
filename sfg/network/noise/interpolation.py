"""Noise parameters between their frequencies.

The noise factor is F = Fmin + K·|Γs − Γopt|²/(1 − |Γs|²), where K = 4·Rn/(z0·|1 + Γopt|²) is
called the penalty here. A matched line before the part turns Γopt and swings Rn, but leaves Fmin
and K alone. Behind a mismatch, K and K·Γopt are still smooth, as they are correlations of waves.
In a vendor's table, Rn and Γopt themselves may be smoother. So both forms are interpolated, and
the one with the smaller estimated error is used.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sfg.basics.arrays import Array, Complexes, Indices, Reals, power
from sfg.network import interpolation

_WHAT = "the noise data"
_DB_PER_NEPER = 10 / np.log(10)
# A Γopt this near to −1 is −1, rounded by a file's polar form.
_SHORT = 1e-12
# An interpolated Γopt stays this far from −1, so that Rn still describes the noise.
_LEAST_FROM_SHORT = 1e-7
# Samples that break Fmin − 1 ≤ 4·Rn·Gopt by this share of K only do so by rounding.
_ROUNDING = 1e-6
# A curve through scattered values may dip no lower than this share of the lesser sample.
_DEEPEST_DIP = 0.25
# Below this penalty, Γopt matters less and less to the noise figure, and so does its error.
_SLIGHT_PENALTY = 0.1
_TINY = 1e-100


class _Values(NamedTuple):
    """Noise parameters at some frequencies, with Rn in units of z0."""

    nf_min_db: Reals
    gamma: Complexes
    rn: Reals
    penalty: Reals


def excess_of(nf_db: Reals) -> Reals:
    """F − 1, which keeps its digits for a small noise figure."""
    return np.asarray(np.expm1(nf_db / _DB_PER_NEPER))


def decibels_of(excess: Reals) -> Reals:
    """The inverse of `excess_of`."""
    return np.asarray(_DB_PER_NEPER * np.log1p(excess))


def is_a_short(gamma: Complexes) -> Array:
    return np.asarray(abs(1 + gamma) < _SHORT)


def at(
    known: Reals, nf_min_db: Reals, gamma: Complexes, rn: Reals, z0: float, f: Reals
) -> tuple[Reals, Complexes, Reals]:
    """NFmin in dB, Γopt and Rn at ``f``, from their samples at ``known``."""
    below, _, fraction = interpolation.locate(known, f, _WHAT)
    found_nf_db, found_gamma, found_rn = nf_min_db[below], gamma[below], rn[below]
    between = np.flatnonzero(fraction)
    if not len(between):
        return found_nf_db, found_gamma, found_rn
    below, fraction = below[between], fraction[between]

    penalty = _penalty(gamma, rn / z0)
    samples = _Values(nf_min_db, gamma, rn / z0, penalty)
    new_nf_db, new_gamma, new_penalty, doubt = _smoothest(known, samples, below, fraction)
    interpolation.gaps.tell(known, below, doubt, _WHAT)

    # Fmin − 1 ≤ 4·Rn·Gopt is Fmin − 1 ≤ K·(1 − |Γopt|²). It is kept where both samples keep it.
    is_possible = excess_of(nf_min_db) <= penalty * (1 - power(gamma) + _ROUNDING)
    least_penalty = np.where(is_possible[below] & is_possible[below + 1], excess_of(new_nf_db), 0)
    new_penalty = np.maximum(new_penalty, least_penalty)
    # Shrinking Γopt mends it most gently.
    new_gamma = _shrunk(new_gamma, np.sqrt(1 - least_penalty / np.maximum(new_penalty, _TINY)))

    found_nf_db[between] = new_nf_db
    found_gamma[between] = new_gamma
    found_rn[between] = z0 * new_penalty * power(1 + new_gamma) / 4
    return found_nf_db, found_gamma, found_rn


def _shrunk(gamma: Complexes, largest: Reals) -> Complexes:
    """Γopt at its own angle, but no larger than ``largest``, and clear of −1."""
    within_circle = gamma / np.maximum(1, abs(gamma))
    is_near_short = abs(1 + within_circle) < _LEAST_FROM_SHORT
    largest = np.minimum(largest, np.where(is_near_short, 1 - _LEAST_FROM_SHORT, 1))
    return np.asarray(gamma * np.minimum(1, largest / np.maximum(abs(gamma), _TINY)))


def _penalty(gamma: Complexes, rn: Reals) -> Reals:
    """K, for Rn in units of z0. It is finite even at Γopt = −1, where it means nothing."""
    return np.asarray(4 * rn / np.maximum(power(1 + gamma), _SHORT**2))


def _smoothest(
    known: Reals, samples: _Values, below: Indices, fraction: Reals
) -> tuple[Reals, Complexes, Reals, Reals]:
    """NFmin, Γopt and K between the samples, and how far the noise factor may be off, in ratio."""
    # Γopt advances where S lags, so its conjugate is what looks like a delay.
    columns = np.stack([*samples, samples.gamma * samples.penalty]).conj().T
    found = interpolation.curved(known, columns, below, fraction)
    nf_curve, gamma, rn_curve, penalty_curve, product = found.values.conj()
    nf_doubt, gamma_doubt, rn_doubt, penalty_doubt, product_doubt = found.doubt
    nf_db = _without_deep_dips(nf_curve.real, samples.nf_min_db, below)
    rn = _without_deep_dips(rn_curve.real, samples.rn, below)
    penalty = _without_deep_dips(penalty_curve.real, samples.penalty, below)

    # Γopt is its own curve, or that of K·Γopt over that of K.
    divisor = np.maximum(penalty, _TINY)
    quotient_doubt = (product_doubt + penalty_doubt * abs(gamma)) / divisor
    uses_product = (quotient_doubt < gamma_doubt) & (penalty > 0)
    gamma = np.where(uses_product, product / divisor, gamma)
    gamma_doubt = np.where(uses_product, quotient_doubt, gamma_doubt)

    # K from Rn takes on the error of Γopt too, which matters near −1.
    rn_share = rn_doubt / np.maximum(rn, _TINY) + 2 * gamma_doubt / (abs(1 + gamma) + _SHORT)
    uses_rn = rn_share < penalty_doubt / divisor
    penalty = np.where(uses_rn, _penalty(gamma, rn), penalty)
    penalty_doubt = np.where(uses_rn, rn_share * penalty, penalty_doubt)

    shares = [
        nf_doubt / _DB_PER_NEPER,
        penalty_doubt / (1 + excess_of(nf_db) + penalty),
        gamma_doubt * np.minimum(1, penalty / _SLIGHT_PENALTY),
    ]
    return nf_db, gamma, penalty, np.max(shares, axis=0)


def _without_deep_dips(curve: Reals, samples: Reals, below: Indices) -> Reals:
    lesser = np.minimum(samples[below], samples[below + 1])
    return np.asarray(np.maximum(curve, _DEEPEST_DIP * lesser))
