"""Plots over frequency."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from typing import Literal

import numpy as np
from matplotlib.axes import Axes

from sfg.analysis.checks.losses import vswr
from sfg.analysis.design.tolerance import Yield, limits_of
from sfg.analysis.noise.budget import Noise
from sfg.analysis.two_ports.factors import stability
from sfg.analysis.two_ports.maximum import maximum_gain
from sfg.analysis.two_ports.terminated import transducer_gain
from sfg.basics.arrays import Reals
from sfg.basics.errors import SfgError, one_of
from sfg.basics.kinds import ComplexQuantities, Frequencies
from sfg.basics.units import db10, db20
from sfg.circuit import BlockLike
from sfg.circuit.adapt import as_network
from sfg.network import Network
from sfg.network.labels import Entry, parse_entry, port_label, signal_ports
from sfg.touchstone import UNITS
from sfg.view.figures import PlotAxes, axes, literal

Kind = Literal["magnitude", "phase", "delay", "vswr", "gain", "stability"]
Selection = Literal["all", "reflections", "transmissions"]

_LABELS = {
    "magnitude": "magnitude (dB)",
    "phase": "phase (°)",
    "delay": "group delay (ns)",
    "vswr": "VSWR (ratio)",
    "gain": "gain (dB)",
    "stability": "stability factor (ratio)",
}
_USUAL_ENTRIES: dict[Kind, Selection] = {
    "magnitude": "all",
    "phase": "transmissions",
    "delay": "transmissions",
    "vswr": "reflections",
}
# Dashes let a curve show through another that lies on it.
DASHES = ("-", "--", "-.")
_MOST_CURVES = 9
_CURVES_FOR_A_NEW_COLUMN = 5  # of the legend
_ROUNDING = 1e-14  # an S-parameter that stays below this is zero
_NANOSECONDS = 1e9  # in a second
_SHOWN_RATIO = 10
SHOWN_DB, _SHOWN_DB_OF_A_YIELD = 100, 60
_LEAST_SHOWN_DB = 40
_MARGIN_DB = 3
FLOOR_DB = -400  # stands for −∞, which cannot be filled down to


def plot(
    block: BlockLike,
    f: Frequencies | None = None,
    *,
    kind: Kind = "magnitude",
    entries: str | Sequence[str] | None = None,
    z_source: ComplexQuantities | None = None,
    z_load: ComplexQuantities | None = None,
    ax: Axes | None = None,
) -> PlotAxes:
    """Plot one kind of figure against frequency.

    ===========  ========================================  ================================
    kind         what is plotted                           by default, of
    ===========  ========================================  ================================
    "magnitude"  20·log10|S| in dB                         a two-port's four entries, or
                                                           else the first column
    "phase"      ∠S in degrees, unwrapped                  the transmissions from port 1
    "delay"      the group delay −d∠S/dω, in ns            the transmissions from port 1
    "vswr"       (1 + |S|)/(1 − |S|)                       every port
    "gain"       `transducer_gain`, `maximum_gain` in dB   the two-port
    "stability"  K, μ and μ′, from `stability`             the two-port
    ===========  ========================================  ================================

    A one-port shows S11. A default of more than nine curves is cut to the first nine, and the
    legend says so. The axis leaves out a null that is over 100 dB below the peak, and ratios above
    10 if any is below that.

    In mixed mode the curves have names such as Sdd21 and Scd21. The differential mode of the first
    pair is driven, and the phase and the delay leave out the common modes.

    Parameters
    ----------
    block : Block, Network, Circuit or skrf.Network
        What to plot.
    f : frequencies, optional
        In hertz or as text; by default the block's own.
    kind : {"magnitude", "phase", "delay", "vswr", "gain", "stability"}
        See the table.
    entries : str or sequence of str, optional
        The S-parameters, such as "S21", ["S11", "S12,1"] or, in mixed mode, "Sdd21". Not for
        "gain" or "stability".
    z_source, z_load : complex, str or array, optional
        For "gain" only: in ohms or as text, one value or one for each frequency. By default they
        are matched.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on, which may hold other curves. By default a new pyplot figure is made.
        Axes that have a unit of frequency already keep it.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on. ``ax.figure.savefig(path)`` writes the picture.

    Raises
    ------
    SfgError
        If an argument does not suit the ``kind``, or the figure does not exist for this block.

    Examples
    --------
    A matched pad of 6 dB into 150 Ω, which reflects a quarter of the power, loses 1.25 dB more:

    >>> import sfg
    >>> from matplotlib.figure import Figure
    >>> pad = sfg.blocks.Attenuator("6 dB")
    >>> ax = Figure().add_subplot()
    >>> ax = sfg.view.plot(pad, ["1 GHz", "2 GHz"], kind="gain", z_load="150 ohm", ax=ax)
    >>> ax.get_xlabel(), ax.lines[0].get_label()
    ('frequency (GHz)', 'transducer gain')
    >>> ax.lines[0].get_xydata().round(2).tolist()
    [[1.0, -7.25], [2.0, -7.25]]
    """
    one_of("kind", kind, _LABELS)
    if kind != "gain" and (z_source is not None or z_load is not None):
        raise SfgError(f'a "{kind}" plot takes no source or load; leave them out')
    if entries is not None and kind in ("gain", "stability"):
        raise SfgError(f'a "{kind}" plot is of the whole two-port; leave entries out')
    network = as_network(block, f)
    legend_title = None
    if kind == "gain":
        curves = _gain_curves(network, z_source, z_load)
    elif kind == "stability":
        factors = stability(network)
        curves = {"K": factors.k, "μ": factors.mu, "μ′": factors.mu_prime}
    else:
        chosen, legend_title = chosen_entries(network, entries, _USUAL_ENTRIES[kind])
        curves = dict(_entry_curve(network, kind, entry) for entry in chosen)

    ax = axes(ax)
    x = network.f / frequency_axis(ax, network.f)
    for (name, y), dashes in zip(curves.items(), itertools.cycle(DASHES)):
        ax.plot(x, y, dashes, marker=marker_for(x), label=name)
    if kind in ("stability", "vswr"):
        ax.axhline(1, color="0.4", linewidth=0.8)
        _limit_ratios(ax, curves.values())
    elif kind in ("magnitude", "gain"):
        _limit_decibels(ax, curves.values(), SHOWN_DB)
    ax.set(ylabel=_LABELS[kind], title=literal(network.name))
    columns = 1 + len(curves) // _CURVES_FOR_A_NEW_COLUMN
    ax.legend(title=legend_title, fontsize="small", title_fontsize="small", ncols=columns)
    return ax


def plot_noise(result: Noise, *, ax: Axes | None = None) -> PlotAxes:
    """Plot the noise figure against frequency.

    It is 10·log10(1 + Te/290 K) in dB, where Te is the noise temperature referred to the input.

    Parameters
    ----------
    result : Noise
        What `sfg.noise` returned.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on, which may hold other curves. By default a new pyplot figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on. ``ax.figure.savefig(path)`` writes the picture.

    Examples
    --------
    The noise figure of a matched pad at 290 K is its loss:

    >>> import sfg
    >>> from matplotlib.figure import Figure
    >>> found = sfg.noise(sfg.blocks.Attenuator("3 dB"), ["1 GHz", "2 GHz"])
    >>> ax = sfg.view.plot_noise(found, ax=Figure().add_subplot())
    >>> ax.lines[0].get_ydata().round(6).tolist()
    [3.0, 3.0]
    """
    if not isinstance(result, Noise):
        raise SfgError("plot_noise takes the result of sfg.noise")
    ax = axes(ax)
    x = result.f / frequency_axis(ax, result.f)
    ax.plot(x, db10(result.figure), marker=marker_for(x))
    ax.set(ylabel="noise figure (dB)")
    return ax


def plot_yield(result: Yield, *, ax: Axes | None = None) -> PlotAxes:
    """Plot a Monte Carlo run's envelopes against its limits.

    Each S-parameter that a limit names gets a curve of its mean power in dB, in a band from the
    lowest trial to the highest. A limit is a dashed line, whose ends point to the side that passes.

    Parameters
    ----------
    result : Yield
        What `sfg.monte_carlo` returned.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on, which may hold other curves. By default a new pyplot figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on. ``ax.figure.savefig(path)`` writes the picture.

    Examples
    --------
    >>> import sfg
    >>> from matplotlib.figure import Figure
    >>> pad = sfg.cascade(sfg.blocks.Attenuator(3))
    >>> losses = {"block1.loss_db": [2.9, 3.1]}
    >>> run = sfg.monte_carlo(pad, [1e9, 2e9], vary=losses, limits="S21 above -4 dB", trials=20)
    >>> ax = sfg.view.plot_yield(run, ax=Figure().add_subplot())
    >>> ax.get_title()
    'yield 100.0% of 20 trials'
    >>> [line.get_label() for line in ax.lines]
    ['S21: mean and range', 'S21 above -4 dB']
    """
    if not isinstance(result, Yield):
        raise SfgError("plot_yield takes the result of sfg.monte_carlo")
    if not result.envelopes:
        raise SfgError("no limit is on the level of an S-parameter; plot result.margins instead")
    levels = [limit for limit in limits_of(result) if limit.is_plain_level]
    ax = axes(ax)
    x = result.f / frequency_axis(ax, result.f)
    for entry, (low, mean, high) in result.envelopes.items():
        (line,) = ax.plot(x, mean, marker=marker_for(x), label=f"{entry}: mean and range")
        ax.fill_between(
            x,
            low.clip(FLOOR_DB),
            high.clip(FLOOR_DB),
            color=line.get_color(),
            alpha=0.25,
            linewidth=0,
        )
        for limit in (limit for limit in levels if limit.entries[0].name == entry):
            ends = x[limit.covers(result.f)][[0, -1]]
            marker = "^" if limit.sign > 0 else "v"
            ax.plot(
                ends,
                [limit.level] * 2,
                "--",
                marker=marker,
                color=line.get_color(),
                label=literal(limit.text),
            )
    highest = [envelope.high_db for envelope in result.envelopes.values()]
    _limit_decibels(ax, highest, _SHOWN_DB_OF_A_YIELD)
    ax.set(
        ylabel="magnitude (dB)",
        title=f"yield {result.fraction:.1%} of {len(result.passed):,} trials",
    )
    unseen = len(result.limits) - len(levels)
    note = f"other limits, not shown: {unseen}" if unseen else None
    ax.legend(title=note, fontsize="small", title_fontsize="small")
    return ax


def chosen_entries(
    network: Network, entries: str | Sequence[str] | None, default: Selection
) -> tuple[list[Entry], str | None]:
    """The entries to plot, and a title for the legend if there were too many to show."""
    if entries is None:
        usual = _usual_entries(network, default)
        if len(usual) > _MOST_CURVES:
            return usual[:_MOST_CURVES], f"the first {_MOST_CURVES} of {len(usual)}"
        return usual, None
    names = [entries] if isinstance(entries, str) else entries
    named = [parse_entry(name, network.nports, network.modes) for name in names]
    if not named:
        raise SfgError('entries is empty; name one, as in "S21"')
    return list(dict.fromkeys(named)), None


def _usual_entries(network: Network, selection: Selection) -> list[Entry]:
    ports, modes = range(network.nports), network.modes
    first, *others = signal_ports(network.nports, modes)
    if selection == "reflections":
        return [Entry(port, port, modes) for port in ports]
    if selection == "all":
        driven = ports if network.nports == 2 else [first]
        return [Entry(row, column, modes) for column in driven for row in ports]
    passing = [row for row in others if network.s[:, row, first].any()]
    rows = passing or others[:1] or [first]
    return [Entry(row, first, modes) for row in rows]


def frequency_axis(ax: Axes, f: Reals) -> float:
    """Label the axis, and return its unit in hertz. Axes that have a unit keep it."""
    units = {f"frequency ({name})": hertz for name, hertz in UNITS.items()}
    return axis_with_unit(ax, units, f[-1])


def axis_with_unit(ax: Axes, units: dict[str, float], highest: float) -> float:
    """``units`` has the size of each label's unit, rising. The first serves for anything less."""
    if ax.get_xlabel() not in units:
        fitting = [label for label, size in units.items() if size <= highest]
        ax.set_xlabel(fitting[-1] if fitting else next(iter(units)))
    ax.grid(True, alpha=0.3)
    if ax.get_yscale() == "linear":
        ax.ticklabel_format(axis="y", useOffset=False)
    return units[ax.get_xlabel()]


