"""The S-matrices of many lines at once. A call for each would cost more than the arithmetic."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from sfg.analysis.stability import models
from sfg.basics.arrays import Complexes, Reals
from sfg.basics.units import NEPERS_PER_DB
from sfg.blocks import Line
from sfg.blocks.lines import line_matrix
from sfg.circuit.block import SYSTEM_IMPEDANCE


class LineStack:
    """Lines whose phase grows with frequency. Each has a row."""

    def __init__(self, lines: Sequence[Line]) -> None:
        def column(values: list[float]) -> Reals:
            return np.array(values, dtype=float)[:, None]

        self._z0 = column([line.z0 for line in lines])
        self._is_matched = bool((self._z0 == SYSTEM_IMPEDANCE).all())
        self._delay = column([models.delay(line) for line in lines])
        loss = NEPERS_PER_DB * column([line.loss_db for line in lines])
        f0 = column([np.inf if line.f0 is None else line.f0 for line in lines])
        self._is_lossy = bool(loss.any())
        self._flat_loss = np.where(f0 == np.inf, loss, 0)
        self._loss_at_one_hertz = loss / np.sqrt(f0)

    def matrices(self, f: Reals, scale: float) -> tuple[Complexes, Complexes]:
        """Shaped (lines, 1 trial, points, 2, 2): as they are, and multiplied by ``scale``."""
        # S11, S21 and S22. Zeros that nobody reads take no time.
        plain, scaled = np.zeros((2, len(self._z0), 3, len(f)), dtype=complex)
        self._put_passage(f, plain[:, 1])
        if self._is_matched:
            np.multiply(plain[:, 1], scale, out=scaled[:, 1])
        else:
            rows: Any = line_matrix(self._z0, plain[:, 1])
            (reflected, through), _ = rows
            plain[:, 0] = plain[:, 2] = reflected
            plain[:, 1] = through
            np.multiply(plain, scale, out=scaled)
        return _as_matrices(plain), _as_matrices(scaled)

    def _put_passage(self, f: Reals, out: Complexes) -> None:
        """e^(−γl), from the tangent of half its angle, which is far quicker than exp."""
        tangent = np.tan(-np.pi * self._delay * f)
        squared = tangent * tangent
        size = 1 / (1 + squared)
        if self._is_lossy:
            size *= np.exp(-self._flat_loss - self._loss_at_one_hertz * np.sqrt(f))
        np.multiply(1 - squared, size, out=out.real)
        np.multiply(2 * tangent, size, out=out.imag)


def _as_matrices(entries: Complexes) -> Complexes:
    # The rows of a matrix are the overlapping pairs (S11, S21) and (S21, S22).
    pairs = np.lib.stride_tricks.sliding_window_view(entries, 2, axis=1)
    return pairs.swapaxes(1, 2)[:, None]
