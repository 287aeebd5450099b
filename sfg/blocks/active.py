"""Gain blocks and the small-signal pHEMT."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from sfg.basics.arrays import Array, power
from sfg.basics.kinds import RealField
from sfg.basics.quantities import Range
from sfg.basics.symbols import amplitude, angular, exp, phasor
from sfg.basics.units import T0
from sfg.circuit.block import SYSTEM_IMPEDANCE, Block
from sfg.units import Decibels, Degrees, Farads, Henries, LossDb, Ohms, PositiveOhms, Seconds

NoiseFigureDb = Annotated[RealField, Range("dB", 0)]


def output_noise(s: Array, noise_figure_db: Any) -> Array:
    """One noise wave at port 2, sized to give this noise figure from a matched source."""
    correlation = np.zeros(s.shape, dtype=complex)
    correlation[..., 1, 1] = T0 * (10 ** (noise_figure_db / 10) - 1) * power(s[..., 1, 0])
    return correlation


@dataclass(frozen=True)
class Amplifier(Block):
    """A gain block from port 1 to port 2. ``isolation_db`` sets S12 and ``degrees`` S21's angle."""

    gain_db: Decibels
    noise_figure_db: NoiseFigureDb | None = None
    return_loss_db: LossDb | None = None
    output_return_loss_db: LossDb | None = None
    isolation_db: LossDb | None = None
    degrees: Degrees = 0
    z0: PositiveOhms = 50

    nports = 2
    draws_power = True
    is_flat = True
    takes_arrays = True

    def scattering(self, f: Any) -> Any:
        gain = amplitude(-self.gain_db) * phasor(self.degrees)
        return [
            [amplitude(self.return_loss_db), amplitude(self.isolation_db)],
            [gain, amplitude(self.output_return_loss_db)],
        ]

    def noise_correlation(self, f: Array, s: Array) -> Array | None:
        return None if self.noise_figure_db is None else output_noise(s, self.noise_figure_db)


@dataclass(frozen=True, kw_only=True)
class Phemt(Block):
    """A small-signal FET in common source. Port 1 is the gate and port 2 the drain.

    The current gm·e^(−jωτ) follows the voltage on ``cgs``, which is in series with ``ri``. Each
    lead has a resistance and an inductance, and the pads ``cpg`` and ``cpd`` lie outside them.
    The circuit is solved exactly from DC; it stands for a real FET where its values were fitted.
    """

    gm: Annotated[RealField, Range("S", 0)]
    cgs: Farads
    cgd: Farads = 0
    cds: Farads = 0
    ri: Ohms = 0
    rds: PositiveOhms | None = None
    tau: Seconds = 0
    rg: Ohms = 0
    rd: Ohms = 0
    rs: Ohms = 0
    lg: Henries = 0
    ld: Henries = 0
    ls: Henries = 0
    cpg: Farads = 0
    cpd: Farads = 0

    nports = 2
    draws_power = True
    takes_arrays = True

    def scattering(self, f: Any) -> Any:
        # Two independent states give S = b·a⁻¹, with no Z or Y matrix that DC would break.
        (a11, a21, b11, b21), (a12, a22, b12, b22) = self._waves(f, 1, 0), self._waves(f, 0, 1)
        scale = 1 / (a11 * a22 - a12 * a21)
        return [
            [(b11 * a22 - b12 * a21) * scale, (b12 * a11 - b11 * a12) * scale],
            [(b21 * a22 - b22 * a21) * scale, (b22 * a11 - b21 * a12) * scale],
        ]

    def _waves(self, f: Any, control: int, channel: int) -> list[Any]:
        """a1, a2, b1 and b2, given the voltages on Cgs and across the channel."""
        jw = 1j * angular(f)
        gate = control * (1 + jw * self.ri * self.cgs)
        feedback = jw * self.cgd * (gate - channel)
        output = jw * self.cds + (0 if self.rds is None else 1 / self.rds)
        into_gate = jw * self.cgs * control + feedback
        into_drain = self.gm * exp(-jw * self.tau) * control + output * channel - feedback
        source = (into_gate + into_drain) * (self.rs + jw * self.ls)
        v1 = gate + source + into_gate * (self.rg + jw * self.lg)
        v2 = channel + source + into_drain * (self.rd + jw * self.ld)
        ports = [(v1, into_gate + jw * self.cpg * v1), (v2, into_drain + jw * self.cpd * v2)]
        return [v + sign * SYSTEM_IMPEDANCE * i for sign in (1, -1) for v, i in ports]
