# mypy: disable-error-code="overload-overlap"
# Text is a Sequence too. It takes the first overload of each function, and gives one number.
"""Physical constants, decibels, polar form, and the printing of quantities."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import cast, overload

import numpy as np

from sfg.basics.arrays import Array, Complexes, Reals
from sfg.basics.errors import SfgError
from sfg.basics.kinds import ComplexQuantities, ComplexQuantity, Quantities, Quantity
from sfg.basics.quantities import Range

SPEED_OF_LIGHT = 299_792_458.0  # m/s
MU_0 = 1.25663706212e-6  # H/m
FREE_SPACE_IMPEDANCE = MU_0 * SPEED_OF_LIGHT  # Ω
T0 = 290.0  # K, the standard temperature of a noise figure
NEPERS_PER_DB = np.log(10) / 20

_REAL = Range(infinite=True)
_COMPLEX = Range(kind=complex, infinite=True)
_DEGREES = Range("°")

PREFIXED_UNITS = ("Hz", "Ω", "S", "F", "H", "m", "s", "W", "V", "A")
_PREFIX_OF = {-15: "f", -12: "p", -9: "n", -6: "µ", -3: "m", 0: "", 3: "k", 6: "M", 9: "G", 12: "T"}


@overload
def db10(ratio: Quantity) -> np.float64: ...
@overload
def db10(ratio: Sequence[Quantities] | Array) -> Reals: ...
def db10(ratio: Quantities) -> np.float64 | Reals:
    """A power ratio in decibels: 10·log10(ratio).

    Parameters
    ----------
    ratio : float or str, or a sequence or array of them
        A ratio of two powers, such as a transducer gain or "50%".

    Returns
    -------
    float or ndarray
        In dB, shaped like ``ratio``. Zero gives −inf.

    Raises
    ------
    SfgError
        If the ratio is negative or complex. For a ratio of waves, use `db20`.

    Examples
    --------
    >>> import sfg
    >>> sfg.db10([100, 2, 0]).round(2).tolist()
    [20.0, 3.01, -inf]
    """
    ratios = _with_text_read("ratio", ratio, _REAL)
    if np.iscomplexobj(ratios) or np.any(np.less(ratios, 0)):
        raise SfgError("db10 takes a power ratio, real and not negative; for a wave use db20")
    with np.errstate(divide="ignore"):
        decibels: Reals = 10 * np.log10(ratios)
    return decibels


@overload
def db20(wave: ComplexQuantity) -> np.float64: ...
@overload
def db20(wave: Sequence[ComplexQuantities] | Array) -> Reals: ...
def db20(wave: ComplexQuantities) -> np.float64 | Reals:
    """The magnitude of a wave ratio in decibels: 20·log10|wave|.

    Parameters
    ----------
    wave : complex or str, or a sequence or array of them
        A ratio of two waves or voltages, such as S21 or "0.5∠30°".

    Returns
    -------
    float or ndarray
        In dB, shaped like ``wave``. Zero gives −inf.

    Examples
    --------
    >>> import sfg
    >>> sfg.db20([10, -0.1, 0.5j]).round(2).tolist()
    [20.0, -20.0, -6.02]
    """
    magnitudes: Reals = np.abs(_with_text_read("wave", wave, _COMPLEX))
    return 2 * db10(magnitudes)


@overload
def polar(magnitude: Quantity, degrees: Quantity) -> np.complex128: ...
@overload
def polar(magnitude: Sequence[Quantities] | Array, degrees: Quantities) -> Complexes: ...
@overload
def polar(magnitude: Quantities, degrees: Sequence[Quantities] | Array) -> Complexes: ...
def polar(magnitude: Quantities, degrees: Quantities) -> np.complex128 | Complexes:
    """The complex number with this magnitude and angle: magnitude·exp(j·angle).

    Parameters
    ----------
    magnitude : float or str, or a sequence or array of them
        A plain number, not in decibels.
    degrees : float or str, or a sequence or array of them
        The angle in degrees, or text such as "30°", "30 deg" or "0.5 rad".

    Returns
    -------
    complex or ndarray
        Arrays are broadcast against each other, as in numpy.

    Examples
    --------
    >>> import sfg
    >>> complex(sfg.polar(2, "60°").round(3))
    (1+1.732j)
    """
    magnitudes = _with_text_read("magnitude", magnitude, _REAL)
    angles = np.radians(_with_text_read("degrees", degrees, _DEGREES))
    number: Complexes = np.multiply(magnitudes, np.exp(1j * angles))
    return number


def _with_text_read(name: str, values: ComplexQuantities, unit: Range) -> Array:
    """Text as numbers. Numbers pass unchecked, as a result to be shown may well hold NaN."""
    array = np.asarray(values)
    is_mixed = array.dtype == object and any(isinstance(value, str) for value in array.flat)
    if array.dtype.kind == "U" or is_mixed:
        return unit.check_all(name, values)
    # Not the plain array, so that a masked array or a pandas column stays one.
    return cast("Array", values)


def si(value: float, unit: str, digits: int = 6) -> str:
    """A value with an SI prefix, such as "2.2 pF"."""
    rounded = float(f"{value:.{digits}g}")  # first, so that 999.9999 becomes 1 k
    exponent, prefix = prefix_for(rounded)
    return f"{rounded / 10.0**exponent:.{max(digits, 3)}g} {prefix}{unit}"


def prefix_for(value: float) -> tuple[int, str]:
    """The power of ten and its SI prefix that leave from 1 to 999, if there is one."""
    exponent = 0
    if value != 0 and math.isfinite(value):
        exponent = 3 * math.floor(math.log10(abs(value)) / 3)
    return (exponent, _PREFIX_OF[exponent]) if exponent in _PREFIX_OF else (0, "")


def quantity_text(value: float, unit: str, digits: int = 6) -> str:
    """With an SI prefix, if the unit takes one."""
    if unit in PREFIXED_UNITS:
        return si(value, unit, digits)
    return f"{value:.{digits}g} {unit}".rstrip()


def hertz(f: float) -> str:
    return si(f, "Hz", 9)


def band(f: Reals) -> str:
    return hertz(f[0]) if len(f) == 1 else f"{hertz(f[0])} to {hertz(f[-1])}"


def polar_text(value: complex, digits: int = 4) -> str:
    """A value such as "0.5∠-30.0°". Three of the angle's digits come before its point."""
    degrees = np.angle(value, deg=True) + 0.0  # −0.0 becomes 0.0
    decimals = max(digits - 3, 1)
    return f"{abs(value):.{digits}g}∠{degrees:.{decimals}f}°"
