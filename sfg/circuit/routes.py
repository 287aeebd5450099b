"""The way to a circuit's S-parameters: by one of the `shortcuts`, or through the whole graph.

The whole graph is also solved wherever a shortcut fails, so every error is the whole graph's.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import field
from typing import TYPE_CHECKING

from sfg.basics.arrays import Reals
from sfg.basics.records import state
from sfg.circuit import band
from sfg.circuit.cache import SweepCache
from sfg.circuit.layout import Layout, Leaf
from sfg.circuit.solving import Job, Solution
from sfg.flow.solver import engine

if TYPE_CHECKING:
    from sfg.circuit.shortcuts import OwnPast, Shortcuts

# With fewer leaves and fewer values than these, looking for a shorter way takes as long as a solve.
_FEWEST_LEAVES, _FEWEST_VALUES = 16, 50_000


@state
class Routes:
    """One circuit's last evaluations: of the ``whole`` graph, and of the smaller ones."""

    whole: SweepCache = field(default_factory=SweepCache)
    _past: OwnPast | None = None
    # A circuit shares this with its copies. It is empty until one of them is found to be large.
    _shared: list[Shortcuts] = field(default_factory=list)

    def for_a_copy(self) -> Routes:
        past = self._past.for_a_copy() if self._past else None
        return Routes(self.whole.for_a_copy(), past, self._shared)

    def own_frequencies(self, layout: Layout, leaves: list[Leaf]) -> Reals:
        known = self._shared[0].known_frequencies(layout, leaves) if self._shared else None
        return band.own_frequencies(layout, leaves) if known is None else known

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
        if not is_large(layout, f) or method != "reduce":
            return Solution(*job.solve(f, progress), leaves)
        shortcuts = self._shortcuts()
        past = self._past = self._past or shortcuts.no_past.for_a_copy()
        found = shortcuts.solve(job, f, progress, past) or Solution(*job.solve(f, progress), leaves)
        past.solved = layout, leaves, f
        return found

    def _shortcuts(self) -> Shortcuts:
        if not self._shared:
            from sfg.circuit.shortcuts import Shortcuts  # a small circuit never loads them

            self._shared.append(Shortcuts())
        return self._shared[0]


def is_large(layout: Layout, f: Reals) -> bool:
    return len(layout.names) >= _FEWEST_LEAVES or layout.entries * len(f) >= _FEWEST_VALUES
