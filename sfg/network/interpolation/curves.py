"""The curve of one quantity across one interval: a straight line, bent as far as the data supports.

Arrays are shaped (nodes or terms, quantities, intervals). Every quantity is treated on its own.
No choice here depends on a quantity's scale, so S12 and S21 of a reciprocal part stay alike.
"""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from sfg.basics.arrays import Array, Complexes, Indices, Reals
from sfg.network.interpolation.stencils import Stencils

# One curve replaces another only if it cuts the estimated error to this share.
CLEAR_GAIN = 0.5
# The noise gain of a term in a uniform sweep. Estimates of error are scaled back to it.
_USUAL_GAIN = 0.33
# A term below this share of the bend so far is harmless: the bend is the straight line's own error.
_HARMLESS_SHARE = 0.5
# Any other unsafe term must stand above the noise by this times its gain squared, up to a limit.
_CLEARANCE = 6.0
_MOST_CLEARANCE = 30.0
# At a band's edge, with nodes on one side only, the high terms must be this much smaller.
_ONE_SIDED = 0.5
_TINY = 1e-300


class Region(NamedTuple):
    """An index for some of the curves."""

    quantities: Indices | slice
    intervals: Indices | slice


@dataclass
class Curves:
    """Newton's polynomial in a frame that turns by ``turn`` radians across the interval.

    It is divided by 1 − x·``inverse_pole``, where x runs from 0 to 1 across the interval.
    """

    coefficients: Complexes
    inverse_pole: Complexes
    turn: Reals
    bend: Reals  # how far the first two terms would move the middle of the interval
    doubt: Reals  # an estimate of the error there

    def adopt(self, other: Curves, region: Region, wins: Array) -> None:
        """Take over the winners among ``other``, which are rivals for this region of the curves."""
        here = ..., region.quantities, region.intervals
        for field in fields(self):
            mine, theirs = getattr(self, field.name), getattr(other, field.name)
            mine[here] = np.where(wins, theirs, mine[here])

    def at(self, x: Reals, interval: Indices, fraction: Reals) -> Complexes:
        """The values at these fractions of these intervals, whose nodes lie at ``x``."""
        distances = (fraction - x[:-1].take(interval, axis=-1)).astype(complex)
        # Horner's rule, from the highest term down.
        values = self.coefficients[-1].take(interval, axis=-1)
        for coefficient, distance in zip(self.coefficients[-2::-1], distances[::-1], strict=True):
            values *= distance
            values += coefficient.take(interval, axis=-1)
        if self.turn.any():
            values *= rotation(self.turn.take(interval, axis=-1) * fraction)
        if self.inverse_pole.any():
            values /= 1 - self.inverse_pole.take(interval, axis=-1) * fraction
        return np.asarray(values)

    def at_one_place(self, x: Reals, fraction: float) -> Complexes:
        """The values at this fraction of every interval."""
        count = x.shape[1]
        return self.at(x, np.arange(count), np.full(count, fraction))


def rotation(angle: Reals) -> Complexes:
    """exp(j·angle), at less cost than the complex exponential."""
    result = np.empty(angle.shape, dtype=complex)
    np.cos(angle, out=result.real)
    np.sin(angle, out=result.imag)
    return result


