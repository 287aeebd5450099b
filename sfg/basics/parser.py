"""The one reader of text such as "2.2 pF", "4.7k", "43 mil" and "20+15j ohm"."""

from __future__ import annotations

import cmath
import contextlib
import math
import re
import string
from decimal import Decimal

from sfg.basics.errors import SfgError

_LONGEST = 100
_DIGIT_SEPARATOR = re.compile(r"(?<=\d)_(?=\d)")  # as in 1_000
_UNSIGNED = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?"
_REAL = re.compile(rf"(?P<number>[-+]?{_UNSIGNED})\s*(?P<suffix>\S*)")
# As on a schematic, where the prefix stands for the decimal point: 4k7, 2p2, 4R7.
_SCHEMATIC = re.compile(r"(?P<whole>\d+)(?P<prefix>[pnuµμRkKM])(?P<decimals>\d+)\s*(?P<unit>\D*)")
_COMPLEX = re.compile(
    rf"\(?\s*(?:(?P<real>[-+]?{_UNSIGNED})\s*(?=[-+]))?(?P<sign>[-+]?)\s*"
    rf"(?:(?P<before_j>{_UNSIGNED})?\s*j|j\s*(?P<after_j>{_UNSIGNED}))\s*\)?\s*(?P<suffix>\D*)"
)
_POLAR = re.compile(rf"(?P<size>{_UNSIGNED})\s*[∠@]\s*(?P<angle>[-+]?{_UNSIGNED})\s*(?:°|deg)?")

# The micro sign and the ohm sign are not the Greek letters, and keyboards give either.
_PREFIXES = {
    "f": "1e-15",
    "p": "1e-12",
    "n": "1e-9",
    "u": "1e-6",
    "µ": "1e-6",
    "μ": "1e-6",
    "m": "1e-3",
    "c": "1e-2",
    "": "1",
    "k": "1e3",
    "K": "1e3",
    "M": "1e6",
    "meg": "1e6",
    "Meg": "1e6",
    "G": "1e9",
    "T": "1e12",
}
_SPELLINGS = {
    "Ω": ("ohms", "ohm", "Ohms", "Ohm", "Ω", "\u2126"),
    "°": ("degrees", "deg", "°"),
}
# A prefix may stand without its unit only where it has one meaning. "5m" is five metres, "290K"
# is in kelvin, and "104K" on a capacitor is a code.
_SMALL = ("f", "p", "n", "u", "µ", "μ", "m")
_LARGE = ("k", "K", "M", "meg", "Meg", "G")
_BARE_PREFIXES = {
    "Ω": ("m", *_LARGE),
    "F": _SMALL,
    "H": _SMALL,
    "s": _SMALL,
    "S": _SMALL,
    "A": _SMALL,
    "V": (*_SMALL, "k"),
    "W": (*_SMALL, "k"),
    "m": ("u", "µ", "μ"),
    "S/m": ("M",),
    "": ("k", "M"),
}
# Suffixes that are no prefix and unit, with their size in the unit.
_OTHER_SUFFIXES = {
    "m": {
        "mil": "25.4e-6",
        "mils": "25.4e-6",
        "thou": "25.4e-6",
        "in": "0.0254",
        "inch": "0.0254",
        "inches": "0.0254",
        "ft": "0.3048",
    },
    "m²": {"m2": "1", "m^2": "1", "cm2": "1e-4", "cm^2": "1e-4", "mm2": "1e-6", "mm^2": "1e-6"},
    "Ω": {"R": "1"},
    "°": {"rad": repr(math.degrees(1))},
    "": {"%": "0.01"},
}
# Nobody means millihertz, so case is free here. A lone "m" is too doubtful.
_HERTZ = {"hz": "1", "khz": "1e3", "mhz": "1e6", "ghz": "1e9", "thz": "1e12"}
_BARE_HERTZ = {"k": "1e3", "K": "1e3", "M": "1e6", "G": "1e9", "g": "1e9", "T": "1e12"}
_DECIBELS_BELOW_A_WATT = {"dBm": 30, "dBW": 0}
ZERO_CELSIUS = 273.15
_PHASOR_UNITS = ("", "Ω", "S", "V", "A")
_WORDS = {"inf": math.inf, "+inf": math.inf, "-inf": -math.inf, "∞": math.inf}
_IMPEDANCE_WORDS = {"open": math.inf, "short": 0.0}
_EVERY_UNIT = (*_BARE_PREFIXES, "Hz", "dB", "dBm", "°", "K", "m²")
_EXAMPLES = {"Hz": "10 GHz", "F": "2.2 pF", "H": "1.5 nH", "m": "1.6 mm"}


def read_quantity(text: str, unit: str) -> float | complex:
    """The number of ``unit`` that the text stands for. It is a float unless written as complex.

    >>> read_quantity("4.7k", "Ω"), read_quantity("20 - j15 ohm", "Ω")
    (4700.0, (20-15j))
    """
    if len(text) < _LONGEST:
        plain = _DIGIT_SEPARATOR.sub("", text).strip().replace("−", "-")
        for read in (_real, _word, _schematic, _complex, _polar):
            value = read(plain, unit)
            if value is not None:
                return value
    example = _EXAMPLES.get(unit, f"3 {unit}").strip()
    kind = f"a value in {unit}" if unit else "a plain number"
    raise SfgError(f"cannot read {text!r:.60} as {kind}; write it like {example!r}")


