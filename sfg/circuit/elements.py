"""Leaves that are one admittance each, so that a circuit of many can be solved by its nodes."""

from __future__ import annotations

import cmath
from collections.abc import Callable
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from sfg.basics.arrays import Complexes, Reals
from sfg.basics.kinds import Operand
from sfg.basics.symbols import are_numbers
from sfg.circuit.block import SYSTEM_IMPEDANCE
from sfg.circuit.termination import Termination
from sfg.flow.solver.mesh import RIGID

# From frequencies, to a voltage and its current.
Shape: TypeAlias = Callable[[Reals], tuple[Operand, Operand]]
# Between two ports, from both to ground, or from the only port to ground.
Position: TypeAlias = Literal["series", "shunt", "load"]


class Element(NamedTuple):
    """An admittance of ``scale`` times that of ``shape``, which like elements share.

    ``is_passive`` is false if it may have a negative resistance.
    """

    position: Position
    scale: complex
    shape: Shape
    is_passive: bool = True

    @property
    def is_ground(self) -> bool:
        return self.scale == RIGID and self.position == "load"


_DESCRIBERS: dict[type, Callable[[Any], Element | None]] = {
    Termination: lambda load: fixed_element("load", load.z)
}


def add_element_kinds(*kinds: Any) -> None:
    """Each has a method ``_element``. A subclass may have another S-matrix, so it is no element."""
    _DESCRIBERS.update({kind: vars(kind)["_element"] for kind in kinds})


def element_of(leaf: object) -> Element | None:
    describe = _DESCRIBERS.get(type(leaf))
    return describe(leaf) if describe else None


def count_elements(leaves: list[Any]) -> int:
    """At most so many are elements."""
    return sum(map(_DESCRIBERS.__contains__, map(type, leaves)))


def one_ohm(f: Reals) -> tuple[Operand, Operand]:
    return 1, 1


def fixed_element(position: Position, z: Any) -> Element | None:
    """That of an impedance which is the same at every frequency."""
    if z is None or not are_numbers(z):
        return None
    if abs(z) * RIGID <= 1:
        return Element(position, RIGID, one_ohm)
    return Element(position, 0 if cmath.isinf(z) else 1 / z, one_ohm, z.real >= 0)


def admittances_of(shape: Shape, f: Reals) -> Complexes:
    """In units of the ports' own, at each frequency or for all. A short is `RIGID`."""
    with np.errstate(all="ignore"):
        voltage, current = shape(f)
        is_short = np.abs(voltage) * RIGID < np.abs(current)
        ratio = np.divide(current, voltage, dtype=complex)
        return np.atleast_1d(SYSTEM_IMPEDANCE * np.where(is_short, RIGID, ratio))
