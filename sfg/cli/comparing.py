"""``sfg compare`` and ``sfg repair``: how far apart two files are, and the least change to one."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Annotated

import typer

import sfg
from sfg.basics.errors import SfgError, without_warnings
from sfg.circuit.adapt import as_network
from sfg.cli.arguments import (
    At,
    File,
    Json,
    Output,
    Read,
    Sweep,
    chosen_frequencies,
    is_circuit_file,
    opened,
    opened_set,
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
    first, second = opened(a, _options_for(a, b, read)), opened(b, _options_for(b, a, read))
    found = sfg.compare(first, second, chosen_frequencies(at, sweep))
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


def _options_for(file: Path, other: Path, read: list[str] | None) -> list[str] | None:
    """--read is for whichever is data, and its where= for whichever holds several networks.

    An option that suits neither file is kept, so that `opened` refuses it.
    """
    if not read or is_circuit_file(other):
        return read
    if is_circuit_file(file):
        return None
    rest = [option for option in read if not option.startswith("where=")]
    if rest == read:
        return read
    with without_warnings():  # `opened` gives them
        is_for_other = len(opened_set(file, rest)) == 1 and len(opened_set(other, rest)) > 1
    return rest if is_for_other else read


def _record(found: sfg.Comparison) -> dict[str, object]:
    figures = ("largest", "rms", "frequency", "ports")
    return {
        **{name: getattr(found, name) for name in ("entry", *figures, "notes")},
        "band": [found.f[0], found.f[-1]],
        "points": len(found.f),
        "by_entry": {name: attributes(part, *figures) for name, part in found.by_entry.items()},
    }
