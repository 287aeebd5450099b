"""Fields that a block gained after its release, which a user's subclass does not inherit.

Such a subclass may have taken their names, as a capacitor with its own ``esr`` has, or have a
constructor that does not know them. So it is built on the block as it was released.
"""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

from sfg.basics.records import record

_Kind = TypeVar("_Kind", bound=type)
_Fields: TypeAlias = dict[str, dataclasses.Field[object]]

_MADE_BY_DATACLASS = ("__init__", "__repr__", "__eq__", "__hash__", "__setattr__", "__delattr__")


@record
class _FieldsByOwner:
    """A dataclass takes its base's fields from the class, so only an instance shows them all."""

    kind: type
    every: _Fields
    released: _Fields

    def __get__(self, instance: object, owner: type) -> _Fields:
        return self.every if type(instance) is self.kind else self.released


def with_later_fields(kind: _Kind) -> _Kind:
    """Decorate a dataclass that adds fields to its one base, which has the released ones."""
    (released,) = kind.__bases__
    every, before = (vars(x)["__dataclass_fields__"] for x in (kind, released))
    kind.__dataclass_fields__ = _FieldsByOwner(kind, every, before)  # type: ignore[attr-defined]
    for name in _MADE_BY_DATACLASS:
        setattr(kind, name, _by_owner(kind, getattr(kind, name), getattr(released, name)))
    return kind


def _by_owner(kind: type, own: Callable[..., Any], released: Callable[..., Any]) -> Any:
    @functools.wraps(own)
    def method(self: object, /, *arguments: object, **keywords: object) -> Any:
        return (own if type(self) is kind else released)(self, *arguments, **keywords)

    return method


def fields_of(kind: type) -> tuple[dataclasses.Field[object], ...]:
    """As `dataclasses.fields` of an instance of this class."""
    has_later_fields = isinstance(vars(kind).get("__dataclass_fields__"), _FieldsByOwner)
    instance: Any = object.__new__(kind) if has_later_fields else kind
    return dataclasses.fields(instance)
