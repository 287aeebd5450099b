"""What a circuit file may hold."""

from __future__ import annotations

import dataclasses
import importlib

from sfg.circuit.arguments import Checked

FORMAT = 1
MAX_BYTES = 20_000_000
MAX_POINTS = 10_000_000
MAX_BLOCKS = 1_000_000
MAX_DEPTH = 50

READER_KEYS = {
    "ports": int,
    "options": str,
    "order": str,
    "decimal": str,
    "repeated": str,
    "encoding": str,
}

# These hold code or have no model of their own, so a file cannot describe them.
_NOT_IN_FILES = ("Function", "Custom", "Antenna")


def block_types(*, with_antennas: bool) -> dict[str, type]:
    """The types that a file can name. Antennas bring scipy, so they load only if needed."""
    modules = map(importlib.import_module, ["sfg.blocks", "sfg.antennas"][: 1 + with_antennas])
    return {
        name: found
        for module in modules
        for name in module.__all__
        if isinstance(found := getattr(module, name), type)
        and issubclass(found, Checked)
        and dataclasses.is_dataclass(found)
        and name not in _NOT_IN_FILES
    }
