"""Commands that write a picture or a page. They load matplotlib only when they run."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Final, Literal, cast

import typer

import sfg
from sfg.basics.errors import SfgError, warn
from sfg.circuit.adapt import as_network
from sfg.cli.arguments import (
    At,
    Depth,
    Entry,
    Figures,
    File,
    Limits,
    Load,
    OneFrequency,
    Open,
    Output,
    Read,
    Source,
    Sweep,
    Tolerance,
    chosen_frequencies,
    impedance,
    named_numbers,
    one_frequency,
    opened,
    opened_set,
)
from sfg.cli.messages import in_shell_words
from sfg.cli.pairs import Pairs, paired
from sfg.cli.subject import Subject

if TYPE_CHECKING:
    from sfg.analysis.time.edges import Window

_AGAINST_TIME: Final = ("impulse", "step", "impedance")


def draw(
    file: File,
    output: Output,
    blocks: Annotated[
        bool, typer.Option("--blocks", help="Draw the wiring, not the flow graph.")
    ] = False,
    highlight: Annotated[
        str | None, typer.Option(help="A path or loop of sfg explain, such as P1 or L2.")
    ] = None,
    values: Annotated[
        bool | None, typer.Option(help="Show each branch's value, as it does by default.")
    ] = None,
    explanation: Annotated[
        bool, typer.Option("--explanation", help="Draw only the branches that sfg explain keeps.")
    ] = False,
    entry: Entry = None,
    tolerance: Tolerance = None,
    depth: Depth = 0,
    open: Open = None,
    source: Source = None,
    load: Load = None,
    at: OneFrequency = None,
    pairs: Pairs = None,
    read: Read = None,
) -> None:
    """Draw the flow graph or the wiring as .svg, .png, .pdf, .dot or .tex."""
    part = paired(opened(file, read), pairs)
    if blocks:
        if highlight or source or load:
            raise SfgError(
                "--highlight, --source and --load are for the flow graph; leave out --blocks"
            )
        if explanation or entry or tolerance or depth or open:
            raise SfgError(
                "--explanation, --entry, --tolerance, --depth and --open are for the flow graph; "
                "leave out --blocks"
            )
        if at is not None:
            warn("--at has no effect with --blocks, as the wiring is the same at every frequency")
        if values is not None:
            warn("--values and --no-values have no effect with --blocks, which draws no branches")
        sfg.view.block_diagram(part).save(output)
        return
    if tolerance and not (explanation or highlight):
        warn("--tolerance has no effect without --explanation or --highlight")
    ends = impedance("--source", source), impedance("--load", load)
    subject = Subject(part, one_frequency(part, at), entry, tolerance, depth, open or [], *ends)
    if highlight:
        graph, route = subject.highlighted(highlight, is_explanation=explanation)
    else:
        graph, route = subject.explanation().graph if explanation else subject.graph(), None
    start, end = subject.ends() if entry and not explanation else (None, None)
    shows_values = values is None or values
    drawing = sfg.view.flow_graph(
        graph, highlight=route, values=shows_values, source=start, sink=end
    )
    drawing.save(output)


def plot(
    file: File,
    output: Output,
    kind: Annotated[
        Literal[
            "magnitude",
            "phase",
            "delay",
            "vswr",
            "gain",
            "stability",
            "smith",
            "spread",
            "impulse",
            "step",
            "impedance",
        ],
        typer.Option(
            help="What to plot. The spread is of a folder, or of a file with several networks."
        ),
    ] = "magnitude",
    entry: Annotated[
        list[str] | None, typer.Option(help="Such as S21 or Sdd21. May be repeated.")
    ] = None,
    source: Source = None,
    load: Load = None,
    at: At = None,
    sweep: Sweep = None,
    pairs: Pairs = None,
    read: Read = None,
    window: Annotated[
        str | None,
        typer.Option(help="Against time: kaiser, hamming, hann, blackman or rectangular."),
    ] = None,
    rise_time: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="Against time: a Gaussian edge, such as 50ps."),
    ] = None,
) -> None:
    """Plot against frequency or time, or on a Smith chart, as .svg, .png or .pdf."""
    from sfg.view.figures import loose_axes, save_figure

    if (source or load) and kind in ("smith", "spread", *_AGAINST_TIME):
        what = "a Smith chart" if kind == "smith" else f"--kind {kind}"
        raise SfgError(f"{what} does not take --source or --load; leave them out")
    if (window or rise_time) and kind not in _AGAINST_TIME:
        raise SfgError("--window and --rise-time are for --kind impulse, step or impedance")
    f, ax = chosen_frequencies(at, sweep), loose_axes()
    if kind == "spread":
        members = opened_set(file, read)
        networks = (as_network(paired(member, pairs)) for member in members)
        sfg.view.plot_spread(sfg.NetworkSet(networks, name=members.name), f, entries=entry, ax=ax)
        save_figure(ax.figure, output)
        return
    part = paired(opened(file, read), pairs)
    if kind == "smith":
        sfg.view.plot_smith(part, f, entries=entry, ax=ax)
    elif kind in _AGAINST_TIME:
        for name in entry or ["S11"]:
            found = sfg.time_response(
                part, f, name, kind=kind, window=cast("Window | None", window), rise_time=rise_time
            )
            sfg.view.plot_time(found, ax=ax)
            print(*map(in_shell_words, str(found).splitlines()), sep="\n")
    else:
        sfg.view.plot(
            part,
            f,
            kind=kind,
            entries=entry,
            z_source=impedance("--source", source),
            z_load=impedance("--load", load),
            ax=ax,
        )
    save_figure(ax.figure, output)


def report(
    file: File,
    output: Output,
    source: Source = None,
    load: Load = None,
    figure: Figures = None,
    limit: Limits = None,
    explain_at: Annotated[
        str | None,
        typer.Option(metavar="F", help="Where to explain it; by default the middle of the sweep."),
    ] = None,
    depth: Depth = 0,
    open: Open = None,
    at: At = None,
    sweep: Sweep = None,
    pairs: Pairs = None,
    read: Read = None,
) -> None:
    """Write one HTML page with the diagram, plots, checks, gains and working."""
    part, f = paired(opened(file, read), pairs), chosen_frequencies(at, sweep)
    sfg.view.write_report(
        part,
        output,
        f,
        z_source=impedance("--source", source),
        z_load=impedance("--load", load),
        figures_db=named_numbers("--figure", figure, "dB"),
        explain_at=explain_at,
        depth=depth,
        open=open,
        limits=limit or None,
    )
