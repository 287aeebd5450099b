"""A circuit's graph with each place between its lines solved as one block.

A capacitor between two 75 Ω lines is, in the graph, a step to 50 Ω, the capacitor and a step back.
Those three reflect at one instant and mostly cancel, so a walk through just one of them means
nothing. Solved together they are one reflection, as in a bounce diagram.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import networkx as nx
import numpy as np

from sfg import blocks
from sfg.analysis.time.entrances import Entrance
from sfg.basics.arrays import Complexes
from sfg.blocks.couplers import ModeSplitter
from sfg.circuit.branches import meetings
from sfg.circuit.layout import Leaf
from sfg.circuit.leads import Leads
from sfg.circuit.pairing import ModeConverter
from sfg.circuit.sweep import Sweep
from sfg.circuit.termination import Termination
from sfg.flow.graph import Gains, Topology, UnboundedError
from sfg.flow.solver import engine

# These only change how the waves are counted, and are not the user's parts.
_PLUMBING = (Entrance, ModeConverter, ModeSplitter)
# Those that touch make one place. Any other block only takes in the steps to its lines.
_LUMPED = (
    blocks.Capacitor,
    blocks.Impedance,
    blocks.Inductor,
    blocks.LaplaceImpedance,
    blocks.Load,
    blocks.NegativeResistance,
    blocks.Resistor,
    Leads,
    Termination,
    *_PLUMBING,
)
_CARRIERS = (blocks.Coax, blocks.Line, blocks.Microstrip, blocks.Waveguide)
_MOST_NAMES = 3


class _Door(NamedTuple):
    """A port of a place: the nodes of the waves that go in and come out."""

    inward: int
    outward: int


class _Place(NamedTuple):
    """``matrices`` are its leaves and then its joints. ``inner`` is the graph between its doors."""

    matrices: list[int]
    doors: list[_Door]
    inner: Topology

    def scattering(self, gains: Gains) -> Complexes:
        return engine.solve(self.inner, gains, self.inner.inputs, self.inner.outputs)


class Places:
    """``sweep`` is the simpler circuit. It serves for walks and their words, and nothing else.

    ``leaves`` are the blocks as the user knows them, in the order of those of the ``whole``.
    """

    def __init__(self, whole: Sweep, leaves: Sequence[Leaf]) -> None:
        self._whole, self._leaves = whole, leaves
        self._joints = {ports: k for k, ports in enumerate(whole.branches.meeting, len(leaves))}
        self._meeting_of = {port: ports for ports in meetings(whole.layout) for port in ports}
        self._places: list[_Place] = []
        solved = []
        for place in self._found():
            try:
                solved.append(place.scattering(whole.gains))
            except UnboundedError:  # it is steady only along with its neighbours
                continue
            self._places.append(place)
        self._slots, named = self._named()
        branches = replace(named.branches, topology=self._topology())
        self.sweep = replace(named, branches=branches, gains=self._with(whole.gains, solved))

    def gains_of(self, moved: Sweep) -> Gains:
        """Those of `sweep`, from the whole circuit at other frequencies."""
        return self._with(moved.gains, [place.scattering(moved.gains) for place in self._places])

    def turns_back(self, branch: int) -> bool:
        """Whether it crosses a joint to another line of the block that it came from."""
        topology, owners = self.sweep.branches.topology, self._whole.owners
        matrix, row, column = topology.cells[branch].tolist()
        if matrix < len(self._leaves) or matrix not in self._slots:
            return False
        doors = self._places[self._slots.index(matrix)].doors
        ports = doors[row].inward, doors[column].inward
        return bool(max(ports) < len(owners) and owners[ports[0]] == owners[ports[1]])

    def _with(self, gains: Gains, solved: list[Complexes]) -> Gains:
        matrices = dict(enumerate(gains.matrices)) | dict(zip(self._slots, solved, strict=True))
        return Gains.of(list(matrices.values()), 1, gains.points)

    def _found(self) -> Iterator[_Place]:
        touching: nx.Graph = nx.Graph()
        for ports in meetings(self._whole.layout):
            nx.add_path(touching, self._joined_at(ports))
        branches_of = defaultdict(list)
        for branch, matrix in enumerate(self._whole.branches.topology.cells[:, 0].tolist()):
            branches_of[matrix].append(branch)
        for matrices in map(sorted, nx.connected_components(touching)):
            has_a_block = any(
                not isinstance(self._leaves[k], Termination) for k in self._own(matrices)
            )
            is_new = len(matrices) > 1 or isinstance(self._leaves[matrices[0]], Entrance)
            if is_new and has_a_block and (doors := self._doors(matrices)):
                branches = [branch for matrix in matrices for branch in branches_of[matrix]]
                yield _Place(matrices, doors, self._between(doors, branches))

    def _joined_at(self, ports: tuple[int, ...]) -> list[int]:
        """The matrices that become one where these ports meet."""
        owners = [self._whole.owners[port] for port in ports if port >= 0]
        joint = [self._joints[ports]] if ports in self._joints else []
        lumped = [k for k in owners if isinstance(self._leaves[k], _LUMPED)]
        if lumped:
            return lumped + joint
        others = [k for k in owners if not isinstance(self._leaves[k], _CARRIERS)]
        return others + joint if len(ports) == 2 and len(others) == 1 else []

    def _own(self, matrices: list[int]) -> list[int]:
        return [k for k in matrices if k < len(self._leaves)]

    def _doors(self, matrices: list[int]) -> list[_Door]:
        """In the order of the ports that they lead to, so a lone block keeps its numbering."""
        whole, members = self._whole, set(matrices)
        topology, feeds, offsets = (
            whole.branches.topology,
            whole.branches.feeds,
            whole.layout.offsets,
        )
        is_lumped = isinstance(self._leaves[matrices[0]], _LUMPED)
        doors = []
        for port in (p for k in self._own(matrices) for p in range(offsets[k], offsets[k + 1])):
            ports = self._meeting_of[port]
            if not is_lumped and self._joints.get(ports) not in members:
                doors.append(_Door(feeds[port], port))
                continue
            # External port 1 is where a wave is expected from, and any other where it is bound.
            for other in sorted(ports, key=lambda p: (p < -1, p)):
                if other < 0:
                    doors.append(_Door(topology.inputs[-1 - other], topology.outputs[-1 - other]))
                elif whole.owners[other] not in members:
                    doors.append(_Door(other, feeds[other]))
        return list(dict.fromkeys(doors))

    def _between(self, doors: list[_Door], branches: list[int]) -> Topology:
        """The inputs are nodes of their own, as one door may lead straight to another."""
        whole = self._whole.branches.topology
        inputs = {door.inward: k for k, door in enumerate(doors)}
        numbers: dict[int, int] = {}

        def inner(node: int) -> int:
            return numbers.setdefault(node, len(doors) + len(numbers))

        outputs = tuple(inner(door.outward) for door in doors)
        tails = [inputs[x] if x in inputs else inner(x) for x in whole.tails[branches].tolist()]
        heads = [inner(x) for x in whole.heads[branches].tolist()]
        ends = np.array(tails, dtype=np.intp), np.array(heads, dtype=np.intp)
        size = len(doors) + len(numbers)
        return Topology(size, *ends, whole.cells[branches], tuple(inputs.values()), outputs)

    def _named(self) -> tuple[list[int], Sweep]:
        """The matrix that stands for each place, and the circuit with that matrix named for it."""
        whole = self._whole
        leaves, names = list(self._leaves), list(whole.layout.names)
        joints = list(whole.branches.meeting)
        slots = []
        for place in self._places:
            own = self._own(place.matrices)
            parts = [k for k in own if not isinstance(leaves[k], Termination)]
            parts = [k for k in parts if not isinstance(leaves[k], (Leads, *_PLUMBING))] or parts
            first = parts[0]
            if not isinstance(leaves[first], _LUMPED):
                slots.append(first)
            elif len(place.doors) > 2 or isinstance(leaves[first], _PLUMBING):
                # The numbers of its ports would mean nothing to the user.
                slots.append(len(leaves) + len(joints))
                joints.append((self._port_for(place, first),))
            else:
                slots.append(first)
                loads = ["load" for k in own if _is_a_load(leaves[k])]
                names[first] = _joined([names[k] for k in parts] + loads[:1])
                leaves[first] = blocks.Matrix(np.eye(len(place.doors)))
        layout, branches = (
            replace(whole.layout, names=names),
            replace(whole.branches, meeting=joints),
        )
        return slots, replace(whole, layout=layout, leaves=leaves, branches=branches)

    def _port_for(self, place: _Place, leaf: int) -> int:
        """The port that a joint is named after: an external one if it is only plumbing."""
        part = self._leaves[leaf]
        inputs = self._whole.branches.topology.inputs
        external = [inputs.index(door.inward) for door in place.doors if door.inward in inputs]
        if external and isinstance(part, _PLUMBING):
            return -1 - min(external)
        return part.port if isinstance(part, Entrance) else self._whole.layout.offsets[leaf]

    def _topology(self) -> Topology:
        whole = self._whole.branches.topology
        merged = [matrix for place in self._places for matrix in place.matrices]
        kept = np.column_stack([whole.tails, whole.heads, whole.cells])
        added = [
            (entry.inward, exit.outward, slot, row, column)
            for slot, place in zip(self._slots, self._places, strict=True)
            for row, exit in enumerate(place.doors)
            for column, entry in enumerate(place.doors)
        ]
        rows = np.vstack([kept[~np.isin(whole.cells[:, 0], merged)], *added])
        tails, heads, cells = (x.copy() for x in (rows[:, 0], rows[:, 1], rows[:, 2:]))
        return Topology(whole.size, tails, heads, cells, whole.inputs, whole.outputs)


def _is_a_load(leaf: Leaf) -> bool:
    """A short or an open is only how an element is wired."""
    return isinstance(leaf, Termination) and leaf.z not in (0, np.inf)


def _joined(names: list[str]) -> str:
    return "+".join(names if len(names) <= _MOST_NAMES else [names[0], "…", names[-1]])
