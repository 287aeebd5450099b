"""What can be learnt of a block that is known only by its samples: a file, or a user's function."""

from __future__ import annotations

import numpy as np

from sfg.analysis.stability import grid
from sfg.basics.arrays import Array, Complexes, Reals
from sfg.network import Network

_ROUNDING = 1e-13
# A rational function of at most this degree, fitted at this many points, shows a block's poles.
_MOST_POLES = 24
_FIT_POINTS = 240
# The errors of a fit to a lumped model's own numbers, and to a file that holds a few digits.
_EXACT_FIT = 1e-9
_CLOSE_FIT = 1e-3
# A pole of a close fit is real if it makes this share of the response.
_STRONG_POLE = 0.2
# Two fits show one pole if they differ by less than this share of its distance from the axis.
_SAME_POLE = 0.2


def beside_peaks(f: Reals, s: Complexes) -> Array:
    """The intervals around a sharp peak of any entry, perhaps the skirt of a far higher one."""
    size = abs(s)
    before, middle, after = size[:-2], size[1:-1], size[2:]
    highest = middle >= np.maximum(before, after)
    sharp = highest & (middle > 1.02 * np.minimum(before, after) + _ROUNDING)
    peaks = np.zeros(len(f), dtype=bool)
    peaks[1:-1] = sharp.any(axis=(1, 2))
    return np.asarray((peaks[:-1] | peaks[1:]) & grid.can_cut(f))


def gaps(network: Network) -> Array:
    """The intervals of the data in which anything might happen."""
    s = network.s
    size = abs(s)
    jumps = abs(np.diff(s, axis=0)) > np.maximum(size[1:], size[:-1]).clip(1)
    if len(s) >= 6:
        # A resonance between two samples leaves skirts that fall as 1/distance, or faster, and
        # that keep their phase as noise does not.
        steady = abs(np.angle(s[1:] * s[:-1].conj())) < 0.5
        rises = [steady & (size[1:] > ratio * size[:-1]) for ratio in (1.3, 1.7)]
        falls = [steady & (size[:-1] > ratio * size[1:]) for ratio in (1.7, 1.3)]
        jumps[2:-2] |= rises[0][:-4] & rises[1][1:-3] & falls[0][3:-1] & falls[1][4:]
    return np.asarray(jumps.any(axis=(1, 2)))


def every_other(network: Network, first: int) -> Network:
    """Half of the samples, from ``first`` on, and both ends."""
    last = len(network.f) - 1
    kept = np.unique([0, *range(first, last, 2), last])
    return Network(network.f[kept], network.s[kept], network.z0[kept], s_def=network.s_def)


def own_growing_mode(f: Reals, s: Complexes) -> float | None:
    """|s|/2π of a pole in the right half-plane, if the samples clearly show one."""
    kept = np.unique(np.linspace(0, len(f) - 1, _FIT_POINTS).round().astype(int))
    kept = kept[f[kept] > 0]
    if len(kept) < 8:
        return None
    centre = np.sqrt(f[kept[0]] * f[kept[-1]])
    points = 1j * f[kept] / centre
    # One mixture of the entries has all their poles.
    weights = np.exp(1j * np.arange(s[0].size) ** 2).reshape(s.shape[1:])
    values = (s[kept] * weights).sum(axis=(1, 2))
    scale = abs(values).max()
    for tolerance in (_EXACT_FIT, _CLOSE_FIT):
        poles = _rational_poles(points, values, tolerance * scale)
        if poles is None:
            continue
        fractions = 1 / (points[:, None] - poles)
        fractions /= abs(fractions).max(axis=0)
        terms = np.column_stack([fractions, np.ones(len(points))])
        shares = abs(np.linalg.lstsq(terms, values)[0][:-1]) / scale
        # Only positive frequencies are fitted, so only the upper half-plane is seen well.
        growing = (poles.real > 1e-6 * abs(poles)) & (poles.imag > -0.1 * poles.real)
        within = (abs(poles) > abs(points[0])) & (abs(poles) < abs(points[-1]))
        # A lumped block needs few poles. With many, the fit is mimicking a delay or a loss law.
        is_lumped = tolerance == _EXACT_FIT and len(poles) <= _MOST_POLES / 2
        near = abs(poles) < 1e3 * abs(points[-1])
        clear = (shares > _STRONG_POLE) & within
        if (growing & clear).any():
            clear &= _found_again(poles, points, values, tolerance * scale)
        clear |= is_lumped & near & (shares > 1e3 * _EXACT_FIT) & _mirrored(poles)
        found = abs(poles[growing & clear])
        return float(found.min() * centre) if len(found) else None
    return None


def _found_again(poles: Complexes, points: Complexes, values: Complexes, tolerance: float) -> Array:
    """The poles that each half of the samples shows too. Those that mimic a delay move about."""
    confirmed = np.ones(len(poles), dtype=bool)
    for half in (slice(0, None, 2), slice(1, None, 2)):
        again = _rational_poles(points[half], values[half], tolerance)
        if again is not None:
            moved = abs(poles[:, None] - again).min(axis=1, initial=np.inf)
            confirmed &= moved < _SAME_POLE * abs(poles.real)
    return confirmed


def _mirrored(poles: Complexes) -> Array:
    """The poles that are real or have a conjugate, as those of a real circuit do."""
    apart = abs(poles[:, None] - poles.conj()).min(axis=1, initial=np.inf)
    return np.asarray(apart < 1e-3 * abs(poles))


def _rational_poles(points: Complexes, values: Complexes, tolerance: float) -> Complexes | None:
    """The poles of the simplest fit within ``tolerance``, by the AAA algorithm."""
    from scipy.linalg import eigvals

    free = np.ones(len(points), dtype=bool)
    errors = abs(values - values.mean())
    for _ in range(min(_MOST_POLES + 1, len(points) // 3)):
        free[np.flatnonzero(free)[errors.argmax()]] = False
        cauchy = 1 / (points[free, None] - points[~free])
        loewner = (values[free, None] - values[~free]) * cauchy
        norms = np.linalg.norm(loewner, axis=0).clip(1e-100)
        weights = np.linalg.svd(loewner / norms, full_matrices=False)[2][-1].conj() / norms
        with np.errstate(all="ignore"):
            errors = abs(values[free] - cauchy @ (weights * values[~free]) / (cauchy @ weights))
        if errors.max() <= tolerance:
            pencil = np.diag(np.append(0, points[~free]))
            pencil[0, 1:], pencil[1:, 0] = weights / abs(weights).max(), 1
            poles = eigvals(pencil, np.diag(np.append(0, np.ones(len(weights)))))
            return np.asarray(poles[np.isfinite(poles) & ~np.isin(poles, points)])
    return None
