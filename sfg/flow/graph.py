"""A signal-flow graph as arrays: its shape, and the gains on its branches."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from sfg.basics.arrays import Array, Complexes, Indices, Reals
from sfg.basics.kinds import Operand
from sfg.basics.records import record

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# The parts of an `address`, which are the columns of `Gains.addresses`. All are in bytes.
ADDRESS_PARTS = 5
START, TRIAL_STRIDE, POINT_STRIDE, ROW_STRIDE, COLUMN_STRIDE = range(ADDRESS_PARTS)


@record
class Topology:
    """Nodes 0 to ``size`` − 1 and the branches ``tails[e]`` → ``heads[e]``, no two parallel.

    Branch e takes its gain from ``cells[e]`` = (matrix, row, column) of a `Gains`.
    ``inputs`` and ``outputs`` are where the outside can drive the graph and watch it.
    The solver keeps in ``plans`` what it has worked out for this shape. A graph that `only`
    made is ``part_of`` another, and borrows its plans.

    Where nodes come in pairs, as the two waves on a wire do, ``partners`` has the other node of
    each. That only helps to choose an order.
    """

    size: int
    tails: Indices
    heads: Indices
    cells: Indices
    inputs: tuple[int, ...]
    outputs: tuple[int, ...]
    partners: Sequence[int] = field(default=(), repr=False, kw_only=True)
    plans: dict[Hashable, object] = field(default_factory=dict, repr=False)
    part_of: tuple[Topology, Array] | None = field(default=None, repr=False)

    @cached_property
    def reversed(self) -> Topology:
        """Every branch turned round: its gain from y to x is this graph's from x to y."""
        if self.part_of:
            whole, kept = self.part_of
            return whole.reversed.only(kept)
        branches = self.heads, self.tails, self.cells
        return Topology(self.size, *branches, self.outputs, self.inputs, partners=self.partners)

    def only(self, kept: Array) -> Topology:
        """The graph with the branches that are flagged. No two branches may share a cell."""
        if kept.all():
            return self
        branches = self.tails[kept], self.heads[kept], self.cells[kept]
        return Topology(self.size, *branches, self.inputs, self.outputs, part_of=(self, kept))


@record
class Gains:
    """Complex matrices shaped (trials or 1, points or 1, rows, columns), read where they lie.

    A lane is one point of one trial. ``addresses`` has a row from `address` for each matrix.
    """

    matrices: Sequence[Array]
    addresses: Array
    trials: int
    points: int

    @classmethod
    def of(cls, matrices: Sequence[Array], trials: int, points: int) -> Gains:
        addresses = np.array([address(matrix) for matrix in matrices], dtype=np.int64)
        return cls(matrices, addresses.reshape(-1, ADDRESS_PARTS), trials, points)

    @property
    def lanes(self) -> int:
        return self.trials * self.points

    def window(self, start: int, stop: int) -> Gains:
        """The same gains over a run of points."""
        cut = [
            matrix if matrix.shape[1] == 1 else matrix[:, start:stop] for matrix in self.matrices
        ]
        return Gains.of(cut, self.trials, min(stop, self.points) - start)

    def at(self, points: Indices) -> Gains:
        """The same gains at some of the points."""
        distinct = {id(matrix): matrix for matrix in self.matrices}
        picked = {key: x if x.shape[1] == 1 else x[:, points] for key, x in distinct.items()}
        return Gains.of([picked[id(matrix)] for matrix in self.matrices], self.trials, len(points))

    def with_matrices(self, changed: Mapping[int, Array]) -> Gains:
        """The same gains with other matrices in some places."""
        matrices, addresses = list(self.matrices), self.addresses.copy()
        for k, matrix in changed.items():
            matrices[k], addresses[k] = matrix, address(matrix)
        return Gains(matrices, addresses, self.trials, self.points)

    def on_branches(self, topology: Topology, lanes: Indices) -> Complexes:
        """The gain of every branch in the given lanes, shaped (lanes, branches)."""
        trial, point = np.divmod(lanes, self.points)
        repeated = np.zeros_like(point)
        # For each lane, lay the entries of all the matrices end to end.
        pieces = [np.empty((len(lanes), 0), dtype=complex)]
        starts, widths = [0], []
        for matrix in self.matrices:
            rows, columns = matrix.shape[2:]
            trials, points = matrix.shape[:2]
            in_lanes = matrix[trial if trials > 1 else 0, point if points > 1 else repeated]
            pieces.append(in_lanes.reshape(len(lanes), rows * columns))
            starts.append(starts[-1] + rows * columns)
            widths.append(columns)
        which, row, column = topology.cells.T
        start, width = np.array(starts)[which], np.array(widths, dtype=int)[which]
        return np.hstack(pieces)[:, start + row * width + column]


def address(matrix: Array) -> tuple[int, int, int, int, int]:
    """Where a matrix lies in memory, and its four strides; 0 along an axis that repeats."""
    trials, points = matrix.shape[:2]
    by_trial, by_point, by_row, by_column = matrix.strides
    if trials <= 1:
        by_trial = 0
    if points <= 1:
        by_point = 0
    return matrix.ctypes.data, by_trial, by_point, by_row, by_column


def from_branches(
    size: int,
    branches: Sequence[tuple[int, int, Operand]],
    inputs: tuple[int, ...],
    outputs: tuple[int, ...],
) -> tuple[Topology, Gains]:
    """A graph from (tail, head, gain) triples; a gain is a number or one value for each point."""
    tails = np.array([tail for tail, _, _ in branches], dtype=np.intp)
    heads = np.array([head for _, head, _ in branches], dtype=np.intp)
    # Each branch has a 1 × 1 matrix of its own.
    matrices = [np.asarray(gain, dtype=complex).reshape(1, -1, 1, 1) for _, _, gain in branches]
    cells = np.zeros((len(branches), 3), dtype=np.intp)
    cells[:, 0] = range(len(branches))
    points = max((matrix.shape[1] for matrix in matrices), default=1)
    return Topology(size, tails, heads, cells, inputs, outputs), Gains.of(matrices, 1, points)


def sparse(size: int, rows: Indices, columns: Indices, values: Reals) -> csr_array:
    """A square matrix as scipy's graph searches take it."""
    from scipy.sparse import csr_array

    places = (rows.astype(np.int32), columns.astype(np.int32))
    return csr_array((values, places), shape=(size, size))


class UnboundedError(Exception):
    """In ``lane``, a mode through ``nodes`` has no steady state; with no nodes, an overflow."""

    def __init__(self, lane: int, nodes: list[int]) -> None:
        super().__init__(lane, nodes)
        self.lane, self.nodes = lane, nodes
