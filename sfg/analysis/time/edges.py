"""The edge that is sent in: a weight for each frequency, which sets its rise time and ringing."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Literal

import numpy as np

from sfg.basics.arrays import Reals
from sfg.basics.errors import SfgError, warn
from sfg.basics.units import hertz, si

Window = Literal["kaiser", "hamming", "hann", "blackman", "rectangular"]

_KAISER_BETA = 6  # what analysers call their normal window


def _kaiser(shares: Reals) -> Reals:
    return np.asarray(np.i0(_KAISER_BETA * np.sqrt(1 - shares**2)) / np.i0(_KAISER_BETA))


def _cosines(sizes: tuple[float, ...], shares: Reals) -> Reals:
    return np.asarray(sum(size * np.cos(k * np.pi * shares) for k, size in enumerate(sizes)))


# Each is a function of the frequency as a share of the highest. A lambda would not pickle.
WINDOWS: dict[str, Callable[[Reals], Reals]] = {
    "kaiser": _kaiser,
    "hamming": partial(_cosines, (0.54, 0.46)),
    "hann": partial(_cosines, (0.5, 0.5)),
    "blackman": partial(_cosines, (0.42, 0.5, 0.08)),
    "rectangular": np.ones_like,
}

# A Gaussian edge has 1e-5 of its weight left at this many times one over its rise time.
GAUSSIAN_REACH = 2.0
_RISE_IN_SIGMAS = 2.5631  # from 10 % to 90 %
_RINGING = 0.01
_SHARES = (np.arange(200) + 0.5) / 200
_CYCLES = np.linspace(0, 4, 401)


@dataclass(frozen=True, eq=False)
class Edge:
    """``shape`` gives the weight at a share of ``top``, the highest frequency in hertz."""

    name: str
    top: float
    shape: Callable[[Reals], Reals]

    def weights(self, f: Reals) -> Reals:
        return np.where(f <= self.top, self.shape((f / self.top).clip(0, 1)), 0)

    @cached_property
    def peak(self) -> float:
        """The height of its impulse, in hertz."""
        return float(2 * self.top * self.shape(_SHARES).mean())

    @cached_property
    def rise_time(self) -> float:
        """From 10 % to 90 %, in seconds."""
        rising = self._step[: self._step.argmax() + 1]
        return float(2 * np.interp(0.9, rising, _CYCLES[: len(rising)]) / self.top)

    @property
    def overshoot(self) -> float:
        return max(float(self._step.max()) - 1, 0)

    @cached_property
    def calm(self) -> Edge:
        """Itself, or the usual edge if it rings so much that this would pass for echoes."""
        return self if self.overshoot < _RINGING / 10 else windowed("kaiser", self.top)

    @cached_property
    def _step(self) -> Reals:
        """At each of `_CYCLES` after the middle of the edge."""
        waves = np.sin(2 * np.pi * np.outer(_CYCLES, _SHARES)) / (np.pi * _SHARES)
        return np.asarray(0.5 + (waves * self.shape(_SHARES)).mean(axis=1))


def windowed(window: str, top: float) -> Edge:
    name = "no window" if window == "rectangular" else f"a {window.capitalize()} window"
    return Edge(name, top, WINDOWS[window])


def gaussian(rise_time: float, top: float) -> Edge:
    """The Gaussian that has this rise time once it is cut off at ``top``."""
    from scipy.optimize import brentq

    def with_rise(uncut: float, highest: float = top) -> Edge:
        sigma = uncut * highest / _RISE_IN_SIGMAS
        return Edge("a Gaussian filter", highest, partial(_bell, sigma))

    if rise_time * top >= GAUSSIAN_REACH:
        return with_rise(rise_time, GAUSSIAN_REACH / rise_time)
    fastest = with_rise(0).rise_time
    if rise_time < fastest:
        raise SfgError(
            f"a band that ends at {hertz(top)} has no edge faster than {si(fastest, 's', 3)}, and "
            f"none without ringing below {si(1 / top, 's', 3)}; give a longer rise_time"
        )
    share = brentq(lambda x: with_rise(x * rise_time).rise_time / rise_time - 1, 0, 2)
    edge = with_rise(share * rise_time)
    if edge.overshoot > _RINGING:
        warn(
            f"an edge of {si(rise_time, 's', 3)} rings by {edge.overshoot:.1%} in a band that ends "
            f"at {hertz(top)}; a rise_time of {si(1 / top, 's', 3)} or more does not"
        )
    return edge


def _bell(sigma: float, shares: Reals) -> Reals:
    return np.asarray(np.exp(-2 * (np.pi * sigma * shares) ** 2))
