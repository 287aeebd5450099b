"""Commands that answer a question about a file."""

from __future__ import annotations

from typing import Annotated, Literal

import typer

import sfg
from sfg.analysis.explanation.explain import graph_of, usual_ends
from sfg.basics.errors import warn
from sfg.basics.quantities import Range
from sfg.basics.text import table
from sfg.basics.units import T0, band, db10, hertz, polar_text
from sfg.circuit.adapt import as_network
from sfg.cli.arguments import (
    At,
    Figures,
    File,
    Json,
    Load,
    OneFrequency,
    Read,
    Source,
    Sweep,
    chosen_frequencies,
    named_numbers,
    ohms,
    one_frequency,
    opened,
)
from sfg.cli.output import as_json


def gain(
    file: File,
    source: Source = None,
    load: Load = None,
    at: At = None,
    sweep: Sweep = None,
    read: Read = None,
    json: Json = False,
) -> None:
    """Print Γin, Γout, Zin and the transducer gain of a two-port."""
    z_source, z_load = ohms("--source", source), ohms("--load", load)
    network = as_network(opened(file, read), chosen_frequencies(at, sweep))
    ratio = sfg.transducer_gain(network, z_source=z_source, z_load=z_load)
    columns = {
        "f": network.f,
        "gamma_in": sfg.gamma_in(network, z_load=z_load),
        "gamma_out": sfg.gamma_out(network, z_source=z_source),
        "z_in": sfg.z_in(network, z_load=z_load),
        "transducer_gain": ratio,
        "transducer_gain_db": db10(ratio),
    }
    rows = (
        [hertz(f), polar_text(into, 6), polar_text(out, 6), f"{z:.2f}", f"{gt:.6f}", f"{db:.4f}"]
        for f, into, out, z, gt, db in zip(*columns.values(), strict=True)
    )
    print(
        as_json(columns)
        if json
        else table(["frequency", "Γin", "Γout", "Zin (Ω)", "GT", "GT (dB)"], rows)
    )


def explain(
    file: File,
    start: Annotated[
        str | None, typer.Option("--from", metavar="NODE", help="By default the input wave.")
    ] = None,
    end: Annotated[str | None, typer.Option("--to", metavar="NODE", help="By default b2.")] = None,
    form: Annotated[
        Literal["text", "latex", "markdown", "steps"],
        typer.Option("--format", help="steps lists the reduction, rule by rule."),
    ] = "text",
    source: Source = None,
    load: Load = None,
    at: OneFrequency = None,
    read: Read = None,
) -> None:
    """Show Mason's working for one gain, and the loops that cause ripple."""
    part = opened(file, read)
    graph = graph_of(part, one_frequency(part, at), ohms("--source", source), ohms("--load", load))
    first, last = usual_ends(graph)
    try:
        working = sfg.mason(graph, start or first, end or last)
    except sfg.TooLargeError:
        if form != "text":
            raise
        print("The graph has too many paths and loops to list.")
        if any(option is not None for option in (start, end, source, load)):
            warn("with no working to list, --from, --to, --source and --load have no effect")
    else:
        forms = {
            "text": working.__str__,
            "latex": working.latex,
            "markdown": working.markdown,
            "steps": working.reduction,
        }
        print(forms[form]())
    if form == "text" and isinstance(part, sfg.Circuit):
        f = part.frequencies(at)
        where = f"at {band(f)}" if len(f) == 1 else f"from {band(f)}"
        print(f"\nStrongest loops {where}, with every port in its reference")
        print(sfg.strongest_loops(part, f))


def noise(
    file: File,
    from_port: Annotated[int, typer.Option("--from", help="The input port.")] = 1,
    to_port: Annotated[int, typer.Option("--to", help="The output port.")] = 2,
    source: Source = None,
    temperature: Annotated[float, typer.Option(help="Of the passive parts, in kelvin.")] = T0,
    figure: Figures = None,
    kelvin: Annotated[
        list[str] | None, typer.Option(metavar="BLOCK=K", help="A block's own temperature.")
    ] = None,
    at: At = None,
    sweep: Sweep = None,
    read: Read = None,
    json: Json = False,
) -> None:
    """Print the noise figure, and each block's share."""
    found = sfg.noise(
        opened(file, read),
        chosen_frequencies(at, sweep),
        from_port=from_port,
        to_port=to_port,
        z_source=ohms("--source", source),
        temperature=temperature,
        figures_db=named_numbers("--figure", figure, "dB"),
        temperatures=named_numbers("--kelvin", kelvin, "K"),
    )
    record = {
        "f": found.f,
        "noise_figure_db": db10(found.figure),
        "temperature": found.temperature,
        "budget": dict(found.budget),
    }
    print(as_json(record) if json else found)


def stability(
    file: File, at: At = None, sweep: Sweep = None, read: Read = None, json: Json = False
) -> int:
    """Print K and μ, and look for oscillation inside a circuit; exit with 1 if there is one."""
    part, f = opened(file, read), chosen_frequencies(at, sweep)
    inner = sfg.loop_stability(part, f) if isinstance(part, sfg.Circuit) else None
    outer = sfg.stability(part, f) if part.nports == 2 or inner is None else None
    if json:
        loops = (
            None
            if inner is None
            else {name: x for name, x in vars(inner).items() if name not in ("f", "delta")}
        )
        print(
            as_json(
                {
                    "ports": outer and vars(outer) | {"unconditional": outer.unconditional},
                    "loops": loops,
                }
            )
        )
    else:
        if outer:
            print(
                f"{outer}\nunconditionally stable at {outer.unconditional.sum()} of "
                f"{len(outer.f)} frequencies"
            )
        if inner is not None:
            print(f"inner loops: {inner}")
    return int(inner is not None and inner.stable is False)


def crosscheck(
    file: File,
    tol: Annotated[float, typer.Option(help="Exit with 1 if the difference is larger.")] = 1e-9,
    at: At = None,
    sweep: Sweep = None,
    read: Read = None,
    json: Json = False,
) -> int:
    """Compare with scikit-rf: its solver for a circuit, its reader for a Touchstone file."""
    Range("", 0).check("--tol", tol)
    part, f = opened(file, read), chosen_frequencies(at, sweep)
    if isinstance(part, sfg.Network) and f is not None:
        warn("with --at or --sweep the two readers are not compared; leave it out to compare them")
    found = sfg.crosscheck(part, f)
    print(as_json(vars(found)) if json else found)
    return int(found.max_error > tol)
