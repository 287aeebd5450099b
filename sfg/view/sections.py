"""What each section of the report says."""

from __future__ import annotations

import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from sfg.analysis.checks.causality import check_causal, in_a_word
from sfg.analysis.checks.crosscheck import crosscheck
from sfg.analysis.checks.properties import CHECKS, Verdict
from sfg.analysis.design.goals.limits import Limit
from sfg.analysis.explanation.explain import USUAL_TOLERANCE, explain
from sfg.analysis.explanation.question import entry_or_usual
from sfg.analysis.explanation.ripple import strongest_loops
from sfg.analysis.lineup.chain import stages_of
from sfg.analysis.lineup.stages import NO_NOISE_FIGURE, lineup
from sfg.analysis.noise.budget import Noise, noise
from sfg.analysis.stability.loop_stability import loop_stability
from sfg.analysis.two_ports.factors import stability
from sfg.analysis.two_ports.maximum import maximum_gain
from sfg.analysis.two_ports.terminated import gamma_in, gamma_out, transducer_gain
from sfg.basics.errors import SfgError, warn, without_warnings
from sfg.basics.kinds import Frequencies, Quantity
from sfg.basics.text import extremes_text, printable, telling_rows, thinning_note
from sfg.basics.units import db10, hertz, polar_text
from sfg.circuit.adapt import as_circuit
from sfg.circuit.layout import Opens, flatten
from sfg.circuit.levels import Names, name_at_level, opening
from sfg.circuit.netlist import Part
from sfg.network import Network
from sfg.network.labels import Entry, port_label, port_title
from sfg.network.noise.emission import MEASURED_TOLERANCE
from sfg.view import why
from sfg.view.diagram import block_diagram
from sfg.view.limits import limit_pieces
from sfg.view.pieces import Piece, Table, Text, drawn, plotted, preformatted
from sfg.view.plots import plot, plot_noise
from sfg.view.smith import plot_smith
from sfg.view.time import time_pieces

_ROWS = 11
_MOST_COMMENTS = 200
_MOST_STAGES = 40
_CLEAR_GAIN = 1.25  # as a wave ratio; a poor calibration gives less
_OF_PASSIVE_PARTS = ("lossless", "passive", "reciprocal")
_NOISELESS = 1e-9  # kelvin; less than this is rounding

Section = Callable[[], Iterator[Piece]]


