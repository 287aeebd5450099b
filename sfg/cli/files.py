"""Commands that describe, convert and solve files."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import numpy as np
import typer

from sfg.basics.arrays import Complexes, Reals
from sfg.basics.errors import SfgError, listing, warn
from sfg.basics.quantities import whole_number
from sfg.basics.text import printable, table
from sfg.basics.units import band, db20, hertz
from sfg.circuit import Circuit
from sfg.circuit.adapt import as_network
from sfg.circuit.layout import flatten
from sfg.cli.arguments import (
    At,
    File,
    Json,
    Read,
    Sweep,
    chosen_frequencies,
    is_circuit_file,
    opened,
    opened_set,
    reference_impedances,
)
from sfg.cli.output import as_json, entry_names, network_record, write_network
from sfg.cli.pairs import Pairs, paired
from sfg.flow.solver.engine import Method
from sfg.network import Network
from sfg.network.labels import port_label
from sfg.network.network import reference_text
from sfg.network.selection import value_text
from sfg.touchstone import telling_names

if TYPE_CHECKING:
    from sfg.network.sets import NetworkSet

_LONG_SOLVE = 1e8  # entries of the blocks' S-matrices, over the whole sweep
_HEADING_WIDTH = 12


def info(file: File, read: Read = None, json: Json = False) -> None:
    """Describe a file's ports, band, references and noise, or list the networks of a set."""
    part = opened(file, read) if is_circuit_file(file) else opened_set(file, read)
    if not isinstance(part, Network | Circuit):
        if len(part) > 1 or (file.is_dir() and not read):
            print(as_json(_set_facts(part)) if json else _set_table(part))
            return
        part = part[0]
    if isinstance(part, Circuit):
        print(as_json(_circuit_facts(part)) if json else part)
    elif json:
        print(as_json(_network_facts(part, describe_band=_ends)))
    else:
        _print_facts(_network_facts(part, describe_band=band))


def _circuit_facts(circuit: Circuit) -> dict[str, object]:
    kinds = {name: type(block).__name__ for name, block in circuit.blocks.items()}
    return {
        "name": circuit.name,
        "ports": circuit.nports,
        "blocks": kinds,
        "f": circuit.default_sweep,
    }


def _set_facts(members: NetworkSet) -> dict[str, object]:
    facts = [_network_facts(member, describe_band=_ends) for member in members]
    return {"name": members.name, "networks": facts}


def _set_table(members: NetworkSet) -> str:
    """A column for each variable that changes, unless only a few of the members have it."""
    uses = Counter(name for member in members for name in member.variables)
    changing = telling_names(members)
    names = [name for name in changing if 2 * uses[name] >= len(members)]
    rows = [
        [
            *(value_text(member.variables.get(name, "-")) for name in names),
            member.nports,
            len(member.f),
            band(member.f),
            "none" if member.noise is None else band(member.noise.f),
        ]
        for member in members
    ]
    listed = table([*names, "ports", "points", "band", "noise"], rows, left=len(names))
    count = "1 network" if len(members) == 1 else f"{len(members):,} networks"
    shared = [f"{x} = {value_text(members[0].variables[x])}" for x in uses if x not in changing]
    lines = [f"{members.name}: {count}" + (f" at {', '.join(shared)}" if shared else "")]
    if rare := [name for name in changing if name not in names]:
        lines.append(f"a few also have {listing(rare)}")
    return "\n".join([*map(printable, lines), listed])


def _network_facts(network: Network, describe_band: Callable[[Reals], object]) -> dict[str, object]:
    return {
        "name": network.name,
        "ports": network.nports,
        "points": len(network.f),
        "band": describe_band(network.f),
        "reference": reference_text(network),
        "waves": network.s_def,
        "noise": None if network.noise is None else describe_band(network.noise.f),
        "port_names": network.port_names,
        "modes": network.modes,
        "variables": dict(network.variables),
        "comments": network.comments,
    }


def _ends(f: Reals) -> list[float]:
    return [f[0], f[-1]]


