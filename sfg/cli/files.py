"""Commands that describe, convert and solve files."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from sfg.basics.errors import SfgError, warn
from sfg.basics.quantities import whole_number
from sfg.basics.text import printable, table
from sfg.basics.units import band, db20, hertz
from sfg.circuit.adapt import as_circuit, as_network
from sfg.circuit.layout import flatten
from sfg.cli.arguments import At, File, Json, Read, Sweep, chosen_frequencies, ohms, opened
from sfg.cli.output import as_json, entry_names, network_record, write_network
from sfg.flow.solver.engine import Method
from sfg.network import Network
from sfg.network.network import reference_text


def info(file: File, read: Read = None, json: Json = False) -> None:
    """Describe a file: its ports, band, references, noise data and comments."""
    part = opened(file, read)
    if not isinstance(part, Network):
        kinds = {name: type(block).__name__ for name, block in part.blocks.items()}
        print(
            as_json({"name": part.name, "ports": part.nports, "blocks": kinds, "f": part.f})
            if json
            else part
        )
        return
    facts = {
        "name": part.name,
        "ports": part.nports,
        "points": len(part.f),
        "band": part.f[[0, -1]] if json else band(part.f),
        "reference": reference_text(part),
        "waves": part.s_def,
        "noise": part.noise and (part.noise.f[[0, -1]] if json else band(part.noise.f)),
        "port_names": part.port_names,
        "modes": part.modes,
        "comments": part.comments,
    }
    if json:
        print(as_json(facts))
        return
    for name, value in facts.items():
        for k, line in enumerate(value if isinstance(value, tuple) else [value or "none"]):
            print(printable(f"{name.replace('_', ' ') * (k == 0):<12}{line}").rstrip())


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
        str | None, typer.Option(metavar="OHMS", help="Renormalise to this reference.")
    ] = None,
    select: Annotated[
        str | None,
        typer.Option(metavar="PORTS", help="Keep these ports, in this order, as in 2,1."),
    ] = None,
    at: At = None,
    sweep: Sweep = None,
    read: Read = None,
) -> None:
    """Write a file in another format, form, reference or sweep."""
    network = as_network(opened(file, read), chosen_frequencies(at, sweep))
    if select is not None:
        network = network.select(*(whole_number("--select", port) for port in select.split(",")))
    if z0 is not None:
        network = network.renormalize(ohms("--z0", z0), "power")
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
    read: Read = None,
    json: Json = False,
) -> None:
    """Solve for the S-parameters, and print or write them."""
    if output and json:
        raise SfgError("give --json or -o, not both; for a JSON file, use -o NAME.json")
    part, f = opened(file, read), chosen_frequencies(at, sweep)
    if isinstance(part, Network):
        if method is not None:
            warn(f"--method has no effect on {file}, which holds S-parameters and no circuit")
        network = as_network(part, f)
    else:
        circuit = as_circuit(part)
        is_long = flatten(circuit.netlist).entries * len(circuit.frequencies(f)) > 1e8
        network = circuit.solve(
            f, method=method or "reduce", progress=is_long and sys.stderr.isatty()
        )
    if output:
        write_network(network, output)
    elif json:
        print(as_json(network_record(network)))
    else:
        print(network)
        print(_table(network))


def _table(network: Network) -> str:
    flat = network.s.reshape(len(network.f), -1)
    cells = [
        [
            f"{db:z.2f} dB ∠{angle:z6.1f}°"
            for db, angle in zip(db20(row), np.angle(row, deg=True), strict=True)
        ]
        for row in flat
    ]
    if network.nports <= 2:
        return table(
            ["frequency", *entry_names(network)],
            ([hertz(f), *row] for f, row in zip(network.f, cells, strict=True)),
        )
    ports = network.nports
    rows = (
        [hertz(f) * (k == 0), k + 1, *row[k * ports : (k + 1) * ports]]
        for f, row in zip(network.f, cells, strict=True)
        for k in range(ports)
    )
    return table(["frequency", "to", *(f"from {k + 1}" for k in range(ports))], rows)
