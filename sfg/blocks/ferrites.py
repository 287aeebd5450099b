"""Non-reciprocal passive parts."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated, Any

from sfg.basics.kinds import WholeField
from sfg.basics.quantities import Range
from sfg.basics.symbols import amplitude
from sfg.blocks import figures
from sfg.blocks.datasheet import Passive
from sfg.units import LossDb


@dataclass(frozen=True)
class Circulator(Passive):
    """Port 1 feeds 2, port 2 feeds 3, and the last feeds 1; the other way round if ``reverse``."""

    nports: Annotated[WholeField, Range("", 3, 1000, kind=int)] = 3
    reverse: bool = False
    isolation_db: LossDb | None = None

    is_flat = True
    takes_arrays = True

    def scattering(self, f: Any) -> Any:
        count, sense = self.nports, -1 if self.reverse else 1
        gains = figures.circulator(count, self.loss_db, self.return_loss_db, self.isolation_db)
        return [[gains[sense * (i - j) % count] for j in range(count)] for i in range(count)]


@dataclass(frozen=True, kw_only=True)
class Isolator(Passive):
    """Passes port 1 to port 2, and absorbs what comes back."""

    isolation_db: LossDb | None = None

    nports = 2
    is_flat = True
    takes_arrays = True

    def scattering(self, f: Any) -> Any:
        reflection, leak = amplitude(self.return_loss_db), amplitude(self.isolation_db)
        # Passivity bounds each direction by 1 − reflection²/(1 + the other).
        room = 1 - reflection**2 / (1 + leak)
        through = figures.transmission(self.loss_db, room)
        room_back = 1 - reflection**2 / (1 + through)
        figures.transmission(self.isolation_db, room_back + figures.ROUNDING)
        return [[1j * reflection, leak], [through, 1j * reflection]]


@dataclass(frozen=True)
class Gyrator(Passive):
    """Port 1 to port 2 in phase, and port 2 to port 1 in antiphase."""

    nports = 2
    is_flat = True
    takes_arrays = True

    def scattering(self, f: Any) -> Any:
        (reflection, through), _ = figures.two_port(self.loss_db, self.return_loss_db)
        return [[-1j * reflection, -through], [through, -1j * reflection]]
