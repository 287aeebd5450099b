"""Microstrip: scikit-rf's closed forms, mended for foam and for DC, and the range of each."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from sfg.basics.arrays import Array, Reals
from sfg.basics.errors import warn
from sfg.basics.kinds import RealField
from sfg.basics.quantities import Range
from sfg.basics.units import MU_0, SPEED_OF_LIGHT, hertz
from sfg.blocks.lines import line_matrix
from sfg.blocks.media import COPPER_BY_DEFAULT, NEARLY_DC, Conductivity, LossTangent, medium
from sfg.circuit.arguments import LeftOut, warn_unused
from sfg.circuit.block import Block
from sfg.units import Length, PositiveLength

# Kirschning and Jansen's rise of the impedance with frequency has a pole at an effective
# permittivity of 1.02. Below this permittivity the rise is that here, scaled down to none for air.
_LIGHTEST_BOARD = 2.0
# The εr − 1 at which that scaling begins to level off, fitted to a full-wave solution.
_FOAM_KNEE = 0.4

# Hammerstad and Jensen's ranges, for the static values.
_STATIC_SHAPES, _STATIC_MOST_ER = (0.01, 100), 128
# Kirschning and Jansen's, for the dispersion. They matter once it changes a value by 1 %.
_DISPERSIVE_LEAST_SHAPE, _DISPERSIVE_MOST_ER, _MOST_HEIGHT_IN_WAVELENGTHS = 0.1, 20, 0.13
_SLIGHT_DISPERSION = 0.01
# The loss is taken as a small change to a lossless line.
_MOST_LOSS_TANGENT = 0.1
# Between the DC and the skin-effect resistance the loss is a blend, which matters above this.
_SLIGHT_LOSS_DB = 0.02
_FEWEST_SKIN_DEPTHS = 3


@dataclass(frozen=True)
class Microstrip(Block):
    """A strip between ports 1 and 2, whose reference is 50 Ω.

    Parameters
    ----------
    width, height, length : float
        Of the strip, the substrate and the line, in metres.
    er, loss_tangent : float
        Of the substrate. They hold at every frequency.
    thickness : float, optional
        Of the strip. Without it there is no conductor loss.
    conductivity : float
        In S/m.

    Notes
    -----
    The static values are Hammerstad and Jensen's, for width/height from 0.01 to 100, ``er`` up to
    128, and a strip thinner than its width and the substrate. The dispersion is Kirschning and
    Jansen's, for width/height from 0.1, ``er`` up to 20 and a height up to 0.13 λ0, and below
    the first higher mode. The loss holds for a loss tangent up to 0.1, and for a strip at DC or
    three skin depths thick. Outside these ranges it warns.

    Examples
    --------
    >>> strip = Microstrip("3.08 mm", "1 mm", "5 cm", er=2.2)
    >>> bool(abs(strip.at("2 GHz").s[0, 0, 0]) < 0.01)
    True
    """

    width: PositiveLength
    height: PositiveLength
    length: Length
    er: Annotated[RealField, Range("", 1, above=True)]
    loss_tangent: LossTangent = 0
    thickness: PositiveLength | None = None
    conductivity: Conductivity = COPPER_BY_DEFAULT

    nports = 2

    def check_arguments(self) -> None:
        # Whoever gives copper's own value expects a loss too.
        if self.thickness is None and not isinstance(self.conductivity, LeftOut):
            warn_unused(self, "conductivity", "without thickness; give the strip's thickness")

    def scattering(self, f: Any) -> Any:
        sweep, position = np.unique(np.maximum(f, NEARLY_DC), return_inverse=True)
        line = self._medium(sweep, self.er)
        z0, gamma = line.zl_eff * self._impedance_rise(sweep, line), line.gamma
        self._check_static_range()
        dispersion = max(abs(z0 / line.zl_eff - 1).max(), line.ep_reff_f.max() / line.ep_reff - 1)
        self._check_frequency(sweep[-1], dispersion)
        if self.thickness is not None:
            z0, gamma = self._with_dc_resistance(sweep, line, z0, self.thickness)
        return line_matrix(z0[position], np.exp(-gamma[position] * self.length))

    def _medium(self, f: Reals, er: float) -> Any:
        return medium(
            "MLine",
            f,
            w=self.width,
            h=self.height,
            t=self.thickness,
            ep_r=er,
            tand=self.loss_tangent,
            rho=1 / self.conductivity,
            rough=0,
            diel="frequencyinvariant",
            compatibility_mode="qucs",
        )

    def _impedance_rise(self, f: Reals, line: Any) -> Array:
        """The impedance over its static value."""
        if self.er >= _LIGHTEST_BOARD:
            return np.asarray(line.z0_characteristic / line.zl_eff)
        board = self._medium(f, _LIGHTEST_BOARD)
        own, boards = ((er - 1) / (er - 1 + _FOAM_KNEE) for er in (self.er, _LIGHTEST_BOARD))
        return np.asarray(1 + own / boards * (board.z0_characteristic / board.zl_eff - 1))

    def _with_dc_resistance(
        self, f: Reals, line: Any, z0: Array, thickness: float
    ) -> tuple[Array, Array]:
        """The impedance and propagation constant, with no less resistance than the strip's own."""
        at_dc = 1 / (self.conductivity * self.width * thickness)
        by_skin = 2 * line.zl_eff * line.alpha_conductor
        # Fourth powers leave the skin-effect value as it is, where that holds.
        resistance = (by_skin**4 + at_dc**4) ** 0.25

        skin_depth = 1 / np.sqrt(np.pi * f * MU_0 * self.conductivity)
        blended = (thickness < _FEWEST_SKIN_DEPTHS * skin_depth) & (by_skin > at_dc / 10)
        loss_db = 10 / np.log(10) * resistance * self.length / line.zl_eff
        if (doubtful := blended & (loss_db > _SLIGHT_LOSS_DB)).any():
            warn(
                f"the microstrip is under three skin depths thick at {hertz(f[doubtful][-1])}, "
                f"so its conductor loss there, {loss_db[doubtful][-1]:.2g} dB, is an estimate"
            )

        series, shunt = line.gamma * z0 + (resistance - by_skin), line.gamma / z0
        z0 = np.sqrt(series / shunt)
        return z0, z0 * shunt

    def _check_static_range(self) -> None:
        shape = self.width / self.height
        narrowest, widest = _STATIC_SHAPES
        if not narrowest <= shape <= widest:
            _out_of_range(f"width/height from {narrowest} to {widest}", shape)
        if self.er > _STATIC_MOST_ER:
            _out_of_range(f"er up to {_STATIC_MOST_ER}", self.er)
        if self.loss_tangent > _MOST_LOSS_TANGENT:
            _out_of_range(f"a loss tangent up to {_MOST_LOSS_TANGENT}", self.loss_tangent)
        if (stoutness := (self.thickness or 0) / min(self.width, self.height)) > 1:
            _out_of_range("thickness/width and thickness/height up to 1", stoutness)

    def _check_frequency(self, highest: float, dispersion: float) -> None:
        # Half a wave across the strip. On foam that mode leaks into the air until much higher.
        index = np.sqrt(min(self.er, 2 * (self.er - 1)))
        across = SPEED_OF_LIGHT / (index * (2 * self.width + 0.8 * self.height))
        surface_wave = SPEED_OF_LIGHT / (4 * self.height * np.sqrt(self.er - 1))
        thick = _MOST_HEIGHT_IN_WAVELENGTHS * SPEED_OF_LIGHT / self.height
        if highest > min(across, surface_wave):
            warn(
                f"the microstrip carries a higher mode above {min(across, surface_wave) / 1e9:.4g} "
                "GHz, which the model leaves out; use a thinner substrate, or end the sweep there"
            )
        elif highest > thick:
            height = self.height * highest / SPEED_OF_LIGHT
            _out_of_range(f"a height up to {_MOST_HEIGHT_IN_WAVELENGTHS} wavelengths", height)
        elif dispersion > _SLIGHT_DISPERSION:
            if (shape := self.width / self.height) < _DISPERSIVE_LEAST_SHAPE:
                _out_of_range(f"dispersion at width/height from {_DISPERSIVE_LEAST_SHAPE}", shape)
            if self.er > _DISPERSIVE_MOST_ER:
                _out_of_range(f"dispersion at er up to {_DISPERSIVE_MOST_ER}", self.er)


def _out_of_range(holds_for: str, value: float) -> None:
    warn(
        f"the microstrip model holds for {holds_for}, and this has {value:.3g}; "
        "check the result against a field solver"
    )
