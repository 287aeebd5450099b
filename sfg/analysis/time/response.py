"""`time_response`: what a reflectometer or an oscilloscope would show."""

from __future__ import annotations

from functools import cached_property
from typing import get_args

import numpy as np

from sfg.analysis.inputs import one_number
from sfg.analysis.time.echoes import ENOUGH, Arrival, labelled_echoes
from sfg.analysis.time.edges import WINDOWS, Window
from sfg.analysis.time.transform import Kind, Trace, Transform
from sfg.basics.arrays import Reals, frozen
from sfg.basics.errors import SfgError, one_of
from sfg.basics.frequencies import frequencies
from sfg.basics.kinds import Frequencies, Quantity
from sfg.basics.quantities import positive
from sfg.basics.remarks import Remarks
from sfg.basics.text import Printable, table
from sfg.basics.units import hertz, si
from sfg.circuit import BlockLike
from sfg.circuit.adapt import as_circuit, has_measured_data
from sfg.circuit.circuit import as_part, flat_view
from sfg.circuit.modes import modes_of
from sfg.circuit.netlist import Part
from sfg.circuit.one_use import one_use
from sfg.circuit.solving import require_ports
from sfg.network.labels import parse_entry

ECHO_HEADINGS = ("echo", "time", "size", "share", "path")
_TITLES = {
    "impulse": "impulse response of",
    "step": "step response of",
    "impedance": "impedance from",
}
_OPEN_MARGIN = 0.02  # a measured open may reflect this much more than it gets


class TimeResponse(Printable):
    """An S-parameter against time, from `time_response`. It prints its assumptions and its echoes.

    Attributes
    ----------
    t : ndarray
        The times in seconds, evenly spaced. The middle of the edge leaves the port at 0, and the
        axis starts a little before that.
    values : ndarray
        The real response at each time: a ratio of waves, or an impedance in ohms.
    kind : str
        "impulse", "step" or "impedance".
    entry : str
        The S-parameter, such as "S11".
    rise_time : float
        That of the edge that was sent in, from 10 % to 90 %, in seconds. Echoes that are closer
        than this merge. It is NaN for a band-pass envelope.
    assumptions : tuple of str
        What was taken for granted, in sentences.
    echoes : tuple of Arrival
        For a circuit, the 30 largest echoes in the order of their times, each with its path. They
        are traced when first asked for. Measured data alone has no graph, and so has none.

    Examples
    --------
    >>> import sfg
    >>> pad = sfg.time_response(sfg.blocks.Attenuator("20 dB"), "10 GHz", entry="S21")
    >>> round(float(pad.values[-1]), 3), round(pad.rise_time * 1e12)
    (0.1, 99)
    """

    def __init__(self, trace: Trace, kind: Kind, entry: str, assumptions: list[str]) -> None:
        self._trace = trace
        self.kind: str = kind
        self.entry = entry
        self.t: Reals = frozen(trace.t)
        self.values: Reals = frozen(_in_ohms(trace) if kind == "impedance" else trace.values)
        self.rise_time: float = np.nan if trace.pulse.is_envelope else trace.edge.rise_time
        self.assumptions: tuple[str, ...] = (_edge_words(trace), *assumptions)
        if kind == "impedance":
            self.assumptions += (
                f"The impedance is {trace.z0:g} Ω·(1 + ρ)/(1 − ρ) for the step response ρ, as a "
                "reflectometer shows it. What lies behind a large step is seen through that step, "
                "and reads wrongly.",
            )

    @cached_property
    def echoes(self) -> tuple[Arrival, ...]:
        trace = self._trace
        if trace.model is None:
            return ()
        return labelled_echoes(trace.model, trace.pulse, trace.t, trace.impulse)

    def __str__(self) -> str:
        start, end = (si(time, "s", 3) for time in self.t[[0, -1]])
        lines = [f"{title_of(self)}, from {start} to {end}."]
        lines += self.assumptions
        if self.echoes:
            lines.append(table(ECHO_HEADINGS, echo_rows(self), left=len(ECHO_HEADINGS)))
        return "\n".join(lines)


def title_of(response: TimeResponse) -> str:
    return f"The {_TITLES[response.kind]} {response.entry}"


def echo_rows(response: TimeResponse) -> list[list[str]]:
    """A time is given to about a hundredth of the pulse's width, so that 0 prints as 0."""
    interval = float(response.t[1] - response.t[0])
    digits = -int(np.floor(np.log10(interval / 2)))
    rows = []
    for number, echo in enumerate(response.echoes, start=1):
        first, *others = echo.paths or ["many small paths"]
        if echo.paths and abs(1 - echo.share) > ENOUGH:
            others.append("others")
        time = si(round(echo.time, digits) + 0.0, "s", 4)
        rows.append([f"E{number}", time, f"{echo.size:+#.3g}", f"{echo.share:.0%}", first])
        rows += [["", "", "", "", f"and {path}"] for path in others]
    return rows


