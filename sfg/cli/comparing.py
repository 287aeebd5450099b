"""``sfg compare`` and ``sfg repair``: how far apart two files are, and the least change to one."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Annotated

import typer

import sfg
from sfg.basics.errors import SfgError
from sfg.circuit.adapt import as_network
from sfg.cli.arguments import (
    At,
    File,
    Json,
    Output,
    Read,
    Sweep,
    chosen_frequencies,
    opened,
    tolerance,
)
from sfg.cli.output import as_json, attributes, write_network
from sfg.cli.status import FAILED, SUCCESS


def compare(
    a: Annotated[
        Path, typer.Argument(metavar="A", help="A data or circuit file. Its references are used.")
    ],
    b: Annotated[Path, typer.Argument(metavar="B", help="Another, with as many ports.")],
    tol: Annotated[
        str | None,
        typer.Option(metavar="<float>", help="Exit with 1 if the largest difference is larger."),
    ] = None,
    at: At = None,
    sweep: Sweep = None,
    read: Read = None,
    json: Json = False,
) -> int:
    """Give the largest and the rms difference between two files' S-parameters, and where."""
    limit = math.inf if tol is None else tolerance(tol)
    # --read is for whichever is data. With two circuits, `opened` refuses it.
    has_data = not all(map(_is_circuit, (a, b)))
    parts = [opened(file, None if _is_circuit(file) and has_data else read) for file in (a, b)]
    found = sfg.compare(parts[0], parts[1], chosen_frequencies(at, sweep))
    is_within = found.largest <= limit
    if json:
        print(as_json({**_record(found), "tolerance": limit, "ok": is_within}))
    else:
        print(found)
        if tol is not None:
            print(f"\n{'within' if is_within else 'NOT within'} the tolerance of {limit:g}")
    return SUCCESS if is_within else FAILED


def repair(
    file: File,
    output: Output,
    passive: Annotated[bool, typer.Option("--passive", help="Remove any gain.")] = False,
    reciprocal: Annotated[
        bool, typer.Option("--reciprocal", help="Make Sij and Sji equal.")
    ] = False,
    read: Read = None,
    json: Json = False,
) -> None:
    """Make measured data passive or reciprocal with the least change, and say how much."""
    if not passive and not reciprocal:
        raise SfgError("say what to repair: --passive, --reciprocal or both")
    fixed = sfg.repair(as_network(opened(file, read)), passive=passive, reciprocal=reciprocal)
    write_network(fixed.network, output)
    print(as_json(_record(fixed)) if json else fixed)


def _is_circuit(file: Path) -> bool:
    return file.suffix.lower() == ".toml"


def _record(found: sfg.Comparison) -> dict[str, object]:
    figures = ("largest", "rms", "frequency", "ports")
    return {
        **{name: getattr(found, name) for name in ("entry", *figures, "notes")},
        "band": [found.f[0], found.f[-1]],
        "points": len(found.f),
        "by_entry": {name: attributes(part, *figures) for name, part in found.by_entry.items()},
    }
