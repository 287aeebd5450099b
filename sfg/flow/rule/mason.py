"""`mason`: the gain between two nodes of any networkx graph, with its working."""

from __future__ import annotations

import itertools
from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Number
from typing import TYPE_CHECKING, Any

import numpy as np

from sfg.basics.arrays import complex_array
from sfg.basics.errors import OscillationError, SfgError, listing, suggest
from sfg.basics.symbols import is_symbolic, tidy
from sfg.basics.text import Printable
from sfg.flow import pivoted
from sfg.flow.graph import UnboundedError, from_branches
from sfg.flow.rule.formula import (
    Branch,
    Determinants,
    Route,
    find_routes,
    near_singular,
    numeric_gain,
    product,
    too_large,
)
from sfg.flow.rule.steps import Reduction, reduce_stepwise
from sfg.flow.rule.working import Working

if TYPE_CHECKING:
    import networkx as nx

MAX_SETS = 200_000
_MOST_FLAT_TERMS = 64


@dataclass(frozen=True, eq=False, repr=False)
class Derivation(Printable):
    """A gain and its working. ``cofactors[k]`` is Δ without the loops that touch ``paths[k]``."""

    source: Hashable
    sink: Hashable
    gain: Any
    paths: list[Route]
    loops: list[Route]
    delta: Any
    cofactors: list[Any]
    _determinants: Determinants = field(repr=False)
    _branches: list[Branch] = field(repr=False)
    _caption: str = field(repr=False)

    @cached_property
    def nontouching(self) -> list[tuple[int, ...]]:
        """Every set of two or more loops that share no node, as indices into `loops`."""
        every = self._determinants.sets(self._determinants.all)
        found = list(itertools.islice(every, len(self.loops), len(self.loops) + MAX_SETS + 1))
        if len(found) > MAX_SETS:
            raise too_large(f"listing {MAX_SETS:,} non-touching sets")
        return found

    def reduction(self) -> Reduction:
        """The same gain reached by the series, parallel, self-loop and splitting rules."""
        return reduce_stepwise(self._branches, self.source, self.sink)

    def latex(self) -> str:
        """The working as an ``align*`` environment; it needs amsmath."""
        return self._working().latex()

    def markdown(self) -> str:
        return self._working().markdown()

    def __str__(self) -> str:
        return self._working().text()

    def _repr_markdown_(self) -> str:
        return self.markdown()

    def _working(self) -> Working:
        return Working(
            self.source, self.sink, self.gain, self.paths, self.delta, self.cofactors,
            self._determinants, self._caption,
        )  # fmt: skip


def mason(graph: nx.DiGraph, source: Hashable, sink: Hashable) -> Derivation:
    """The signal at ``sink`` for a unit signal injected at ``source``, by Mason's gain formula.

    ``graph`` is a DiGraph or MultiDiGraph whose edges each have a "gain": a number, an array or
    a sympy expression. An edge's "label", if it has one, names it in the working. The limits are
    1,000 nodes and 10,000 paths and loops.

    >>> import networkx as nx
    >>> graph = nx.DiGraph([("x", "y", {"gain": 10}), ("y", "x", {"gain": -0.4})])
    >>> float(mason(graph, "x", "y").gain)
    2.0
    """
    branches = read_branches(graph)
    for node in (source, sink):
        if node not in graph:
            raise SfgError(f"the graph has no node {node!r}; {suggest(node, graph)}")
    with np.errstate(all="ignore"):
        paths, loops = find_routes(branches, [source], [sink])
        determinants = Determinants(loops)
        whole = determinants.groups(determinants.all)
        untouched = [
            determinants.groups(determinants.all & ~determinants.touched_by(path)) for path in paths
        ]
        if any(is_symbolic(branch.gain) for branch in branches):
            factor = {g: _textbook_delta(determinants, g) for g in {*whole}.union(*untouched)}
            gain = _symbolic_gain(paths, untouched, whole, factor)
        else:
            factor = {g: determinants.value(g) for g in {*whole}.union(*untouched)}
            gain = _checked_gain(branches, source, sink, paths, determinants)
        delta, *cofactors = (product(map(factor.get, groups)) for groups in (whole, *untouched))
    caption = str(graph.graph.get("caption", ""))
    return Derivation(
        source, sink, gain, paths, loops, delta, cofactors, determinants, branches, caption
    )