@one_use
def time_response(
    block: BlockLike,
    f: Frequencies | None = None,
    entry: str = "S11",
    *,
    kind: Kind = "step",
    window: Window | None = None,
    rise_time: Quantity | None = None,
) -> TimeResponse:
    """Send an edge into one port, and find what comes out against time.

    This is the inverse Fourier transform of an S-parameter, weighted by a window. Models are solved
    from DC up, on a grid that is made finer until no echo folds back. Measured data is extended to
    DC by a fit of its lowest samples. The result lists what was assumed.

    ===========  ==========================================================================
    kind         the values
    ===========  ==========================================================================
    "step"       the wave ρ that comes out, when a wave that steps from 0 to 1 goes in
    "impulse"    its slope, scaled so that an echo of 0.2 peaks at 0.2
    "impedance"  Z0·(1 + ρ)/(1 − ρ) in ohms, for a reflection; it is inf at an open end
    ===========  ==========================================================================

    Data that starts above a quarter of its highest frequency has no step response. Its "impulse"
    is the envelope over its band, with a warning. So is that of any part, if ``f`` is such a band.

    Parameters
    ----------
    block : Block, Network, Circuit or skrf.Network
        With any number of ports. Each ends in its reference.
    f : frequencies, optional
        The highest frequency, or a sweep that ends there. For a model, the time axis then covers
        at least 0.8 over the sweep's step. By default it is the block's own sweep; a model needs
        none if ``rise_time`` is given.
    entry : str
        Such as "S11", "S21" or "Sdd11".
    kind : {"step", "impulse", "impedance"}
        See the table.
    window : {"kaiser", "hamming", "hann", "blackman", "rectangular"}, optional
        The weights over the band. The default is Kaiser's with β = 6, which rises in about one over
        the highest frequency.
    rise_time : float or str, optional
        In place of a window, a Gaussian edge that takes this long from 10 % to 90 %, in seconds.

    Returns
    -------
    TimeResponse
        With ``t`` and ``values``, and for a circuit the path of each echo.

    Raises
    ------
    SfgError
        If the block has no such response, or the band is too narrow for the rise time.

    Warns
    -----
    SfgWarning
        If echoes fold back, something arrives before t = 0, or the data leaves its low end in
        doubt. The limit is 0.01, or 5 % of a small response. Also if the circuit is unstable.

    See Also
    --------
    explain : The paths that make an answer at one frequency.

    Examples
    --------
    A nanosecond of 50 Ω line, and then 75 Ω, which is seen after the round trip:

    >>> import numpy as np
    >>> import sfg
    >>> lead = sfg.blocks.Line(50, degrees=360, f0="1 GHz")
    >>> circuit = sfg.cascade(lead, sfg.blocks.Load(z=75))
    >>> tdr = sfg.time_response(circuit, "20 GHz", kind="impedance")
    >>> np.interp([1e-9, 3e-9], tdr.t, tdr.values).round(1).tolist()
    [50.0, 75.0]
    """
    one_of("kind", kind, get_args(Kind))
    one_of("window", window, (None, *WINDOWS))
    if window is not None and rise_time is not None:
        raise SfgError("give a window or a rise_time, not both")
    rise = None if rise_time is None else one_number("rise_time", rise_time, positive("s"))
    part = as_part(block)
    layout, _ = flat_view(as_circuit(part))
    require_ports(layout)
    chosen = parse_entry(entry, part.nports, modes_of(part))
    if kind == "impedance" and chosen.row != chosen.column:
        raise SfgError(
            f'an impedance is for a reflection such as S11; for {chosen.name}, use kind="step"'
        )
    return respond(Transform(part, _sweep(part, f), chosen, kind, window or "kaiser", rise))


def respond(transform: Transform) -> TimeResponse:
    remarks = Remarks()  # the blocks are solved many times, and each should speak once
    with remarks.held():
        trace = transform.trace()
    remarks.give()
    return TimeResponse(trace, transform.kind, transform.entry.name, transform.assumptions)


def _sweep(part: Part, f: Frequencies | None) -> Reals | None:
    if f is not None:
        return frequencies(f)
    circuit = as_circuit(part)
    has_its_own = circuit.default_sweep is not None or has_measured_data(circuit)
    return circuit.frequencies(None) if has_its_own else None


def _in_ohms(trace: Trace) -> Reals:
    """The ripple at an open end would swing the impedance through infinity."""
    reflection = trace.values
    with np.errstate(divide="ignore"):
        ohms = trace.z0 * (1 + reflection) / (1 - reflection)
    is_open = (reflection >= 1) & (reflection <= 1 + 2 * trace.edge.overshoot + _OPEN_MARGIN)
    return np.where(is_open, np.inf, ohms)


def _edge_words(trace: Trace) -> str:
    edge = trace.edge
    if trace.pulse.is_envelope:
        return f"The band has {edge.name}."
    rise = si(edge.rise_time, "s", 3)
    return f"The edge rises in {rise}: the band ends at {hertz(edge.top)}, with {edge.name}."
