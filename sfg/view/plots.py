"""Plots over frequency."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from sfg.analysis.checks.losses import vswr
from sfg.analysis.design.limits import parse_entry
from sfg.analysis.design.tolerance import Yield
from sfg.analysis.noise.budget import Noise
from sfg.analysis.two_ports.amplifier import maximum_gain, stability
from sfg.analysis.two_ports.terminated import transducer_gain
from sfg.basics.arrays import Array, Reals
from sfg.basics.errors import SfgError, one_of
from sfg.basics.kinds import Frequencies
from sfg.basics.text import entry_name
from sfg.basics.units import db10, db20
from sfg.circuit.adapt import as_network
from sfg.network import Network
from sfg.touchstone.options import UNITS
from sfg.view.figures import axes, literal

Kind = Literal["magnitude", "phase", "delay", "vswr", "gain", "stability"]

_LABELS = {
    "magnitude": "magnitude (dB)",
    "phase": "phase (°)",
    "delay": "group delay (ns)",
    "vswr": "VSWR (ratio)",
    "gain": "gain (dB)",
    "stability": "stability factor (ratio)",
}
_MOST_CURVES = 9
_SHOWN_DB = 100
_SHOWN_RATIO = 10


def plot(
    block: Any,
    f: Frequencies | None = None,
    *,
    kind: Kind = "magnitude",
    entries: str | Sequence[str] | None = None,
    z_source: complex | None = None,
    z_load: complex | None = None,
    ax: Any = None,
) -> Any:
    """Plot one ``kind`` of figure against frequency, and return the matplotlib axes.

    ``entries`` picks S-parameters, as "S21". The source and the load are for "gain".
    """
    one_of("kind", kind, _LABELS)
    if kind != "gain" and (z_source is not None or z_load is not None):
        raise SfgError(f'a "{kind}" plot takes no source or load; leave them out')
    if entries is not None and kind in ("gain", "stability"):
        raise SfgError(f'a "{kind}" plot is of the whole two-port; leave entries out')
    network = as_network(block, f)
    curves, left_out = _curves(network, kind, entries, z_source, z_load)
    ax = axes(ax)
    x = network.f / frequency_axis(ax, network.f)
    for k, (name, y) in enumerate(curves.items()):
        # Dashes let a curve show through another that lies on it.
        ax.plot(x, y, ("-", "--", "-.")[k % 3], marker="o" if len(x) == 1 else None, label=name)
    if kind in ("stability", "vswr"):
        ax.axhline(1, color="0.4", linewidth=0.8)
        high = ax.get_ylim()[1]
        if high > _SHOWN_RATIO and min(y.min() for y in curves.values()) < _SHOWN_RATIO:
            ax.set_ylim(
                max(min(0, *(y.min() for y in curves.values())), -_SHOWN_RATIO), _SHOWN_RATIO
            )
    elif kind in ("magnitude", "gain"):
        _limit_decibels(ax, list(curves.values()))
    ax.set(ylabel=_LABELS[kind], title=literal(network.name))
    ax.legend(title=left_out, fontsize="small", title_fontsize="small", ncols=1 + len(curves) // 5)
    return ax


def plot_noise(result: Noise, *, ax: Any = None) -> Any:
    """Plot the noise figure that `sfg.noise` found, and return the axes."""
    if not isinstance(result, Noise):
        raise SfgError("plot_noise takes the result of sfg.noise")
    ax = axes(ax)
    x = result.f / frequency_axis(ax, result.f)
    ax.plot(x, db10(result.figure), marker="o" if len(x) == 1 else None)
    ax.set(ylabel="noise figure (dB)")
    return ax


def plot_yield(result: Yield, *, ax: Any = None) -> Any:
    """Plot a Monte Carlo run's envelopes against its limits, and return the axes."""
    if not isinstance(result, Yield):
        raise SfgError("plot_yield takes the result of sfg.monte_carlo")
    ax = axes(ax)
    x = result.f / frequency_axis(ax, result.f)
    for entry, (low, mean, high) in result.envelopes.items():
        (line,) = ax.plot(
            x, mean, marker="o" if len(x) == 1 else None, label=f"{entry}: mean and range"
        )
        ax.fill_between(
            x, low.clip(-400), high.clip(-400), color=line.get_color(), alpha=0.25, linewidth=0
        )
        for limit in (limit for limit in result._limits if limit.entry == entry):
            ends = x[limit.covers(result.f)][[0, -1]]
            marker = "^" if limit.sign > 0 else "v"
            ax.plot(
                ends,
                [limit.level_db] * 2,
                "--",
                marker=marker,
                color=line.get_color(),
                label=literal(limit.text),
            )
    _limit_decibels(ax, [envelope.high_db for envelope in result.envelopes.values()], 60)
    ax.set(
        ylabel="magnitude (dB)",
        title=f"yield {result.fraction:.1%} of {len(result.passed):,} trials",
    )
    ax.legend(fontsize="small")
    return ax


