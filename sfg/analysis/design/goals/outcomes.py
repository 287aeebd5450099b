"""How one circuit meets its limits, at the sweep's points and between them."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sfg.analysis.design.goals.judge import Figures, Judge
from sfg.analysis.design.goals.limits import Limit, margin_text, with_points
from sfg.analysis.design.trials import one_version
from sfg.basics.arrays import Reals
from sfg.basics.errors import SfgError, warn
from sfg.basics.remarks import unheard
from sfg.circuit import Circuit

_FINE_POINTS, _ADDED_POINTS = 400, 40
_FEWEST_EVEN = 5
# The sweep is too coarse if a margin is this much less between its points, or is a miss only there.
_NOTICEABLE_DB, _SLIGHT_MISS_DB = 0.1, 0.002


class Outcome(NamedTuple):
    """How one circuit meets one limit: its ``values`` at the band's ``f``, and its margin."""

    limit: Limit
    f: Reals
    values: Reals
    margin: float
    margin_db: float

    @property
    def worst_point(self) -> int:
        return int(self.limit.margins_db(self.values).argmin()) % len(self.f)


def outcomes(circuit: Circuit, sweep: Reals, limits: Sequence[Limit]) -> list[Outcome]:
    """By the analyses that users call, with none of the quick formulas."""
    judge = Judge(circuit, sweep, limits, quick=False)
    found = Figures(judge, one_version(circuit, judge.solved_f)).of_every_limit()
    return [
        Outcome(limit, f, values, *map(float, limit.worst(values)))
        for limit, f, (values,) in zip(limits, judge.bands, found, strict=True)
    ]


def refined(circuit: Circuit, sweep: Reals, limits: Sequence[Limit]) -> Reals:
    """The sweep, with more points wherever this circuit is worse between them."""
    added: list[float] = []
    for coarse, fine in _closer_looks(circuit, sweep, continuous(limits)):
        if not hides_worse(coarse.margin_db, fine.margin_db):
            continue
        added.append(fine.f[fine.worst_point])
        if coarse.limit.is_ripple:
            added += [fine.f[fine.values.argmin()], fine.f[fine.values.argmax()]]
        # The next version of the circuit has its worst point elsewhere.
        added += finer(coarse.f, _ADDED_POINTS).tolist()
    return with_points(sweep, added)


def warn_of_misses_between(circuit: Circuit, sweep: Reals, limits: Sequence[Limit]) -> None:
    """A limit with no band holds at the sweep's points. An even sweep seems to stand for a band."""
    steps = np.diff(sweep)
    if len(sweep) < _FEWEST_EVEN or not np.allclose(steps, steps[0], atol=0):
        return
    banded = continuous(limits)
    at_points = [limit for limit in limits if limit not in banded and not limit.function]
    for coarse, fine in _closer_looks(circuit, sweep, at_points):
        if coarse.margin_db >= 0 and fine.margin_db < -_NOTICEABLE_DB:
            warn(
                f"{coarse.limit.text!r} is met at the sweep's points, but missed between them by "
                f"{margin_text(-fine.margin, fine.limit.unit)}; give it a band to hold all along it"
            )


def continuous(limits: Sequence[Limit]) -> list[Limit]:
    """Those that hold between the sweep's points too: any with a band, and those on stability."""
    return [x for x in limits if x.low < x.high < np.inf or x.kind in ("μ", "μ′", "K")]


def finer(f: Reals, points: int = _FINE_POINTS) -> Reals:
    """About so many points, spread evenly in each gap, since the sweep may be spaced by ratio."""
    gaps = len(f) - 1
    each_gap = max(2, points // max(gaps, 1))
    return np.interp(np.arange(gaps * each_gap + 1) / each_gap, range(len(f)), f)


def hides_worse(at_points_db: Reals | float, finely_db: Reals | float) -> bool:
    """Whether any margin at the sweep's points is not to be trusted."""
    is_hidden_miss = np.greater_equal(at_points_db, 0) & np.less(finely_db, -_SLIGHT_MISS_DB)
    return bool(np.any(is_hidden_miss | np.less(finely_db + _NOTICEABLE_DB, at_points_db)))


def _closer_looks(
    circuit: Circuit, sweep: Reals, limits: Sequence[Limit]
) -> list[tuple[Outcome, Outcome]]:
    """Each outcome at the sweep's points, and at many more."""
    # If the circuit has no answer, whoever solves it next says why.
    with unheard(), contextlib.suppress(SfgError):
        coarse = outcomes(circuit, sweep, limits) if limits else []
        return [(x, outcomes(circuit, finer(x.f), [x.limit])[0]) for x in coarse]
    return []
