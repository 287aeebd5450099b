"""What each field of a block may hold, as its annotation says."""

from __future__ import annotations

import dataclasses
import functools
import inspect
import re
import sys
import types
import typing
from collections.abc import Mapping, Sequence

from sfg import units
from sfg.basics.errors import SfgError, one_of, warn
from sfg.basics.quantities import Range

_UNIT_TYPE = re.compile(rf"\b(units\.\w+|{'|'.join(units.__all__)})\b")
_EVALUATED = "_evaluated_annotations"


@dataclasses.dataclass(frozen=True)
class Rule:
    """A number in ``range``, a sequence of numbers in ``each``, or one of ``choices``.

    ``others`` are the further classes that a union names, whose instances pass as they are.
    """

    range: Range | None
    each: Range | None
    choices: tuple[object, ...]
    others: tuple[type, ...]

    def checked(self, name: str, value: object) -> object:
        if isinstance(value, self.others):
            return value
        if self.choices and isinstance(value, str | int) and value in self.choices:
            return value
        if self.each and (self.range is None or isinstance(value, list | tuple)):
            return self._sequence(self.each, name, value)
        if self.range:
            return self.range.check(name, value)
        one_of(name, value, self.choices)
        return value

    @staticmethod
    def _sequence(allowed: Range, name: str, values: object) -> tuple[object, ...]:
        if isinstance(values, str) or not isinstance(values, typing.Iterable):
            raise SfgError(f"{name} must be a list of values, not {values!r:.60}")
        return tuple(allowed.check(name, value) for value in values)


def evaluate_annotations(cls: type, frame: types.FrameType) -> None:
    """Look up the annotations that are text, while the scope that defines the class is at hand.

    That scope may be a function or a notebook cell, which cannot be found again later.
    """
    if _EVALUATED in vars(cls):  # a copy of a class, as slots=True makes
        return
    evaluated = {
        name: _evaluated(annotation, frame.f_globals, frame.f_locals)
        for name, annotation in _own_annotations(cls).items()
    }
    setattr(cls, _EVALUATED, evaluated)


def rules(cls: type) -> dict[str, Rule]:
    """The rule of each field that has one."""
    return _rules(cls)


@functools.cache
def _rules(cls: type) -> dict[str, Rule]:
    found = {}
    for field in dataclasses.fields(cls):
        rule = _rule(annotation_of(cls, field.name))
        if rule and field.init:
            found[field.name] = rule
    return found


def annotation_of(cls: type, name: str) -> object:
    """A field's type, or its text if that cannot be looked up."""
    owner = next(base for base in cls.__mro__ if name in _own_annotations(base))
    annotation = vars(owner).get(_EVALUATED, {}).get(name, _own_annotations(owner)[name])
    # It may name something that its module defines further down.
    module = getattr(sys.modules.get(owner.__module__), "__dict__", {})
    annotation = _evaluated(annotation, module, vars(owner))
    if isinstance(annotation, str) and _UNIT_TYPE.search(annotation):
        warn(
            f"{cls.__name__}.{name} is not checked, as its type {annotation!r} cannot be looked "
            "up; import the names in it outside `if TYPE_CHECKING`"
        )
    return annotation


def _own_annotations(cls: type) -> Mapping[str, object]:
    try:
        return inspect.get_annotations(cls)
    except NameError:  # from Python 3.14, this is when they are evaluated
        return {field.name: field.type for field in _fields_so_far(cls)}


def _fields_so_far(cls: type) -> Sequence[dataclasses.Field[object]]:
    return dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else ()


def _evaluated(
    annotation: object, module: dict[str, object], scope: Mapping[str, object]
) -> object:
    if not isinstance(annotation, str):
        return annotation
    holder = types.SimpleNamespace(__annotations__={"field": annotation})
    try:
        return typing.get_type_hints(holder, module, scope, include_extras=True)["field"]
    except (NameError, AttributeError, TypeError, SyntaxError):
        return annotation


def _rule(annotation: object) -> Rule | None:
    scalar, each = None, None
    choices: list[object] = []
    others: list[type] = []
    for option in _options(annotation):
        origin, arguments = typing.get_origin(option), typing.get_args(option)
        if _range_in(option):
            scalar = _range_in(option)
            others += [kind for kind in _options(arguments[0]) if kind is types.NoneType]
        elif _holds_one_unit(origin, arguments):
            each = _range_in(arguments[0])
        elif origin is typing.Literal:
            choices += arguments
        elif option is bool:
            choices += (False, True)
        else:
            others.append(_class_of(origin or option))
    if not (scalar or each):
        is_only_choices = bool(choices) and set(others) <= {types.NoneType}
        return Rule(None, None, tuple(choices), tuple(others)) if is_only_choices else None
    # `Ohms | str` tells a type checker about text, which must still be read.
    kept = [kind for kind in others if kind not in (str, int, float, complex, object)]
    return Rule(scalar, each, tuple(choices), tuple(kept))


def _options(annotation: object) -> tuple[typing.Any, ...]:
    is_union = typing.get_origin(annotation) in (typing.Union, types.UnionType)
    return typing.get_args(annotation) if is_union else (annotation,)


def _range_in(annotation: object) -> Range | None:
    notes = getattr(annotation, "__metadata__", ())
    return next((note for note in notes if isinstance(note, Range)), None)


def _holds_one_unit(origin: object, arguments: tuple[object, ...]) -> bool:
    """Whether a type is like ``Sequence[Ohms]``, ``tuple[Ohms, ...]`` or ``tuple[Ohms, Ohms]``."""
    if origin not in (tuple, list, Sequence):
        return False
    ranges = {_range_in(argument) for argument in arguments if argument is not Ellipsis}
    return len(ranges) == 1 and None not in ranges


def _class_of(kind: object) -> type:
    """What `isinstance` can be asked of. For a protocol or the like, that is any object."""
    is_plain = isinstance(kind, type) and not getattr(kind, "_is_protocol", False)
    return kind if isinstance(kind, type) and is_plain and kind is not typing.Any else object
