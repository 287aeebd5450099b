"""Two ways to solve a large circuit as a smaller one.

Where the same few leaves keep changing, only they and a `Remainder` are solved. Otherwise, large
groups of lumped elements become islands.
"""

from __future__ import annotations

import contextlib

from sfg.basics.arrays import Reals
from sfg.basics.errors import SfgError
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


class Shortcuts:
    """What a circuit and its copies have learnt. It is checked against a circuit at each use."""

    def __init__(self) -> None:
        self._changes = Changes()
        self._remainder: Remainder | None = None
        self._condensed: Condensed | None = None
        # These stay empty, and lend their plans to each circuit's own.
        self._first_caches = {"remainder": SweepCache(), "islands": SweepCache()}

    def solve(
        self, whole: Job, f: Reals, progress: bool, caches: dict[str, SweepCache]
    ) -> Solution | None:
        """None if neither way serves. ``caches`` are the circuit's own, and may be empty."""
        if not caches:
            caches |= {name: cache.for_a_copy() for name, cache in self._first_caches.items()}
        with contextlib.suppress(SfgError, NeedsWholeCircuit):
            if found := self._by_remainder(whole, f, progress, caches["remainder"]):
                return found
        with contextlib.suppress(SfgError):
            return self._by_islands(whole, f, progress, caches["islands"])
        return None

    def known_frequencies(self, layout: Layout, leaves: list[Leaf]) -> Reals | None:
        """The circuit's own, if they can be told without asking every unchanged leaf again."""
        known = self._remainder
        if not (known and known.is_on_own_sweep and known.serves(layout, leaves, known.network.f)):
            return None
        f = known.network.f
        return f if all(data.f is f for data in data_in(picked(leaves, known.moving))) else None

    def _by_remainder(
        self, whole: Job, f: Reals, progress: bool, cache: SweepCache
    ) -> Solution | None:
        remainder = None if is_searching() else self._remainder_for(whole, f)
        if remainder is None:
            return None
        leaves = remainder.outer_leaves(whole.leaves)
        job = Job(cache, remainder.layout, leaves, whole.inputs, whole.outputs)
        s, z0 = job.solve(f, progress, step=len(f))
        remainder.require_digits(s, job.inputs, job.outputs)
        return Solution(s, z0, leaves)

    def _remainder_for(self, job: Job, f: Reals) -> Remainder | None:
        layout, leaves = job.layout, job.leaves
        known = self._remainder
        if known and known.serves(layout, leaves, f):
            self._changes.note_served(layout, leaves, f)
            return known
        for changing in self._changes.worth_trying(layout, leaves, f):
            if found := remainder_of(layout, leaves, f, changing, self._work_of(job)):
                self._remainder = found
                self._changes.note_made(found.moving)
                return found
        return None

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
