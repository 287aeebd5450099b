"""The check that every numeric argument passes: its unit, its range and its kind."""

from __future__ import annotations

import cmath
import math
from dataclasses import KW_ONLY, dataclass

import numpy as np

from sfg.basics.arrays import Array, complex_array, real_array
from sfg.basics.errors import SfgError
from sfg.basics.kinds import RealField
from sfg.basics.parser import read_quantity
from sfg.basics.symbols import is_symbolic

_LARGEST_INTEGER = 1e300
_PLAIN_NUMBERS = frozenset([int, float, complex, np.float64])


@dataclass(frozen=True)
class Range:
    """The unit of an argument, and the values that it may take.

    In ``Annotated[Number, Range(...)]`` it makes a unit type for a field of a `Block`. Its two
    methods read the arguments of a function in the same way.

    Parameters
    ----------
    unit : str
        The base unit, such as "Hz", "Ω", "F", "H", "m", "s", "K", "W", "dB" or "°". Text in that
        unit may carry an SI prefix. The default is a plain number.
    low, high : float
        The least and the greatest value, or those of the real part.
    above : bool
        Whether ``low`` itself is refused.
    kind : type
        ``float``, ``int`` or ``complex``.
    infinite : bool
        Whether an infinite value is allowed.

    Examples
    --------
    >>> from sfg.units import Range
    >>> Range("V", 0, 5).check("bias", "300 mV")
    0.3
    """

    unit: str = ""
    low: float = -math.inf
    high: float = math.inf
    _: KW_ONLY
    above: bool = False
    kind: type = float
    infinite: bool = False

    def check(self, name: str, value: object) -> RealField:
        """Read one value.

        Parameters
        ----------
        name : str
            What an error calls the argument.
        value : number, str or sympy expression
            A symbol is returned as it is, and so is a column of trial values.

        Returns
        -------
        float, int or complex
            The value in the base unit.

        Examples
        --------
        >>> from sfg.units import Range
        >>> Range("m", 0).check("width", "43 mil")
        0.0010922
        """
        if type(value) is float and self.low < value < self.high and self.kind is not int:
            return value  # the usual case, met for every element of a large circuit
        if isinstance(value, str):
            value = self._read(name, value)
        elif is_symbolic(value):
            if self.kind is int:
                raise SfgError(f"{name} must be a whole number, not {value}")
            if not value.is_number:
                return value
            value = complex(value)
        if isinstance(value, np.ndarray) and value.ndim == 2 and value.shape[1] == 1:
            self._check_extremes(name, value)
            return value
        return self._number(name, value)

    def check_all(self, name: str, values: object) -> Array:
        """Read one value, or a list or an array of them, of any shape.

        Parameters
        ----------
        name : str
            What an error calls the argument.
        values : number, str, or a sequence or array of them
            Numbers and text may be mixed.

        Returns
        -------
        ndarray
            A new array in the base unit, of the same shape. It is complex if ``kind`` is.

        Examples
        --------
        >>> from sfg.units import Range
        >>> Range("Ω", 0).check_all("resistances", [50, "4.7k"]).tolist()
        [50.0, 4700.0]
        """
        numbers = self._without_text(name, values)
        convert = complex_array if self.kind is complex else real_array
        array: Array = convert(name, numbers, allow_infinite=self.infinite)
        if array.size and (self.low > -math.inf or self.high < math.inf):
            self._check_extremes(name, array)
        if self.kind is not int:
            return array
        whole = [self._number(name, value) for value in array.flat]
        return np.reshape(whole, array.shape)

    def _without_text(self, name: str, values: object) -> object:
        if isinstance(values, str):
            return self._read(name, values)
        if isinstance(values, np.ndarray) and values.dtype.kind in "UO":
            return self._without_text(name, values.tolist())
        if isinstance(values, list | tuple) and not _PLAIN_NUMBERS.issuperset(map(type, values)):
            return [self._without_text(name, value) for value in values]
        return values

    def _read(self, name: str, text: str) -> float | complex:
        try:
            return read_quantity(text, self.unit)
        except SfgError as error:
            as_complex = " or '20+15j'" if self.kind is complex else ""
            raise SfgError(f"{name}: {error}{as_complex}") from None

    def _check_extremes(self, name: str, values: Array) -> None:
        self._number(name, values.min())
        self._number(name, values.max())

    def _number(self, name: str, value: object) -> float | complex:
        if isinstance(value, bool) or not isinstance(value, int | float | complex | np.number):
            in_unit = f" in {self.unit}" if self.unit else ""
            raise SfgError(f"{name} must be one number{in_unit}, not {value!r:.60}")
        if isinstance(value, int) and abs(value) > _LARGEST_INTEGER:
            raise SfgError(f"{name} is too large; give a finite number")
        if cmath.isnan(value) or (cmath.isinf(value) and not self.infinite):
            raise SfgError(f"{name} is {value}; give a finite number")
        if value.imag and self.kind is not complex:
            raise SfgError(f"{name} must be real, not {value}")
        real = float(value.real)
        is_too_low = real <= self.low if self.above else real < self.low
        if is_too_low or real > self.high:
            raise SfgError(f"{name} must be {self._limits()}, not {value:g} {self.unit}".rstrip())
        if self.kind is int:
            if not real.is_integer():
                raise SfgError(f"{name} must be a whole number, not {real}")
            return int(real)
        if value.imag:
            return complex(value)
        return value if type(value) is int else real

    def _limits(self) -> str:
        if self.high < math.inf and self.above:
            return f"above {self.low:g} and up to {self.high:g}"
        if self.high < math.inf:
            return f"from {self.low:g} to {self.high:g}"
        if self.low == 0:
            return "positive" if self.above else "zero or positive (it cannot be negative)"
        return f"above {self.low:g}" if self.above else f"at least {self.low:g}"


def positive(unit: str = "") -> Range:
    return Range(unit, 0, above=True)


def whole_number(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> int:
    return int(Range("", low, high, kind=int).check(name, value))
