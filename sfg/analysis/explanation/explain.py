"""`explain`: the few paths and loops that make an answer."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

from sfg.analysis.explanation.question import Edge, Ends, Question, ask
from sfg.analysis.explanation.telling import Telling
from sfg.analysis.explanation.terms import Account, Accountant, Term
from sfg.analysis.inputs import one_number
from sfg.basics.arrays import Array, Reals
from sfg.basics.errors import SfgError
from sfg.basics.frequencies import is_one_frequency
from sfg.basics.kinds import ComplexField, ComplexQuantities, Frequencies, Quantity, RealField
from sfg.basics.quantities import Range
from sfg.basics.text import Printable
from sfg.circuit import BlockLike
from sfg.circuit.adapt import as_circuit, sweep_at_level
from sfg.circuit.levels import Names, opening
from sfg.circuit.modes import modes_of
from sfg.circuit.one_use import one_use
from sfg.flow.rule.edges import read_branches
from sfg.flow.rule.routes import Route, find_routes
from sfg.flow.solver.pruning import Pruned, prune

if TYPE_CHECKING:
    from networkx import DiGraph

USUAL_TOLERANCE = 0.05
_TOLERANCE = Range("", 0)


class Explanation(Printable):
    """Why an answer is what it is, from `explain`. It prints as at most 40 lines.

    A value is one number if `explain` was given one frequency, and else an array over ``f``. The
    text shows the middle frequency, and the range of each effect over a sweep.

    Attributes
    ----------
    f : ndarray
        The frequencies in hertz.
    exact : complex or ndarray
        The circuit's answer, as a ratio of waves. For a transducer gain it is the wave ratio
        whose squared magnitude is GT.
    graph : networkx.DiGraph
        The part of the circuit's graph that matters. Its gains are the circuit's own.
    source, sink : str
        The nodes of ``graph`` that the answer lies between, such as "a1" and "b2".
    gain : complex or ndarray
        The gain of ``graph``: what ``sfg.mason(graph, source, sink)`` gives.
    error : float or ndarray
        The measured difference |gain − exact|/|exact|. In a null, where ``exact`` is only the
        rounding of terms that cancel, it is taken against 1e-10 of the largest of them.
    paths, loops : list of Route
        Those of ``graph``, the shortest first. Where no few dominate, there may be too many to
        list, and reading these then raises `TooLargeError`.
    terms : list of Term
        The lines that are printed, with their words and effects.

    Examples
    --------
    >>> import sfg
    >>> pads = [sfg.blocks.Matrix([[0.1, 0.25], [0.4, 0]])] * 4
    >>> why = sfg.explain(sfg.cascade(*pads), "1 GHz", entry="S11")
    >>> len(why.paths), len(why.loops), round(why.gain.real, 3), round(why.error, 3)
    (2, 0, 0.11, 0.01)
    """

    def __init__(self, question: Question, pruned: Pruned, *, is_single: bool) -> None:
        self._question, self._pruned, self._is_single = question, pruned, is_single
        self.f: Reals = question.sweep.f
        self.source, self.sink = question.source, question.sink
        self.exact: ComplexField = self._as_given(question.exact)
        self.gain: ComplexField = self._as_given(pruned.gain)
        self.error: RealField = self._as_given(pruned.error)

    @cached_property
    def graph(self) -> DiGraph:
        graph = self._subgraph(self._pruned.kept)
        if (self._pruned.error * self._pruned.scale > self._pruned.rounding).any():
            graph.graph["is_approximate"] = True  # so that no working calls its gain b2/a1
            graph.graph["caption"] = f"{graph.graph['caption']} (the main terms only)".strip()
        return graph

    @property
    def paths(self) -> list[Route]:
        return self._routes[0]

    @property
    def loops(self) -> list[Route]:
        return self._routes[1]

    @property
    def terms(self) -> list[Term]:
        return list(self._account.terms)

    def __str__(self) -> str:
        return str(self._telling)

    @property
    def _telling(self) -> Telling:
        return Telling(self._question, self._pruned, self._account)

    @cached_property
    def _routes(self) -> tuple[list[Route], list[Route]]:
        branches = read_branches(self._subgraph(self._pruned.kept))
        return find_routes(branches, [self.source], [self.sink])

    @cached_property
    def _account(self) -> Account:
        whole, edges = self._whole
        clerk = Accountant(
            self._question, self._pruned, whole, edges, self._subgraph, self._as_given
        )
        return clerk.account()

    @cached_property
    def _whole(self) -> tuple[DiGraph, list[Edge]]:
        return self._question.named(as_arrays=not self._is_single)

    def _subgraph(self, kept: Array) -> DiGraph:
        """A new graph of some flagged branches, and of the wires that join them."""
        import networkx as nx

        whole, edges = self._whole
        chosen = {edges[branch] for branch in kept.nonzero()[0].tolist()}
        leaving = {self.sink, *(tail for tail, _ in chosen)}
        arriving = {self.source, *(head for _, head in chosen)}
        found = [
            (tail, head, data)
            for tail, head, data in whole.edges(data=True)
            if (tail, head) in chosen or ("wire" in data and tail in arriving and head in leaving)
        ]
        nodes = {self.source, self.sink, *(node for *ends, _ in found for node in ends)}
        graph = nx.DiGraph(**whole.graph)
        graph.add_nodes_from((node, data) for node, data in whole.nodes.items() if node in nodes)
        graph.add_edges_from(found)
        return graph

    def _as_given(self, values: Array) -> RealField:
        return values.item() if self._is_single else values


def telling_of(why: Explanation) -> Telling:
    """The parts of its text, for the report to set as a page."""
    return why._telling  # noqa: SLF001


@one_use
def explain(
    block: BlockLike,
    f: Frequencies | None = None,
    entry: str | None = None,
    *,
    tolerance: Quantity = USUAL_TOLERANCE,
    z_source: ComplexQuantities | None = None,
    gamma_source: ComplexQuantities | None = None,
    z_load: ComplexQuantities | None = None,
    gamma_load: ComplexQuantities | None = None,
    depth: int | None = 0,
    open: Names = None,
) -> Explanation:
    """Find the few paths and loops that make an S-parameter, Γin or a transducer gain.

    The branches of the circuit's graph are cut, the least important first, for as long as the
    answer stays within the tolerance at every frequency. Each cut is checked by solving. Mason's
    rule on what is left is the explanation. It is short, but not always the shortest.

    Parameters
    ----------
    block : Block, Network, Circuit or skrf.Network
        Usually a circuit. A `Composite` is explained by the blocks that it is made of.
    f : frequencies, optional
        In hertz, or as text such as "10 GHz". By default the block's own. One frequency gives the
        shortest explanation.
    entry : str, optional
        By default "S21", or "S11" for a one-port. With a load, "S11" is Γin. With a source, "S22"
        is Γout. With either, "S21" is the transducer gain. In mixed mode it may be such as "Scd21",
        and is "Sdd21" by default.
    tolerance : float or str
        The largest relative error, such as 0.05 or "5%". It is below 1.
    z_source : complex, str or sequence of them, optional
        The impedance on port 1 of a two-port, in ohms; or one for each frequency.
    gamma_source : complex, str or sequence of them, optional
        Its reflection ΓS instead. With neither, the source is matched.
    z_load : complex, str or sequence of them, optional
        The impedance on port 2 of a two-port, in ohms; or one for each frequency.
    gamma_load : complex, str or sequence of them, optional
        Its reflection ΓL instead. With neither, the load is matched.
    depth : int or None
        How many levels of subcircuits and composites to open, or None for all. At 0 each part
        that was added stays whole.
    open : str or sequence of str, optional
        Parts to open by one level, such as "split".

    Returns
    -------
    Explanation

    Warns
    -----
    SfgWarning
        If a source is given for Γin or a load for Γout, where it has no effect.

    Notes
    -----
    This explains the steady state. Whether that is stable is a question for `loop_stability`.

    Examples
    --------
    >>> import sfg
    >>> lna = sfg.blocks.Amplifier(20, output_return_loss_db=8)
    >>> cable = sfg.blocks.Line(degrees=360, f0="1 GHz")
    >>> mixer = sfg.blocks.Amplifier(-3, return_loss_db=12)
    >>> chain = sfg.cascade(lna, cable, mixer, names=["lna", "cable", "mixer"])
    >>> why = sfg.explain(chain, "1 GHz")
    >>> print(*str(why).splitlines()[:2])
    S21 at 1 GHz is 17.92 dB, or 7.866∠0.0°. 1 path and 1 loop give it exactly.
    >>> why.terms[1].words
    'reflected at lna output, through cable, reflected at mixer input, back through cable'
    """
    allowed = one_number("tolerance", tolerance, _TOLERANCE)
    if allowed >= 1:
        raise SfgError(f'tolerance must be below 1, not {allowed:g}; for 5 %, give 0.05 or "5%"')
    circuit = as_circuit(block)
    sweep = sweep_at_level(circuit, f, opening(circuit.netlist, depth, open))
    ends = Ends(z_source, gamma_source, z_load, gamma_load)
    question = ask(sweep, entry, ends, modes=modes_of(circuit))
    pruned = prune(question.transfer, question.exact, allowed)
    return Explanation(question, pruned, is_single=is_one_frequency(f, sweep.f))
