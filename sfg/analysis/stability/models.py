"""What the library's models promise about themselves, for the search for oscillations.

Only a block of exactly one of the library's classes is believed. A subclass may scatter as it
likes, so it is known only by its samples, as a function or a file is.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from sfg import blocks
from sfg.basics.arrays import Complexes, Reals
from sfg.basics.units import SPEED_OF_LIGHT
from sfg.blocks.resonators import CavityMode
from sfg.blocks.tubes import beam_speed
from sfg.circuit.termination import Termination

_LINES = (blocks.Line, blocks.Coax, blocks.Microstrip, blocks.Waveguide)
_MAY_HAVE_GAIN = (
    blocks.Amplifier,
    blocks.Impedance,
    blocks.Load,
    blocks.Matrix,
    blocks.NegativeResistance,
    blocks.Phemt,
    blocks.ReflexKlystron,
    blocks.TravellingWaveTube,
    Termination,
)
# A klystron's beam couples to the gap alike at every frequency, which holds only near its band.
_KLYSTRON_REACH = 10
# An antenna's model grows costly with its size in wavelengths.
_ANTENNA_REACH = 100


def is_model(leaf: Any) -> bool:
    """Whether the leaf is a model whose delays and resonances are all known here."""
    kind = type(leaf)
    in_library = kind.__module__.startswith("sfg.blocks.")
    return kind is Termination or (in_library and kind is not blocks.Function)


def is_passive(leaf: Any) -> bool:
    """Whether the leaf is passive whatever its arguments."""
    return is_model(leaf) and type(leaf) not in _MAY_HAVE_GAIN


def is_ideal_resistance(leaf: Any) -> bool:
    """Whether the leaf is one element with nothing to slow it down."""
    if type(leaf) is blocks.NegativeResistance:
        return bool(leaf.capacitance == 0)
    return type(leaf) in (blocks.Impedance, blocks.Load, Termination)


def is_radio_path(leaf: Any) -> bool:
    # By name, because the antennas are built on the analyses.
    return type(leaf).__module__ == "sfg.antennas.links"


def is_line(leaf: Any) -> bool:
    """Whether the leaf is passive and delays its waves."""
    return is_radio_path(leaf) or (type(leaf) in _LINES and delay(leaf) > 0)


def delay(leaf: Any) -> float:
    """The time that a wave takes through the leaf, in seconds, or a little more."""
    kind = type(leaf)
    if kind is blocks.Line and leaf.length is None:
        return 0.0 if leaf.f0 is None else float(leaf.degrees / 360 / leaf.f0)
    if kind in _LINES:
        return float(leaf.length * np.sqrt(leaf.er) / SPEED_OF_LIGHT)
    if kind is blocks.Phemt:
        return float(leaf.tau)
    if kind is blocks.ReflexKlystron:
        return float(leaf.transit_angle(1.0)[0] / (2 * np.pi))
    if kind is blocks.TravellingWaveTube:
        return float(leaf.length / beam_speed(leaf.beam_voltage) * (1 + leaf.gain_parameter / 2))
    if is_radio_path(leaf):
        is_echo = hasattr(leaf, "rx_distance")
        way_back = (leaf.rx_distance or leaf.distance) if is_echo else 0
        return float((leaf.distance + way_back) / SPEED_OF_LIGHT)
    return 0.0


def cutoff(leaf: Any) -> float:
    """The frequency below which the leaf's waves do not turn."""
    return float(leaf.cutoff) if type(leaf) is blocks.Waveguide else 0.0


def landmarks(leaf: Any) -> Reals:
    """Frequencies that a sweep must hold if it is not to step over a feature of the leaf."""
    if type(leaf) in (blocks.Resonator, CavityMode):
        loaded_q = leaf.q / (1 + leaf.coupling + (leaf.output_coupling or 0))
        half_width = 1 / (2 * loaded_q)
        offsets = half_width * 2.0 ** np.arange(-2, 50)
        offsets = offsets[offsets < 0.3]
        return np.asarray(leaf.f0 * (1 + np.concatenate([-offsets, [0], offsets])))
    if type(leaf) is blocks.Waveguide:
        offsets = 4.0 ** -np.arange(1, 10)
        return np.asarray(leaf.cutoff * (1 + np.concatenate([-offsets, offsets])))
    if type(leaf) in (blocks.Capacitor, blocks.Inductor):
        is_coil = type(leaf) is blocks.Inductor
        time_constant = leaf.inductance / 50 if is_coil else leaf.capacitance * 50
        return np.array([1 / (2 * np.pi * time_constant)] if time_constant else [])
    # A block of the user's may name its own resonance.
    f0 = getattr(leaf, "f0", None)
    return np.array([f0] if isinstance(f0, int | float) and 0 < f0 < np.inf else [], dtype=float)


def valid_band(leaf: Any, swept: Reals) -> tuple[float, float]:
    """The band in which the leaf's model may be asked, given the one that the user asked."""
    if is_radio_path(leaf) or type(leaf) is blocks.TravellingWaveTube:
        return float(swept[0]), float(swept[-1])
    if type(leaf) is blocks.ReflexKlystron:
        return 0.0, _KLYSTRON_REACH * float(swept[-1])
    if type(leaf).__module__.startswith("sfg.antennas."):
        return 0.0, _ANTENNA_REACH * float(swept[-1])
    return 0.0, np.inf


def largest_entries(leaf: Any, s: Complexes) -> Reals:
    """The most that each entry of a line's S-matrix could be if only its phase were changed."""
    if is_radio_path(leaf):
        return np.asarray(abs(s))
    reflected, through = s[:, 0, 0], s[:, 1, 0]
    # The step at each end and the passage between them, as Nicolson and Ross recover them.
    middle = 1 + reflected**2 - through**2
    root = np.sqrt(middle**2 - 4 * reflected**2)
    divisor = np.where(abs(middle + root) > abs(middle - root), middle + root, middle - root)
    step = np.divide(2 * reflected, divisor, out=np.zeros_like(divisor), where=divisor != 0)
    both = reflected + through
    with np.errstate(all="ignore"):
        passage = np.fmin(abs((both - step) / (1 - both * step)), 1)
        echo, round_trip = step**2, passage**2
        # As the phase turns, S11 goes round a circle.
        centre, radius = abs(1 - echo.conj() * round_trip**2), round_trip * abs(1 - echo)
        most_reflected = abs(step) * (centre + radius) / (1 - abs(echo * round_trip) ** 2)
        most_through = passage * abs(1 - echo) / (1 - abs(echo) * round_trip)
    rows = np.array([[most_reflected, most_through], [most_through, most_reflected]])
    return np.asarray(np.fmin(abs(rows), 1).transpose(2, 0, 1))
