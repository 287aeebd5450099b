"""One block in many versions at once, as leaves that take the place of a sweep's own.

That is right only while the circuit keeps its wiring and its references. Where it would not, these
functions return None, and the caller builds and solves a circuit for each version.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sfg.basics.arrays import Array, Complexes
from sfg.basics.errors import SfgError
from sfg.basics.quantities import Batch
from sfg.circuit import Circuit
from sfg.circuit.arguments import rebuilt
from sfg.circuit.block import Block
from sfg.circuit.composite import inner_circuit
from sfg.circuit.field_rules import rules
from sfg.circuit.layout import Layout, Leaf
from sfg.circuit.netlist import Port
from sfg.circuit.sampling import port_references, reference_array, sample
from sfg.circuit.sweep import Sweep
from sfg.circuit.termination import Termination
from sfg.network import Network


@dataclasses.dataclass(frozen=True, eq=False)
class Stacked(Block):
    """A leaf whose matrices, one for each trial, have been worked out already."""

    s: Complexes
    z0: tuple[Any, ...]

    takes_arrays = True

    @property
    def nports(self) -> int:
        return len(self.z0)

    def scattering(self, f: Any) -> Any:
        return self.s


def varied_leaves(
    circuit: Circuit, sweep: Sweep, path: str, block: Any, values: Mapping[str, Array]
) -> dict[int, Leaf] | None:
    """The leaves of one block when each of some arguments has a value for every trial."""
    if not _takes_columns(block, values):
        return _one_by_one(sweep, path, block, values)
    batch = rebuilt(block, {name: Batch(some) for name, some in values.items()})
    if batch.nports != block.nports:
        return None
    if path not in sweep.layout.index:
        return _opened_out(circuit, sweep.layout, path, block, batch)
    return {sweep.layout.index[path]: batch} if _same_references(batch, block) else None


def alternatives(
    circuit: Circuit, sweep: Sweep, path: str, networks: Sequence[Network]
) -> Complexes | None:
    """The matrices of networks that may stand in for a leaf, against that leaf's references."""
    own = reference_array(sweep.samples[sweep.layout.index[path]].z0, len(sweep.f))
    matrices = []
    for network in networks:
        moved = np.flatnonzero((network.z0 != own).any(axis=0)).tolist()
        if any(_lends_reference(circuit, path, port + 1) for port in moved):
            return None
        try:
            matrices.append(network.renormalize(own, "power").s if moved else network.s)
        except SfgError:  # it oscillates into those references, though perhaps not in the circuit
            return None
    return np.stack(matrices)


def _takes_columns(block: Any, values: Mapping[str, Array]) -> bool:
    """Whether the block can hold all these values at once."""
    if not (isinstance(block, Termination) or block.takes_arrays):
        return False
    checked = rules(type(block))
    return all(name in checked and some.dtype != object for name, some in values.items())


def _one_by_one(
    sweep: Sweep, path: str, block: Any, values: Mapping[str, Array]
) -> dict[int, Leaf] | None:
    if path not in sweep.layout.index or isinstance(block, Termination):
        return None
    k = sweep.layout.index[path]
    own = sweep.samples[k].z0
    matrices = []
    for row in zip(*(some.tolist() for some in values.values()), strict=True):
        version = rebuilt(block, dict(zip(values, row, strict=True)))
        if version.nports != block.nports or inner_circuit(version) is not None:
            return None
        found = sample(version, sweep.f, path)
        if not all(map(_same_reference, found.z0, own)):
            return None
        matrices.append(found.s)
    return {k: Stacked(np.concatenate(np.broadcast_arrays(*matrices)), own)}


def _opened_out(
    circuit: Circuit, layout: Layout, path: str, block: Any, batch: Any
) -> dict[int, Leaf] | None:
    """The leaves of a block that is made of others."""
    before, after = Layout(), Layout()
    terminals = zip(before.add(path, block), after.add(path, batch), strict=True)
    if (before.names, before.offsets, before.joins) != (after.names, after.offsets, after.joins):
        return None
    if not all(map(_same_references, before.leaves, after.leaves)):
        return None
    for port, (old, new) in enumerate(terminals, start=1):
        moved = not _same_reference(old.z0, new.z0)
        if moved and _lends_reference(circuit, path, port):
            return None
    return {layout.index[name]: leaf for name, leaf in zip(after.names, after.leaves, strict=True)}


def _same_references(one: Any, other: Any) -> bool:
    if isinstance(one, Termination):
        return True  # it takes the reference of the port that it ends
    if isinstance(one, Network):
        return one is other
    return all(map(_same_reference, port_references(one), port_references(other)))


def _same_reference(one: Any, other: Any) -> bool:
    return one is other or np.array_equal(one, other)


def _lends_reference(circuit: Circuit, path: str, port: int) -> bool:
    """Whether an external port, or a load with no impedance of its own, takes this reference."""
    names = path.split("/")
    netlists = [circuit.netlist]
    for name in names[:-1]:
        inner = inner_circuit(netlists[-1].blocks[name])
        assert inner is not None
        netlists.append(inner.netlist)
    for name, netlist in zip(reversed(names), reversed(netlists), strict=True):
        own = Port(name, port)
        if own in netlist.terminations:
            return netlist.terminations[own].z is None
        lenders = [members[0] if z0 is None else None for members, z0 in netlist.ports]
        if own not in lenders:
            return False
        port = lenders.index(own) + 1
    return True