def chosen_entries(
    network: Network, entries: str | Sequence[str] | None, default: str
) -> tuple[dict[str, tuple[int, int]], str | None]:
    """The entries to plot, and a title for the legend if there were too many to show.

    By default they are a few of "all" entries, of the "reflections" or of the "transmissions".
    """
    ports = range(network.nports)
    if entries is not None:
        cells = [
            parse_entry(name, len(ports))
            for name in ([entries] if isinstance(entries, str) else entries)
        ]
        if not cells:
            raise SfgError('entries is empty; name one, as in "S21"')
    elif default == "reflections" or len(ports) == 1:
        cells = [(k, k) for k in ports]
    elif default == "all" and len(ports) == 2:
        cells = [(0, 0), (1, 0), (0, 1), (1, 1)]
    else:
        passing = [k for k in ports[1:] if network.s[:, k, 0].any()] or [1]
        cells = [(k, 0) for k in (ports if default == "all" else passing)]
    left_out = None
    if entries is None and len(cells) > _MOST_CURVES:
        left_out = f"the first {_MOST_CURVES} of {len(cells)}"
        cells = cells[:_MOST_CURVES]
    return {entry_name(row + 1, column + 1): (row, column) for row, column in cells}, left_out


def frequency_axis(ax: Any, f: Reals) -> float:
    """Label the axis, and return its unit in hertz. Axes that have a unit keep it."""
    labels = {f"frequency ({name})": scale for name, scale in UNITS.items()}
    if ax.get_xlabel() not in labels:
        ax.set_xlabel([label for label, scale in labels.items() if scale <= max(f[-1], 1)][-1])
    ax.grid(True, alpha=0.3)
    if ax.get_yscale() == "linear":
        ax.ticklabel_format(axis="y", useOffset=False)
    return labels[ax.get_xlabel()]


def _curves(
    network: Network,
    kind: Kind,
    entries: str | Sequence[str] | None,
    z_source: complex | None,
    z_load: complex | None,
) -> tuple[dict[str, Array], str | None]:
    """The curves by name, and the legend's title from `chosen_entries`."""
    if kind == "gain":
        gain = transducer_gain(network, z_source=z_source, z_load=z_load)
        return {"transducer gain": db10(gain), "MAG or MSG": db10(maximum_gain(network).gain)}, None
    if kind == "stability":
        factors = stability(network)
        return {"K": factors.k, "μ": factors.mu, "μ′": factors.mu_prime}, None
    default = {"magnitude": "all", "vswr": "reflections"}.get(kind, "transmissions")
    curves = {}
    chosen, left_out = chosen_entries(network, entries, default)
    for name, (row, column) in chosen.items():
        values = network.s[:, row, column]
        if kind == "vswr":
            if row != column:
                raise SfgError(f"VSWR is for a reflection such as S11, not {name}")
            curves[f"port {row + 1}"] = vswr(network, port=row + 1)
        elif kind == "delay":
            curves[name] = 1e9 * network.group_delay(from_port=column + 1, to_port=row + 1)
        elif kind == "phase":
            curves[name] = np.degrees(np.unwrap(np.angle(values)))
        else:
            curves[name + " = 0" * bool(abs(values).max() < 1e-14)] = db20(values)
    return curves, left_out


def _limit_decibels(ax: Any, curves: list[Array], span: float = _SHOWN_DB) -> None:
    """Keep a perfect null, at −300 dB, from flattening everything else."""
    levels = np.concatenate(curves)
    levels = levels[np.isfinite(levels)]
    if len(levels) and ax.get_ylim()[0] < levels.max() - span:
        top, shown = levels.max(), levels[levels > levels.max() - span]
        ax.set_ylim(min(shown.min() - 3, top - 40), top + 3)
