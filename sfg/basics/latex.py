"""Names and text made safe for LaTeX."""

from __future__ import annotations

import re

from sfg.basics.text import printable

_LATEX_SPECIALS = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "Γ": r"\ensuremath{\Gamma}",
    "Δ": r"\ensuremath{\Delta}",
    "Ω": r"\ensuremath{\Omega}",
    "∠": r"\ensuremath{\angle}",
    "°": r"\ensuremath{^\circ}",
    "·": r"\ensuremath{\cdot}",
    "µ": r"\ensuremath{\mu}",
} | {special: "\\" + special for special in "&%$#_{}"}

_NUMBERED_LETTER = re.compile(r"(?P<letter>[A-Za-z])(?P<subscript>[0-9][0-9,]*)")
_REFLECTION = re.compile(r"(?:Γ|Gamma_)(?P<subscript>[0-9,]+|[A-Za-z]{1,3})")


def latex_text(text: str) -> str:
    """Text that LaTeX prints as it stands."""
    return "".join(_LATEX_SPECIALS.get(character, character) for character in printable(text))


def latex_name(name: str) -> str:
    """A name for math mode: S21, a1 and ΓL get subscripts, and anything else stays text."""
    symbol = subscripted(name)
    return rf"\text{{{latex_text(name)}}}" if symbol is None else symbol


def subscripted(name: str) -> str | None:
    """A name of the textbook's kind with its subscript set, or None for any other name."""
    if name == "bs":  # the source wave
        return "b_{s}"
    if match := _NUMBERED_LETTER.fullmatch(name):
        return f"{match['letter']}_{{{match['subscript']}}}"
    if match := _REFLECTION.fullmatch(name):
        return rf"\Gamma_{{{match['subscript']}}}"
    return None
