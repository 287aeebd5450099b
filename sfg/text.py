"""Plain-text tables, and the base of results that print well."""

from collections.abc import Iterable, Sequence

import numpy as np

from sfg.arrays import Array, Reals
from sfg.units import hertz


class Printable:
    """A result whose repr is its text, so that it reads the same in a terminal and in Jupyter."""

    def __repr__(self) -> str:
        return str(self)


def table(headings: Sequence[str], rows: Iterable[Sequence[object]], *, left: int = 1) -> str:
    """Aligned columns; the first ``left`` of them are set flush left."""
    cells = [list(headings), *([printable(str(cell)) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if k < left else cell.rjust(width)
            for k, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in cells
    )


def spread(count: int, most: int) -> list[int]:
    """At most ``most`` indices, evenly spread, with the first and the last among them."""
    return [int(k) for k in np.linspace(0, count - 1, min(count, most)).round()]


def sweep_table(f: Reals, columns: dict[str, Array], most: int = 21) -> str:
    """Real columns against frequency, thinned to ``most`` rows."""
    shown = spread(len(f), most)
    rows = ([hertz(f[k]), *(f"{column[k]:.4f}" for column in columns.values())] for k in shown)
    note = f"\n({len(shown)} of {len(f)} frequencies)" if len(shown) < len(f) else ""
    return table(["frequency", *columns], rows) + note


def entry_name(row: int, column: int) -> str:
    """The name of the S-parameter to port ``row`` from port ``column``."""
    return f"S{row}{column}" if max(row, column) < 10 else f"S{row},{column}"


def printable(text: str) -> str:
    """Text on one line, without the control characters that a terminal or XML would act on."""
    if text.isprintable():
        return text
    return "".join(character if character.isprintable() else " " for character in text)
