"""Weighted means against a plain linear solve, and against exact fractions."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sfg.flow.ordering import order_mesh
from sfg.flow.solver.backend import force_backend
from sfg.flow.solver.mesh import GROUND, RIGID, Mesh, Weights
from sfg.flow.solver.mesh_pivoted import pivoted_values
from tests.helpers import close


def constant(values):
    return Weights(
        np.array(values, dtype=complex), [np.ones(1, complex)], np.zeros(len(values), int)
    )


def by_linear_solve(mesh, values):
    matrix = np.zeros((mesh.size + 1, mesh.size + 1), dtype=complex)
    for (one, other), y in zip(mesh.ends, values, strict=True):
        np.add.at(matrix, ([one, other, one, other], [one, other, other, one]), [y, y, -y, -y])
    np.add.at(matrix, (mesh.terminals, mesh.terminals), 1)
    return np.linalg.pinv(matrix[:-1, :-1])[np.ix_(mesh.terminals, mesh.terminals)]


@given(st.integers(0, 10**6), st.sampled_from(["numpy", "kernel"]))
def test_any_mesh(seed, backend):
    """It has parallel links, links from a node to itself, and nodes with no link at all."""
    rng = np.random.default_rng(seed)
    size, count, points = rng.integers(1, 14), rng.integers(1, 40), rng.choice([1, 5, 35])
    terminals = rng.integers(0, size, rng.integers(1, 5))
    mesh = Mesh(size, rng.integers(GROUND, size, (count, 2)), terminals)
    shapes = [rng.random(n) + 1j * rng.normal(size=n) for n in (1, points, points)]
    weights = Weights(rng.random(count) + 0j, shapes, rng.integers(0, 3, count))
    force_backend(backend)
    try:
        found, untrusted = mesh.gains(weights, points)
    finally:
        force_backend(None)
    values = weights.scales[:, None] * np.array(np.broadcast_arrays(*shapes))[weights.shape_of]
    close(found, [by_linear_solve(mesh, at_point) for at_point in values.T])
    assert not len(untrusted)


def test_weights_thirty_decades_apart_lose_no_digits(backend):
    weights = [1e15, 1e-15, RIGID, 3e12, 7.0]
    chain = Mesh(6, np.array([(k, k + 1) for k in range(5)]), np.array([0, 5]))
    found, _ = chain.gains(constant(weights), 1)
    exact = 1 / (2 + sum(1 / Fraction(y) for y in weights))
    assert found[0, 1, 0] == pytest.approx(float(exact), rel=1e-14, abs=0)


@pytest.mark.parametrize(("left_over", "is_flagged"), [(1e-3, False), (1e-5, True), (0, True)])
def test_weights_that_cancel_are_flagged(backend, left_over, is_flagged):
    ends = [(0, 1), (0, 2), (0, GROUND), (1, 2), (1, GROUND), (2, GROUND)]
    mesh, weights = Mesh(3, np.array(ends), np.array([1, 2])), [1j, 2j, left_over - 3j, 0.5, 0.2, 1]
    _, untrusted = mesh.gains(constant(weights), 1)
    assert bool(len(untrusted)) == is_flagged
    close(pivoted_values(mesh, constant(weights), 0)[1:3], by_linear_solve(mesh, weights))


@pytest.mark.parametrize("left_over", [1e-5, 1e-15, 0])
def test_two_links_in_series_may_cancel(backend, left_over):
    weights = [1j, -1j + left_over]
    mesh = Mesh(3, np.array([(0, 1), (0, 2)]), np.array([1, 2]))
    found, untrusted = mesh.gains(constant(weights), 1)
    close(found[0], by_linear_solve(mesh, weights), 1e-14)
    assert not len(untrusted)


def test_a_grid_takes_fewer_products_than_its_rows_in_turn_by_far():
    side = 40
    nodes = np.arange(side**2).reshape(side, side)
    ends = [np.stack([x[:-1].ravel(), x[1:].ravel()], axis=1) for x in (nodes, nodes.T)]
    order, neighbours = order_mesh(side**2, np.vstack(ends).tolist(), 0)
    assert sorted(order) == list(range(side**2))
    # Row by row, every node would have a whole side of neighbours.
    assert sum(len(around) ** 2 for around in neighbours) < side**4 / 5