@dataclass(frozen=True)
class Report:
    """``network`` is ``part`` solved at ``f``. Each section is a method that yields its pieces."""

    part: Part
    f: Frequencies | None
    network: Network
    z_source: complex | None
    z_load: complex | None
    figures_db: Mapping[str, Quantity] | None
    explain_at: float
    depth: int | None
    opened: Names
    limits: list[Limit]

    def sections(self) -> dict[str, list[Piece]]:
        wanted: dict[str, Section] = {
            "Circuit": self.circuit,
            "Limits": partial(limit_pieces, as_circuit(self.part), self.network.f, self.limits),
            "S-parameters": self.plots,
            "Time domain": partial(time_pieces, self.part, self.network.f),
            "Checks": self.checks,
            "Gain": self.gain,
            "Stability": self.stability,
            "Noise": self.noise,
            "Line-up": self.lineup,
            "Working": self.working,
            "Cross-check": self.crosscheck,
        }
        if not self.limits:
            del wanted["Limits"]
        if len(self.network.f) == 1:
            del wanted["Time domain"]
        if self.network.nports != 2:
            del wanted["Gain"]
        if self.network.nports == 1:
            del wanted["Noise"]
        if not self._is_a_chain_with_gain():
            del wanted["Line-up"]
        return {heading: list(_as_far_as_possible(section)) for heading, section in wanted.items()}

    def circuit(self) -> Iterator[Piece]:
        yield drawn("The wiring, with port numbers", partial(block_diagram, self.part))
        if not isinstance(self.part, Network):
            yield Text(str(self.part), "pre")
            return
        numbered = enumerate(_port_names(self.part), start=1)
        lines = [f"port {number}: {name}" for number, name in numbered if name]
        comments = self.part.comments
        lines += comments[:_MOST_COMMENTS]
        if lines:
            yield preformatted(map(printable, lines))
        if len(comments) > _MOST_COMMENTS:
            yield Text(f"These are the first {_MOST_COMMENTS} of {len(comments)} comment lines.")

    def plots(self) -> Iterator[Piece]:
        yield plotted("Magnitude", partial(plot, self.network))
        yield plotted("Reflections", partial(plot_smith, self.network))
        yield plotted("Phase", partial(plot, self.network, kind="phase"))
        yield plotted("Group delay", partial(plot, self.network, kind="delay"))

    def checks(self) -> Iterator[Piece]:
        # The file itself, so that columns which were never measured are noticed.
        subject = self.part if isinstance(self.part, Network) else self.network
        verdicts = [check(subject, self.f, tol=MEASURED_TOLERANCE) for check in CHECKS.values()]
        if self._has_amplifiers:
            yield Text(
                "It has gain, or a part with gain, so the checks of passive parts do not apply."
            )
            verdicts = [verdict for verdict in verdicts if verdict.check not in _OF_PASSIVE_PARTS]
        with without_warnings():  # where it cannot tell, the page has its note
            causal = check_causal(self.network, tol=MEASURED_TOLERANCE)
        verdicts.append(causal)
        rows = [_verdict_row(verdict, self.network.modes) for verdict in verdicts]
        yield Table(["check", "holds", "worst deviation", "at", "ports"], rows)
        yield Text(f"The tolerance is {MEASURED_TOLERANCE:g}, which suits measured data.")
        if causal.note:
            yield Text(f"On causality: {causal.note}.")

    def gain(self) -> Iterator[Piece]:
        network, source, load = self.network, self.z_source, self.z_load
        yield Text(f"The source is {_end_text(source)} and the load is {_end_text(load)}.")
        yield plotted("Gain", partial(plot, network, kind="gain", z_source=source, z_load=load))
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
                *(polar_text(values[k], 3) for values in reflections.values()),
                *(f"{levels[k]:.2f}" for levels in gains.values()),
            ]
            for k in shown
        ]
        yield Table(["frequency", *reflections, *gains], rows)
        note = thinning_note(network.f, watched, shown, "{:.3f}".format)
        if note:
            yield preformatted(note)

    def stability(self) -> Iterator[Piece]:
        if self.network.nports == 2:
            factors = stability(self.network)
            stable_points, worst = factors.unconditional.sum(), factors.mu.argmin()
            yield Text(
                f"From outside, it is unconditionally stable at {stable_points} of "
                f"{len(factors.f)} frequencies. "
                f"The least μ is {factors.mu[worst]:.3f}, at {hertz(factors.f[worst])}."
            )
            yield plotted("Stability factors", partial(plot, self.network, kind="stability"))
        if isinstance(self.part, Network):
            yield Text("A single block has no inner loops that can be examined.")
        else:
            verdict = loop_stability(self.part, self.f)
            yield Text(f"Inner loops, with every port in its reference: {verdict}.")

    def noise(self) -> Iterator[Piece]:
        try:
            found = noise(self.part, self.f, z_source=self.z_source, figures_db=self.figures_db)
        except SfgError as error:
            if self.figures_db:
                warn(f"figures_db has no effect, as the noise is not available: {error}")
            raise
        start, end = (port_label(index, self.network.modes) for index in (0, 1))
        caption = f"Noise figure from port {start} to port {end}, at 290 K"
        yield plotted(caption, partial(plot_noise, found))
        levels = extremes_text(found.f, db10(found.figure), "{:.2f} dB".format)
        yield Text(f"Noise figure: {levels}.")
        opens = opening(as_circuit(self.part).netlist, self.depth, self.opened)
        yield from _noise_budget(found, opens)

    def working(self) -> Iterator[Piece]:
        main = entry_or_usual(None, self.network.nports, self.network.modes)
        reflection = Entry(main.column, main.column, main.modes)
        for entry in dict.fromkeys([main, reflection]):
            found = explain(
                self.part,
                self.explain_at,
                entry.name,
                # One block has so few terms that they can all stay.
                tolerance=0 if isinstance(self.part, Network) else USUAL_TOLERANCE,
                z_source=None if entry == reflection else self.z_source,
                z_load=self.z_load,
                depth=self.depth,
                open=self.opened,
            )
            yield from why.explained(found)
        loops = strongest_loops(self.part, self.f, depth=self.depth, open=self.opened)
        yield from why.ripple(loops, main.name)

    def lineup(self) -> Iterator[Piece]:
        source, load, figures_db = self.z_source, self.z_load, self.figures_db
        with warnings.catch_warnings():
            # The section on noise says what is missing.
            warnings.filterwarnings("ignore", NO_NOISE_FIGURE)
            found = lineup(
                self.part, self.explain_at, z_source=source, z_load=load, figures_db=figures_db
            )
        yield from why.lined_up(found)

    def _is_a_chain_with_gain(self) -> bool:
        try:
            stages = stages_of(as_circuit(self.part).netlist)
        except SfgError:
            return False
        return 1 < len(stages) <= _MOST_STAGES and self._has_amplifiers

    @cached_property
    def _has_amplifiers(self) -> bool:
        """Whether it has a part with a supply, or more gain than a measurement's errors give."""
        layout = flatten(as_circuit(self.part).netlist)
        if any(getattr(leaf, "draws_power", False) for leaf in layout.leaves):
            return True
        data = [leaf.s for leaf in layout.leaves if isinstance(leaf, Network)]
        return any(abs(s).max() > _CLEAR_GAIN for s in [self.network.s, *data])

    def crosscheck(self) -> Iterator[Piece]:
        text = str(crosscheck(self.part, self.f))
        yield Text(f"{text[0].upper()}{text[1:]}.")


