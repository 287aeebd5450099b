"""The method "mason": the gain formula as written, on the solver's arrays."""

from __future__ import annotations

import itertools
from collections.abc import Hashable, Sequence

import numpy as np

from sfg.basics.arrays import Array, Complexes
from sfg.flow.graph import Gains, Topology
from sfg.flow.rule.formula import (
    Branch,
    Determinants,
    Route,
    find_routes,
    near_singular,
    numeric_gain,
)


def solve_by_formula(
    topology: Topology, gains: Gains, sources: Sequence[int], sinks: Sequence[int], out: Complexes
) -> Array:
    """Fill ``out`` (trials, points, sinks, sources), and return the lanes that need pivoting."""
    branches = [
        Branch(tail, head, gains.matrices[matrix][:, :, row, column])
        for tail, head, (matrix, row, column) in zip(
            topology.tails.tolist(), topology.heads.tolist(), topology.cells.tolist(), strict=True
        )
    ]
    with np.errstate(all="ignore"):
        paths, loops = find_routes(branches, sources, sinks)
        determinants = Determinants(loops)
        by_ends: dict[tuple[Hashable, Hashable], list[Route]] = {}
        for path in paths:
            by_ends.setdefault((path.nodes[-1], path.nodes[0]), []).append(path)
        for (row, sink), (column, source) in itertools.product(
            enumerate(sinks), enumerate(sources)
        ):
            out[:, :, row, column] = numeric_gain(by_ends.get((sink, source), []), determinants)
        return np.flatnonzero(near_singular(determinants) | ~np.isfinite(out).all(axis=(2, 3)))
