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
_FEWEST_FIT_POINTS = 8
# An exact fit shows poles this far above its samples, and this far above its own error.
_EXACT_REACH = 1e3
_FAINT_POLE = 1e3 * _EXACT_FIT
# A pole grows if it is right of the axis by this share of its size.
_GROWING = 1e-6
# A real pole may be fitted this far below the real axis, as a share of its size.
_BELOW_REAL_AXIS = 0.1
# Two poles are conjugates if they are within this share of it.
_CONJUGATE = 1e-3
# A peak is sharp if it is this many times one of its neighbours.
_SHARP = 1.02
# From sample to sample, a resonance's skirt grows by these ratios and turns by less than this.
_OUTER_SKIRT, _INNER_SKIRT = 1.3, 1.7
_STEADY_RADIANS = 0.5


def beside_peaks(f: Reals, s: Complexes) -> Array:
    """The intervals around a sharp peak of any entry, perhaps the skirt of a far higher one."""
    size = abs(s)
    before, middle, after = size[:-2], size[1:-1], size[2:]
    highest = middle >= np.maximum(before, after)
    sharp = highest & (middle > _SHARP * np.minimum(before, after) + _ROUNDING)
    peaks = np.zeros(len(f), dtype=bool)
    peaks[1:-1] = sharp.any(axis=(1, 2))
    return np.asarray((peaks[:-1] | peaks[1:]) & grid.can_cut(f))


def gaps(network: Network) -> Array:
    """The intervals of the data in which anything might happen."""
    s = network.s
    size = abs(s)
    jumps = abs(np.diff(s, axis=0)) > np.maximum(size[1:], size[:-1]).clip(1)
    return np.asarray((jumps | _between_skirts(s)).any(axis=(1, 2)))


def _between_skirts(s: Complexes) -> Array:
    """For each interval and entry, whether two rises come before it and two falls after.

    A resonance between two samples leaves skirts that fall as 1/distance, or faster, and that keep
    their phase as noise does not.
    """
    start, end = abs(s[:-1]), abs(s[1:])
    steady = abs(np.angle(s[1:] * s[:-1].conj())) < _STEADY_RADIANS
    rises = steady & (end > _OUTER_SKIRT * start)
    rises_fast = steady & (end > _INNER_SKIRT * start)
    falls_fast = steady & (start > _INNER_SKIRT * end)
    falls = steady & (start > _OUTER_SKIRT * end)
    between = np.zeros_like(steady)
    between[2:-2] = rises[:-4] & rises_fast[1:-3] & falls_fast[3:-1] & falls[4:]
    return between


def every_other(network: Network, first: int) -> Network:
    """Half of the samples, from ``first`` on, and both ends."""
    last = len(network.f) - 1
    kept = np.unique([0, *range(first, last, 2), last])
    return Network(network.f[kept], network.s[kept], network.z0[kept], s_def=network.s_def)


def own_growing_mode(f: Reals, s: Complexes) -> float | None:
    """|s|/2π of a pole in the right half-plane, if the samples clearly show one."""
    kept = np.unique(np.linspace(0, len(f) - 1, _FIT_POINTS).round().astype(int))
    kept = kept[f[kept] > 0]
    if len(kept) < _FEWEST_FIT_POINTS:
        return None
    centre = np.sqrt(f[kept[0]] * f[kept[-1]])
    points = 1j * f[kept] / centre
    # One mixture of the entries has all their poles.
    weights = np.exp(1j * np.arange(s[0].size) ** 2).reshape(s.shape[1:])
    values = (s[kept] * weights).sum(axis=(1, 2))
    scale = abs(values).max()
    for tolerance in (_EXACT_FIT, _CLOSE_FIT):
        poles = _rational_poles(points, values, tolerance * scale)
        if poles is not None:
            growing = _clearly_growing(poles, points, values, tolerance)
            return float(abs(growing).min() * centre) if len(growing) else None
    return None


def _clearly_growing(
    poles: Complexes, points: Complexes, values: Complexes, tolerance: float
) -> Complexes:
    """Those of a fit's poles that grow, and that belong to the block and not just to the fit."""
    scale = abs(values).max()
    fractions = 1 / (points[:, None] - poles)
    fractions /= abs(fractions).max(axis=0)
    terms = np.column_stack([fractions, np.ones(len(points))])
    coefficients, *_ = np.linalg.lstsq(terms, values)
    shares = abs(coefficients[:-1]) / scale

    # Only positive frequencies are fitted, so only the upper half-plane is seen well.
    is_seen = poles.imag > -_BELOW_REAL_AXIS * poles.real
    growing = is_seen & (poles.real > _GROWING * abs(poles))
    within = (abs(poles) > abs(points[0])) & (abs(poles) < abs(points[-1]))
    clear = (shares > _STRONG_POLE) & within
    if (growing & clear).any():
        clear &= _found_again(poles, points, values, tolerance * scale)
    # A lumped block needs few poles. With many, the fit is mimicking a delay or a loss law.
    is_lumped = tolerance == _EXACT_FIT and len(poles) <= _MOST_POLES / 2
    if is_lumped:
        near = abs(poles) < _EXACT_REACH * abs(points[-1])
        clear |= near & (shares > _FAINT_POLE) & _mirrored(poles)
    return np.asarray(poles[growing & clear])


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
    return np.asarray(apart < _CONJUGATE * abs(poles))


def _rational_poles(points: Complexes, values: Complexes, tolerance: float) -> Complexes | None:
    """The poles of the simplest fit within ``tolerance``, by the AAA algorithm."""
    free = np.ones(len(points), dtype=bool)
    errors = abs(values - values.mean())
    for _ in range(min(_MOST_POLES + 1, len(points) // 3)):
        worst = np.flatnonzero(free)[errors.argmax()]
        free[worst] = False  # the fit passes through it from here on
        cauchy = 1 / (points[free, None] - points[~free])
        loewner = (values[free, None] - values[~free]) * cauchy
        norms = np.linalg.norm(loewner, axis=0).clip(1e-100)
        right_vectors = np.linalg.svd(loewner / norms, full_matrices=False).Vh
        weights = right_vectors[-1].conj() / norms
        with np.errstate(all="ignore"):
            errors = abs(values[free] - cauchy @ (weights * values[~free]) / (cauchy @ weights))
        if errors.max() <= tolerance:
            poles = _barycentric_poles(points[~free], weights)
            return np.asarray(poles[np.isfinite(poles) & ~np.isin(poles, points)])
    return None


def _barycentric_poles(support: Complexes, weights: Complexes) -> Complexes:
    """The zeros of Σ weight/(s − support), as the eigenvalues of a pencil."""
    from scipy.linalg import eigvals

    pencil = np.diag(np.append(0, support))
    pencil[0, 1:] = weights / abs(weights).max()
    pencil[1:, 0] = 1
    return np.asarray(eigvals(pencil, np.diag(np.append(0, np.ones(len(weights))))))
