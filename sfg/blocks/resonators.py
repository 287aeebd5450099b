"""A resonator with one or two ports: alone, and as one mode among a cavity's others."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from sfg.basics.arrays import Array, Reals, power
from sfg.basics.errors import warn
from sfg.basics.kinds import Operand, RealOperand
from sfg.basics.symbols import is_symbolic, sqrt
from sfg.basics.units import si
from sfg.circuit import Block
from sfg.circuit.block import Scattering
from sfg.units import Hertz, Positive, PositiveOhms

# This many loaded bandwidths from a mode, its response has fallen to a tenth.
_CLEAR_BANDWIDTHS = 5


@dataclass(frozen=True)
class Resonator(Block):
    """A parallel resonator with one port, or with two if ``output_coupling`` is given.

    ::

        input 1 ---)||(---+---+---+---)||(--- 2 output
                          R   L   C
                          +---+---+--- ground

    It is exactly a parallel RLC behind ideal transformers, at any frequency and Q. Far from ``f0``
    each port is a short circuit. With the couplings β1 and β2::

        H = 2/(1 + β1 + β2 + j·q·(f/f0 − f0/f))

        S = | β1·H − 1      √(β1·β2)·H |
            | √(β1·β2)·H    β2·H − 1   |

    The loaded Q is q/(1 + β1 + β2). With one port β2 is 0, and the port has no role.

    Parameters
    ----------
    f0 : float or str
        The resonant frequency, in hertz.
    q : float
        The unloaded Q.
    coupling : float
        β1, the unloaded Q over the external Q of port 1. A coupling of 1 is critical.
    output_coupling : float, optional
        β2, the same for port 2.
    z0 : float or str
        The ports' reference impedance, in ohms.

    Examples
    --------
    >>> import sfg
    >>> overcoupled = sfg.blocks.Resonator("1 GHz", q=1000, coupling=3)
    >>> sfg.vswr(overcoupled, "1 GHz").round(9)
    array([3.])
    """

    f0: Hertz
    q: Positive
    coupling: Positive = 1
    output_coupling: Positive | None = None
    z0: PositiveOhms = 50

    takes_arrays = True

    @property
    def nports(self) -> int:
        return 1 if self.output_coupling is None else 2

    @property
    def port_roles(self) -> tuple[str, ...]:
        return () if self.output_coupling is None else ("input", "output")

    def scattering(self, f: Reals) -> Scattering:
        response = self._response(f)
        reflected_in = self.coupling * response - 1
        if self.output_coupling is None:
            return [[reflected_in]]
        reflected_out = self.output_coupling * response - 1
        through = sqrt(self.coupling * self.output_coupling) * response
        return [
            [reflected_in, through],
            [through, reflected_out],
        ]

    def loss_matrix(self, f: Reals) -> Scattering:
        stored = power(np.asarray(self._response(f)))
        absorbed_in = self.coupling * stored
        if self.output_coupling is None:
            return [[absorbed_in]]
        absorbed_out = self.output_coupling * stored
        shared = sqrt(self.coupling * self.output_coupling) * stored
        return [
            [absorbed_in, shared],
            [shared, absorbed_out],
        ]

    def _loading(self) -> RealOperand:
        """The unloaded Q over the loaded Q."""
        if self.output_coupling is None:
            return 1 + self.coupling
        return 1 + self.coupling + self.output_coupling

    def _response(self, f: Reals) -> Operand:
        """H, multiplied above and below by f/f0 so that it holds at DC."""
        relative_f = f / self.f0
        detuning = relative_f * relative_f - 1
        return 2 * relative_f / (relative_f * self._loading() + 1j * self.q * detuning)


class Neighbours(NamedTuple):
    """A cavity's lowest mode, the next below one mode (or 0) and the next above it, in hertz."""

    lowest: RealOperand
    below: RealOperand
    above: RealOperand


@dataclass(frozen=True)
class CavityMode(Resonator):
    """The resonator inside a `Cavity`. It warns of a sweep that comes near another mode."""

    neighbours: Neighbours = field(kw_only=True, repr=False, compare=False)

    takes_arrays = True

    def alone(self) -> Resonator:
        """The same resonator, with no knowledge of other modes."""
        return Resonator(self.f0, self.q, self.coupling, self.output_coupling, self.z0)

    def scattering(self, f: Reals) -> Scattering:
        if not is_symbolic(f) and not self.holds_symbols:
            self._check_sweep(f)
        return super().scattering(f)

    def loss_matrix(self, f: Reals) -> Scattering:
        # A class with its own `scattering` does not inherit this.
        return super().loss_matrix(f)

    def _check_sweep(self, f: Reals) -> None:
        lowest, below, above = self.neighbours
        loaded_q = self.q / self._loading()
        clearance = 1 + _CLEAR_BANDWIDTHS / loaded_q
        start, stop = np.min(f) / clearance, np.max(f) * clearance
        # Under its lowest mode a cavity is a short circuit, as any one mode is.
        _warn_where((start < below) & (stop > lowest), below)
        _warn_where(stop > above, above)


def _warn_where(is_reached: bool | Array, neighbour: RealOperand) -> None:
    """Name the mode that the sweep reaches; among many trials, in the first that does."""
    if np.any(is_reached):
        reached = np.broadcast_to(neighbour, np.shape(is_reached))[is_reached]
        warn(
            f"the cavity has another mode at {si(reached[0], 'Hz', 4)}, which the model leaves "
            "out; keep the sweep clear of it, or use a Resonator for one mode alone"
        )
