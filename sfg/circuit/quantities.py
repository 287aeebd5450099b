"""Annotated types that give an argument its unit and range, and the check that reads them."""

import cmath
import dataclasses
import functools
import math
import typing
from contextvars import ContextVar
from typing import Annotated, Any, ClassVar

import numpy as np

from sfg.basics.errors import SfgError, one_of, warn
from sfg.basics.symbols import is_symbolic
from sfg.basics.units import quantity

_REBUILDING = ContextVar("rebuilding", default=False)


@dataclasses.dataclass(frozen=True)
class Range:
    unit: str = ""
    low: float = -math.inf
    high: float = math.inf
    above: bool = False  # the low end itself is not allowed
    kind: type = float
    infinite: bool = False

    def check(self, name: str, value: Any) -> Any:
        """The value as a plain number. Symbols pass, and so do batches of trial values."""
        if isinstance(value, str):
            value = self._parse(name, value)
        if is_symbolic(value):
            if not value.is_number or self.kind is int:
                return self._whole(name, value) if self.kind is int else value
            value = complex(value)
        if isinstance(value, Batch):
            value = np.asarray(value.values)[:, None]
        if isinstance(value, np.ndarray) and value.ndim == 2 and value.shape[1] == 1:
            for extreme in (value.min(), value.max()):
                self.check(name, extreme)
            return value
        if isinstance(value, bool) or not isinstance(value, int | float | complex | np.number):
            raise SfgError(f"{name} must be one number{self._in_unit()}, not {value!r:.60}")
        if isinstance(value, int) and abs(value) > 1e300:
            raise SfgError(f"{name} is too large; give a finite number")
        if cmath.isnan(value) or (cmath.isinf(value) and not self.infinite):
            raise SfgError(f"{name} is {value}; give a finite number")
        if value.imag and self.kind is not complex:
            raise SfgError(f"{name} must be real, not {value}")
        real = float(value.real)
        if real < self.low or (self.above and real == self.low) or real > self.high:
            raise SfgError(f"{name} must be {self._limits()}, not {value:g} {self.unit}".rstrip())
        if self.kind is int:
            return self._whole(name, real)
        return complex(value) if value.imag else value if type(value) is int else real

    def _parse(self, name: str, text: str) -> complex | float:
        try:
            if self.kind is complex and text.rstrip(" ohmΩ)").endswith("j"):
                return complex(text.rstrip(" ohmΩ").replace(" ", ""))
            return quantity(text, self.unit)
        except ValueError:
            raise SfgError(f"{name}: cannot read {text!r:.60}; write it like '20+15j'") from None
        except SfgError as error:
            raise SfgError(f"{name}: {error}") from None

    def _whole(self, name: str, value: Any) -> int:
        if not isinstance(value, float) or not value.is_integer():
            raise SfgError(f"{name} must be a whole number, not {value}")
        return int(value)

    def _in_unit(self) -> str:
        return f" in {self.unit}" if self.unit else ""

    def _limits(self) -> str:
        if self.high < math.inf:
            return (
                f"{'above' if self.above else 'from'} {self.low:g} {'and up ' * self.above}to "
                f"{self.high:g}"
            )
        if self.low == 0:
            return "positive" if self.above else "zero or positive (it cannot be negative)"
        return f"{'above' if self.above else 'at least'} {self.low:g}"


@dataclasses.dataclass(frozen=True)
class Batch:
    """One value of an argument for each trial. The block holds it as a column against frequency."""

    values: Any


class LeftOut:
    """Marks a default, to tell it from the same number given on purpose, even in a copy."""


def positive(unit: str = "") -> Range:
    return Range(unit, 0, above=True)


Number = Annotated[float, Range()]
Positive = Annotated[float, positive()]
Fraction = Annotated[float, Range("", 0, 1, above=True)]
Permittivity = Annotated[float, Range("", 1)]
Ohms = Annotated[float, Range("Ω", 0)]
LineOhms = Annotated[float, positive("Ω")]
ComplexOhms = Annotated[complex, Range("Ω", kind=complex, infinite=True)]
ReferenceOhms = Annotated[complex, Range("Ω", 0, above=True, kind=complex)]
Reflection = Annotated[complex, Range(kind=complex)]
Farads = Annotated[float, Range("F", 0)]
Henries = Annotated[float, Range("H", 0)]
Hertz = Annotated[float, positive("Hz")]
Metres = Annotated[float, positive("m")]
Length = Annotated[float, Range("m", 0)]
Seconds = Annotated[float, Range("s", 0)]
Degrees = Annotated[float, Range("°")]
Decibels = Annotated[float, Range("dB")]
LossDb = Annotated[float, Range("dB", 0, infinite=True)]
Count = Annotated[int, Range("", 1, 10_000, kind=int)]


@dataclasses.dataclass(frozen=True)
class Rule:
    """What one field may hold: a number in ``range``, or one of ``choices``."""

    range: Range | None
    choices: tuple[Any, ...]
    optional: bool


def rules(cls: type) -> dict[str, Rule]:
    return _rules(cls)


@functools.cache
def _rules(cls: type) -> dict[str, Rule]:
    found = {}
    for field in dataclasses.fields(cls):
        is_union = typing.get_origin(field.type) is typing.Union
        options = typing.get_args(field.type) if is_union else (field.type,)
        first: Any = options[0]
        notes = [note for note in getattr(first, "__metadata__", ()) if isinstance(note, Range)]
        choices = typing.get_args(first) if typing.get_origin(first) is typing.Literal else ()
        choices = (False, True) if first is bool else choices
        if notes or choices:
            found[field.name] = Rule(notes[0] if notes else None, choices, type(None) in options)
    return found


class Checked:
    """A frozen dataclass whose annotated fields are checked, and read from text like "2.2pF"."""

    # Attributes that are no arguments, but that a varied copy must keep.
    _carried: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self) -> None:
        values = self.__dict__
        try:
            for name, rule in rules(type(self)).items():
                if (values[name] is None and rule.optional) or isinstance(values[name], LeftOut):
                    continue
                if rule.range:
                    values[name] = rule.range.check(name, values[name])
                else:
                    one_of(name, values[name], rule.choices)
            self._validate()
        except SfgError as error:
            raise type(error)(f"{type(self).__name__}: {error}") from None

    def _validate(self) -> None:
        """Refuse arguments that are wrong only together."""

    def _warn_unused(self, name: str, reason: str) -> None:
        """Say that an argument has no effect. A user's subclass may well have a use for it."""
        if is_from_library(self) and not _REBUILDING.get():
            warn(f"{type(self).__name__}: {name} has no effect {reason}")


def is_from_library(block: object) -> bool:
    """False for a user's class, even one that inherits from the library's."""
    return type(block).__module__.startswith("sfg.")


def rebuilt(block: Any, changes: dict[str, Any]) -> Any:
    """A copy with other arguments. An unused one was reported when the user made the block."""
    token = _REBUILDING.set(True)
    try:
        copy = dataclasses.replace(block, **changes)
    finally:
        _REBUILDING.reset(token)
    for name in block._carried:
        if name in vars(block):
            vars(copy)[name] = vars(block)[name]
    return copy