def read_branches(graph: nx.DiGraph) -> list[Branch]:
    """A user's edges, checked; all symbolic if any is."""
    if not (hasattr(graph, "is_directed") and graph.is_directed()):
        raise SfgError(
            f"expected a networkx DiGraph or MultiDiGraph, not {type(graph).__name__}; "
            "for a circuit, pass circuit.graph()"
        )
    branches = []
    for tail, head, data in graph.edges(data=True):
        what = f"the gain of {tail!r} → {head!r}"
        gain = data.get("gain")
        if gain is None or isinstance(gain, str):
            raise SfgError(f'{what} is {gain!r}; give each edge a number or a symbol as "gain"')
        if not is_symbolic(gain):
            checked = complex_array(what, gain)
            if not isinstance(gain, Number):
                gain = (checked if np.iscomplexobj(gain) else checked.real)[()]
        branches.append(Branch(tail, head, gain, str(data.get("label", ""))))
    shapes = {np.shape(branch.gain) for branch in branches} - {()}
    if any(is_symbolic(branch.gain) for branch in branches):
        if shapes:
            raise SfgError("symbols and arrays cannot share a graph; use one frequency")
        return [branch._replace(gain=tidy(branch.gain)) for branch in branches]
    if len(shapes - {(1,)}) > 1:
        raise SfgError(f"the gains are arrays of different shapes: {listing(sorted(shapes))}")
    return branches


def _textbook_delta(determinants: Determinants, group: int) -> Any:
    """1 − ΣL + ΣLL − … written out, unless that is long: then the nested form is the shorter."""
    sets = list(itertools.islice(determinants.sets(group), _MOST_FLAT_TERMS + 1))
    if len(sets) > _MOST_FLAT_TERMS:
        return determinants.value(group)
    return 1 + sum(product(-determinants.loops[k].gain for k in chosen) for chosen in sets)


def _symbolic_gain(
    paths: list[Route], untouched: list[list[int]], whole: list[int], factor: dict[int, Any]
) -> Any:
    if any(factor[group] == 0 for group in whole):
        raise OscillationError(
            "Δ is zero whatever the symbols are, so Mason's formula has no value"
        )
    over: dict[frozenset[int], Any] = {}
    for path, groups in zip(paths, untouched, strict=True):
        below = frozenset(whole) - set(groups)
        above = path.gain * product(factor[group] for group in groups if group not in whole)
        over[below] = over.get(below, 0) + above
    return tidy(sum(above / tidy(product(map(factor.get, below))) for below, above in over.items()))


def _checked_gain(
    branches: list[Branch],
    source: Hashable,
    sink: Hashable,
    paths: list[Route],
    determinants: Determinants,
) -> Any:
    """The formula's value; where Δ is nearly 0, its limit, or an error if it has none."""
    shape = np.broadcast_shapes(*{np.shape(branch.gain) for branch in branches})
    gain = numeric_gain(paths, determinants) + np.zeros(shape)
    unsafe = np.flatnonzero(near_singular(determinants) | ~np.isfinite(gain))
    if not len(unsafe):
        return gain
    nodes = list(dict.fromkeys([source, sink, *(end for b in branches for end in b[:2])]))
    merged: dict[tuple[int, int], Any] = {}
    for branch in branches:
        ends = nodes.index(branch.tail), nodes.index(branch.head)
        merged[ends] = merged.get(ends, np.zeros(shape)) + branch.gain
    terminals = (0,), (nodes.index(sink),)
    topology, gains = from_branches(
        len(nodes), [(*ends, g) for ends, g in merged.items()], *terminals
    )
    mended = np.array(gain, dtype=complex).reshape(-1, 1, 1)
    try:
        pivoted.solve_lanes(topology, gains, unsafe, *terminals, mended)
    except UnboundedError as error:
        where = f" at point {error.lane}" if shape else ""
        if not error.nodes:
            raise SfgError(f"the gain overflows{where}") from None
        through = listing(nodes[k] for k in error.nodes)
        raise OscillationError(f"Δ is 0{where}: the graph oscillates through {through}") from None
    return (mended if np.iscomplexobj(gain) else mended.real).reshape(shape)[()]
