"""The loop gains of a circuit's active blocks.

Mason's Δ, cleared of the active blocks' own poles, factors as Δp·det(I − X). Δp belongs to the
circuit with those blocks replaced by matched loads; being passive, it has no zeros in the right
half-plane. X is the round trip through the blocks, the sources of their gain, and the rest of the
circuit. The loop gains are the eigenvalues of the sources' return ratio: with every source k times
as strong, the circuit has a steady oscillation wherever one of them equals 1/k.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sfg.analysis.stability import models
from sfg.analysis.stability.sources import Sources, side_by_side, take_apart
from sfg.basics.arrays import Array, Complexes, Reals
from sfg.basics.errors import without_warnings
from sfg.basics.frequencies import frequencies
from sfg.circuit.cache import reevaluate
from sfg.circuit.sweep import Sweep
from sfg.flow import pivoted
from sfg.flow.graph import Gains
from sfg.flow.solver import engine

# Added to what is only watched, so that a mode with no loss at all has a finite logarithm.
_SLIGHT_LOSS = 1e-9
# A path weaker than this is rounding, as between the isolated ports of a hybrid.
_NO_PATH = 1e-15
_ENTRIES_AT_ONCE = 1_000_000
# Stands in for a divisor of exactly 0.
_TINY = 1e-100
# Not quite the gain at which a block that oscillates by itself has no S-matrix.
_JUST_SHORT = 1 - 1e-7
# With this many sources, a small loop gain must move by less than 0.01 dB under a few roundings.
_MANY_SOURCES = 4
_SMALL_GAIN = 0.1
_JITTER = 1e-14
_STEADY = 1e-3


class Loci(NamedTuple):
    """At each of ``f``: the loop gains, and logarithms whose zeros are the circuit's modes.

    ``log_closed`` is that of det(I − X). ``log_open`` has a column for Δp and one for the loops
    that are left when the sources are off. ``magnification`` is what the loops do to rounding.
    """

    f: Reals
    gains: Complexes
    log_closed: Complexes
    log_open: Complexes
    magnification: Reals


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
        return [
            take_apart(sweep.leaves[k], sweep.f, matrices_of(sweep, k), entries)
            for k, entries in self.active.items()
        ]

    def around(self, sweep: Sweep, leaves: Sequence[int]) -> Complexes:
        """The S-matrix that the rest of the circuit shows to the ports of ``leaves``."""
        ports = self.ports(leaves)
        rest = _with_matrices(sweep, {k: 0 * sweep.samples[k].s for k in leaves})
        return np.asarray(rest.solve(ports, [sweep.branches.feeds[port] for port in ports])[0])

    def at(self, f: Reals) -> tuple[Sources, Complexes]:
        """The active blocks, and the S-matrix that they see."""
        sweep = resampled(self.sweep, f)
        return side_by_side(self.each_block(sweep)), self.around(sweep, list(self.active))

    def loci(self, f: Reals) -> Loci:
        entries = self.sweep.layout.entries + 4 * len(self.ports(self.active)) ** 2
        count = min(len(f), 1 + len(f) * entries // _ENTRIES_AT_ONCE)
        runs = [self._loci(run) for run in np.array_split(f, count)]
        columns = zip(*runs, strict=True)
        return Loci._make(np.concatenate(column) for column in columns)

    def blocks_in_mode(self, f: float, gain: float) -> tuple[str, ...]:
        """The blocks through which the circuit oscillates at ``f``, given that much more gain."""
        sweep = resampled(self.sweep, np.array([f]))
        each = zip(self.active, self.each_block(sweep), strict=True)
        raised = {k: block.scattering(gain * _JUST_SHORT)[None] for k, block in each}
        topology = sweep.branches.topology
        values = _with_matrices(sweep, raised).gains.on_branches(topology, np.arange(1))[0]
        return tuple(sweep.blocks_at(sorted(pivoted.weakest_mode(topology, values))))

    def _loci(self, f: Reals) -> Loci:
        sweep = resampled(self.sweep, f)
        sources = side_by_side(self.each_block(sweep))
        around = self.around(sweep, list(self.active))
        idle_trip = sources.rest @ around
        trip = np.block([[idle_trip, sources.emit], [sources.sense @ around, sources.own]])
        trip = _balanced(_only_loops(trip))
        closed = np.eye(trip.shape[1]) - trip
        log_closed = log_determinant(closed)
        closed[np.isinf(log_closed)] = np.eye(trip.shape[1]) * _TINY
        response = np.linalg.inv(closed)

        ports = around.shape[1]
        # This is (I − L)⁻¹·L for the return ratio L. It is finite at a lossless tank, as L is not.
        closed_gains = _without_noise(response[:, ports:] @ trip[:, :, ports:])
        gains = closed_gains / np.where(closed_gains == -1, _TINY, 1 + closed_gains)
        log_passive = log_passive_delta(sweep, list(self.active)) + sources.log_poles
        log_open = np.stack([log_passive, log_idle_delta(idle_trip)], axis=1)
        magnification = abs(response.diagonal(axis1=1, axis2=2)).max(axis=1)
        return Loci(sweep.f, gains.astype(complex), log_closed, log_open, magnification)


def resampled(sweep: Sweep, f: Reals) -> Sweep:
    with without_warnings():  # about frequencies the user never asked for
        return reevaluate(sweep, sweep.leaves, frequencies(f))


def matrices_of(sweep: Sweep, leaf: int) -> Complexes:
    """The leaf's S-matrix at each frequency."""
    s = sweep.samples[leaf].s[0]
    return np.broadcast_to(s, (len(sweep.f), *s.shape[1:]))


