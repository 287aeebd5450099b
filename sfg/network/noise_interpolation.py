"""Noise parameters between their frequencies.

The noise factor is F = Fmin + K·|Γs − Γopt|²/(1 − |Γs|²), where K = 4·Rn/(z0·|1 + Γopt|²) is
called the penalty here. A matched line before the part turns Γopt and swings Rn, but leaves Fmin
and K alone. Behind a mismatch, K and K·Γopt are still smooth, as they are correlations of waves.
In a vendor's table, Rn and Γopt themselves may be smoother. So both forms are interpolated, and
the one with the smaller estimated error is used.
"""

from __future__ import annotations

import numpy as np

from sfg.basics.arrays import Array, Complexes, Indices, Reals, power
from sfg.network import gaps
from sfg.network.interpolation import curved, locate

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


def excess_of(nf_db: Reals) -> Reals:
    """F − 1, which keeps its digits for a small noise figure."""
    return np.asarray(np.expm1(nf_db / _DB_PER_NEPER))


def decibels_of(excess: Reals) -> Reals:
    return np.asarray(_DB_PER_NEPER * np.log1p(excess))


def is_a_short(gamma: Complexes) -> Array:
    return np.asarray(abs(1 + gamma) < _SHORT)


def at(
    known: Reals, nf_min_db: Reals, gamma: Complexes, rn: Reals, z0: float, f: Reals
) -> tuple[Reals, Complexes, Reals]:
    """NFmin in dB, Γopt and Rn at ``f``, from their samples at ``known``."""
    below, _, fraction = locate(known, f, _WHAT)
    result = nf_min_db[below], gamma[below], rn[below]
    between = np.flatnonzero(fraction)
    if not len(between):
        return result
    below, fraction = below[between], fraction[between]
    ends = np.stack([below, below + 1])

    penalty = _penalty(gamma, rn / z0)
    nf_db, new_gamma, new_penalty, doubt = _smoothest(
        known, np.stack([nf_min_db, gamma, rn / z0, penalty]), below, fraction
    )
    gaps.tell(known, below, doubt, _WHAT)

    # Fmin − 1 ≤ 4·Rn·Gopt is Fmin − 1 ≤ K·(1 − |Γopt|²). Shrinking Γopt mends it most gently.
    is_possible = excess_of(nf_min_db) <= penalty * (1 - power(gamma) + _ROUNDING)
    least_penalty = excess_of(nf_db) * is_possible[ends].all(axis=0)
    new_penalty = np.maximum(new_penalty, least_penalty)
    largest = np.sqrt(1 - least_penalty / np.maximum(new_penalty, _TINY))
    is_near_short = abs(1 + new_gamma / np.maximum(1, abs(new_gamma))) < _LEAST_FROM_SHORT
    largest = np.minimum(largest, 1 - _LEAST_FROM_SHORT * is_near_short)
    new_gamma *= np.minimum(1, largest / np.maximum(abs(new_gamma), _TINY))

    new_rn = z0 * new_penalty * power(1 + new_gamma) / 4
    result[0][between], result[1][between], result[2][between] = nf_db, new_gamma, new_rn
    return result


def _penalty(gamma: Complexes, rn: Reals) -> Reals:
    """K, for Rn in units of z0. It is finite even at Γopt = −1, where it means nothing."""
    return np.asarray(4 * rn / np.maximum(power(1 + gamma), _SHORT**2))


def _smoothest(
    known: Reals, samples: Complexes, below: Indices, fraction: Reals
) -> tuple[Reals, Complexes, Reals, Reals]:
    """NFmin, Γopt and K between the samples, and how far the noise factor may be off, in ratio.

    The rows of ``samples`` are NFmin in dB, Γopt, Rn in units of z0, and K.
    """
    # Γopt advances where S lags, so its conjugate is what looks like a delay.
    columns = np.vstack([samples, samples[1] * samples[3]]).conj().T
    found = curved(known, columns, below, fraction)
    nf_doubt, gamma_doubt, rn_doubt, penalty_doubt, product_doubt = found.doubt
    lesser = np.minimum(samples.real[:, below], samples.real[:, below + 1])
    nf_db, rn, penalty = (
        np.maximum(found.values[row].real, _DEEPEST_DIP * lesser[row]) for row in (0, 2, 3)
    )
    gamma, product = found.values[1].conj(), found.values[4].conj()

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
