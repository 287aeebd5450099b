"""Arithmetic that serves numbers, arrays and sympy expressions alike, and printing of formulas.

sympy is imported only once the user has brought a symbol.
"""

from __future__ import annotations

import functools
import re
import sys
from collections.abc import Callable
from typing import Any, TypeGuard

import numpy as np

from sfg.basics.kinds import Expression
from sfg.basics.text import printable


def is_symbolic(value: object) -> TypeGuard[Expression]:
    # Until sympy is loaded, nobody can have made a symbol.
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(value, sympy.Basic)


def _either(numeric: Callable[[Any], Any], name: str) -> Callable[[Any], Any]:
    return lambda x: getattr(sys.modules["sympy"], name)(x) if is_symbolic(x) else numeric(x)


exp = _either(np.exp, "exp")
sqrt = _either(np.sqrt, "sqrt")
arccos = _either(np.arccos, "acos")
radians = _either(np.radians, "rad")


def angular(f: Any) -> Any:
    """ω = 2πf."""
    return 2 * (sys.modules["sympy"].pi if is_symbolic(f) else np.pi) * f


def phasor(degrees: Any) -> Any:
    return exp(1j * radians(degrees))


def amplitude(loss_db: Any) -> Any:
    """The wave ratio of a loss in dB. None, a figure left out, is no wave at all."""
    return 0.0 if loss_db is None else 10 ** (-loss_db / 20)


def tidy(value: Any) -> Any:
    """A sympy expression with whole floats made integers, so that 1.0·x prints as x."""
    import sympy

    expression = sympy.sympify(value, strict=True)
    floats = expression.atoms(sympy.Float)
    return expression.xreplace({x: sympy.Integer(x) for x in floats if float(x).is_integer()})


def formula_text(expression: Any) -> str:
    return str(_printers()[0]({"full_prec": False}).doprint(_rounded(expression)))


def formula_latex(expression: Any) -> str:
    return str(_printers()[1]({"imaginary_unit": "j"}).doprint(_rounded(expression)))


def _rounded(expression: Any) -> Any:
    import sympy

    return expression.xreplace({x: sympy.Float(x, 4) for x in expression.atoms(sympy.Float)})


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


def latex_text(text: str) -> str:
    """Text that LaTeX prints as it stands."""
    return "".join(_LATEX_SPECIALS.get(character, character) for character in printable(text))


def latex_name(name: str) -> str:
    """A name for math mode: S21, a1 and ΓL get subscripts, and anything else stays text."""
    match = re.fullmatch(r"([A-Za-z]|Γ|Gamma_)([0-9,]+|[A-Za-z]{1,3})", name)
    if match and (
        match[2][0].isdigit() or not match[1].isascii() or match[1] == "Gamma_" or name == "bs"
    ):
        letter = match[1] if len(match[1]) == 1 and match[1].isascii() else r"\Gamma"
        return f"{letter}_{{{match[2]}}}"
    return rf"\text{{{latex_text(name)}}}"


@functools.cache
def _printers() -> tuple[Any, Any]:
    from sympy import count_ops, default_sort_key
    from sympy.printing.latex import LatexPrinter
    from sympy.printing.str import StrPrinter

    def simplest_first(printer: Any, total: Any, order: Any = None) -> list[Any]:
        """The textbook's order: 1, then single loops, then their products."""
        return sorted(
            total.args, key=lambda term: (count_ops(term.as_coeff_Mul()[1]), default_sort_key(term))
        )

    def safe_symbol(printer: Any, symbol: Any, style: str = "plain") -> str:
        own = latex_name(symbol.name)
        if own.startswith(r"\text") and re.fullmatch(
            r"[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*", symbol.name
        ):
            return str(LatexPrinter._print_Symbol(printer, symbol, style))
        return own

    ordered = {"_as_ordered_terms": simplest_first}
    return (
        type("Text", (StrPrinter,), ordered),
        type("Latex", (LatexPrinter,), ordered | {"_print_Symbol": safe_symbol}),
    )
