"""Sweeps from files: where a frequency lies in one, and which frequencies several of them share."""

from __future__ import annotations

import numpy as np

from sfg.basics.arrays import Array, Indices, Reals
from sfg.basics.errors import SfgError
from sfg.basics.units import si

# Frequencies this close, in ratio, are one frequency that arithmetic rounded two ways.
SAME_FREQUENCY = 1e-12
# A file may round its frequencies to as few digits as this.
_FEWEST_DIGITS = 6
# Half a unit of the last digit, and a little for the other file's rounding to single precision.
_LAST_DIGIT_SHARE = 0.52
# No point is taken to have moved by more than this share of its step, however it was rounded.
_STEP_SHARE = 0.05
# But two whole sweeps that match point by point are one sweep, if each pair is within this share.
_WHOLE_SWEEP_SHARE = 0.45
# A message gives a frequency to the first of these digits at least. The second tell any two apart.
_USUAL_DIGITS, _ALL_DIGITS = 9, 17
# What a table of noise parameters is called in a message starts with this.
_NOISE_DATA = "the noise data"


def slack(f: Reals, step_share: float = _STEP_SHARE) -> Reals:
    """How far a file's rounding may have moved each point of a sweep, in hertz."""
    decade = np.floor(np.log10(f, out=np.full(len(f), -np.inf), where=f > 0))
    rounding = _LAST_DIGIT_SHARE * 10 ** (decade + 1 - _FEWEST_DIGITS)
    steps = np.diff(f, prepend=-np.inf, append=np.inf)
    step = np.minimum(steps[:-1], steps[1:])
    moved = np.minimum(rounding, step_share * step)
    return np.asarray(np.maximum(moved, SAME_FREQUENCY * f))


def within(f: Reals, low: float, high: float) -> Array:
    """Which points of a sweep lie from ``low`` to ``high``, allowing for a file's rounding."""
    allowed = slack(f)
    return np.asarray((f + allowed >= low) & (f - allowed <= high))


def are_among(f: Reals, others: Reals) -> Array:
    """Which points of a sweep are in another, allowing for a file's rounding."""
    return _has_twin(f, slack(f), others, slack(others))


def locate(known: Reals, f: Reals, what: str) -> tuple[Indices, Indices, Reals]:
    """For each of ``f``: the samples below and above it, and how far it lies between them."""
    if f.min() < known[0] or f.max() > known[-1]:
        _refuse_outside(known, f, what)
    below = np.maximum(known.searchsorted(f, side="right") - 1, 0)
    above = np.minimum(below + 1, len(known) - 1)
    past, short = f - known[below], known[above] - f
    is_at_above = (short <= f * SAME_FREQUENCY) & (short < past)
    is_between = (past > f * SAME_FREQUENCY) & ~is_at_above
    fraction = np.divide(past, known[above] - known[below], out=np.zeros(len(f)), where=is_between)
    below = np.where(is_at_above, above, below)
    return below, np.minimum(below + 1, len(known) - 1), fraction


