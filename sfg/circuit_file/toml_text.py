"""TOML as people write it: read with some tolerance, and written with one value to a line."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from sfg.basics.errors import FileFormatError, warn
from sfg.basics.storage import marked_encoding, read_bytes
from sfg.circuit_file.schema import MAX_BYTES
from sfg.touchstone import is_data_name

_QUOTED_OR_NO_BREAK_SPACE = re.compile(r"""(?P<quoted>"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')|\xa0""")
_DOS_END_OF_FILE = "\x1a"
_BARE_KEY = re.compile("[A-Za-z0-9_-]+")
_LEAST_WITH_EXPONENT = 1e6


def read_toml(path: Path) -> dict[str, object]:
    import tomllib

    text = _plain_text(path)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        place = re.search(r"at line (\d+)", str(error))
        line = int(place[1]) if place else None
        if path.suffix.lower() != ".toml" and is_data_name(path.name):
            hint = "read S-parameters with sfg.read_touchstone"
        else:
            hint = 'a value with a unit needs quotes, as in "2.2 pF", and a path forward slashes'
        raise FileFormatError(f"{path}: not a TOML circuit file: {error}; {hint}", line) from None


def _plain_text(path: Path) -> str:
    content = read_bytes(path, MAX_BYTES)
    try:
        text = content.decode(marked_encoding(content) or "utf-8")
    except UnicodeError:
        warn(f"{path}: its text is not UTF-8, and is read as Windows-1252")
        text = content.decode("cp1252", errors="replace")
    # A pasted no-break space is a space, except within quotes.
    text = _QUOTED_OR_NO_BREAK_SPACE.sub(lambda match: match["quoted"] or " ", text)
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.rstrip(_DOS_END_OF_FILE)


def pair_lines(table: Mapping[str, object]) -> list[str]:
    """A "key = value" for each entry."""
    lines = []
    for key, value in table.items():
        written_key = key if _BARE_KEY.fullmatch(key) else _inline(key)
        lines.append(f"{written_key} = {_inline(value)}")
    return lines


def list_lines(key: str, items: Sequence[object]) -> list[str]:
    """A list with a line for each item. An empty one is left out."""
    if not items:
        return []
    return [f"{key} = [", *(f"    {_inline(item)}," for item in items), "]"]


def _inline(value: object) -> str:
    """One value on one line, as a person would write it; tomli-w spreads tables over many."""
    import tomli_w

    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return "{ " + ", ".join(pair_lines(value)) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_inline, value)) + "]"
    if isinstance(value, complex):  # TOML has no such numbers, so it becomes text
        value = repr(value).strip("()") if value.imag else value.real
    if isinstance(value, float) and _LEAST_WITH_EXPONENT <= abs(value) < np.inf:
        return np.format_float_scientific(value, trim="-", exp_digits=1).replace("+", "")
    return tomli_w.dumps({"x": value}).removeprefix("x = ").strip()
