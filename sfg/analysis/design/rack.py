"""One circuit with some kits, judged for many choices of their parts."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from sfg.analysis.design.axes import Axis
from sfg.analysis.design.batches import Draws, trial_count
from sfg.analysis.design.goals.judge import Judge
from sfg.analysis.design.goals.limits import Limit
from sfg.analysis.design.knobs import argument_draws
from sfg.analysis.design.landscape import Landscape
from sfg.analysis.design.lot_noise import meter_the_lots
from sfg.analysis.design.trials import Choices, Experiment, one_version, trial_values
from sfg.basics.arrays import Array, Reals
from sfg.basics.errors import SfgError
from sfg.circuit import Circuit
from sfg.circuit.netlist import Part

# For each kit in turn, the place of one of its parts.
Picks: TypeAlias = tuple[int, ...]

_MOST_FIRST_TRIES = 20


class Rack:
    """Merits are those of `Landscape.merit`. ``tell`` is given news of the search."""

    def __init__(
        self,
        circuit: Circuit,
        kits: Choices,
        sweep: Reals,
        limits: Sequence[Limit],
        axes: list[Axis],
        tell: Callable[[str], None],
    ) -> None:
        self._circuit, self._kits, self._sweep, self._limits = circuit, kits, sweep, limits
        self.axes, self.tell = axes, tell
        self.sizes = tuple(map(len, kits.values()))
        self.count = math.prod(self.sizes)
        self._judge = Judge(circuit, sweep, limits)
        self._scale = Landscape(circuit, self._judge, axes, lambda news: None)
        self.points = self._scale.points
        self._experiment: Experiment | None = None
        self._solved = 0

    def on(self, sweep: Reals) -> Rack:
        return Rack(self._circuit, self._kits, sweep, self._limits, self.axes, self.tell)

    def parts(self, picks: Picks) -> dict[str, Part]:
        return {path: kit[k] for (path, kit), k in zip(self._kits.items(), picks, strict=True)}

    def circuit_with(self, picks: Picks) -> Circuit:
        return self._circuit.with_values(self.parts(picks))

    def landscape_with(self, picks: Picks) -> Landscape:
        circuit = self.circuit_with(picks)
        judge = Judge(circuit, self._sweep, self._limits)
        return Landscape(circuit, judge, self.axes, lambda news: None)

    def merits(self, picks: Array, places: Reals) -> Reals:
        """Of each row of picks at each point of the unit box, shaped (picks, places)."""
        values = np.array([self._scale.values(x) for x in places])
        columns = {x.knob.name: np.tile(values[:, k], len(picks)) for k, x in enumerate(self.axes)}
        draws = argument_draws([axis.knob for axis in self.axes], columns)
        draws |= {path: picks[:, k].repeat(len(places)) for k, path in enumerate(self._kits)}
        experiment = self._experiment = self._experiment or self._first_experiment(draws)
        merits: list[float] = []
        for batch in experiment.batches(draws) if experiment else [draws]:
            merits += map(self._scale.merit, self._margins(batch))
            self._solved += trial_count(batch)
            self.tell(f"{self._solved:,} circuits with parts from the kits")
        return np.reshape(merits, (len(picks), len(places)))

    def most_alike(self, kit: int, pick: int, count: int) -> list[int]:
        """The other parts of a kit whose S-parameters are nearest to one's."""
        path = list(self._kits)[kit]
        matrices = self._experiment.matrices.get(path) if self._experiment else None
        if matrices is None:
            distances = abs(np.arange(self.sizes[kit]) - pick)
        else:
            distances = abs(matrices - matrices[pick]).sum(axis=(1, 2, 3))
        return [k for k in distances.argsort(kind="stable").tolist() if k != pick][:count]

    def moving_references(self) -> list[str]:
        return self._experiment.moving_references() if self._experiment else []

    def _first_experiment(self, draws: Draws) -> Experiment | None:
        """Its first trial must have an answer."""
        for trial in range(min(trial_count(draws), _MOST_FIRST_TRIES)):
            first = {name: values[trial : trial + 1] for name, values in draws.items()}
            try:
                experiment = Experiment.of(self._circuit, self._judge.solved_f, self._kits, first)
            except SfgError:
                continue
            meter_the_lots(self._judge, experiment)
            return experiment
        return None

    def _margins(self, draws: Draws) -> list[Reals | None]:
        """None for each trial that has no answer."""
        count = trial_count(draws)
        try:
            if self._experiment:
                return [
                    row for run in self._experiment.measure(draws, self._scale.read) for row in run
                ]
        except SfgError:
            pass
        return [self._margins_of(trial_values(draws, trial, self._kits)) for trial in range(count)]

    def _margins_of(self, values: dict[str, object]) -> Reals | None:
        try:
            version = one_version(self._circuit.with_values(values), self._judge.solved_f)
            return np.asarray(self._scale.read(version)[0])
        except SfgError:
            return None
