"""The part of a circuit that does not change, solved once so that it is one block."""

from __future__ import annotations

import operator
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from sfg.basics.arrays import COMPLEX_BYTES, Complexes, Reals, power
from sfg.basics.errors import SfgError, noted_in, warn
from sfg.basics.records import record
from sfg.circuit.band import data_in
from sfg.circuit.cache import SweepCache, stale_leaves
from sfg.circuit.condensing import with_islands
from sfg.circuit.grouping import OUTSIDE, Nets, inner_layout, outer_layout, picked
from sfg.circuit.layout import Layout, Leaf
from sfg.circuit.solved_noise import SolvedCircuit, held_by
from sfg.circuit.solving import Job
from sfg.circuit.sweep import Sweep
from sfg.flow.pivoted import SMALLEST_DIVISOR, probe
from sfg.flow.solver.plan import WORK_OF_A_STEP
from sfg.network import Network
from sfg.network.building import adopt

NAME = "//unchanged"  # no block's name has "//" in it

_MOST_BYTES = 256e6
# As `Plan.work` counts. An entry of a large matrix has to come from memory.
_WORK_OF_READING = 6
_WORTHWHILE_SHARE = 0.7
# A fainter transmission is tested. If the nudge moves it by more, it has under eight digits left.
_FAINT, _NUDGE, _MOST_MOVED = 1e-6, 1e-10, 1e-2


class NeedsWholeCircuit(Exception):
    """The short way has no answer that is as good as that of the whole circuit."""


@record
class Remainder:
    """All of a circuit but its ``moving`` leaves, as one ``network``.

    ``layout`` is that of the small circuit, with those leaves and then the network. The
    ``remarks`` are the warnings that it came with.
    """

    whole: Layout
    leaves: list[Leaf]
    moving: list[int]
    layout: Layout
    network: Network
    remarks: list[str]

    def serves(self, layout: Layout, leaves: list[Leaf], f: Reals) -> bool:
        """Whether a circuit differs in the moving leaves alone."""
        if f is not self.network.f or not layout.wired_like(self.whole):
            return False
        expected = self.leaves.copy()
        for k in self.moving:
            expected[k] = leaves[k]
        return all(map(operator.is_, leaves, expected))

    @cached_property
    def is_on_own_sweep(self) -> bool:
        """Whether it holds measured data, and all of that is at just its frequencies."""
        moving = set(self.moving)
        fixed = [leaf for k, leaf in enumerate(self.leaves) if k not in moving]
        return {id(data.f) for data in data_in(fixed)} == {id(self.network.f)}

    def outer_leaves(self, leaves: list[Leaf]) -> list[Leaf]:
        return [*picked(leaves, self.moving), self.network]

    def give_remarks(self) -> None:
        for message in self.remarks:
            warn(message)

    def require_digits(
        self, sweep: Sweep, s: Complexes, inputs: Sequence[int], outputs: Sequence[int]
    ) -> None:
        """Refuse a stop band so deep that it is lost beside the paths round the moving leaves.

        In the whole circuit, each of several leaves would lose only its own share of the digits.
        ``s`` is what the small circuit's sweep gave for these ports.
        """
        if not self._has_several_parts:
            return
        is_faint = (power(s) < _FAINT**2) & np.not_equal.outer(outputs, inputs)
        if not is_faint.any():
            return
        nudged = replace(sweep, gains=sweep.gains.with_matrices({len(self.moving): self._nudged}))
        moved = power(nudged.entries(inputs, outputs) - s)
        if (is_faint & (moved > _MOST_MOVED**2 * power(s))).any():
            raise NeedsWholeCircuit

    @cached_property
    def _has_several_parts(self) -> bool:
        """A load on a moving block counts as part of that block."""
        first = self.layout.offsets[-2]
        on_moving_blocks = sum(face.members[0] < first for face in self.layout.faces.values())
        return len(self.moving) - on_moving_blocks > 1

    @cached_property
    def _nudged(self) -> Complexes:
        """The network's matrices with each entry moved, as rounding would move it but further."""
        ports = self.network.nports
        return (self.network.s * (1 + _NUDGE * probe(ports**2).reshape(ports, ports)))[None]


def least_work(layout: Layout, outputs: int) -> int:
    """What solving a circuit takes at least, as `Plan.work` counts."""
    return (WORK_OF_A_STEP + 2) * (layout.entries + outputs)


def remainder_of(
    layout: Layout, leaves: list[Leaf], f: Reals, changing: Collection[int], work: float
) -> Remainder | None:
    """None if it would save little of the ``work`` of a whole solve, or would lose digits."""
    nets, group_of = Nets(layout), np.zeros(len(leaves), dtype=np.intp)
    group_of[[*changing, *stale_leaves(leaves, leaves)]] = OUTSIDE
    nets.keep_loads_with_their_ports(group_of)
    shared = nets.shared_by_group(group_of).get(0, [])
    moving, fixed = (np.flatnonzero(group_of == x).tolist() for x in (OUTSIDE, 0))
    if not shared or COMPLEX_BYTES * len(shared) ** 2 * len(f) > _MOST_BYTES:
        return None
    outer = outer_layout(nets, moving, {NAME: shared})
    if _work_of(outer) > _WORTHWHILE_SHARE * work:
        return None

    remarks: list[str] = []
    try:
        with noted_in(remarks):
            network = _solved(inner_layout(nets, fixed, shared), picked(leaves, fixed), f)
    except SfgError:  # it may oscillate alone, and yet not with the moving leaves
        return None
    if _largest_gain_between_moving_ports(outer, network) * SMALLEST_DIVISOR > 1:
        return None
    return Remainder(layout, leaves, moving, outer, network, list(dict.fromkeys(remarks)))


def _work_of(outer: Layout) -> float:
    """That of the small circuit, if its matrices are dense."""
    external, moving = len(outer.ports), outer.offsets[-2]
    shared = outer.offsets[-1] - moving
    steps = _WORK_OF_READING * outer.entries + WORK_OF_A_STEP * external**2
    return steps + min(moving, shared) * (external**2 + 2 * external * moving + moving**2 / 2)


def _solved(layout: Layout, leaves: list[Leaf], f: Reals) -> Network:
    """With its noise, which is worked out only if it is asked for."""
    small, its_leaves, ports = layout, leaves, range(len(layout.ports))
    if condensed := with_islands(layout, leaves):
        small, its_leaves = condensed.layout, condensed.outer_leaves
    s, z0 = Job(SweepCache(), small, its_leaves, ports, ports).solve(f)
    # Each entry's values lie together, which the kernel reads fastest.
    by_entry = np.moveaxis(np.ascontiguousarray(np.moveaxis(s, 0, 2)), 2, 0)
    origin = SolvedCircuit(lambda: (layout, leaves), f, by_entry, [])
    return adopt(f, by_entry, z0, origin=origin, held_bytes=held_by(leaves))


def _largest_gain_between_moving_ports(outer: Layout, network: Network) -> float:
    """The moving leaves may undo a large one, as feedback does, and only its rounding is left."""
    first = outer.offsets[-2]
    nets = [ports for ports in Nets(outer).members if min(ports) < first <= max(ports)]
    facing = np.array([max(ports) - first for ports in nets], dtype=np.intp)
    return float(abs(network.s[:, facing[:, None], facing]).max(initial=0))
