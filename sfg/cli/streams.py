"""Standard output and standard error, made safe to write to."""

from __future__ import annotations

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from sfg.basics.spelling import spelled
from sfg.basics.storage import reason


class Stream:
    """A text stream that spells what its encoding lacks, and that never raises for a write.

    After a write fails, the rest is dropped and ``failure`` says why. A reader that has seen
    enough and left, as ``head`` does, is no failure.
    """

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream
        self._is_open = stream is not None
        self.encoding = getattr(stream, "encoding", None) or "utf-8"
        self.failure: str | None = None

    def write(self, text: str) -> int:
        if not isinstance(text, str):  # typer tells a text stream by this error
            raise TypeError(f"write() takes text, not {type(text).__name__}")
        if self._stream is None and text:
            self.failure = "it is closed"
        if self._stream is not None and self._is_open:
            # Half of a surrogate pair, as in a misencoded file name, fits no encoding.
            whole = text.encode(errors="backslashreplace").decode()
            with self._watched():
                self._stream.write(spelled(whole, self._stream))
        return len(text)

    def flush(self) -> None:
        if self._stream is not None and self._is_open:
            with self._watched():
                self._stream.flush()

    def isatty(self) -> bool:
        return self._stream is not None and self._stream.isatty()

    def fileno(self) -> int:
        if self._stream is None:
            raise OSError(errno.EBADF, "the stream is closed")
        return self._stream.fileno()

    @contextmanager
    def _watched(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self._is_open = False
            if not _reader_left(error):
                self.failure = reason(error)
            # Python flushes what is left when it exits, and would complain of the same error.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self.fileno())


def _reader_left(error: OSError) -> bool:
    on_windows = sys.platform == "win32"  # which calls a closed pipe an invalid argument
    return isinstance(error, BrokenPipeError) or (on_windows and error.errno == errno.EINVAL)
