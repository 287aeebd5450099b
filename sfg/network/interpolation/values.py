"""S-matrices, references and other quantities between their samples, each from its best curve."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sfg.basics.arrays import Array, Complexes, Indices, Reals
from sfg.network import waves
from sfg.network.interpolation import curves, delays, gaps, passivity, poles, skirts, stencils
from sfg.network.interpolation.grids import locate

# Curves are fitted for about this many values at a time, which suits the processor's cache.
_TILE = 8192
# Whole matrices are finished about this many values at a time, which bounds the memory.
_BATCH = 2**18
# A batch has at most as many matrices as would fill one tile with a two-port's four entries.
_MOST_MATRICES = _TILE // 4
# Across a step of less than this ratio, a curve in log f is much the same as one in f.
_COARSE_RATIO = 1.1
# A first step that is this many times the next, in log f, keeps the doubt of its curve in f.
_LONE_STEP = 2.0
# A reference and its real part stay within this share of the straight line, and so off zero.
_WIDEST_BEND = 0.75
# A curve in log f, or with a power of f, needs this many samples above DC.
_FEWEST_ABOVE_DC = 4
# Toward a sample the error falls to 0, this many times as fast as the share of the interval.
_ERROR_SLOPE = 10


@dataclass(frozen=True)
class Estimate:
    """Quantities between samples, in arrays shaped (quantities, frequencies)."""

    values: Complexes
    doubt: Reals  # an estimate of each value's error
    turn: Reals  # how far its frame turns across its interval, in radians


def references(known: Reals, z0: Complexes, f: Reals, what: str) -> Complexes:
    """The ports' references at ``f``. One that varies follows a curve, as S does with it."""
    below, above, fraction = locate(known, f, what)
    result = z0[below]
    ports = np.flatnonzero((z0 != z0[0]).any(axis=0))
    rows = np.flatnonzero(fraction)
    if not len(ports) or not len(rows):
        return result
    varying = z0[:, ports]
    low, high = varying[below[rows]], varying[above[rows]]
    line = low + fraction[rows, None] * (high - low)
    scale = np.median(abs(varying), axis=0)  # the curves' tolerances suit values near 1
    curve = scale * curved(known, varying / scale, below[rows], fraction[rows]).values.T
    # A lossless guide's reference is real above its cut-off and imaginary below.
    curve.real = np.where(low.real == high.real, low.real, curve.real)
    curve.imag = np.where(low.imag == high.imag, low.imag, curve.imag)
    is_valid = abs(curve - line) < _WIDEST_BEND * abs(line)
    is_valid &= abs(curve.real - line.real) <= _WIDEST_BEND * abs(line.real)
    result[np.ix_(rows, ports)] = np.where(is_valid, curve, line)
    return result


