"""What a circuit file may hold."""

from __future__ import annotations

import dataclasses
import functools
import importlib

from sfg.circuit.arguments import Checked

FORMAT = 1
MAX_BYTES = 20_000_000
MAX_POINTS = 10_000_000
MAX_BLOCKS = 1_000_000
MAX_DEPTH = 50

# The arguments of `read_touchstone`, which may stand beside "file".
READER_KEYS: dict[str, type] = {
    "ports": int,
    "options": str,
    "order": str,
    "decimal": str,
    "repeated": str,
    "encoding": str,
    "where": str,  # or a table
}

# These hold code or have no model of their own, so a file cannot describe them.
_NOT_IN_FILES = ("Function", "Custom", "Antenna")


def block_types(*, with_antennas: bool) -> dict[str, type]:
    """The types that a file can name. Antennas bring scipy, so they load only if needed."""
    types = dict(_types_in("sfg.blocks"))
    if with_antennas:
        types |= _types_in("sfg.antennas")
    return types


def has_a_name_in_files(kind: type) -> bool:
    """False for a subclass, even one that is called as its base is."""
    types = block_types(with_antennas=is_of_antennas(kind))
    return types.get(kind.__name__) is kind


def is_of_antennas(kind: type) -> bool:
    return kind.__module__.startswith("sfg.antennas")


@functools.cache
def _types_in(package: str) -> dict[str, type]:
    module = importlib.import_module(package)
    types: dict[str, type] = {}
    for name in module.__all__:
        found = getattr(module, name)
        if not isinstance(found, type) or name in _NOT_IN_FILES:
            continue
        if issubclass(found, Checked) and dataclasses.is_dataclass(found):
            types[name] = found
    return types
