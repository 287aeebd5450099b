"""Pads, phase shifters and loads, and blocks made from a matrix, symbols or a function."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from sfg.basics.arrays import complex_array, frozen
from sfg.basics.errors import SfgError
from sfg.basics.symbols import is_symbolic, phasor
from sfg.basics.text import entry_name
from sfg.blocks import figures
from sfg.blocks.datasheet import Passive
from sfg.circuit.block import Block
from sfg.circuit.termination import Termination
from sfg.network import waves
from sfg.units import ComplexOhms, Count, Degrees, LossDb, PositiveOhms, Reflection


@dataclass(frozen=True)
class Attenuator(Passive):
    """A pad between ports 1 and 2."""

    loss_db: LossDb

    nports = 2
    is_flat = True
    takes_arrays = True

    def scattering(self, f: Any) -> Any:
        return figures.two_port(self.loss_db, self.return_loss_db)


@dataclass(frozen=True)
class PhaseShifter(Passive):
    """Delays waves between ports 1 and 2 by ``degrees``, both ways and at every frequency."""

    degrees: Degrees

    nports = 2
    is_flat = True
    takes_arrays = True

    def scattering(self, f: Any) -> Any:
        return figures.two_port(self.loss_db, self.return_loss_db, phasor(-self.degrees))


@dataclass(frozen=True, kw_only=True)
class Load(Block):
    """Port 1 ends in ``z``, or reflects ``gamma``; with neither it is matched. z=inf is an open."""

    z: ComplexOhms | None = None
    gamma: Reflection | None = None
    z0: PositiveOhms = 50

    nports = 1
    is_flat = True
    takes_arrays = True

    def check_arguments(self) -> None:
        self.scattering(0.0)

    def scattering(self, f: Any) -> Any:
        return [[Termination(z=self.z, gamma=self.gamma).reflection(self.z0)]]


@dataclass(frozen=True, eq=False)
class Matrix(Block):
    """One S-matrix at every frequency: ``s[1][0]`` is from port 1 to port 2. It may hold symbols.

    ``z0`` is one reference, or one for each port.
    """

    s: Any
    z0: Any = 50

    from_measurement = True
    is_flat = True
    takes_arrays = True

    @property
    def nports(self) -> int:
        return len(self.s)

    def check_arguments(self) -> None:
        entries = np.array(self.s.tolist() if hasattr(self.s, "tolist") else self.s, dtype=object)
        if entries.ndim != 2 or entries.shape[0] != entries.shape[1] or not entries.size:
            raise SfgError(f"s has shape {entries.shape}; give a square matrix, or make a Network")
        symbolic = np.vectorize(lambda entry: is_symbolic(entry) and not entry.is_number)(entries)
        numbers = complex_array("s", np.where(symbolic, 0, entries))
        z0 = complex_array("z0", self.z0)
        if z0.shape not in ((), (len(entries),)):
            raise SfgError(f"z0 needs one value, or {len(entries)}: one for each port")
        waves.check_references(z0, "power")
        self.__dict__["s"] = frozen(
            np.where(symbolic, entries, numbers) if symbolic.any() else numbers
        )
        self.__dict__["z0"] = tuple(z0.tolist()) if z0.ndim else z0.item()

    def scattering(self, f: Any) -> Any:
        return self.s

    @property
    def holds_symbols(self) -> bool:
        return bool(self.s.dtype == object)


@dataclass(frozen=True)
class Symbolic(Block):
    """Ports 1 to ``nports``, with a sympy symbol for each entry: S11, S12, … or A11, A12, …."""

    nports: Count = 2
    letter: str = "S"
    z0: PositiveOhms = 50

    is_flat = True
    takes_arrays = True

    def scattering(self, f: Any) -> Any:
        from sympy import Symbol

        ports = range(1, self.nports + 1)
        return [[Symbol(f"{self.letter}{entry_name(i, j)[1:]}") for j in ports] for i in ports]

    @property
    def holds_symbols(self) -> bool:
        return True


@dataclass(frozen=True)
class Function(Block):
    """Your own block with ports 1 to ``nports``: ``function(f)`` returns its S-matrix.

    >>> def low_pass(f):
    ...     s21 = 1 / (1 + 1j * f / 1e9)
    ...     return [[s21 - 1, s21], [s21, s21 - 1]]
    >>> complex(Function(low_pass).at("1 GHz").s[0, 1, 0])
    (0.5-0.5j)
    """

    function: Callable[[Any], Any]
    nports: Count = 2
    z0: Any = 50

    def check_arguments(self) -> None:
        if not callable(self.function):
            raise SfgError("function must take an array of frequencies and return an S-matrix")

    def scattering(self, f: Any) -> Any:
        return self.function(f)
