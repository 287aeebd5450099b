"""The signal-flow graph of a flattened circuit.

Node p is the wave b leaving port p. Where two ports share a reference, the wave entering one is
the wave leaving the other, and needs no node of its own. Any other meeting of ports is a junction
with an S-matrix of its own.
"""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sfg.basics.arrays import Array, Indices
from sfg.circuit.layout import Layout
from sfg.circuit.sampling import Reference, Sample, are_steady
from sfg.flow.graph import Topology


@dataclass(frozen=True, eq=False)
class Branches:
    """``topology`` takes its gains from the leaves' matrices and then from ``junctions``.

    ``feeds[p]`` is the node of the wave entering port p. ``meeting[j]`` lists the ports of
    junction j, with external port k as −1 − k.
    """

    topology: Topology
    feeds: list[int]
    junctions: list[Sample]
    meeting: list[tuple[int, ...]]
    zeros: list[int]
    references: list[Reference]
    external: list[Reference]
    steady: bool  # no reference depends on frequency or trial


def build_branches(layout: Layout, samples: Sequence[Sample], known: Topology | None) -> Branches:
    """``known`` is kept, with its plans, if the graph turns out to have the same shape."""
    references = [z for sample in samples for z in sample.z0]
    external = [port.reference(references) for port in layout.ports]
    count = len(references)
    inputs = tuple(range(count, count + len(external)))
    size = count + len(external)
    feeds, outputs = [0] * count, [0] * len(external)
    junctions: list[Sample] = []
    meeting: list[tuple[int, ...]] = []
    junction_tails: list[int] = []
    junction_heads: list[int] = []

    # To a junction, an external port is one more block, whose outgoing wave is the input.
    seen = references + [z.conjugate() for z in reversed(external)]
    for ports in [*layout.joins, *((*port.members, -1 - k) for k, port in enumerate(layout.ports))]:
        leaving = [port if port >= 0 else inputs[-1 - port] for port in ports]
        if len(ports) == 2 and _equal(seen[ports[0]], seen[ports[1]].conjugate()):
            entering = leaving[::-1]
        else:
            entering = list(range(size, size + len(ports)))
            size += len(ports)
            junctions.append(_junction(tuple(seen[port] for port in ports)))
            meeting.append(ports)
            junction_tails += leaving
            junction_heads += entering
        for port, node in zip(ports, entering, strict=True):
            if port >= 0:
                feeds[port] = node
            else:
                outputs[-1 - port] = node

    matrices = [*samples, *junctions]
    entries = [_entries(len(matrix.z0), matrix.zeros) for matrix in matrices]
    cells = np.concatenate(entries)
    cells[:, 0] = np.arange(len(entries)).repeat([len(some) for some in entries])
    starts = np.cumsum([0] + [len(matrix.z0) for matrix in matrices])[cells[:, 0]]
    tails = np.array(feeds + junction_tails)[starts + cells[:, 2]]
    heads = np.array([*range(count), *junction_heads])[starts + cells[:, 1]]
    topology = Topology(size, tails, heads, cells, inputs, tuple(outputs))
    if known is not None and _same_shape(known, topology):
        topology = known
    steady = are_steady(seen)
    zeros = [sample.zeros for sample in samples]
    return Branches(topology, feeds, junctions, meeting, zeros, references, external, steady)


def _equal(one: Reference, other: Reference) -> bool:
    same = one == other
    return same if isinstance(same, bool) else bool(same.all())


def _same_shape(one: Topology, other: Topology) -> bool:
    return (one.size, one.outputs) == (other.size, other.outputs) and all(
        np.array_equal(getattr(one, name), getattr(other, name))
        for name in ("tails", "heads", "cells")
    )


@functools.lru_cache(maxsize=64)
def _entries(ports: int, zeros: int) -> Indices:
    """A row (0, row, column) for each entry that is not always zero."""
    packed = np.frombuffer(zeros.to_bytes(ports * ports // 8 + 1, "little"), dtype=np.uint8)
    flags = np.unpackbits(packed, count=ports * ports, bitorder="little")
    return np.argwhere(flags.reshape(1, ports, ports) == 0)


def _junction(references: tuple[Reference, ...]) -> Sample:
    if not are_steady(references):
        return Sample.of(_parallel(np.stack(np.broadcast_arrays(*references), axis=-1)), references)
    return _steady_junction(tuple(map(complex, references)))


@functools.lru_cache(maxsize=256)
def _steady_junction(references: tuple[complex, ...]) -> Sample:
    return Sample.of(_parallel(np.array(references).reshape(1, 1, -1)), references)


def _parallel(z0: Array) -> Array:
    """From the power waves leaving ports in parallel to those entering them.

    The ports share one voltage and their currents add to zero.
    """
    admittance = 1 / z0.astype(complex).conj()
    weight = np.sqrt(z0.real) * admittance
    s = 2 * weight[..., :, None] * weight[..., None, :] / admittance.sum(axis=-1)[..., None, None]
    ports = np.arange(z0.shape[-1])
    s[..., ports, ports] += 1 - 2 * z0.real * admittance
    return np.asarray(s)
