"""The report: one HTML page that needs no other file."""

from __future__ import annotations

import base64
import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from importlib import resources
from typing import Any, NamedTuple

import jinja2

from sfg.analysis.checks import properties as checks
from sfg.analysis.checks.crosscheck import crosscheck
from sfg.analysis.explanation.explain import explain
from sfg.analysis.explanation.ripple import LOOP_HEADINGS, loop_row, strongest_loops
from sfg.analysis.noise.budget import noise
from sfg.analysis.stability.loop_stability import loop_stability
from sfg.analysis.two_ports.amplifier import maximum_gain, stability
from sfg.analysis.two_ports.terminated import gamma_in, gamma_out, transducer_gain
from sfg.basics.errors import SfgError, SfgWarning, TooLargeError, warn
from sfg.basics.kinds import Frequencies
from sfg.basics.spelling import unicode_text
from sfg.basics.storage import PathLike, as_path, write_atomically
from sfg.basics.text import extremes_text, printable, telling_rows, thinning_note
from sfg.basics.units import db10, hertz, polar_text
from sfg.circuit.adapt import as_network
from sfg.circuit.circuit import as_part
from sfg.network import Network
from sfg.network.emission import MEASURED_TOLERANCE
from sfg.network.network import derive
from sfg.view.diagram import block_diagram
from sfg.view.drawing import Drawing
from sfg.view.figures import image, loose_axes, suffix_of
from sfg.view.graphs import flow_graph
from sfg.view.plots import plot, plot_noise
from sfg.view.smith import plot_smith

_ROWS = 11
_MOST_COMMENTS = 200
_MOST_BRANCHES, _MOST_LOOPS = 40, 12  # in a derivation that is still worth reading


class _Piece(NamedTuple):
    """One of the template's kinds of content: "text", "pre", "table", "plot" or "drawing"."""

    kind: str
    content: Any
    caption: str = ""
    width: int = 0


def write_report(
    block: Any,
    path: PathLike,
    f: Frequencies | None = None,
    *,
    z_source: complex | None = None,
    z_load: complex | None = None,
    figures_db: Mapping[str, float] | None = None,
) -> None:
    """Write the diagram, plots, checks, gains, stability, noise, working and cross-check.

    A section that has no answer says why. Warnings appear on the page too. ``figures_db`` is
    as for `sfg.noise`.
    """
    file = as_path(path)
    suffix_of(file, (".html", ".htm"))
    with warnings.catch_warnings(record=True) as caught, unicode_text():
        warnings.simplefilter("always", SfgWarning)
        part = as_part(block)
        network = as_network(part, f)
        if network.nports != 2 and (z_source, z_load) != (None, None):
            raise SfgError(
                f"a source and a load are for a two-port, and this has {network.nports} ports"
            )
        if figures_db and network.nports == 1:
            warn("figures_db has no effect, as a one-port has no noise figure; leave it out")
        report = _Report(part, f, derive(network, name=""), z_source, z_load, figures_db)
        sections = {title: list(_attempt(make)) for title, make in report.sections().items()}
        summary = str(report.network)
    remarks = list(dict.fromkeys(str(remark.message) for remark in caught))
    template = resources.files("sfg.view").joinpath("report.html").read_text(encoding="utf-8")
    page = jinja2.Template(template, autoescape=True, trim_blocks=True, lstrip_blocks=True).render(
        title=printable(network.name) or "Circuit",
        summary=summary,
        remarks=map(printable, remarks),
        warned=bool(remarks),
        sections=sections,
    )
    write_atomically(file, page)
    for remark in remarks:
        warn(remark)


def _attempt(make: Callable[[], Iterator[_Piece]]) -> Iterator[_Piece]:
    try:
        yield from make()
    except SfgError as error:
        option = " (on the command line, --figure BLOCK=DB)" * ("figures_db" in str(error))
        yield _Piece("text", f"Not available: {error}{option}.")


