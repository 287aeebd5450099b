"""What is left of some samples once the best causal response is taken away.

Samples a step Δf apart show an impulse response wrapped round a period T = 1/Δf::

    0 ............ 0.35 T ............ 0.65 T ...... 0.7 T ............ T, which is 0 again
                      |------- late -------|           |------ early ------|

The fit takes away the times from 0 to 0.7 T, which leaves the *early* part: what comes before the
cause. Noise, and a response that outlasts the period, land there too. But they leave at least as
much in the *late* part, so only the excess of the early part over the late part counts.

The fit is a sum of stable rational functions whose poles follow the samples, so T is a local
figure and any sweep serves. More poles lie outside the band. A penalty on the coefficients keeps
the fit from growing without bound there, which would let it follow any data at all.
"""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sfg.basics.arrays import Array, Complexes, Reals, adjoint
from sfg.basics.text import spread
from sfg.network.interpolation import SAME_FREQUENCY, slack

# With fewer samples than this, the fit follows anything.
FEWEST_SAMPLES = 8

# Poles for each sample. It is also the share of the period that the fit takes away.
_POLE_DENSITY = 0.7
# A pole's distance from the frequency axis, in spacings of the poles.
_POLE_DEPTH = 2.0
# Where there are no samples, each spacing is this much wider than the last, out to so many bands.
_GROWTH, _REACH = 1.3, 20
# A step this many times as wide as both its neighbours is a gap between two bands.
_GAP = 4.0
# Between like steps, one this many times as wide lacks a sample, as most sweeps do at 0 Hz.
_MISSING_SAMPLE = 1.3
# One fit takes so many samples, and shares some with the next.
_WINDOW, _OVERLAP = 128, 32
# The late part is taken at its largest within so many samples on either side.
_NEIGHBOURS = 4
# A resonance that is narrower than a step leaves up to this many times its late part as early.
_ALLOWANCE = 1.4
# Random noise passes this many times its median size in one sample of 65,000.
_NOISE_PEAK = 4.0
# A step is judged by the samples whose own steps are this much finer, within so many steps.
_COARSER, _EVIDENCE_STEPS = 1.4, 24
# A step below this share of those beside it repeats a sample, as 1 Hz after 0 Hz does.
_REPEAT = 0.01
# Rounding moves a frequency by less than this share of its step.
_MOST_ROUNDING = 0.1
# Steps that differ by less than this share belong to one linear or logarithmic run.
_SAME_RUN = 0.2
# Averaging with these weights multiplies the impulse response by cos⁸(πt/T).
_AVERAGE = np.array([math.comb(8, k) for k in range(9)]) / 2**8


class Finding(NamedTuple):
    """The largest value of some measure, with its frequency and its column of the samples."""

    size: float
    frequency: float
    column: int


class Leftover(NamedTuple):
    """The largest excess of the early part over the late part, and the largest late part."""

    early: Finding
    late: Finding


def tidied(f: Reals, samples: Complexes) -> tuple[Reals, Complexes]:
    """The samples without near repeats, at the frequencies that they had before a file's rounding.

    A repeat would make a gap of each step beside it, and rounding gives each window its own fit.
    """
    is_new = np.diff(f, prepend=-np.inf) > SAME_FREQUENCY * f[-1]
    f, samples = f[is_new], samples[is_new]
    if len(f) < FEWEST_SAMPLES:
        return f, samples
    steps = np.pad(np.diff(f), 1, "reflect")
    is_new = np.insert(steps[1:-1] > _REPEAT * np.minimum(steps[:-2], steps[2:]), 0, True)
    f, samples = f[is_new], samples[is_new]
    for run in _long_runs(f):
        f[run] = _unrounded(f[run])
    return f, samples


def _unrounded(f: Reals) -> Reals:
    """The linear or logarithmic sweep that rounds to ``f``, if there is one."""
    sweeps = [np.linspace(f[0], f[-1], len(f))]
    if f[0] > 0:
        sweeps.append(np.geomspace(f[0], f[-1], len(f)))
    # A file may keep as few decimals at the bottom as at the top, and it rounds the ends too.
    allowed = np.minimum(2 * slack(f).max(), _MOST_ROUNDING * np.gradient(f))
    return next((sweep for sweep in sweeps if (abs(sweep - f) <= allowed).all()), f)


