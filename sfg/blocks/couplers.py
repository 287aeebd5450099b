"""Directional couplers and hybrids: ideal ones, and ones with their true response."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated, Any

from sfg.basics.kinds import RealField
from sfg.basics.quantities import positive
from sfg.basics.symbols import amplitude, arccos, sqrt
from sfg.blocks import figures
from sfg.blocks.assembly import assemble
from sfg.blocks.datasheet import Passive, Splitting
from sfg.blocks.lines import Line
from sfg.blocks.lumped import Impedance
from sfg.circuit import Circuit, Composite
from sfg.circuit.block import Block
from sfg.units import Decibels, Hertz, LossDb, PositiveOhms

CouplingDb = Annotated[RealField, positive("dB")]


@dataclass(frozen=True)
class DirectionalCoupler(Passive):
    """Port 1 is the input, 2 through, 3 isolated, 4 coupled. Isolation = coupling + directivity.

    ``loss_db`` is the main line's loss beyond the power that is coupled off.
    """

    coupling_db: CouplingDb = 10
    directivity_db: LossDb | None = None

    nports = 4
    port_roles = ("input", "through", "isolated", "coupled")
    is_flat = True
    takes_arrays = True

    def scattering(self, f: Any) -> Any:
        coupled = amplitude(self.coupling_db)
        leak = coupled * amplitude(self.directivity_db)
        core = figures.coupler(coupled, self.loss_db, self.return_loss_db, leak)
        return figures.rearranged(core, [(0, 1), (2, 1), (1, 1), (3, 1)])


@dataclass(frozen=True, kw_only=True)
class QuadratureHybrid(Splitting):
    """Port 1 is the input, 2 through (−90°), 3 coupled (−180°), 4 isolated."""

    isolation_db: LossDb | None = None

    nports = 4
    is_flat = True
    takes_arrays = True

    def scattering(self, f: Any) -> Any:
        core = self._coupler(self.isolation_db)
        return figures.rearranged(core, [(0, 1), (2, -1j), (3, 1j * self._lag()), (1, -1)])


@dataclass(frozen=True, kw_only=True)
class Hybrid180(Splitting):
    """In ring order: port 1 (difference) feeds 2 and 4 in antiphase, port 3 (sum) in phase."""

    isolation_db: LossDb | None = None

    nports = 4
    is_flat = True
    takes_arrays = True

    def scattering(self, f: Any) -> Any:
        core = self._coupler(self.isolation_db)
        return figures.rearranged(core, [(0, 1), (2, -1j), (1, -1j), (3, self._lag())])


@dataclass(frozen=True)
class _Ring(Composite):
    f0: Hertz
    imbalance_db: Decibels = 0
    line_loss_db: LossDb = 0
    z0: PositiveOhms = 50

    nports = 4

    def _ring(self, impedances: tuple[Any, Any], last_quarters: int) -> Circuit:
        parts = {
            name: Line(
                self.z0 * impedances[k % 2], 90 * quarters, self.f0, self.line_loss_db * quarters
            )
            for k, (name, quarters) in enumerate(
                [("arm12", 1), ("arm23", 1), ("arm34", 1), ("arm41", last_quarters)]
            )
        }
        corners = ["arm41.2 arm12.1", "arm12.2 arm23.1", "arm23.2 arm34.1", "arm34.2 arm41.1"]
        return assemble(parts, [], corners, self.z0)


@dataclass(frozen=True)
class BranchLineCoupler(_Ring):
    """Four quarter-wave lines. Port 1 is the input, 2 through, 3 coupled, 4 isolated.

    ``line_loss_db`` is the loss of a quarter wave at ``f0``.
    """

    takes_arrays = True

    def circuit(self) -> Circuit:
        through, coupled = figures.split(self.imbalance_db)
        return self._ring((through, through / coupled), 1)


@dataclass(frozen=True)
class RatRace(_Ring):
    """A ring of 3λ/2, its ports in ring order with 3λ/4 from 4 to 1. Port 3 is the sum port.

    ``line_loss_db`` is the loss of a quarter wave at ``f0``.
    """

    takes_arrays = True

    def circuit(self) -> Circuit:
        first, second = figures.split(self.imbalance_db)
        return self._ring((1 / first, 1 / second), 3)


@dataclass(frozen=True)
class _ModeSplitter(Block):
    """Two conductors (ports 1, 2) to their even (3) and odd (4) modes."""

    z0: PositiveOhms

    nports = 4
    is_flat = True
    takes_arrays = True

    def scattering(self, f: Any) -> Any:
        r = 0.5**0.5
        return [[0, 0, r, r], [0, 0, r, -r], [r, r, 0, 0], [r, -r, 0, 0]]


@dataclass(frozen=True)
class CoupledLineCoupler(Composite):
    """Quarter-wave coupled lines. Port 1 is the input, 2 through, 3 isolated, 4 coupled.

    ``velocity_ratio``, the odd mode's speed over the even mode's, spoils the directivity as it
    does in microstrip. Both modes are lines without dispersion, solved exactly at any coupling.
    """

    coupling_db: CouplingDb
    f0: Hertz
    line_loss_db: LossDb = 0
    velocity_ratio: Annotated[RealField, positive()] = 1
    z0: PositiveOhms = 50

    nports = 4
    takes_arrays = True

    def circuit(self) -> Circuit:
        coupled = amplitude(self.coupling_db)
        spread = sqrt((1 + coupled) / (1 - coupled))
        odd_degrees = 180 / (1 + self.velocity_ratio)
        parts = {
            "near": _ModeSplitter(self.z0),
            "even": Line(self.z0 * spread, 180 - odd_degrees, self.f0, self.line_loss_db),
            "odd": Line(self.z0 / spread, odd_degrees, self.f0, self.line_loss_db),
            "far": _ModeSplitter(self.z0),
        }
        joins = ["near.3 even.1", "near.4 odd.1", "even.2 far.3", "odd.2 far.4"]
        return assemble(parts, joins, ["near.1", "far.1", "far.2", "near.2"], self.z0)


@dataclass(frozen=True)
class TwoHoleCoupler(Composite):
    """Two holes about λ/4 apart. Port 1 is the input, 2 through, 3 isolated, 4 coupled.

    The forward waves add at every frequency, and the backward ones cancel only at ``f0``. Each
    hole is a fixed susceptance that only the guides' odd mode sees; the spacing allows for it.
    Real holes couple weakly and vary with frequency, so it stands for them only around ``f0``.
    """

    coupling_db: CouplingDb
    f0: Hertz
    line_loss_db: LossDb = 0
    z0: PositiveOhms = 50

    nports = 4
    takes_arrays = True

    def circuit(self) -> Circuit:
        # Two susceptances b, θ apart, are matched when tan θ = 2/b. They then delay the odd mode
        # by 180° − θ against the even mode's θ, which couples cos θ.
        coupled = amplitude(self.coupling_db)
        susceptance = 2 * coupled / figures.what_is_left(coupled)
        hole = Impedance(self.z0 / (1j * susceptance), shunt=True)
        guide = Line(self.z0, 90 * arccos(coupled) / arccos(0), self.f0, self.line_loss_db)
        modes = _ModeSplitter(self.z0)
        parts = {
            "near": modes,
            "even": guide,
            "hole1": hole,
            "odd": guide,
            "hole2": hole,
            "far": modes,
        }
        joins = ["near.3 even.1", "even.2 far.3", "near.4 hole1.1", "hole1.2 odd.1"]
        joins += ["odd.2 hole2.1", "hole2.2 far.4"]
        return assemble(parts, joins, ["near.1", "far.1", "near.2", "far.2"], self.z0)
