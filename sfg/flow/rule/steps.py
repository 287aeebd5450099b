"""Reducing a small graph one rule at a time, as a student would on paper."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Generic, Literal

import numpy as np

from sfg.basics.errors import SfgError, TooLargeError
from sfg.basics.kinds import Operand
from sfg.basics.symbols import is_symbolic
from sfg.basics.text import Printable, printable
from sfg.flow.rule.routes import Branch, Gain, nodes_of
from sfg.flow.rule.working import value_text

MAX_NODES = 60
_NEARLY_ZERO = 1e-9

Rule = Literal["series", "parallel", "self-loop", "split", "prune"]


@dataclass(frozen=True)
class Step(Generic[Gain]):
    """One rule of a `Reduction`, and the branches that are left after it.

    ::

        series      x → y → z, with gains a and b, becomes x → z with a·b
        parallel    two branches x → y, with gains a and b, become one with a + b
        self-loop   a loop y → y of gain L goes, and what enters y is divided by 1 − L
        split       a node goes, and each branch into it is multiplied by each branch out
        prune       a node that nothing enters, or that nothing leaves, goes

    Attributes
    ----------
    rule : {"series", "parallel", "self-loop", "split", "prune"}
        The rule that was applied.
    description : str
        What was done, and the gains of the new branches.
    branches : tuple of Branch
        The whole graph after the step.

    Examples
    --------
    >>> import sfg
    >>> import networkx as nx
    >>> graph = nx.DiGraph([("x", "y", {"gain": 2}), ("y", "z", {"gain": 3})])
    >>> step = sfg.mason(graph, "x", "z").reduction().steps[0]
    >>> step.rule, step.description
    ('series', 'multiply through y: x → z = 6')
    """

    rule: Rule
    description: str
    branches: tuple[Branch[Gain], ...]


@dataclass(frozen=True, repr=False)
class Reduction(Printable, Generic[Gain]):
    """A graph reduced to one branch, a rule at a time. `Derivation.reduction` makes it.

    If branches enter the source, a node "in" is put before it. If branches leave the sink, a node
    "out" is put after it. It prints as a numbered list, which shows the first point of a sweep.

    Attributes
    ----------
    steps : list of Step
        The rules in the order in which they were applied.
    gain : number, ndarray or sympy expression
        The gain of the branch that is left, or 0 if none is. An array has one value for each
        point of a sweep.

    Examples
    --------
    >>> import sfg
    >>> import networkx as nx
    >>> graph = nx.DiGraph([("x", "y", {"gain": 2}), ("y", "z", {"gain": 3})])
    >>> graph.add_edge("y", "y", gain=0.5)
    >>> print(sfg.mason(graph, "x", "z").reduction())
    1. self-loop: divide what enters y by 0.5: x → y = 4
    2. series: multiply through y: x → z = 12
    gain = 12
    """

    steps: list[Step[Gain]]
    gain: Gain

    def __str__(self) -> str:
        lines = [
            f"{number}. {step.rule}: {printable(step.description)}"
            for number, step in enumerate(self.steps, start=1)
        ]
        return "\n".join([*lines, f"gain = {value_text(self.gain)}"])


def reduce_stepwise(branches: list[Branch], source: Hashable, sink: Hashable) -> Reduction:
    if len(nodes_of(branches)) > MAX_NODES:
        raise TooLargeError(f"a reduction is listed for up to {MAX_NODES} nodes; take a part of it")
    graph = list(branches)

    # The rules need a source that nothing enters, and a sink that nothing leaves.
    if source == sink or any(branch.head == source for branch in graph):
        pure_source = _unused_name("in", graph)
        graph.append(Branch(pure_source, source, 1))
        source = pure_source
    if any(branch.tail == sink for branch in graph):
        pure_sink = _unused_name("out", graph)
        graph.append(Branch(sink, pure_sink, 1))
        sink = pure_sink

    steps = []
    while step := _next_step(graph, source, sink):
        steps.append(step)
        graph = list(step.branches)
    return Reduction(steps, graph[0].gain if graph else 0)


def _next_step(graph: list[Branch], source: Hashable, sink: Hashable) -> Step | None:
    """Add parallel branches if there are any, or else work on a node. None means done."""
    parallel = _add_parallel_branches(graph)
    if parallel is not None:
        return parallel
    inner_nodes = [node for node in nodes_of(graph) if node not in (source, sink)]
    if not inner_nodes:
        return None

    def branches_made_by_absorbing(node: Hashable) -> int:
        return len(_entering(graph, node)) * len(_leaving(graph, node))

    return _absorb(graph, min(inner_nodes, key=branches_made_by_absorbing))


def _add_parallel_branches(graph: list[Branch]) -> Step | None:
    seen: dict[tuple[Hashable, Hashable], Branch] = {}
    for branch in graph:
        twin = seen.get((branch.tail, branch.head))
        if twin is not None:
            merged = Branch(branch.tail, branch.head, twin.gain + branch.gain)
            others = [other for other in graph if other is not branch and other is not twin]
            return Step("parallel", f"add two branches: {_shown([merged])}", (*others, merged))
        seen[branch.tail, branch.head] = branch
    return None


def _absorb(graph: list[Branch], node: Hashable) -> Step:
    """Remove a node; or, if it has a self-loop, remove that first."""
    entering, leaving = _entering(graph, node), _leaving(graph, node)
    others = [branch for branch in graph if node not in (branch.tail, branch.head)]
    if not entering or not leaving:
        return Step("prune", f"{node} lies on no path, so drop it", tuple(others))

    self_loops = [branch for branch in graph if branch.tail == node and branch.head == node]
    if self_loops:
        (self_loop,) = self_loops  # parallel ones have been added already
        divisor = 1 - self_loop.gain
        if _is_zero(divisor):
            raise SfgError(f"the self-loop at {node} is 1, so it cannot be removed; use .gain")
        scaled = [Branch(branch.tail, node, branch.gain / divisor) for branch in entering]
        text = f"divide what enters {node} by {value_text(divisor)}: {_shown(scaled)}"
        return Step("self-loop", text, (*others, *scaled, *leaving))

    joined = []
    for first in entering:
        for second in leaving:
            joined.append(Branch(first.tail, second.head, first.gain * second.gain))
    if len(joined) == 1:
        return Step("series", f"multiply through {node}: {_shown(joined)}", (*others, *joined))
    return Step("split", f"split {node} and multiply through: {_shown(joined)}", (*others, *joined))


def _entering(graph: list[Branch], node: Hashable) -> list[Branch]:
    return [branch for branch in graph if branch.head == node and branch.tail != node]


def _leaving(graph: list[Branch], node: Hashable) -> list[Branch]:
    return [branch for branch in graph if branch.tail == node and branch.head != node]


def _is_zero(divisor: Operand) -> bool:
    if is_symbolic(divisor):
        return bool(divisor == 0)
    return bool(np.any(np.abs(divisor) < _NEARLY_ZERO))


def _unused_name(name: str, graph: list[Branch]) -> str:
    taken = nodes_of(graph)
    while name in taken:
        name += "′"
    return name


def _shown(branches: list[Branch]) -> str:
    return ", ".join(f"{tail} → {head} = {value_text(gain)}" for tail, head, gain, _ in branches)
