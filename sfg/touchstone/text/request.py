"""What the caller of `read_touchstone` says about a file."""

from __future__ import annotations

from typing import NamedTuple

from sfg.touchstone.text.options import Fields
from sfg.touchstone.text.records import Repeated


class Request(NamedTuple):
    """The arguments of `read_touchstone`, checked. Each overrules the file, or settles a doubt."""

    ports: int | None
    options: Fields
    order: str | None
    decimal: str | None
    repeated: Repeated | None
