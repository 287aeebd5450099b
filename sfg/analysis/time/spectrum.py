"""The inverse Fourier integral, as a sum over frequencies.

A sum over an even grid repeats after one over its step, so a slow tail would fold back into it.
The lowest frequencies are therefore handed over, smoothly, to Gauss's rule on panels that shrink
toward DC. The even grid is left with the edges alone.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.fft import ifft
from scipy.interpolate import CubicSpline
from scipy.special import erfc

from sfg.analysis.time.edges import Edge
from sfg.basics.arrays import Complexes, Reals

# The handover's middle, its width and its end, in steps of the grid.
_MIDDLE, _WIDTH, _END = 18, 4, 36
_GAUSS_POINTS = 6
_SHRINKING_PANELS = 4.0 ** np.arange(-13, 0)  # their ends, in steps
# The step response is 0 long ago: about one over this frequency before the edge. It is in steps.
_LONG_AGO = 4.0**-9
_SLOW_SAMPLES = 500  # in a period
SAMPLES_IN_A_CYCLE = 8  # of the highest frequency


@dataclass(frozen=True, eq=False)
class Grid:
    """``count`` frequencies, ``step`` hertz apart, of which the last is ``top``."""

    top: float
    step: float
    count: int

    @classmethod
    def down_from(cls, top: float, step: float) -> Grid:
        """It ends a half to one and a half steps above DC."""
        return cls(top, step, round(top / step))

    @property
    def period(self) -> float:
        return 1 / self.step

    @cached_property
    def even(self) -> Reals:
        return np.linspace(self.top - self.step * (self.count - 1), self.top, self.count)

    @property
    def low(self) -> Reals:
        return self._gauss_rule[0]

    @property
    def low_widths(self) -> Reals:
        return self._gauss_rule[1]

    def low_share(self, f: Reals) -> Reals:
        """How much of each frequency is left to Gauss's rule."""
        steps = f / self.step
        return np.where(steps < _END, erfc((steps - _MIDDLE) / (np.sqrt(2) * _WIDTH)) / 2, 0)

    @property
    def samples(self) -> int:
        """In one period."""
        return SAMPLES_IN_A_CYCLE * self.count

    def times(self, start: float, stop: float) -> Reals:
        interval = self.period / self.samples
        places = np.arange(round(start / interval), round(stop / interval) + 1)
        return np.asarray(interval * places, dtype=np.float64)

    @cached_property
    def _gauss_rule(self) -> tuple[Reals, Reals]:
        in_steps = np.concatenate([[0], _SHRINKING_PANELS, np.arange(1, _END + 1)])
        ends = np.unique((in_steps * self.step).clip(0, self.top))
        places, weights = np.polynomial.legendre.leggauss(_GAUSS_POINTS)
        halves = np.diff(ends)[:, None] / 2
        return (ends[:-1, None] + halves * (1 + places)).ravel(), (halves * weights).ravel()


@dataclass(frozen=True, eq=False)
class Spectrum:
    """One S-parameter: ``even`` and ``low`` are at those frequencies of the ``grid``.

    If ``low`` comes from a fit, ``misfit`` is the data less that fit, on the even grid. Each ``t``
    below is a run of `Grid.times`.
    """

    grid: Grid
    even: Complexes
    low: Complexes
    misfit: Complexes | float = 0

    def impulse(self, edge: Edge, t: Reals) -> Reals:
        """Scaled so that an echo peaks at its own gain."""
        fast, slow = self._terms(edge)
        return np.asarray(2 * self._sum(fast, slow, t).real / edge.peak)

    def step(self, edge: Edge, t: Reals) -> Reals:
        grid = self.grid
        fast, slow = self._terms(edge)
        fast, slow = fast / (np.pi * grid.even), slow / (np.pi * grid.low)
        long_ago = slow / (1 + 1j * grid.low / (_LONG_AGO * grid.step))
        return np.asarray((self._sum(fast, slow, t) - long_ago.sum()).imag)

    def size(self, edge: Edge) -> float:
        """The most that it passes of any frequency in the edge."""
        passed = abs(self.even) * edge.weights(self.grid.even)
        return float(max(passed.max(), abs(self.low[0])))

    def _terms(self, edge: Edge) -> tuple[Complexes, Complexes]:
        grid = self.grid
        handed_over = grid.low_share(grid.even) * (self.even - self.misfit)
        fast = grid.step * edge.weights(grid.even) * (self.even - handed_over)
        fast[-1] /= 2  # the trapezoid rule
        slow = grid.low_widths * grid.low_share(grid.low) * edge.weights(grid.low) * self.low
        return fast, slow

    def _sum(self, fast: Complexes, slow: Complexes, t: Reals) -> Complexes:
        """Of each term times e^(j2πft)."""
        coarse = np.linspace(t[0], t[-1], _SLOW_SAMPLES)
        slow_sum = np.exp(2j * np.pi * np.outer(coarse, self.grid.low)) @ slow
        return np.asarray(even_sum(self.grid, fast, t) + CubicSpline(coarse, slow_sum)(t))


def even_sum(grid: Grid, terms: Complexes, t: Reals) -> Complexes:
    """The sum over the even grid of each term times e^(j2πft)."""
    one_period = ifft(terms, grid.samples, norm="forward")
    places = np.round(t * grid.step * grid.samples).astype(int) % grid.samples
    return np.asarray(one_period[places] * np.exp(2j * np.pi * grid.even[0] * t))


def envelope(grid: Grid, values: Complexes, edge: Edge, t: Reals) -> Reals:
    """The band-pass impulse response, with the edge's shape about the middle of the grid."""
    weights = edge.shape(abs(np.linspace(-1, 1, grid.count)))
    return np.asarray(abs(even_sum(grid, weights * values, t)) / weights.sum())
