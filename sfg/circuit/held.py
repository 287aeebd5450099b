"""Arguments that hold variables: arithmetic on them, a list of such, or a block that has some.

A block's field gets the present number, and the block keeps what it was given beside that.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import cast

import numpy as np

from sfg.basics.arithmetic import Arithmetic, Term, names_in, worked_out
from sfg.basics.arrays import Array
from sfg.basics.errors import SfgError
from sfg.basics.quantities import Range
from sfg.circuit.variable import Variable

_HELD = "_with_variables"
_SCALARS = frozenset([float, int, bool, str, complex, type(None)])
_PLAIN = _SCALARS | {np.ndarray}


def variable_arguments(block: object) -> Mapping[str, object]:
    """The block's arguments that hold variables, as they were given."""
    return cast("Mapping[str, object]", getattr(block, _HELD, {}))


def variables_in(held: object) -> Iterator[Variable]:
    if isinstance(held, Arithmetic):
        yield from (name for name in names_in(held) if isinstance(name, Variable))
    elif not isinstance(held, list | tuple):
        for inner in variable_arguments(held).values():
            yield from variables_in(inner)
    elif not _PLAIN.issuperset(map(type, held)):
        for inner in held:
            yield from variables_in(inner)


def blocks_in(held: object) -> Iterator[object]:
    """The blocks with variables that are arguments of this one, at any depth."""
    for inner in held if isinstance(held, list | tuple) else variable_arguments(held).values():
        if variable_arguments(inner):
            yield inner
        yield from blocks_in(inner)


def value_of(term: Term, values: Mapping[str, float | Array]) -> complex | Array:
    """Its value, with ``values`` for some of its variables and their own for the others."""
    own: dict[str, float] = {}
    for variable in variables_in(term):
        if own.setdefault(variable.name, variable.value) != variable.value:
            raise SfgError(f"one formula has two variables named {variable.name!r}; rename one")
    return worked_out(term, {**own, **values})


def take_variables(block: object, fields: Mapping[str, object]) -> None:
    """Put numbers in those of a new block's fields that hold variables, and keep what they held."""
    if _SCALARS.issuperset(map(type, fields.values())):
        return
    held = {}
    for name, given in fields.items():
        if isinstance(given, np.ndarray) and given.dtype == object:
            given = given.tolist()
        if type(given) not in _PLAIN and any(variables_in(given)):
            held[name] = given
    for name, given in held.items():
        object.__setattr__(block, name, as_numbers(given))
    if held:
        object.__setattr__(block, _HELD, held)


def require_suited(name: str, held: object, allowed: Range) -> None:
    if allowed.kind is int:
        raise SfgError(f"{name} is a count, so it cannot be a variable")
    if isinstance(held, list | tuple):
        for inner in held:
            require_suited(name, inner, allowed)
    elif isinstance(held, Variable) and held.unit not in ("", allowed.unit):
        wanted = f"is in {allowed.unit}" if allowed.unit else "has no unit"
        raise SfgError(f"{name} {wanted}, and the variable {held.name!r} is in {held.unit}")


def as_numbers(held: object) -> object:
    if isinstance(held, Arithmetic):
        return np.asarray(value_of(held, {})).item()
    if isinstance(held, list | tuple):
        numbers = [as_numbers(inner) for inner in held]
        return numbers if isinstance(held, list) else tuple(numbers)
    return held
