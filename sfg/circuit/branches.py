"""The signal-flow graph of a flattened circuit.

Node p is the wave b leaving port p. Where two ports share a reference, the wave entering one is
the wave leaving the other, and needs no node of its own. Any other meeting of ports is a junction
with an S-matrix of its own.
"""

from __future__ import annotations

import functools
from collections.abc import Sequence

import numpy as np

from sfg.basics.arrays import Array, Indices
from sfg.basics.records import record
from sfg.circuit.layout import Layout
from sfg.circuit.sampling import Reference, Sample, are_steady
from sfg.flow.graph import Topology


@record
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

    # To a junction, an external port is one more block, whose outgoing wave is the input. These
    # three lists have the external ports at the end, backwards, so that port k is at −1 − k.
    seen = references + [z.conjugate() for z in reversed(external)]
    leaving = [*range(count), *reversed(inputs)]
    entering = [0] * len(leaving)

    junctions: list[Sample] = []
    meeting: list[tuple[int, ...]] = []
    for ports in meetings(layout):
        if len(ports) == 2 and _equal(seen[ports[0]], seen[ports[1]].conjugate()):
            one, other = ports
            entering[one], entering[other] = leaving[other], leaving[one]
            continue
        for port in ports:
            entering[port] = size
            size += 1
        junctions.append(_junction(tuple(seen[port] for port in ports)))
        meeting.append(ports)

    feeds, outputs = entering[:count], tuple(reversed(entering[count:]))
    # A block takes the waves that enter its ports to those that leave; a junction does the reverse.
    junction_ports = [port for ports in meeting for port in ports]
    column_nodes = feeds + [leaving[port] for port in junction_ports]
    row_nodes = leaving[:count] + [entering[port] for port in junction_ports]
    tails, heads, cells = _branches_of([*samples, *junctions], column_nodes, row_nodes)
    partners = [0] * size
    for one, other in zip(leaving, entering, strict=True):
        partners[one], partners[other] = other, one
    topology = Topology(size, tails, heads, cells, inputs, outputs, partners=partners)
    if known is not None and _same_shape(known, topology):
        topology = known
    zeros = [sample.zeros for sample in samples]
    steady = are_steady(seen)
    return Branches(topology, feeds, junctions, meeting, zeros, references, external, steady)


def meetings(layout: Layout) -> list[tuple[int, ...]]:
    """Each set of ports that are wired together, with external port k as −1 − k."""
    exposed = [(*port.members, -1 - k) for k, port in enumerate(layout.ports)]
    return layout.joins + exposed


def _branches_of(
    matrices: list[Sample], column_nodes: list[int], row_nodes: list[int]
) -> tuple[Indices, Indices, Indices]:
    """A branch for each entry that is not always zero: its tail, head and (matrix, row, column).

    The nodes are listed for every matrix's columns and rows, one matrix after another.
    """
    sizes = [len(matrix.z0) for matrix in matrices]
    entries = [_entries(size, matrix.zeros) for size, matrix in zip(sizes, matrices, strict=True)]
    cells = np.concatenate(entries)
    cells[:, 0] = np.arange(len(entries)).repeat([len(some) for some in entries])
    matrix, row, column = cells.T
    first_port = np.array([0, *sizes]).cumsum()[matrix]
    tails = np.array(column_nodes)[first_port + column]
    heads = np.array(row_nodes)[first_port + row]
    return tails, heads, cells


def _equal(one: Reference, other: Reference) -> bool:
    same = one == other
    return same if isinstance(same, bool) else bool(same.all())


def _same_shape(one: Topology, other: Topology) -> bool:
    return (
        one.size == other.size
        and one.inputs == other.inputs
        and one.outputs == other.outputs
        and np.array_equal(one.tails, other.tails)
        and np.array_equal(one.heads, other.heads)
        and np.array_equal(one.cells, other.cells)
    )


@functools.lru_cache(maxsize=64)
def _entries(ports: int, zeros: int) -> Indices:
    """A row (0, row, column) for each entry that is not always zero."""
    packed = np.frombuffer(zeros.to_bytes(ports * ports // 8 + 1, "little"), dtype=np.uint8)
    flags = np.unpackbits(packed, count=ports * ports, bitorder="little")
    return np.argwhere(flags.reshape(1, ports, ports) == 0)


def _junction(references: tuple[Reference, ...]) -> Sample:
    if not are_steady(references):
        z0 = np.stack(np.broadcast_arrays(*references), axis=-1)
        return Sample.of(_parallel(z0), references)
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
    total = admittance.sum(axis=-1)
    s = 2 * weight[..., :, None] * weight[..., None, :] / total[..., None, None]
    ports = np.arange(z0.shape[-1])
    s[..., ports, ports] += 1 - 2 * z0.real * admittance
    return np.asarray(s)
