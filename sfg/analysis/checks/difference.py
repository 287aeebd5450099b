"""`Crosscheck`: the largest difference between two libraries' S-parameters."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from sfg.basics.arrays import Complexes
from sfg.basics.errors import SfgError
from sfg.basics.text import Printable
from sfg.basics.units import hertz
from sfg.network import Network
from sfg.network.labels import Entry

SAME_ANSWER = 1e-9  # a difference in S up to this is rounding


@dataclass(frozen=True, repr=False)
class Crosscheck(Printable):
    """The largest difference between this library's answer and scikit-rf's, from `crosscheck`.

    Attributes
    ----------
    max_error : float
        The largest size of the difference in any S-parameter. It is inf if the two results cannot
        be compared.
    frequency : float
        Where it is, in hertz.
    ports : tuple of int
        Its (to, from) ports, so that (2, 1) is S21.
    peer : {"cascade", "Circuit", "reader"}
        The part of scikit-rf that was used.
    peer_fault : str
        Why scikit-rf cannot read the file, or which known fault of its reader the file meets.
        Otherwise it is empty.
    unexplained : float or None
        The difference that is left when scikit-rf reads the same data, restated so that the fault
        cannot act. If it is above 1e-9, ``frequency`` and ``ports`` say where that one is. With no
        fault it is ``max_error``, and it is None if scikit-rf cannot read the file at all.

    Examples
    --------
    >>> import sfg
    >>> found = sfg.crosscheck(sfg.blocks.BranchLineCoupler("10 GHz"), "9 GHz")
    >>> found.peer, found.frequency, found.max_error < 1e-9
    ('Circuit', 9000000000.0, True)
    """

    max_error: float
    frequency: float
    ports: tuple[int, int]
    peer: str
    peer_fault: str = ""
    unexplained: float | None = math.inf
    _modes: tuple[str, ...] = ()

    def __str__(self) -> str:
        if self.unexplained is None:
            return (
                f"scikit-rf's {self.peer} cannot read the file ({self.peer_fault}), "
                "so nothing was compared"
            )
        if not self.peer_fault:
            return self._difference(self.max_error)
        if self.unexplained > SAME_ANSWER:
            return (
                f"scikit-rf has a fault here ({self.peer_fault}), but that is not all: without it, "
                f"{self._difference(self.unexplained)}"
            )
        size = f" of {self.max_error:.2g}" if math.isfinite(self.max_error) else ""
        return (
            f"the difference{size} is scikit-rf's own: {self.peer_fault}. Given the same data in a "
            f"form that avoids this, it agrees to within {self.unexplained:.2g}"
        )

    def _difference(self, size: float) -> str:
        if math.isinf(size):
            return (
                f"scikit-rf's {self.peer} disagrees at {hertz(self.frequency)}, "
                "so that the S-parameters cannot be compared"
            )
        entry = Entry(self.ports[0] - 1, self.ports[1] - 1, self._modes)
        return (
            f"the largest difference from scikit-rf's {self.peer} is {size:.2g}, "
            f"in {entry.name} at {hertz(self.frequency)}"
        )


def largest_difference(ours: Network, theirs: Complexes, peer: str) -> Crosscheck:
    if theirs.shape != ours.s.shape:
        raise SfgError(
            f"scikit-rf's {peer} gives shape {theirs.shape}, where sfg has {ours.s.shape}"
        )
    errors = np.nan_to_num(abs(ours.s - theirs), nan=np.inf, posinf=np.inf)
    point, row, column = map(int, np.unravel_index(errors.argmax(), errors.shape))
    largest = float(errors.max())
    return Crosscheck(
        largest, float(ours.f[point]), (row + 1, column + 1), peer, "", largest, ours.modes
    )
