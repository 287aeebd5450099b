"""Wilkinson dividers."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated, Any

from sfg.basics.arrays import real_array
from sfg.basics.errors import SfgError
from sfg.basics.kinds import WholeField
from sfg.basics.quantities import Range
from sfg.basics.symbols import amplitude, sqrt
from sfg.basics.units import db10
from sfg.blocks import figures
from sfg.blocks.assembly import assemble
from sfg.blocks.datasheet import Splitting
from sfg.blocks.lines import Line
from sfg.blocks.lumped import Resistor
from sfg.circuit import Circuit, Composite
from sfg.units import Decibels, Hertz, LossDb, PositiveOhms


@dataclass(frozen=True, kw_only=True)
class Wilkinson(Splitting):
    """The ideal divider. Port 1 is the input; ports 2 and 3 are the outputs, at −90°."""

    isolation_db: LossDb | None = None

    nports = 3
    is_flat = True
    takes_arrays = True

    def scattering(self, f: Any) -> Any:
        # A hybrid whose fourth port ends in the resistor.
        core = self._coupler(self.isolation_db)
        return figures.rearranged(core, [(0, 1), (2, -1j), (3, -self._lag())])


@dataclass(frozen=True)
class LineWilkinson(Composite):
    """Quarter-wave lines and a resistor. Port 1 is the input; ports 2 and 3 are the outputs.

    With ``imbalance_db``, port 2 gets that much more than port 3, and each output gains a
    quarter-wave transformer. ``line_loss_db`` is the loss of a quarter wave at ``f0``.
    """

    f0: Hertz
    imbalance_db: Decibels | None = None
    line_loss_db: LossDb = 0
    z0: PositiveOhms = 50

    nports = 3
    takes_arrays = True

    def circuit(self) -> Circuit:
        k = 1 if self.imbalance_db is None else amplitude(self.imbalance_db)

        def quarter_wave(relative: Any) -> Line:
            return Line(self.z0 * relative, 90, self.f0, self.line_loss_db)

        parts: dict[str, Any] = {
            "arm2": quarter_wave(sqrt(k * (1 + k**2))),
            "arm3": quarter_wave(sqrt((1 + k**2) / k**3)),
            "resistor": Resistor(self.z0 * (k + 1 / k)),
        }
        common, ends = "arm2.1 arm3.1", ["arm2.2 resistor.1", "arm3.2 resistor.2"]
        if self.imbalance_db is None:
            return assemble(parts, [], [common, *ends], self.z0)
        parts |= {"match2": quarter_wave(sqrt(k)), "match3": quarter_wave(1 / sqrt(k))}
        joins = [f"{ends[0]} match2.1", f"{ends[1]} match3.1"]
        return assemble(parts, joins, [common, "match2.2", "match3.2"], self.z0)


@dataclass(frozen=True)
class WilkinsonTree(Composite):
    """A tree of dividers. Port 1 is the input, and ports 2 to ``ways`` + 1 the outputs, in phase.

    ``weights`` are the outputs' relative amplitudes. With ``f0`` the dividers are made of lines;
    without it they are ideal. ``loss_db`` is the loss of one level of the tree.
    """

    ways: Annotated[WholeField, Range("", 2, 10_000, kind=int)]
    weights: tuple[float, ...] | None = None
    f0: Hertz | None = None
    loss_db: LossDb = 0
    z0: PositiveOhms = 50

    takes_arrays = True

    @property
    def nports(self) -> int:
        return self.ways + 1

    def check_arguments(self) -> None:
        if self.weights is not None:
            weights = real_array("weights", self.weights)
            if weights.shape != (self.ways,) or (weights <= 0).any():
                raise SfgError(f"weights must be {self.ways} positive amplitudes")
            self.__dict__["weights"] = tuple(weights.tolist())

    def circuit(self) -> Circuit:
        powers = [weight**2 for weight in self.weights or [1.0] * self.ways]
        levels = (self.ways - 1).bit_length()
        equal = self.weights is None and self.ways == 1 << levels
        quarters = 1 if equal or self.f0 is None else 2
        parts: dict[str, Any] = {}
        joins, outputs = [], [""] * self.ways

        def grow(first: int, stop: int, depth: int) -> str:
            """Build what feeds outputs ``first`` to ``stop`` − 1, and return its input port."""
            if stop - first == 1:
                # A branch with fewer dividers gets a line instead, to keep the outputs in step.
                parts[name := f"delay{first + 1}"] = Line(
                    self.z0, 90 * quarters, self.f0, self.loss_db
                )
                outputs[first] = f"{name}.2"
                return f"{name}.1"
            middle = (first + stop) // 2
            ratio_db = float(db10(sum(powers[first:middle]) / sum(powers[middle:stop])))
            parts[name := f"split{first + 1}-{stop}"] = (
                Wilkinson(imbalance_db=ratio_db, loss_db=self.loss_db, z0=self.z0)
                if self.f0 is None
                else LineWilkinson(
                    self.f0, None if equal else ratio_db, self.loss_db / quarters, self.z0
                )
            )
            for port, low, high in ((2, first, middle), (3, middle, stop)):
                if depth == levels:
                    outputs[low] = f"{name}.{port}"
                else:
                    joins.append(f"{name}.{port} {grow(low, high, depth + 1)}")
            return f"{name}.1"

        common = grow(0, self.ways, 1)
        return assemble(parts, joins, [common, *outputs], self.z0)
