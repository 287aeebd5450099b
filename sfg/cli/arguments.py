"""The arguments that commands share, and what they stand for."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from sfg.basics.arrays import Reals
from sfg.basics.errors import SfgError, one_of, warn
from sfg.basics.frequencies import frequencies
from sfg.basics.quantities import Range, whole_number
from sfg.circuit import Circuit
from sfg.circuit.adapt import as_circuit
from sfg.circuit_file import load_circuit
from sfg.circuit_file.schema import MAX_POINTS, READER_KEYS
from sfg.network import Network
from sfg.touchstone import read_touchstone

_HERTZ = Range("Hz")

File = Annotated[
    Path, typer.Argument(metavar="FILE", help="A Touchstone, CSV or TOML circuit file.")
]
At = Annotated[
    list[str] | None, typer.Option(metavar="F", help="A frequency, such as 10GHz. May be repeated.")
]
OneFrequency = Annotated[
    str | None, typer.Option(metavar="F", help="The frequency; by default the middle of the sweep.")
]
Sweep = Annotated[
    str | None, typer.Option(metavar="START:STOP:POINTS", help="Such as 8GHz:12GHz:41.")
]
Source = Annotated[
    str | None,
    typer.Option(metavar="OHMS", help="The source, such as 40 or 20+15j; by default matched."),
]
Load = Annotated[str | None, typer.Option(metavar="OHMS", help="The load; by default matched.")]
Figures = Annotated[
    list[str] | None, typer.Option(metavar="BLOCK=DB", help="A block's noise figure.")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Output = Annotated[
    Path, typer.Option("--output", "-o", help="The file to write; its ending sets the format.")
]
Read = Annotated[
    list[str] | None,
    typer.Option(
        metavar="KEY=VALUE",
        help=f"Settle what a Touchstone file leaves in doubt: {', '.join(READER_KEYS)}.",
    ),
]


def named_values(option: str, given: list[str] | None) -> dict[str, str]:
    pairs = [text.rpartition("=") for text in given or []]
    if not all(name for name, _, _ in pairs):
        raise SfgError(f"{option} takes NAME=VALUE")
    values: dict[str, str] = {}
    for name, _, value in pairs:
        if values.get(name, value) != value:
            warn(f"{option} gives {name} more than one value, and only the last has an effect")
        values[name] = value
    return values


def named_numbers(option: str, given: list[str] | None, unit: str) -> dict[str, float]:
    return {
        name: Range(unit).check(name, text) for name, text in named_values(option, given).items()
    }


def reader_options(read: list[str] | None) -> dict[str, Any]:
    options: dict[str, Any] = named_values("--read", read)
    for key in options:
        one_of("the key of --read", key, READER_KEYS)
    if "ports" in options:
        options["ports"] = whole_number("ports", options["ports"], 1)
    return options


def opened(file: Path, read: list[str] | None) -> Network | Circuit:
    if file.suffix.lower() != ".toml":
        return read_touchstone(file, **reader_options(read))
    if read:
        raise SfgError(
            "--read is for a Touchstone file; in a circuit file, put the key beside file ="
        )
    return load_circuit(file)


def chosen_frequencies(at: list[str] | None, sweep: str | None) -> Reals | None:
    if at and sweep:
        raise SfgError("give --at or --sweep, not both")
    if sweep is None:
        return frequencies(np.unique(_HERTZ.check_all("--at", at))) if at else None
    if sweep.count(":") != 2:
        raise SfgError(f"cannot read the sweep {sweep!r}; write it like 8GHz:12GHz:41")
    start, stop, points = sweep.split(":")
    count = whole_number("the sweep's points", points, 2, MAX_POINTS)
    return frequencies(
        np.linspace(_HERTZ.check("--sweep", start), _HERTZ.check("--sweep", stop), count)
    )


def one_frequency(part: Network | Circuit, at: str | None) -> float:
    f = as_circuit(part).frequencies(at)
    return float(f[len(f) // 2])


def ohms(option: str, text: str | None) -> complex | None:
    if text is None:
        return None
    is_open = text.lower() in ("inf", "open")
    impedance: complex = np.inf if is_open else Range("Ω", kind=complex).check(option, text)
    return impedance
