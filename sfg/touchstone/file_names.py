"""What a file's name says about its data."""

from __future__ import annotations

import os
import re

_EXTENSION = re.compile(r"\.[syzhg]([0-9]{1,9})p(?![a-z0-9])", re.IGNORECASE)
_SUFFIXES = ("ts", "csv", "mdf", "mdif", "s2d", "p2d", "cti", "citi", "cit")
_EXTENSIONS = re.compile(rf"(\.[syzhg]\d+p)?(\.({'|'.join(_SUFFIXES)}))?(\.txt)?$", re.IGNORECASE)


def ports_in_name(name: str) -> int | None:
    """The N of ".sNp", which may have more after it, as in "part.s2p.txt"."""
    found = _EXTENSION.findall(os.path.basename(name))
    return int(found[-1]) if found else None


def is_data_name(name: str) -> bool:
    """Whether a file is named as Touchstone, CSV, MDIF or CITI."""
    suffix = os.path.splitext(name)[1].lower()
    return suffix[1:] in _SUFFIXES or ports_in_name(name) is not None


def stem_of(name: str) -> str:
    """A file's name without its folder, and without the endings of data files."""
    return _EXTENSIONS.sub("", os.path.basename(name))
