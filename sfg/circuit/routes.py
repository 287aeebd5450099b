"""The quickest way to a circuit's S-parameters, given what was solved before.

There are three. Where the same few leaves keep changing, only they and a `Remainder` are solved.
Otherwise large groups of lumped elements become islands. Otherwise, and wherever one of those two
fails, the whole graph is solved; so every error is the whole graph's.
"""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sfg.basics.arrays import Complexes, Reals
from sfg.basics.errors import SfgError
from sfg.circuit import band
from sfg.circuit.cache import SweepCache
from sfg.circuit.changes import Changes
from sfg.circuit.condensing import Condensed, condense, may_have_islands
from sfg.circuit.grouping import picked
from sfg.circuit.layout import Layout, Leaf
from sfg.circuit.remainder import NeedsWholeCircuit, Remainder, least_work, remainder_of
from sfg.circuit.solving import Job
from sfg.flow.solver import engine
from sfg.flow.solver.backend import is_searching

# With fewer leaves and fewer values than these, looking for a shorter way takes as long as a solve.
_FEWEST_LEAVES, _FEWEST_VALUES = 16, 50_000
_RUN_FOR_A_BAR = 64


class Solution(NamedTuple):
    """``leaves`` are those that were solved. One may stand for many that never change."""

    s: Complexes
    z0: Complexes
    leaves: list[Leaf]


@dataclass
class _Learnt:
    """What a circuit shares with its copies. Each part is checked against a circuit before use."""

    changes: Changes = field(default_factory=Changes)
    remainder: Remainder | None = None
    condensed: Condensed | None = None


@dataclass
class Routes:
    """One circuit's last evaluation by each of the three ways."""

    whole: SweepCache = field(default_factory=SweepCache)
    with_islands: SweepCache = field(default_factory=SweepCache)
    with_remainder: SweepCache = field(default_factory=SweepCache)
    learnt: _Learnt = field(default_factory=_Learnt)

    def for_a_copy(self) -> Routes:
        return Routes(
            self.whole.for_a_copy(),
            self.with_islands.for_a_copy(),
            self.with_remainder.for_a_copy(),
            self.learnt,
        )

    def own_frequencies(self, layout: Layout, leaves: list[Leaf]) -> Reals:
        """What `band.own_frequencies` gives, without asking every unchanged leaf again."""
        known = self.learnt.remainder
        if known and known.is_on_own_sweep and known.serves(layout, leaves, known.network.f):
            f, moving = known.network.f, picked(leaves, known.moving)
            if all(data.f is f for data in band.data_in(moving)):
                return f
        return band.own_frequencies(layout, leaves)

    def solve(
        self,
        layout: Layout,
        leaves: list[Leaf],
        f: Reals,
        inputs: Sequence[int],
        outputs: Sequence[int],
        method: engine.Method,
        progress: bool,
    ) -> Solution:
        job = Job(self.whole, layout, leaves, inputs, outputs, method)
        if is_large(layout, f) and method == "reduce":
            with contextlib.suppress(SfgError, NeedsWholeCircuit):
                if found := self._by_remainder(job, f, progress):
                    return found
            with contextlib.suppress(SfgError):
                if found := self._by_islands(job, f, progress):
                    return found
        return Solution(*job.solve(f, progress), leaves)

    def _by_remainder(self, whole: Job, f: Reals, progress: bool) -> Solution | None:
        remainder = None if is_searching() else self._remainder_for(whole, f)
        if remainder is None:
            return None
        leaves = remainder.outer_leaves(whole.leaves)
        job = Job(self.with_remainder, remainder.layout, leaves, whole.inputs, whole.outputs)
        s, z0 = job.solve(f, progress, step=len(f))
        remainder.require_digits(s, job.inputs, job.outputs)
        return Solution(s, z0, leaves)

    def _remainder_for(self, job: Job, f: Reals) -> Remainder | None:
        learnt, layout, leaves = self.learnt, job.layout, job.leaves
        known = learnt.remainder
        if known and known.serves(layout, leaves, f):
            learnt.changes.note_served(layout, leaves, f)
            return known
        for changing in learnt.changes.worth_trying(layout, leaves, f):
            if found := remainder_of(layout, leaves, f, changing, self._work_of(job)):
                learnt.remainder = found
                learnt.changes.note_made(found.moving)
                return found
        return None

    def _work_of(self, job: Job) -> int:
        outputs, topology = len(job.inputs) * len(job.outputs), self.whole.shape.topology
        planned = engine.planned_work(topology, outputs) if topology else 0
        return max(planned, least_work(job.layout, outputs))

    def _by_islands(self, whole: Job, f: Reals, progress: bool) -> Solution | None:
        layout, leaves, known = whole.layout, whole.leaves, self.learnt.condensed
        condensed = known.with_leaves(leaves) if known and known.whole.wired_like(layout) else None
        if condensed is None and may_have_islands(leaves):
            condensed = condense(layout, leaves)
        self.learnt.condensed = condensed
        if condensed is None or not condensed.islands:
            return None
        outer = condensed.outer_leaves
        job = Job(self.with_islands, condensed.layout, outer, whole.inputs, whole.outputs)
        # An island is solved while it is sampled, so a bar moves only between runs of frequencies.
        step = max(_RUN_FOR_A_BAR, len(f) // _RUN_FOR_A_BAR) if progress else None
        return Solution(*job.solve(f, progress, step=step), outer)


def is_large(layout: Layout, f: Reals) -> bool:
    return len(layout.names) >= _FEWEST_LEAVES or layout.entries * len(f) >= _FEWEST_VALUES
