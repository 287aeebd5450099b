"""Patterns, antennas, arrays and links. Each antenna is also a block of a circuit.

θ runs from the z axis and φ from the x axis. Wires lie along z. Apertures and patches face +z,
with their E-plane at φ = 0.
"""

from sfg.antennas.antenna import Antenna, Radiator
from sfg.antennas.apertures import (
    CircularAperture,
    Horn,
    LineSource,
    RectangularAperture,
    Reflector,
)
from sfg.antennas.arrays import Array, LinearArray, PlanarArray
from sfg.antennas.cut import Cut
from sfg.antennas.estimates import (
    Estimate,
    LogPeriodic,
    estimate_from_beamwidths,
    estimate_pifa_length,
    log_periodic,
)
from sfg.antennas.feed import Radiation, radiate
from sfg.antennas.helix import Helix
from sfg.antennas.ideal import CosineBeam, Custom, Isotropic
from sfg.antennas.links import Echo, Link
from sfg.antennas.patch import Patch
from sfg.antennas.pattern import Pattern, Regions
from sfg.antennas.polarisation import Polarisation
from sfg.antennas.tapers import taper
from sfg.antennas.wires import Dipole, ShortDipole, skin_depth

__all__ = [
    "Antenna",
    "Array",
    "CircularAperture",
    "CosineBeam",
    "Custom",
    "Cut",
    "Dipole",
    "Echo",
    "Estimate",
    "Helix",
    "Horn",
    "Isotropic",
    "LineSource",
    "LinearArray",
    "Link",
    "LogPeriodic",
    "Patch",
    "Pattern",
    "PlanarArray",
    "Polarisation",
    "Radiation",
    "Radiator",
    "RectangularAperture",
    "Reflector",
    "Regions",
    "ShortDipole",
    "estimate_from_beamwidths",
    "estimate_pifa_length",
    "log_periodic",
    "radiate",
    "skin_depth",
    "taper",
]
