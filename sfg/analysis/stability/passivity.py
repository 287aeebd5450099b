"""How much power a block can gain, which the search asks of every active block again and again."""

from __future__ import annotations

import numpy as np

from sfg.basics import arrays
from sfg.basics.arrays import Complexes, Reals, power


def largest_gain(s: Complexes) -> Reals:
    """The largest singular value of each matrix, in closed form for a two-port."""
    if s.shape[1:] != (2, 2):
        return arrays.largest_gain(s)
    scale = abs(s).max(axis=(1, 2)).clip(1)  # keeps the squares from overflowing
    (s11, s12), (s21, s22) = s.transpose(1, 2, 0) / scale
    # The larger eigenvalue of SᴴS, written so that nothing cancels if both are near 1.
    first, second = power(s11) + power(s21), power(s12) + power(s22)
    shared = abs(s11.conj() * s12 + s21.conj() * s22)
    eigenvalue = (first + second) / 2 + np.hypot((first - second) / 2, shared)
    return np.asarray(scale * np.sqrt(eigenvalue))