def _print_facts(facts: dict[str, object]) -> None:
    """A tuple or a dict takes a line for each of its items, and so none if it is empty."""
    for name, value in facts.items():
        if isinstance(value, dict):
            value = tuple(f"{key} = {value_text(item)}" for key, item in value.items())
        if value is None or value == "":
            value = "none"
        lines = value if isinstance(value, tuple) else (value,)
        heading = name.replace("_", " ")
        for line in lines:
            print(printable(f"{heading:<{_HEADING_WIDTH}}{line}").rstrip())
            heading = ""


def convert(
    file: File,
    output: Annotated[
        Path, typer.Argument(metavar="OUT", help="Ends in .sNp, .ts, .csv or .json.")
    ],
    version: Annotated[int | None, typer.Option(help="Touchstone 1 or 2.")] = None,
    form: Annotated[str | None, typer.Option(help="ri, ma or db.")] = None,
    parameter: Annotated[str | None, typer.Option(help="s, y, z, h or g.")] = None,
    unit: Annotated[str | None, typer.Option(help="Hz, kHz, MHz or GHz.")] = None,
    matrix: Annotated[str | None, typer.Option(help="full, lower or upper.")] = None,
    z0: Annotated[
        str | None,
        typer.Option(metavar="OHMS", help="Renormalise to this, or to one for each port."),
    ] = None,
    select: Annotated[
        str | None,
        typer.Option(metavar="PORTS", help="Keep these ports, in this order, as in 2,1."),
    ] = None,
    at: At = None,
    sweep: Sweep = None,
    pairs: Pairs = None,
    read: Read = None,
) -> None:
    """Write a file in another format, form, reference or sweep."""
    network = as_network(paired(opened(file, read), pairs), chosen_frequencies(at, sweep))
    if select is not None:
        ports = [whole_number("--select", port) for port in select.split(",")]
        network = network.select(*ports)
    if z0 is not None:
        network = network.renormalize(reference_impedances(z0, network.nports), "power")
    write_network(
        network,
        output,
        version=version,
        form=form,
        parameter=parameter,
        unit=unit,
        matrix=matrix,
    )


def solve(
    file: File,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write .sNp, .ts, .csv or .json.")
    ] = None,
    method: Annotated[
        Method | None, typer.Option(help="How to solve a circuit's graph; by default reduce.")
    ] = None,
    at: At = None,
    sweep: Sweep = None,
    pairs: Pairs = None,
    read: Read = None,
    json: Json = False,
) -> None:
    """Solve for the S-parameters, and print or write them."""
    if output and json:
        raise SfgError("give --json or -o, not both; for a JSON file, use -o NAME.json")
    part, f = paired(opened(file, read), pairs), chosen_frequencies(at, sweep)
    if isinstance(part, Network):
        if method is not None:
            warn(f"--method has no effect on {file}, which holds S-parameters and no circuit")
        network = as_network(part, f)
    else:
        network = _solved(part, f, "reduce" if method is None else method)
    if output:
        write_network(network, output)
    elif json:
        print(as_json(network_record(network)))
    else:
        print(network)
        print(_table(network))


def _solved(circuit: Circuit, f: Reals | None, method: Method) -> Network:
    work = flatten(circuit.netlist).entries * len(circuit.frequencies(f))
    shows_progress = work > _LONG_SOLVE and sys.stderr.isatty()
    return circuit.solve(f, method=method, progress=shows_progress)


def _table(network: Network) -> str:
    """Up to two ports, a line for each frequency; beyond that, a matrix for each."""
    points = zip(network.f, network.s, strict=True)
    if network.nports <= 2:
        lines = ([hertz(f), *_cells(matrix.ravel())] for f, matrix in points)
        return table(["frequency", *entry_names(network)], lines)
    labels = [port_label(index, network.modes) for index in range(network.nports)]
    rows = []
    for f, matrix in points:
        heading = hertz(f)
        for to_port, entries in zip(labels, matrix, strict=True):
            rows.append([heading, to_port, *_cells(entries)])
            heading = ""
    from_ports = [f"from {label}" for label in labels]
    return table(["frequency", "to", *from_ports], rows)


def _cells(entries: Complexes) -> list[str]:
    polar = zip(db20(entries), np.angle(entries, deg=True), strict=True)
    return [f"{level:z.2f} dB ∠{angle:z6.1f}°" for level, angle in polar]
