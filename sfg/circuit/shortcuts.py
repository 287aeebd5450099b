"""Two ways to solve a large circuit as a smaller one.

Where the same few leaves keep changing, only they and a `Remainder` are solved. Otherwise, large
groups of lumped elements become islands.
"""

from __future__ import annotations

import contextlib
from dataclasses import field

from sfg.basics.arrays import Reals
from sfg.basics.errors import SfgError
from sfg.basics.records import state
from sfg.circuit.band import data_in
from sfg.circuit.cache import SweepCache
from sfg.circuit.changes import Changes
from sfg.circuit.condensing import Condensed, condense, may_have_islands
from sfg.circuit.grouping import picked
from sfg.circuit.layout import Layout, Leaf
from sfg.circuit.remainder import NeedsWholeCircuit, Remainder, least_work, remainder_of
from sfg.circuit.solving import Job, Solution
from sfg.flow.solver import engine
from sfg.flow.solver.backend import is_searching

_RUN_FOR_A_BAR = 64
_MOST_SWEEPS = 3  # a loop may take turns at a few, such as a wide one and a fine one


@state
class OwnPast:
    """What one circuit keeps for itself: its last evaluation by each way, and what it solved."""

    with_remainder: SweepCache
    with_islands: SweepCache
    solved: tuple[Layout, list[Leaf], Reals] | None = None

    def for_a_copy(self) -> OwnPast:
        caches = self.with_remainder.for_a_copy(), self.with_islands.for_a_copy()
        return OwnPast(*caches, self.solved)


@state
class _AtOneSweep:
    f: Reals
    changes: Changes = field(default_factory=Changes)
    remainder: Remainder | None = None


class Shortcuts:
    """What a circuit and its copies have learnt. It is checked against a circuit at each use."""

    def __init__(self) -> None:
        self._sweeps: list[_AtOneSweep] = []  # the latest first
        self._condensed: Condensed | None = None
        # It stays empty, and lends its plans to each circuit's own.
        self.no_past = OwnPast(SweepCache(), SweepCache())

    def solve(self, whole: Job, f: Reals, progress: bool, past: OwnPast) -> Solution | None:
        """None if neither way serves."""
        # A remainder has no progress to show, and would make a search's digits depend on the past.
        if not (progress or is_searching()):
            with contextlib.suppress(SfgError, NeedsWholeCircuit):
                if found := self._by_remainder(whole, f, past):
                    return found
        with contextlib.suppress(SfgError):
            return self._by_islands(whole, f, progress, past.with_islands)
        return None

    def known_frequencies(self, layout: Layout, leaves: list[Leaf]) -> Reals | None:
        """The circuit's own, if they can be told without asking every unchanged leaf again."""
        for at in self._sweeps:
            known = at.remainder
            if known and known.is_on_own_sweep and known.serves(layout, leaves, at.f):
                moving = data_in(picked(leaves, known.moving))
                return at.f if all(data.f is at.f for data in moving) else None
        return None

    def _by_remainder(self, whole: Job, f: Reals, past: OwnPast) -> Solution | None:
        remainder = self._remainder_for(whole, f)
        if remainder is None:
            return None
        # A circuit hears of its blocks when it first solves them, though a copy may have done so.
        if remainder.remarks and not (past.solved and remainder.serves(*past.solved)):
            remainder.give_remarks()
        leaves = remainder.outer_leaves(whole.leaves)
        sweep = past.with_remainder.sweep(remainder.layout, leaves, f)
        s = sweep.entries(whole.inputs, whole.outputs)
        remainder.require_digits(sweep, s, whole.inputs, whole.outputs)
        return Solution(s[0], sweep.references_of(whole.outputs), leaves)

    def _remainder_for(self, job: Job, f: Reals) -> Remainder | None:
        layout, leaves, at = job.layout, job.leaves, self._at(f)
        known = at.remainder
        if known and known.serves(layout, leaves, f):
            at.changes.note_served(layout, leaves)
            return known
        for changing in at.changes.worth_trying(layout, leaves):
            if found := remainder_of(layout, leaves, f, changing, self._work_of(job)):
                at.remainder = found
                at.changes.note_made(found.moving)
                return found
        return None

    def _at(self, f: Reals) -> _AtOneSweep:
        at = next((known for known in self._sweeps if known.f is f), None) or _AtOneSweep(f)
        self._sweeps = [at, *(other for other in self._sweeps if other is not at)][:_MOST_SWEEPS]
        return at

    def _work_of(self, job: Job) -> int:
        outputs, topology = len(job.inputs) * len(job.outputs), job.cache.shape.topology
        planned = engine.planned_work(topology, outputs) if topology else 0
        return max(planned, least_work(job.layout, outputs))

    def _by_islands(
        self, whole: Job, f: Reals, progress: bool, cache: SweepCache
    ) -> Solution | None:
        layout, leaves, known = whole.layout, whole.leaves, self._condensed
        condensed = known.with_leaves(leaves) if known and known.whole.wired_like(layout) else None
        if condensed is None and may_have_islands(leaves):
            condensed = condense(layout, leaves)
        self._condensed = condensed
        if condensed is None or not condensed.islands:
            return None
        outer = condensed.outer_leaves
        job = Job(cache, condensed.layout, outer, whole.inputs, whole.outputs)
        # An island is solved while it is sampled, so a bar moves only between runs of frequencies.
        step = max(_RUN_FOR_A_BAR, len(f) // _RUN_FOR_A_BAR) if progress else None
        return Solution(*job.solve(f, progress, step=step), outer)
