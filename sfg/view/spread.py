"""The mean and the range of a set of networks, over frequency."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from matplotlib.axes import Axes

from sfg.basics.kinds import Frequencies
from sfg.network import Network
from sfg.network.bridge import SkrfNetwork, SkrfSet
from sfg.network.sets import NetworkSet, labelled
from sfg.network.statistics import aligned, spread_of
from sfg.view.figures import PlotAxes, axes, literal
from sfg.view.plots import DASHES, FLOOR_DB, SHOWN_DB, chosen_entries, frequency_axis, marker_for


def plot_spread(
    networks: Iterable[Network | SkrfNetwork] | SkrfSet,
    f: Frequencies | None = None,
    *,
    entries: str | Sequence[str] | None = None,
    ax: Axes | None = None,
) -> PlotAxes:
    """Plot the mean and the range of some networks' S-parameters, in dB.

    Each entry gets a curve of its mean power, in a band from the lowest member to the highest.
    These are the figures of `NetworkSet.spread`, so members whose phases differ do not cancel.

    Parameters
    ----------
    networks : NetworkSet, skrf.NetworkSet or iterable of Network
        They must have the same ports. All are taken against the references of the first.
    f : frequencies, optional
        In hertz or as text. By default they are the members' own, where their bands overlap.
    entries : str or sequence of str, optional
        Such as "S21" or ["S11", "S21"]. By default, a two-port's four, or else the first column.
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
    >>> pads = [sfg.blocks.Attenuator(loss).at([1e9, 2e9]) for loss in (2.9, 3, 3.1)]
    >>> ax = sfg.view.plot_spread(pads, entries="S21", ax=Figure().add_subplot())
    >>> ax.get_title(), ax.lines[0].get_ydata().round(2).tolist()
    ('mean and range of 3 networks', [-3.0, -3.0])
    """
    members = NetworkSet(networks)
    first, s = aligned(labelled(members), f)
    spread = spread_of(first, s)
    chosen, legend_title = chosen_entries(first, entries, "all")

    ax = axes(ax)
    x = spread.f / frequency_axis(ax, spread.f)
    for k, entry in enumerate(chosen):
        place = (slice(None), entry.row, entry.column)
        low, high = spread.low_db[place].clip(FLOOR_DB), spread.high_db[place].clip(FLOOR_DB)
        is_zero = not s[:, :, entry.row, entry.column].any()
        (line,) = ax.plot(
            x,
            spread.mean_db[place],
            DASHES[k % len(DASHES)],
            marker=marker_for(x),
            label=f"{entry.name} = 0" if is_zero else entry.name,
        )
        if is_zero:
            continue
        if len(x) == 1:  # a band of no width would not show
            ax.vlines(x, low, high, color=line.get_color(), alpha=0.25, linewidth=8)
        else:
            ax.fill_between(x, low, high, color=line.get_color(), alpha=0.25, linewidth=0)
    _leave_out_nulls(ax)
    count = f"{len(members)} network{'' if len(members) == 1 else 's'}"
    name = f"{literal(members.name)}: " if members.name else ""
    ax.set(ylabel="magnitude (dB)", title=f"{name}mean and range of {count}")
    ax.legend(title=legend_title, fontsize="small", title_fontsize="small")
    return ax


def _leave_out_nulls(ax: Axes) -> None:
    lowest, peak = ax.dataLim.intervaly
    if lowest < peak - SHOWN_DB:
        ax.set_ylim(peak - SHOWN_DB, peak + 0.05 * SHOWN_DB)