def turning(
    known: Reals,
    s: Complexes,
    f: Reals,
    what: str,
    z0: Complexes | None = None,
    s_def: str = "power",
) -> Complexes:
    """S-matrices at ``f``, with a warning if the samples at ``known`` are too far apart.

    Each entry follows a smooth curve, in a frame that turns with its delay. The matrices stay as
    passive as their samples. Judging that needs ``z0`` unless they are in power waves.
    """
    below, _, fraction = locate(known, f, what)
    result = s[below]
    between = np.flatnonzero(fraction)
    if not len(between):
        return result
    ports = s.shape[1]
    entries = s.reshape(len(s), -1)
    doubt = np.zeros(len(f))
    for part in _slices(len(between), min(_MOST_MATRICES, _BATCH // ports**2)):
        rows = between[part]
        found = curved(known, entries, below[rows], fraction[rows])
        matrices = np.ascontiguousarray(found.values.T).reshape(-1, ports, ports)
        doubt[rows] = _worst_doubt(found, s, below[rows], fraction[rows])
        if z0 is None or s_def == "power" or waves.are_resistive(z0):
            passivity.hold(matrices, s, below[rows], doubt[rows])
        else:
            z0_here = references(known, z0, f[rows], what)
            passivity.hold_in_other_waves(matrices, s, below[rows], doubt[rows], z0_here, z0, s_def)
        result[rows] = matrices
    gaps.tell(known, below, doubt, what)
    return result


def curved(known: Reals, values: Complexes, below: Indices, fraction: Reals) -> Estimate:
    """Each column of ``values``, at these fractions of the intervals that start at ``below``.

    A polynomial in f comes first. It may take on a delay or a pole, and then three rivals may
    replace it where they are smoother.
    """
    starts, interval = np.unique(below, return_inverse=True)
    around = stencils.around(known, starts)
    shape = (values.shape[1], len(below))
    found = Estimate(np.empty(shape, dtype=complex), np.empty(shape), np.empty(shape))
    roughness = np.empty(shape)
    is_on_skirt = np.empty(shape, dtype=bool)
    for part in _slices(values.shape[1], _TILE // len(below)):
        columns = values[:, part]
        samples = around.samples(columns)
        fitted = curves.fit(samples, around)
        delays.follow(fitted, samples, around, known, columns)
        heights, turns = poles.follow(fitted, samples, around)
        heights = gaps.above_noise(heights, turns, fitted.doubt, starts, known, columns)
        doubt = np.maximum(heights, gaps.doubts(fitted, around, known, columns))
        is_on_skirt[part] = skirts.flatten(fitted, samples).take(interval, axis=1)
        found.values[part] = fitted.at(around.x, interval, fraction)
        found.doubt[part] = doubt.take(interval, axis=1)
        found.turn[part] = fitted.turn.take(interval, axis=1)
        # A curve with a confirmed pole needs no rival.
        roughness[part] = np.where(fitted.inverse_pole == 0, fitted.doubt, 0).take(interval, axis=1)
    _try_log_frequency(found, roughness, known, values, below, fraction)
    _try_powers(found, roughness, is_on_skirt, known, values, below, fraction)
    _try_band_slopes(found, roughness, known, values, around, interval, fraction)
    found.doubt[...] *= _share_of_error(fraction)
    return found


def _try_log_frequency(
    found: Estimate,
    roughness: Reals,
    known: Reals,
    values: Complexes,
    below: Indices,
    fraction: Reals,
) -> None:
    """Use curves in log f where they are clearly smoother, as for a lumped part over decades.

    ``roughness`` is the part of ``found.doubt`` that the curves in f estimated for themselves.
    """
    low, high = known[below], known[below + 1]
    coarse = np.flatnonzero((high > _COARSE_RATIO * low) & (low > 0))
    first = _first_above_dc(known)
    if not len(coarse) or len(known) - first < _FEWEST_ABOVE_DC:
        return
    logs = np.log(known[first:])
    if not np.diff(logs).all():  # two samples that only the last bit tells apart
        return
    growth = high[coarse] / low[coarse] - 1
    log_fraction = np.log1p(fraction[coarse] * growth) / np.log1p(growth)
    starts, interval = np.unique(below[coarse] - first, return_inverse=True)
    around = stencils.around(logs, starts)
    # The first step of a uniform sweep may span a decade, with no sample below it to bear it out.
    first_step, second_step = np.diff(logs[:3])
    is_lone = (below[coarse] == first) & (first_step > _LONE_STEP * second_step)
    for part in _slices(values.shape[1], _TILE // len(coarse)):
        fitted = curves.fit(around.samples(values[first:, part]), around)
        doubt = fitted.doubt.take(interval, axis=1)
        here = part, coarse
        # Signs of a hidden resonance or of a wrapped phase stand, however smooth this curve is.
        is_plain = found.doubt[here] <= np.maximum(roughness[here], gaps.WORTH_TELLING)
        wins = is_plain & (doubt < curves.CLEAR_GAIN * roughness[here])
        wins &= ~around.is_isolated[interval]
        rivals = fitted.at(around.x, interval, log_fraction)
        found.values[here] = np.where(wins, rivals, found.values[here])
        found.doubt[here] = np.where(wins & ~is_lone, doubt, found.doubt[here])
        roughness[here] = np.where(wins, doubt, roughness[here])


def _try_powers(
    found: Estimate,
    roughness: Reals,
    is_on_skirt: Array,
    known: Reals,
    values: Complexes,
    below: Indices,
    fraction: Reals,
) -> None:
    """Follow a power of f where that is clearly smoother, as in a high-pass filter's stop band.

    The estimate of the error stands.
    """
    first = _first_above_dc(known)
    rows = np.flatnonzero(is_on_skirt.any(axis=0) & (below >= first))
    rows = rows[known[below[rows] + 1] > _COARSE_RATIO * known[below[rows]]]
    if not len(rows) or len(known) - first < _FEWEST_ABOVE_DC:
        return
    for part in _slices(values.shape[1], _TILE // len(rows)):
        columns = values[first:, part]
        rivals, doubt = skirts.as_powers(
            known[first:], columns, below[rows] - first, fraction[rows]
        )
        here = part, rows
        wins = is_on_skirt[here] & (doubt < curves.CLEAR_GAIN * roughness[here])
        found.values[here] = np.where(wins, rivals, found.values[here])


def _try_band_slopes(
    found: Estimate,
    roughness: Reals,
    known: Reals,
    values: Complexes,
    spaced: stencils.Stencils,
    interval: Indices,
    fraction: Reals,
) -> None:
    """Cross each gap between narrow bands by their own slopes, where that is smoother.

    The estimate of the error stands, since those slopes say little of what the gap hides.
    """
    chosen, nodes = stencils.in_bands(known, spaced)
    if not len(chosen):
        return
    around = stencils.through(known, nodes)
    inside = np.flatnonzero(np.isin(interval, chosen))
    gap = chosen.searchsorted(interval[inside])
    for part in _slices(values.shape[1], _TILE // len(inside)):
        samples = around.samples(values[:, part])
        fitted = curves.fit(samples, around)
        delays.follow(fitted, samples, around, known, values[:, part])
        here = part, inside
        cubic_term = fitted.coefficients[3]  # the fit sets it to 0 if it is lost in noise
        is_above_noise = (cubic_term != 0).take(gap, axis=1)
        wins = is_above_noise & (fitted.doubt.take(gap, axis=1) < roughness[here])
        rivals = fitted.at(around.x, gap, fraction[inside])
        found.values[here] = np.where(wins, rivals, found.values[here])


def _share_of_error(fraction: Reals) -> Reals:
    """How much of an interval's error may be left at each place: all, but next to a sample."""
    return np.asarray(np.minimum(1, _ERROR_SLOPE * np.minimum(fraction, 1 - fraction)))


def _worst_doubt(found: Estimate, s: Complexes, below: Indices, fraction: Reals) -> Reals:
    """The largest estimated error in each matrix, as a share of the entry if that is above 1."""
    sizes = abs(found.values)
    worst = (found.doubt / np.maximum(1, sizes)).max(axis=0)
    # A wave that is too weak to bring back an echo does not count, and so neither does noise.
    is_long_way = (abs(found.turn) > np.pi / 2) & (sizes**2 > gaps.WORTH_TELLING)
    if is_long_way.any():
        echoes = gaps.echo_doubts(s, below, is_long_way.reshape(*s.shape[1:], -1))
        worst = np.maximum(worst, echoes * _share_of_error(fraction))
    return np.asarray(worst)


def _first_above_dc(known: Reals) -> int:
    return 1 if known[0] == 0 else 0


def _slices(count: int, size: int) -> Iterator[slice]:
    """Runs of ``size``, but of 1 at least, that cover ``count`` items."""
    size = max(size, 1)
    return (slice(start, start + size) for start in range(0, count, size))
