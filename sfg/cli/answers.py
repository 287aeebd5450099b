"""Commands that answer a question about a file."""

from __future__ import annotations

from typing import Annotated

import typer

import sfg
from sfg.basics.errors import SfgError, warn
from sfg.basics.text import table
from sfg.basics.units import T0, db10, hertz, polar_text
from sfg.circuit.adapt import as_network
from sfg.cli.arguments import (
    At,
    Figures,
    File,
    Json,
    Load,
    Read,
    Source,
    Sweep,
    ambient_temperature,
    chosen_frequencies,
    impedance,
    named_numbers,
    opened,
    tolerance,
)
from sfg.cli.output import as_json, attributes
from sfg.cli.status import FAILED, SUCCESS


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
    z_source, z_load = impedance("--source", source), impedance("--load", load)
    network = as_network(opened(file, read), chosen_frequencies(at, sweep))
    ratio = sfg.transducer_gain(network, z_source=z_source, z_load=z_load)
    reflection_in = sfg.gamma_in(network, z_load=z_load)
    reflection_out = sfg.gamma_out(network, z_source=z_source)
    impedance_in = sfg.z_in(network, z_load=z_load)
    decibels = db10(ratio)
    if json:
        record = {
            "f": network.f,
            "gamma_in": reflection_in,
            "gamma_out": reflection_out,
            "z_in": impedance_in,
            "transducer_gain": ratio,
            "transducer_gain_db": decibels,
        }
        print(as_json(record))
        return
    columns = {
        "frequency": [hertz(f) for f in network.f.tolist()],
        "Γin": [polar_text(gamma, 6) for gamma in reflection_in],
        "Γout": [polar_text(gamma, 6) for gamma in reflection_out],
        "Zin (Ω)": [f"{z:.2f}" for z in impedance_in.tolist()],
        "GT": [f"{gt:.6f}" for gt in ratio.tolist()],
        "GT (dB)": [f"{level:.4f}" for level in decibels.tolist()],
    }
    print(table(list(columns), zip(*columns.values(), strict=True)))


def noise(
    file: File,
    from_port: Annotated[int, typer.Option("--from", help="The input port.")] = 1,
    to_port: Annotated[int, typer.Option("--to", help="The output port.")] = 2,
    source: Source = None,
    temperature: Annotated[
        str, typer.Option(metavar="<float>", help="Of the passive parts, in kelvin.")
    ] = str(T0),
    figure: Figures = None,
    kelvin: Annotated[
        list[str] | None, typer.Option(metavar="BLOCK=K", help="A block's own temperature.")
    ] = None,
    at: At = None,
    sweep: Sweep = None,
    read: Read = None,
    json: Json = False,
) -> None:
    """Print the noise figure, each block's share, and NFmin, Γopt and Rn."""
    found = sfg.noise(
        opened(file, read),
        chosen_frequencies(at, sweep),
        from_port=from_port,
        to_port=to_port,
        z_source=impedance("--source", source),
        temperature=ambient_temperature(temperature),
        figures_db=named_numbers("--figure", figure, "dB"),
        temperatures=named_numbers("--kelvin", kelvin, "K"),
    )
    try:
        best = found.parameters
    except SfgError as error:
        warn(str(error))
        best = None
    record = {
        "f": found.f,
        "noise_figure_db": db10(found.figure),
        "temperature": found.temperature,
        "budget": dict(found.budget),
        "parameters": attributes(best, "nf_min_db", "gamma_opt", "rn", "z0"),
    }
    print(as_json(record) if json else found)
    if best is not None and not json:
        print(f"\n{best}")


def stability(
    file: File, at: At = None, sweep: Sweep = None, read: Read = None, json: Json = False
) -> int:
    """Print K and μ, and look for oscillation inside a circuit; exit with 1 if there is one."""
    part, f = opened(file, read), chosen_frequencies(at, sweep)
    inner = outer = None
    if isinstance(part, sfg.Circuit):
        inner = sfg.loop_stability(part, f)
    # A network has only the outer answer, so one that is no two-port gets the library's error.
    if part.nports == 2 or isinstance(part, sfg.Network):
        outer = sfg.stability(part, f)
    if json:
        print(as_json(_stability_record(outer, inner)))
    else:
        _print_stability(outer, inner)
    oscillates = inner is not None and inner.stable is False
    return FAILED if oscillates else SUCCESS


def _stability_record(
    outer: sfg.Stability | None, inner: sfg.LoopStability | None
) -> dict[str, object]:
    ports = attributes(outer, "f", "k", "mu", "mu_prime", "det", "unconditional")
    loops = attributes(inner, "stable", "reason", "poles", "margin_db", "frequency", "blocks")
    return {"ports": ports, "loops": loops}


def _print_stability(outer: sfg.Stability | None, inner: sfg.LoopStability | None) -> None:
    if outer is not None:
        stable_points = outer.unconditional.sum()
        print(outer)
        print(f"unconditionally stable at {stable_points} of {len(outer.f)} frequencies")
    if inner is not None:
        print(f"inner loops: {inner}")


def crosscheck(
    file: File,
    tol: Annotated[
        str, typer.Option(metavar="<float>", help="Exit with 1 if a real difference is larger.")
    ] = "1e-09",
    at: At = None,
    sweep: Sweep = None,
    read: Read = None,
    json: Json = False,
) -> int:
    """Compare with scikit-rf: its solver for a circuit, its reader for a data file."""
    largest_allowed = tolerance(tol)
    part, f = opened(file, read), chosen_frequencies(at, sweep)
    if isinstance(part, sfg.Network) and f is not None:
        warn("with --at or --sweep the two readers are not compared; leave it out to compare them")
    found = sfg.crosscheck(part, f)
    record = attributes(
        found, "max_error", "frequency", "ports", "peer", "peer_fault", "unexplained"
    )
    print(as_json(record) if json else found)
    differs = found.unexplained is not None and found.unexplained > largest_allowed
    return FAILED if differs else SUCCESS
