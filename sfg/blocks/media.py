"""Coax and rectangular waveguide, with scikit-rf's models of the media."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from sfg.basics.arrays import Array
from sfg.basics.errors import SfgError, warn
from sfg.basics.kinds import RealField
from sfg.basics.quantities import Range, positive
from sfg.basics.units import SPEED_OF_LIGHT, hertz, si
from sfg.blocks.lines import line_matrix
from sfg.circuit.arguments import LeftOut
from sfg.circuit.block import Block
from sfg.units import Length, Permittivity, PositiveLength, PositiveOhms


class _MetalLeftOut(float, LeftOut):
    pass


COPPER = 5.8e7
COPPER_BY_DEFAULT = _MetalLeftOut(COPPER)
Conductivity = Annotated[RealField, positive("S/m")]
LossTangent = Annotated[RealField, Range("", 0, 1)]

# The models divide by the frequency. Here a line is indistinguishable from its DC limit.
NEARLY_DC = 1e-3
# Below this share of its cut-off, a guide's decay is within a millionth of its value at DC.
_FAR_BELOW_CUTOFF = 1e-3


def medium(name: str, f: Array, **arguments: Any) -> Any:
    """One of scikit-rf's media, at frequencies that rise and are above zero."""
    import skrf

    with warnings.catch_warnings(), np.errstate(all="ignore"):
        # Microstrip has its own model of a thin strip, and says where that is in doubt.
        warnings.filterwarnings("ignore", "Conductor loss calculation invalid")
        return getattr(skrf.media, name)(skrf.Frequency.from_f(f, unit="Hz"), **arguments)


def _warn_of_mode(what: str, mode: str, cutoff: float, remedy: str) -> None:
    warn(
        f"the {what} also carries {mode} above {si(cutoff, 'Hz', 4)}, which the model leaves out; "
        f"{remedy}, or end the sweep there"
    )


@dataclass(frozen=True)
class Coax(Block):
    """A cable between ports 1 and 2, whose reference is 50 Ω. Sizes are in metres.

    It holds from DC, with an outer conductor that is many skin depths thick, and warns above the
    cut-off of TE11.
    """

    inner_diameter: PositiveLength
    outer_diameter: PositiveLength
    length: Length
    er: Permittivity = 1
    loss_tangent: LossTangent = 0
    conductivity: Conductivity | None = None

    nports = 2

    def check_arguments(self) -> None:
        if self.inner_diameter >= self.outer_diameter:
            raise SfgError("inner_diameter must be less than outer_diameter")

    def scattering(self, f: Any) -> Any:
        self._check_frequency(np.max(f))
        sweep, position = np.unique(np.maximum(f, NEARLY_DC), return_inverse=True)
        cable = medium(
            "Coaxial",
            sweep,
            Dint=self.inner_diameter,
            Dout=self.outer_diameter,
            epsilon_r=self.er,
            tan_delta=self.loss_tangent,
            sigma=self.conductivity or np.inf,
        )
        z0, gamma = cable.z0_characteristic[position], cable.gamma[position]
        return line_matrix(z0, np.exp(-gamma * self.length))

    def _check_frequency(self, highest: float) -> None:
        from scipy.optimize import brentq
        from scipy.special import jvp, yvp

        # TE11 starts within a tenth of where one wavelength fits round the mean circumference.
        mean_diameter = (self.inner_diameter + self.outer_diameter) / 2
        estimate = SPEED_OF_LIGHT / (np.pi * mean_diameter * np.sqrt(self.er))
        if highest < 0.9 * estimate:
            return

        def off_resonance(share: float) -> float:
            inner = share * self.inner_diameter / mean_diameter
            outer = share * self.outer_diameter / mean_diameter
            return float(jvp(1, inner) * yvp(1, outer) - jvp(1, outer) * yvp(1, inner))

        cutoff = estimate * brentq(off_resonance, 0.9, 1.1)
        if highest > cutoff:
            _warn_of_mode("coax", "TE11", cutoff, "use a thinner cable")


@dataclass(frozen=True)
class Waveguide(Block):
    """The TE10 mode of a rectangular guide between ports 1 and 2. Sizes are in metres.

    Its waves are normalised to the mode, so it is matched to other parts of the same ``z0``.
    It warns below its cut-off, and above that of the next mode, TE20 or TE01.
    """

    a: PositiveLength
    b: PositiveLength
    length: Length
    er: Permittivity = 1
    conductivity: Conductivity | None = None
    z0: PositiveOhms = 50

    nports = 2

    @property
    def cutoff(self) -> float:
        return float(SPEED_OF_LIGHT / (2 * self.a * np.sqrt(self.er)))

    def scattering(self, f: Any) -> Any:
        self._check_band(f.min(), f.max())
        if self.conductivity is None:
            gamma = np.pi / self.a * np.sqrt(1 - (f / self.cutoff) ** 2 + 0j)
        else:
            above_dc = np.maximum(f, _FAR_BELOW_CUTOFF * self.cutoff)
            sweep, position = np.unique(above_dc, return_inverse=True)
            arguments = {"a": self.a, "b": self.b, "ep_r": self.er, "rho": 1 / self.conductivity}
            gamma = medium("RectangularWaveguide", sweep, **arguments).gamma[position]
        passage = np.exp(-gamma * self.length)
        return [[0, passage], [passage, 0]]

    def _check_band(self, lowest: float, highest: float) -> None:
        if lowest <= self.cutoff:
            warn(
                f"the waveguide is below its cut-off of {hertz(self.cutoff)}, "
                "so its wave only decays"
            )
        next_cutoff = self.cutoff * min(2, self.a / self.b)
        if highest > next_cutoff:
            mode = "TE01" if 2 * self.b > self.a else "TE20"
            remedy = "make a the wider side" if self.b > self.a else "use a smaller guide"
            _warn_of_mode("waveguide", mode, next_cutoff, remedy)