def _as_far_as_possible(section: Section) -> Iterator[Piece]:
    """A section that meets an error keeps what it has, and ends with the cause."""
    try:
        yield from section()
    except SfgError as error:
        cause = str(error)
        if "figures_db" in cause:
            cause += " (on the command line, --figure BLOCK=DB)"
        yield Text(f"Not available: {cause}.")


def _port_names(network: Network) -> list[str]:
    """A mode that has no name of its own is described."""
    names = network.port_names or ("",) * network.nports
    if not network.modes:
        return list(names)
    return [name or port_title(index, network.modes) for index, name in enumerate(names)]


def _verdict_row(verdict: Verdict, modes: tuple[str, ...]) -> list[str]:
    return [
        verdict.check,
        in_a_word(verdict),
        f"{verdict.worst:.3g}",
        hertz(verdict.frequency),
        ", ".join(port_label(port - 1, modes) for port in verdict.ports),
    ]


def _end_text(z: complex | None) -> str:
    return "matched" if z is None else f"{z:g} Ω"


def _noise_budget(found: Noise, opens: Opens) -> Iterator[Table]:
    """Each noisy block's share, largest first, at the middle frequency of those with a figure."""
    finite = np.flatnonzero(np.isfinite(found.temperature))
    if not len(finite):
        return
    middle = finite[len(finite) // 2]
    kelvin: dict[str, float] = defaultdict(float)
    for block, added in found.budget.items():
        kelvin[name_at_level(block, opens)] += added[middle]
    noisy = [block for block in kelvin if kelvin[block] > _NOISELESS]
    noisy.sort(key=lambda block: kelvin[block], reverse=True)

    def row(name: str, added: float) -> list[str]:
        return [name, f"{added:.2f}", f"{added / found.temperature[middle]:.1%}"]

    named = noisy if len(noisy) <= _ROWS else noisy[: _ROWS - 1]
    others = noisy[len(named) :]
    rows = [row(block, kelvin[block]) for block in named]
    if others:
        rows.append(row(f"{len(others)} others", sum(kelvin[block] for block in others)))
    if rows:
        yield Table([f"block, at {hertz(found.f[middle])}", "Te (K)", "share"], rows)
