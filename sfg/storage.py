"""Reading files within a limit, and writing them so that a failure loses nothing."""

import codecs
import os
import shutil
from collections.abc import Iterable
from pathlib import Path
from typing import TypeAlias

from sfg.errors import SfgError, TooLargeError, suggest

PathLike: TypeAlias = str | os.PathLike[str]


def as_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise SfgError(f"expected the path of a file, not {type(path).__name__}")
    return path if isinstance(path, Path) else Path(path)


def read_bytes(path: PathLike, limit: int) -> bytes:
    file = as_path(path)
    try:
        with file.open("rb") as stream:
            size = os.fstat(stream.fileno()).st_size
            check_size(str(file), size, limit)
            # A pipe or a device has no size to check beforehand.
            content = stream.read() if size else stream.read(limit + 1)
    except FileNotFoundError:
        beside = os.listdir(file.parent) if os.access(file.parent, os.R_OK) else []
        hint = suggest(file.name, beside)
        hint = hint if hint.startswith("did") else "check the path"
        raise SfgError(f"{str(file)[:200]}: no such file; {hint}") from None
    except (OSError, ValueError) as error:
        raise SfgError(f"{str(file)[:200]}: cannot read it: {_reason(error)}") from None
    check_size(str(file), len(content), limit)
    return content


def check_size(name: str, size: int, limit: int) -> None:
    if size > limit:
        raise TooLargeError(f"{name}: past the size limit of {limit / 1e6:,.0f} MB; split the file")


def marked_encoding(content: bytes) -> str | None:
    """The Unicode encoding that a byte-order mark, or a pattern of zero bytes, gives away."""
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if content.startswith(codecs.BOM_UTF8):
        return "utf-8-sig"
    if b"\0" not in (head := content[:4096]):
        return None
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def write_atomically(path: PathLike, content: str | bytes | Iterable[str]) -> None:
    """Write beside the target, then rename over it: the file is either whole or as it was."""
    file = as_path(path)
    target = Path(os.path.realpath(file))
    draft = target.with_name(f".{target.name[:100]}.{os.urandom(4).hex()}.tmp")
    parts = [content] if isinstance(content, str | bytes) else content
    try:
        with draft.open("xb") as stream:
            for part in parts:
                stream.write(part.encode(errors="replace") if isinstance(part, str) else part)
            stream.flush()
            os.fsync(stream.fileno())
        if target.is_file():
            shutil.copymode(target, draft)
        elif target.exists():
            raise SfgError(f"{file}: not an ordinary file; give a file name")
        draft.replace(target)
    except FileNotFoundError:
        raise SfgError(f"{file}: the folder {file.parent} does not exist; create it") from None
    except OSError as error:
        raise SfgError(f"{file}: cannot write it: {_reason(error)}") from None
    finally:
        if os.path.lexists(draft):
            draft.unlink()


def _reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()
