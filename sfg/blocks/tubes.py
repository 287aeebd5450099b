"""The reflex klystron, a negative resistance, and the travelling-wave tube, all small-signal."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated, TypeAlias

import numpy as np

from sfg.basics.arrays import Array, Complexes, Reals
from sfg.basics.errors import SfgError, warn
from sfg.basics.frequencies import frequencies
from sfg.basics.kinds import (
    Frequencies,
    Operand,
    Quantities,
    Quantity,
    RealField,
    RealOperand,
)
from sfg.basics.quantities import whole_number
from sfg.basics.symbols import angular
from sfg.blocks.active import NoiseFigureDb, output_noise
from sfg.blocks.fixed_reference import FixedReference
from sfg.circuit import Block
from sfg.circuit.block import SYSTEM_IMPEDANCE, Scattering
from sfg.units import Farads, Fraction, PositiveLength, PositiveOhms, Range

Volts: TypeAlias = Annotated[RealField, Range("V", 0, above=True)]
Amperes: TypeAlias = Annotated[RealField, Range("A", 0, above=True)]

_GAP_VOLTAGE = Range("V", kind=complex)
_BUNCHING = Range()

_CHARGE_OVER_MASS = 1.75882001e11
_BEST_BUNCHING = 2.404825557695773  # X·J1(X) peaks at the first zero of J0
# Newton's law gives the beam 3 % too much speed at this voltage.
_RELATIVISTIC_VOLTS = 20e3
# Pierce's theory is of first order in the gain parameter.
_MOST_GAIN_PARAMETER = 0.2
# In a tube of less C·N, the growing wave has not yet outrun the other two.
_LEAST_CN = 0.3


def beam_speed(voltage: RealOperand) -> RealOperand:
    """The speed of electrons that have fallen through this voltage, in metres a second."""
    if np.any(voltage > _RELATIVISTIC_VOLTS):
        warn("the tube's model leaves out relativity, so above 20 kV its beam is over 3 % too fast")
    return np.sqrt(2 * _CHARGE_OVER_MASS * voltage)


def _one_port(admittance: Operand) -> Scattering:
    y = SYSTEM_IMPEDANCE * admittance
    reflected = np.divide(1 - y, 1 + y)
    return [[reflected]]


@dataclass(frozen=True)
class ReflexKlystron(FixedReference):
    """A reflex klystron's beam as the cavity's gap sees it, at a port whose reference is 50 Ω.

    ::

        cathode |)  - - - - > | gap | - - - - -)  | repeller
                                 |   <- spacing ->
                                 1

    Wire it across a `Cavity` or a `Resonator`. For a beam of voltage V0, current I0 and speed v0,
    a repeller voltage Vr, a spacing d and a gap coupling β, the transit angle θ and the
    small-signal admittance Y are::

        θ = 2·ω·v0·d / ((e/m)·(V0 + Vr))
        Y = (I0/V0)·β²·(θ/2)·j·e^(−jθ)
        S11 = (1 − 50·Y)/(1 + 50·Y)

    Mode n has a transit of n − ¼ cycles, where Y is a negative conductance.

    Parameters
    ----------
    beam_voltage : float or str
        In volts.
    beam_current : float or str
        In amperes.
    repeller_voltage : float or str
        How far the repeller lies below the cathode, in volts.
    spacing : float or str
        The repeller's distance from the gap, in metres.
    gap_coupling : float
        The share β of the gap's voltage that the beam feels, up to 1.

    Warns
    -----
    SfgWarning
        When it is used with a beam above 20 kV, where relativity matters.

    Examples
    --------
    >>> import sfg
    >>> tube = sfg.blocks.ReflexKlystron("600 V", "20 mA", "250 V", "1 mm")
    >>> bool(abs(tube.at("9 GHz").s[0, 0, 0]) > 1)
    True
    """

    beam_voltage: Volts
    beam_current: Amperes
    repeller_voltage: Volts
    spacing: PositiveLength
    gap_coupling: Fraction = 1

    nports = 1
    draws_power = True
    takes_arrays = True

    def transit_angle(self, f: Frequencies) -> Reals:
        """The angle θ of the round trip from the gap to the repeller.

        Parameters
        ----------
        f : frequencies
            In hertz, or as text such as "10 GHz".

        Returns
        -------
        ndarray
            In radians, for each frequency.

        Examples
        --------
        >>> import numpy as np
        >>> import sfg
        >>> tube = sfg.blocks.ReflexKlystron("600 V", "20 mA", "250 V", "1 mm")
        >>> (tube.transit_angle("9 GHz") / (2 * np.pi)).round(2)  # in cycles: mode 2
        array([1.75])
        """
        return np.asarray(self._transit(frequencies(f)))

    def repeller_for(self, f: Quantity, mode: int) -> float:
        """The repeller voltage that puts the centre of a mode at a frequency.

        Parameters
        ----------
        f : float or str
            In hertz.
        mode : int
            The mode n, from 1, which has a transit of n − ¼ cycles.

        Returns
        -------
        float
            In volts below the cathode.

        Raises
        ------
        SfgError
            If the repeller would have to lie above the cathode.

        Examples
        --------
        >>> import sfg
        >>> tube = sfg.blocks.ReflexKlystron("600 V", "20 mA", "100 V", "1 mm")
        >>> round(tube.repeller_for("9 GHz", mode=2))
        250
        """
        # The transit angle falls in proportion as the retarding voltage rises.
        retarding = self.beam_voltage + self.repeller_voltage
        needed_retarding = retarding * self.transit_angle(f)[0] / _mode_angle(mode)
        repeller = needed_retarding - self.beam_voltage
        if repeller <= 0:
            raise SfgError(
                f"mode {mode} would need a repeller above the cathode; take a lower mode"
            )
        return float(repeller)

    def bunching(self, f: Frequencies, gap_voltage: Quantities) -> Array:
        """The bunching parameter X = β·V1·θ/(2·V0) for a peak voltage V1 across the gap.

        Parameters
        ----------
        f : frequencies
            In hertz, or as text such as "10 GHz".
        gap_voltage : float, str or sequence of them
            In volts. Several are broadcast against the frequencies.

        Returns
        -------
        ndarray
            X for each frequency.

        Warns
        -----
        SfgWarning
            If the beam feels a gap voltage above its own, which would turn electrons back.

        Examples
        --------
        >>> import sfg
        >>> tube = sfg.blocks.ReflexKlystron("600 V", "20 mA", "250 V", "1 mm")
        >>> tube.bunching("9 GHz", "120 V").round(2)  # a tenth of 3.5π
        array([1.1])
        """
        volts = _GAP_VOLTAGE.check_all("gap_voltage", gap_voltage)
        if not volts.imag.any():
            volts = volts.real
        felt = self.gap_coupling * volts
        if np.any(np.abs(felt) > self.beam_voltage):
            warn("a gap voltage above the beam's turns electrons back, which the model leaves out")
        return np.asarray(felt * self.transit_angle(f) / (2 * self.beam_voltage))

    def efficiency(self, mode: int, bunching: Quantity = _BEST_BUNCHING) -> float:
        """The share of the beam's power that the cavity gets, 2X·J1(X)/θ, at the centre of a mode.

        Parameters
        ----------
        mode : int
            The mode n, from 1, which has θ = 2π·(n − ¼).
        bunching : float
            The bunching parameter X. The default gives the most power.

        Returns
        -------
        float
            A ratio, not a percentage.

        Warns
        -----
        SfgWarning
            For mode 1, or if 2X is above θ. Small-signal theory then overrates the tube.

        Examples
        --------
        >>> import sfg
        >>> tube = sfg.blocks.ReflexKlystron("600 V", "20 mA", "250 V", "1 mm")
        >>> round(tube.efficiency(mode=2), 3)
        0.227
        """
        from scipy.special import j1

        x = _BUNCHING.check_all("bunching", bunching)
        angle = _mode_angle(mode)
        # 2X over the transit angle is the gap voltage that the beam feels, over its own.
        if angle == _mode_angle(1) or 2 * abs(x) > angle:
            warn(
                f"mode {mode} needs a gap voltage like the beam's, "
                "so small-signal theory overrates it"
            )
        return float(2 * x * j1(x) / angle)

    def power(self, mode: int, bunching: Quantity = _BEST_BUNCHING) -> float:
        """The power that the beam gives the cavity: V0·I0 times the `efficiency`.

        Parameters
        ----------
        mode : int
            The mode, from 1.
        bunching : float
            The bunching parameter X. The default gives the most power.

        Returns
        -------
        float
            In watts, at the centre of the mode.

        Examples
        --------
        >>> import sfg
        >>> tube = sfg.blocks.ReflexKlystron("600 V", "20 mA", "250 V", "1 mm")
        >>> round(tube.power(mode=2), 1)  # 22.7 % of 12 W
        2.7
        """
        return self.beam_voltage * self.beam_current * self.efficiency(mode, bunching)

    def admittance(self, f: Frequencies, bunching: Quantities = 0) -> Complexes:
        """The electronic admittance: that for a small signal, times 2·J1(X)/X.

        Parameters
        ----------
        f : frequencies
            In hertz, or as text such as "10 GHz".
        bunching : float or sequence of float
            The bunching parameter X. Several are broadcast against the frequencies.

        Returns
        -------
        ndarray of complex
            In siemens, for each frequency. Its real part is negative within a mode.

        Examples
        --------
        >>> import sfg
        >>> tube = sfg.blocks.ReflexKlystron("600 V", "20 mA", "250 V", "1 mm")
        >>> (1e6 * tube.admittance("9 GHz").real).round()  # −(0.02/600)·3.5π/2, in µS
        array([-183.])
        """
        from scipy.special import jv

        x = _BUNCHING.check_all("bunching", bunching)
        saturation = jv(0, x) + jv(2, x)  # 2·J1(X)/X, in a form that holds at X = 0
        return np.asarray(self._small_signal_admittance(frequencies(f)) * saturation)

    def scattering(self, f: Reals) -> Scattering:
        return _one_port(self._small_signal_admittance(f))

    def _transit(self, f: Reals) -> RealOperand:
        slowing = _CHARGE_OVER_MASS * (self.beam_voltage + self.repeller_voltage) / self.spacing
        return angular(f) * 2 * beam_speed(self.beam_voltage) / slowing

    def _small_signal_admittance(self, f: Reals) -> Operand:
        angle = self._transit(f)
        size = self.beam_current / self.beam_voltage * self.gap_coupling**2 * angle / 2
        return size * 1j * np.exp(-1j * angle)


def _mode_angle(mode: int) -> float:
    cycles = whole_number("mode", mode, low=1) - 1 / 4
    return 2 * np.pi * cycles


@dataclass(frozen=True)
class NegativeResistance(FixedReference):
    """A Gunn diode for small signals, at a port whose reference is 50 Ω.

    ::

        1 ---+--------+
           [ -R ]    === C
             +--------+--- ground

    Its admittance and its reflection are::

        Y = −1/R + jωC    S11 = (1 − 50·Y)/(1 + 50·Y)

    Parameters
    ----------
    resistance : float or str
        The size R of the negative resistance, in ohms. It is given as positive.
    capacitance : float or str
        The capacitance C across it, in farads.

    Examples
    --------
    >>> import sfg
    >>> sfg.gamma_in(sfg.blocks.NegativeResistance(75)).real.round(9)  # −125/−25
    array([5.])
    """

    resistance: PositiveOhms
    capacitance: Farads = 0

    nports = 1
    draws_power = True
    takes_arrays = True

    @property
    def is_flat(self) -> bool:
        return bool(np.all(self.capacitance == 0))

    def scattering(self, f: Reals) -> Scattering:
        return _one_port(1j * angular(f) * self.capacitance - 1 / self.resistance)


@dataclass(frozen=True)
class TravellingWaveTube(Block):
    """A matched helix tube, with Pierce's small-signal gain of −9.54 + 47.3·C·N dB.

    ::

        input 1 ---+((((((( helix )))))))+--- 2 output
                  - - - - - -  beam  - - - - >

    C is the gain parameter, and N the length in beam wavelengths. All entries are 0 but::

        S21 = 1/3 · exp(2πN·(√3·C/2 − j·(1 + C/2)))

    The estimate keeps the growing wave alone. That wave keeps pace with the beam at every
    frequency, so give it only the tube's own band.

    Parameters
    ----------
    beam_voltage : float or str
        V0, in volts.
    beam_current : float or str
        I0, in amperes.
    interaction_impedance : float or str
        The helix's impedance K, in ohms.
    length : float or str
        Of the helix, in metres.
    noise_figure_db : float or str, optional
        The noise figure from a matched source, in dB.
    z0 : float or str
        The ports' reference impedance, in ohms.

    Attributes
    ----------
    gain_parameter : float
        Pierce's C = (I0·K/(4·V0))^(1/3).

    Warns
    -----
    SfgWarning
        When it is used below C·N = 0.3, above C = 0.2, or above 20 kV.

    Examples
    --------
    >>> import sfg
    >>> tube = sfg.blocks.TravellingWaveTube("2.5 kV", "25 mA", 50, "6 cm")
    >>> round(tube.gain_parameter, 6)
    0.05
    >>> sfg.db10(sfg.transducer_gain(tube, "10 GHz")).round(1)  # N is 20.2
    array([38.3])
    """

    beam_voltage: Volts
    beam_current: Amperes
    interaction_impedance: PositiveOhms
    length: PositiveLength
    noise_figure_db: NoiseFigureDb | None = None
    z0: PositiveOhms = 50

    nports = 2
    port_roles = ("input", "output")
    draws_power = True
    takes_arrays = True

    @property
    def gain_parameter(self) -> float:
        cubed = self.beam_current * self.interaction_impedance / (4 * self.beam_voltage)
        c: float = cubed ** (1 / 3)
        return c

    def scattering(self, f: Reals) -> Scattering:
        c = self.gain_parameter
        beam_phase = angular(f) * self.length / beam_speed(self.beam_voltage)  # 2πN
        if np.any(c * beam_phase < _LEAST_CN * 2 * np.pi):
            warn(
                f"Pierce's gain is an estimate for CN above {_LEAST_CN}, "
                "and this tube is shorter than that"
            )
        if np.any(c > _MOST_GAIN_PARAMETER):
            warn(
                f"Pierce's gain holds for C up to {_MOST_GAIN_PARAMETER}, "
                f"and this tube has {np.max(c):.3g}"
            )
        growth = c * np.sqrt(3) / 2
        lag = 1 + c / 2
        # The input launches three equal waves, of which one grows.
        gain = np.exp(beam_phase * (growth - 1j * lag)) / 3
        return [
            [0, 0],
            [gain, 0],
        ]

    def noise_correlation(self, f: Reals, s: Complexes) -> Scattering | None:
        return None if self.noise_figure_db is None else output_noise(s, self.noise_figure_db)
