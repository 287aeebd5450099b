"""What commands print and write."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from sfg.basics.errors import SfgError, listing, warn
from sfg.basics.storage import write_atomically
from sfg.basics.text import entry_name, printable
from sfg.circuit_file.schema import READER_KEYS
from sfg.network import Network
from sfg.network.noise_export import exported_comments
from sfg.touchstone import write_touchstone
from sfg.touchstone.header import ports_in_name

# The library's remedies name its arguments; here they must name options.
_SHELL_WORDS = {
    rf"\b({'|'.join(READER_KEYS)})=": r"--read \1=",
    r"figures_db=\{'([^']*)': \.\.\.\}": r"--figure \1=DB",
    r"^figures_db has": "--figure has",
    r"^values=False has": "--no-values has",
    r"temperatures=\{'([^']*)': \.\.\.\}": r"--kelvin \1=K",
    r"as in solve\(f\)": "with --sweep, --at or a [sweep] table",
    r"pass version=2": "pass --version 2",
    r'matrix="(\w+)"': r"--matrix \1",
    r"write network\.renormalize\(50\)": "convert with --z0 50",
    r"pick two ports with network\.select\(1, 2\).*": "pick two with sfg convert --select 1,2",
    r"; for an impedance in ohms, use z_\w+=": "; give a resistance that is not negative",
    r"use solve\(\) or at\(f\)": "use sfg solve",
    r"see sfg\.loop_stability": "see sfg stability",
    r"use solve\(method=\"reduce\"\)": "use sfg solve",
    r"call expose\(\)": "list one under expose in [wiring]",
}


def in_shell_words(message: object) -> str:
    text = printable(str(message))
    for pattern, words in _SHELL_WORDS.items():
        text = re.sub(pattern, words, text)
    return text


def as_json(value: Any) -> str:
    """A complex number is [real, imaginary]. JSON has no infinity, so that is null."""
    return json.dumps(_plain(value), allow_nan=False)


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, complex):
        value = value.real, value.imag
    if isinstance(value, list | tuple):
        return [*map(_plain, value)]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def network_record(network: Network) -> dict[str, Any]:
    fields = ("name", "f", "s", "z0", "s_def", "port_names", "modes")
    return {name: getattr(network, name) for name in fields} | {
        "comments": exported_comments(network, "JSON"),
        "noise": network.noise and vars(network.noise),
    }


def write_network(network: Network, path: Path, **options: Any) -> None:
    """As Touchstone, CSV or JSON, by the name's ending. ``options`` are Touchstone's."""
    given = {name: value for name, value in options.items() if value is not None}
    suffix = path.suffix.lower()
    if suffix not in (".csv", ".json"):
        if suffix != ".ts" and ports_in_name(path.name) is None:
            raise SfgError(f"{path}: the name must end in .s{network.nports}p, .ts, .csv or .json")
        write_touchstone(network, path, **given)
    elif given:
        raise SfgError(f"--{next(iter(given))} is for a Touchstone file, not {suffix}")
    elif suffix == ".json":
        write_atomically(path, as_json(network_record(network)) + "\n")
    else:
        extras = {
            "the references (they are not 50 Ω)": (network.z0 != 50).any(),
            "the noise data": network.noise,
            "the comments": any(exported_comments(network, f"{path}: a file")),
            "the ports' names": network.port_names or network.modes,
        }
        if lost := [what for what, held in extras.items() if held]:
            warn(f"{path}: a CSV cannot hold {listing(lost)}; Touchstone and JSON can")
        write_atomically(path, _csv_lines(network))


def entry_names(network: Network) -> list[str]:
    ports = range(1, network.nports + 1)
    return [entry_name(row, column) for row in ports for column in ports]


def _csv_lines(network: Network) -> Iterator[str]:
    names = (name.replace(",", "_") for name in entry_names(network))
    yield (
        ",".join(["frequency (Hz)", *(f"{name} {part}" for name in names for part in ("re", "im"))])
        + "\n"
    )
    for f, matrix in zip(network.f.tolist(), network.s, strict=True):
        yield ",".join(map(repr, [f, *matrix.ravel().view(float).tolist()])) + "\n"
