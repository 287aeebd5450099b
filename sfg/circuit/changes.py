"""Which leaves of a circuit keep changing from solve to solve.

This only guesses what is worth preparing for. A wrong guess costs time, and never an answer.
"""

from __future__ import annotations

from dataclasses import field

from sfg.basics.records import state
from sfg.circuit.cache import stale_leaves
from sfg.circuit.layout import Layout, Leaf

_REMEMBERED_SOLVES = 16
# Preparing costs up to some tens of solves. If it serves fewer, the next try waits longer.
_USES_THAT_PAY = 32
_WAIT_GROWTH, _LONGEST_WAIT = 4, 64


@state
class Changes:
    """``recent`` has the leaves that changed in each of the last solves, the latest first.

    ``streak`` counts the solves in a row that changed nothing new. A try needs ``patience``.
    """

    latest: tuple[Layout, list[Leaf]] | None = None
    recent: list[frozenset[int]] = field(default_factory=list)
    moving: frozenset[int] = frozenset()  # those that were last prepared for
    uses: int = 0
    streak: int = 0
    patience: int = 1

    def worth_trying(self, layout: Layout, leaves: list[Leaf]) -> list[frozenset[int]]:
        """Note a solve that was not prepared for. Returns sets of leaves, the best first."""
        latest, self.latest = self.latest, (layout, leaves)
        if latest is None or not latest[0].wired_like(layout):
            self.recent, self.moving = [], frozenset()
            return []
        changed = frozenset(stale_leaves(leaves, latest[1]))
        if not changed:
            return []
        cycle = self._since_last_time(changed)
        self.recent = [changed, *self.recent[:_REMEMBERED_SOLVES]]
        self.streak = 0 if cycle is None else self.streak + 1
        if cycle is None or self.streak < self.patience:
            return []
        self.patience = min(_WAIT_GROWTH * self.patience, _LONGEST_WAIT)
        self.uses = self.streak = 0
        return list(dict.fromkeys([cycle | self.moving, cycle]))

    def note_made(self, moving: list[int]) -> None:
        self.moving = frozenset(moving)

    def note_served(self, layout: Layout, leaves: list[Leaf]) -> None:
        self.latest = layout, leaves
        self.uses += 1
        if self.uses == _USES_THAT_PAY:
            self.patience = 1

    def _since_last_time(self, changed: frozenset[int]) -> frozenset[int] | None:
        """All that changed since each of these last did; None if one of them is new."""
        seen = frozenset[int]()
        for earlier in [frozenset[int](), *self.recent]:
            seen |= earlier
            if changed <= seen | self.moving:
                return seen | changed
        return None
