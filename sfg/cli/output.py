"""What commands print and write."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from sfg.basics.errors import SfgError, listing, warn
from sfg.basics.storage import write_atomically
from sfg.network import Network
from sfg.network.labels import Entry
from sfg.network.mixed_mode import REFERENCE_RATIOS
from sfg.network.noise.export import exported_comments
from sfg.touchstone import ports_in_name, write_touchstone

_CSV_REFERENCE = 50  # ohms: a CSV does not state its own


def as_json(value: object) -> str:
    """A complex number is [real, imaginary]. JSON has no infinity, so that is null."""
    return json.dumps(_plain(value), allow_nan=False)


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, complex):
        value = [value.real, value.imag]
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


def attributes(result: object, *names: str) -> dict[str, object] | None:
    """A result's record, or None for no result. The names keep the JSON fixed as a class grows."""
    if result is None:
        return None
    return {name: getattr(result, name) for name in names}


def network_record(network: Network) -> dict[str, object]:
    """In mixed mode, "entries" has the name of each place in a matrix of "s"."""
    record: dict[str, object] = {
        "name": network.name,
        "f": network.f,
        "s": network.s,
        "z0": network.z0,
        "s_def": network.s_def,
        "port_names": network.port_names,
        "modes": network.modes,
        "comments": exported_comments(network, "JSON"),
        "noise": attributes(network.noise, "nf_min_db", "gamma_opt", "rn", "f", "z0"),
    }
    if network.variables:
        record["variables"] = dict(network.variables)
    if network.modes:
        record["entries"] = np.reshape(entry_names(network), network.s.shape[1:])
    return record


def write_network(network: Network, path: Path, **options: Any) -> None:
    """As Touchstone, CSV or JSON, by the name's ending. `write_touchstone` checks ``options``."""
    given = {name: value for name, value in options.items() if value is not None}
    suffix = path.suffix.lower()
    if suffix not in (".csv", ".json"):
        if suffix != ".ts" and ports_in_name(path.name) is None:
            raise SfgError(f"{path}: the name must end in .s{network.nports}p, .ts, .csv or .json")
        write_touchstone(network, path, **given)
    elif given:
        first_option = next(iter(given))
        raise SfgError(f"--{first_option} is for a Touchstone file, not {suffix}")
    elif suffix == ".json":
        write_atomically(path, as_json(network_record(network)) + "\n")
    else:
        _warn_of_what_a_csv_loses(network, path)
        write_atomically(path, _csv_lines(network))


def entry_names(network: Network) -> list[str]:
    """S11, S12 and so on, row by row. In mixed mode they are such as Sdd11."""
    ports = range(network.nports)
    return [Entry(row, column, network.modes).name for row in ports for column in ports]


def _warn_of_what_a_csv_loses(network: Network, path: Path) -> None:
    lost = []
    assumed = [
        _CSV_REFERENCE * REFERENCE_RATIOS[mode[0]] for mode in network.modes
    ] or _CSV_REFERENCE
    if (network.z0 != assumed).any():
        each = " a line" if network.modes else ""
        lost.append(f"the references (they are not {_CSV_REFERENCE} Ω{each})")
    if network.noise is not None:
        lost.append("the noise data")
    if any(exported_comments(network, f"{path}: a file")):
        lost.append("the comments")
    if network.port_names:
        lost.append("the ports' names")
    if network.variables:
        lost.append("the variables")
    if network.modes:
        lost.append("which ports make each pair")
    if lost:
        warn(f"{path}: a CSV cannot hold {listing(lost)}; Touchstone and JSON can")


def _csv_lines(network: Network) -> Iterator[str]:
    headings = ["frequency (Hz)"]
    for name in entry_names(network):
        without_comma = name.replace(",", "_")  # as in "S10,2"
        headings += [f"{without_comma} re", f"{without_comma} im"]
    yield ",".join(headings) + "\n"
    for f, matrix in zip(network.f.tolist(), network.s, strict=True):
        real_and_imaginary = matrix.ravel().view(float).tolist()
        yield ",".join(map(repr, [f, *real_and_imaginary])) + "\n"
