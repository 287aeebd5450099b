"""Transmission lines, stubs and the quarter-wave transformer."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np

from sfg.basics.errors import SfgError
from sfg.basics.kinds import RealField
from sfg.basics.quantities import Range
from sfg.basics.symbols import amplitude, angular, exp, radians, sqrt
from sfg.basics.units import SPEED_OF_LIGHT
from sfg.blocks.assembly import assemble
from sfg.blocks.tees import Junction
from sfg.circuit import Circuit, Composite
from sfg.circuit.arguments import LeftOut, warn_unused
from sfg.circuit.block import SYSTEM_IMPEDANCE, Block
from sfg.units import Hertz, Length, LossDb, Permittivity, PositiveOhms

ElectricalLength = Annotated[RealField, Range("°", 0)]


class _LossLeftOut(int, LeftOut):
    pass


_NO_LOSS = _LossLeftOut(0)


def line_matrix(z0: Any, passage: Any) -> list[list[Any]]:
    """A line of impedance ``z0`` between 50 Ω ports; ``passage`` is e^(−γl)."""
    step = (z0 - SYSTEM_IMPEDANCE) / (z0 + SYSTEM_IMPEDANCE)
    if np.all(step == 0):
        return [[0, passage], [passage, 0]]
    round_trip = passage * passage
    echoes = 1 / (1 - step * step * round_trip)
    reflected, through = step * (1 - round_trip) * echoes, (1 - step * step) * passage * echoes
    return [[reflected, through], [through, reflected]]


@dataclass(frozen=True)
class Line(Block):
    """A line of impedance ``z0`` between ports 1 and 2, whose reference is 50 Ω.

    It is ``degrees`` long at ``f0``, or ``length`` metres in a dielectric ``er``. ``loss_db``
    holds at ``f0`` and grows as √f. Without ``f0``, degrees and loss hold at every frequency.
    """

    z0: PositiveOhms = 50
    degrees: ElectricalLength | None = None
    f0: Hertz | None = None
    loss_db: LossDb = _NO_LOSS
    length: Length | None = None
    er: Permittivity = 1

    nports = 2
    takes_arrays = True

    def check_arguments(self) -> None:
        if (self.degrees is None) == (self.length is None):
            raise SfgError("give its length one way: degrees= with f0=, or length= in metres")
        if self.length is None and (isinstance(self.er, np.ndarray) or self.er != 1):
            warn_unused(self, "er", "on a length in degrees; give length=, or leave er out")
        # A loss given as 0 is one step of a loop over the loss, and f0 belongs with it.
        if isinstance(self.loss_db, LeftOut) and self.length is not None and self.f0 is not None:
            warn_unused(self, "f0", "with length and no loss_db; give loss_db, or leave f0 out")

    def scattering(self, f: Any) -> Any:
        return line_matrix(self.z0, self._passage(f))

    def _passage(self, f: Any) -> Any:
        scale = 1 if self.f0 is None else f / self.f0
        if self.length is None:
            phase = radians(self.degrees) * scale
        else:
            phase = angular(f) * (self.length * sqrt(self.er) / SPEED_OF_LIGHT)
        if np.all(self.loss_db == 0):
            return exp(-1j * phase)
        return exp(-1j * phase) * amplitude(self.loss_db) ** sqrt(scale)

    def reference_impedances(self) -> Any:
        return SYSTEM_IMPEDANCE

    @property
    def is_flat(self) -> bool:
        return self.f0 is None and self.length is None


@dataclass(frozen=True)
class Stub(Composite):
    """An open or shorted line, in shunt across ports 1 and 2. The arguments are `Line`'s."""

    z0: PositiveOhms
    degrees: ElectricalLength
    f0: Hertz
    end: Literal["open", "short"] = "open"
    loss_db: LossDb = 0

    nports = 2
    takes_arrays = True

    def circuit(self) -> Circuit:
        parts = {"tee": Junction(3), "line": Line(self.z0, self.degrees, self.f0, self.loss_db)}
        circuit = assemble(parts, ["tee.3 line.1"], ["tee.1", "tee.2"])
        circuit.terminate("line.2", z=math.inf if self.end == "open" else 0)
        return circuit


@dataclass(frozen=True)
class QuarterWaveTransformer(Composite):
    """Matches ``z1`` at port 1 to ``z2`` at port 2, which are also the ports' references."""

    z1: PositiveOhms
    z2: PositiveOhms
    f0: Hertz
    loss_db: LossDb = 0

    nports = 2
    takes_arrays = True

    def circuit(self) -> Circuit:
        line = Line(sqrt(self.z1 * self.z2), 90, self.f0, self.loss_db)
        return assemble({"line": line}, [], ["line.1", "line.2"], (self.z1, self.z2))
