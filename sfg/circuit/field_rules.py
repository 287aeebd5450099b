"""What each field of a block may hold, as its annotation says."""

from __future__ import annotations

import contextlib
import dataclasses
import functools
import inspect
import re
import sys
import types
import typing
from collections.abc import Iterable, Mapping, Sequence

from sfg import units
from sfg.basics.errors import SfgError, one_of, warn
from sfg.basics.quantities import Range
from sfg.basics.records import record
from sfg.circuit.later_fields import fields_of

_UNIT_TYPE = re.compile(rf"\b(units\.\w+|{'|'.join(units.__all__)})\b")
_EVALUATED = "_evaluated_annotations"
_NOTHING = object()


@record
class Rule:
    """A number in ``range``, a sequence of numbers in ``each``, or one of ``choices``.

    ``others`` are the further classes that a union names, whose instances pass as they are.
    ``passes`` is the field's default, if that is known to pass as it is.
    """

    range: Range | None
    each: Range | None
    choices: tuple[object, ...]
    others: tuple[type, ...]
    passes: object = _NOTHING

    def checked(self, name: str, value: object) -> object:
        if isinstance(value, self.others):
            return value
        if isinstance(value, str | int) and value in self.choices:
            return value
        if self.each and (self.range is None or isinstance(value, list | tuple)):
            return self._sequence(self.each, name, value)
        if self.range:
            return self.range.check(name, value)
        one_of(name, value, self.choices)
        return value

    @staticmethod
    def _sequence(allowed: Range, name: str, values: object) -> tuple[object, ...]:
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise SfgError(f"{name} must be a list of values, not {values!r:.60}")
        return tuple(allowed.check(name, value) for value in values)


def evaluate_annotations(cls: type, frame: types.FrameType) -> None:
    """Look up the annotations that are text, while the scope that defines the class is at hand.

    That scope may be a function or a notebook cell, which cannot be found again later.
    """
    if _EVALUATED in vars(cls):  # a copy of a class, as slots=True makes
        return
    try:
        annotations = inspect.get_annotations(cls)
    except NameError:  # from Python 3.14, annotations that are not text are evaluated here
        annotations = {}
    evaluated = {
        name: _evaluated(annotation, frame.f_globals, frame.f_locals)
        for name, annotation in annotations.items()
    }
    setattr(cls, _EVALUATED, evaluated)


def rules(cls: type) -> dict[str, Rule]:
    """The rule of each field that has one."""
    return _rules(cls)


@functools.cache
def _rules(cls: type) -> dict[str, Rule]:
    found = {}
    for field in fields_of(cls):
        rule = _rule(annotation_of(cls, field.name), field.default)
        if rule and field.init:
            found[field.name] = _with_default(rule, field.default)
    return found


def _with_default(rule: Rule, default: object) -> Rule:
    with contextlib.suppress(SfgError):
        if isinstance(default, int | float | None) and rule.checked("", default) is default:
            return dataclasses.replace(rule, passes=default)
    return rule


def annotation_of(cls: type, name: str) -> object:
    """A field's type, or its text if that cannot be looked up."""
    field = _fields_by_name(cls)[name]
    owner = next(base for base in reversed(cls.__mro__) if _fields_by_name(base).get(name) is field)
    annotation = vars(owner).get(_EVALUATED, {}).get(name, field.type)
    # It may name something that its module defines further down.
    module = sys.modules.get(owner.__module__)
    annotation = _evaluated(annotation, vars(module) if module else {}, vars(owner))
    if isinstance(annotation, str) and _UNIT_TYPE.search(annotation):
        warn(
            f"{cls.__name__}.{name} is not checked, as its type {annotation!r} cannot be looked "
            "up; import the names in it outside `if TYPE_CHECKING`"
        )
    return annotation


def _fields_by_name(cls: type) -> dict[str, dataclasses.Field[object]]:
    fields = fields_of(cls) if dataclasses.is_dataclass(cls) else ()
    return {field.name: field for field in fields}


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


def _rule(annotation: object, default: object) -> Rule | None:
    scalar, each = None, None
    choices: list[object] = []
    others: list[type] = []
    for option in _options(annotation):
        origin, arguments = typing.get_origin(option), typing.get_args(option)
        if _range_in(option):
            scalar = _range_in(option)
            if types.NoneType in _options(arguments[0]):  # Annotated[float | None, Range(...)]
                others.append(types.NoneType)
        elif _holds_one_unit(origin, arguments):
            each = _range_in(arguments[0])
        elif origin is typing.Literal:
            choices += arguments
        elif option is bool:
            choices += (False, True)
        else:
            others.append(_class_of(origin or option))
    if scalar or each:
        # `Ohms | str` tells a type checker about text, which must still be read.
        kept = [kind for kind in others if kind not in (str, int, float, complex, object)]
        return Rule(scalar, each, tuple(choices), tuple(kept))
    if not choices or set(others) - {types.NoneType}:
        return None
    if default is None:  # `flag: bool = None`
        others.append(types.NoneType)
    return Rule(None, None, tuple(choices), tuple(others))


def _options(annotation: object) -> tuple[object, ...]:
    is_union = typing.get_origin(annotation) in (typing.Union, types.UnionType)
    return typing.get_args(annotation) if is_union else (annotation,)


def _range_in(annotation: object) -> Range | None:
    """The outermost, so that ``Annotated[Number, Range("V")]`` is in volts."""
    notes = getattr(annotation, "__metadata__", ())
    return next((note for note in reversed(notes) if isinstance(note, Range)), None)


def _holds_one_unit(origin: object, arguments: tuple[object, ...]) -> bool:
    """Whether a type is like ``Sequence[Ohms]``, ``tuple[Ohms, ...]`` or ``tuple[Ohms, Ohms]``."""
    if origin not in (tuple, list, Sequence):
        return False
    ranges = {_range_in(argument) for argument in arguments if argument is not Ellipsis}
    return len(ranges) == 1 and None not in ranges


def _class_of(kind: object) -> type:
    """What `isinstance` can be asked of. For a protocol or the like, that is any object."""
    if not isinstance(kind, type):
        return object
    try:
        isinstance(None, kind)
    except TypeError:
        return object
    return kind
