"""Whether a file's numbers fit the unit and the form that were assumed for them."""

from __future__ import annotations

import numpy as np

from sfg.basics.arrays import Array, Reals
from sfg.touchstone.standard.header import Header
from sfg.touchstone.text.source import Source

# Analysers end near 1 THz, so a frequency of 1000 with no unit is more likely in MHz or Hz.
_DOUBTFUL_GIGAHERTZ = 1e3
_IMPLAUSIBLE_GIGAHERTZ = 1e4
_MOST_REFLECTION = 1.05  # of a passive port, with the error of a poor calibration
_MOST_GAIN = 30.0  # the imaginary part of a transmission is seldom larger


def check_assumed_unit(source: Source, header: Header, column: Reals) -> None:
    """``column`` holds the frequencies as they are written."""
    if "unit" not in header.assumed or column.max() < _DOUBTFUL_GIGAHERTZ:
        return
    cause = f"it gives no frequency unit, and {column.max():g} is very high for the default, GHz"
    remedy = 'pass options="Hz", "kHz", "MHz" or "GHz"'
    if not header.has_option_line or column.max() >= _IMPLAUSIBLE_GIGAHERTZ:
        raise source.error(f"{cause}; {remedy}")
    source.note(f"{cause}; to settle it, {remedy}")


def check_assumed_form(source: Source, header: Header, first: Array, second: Array) -> None:
    """Doubt numbers that do not look like magnitudes and degrees. Each row is one record's."""
    if "form" not in header.assumed or header.options.parameter != "s":
        return
    # The columns of the reflections. Of a triangle, only S11 is looked at.
    diagonal = slice(None, None, header.ports + 1) if header.matrix == "full" else slice(1)
    reflection_angle = abs(second[:, diagonal]).max()
    # Reflections with no angle at all say nothing, so the transmissions must be as small.
    bound = _MOST_GAIN if reflection_angle > 0 else _MOST_REFLECTION
    fits_ri = reflection_angle <= _MOST_REFLECTION and 0 < abs(second).max() <= bound
    remedy = 'pass options="RI", "DB" or "MA"'
    if fits_ri:
        cause = "it gives no form, and its angles are as small as imaginary parts would be"
        if not header.has_option_line:
            raise source.error(f"{cause}; {remedy}")
        source.note(f"{cause}; MA was taken, as the default. To settle it, {remedy}")
    elif not header.has_option_line:
        typical_reflections = np.median(first[:, diagonal], axis=0)
        if typical_reflections.max() > _MOST_REFLECTION:
            raise source.error(
                "it has no option line, and read as magnitudes its reflections are above 1; "
                f"if it holds S-parameters, {remedy}"
            )