def leftover(f: Reals, samples: Complexes, penalty: float) -> Leftover:
    """Judge each column of ``samples``, which are against a real and constant reference.

    The sizes are shares of a column's largest value nearby, if that is above 1. A coefficient of 1
    in the fit costs as much as an error of ``penalty`` in one sample.
    """
    early, late, allowance = _in_windows(f, samples, penalty, np.zeros(len(f)))
    # A window is too narrow to show a small lead. An averaged sweep is wider for its size.
    for run in _long_runs(f):
        wider, averaged, allowed = f[run], samples[run], allowance[run]
        while len(wider) > _WINDOW:
            wider, averaged, allowed = _halved(wider), _halved(averaged), _halved(allowed)
            early = max(early, _in_windows(wider, averaged, penalty, allowed)[0])
    return Leftover(early, late)


def fine_enough(f: Reals, samples: Complexes, tol: float, penalty: float) -> Array:
    """Which samples of an uneven sweep are close enough for the delays that its finer parts show.

    Elsewhere a long delay may wrap round to look like a lead, and leave no late part.
    """
    steps = np.median(sliding_window_view(np.pad(np.diff(f), 2, "reflect"), 4), axis=1)
    step = 0.0
    while (is_coarser := steps > _COARSER * max(step, steps.min())).any():
        step = steps[is_coarser].min()
        finer = np.flatnonzero(steps * _COARSER < step)
        first_coarse = np.flatnonzero(steps == step)[0]
        anchor = finer[abs(finer - first_coarse).argmin()]
        near = finer[abs(f[finer] - f[anchor]) < _EVIDENCE_STEPS * step]
        near = near[spread(len(near), _WINDOW)]
        values = _scaled(samples[near])
        knots = np.arange(-2, np.ptp(f[near]) / step + 3)
        _, to_late = _residual_matrices((f[near] - f[near[0]]) / step, knots, penalty)
        # A delay shows in every sample, but a resonance in only a few.
        if np.median(abs(to_late @ values), axis=0).max() > tol / 2:
            return np.asarray(steps * _COARSER < step)
    return np.ones(len(f), dtype=bool)


def _in_windows(
    f: Reals, samples: Complexes, penalty: float, least_allowance: Reals
) -> tuple[Finding, Finding, Reals]:
    """The largest excess, the largest late part, and the allowance at each frequency."""
    excesses, lates, allowance = [], [], least_allowance.copy()
    for window in _windows(len(f)):
        early, late = _parts(f[window], samples[window], penalty)
        # One entry's long delay comes back in the others as echoes, so all share one allowance.
        padded = np.pad(late.max(axis=1), _NEIGHBOURS)
        nearby = sliding_window_view(padded, 2 * _NEIGHBOURS + 1).max(axis=1)
        noise = _NOISE_PEAK * np.median(late, axis=0).max()
        allowance[window] = np.maximum(allowance[window], (_ALLOWANCE * nearby).clip(noise))
        excesses.append(_largest(f[window], (early - allowance[window, None]).clip(0)))
        lates.append(_largest(f[window], late))
    return max(excesses), max(lates), allowance


def _windows(count: int) -> Iterator[slice]:
    last = max(count - _WINDOW, 0)
    for start in [*range(0, last, _WINDOW - _OVERLAP), last]:
        yield slice(start, start + _WINDOW)


def _long_runs(f: Reals) -> Iterator[slice]:
    """The linear or logarithmic stretches that are longer than a window."""
    changes = abs(np.diff(np.log(np.diff(f))))
    joints = np.flatnonzero(changes > _SAME_RUN) + 1
    for first, last in itertools.pairwise([0, *joints, len(f) - 1]):
        if last - first >= _WINDOW:
            yield slice(first, last + 1)


def _halved(values: Array) -> Array:
    """Every second running average. Shifts and stretches of a causal response are causal."""
    count = len(values) - len(_AVERAGE) + 1
    return np.asarray(sum(weight * values[k : k + count : 2] for k, weight in enumerate(_AVERAGE)))


