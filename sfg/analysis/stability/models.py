"""What the library's models promise about themselves, for the search for oscillations.

Only a block of exactly one of the classes listed here is believed. Any other, even a subclass, may
scatter as it likes, so it is known only by its samples, as a function or a file is. A new block of
the library belongs in one of the three lists; a test fails until it is there.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, Protocol, TypeGuard

import numpy as np

from sfg import blocks
from sfg.basics.arrays import Complexes, Reals
from sfg.basics.units import SPEED_OF_LIGHT
from sfg.blocks.couplers import ModeSplitter
from sfg.blocks.resonators import CavityMode
from sfg.blocks.tubes import beam_speed
from sfg.circuit.arguments import is_from_library
from sfg.circuit.block import SYSTEM_IMPEDANCE
from sfg.circuit.layout import Leaf
from sfg.circuit.leads import Leads
from sfg.circuit.pairing import ModeConverter
from sfg.circuit.termination import Termination

# A reactance so many decades from 50 Ω is extreme; and the most pairs of such that are followed.
_EXTREME_DECADES, _MOST_EXTREME_PAIRS = 5, 32
_DECADES_IN_ROUNDING = 6.5

# Passive whatever their arguments, and with no delay. `landmarks` must know a sharp resonance.
_LUMPED = (
    blocks.Attenuator,
    blocks.Balun,
    blocks.Capacitor,
    blocks.Circulator,
    blocks.CoupledInductors,
    blocks.DirectionalCoupler,
    blocks.EPlaneTee,
    blocks.Gyrator,
    blocks.HPlaneTee,
    blocks.Hybrid180,
    blocks.Inductor,
    blocks.Isolator,
    blocks.Junction,
    blocks.MagicTee,
    blocks.PhaseShifter,
    blocks.QuadratureHybrid,
    blocks.ResistiveDivider,
    blocks.Resistor,
    blocks.Resonator,
    CavityMode,
    blocks.Transformer,
    blocks.Wilkinson,
    ModeSplitter,
    Leads,
    ModeConverter,
)
# Passive two-ports whose `delay` is known.
_LINES = (blocks.Coax, blocks.Line, blocks.Microstrip, blocks.Waveguide)
# `delay` must know the transit time of each, and `sources.take_apart` its gain if it draws power.
_MAY_HAVE_GAIN = (
    blocks.Amplifier,
    blocks.CCCS,
    blocks.CCVS,
    blocks.Impedance,
    blocks.Load,
    blocks.Matrix,
    blocks.NegativeResistance,
    blocks.Phemt,
    blocks.ReflexKlystron,
    blocks.Symbolic,
    blocks.TravellingWaveTube,
    blocks.VCCS,
    blocks.VCVS,
    Termination,
)
_PASSIVE = frozenset(_LUMPED + _LINES)
_MODELS = _PASSIVE | frozenset(_MAY_HAVE_GAIN)

# A klystron's beam couples to the gap alike at every frequency, which holds only near its band.
_KLYSTRON_REACH = 10
# An antenna's model grows costly with its size in wavelengths.
_ANTENNA_REACH = 100
# A resonator's landmarks reach this far to each side, as a share of its frequency.
_RESONANCE_REACH = 0.3


class RadioPath(Protocol):
    """A link or an echo. Antennas are built on the analyses, so these are known by their shape."""

    @property
    def distance(self) -> float: ...


def is_model(leaf: Leaf) -> bool:
    """Whether the leaf is a model whose delays and resonances are all known here."""
    return type(leaf) in _MODELS and getattr(leaf, "laplace", None) is None


def is_passive(leaf: Leaf) -> bool:
    """Whether the leaf is passive whatever its arguments."""
    return type(leaf) in _PASSIVE


def is_passive_load(leaf: Leaf) -> bool:
    """Whether the leaf is a termination, such as the end of a stub, whose value is passive."""
    if type(leaf) is not Termination:
        return False
    if leaf.z is not None:
        return bool(leaf.z.real >= 0)
    return leaf.gamma is None or bool(abs(leaf.gamma) <= 1)


def first_alike(leaves: Sequence[Leaf], among: Iterable[int]) -> dict[int, int]:
    """For each of some leaves, the first of them that is the same object or an equal transistor."""
    first: dict[Hashable, int] = {}
    alike = {}
    for k in among:
        leaf = leaves[k]
        alike[k] = first.setdefault(leaf if type(leaf) is blocks.Phemt else id(leaf), k)
    return alike


def is_ideal_resistance(leaf: Leaf) -> bool:
    """Whether the leaf is one element with nothing to slow it down."""
    if type(leaf) is blocks.NegativeResistance:
        return bool(leaf.capacitance == 0)
    return type(leaf) in (blocks.Impedance, blocks.Load, Termination)


def is_radio_path(leaf: object) -> TypeGuard[RadioPath]:
    return is_from_library(leaf) and hasattr(leaf, "tx") and hasattr(leaf, "distance")


def is_antenna(leaf: Leaf) -> bool:
    return is_from_library(leaf) and hasattr(leaf, "pattern")


def is_line(leaf: Leaf) -> bool:
    """Whether the leaf is passive and delays its waves."""
    return is_radio_path(leaf) or (type(leaf) in _LINES and delay(leaf) > 0)


def delay(leaf: Leaf) -> float:
    """The time that a wave takes through the leaf, in seconds, or a little more."""
    if is_radio_path(leaf):
        return float(_path_length(leaf) / SPEED_OF_LIGHT)
    if not is_model(leaf):
        return 0.0
    if isinstance(leaf, blocks.Line) and leaf.degrees is not None:
        return 0.0 if leaf.f0 is None else float(leaf.degrees / 360 / leaf.f0)
    if isinstance(leaf, _LINES):
        return float(leaf.length * np.sqrt(leaf.er) / SPEED_OF_LIGHT)
    if isinstance(leaf, blocks.Phemt):
        return float(leaf.tau)
    if isinstance(leaf, blocks.ReflexKlystron):
        (radians_at_one_hertz,) = leaf.transit_angle(1.0)
        return float(radians_at_one_hertz / (2 * np.pi))
    if isinstance(leaf, blocks.TravellingWaveTube):
        beam_time = leaf.length / beam_speed(leaf.beam_voltage)
        return float(beam_time * (1 + leaf.gain_parameter / 2))  # the growing wave is slower
    return 0.0


def _path_length(path: RadioPath) -> float:
    if not hasattr(path, "rx_distance"):  # only an echo has a way back
        return path.distance
    way_back: float = path.distance if path.rx_distance is None else path.rx_distance
    return path.distance + way_back


def cutoff(leaf: Leaf) -> float:
    """The frequency below which the leaf's waves do not turn."""
    return float(leaf.cutoff) if type(leaf) is blocks.Waveguide else 0.0


