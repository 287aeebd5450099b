"""The arguments that ideal parts share: the imperfections that a data sheet lists."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sfg.basics.kinds import Operand, RealOperand
from sfg.basics.symbols import phasor
from sfg.circuit import Block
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


def with_lag(s: list[list[Operand]], *, port: int, degrees: RealOperand) -> list[list[Operand]]:
    """The S-matrix with a matched line on one port, which delays the waves both in and out."""
    lag = phasor(-degrees)
    lags = [lag if number == port else 1 for number in range(1, len(s) + 1)]
    return [
        [entry * (lag_out * lag_in) for entry, lag_in in zip(row, lags, strict=True)]
        for row, lag_out in zip(s, lags, strict=True)
    ]