def marker_for(x: Reals) -> str | None:
    """A line through one point would not show."""
    return "o" if len(x) == 1 else None


def _gain_curves(
    network: Network, z_source: ComplexQuantities | None, z_load: ComplexQuantities | None
) -> dict[str, Reals]:
    gain = transducer_gain(network, z_source=z_source, z_load=z_load)
    return {"transducer gain": db10(gain), "MAG or MSG": db10(maximum_gain(network).gain)}


def _entry_curve(network: Network, kind: Kind, entry: Entry) -> tuple[str, Reals]:
    """The label and the values of one S-parameter's curve."""
    to_port, from_port = entry.row + 1, entry.column + 1
    values = network.s[:, entry.row, entry.column]
    if kind == "vswr":
        if to_port != from_port:
            raise SfgError(f"VSWR is for a reflection such as S11, not {entry.name}")
        return f"port {port_label(entry.row, network.modes)}", vswr(network, port=to_port)
    if kind == "delay":
        return entry.name, _NANOSECONDS * network.group_delay(from_port=from_port, to_port=to_port)
    if kind == "phase":
        return entry.name, np.degrees(np.unwrap(np.angle(values)))
    is_zero = abs(values).max() < _ROUNDING
    label = f"{entry.name} = 0" if is_zero else entry.name
    return label, db20(values)


def _limit_ratios(ax: Axes, curves: Iterable[Reals]) -> None:
    """Keep a huge K or VSWR from flattening the values near 1, which are the ones that matter."""
    _, axis_top = ax.get_ylim()
    least = min(curve.min() for curve in curves)
    if least < _SHOWN_RATIO < axis_top:
        ax.set_ylim(np.clip(least, -_SHOWN_RATIO, 0), _SHOWN_RATIO)


def _limit_decibels(ax: Axes, curves: Iterable[Reals], span_db: float) -> None:
    """Keep a perfect null, at −300 dB, from flattening everything else."""
    levels = np.concatenate(list(curves))
    levels = levels[np.isfinite(levels)]
    if not len(levels):
        return
    peak = levels.max()
    axis_bottom, _ = ax.get_ylim()
    if axis_bottom < peak - span_db:
        lowest_shown = levels[levels > peak - span_db].min()
        bottom = min(lowest_shown - _MARGIN_DB, peak - _LEAST_SHOWN_DB)
        ax.set_ylim(bottom, peak + _MARGIN_DB)
