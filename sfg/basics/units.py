"""Physical constants, decibels, polar form, and the printing of quantities."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from sfg.basics.arrays import Complexes, Reals
from sfg.basics.errors import SfgError

SPEED_OF_LIGHT = 299_792_458.0
MU_0 = 1.25663706212e-6
FREE_SPACE_IMPEDANCE = MU_0 * SPEED_OF_LIGHT
T0 = 290.0

_PREFIX_OF = {-15: "f", -12: "p", -9: "n", -6: "µ", -3: "m", 0: "", 3: "k", 6: "M", 9: "G", 12: "T"}


def db10(ratio: ArrayLike) -> Reals:
    """A power ratio in decibels. Zero gives −inf."""
    if np.iscomplexobj(ratio) or np.any(np.less(ratio, 0)):
        raise SfgError("db10 takes a power ratio, real and not negative; for a wave use db20")
    with np.errstate(divide="ignore"):
        decibels: Reals = 10 * np.log10(ratio)
    return decibels


def db20(wave: ArrayLike) -> Reals:
    """The magnitude of a wave ratio, such as S21, in decibels. Zero gives −inf."""
    return 2 * db10(np.abs(wave))


def polar(magnitude: ArrayLike, degrees: ArrayLike) -> Complexes:
    """The complex number with this magnitude and angle."""
    number: Complexes = np.multiply(magnitude, np.exp(1j * np.radians(degrees)))
    return number


def si(value: float, unit: str, digits: int = 6) -> str:
    """A value with an SI prefix, such as "2.2 pF"."""
    value = float(f"{value:.{digits}g}")
    exponent = 3 * math.floor(math.log10(abs(value)) / 3) if value and math.isfinite(value) else 0
    exponent = exponent if exponent in _PREFIX_OF else 0
    return f"{value / 10.0**exponent:.{digits}g} {_PREFIX_OF[exponent]}{unit}"


def hertz(f: float) -> str:
    return si(f, "Hz", 9)


def band(f: Reals) -> str:
    return hertz(f[0]) if len(f) == 1 else f"{hertz(f[0])} to {hertz(f[-1])}"


def polar_text(value: complex, digits: int = 4) -> str:
    return f"{abs(value):.{digits}g}∠{np.angle(value, deg=True) + 0.0:.{max(digits - 3, 1)}f}°"
