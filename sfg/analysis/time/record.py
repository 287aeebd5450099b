"""An S-parameter, ready to be transformed, with the stretch of time that it is good for."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sfg.analysis.time.edges import Edge
from sfg.analysis.time.spectrum import Grid, Spectrum, envelope
from sfg.basics.arrays import Reals

# The time axis, in periods of the grid. The rest of a period is a guard against folding back.
LEAD, END = 0.1, 0.8
_LEAST_LEAD = 2.5  # rise times
_MAIN_LOBE = 6  # a band-pass pulse is over after this many times one over the bandwidth


def shown_times(grid: Grid, edge: Edge) -> Reals:
    lead = max(LEAD * grid.period, _LEAST_LEAD * edge.calm.rise_time)
    return grid.times(-lead, END * grid.period)


@dataclass(frozen=True, eq=False)
class Record:
    """``rivals`` are the same spectrum with measured data taken to DC in other ways.

    With any, the step response starts from 0, since such data cannot say what came before.
    """

    spectrum: Spectrum
    t: Reals
    rivals: tuple[Spectrum, ...] = ()

    def impulse(self, edge: Edge) -> Reals:
        return self.spectrum.impulse(edge, self.t)

    def step(self, edge: Edge) -> Reals:
        if self.rivals:
            return step_from_rest(self.spectrum, edge, self.t)
        return self.spectrum.step(edge, self.t)

    def doubt(self, edge: Edge, *, of_impulse: bool) -> Reals:
        """How far the rivals differ, at each time."""
        respond = Spectrum.impulse if of_impulse else step_from_rest
        own, *others = (respond(x, edge, self.t) for x in (self.spectrum, *self.rivals))
        return np.asarray(abs(np.array([own, *others]) - own).max(axis=0))


def step_from_rest(spectrum: Spectrum, edge: Edge, t: Reals) -> Reals:
    # The calm edge, so that the start is not read on the crest of a ripple.
    start = spectrum.step(edge.calm, t)[t <= t[0] + edge.calm.rise_time].mean()
    return np.asarray(spectrum.step(edge, t) - start)


def beyond_the_end(spectrum: Spectrum, edge: Edge) -> Reals:
    """The envelope in the part of the period that the time axis leaves out."""
    grid = spectrum.grid
    lead = max(LEAD * grid.period, _MAIN_LOBE / grid.top)
    t = grid.times(END * grid.period, grid.period - lead)
    return envelope(grid, spectrum.even * edge.weights(grid.even), edge.calm, t)
