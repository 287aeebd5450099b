"""Tuning bounded parameters so that a circuit meets its limits by the widest margin."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sfg.analysis.limits import Limit, parse_limits, sweep_for
from sfg.analysis.sensitivity import Passes, leaf_slopes
from sfg.analysis.trials import listed_values
from sfg.analysis.variation import find_parameter, with_values
from sfg.arrays import Reals, power
from sfg.circuit import Circuit
from sfg.circuit.adapt import as_circuit, sweep_of
from sfg.circuit.quantities import Range
from sfg.errors import SfgError
from sfg.text import Printable, table
from sfg.units import Frequencies, db10

# Levels are floored at −120 dB, so that a null has a finite slope.
_FLOOR = 1e-12


@dataclass(frozen=True, eq=False, repr=False)
class Tuned(Printable):
    """A tuned copy of the ``circuit``, its ``values``, and each limit's worst margin in dB.

    It is true if every limit is met.
    """

    circuit: Circuit
    values: Mapping[str, float]
    margins_db: Mapping[str, float]

    def __bool__(self) -> bool:
        return min(self.margins_db.values()) >= 0

    def __str__(self) -> str:
        values = [(name, f"{value:.5g}") for name, value in self.values.items()]
        margins = [(text, f"{margin:.2f} dB") for text, margin in self.margins_db.items()]
        verdict = "every limit is met" if self else "the limits are NOT met"
        return "\n\n".join(
            [verdict, table(["parameter", "value"], values), table(["limit", "margin"], margins)]
        )


def tune(
    block: Any,
    f: Frequencies | None = None,
    *,
    vary: Mapping[str, tuple[float | str, float | str]],
    limits: str | Sequence[str],
    starts: int = 1,
    seed: int = 0,
) -> Tuned:
    """Maximise the worst margin, with each parameter in ``vary`` between its (low, high) bounds.

    The search is local (SLSQP). It starts from the circuit's own values, and then from
    ``starts`` − 1 random points. The circuit given is left as it is.
    """
    circuit = as_circuit(block)
    parsed = parse_limits(limits, circuit.nports)
    if not isinstance(vary, Mapping) or not vary:
        raise SfgError('vary maps parameters to bounds, as in {"c1.capacitance": ("1pF", "5pF")}')
    bounds = [listed_values(circuit, name, given) for name, given in vary.items()]
    for name, pair in zip(vary, bounds, strict=True):
        if len(pair) != 2 or not pair[0] < pair[1]:
            raise SfgError(f"the bounds of {name!r} must be (low, high), with low below high")
        for bound in pair.tolist():
            with_values(circuit, {name: bound})
    low, high = np.transpose(bounds)
    problem = _Problem(
        with_values(circuit, {}), sweep_for(circuit, f, parsed), parsed, list(vary), low, high
    )

    own = [find_parameter(circuit, name).value for name in vary]
    given = np.array(
        [a if value is None else value.real for a, value in zip(low, own, strict=True)]
    )
    others = np.random.default_rng(seed).random(
        (Range("", 1, kind=int).check("starts", starts) - 1, len(low))
    )
    found = [problem.climb(start) for start in [((given - low) / (high - low)).clip(0, 1), *others]]
    best = max(found, key=problem.worst)
    margins = {
        x.text: float(some.min())
        for x, (some, _) in zip(parsed, problem.margins(best), strict=True)
    }
    return Tuned(with_values(circuit, problem.values(best)), problem.values(best), margins)


@dataclass(frozen=True, eq=False)
class _Problem:
    """Parameters are scaled so that each runs from 0 to 1 between its bounds."""

    circuit: Circuit
    f: Reals
    limits: list[Limit]
    names: list[str]
    low: Reals
    high: Reals

    def values(self, x: Reals) -> dict[str, float]:
        scaled = (self.low + x * (self.high - self.low)).clip(self.low, self.high)
        return dict(zip(self.names, scaled.tolist(), strict=True))

    def margins(self, x: Reals) -> list[tuple[Reals, Reals]]:
        """For each limit, the margin at each point of its band and the gradient there."""
        trial = with_values(self.circuit, self.values(x))
        trial._last = self.circuit._last  # so that the plans carry over
        sweep = self.circuit._last = sweep_of(trial, self.f)
        slopes = [leaf_slopes(sweep, find_parameter(trial, name)) for name in self.names]
        found = []
        for limit in self.limits:
            passes = Passes(sweep, limit.row, limit.column)
            level = power(passes.value) + _FLOOR
            change = np.array(
                [(passes.derivative(slope) * passes.value.conj()).real for slope in slopes]
            )
            gradient = 20 / np.log(10) * change / level * (self.high - self.low)[:, None]
            found.append(
                (limit.margins(self.f, db10(level)), limit.sign * gradient.T[limit.covers(self.f)])
            )
        return found

    def worst(self, x: Reals) -> float:
        return float(min(some.min() for some, _ in self.margins(x)))

    def climb(self, start: Reals) -> Reals:
        """Raise one more variable, the floor, while every margin stays above it."""
        from scipy.optimize import minimize

        @functools.lru_cache(maxsize=1)
        def above_floor(point: tuple[float, ...]) -> tuple[Reals, Reals]:
            margins, gradient = map(
                np.concatenate, zip(*self.margins(np.array(point[:-1])), strict=True)
            )
            return margins - point[-1], np.column_stack([gradient, -np.ones(len(margins))])

        uphill = np.append(np.zeros(len(start)), -1.0)
        result = minimize(
            lambda point: (-point[-1], uphill),
            np.append(start, self.worst(start)),
            jac=True,
            method="SLSQP",
            bounds=[(0, 1)] * len(start) + [(None, None)],
            constraints={
                "type": "ineq",
                "fun": lambda point: above_floor(tuple(point))[0],
                "jac": lambda point: above_floor(tuple(point))[1],
            },
            options={"maxiter": 200, "ftol": 1e-8},
        )
        return max(start, np.asarray(result.x[:-1]), key=self.worst)
