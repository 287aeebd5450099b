"""The exceptions and the warning that the library raises."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

from sfg.basics.spelling import for_stderr, for_stdout


class SfgError(Exception):
    """Bad input, or a question that has no answer. The message names the cause and the remedy.

    It is the base of `FileFormatError`, `OscillationError` and `TooLargeError`, so one ``except``
    catches every refusal of the library.

    Examples
    --------
    >>> import sfg
    >>> try:
    ...     sfg.db10(-1)
    ... except sfg.SfgError as error:
    ...     print(error)
    db10 takes a power ratio, real and not negative; for a wave use db20
    """

    def __str__(self) -> str:
        return for_stdout(super().__str__())


class FileFormatError(SfgError):
    r"""A file whose content cannot be read. A file that is missing is a plain `SfgError`.

    Parameters
    ----------
    message : str
        What is wrong, and where.
    line : int, optional
        The line at fault.

    Attributes
    ----------
    line : int or None
        It counts from 1, and is None if no line is at fault.

    Examples
    --------
    >>> import sfg
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "load.s1p")
    ...     _ = file.write_text("# GHz S RI R 50\n1 0.1 0\n2 0.2 oops\n3 0.3 0\n")
    ...     try:
    ...         sfg.read_touchstone(file)
    ...     except sfg.FileFormatError as error:
    ...         print(error.line)
    3
    """

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.line = line


class OscillationError(SfgError):
    """A loop gain of exactly 1 that the ports can drive or see: there is no steady state.

    A circuit that is unstable in any other way solves without it; `loop_stability` finds those.

    Examples
    --------
    >>> import sfg
    >>> import networkx as nx
    >>> graph = nx.DiGraph([("x", "y", {"gain": 2}), ("y", "y", {"gain": 1})])
    >>> try:
    ...     sfg.mason(graph, "x", "y")
    ... except sfg.OscillationError as error:
    ...     print(error)
    Δ is 0: the graph oscillates through y
    """


class TooLargeError(SfgError):
    """A job or a file past a stated limit, or past the memory that is free.

    The message gives the limit and, for a job, another way to the answer.

    Examples
    --------
    >>> import sfg
    >>> import networkx as nx
    >>> mesh = nx.complete_graph(9, nx.DiGraph)
    >>> nx.set_edge_attributes(mesh, 0.1, "gain")
    >>> try:
    ...     sfg.mason(mesh, 0, 1)
    ... except sfg.TooLargeError as error:
    ...     print(str(error)[:52])
    Mason's formula is limited to 10,000 paths and loops
    """


class SfgWarning(UserWarning):
    """Something was repaired, dropped or assumed.

    It points at the line of your program that called the library.
    ``warnings.simplefilter("error", sfg.SfgWarning)`` makes each one an exception.

    Examples
    --------
    A permittivity changes nothing in a line whose length is given in degrees.

    >>> import sfg
    >>> import warnings
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     line = sfg.blocks.Line(degrees=90, f0="1 GHz", er=4)
    >>> [warning.category.__name__ for warning in caught]
    ['SfgWarning']
    """


_NOTED: ContextVar[list[str] | None] = ContextVar("noted", default=None)


def warn(message: str) -> None:
    """Issue an `SfgWarning` that points at the caller's line, not at the library's."""
    noted = _NOTED.get()
    if noted is not None:
        noted.append(message)
        return
    frame = inspect.currentframe()
    level = 1
    while frame is not None and _is_in_the_library(frame):
        frame = frame.f_back
        level += 1
    warnings.warn(for_stderr(message), SfgWarning, stacklevel=level)


def _is_in_the_library(frame: FrameType) -> bool:
    module: str = frame.f_globals.get("__name__", "")
    return module == "sfg" or module.startswith("sfg.")


@contextmanager
def noted_in(messages: list[str] | None) -> Iterator[None]:
    """Within this, `warn` only adds to the list, in this thread alone. None ends that."""
    token = _NOTED.set(messages)
    try:
        yield
    finally:
        _NOTED.reset(token)


@contextmanager
def without_warnings() -> Iterator[None]:
    """Within this, no `SfgWarning` is given. Others are; `remarks.unheard` drops those too."""
    with noted_in(None), warnings.catch_warnings():
        warnings.simplefilter("ignore", SfgWarning)
        yield


def suggest(word: object, choices: Iterable[object]) -> str:
    """The end of a message about an unknown name: the nearest valid one, or all of them."""
    import difflib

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
    if value in allowed:
        return
    if isinstance(value, str) and value in map(str, allowed):
        raise SfgError(f"{name} is no text; write {value} without quotes")
    raise SfgError(f"{name} cannot be {value!r}; {suggest(value, allowed)}")
