"""The span of one call, in which a frozen composite need not be built twice."""

from __future__ import annotations

import functools
from collections.abc import Callable
from contextvars import ContextVar
from typing import ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

_USE: ContextVar[object | None] = ContextVar("use", default=None)


def current_use() -> object | None:
    """A mark that stands for the outermost running call of a `one_use` function, if any."""
    return _USE.get()


def one_use(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Count all that a function does as one use, since the user can change nothing meanwhile."""

    @functools.wraps(function)
    def marked(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        token = _USE.set(_USE.get() or object())
        try:
            return function(*arguments, **keywords)
        finally:
            _USE.reset(token)

    return marked
