"""The complex logarithm, which the search takes of every loop gain and determinant."""

from __future__ import annotations

import numpy as np

from sfg.basics.arrays import Complexes


def logarithm(z: Complexes) -> Complexes:
    """As `np.log`, but far quicker, since it keeps no extra digits where |z| is near 1."""
    logs = np.empty(z.shape, dtype=complex)
    logs.real, logs.imag = np.log(abs(z)), np.angle(z)
    return logs
