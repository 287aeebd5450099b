"""Models of parts. Each is ideal by default, and its docstring gives its port numbers."""

from sfg.blocks.active import Amplifier, Phemt
from sfg.blocks.cavities import Cavity
from sfg.blocks.couplers import (
    BranchLineCoupler,
    CoupledLineCoupler,
    DirectionalCoupler,
    Hybrid180,
    QuadratureHybrid,
    RatRace,
    TwoHoleCoupler,
)
from sfg.blocks.dividers import LineWilkinson, Wilkinson, WilkinsonTree
from sfg.blocks.ferrites import Circulator, Gyrator, Isolator
from sfg.blocks.lines import Line, QuarterWaveTransformer, Stub
from sfg.blocks.lumped import Capacitor, Impedance, Inductor, Resistor, Transformer
from sfg.blocks.media import Coax, Waveguide
from sfg.blocks.microstrip import Microstrip
from sfg.blocks.resonators import Resonator
from sfg.blocks.simple import Attenuator, Function, Load, Matrix, PhaseShifter, Symbolic
from sfg.blocks.tees import EPlaneTee, HPlaneTee, Junction, MagicTee, ResistiveDivider
from sfg.blocks.tubes import NegativeResistance, ReflexKlystron, TravellingWaveTube

__all__ = [
    "Amplifier",
    "Attenuator",
    "BranchLineCoupler",
    "Capacitor",
    "Cavity",
    "Circulator",
    "Coax",
    "CoupledLineCoupler",
    "DirectionalCoupler",
    "EPlaneTee",
    "Function",
    "Gyrator",
    "HPlaneTee",
    "Hybrid180",
    "Impedance",
    "Inductor",
    "Isolator",
    "Junction",
    "Line",
    "LineWilkinson",
    "Load",
    "MagicTee",
    "Matrix",
    "Microstrip",
    "NegativeResistance",
    "PhaseShifter",
    "Phemt",
    "QuadratureHybrid",
    "QuarterWaveTransformer",
    "RatRace",
    "ReflexKlystron",
    "ResistiveDivider",
    "Resistor",
    "Resonator",
    "Stub",
    "Symbolic",
    "Transformer",
    "TravellingWaveTube",
    "TwoHoleCoupler",
    "Waveguide",
    "Wilkinson",
    "WilkinsonTree",
]