def landmarks(leaf: Leaf) -> Reals:
    """Frequencies that a sweep must hold if it is not to step over a feature of the leaf."""
    if is_model(leaf) and isinstance(leaf, blocks.Resonator):
        return _around_resonance(leaf)
    if type(leaf) is blocks.Waveguide:
        offsets = 4.0 ** -np.arange(1, 10)  # ever nearer to the cut-off
        return np.asarray(leaf.cutoff * (1 + np.concatenate([-offsets, offsets])))
    if type(leaf) is blocks.Inductor:
        return np.append(_corner(leaf.inductance / SYSTEM_IMPEDANCE), leaf.srf or [])
    if type(leaf) is blocks.Capacitor:
        resonance = _corner(np.sqrt(leaf.esl * leaf.capacitance))
        return np.append(_corner(leaf.capacitance * SYSTEM_IMPEDANCE), resonance)
    if type(leaf) is blocks.CoupledInductors:
        return np.concatenate([_corner(each / SYSTEM_IMPEDANCE) for each in leaf.inductances])
    # A block of the user's may name its own resonance.
    f0 = getattr(leaf, "f0", None)
    is_frequency = isinstance(f0, int | float) and 0 < f0 < np.inf
    return np.array([f0] if is_frequency else [], dtype=float)


def around_extreme_resonances(leaves: Sequence[Leaf]) -> Reals:
    """Points ever nearer to where an inductor and a capacitor of extreme reactance resonate.

    Each of the two reflects so nearly everything that the search's slight loss would hide the mode
    between them, as it would that of a watch crystal.
    """
    centres, decades = _resonances(leaves)
    worst = np.argsort(-decades, kind="stable")[:_MOST_EXTREME_PAIRS]
    extreme = worst[decades[worst] > _EXTREME_DECADES]
    # Other parts pull the mode aside, by an amount that is not known.
    offsets = 2.0 ** -np.arange(4, 30)
    return np.outer(centres[extreme], 1 + np.concatenate([-offsets, [0], offsets])).ravel()


