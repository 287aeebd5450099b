"""Placing nodes and edges: on a textbook's two rails, or wherever Graphviz finds room."""

from __future__ import annotations

from dataclasses import replace

from sfg.basics.errors import SfgError
from sfg.view.shapes import FONT, Edge, Node, extent

_SECTIONS_IN_A_ROW = 5
_RAILS_APART = 96
_BULGE = 30


def on_rails(
    nodes: list[Node], edges: list[Edge], places: list[tuple[int, int]]
) -> tuple[list[Node], list[Edge]]:
    """``places`` are (column, rail). A long chain runs on in rows that share a plane."""
    first, last = min(places)[0], max(places)[0]
    widest = max(
        extent(lines).real for lines in [n.lines for n in nodes] + [e.lines for e in edges]
    )
    has_reflections = any(places[edge.tail][0] == places[edge.head][0] for edge in edges)
    pitch = max(110, 2 * widest + 2 * _BULGE + 14 if has_reflections else widest + 40)
    placed: dict[tuple[int, int], int] = {}
    shown: list[Node] = []

    def in_row(k: int, row: int) -> int:
        if (k, row) not in placed:
            column, rail = places[k][0] - first - row * _SECTIONS_IN_A_ROW, places[k][1]
            at = complex(column * pitch, -rail * _RAILS_APART - row * (_RAILS_APART + 100))
            clear = (extent(nodes[k].lines).imag / 2 + 8) * (-1j if rail else 1j)
            placed[k, row] = len(shown)
            shown.append(replace(nodes[k], shape="dot", at=at, text_at=at + clear))
        return placed[k, row]

    def row_of(section: int) -> int:
        return max(min(section, last - 1) - first, 0) // _SECTIONS_IN_A_ROW

    drawn = []
    for edge in edges:
        (column, rail), (other, _) = places[edge.tail], places[edge.head]
        # A reflection bends into the block that makes it: downward ones right, upward ones left.
        side = 0 if column != other else -1 if rail else 1
        row = row_of(min(column, other) - (side < 0))
        tail, head = in_row(edge.tail, row), in_row(edge.head, row)
        start, stop, size = shown[tail].at, shown[head].at, extent(edge.lines)
        third, bend = (stop - start) / 3, side * _BULGE
        middle, way = (start + stop) / 2 + 0.75 * bend, third / abs(third)
        clear = side * (size.real / 2 + 7) if side else (size.imag / 2 + 6) * (-1j if rail else 1j)
        curve = [start, start + third + bend, stop - third + bend, stop]
        drawn.append(
            replace(
                edge,
                tail=tail,
                head=head,
                curve=curve,
                text_at=middle + clear,
                arrow=(middle - 4 * way, middle + 5 * way),
            )
        )
    for k in set(range(len(nodes))) - {k for k, _ in placed}:
        in_row(k, row_of(places[k][0]))
    return shown, drawn


def by_graphviz(nodes: list[Node], edges: list[Edge], *, arrows: bool, source: int | None) -> None:
    """Fill in the places, left to right. Graphviz is told only sizes, never a user's text."""
    try:
        import pygraphviz
    except ImportError:
        raise SfgError(
            "this drawing needs Graphviz; install sfg's draw extra, or pygraphviz"
        ) from None

    graph = pygraphviz.AGraph(
        directed=True, strict=False, rankdir="LR", nodesep=0.28, ranksep=0.3 if arrows else 0.6
    )
    depths = _depths(len(nodes), edges, source)
    for k, node in enumerate(nodes):
        graph.add_node(
            k,
            label="",
            shape="box",
            fixedsize=True,
            width=node.size.real / 72,
            height=node.size.imag / 72,
        )
    # Every edge is laid out away from the source, so that waves going back lie beside their twins.
    flipped = [depths[edge.tail] > depths[edge.head] for edge in edges]
    for k, edge in enumerate(edges):
        size = extent(edge.lines)
        room = (
            f'<<table border="0" fixedsize="true" width="{size.real + 6:.0f}" '
            f'height="{size.imag + 6:.0f}"><tr><td></td></tr></table>>'
        )
        ends = (edge.head, edge.tail) if flipped[k] else (edge.tail, edge.head)
        way = ("back" if flipped[k] else "forward") if arrows else "none"
        graph.add_edge(
            *ends, key=str(k), label=room * bool(edge.lines), dir=way, arrowsize=0.8, fontsize=FONT
        )
    graph.layout("dot")
    for k, node in enumerate(nodes):
        node.at = node.text_at = _point(graph.get_node(k).attr["pos"])
    for k, edge in enumerate(edges):
        ends = (edge.head, edge.tail) if flipped[k] else (edge.tail, edge.head)
        found = graph.get_edge(*ends, key=str(k)).attr
        words = found["pos"].split()
        edge.curve = [_point(word) for word in words if word[0] not in "se"][
            :: -1 if flipped[k] else 1
        ]
        edge.text_at = _point(found["lp"]) if edge.lines else edge.curve[0]
        edge.arrow = (edge.curve[-1], _point(words[0][2:])) if words[0][0] in "se" else None


def _depths(count: int, edges: list[Edge], source: int | None) -> dict[int, int]:
    import networkx as nx

    graph = nx.Graph([(edge.tail, edge.head) for edge in edges])
    graph.add_nodes_from(range(count))
    depths: dict[int, int] = {}
    for start in [source or 0, *range(count)]:
        if start not in depths:
            depths |= nx.single_source_shortest_path_length(graph, start)
    return depths


def _point(text: str) -> complex:
    return complex(*map(float, text.split(",")))
