"""What a drawing is made of. Lengths are in points, and y runs upward."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from sfg.basics.text import printable

FONT = 10
ACCENT, INK, FILL = "#d55e00", "#222222", "#e8f0f8"
_LONGEST_LINE = 48


def lines_of(*texts: object) -> tuple[str, ...]:
    lines = (printable(str(text)) for text in texts if text != "")
    return tuple(x if len(x) <= _LONGEST_LINE else x[: _LONGEST_LINE - 1] + "…" for x in lines)


def extent(lines: tuple[str, ...]) -> complex:
    """The width and the height of some text."""
    return complex(0.6 * FONT * max(map(len, lines), default=0), 1.25 * FONT * len(lines))


@dataclass
class Node:
    """A point is x + jy. A dot has its text at ``text_at``; other shapes have it inside."""

    lines: tuple[str, ...]
    shape: Literal["dot", "box", "round", "text"]
    picked: bool = False
    at: complex = 0
    text_at: complex = 0

    @property
    def size(self) -> complex:
        if self.shape == "dot":
            return 7 + 7j
        return extent(self.lines) + {"box": 18 + 22j, "round": 12 + 8j, "text": 6 + 4j}[self.shape]


@dataclass
class Edge:
    """``curve`` is a chain of cubic Béziers. ``ends`` are short texts at its tail and head."""

    tail: int
    head: int
    lines: tuple[str, ...] = ()
    picked: bool = False
    ends: tuple[str, str] = ("", "")
    curve: list[complex] = field(default_factory=list)
    text_at: complex = 0
    arrow: tuple[complex, complex] | None = None  # its base and its tip