def resonance_lost_in_rounding(leaves: Sequence[Leaf]) -> float | None:
    """The frequency of one that is yet more extreme, so that the engine may take it as trapped."""
    centres, decades = _resonances(leaves)
    return float(centres[decades.argmax()]) if (decades > _DECADES_IN_ROUNDING).any() else None


def _resonances(leaves: Sequence[Leaf]) -> tuple[Reals, Reals]:
    """For the pairs that could be the most extreme: where, and how many decades from 50 Ω."""
    henries = {x.inductance for x in leaves if type(x) is blocks.Inductor and x.inductance}
    farads = {x.capacitance for x in leaves if type(x) is blocks.Capacitor and x.capacitance}
    inductance, capacitance = map(np.ravel, np.meshgrid(_outermost(henries), _outermost(farads)))
    reactance = np.sqrt(inductance / capacitance)
    return reactance / (2 * np.pi * inductance), abs(np.log10(reactance / SYSTEM_IMPEDANCE))


def _outermost(values: set[Any]) -> list[float]:
    """A plane has millions of pairs, and the extreme ones are among its least and greatest."""
    rising = sorted(values)
    del rising[_MOST_EXTREME_PAIRS:-_MOST_EXTREME_PAIRS]
    return rising


def _around_resonance(resonator: blocks.Resonator) -> Reals:
    output_coupling = 0 if resonator.output_coupling is None else resonator.output_coupling
    loaded_q = resonator.q / (1 + resonator.coupling + output_coupling)
    half_width = 1 / (2 * loaded_q)
    offsets = half_width * 2.0 ** np.arange(-2, 50)  # doubling, from well inside the resonance
    offsets = offsets[offsets < _RESONANCE_REACH]
    return np.asarray(resonator.f0 * (1 + np.concatenate([-offsets, [0], offsets])))


def _corner(time_constant: float) -> Reals:
    return np.array([1 / (2 * np.pi * time_constant)] if time_constant else [])


def valid_band(leaf: Leaf, swept: Reals) -> tuple[float, float]:
    """The band in which the leaf's model may be asked, given the one that the user asked."""
    if is_radio_path(leaf) or type(leaf) is blocks.TravellingWaveTube:
        return float(swept[0]), float(swept[-1])
    if type(leaf) is blocks.ReflexKlystron:
        return 0.0, _KLYSTRON_REACH * float(swept[-1])
    if is_antenna(leaf):
        return 0.0, _ANTENNA_REACH * float(swept[-1])
    return 0.0, np.inf


def largest_entries(leaf: Leaf, s: Complexes) -> Reals:
    """The most that each entry of a line's S-matrix could be if only its phase were changed."""
    if is_radio_path(leaf) or not s[:, 0, 0].any():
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
        centre = abs(1 - echo.conj() * round_trip**2)
        radius = round_trip * abs(1 - echo)
        most_reflected = abs(step) * (centre + radius) / (1 - abs(echo * round_trip) ** 2)
        most_through = passage * abs(1 - echo) / (1 - abs(echo) * round_trip)
    rows = np.array([[most_reflected, most_through], [most_through, most_reflected]])
    return np.asarray(np.fmin(abs(rows), 1).transpose(2, 0, 1))