def read_with_unit(text: str) -> tuple[float | complex, str]:
    """The value of text in whatever unit it has. The unit is "" if several would fit.

    >>> read_with_unit("2.2 pF"), read_with_unit("4.7k")
    ((2.2e-12, 'F'), (4700.0, ''))
    """
    readings = {}
    for unit in _EVERY_UNIT:
        with contextlib.suppress(SfgError):
            readings[unit] = read_quantity(text, unit)
    if not readings:
        raise SfgError(f"cannot read {text!r:.60} as a value; write it like '10 nH'")
    if len(set(readings.values())) == 1:
        unit, value = readings.popitem()
        return value, "" if readings else unit
    # "5m" may be milli or metres, but "5 m" is a length.
    unit = "dBm" if written_unit(text) == "dBm" else text.split()[-1]
    if unit not in readings:
        raise SfgError(f"{text!r:.60} can be read two ways; write its unit in full, after a space")
    return readings[unit], unit


def written_unit(value: object) -> str:
    """The letters that end a text such as "12 GHz"; empty for a bare number."""
    if not isinstance(value, str):
        return ""
    text = value.strip()
    return text.removeprefix(text.rstrip(string.ascii_letters))


def _real(text: str, unit: str) -> float | None:
    match = _REAL.fullmatch(text)
    if not match:
        return None
    number, suffix = match["number"], match["suffix"]
    if unit == "W" and suffix in _DECIBELS_BELOW_A_WATT:
        return _watts(float(number) - _DECIBELS_BELOW_A_WATT[suffix])
    if unit == "K" and suffix in ("°C", "degC"):
        return float(number) + ZERO_CELSIUS
    return _scaled(number, suffix, unit)


def _watts(dbw: float) -> float:
    try:
        return math.pow(10, dbw / 10)
    except OverflowError:
        return math.inf  # refused later, as out of range


def _word(text: str, unit: str) -> float | None:
    words = _WORDS | _IMPEDANCE_WORDS if unit == "Ω" else _WORDS
    return words.get(text.lower())


def _schematic(text: str, unit: str) -> float | None:
    match = _SCHEMATIC.fullmatch(text)
    if not match or unit not in ("Ω", "F", "H"):
        return None
    if match["prefix"] not in ("R", *_BARE_PREFIXES[unit]):
        return None
    number = f"{match['whole']}.{match['decimals']}"
    return _scaled(number, match["prefix"] + match["unit"], unit)


def _complex(text: str, unit: str) -> complex | None:
    match = _COMPLEX.fullmatch(text)
    if not match:
        return None
    size = match["before_j"] or match["after_j"] or "1"
    real = _scaled(match["real"] or "0", match["suffix"], unit)
    imaginary = _scaled(match["sign"] + size, match["suffix"], unit)
    if real is None or imaginary is None:
        return None
    # In "50+j1k" the prefix may be meant for one part or for both.
    is_scaled = _scaled("1", match["suffix"], unit) != 1
    is_bracketed = text.startswith("(") and ")" in text
    if is_scaled and match["real"] and not is_bracketed:
        raise SfgError(f"in {text!r:.60} the prefix needs brackets; write it like '(1+2j) kΩ'")
    return complex(real, imaginary)


def _polar(text: str, unit: str) -> complex | None:
    match = _POLAR.fullmatch(text)
    if not match or unit not in _PHASOR_UNITS or math.isinf(float(match["angle"])):
        return None
    return cmath.rect(float(match["size"]), math.radians(float(match["angle"])))


def _scaled(number: str, suffix: str, unit: str) -> float | None:
    """Decimal arithmetic makes "2.2 pF" exactly 2.2e-12."""
    size = _size_of(suffix, unit)
    return None if size is None else float(Decimal(number) * size)


def _size_of(suffix: str, unit: str) -> Decimal | None:
    """How many of ``unit`` a suffix stands for, or None if it is of another kind."""
    if not suffix:
        return Decimal(1)
    if unit == "dB":
        return Decimal(1) if suffix.lower() in ("db", "dbi") else None
    if unit == "Hz":
        size = _HERTZ.get(suffix.lower(), _BARE_HERTZ.get(suffix))
        return None if size is None else Decimal(size)
    if suffix in _OTHER_SUFFIXES.get(unit, {}):
        return Decimal(_OTHER_SUFFIXES[unit][suffix])
    for spelling in _SPELLINGS.get(unit, (unit,)):
        prefix = suffix.removesuffix(spelling)
        if prefix != suffix and prefix in _PREFIXES:
            # The prefix of an area belongs to its metre.
            return Decimal(_PREFIXES[prefix]) ** (2 if unit == "m²" else 1)
    return Decimal(_PREFIXES[suffix]) if suffix in _BARE_PREFIXES.get(unit, ()) else None
