"""Scales for the nodes of a round trip that keep its weak paths from being lost in rounding."""

from __future__ import annotations

import numpy as np

from sfg.basics.arrays import Array, Complexes, Reals

# A path weaker than this is rounding, as between the isolated ports of a hybrid.
NO_PATH = 1e-15
# Stands in for a gain of 0, which has no logarithm.
_NO_GAIN = 1e-150
# The scales of a matrix are at most this many nepers from 1, so that their ratios are finite.
_WIDEST_SCALE = 300


def balanced_loops(trip: Complexes, no_path: float = NO_PATH) -> Complexes:
    """Matrices with the same eigenvalues, whose ways forward and back are alike in size.

    Along a chain of amplifiers the gain forward and the leak back part by hundreds of decibels.
    Unbalanced, the leak is lost in rounding, and the loop gains with it. The entries on no loop
    become 0, for they change no eigenvalue but magnify rounding. One that is never above
    ``no_path`` closes no loop.
    """
    sizes = abs(trip)
    is_path = np.asarray((sizes > no_path).any(axis=0))
    shares_a_loop = are_joined(is_path)
    is_weighed = is_path & shares_a_loop & ~np.eye(len(is_path), dtype=bool)
    if not is_weighed.any():
        return np.where(shares_a_loop, trip, 0)

    # The points come last, where numpy is quick.
    logs = np.full((*is_path.shape, len(trip)), -np.inf)
    logs[is_weighed] = np.log(sizes[:, is_weighed].clip(max(no_path, _NO_GAIN))).T
    paths = _strongest_paths(logs - _strongest_loop(logs))
    paths[~shares_a_loop] = 0
    # Each node's strongest path from another is made as strong as its strongest path back.
    imbalance = (paths.sum(axis=1) - paths.sum(axis=0)).T
    log_scales = imbalance / (2 * shares_a_loop.sum(axis=1))
    scales = np.exp(log_scales.clip(-_WIDEST_SCALE, _WIDEST_SCALE))
    return np.asarray(trip * (shares_a_loop * scales[:, None, :] / scales[:, :, None]))


def are_joined(is_path: Array) -> Array:
    """For each two nodes, whether paths lead both ways between them."""
    reaches = is_path | np.eye(len(is_path), dtype=bool)
    for _ in range(len(is_path).bit_length()):
        reaches = reaches @ reaches
    return np.asarray(reaches & reaches.T)


def _strongest_loop(logs: Reals) -> Reals:
    """The largest mean of ``logs`` round any loop, by Karp's theorem."""
    size = len(logs)
    walks = [np.zeros_like(logs[0])]  # the strongest into each node, of 0, 1, 2, … branches
    for _ in range(size):
        walks.append((logs + walks[-1]).max(axis=1))
    lengths = np.arange(size, 0, -1)[:, None, None]
    with np.errstate(invalid="ignore"):  # at a node on no loop
        means = (walks[-1] - np.array(walks[:-1])) / lengths
    return np.asarray(np.fmin.reduce(means).max(axis=0))


def _strongest_paths(logs: Reals) -> Reals:
    """The largest sum of ``logs`` between each two nodes, where no loop has a positive sum."""
    nodes = np.arange(len(logs))
    paths = logs.copy()
    paths[nodes, nodes] = 0
    for via in nodes:
        np.maximum(paths, paths[:, via, None] + paths[via], out=paths)
    return paths
