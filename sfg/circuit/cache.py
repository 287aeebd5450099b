"""Evaluating a circuit again at the cost of what has changed. `sweep.evaluate` is the plain way."""

from __future__ import annotations

import itertools
import operator
from dataclasses import field

from sfg.basics.arrays import Reals
from sfg.basics.records import state
from sfg.circuit.layout import Layout, Leaf
from sfg.circuit.sampling import Sample, are_steady
from sfg.circuit.sweep import (
    Sweep,
    assemble,
    evaluate,
    first_symbolic,
    sample_blocks,
    sample_terminations,
)
from sfg.flow.graph import Gains, Topology


@state
class _LatestShape:
    """A graph's shape carries the plans for solving it, so a circuit shares it with its copies."""

    topology: Topology | None = None


@state
class SweepCache:
    """The last evaluation of one circuit."""

    last: Sweep | None = None
    shape: _LatestShape = field(default_factory=_LatestShape)

    def sweep(self, layout: Layout, leaves: list[Leaf], f: Reals) -> Sweep:
        last = self.last
        if last and last.layout.wired_like(layout):
            sweep = reevaluate(last, leaves, f, layout=layout)
        else:
            sweep = evaluate(layout, leaves, f, self.shape.topology)
        self.last = sweep
        self.shape.topology = sweep.branches.topology
        return sweep

    def for_a_copy(self) -> SweepCache:
        return SweepCache(self.last, self.shape)


def reevaluate(
    last: Sweep, leaves: list[Leaf], f: Reals, *, layout: Layout | None = None, trials: int = 1
) -> Sweep:
    """What `evaluate` gives for leaves that are wired as those of ``last``.

    With more ``trials`` than one, a leaf may hold a version for each.
    """
    layout = layout or last.layout
    stale = stale_leaves(leaves, last.leaves) if f is last.f else list(range(len(leaves)))
    if not stale and trials == last.gains.trials and layout is last.layout:
        return last
    samples = last.samples.copy()
    sample_blocks(layout, leaves, f, samples, stale)

    stale_blocks = (k for k in stale if k not in layout.faces)
    keeps_references = last.branches.steady and all(
        _same_references(samples[k], last.samples[k]) for k in stale_blocks
    )
    if not keeps_references:
        sample_terminations(layout, leaves, samples, layout.faces)
        return assemble(layout, leaves, f, samples, last.branches.topology, trials)

    sample_terminations(layout, leaves, samples, [k for k in stale if k in layout.faces])
    has_every_branch = all(samples[k].is_zero_wherever(last.branches.zeros[k]) for k in stale)
    if not has_every_branch or last.symbolic:
        return assemble(layout, leaves, f, samples, last.branches.topology, trials)

    matrices, addresses = list(last.gains.matrices), last.gains.addresses.copy()
    for k in stale:
        matrices[k], addresses[k] = samples[k].s, samples[k].address
    gains = Gains(matrices, addresses, trials, len(f))
    symbolic = first_symbolic(layout, samples, stale)
    return Sweep(layout, leaves, f, samples, last.branches, gains, symbolic)


def changed_leaves(leaves: list[Leaf], before: list[Leaf]) -> list[int]:
    """By identity, since two of a user's blocks may compare as equal and yet differ."""
    return list(itertools.compress(itertools.count(), map(operator.is_not, leaves, before)))


def stale_leaves(leaves: list[Leaf], before: list[Leaf]) -> list[int]:
    """Those that have changed, or may answer otherwise without having changed."""
    # Only a `Block` can fail to give the same answer twice; getattr is the fastest way to ask.
    return [
        k
        for k, (leaf, old) in enumerate(zip(leaves, before, strict=True))
        if leaf is not old or not getattr(leaf, "is_repeatable", True)
    ]


def _same_references(new: Sample, old: Sample) -> bool:
    return are_steady(new.z0) and new.z0 == old.z0
