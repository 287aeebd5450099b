"""Plain-text tables, and the base of results that print well."""

from __future__ import annotations

import functools
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from sfg.basics.arrays import Array, Reals
from sfg.basics.spelling import for_stdout
from sfg.basics.units import hertz


class Printable:
    """A result whose repr is its text, so that it reads the same in a terminal and in Jupyter.

    Where standard output lacks a symbol, the text spells it out, so that `print` never fails.
    """

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        in_unicode = vars(cls).get("__str__")
        if in_unicode is None:
            return

        @functools.wraps(in_unicode)
        def as_printed(self: Printable) -> str:
            return for_stdout(in_unicode(self))

        cls.__str__ = as_printed  # type: ignore[method-assign, assignment]

    def __repr__(self) -> str:
        return str(self)


def table(headings: Sequence[str], rows: Iterable[Sequence[object]], *, left: int = 1) -> str:
    """Aligned columns; the first ``left`` of them are set flush left."""
    # Spelling changes a cell's width, so it comes first.
    cells = []
    for row in (headings, *rows):
        cells.append([for_stdout(printable(str(cell))) for cell in row])
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    lines = []
    for row in cells:
        padded = []
        for k, (cell, width) in enumerate(zip(row, widths, strict=True)):
            padding = " " * (width - _width(cell))
            padded.append(cell + padding if k < left else padding + cell)
        lines.append("  ".join(padded).rstrip())
    return "\n".join(lines)


def _width(text: str) -> int:
    """The columns that text takes: two for a Chinese character, none for a combining accent."""
    if text.isascii():
        return len(text)
    return sum(map(_character_width, text))


@functools.cache
def _character_width(character: str) -> int:
    if unicodedata.combining(character):
        return 0
    return 2 if unicodedata.east_asian_width(character) in ("W", "F") else 1


def spread(count: int, most: int) -> list[int]:
    """At most ``most`` indices, evenly spread, with the first and the last among them."""
    return [int(k) for k in np.linspace(0, count - 1, min(count, most)).round()]


def sweep_table(f: Reals, columns: dict[str, Array], most: int = 21) -> str:
    """Real columns against frequency, thinned to about ``most`` rows that hide no extreme."""
    shown = telling_rows(columns, most)
    rows = []
    for k in shown:
        values = [_fixed(column[k]) for column in columns.values()]
        rows.append([hertz(f[k]), *values])
    return "\n".join([table(["frequency", *columns], rows), *thinning_note(f, columns, shown)])


def telling_rows(columns: Mapping[str, Array], most: int) -> list[int]:
    """The rows to show of some real columns: both ends, every extreme, and others evenly spread.

    There are more than ``most`` only if the ends and the extremes alone are more.

    >>> telling_rows({"μ": np.array([2, 2, 2, 0.5, 2, 2, 2, 2, 2])}, 4)
    [0, 3, 4, 8]
    """
    count = len(next(iter(columns.values())))
    if count <= most:
        return list(range(count))
    extremes: set[int] = set()
    for column in columns.values():
        extremes.update(_extreme_rows(column).values())
    inner_extremes = extremes - {0, count - 1}
    room = max(most - len(inner_extremes), 2)
    return sorted(inner_extremes.union(spread(count, room)))


def _fixed(value: float) -> str:
    return f"{value:.4f}"


def thinning_note(
    f: Reals,
    columns: Mapping[str, Array],
    shown: Sequence[int],
    number_text: Callable[[float], str] = _fixed,
) -> list[str]:
    """The lines under a table of the rows ``shown``, saying where each column's extremes are.

    There are none if every row is shown.
    """
    if len(shown) == len(f):
        return []
    lines = [f"({len(shown)} of {len(f)} frequencies)"]
    for name, column in columns.items():
        lines.append(f"{name}: {extremes_text(f, column, number_text)}")
    return lines


def extremes_text(f: Reals, column: Array, number_text: Callable[[float], str] = _fixed) -> str:
    """Where a real column is least and greatest, and where it is infinite or has no value."""
    rows = _extreme_rows(column)
    values = {kind: number_text(column[k]) for kind, k in rows.items()}
    if len(set(values.values())) == 1:
        return f"{number_text(column[0])} throughout"
    parts = []
    for kind, k in rows.items():
        if np.isfinite(column[k]):
            parts.append(f"{kind} {values[kind]} at {hertz(f[k])}")
        else:
            others = np.isclose(column, column[k], equal_nan=True).sum() - 1
            more = f" and {others} more" if others else ""
            parts.append(f"{kind} at {hertz(f[k])}{more}")
    return ", ".join(parts)


def _extreme_rows(column: Array) -> dict[str, int]:
    """The least and the greatest finite value, and the first of each kind that is not finite."""
    rows = {}
    finite = np.flatnonzero(np.isfinite(column))
    if len(finite):
        rows["least"] = int(finite[column[finite].argmin()])
        rows["greatest"] = int(finite[column[finite].argmax()])
    not_finite = {"-inf": column == -np.inf, "inf": column == np.inf, "no value": np.isnan(column)}
    for kind, found in not_finite.items():
        if found.any():
            rows[kind] = int(found.argmax())
    return rows


def entry_name(row: int, column: int) -> str:
    """The name of the S-parameter to port ``row`` from port ``column``."""
    return f"S{row}{column}" if max(row, column) < 10 else f"S{row},{column}"


def printable(text: str) -> str:
    """Text on one line, without the control characters that a terminal or XML would act on."""
    if text.isprintable():
        return text
    return "".join(character if character.isprintable() else " " for character in text)