def fit(samples: Complexes, stencils: Stencils) -> Curves:
    """The curves through ``samples``, in a frame that does not turn."""
    coefficients, curvatures = divided_differences(samples, stencils.inverses)
    # The first two coefficients are the straight line. Each later one is a term that bends it.
    sizes = abs(coefficients[2:]) * stencils.reach[:, None]
    gains = stencils.noise_gain[:, None]
    bend = sizes[:2].sum(axis=0)
    has_high_terms = len(sizes) > 2
    last = slice(-2, None) if has_high_terms else slice(-1, None)
    # What the last terms hold only by magnifying noise says nothing of the error.
    doubt = (sizes[last] * np.minimum(1, _USUAL_GAIN / gains[last])).sum(axis=0)

    risky = np.flatnonzero(~stencils.is_safe.all(axis=0))
    if len(risky):
        is_safe = stencils.is_safe[:, None, risky]
        kept, cut_off = _above_the_noise(sizes[..., risky], gains[..., risky], is_safe)
        coefficients[2:, :, risky] = np.where(kept, coefficients[2:, :, risky], 0)
        sizes[..., risky] = np.where(kept, sizes[..., risky], 0)
        last_used = sizes[-1][:, risky]
        doubt[:, risky] = np.max([doubt[:, risky], cut_off, last_used], axis=0)
    if has_high_terms:
        trust = _trust(sizes[2:].sum(axis=0), curvatures, stencils.x)
        coefficients[2:] *= trust.astype(complex)
        doubt = np.maximum(doubt, (1 - trust) * sizes[0])
    no_pole = np.zeros(bend.shape, dtype=complex)
    no_turn = np.zeros(bend.shape)
    return Curves(coefficients, no_pole, no_turn, bend, doubt)


def divided_differences(samples: Complexes, inverses: Complexes) -> tuple[Complexes, Reals]:
    """Newton's coefficients, and the size of the curvature that each outer node alone implies."""
    table = samples.copy()
    curvatures: Reals = np.empty(0)
    for node in range(len(table) - 1):
        later = table[node + 1 :]
        later -= table[node]
        later *= inverses[: len(later), None]
        inverses = inverses[len(later) :]
        if node == 1:
            curvatures = np.abs(later)
    return table, curvatures


def _above_the_noise(sizes: Reals, gains: Reals, is_safe: Array) -> tuple[Array, Reals]:
    """Which terms to keep where some magnify noise, and the error of leaving out the rest."""
    # If a term were noise alone, the trace noise would be this large. Later terms bound it.
    levels = sizes / gains
    clearance = np.minimum(_CLEARANCE * gains**2, _MOST_CLEARANCE)
    is_signal = np.zeros(sizes.shape, dtype=bool)
    for term in reversed(range(len(sizes) - 1)):
        noise = levels[term + 1 :][-2:].max(axis=0)
        # One later term is a poor witness, since it is often small by chance.
        needed = clearance[term] if term < len(sizes) - 2 else 2 * clearance[term]
        is_signal[term] = (levels[term] > needed * noise) | is_signal[term + 1]

    kept = np.empty(sizes.shape, dtype=bool)
    is_going = np.ones(sizes.shape[1:], dtype=bool)
    bend = previous = cut_off = np.zeros(sizes.shape[1:])
    for term, size in enumerate(sizes):
        is_harmless = is_safe[term] | (size <= _HARMLESS_SHARE * bend)
        kept[term] = is_going & (is_harmless | is_signal[term])
        # The first term left out may be mostly noise; the true one is less than the one before.
        missing = np.minimum(size, _HARMLESS_SHARE * previous) if term > 0 else size
        cut_off = np.where(is_going & ~kept[term], missing, cut_off)
        is_going = kept[term]
        bend = np.maximum(bend, size)
        previous = size
    return kept, cut_off


def _trust(high_terms: Reals, curvatures: Reals, x: Reals) -> Reals:
    """1 for smooth data, falling to 0 where a step or a spike on one side would make it ring.

    The high terms are then larger than the whole bend that the calmer side implies.
    """
    is_left = x[2:, None] < 0
    left = np.where(is_left, curvatures, 0).max(axis=0)
    right = np.where(is_left, 0, curvatures).max(axis=0)
    is_one_sided = is_left.all(axis=0) | ~is_left.any(axis=0)
    nearest = _ONE_SIDED * curvatures[:2].max(axis=0)
    calmer = np.where(is_one_sided, nearest, np.minimum(left, right))
    calm_bend = calmer / 4  # x·(1 − x) in the middle of the interval
    excess = np.minimum(high_terms - calm_bend, calm_bend).clip(0)
    return np.asarray((calm_bend - excess) / (calm_bend + _TINY))
