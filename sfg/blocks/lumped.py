"""Resistors, capacitors, inductors and the ideal transformer. Their reference is 50 Ω."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from sfg.basics.arrays import Array, Reals
from sfg.basics.errors import SfgError
from sfg.basics.symbols import angular, is_symbolic
from sfg.circuit.arguments import warn_unused
from sfg.circuit.block import SYSTEM_IMPEDANCE, Block
from sfg.units import ComplexOhms, Farads, Henries, Hertz, Number, Ohms, Positive

_F0_NEEDS_Q = "without q, as it is the frequency at which q holds; give q, or leave f0 out"


@dataclass(frozen=True, kw_only=True)
class _Element(Block, ABC):
    shunt: bool = False

    nports = 2

    @abstractmethod
    def _impedance(self, f: Any) -> tuple[Any, Any]:
        """A numerator and a denominator, so that an open circuit is no special case."""

    def scattering(self, f: Any) -> Any:
        above, below = self._impedance(f)
        if self.shunt:
            through = np.divide(above, above + SYSTEM_IMPEDANCE / 2 * below)
            reflected = through - 1
        else:
            through = np.divide(2 * SYSTEM_IMPEDANCE * below, above + 2 * SYSTEM_IMPEDANCE * below)
            reflected = 1 - through
        return [[reflected, through], [through, reflected]]

    def loss_matrix(self, f: Reals) -> Array:
        above, below = self._impedance(f)
        # What the element sees: the ports' references in parallel, or in series.
        outside = SYSTEM_IMPEDANCE / 2 if self.shunt else 2 * SYSTEM_IMPEDANCE
        total = np.abs(above + outside * below)
        absorbed = 2 * outside * np.real(above / total * np.conj(below / total))
        sign = 1 if self.shunt else -1
        pattern = np.array([[1, sign], [sign, 1]], dtype=complex)
        return np.asarray(np.reshape(absorbed, (-1, 1, 1)) * pattern)


@dataclass(frozen=True)
class Resistor(_Element):
    """In series between ports 1 and 2, or with ``shunt`` from both to ground."""

    resistance: Ohms

    is_flat = True
    takes_arrays = True

    def _impedance(self, f: Any) -> tuple[Any, Any]:
        return self.resistance, 1


@dataclass(frozen=True)
class Impedance(_Element):
    """A fixed complex impedance between ports 1 and 2, or with ``shunt`` from both to ground."""

    z: ComplexOhms

    is_flat = True
    takes_arrays = True

    def _impedance(self, f: Any) -> tuple[Any, Any]:
        if is_symbolic(self.z) or np.all(np.isfinite(self.z)):
            return self.z, 1
        is_open = np.isinf(self.z)
        return np.where(is_open, 1, self.z), np.where(is_open, 0, 1)


@dataclass(frozen=True)
class Capacitor(_Element):
    """In series between ports 1 and 2, or with ``shunt`` from both to ground.

    ``q`` holds at every frequency; with ``f0`` it holds there, and sets a fixed series resistance.
    It has no self-resonance, so it stands for a real part only well below that.
    """

    capacitance: Farads
    q: Positive | None = None
    f0: Hertz | None = None

    takes_arrays = True

    def check_arguments(self) -> None:
        if self.f0 is not None and self.q is None:
            warn_unused(self, "f0", _F0_NEEDS_Q)

    def _impedance(self, f: Any) -> tuple[Any, Any]:
        loss = 0 if self.q is None else (1 if self.f0 is None else f / self.f0) / self.q
        return 1 + 1j * loss, 1j * angular(f) * self.capacitance


@dataclass(frozen=True)
class Inductor(_Element):
    """In series between ports 1 and 2, or with ``shunt`` from both to ground.

    ``q`` holds at every frequency; with ``f0`` it holds there, and sets a fixed series resistance.
    It has no self-resonance, so it stands for a real part only well below that.
    """

    inductance: Henries
    q: Positive | None = None
    f0: Hertz | None = None

    takes_arrays = True

    def check_arguments(self) -> None:
        if self.f0 is not None and self.q is None:
            warn_unused(self, "f0", _F0_NEEDS_Q)

    def _impedance(self, f: Any) -> tuple[Any, Any]:
        loss = 0 if self.q is None else angular(f if self.f0 is None else self.f0) / self.q
        return (loss + 1j * angular(f)) * self.inductance, 1


@dataclass(frozen=True)
class Transformer(Block):
    """An ideal transformer: the voltage at port 1 is ``ratio`` times that at port 2."""

    ratio: Number

    nports = 2
    is_flat = True
    takes_arrays = True

    def check_arguments(self) -> None:
        if np.any(self.ratio == 0):
            raise SfgError("ratio cannot be zero")

    def scattering(self, f: Any) -> Any:
        square = self.ratio**2
        reflected, through = (square - 1) / (square + 1), 2 * self.ratio / (square + 1)
        return [[reflected, through], [through, -reflected]]
