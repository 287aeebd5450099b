"""`mason`: the gain between two nodes of any networkx graph, with its working."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING

import numpy as np

from sfg.basics.arrays import Array
from sfg.basics.errors import OscillationError, SfgError, listing, suggest
from sfg.basics.kinds import Operand
from sfg.basics.symbols import is_symbolic
from sfg.flow import pivoted
from sfg.flow.graph import UnboundedError, from_branches
from sfg.flow.rule.derivation import Derivation
from sfg.flow.rule.edges import read_branches
from sfg.flow.rule.formula import Determinants, near_singular, numeric_gain, symbolic_gain
from sfg.flow.rule.routes import Branch, find_routes, nodes_of, product

if TYPE_CHECKING:
    from networkx import DiGraph


def mason(graph: DiGraph, source: Hashable, sink: Hashable) -> Derivation:
    """The signal at ``sink`` for a unit signal injected at ``source``, by Mason's gain formula.

    ::

        gain = Σ Pk·Δk / Δ
        Δ = 1 − Σ Li + Σ Li·Lj − Σ Li·Lj·Lm + …

    Pk is the gain of path k from the source to the sink, and Li is the gain of loop i. Each product
    in Δ is of loops that do not touch, which is to say that they share no node. The cofactor Δk is
    the Δ of the loops that do not touch path k.

    Parameters
    ----------
    graph : networkx.DiGraph or networkx.MultiDiGraph
        Each edge has a "gain": a number, an array or a sympy expression. Arrays share one shape,
        and cannot be mixed with symbols. An edge's "label", if it has one, names it in the working.
        `Circuit.graph` and `terminated_graph` make such graphs.
    source : hashable
        The node where the signal is injected. It adds to whatever the branches bring there.
    sink : hashable
        The node where the signal is read.

    Returns
    -------
    Derivation
        The gain, with the paths, the loops, Δ and the cofactors. Print it to see the working.

    Raises
    ------
    OscillationError
        If Δ is 0 in a mode that the source drives or the sink sees. With numbers, any other zero
        of Δ gives the finite limit of the gain.
    TooLargeError
        Past 1,000 nodes, 10,000 paths and loops, or 3,000,000 steps in working out Δ.
        `Circuit.solve` has no such limits.
    SfgError
        If a node is not in the graph, or an edge has no finite gain.

    Notes
    -----
    The formula gives the steady state of a linear graph. It does not say whether that is stable.

    Examples
    --------
    An amplifier with a gain of 10 and negative feedback of 0.4 gives 10/(1 + 4).

    >>> import sfg
    >>> import networkx as nx
    >>> graph = nx.DiGraph([("x", "y", {"gain": 10}), ("y", "x", {"gain": -0.4})])
    >>> print(sfg.mason(graph, "x", "y"))
    Gain from x to y
    Paths (1)
      P1 = 10   x → y
    Loops (1)
      L1 = -4   x → y → x
    Non-touching sets (0)
    Determinant
      Δ = 1 − L1 = 5
    Cofactors
      Δ1 = 1
    Result
      y/x = P1·Δ1/Δ = 2
    """
    branches = read_branches(graph)
    for node in (source, sink):
        if node not in graph:
            raise SfgError(f"the graph has no node {node!r}; {suggest(node, graph)}")

    with np.errstate(all="ignore"):  # a division by zero is found and mended below
        paths, loops = find_routes(branches, [source], [sink])

        # Δ and each cofactor are products, with one factor for each group of touching loops.
        determinants = Determinants(loops)
        in_delta = determinants.groups(determinants.all_loops)
        in_cofactors = [determinants.groups(determinants.untouched_by(path)) for path in paths]
        every_group = set(in_delta).union(*in_cofactors)

        if any(is_symbolic(branch.gain) for branch in branches):
            factors = {group: determinants.written_out(group) for group in every_group}
            gain = symbolic_gain(paths, determinants, factors)
        else:
            factors = {group: determinants.delta(group) for group in every_group}
            shape = np.broadcast_shapes(*{np.shape(branch.gain) for branch in branches})
            gain = numeric_gain(paths, determinants) + np.zeros(shape)
            is_unsafe = near_singular(determinants) | ~np.isfinite(gain)
            if is_unsafe.any():
                gain = _mended(gain, is_unsafe, branches, source, sink)

        delta = product(factors[group] for group in in_delta)
        cofactors = [product(factors[group] for group in groups) for groups in in_cofactors]

    caption = str(graph.graph.get("caption", ""))
    return Derivation(
        source, sink, gain, paths, loops, delta, cofactors, determinants, branches, caption
    )


def _mended(
    gain: Array, is_unsafe: Array, branches: list[Branch], source: Hashable, sink: Hashable
) -> Operand:
    """The gain with its limit wherever Δ is nearly 0, or an error if it has none.

    The formula may be 0/0 there, so the graph's equations are solved instead.
    """
    nodes = list(dict.fromkeys([source, sink, *nodes_of(branches)]))
    number = {node: k for k, node in enumerate(nodes)}
    sources, sinks = (number[source],), (number[sink],)
    summed: dict[tuple[int, int], Array] = {}  # parallel branches become one
    for branch in branches:
        ends = number[branch.tail], number[branch.head]
        summed[ends] = summed.get(ends, np.zeros(gain.shape)) + branch.gain
    numbered = [(tail, head, total) for (tail, head), total in summed.items()]
    topology, gains = from_branches(len(nodes), numbered, sources, sinks)

    mended = np.array(gain, dtype=complex).reshape(-1, 1, 1)
    try:
        pivoted.solve_lanes(topology, gains, np.flatnonzero(is_unsafe), sources, sinks, mended)
    except UnboundedError as error:
        where = f" at point {error.lane}" if gain.shape else ""
        if not error.nodes:
            raise SfgError(f"the gain overflows{where}") from None
        through = listing(nodes[k] for k in error.nodes)
        raise OscillationError(f"Δ is 0{where}: the graph oscillates through {through}") from None
    result = mended if np.iscomplexobj(gain) else mended.real
    return result.reshape(gain.shape)[()]  # an array of no dimensions becomes a number
