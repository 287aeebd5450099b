"""The gains through a graph, by any of the three methods."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, cast, get_args

import numpy as np

from sfg.basics.arrays import COMPLEX_BYTES, Array, Complexes, Indices
from sfg.basics.errors import one_of
from sfg.basics.resources import ALWAYS_FITS, require_memory
from sfg.flow import pivoted
from sfg.flow.graph import Gains, Topology, UnboundedError
from sfg.flow.solver.plan import COLUMN, MATRIX, NONE, TILE, Plan
from sfg.flow.solver.planner import Goal, make_plan
from sfg.flow.solver.runner import Advance, run

Method = Literal["reduce", "mason", "dense"]

_MOST_PLANS = 16
_CORE_BYTES = 24e6  # a dense core is solved for as many points at once as fit in this
_DENSE_COPIES = 3  # of its matrices, which a dense solve holds at once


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
    sources, sinks = tuple(sources), tuple(sinks)
    if len(set(sinks)) < len(sinks) or len(set(sources)) < len(sources):
        # Solve once for a node that is named twice.
        distinct_sinks, rows = np.unique(sinks, return_inverse=True)
        distinct_sources, columns = np.unique(sources, return_inverse=True)
        once = solve(
            topology, gains, distinct_sources.tolist(), distinct_sinks.tolist(), method, advance
        )
        return once[:, :, rows[:, None], columns]
    if _are_far_fewer(sinks, sources):
        return _solve(topology.reversed, gains, sinks, sources, method, advance).swapaxes(2, 3)
    try:
        return _solve(topology, gains, sources, sinks, method, advance)
    except UnboundedError:
        # An inner wave can drive a mode that no output sees, such as the potential of a floating
        # winding. The gains are then finite, and are found from the outputs backward.
        if not set(sinks) <= set(topology.outputs) or set(sources) <= set(topology.inputs):
            raise
    return _solve(topology.reversed, gains, sinks, sources, method, quiet).swapaxes(2, 3)


def _solve(
    topology: Topology,
    gains: Gains,
    sources: tuple[int, ...],
    sinks: tuple[int, ...],
    method: Method,
    advance: Advance,
) -> Complexes:
    out = allocate(gains.trials, gains.points, len(sinks), len(sources))
    if method == "reduce":
        goal: Goal = "waves" if _are_far_fewer(sources, sinks) else "gains"
        unsafe = _reduce(plan_for(topology, sources, sinks, goal), gains, out, advance)
    elif method == "mason":
        from sfg.flow.solver.by_formula import solve_by_formula

        unsafe = solve_by_formula(topology, gains, sources, sinks, out)
        advance(gains.lanes)
    else:
        one_of("method", method, get_args(Method))
        require_memory(
            _DENSE_COPIES * COMPLEX_BYTES * topology.size**2,
            f"a dense solve of {topology.size:,} nodes",
            'use method="reduce"',
        )
        unsafe = np.arange(gains.lanes)  # so every lane is pivoted
    if len(unsafe):
        by_lane = out.reshape(-1, len(sinks), len(sources))
        dense = method == "dense"
        pivoted.solve_lanes(topology, gains, unsafe, sources, sinks, by_lane, dense=dense)
        if dense:
            advance(gains.lanes)
    return out


def allocate(*shape: int) -> Complexes:
    """Room for a result shaped (trials, points, sinks, sources), or a refusal with its size."""
    size = COMPLEX_BYTES * math.prod(shape)
    if size > ALWAYS_FITS:
        lengths = " × ".join(f"{length:,}" for length in shape[1:])
        remedy = "use fewer frequencies, or entries() for only those wanted"
        require_memory(size, f"a result of {lengths} values", remedy)
    return np.empty(shape, dtype=complex)


def log_determinant(topology: Topology, gains: Gains) -> Complexes:
    """The logarithm of Mason's Δ in each lane: the sum of the logarithms of the divisors."""
    plan = plan_for(topology, (), (), "divisors")
    divisors, _ = plan.shape
    inverses = np.empty((gains.trials, gains.points, divisors), dtype=complex)
    unsafe = run(plan, gains, inverses, quiet)
    with np.errstate(all="ignore"):
        logs: Complexes = -np.log(inverses).sum(axis=2).ravel()
    if len(unsafe):
        logs[unsafe] = pivoted.log_determinants(topology, gains, unsafe)
    return logs


