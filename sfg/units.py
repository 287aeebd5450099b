"""Unit types for the fields of a block.

A field with one of these types takes a number in the base unit, or text such as "2.2 pF". A value
out of range is refused when the block is made. `Range` makes further types.

Examples
--------
>>> from dataclasses import dataclass
>>> import sfg
>>> @dataclass(frozen=True)
... class Delay(sfg.Block):
...     delay: sfg.units.Seconds
>>> Delay("250 ps")
Delay(delay=2.5e-10)
"""

from __future__ import annotations

from typing import Annotated, TypeAlias

from sfg.basics.kinds import ComplexField, RealField, WholeField
from sfg.basics.quantities import Range

__all__ = [
    "ComplexOhms",
    "Count",
    "Decibels",
    "Degrees",
    "Farads",
    "Fraction",
    "Henries",
    "Hertz",
    "Length",
    "LossDb",
    "Number",
    "Ohms",
    "Permittivity",
    "Positive",
    "PositiveLength",
    "PositiveOhms",
    "Range",
    "ReferenceOhms",
    "Reflection",
    "Seconds",
    "Siemens",
]

Number: TypeAlias = Annotated[RealField, Range()]
Positive: TypeAlias = Annotated[RealField, Range("", 0, above=True)]
Fraction: TypeAlias = Annotated[RealField, Range("", 0, 1, above=True)]
Count: TypeAlias = Annotated[WholeField, Range("", 1, 10_000, kind=int)]
Permittivity: TypeAlias = Annotated[RealField, Range("", 1)]
Reflection: TypeAlias = Annotated[ComplexField, Range(kind=complex)]

Ohms: TypeAlias = Annotated[RealField, Range("Ω", 0)]
PositiveOhms: TypeAlias = Annotated[RealField, Range("Ω", 0, above=True)]
ComplexOhms: TypeAlias = Annotated[ComplexField, Range("Ω", kind=complex, infinite=True)]
ReferenceOhms: TypeAlias = Annotated[ComplexField, Range("Ω", 0, above=True, kind=complex)]
Siemens: TypeAlias = Annotated[RealField, Range("S", 0)]
Farads: TypeAlias = Annotated[RealField, Range("F", 0)]
Henries: TypeAlias = Annotated[RealField, Range("H", 0)]

Hertz: TypeAlias = Annotated[RealField, Range("Hz", 0, above=True)]
Seconds: TypeAlias = Annotated[RealField, Range("s", 0)]
Length: TypeAlias = Annotated[RealField, Range("m", 0)]
PositiveLength: TypeAlias = Annotated[RealField, Range("m", 0, above=True)]
Degrees: TypeAlias = Annotated[RealField, Range("°")]
Decibels: TypeAlias = Annotated[RealField, Range("dB")]
LossDb: TypeAlias = Annotated[RealField, Range("dB", 0, infinite=True)]
