"""What `tune` searches: a circuit's margins, as a function of a point in a unit box."""

from __future__ import annotations

import functools
from collections.abc import Callable

import numpy as np

from sfg.analysis.design import centring
from sfg.analysis.design.axes import Axis
from sfg.analysis.design.bench import Bench, slopes_in_box
from sfg.analysis.design.goals.judge import Figures, Judge
from sfg.analysis.design.goals.limits import DB_PER_NEPER
from sfg.analysis.design.knobs import find_knob
from sfg.analysis.design.search import Peak, Problem
from sfg.analysis.design.slopes import Passes, derivatives_by
from sfg.analysis.design.trials import Batch
from sfg.basics.arrays import Array, Reals
from sfg.basics.errors import SfgError
from sfg.circuit import Circuit

# The search needs finite margins, so to it an exact null is this wave. No result is floored.
_FAINTEST = 1e-150
_WIDEST_DB = 3000
# Where, between its bounds, a parameter is tried before it is said to have no effect.
_OFF_CENTRE = 0.382
_PROBES = (_OFF_CENTRE, 0.0, 1.0)
# Margins that differ by less than this differ by rounding alone. A group delay has fewer digits.
_ROUNDING_DB, _ROUNDING_OF_A_DELAY_DB = 1e-11, 1e-6
_STEP, _STEP_FOR_A_DELAY = 1e-6, 1e-4  # of the box


class Landscape:
    """The margin at each point of each limit's band. ``tell`` is given news of the search."""

    def __init__(
        self, circuit: Circuit, judge: Judge, axes: list[Axis], tell: Callable[[str], None]
    ) -> None:
        self._judge, self._axes, self._tell = judge, axes, tell
        self._bench = Bench(circuit, judge.solved_f, [axis.knob for axis in axes], self.read)
        self._has_levels_alone = all(limit.is_plain_level for limit in judge.limits)
        self._has_delay = any(limit.kind == "group delay" for limit in judge.limits)
        self._owners: Array = np.zeros(0, dtype=int)
        self._widest = -np.inf
        self.points = len(judge.solved_f)
        # SLSQP asks for the margins and then the gradients of one point.
        self._solved = functools.lru_cache(maxsize=1)(lambda *x: self._bench.at(self.values(x)))

    def values(self, x: Reals | tuple[float, ...]) -> list[float]:
        return [axis.value(float(place)) for axis, place in zip(self._axes, x, strict=True)]

    def margins(self, x: Reals) -> Reals | None:
        solved = self._solved(*x.tolist())
        return None if solved is None else solved[1]

    def margins_at(self, points: Reals) -> list[Reals | None]:
        return self._bench.at_many(np.array([self.values(x) for x in points]))

    def gradients(self, x: Reals) -> Reals | None:
        solved = self._solved(*x.tolist())
        if solved is None:
            return None
        trial, margins = solved
        if not self._has_levels_alone:
            steps = np.full(len(x), _STEP_FOR_A_DELAY if self._has_delay else _STEP)
            return slopes_in_box(self.margins_at, x, margins, steps, np.array([0.0, 1.0]))
        try:
            return self._slopes_of_levels(trial, self.values(x))
        except SfgError:
            return None

    def merit(self, margins: Reals | None) -> float:
        """What ranks two points. It is negative if a limit is missed."""
        if margins is None:
            return -np.inf
        if self._is_on_one_scale:
            return float(margins.min())
        return centring.merit(margins, self._owners)

    def improved(self, problem: Problem, peak: Peak) -> Reals:
        """From a peak of the worst margin, the point of the best `merit`."""
        if self._is_on_one_scale or peak.worst < 0:
            return peak.x
        return centring.centred(problem, peak.x, self._owners)

    def idle_parameters(self, x: Reals) -> list[str]:
        """Those that leave every margin as it is, both at ``x`` and away from it."""
        elsewhere = np.full(len(x), _OFF_CENTRE)
        return [
            axis.knob.name
            for k, axis in enumerate(self._axes)
            if self._is_idle(k, x) and self._is_idle(k, elsewhere)
        ]

    def read(self, batch: Batch) -> Reals:
        """The margins of a batch, shaped (trials, margins)."""
        figures = zip(self._judge.limits, Figures(self._judge, batch).of_every_limit(), strict=True)
        each = [limit.margins_db(values) for limit, values in figures]
        counts = [margins.shape[1] for margins in each]
        if len(self._owners) not in (0, sum(counts)):
            raise SfgError("a limit's function must return as many margins each time")
        self._owners = np.repeat(np.arange(len(each)), counts)
        margins = np.concatenate(each, axis=1).clip(-_WIDEST_DB, _WIDEST_DB)
        self._widest = max(self._widest, margins.min(axis=1).max())
        self._tell(f"{self._bench.solved:,} circuits, best margin {self._widest:.2f} dB")
        return margins

    @functools.cached_property
    def _is_on_one_scale(self) -> bool:
        kinds = {(limit.kind, limit.is_ripple) for limit in self._judge.limits}
        return len(kinds) == 1

    def _is_idle(self, k: int, x: Reals) -> bool:
        own, moved = self.margins(x), x.copy()
        rounding = _ROUNDING_OF_A_DELAY_DB if self._has_delay else _ROUNDING_DB
        for probe in _PROBES:
            moved[k] = probe
            margins = self.margins(moved)
            if own is None or margins is None or abs(own - margins).max() > rounding:
                return False
        return True

    def _slopes_of_levels(self, trial: Circuit, values: list[float]) -> Reals:
        """From one pass forward and one back for each entry, however many axes there are."""
        return self._bench.read_version(trial, lambda batch: self._slopes_in(batch, values))

    def _slopes_in(self, batch: Batch, values: list[float]) -> Reals:
        judge, trial = self._judge, batch.circuit_of(0)
        if batch.remainder:
            batch.entries(judge.columns, judge.rows)  # it refuses levels whose digits are lost
        entries = list(dict.fromkeys(limit.entries[0] for limit in judge.limits))
        passes = [Passes(batch.sweep, row, column) for row, column in entries]
        changes = []
        for axis, value in zip(self._axes, values, strict=True):
            rate = axis.rate(value)
            found = derivatives_by(find_knob(trial, axis.knob.name), trial, passes, scale=rate)
            changes.append(rate * np.array(found.slopes))
        waves = np.array([entry.value for entry in passes])
        # The slope of ln|S| is Re(S′/S). At an exact null it is taken as 0.
        divisors = np.where(abs(waves) > _FAINTEST, waves, np.inf)
        slopes_db = DB_PER_NEPER * (np.array(changes) / divisors).real
        by_entry = dict(zip(entries, slopes_db.transpose(1, 2, 0), strict=True))
        return np.concatenate(
            [x.sign * by_entry[x.entries[0]][x.covers(judge.f)] for x in judge.limits]
        )
