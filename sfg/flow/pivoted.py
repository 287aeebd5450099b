"""Solving x = Gx + u with pivoting: the reference method, and the fallback for unsafe lanes."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from sfg.basics.arrays import Array, Complexes, Indices
from sfg.flow.graph import Gains, Topology, UnboundedError

# Mason's formula and the reduction both divide by 1 − a loop gain. Below this the quotient is not
# trusted, and the lane is solved again here.
SMALLEST_DIVISOR = 1e-4

_LARGEST_DENSE_FALLBACK = 300
# Up to this size, a dense determinant takes less time than setting up a sparse one.
_LARGEST_DENSE_DETERMINANT = 100
BATCH_BYTES = 8e6

# A probe that grows this much shows that I − G is singular, or nearly.
_SUSPECT_GROWTH = 1e8
# Loss added to every node of a singular graph. Modes nearer to 1 than this count as trapped.
_SHIFT = 2.0**-40
_SERIES_TERMS = 40
# Rounding couples a trapped mode to the terminals by some 1e-16 times the gain ahead of it.
_COUPLED = 1e-7


def probe(size: int) -> Complexes:
    """A fixed vector that no mode of a real graph is orthogonal to."""
    return np.asarray(np.exp(1j * np.sqrt(np.arange(2.0, size + 2)) * 1e3))


def solve_probed(matrices: Complexes, inputs: Complexes) -> tuple[Complexes, Array]:
    """Solve a stack of systems, and flag those too near singular to be believed."""
    count, size = matrices.shape[:2]
    right = np.empty((count, size, inputs.shape[-1] + 1), dtype=complex)
    right[:, :, :-1], right[:, :, -1] = inputs, probe(size)
    try:
        solved: Array = np.linalg.solve(matrices, right)
    except np.linalg.LinAlgError:
        singular = np.linalg.slogdet(matrices).sign == 0
        solved = np.full_like(right, np.nan)
        solved[~singular] = np.linalg.solve(matrices[~singular], right[~singular])
    return solved[:, :, :-1], ~(abs(solved[:, :, -1]).max(axis=1) < _SUSPECT_GROWTH)


def solve_lanes(
    topology: Topology,
    gains: Gains,
    lanes: Indices,
    sources: tuple[int, ...],
    sinks: tuple[int, ...],
    out: Complexes,
    *,
    dense: bool = False,
) -> None:
    """Write the gains in ``lanes`` to ``out`` (all lanes, sinks, sources)."""
    size, rows = topology.size, list(sinks)
    dense = dense or size <= _LARGEST_DENSE_FALLBACK
    inputs = np.zeros((size, len(sources)), dtype=complex)
    inputs[list(sources), range(len(sources))] = 1
    batch = max(1, int(BATCH_BYTES / (16 * (size * size if dense else len(topology.tails) + 1))))
    for start in range(0, len(lanes), batch):
        some = lanes[start : start + batch]
        values = gains.on_branches(topology, some)
        suspect = np.ones(len(some), dtype=bool)
        if dense:
            solved, suspect = solve_probed(_dense_matrices(topology, values), inputs)
            out[some] = solved[:, rows]
        for k in np.flatnonzero(suspect):
            out[some[k]] = _solve_near_singular(topology, values[k], inputs, int(some[k]))[rows]


def log_determinants(topology: Topology, gains: Gains, lanes: Indices) -> Complexes:
    """The logarithm of det(I − G), which is Mason's Δ, in each of ``lanes``."""
    logs = np.empty(len(lanes), dtype=complex)
    on_branches = gains.on_branches(topology, lanes)
    if topology.size <= _LARGEST_DENSE_DETERMINANT:
        batch = int(BATCH_BYTES / (16 * max(topology.size, 1) ** 2))
        for start in range(0, len(lanes), batch):
            some = slice(start, start + batch)
            sign, log_size = np.linalg.slogdet(_dense_matrices(topology, on_branches[some]))
            logs[some] = log_size + 1j * np.angle(sign)
        return logs
    for k, values in enumerate(on_branches):
        try:
            factors = _factorise(topology, values, 0.0)
        except RuntimeError:  # exactly singular
            logs[k] = -np.inf
            continue
        swaps = _swaps(factors.perm_r) + _swaps(factors.perm_c)
        logs[k] = np.log(factors.U.diagonal()).sum() + 1j * np.pi * swaps
    return logs


