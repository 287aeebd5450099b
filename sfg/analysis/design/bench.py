"""One circuit with some knobs, to be solved at many points of a search."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from threadpoolctl import threadpool_limits

from sfg.analysis.design.focus import Focus, focus_on
from sfg.analysis.design.knobs import Knob, Shared, argument_draws, paths_of
from sfg.analysis.design.trials import Batch, Experiment, read_version
from sfg.analysis.design.variation import all_arguments
from sfg.basics.arrays import Reals
from sfg.basics.errors import SfgError
from sfg.basics.frequencies import frequencies
from sfg.basics.remarks import unheard
from sfg.circuit import Circuit
from sfg.circuit.uses import arguments_for
from sfg.flow.solver.backend import kernel_only


@contextlib.contextmanager
def searching() -> Iterator[None]:
    """Within this no warning is given, and no digit depends on threads or on what ran before."""
    import scipy.optimize  # noqa: F401  (only a library that is loaded can be limited)

    with unheard(), kernel_only(), threadpool_limits(limits=1, user_api="blas"):
        yield


class Bench:
    """``read`` gives a row of numbers for each trial of a batch. A point has a value per knob."""

    def __init__(
        self, circuit: Circuit, f: Reals, knobs: Sequence[Knob], read: Callable[[Batch], Reals]
    ) -> None:
        self._circuit, self._f, self._knobs, self._read = circuit, f, knobs, read
        self._paths = [path for x in knobs for path in paths_of(x)]
        self._as_given = all_arguments(circuit, self._paths)
        self._latest = circuit
        self._experiment: Experiment | None = None
        self.solved = 0

    def circuit_at(self, point: Sequence[float]) -> Circuit:
        """As a change to the last one, so that it keeps the plan and the other blocks' samples."""
        of_variables: dict[str, object] = {}
        of_arguments: dict[str, object] = {}
        for knob, value in zip(self._knobs, point, strict=True):
            (of_variables if isinstance(knob, Shared) else of_arguments)[knob.name] = value
        following = arguments_for(self._circuit, of_variables) if of_variables else {}
        return self._latest.with_values(self._as_given | following | of_arguments)

    def at(self, point: Sequence[float]) -> tuple[Circuit, Reals] | None:
        """None if the blocks refuse these values, or the circuit has no answer."""
        self.solved += 1
        try:
            trial = self.circuit_at(point)
            found = self.read_version(trial, self._read)
            self._latest = trial
            return trial, found[0]
        except SfgError:
            return None

    def read_version(self, trial: Circuit, read: Callable[[Batch], Reals]) -> Reals:
        return read_version(trial, self._f, self._focus, read)

    @functools.cached_property
    def _focus(self) -> Focus | None:
        with contextlib.suppress(SfgError):  # the circuit as it was given need not be allowed
            return focus_on(self._circuit.with_values({}), frequencies(self._f), self._paths)
        return None

    def at_many(self, points: Reals) -> list[Reals | None]:
        """In batches. A point that is not allowed gives None."""
        columns = {knob.name: points[:, k] for k, knob in enumerate(self._knobs)}
        try:
            draws = argument_draws(self._knobs, columns)
            experiment = self._experiment or Experiment.of(self._circuit, self._f, {}, draws)
            self._experiment = experiment
            runs = [experiment.measure(some, self._read) for some in experiment.batches(draws)]
        except SfgError:
            each = [self.at(point) for point in points.tolist()]
            return [None if found is None else found[1] for found in each]
        self.solved += len(points)
        return [row for run in runs for rows in run for row in rows]


def slopes_in_box(
    at_many: Callable[[Reals], list[Reals | None]], x: Reals, own: Reals, steps: Reals, box: Reals
) -> Reals:
    """The slopes of a function at ``x``, where it is ``own``, shaped (values, variables).

    They are central differences from one batch. Beside a wall of the ``box``, or a point that is
    not allowed, they are one-sided.
    """
    moves = np.diag(steps)
    points = np.vstack([x - moves, x + moves]).clip(*box)
    found = at_many(points)
    slopes = np.zeros((len(own), len(x)))
    for k in range(len(x)):
        (left, below), (right, above) = (
            (x[k], own) if (values := found[j]) is None else (points[j, k], values)
            for j in (k, k + len(x))
        )
        if right > left:
            slopes[:, k] = (above - below) / (right - left)
    return slopes