def _parts(f: Reals, samples: Complexes, penalty: float) -> tuple[Reals, Reals]:
    """The sizes of the early and the late part of each sample."""
    values = _scaled(samples)
    x, count = f, len(f)
    # A real response has the conjugate values at negative frequencies. Far from 0 they add nothing.
    if f[0] < f[-1] - f[0]:
        is_mirrored = f > _REPEAT * (f[1] - f[0])
        x = np.concatenate([-f[is_mirrored][::-1], f])
        values = np.concatenate([values[is_mirrored][::-1].conj(), values])
    # Rounded so that the windows of a linear sweep share one fit.
    places = np.round((x - x[0]) / np.diff(x).min(), 6)
    to_early, to_late = _remembered_matrices(places.tobytes(), penalty)
    return np.abs(to_early[-count:] @ values), np.abs(to_late[-count:] @ values)


def _scaled(samples: Complexes) -> Complexes:
    return np.asarray(samples / np.maximum(abs(samples).max(axis=0), 1))


def _largest(f: Reals, sizes: Reals) -> Finding:
    point, column = np.unravel_index(sizes.argmax(), sizes.shape)
    return Finding(float(sizes[point, column]), float(f[point]), int(column))


@functools.lru_cache(maxsize=8)
def _remembered_matrices(places: bytes, penalty: float) -> tuple[Complexes, Complexes]:
    x = np.frombuffer(places)
    return _residual_matrices(x, x, penalty)


def _residual_matrices(x: Reals, knots: Reals, penalty: float) -> tuple[Complexes, Complexes]:
    """What turns samples at ``x`` into their early and late parts, for the steps of ``knots``."""
    poles = _poles(knots)
    s = 1j * x[:, None]
    all_passes = (s + poles.conj()) / (s - poles)
    # The Takenaka–Malmquist functions, which are orthogonal, each scaled to a peak of 1.
    delays = np.cumprod(np.column_stack([np.ones(len(x)), all_passes]), axis=1)
    basis = delays * np.column_stack([-poles.real / (s - poles), np.ones(len(x))])

    # The penalised residual is λ²·(A·Aᴴ + λ²·I)⁻¹ times the samples. QR avoids squaring A.
    stacked = np.vstack([adjoint(basis) / penalty, np.eye(len(x))])
    root = np.linalg.inv(np.linalg.qr(stacked, mode="r"))
    to_early = root @ adjoint(root)
    # A delay of half the fit's span moves the late times to where the fit leaves them.
    half_delay = np.exp(1j * np.arctan((x[:, None] - poles.imag) / poles.real).sum(axis=1))
    return to_early, to_early * half_delay


def _poles(x: Reals) -> Complexes:
    """Stable poles that are as dense as the samples allow, and thin out where there are none."""
    knots = _with_gaps_filled(x)
    count = round((len(knots) - 1) * _POLE_DENSITY)
    edges = np.interp(np.linspace(0, len(knots) - 1, count + 1), np.arange(len(knots)), knots)
    centres = (edges[:-1] + edges[1:]) / 2
    return np.asarray(-_POLE_DEPTH * np.diff(edges) + 1j * centres)


def _with_gaps_filled(x: Reals) -> Reals:
    steps = np.diff(x)
    reach = _REACH * (x[-1] - x[0])
    knots = [x, x[0] - _widening(steps[0], reach), x[-1] + _widening(steps[-1], reach)]
    before, after = steps[:-2], steps[2:]
    is_regular = abs(np.log(before / after)) < _SAME_RUN
    is_gap = steps[1:-1] > np.where(is_regular, _MISSING_SAMPLE, _GAP) * np.maximum(before, after)
    for k in np.flatnonzero(is_gap) + 1:
        short_of_middle = 0.4 * steps[k]
        knots.append(x[k] + _widening(steps[k - 1], short_of_middle))
        knots.append(x[k] + steps[k : k + 1] / 2)
        knots.append(x[k + 1] - _widening(steps[k + 1], short_of_middle))
    return np.sort(np.concatenate(knots))


def _widening(step: float, reach: float) -> Reals:
    """Distances below ``reach``, whose steps grow from ``step``."""
    count = math.ceil(math.log(1 + reach / step, _GROWTH))
    distances = np.cumsum(step * _GROWTH ** np.arange(count))
    return np.asarray(distances[distances < reach])
