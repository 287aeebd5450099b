"""Putting one block in the place of a group of a circuit's leaves.

The block has a port for each meeting of ports that the group shares with the rest. That port has
the reference of the group's first port there, so every reference that was borrowed stays the same.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from sfg.basics.arrays import Indices
from sfg.basics.records import record
from sfg.circuit.layout import Layout, Leaf, Terminal

OUTSIDE = -1


@record
class Nets:
    """A layout's meetings of ports. Its joins come first, and then its external ports."""

    layout: Layout

    @cached_property
    def members(self) -> list[tuple[int, ...]]:
        return [*self.layout.joins, *(port.members for port in self.layout.ports)]

    @cached_property
    def of_port(self) -> Indices:
        sizes = np.fromiter(map(len, self.members), np.intp)
        ports = np.fromiter(itertools.chain.from_iterable(self.members), np.intp)
        nets = np.empty_like(ports)
        nets[ports] = np.arange(len(sizes)).repeat(sizes)
        return nets

    @cached_property
    def offsets(self) -> Indices:
        return np.array(self.layout.offsets)

    @cached_property
    def owners(self) -> Indices:
        """The leaf of each port."""
        return np.arange(len(self.offsets) - 1).repeat(np.diff(self.offsets))

    def keep_loads_with_their_ports(self, group_of: Indices) -> None:
        """A load takes the reference of the port that it ends, so it stays outside if that does."""
        faces = self.layout.faces
        loads = np.fromiter(faces, np.intp)
        ended = self.owners[[face.members[0] for face in faces.values()]]
        group_of[loads[group_of[ended] == OUTSIDE]] = OUTSIDE

    def shared_by_group(self, group_of: Indices) -> dict[int, list[int]]:
        """For each group, its nets that have an external port or a leaf that is outside."""
        groups = group_of[self.owners]
        is_outer = np.zeros(len(self.members), dtype=bool)
        is_outer[len(self.layout.joins) :] = True
        is_outer[self.of_port[groups == OUTSIDE]] = True
        group_of_net = np.full(len(self.members), OUTSIDE)
        group_of_net[self.of_port[groups != OUTSIDE]] = groups[groups != OUTSIDE]
        shared: dict[int, list[int]] = {}
        for net in np.flatnonzero(is_outer & (group_of_net != OUTSIDE)).tolist():
            shared.setdefault(int(group_of_net[net]), []).append(net)
        return shared


def inner_layout(nets: Nets, members: Sequence[int], shared: list[int]) -> Layout:
    """The group alone, with an external port on each shared net. It has no list of leaves."""
    inner, number = _with_leaves(nets.layout, members)
    on_net = {
        net: tuple([number[port] for port in nets.members[net] if port in number])
        for net in sorted(set(nets.of_port[list(number)].tolist()))
    }
    inner.ports = [Terminal(on_net.pop(net)) for net in shared]
    inner.joins = list(on_net.values())
    for new, old in enumerate(members):
        if face := nets.layout.faces.get(old):
            inner.faces[new] = Terminal((number[face.members[0]],), face.z0)
    return inner


def outer_layout(nets: Nets, outside: Sequence[int], groups: dict[str, list[int]]) -> Layout:
    """The leaves that are outside, then a leaf for each group, given by name and shared nets."""
    whole = nets.layout
    outer, number = _with_leaves(whole, outside)
    port_on: dict[int, int] = {}
    for name, shared in groups.items():
        port_on |= zip(shared, itertools.count(outer.offsets[-1]))
        outer.add_place(name, len(shared))

    def renumbered(ports: tuple[int, ...]) -> tuple[int, ...]:
        new = (number[x] if x in number else port_on[int(nets.of_port[x])] for x in ports)
        return tuple(dict.fromkeys(new))

    outer_nets = {*nets.of_port[list(number)].tolist(), *port_on}
    outer.joins = [renumbered(whole.joins[k]) for k in sorted(outer_nets) if k < len(whole.joins)]
    outer.ports = [Terminal(renumbered(members), z0) for members, z0 in whole.ports]
    for new, old in enumerate(outside):
        if face := whole.faces.get(old):
            outer.faces[new] = Terminal(renumbered(face.members), face.z0)
    return outer


def picked(leaves: list[Leaf], which: Sequence[int]) -> list[Leaf]:
    return [leaves[k] for k in which]


def _with_leaves(whole: Layout, which: Sequence[int]) -> tuple[Layout, dict[int, int]]:
    """A layout with places for some leaves, and the new number of each of their ports."""
    part, offsets = Layout(), whole.offsets
    ports: list[int] = []
    for k in which:
        part.add_place(whole.names[k], offsets[k + 1] - offsets[k])
        ports += range(offsets[k], offsets[k + 1])
    return part, dict(zip(ports, itertools.count()))
