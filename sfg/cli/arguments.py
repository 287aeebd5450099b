"""The arguments that commands share, and what they stand for.

A value with a unit arrives as text. The library reads it, under the name of its option.
"""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import typer

from sfg.basics.arrays import Reals
from sfg.basics.errors import SfgError, one_of, warn
from sfg.basics.frequencies import frequencies, warn_of_bare_start
from sfg.basics.quantities import Range, whole_number
from sfg.circuit import Circuit
from sfg.circuit.adapt import as_circuit
from sfg.circuit.termination import impedance_at_each
from sfg.circuit_file.load import load_circuit
from sfg.circuit_file.schema import MAX_POINTS, READER_KEYS
from sfg.network import Network
from sfg.touchstone import read_networks, read_touchstone, selected

if TYPE_CHECKING:
    from sfg.network.sets import NetworkSet

_GROUPED = re.compile(r"[0-9]{1,3}(?:,0[0-9]*)+|[0-9],[0-9]{3}")  # 1,000 or 50,0
_HERTZ = Range("Hz")
_TOLERANCE = Range("", 0)
_KELVIN = Range("K", 0)
_REFERENCE = Range("Ω", kind=complex)
_WHERE = "where="

File = Annotated[
    Path, typer.Argument(metavar="FILE", help="A Touchstone, CSV, MDIF, CITI or circuit file.")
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
Entry = Annotated[
    str | None,
    typer.Option(metavar="SIJ", help="By default S21, or Sdd21. With --load, S11 is Γin."),
]
Tolerance = Annotated[
    str | None,
    typer.Option(metavar="<float>", help="An explanation's largest error; by default 5%."),
]
Depth = Annotated[int, typer.Option(help="How many levels of parts to open.")]
Open = Annotated[
    list[str] | None, typer.Option(metavar="PART", help="A part to open. May be repeated.")
]
Limits = Annotated[
    list[str] | None,
    typer.Option(metavar="TEXT", help="A limit in place of the file's own. May be repeated."),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Output = Annotated[
    Path, typer.Option("--output", "-o", help="The file to write; its ending sets the format.")
]
Read = Annotated[
    list[str] | None,
    typer.Option(
        metavar="KEY=VALUE",
        help=f"Settle what a data file leaves in doubt: {', '.join(READER_KEYS)}.",
    ),
]


def named_values(option: str, given: list[str] | None) -> dict[str, str]:
    """The texts of an option that is repeated as NAME=VALUE."""
    values: dict[str, str] = {}
    for text in given or []:
        name, _, value = text.rpartition("=")
        if not name:
            raise SfgError(f"{option} takes NAME=VALUE")
        if name in values and values[name] != value:
            warn(f"{option} gives {name} more than one value, and only the last has an effect")
        values[name] = value
    return values


def named_numbers(option: str, given: list[str] | None, unit: str) -> dict[str, float]:
    texts = named_values(option, given)
    return {name: Range(unit).check(f"{option} {name}", text) for name, text in texts.items()}


def reader_options(read: list[str] | None) -> dict[str, Any]:
    """The keywords for `read_touchstone`, which checks their values."""
    choices = [text.removeprefix(_WHERE) for text in read or [] if text.startswith(_WHERE)]
    others = [text for text in read or [] if not text.startswith(_WHERE)]
    options: dict[str, str | int] = dict(named_values("--read", others))
    if choices:  # each has an = of its own, and all of them must hold
        options["where"] = ", ".join(choices)
    for key in options:
        one_of("the key of --read", key, READER_KEYS)
    if "ports" in options:
        options["ports"] = whole_number("--read ports", options["ports"], 1)
    return options


def is_circuit_file(file: Path) -> bool:
    return file.suffix.lower() == ".toml"


def opened(file: Path, read: list[str] | None) -> Network | Circuit:
    if not is_circuit_file(file):
        return read_touchstone(file, **reader_options(read))
    if read:
        raise SfgError(
            "--read is for a Touchstone file; in a circuit file, put the key beside file ="
        )
    return load_circuit(file)


def opened_set(file: Path, read: list[str] | None) -> NetworkSet:
    """The networks of a data file or a folder; with --read where=, only those that match."""
    options = reader_options(read)
    where = options.pop("where", None)
    members = read_networks(file, **options)
    try:
        return selected(members, where)
    except SfgError as error:
        raise SfgError(f"{file}: {error}") from None


def chosen_frequencies(at: list[str] | None, sweep: str | None) -> Reals | None:
    """The frequencies of --at or --sweep; None stands for the file's own."""
    if at and sweep:
        raise SfgError("give --at or --sweep, not both")
    if sweep is not None:
        return _swept(sweep)
    if at:
        return frequencies(sorted(set(_HERTZ.check_all("--at", at).tolist())))
    return None


def _swept(sweep: str) -> Reals:
    if sweep.count(":") != 2:
        raise SfgError(f"cannot read the sweep {sweep!r}; write it like --sweep 8GHz:12GHz:41")
    *ends, points = sweep.split(":")
    count = whole_number("the points of --sweep", points, 2, MAX_POINTS)
    start, stop = _HERTZ.check_all("--sweep", ends)
    warn_of_bare_start(*ends)
    return frequencies(np.linspace(start, stop, count))


def one_frequency(part: Network | Circuit, at: str | None) -> float:
    """The frequency of --at, or else the middle of the file's sweep."""
    given = None if at is None else _HERTZ.check("--at", at)
    f = as_circuit(part).frequencies(given)
    return float(f[len(f) // 2])


def impedance(option: str, text: str | None) -> complex | None:
    """The ohms of --source or --load; None stands for a match."""
    if text is None:
        return None
    z = complex(impedance_at_each(option, text, points=1).item())
    return z if z.imag else z.real


def reference_impedances(text: str, ports: int) -> list[complex]:
    """One for each port, from a list or from one for all."""
    words = text.split(",")
    if _GROUPED.fullmatch(text):
        raise SfgError(f"--z0 {text:.20} may be one number or several; write it like 1k or 50,75")
    if len(words) not in (1, ports):
        raise SfgError(
            f"--z0 has {len(words)} references; give one, or one for each of {ports} ports"
        )
    return [_REFERENCE.check("--z0", word) for word in words] * (ports // len(words))


def tolerance(text: str, option: str = "--tol") -> float:
    return _TOLERANCE.check(option, text)


def ambient_temperature(text: str) -> float:
    return _KELVIN.check("--temperature", text)