def planned_work(topology: Topology, outputs: int) -> int:
    """The `Plan.work` that so many gains took, with that of a dense core; 0 if they never ran."""
    plans = [plan for plan in list(topology.plans.values()) if isinstance(plan, Plan)]
    return min(
        (
            plan.work + plan.core**3
            for plan in plans
            if (plan.shape[0] - plan.core) * (plan.shape[1] - plan.core) == outputs
        ),
        default=0,
    )


def _are_far_fewer(these: Sequence[int], those: Sequence[int]) -> bool:
    """Whether one pass over the graph for each of ``these`` beats carrying ``those`` along."""
    return len(those) > 8 * len(these)


def plan_for(
    topology: Topology, sources: tuple[int, ...], sinks: tuple[int, ...], goal: Goal
) -> Plan:
    """The plan that the topology keeps for this question, made now if there is none."""
    if topology.part_of:
        whole, kept = topology.part_of
        return _with_cuts(plan_for(whole, sources, sinks, goal), whole, kept)
    question = (sources, sinks, goal)
    known = topology.plans.get(question)
    if isinstance(known, Plan):
        return known
    if len(topology.plans) >= _MOST_PLANS:
        topology.plans.clear()
    plan = make_plan(topology, sources, sinks, goal)
    topology.plans[question] = plan
    return plan


def _with_cuts(plan: Plan, topology: Topology, kept: Array) -> Plan:
    """A graph's plan with 0 for the branches that are cut, which is far quicker than a new one."""
    question = ("the branch of each step", plan)
    if question not in topology.plans:
        topology.plans[question] = _branches_read(plan, topology)
    reading, branches = cast("tuple[Indices, Indices]", topology.plans[question])
    steps = plan.steps.copy()
    steps[reading[~kept[branches]], MATRIX] = NONE
    return replace(plan, steps=steps)


def _branches_read(plan: Plan, topology: Topology) -> tuple[Indices, Indices]:
    """The steps that read a branch's gain, and the branch that each reads."""
    reading = np.flatnonzero(plan.steps[:, MATRIX] >= 0)
    shape = tuple(topology.cells.max(axis=0) + 1)
    cells = np.ravel_multi_index(tuple(topology.cells.T), shape)
    read = np.ravel_multi_index(tuple(plan.steps[reading, MATRIX : COLUMN + 1].T), shape)
    order = np.argsort(cells)
    return reading, order[np.searchsorted(cells, read, sorter=order)]


def _reduce(plan: Plan, gains: Gains, out: Complexes, advance: Advance) -> Indices:
    """Run the plan into ``out``, and return the lanes that need pivoting."""
    if not plan.core:
        return run(plan, gains, out.reshape(gains.trials, gains.points, -1), advance)

    entries = math.prod(plan.shape)
    bytes_per_point = COMPLEX_BYTES * entries * gains.trials
    at_once = min(gains.points, max(1, int(_CORE_BYTES / bytes_per_point)))
    if at_once > TILE:
        at_once -= at_once % TILE
    require_memory(
        _DENSE_COPIES * bytes_per_point * at_once,
        f"a dense core of {plan.core:,} nodes",
        "split the circuit",
    )
    buffer = np.empty((gains.trials * at_once, entries), dtype=complex)
    is_unsafe = np.zeros((gains.trials, gains.points), dtype=bool)
    for start in range(0, gains.points, at_once):
        stop = start + at_once
        part = gains.window(start, stop)
        remaining = buffer[: part.lanes]
        untrusted = run(plan, part, remaining.reshape(part.trials, part.points, -1), quiet)
        remaining[untrusted] = 0  # keeps NaN out of LAPACK
        result, is_suspect = _absorb_core(remaining.reshape(-1, *plan.shape), plan.core)
        is_suspect[untrusted] = True
        out[:, start:stop] = result.reshape(part.trials, part.points, *out.shape[2:])
        is_unsafe[:, start:stop] = is_suspect.reshape(part.trials, -1)
        advance(part.lanes)
    return np.flatnonzero(is_unsafe)


def _absorb_core(remaining: Complexes, core: int) -> tuple[Complexes, Array]:
    """Absorb the first ``core`` nodes at once: direct + out_of·(I − within)⁻¹·into.

    ``remaining`` is overwritten. The second result says which lanes are too near singular.
    """
    within, into = remaining[:, :core, :core], remaining[:, :core, core:]
    out_of, direct = remaining[:, core:, :core], remaining[:, core:, core:]
    diagonal = np.arange(core)
    within[:, diagonal, diagonal] -= 1  # within − I needs no copy; its sign is undone below
    solved, is_suspect = pivoted.solve_probed(within, into)
    return direct - out_of @ solved, is_suspect