def weakest_mode(topology: Topology, values: Complexes) -> list[int]:
    """The nodes that take part in the mode nearest to oscillation, the strongest first."""
    factors = _factorise(topology, values, _SHIFT)
    forward = backward = probe(topology.size)
    for _ in range(8):
        forward, backward = factors.solve(forward), factors.solve(backward, "T")
        forward, backward = forward / abs(forward).max(), backward / abs(backward).max()
    # A node takes part if the mode both reaches it and can be driven from it.
    share = abs(forward * backward)
    return [int(node) for node in (-share).argsort() if share[node] > 0.02 * share.max()]


def _dense_matrices(topology: Topology, values: Complexes) -> Complexes:
    nodes = np.arange(topology.size)
    matrices = np.zeros((len(values), len(nodes), len(nodes)), dtype=complex)
    matrices[:, topology.heads, topology.tails] = -values
    matrices[:, nodes, nodes] += 1
    return matrices


def _factorise(topology: Topology, values: Complexes, shift: float) -> Any:
    from scipy.sparse import csc_array
    from scipy.sparse.linalg import splu

    nodes = np.arange(topology.size)
    entries = np.append(-values, np.full(len(nodes), 1 + shift))
    places = (np.append(topology.heads, nodes), np.append(topology.tails, nodes))
    return splu(csc_array((entries, places), shape=(len(nodes), len(nodes))))


def _swaps(permutation: Indices) -> int:
    order, count = permutation.tolist(), 0
    for k in range(len(order)):
        while (other := order[k]) != k:
            order[k], order[other] = order[other], other
            count += 1
    return count


def _solve_near_singular(
    topology: Topology, values: Complexes, inputs: Complexes, lane: int
) -> Complexes:
    """Solve Mx = u, with M = I − G, as the limit of a vanishing loss δ at every node.

    With R = (M + δ)⁻¹, M⁻¹ = R + δR² + δ²R³ + …. The series converges at once except on modes
    whose loop gain is 1, which δR leaves as they are. So powers of δR pick those modes out. If
    the terminals neither drive nor see them they are dropped; otherwise nothing is finite.
    """
    try:
        factors = _factorise(topology, values, _SHIFT)
    except RuntimeError:
        raise UnboundedError(lane, []) from None

    def trapped_part(vector: Complexes, solve: Callable[[Complexes], Complexes]) -> Complexes:
        for _ in range(_SERIES_TERMS):
            vector = _SHIFT * solve(vector)
            if not abs(vector).max() > 1e-30:
                break
        return vector

    with np.errstate(all="ignore"):
        total = term = factors.solve(inputs)
        if not np.isfinite(total).all():
            raise UnboundedError(lane, [])
        for _ in range(_SERIES_TERMS):
            term = _SHIFT * factors.solve(term)
            total = total + term
            if abs(term).max() <= 1e-17 * abs(total).max():
                break
        else:
            total = total - trapped_part(total, factors.solve)

        watched = list(topology.outputs)
        coupled = abs(term[watched]).max(initial=0) > 1e-9 * max(
            1, abs(total[watched]).max(initial=0)
        )
        for terminals, side in ((topology.inputs, "N"), (topology.outputs, "T")):
            drive = np.zeros(topology.size, dtype=complex)
            drive[list(terminals)] = probe(len(terminals))
            left = trapped_part(drive, lambda vector, side=side: factors.solve(vector, side))  # type: ignore[misc]
            coupled = coupled or abs(left).max() > _COUPLED
    if coupled:
        raise UnboundedError(lane, weakest_mode(topology, values))
    return np.asarray(total)
