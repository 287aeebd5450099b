"""How many harmonics a source of some size can put round a circle of directions."""

from __future__ import annotations

import math

# Beyond order x, the Bessel function Jn(x) dies away over a few times the cube root of x.
_FADING = 12
_SPARE = 4


def highest_harmonic(wavelengths: float) -> int:
    """The last n that matters in exp(j·x·cos α) = Σ jⁿ·Jn(x)·exp(j·n·α), for x = 2π·wavelengths.

    The sizes of all the terms beyond it add up to less than 1e-16.
    """
    x = 2 * math.pi * wavelengths
    return math.ceil(x + _FADING * math.cbrt(x)) + _SPARE
