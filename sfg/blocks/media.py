"""Microstrip, coax and rectangular waveguide, with scikit-rf's models of the media."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from sfg.arrays import Array
from sfg.blocks.lines import line_matrix
from sfg.circuit.block import Block
from sfg.circuit.quantities import Length, LineOhms, Metres, Permittivity, Range, positive
from sfg.errors import SfgError, warn
from sfg.units import SPEED_OF_LIGHT, hertz

COPPER = 5.8e7
Conductivity = Annotated[float, positive("S/m")]
LossTangent = Annotated[float, Range("", 0, 1)]

# The models divide by the frequency. Here a line is indistinguishable from its DC limit.
_NEARLY_DC = 1e-3


def _medium(name: str, f: Array, **arguments: Any) -> tuple[Array, Array]:
    """The characteristic impedance and the propagation constant."""
    import warnings

    import skrf

    sweep, position = np.unique(np.maximum(f, _NEARLY_DC), return_inverse=True)
    with warnings.catch_warnings(record=True) as remarks:
        warnings.simplefilter("always")
        medium = getattr(skrf.media, name)(skrf.Frequency.from_f(sweep, unit="Hz"), **arguments)
        z0, gamma = medium.z0_characteristic, medium.gamma
    for remark in {str(remark.message) for remark in remarks}:
        warn(f"scikit-rf's {name} model: {remark}")
    return z0[position], gamma[position]


@dataclass(frozen=True)
class Microstrip(Block):
    """A strip between ports 1 and 2, whose reference is 50 Ω. Sizes are in metres.

    ``er`` and ``loss_tangent`` hold at every frequency. Conductor loss needs a ``thickness``.
    """

    width: Metres
    height: Metres
    length: Length
    er: Annotated[float, Range("", 1, above=True)]
    loss_tangent: LossTangent = 0
    thickness: Metres | None = None
    conductivity: Conductivity = COPPER

    nports = 2

    def scattering(self, f: Any) -> Any:
        z0, gamma = _medium(
            "MLine",
            f,
            w=self.width,
            h=self.height,
            t=self.thickness,
            ep_r=self.er,
            tand=self.loss_tangent,
            rho=1 / self.conductivity,
            rough=0,
            diel="frequencyinvariant",
            compatibility_mode="qucs",
        )
        return line_matrix(z0, np.exp(-gamma * self.length))


@dataclass(frozen=True)
class Coax(Block):
    """A cable between ports 1 and 2, whose reference is 50 Ω. Sizes are in metres."""

    inner_diameter: Metres
    outer_diameter: Metres
    length: Length
    er: Permittivity = 1
    loss_tangent: LossTangent = 0
    conductivity: Conductivity | None = None

    nports = 2

    def _validate(self) -> None:
        if self.inner_diameter >= self.outer_diameter:
            raise SfgError("inner_diameter must be less than outer_diameter")

    def scattering(self, f: Any) -> Any:
        z0, gamma = _medium(
            "Coaxial",
            f,
            Dint=self.inner_diameter,
            Dout=self.outer_diameter,
            epsilon_r=self.er,
            tan_delta=self.loss_tangent,
            sigma=self.conductivity or np.inf,
        )
        return line_matrix(z0, np.exp(-gamma * self.length))


@dataclass(frozen=True)
class Waveguide(Block):
    """The TE10 mode of a rectangular guide between ports 1 and 2. Sizes are in metres.

    Its waves are normalised to the mode, so it is matched to other parts of the same ``z0``.
    """

    a: Metres
    b: Metres
    length: Length
    er: Permittivity = 1
    conductivity: Conductivity | None = None
    z0: LineOhms = 50

    nports = 2

    @property
    def cutoff(self) -> float:
        return float(SPEED_OF_LIGHT / (2 * self.a * np.sqrt(self.er)))

    def scattering(self, f: Any) -> Any:
        carried = f > self.cutoff
        if not carried.all():
            warn(
                f"the waveguide is below its cut-off of {hertz(self.cutoff)}, "
                "so its wave only decays"
            )
        gamma = np.pi / self.a * np.sqrt(1 - (f / self.cutoff) ** 2 + 0j)
        if carried.any():
            rho = None if self.conductivity is None else 1 / self.conductivity
            arguments = {"a": self.a, "b": self.b, "ep_r": self.er, "rho": rho}
            gamma[carried] = _medium("RectangularWaveguide", f[carried], **arguments)[1]
        passage = np.exp(-gamma * self.length)
        return [[0, passage], [passage, 0]]
