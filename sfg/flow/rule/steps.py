"""Reducing a small graph one rule at a time, as a student would on paper."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from sfg.basics.errors import SfgError, TooLargeError
from sfg.basics.symbols import is_symbolic
from sfg.basics.text import Printable, printable
from sfg.flow.rule.formula import Branch
from sfg.flow.rule.working import value_text

MAX_NODES = 60

Rule = Literal["series", "parallel", "self-loop", "split", "prune"]


@dataclass(frozen=True)
class Step:
    """One rule applied, and the branches that are left after it."""

    rule: Rule
    description: str
    branches: tuple[Branch, ...]


@dataclass(frozen=True, repr=False)
class Reduction(Printable):
    steps: list[Step]
    gain: Any

    def __str__(self) -> str:
        lines = [f"{k}. {s.rule}: {printable(s.description)}" for k, s in enumerate(self.steps, 1)]
        return "\n".join([*lines, f"gain = {value_text(self.gain)}"])


def reduce_stepwise(branches: list[Branch], source: Hashable, sink: Hashable) -> Reduction:
    if len({end for branch in branches for end in branch[:2]}) > MAX_NODES:
        raise TooLargeError(f"a reduction is listed for up to {MAX_NODES} nodes; take a part of it")
    left = list(branches)
    # The ends must be a pure source and a pure sink.
    if source == sink or any(branch.head == source for branch in left):
        left.append(Branch(start := _fresh("in", left), source, 1))
        source = start
    if any(branch.tail == sink for branch in left):
        left.append(Branch(sink, end := _fresh("out", left), 1))
        sink = end
    steps = []
    while step := _parallel(left) or _absorb(left, source, sink):
        steps.append(step)
        left = list(step.branches)
    return Reduction(steps, left[0].gain if left else 0)


def _fresh(name: str, branches: list[Branch]) -> str:
    while any(name in branch[:2] for branch in branches):
        name += "′"
    return name


def _shown(branches: list[Branch]) -> str:
    return ", ".join(f"{b.tail} → {b.head} = {value_text(b.gain)}" for b in branches)


def _parallel(branches: list[Branch]) -> Step | None:
    first: dict[tuple[Hashable, Hashable], int] = {}
    for k, branch in enumerate(branches):
        twin = first.setdefault(branch[:2], k)
        if twin != k:
            merged = Branch(branch.tail, branch.head, branches[twin].gain + branch.gain)
            others = (b for j, b in enumerate(branches) if j not in (k, twin))
            return Step("parallel", f"add two branches: {_shown([merged])}", (*others, merged))
    return None


def _absorb(branches: list[Branch], source: Hashable, sink: Hashable) -> Step | None:
    def entering(node: Hashable) -> list[Branch]:
        return [b for b in branches if b.head == node != b.tail]

    def leaving(node: Hashable) -> list[Branch]:
        return [b for b in branches if b.tail == node != b.head]

    inner = dict.fromkeys(end for b in branches for end in b[:2] if end not in (source, sink))
    if not inner:
        return None
    node = min(inner, key=lambda n: len(entering(n)) * len(leaving(n)))
    ins, outs = entering(node), leaving(node)
    others = [b for b in branches if node not in b[:2]]
    if not ins or not outs:
        return Step("prune", f"{node} lies on no path, so drop it", tuple(others))
    if loop := next((b for b in branches if b[:2] == (node, node)), None):
        divisor = 1 - loop.gain
        if divisor == 0 if is_symbolic(divisor) else np.any(abs(divisor) < 1e-9):
            raise SfgError(f"the self-loop at {node} is 1, so it cannot be removed; use .gain")
        scaled = [Branch(b.tail, node, b.gain / divisor) for b in ins]
        text = f"divide what enters {node} by {value_text(divisor)}: {_shown(scaled)}"
        return Step("self-loop", text, (*others, *scaled, *outs))
    joined = [Branch(a.tail, b.head, a.gain * b.gain) for a in ins for b in outs]
    if len(joined) == 1:
        return Step("series", f"multiply through {node}: {_shown(joined)}", (*others, *joined))
    return Step("split", f"split {node} and multiply through: {_shown(joined)}", (*others, *joined))
