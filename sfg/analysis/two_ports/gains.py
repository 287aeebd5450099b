"""The four power gains of a two-port between a source and a load."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sfg.analysis.inputs import absorbed_share, quotient, warn_of_rounding
from sfg.analysis.two_ports.factors import (
    LOSSLESS,
)
from sfg.analysis.two_ports.terminated import transducer_gain
from sfg.analysis.two_ports.terms import Sides, Terms, TwoPort
from sfg.basics.arrays import Complexes, Reals, power
from sfg.basics.errors import warn
from sfg.basics.kinds import ComplexQuantities, Frequencies
from sfg.basics.text import Printable, sweep_table
from sfg.basics.units import db10, hertz
from sfg.circuit import BlockLike
from sfg.circuit.termination import termination


@dataclass(frozen=True, eq=False, repr=False)
class PowerGains(Printable):
    """The four power gains of a two-port, from `power_gains`. It prints them in decibels.

    Each gain is a power ratio, with one value for each frequency.

    Attributes
    ----------
    f : ndarray
        The frequencies in hertz.
    transducer : ndarray
        GT, the power in the load over that available from the source.
    operating : ndarray
        GP, the power in the load over that which enters port 1. The source has no effect on it.
    available : ndarray
        GA, the power available at port 2 over that from the source. The load has no effect on it.
    unilateral : ndarray
        GTU, the transducer gain with S12 taken as 0.

    Examples
    --------
    >>> import sfg
    >>> stage = sfg.Network("1 GHz", [[0.4, 0.05], [4, 0.5]])
    >>> sfg.power_gains(stage, gamma_load=0.4)
    frequency  GT (dB)  GP (dB)  GA (dB)  GTU (dB)
    1 GHz      13.2222  14.4716  13.2906   13.2222
    """

    f: Reals
    transducer: Reals
    operating: Reals
    available: Reals
    unilateral: Reals

    def __str__(self) -> str:
        columns = {
            "GT (dB)": db10(self.transducer),
            "GP (dB)": db10(self.operating),
            "GA (dB)": db10(self.available),
            "GTU (dB)": db10(self.unilateral),
        }
        return sweep_table(self.f, columns)


def power_gains(
    block: BlockLike,
    f: Frequencies | None = None,
    *,
    z_source: ComplexQuantities | None = None,
    gamma_source: ComplexQuantities | None = None,
    z_load: ComplexQuantities | None = None,
    gamma_load: ComplexQuantities | None = None,
) -> PowerGains:
    """The transducer, operating, available and unilateral gains between a source and a load.

    With ΓS and ΓL their reflections, and Γin and Γout as from `gamma_in` and `gamma_out`::

        GT  = (1 − |ΓS|²)/|1 − Γin·ΓS|² · |S21|² · (1 − |ΓL|²)/|1 − S22·ΓL|²
        GP  =           1/(1 − |Γin|²)  · |S21|² · (1 − |ΓL|²)/|1 − S22·ΓL|²
        GA  = (1 − |ΓS|²)/|1 − S11·ΓS|² · |S21|² ·           1/(1 − |Γout|²)
        GTU = (1 − |ΓS|²)/|1 − S11·ΓS|² · |S21|² · (1 − |ΓL|²)/|1 − S22·ΓL|²

    A port that reflects more than it is sent needs no drive, so GP is inf where |Γin| is above 1,
    and GA is inf where |Γout| is.

    Parameters
    ----------
    block : Block, Network, Circuit or skrf.Network
        A two-port, with its input at port 1.
    f : frequencies, optional
        In hertz, or as text such as "10 GHz". By default the block's own.
    z_source : complex, str or sequence of them, optional
        The source's impedance in ohms, such as 40 or "20+15j ohm"; or one for each frequency.
    gamma_source : complex, str or sequence of them, optional
        Its reflection ΓS instead, such as "0.3∠45°". With neither, the source is matched.
    z_load : complex, str or sequence of them, optional
        The load's impedance in ohms, such as 60, "4.7k" or "open"; or one for each frequency.
    gamma_load : complex, str or sequence of them, optional
        Its reflection ΓL instead, such as "0.3∠45°". With neither, the load is matched.

    Returns
    -------
    PowerGains

    Raises
    ------
    SfgError
        If the source or the load has |Γ| above 1.
    OscillationError
        If a loop gain is exactly 1.

    Warns
    -----
    SfgWarning
        If |Γin| or |Γout| is above 1, or if rounding in the data could move GP or GA by 0.1 %.

    Examples
    --------
    From a matched source, GT is 16·0.84/0.64. Γin is 0.5, so only 0.75 of the power enters:

    >>> import sfg
    >>> stage = sfg.Network("1 GHz", [[0.4, 0.05], [4, 0.5]])
    >>> gains = sfg.power_gains(stage, gamma_load=0.4)
    >>> gains.transducer.round(9), gains.operating.round(9)
    (array([21.]), array([28.]))
    """
    part = TwoPort.of(block, f)
    network = part.network
    source = termination("source", z_source, gamma_source, network.z0[:, 0])
    load = termination("load", z_load, gamma_load, network.z0[:, 1])
    transducer = transducer_gain(network, gamma_source=source, gamma_load=load)

    s11, s21, s22 = network.s[:, 0, 0], network.s[:, 1, 0], network.s[:, 1, 1]
    at_input = quotient(absorbed_share(source), power(1 - s11 * source), if_both_zero=0)
    at_output = quotient(absorbed_share(load), power(1 - s22 * load), if_both_zero=0)
    unilateral = at_input * power(s21) * at_output

    def operating(sides: Sides) -> Reals:
        return _gain_with_other_port_matched(s21, sides.load, load)

    def available(sides: Sides) -> Reals:
        return _gain_with_other_port_matched(s21, sides.source, source)

    _warn_if_active("Γin", part.lossier.load, load, network.f)
    _warn_if_active("Γout", part.lossier.source, source, network.f)
    doubt = np.maximum(part.doubt(operating), part.doubt(available))
    warn_of_rounding("GP and GA", doubt, network.f)
    return PowerGains(
        network.f, transducer, operating(part.sides), available(part.sides), unilateral
    )


def _gain_with_other_port_matched(s21: Complexes, terms: Terms, gamma: Complexes) -> Reals:
    """GA for the source ``gamma``, or GP for that load, given the terms from its side."""
    offered = power(s21) * absorbed_share(gamma)
    return quotient(offered, terms.taken_with(gamma).clip(0), if_both_zero=0)


def _warn_if_active(name: str, terms: Terms, gamma: Complexes, f: Reals) -> None:
    """Warn if, with ``gamma`` on one port, the other reflects more than it is sent."""
    is_active = terms.taken_with(gamma) < -LOSSLESS * abs(terms.taken_other)
    if is_active.any():
        warn(f"|{name}| exceeds 1 at {hertz(f[is_active][0])}; the stage may oscillate")
