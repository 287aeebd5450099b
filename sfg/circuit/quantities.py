"""Annotated types that give an argument its unit and range, and the check that reads them."""

import dataclasses
import functools
import typing
from contextvars import ContextVar
from typing import Any, ClassVar

from sfg.basics.errors import SfgError, one_of, warn
from sfg.basics.quantities import Range

_REBUILDING = ContextVar("rebuilding", default=False)


class LeftOut:
    """Marks a default, to tell it from the same number given on purpose, even in a copy."""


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
