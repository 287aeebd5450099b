"""The arguments that ideal parts share: the imperfections that a data sheet lists."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from sfg.basics.symbols import amplitude, phasor
from sfg.blocks import figures
from sfg.circuit.block import Block
from sfg.units import Decibels, Degrees, LossDb, PositiveOhms


@dataclass(frozen=True, kw_only=True)
class Passive(Block):
    """``loss_db`` is the insertion loss beyond any ideal split, mismatch included.

    A figure left out is as good as the others allow.
    """

    loss_db: LossDb | None = None
    return_loss_db: LossDb | None = None
    z0: PositiveOhms = 50

    def check_arguments(self) -> None:
        if not self.holds_symbols:
            self.scattering(np.zeros(1))  # refuses figures that no passive part has


@dataclass(frozen=True, kw_only=True)
class Splitting(Passive):
    """The first output is ``imbalance_db`` stronger; the second lags by ``imbalance_degrees``."""

    imbalance_db: Decibels = 0
    imbalance_degrees: Degrees = 0

    def _coupler(self, isolation_db: Any) -> list[list[Any]]:
        through, coupled = figures.split(self.imbalance_db)
        leak = amplitude(isolation_db)
        return figures.hybrid(through, coupled, self.loss_db, self.return_loss_db, leak)

    def _lag(self) -> Any:
        return phasor(-self.imbalance_degrees)
