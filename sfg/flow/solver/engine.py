"""The gains through a graph, by any of the three methods."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np

from sfg.basics.arrays import Array, Complexes
from sfg.basics.errors import one_of
from sfg.basics.resources import ALWAYS_FITS, require_memory
from sfg.flow import pivoted
from sfg.flow.graph import Gains, Topology
from sfg.flow.solver.by_formula import solve_by_formula
from sfg.flow.solver.plan import Goal, Plan, make_plan
from sfg.flow.solver.runner import Advance, run

Method = Literal["reduce", "mason", "dense"]

_MOST_PLANS = 16
_CORE_BYTES = 24e6


def quiet(done: int) -> None:
    """Report progress to nobody."""


def solve(
    topology: Topology,
    gains: Gains,
    sources: Sequence[int],
    sinks: Sequence[int],
    method: Method = "reduce",
    advance: Advance = quiet,
) -> Complexes:
    """The gain from each source to each sink, shaped (trials, points, sinks, sources).

    Raises `UnboundedError` if a lane has no finite answer.
    """
    starts, ends = tuple(sources), tuple(sinks)
    if len(set(ends)) < len(ends) or len(set(starts)) < len(starts):
        (rows, row), (columns, column) = (np.unique(x, return_inverse=True) for x in (ends, starts))
        once = solve(topology, gains, columns.tolist(), rows.tolist(), method, advance)
        return once[:, :, row[:, None], column]
    if _few(len(ends), len(starts)):
        return solve(topology.reversed, gains, ends, starts, method, advance).swapaxes(2, 3)

    out = allocate(gains.trials, gains.points, len(ends), len(starts))
    if method == "reduce":
        goal: Goal = "waves" if _few(len(starts), len(ends)) else "gains"
        unsafe = _reduce(_plan(topology, starts, ends, goal), gains, out, advance)
    elif method == "mason":
        unsafe = solve_by_formula(topology, gains, starts, ends, out)
        advance(gains.lanes)
    else:
        one_of("method", method, ("reduce", "mason", "dense"))
        size = topology.size
        require_memory(48.0 * size**2, f"a dense solve of {size:,} nodes", 'use method="reduce"')
        unsafe = np.arange(gains.lanes)
    if len(unsafe):
        by_lane = out.reshape(-1, len(ends), len(starts))
        dense = method == "dense"
        pivoted.solve_lanes(topology, gains, unsafe, starts, ends, by_lane, dense=dense)
        if dense:
            advance(gains.lanes)
    return out


def allocate(*shape: int) -> Complexes:
    """Room for a result shaped (trials, points, sinks, sources), or a refusal with its size."""
    size = 16.0 * math.prod(shape)
    if size > ALWAYS_FITS:
        job = f"a result of {' × '.join(f'{length:,}' for length in shape[1:])} values"
        require_memory(size, job, "use fewer frequencies, or entries() for only those wanted")
    return np.empty(shape, dtype=complex)


def log_determinant(topology: Topology, gains: Gains) -> Complexes:
    """The logarithm of Mason's Δ in each lane: the sum of the logarithms of the divisors."""
    plan = _plan(topology, (), (), "divisors")
    inverses = np.empty((gains.trials, gains.points, plan.shape[0]), dtype=complex)
    unsafe = run(plan, gains, inverses, quiet)
    with np.errstate(all="ignore"):
        logs: Complexes = -np.log(inverses).sum(axis=2).ravel()
    if len(unsafe):
        logs[unsafe] = pivoted.log_determinants(topology, gains, unsafe)
    return logs


def _few(these: int, those: int) -> bool:
    """Whether one pass over the graph for each of ``these`` beats carrying ``those`` along."""
    return those > 8 * these


def _plan(topology: Topology, sources: tuple[int, ...], sinks: tuple[int, ...], goal: Goal) -> Plan:
    question = (sources, sinks, goal)
    known = topology.plans.get(question)
    if isinstance(known, Plan):
        return known
    if len(topology.plans) >= _MOST_PLANS:
        topology.plans.clear()
    plan = make_plan(topology, sources, sinks, goal)
    topology.plans[question] = plan
    return plan


def _reduce(plan: Plan, gains: Gains, out: Complexes, advance: Advance) -> Array:
    """Run the plan into ``out``, and return the lanes that need pivoting."""
    if not plan.core:
        return run(plan, gains, out.reshape(gains.trials, gains.points, -1), advance)

    core, entries = plan.core, plan.shape[0] * plan.shape[1]
    step = min(gains.points, max(1, int(_CORE_BYTES / (16 * entries * gains.trials))))
    step -= step % 16 if step > 16 else 0
    require_memory(
        48.0 * entries * step * gains.trials, f"a dense core of {core:,} nodes", "split the circuit"
    )
    buffer = np.empty((gains.trials * step, entries), dtype=complex)
    unsafe = np.zeros((gains.trials, gains.points), dtype=bool)
    nodes = np.arange(core)
    for start in range(0, gains.points, step):
        part = gains.window(start, start + step)
        flat = buffer[: part.lanes]
        risky = run(plan, part, flat.reshape(part.trials, part.points, -1), quiet)
        flat[risky] = 0
        left = flat.reshape(-1, *plan.shape)
        left[:, nodes, nodes] -= 1  # now G − I
        solved, suspect = pivoted.solve_probed(left[:, :core, :core], left[:, :core, core:])
        suspect[risky] = True
        result = left[:, core:, core:] - left[:, core:, :core] @ solved
        out[:, start : start + step] = result.reshape(part.trials, part.points, *out.shape[2:])
        unsafe[:, start : start + step] = suspect.reshape(part.trials, -1)
        advance(part.lanes)
    return np.flatnonzero(unsafe)
