"""The echoes in an impulse response, apart from the ringing of the edge that was sent in."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sfg.basics.arrays import Reals

_MOST_PEAKS = 200  # a resonance has many for one echo
_WEAKEST = 0.005  # of the largest
_ROUNDING = 1e-9
_ABOVE_RINGING = 3
_ABOVE_NOISE = 6  # times the median
_FEWEST_FOR_NOISE = 100  # pulse widths; in a shorter record the median is not the noise
_PULSE_WIDTHS = 100  # how far its ringing is followed
_PULSE_POINTS = 400
# A sine is below a tenth of its peak for 6 % of the time.
_AT_REST, _RESTING_SHARE = 0.1, 0.2


class Peak(NamedTuple):
    time: float
    size: float


@dataclass(frozen=True, eq=False)
class Pulse:
    """What is sent in: an `Edge`'s ``shape`` from DC up, or about the middle of the band."""

    low: float
    top: float
    shape: Callable[[Reals], Reals]
    is_envelope: bool = False

    def points(self, count: int) -> Reals:
        return self.low + (self.top - self.low) * (np.arange(count) + 0.5) / count

    def weights(self, count: int) -> Reals:
        """At each of the `points`. They add up to 1."""
        shares = (np.arange(count) + 0.5) / count
        weights = self.shape(abs(2 * shares - 1) if self.is_envelope else shares)
        return np.asarray(weights / weights.sum())

    def ringing(self, interval: float) -> tuple[Reals, float]:
        """The most that is left of it after each number of intervals, and its width in seconds."""
        count = int(_PULSE_WIDTHS / ((self.top - self.low) * interval))
        turns = np.outer(interval * np.arange(count), self.points(_PULSE_POINTS))
        shape = np.exp(2j * np.pi * turns) @ self.weights(_PULSE_POINTS)
        sizes = abs(shape if self.is_envelope else shape.real)
        width = 2 * interval * int((sizes < 0.5).argmax())
        # Another echo can be seen on the main lobe's flank, which has no peaks of its own.
        main_lobe = int((np.diff(sizes) > 0).argmax())
        sizes[:main_lobe] = 0
        return np.maximum.accumulate(sizes[::-1])[::-1], width


def find_peaks(t: Reals, impulse: Reals, ringing: Reals, width: float) -> list[Peak]:
    """The largest, in the order of their times."""
    from scipy import signal

    sizes = abs(impulse)
    floor = max(_WEAKEST * sizes.max(), _ROUNDING)
    if t[-1] > _FEWEST_FOR_NOISE * width:
        floor = max(floor, _ABOVE_NOISE * np.median(sizes))
    # A ripple on the tail of an echo may be high, but it hardly stands out.
    places, found = signal.find_peaks(sizes, height=floor, prominence=floor)
    prominence = dict(zip(places.tolist(), found["prominences"], strict=True))
    kept: list[int] = []
    for place in sorted(prominence, key=lambda place: -sizes[place]):
        distances = abs(np.array(kept, dtype=int) - place).clip(0, len(ringing) - 1)
        if prominence[place] > _ABOVE_RINGING * (sizes[kept] * ringing[distances]).max(initial=0):
            kept.append(place)
        if len(kept) == _MOST_PEAKS:
            break
    return [_between_samples(t, impulse, place) for place in sorted(kept)]


def rests_between(t: Reals, impulse: Reals, first: Peak, second: Peak) -> bool:
    """Whether the response dies away between two peaks, as it does not while it rings."""
    start, stop = t.searchsorted([first.time, second.time])
    level = _AT_REST * min(abs(first.size), abs(second.size))
    return bool((abs(impulse[start:stop]) < level).mean() > _RESTING_SHARE)


def _between_samples(t: Reals, impulse: Reals, place: int) -> Peak:
    """The top of the parabola through three samples."""
    before, at, after = impulse[place - 1 : place + 2]
    offset = (before - after) / (2 * (before - 2 * at + after))
    return Peak(float(t[place] + offset * (t[1] - t[0])), float(at - (before - after) * offset / 4))
