"""Blocks made from a matrix, from symbols or from a function."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from sfg.basics.arrays import Array, Reals, complex_array, frozen
from sfg.basics.errors import SfgError
from sfg.basics.kinds import ComplexQuantity, ComplexValue, Symbol
from sfg.basics.symbols import is_symbolic
from sfg.basics.text import entry_name
from sfg.circuit import Block
from sfg.circuit.block import Scattering
from sfg.network import waves
from sfg.units import Count, PositiveOhms, Range

_GAIN = Range(kind=complex)
_IMPEDANCE = Range("Ω", kind=complex)


@dataclass(frozen=True, eq=False)
class Matrix(Block):
    """One S-matrix, the same at every frequency. It may hold symbols.

    ::

        1 ---+-----+--- 2
             |  s  |
        3 ---+-----+--- ... nports

    Each row gives one outgoing wave, so ``s[1][0]`` is S21, from port 1 to port 2::

        b = s·a

    Parameters
    ----------
    s : list of lists, ndarray or sympy Matrix
        A square matrix of numbers, sympy expressions, or text such as "0.5∠30°".
    z0 : complex, str, or a sequence of them
        The reference impedance in ohms: one for all ports, or one for each.

    Examples
    --------
    >>> import sfg
    >>> amplifier = sfg.blocks.Matrix([[0, 0], ["10∠90°", 0]])
    >>> sfg.transducer_gain(amplifier).round(9)
    array([100.])
    """

    s: Sequence[Sequence[ComplexValue]] | Array | Symbol
    z0: ComplexQuantity | Sequence[ComplexQuantity] | Array = 50

    from_measurement = True
    is_flat = True
    takes_arrays = True

    @property
    def nports(self) -> int:
        return len(np.asarray(self.s))

    @property
    def holds_symbols(self) -> bool:
        return bool(np.asarray(self.s).dtype == object)

    def check_arguments(self) -> None:
        object.__setattr__(self, "s", frozen(_square_matrix(self.s)))
        object.__setattr__(self, "z0", _references(self.z0, self.nports))

    def scattering(self, f: Reals) -> Scattering:
        return np.asarray(self.s)


def _square_matrix(s: object) -> Array:
    """A complex array, or an array of objects if an entry has a symbol in it."""
    rows = s.tolist() if hasattr(s, "tolist") else s
    entries = np.array(rows, dtype=object)
    if entries.ndim != 2 or entries.shape[0] != entries.shape[1] or not entries.size:
        raise SfgError(f"s has shape {entries.shape}; give a square matrix, or make a Network")
    kinds = set(map(type, entries.flat))
    if kinds <= {int, float, complex}:  # spares a slow look at each entry
        return complex_array("s", entries)
    is_formula = np.vectorize(_has_symbols)(entries)
    numbers = _GAIN.check_all("s", np.where(is_formula, 0, entries))
    return np.where(is_formula, entries, numbers) if is_formula.any() else numbers


def _has_symbols(entry: object) -> bool:
    return is_symbolic(entry) and not entry.is_number


def _references(z0: object, nports: int) -> complex | tuple[complex, ...]:
    """One checked impedance, or one for each port."""
    impedances = _IMPEDANCE.check_all("z0", z0)
    if impedances.shape not in ((), (nports,)):
        raise SfgError(f"z0 needs one value, or {nports}: one for each port")
    waves.check_references(impedances, "power")
    return tuple(impedances.tolist()) if impedances.ndim else complex(impedances)


@dataclass(frozen=True)
class Symbolic(Block):
    """A block with a sympy symbol for each entry, for deriving formulas.

    ::

        1 ---+-------+--- 2
             |  Sij  |
        3 ---+-------+--- ... nports

    With two ports::

        S = | S11  S12 |
            | S21  S22 |

    Parameters
    ----------
    nports : int
        The number of ports.
    letter : str
        What each symbol's name begins with, so that "A" gives A11, A12 and so on.
    z0 : float or str
        The ports' reference impedance, in ohms.

    Examples
    --------
    >>> import sfg
    >>> chain = sfg.cascade(sfg.blocks.Symbolic(letter="A"), sfg.blocks.Symbolic(letter="B"))
    >>> sfg.mason(chain.graph(0), "a1", "b2").gain.equals("A21*B21/(1 - A22*B11)")
    True
    """

    nports: Count = 2
    letter: str = "S"
    z0: PositiveOhms = 50

    is_flat = True
    takes_arrays = True

    @property
    def holds_symbols(self) -> bool:
        return True

    def scattering(self, f: Reals) -> Scattering:
        import sympy

        def entry(row: int, column: int) -> sympy.Symbol:
            subscript = entry_name(row, column).removeprefix("S")
            return sympy.Symbol(f"{self.letter}{subscript}")

        ports = range(1, self.nports + 1)
        return [[entry(row, column) for column in ports] for row in ports]


@dataclass(frozen=True)
class Function(Block):
    """A block whose S-matrix comes from your own function of frequency.

    ::

        1 ---+---------------+--- 2
             |  function(f)  |
        3 ---+---------------+--- ... nports

    The function is called anew for every solve::

        S = function(f)

    To vary or tune a model's arguments, subclass `Block` instead.

    Parameters
    ----------
    function : callable
        It takes an array of frequencies in hertz, and returns what `Block.scattering` does: rows
        of entries, each a number or an array like ``f``, or one array of them all.
    nports : int
        The number of ports.
    z0 : complex, str, or a sequence of them
        The reference impedance in ohms: one for all ports, or one for each.

    Examples
    --------
    >>> import sfg
    >>> def low_pass(f):
    ...     s21 = 1 / (1 + 1j * f / 1e9)
    ...     return [[s21 - 1, s21], [s21, s21 - 1]]
    >>> complex(sfg.blocks.Function(low_pass).at("1 GHz").s[0, 1, 0])
    (0.5-0.5j)
    """

    function: Callable[[Reals], Scattering]
    nports: Count = 2
    z0: ComplexQuantity | Sequence[ComplexQuantity] | Array = 50

    def check_arguments(self) -> None:
        if not callable(self.function):
            raise SfgError("function must take an array of frequencies and return an S-matrix")
        given = self.z0 if isinstance(self.z0, list | tuple) else [self.z0]
        if any(isinstance(z, str) for z in given):
            object.__setattr__(self, "z0", _references(self.z0, self.nports))

    def scattering(self, f: Reals) -> Scattering:
        return self.function(f)
