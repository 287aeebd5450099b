"""The Smith chart."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.colors import to_rgba
from matplotlib.patches import Circle as Disc

from sfg.analysis.two_ports.circles import Circle
from sfg.basics.errors import SfgError, warn
from sfg.basics.kinds import Frequencies
from sfg.basics.units import si
from sfg.circuit.adapt import as_network
from sfg.network.network import reference_text
from sfg.view.figures import axes, literal
from sfg.view.plots import chosen_entries

_GRID = (0.2, 0.5, 1, 2, 5)
_EDGE = 1.18
_SHADE = 0.15  # the opacity of the unstable side
_STYLES = {"stability": "-", "gain": "--", "noise": ":"}


def plot_smith(
    block: Any = None,
    f: Frequencies | None = None,
    *,
    entries: str | Sequence[str] | None = None,
    circles: Iterable[Circle] = (),
    ax: Any = None,
) -> Any:
    """Plot a block's reflections and any circles, and return the axes.

    A dot marks each curve's lowest frequency. The unstable side of a stability circle is shaded.
    """
    wanted = [circles] if isinstance(circles, Circle) else list(circles)
    if not all(isinstance(circle, Circle) for circle in wanted):
        raise SfgError("circles come from sfg.stability_circle, gain_circle and noise_circle")
    if block is None and (f is not None or entries is not None):
        warn("f and entries have no effect without a block; give one, or leave them out")
    network = None if block is None else as_network(block, f)
    chosen: dict[str, tuple[int, int]] = {}
    left_out = None
    if network is not None:
        chosen, left_out = chosen_entries(network, entries, "reflections")
    ax = axes(ax)
    if ax.get_gid() != "smith":
        _draw_chart(ax)
    reach = ax.get_xlim()[1]
    if network is not None:
        for name, (row, column) in chosen.items():
            values = network.s[:, row, column]
            ax.plot(values.real, values.imag, marker="o", markevery=[0], label=name)
            reach = max(reach, 1.05 * abs(values).max())
        span = " to ".join(dict.fromkeys(si(end, "Hz", 4) for end in network.f[[0, -1]]))
        ax.set_title(
            literal(
                ", ".join(
                    filter(None, [network.name, span, f"reference {reference_text(network)}"])
                )
            ),
            size="medium",
        )
    for circle in wanted:
        _draw_circle(ax, circle)
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach))
    if chosen or wanted:
        ax.legend(
            title=left_out,
            fontsize="small",
            title_fontsize="small",
            loc="upper left",
            bbox_to_anchor=(1, 1),
            frameon=False,
        )
    return ax


def _draw_chart(ax: Any) -> None:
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
    along = np.tan(np.linspace(-np.pi / 2, np.pi / 2, 241))

    def trace(z: Any, colour: str = "0.82") -> None:
        gamma = (z - 1) / (z + 1)
        ax.plot(gamma.real, gamma.imag, color=colour, linewidth=0.7, zorder=0.5)

    trace(1j * along, "0.3")
    trace(abs(along) + 0j)
    for value in _GRID:
        trace(value + 1j * (1 + value) * along)
        ax.text(
            (value - 1) / (value + 1),
            0.01,
            f"{value:g}",
            size=7,
            color="0.4",
            ha="right",
            va="bottom",
        )
        for x in (value, -value):
            trace((1 + value) * along[120:] + 1j * x)
            rim = 1.08 * (1j * x - 1) / (1j * x + 1)
            ax.text(
                rim.real,
                rim.imag,
                f"{x:+g}j".replace("-", "−"),
                size=7,
                color="0.4",
                ha="center",
                va="center",
            )


def _draw_circle(ax: Any, circle: Circle) -> None:
    centre, radius = circle.centre, min(circle.radius, 1e12)
    # Only the arc near the chart is drawn, so that a huge circle stays smooth.
    half = np.pi if radius < 3 else np.arcsin(3 / radius)
    points = centre + radius * np.exp(1j * (np.angle(-centre) + np.linspace(-half, half, 361)))
    (line,) = ax.plot(
        points.real,
        points.imag,
        _STYLES[circle.kind],
        marker="x" if radius < 5e-3 else None,
        label=None if circle.kind == "stability" else circle.label,
    )
    if circle.kind == "stability":
        _shade_unstable_side(ax, circle, radius, line.get_color())


def _shade_unstable_side(ax: Any, circle: Circle, radius: float, colour: Any) -> None:
    """Shade it within the chart, and give the legend a swatch of the same shade."""
    x = np.linspace(-1, 1, 201)
    outside_by = abs(x + 1j * x[:, None] - circle.centre) - radius
    unstable_by = outside_by if circle.inside else -outside_by
    if unstable_by.max() > 0:
        levels = [0, 2 * unstable_by.max()]
        shade = ax.contourf(x, x, unstable_by, levels, colors=[colour], alpha=_SHADE)
        shade.set_clip_path(Disc((0, 0), 1, transform=ax.transData))
    # The circle's own label names the stable side.
    label = re.sub(r"^stable\b", "unstable", circle.label)
    ax.fill([], [], facecolor=to_rgba(colour, _SHADE), edgecolor=colour, label=label)
