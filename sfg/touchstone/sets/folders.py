"""Finding the data files of a folder."""

from __future__ import annotations

import os
import re
from collections import Counter
from pathlib import Path

from sfg.basics.errors import SfgError, listing, warn
from sfg.basics.storage import marked_encoding, reason
from sfg.touchstone.file_names import is_data_name, ports_in_name, stem_of
from sfg.touchstone.sets.choosing import check_count
from sfg.touchstone.text.cells import cells, names_columns

_NUMBER = re.compile(r"([0-9]+(?:\.[0-9]+)?)")
# Files with these endings are members only if their text looks like data.
_LOOSE_ENDING = re.compile(r"\.(?:txt|dat|snp|prn|tsv|tab|asc)$", re.IGNORECASE)
_HEAD_BYTES = 1 << 16
_LINES_JUDGED = 200
_LONGEST_HEADING = 1000  # characters
_ROW = re.compile(
    r'"?[-+]?\.?[0-9][0-9.]*(?:[eEdD][-+]?[0-9]+)?(?: ?[kMG]?Hz)?[\s,;"]+\(?[-+]?\.?[0-9]'
)
_MARK = re.compile(
    r"#\s*(?:[kmgt]?hz\b|[syzhg]\s+(?:ri|ma|db)\b)|\[version\]|CITIFILE|BEGIN\s+ACDATA|%\s*f(?:req)?\b",
    re.IGNORECASE,
)


def data_files(folder: Path) -> dict[str, Path]:
    """In natural order, each under its stem, or under its whole name if the stem is shared."""
    try:
        entries = _visible(folder)
    except OSError as error:
        raise SfgError(f"{folder}: cannot read it: {reason(error)}") from None
    inner = [path.name for path in entries if _holds_data(path)]
    files = [path for path in entries if _is_data(path) and not os.path.isdir(path)]
    copies = [path.name for path in files if not _ends_as_data(path.name)]
    files = [path for path in files if _ends_as_data(path.name)]
    if not files:
        hint = f"; name one of the folders in it: {listing(inner)}" if inner else ""
        if copies:
            hint += f"; the endings of {listing(copies)} are not those of data files"
        raise SfgError(f"{folder}: it holds no Touchstone, CSV, MDIF or CITI file{hint}")
    check_count(str(folder), len(files))
    if inner:
        warn(f"{folder}: the folders in it were not read: {listing(inner)}")
    if copies:
        warn(f"{folder}: left out {listing(copies)}, whose endings are not those of data files")
    uses = Counter(_stem(path.name) for path in files)
    _warn_of_twins(folder, files)
    return {_stem(path.name) if uses[_stem(path.name)] == 1 else path.name: path for path in files}


def _stem(name: str) -> str:
    stem = stem_of(name)
    return _LOOSE_ENDING.sub("", name) if stem == name else stem


def _is_data(path: Path) -> bool:
    return is_data_name(path.name) or _looks_like_data(path)


def _looks_like_data(path: Path) -> bool:
    """Whether it starts with rows of numbers, below a mark of a format or as most of its lines."""
    if not os.path.isfile(path):  # reading a pipe might never end
        return False
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
    except OSError:  # the reader will say why
        return bool(_LOOSE_ENDING.search(path.name))
    text = head.decode(marked_encoding(head) or "utf-8", errors="replace")
    if "\0" in text:
        return False
    lines = [line for line in map(str.strip, text.splitlines()) if line and line[0] != "!"]
    rows = sum(bool(_ROW.match(line)) for line in lines)
    if not rows:
        return False
    return 2 * rows > len(lines) or any(map(_marks_a_format, lines[:_LINES_JUDGED]))


def _marks_a_format(line: str) -> bool:
    return bool(_MARK.match(line)) or names_columns(cells(line[:_LONGEST_HEADING]))


def _ends_as_data(name: str) -> bool:
    """Not so "unit7.s2p.bak", which would count twice in a lot."""
    return _stem(name) != name


def _warn_of_twins(folder: Path, files: list[Path]) -> None:
    """One measurement is often saved in two formats."""
    by_stem: dict[str, list[str]] = {}
    for path in files:
        by_stem.setdefault(_stem(path.name), []).append(path.name)
    twins = [" and ".join(names) for names in by_stem.values() if _may_be_one_part(names)]
    if twins:
        warn(f"{folder}: each file is a member of its own, even {listing(twins, 3)}")


def _may_be_one_part(names: list[str]) -> bool:
    return len(names) > 1 and len(set(map(ports_in_name, names)) - {None}) <= 1


def _visible(folder: Path) -> list[Path]:
    """Without hidden files, and those that a spreadsheet keeps beside one that is open."""
    paths = [path for path in folder.iterdir() if not path.name.startswith((".", "~$"))]
    return sorted(paths, key=_natural_order)


def _holds_data(path: Path) -> bool:
    try:
        return any(map(_is_data, _visible(path)))
    except OSError:  # such as for a file
        return False


def _natural_order(path: Path) -> tuple[list[float | str], str]:
    """So that "unit2" comes before "unit10". Text and numbers alternate in every name."""
    pieces = _NUMBER.split(_stem(path.name).casefold())
    return [float(piece) if k % 2 else piece for k, piece in enumerate(pieces)], path.name