def shared_sweep(grids: dict[str, Reals]) -> Reals:
    """Every frequency of the named grids that lies inside them all.

    Where grids differ only by rounding, the frequencies are those of the first.
    """
    by_identity = {id(grid): grid for grid in grids.values()}
    first, *rest = by_identity.values()
    rest = [grid for grid in rest if not np.array_equal(grid, first)]
    if not rest:
        return first
    starts_last = max(grids, key=lambda name: grids[name][0])
    ends_first = min(grids, key=lambda name: grids[name][-1])
    start, end = grids[starts_last][0], grids[ends_first][-1]
    lows, highs = zip(*map(_stretched_band, [first, *rest]), strict=True)
    low, high = max(lows), min(highs)

    others = [grid for grid in rest if not _is_rounded_copy(grid, first)]
    if len(others) < len(rest):
        # The first sweep stands for its copies, so its edges must move inside theirs.
        first = first.copy()
        reach = slack(first, _WHOLE_SWEEP_SHARE)
        if first[0] < low <= first[0] + reach[0]:
            first[0] = start
        if first[-1] - reach[-1] <= high < first[-1]:
            first[-1] = end

    merged, allowed = np.empty(0), np.empty(0)
    for grid in (first, *others):
        is_inside = within(grid, start, end) & (grid >= low) & (grid <= high)
        points, own = grid[is_inside], slack(grid)[is_inside]
        is_new = ~_has_twin(points, own, merged, allowed)
        places = merged.searchsorted(points[is_new])
        merged = np.insert(merged, places, points[is_new])
        allowed = np.insert(allowed, places, own[is_new])
    if not len(merged):
        digits = _digits_to_tell(start, end)
        lower, upper = (band_text(grids[name], digits) for name in (ends_first, starts_last))
        raise SfgError(
            f"the bands do not overlap: {ends_first!r} covers {lower} and "
            f"{starts_last!r} covers {upper}; use data for a common band. "
            f"{_way_beyond(ends_first, starts_last)}"
        )
    return merged


def band_text(f: Reals, digits: int = _USUAL_DIGITS) -> str:
    """A band in words, with at least ``digits`` digits and enough to tell its edges apart."""
    if len(f) == 1:
        return si(f[0], "Hz", digits)
    digits = max(digits, _digits_to_tell(f[0], f[-1]))
    return f"{si(f[0], 'Hz', digits)} to {si(f[-1], 'Hz', digits)}"


def _refuse_outside(known: Reals, f: Reals, what: str) -> None:
    low, high = _stretched_band(known)
    outside = f[(f < low) | (f > high)]
    if len(outside):
        nearest_edge = np.clip(outside[0], known[0], known[-1])
        digits = _digits_to_tell(outside[0], nearest_edge)
        raise SfgError(
            f"{si(outside[0], 'Hz', digits)} is outside {what}, which covers "
            f"{band_text(known, digits)}; choose frequencies in that range "
            f"(a bare number is in hertz). {_way_beyond(what)}"
        )


def _way_beyond(*names: str) -> str:
    """What to do in place of extending the data of these names."""
    if any(name.startswith(_NOISE_DATA) for name in names):
        return (
            "Noise data is never extrapolated: to go beyond it, state a noise figure, as in "
            "figures_db={'block': ...}"
        )
    return (
        "Data is never extrapolated: to go beyond it, fit a model to it (sfg.fit) or use the "
        "maker's SPICE model"
    )


def _is_rounded_copy(grid: Reals, other: Reals) -> bool:
    """Whether two sweeps differ as rounding makes them: a little, and now up and now down."""
    if len(grid) != len(other):
        return False
    offsets = grid - other
    is_near = abs(offsets) <= slack(other, _WHOLE_SWEEP_SHARE)
    reversals = np.count_nonzero(np.diff(np.sign(offsets[offsets != 0])))
    return bool(is_near.all() and reversals > 1)


def _has_twin(points: Reals, allowed: Reals, others: Reals, others_allowed: Reals) -> Array:
    """Whether each point is one of ``others``, within the slack of both."""
    if not len(others):
        return np.zeros(len(points), dtype=bool)
    after = others.searchsorted(points)
    nearby = np.clip([after - 1, after], 0, len(others) - 1)
    is_twin = abs(others[nearby] - points) <= np.minimum(allowed, others_allowed[nearby])
    return np.asarray(is_twin.any(axis=0))


def _stretched_band(known: Reals) -> tuple[float, float]:
    """The edges of a band, moved out by as much as rounding may have moved them in."""
    low = known[0] - slack(known[:2])[0]
    high = known[-1] + slack(known[-2:])[-1]
    return low, high


def _digits_to_tell(one: float, other: float) -> int:
    """How many digits it takes to print two frequencies differently."""
    for digits in range(_USUAL_DIGITS, _ALL_DIGITS):
        if si(one, "Hz", digits) != si(other, "Hz", digits):
            return digits
    return _ALL_DIGITS
