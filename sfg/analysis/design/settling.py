"""The whole search for one circuit's values, and for the best parts where there are kits."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sfg.analysis.design.axes import Axis
from sfg.analysis.design.goals.judge import Judge
from sfg.analysis.design.goals.limits import Limit
from sfg.analysis.design.goals.outcomes import refined
from sfg.analysis.design.landscape import Landscape
from sfg.analysis.design.picking import judged_again, ranked
from sfg.analysis.design.rack import Picks, Rack
from sfg.analysis.design.search import best_peak
from sfg.analysis.design.snapping import snapped
from sfg.basics.arrays import Reals
from sfg.basics.errors import SfgError
from sfg.circuit import Circuit

_MOST_REFINEMENTS = 4
# So wide a margin is on the way down into a null, where the search need not settle.
_AMPLE_DB = 20
# So many choices of parts get the whole search. The fewest is for a ranking that is not exact.
_FEWEST_FINALISTS, _MOST_FINALISTS = 3, 30
_NO_BETTER_DB = 1e-9


class End(NamedTuple):
    """Where a search ended. ``continuous`` is its point before snapping."""

    values: dict[str, float]
    continuous: Reals
    is_settled: bool
    miss: str  # what a miss would mean
    landscape: Landscape
    sweep: Reals  # with any points that this circuit needs


class Picked(NamedTuple):
    """``tried`` counts choices of parts. If it ``is_complete``, none that might win was left."""

    picks: Picks
    end: End
    tried: int
    is_complete: bool


@dataclass(frozen=True)
class Search:
    """``stocked`` has the values that each of some axes may end on."""

    limits: Sequence[Limit]
    axes: list[Axis]
    stocked: Mapping[int, Reals]
    generator: np.random.Generator
    tell: Callable[[str], None]

    def best_values(self, circuit: Circuit, sweep: Reals, starts: list[Reals]) -> End:
        """It searches again while the circuit that it found is worse between the sweep's points."""
        for _ in range(_MOST_REFINEMENTS):
            end = self._searched(circuit, sweep, starts)
            starts = [end.continuous]
            with contextlib.suppress(SfgError):  # raised again when the result is solved
                sweep = refined(circuit.with_values(end.values), sweep, self.limits)
            if sweep is end.sweep:
                break
        return end._replace(sweep=sweep)

    def best_parts(self, rack: Rack, sweep: Reals, starts: list[Reals]) -> Picked:
        """It finishes the choices in the order of their rank, until none of the rest can win."""
        waiting, is_exact = ranked(rack, self._stocked_places, starts, self.generator)
        tried = len(waiting)
        fewest = 1 if is_exact or not self.axes else _FEWEST_FINALISTS
        finished: list[tuple[float, Picks, End]] = []
        while waiting and len(finished) < _MOST_FINALISTS:
            first, *waiting = waiting
            circuit = rack.circuit_with(first.picks)
            end = self.best_values(circuit, sweep, [first.x, *starts])
            finished.append((self._merit(circuit, end), first.picks, end))
            best_merit, picks, best = max(finished, key=lambda finalist: finalist[0])
            if len(finished) >= fewest:
                waiting = [x for x in waiting if x.merit > best_merit + _NO_BETTER_DB]
            if waiting and not self.axes and end.sweep is not sweep:
                sweep = end.sweep  # the others are likely to need these points too
                waiting = judged_again(rack.on(sweep), waiting)
        if not is_exact and best.miss == "every stocked":
            best = best._replace(miss="parts")
        return Picked(picks, best, tried, is_complete=tried == rack.count and not waiting)

    @property
    def _stocked_places(self) -> dict[int, Reals]:
        return {k: np.array([*map(self.axes[k].place, some)]) for k, some in self.stocked.items()}

    def _landscape(self, circuit: Circuit, sweep: Reals) -> Landscape:
        return Landscape(circuit, Judge(circuit, sweep, self.limits), self.axes, self.tell)

    def _merit(self, circuit: Circuit, end: End) -> float:
        landscape = self._landscape(circuit, end.sweep)
        x = np.array([axis.place(end.values[axis.knob.name]) for axis in self.axes])
        return landscape.merit(landscape.margins(x))

    def _searched(self, circuit: Circuit, sweep: Reals, starts: list[Reals]) -> End:
        landscape = self._landscape(circuit, sweep)
        if not self.axes:
            return End({}, starts[0], True, "every part", landscape, sweep)
        peak = best_peak(landscape, starts, self.generator)
        best = continuous = landscape.improved(landscape, peak)
        miss, is_only_a_step = "continuous", peak.worst >= 0 and continuous is not peak.x
        if self.stocked:
            best, tried_all = snapped(landscape, continuous, self._stocked_places)
            is_only_a_step = tried_all or peak.worst >= 0
            miss = "every stocked" if tried_all else "stocked" if peak.worst >= 0 else miss
        point = landscape.values(best)
        for k, some in self.stocked.items():  # the very number, without the rounding of the axis
            point[k] = float(some[abs(some - point[k]).argmin()])
        values = {axis.knob.name: value for axis, value in zip(self.axes, point, strict=True)}
        is_settled = peak.converged or is_only_a_step or peak.worst > _AMPLE_DB
        return End(values, continuous, is_settled, miss, landscape, sweep)
