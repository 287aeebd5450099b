"""What the caller of `read_touchstone` says about a file."""

from __future__ import annotations

from typing import NamedTuple, SupportsIndex

from sfg.basics.errors import one_of
from sfg.basics.quantities import whole_number
from sfg.touchstone.text.options import Fields, parse_options
from sfg.touchstone.text.records import Repeated


class Request(NamedTuple):
    """The arguments of `read_touchstone`, checked. Each overrules the file, or settles a doubt."""

    ports: int | None
    options: Fields
    order: str | None
    decimal: str | None
    repeated: Repeated | None


def checked_request(
    ports: SupportsIndex | str | None,
    options: str | None,
    order: str | None,
    decimal: str | None,
    repeated: Repeated | None,
) -> Request:
    one_of("order", order, (None, "12_21", "21_12"))
    one_of("decimal", decimal, (None, ".", ","))
    one_of("repeated", repeated, (None, "first", "last", "mean"))
    if ports is not None and not isinstance(ports, int):
        ports = whole_number("ports", ports)
    given = parse_options(options) if options else Fields()
    return Request(ports, given, order, decimal, repeated)
