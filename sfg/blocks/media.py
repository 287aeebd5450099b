"""Coax and rectangular waveguide, with scikit-rf's models of the media."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, TypeAlias

import numpy as np

from sfg.basics.arrays import Array, Reals
from sfg.basics.errors import SfgError, warn
from sfg.basics.kinds import RealField
from sfg.basics.units import SPEED_OF_LIGHT, hertz, si
from sfg.blocks.fixed_reference import FixedReference
from sfg.blocks.lines import line_matrix
from sfg.circuit import Block
from sfg.circuit.arguments import LeftOut
from sfg.circuit.block import Scattering
from sfg.units import Length, Permittivity, PositiveLength, PositiveOhms, Range

if TYPE_CHECKING:
    from skrf.media import Media


class _MetalLeftOut(float, LeftOut):
    pass


COPPER = 5.8e7
COPPER_BY_DEFAULT = _MetalLeftOut(COPPER)
Conductivity: TypeAlias = Annotated[RealField, Range("S/m", 0, above=True)]
LossTangent: TypeAlias = Annotated[RealField, Range("", 0, 1)]

# The models divide by the frequency. Here a line is indistinguishable from its DC limit.
NEARLY_DC = 1e-3
# Below this share of its cut-off, a guide's decay is within a millionth of its value at DC.
_FAR_BELOW_CUTOFF = 1e-3
# TE11 starts within a tenth of where one wavelength fits round a coax's mean circumference.
_TE11_LOWEST_SHARE = 0.9
_TE11_HIGHEST_SHARE = 1.1


def medium(name: str, f: Reals, **arguments: object) -> Media:
    """One of scikit-rf's media, at frequencies that rise and are above zero."""
    import skrf

    kind = getattr(skrf.media, name)
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        # Microstrip has its own model of a thin strip, and says where that is in doubt.
        warnings.filterwarnings("ignore", "Conductor loss calculation invalid")
        return kind(skrf.Frequency.from_f(f, unit="Hz"), **arguments)


def raised_to(lowest: float, f: Reals) -> tuple[Reals, Array]:
    """A rising sweep with nothing under ``lowest``, and the place in it of each of ``f``."""
    return np.unique(np.maximum(f, lowest), return_inverse=True)


def _warn_of_mode(what: str, mode: str, cutoff: float, remedy: str) -> None:
    warn(
        f"the {what} also carries {mode} above {si(cutoff, 'Hz', 4)}, which the model leaves out; "
        f"{remedy}, or end the sweep there"
    )


@dataclass(frozen=True)
class Coax(FixedReference):
    """A coaxial cable, between ports whose reference is 50 Ω.

    ::

                   ==================
        input 1 ------------------------ 2 output
                   ==================

    It is a `Line` with scikit-rf's model of the loss. Without loss, for diameters d and D::

        Z0 = η0/(2π·√er) · ln(D/d)    γ = jω·√er/c

    where η0 is 376.7 Ω. It holds from DC, with an outer conductor that is many skin depths thick.

    Parameters
    ----------
    inner_diameter, outer_diameter : float or str
        Of the centre conductor and of the inside of the shield, in metres.
    length : float or str
        In metres.
    er, loss_tangent : float
        The relative permittivity and the loss tangent of the dielectric.
    conductivity : float or str, optional
        Of both conductors, in S/m. By default they are perfect.

    Warns
    -----
    SfgWarning
        When it is used above the cut-off of TE11.

    Examples
    --------
    >>> import sfg
    >>> air_line = sfg.blocks.Coax("3.04 mm", "7 mm", "10 cm")  # 60 Ω·ln(7/3.04) is 50 Ω
    >>> sfg.vswr(air_line, "1 GHz").round(2)
    array([1.])
    """

    inner_diameter: PositiveLength
    outer_diameter: PositiveLength
    length: Length
    er: Permittivity = 1
    loss_tangent: LossTangent = 0
    conductivity: Conductivity | None = None

    nports = 2
    port_roles = ("input", "output")
    is_repeatable = True

    def check_arguments(self) -> None:
        if self.inner_diameter >= self.outer_diameter:
            raise SfgError("inner_diameter must be less than outer_diameter")

    def scattering(self, f: Reals) -> Scattering:
        self._check_frequency(np.max(f))
        sweep, places = raised_to(NEARLY_DC, f)
        cable = medium(
            "Coaxial",
            sweep,
            Dint=self.inner_diameter,
            Dout=self.outer_diameter,
            epsilon_r=self.er,
            tan_delta=self.loss_tangent,
            sigma=np.inf if self.conductivity is None else self.conductivity,
        )
        z0, gamma = cable.z0_characteristic[places], cable.gamma[places]
        return line_matrix(z0, np.exp(-gamma * self.length))

    def _check_frequency(self, highest: float) -> None:
        from scipy.optimize import brentq
        from scipy.special import jvp, yvp

        mean_diameter = (self.inner_diameter + self.outer_diameter) / 2
        estimate = SPEED_OF_LIGHT / (np.pi * mean_diameter * np.sqrt(self.er))
        if highest < _TE11_LOWEST_SHARE * estimate:
            return

        def off_resonance(share: float) -> float:
            inner = share * self.inner_diameter / mean_diameter
            outer = share * self.outer_diameter / mean_diameter
            return float(jvp(1, inner) * yvp(1, outer) - jvp(1, outer) * yvp(1, inner))

        cutoff = estimate * brentq(off_resonance, _TE11_LOWEST_SHARE, _TE11_HIGHEST_SHARE)
        if highest > cutoff:
            _warn_of_mode("coax", "TE11", cutoff, "use a thinner cable")


