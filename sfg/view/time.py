"""A time response, with its echoes marked."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from sfg.analysis.time.response import (
    ECHO_HEADINGS,
    TimeResponse,
    echo_rows,
    respond,
    title_of,
)
from sfg.analysis.time.transform import WIDEST_GAP, Kind, Transform
from sfg.basics.arrays import Reals
from sfg.basics.errors import SfgError, TooLargeError
from sfg.basics.remarks import Remarks
from sfg.circuit.modes import modes_of
from sfg.circuit.netlist import Part
from sfg.network.labels import Entry, usual_entry
from sfg.view.figures import PlotAxes, axes, literal
from sfg.view.pieces import Piece, Table, Text, plotted
from sfg.view.plots import axis_with_unit

_LABELS = {
    "impulse": "impulse response (ratio)",
    "step": "step response (ratio)",
    "impedance": "impedance (Ω)",
}
_SECONDS = {
    "time (ps)": 1e-12,
    "time (ns)": 1e-9,
    "time (µs)": 1e-6,
    "time (ms)": 1e-3,
    "time (s)": 1,
}
_MOST_MARKS = 6
_LEGEND_WIDTH = 72  # characters
_BELOW = (-0.1, -0.2)  # in the axes' own width and height
_STIRRING = 0.02  # of the largest movement; the axis ends after the last that is as large
_FEWEST_SAMPLES = 80
_MARGIN = 1.3
# An impedance above the first of these, times the port's, is an open; the axis ends at the second.
_OPEN_REFERENCES, _MOST_REFERENCES = 20, 5


def plot_time(result: TimeResponse, *, ax: Axes | None = None) -> PlotAxes:
    """Plot an impulse response, a step response or an impedance against time.

    The six largest echoes of a circuit are marked with the names that they have in the printed
    result, and the legend says where each is reflected. The view ends soon after the last movement;
    ``ax.set_xlim`` shows more. It also leaves out the climb of an impedance toward an open end,
    and an echo that lies off the scale is marked at the top.

    Parameters
    ----------
    result : TimeResponse
        What `sfg.time_response` returned.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on, which may hold other curves. By default a new pyplot figure is made.
        Axes that have a unit of time already keep it.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on. ``ax.figure.savefig(path)`` writes the picture.

    Examples
    --------
    >>> import sfg
    >>> from matplotlib.figure import Figure
    >>> cable = sfg.blocks.Line(degrees=360, f0="1 GHz")
    >>> circuit = sfg.cascade(cable, sfg.blocks.Load(z=75), names=["cable", "load"])
    >>> tdr = sfg.time_response(circuit, "20 GHz", kind="impedance")
    >>> ax = sfg.view.plot_time(tdr, ax=Figure().add_subplot())
    >>> [text.get_text() for text in ax.get_legend().texts]
    ['S11', 'E1: reflected at load']
    """
    if not isinstance(result, TimeResponse):
        raise SfgError("plot_time takes the result of sfg.time_response")
    ax = axes(ax)
    start, end = _movement(result)
    earlier_end = ax.get_xlim()[1] if ax.lines else 0
    unit = axis_with_unit(ax, _SECONDS, end)
    (line,) = ax.plot(result.t / unit, _drawn(result), label=result.entry)
    right = max(end / unit, earlier_end)
    ax.set_xlim(max(result.t[0] / unit, min(start / unit, -right / 10)), right)
    ax.set_ylabel(_LABELS[result.kind])
    if result.kind == "impedance":
        _limit_ohms(ax, result.values)
    _mark_echoes(ax, result, unit, line.get_color())
    if ax.texts:  # the words are long, and would hide the curve
        ax.legend(fontsize="small", loc="upper left", bbox_to_anchor=_BELOW, frameon=False)
    else:
        ax.legend(fontsize="small")
    return ax


def time_pieces(part: Part, f: Reals) -> Iterator[Piece]:
    """For the report. Nobody asked for this section, so its doubts stay on the page."""
    main = usual_entry(part.nports, modes_of(part))
    reflection = Entry(main.column, main.column, main.modes)
    wanted: list[tuple[Entry, Kind]] = [(reflection, "impedance")]
    if main.row != main.column:
        wanted.append((main, "step"))
    for entry, kind in wanted:
        remarks = Remarks()
        try:
            with remarks.held():
                found = _step_or_envelope(part, f, entry, kind)
        except SfgError as error:
            yield Text(f"{entry.name} is not available: {error}.")
            continue
        yield Text(title_of(found), "heading")
        yield plotted(title_of(found), partial(plot_time, found))
        if found.echoes:
            yield Table(ECHO_HEADINGS, echo_rows(found), kind="terms")
        yield Text(" ".join(found.assumptions))
        yield from (Text(f"Warning: {remark.text}.") for remark in remarks.first.values())


def _step_or_envelope(part: Part, f: Reals, entry: Entry, kind: Kind) -> TimeResponse:
    def response(kind: Kind) -> TimeResponse:
        return respond(Transform(part, f, entry, kind, "kaiser", None, is_brief=True))

    if f[0] <= WIDEST_GAP * f[-1]:
        try:
            return response(kind)
        except TooLargeError:
            raise
        except SfgError:  # the envelope's warning gives the cause
            pass
    return response("impulse")


def _movement(result: TimeResponse) -> tuple[float, float]:
    """The times between which there is something to see."""
    values = result.values
    if result.kind == "impedance":  # in terms of the reflection, so that an open end is finite
        values = np.arctan(values / values[0])
    if result.kind != "impulse":
        values = np.gradient(values)
    movement = abs(values)
    first, last = result.t[movement >= _STIRRING * movement.max()][[0, -1]]
    least = _FEWEST_SAMPLES * (result.t[1] - result.t[0])
    return float(first), float(min(max(_MARGIN * last, least), result.t[-1]))


def _limit_ohms(ax: Axes, ohms: Reals) -> None:
    if abs(ohms).max() > _OPEN_REFERENCES * abs(ohms[0]):
        ax.set_ylim(0, _MOST_REFERENCES * abs(ohms[0]))


def _drawn(result: TimeResponse) -> Reals:
    """Where ρ passes 1, the impedance jumps through infinity. A line there would show a short."""
    if result.kind != "impedance":
        return result.values
    is_past_open = result.values < -abs(result.values[0])
    jumps = np.diff(is_past_open, prepend=False) | np.diff(is_past_open, append=is_past_open[-1])
    return np.where(jumps & is_past_open, np.nan, result.values)


def _mark_echoes(ax: Axes, result: TimeResponse, unit: float, colour: object) -> None:
    numbered = sorted(enumerate(result.echoes, start=1), key=lambda pair: -abs(pair[1].size))
    right, (bottom, top) = ax.get_xlim()[1], ax.get_ylim()
    for number, echo in sorted(numbered[:_MOST_MARKS], key=lambda pair: pair[0]):
        if echo.time / unit > right:
            continue
        level = float(np.interp(echo.time, result.t, result.values))
        place = echo.time / unit, level if bottom <= level <= top else top
        label = literal(f"E{number}: {_in_short(echo.paths)}")
        ax.plot(*place, "o", color=colour, markersize=4, label=label, clip_on=place[1] < top)
        ax.annotate(f"E{number}", place, xytext=(4, 3), textcoords="offset points", size="small")


def _in_short(paths: tuple[str, ...]) -> str:
    """The reflections of the largest path, as those are what tells one echo from another."""
    if not paths:
        return "many small paths"
    phrases = paths[0].split(", ")
    turns = [x.removeprefix("reflected ") for x in phrases if x.startswith("reflected ")]
    is_whole = not any(phrase.endswith("more steps") for phrase in phrases)
    words = f"reflected {', '.join(turns)}" if turns and is_whole else paths[0]
    words += ", and others" if len(paths) > 1 else ""
    return textwrap.shorten(words, _LEGEND_WIDTH, placeholder=" …")
