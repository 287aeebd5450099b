"""Plots of antenna patterns."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal
from weakref import WeakKeyDictionary

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import MaxNLocator

from sfg.antennas.pattern import Pattern
from sfg.antennas.sphere import unit_vectors
from sfg.basics.errors import SfgError, listing, one_of, warn
from sfg.basics.kinds import Quantity
from sfg.basics.quantities import positive
from sfg.basics.units import db10
from sfg.view.figures import PlotAxes, axes, literal

if TYPE_CHECKING:
    from mpl_toolkits.mplot3d import Axes3D

_USUAL_RANGE_DB = 40
_HEADROOM_DB = 1
_SURFACE_POINTS = 121  # along θ, and along φ
# The first curve on some axes sets their floor, and later ones are drawn down to the same.
_FIRST_RANGES: WeakKeyDictionary[Axes, float] = WeakKeyDictionary()


def plot_pattern(
    pattern: Pattern,
    *,
    kind: Literal["polar", "rectangular", "3d"] = "polar",
    theta_degrees: Quantity | None = None,
    phi_degrees: Quantity | None = None,
    range_db: Quantity = _USUAL_RANGE_DB,
    label: str | None = None,
    ax: Axes | None = None,
) -> PlotAxes:
    """Plot an antenna's directivity in dBi, along a cut or as a surface.

    The angles choose the cut, as in `Pattern.cut`: θ is measured from the z axis, and φ round it
    from the x axis. With neither, the cut is the plane through the peak.

    Parameters
    ----------
    pattern : Pattern
        From ``antenna.pattern(f)``.
    kind : {"polar", "rectangular", "3d"}
        A "3d" plot is of the whole pattern, and its radius is the level in dB above the floor.
    theta_degrees : float or str, optional
        Plot against φ, on the cone at this θ.
    phi_degrees : float or str, optional
        Plot against θ, in the plane at this φ. There θ is negative beyond the z axis.
    range_db : float or str
        How far below the pattern's peak the floor lies, in dB. Lower levels are drawn on the
        floor. The first curve on some axes sets the floor of all.
    label : str, optional
        The curve's name in the legend; by default it names the cut.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on, made with ``projection="polar"`` or ``"3d"`` for those kinds. By
        default a new pyplot figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on. ``ax.figure.savefig(path)`` writes the picture.

    Raises
    ------
    SfgError
        If a cut is given both angles, or ``ax`` has another projection.

    Warns
    -----
    SfgWarning
        If an argument has no effect: an angle or a label in a "3d" plot, or another ``range_db``
        for a later curve.

    Examples
    --------
    A half-wave dipole peaks at 2.15 dBi:

    >>> import sfg
    >>> from matplotlib.figure import Figure
    >>> pattern = sfg.antennas.Dipole.half_wave("1 GHz").pattern("1 GHz")
    >>> ax = Figure().add_subplot(projection="polar")
    >>> ax = sfg.view.plot_pattern(pattern, phi_degrees="90°", range_db="30 dB", ax=ax)
    >>> levels = ax.lines[0].get_ydata()
    >>> print(f"{levels.min():.2f} to {levels.max():.2f} dBi")
    -27.85 to 2.15 dBi
    """
    one_of("kind", kind, ("polar", "rectangular", "3d"))
    if not isinstance(pattern, Pattern):
        raise SfgError("plot_pattern takes a Pattern; get one with antenna.pattern(f)")
    depth_db = positive("dB").check("range_db", range_db)
    top = float(db10(pattern.directivity()))
    floor = top - depth_db
    if kind == "3d":
        of_a_cut = {"theta_degrees": theta_degrees, "phi_degrees": phi_degrees, "label": label}
        unused = [name for name, value in of_a_cut.items() if value is not None]
        if unused:
            warn(f'a "3d" plot is of the whole pattern, and has no use for {listing(unused)}')
        ax = axes(ax, "3d")
        _draw_surface(ax, pattern, floor, top)
        return ax

    cut = pattern.cut(theta_degrees=theta_degrees, phi_degrees=phi_degrees)
    ax = axes(ax, "polar" if kind == "polar" else "rectilinear")
    if ax.lines:
        if depth_db not in (_USUAL_RANGE_DB, _FIRST_RANGES.get(ax)):
            warn("range_db has no effect on axes that hold a curve; give it with the first one")
        floor, ceiling = ax.get_ylim()
        top = max(top, ceiling - _HEADROOM_DB)
    else:
        _FIRST_RANGES[ax] = depth_db
    angle = "θ" if theta_degrees is None else "φ"
    x = np.radians(cut.degrees) if kind == "polar" else cut.degrees
    ax.plot(x, db10(cut.directivity).clip(floor), label=literal(label if label else cut.title))
    ax.set(ylim=(floor, top + _HEADROOM_DB), xlabel=f"{angle} (°)")
    ax.set_ylabel("directivity (dBi)", labelpad=32 if kind == "polar" else 4)
    if isinstance(ax, PolarAxes):
        _set_polar_grid(ax, angle)
    else:
        ax.set(xlim=(-180, 180), xticks=range(-180, 181, 60))
    ax.grid(True, alpha=0.4)
    ax.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return ax


def _set_polar_grid(ax: PolarAxes, angle: str) -> None:
    """θ runs clockwise from the top, where the z axis is; φ runs anticlockwise from the right."""
    if angle == "θ":
        ax.set_theta_zero_location("N")
        ax.set_theta_direction("clockwise")
    else:
        ax.set_theta_zero_location("E")
        ax.set_theta_direction("anticlockwise")
    spokes = range(0, 360, 30)
    signed = [degrees if degrees <= 180 else degrees - 360 for degrees in spokes]
    ax.set_thetagrids(spokes, [f"{degrees}°" for degrees in signed])
    ax.set_rlabel_position(105)
    ax.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))


def _draw_surface(ax: Axes3D, pattern: Pattern, floor: float, top: float) -> None:
    # The peak's own angles are added, so that a narrow beam is never stepped over.
    peak_theta, peak_phi = pattern.peak_degrees
    theta, phi = np.meshgrid(
        np.union1d(np.linspace(0, 180, _SURFACE_POINTS), [peak_theta]),
        np.union1d(np.linspace(0, 360, _SURFACE_POINTS), [peak_phi]),
    )
    levels = db10(pattern.directivity(theta, phi)).clip(floor)
    directions = unit_vectors(np.radians(theta), np.radians(phi))
    x, y, z = (levels - floor) * np.moveaxis(directions, -1, 0)
    colours = ScalarMappable(Normalize(floor, top), "viridis")
    ax.plot_surface(
        x,
        y,
        z,
        facecolors=colours.to_rgba(levels),
        rstride=1,
        cstride=1,
        linewidth=0,
        antialiased=False,
    )
    ax.set(
        aspect="equal",
        xlabel="x (dB)",
        ylabel="y (dB)",
        zlabel="z (dB)",
        title=f"radius: dB above {floor:.1f} dBi",
    )
    ax.locator_params(nbins=4)
    ax.figure.colorbar(colours, ax=ax, label="directivity (dBi)", shrink=0.7, pad=0.12)
