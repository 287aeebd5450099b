# mypy: allow-subclassing-any
# sympy has no types, and its printers are made to be subclassed.
"""A sympy expression as text or LaTeX, in the textbook's order.

Importing this loads sympy, so import it only once there is an expression to print.
"""

from __future__ import annotations

import re

import sympy
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from sfg.basics.kinds import Expression
from sfg.basics.latex import latex_name, subscripted

_DIGITS = 4
# A name such as omega or R_load, which sympy sets well and which holds no LaTeX command.
_PLAIN_NAME = re.compile(r"[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*")


def formula_text(expression: Expression) -> str:
    printer = _TextPrinter({"full_prec": False})
    return str(printer.doprint(_rounded(expression)))


def formula_latex(expression: Expression) -> str:
    printer = _LatexPrinter({"imaginary_unit": "j"})
    return str(printer.doprint(_rounded(expression)))


def _rounded(expression: Expression) -> Expression:
    floats = expression.atoms(sympy.Float)
    return expression.xreplace({x: sympy.Float(x, _DIGITS) for x in floats})


class _SimplestFirst:
    """Prints a sum in the textbook's order: 1, then single loops, then their products."""

    def _as_ordered_terms(self, total: Expression, order: str | None = None) -> list[Expression]:
        return sorted(total.args, key=_complexity)


def _complexity(term: Expression) -> tuple[int, object]:
    _, without_coefficient = term.as_coeff_Mul()
    return sympy.count_ops(without_coefficient), sympy.default_sort_key(term)


class _TextPrinter(_SimplestFirst, StrPrinter):
    pass


class _LatexPrinter(_SimplestFirst, LatexPrinter):
    def _print_Symbol(self, symbol: Expression, style: str = "plain") -> str:
        if subscripted(symbol.name) is None and _PLAIN_NAME.fullmatch(symbol.name):
            return str(super()._print_Symbol(symbol, style))
        return latex_name(symbol.name)
