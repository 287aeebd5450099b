"""Decibels, polar form, and quantities such as "10 GHz"."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import TypeAlias
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import ArrayLike

from sfg.basics.arrays import Complexes, Reals, frozen, real_array
from sfg.basics.errors import SfgError

SPEED_OF_LIGHT = 299_792_458.0
MU_0 = 1.25663706212e-6
FREE_SPACE_IMPEDANCE = MU_0 * SPEED_OF_LIGHT
T0 = 290.0

Frequencies: TypeAlias = ArrayLike | str | Sequence[str | float]

_PREFIXES = {"f": -15, "p": -12, "n": -9, "µ": -6, "m": -3, "": 0, "k": 3, "M": 6, "G": 9, "T": 12}
_PREFIX_OF = {exponent: prefix for prefix, exponent in _PREFIXES.items()}
_EXPONENTS = _PREFIXES | {"u": -6, "μ": -6, "K": 3, "c": -2}
_SPELLINGS = {"Ω": ("ohms", "ohm", "Ohms", "Ohm", "Ω", "\u2126"), "°": ("deg", "°")}
_DECIBELS_BELOW_A_WATT = {"dBm": 30, "dBW": 0}
_CHECKED: WeakValueDictionary[object, Reals] = WeakValueDictionary()
_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)\s*(\S*)\s*")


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


def quantity(text: str, unit: str) -> float:
    """Read a value with an SI prefix and ``unit``: ``quantity("2.2pF", "F")`` is 2.2e-12."""
    match = _QUANTITY.fullmatch(text) if len(text) < 100 else None
    if match and unit == "W" and match[2] in _DECIBELS_BELOW_A_WATT:
        with np.errstate(over="ignore"):  # infinity is refused as out of range
            return float(np.power(10.0, (float(match[1]) - _DECIBELS_BELOW_A_WATT[match[2]]) / 10))
    if match:
        exponent = _exponent(match[2], unit)
        if exponent is not None:
            return float(Decimal(match[1]).scaleb(exponent))
    example = {"Hz": "10 GHz", "F": "2.2 pF", "H": "1.5 nH", "m": "1.6 mm"}.get(unit, f"3 {unit}")
    kind = f"a value in {unit}" if unit else "a plain number"
    raise SfgError(f"cannot read {text!r:.60} as {kind}; write it like {example.strip()!r}")


def _exponent(suffix: str, unit: str) -> int | None:
    if not suffix:
        return 0
    if unit == "Hz":
        # Nobody means millihertz, so case is free here.
        return {"hz": 0, "khz": 3, "mhz": 6, "ghz": 9, "thz": 12}.get(suffix.lower())
    if unit == "dB":
        return 0 if suffix.lower() == "db" else None
    for spelling in _SPELLINGS.get(unit, (unit,)):
        if spelling and suffix.endswith(spelling):
            return _EXPONENTS.get(suffix.removesuffix(spelling))
    return None


def frequencies(f: Frequencies) -> Reals:
    """A checked, rising, read-only sweep in hertz."""
    given: object = getattr(f, "f", f)  # a skrf.Frequency keeps its hertz in .f
    if isinstance(given, np.ndarray) and _CHECKED.get(id(given)) is given:
        return given
    if isinstance(given, str):
        given = [given]
    if isinstance(given, list | tuple):
        given = [quantity(item, "Hz") if isinstance(item, str) else item for item in given]
    sweep = np.atleast_1d(real_array("f", given))  # type: ignore[arg-type]
    if sweep.ndim != 1 or not sweep.size:
        raise SfgError(f"f must be one frequency or a flat list of them, not shape {sweep.shape}")
    falls = sweep[1:] <= sweep[:-1]
    if falls.any():
        k = int(falls.argmax())
        raise SfgError(
            f"frequencies must rise, but {hertz(sweep[k + 1])} follows {hertz(sweep[k])}; "
            "sort them and drop repeats"
        )
    if sweep[0] < 0:
        raise SfgError(f"frequencies cannot be negative: {hertz(sweep[0])}")
    # Equal sweeps share one array, so that a solve can compare them by identity.
    key = (len(sweep), float(sweep[0]), float(sweep[-1]))
    known = _CHECKED.get(key)
    if known is not None and (known == sweep).all():
        return known
    _CHECKED[key] = _CHECKED[id(sweep)] = frozen(sweep)
    return sweep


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
