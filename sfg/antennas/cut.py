"""A pattern round one circle, and the figures that are read off it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.signal import find_peaks

from sfg.antennas.sphere import Sphere, angles, unit_vectors
from sfg.basics.arrays import Reals
from sfg.basics.errors import SfgError
from sfg.basics.text import Printable
from sfg.basics.units import db10

_FLOOR = 1e-16  # lobes below this are rounding error
_TURN = 2 * np.pi


@dataclass(frozen=True, eq=False, repr=False)
class Cut(Printable):
    """The directivity at ``degrees`` round a circle. A figure that does not exist is None.

    A null is any minimum. ``side_lobe_db`` is the highest other lobe against the main one; the
    mirror image that every line or plane of sources has is not counted.
    """

    title: str
    degrees: Reals
    directivity: Reals
    peak_degrees: float
    half_power_degrees: float | None
    first_null_degrees: float | None
    side_lobe_db: float | None
    nulls_degrees: tuple[float, ...]

    def __str__(self) -> str:
        figures = {
            "peak at": (self.peak_degrees, "°"),
            "half-power width": (self.half_power_degrees, "°"),
            "first-null width": (self.first_null_degrees, "°"),
            "side lobe": (self.side_lobe_db, " dB"),
        }
        words = (
            f"{name} {'none' if x is None else f'{x:z.2f}{unit}'}"
            for name, (x, unit) in figures.items()
        )
        return f"cut at {self.title}: {', '.join(words)}"


def make_cut(sphere: Sphere, *, theta: float | None, phi: float) -> Cut:
    """The cone at ``theta``; or without it, the plane through the z axis at ``phi``."""

    def direction(angle: Any) -> Reals:
        return unit_vectors(angle, phi) if theta is None else unit_vectors(theta, angle)

    def level(angle: Any) -> Any:
        return sphere.intensity(*angles(direction(angle)))

    count = 7200 * int(1 + min(sphere.wavelengths or 200, 20_000) / 60)
    step = _TURN / count
    grid = np.arange(-count // 2, count // 2 + 1) * step
    samples = level(grid)
    title = f"φ = {np.degrees(phi):.4g}°" if theta is None else f"θ = {np.degrees(theta):.4g}°"
    if samples.max() < _FLOOR * sphere.intensity(*sphere.peak):
        raise SfgError(f"nothing radiates in the cut at {title}; take another")

    # The pattern's own peak, if it lies in the cut, wins a tie with a grating lobe.
    own = [sphere.peak[0], -sphere.peak[0]] if theta is None else [sphere.peak[1]]
    tries = np.array([*own, 0, _extreme(level, grid[samples.argmax()], step, -1)])
    heights = level(tries)
    top = heights.max()
    peak = float(tries[(heights >= top * (1 - 1e-9)).argmax()])

    around = peak + step * np.arange(count + 1)
    relative = level(around) / top
    decibels = db10(relative.clip(_FLOOR))
    dips, edges = find_peaks(-decibels, prominence=1e-6, plateau_size=1)
    nulls = []
    for k, left, right in zip(dips, edges["left_edges"], edges["right_edges"], strict=True):
        if right - left > 2 and not relative[left + 1 : right].any():  # behind a ground plane
            nulls += [
                _crossing(level, _FLOOR * top, *around[[a, b]])
                for a, b in ((left - 1, left), (right, right + 1))
            ]
        else:
            nulls.append(_extreme(level, around[k], step, 1) if right - left < 2 else around[k])

    spread = [axis for axis in range(3) if axis not in _flat_axes(sphere)]
    lobes = find_peaks(decibels, prominence=1e-6)[0]
    summits = [
        _extreme(level, around[k], step, -1) for k in lobes[np.argsort(-decibels[lobes])[:8]]
    ]
    others = [
        level(x) / top
        for x in summits
        if abs(direction(x) - direction(peak))[spread].max(initial=0) > step
    ]

    below = np.flatnonzero(relative < 0.5)
    half_power = None
    if len(below):
        first, last = (
            _crossing(level, top / 2, around[k], around[k + 1]) for k in (below[0] - 1, below[-1])
        )
        half_power = float(np.degrees(first + _TURN - last))
    return Cut(
        title,
        np.degrees(grid),
        4 * np.pi * samples / sphere.total,
        _signed_degrees(peak),
        half_power,
        float(np.degrees(nulls[0] + _TURN - nulls[-1])) if nulls else None,
        float(db10(max(others))) if others else None,
        tuple(sorted(map(_signed_degrees, nulls))),
    )


def _flat_axes(sphere: Sphere) -> tuple[int, ...]:
    if sphere.flat or sphere.wavelengths is not None:
        return sphere.flat
    ring = sphere.intensity(sphere.peak[0], np.arange(7.0))
    return (0, 1) if np.ptp(ring) < 1e-9 * ring.max() else ()


def _extreme(level: Callable[[Any], Any], near: float, step: float, sign: int) -> float:
    found = minimize_scalar(
        lambda x: sign * level(near + x), bounds=(-step, step), options={"xatol": 1e-11}
    )
    return float(near + found.x * (found.fun < sign * level(near)))


def _crossing(level: Callable[[Any], Any], height: float, low: float, high: float) -> float:
    if (level(low) - height) * (level(high) - height) > 0:  # it lies on a sample, within rounding
        return min(low, high, key=lambda x: abs(level(x) - height))
    return float(brentq(lambda x: level(x) - height, low, high))


def _signed_degrees(angle: float) -> float:
    return float(180 - (180 - round(np.degrees(angle), 9)) % 360)
