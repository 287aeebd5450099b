"""The Smith chart."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.patches import Circle as Disc
from matplotlib.typing import ColorType

from sfg.analysis.two_ports.circles import Circle
from sfg.basics.arrays import Array
from sfg.basics.errors import SfgError, warn
from sfg.basics.kinds import Frequencies
from sfg.basics.units import si
from sfg.circuit import BlockLike
from sfg.circuit.adapt import as_network
from sfg.network import Network
from sfg.network.labels import Entry
from sfg.network.network import reference_text
from sfg.view.figures import PlotAxes, axes, literal
from sfg.view.plots import chosen_entries

_GRID = (0.2, 0.5, 1, 2, 5)  # normalised resistances and reactances
_EDGE = 1.18  # |Γ| at the edge of the axes, which leaves room for the rim's labels
_RIM_LABELS = 1.08
_ROOM_FOR_A_CURVE = 1.05
_SHADE = 0.15  # the opacity of the unstable side
_STYLES = {"stability": "-", "gain": "--", "noise": ":"}
_POINT_RADIUS = 5e-3  # a smaller circle is marked with a cross
_ARC_REACH = 3  # of a larger circle, only this much to each side of the chart is drawn
_LARGEST_RADIUS = 1e12


def plot_smith(
    block: BlockLike | None = None,
    f: Frequencies | None = None,
    *,
    entries: str | Sequence[str] | None = None,
    circles: Circle | Iterable[Circle] = (),
    ax: Axes | None = None,
) -> PlotAxes:
    """Plot a block's reflections, and any circles, on a Smith chart.

    The chart is the plane of Γ = (z − 1)/(z + 1), where z is an impedance over the reference. Its
    grid is of constant resistance and of constant reactance, and suits a real reference. A dot
    marks each curve's lowest frequency. The unstable side of a stability circle is shaded, gain
    circles are dashed, and noise circles are dotted. The axes grow to hold a curve with |Γ| > 1.

    Parameters
    ----------
    block : Block, Network, Circuit or skrf.Network, optional
        Without one, the chart has only the circles.
    f : frequencies, optional
        In hertz or as text; by default the block's own.
    entries : str or sequence of str, optional
        The S-parameters, such as "S22" or, in mixed mode, "Sdd22". By default they are the
        reflections of the first nine ports.
    circles : Circle or iterable of Circle, optional
        From `sfg.stability_circle`, `sfg.gain_circle` and `sfg.noise_circle`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on, which may hold other curves. By default a new pyplot figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on. ``ax.figure.savefig(path)`` writes the picture.

    Warns
    -----
    SfgWarning
        If ``f`` or ``entries`` is given without a block.

    Examples
    --------
    A load of 150 Ω lies at Γ = (3 − 1)/(3 + 1):

    >>> import sfg
    >>> from matplotlib.figure import Figure
    >>> ax = sfg.view.plot_smith(sfg.blocks.Load(z=150), "1 GHz", ax=Figure().add_subplot())
    >>> ax.lines[-1].get_label(), ax.lines[-1].get_xydata().round(6).tolist()
    ('S11', [[0.5, 0.0]])
    """
    wanted = [circles] if isinstance(circles, Circle) else list(circles)
    if not all(isinstance(circle, Circle) for circle in wanted):
        raise SfgError("circles come from sfg.stability_circle, gain_circle and noise_circle")
    network, legend_title = None, None
    if block is not None:
        network = as_network(block, f)
        chosen, legend_title = chosen_entries(network, entries, "reflections")
    elif f is not None or entries is not None:
        warn("f and entries have no effect without a block; give one, or leave them out")

    ax = axes(ax)
    if ax.get_gid() != "smith":
        _draw_chart(ax)
    _, reach = ax.get_xlim()
    if network is not None:
        largest = _draw_curves(ax, network, chosen)
        reach = max(reach, _ROOM_FOR_A_CURVE * largest)
        ax.set_title(literal(_title(network)), size="medium")
    for circle in wanted:
        _draw_circle(ax, circle)
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach))
    if network is not None or wanted:
        ax.legend(
            title=legend_title,
            fontsize="small",
            title_fontsize="small",
            loc="upper left",
            bbox_to_anchor=(1, 1),
            frameon=False,
        )
    return ax


def _draw_curves(ax: Axes, network: Network, entries: list[Entry]) -> float:
    """Returns the largest magnitude that was drawn."""
    largest = 0.0
    for entry in entries:
        values = network.s[:, entry.row, entry.column]
        ax.plot(values.real, values.imag, marker="o", markevery=[0], label=entry.name)
        largest = max(largest, abs(values).max())
    return largest


def _title(network: Network) -> str:
    lowest, highest = si(network.f[0], "Hz", 4), si(network.f[-1], "Hz", 4)
    band = lowest if lowest == highest else f"{lowest} to {highest}"
    title = f"{band}, reference {reference_text(network)}"
    return f"{network.name}, {title}" if network.name else title


def _draw_chart(ax: Axes) -> None:
    ax.set(
        aspect="equal",
        gid="smith",
        xlabel="Re Γ",
        ylabel="Im Γ",
        xlim=(-_EDGE, _EDGE),
        xticks=[-1, 0, 1],
        yticks=[-1, 0, 1],
    )
    ax.grid(False)
    ax.spines[:].set_visible(False)
    # From −∞ to ∞, in steps that the chart maps to equal arcs.
    whole_line = np.tan(np.linspace(-np.pi / 2, np.pi / 2, 241))
    half_line = whole_line[len(whole_line) // 2 :]

    def trace(z: Array, colour: str = "0.82") -> None:
        gamma = (z - 1) / (z + 1)
        ax.plot(gamma.real, gamma.imag, color=colour, linewidth=0.7, zorder=0.5)

    def label(at: complex, text: str, **alignment: str) -> None:
        ax.text(at.real, at.imag, text, {"size": 7, "color": "0.4", **alignment})

    trace(1j * whole_line, "0.3")  # the rim
    trace(abs(whole_line) + 0j)  # the real axis
    for value in _GRID:
        trace(value + 1j * (1 + value) * whole_line)
        on_real_axis = (value - 1) / (value + 1)
        label(on_real_axis + 0.01j, f"{value:g}", ha="right", va="bottom")
        for reactance in (value, -value):
            trace((1 + value) * half_line + 1j * reactance)
            beyond_rim = _RIM_LABELS * (1j * reactance - 1) / (1j * reactance + 1)
            label(beyond_rim, f"{reactance:+g}j".replace("-", "−"), ha="center", va="center")


def _draw_circle(ax: Axes, circle: Circle) -> None:
    radius = min(circle.radius, _LARGEST_RADIUS)
    # Only the arc near the chart is drawn, so that a huge circle stays smooth.
    half_angle = np.pi if radius < _ARC_REACH else np.arcsin(_ARC_REACH / radius)
    toward_chart = np.angle(-circle.centre)
    angles = toward_chart + np.linspace(-half_angle, half_angle, 361)
    points = circle.centre + radius * np.exp(1j * angles)
    (line,) = ax.plot(
        points.real,
        points.imag,
        _STYLES[circle.kind],
        marker="x" if radius < _POINT_RADIUS else None,
        label=None if circle.kind == "stability" else circle.label,
    )
    if circle.kind == "stability":
        _shade_unstable_side(ax, circle, radius, line.get_color())


def _shade_unstable_side(ax: Axes, circle: Circle, radius: float, colour: ColorType) -> None:
    """Shade it within the chart, and give the legend a swatch of the same shade."""
    steps = np.linspace(-1, 1, 201)
    gamma = steps + 1j * steps[:, None]
    outside_by = abs(gamma - circle.centre) - radius
    unstable_by = outside_by if circle.inside else -outside_by
    if unstable_by.max() > 0:
        levels = [0, 2 * unstable_by.max()]
        shade = ax.contourf(steps, steps, unstable_by, levels, colors=[colour], alpha=_SHADE)
        shade.set_clip_path(Disc((0, 0), 1, transform=ax.transData))
    # The circle's own label names the stable side.
    label = re.sub(r"^stable\b", "unstable", circle.label)
    ax.fill([], [], facecolor=to_rgba(colour, _SHADE), edgecolor=colour, label=label)
