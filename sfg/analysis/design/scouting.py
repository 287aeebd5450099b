"""Whether a yield run needs more frequencies, judged from its first trials."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence

import numpy as np

from sfg.analysis.design.drawing import Lot
from sfg.analysis.design.goals.judge import Figures, Judge
from sfg.analysis.design.goals.limits import Limit, with_band_points, with_points
from sfg.analysis.design.goals.outcomes import continuous, finer, hides_worse
from sfg.analysis.design.trials import Batch, Experiment
from sfg.basics.arrays import Reals
from sfg.basics.errors import SfgError
from sfg.basics.remarks import unheard
from sfg.circuit import Circuit

_SCOUTS = 40


def fine_enough(circuit: Circuit, sweep: Reals, limits: Sequence[Limit], lot: Lot) -> Reals:
    """The sweep, with many more points in each band where some trial is worse between its own."""
    watched = continuous(limits)
    if not watched:
        return sweep
    judged = with_band_points(sweep, limits)
    bands = [finer(judged[limit.covers(judged)]) for limit in watched]
    # If a trial has no answer, the run itself says why.
    with unheard(), contextlib.suppress(SfgError):
        every = with_points(judged[:1], np.unique(np.concatenate(bands)).tolist())
        coarse, fine = (_margins_db(circuit, f, watched, lot) for f in (judged, every))
        for band, at_points, finely in zip(bands, coarse, fine, strict=True):
            if hides_worse(at_points, finely):
                sweep = with_points(sweep, band.tolist())
    return sweep


def _margins_db(circuit: Circuit, sweep: Reals, limits: list[Limit], lot: Lot) -> Reals:
    """Those of the first trials, shaped (limits, trials)."""
    judge = Judge(circuit, sweep, limits)
    draws = {name: values[:_SCOUTS] for name, values in lot.draws.items()}
    experiment = Experiment.of(circuit, judge.solved_f, lot.choices, draws)

    def read(batch: Batch) -> Reals:
        figures = zip(limits, Figures(judge, batch).of_every_limit(), strict=True)
        return np.array([limit.margins_db(values).min(axis=1) for limit, values in figures])

    runs = [run for some in experiment.batches(draws) for run in experiment.measure(some, read)]
    return np.concatenate(runs, axis=1)
