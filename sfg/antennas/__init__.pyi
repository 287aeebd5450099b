# Written by tools/constructor_stubs.py. Change the blocks, and run `make stubs`.

from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from sfg.antennas import apertures, arrays, helix, ideal, links, patch, wires
from sfg.antennas.antenna import Antenna, Radiator
from sfg.antennas.antenna import Antenna as _Antenna
from sfg.antennas.antenna import Radiator as _Radiator
from sfg.antennas.cut import Cut
from sfg.antennas.estimates import (
    Estimate,
    LogPeriodic,
    estimate_from_beamwidths,
    estimate_pifa_length,
    log_periodic,
)
from sfg.antennas.feed import Radiation, radiate
from sfg.antennas.pattern import Pattern, Regions
from sfg.antennas.pattern import Pattern as _Pattern
from sfg.antennas.polarisation import Polarisation
from sfg.antennas.polarisation import Polarisation as _Polarisation
from sfg.antennas.port_fields import Angles
from sfg.antennas.tapers import taper
from sfg.antennas.wires import skin_depth
from sfg.basics.kinds import ComplexQuantities, ComplexValue, Quantities, Quantity, Value
from sfg.network import Network
from sfg.network.bridge import SkrfNetwork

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

class Array(arrays.Array):
    weights: NDArray[np.complex128]
    coupling: Network | None
    positions: NDArray[np.float64]
    def __init__(
        self,
        weights: Sequence[ComplexQuantities] | NDArray[np.number],
        positions: Sequence[Quantities] | NDArray[np.number],
        f: Value,
        theta_degrees: Value | None = ...,
        phi_degrees: Value = ...,
        *,
        element: _Antenna = ...,
        coupling: Network | SkrfNetwork | None = ...,
    ) -> None: ...

class CircularAperture(apertures.CircularAperture):
    measured: Network | None
    def __init__(
        self,
        diameter: Value,
        *,
        z: ComplexValue | None = ...,
        measured: Network | SkrfNetwork | None = ...,
        efficiency: Value = ...,
        z0: Value = ...,
    ) -> None: ...

class CosineBeam(ideal.CosineBeam):
    measured: Network | None
    def __init__(
        self,
        directivity_db: Value,
        polarisation: _Polarisation = ...,
        *,
        z: ComplexValue | None = ...,
        measured: Network | SkrfNetwork | None = ...,
        efficiency: Value = ...,
        z0: Value = ...,
    ) -> None: ...

class Custom(ideal.Custom):
    measured: Network | None
    def __init__(
        self,
        shape: _Pattern,
        *,
        z: ComplexValue | None = ...,
        measured: Network | SkrfNetwork | None = ...,
        efficiency: Value = ...,
        z0: Value = ...,
    ) -> None: ...

class Dipole(wires.Dipole):
    measured: Network | None
    def __init__(
        self,
        length: Value,
        radius: Value | None = ...,
        conductivity: Value | None = ...,
        loss_ohms: Value = ...,
        *,
        z: ComplexValue | None = ...,
        measured: Network | SkrfNetwork | None = ...,
        efficiency: Value = ...,
        z0: Value = ...,
    ) -> None: ...

class Echo(links.Echo):
    def __init__(
        self,
        distance: Value,
        cross_section: Value,
        *,
        tx: _Radiator = ...,
        rx: _Radiator | None = ...,
        tx_degrees: Angles | None = ...,
        rx_degrees: Angles | None = ...,
        loss_db: Value = ...,
        rx_distance: Value | None = ...,
    ) -> None: ...

class Helix(helix.Helix):
    measured: Network | None
    def __init__(
        self,
        diameter: Value,
        spacing: Value,
        turns: Quantity,
        mode: Literal["axial", "normal"] = ...,
        sense: Literal["right", "left"] = ...,
        *,
        z: ComplexValue | None = ...,
        measured: Network | SkrfNetwork | None = ...,
        efficiency: Value = ...,
        z0: Value = ...,
    ) -> None: ...

