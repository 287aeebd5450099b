"""The checking of a block's arguments, and copies of a block with other ones."""

from __future__ import annotations

import dataclasses
import inspect
from collections.abc import Mapping
from contextvars import ContextVar
from typing import TypeVar

from sfg.basics.arithmetic import Arithmetic, Term, substituted
from sfg.basics.errors import SfgError, warn
from sfg.circuit.field_rules import evaluate_annotations, rules
from sfg.circuit.held import require_suited, take_variables, variable_arguments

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
            take_variables(self, state_of(self))
            for name, held in variable_arguments(self).items():
                rule = rules(kind).get(name)
                if rule and (allowed := rule.range or rule.each):
                    require_suited(name, held, allowed)
            for name, rule in rules(kind).items():
                given = getattr(self, name)
                if given is rule.passes or isinstance(given, LeftOut):
                    continue
                value = rule.checked(name, given)
                if value is not given:
                    object.__setattr__(self, name, value)
            if callable(self.check_arguments):  # a user's field may have the name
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


def is_frozen(block: object) -> bool:
    """Whether it is a dataclass whose fields cannot be set."""
    options = getattr(block, "__dataclass_params__", None)
    return options is not None and bool(options.frozen)


def is_from_library(block: object) -> bool:
    """False for a user's class, even one that inherits from the library's."""
    return type(block).__module__.startswith("sfg.")


def warn_unused(block: Checked, name: str, reason: str) -> None:
    """Say that an argument has no effect. A user's subclass may well have a use for it."""
    if is_from_library(block) and not _REBUILDING.get():
        warn(f"{type(block).__name__}: {name} has no effect {reason}")


_Checked = TypeVar("_Checked", bound=Checked)


def rebuilt(block: _Checked, changes: Mapping[str, object]) -> _Checked:
    """A copy with other arguments. The rest keep their variables.

    An unused argument was reported when the user made the block.
    """
    token = _REBUILDING.set(True)
    try:
        return dataclasses.replace(block, **{**variable_arguments(block), **changes})  # type: ignore[type-var]
    finally:
        _REBUILDING.reset(token)


def with_others(held: object, meanings: Mapping[str, Term]) -> object:
    """An argument with numbers or other arithmetic in place of some of its variables."""
    if isinstance(held, Arithmetic):
        return substituted(held, lambda variable: meanings.get(variable.name, variable))
    if isinstance(held, list | tuple):
        return tuple(with_others(inner, meanings) for inner in held)
    if isinstance(held, Checked) and variable_arguments(held):
        return rebuilt(
            held, {name: with_others(x, meanings) for name, x in variable_arguments(held).items()}
        )
    return held
