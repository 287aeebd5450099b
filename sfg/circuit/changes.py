"""Which leaves of a circuit keep changing from solve to solve.

This only guesses what is worth preparing for. A wrong guess costs time, and never an answer.
"""

from __future__ import annotations

from dataclasses import field

from sfg.basics.arrays import Reals
from sfg.basics.records import state
from sfg.circuit.cache import stale_leaves
from sfg.circuit.layout import Layout, Leaf

_REMEMBERED_SOLVES = 16
# Preparing costs a few solves. If it serves fewer than this, the next try waits twice as long.
_USES_THAT_PAY = 4
_LONGEST_WAIT = 128


@state
class Changes:
    """``recent`` has the leaves that changed in each of the last solves, the latest first."""

    latest: tuple[Layout, list[Leaf], Reals] | None = None
    recent: list[frozenset[int]] = field(default_factory=list)
    moving: frozenset[int] = frozenset()  # those that were last prepared for
    uses: int = _USES_THAT_PAY
    patience: int = 0
    wait: int = 0

    def worth_trying(self, layout: Layout, leaves: list[Leaf], f: Reals) -> list[frozenset[int]]:
        """Note a solve that was not prepared for. Returns sets of leaves, the best first."""
        latest, self.latest = self.latest, (layout, leaves, f)
        if latest is None or latest[2] is not f or not latest[0].wired_like(layout):
            self.recent, self.moving = [], frozenset()
            return []
        changed = frozenset(stale_leaves(leaves, latest[1]))
        if not changed:
            return []
        cycle = self._since_last_time(changed)
        self.recent = [changed, *self.recent[:_REMEMBERED_SOLVES]]
        self.wait -= 1
        if cycle is None or self.wait > 0:
            return []
        has_paid = self.uses >= _USES_THAT_PAY
        self.patience = 1 if has_paid else min(2 * self.patience, _LONGEST_WAIT)
        self.wait, self.uses = self.patience, 0
        return list(dict.fromkeys([cycle | self.moving, cycle]))

    def note_made(self, moving: list[int]) -> None:
        self.moving = frozenset(moving)

    def note_served(self, layout: Layout, leaves: list[Leaf], f: Reals) -> None:
        self.latest = layout, leaves, f
        self.uses += 1

    def _since_last_time(self, changed: frozenset[int]) -> frozenset[int] | None:
        """All that changed since each of these last did; None if one of them is new."""
        seen = frozenset[int]()
        for earlier in [frozenset[int](), *self.recent]:
            seen |= earlier
            if changed <= seen | self.moving:
                return seen | changed
        return None
