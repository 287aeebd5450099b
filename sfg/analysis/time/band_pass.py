"""The envelope of the impulse response, for what has no response down to DC."""

from __future__ import annotations

import numpy as np

from sfg.analysis.time.edges import Edge
from sfg.analysis.time.measured import even_step
from sfg.analysis.time.model import ROUNDING, Model
from sfg.analysis.time.record import END, LEAD
from sfg.analysis.time.spectrum import Grid, envelope
from sfg.basics.arrays import Complexes, Reals

_AGREEMENT = 1e-3  # of the largest value
_LEAST_LEAD = 6  # times one over the bandwidth


def envelope_of_data(f: Reals, values: Complexes, edge: Edge) -> tuple[Reals, Reals] | None:
    """The times and the envelope; None if the sweep is uneven."""
    step = even_step(f)
    if step is None:
        return None
    grid = Grid(float(f[-1]), step, len(f))
    t = _whole_period(grid)
    return t, envelope(grid, values, edge, t)


def envelope_of_model(model: Model, f: Reals, edge: Edge) -> tuple[Reals, Reals]:
    """Over the band of ``f``, on a grid that is fine enough."""
    width = float(f[-1] - f[0])
    # The points lie in the middles of equal parts of the band, so all grids share their times.
    counts = model.counts(width / np.diff(f).max())
    grids = (Grid(f[-1] - width / (2 * n), width / n, n) for n in counts)
    fine = next(grids)
    values = model.values(fine.even)
    for grid in grids:
        t = _whole_period(fine)
        coarse = envelope(fine, values, edge, t)
        fine, values = grid, model.values(grid.even)
        found = envelope(fine, values, edge, t)
        difference = float(abs(found - coarse).max())
        if difference <= _AGREEMENT * abs(values).max() + ROUNDING:
            break
    else:
        model.give_up(t, difference, float(abs(values).max()))
    return t, found


def _whole_period(grid: Grid) -> Reals:
    lead = min(max(LEAD, _LEAST_LEAD / grid.count), END / 2) * grid.period
    return grid.times(-lead, grid.period - lead)[:-1]