def log_determinant(matrices: Complexes) -> Complexes:
    sign, log_size = np.linalg.slogdet(matrices)
    return np.asarray(log_size + 1j * np.angle(sign))


def eigenvalues(trip: Complexes) -> Complexes:
    return np.asarray(np.linalg.eigvals(_balanced(_only_loops(trip))))


def log_passive_delta(sweep: Sweep, left_out: Sequence[int]) -> Complexes:
    """The logarithm of Mason's Δ with matched loads in place of some leaves."""
    damped: dict[int, Array] = {
        k: (1 - _SLIGHT_LOSS) * sample.s for k, sample in enumerate(sweep.samples)
    }
    damped |= {k: 0 * damped[k] for k in left_out}
    return engine.log_determinant(sweep.branches.topology, _with_matrices(sweep, damped).gains)


def log_idle_delta(trip: Complexes) -> Complexes:
    return log_determinant(np.eye(trip.shape[1]) - (1 - _SLIGHT_LOSS) * trip)


def _with_matrices(sweep: Sweep, changed: dict[int, Complexes]) -> Sweep:
    matrices = [changed.get(k, matrix) for k, matrix in enumerate(sweep.gains.matrices)]
    return replace(sweep, gains=Gains.of(matrices, 1, len(sweep.f)))


def _without_noise(matrices: Complexes) -> Complexes:
    """The eigenvalues, with 0 for small ones that rounding alone has made.

    In a long chain many are nearly 0 together, and rounding scatters them as far as 0.001.
    """
    values = np.asarray(np.linalg.eigvals(matrices), dtype=complex)
    if matrices.shape[1] < _MANY_SOURCES:
        return values
    jitter = 1 + _JITTER * pivoted.probe(matrices[0].size).reshape(matrices.shape[1:])
    again = np.linalg.eigvals(matrices * jitter)
    moved = abs(values[:, :, None] - again[:, None, :]).min(axis=2)
    is_noise = (moved > _STEADY * abs(values)) & (abs(values) < _SMALL_GAIN)
    return np.where(is_noise, 0, values)


def _balanced(trip: Complexes) -> Complexes:
    """Similar matrices whose entries are as alike in size as can be.

    Along a chain of amplifiers the gain forward and the leak back part by hundreds of decibels.
    Unbalanced, the leak is lost in rounding, and the loop gains with it.
    """
    size = abs(trip)
    present = (size > _NO_PATH).any(axis=0) & ~np.eye(trip.shape[1], dtype=bool)
    logs = np.where(present, np.log(size.clip(_NO_PATH)), 0)
    adjacency = present.astype(float)
    links = adjacency + adjacency.T
    laplacian = np.diag(links.sum(axis=1)) - links
    # The scales that give the least sum of squared logarithms.
    log_scales = (logs.sum(axis=2) - logs.sum(axis=1)) @ np.linalg.pinv(laplacian, rcond=1e-9)
    return np.asarray(trip * np.exp(log_scales[:, None, :] - log_scales[:, :, None]))


def _only_loops(trip: Complexes) -> Complexes:
    """With 0 for the entries on no loop, which change no eigenvalue but magnify rounding."""
    size = trip.shape[1]
    reaches = (abs(trip) > _NO_PATH).any(axis=0) | np.eye(size, dtype=bool)
    longest_path = 1
    while longest_path < size:
        reaches = reaches @ reaches
        longest_path *= 2
    return np.where(reaches & reaches.T, trip, 0)
