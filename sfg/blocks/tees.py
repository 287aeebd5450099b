"""Waveguide tees and plain junctions."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from sfg.basics.kinds import WholeField
from sfg.basics.quantities import Range
from sfg.basics.symbols import amplitude
from sfg.blocks import figures
from sfg.blocks.datasheet import Passive, Splitting
from sfg.circuit.block import Block
from sfg.units import LossDb, PositiveOhms

Several = Annotated[WholeField, Range("", 2, 10_000, kind=int)]


def _tee(tee: Splitting, sign: int) -> list[list[Any]]:
    """The side arm couples to one combination of the other two; the other is wholly reflected."""
    (reflection, through), _ = figures.two_port(tee.loss_db, tee.return_loss_db)
    c, s = figures.split(tee.imbalance_db)
    rest = 1 if tee.loss_db is None else amplitude(tee.loss_db)
    across = (reflection - rest) * c * s
    matrix = [
        [reflection * c**2 + rest * s**2, across, through * c],
        [across, reflection * s**2 + rest * c**2, through * s],
        [through * c, through * s, reflection],
    ]
    return figures.rearranged(matrix, [(0, 1), (1, sign * tee._lag()), (2, 1)])


@dataclass(frozen=True)
class HPlaneTee(Splitting):
    """Ports 1 and 2 are the collinear arms; port 3, the side arm, feeds them in phase."""

    nports = 3
    is_flat = True
    takes_arrays = True

    def scattering(self, f: Any) -> Any:
        return _tee(self, 1)


@dataclass(frozen=True)
class EPlaneTee(Splitting):
    """Ports 1 and 2 are the collinear arms; port 3, the side arm, feeds them in antiphase."""

    nports = 3
    is_flat = True
    takes_arrays = True

    def scattering(self, f: Any) -> Any:
        return _tee(self, -1)


@dataclass(frozen=True, kw_only=True)
class MagicTee(Splitting):
    """Ports 1 and 2 are the collinear arms, 3 the E (difference) arm, 4 the H (sum) arm."""

    isolation_db: LossDb | None = None

    nports = 4
    is_flat = True
    takes_arrays = True

    def scattering(self, f: Any) -> Any:
        core = self._coupler(self.isolation_db)
        return figures.rearranged(core, [(2, 1), (3, -1j * self._lag()), (1, -1j), (0, 1)])


@dataclass(frozen=True)
class Junction(Block):
    """Ports 1 to ``nports`` in parallel: what ``connect`` makes of three or more ports."""

    nports: Several = 3
    z0: PositiveOhms = 50

    is_flat = True
    takes_arrays = True

    def scattering(self, f: Any) -> Any:
        return 2 / self.nports - np.eye(self.nports)


@dataclass(frozen=True)
class ResistiveDivider(Passive):
    """A matched star of resistors. Port 1 is the input, and ports 2 to ``ways`` + 1 the outputs."""

    ways: Several = 2

    is_flat = True
    takes_arrays = True

    @property
    def nports(self) -> int:
        return self.ways + 1

    def scattering(self, f: Any) -> Any:
        (reflection, through), _ = figures.two_port(self.loss_db, self.return_loss_db)
        ports = range(self.nports)
        return [[reflection if i == j else through / self.ways for j in ports] for i in ports]
