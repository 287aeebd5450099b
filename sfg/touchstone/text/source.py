"""From a path, an open file or bytes, to UTF-8 or ASCII-like bytes with plain line ends."""

from __future__ import annotations

import codecs
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Protocol, TypeAlias

from sfg.basics.errors import FileFormatError, SfgError
from sfg.basics.storage import PathLike, as_path, check_size, marked_encoding, read_bytes

if TYPE_CHECKING:
    from typing_extensions import TypeIs

MAX_BYTES = 2_000_000_000
MAX_PORTS = 10_000

_CHUNK_BYTES = 1 << 24
_RECENT_NOTES = 10  # a note is not repeated within so many
_DOS_END_OF_FILE = b"\x1a"
# The bytes that each format starts with.
_OTHER_FORMATS = {
    b"PK\x03\x04": "a zip archive or a workbook; unpack it, or save it as CSV",
    b"\x1f\x8b": "gzip data; unpack it",
    b"%PDF": "a PDF",
    b"{\\rtf": "rich text; save it as plain text",
    b"\xd0\xcf\x11\xe0": "a workbook or a document; save it as CSV",
    b"MATLAB 5.0 MAT": "a MATLAB file; export it as Touchstone",
    b"MATLAB 7.3 MAT": "a MATLAB file; export it as Touchstone",
    b"\x89HDF": "an HDF5 file; export it as Touchstone",
    b"\x93NUMPY": "a NumPy array; load it, and pass it to sfg.Network",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    **{
        bytes([0x80, protocol]): "a Python pickle, which is never opened; export it as Touchstone"
        for protocol in range(2, 6)
    },
}
_MAGIC_NUMBERS = tuple(_OTHER_FORMATS)
_MARKUP = re.compile(rb"\s*<(!doctype|html|head|body|\?xml|!--)", re.IGNORECASE)


class Stream(Protocol):
    """A file that is open for reading, as text or as bytes."""

    def read(self, size: int, /) -> bytes | str: ...


Readable: TypeAlias = PathLike | bytes | bytearray | memoryview | Stream


class Line(NamedTuple):
    """Some text, and the number of its line, from 1."""

    number: int
    text: str


@dataclass
class Source:
    """A file being read. ``notes`` become warnings if the read succeeds."""

    name: str
    content: bytes
    path: Path | None = None
    notes: list[str] = field(default_factory=list)

    def error(self, cause: str, line: int | None = None) -> FileFormatError:
        return FileFormatError(self._placed(cause, line), None if line is None else int(line))

    def note(self, remark: str, line: int | None = None) -> None:
        placed = self._placed(remark, line)
        if placed not in self.notes[-_RECENT_NOTES:]:
            self.notes.append(placed)

    def decode(self, raw: bytes) -> str:
        try:
            return raw.decode()
        except UnicodeDecodeError:
            self.note(
                "its text is not UTF-8 and is read as Windows-1252; "
                "if comments look wrong, pass encoding="
            )
            return raw.decode("cp1252", errors="replace")

    def _placed(self, text: str, line: int | None) -> str:
        return f"{self.name}: {text}" if line is None else f"{self.name}, line {line}: {text}"


def open_source(given: Readable, encoding: str | None) -> Source:
    if isinstance(given, bytes | bytearray | memoryview):
        source = Source("<bytes>", bytes(given))
    elif _is_stream(given):
        name = getattr(given, "name", None)
        source = Source(name if isinstance(name, str) else "<stream>", b"")
        source.content, encoding = _drain(given, source, encoding)
    elif isinstance(given, str) and "\n" in given:
        raise SfgError("a string is taken as a path; pass a file's text as text.encode()")
    else:
        path = as_path(given)
        source = Source(str(path), read_bytes(path, MAX_BYTES), path.absolute())
    check_size(source.name, len(source.content), MAX_BYTES)
    source.content = _plain(source, encoding)
    return source


def _is_stream(given: object) -> TypeIs[Stream]:
    return hasattr(given, "read")


def _drain(stream: Stream, source: Source, encoding: str | None) -> tuple[bytes, str | None]:
    """All that a stream holds, and the encoding that is still to be undone."""
    parts, size = [], 0
    try:
        while part := stream.read(_CHUNK_BYTES):
            if isinstance(part, str):
                if encoding:
                    source.note('encoding= has no effect on a file opened as text; use "rb"')
                part = part.encode(errors="replace")
                encoding = None
            size += len(part)
            check_size(source.name, size, MAX_BYTES)
            parts.append(part)
    except UnicodeError:
        raise source.error(
            'it is not in the encoding it was opened with; open it with "rb"'
        ) from None
    except (OSError, ValueError) as error:
        raise source.error(f"cannot read it: {error}") from None
    return b"".join(parts), encoding


def _plain(source: Source, encoding: str | None) -> bytes:
    if source.content.startswith(_MAGIC_NUMBERS):
        magic = next(filter(source.content.startswith, _MAGIC_NUMBERS))
        raise source.error(f"not a Touchstone file: it is {_OTHER_FORMATS[magic]}")
    content = _without_padding(source, _recoded(source, encoding))
    if b"\0" in content:
        raise source.error("not a Touchstone file: it holds binary data")
    if _MARKUP.match(content):
        raise source.error("not a Touchstone file: it is a web page or XML; download it again")
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content


def _recoded(source: Source, encoding: str | None) -> bytes:
    """The content in UTF-8 if its encoding is known, and without byte-order marks."""
    content = source.content
    if not encoding:
        marked = marked_encoding(content)
        encoding = None if marked == "utf-8-sig" else marked
    if encoding:
        try:
            content = content.decode(encoding).encode()
        except LookupError:
            raise SfgError(f"unknown encoding {encoding!r}; use a name like 'cp1251'") from None
        except UnicodeError:
            raise source.error(f"it is not valid {encoding}; pass encoding=") from None
    if codecs.BOM_UTF8[:1] in content:  # one byte is found much faster than three
        # Files that were joined, or saved twice, have marks beyond the first.
        content = content.replace(codecs.BOM_UTF8, b"")
    return content


def _without_padding(source: Source, content: bytes) -> bytes:
    tail = content[-16:].rstrip()  # to strip the whole would copy it
    if tail.endswith(b"\0"):
        source.note("zero bytes at its end were dropped; the file may be cut short")
    elif not tail.endswith(_DOS_END_OF_FILE):
        return content
    return content.rstrip(_DOS_END_OF_FILE + b"\0 \t\r\n")


def end_of_line(text: bytes, position: int) -> int:
    """Where the next line break is, from ``position`` on; without one, the end of the text."""
    found = text.find(b"\n", position)
    return len(text) if found < 0 else found
