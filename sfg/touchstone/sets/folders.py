"""Finding the data files of a folder."""

from __future__ import annotations

import os
import re
from collections import Counter
from pathlib import Path

from sfg.basics.errors import SfgError, listing, warn
from sfg.basics.storage import reason
from sfg.touchstone.file_names import is_data_name, ports_in_name, stem_of
from sfg.touchstone.sets.choosing import check_count

_NUMBER = re.compile(r"([0-9]+(?:\.[0-9]+)?)")


def data_files(folder: Path) -> dict[str, Path]:
    """In natural order, each under its stem, or under its whole name if the stem is shared."""
    try:
        entries = _visible(folder)
    except OSError as error:
        raise SfgError(f"{folder}: cannot read it: {reason(error)}") from None
    inner = [path.name for path in entries if _holds_data(path)]
    files = [path for path in entries if is_data_name(path.name) and not os.path.isdir(path)]
    copies = [path.name for path in files if not _ends_as_data(path.name)]
    files = [path for path in files if _ends_as_data(path.name)]
    if not files:
        hint = f"; name one of the folders in it: {listing(inner)}" if inner else ""
        raise SfgError(f"{folder}: it holds no Touchstone, CSV, MDIF or CITI file{hint}")
    check_count(str(folder), len(files))
    if inner:
        warn(f"{folder}: the folders in it were not read: {listing(inner)}")
    if copies:
        warn(f"{folder}: left out {listing(copies)}, whose endings are not those of data files")
    uses = Counter(stem_of(path.name) for path in files)
    _warn_of_twins(folder, files)
    return {
        stem_of(path.name) if uses[stem_of(path.name)] == 1 else path.name: path for path in files
    }


def _ends_as_data(name: str) -> bool:
    """Not so "unit7.s2p.bak", which would count twice in a lot."""
    return stem_of(name) != name


def _warn_of_twins(folder: Path, files: list[Path]) -> None:
    """One measurement is often saved in two formats."""
    by_stem: dict[str, list[str]] = {}
    for path in files:
        by_stem.setdefault(stem_of(path.name), []).append(path.name)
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
        return any(map(is_data_name, os.listdir(path)))
    except OSError:  # such as for a file
        return False


def _natural_order(path: Path) -> tuple[list[float | str], str]:
    """So that "unit2" comes before "unit10". Text and numbers alternate in every name."""
    pieces = _NUMBER.split(stem_of(path.name).casefold())
    return [float(piece) if k % 2 else piece for k, piece in enumerate(pieces)], path.name
