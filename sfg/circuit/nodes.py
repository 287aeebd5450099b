"""The names of nodes, and the pair of them that each port lies between."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from numbers import Integral
from typing import TypeAlias

from sfg.basics.errors import SfgError
from sfg.circuit.netlist import Netlist, Part, Port

GROUND = "gnd"

Node: TypeAlias = str | int
# What a user gives for one port: a node, or the two that it lies between.
NodeOrPair: TypeAlias = Node | Sequence[Node]
Pair: TypeAlias = tuple[str, str]

_NAMES_OF_GROUND = (GROUND, "0")
_TAKEN_FOR_GROUND = ("ground", "earth")
_MOST_WARNINGS = 10
_SEQUENCES = (list, tuple)


def node_name(given: object) -> str:
    is_a_name = isinstance(given, (str, Integral)) and not isinstance(given, bool)
    name = str(given).strip() if is_a_name else ""
    if not name:
        raise SfgError(f'a node is named by text or a whole number, as "in" is, not {given!r:.40}')
    return GROUND if name.lower() in _NAMES_OF_GROUND else name


def node_pair(given: object) -> Pair:
    """A node alone is measured against ground."""
    if not isinstance(given, _SEQUENCES):
        return node_name(given), GROUND
    if len(given) != 2:
        raise SfgError(f'a port lies between two nodes, as in ("p", "n"), not {given!r:.40}')
    return node_name(given[0]), node_name(given[1])


def pairs_for(name: str, part: Part, nodes: object) -> list[Pair]:
    """The pair of each port, from what `Circuit.add` was given."""
    if not isinstance(nodes, _SEQUENCES):
        raise SfgError(f'nodes lists them in order, as in ("in", "gnd"), not {nodes!r:.40}')
    pairs = [node_pair(node) for node in nodes]
    count = part.nports
    if len(nodes) == count + 1 and not any(isinstance(node, _SEQUENCES) for node in nodes):
        common, _ = pairs.pop()
        pairs = [(node, common) for node, _ in pairs]
    elif len(nodes) != count:
        raise SfgError(
            f"{name!r} has {count} ports, and nodes has {len(nodes)} entries; give a node or a "
            f"pair of nodes for each port, or {count + 1} nodes with the common one last"
        )
    require_not_shorted(name, part, pairs)
    return pairs


def require_not_shorted(name: str, part: Part, pairs: Iterable[Pair]) -> None:
    """A part that lies across its two ports makes them one node, which grounding either shorts."""
    is_across = getattr(part, "shunt", None) is True or getattr(part, "_lies_across", False)
    if is_across and any(start == end for start, end in pairs):
        raise SfgError(
            f"the two ports of {name!r} are one node, so these nodes would short it; the nodes say "
            "where a part goes, so leave shunt out, and draw a stub as a Line"
        )


def as_written(pairs: Sequence[Pair]) -> list[str | list[str]]:
    """The shortest thing that `pairs_for` reads as these pairs."""
    starts: list[str | list[str]] = [start for start, _ in pairs]
    returns = {end for _, end in pairs}
    if returns == {GROUND}:
        return starts
    if len(returns) == 1:
        return [*starts, *returns]
    return list(map(pair_as_written, pairs))


def pair_as_written(pair: Pair) -> str | list[str]:
    """The shortest thing that `node_pair` reads as this pair."""
    start, end = pair
    return start if end == GROUND else [start, end]


def pairs_by_block(nodes: Mapping[Port | int, Pair]) -> dict[str, dict[int, Pair]]:
    """For each block on nodes, the pair of each port that is on them, by rising number."""
    found: dict[str, dict[int, Pair]] = {}
    for port, pair in nodes.items():
        if isinstance(port, Port):
            found.setdefault(port.block, {})[port.number] = pair
    return {block: dict(sorted(pairs.items())) for block, pairs in found.items()}


def doubts_about_nodes(netlist: Netlist, prefix: str) -> Iterator[str]:
    """``prefix`` is the path of a subcircuit, as in "stage/"."""
    mentions = _mentions(netlist.nodes)
    where = f" of {prefix.rstrip('/')!r}" if prefix else ""
    lone = [node for node, count in mentions.items() if count == 1 and not node.startswith("open")]
    for node in lone[:_MOST_WARNINGS]:
        others = [other for other in [*mentions, GROUND] if other != node]
        yield f"node {node!r}{where} is named only once, so it is left open{_likely(node, others)}"
    for node, count in mentions.items():
        if count > 1 and node.lower() in _TAKEN_FOR_GROUND:
            yield f'node {node!r}{where} is an ordinary node; ground is "gnd" or "0"'


def _mentions(nodes: Mapping[Port | int, Pair]) -> Counter[str]:
    """How often each node but ground was named. A part's common terminal counts once."""
    lifted = {x.block for x, (_, end) in nodes.items() if end != GROUND and isinstance(x, Port)}
    of_lifted = {x: pair for x, pair in nodes.items() if getattr(x, "block", None) in lifted}
    mentions = Counter(itertools.chain.from_iterable(nodes.values()))
    for pairs in pairs_by_block(of_lifted).values():
        returns = {end for _, end in pairs.values()}
        if len(returns) == 1:
            mentions[returns.pop()] -= len(pairs) - 1
    del mentions[GROUND]
    return mentions


def _likely(node: str, others: list[str]) -> str:
    import difflib

    by_spelling = {other.lower(): other for other in others}
    by_spelling |= dict.fromkeys(_TAKEN_FOR_GROUND, GROUND)
    nearest = difflib.get_close_matches(node.lower(), by_spelling, n=1, cutoff=0.5)
    return (
        f"; did you mean {by_spelling[nearest[0]]!r}?"
        if nearest
        else '; if that is meant, name it "open1"'
    )
