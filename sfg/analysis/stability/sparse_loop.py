"""What `close_loop` gives, by the engine. In a chain, each block sees only its neighbours.

The loop is a graph with four kinds of node. ``around`` leads from the waves that leave the active
blocks to those that enter them, and from there the blocks lead back, directly or through their
sources. A probe beside each source is wired as that source is, so the gains from the probes to the
sources are (I − L)⁻¹·L for the return ratio L.
"""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sfg.analysis.stability import unpivoted
from sfg.analysis.stability.balance import NO_PATH, balanced_loops
from sfg.analysis.stability.closed_loop import ClosedLoop, close_loop, loop_gains
from sfg.analysis.stability.eigenvalues import without_noise
from sfg.analysis.stability.sampler import SLIGHT_LOSS
from sfg.analysis.stability.sources import Sources, side_by_side
from sfg.basics.arrays import Complexes
from sfg.flow.graph import Gains, Topology

# With fewer entries than this in all the round trips, dense algebra is as quick.
_FEWEST_ENTRIES = 2000


class _Graph(NamedTuple):
    topology: Topology
    probes: range
    sources: range


def close_sparse_loop(each: Sequence[Sources], around: Complexes) -> ClosedLoop:
    """Dense algebra takes the points that need pivoting, and small or dense loops."""
    shapes = tuple(block.emit.shape[1:] for block in each)
    ports, count = np.sum(shapes, axis=0)
    if not count or len(around) * (ports + count) ** 2 < _FEWEST_ENTRIES:
        return close_loop(side_by_side(each), around)
    is_branch = (abs(around) > NO_PATH).any(axis=0)
    topology, probes, sources = _graph(shapes, is_branch.tobytes())
    if unpivoted.has_dense_core(topology, probes, sources):
        return close_loop(side_by_side(each), around)

    gains = _gains(each, around)
    closed, unsafe_gains = unpivoted.solve(topology, gains, probes, sources)
    log_closed, unsafe_closed = unpivoted.log_determinant(topology, gains)
    log_idle, unsafe_idle = unpivoted.log_determinant(topology, _gains(_idle(each), around))
    is_unsafe = ~np.isfinite(log_closed + log_idle)
    is_unsafe[np.concatenate([unsafe_gains, unsafe_closed, unsafe_idle])] = True
    closed[is_unsafe] = 0  # keeps NaN out of LAPACK
    # The leak back through a whole chain is far below any other path, and yet it is no rounding.
    closed_gains = without_noise(balanced_loops(closed, no_path=0))

    loop = ClosedLoop(loop_gains(closed_gains), log_closed, log_idle)
    if is_unsafe.any():
        few = [Sources._make(part[is_unsafe] for part in block) for block in each]
        dense = close_loop(side_by_side(few), around[is_unsafe])
        for column, again in zip(loop, dense, strict=True):
            column[is_unsafe] = again
    return loop


def _idle(each: Sequence[Sources]) -> list[Sources]:
    """The blocks with their sources off, and with a slight loss."""
    return [
        block._replace(
            rest=(1 - SLIGHT_LOSS) * block.rest,
            sense=np.zeros_like(block.sense[:1]),
            own=np.zeros_like(block.own[:1]),
        )
        for block in each
    ]


def _gains(each: Sequence[Sources], around: Complexes) -> Gains:
    """The matrices, in the order that `_graph` numbers them."""
    matrices = [around]
    for block in each:
        matrices += [block.rest, block.emit, block.sense, block.own]
    return Gains.of([np.asarray(matrix, complex)[None] for matrix in matrices], 1, len(around))


@functools.lru_cache(maxsize=8)
def _graph(shapes: tuple[tuple[int, int], ...], around_flags: bytes) -> _Graph:
    """For blocks of these (ports, sources), and the entries of ``around`` that are branches."""
    ports, count = np.sum(shapes, axis=0).tolist()
    leaving, entering = range(ports), range(ports, 2 * ports)
    sources = range(entering.stop, entering.stop + count)
    probes = range(sources.stop, sources.stop + count)

    is_branch = np.frombuffer(around_flags, dtype=bool).reshape(ports, ports)
    branches = [(leaving[j], entering[i], 0, i, j) for i, j in np.argwhere(is_branch).tolist()]

    def join(tails: range, heads: range, matrix: int) -> None:
        for i, j in np.ndindex(len(heads), len(tails)):
            branches.append((tails[j], heads[i], matrix, i, j))

    its_ports = its_sources = slice(0)
    for k, (port_count, source_count) in enumerate(shapes):
        its_ports = slice(its_ports.stop, its_ports.stop + port_count)
        its_sources = slice(its_sources.stop, its_sources.stop + source_count)
        rest, emit, sense, own = range(1 + 4 * k, 5 + 4 * k)
        join(entering[its_ports], leaving[its_ports], rest)
        join(entering[its_ports], sources[its_sources], sense)
        for drivers in sources[its_sources], probes[its_sources]:
            join(drivers, leaving[its_ports], emit)
            join(drivers, sources[its_sources], own)

    table = np.array(branches, dtype=np.intp)
    tails, heads, cells = table[:, 0], table[:, 1], table[:, 2:]
    topology = Topology(probes.stop, tails, heads, cells, tuple(probes), tuple(sources))
    return _Graph(topology, probes, sources)
