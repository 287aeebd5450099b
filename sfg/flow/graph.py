"""A signal-flow graph as arrays: its shape, and the gains on its branches."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sfg.basics.arrays import Array, Complexes, Indices


@dataclass(frozen=True, eq=False)
class Topology:
    """Nodes 0 to ``size`` − 1 and the branches ``tails[e]`` → ``heads[e]``, no two parallel.

    Branch e takes its gain from ``cells[e]`` = (matrix, row, column) of a `Gains`.
    ``inputs`` and ``outputs`` are where the outside can drive the graph and watch it.
    """

    size: int
    tails: Indices
    heads: Indices
    cells: Indices
    inputs: tuple[int, ...]
    outputs: tuple[int, ...]
    plans: dict[Any, Any] = field(default_factory=dict, repr=False)

    def reversed(self) -> Topology:
        """Every branch turned round: its gain from y to x is this graph's from x to y."""
        if "reversed" not in self.plans:
            self.plans["reversed"] = Topology(
                self.size, self.heads, self.tails, self.cells, self.outputs, self.inputs
            )
        turned: Topology = self.plans["reversed"]
        return turned


@dataclass(frozen=True, eq=False)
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
        rows = np.array([address(matrix) for matrix in matrices], dtype=np.int64)
        return cls(matrices, rows.reshape(-1, 5), trials, points)

    @property
    def lanes(self) -> int:
        return self.trials * self.points

    def window(self, start: int, stop: int) -> Gains:
        """The same gains over a run of points."""
        cut = [m if m.shape[1] == 1 else m[:, start:stop] for m in self.matrices]
        return Gains.of(cut, self.trials, min(stop, self.points) - start)

    def on_branches(self, topology: Topology, lanes: Indices) -> Complexes:
        """The gain of every branch in the given lanes, shaped (lanes, branches)."""
        trial, point = np.divmod(lanes, self.points)
        picked = [
            np.broadcast_to(m, (self.trials, self.points, *m.shape[2:]))[trial, point]
            for m in self.matrices
        ]
        starts = np.cumsum([0] + [m[0].size for m in picked])
        widths = np.array([m.shape[2] for m in picked], dtype=int)
        flat = [np.empty((len(lanes), 0), complex), *(m.reshape(len(lanes), -1) for m in picked)]
        matrix, row, column = topology.cells.T
        return np.hstack(flat)[:, starts[matrix] + row * widths[matrix] + column]


def address(matrix: Array) -> tuple[int, int, int, int, int]:
    """Where a matrix lies in memory, and its four strides; 0 along an axis that repeats."""
    trials, points = matrix.shape[:2]
    by_trial, by_point, by_row, by_column = matrix.strides
    return matrix.ctypes.data, by_trial * (trials > 1), by_point * (points > 1), by_row, by_column


def from_branches(
    size: int,
    branches: Sequence[tuple[int, int, Any]],
    inputs: tuple[int, ...],
    outputs: tuple[int, ...],
) -> tuple[Topology, Gains]:
    """A graph from (tail, head, gain) triples; a gain is a number or one value for each point."""
    ends = np.array([branch[:2] for branch in branches], dtype=np.intp).reshape(-1, 2)
    cells = np.zeros((len(branches), 3), dtype=np.intp)
    cells[:, 0] = range(len(branches))
    matrices = [np.asarray(branch[2], dtype=complex).reshape(1, -1, 1, 1) for branch in branches]
    points = max((matrix.shape[1] for matrix in matrices), default=1)
    topology = Topology(size, ends[:, 0], ends[:, 1], cells, inputs, outputs)
    return topology, Gains.of(matrices, 1, points)


class UnboundedError(Exception):
    """In ``lane``, a mode through ``nodes`` has no steady state; with no nodes, an overflow."""

    def __init__(self, lane: int, nodes: list[int]) -> None:
        super().__init__(lane, nodes)
        self.lane, self.nodes = lane, nodes