class Horn(apertures.Horn, RectangularAperture):
    measured: Network | None
    def __init__(
        self,
        a: Value,
        b: Value,
        length: Value,
        h_length: Value | None = ...,
        *,
        z: ComplexValue | None = ...,
        measured: Network | SkrfNetwork | None = ...,
        efficiency: Value = ...,
        z0: Value = ...,
    ) -> None: ...

class Isotropic(ideal.Isotropic):
    measured: Network | None
    def __init__(
        self,
        *,
        z: ComplexValue | None = ...,
        measured: Network | SkrfNetwork | None = ...,
        efficiency: Value = ...,
        z0: Value = ...,
    ) -> None: ...

class LineSource(apertures.LineSource):
    measured: Network | None
    def __init__(
        self,
        length: Value,
        taper: Literal["uniform", "triangular", "cosine", "cosine2"] = ...,
        *,
        z: ComplexValue | None = ...,
        measured: Network | SkrfNetwork | None = ...,
        efficiency: Value = ...,
        z0: Value = ...,
    ) -> None: ...

class LinearArray(arrays.LinearArray):
    weights: NDArray[np.complex128]
    coupling: Network | None
    def __init__(
        self,
        weights: Sequence[ComplexQuantities] | NDArray[np.number],
        spacing: Value,
        f: Value,
        steer_degrees: Value = ...,
        axis: Literal["x", "z"] = ...,
        *,
        element: _Antenna = ...,
        coupling: Network | SkrfNetwork | None = ...,
    ) -> None: ...

class Link(links.Link):
    def __init__(
        self,
        distance: Value,
        *,
        tx: _Radiator = ...,
        rx: _Radiator = ...,
        tx_degrees: Angles | None = ...,
        rx_degrees: Angles | None = ...,
        loss_db: Value = ...,
        roll_degrees: Value = ...,
    ) -> None: ...

class Patch(patch.Patch):
    measured: Network | None
    def __init__(
        self,
        width: Value,
        length: Value,
        height: Value,
        er: Value,
        inset: Value = ...,
        *,
        z: ComplexValue | None = ...,
        measured: Network | SkrfNetwork | None = ...,
        efficiency: Value = ...,
        z0: Value = ...,
    ) -> None: ...

class PlanarArray(arrays.PlanarArray):
    weights: NDArray[np.complex128]
    coupling: Network | None
    def __init__(
        self,
        weights: Sequence[ComplexQuantities] | NDArray[np.number],
        spacing: Value,
        f: Value,
        theta_degrees: Value = ...,
        phi_degrees: Value = ...,
        y_spacing: Value | None = ...,
        *,
        element: _Antenna = ...,
        coupling: Network | SkrfNetwork | None = ...,
    ) -> None: ...

class RectangularAperture(apertures.RectangularAperture):
    measured: Network | None
    def __init__(
        self,
        a: Value,
        b: Value,
        *,
        z: ComplexValue | None = ...,
        measured: Network | SkrfNetwork | None = ...,
        efficiency: Value = ...,
        z0: Value = ...,
    ) -> None: ...

class Reflector(apertures.Reflector):
    measured: Network | None
    def __init__(
        self,
        diameter: Value,
        edge_db: Value = ...,
        *,
        z: ComplexValue | None = ...,
        measured: Network | SkrfNetwork | None = ...,
        efficiency: Value = ...,
        z0: Value = ...,
    ) -> None: ...

class ShortDipole(wires.ShortDipole):
    measured: Network | None
    def __init__(
        self,
        length: Value,
        radius: Value | None = ...,
        conductivity: Value | None = ...,
        loss_ohms: Value = ...,
        current: Literal["triangular", "uniform"] = ...,
        *,
        z: ComplexValue | None = ...,
        measured: Network | SkrfNetwork | None = ...,
        efficiency: Value = ...,
        z0: Value = ...,
    ) -> None: ...
