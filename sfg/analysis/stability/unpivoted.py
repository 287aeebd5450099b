"""The engine's plans, run with no pivoting. The caller decides what to do where that is unsafe."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from sfg.analysis.stability.logarithm import logarithm
from sfg.basics.arrays import Complexes, Indices
from sfg.flow.graph import Gains, Topology
from sfg.flow.solver import engine
from sfg.flow.solver.runner import run

# A product of this many divisors does not overflow, though each be as small as 1e-9.
_DIVISORS_IN_A_PRODUCT = 32


def has_dense_core(topology: Topology, sources: Sequence[int], sinks: Sequence[int]) -> bool:
    """Whether the plan for these gains leaves a part to LAPACK, so that `solve` cannot run it."""
    return bool(engine.plan_for(topology, tuple(sources), tuple(sinks), "gains").core)


def solve(
    topology: Topology, gains: Gains, sources: Sequence[int], sinks: Sequence[int]
) -> tuple[Complexes, Indices]:
    """The gains, shaped (points, sinks, sources), and the points at which a divisor is small."""
    out = np.empty((gains.points, len(sinks), len(sources)), dtype=complex)
    plan = engine.plan_for(topology, tuple(sources), tuple(sinks), "gains")
    return out, run(plan, gains, out.reshape(1, gains.points, -1), engine.quiet)


def log_determinant(topology: Topology, gains: Gains) -> tuple[Complexes, Indices]:
    """The logarithm of Δ but for whole turns, and the points at which a divisor is small."""
    plan = engine.plan_for(topology, (), (), "divisors")
    count, _ = plan.shape
    groups = -(-count // _DIVISORS_IN_A_PRODUCT)
    inverses = np.empty((count, gains.points), dtype=complex)
    unsafe = run(plan, gains, inverses.T[None], engine.quiet)
    logs = np.zeros(gains.points, dtype=complex)
    with np.errstate(all="ignore"):
        for first in range(groups):  # a logarithm takes as long as many products
            logs -= logarithm(inverses[first::groups].prod(axis=0))
    return logs, unsafe
