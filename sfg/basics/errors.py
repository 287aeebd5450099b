"""The exceptions and the warning that the library raises."""

from __future__ import annotations

import difflib
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from types import FrameType

from sfg.basics.spelling import for_stderr, for_stdout


class SfgError(Exception):
    """Bad input, or a question that has no answer. The message names the cause."""

    def __str__(self) -> str:
        return for_stdout(super().__str__())


class FileFormatError(SfgError):
    """A file that cannot be read. ``line`` counts from 1, or is None if no line is at fault."""

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.line = line


class OscillationError(SfgError):
    """A loop gain of exactly 1 that the ports can drive or see: there is no steady state."""


class TooLargeError(SfgError):
    """A job or a file past a stated limit."""


class SfgWarning(UserWarning):
    """Something was repaired, dropped or assumed."""


def warn(message: str) -> None:
    """Issue an `SfgWarning` that points at the caller's line, not at the library's."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "sfg":
        frame, level = frame.f_back, level + 1
    warnings.warn(for_stderr(message), SfgWarning, stacklevel=level)


@contextmanager
def without_warnings() -> Iterator[None]:
    """Within this, no `SfgWarning` is given. Others are; `remarks.unheard` drops those too."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SfgWarning)
        yield


def suggest(word: object, choices: Iterable[object]) -> str:
    """The end of a message about an unknown name: the nearest valid one, or all of them."""
    names = {str(choice).lower(): str(choice) for choice in choices}
    nearest = difflib.get_close_matches(str(word).lower(), names, n=1)
    if nearest:
        return f"did you mean {names[nearest[0]]!r}?"
    return f"choose from {listing(names.values())}" if names else "there are none"


def listing(items: Iterable[object], most: int = 12) -> str:
    """Items joined by commas, cut short if there are many."""
    words = [str(item) for item in items]
    rest = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest


def one_of(name: str, value: object, choices: Iterable[object]) -> None:
    """Refuse an option that is not among its choices."""
    allowed = list(choices)
    if value not in allowed:
        raise SfgError(f"{name} cannot be {value!r}; {suggest(value, allowed)}")
