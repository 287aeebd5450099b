"""Arithmetic that serves numbers, arrays and sympy expressions alike.

sympy is imported only once the user has brought a symbol.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Protocol, TypeGuard, overload

import numpy as np

from sfg.basics.arrays import Array
from sfg.basics.kinds import Expression, Operand, RealOperand

_NUMBERS = frozenset([float, int, complex, type(None)])


def is_symbolic(value: object) -> TypeGuard[Expression]:
    # Importing sympy to ask would slow every start. Until it is loaded, nobody has made a symbol.
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(value, sympy.Basic)


def are_numbers(*arguments: object) -> bool:
    """Whether none is a symbol or a column of trials. One that is left out, as None, passes."""
    return _NUMBERS.issuperset(map(type, arguments))


class _Elementwise(Protocol):
    """A function that gives the kind of value that it is given."""

    @overload
    def __call__(self, x: float, /) -> float: ...
    @overload
    def __call__(self, x: complex, /) -> complex: ...
    @overload
    def __call__(self, x: Array, /) -> Array: ...


def _elementwise(in_numpy: Callable[[Operand], Operand], name_in_sympy: str) -> _Elementwise:
    def function(x: Operand, /) -> Expression:
        if not is_symbolic(x):
            return in_numpy(x)
        import sympy

        in_sympy = getattr(sympy, name_in_sympy)
        return in_sympy(x)

    return function


exp = _elementwise(np.exp, "exp")
sqrt = _elementwise(np.sqrt, "sqrt")
arccos = _elementwise(np.arccos, "acos")
radians = _elementwise(np.radians, "rad")


@overload
def angular(f: float) -> float: ...
@overload
def angular(f: Array) -> Array: ...
def angular(f: RealOperand) -> RealOperand:
    """ω = 2πf."""
    if not is_symbolic(f):
        return 2 * np.pi * f
    import sympy

    return 2 * sympy.pi * f


@overload
def phasor(degrees: float) -> complex: ...
@overload
def phasor(degrees: Array) -> Array: ...
def phasor(degrees: RealOperand) -> Operand:
    """The number of magnitude 1 at this angle."""
    return exp(1j * radians(degrees))


@overload
def amplitude(loss_db: float | None) -> float: ...
@overload
def amplitude(loss_db: Array) -> Array: ...
def amplitude(loss_db: RealOperand | None) -> RealOperand:
    """The wave ratio of a loss in dB. None, a figure left out, is no wave at all."""
    return 0.0 if loss_db is None else 10 ** (-loss_db / 20)


def tidy(value: Operand) -> Expression:
    """A sympy expression with whole floats made integers, so that 1.0·x prints as x."""
    import sympy

    expression = sympy.sympify(value, strict=True)
    floats = expression.atoms(sympy.Float)
    return expression.xreplace({x: sympy.Integer(x) for x in floats if float(x).is_integer()})
