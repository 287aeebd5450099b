"""Values between measured frequencies."""

import numpy as np

from sfg.arrays import Array, Complexes, Indices, Reals
from sfg.errors import SfgError
from sfg.units import band, hertz

# Frequencies this close, in ratio, are one frequency that was rounded two ways.
SAME_FREQUENCY = 1e-12


def locate(known: Reals, f: Reals, what: str) -> tuple[Indices, Indices, Reals]:
    """For each of ``f``: the samples below and above it, and how far it lies between them."""
    outside = (f < known[0] * (1 - SAME_FREQUENCY)) | (f > known[-1] * (1 + SAME_FREQUENCY))
    if outside.any():
        raise SfgError(
            f"{hertz(f[outside][0])} is outside {what}, which covers {band(known)}; "
            "choose frequencies in that range (a bare number is in hertz)"
        )
    below = (known.searchsorted(f * (1 + SAME_FREQUENCY), side="right") - 1).clip(0)
    above = np.minimum(below + 1, len(known) - 1)
    offset = f - known[below]
    between = (offset > f * SAME_FREQUENCY) & (above > below)
    fraction = np.divide(offset, known[above] - known[below], out=np.zeros(len(f)), where=between)
    return below, above, fraction


def straight(known: Reals, values: Array, f: Reals, what: str) -> Array:
    """Linear interpolation along the first axis."""
    below, above, fraction = locate(known, f, what)
    fraction = fraction.reshape(-1, *[1] * (values.ndim - 1))
    return np.asarray(values[below] + fraction * (values[above] - values[below]))


def turning(known: Reals, s: Complexes, f: Reals, what: str) -> Complexes:
    """Interpolate each entry along a straight line, in a frame that turns with its delay.

    A straight line alone shrinks a fast-turning wave; magnitude and angle alone swing round a
    notch instead of through it. The frame turns at the median phase slope of an interval and its
    neighbours, which follows a delay and ignores a notch's one jump. The result is never larger
    than the larger of the two samples.
    """
    below, above, fraction = locate(known, f, what)
    if not fraction.any():
        return s[below]
    intervals = len(known) - 1

    def slope(k: Indices) -> Array:
        return np.angle(s[k + 1] * s[k].conj()) / (known[k + 1] - known[k])[:, None, None]

    width = (known[above] - known[below])[:, None, None]
    first = (below - 1).clip(0, max(intervals - 3, 0))
    if intervals >= 3:
        a, b, c = slope(first), slope(first + 1), slope(first + 2)
        turn = np.maximum(np.minimum(a, b), np.minimum(np.maximum(a, b), c)) * width
    else:
        # Too few samples for a median: take the gentler slope, and a big jump for a notch.
        a, b = slope(first), slope(first + intervals - 1)
        turn = np.where(abs(a) < abs(b), a, b) * width
        turn[abs(turn) > 2 * np.pi / 3] = 0
    t = fraction[:, None, None]
    return np.asarray(
        ((1 - t) * s[below] + t * s[above] * np.exp(-1j * turn)) * np.exp(1j * turn * t)
    )


def shared_sweep(grids: dict[str, Reals]) -> Reals:
    """Every frequency of the named grids that lies inside them all."""
    sweeps = list({id(grid): grid for grid in grids.values()}.values())
    first = sweeps[0]
    others = [grid for grid in sweeps[1:] if grid.tobytes() != first.tobytes()]
    if not others:
        return first
    starts_last = max(grids, key=lambda name: grids[name][0])
    ends_first = min(grids, key=lambda name: grids[name][-1])
    low, high = grids[starts_last][0], grids[ends_first][-1]
    if low > high * (1 + SAME_FREQUENCY):
        raise SfgError(
            f"the bands do not overlap: {ends_first!r} covers {band(grids[ends_first])} and "
            f"{starts_last!r} covers {band(grids[starts_last])}; use data for a common band"
        )
    merged = np.unique(np.concatenate([first, *others]))
    merged = merged[(merged >= min(low, high)) & (merged <= high)]
    return np.asarray(merged[np.append(True, np.diff(merged) > merged[1:] * SAME_FREQUENCY)])
