"""`Drawing`: nodes and edges written out as SVG, PNG, PDF, DOT or TikZ."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyBboxPatch, PathPatch, Polygon
from matplotlib.path import Path

from sfg.basics.storage import PathLike, as_path, write_atomically
from sfg.basics.symbols import latex_name, latex_text
from sfg.view.figures import IMAGES, image, suffix_of
from sfg.view.shapes import ACCENT, FILL, FONT, INK, Edge, Node, extent

_MOST_PIXELS = 40e6
_WIDEST_TEX = 16_000  # points; TeX has no larger length
_DOT_SHAPES = {"dot": "point", "box": "box", "round": "ellipse", "text": "plaintext"}


@dataclass(frozen=True, eq=False, repr=False)
class Drawing:
    """A picture that shows itself in Jupyter."""

    _nodes: list[Node]
    _edges: list[Edge]
    _directed: bool
    _place: Callable[[], tuple[list[Node], list[Edge]]]

    def save(self, path: PathLike) -> None:
        """Write it as .svg, .png, .pdf, .dot, or .tex (TikZ)."""
        file = as_path(path)
        suffix = suffix_of(file, (*IMAGES, ".dot", ".gv", ".tex", ".tikz"))
        if suffix in IMAGES:
            figure = self._figure()
            width, height = figure.get_size_inches()
            dpi = min(150, (_MOST_PIXELS / (width * height)) ** 0.5, 30_000 / max(width, height))
            write_atomically(file, image(figure, suffix, dpi))
        else:
            write_atomically(file, self.dot() if suffix in (".dot", ".gv") else self.tikz())

    def svg(self) -> str:
        return image(self._figure(), ".svg").decode()

    def dot(self) -> str:
        """Graphviz source, for laying out yourself."""

        def style(item: Node | Edge) -> str:
            return f"label={_quoted(*item.lines)}" + f', color="{ACCENT}", penwidth=2' * item.picked

        lines = [
            f"n{k} [{style(node)}, shape={_DOT_SHAPES[node.shape]}];"
            for k, node in enumerate(self._nodes)
        ]
        for edge in self._edges:
            ends = f", taillabel={_quoted(edge.ends[0])}, headlabel={_quoted(edge.ends[1])}" * any(
                edge.ends
            )
            lines.append(
                f"n{edge.tail} {'->' if self._directed else '--'} n{edge.head} "
                f"[{style(edge)}{ends}];"
            )
        return (
            "\n  ".join([f"{'digraph' if self._directed else 'graph'} {{", "rankdir=LR;", *lines])
            + "\n}\n"
        )

    def tikz(self) -> str:
        """A ``tikzpicture``. It needs the packages tikz and amsmath."""
        nodes, edges = self._placed
        low, high = self._bounds()
        scale = min(1, _WIDEST_TEX / max(_xy(high - low)))

        def at(point: complex) -> str:
            return "({:.1f},{:.1f})".format(*_xy((point - low) * scale))

        def pen(item: Node | Edge) -> str:
            return "orange!85!black, very thick" if item.picked else "black"

        lines = [
            rf"\begin{{tikzpicture}}[x=1pt, y=1pt, >=latex, font=\small, align=center, "
            rf"every node/.style={{scale={scale:.3g}}}]"
        ]
        for edge in edges:
            arcs = zip(edge.curve[1::3], edge.curve[2::3], edge.curve[3::3], strict=True)
            rest = "".join(f" .. controls {at(a)} and {at(b)} .. {at(c)}" for a, b, c in arcs)
            lines.append(rf"\draw[{pen(edge)}] {at(edge.curve[0])}{rest};")
            if edge.arrow:
                lines.append(rf"\draw[->, {pen(edge)}] {at(edge.arrow[0])} -- {at(edge.arrow[1])};")
        for node in nodes:
            if node.shape == "dot":
                lines.append(rf"\fill[{pen(node)}] {at(node.at)} circle (2.5);")
            elif node.shape != "text":
                corners = f"{at(node.at - node.size / 2)} rectangle {at(node.at + node.size / 2)}"
                lines.append(
                    rf"\draw[{pen(node)}{', rounded corners' * (node.shape == 'round')}] {corners};"
                )
        for text, place, _ in self._texts():
            # The braces keep a "[" at the start of a line from being read as an option.
            body = r" \\ ".join(f"{{{_tex_line(line)}}}" for line in text)
            lines.append(rf"\node at {at(place)} {{{body}}};")
        return "\n  ".join(lines) + "\n\\end{tikzpicture}\n"

    def __repr__(self) -> str:
        return f"a drawing of {len(self._nodes)} nodes; write it with .save(path)"

    def _repr_svg_(self) -> str:
        return self.svg()

    @cached_property
    def _placed(self) -> tuple[list[Node], list[Edge]]:
        return self._place()

    def _texts(self) -> Iterator[tuple[tuple[str, ...], complex, bool]]:
        nodes, edges = self._placed
        items: list[Node | Edge] = [*nodes, *edges]
        yield from ((item.lines, item.text_at, item.picked) for item in items if item.lines)
        for edge in edges:
            for text, points in zip(edge.ends, (edge.curve, edge.curve[::-1]), strict=True):
                if text:
                    way = next((p - points[0] for p in points if abs(p - points[0]) > 1), 1)
                    way /= abs(way)
                    yield (
                        (text,),
                        points[0] + way * (4 + 3 * len(text) + (6j if way.real >= 0 else -6j)),
                        False,
                    )

    def _bounds(self) -> tuple[complex, complex]:
        nodes, edges = self._placed
        boxes = [(node.at, node.size) for node in nodes] + [
            (at, extent(text)) for text, at, _ in self._texts()
        ]
        points = np.array(
            [at + side * size / 2 for at, size in boxes for side in (-1, 1)]
            + [p for edge in edges for p in edge.curve]
        )
        return complex(points.real.min(), points.imag.min()) - 10 - 10j, complex(
            points.real.max(), points.imag.max()
        ) + 10 + 10j

    def _figure(self) -> Figure:
        nodes, edges = self._placed
        low, high = self._bounds()
        figure = Figure(_xy((high - low) / 72), facecolor="white")
        figure.set_layout_engine("none")
        ax = figure.add_axes((0, 0, 1, 1), xlim=(low.real, high.real), ylim=(low.imag, high.imag))
        ax.set_axis_off()
        for edge in sorted(edges, key=lambda edge: edge.picked):
            colour = ACCENT if edge.picked else INK
            path = Path(
                [*map(_xy, edge.curve)], [Path.MOVETO] + [Path.CURVE4] * (len(edge.curve) - 1)
            )
            ax.add_artist(
                PathPatch(path, fill=False, edgecolor=colour, linewidth=2.4 if edge.picked else 0.9)
            )
            if edge.arrow:
                base, tip = edge.arrow
                wing = (tip - base) * (0.5j if edge.picked else 0.36j)
                ax.add_artist(
                    Polygon(
                        [*map(_xy, (tip, base + wing, base - wing))],
                        facecolor=colour,
                        edgecolor="none",
                    )
                )
        for node in nodes:
            colour = ACCENT if node.picked else INK
            if node.shape == "dot":
                ax.add_artist(Circle(_xy(node.at), 3.2, color=colour))
            elif node.shape != "text":
                corner = f"round,pad=0,rounding_size={2 if node.shape == 'box' else 9}"
                fill = FILL if node.shape == "box" else "white"
                ax.add_artist(
                    FancyBboxPatch(
                        _xy(node.at - node.size / 2),
                        *_xy(node.size),
                        corner,
                        facecolor=fill,
                        edgecolor=colour,
                    )
                )
        for text, at, picked in self._texts():
            ax.text(
                *_xy(at),
                "\n".join(text),
                ha="center",
                va="center",
                size=FONT,
                color=ACCENT if picked else INK,
                parse_math=False,
                usetex=False,
            )
        return figure


def _xy(point: complex) -> tuple[float, float]:
    return point.real, point.imag


def _quoted(*lines: str) -> str:
    safe = (line.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for line in lines)
    return '"' + "\\n".join(safe) + '"'


def _tex_line(line: str) -> str:
    name = latex_name(line)
    return latex_text(line) if name.startswith(r"\text") else f"${name}$"
