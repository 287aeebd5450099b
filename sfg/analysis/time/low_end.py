"""Measured data below its lowest frequency, and between its first samples.

The lowest samples are fitted by echoes, each a real number times a delay, and by slow tails. That
sum holds down to DC. Sparse Bayesian learning (Tipping, 2001) keeps the few terms that the data
asks for. Nothing can prove such a fit right, so it is also made in other ways, to be compared.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sfg.basics.arrays import Complexes, Indices, Reals

_NEIGHBOURS = 48  # the lowest samples, which are all used
_FEWEST, _WIDER = 7, 4  # steps, and times their median
_GAP, _NEAR_DC = 1.5, 0.25  # times the steps above the gap, and the frequency above it
_OTHERS = 64  # the most that are picked from above them
_REACH = 4  # times the lowest frequency; a wide gap needs a wide band to be judged from
_SKIPPED_BAND = 1.25  # times the lowest frequency
_DELAYS_IN_A_CYCLE = 5  # of the highest frequency that is fitted
_MOST_CYCLES = 250
# Of the time that the samples' spacing can tell apart, this share is open to echoes.
_OPEN_SHARE = 0.9
_EARLY_CYCLES = 1  # before t = 0, for planes that were set a little too far in
# Of the tails, in units of the lowest frequency or the step. The first is seen at DC alone.
_CORNERS = np.append(1e-5, np.geomspace(1e-2, 10, 6))
_SLOWER_CORNERS = np.append(1e-5, np.geomspace(1e-3, 10, 13))
_TAIL_SPACING = 10  # delays
_LARGEST_VARIANCE = 0.1  # of a term in a passive part; this keeps huge terms from cancelling
_ROUNDS = 20
_FIRST_NOISE, _LEAST_NOISE = 1e-3, 1e-11  # as powers, where the data's mean is 1
_NOTHING = 1e-30
_GOLDEN = (np.sqrt(5) - 1) / 2


class Way(NamedTuple):
    """How to fit: with tails on all echoes or the strongest, and with the lowest samples or not."""

    has_late_tails: bool = True
    skips_samples: bool = False


OTHER_WAYS = (Way(skips_samples=True), Way(has_late_tails=False))


@dataclass(frozen=True, eq=False)
class Terms:
    """Echoes at these ``delays``, and at ``tail_delays`` a tail for each corner in hertz."""

    delays: Reals
    tail_delays: Reals
    corners: Reals

    def at(self, f: Reals) -> Complexes:
        """Shaped (frequencies, terms)."""
        poles = 1 / (1 + 1j * f[:, None] / self.corners)
        # A model whose loss has no dispersion has its tails on both sides of an edge.
        shapes = np.hstack([poles, poles.real])
        tails = _delayed(f, self.tail_delays)[:, :, None] * shapes[:, None, :]
        return np.hstack([_delayed(f, self.delays), tails.reshape(len(f), -1)])


@dataclass(frozen=True, eq=False)
class LowEnd:
    """``sizes`` is shaped (terms, entries)."""

    terms: Terms
    sizes: Reals

    def at(self, f: Reals) -> Complexes:
        """Shaped (frequencies, entries)."""
        return np.asarray(self.terms.at(f) @ self.sizes)


def lone_points(f: Reals) -> int:
    """How many points lie at or near DC, below a gap that is too wide to interpolate across."""
    steps = np.diff(f)
    for count in range(min(_FEWEST, len(steps) - _FEWEST), 0, -1):
        is_wide = steps[count - 1] > _GAP * steps[count : count + _FEWEST].max()
        if is_wide and f[count - 1] < _NEAR_DC * f[count]:
            return count
    return 0


def fit_low_end(f: Reals, values: Complexes, way: Way) -> LowEnd:
    """``values`` is shaped (frequencies, entries)."""
    lone = lone_points(f)
    swept = f[lone:]
    chosen = _chosen(swept)
    terms = _terms_for(swept[: chosen[-1] + 1], values[lone:], way)
    if way.skips_samples:
        skipped = int(swept.searchsorted(_SKIPPED_BAND * swept[0], side="right"))
        chosen = chosen[min(skipped, len(chosen) // 4) :]
    chosen = np.append(np.arange(lone), lone + chosen)
    basis = terms.at(f[chosen])
    stacked = np.vstack([basis.real, basis.imag])
    sizes = [_sparse_fit(stacked, np.append(x.real, x.imag)) for x in values[chosen].T]
    return LowEnd(terms, np.transpose(sizes))


def _chosen(f: Reals) -> Indices:
    """Where the steps widen, the sweep has left the region that is meant to show its low end."""
    steps = np.diff(f)
    is_wide = steps > _WIDER * np.median(steps[:_FEWEST])
    is_wide[:_FEWEST] = False
    if is_wide.any():
        f = f[: is_wide.argmax() + 1]
    neighbours = np.arange(min(_NEIGHBOURS, len(f)))
    spare = int(f.searchsorted(_REACH * f[0])) - _NEIGHBOURS
    if spare <= _OTHERS:
        return np.arange(max(len(neighbours), _NEIGHBOURS + spare))
    # Picks at even spaces would let a long delay pass for a short one.
    picks = np.arange(1, _OTHERS + 1) * _GOLDEN % 1
    return np.union1d(neighbours, _NEIGHBOURS + (picks * spare).astype(int))


def _delayed(f: Reals, delays: Reals) -> Complexes:
    return np.asarray(np.exp(-2j * np.pi * np.outer(f, delays)))


def _terms_for(f: Reals, values: Complexes, way: Way) -> Terms:
    step = float(np.median(np.diff(f)))
    cycles = min(_OPEN_SHARE * f[-1] / step, _MOST_CYCLES)
    count = np.arange(-_EARLY_CYCLES * _DELAYS_IN_A_CYCLE, cycles * _DELAYS_IN_A_CYCLE)
    delays = count / (_DELAYS_IN_A_CYCLE * f[-1])
    lowest = max(f[0], step)
    if way.has_late_tails:
        return Terms(delays, delays[count % _TAIL_SPACING == 0], _CORNERS * lowest)
    matches = _delayed(f, delays).conj().T @ values[: len(f)]
    strongest = delays[abs(matches.real).sum(axis=1).argmax()]
    return Terms(delays, np.array([0, strongest]), _SLOWER_CORNERS * lowest)


def _sparse_fit(basis: Reals, data: Reals) -> Reals:
    """The size of each column of ``basis``. Each has a variance, which is learned in rounds."""
    scale = np.sqrt(np.mean(data**2))
    if scale < _NOTHING:
        return np.zeros(basis.shape[1])
    data = data / scale
    variances = np.full(basis.shape[1], 1 / basis.shape[1])
    largest = _LARGEST_VARIANCE * max(1 / scale**2, 1)
    noise = _FIRST_NOISE
    for _ in range(_ROUNDS):
        covariance = (basis * variances) @ basis.T + noise * np.eye(len(data))
        inverse = np.linalg.inv(covariance)
        pull = inverse @ data
        sizes = variances * (basis.T @ pull)
        stiffness = (basis * (inverse @ basis)).sum(axis=0)
        variances = np.minimum(abs(sizes) / np.sqrt(abs(stiffness)), largest)
        noise = max(noise * np.sqrt(pull @ pull / inverse.trace()), _LEAST_NOISE)
    return np.asarray(scale * sizes)
