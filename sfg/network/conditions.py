"""The variables that a network was measured or simulated at, such as its bias."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from numbers import Real

from sfg.basics.errors import SfgError


class WrittenNumber(float):
    """A number from a file, which remembers its ``text`` and its ``unit``, if it has one."""

    text: str
    unit: str

    @classmethod
    def of(cls, size: float, text: str, unit: str) -> WrittenNumber:
        number = cls(size)
        number.text, number.unit = text, unit
        return number

    @property
    def is_bare(self) -> bool:
        """Whether it has neither a unit nor a prefix."""
        return self.text[-1] in "0123456789."


def unit_of(value: float | str) -> str:
    """Empty if it is not known."""
    return value.unit if isinstance(value, WrittenNumber) else ""


class Conditions(Mapping[str, float | str]):
    """A mapping that cannot be changed. Unlike a `MappingProxyType`, it can be pickled."""

    def __init__(self, given: Mapping[str, float | str] | None = None) -> None:
        if given is not None and not isinstance(given, Mapping):
            raise SfgError('variables must map names to values, as in {"Vds": 3}')
        self._values = {name: _checked(name, value) for name, value in (given or {}).items()}

    def __getitem__(self, name: str) -> float | str:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return hash(frozenset(self._values.items()))

    def __repr__(self) -> str:
        return repr(self._values)


def _checked(name: object, value: object) -> float | str:
    if not isinstance(name, str) or not name:
        raise SfgError(f"a variable's name must be text, not {name!r:.40}")
    if isinstance(value, str):
        return str(value)  # numpy's own text prints oddly
    if not isinstance(value, Real) or not math.isfinite(value):
        raise SfgError(f"the variable {name!r} must be a finite number or text, not {value!r:.40}")
    return value if isinstance(value, WrittenNumber) else float(value)


NO_CONDITIONS = Conditions()
