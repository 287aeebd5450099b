"""Other versions of one block, put in its place in a circuit that is already evaluated.

That is right only while the circuit keeps its wiring and its references. Where it would not,
`CircuitChanges` is raised, and the caller builds and solves a circuit for each version.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sfg.analysis.design.variation import Adjustable
from sfg.basics.arrays import Complexes
from sfg.basics.errors import SfgError
from sfg.circuit import Circuit
from sfg.circuit.block import Block
from sfg.circuit.composite import inner_circuit
from sfg.circuit.layout import Layout, Leaf
from sfg.circuit.netlist import Port
from sfg.circuit.paths import part_at
from sfg.circuit.sampling import Reference, port_references, reference_array, sample
from sfg.circuit.sweep import Sweep
from sfg.circuit.termination import Termination
from sfg.network import Network


class CircuitChanges(Exception):
    """A version moves a reference or changes the wiring, and not only the gains of branches."""


@dataclass(frozen=True)
class Place:
    """That of the block at ``path`` in a ``circuit``, whose evaluation is ``sweep``.

    Leaves and their matrices are keyed by the leaf's index in that sweep.
    """

    circuit: Circuit
    sweep: Sweep
    path: str

    def leaves_of(self, version: Adjustable) -> dict[int, Leaf]:
        """The version itself, or the leaves that it is made of."""
        index = self.sweep.layout.index
        leaves: dict[int, Leaf]
        leaves = {index[self.path]: version} if self.path in index else self._opened_out(version)
        if not all(self._keeps_references(k, leaf) for k, leaf in leaves.items()):
            raise CircuitChanges
        return leaves

    def matrices_of(self, leaves: dict[int, Leaf]) -> dict[int, Complexes]:
        """Each shaped (trials or 1, points or 1, ports, ports)."""
        return {k: self._matrix(k, leaf) for k, leaf in leaves.items()}

    def alternatives(self, networks: Sequence[Network]) -> Complexes:
        """The matrices of networks that stand in for a leaf, against that leaf's references."""
        leaf = self.sweep.layout.index[self.path]
        own = reference_array(self.sweep.samples[leaf].z0, len(self.sweep.f))
        matrices = []
        for network in networks:
            moved_ports = (np.flatnonzero((network.z0 != own).any(axis=0)) + 1).tolist()
            if any(map(self._lends_reference, moved_ports)):
                raise CircuitChanges
            try:
                matrices.append(network.renormalize(own, "power").s if moved_ports else network.s)
            except SfgError:  # it oscillates into those references, but perhaps not in the circuit
                raise CircuitChanges from None
        return np.stack(matrices)

    def _matrix(self, k: int, leaf: Leaf) -> Complexes:
        sweep = self.sweep
        if isinstance(leaf, Termination):
            z0 = sweep.layout.faces[k].reference(sweep.branches.references)
            return np.atleast_2d(leaf.reflection(z0)).astype(complex)[:, :, None, None]
        return sample(leaf, sweep.f, sweep.layout.names[k]).s

    def _keeps_references(self, k: int, leaf: Leaf) -> bool:
        if isinstance(leaf, Termination):
            return True  # it takes the reference of the port that it ends
        new: Sequence[Reference]
        if isinstance(leaf, Block):
            new = port_references(leaf)
        else:
            new = sample(leaf, self.sweep.f, self.sweep.layout.names[k]).z0
        old = self.sweep.samples[k].z0
        return len(new) == len(old) and all(map(_same_reference, new, old))

    @cached_property
    def _own_layout(self) -> Layout:
        return _layout_of(self.path, part_at(self.circuit, self.path))

    def _opened_out(self, version: Adjustable) -> dict[int, Leaf]:
        old, new = self._own_layout, _layout_of(self.path, version)
        if _wiring(old) != _wiring(new):
            raise CircuitChanges
        for k, face in old.faces.items():
            if not _same_reference(face.z0, new.faces[k].z0):
                raise CircuitChanges
        for number, (before, after) in enumerate(zip(old.ports, new.ports, strict=True), start=1):
            if not _same_reference(before.z0, after.z0) and self._lends_reference(number):
                raise CircuitChanges
        index = self.sweep.layout.index
        return {index[name]: leaf for name, leaf in zip(new.names, new.leaves, strict=True)}

    def _lends_reference(self, number: int) -> bool:
        """Whether an external port, or a load with no impedance, takes this port's reference."""
        path = self.path
        while path:  # follow the port outward, one circuit at a time
            path, _, name = path.rpartition("/")
            around = inner_circuit(part_at(self.circuit, path)) if path else self.circuit
            assert around is not None
            port, netlist = Port(name, number), around.netlist
            if port in netlist.terminations:
                return netlist.terminations[port].z is None
            borrowers = {
                external.members[0]: outer_number
                for outer_number, external in enumerate(netlist.ports, start=1)
                if external.z0 is None
            }
            if port not in borrowers:
                return False
            number = borrowers[port]
        return True


def _layout_of(path: str, part: Circuit | Leaf) -> Layout:
    layout = Layout()
    layout.ports = layout.add(path, part)
    return layout


def _wiring(layout: Layout) -> tuple[object, ...]:
    """All of a layout but its leaves and its references."""
    exposed = [port.members for port in layout.ports]
    return layout.names, layout.offsets, layout.joins, exposed


def _same_reference(one: Reference | None, other: Reference | None) -> bool:
    if isinstance(one, np.ndarray) or isinstance(other, np.ndarray):
        return np.array_equal(np.asarray(one), np.asarray(other))
    return one == other
