"""The checking of a block's arguments, and copies of a block with other ones."""

from __future__ import annotations

import dataclasses
import inspect
import numbers
from collections.abc import Collection, Mapping
from contextvars import ContextVar
from typing import TypeVar

import numpy as np

from sfg.basics.errors import SfgError, listing, warn, without_warnings
from sfg.circuit.field_rules import evaluate_annotations, rules

_REBUILDING = ContextVar("rebuilding", default=False)


class LeftOut:
    """Marks a default, to tell it from the same number given on purpose, even in a copy."""


class Checked:
    """A frozen dataclass whose annotated fields are checked, and read from text like "2.2pF"."""

    def __init_subclass__(cls, **options: object) -> None:
        super().__init_subclass__(**options)
        frame = inspect.currentframe()
        while frame and frame.f_code.co_name in ("__init_subclass__", "__new__"):
            frame = frame.f_back
        if frame:
            evaluate_annotations(cls, frame)

    def __post_init__(self) -> None:
        kind = type(self)
        try:
            for name, rule in rules(kind).items():
                given = getattr(self, name)
                if isinstance(given, LeftOut):
                    continue
                value = rule.checked(name, given)
                if value is not given:
                    object.__setattr__(self, name, value)
            self.check_arguments()
        except SfgError as error:
            raise type(error)(f"{kind.__name__}: {error}") from None

    def check_arguments(self) -> None:
        """Refuse arguments that are wrong only together, by raising `SfgError`.

        It is called when the object is made, after each field has been read and checked.

        Examples
        --------
        >>> import sfg
        >>> sfg.blocks.Load(z=50).check_arguments()
        >>> sfg.blocks.Load(z=50, gamma=0.1)
        Traceback (most recent call last):
        sfg.basics.errors.SfgError: Load: Termination: give z= or gamma=, not both
        """


def state_of(block: object) -> dict[str, object]:
    """An object's own attributes, whether or not it keeps its fields in slots."""
    if getattr(block, "__slots__", ()):
        fields = dataclasses.fields(block) if dataclasses.is_dataclass(block) else ()
        return {field.name: getattr(block, field.name, None) for field in fields} | vars(block)
    return vars(block)


def is_from_library(block: object) -> bool:
    """False for a user's class, even one that inherits from the library's."""
    return type(block).__module__.startswith("sfg.")


def warn_unused(block: Checked, name: str, reason: str) -> None:
    """Say that an argument has no effect. A user's subclass may well have a use for it."""
    if is_from_library(block) and not _REBUILDING.get():
        warn(f"{type(block).__name__}: {name} has no effect {reason}")


_Checked = TypeVar("_Checked", bound=Checked)


def rebuilt(block: _Checked, changes: Mapping[str, object]) -> _Checked:
    """A copy with other arguments. An unused one was reported when the user made the block."""
    token = _REBUILDING.set(True)
    try:
        return dataclasses.replace(block, **changes)  # type: ignore[type-var]
    finally:
        _REBUILDING.reset(token)


def warn_unless_rebuilt_alike(block: Checked, varied: Collection[str]) -> None:
    """Varying a block makes it anew from its fields, which a constructor of its own may alter."""
    if is_from_library(block):
        return
    name = type(block).__name__
    try:
        with without_warnings():
            twin = state_of(rebuilt(block, {}))
    except (TypeError, ValueError) as error:
        raise SfgError(f"a {name} cannot be made anew from its fields ({error})") from None
    own = state_of(block)
    altered = [key for key in twin if key not in varied and _differ(own.get(key), twin[key])]
    if altered:
        warn(
            f"making a {name} anew from its fields alters {listing(altered)}, so varying it does "
            "too; make each argument a field, and convert units in scattering"
        )


def _differ(one: object, other: object) -> bool:
    """Only plain values can be compared; anything else may differ just by being a new object."""
    is_plain = isinstance(one, numbers.Number | str | np.ndarray)
    return is_plain and not np.array_equal(np.asarray(one), np.asarray(other))