def _embedded(kind: str, svg: bytes, caption: str) -> _Piece:
    points = re.search(rb'width="([\d.]+)pt"', svg)
    return _Piece(
        kind, base64.b64encode(svg).decode(), caption, round(float(points[1])) if points else 0
    )


def _drawn(make: Callable[[], Drawing], caption: str) -> Iterator[_Piece]:
    try:
        yield _embedded("drawing", make().svg().encode(), caption)
    except SfgError as error:
        yield _Piece("text", f"No drawing: {error}.")


def _plotted(draw: Callable[..., Any], caption: str, *given: Any, **options: Any) -> _Piece:
    try:
        ax = draw(*given, ax=loose_axes(size=(5.2, 3.7)), **options)
    except SfgError as error:
        return _Piece("text", f"{caption} is not available: {error}.")
    return _embedded("plot", image(ax.figure, ".svg"), caption)


@dataclass(frozen=True)
class _Report:
    part: Any
    f: Frequencies | None
    network: Network
    z_source: complex | None
    z_load: complex | None
    figures_db: Mapping[str, float] | None

    def sections(self) -> dict[str, Callable[[], Iterator[_Piece]]]:
        ports = self.network.nports
        every = {
            "Circuit": self.circuit,
            "S-parameters": self.plots,
            "Checks": self.checks,
            "Gain": self.gain if ports == 2 else None,
            "Stability": self.stability,
            "Noise": self.noise if ports > 1 else None,
            "Working": self.working,
            "Cross-check": self.crosscheck,
        }
        return {title: make for title, make in every.items() if make}

    def circuit(self) -> Iterator[_Piece]:
        yield from _drawn(lambda: block_diagram(self.part), "The wiring, with port numbers")
        if not isinstance(self.part, Network):
            yield _Piece("pre", str(self.part))
            return
        names = [f"port {k}: {name}" for k, name in enumerate(self.part.port_names, 1) if name]
        comments = self.part.comments
        if lines := [*names, *comments[:_MOST_COMMENTS]]:
            yield _Piece("pre", "\n".join(map(printable, lines)))
        if len(comments) > _MOST_COMMENTS:
            yield _Piece(
                "text", f"These are the first {_MOST_COMMENTS} of {len(comments)} comment lines."
            )

    def plots(self) -> Iterator[_Piece]:
        yield _plotted(plot, "Magnitude", self.network)
        yield _plotted(plot_smith, "Reflections", self.network)
        yield _plotted(plot, "Phase", self.network, kind="phase")
        yield _plotted(plot, "Group delay", self.network, kind="delay")

    def checks(self) -> Iterator[_Piece]:
        # The file itself, so that columns which were never measured are noticed.
        subject = self.part if isinstance(self.part, Network) else self.network
        verdicts = [
            check(subject, self.f, tol=MEASURED_TOLERANCE) for check in checks.CHECKS.values()
        ]
        rows = [
            [
                v.check,
                "yes" if v else "no",
                f"{v.worst:.3g}",
                hertz(v.frequency),
                ", ".join(map(str, v.ports)),
            ]
            for v in verdicts
        ]
        yield _Piece("table", [["check", "holds", "worst deviation", "at", "ports"], *rows])
        yield _Piece("text", f"The tolerance is {MEASURED_TOLERANCE:g}, which suits measured data.")

    def gain(self) -> Iterator[_Piece]:
        network, source, load = self.network, self.z_source, self.z_load
        ends = ("matched" if z is None else f"{z:g} Ω" for z in (source, load))
        yield _Piece("text", "The source is {} and the load is {}.".format(*ends))
        yield _plotted(plot, "Gain", network, kind="gain", z_source=source, z_load=load)
        try:
            transducer = transducer_gain(network, z_source=source, z_load=load)
        except SfgError as error:
            if source is not None or load is not None:
                warn(f"the report has no gain with this source and load: {error}")
            raise
        gains = {"GT (dB)": db10(transducer), "MAG or MSG (dB)": db10(maximum_gain(network).gain)}
        reflections = {
            "Γin": gamma_in(network, z_load=load),
            "Γout": gamma_out(network, z_source=source),
        }
        watched = {f"|{name}|": abs(values) for name, values in reflections.items()} | gains
        shown = telling_rows(watched, _ROWS)
        rows = [
            [
                hertz(network.f[k]),
                *(polar_text(x[k], 3) for x in reflections.values()),
                *(f"{x[k]:.2f}" for x in gains.values()),
            ]
            for k in shown
        ]
        yield _Piece("table", [["frequency", *reflections, *gains], *rows])
        if note := thinning_note(network.f, watched, shown, "{:.3f}".format):
            yield _Piece("pre", "\n".join(note))

    def stability(self) -> Iterator[_Piece]:
        if self.network.nports == 2:
            factors = stability(self.network)
            stable, k = int(factors.unconditional.sum()), int(factors.mu.argmin())
            yield _Piece(
                "text",
                f"From outside, it is unconditionally stable at {stable} of "
                f"{len(factors.f)} frequencies. "
                f"The least μ is {factors.mu[k]:.3f}, at {hertz(factors.f[k])}.",
            )
            yield _plotted(plot, "Stability factors", self.network, kind="stability")
        if isinstance(self.part, Network):
            yield _Piece("text", "A single block has no inner loops that can be examined.")
        else:
            yield _Piece(
                "text",
                "Inner loops, with every port in its reference: "
                f"{loop_stability(self.part, self.f)}.",
            )

    def noise(self) -> Iterator[_Piece]:
        try:
            found = noise(self.part, self.f, z_source=self.z_source, figures_db=self.figures_db)
        except SfgError as error:
            if self.figures_db:
                warn(f"figures_db has no effect, as the noise is not available: {error}")
            raise
        at, shares = found._shares()
        yield _plotted(plot_noise, "Noise figure from port 1 to port 2, at 290 K", found)
        levels = extremes_text(found.f, db10(found.figure), "{:.2f} dB".format)
        yield _Piece("text", f"Noise figure: {levels}.")
        if len(shares) > _ROWS:
            _, kelvins, fractions = zip(*shares[_ROWS - 1 :], strict=True)
            shares[_ROWS - 1 :] = [(f"{len(kelvins)} others", sum(kelvins), sum(fractions))]
        rows = [[name, f"{kelvin:.2f}", f"{share:.1%}"] for name, kelvin, share in shares]
        if rows:
            yield _Piece("table", [[f"block, at {hertz(at)}", "Te (K)", "share"], *rows])

    def working(self) -> Iterator[_Piece]:
        middle = float(self.network.f[len(self.network.f) // 2])
        try:
            graph, found = explain(
                self.part,
                middle,
                z_source=self.z_source,
                z_load=self.z_load,
                most_branches=_MOST_BRANCHES,
            )
        except TooLargeError:
            yield _Piece("text", "The graph is too large for a derivation that can be read.")
        else:
            strongest = max(found.paths, key=lambda path: abs(path.gain), default=None)
            yield from _drawn(
                lambda: flow_graph(graph, highlight=strongest),
                f"The flow graph at {hertz(middle)}, with its strongest path",
            )
            if len(found.loops) <= _MOST_LOOPS:
                yield _Piece("pre", str(found))
            else:
                yield _Piece(
                    "text",
                    f"The derivation has {len(found.loops)} loops and is left out; "
                    "sfg explain lists it.",
                )
        if loops := strongest_loops(self.part, self.f):
            yield _Piece(
                "text", "The strongest loops over the sweep, with every port in its reference:"
            )
            yield _Piece("table", [LOOP_HEADINGS, *map(loop_row, loops)])

    def crosscheck(self) -> Iterator[_Piece]:
        text = str(crosscheck(self.part, self.f))
        yield _Piece("text", f"{text[0].upper()}{text[1:]}.")
