"""A derivation written out as text, LaTeX or Markdown."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sfg.basics.latex import latex_name, latex_text
from sfg.basics.spelling import for_stdout
from sfg.basics.symbols import is_symbolic
from sfg.basics.text import printable
from sfg.basics.units import polar_text
from sfg.flow.rule.formula import Determinants, Route

_MOST_LINES = 40
_MOST_TERMS = 12


def value_text(value: Any) -> str:
    """A gain in a few characters; of an array, its first point."""
    if is_symbolic(value):
        from sfg.basics.printers import formula_text

        return formula_text(value)
    number = complex(np.ravel(value)[0])
    return polar_text(number) if abs(number.imag) > 1e-12 * abs(number) else f"{number.real:.4g}"


def value_latex(value: Any) -> str:
    if is_symbolic(value):
        from sfg.basics.printers import formula_latex

        return formula_latex(value)
    text = re.sub(r"e([-+]\d+)", lambda m: rf"\times 10^{{{int(m[1])}}}", value_text(value))
    return text.replace("∠", r"\angle{").replace("°", r"}^\circ")


class _Notation(NamedTuple):
    value: Callable[[Any], str]
    name: Callable[[str], str]
    indexed: Callable[[str, int], str]
    delta: str
    arrow: str
    times: str
    minus: str
    more: str


_TEXT = _Notation(value_text, printable, "{}{}".format, "Δ", " → ", "·", " − ", "…")
_LATEX = _Notation(
    value_latex, latex_name, "{}_{{{}}}".format, r"\Delta", r" \to ", r"\,", " - ", r"\dots"
)


class _Row(NamedTuple):
    name: str
    value: str
    route: str = ""


@dataclass(frozen=True)
class Working:
    source: Hashable
    sink: Hashable
    gain: Any
    paths: list[Route]
    delta: Any
    cofactors: list[Any]
    determinants: Determinants
    caption: str

    def text(self) -> str:
        lines = [self._title()]
        for heading, rows in self._sections(_TEXT):
            equations = [for_stdout(" = ".join(filter(None, row[:2]))) for row in rows]
            width = min(max(map(len, equations), default=0), 60)
            lines.append(heading)
            lines += [
                f"  {equation.ljust(width)}   {row.route}".rstrip()
                for equation, row in zip(equations, rows, strict=True)
            ]
        return "\n".join(lines)

    def latex(self) -> str:
        lines = [rf"&\text{{{latex_text(self._title())}}}"]
        for heading, rows in self._sections(_LATEX):
            lines.append(rf"&\textbf{{{heading}}}")
            for name, value, route in rows:
                equation = f"{name} &= {value}" if name else f"&{value}"
                lines.append(equation + (rf" \qquad ({route})" if route else ""))
        return "\\begin{align*}\n" + " \\\\\n".join(lines) + "\n\\end{align*}"

    def markdown(self) -> str:
        blocks = [re.sub(r"([\\`*_\[\]<>&$#|~!])", r"\\\1", self._title())]
        for heading, rows in self._sections(_LATEX):
            blocks.append(f"**{heading}**")
            items = [
                f"- ${' = '.join(filter(None, row[:2]))}$"
                + (f" along ${row.route}$" if row.route else "")
                for row in rows
            ]
            # Markdown reads $, ` and * before the mathematics does.
            safe = "\n".join(items).replace(r"\$", r"\textdollar{}").replace("`", "'")
            safe = safe.replace("*", r"\textasteriskcentered{}").replace("](", "]{}(")
            blocks += [safe] * bool(items)
        return "\n\n".join(blocks)

    def _title(self) -> str:
        points = np.size(self.gain)
        caption = self.caption or (f"at the first of {points} points" if points > 1 else "")
        return printable(f"Gain from {self.source} to {self.sink} {caption}".strip())

    def _sections(self, notation: _Notation) -> Iterator[tuple[str, list[_Row]]]:
        loops, every = self.determinants.loops, self.determinants.all
        indexed, value = notation.indexed, notation.value

        def capped(rows: Iterator[_Row]) -> list[_Row]:
            shown = list(itertools.islice(rows, _MOST_LINES + 1))
            return shown[:_MOST_LINES] + [_Row("", notation.more)] * (len(shown) > _MOST_LINES)

        def routes(letter: str, some: Any) -> list[_Row]:
            rows = capped(
                _route_row(notation, indexed(letter, k), r) for k, r in enumerate(some, 1)
            )
            # Routes are listed shortest first, so the one that matters most may be far down.
            strongest = _strongest(some)
            if strongest >= _MOST_LINES:
                rows.append(_route_row(notation, indexed(letter, strongest + 1), some[strongest]))
            return rows

        def named(chosen: tuple[int, ...]) -> str:
            return notation.times.join(indexed("L", k + 1) for k in chosen)

        def expanded(subset: int, result: Any) -> str:
            sets = list(itertools.islice(self.determinants.sets(subset), _MOST_TERMS + 1))
            terms = [
                (notation.minus if len(c) % 2 else " + ") + named(c) for c in sets[:_MOST_TERMS]
            ]
            terms += [" " + notation.more] * (len(sets) > _MOST_TERMS)
            return f"1{''.join(terms)} = {value(result)}" if sets else "1"

        yield _heading("Paths", self.paths), routes("P", self.paths)
        yield _heading("Loops", loops), routes("L", loops)
        sets = itertools.islice(self.determinants.sets(every), len(loops), None)
        rows = capped(_Row("", named(chosen)) for chosen in sets)
        yield "Non-touching sets" + ("" if rows else " (0)"), rows
        yield "Determinant", [_Row(notation.delta, expanded(every, self.delta))]
        cofactors = (
            _Row(
                indexed(notation.delta, k),
                expanded(every & ~self.determinants.touched_by(path), cofactor),
            )
            for k, (path, cofactor) in enumerate(zip(self.paths, self.cofactors, strict=True), 1)
        )
        yield "Cofactors", capped(cofactors)
        terms = [
            indexed("P", k) + notation.times + indexed(notation.delta, k)
            for k in range(1, min(len(self.paths), 4) + 1)
        ] + [notation.more] * (len(self.paths) > 4)
        above = f"({' + '.join(terms)})" if len(terms) > 1 else "".join(terms)
        formula = f"{above}/{notation.delta} = " if terms else ""
        ratio = "/".join(notation.name(str(node)) for node in (self.sink, self.source))
        yield "Result", [_Row(ratio, formula + value(self.gain))]


def _strongest(routes: Sequence[Route]) -> int:
    """The index of the largest gain at the point that is shown; 0 if gains are symbols."""
    if any(is_symbolic(route.gain) for route in routes):
        return 0
    sizes = [abs(np.ravel(route.gain)[0]) for route in routes]
    return int(np.argmax(sizes)) if sizes else 0


def _heading(title: str, routes: Sequence[Route]) -> str:
    if len(routes) <= _MOST_LINES:
        return f"{title} ({len(routes)})"
    added = " and the strongest" if _strongest(routes) >= _MOST_LINES else ""
    return f"{title} ({len(routes)}; the first {_MOST_LINES}{added} are listed)"


def _route_row(notation: _Notation, name: str, route: Route) -> _Row:
    labels = notation.times.join(notation.name(label) for label in route.labels if label)
    value = notation.value(route.gain)
    if labels and not is_symbolic(route.gain):
        value = f"{labels} = {value}"
    return _Row(name, value, notation.arrow.join(notation.name(str(node)) for node in route.nodes))
