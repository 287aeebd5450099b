"""A mesh by a sparse solve with pivoting, for the points at which its weights cancel."""

from __future__ import annotations

import numpy as np

from sfg.basics.arrays import Complexes, Indices
from sfg.flow.solver.mesh import Mesh, Weights

# The matrix adds up a node's weights, and a larger one would round the others away.
_LARGEST_WEIGHT = 1e8
_MOST_CORRECTIONS = 4
_SETTLED = 1e-10  # a correction against the largest value


def pivoted_values(mesh: Mesh, weights: Weights, point: int) -> Complexes | None:
    """As `Mesh.values`, at one point and for each source alone. None if it cannot be trusted."""
    from scipy.sparse import csc_array
    from scipy.sparse.linalg import splu

    shapes = np.array([shape[min(point, len(shape) - 1)] for shape in weights.shapes])
    one, other = (mesh.ends % (mesh.size + 1)).T  # the ground comes last
    is_used = one != other
    one, other, y = (
        one[is_used],
        other[is_used],
        (weights.scales * shapes[weights.shape_of])[is_used],
    )
    if not abs(y).max(initial=0) < _LARGEST_WEIGHT:
        return None

    terminals, count = mesh.terminals, len(mesh.terminals)
    rows: Indices = np.concatenate([one, other, one, other, terminals])
    columns = np.concatenate([one, other, other, one, terminals])
    entries = np.concatenate([y, y, -y, -y, np.ones(count)])
    matrix = csc_array((entries, (rows, columns)), shape=(mesh.size + 1,) * 2)[:-1, :-1]
    try:
        factors = splu(matrix)
    except RuntimeError:  # exactly singular
        return None

    # What is left over at each node is found link by link, which keeps the small weights' digits.
    values = np.zeros((mesh.size + 1, count), dtype=complex)
    for _ in range(_MOST_CORRECTIONS):
        flows = y[:, None] * (values[one] - values[other])
        left_over = np.zeros_like(values)
        np.add.at(left_over, other, flows)
        np.subtract.at(left_over, one, flows)
        np.add.at(left_over, terminals, np.eye(count) - values[terminals])
        correction = factors.solve(left_over[:-1])
        values[:-1] += correction
        if abs(correction).max() <= _SETTLED * abs(values).max():
            return values
    return None
