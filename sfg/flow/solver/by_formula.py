"""The method "mason": the gain formula as written, on the solver's arrays."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence

import numpy as np

from sfg.basics.arrays import Complexes, Indices
from sfg.flow.graph import Gains, Topology
from sfg.flow.rule.formula import Determinants, near_singular, numeric_gain
from sfg.flow.rule.routes import Branch, Route, find_routes


def solve_by_formula(
    topology: Topology, gains: Gains, sources: Sequence[int], sinks: Sequence[int], out: Complexes
) -> Indices:
    """Fill ``out`` (trials, points, sinks, sources), and return the lanes that need pivoting."""
    with np.errstate(all="ignore"):
        paths, loops = find_routes(_branches(topology, gains), sources, sinks)
        determinants = Determinants(loops)
        between: dict[tuple[Hashable, Hashable], list[Route]] = defaultdict(list)
        for path in paths:
            between[path.nodes[0], path.nodes[-1]].append(path)
        for row, sink in enumerate(sinks):
            for column, source in enumerate(sources):
                out[:, :, row, column] = numeric_gain(between[source, sink], determinants)
        is_finite = np.isfinite(out).all(axis=(2, 3))
        return np.flatnonzero(near_singular(determinants) | ~is_finite)


def _branches(topology: Topology, gains: Gains) -> list[Branch]:
    """Each branch, with its gains shaped (trials, points)."""
    tails, heads, cells = topology.tails.tolist(), topology.heads.tolist(), topology.cells.tolist()
    return [
        Branch(tail, head, gains.matrices[matrix][:, :, row, column])
        for tail, head, (matrix, row, column) in zip(tails, heads, cells, strict=True)
    ]