@dataclass(frozen=True)
class Waveguide(Block):
    """The TE10 mode of a rectangular guide.

    ::

                   +----------------+                  +---- a ----+
        input 1 ---|     length     |--- 2 output      |           b
                   +----------------+                  +-----------+

    Its waves are normalised to the mode, so it is matched to other parts of the same ``z0``. With
    perfect walls::

        S21 = S12 = e^(−γ·length)    γ = (π/a)·√(1 − (f/cutoff)²)    S11 = S22 = 0

    Parameters
    ----------
    a, b : float or str
        The inside width and height, in metres.
    length : float or str
        In metres.
    er : float
        The relative permittivity of the filling.
    conductivity : float or str, optional
        Of the walls, in S/m, for scikit-rf's model of their loss. By default they are perfect.
    z0 : float or str
        The reference impedance that stands for the mode, in ohms.

    Attributes
    ----------
    cutoff : float
        The cut-off of TE10, c/(2a·√er), in hertz.

    Warns
    -----
    SfgWarning
        When it is used below its cut-off, or above that of the next mode, TE20 or TE01.

    Examples
    --------
    >>> import sfg
    >>> wr90 = sfg.blocks.Waveguide("900 mil", "400 mil", "10 cm")
    >>> round(wr90.cutoff / 1e9, 3)
    6.557
    """

    a: PositiveLength
    b: PositiveLength
    length: Length
    er: Permittivity = 1
    conductivity: Conductivity | None = None
    z0: PositiveOhms = 50

    nports = 2
    port_roles = ("input", "output")
    is_repeatable = True

    @property
    def cutoff(self) -> float:
        return float(SPEED_OF_LIGHT / (2 * self.a * np.sqrt(self.er)))

    def scattering(self, f: Reals) -> Scattering:
        self._check_band(f.min(), f.max())
        through = np.exp(-self._propagation_constant(f) * self.length)
        return [
            [0, through],
            [through, 0],
        ]

    def _propagation_constant(self, f: Reals) -> Array:
        if self.conductivity is None:
            return np.asarray(np.pi / self.a * np.sqrt(1 - (f / self.cutoff) ** 2 + 0j))
        sweep, places = raised_to(_FAR_BELOW_CUTOFF * self.cutoff, f)
        resistivity = 1 / self.conductivity
        guide = medium(
            "RectangularWaveguide", sweep, a=self.a, b=self.b, ep_r=self.er, rho=resistivity
        )
        return np.asarray(guide.gamma[places])

    def _check_band(self, lowest: float, highest: float) -> None:
        if lowest <= self.cutoff:
            warn(
                f"the waveguide is below its cut-off of {hertz(self.cutoff)}, "
                "so its wave only decays"
            )
        if 2 * self.b > self.a:
            next_mode, next_cutoff = "TE01", self.cutoff * (self.a / self.b)
        else:
            next_mode, next_cutoff = "TE20", self.cutoff * 2
        if highest > next_cutoff:
            remedy = "make a the wider side" if self.b > self.a else "use a smaller guide"
            _warn_of_mode("waveguide", next_mode, next_cutoff, remedy)
