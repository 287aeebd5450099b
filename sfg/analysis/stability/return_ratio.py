"""The loop gains of a circuit's active blocks.

Mason's Δ, cleared of the active blocks' own poles, factors as Δp·det(I − X). Δp belongs to the
circuit with those blocks replaced by matched loads; being passive, it has no zeros in the right
half-plane. X is the round trip through the blocks, the sources of their gain, and the rest of the
circuit. The loop gains are the eigenvalues of the sources' return ratio: with every source k times
as strong, the circuit has a steady oscillation wherever one of them equals 1/k.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sfg.analysis.stability import models
from sfg.analysis.stability.passive_rest import PassiveRest
from sfg.analysis.stability.sampler import Sampler, Snapshot, matrices_of
from sfg.analysis.stability.sources import Sources, side_by_side, take_apart
from sfg.analysis.stability.sparse_loop import close_sparse_loop
from sfg.basics.arrays import Array, Complexes, Reals
from sfg.blocks import Phemt
from sfg.circuit.sweep import Sweep
from sfg.flow import pivoted

_ENTRIES_AT_ONCE = 1_000_000
# Not quite the gain at which a block that oscillates by itself has no S-matrix.
_JUST_SHORT = 1 - 1e-7


class Loci(NamedTuple):
    """At each of ``f``: the loop gains, and logarithms whose zeros are the circuit's modes.

    ``log_closed`` is that of det(I − X). ``log_open`` has a column for Δp and one for the loops
    that are left when the sources are off.
    """

    f: Reals
    gains: Complexes
    log_closed: Complexes
    log_open: Complexes


class CutOff(NamedTuple):
    """Whether the lowest and the highest frequency are the edge of what is known.

    An end that is not stands in for DC or for infinity.
    """

    low: bool
    high: bool


@dataclass(frozen=True)
class Feedback:
    """A circuit, with the entries that are each active leaf's gain; None if its model knows."""

    sweep: Sweep
    active: dict[int, Array | None]

    @cached_property
    def delays(self) -> dict[float, float]:
        """The sum of the leaves' delays, for each cut-off frequency."""
        total: dict[float, float] = {}
        for leaf in self.sweep.leaves:
            delay = models.delay(leaf)
            if delay:
                cutoff = models.cutoff(leaf)
                total[cutoff] = total.get(cutoff, 0) + delay
        return total

    @cached_property
    def sampler(self) -> Sampler:
        # An active transistor is taken apart from its values, and its S-matrix is never read.
        modelled = [k for k, entries in self.active.items() if entries is None]
        return Sampler(self.sweep, [k for k in modelled if type(self.sweep.leaves[k]) is Phemt])

    @cached_property
    def _is_rest_surely_passive(self) -> bool:
        """Data and functions are known to be passive only at the points that were tried."""
        leaves = enumerate(self.sweep.leaves)
        return all(models.is_model(leaf) for k, leaf in leaves if k not in self.active)

    def turns(self, f: Reals) -> Reals:
        """How often the phase of a wave that takes every delay has turned, from DC to each f."""
        turns = np.zeros(len(f))
        for cutoff, delay in self.delays.items():
            turns += delay * np.sqrt(np.maximum(f**2 - cutoff**2, 0))
        return turns

    def ports(self, leaves: Iterable[int]) -> list[int]:
        offsets = self.sweep.layout.offsets
        return [port for k in leaves for port in range(offsets[k], offsets[k + 1])]

    def each_block(self, sweep: Sweep) -> list[Sources]:
        """The sources of each active leaf. Equal transistors are taken apart only once."""
        apart = {
            k: take_apart(sweep.leaves[k], sweep.f, matrices_of(sweep, k), self.active[k])
            for k in set(self._first_alike.values())
        }
        return [apart[self._first_alike[k]] for k in self.active]

    @cached_property
    def _first_alike(self) -> dict[int, int]:
        return models.first_alike(self.sweep.leaves, self.active)

    def without(self, snapshot: Snapshot, leaves: Sequence[int]) -> PassiveRest:
        """The circuit without some leaves, among which are all the active ones."""
        return PassiveRest(snapshot, leaves, is_surely_passive=self._is_rest_surely_passive)

    def at(self, f: Reals) -> tuple[Sources, Complexes]:
        """The active blocks, and the S-matrix that they see."""
        snapshot = self.sampler.at(f)
        around = self.without(snapshot, list(self.active)).seen_from(self.ports(self.active))
        return side_by_side(self.each_block(snapshot.sweep)), around

    def loci(self, f: Reals) -> Loci:
        entries = self.sweep.layout.entries + 4 * len(self.ports(self.active)) ** 2
        count = min(len(f), 1 + len(f) * entries // _ENTRIES_AT_ONCE)
        runs = [self._loci(run) for run in np.array_split(f, count)]
        columns = zip(*runs, strict=True)
        return Loci._make(np.concatenate(column) for column in columns)

    def blocks_in_mode(self, f: float, gain: float) -> tuple[str, ...]:
        """The blocks through which the circuit oscillates at ``f``, given that much more gain."""
        sweep = self.sampler.at(np.array([f])).sweep
        each = zip(self.active, self.each_block(sweep), strict=True)
        raised = {k: block.scattering(gain * _JUST_SHORT)[None] for k, block in each}
        topology = sweep.branches.topology
        values = sweep.gains.with_matrices(raised).on_branches(topology, np.arange(1))[0]
        return tuple(sweep.blocks_at(sorted(pivoted.weakest_mode(topology, values))))

    def _loci(self, f: Reals) -> Loci:
        snapshot = self.sampler.at(f)
        sweep, rest = snapshot.sweep, self.without(snapshot, list(self.active))
        each, around = self.each_block(sweep), rest.seen_from(self.ports(self.active))
        loop = close_sparse_loop(each, around)
        log_passive = rest.log_delta + np.sum([block.log_poles for block in each], axis=0)
        log_open = np.stack([log_passive, loop.log_idle], axis=1)
        return Loci(sweep.f, loop.gains, loop.log_closed, log_open)
