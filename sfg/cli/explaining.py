"""`sfg explain`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Literal

import typer

import sfg
from sfg.basics.errors import SfgError, warn
from sfg.basics.units import band, polar_text
from sfg.cli.arguments import (
    Depth,
    Entry,
    File,
    Load,
    OneFrequency,
    Open,
    Read,
    Source,
    Tolerance,
    impedance,
    one_frequency,
    opened,
)
from sfg.cli.pairs import Pairs, paired
from sfg.cli.subject import Subject

if TYPE_CHECKING:
    from networkx import DiGraph

Form = Literal["text", "latex", "markdown", "steps"]


def explain(
    file: File,
    entry: Entry = None,
    tolerance: Tolerance = None,
    depth: Depth = 0,
    open: Open = None,
    start: Annotated[
        str | None,
        typer.Option(
            "--from", metavar="NODE", help="Give Mason's working in full, from this wave."
        ),
    ] = None,
    end: Annotated[
        str | None, typer.Option("--to", metavar="NODE", help="And to this one; by default b2.")
    ] = None,
    form: Annotated[
        Form,
        typer.Option(
            "--format", help="All but text give Mason's working; steps does so rule by rule."
        ),
    ] = "text",
    source: Source = None,
    load: Load = None,
    at: OneFrequency = None,
    pairs: Pairs = None,
    read: Read = None,
) -> None:
    """Show the few paths and loops that make one gain, and the loops that cause ripple."""
    part = paired(opened(file, read), pairs)
    ends = impedance("--source", source), impedance("--load", load)
    # A wave inside a part can be named only if that part is open.
    holders = [node.rpartition("/")[0] for node in (start, end) if node and "/" in node]
    parts = [*(open or ()), *holders]
    subject = Subject(part, one_frequency(part, at), entry, tolerance, depth, parts, *ends)
    if start or end:
        if entry or tolerance:
            raise SfgError(
                "--from and --to give the working in full; leave out --entry and --tolerance"
            )
        print(_between(subject, start, end, form))
    elif form == "text":
        why = subject.explanation()
        print(why)
        if subject.is_textbook:
            # For S21 the textbook's graph has the same routes in the same order, and reads better.
            working = (
                (why.graph, why.source, why.sink) if entry else (subject.graph(), *subject.ends())
            )
            print(f"\n{_written(*working, form)}")
    elif tolerance:
        why = subject.explanation()
        print(_written(why.graph, why.source, why.sink, form))
    else:
        print(_between(subject, *subject.ends(), form))
    if form == "text" and isinstance(part, sfg.Circuit):
        f = part.frequencies(at)
        where = f"at {band(f)}" if len(f) == 1 else f"from {band(f)}"
        loops = sfg.strongest_loops(part, f, entry=entry, depth=depth, open=parts)
        print(f"\nStrongest loops {where}, with every port in its reference\n{loops}")


def _between(subject: Subject, start: str | None, end: str | None, form: Form) -> str:
    """The working in full; or, where that is too large, what can be said instead."""
    graph, (usual_start, usual_end) = subject.graph(), subject.ends()
    nodes = start or usual_start, end or usual_end
    try:
        return _written(graph, *nodes, form)
    except sfg.TooLargeError as error:
        whole = subject.as_one_two_port()
        if whole is not None and all(node in whole for node in nodes):
            warn("the circuit is too large to work through, so it is taken as one two-port")
            return _written(whole, *nodes, form)
        if form != "text":
            raise sfg.TooLargeError(f"{error}; or give --tolerance, for the main terms") from None
    gain = polar_text(sfg.graph_gain(graph, *nodes))
    return (
        "The graph has too many paths and loops to list.\n"
        f"{nodes[1]} is {gain} for a unit signal added at {nodes[0]}."
    )


def _written(graph: DiGraph, start: str, end: str, form: Form) -> str:
    working = sfg.mason(graph, start, end)
    forms = {
        "text": working.__str__,
        "latex": working.latex,
        "markdown": working.markdown,
        "steps": working.reduction,
    }
    return str(forms[form]())
