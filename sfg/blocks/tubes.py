"""The reflex klystron, a negative resistance, and the travelling-wave tube, all small-signal."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from sfg.basics.arrays import Array
from sfg.basics.errors import SfgError, warn
from sfg.basics.frequencies import frequencies
from sfg.basics.kinds import Frequencies, RealField
from sfg.basics.quantities import Range, positive
from sfg.basics.symbols import angular
from sfg.blocks.active import NoiseFigureDb, output_noise
from sfg.circuit.block import SYSTEM_IMPEDANCE, Block
from sfg.units import Farads, Fraction, PositiveLength, PositiveOhms

Volts = Annotated[RealField, positive("V")]
Amperes = Annotated[RealField, positive("A")]

_CHARGE_OVER_MASS = 1.75882001e11
_BEST_BUNCHING = 2.404825557695773  # X·J1(X) peaks at the first zero of J0
_MODE = Range("", 1, kind=int)
# Newton's law gives the beam 3 % too much speed at this voltage.
_RELATIVISTIC_VOLTS = 20e3
# Pierce's theory is of first order in the gain parameter.
_MOST_GAIN_PARAMETER = 0.2


def beam_speed(voltage: Any) -> Any:
    if np.any(voltage > _RELATIVISTIC_VOLTS):
        warn("the tube's model leaves out relativity, so above 20 kV its beam is over 3 % too fast")
    return np.sqrt(2 * _CHARGE_OVER_MASS * voltage)


def _one_port(admittance: Any) -> list[list[Any]]:
    return [[np.divide(1 - SYSTEM_IMPEDANCE * admittance, 1 + SYSTEM_IMPEDANCE * admittance)]]


@dataclass(frozen=True)
class ReflexKlystron(Block):
    """The beam as the cavity's gap sees it, at port 1. Wire it across a `Cavity` or `Resonator`.

    ``repeller_voltage`` is how far the repeller lies below the cathode, and ``spacing`` its
    distance from the gap. Mode n has a transit of n − ¼ cycles. It warns of a beam above 20 kV,
    and of a gap voltage above the beam's.
    """

    beam_voltage: Volts
    beam_current: Amperes
    repeller_voltage: Volts
    spacing: PositiveLength
    gap_coupling: Fraction = 1

    nports = 1
    draws_power = True
    takes_arrays = True

    def transit_angle(self, f: Frequencies) -> Array:
        """The round trip to the repeller, in radians."""
        return np.asarray(self._transit(frequencies(f)))

    def repeller_for(self, f: float | str, mode: int) -> float:
        """The repeller voltage that puts the centre of a mode at ``f``."""
        retarding = self.beam_voltage + self.repeller_voltage
        needed = retarding * self.transit_angle(f)[0] / _mode_angle(mode) - self.beam_voltage
        if needed <= 0:
            raise SfgError(
                f"mode {mode} would need a repeller above the cathode; take a lower mode"
            )
        return float(needed)

    def bunching(self, f: Frequencies, gap_voltage: float) -> Array:
        """The bunching parameter X for a peak voltage across the gap."""
        if np.any(self.gap_coupling * np.abs(gap_voltage) > self.beam_voltage):
            warn("a gap voltage above the beam's turns electrons back, which the model leaves out")
        return self.gap_coupling * gap_voltage * self.transit_angle(f) / (2 * self.beam_voltage)

    def efficiency(self, mode: int, bunching: float = _BEST_BUNCHING) -> float:
        """2X·J1(X) over the transit angle, at the centre of a mode."""
        from scipy.special import j1

        # 2X over the transit angle is the gap voltage that the beam feels, over its own.
        if mode == 1 or 2 * abs(bunching) > _mode_angle(mode):
            warn(
                f"mode {mode} needs a gap voltage like the beam's, "
                "so small-signal theory overrates it"
            )
        return float(2 * bunching * j1(bunching) / _mode_angle(mode))

    def power(self, mode: int, bunching: float = _BEST_BUNCHING) -> float:
        """The power that the beam gives the cavity, in watts."""
        return self.beam_voltage * self.beam_current * self.efficiency(mode, bunching)

    def admittance(self, f: Frequencies, bunching: float = 0) -> Array:
        """The electronic admittance in siemens; its real part is negative within a mode."""
        from scipy.special import jv

        # 2·J1(X)/X, which is 1 for a small signal.
        return np.asarray(self._admittance(frequencies(f)) * (jv(0, bunching) + jv(2, bunching)))

    def scattering(self, f: Any) -> Any:
        return _one_port(self._admittance(f))

    def _transit(self, f: Any) -> Any:
        slowing = _CHARGE_OVER_MASS * (self.beam_voltage + self.repeller_voltage) / self.spacing
        return angular(f) * 2 * beam_speed(self.beam_voltage) / slowing

    def _admittance(self, f: Any) -> Any:
        angle = self._transit(f)
        size = self.beam_current / self.beam_voltage * self.gap_coupling**2 * angle / 2
        return size * 1j * np.exp(-1j * angle)


def _mode_angle(mode: int) -> float:
    return float(2 * np.pi * (_MODE.check("mode", mode) - 0.25))


@dataclass(frozen=True)
class NegativeResistance(Block):
    """A Gunn diode at port 1: −``resistance`` in parallel with ``capacitance``."""

    resistance: PositiveOhms
    capacitance: Farads = 0

    nports = 1
    draws_power = True
    takes_arrays = True

    def scattering(self, f: Any) -> Any:
        return _one_port(1j * angular(f) * self.capacitance - 1 / self.resistance)

    @property
    def is_flat(self) -> bool:
        return bool(np.all(self.capacitance == 0))


@dataclass(frozen=True)
class TravellingWaveTube(Block):
    """A matched helix tube from port 1 to port 2, with Pierce's gain: −9.54 + 47.3·C·N dB.

    C is the gain parameter and N the length in beam wavelengths. The estimate keeps the growing
    wave alone, so it warns below CN = 0.3. It also warns above C = 0.2 and above 20 kV. The wave
    keeps pace with the beam at every frequency, so give it only the tube's own band.
    """

    beam_voltage: Volts
    beam_current: Amperes
    interaction_impedance: PositiveOhms
    length: PositiveLength
    noise_figure_db: NoiseFigureDb | None = None
    z0: PositiveOhms = 50

    nports = 2
    draws_power = True
    takes_arrays = True

    @property
    def gain_parameter(self) -> float:
        c: float = (self.beam_current * self.interaction_impedance / (4 * self.beam_voltage)) ** (
            1 / 3
        )
        return c

    def scattering(self, f: Any) -> Any:
        phase, c = angular(f) * self.length / beam_speed(self.beam_voltage), self.gain_parameter
        if np.any(c * phase < 0.3 * 2 * np.pi):
            warn(
                "Pierce's gain is an estimate for CN above 0.3, and this tube is shorter than that"
            )
        if np.any(c > _MOST_GAIN_PARAMETER):
            warn(f"Pierce's gain holds for C up to 0.2, and this tube has {np.max(c):.3g}")
        return [[0, 0], [np.exp(phase * (c * np.sqrt(3) / 2 - 1j * (1 + c / 2))) / 3, 0]]

    def noise_correlation(self, f: Array, s: Array) -> Array | None:
        return None if self.noise_figure_db is None else output_noise(s, self.noise_figure_db)
