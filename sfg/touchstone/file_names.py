"""What a file's name says about its data."""

from __future__ import annotations

import os
import re

_EXTENSION = re.compile(r"\.[syzhg]([0-9]{1,9})p(?![a-z0-9])", re.IGNORECASE)


def ports_in_name(name: str) -> int | None:
    """The N of ".sNp", which may have more after it, as in "part.s2p.txt"."""
    found = _EXTENSION.findall(os.path.basename(name))
    return int(found[-1]) if found else None


def is_data_name(name: str) -> bool:
    """Whether a file is named as Touchstone or CSV."""
    suffix = os.path.splitext(name)[1].lower()
    return suffix in (".ts", ".csv") or ports_in_name(name) is not None
