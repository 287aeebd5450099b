"""Plots of antenna patterns."""

from __future__ import annotations

from typing import Any, Literal
from weakref import WeakKeyDictionary

import matplotlib
import numpy as np

from sfg.antennas.pattern import Pattern
from sfg.antennas.sphere import unit_vectors
from sfg.basics.errors import SfgError, listing, one_of, warn
from sfg.basics.quantities import positive
from sfg.basics.units import db10
from sfg.view.figures import axes, literal

_USUAL_RANGE_DB = 40
# The first curve on some axes sets their floor, and later ones are drawn down to the same.
_FIRST_RANGES: WeakKeyDictionary[Any, float] = WeakKeyDictionary()


def plot_pattern(
    pattern: Pattern,
    *,
    kind: Literal["polar", "rectangular", "3d"] = "polar",
    theta_degrees: float | None = None,
    phi_degrees: float | None = None,
    range_db: float = _USUAL_RANGE_DB,
    label: str | None = None,
    ax: Any = None,
) -> Any:
    """Plot the directivity in dBi, down to ``range_db`` below its peak, and return the axes.

    The angles choose the cut, as in `Pattern.cut`.
    """
    one_of("kind", kind, ("polar", "rectangular", "3d"))
    if not isinstance(pattern, Pattern):
        raise SfgError("plot_pattern takes a Pattern; get one with antenna.pattern(f)")
    top = float(db10(pattern.directivity()))
    floor = top - positive("dB").check("range_db", range_db)
    if kind == "3d":
        of_a_cut = {"theta_degrees": theta_degrees, "phi_degrees": phi_degrees, "label": label}
        if unused := [name for name, value in of_a_cut.items() if value is not None]:
            warn(f'a "3d" plot is of the whole pattern, and has no use for {listing(unused)}')
        return _surface(pattern, floor, top, axes(ax, "3d"))
    cut = pattern.cut(theta_degrees=theta_degrees, phi_degrees=phi_degrees)
    ax = axes(ax, "polar" if kind == "polar" else None)
    if ax.lines:
        if range_db not in (_USUAL_RANGE_DB, _FIRST_RANGES.get(ax)):
            warn("range_db has no effect on axes that hold a curve; give it with the first one")
        floor, top = ax.get_ylim()[0], max(top, ax.get_ylim()[1] - 1)
    else:
        _FIRST_RANGES[ax] = range_db
    angle = "θ" if theta_degrees is None else "φ"
    x = np.radians(cut.degrees) if kind == "polar" else cut.degrees
    ax.plot(x, db10(cut.directivity).clip(floor), label=literal(label or cut.title))
    ax.set(ylim=(floor, top + 1), xlabel=f"{angle} (°)")
    ax.set_ylabel("directivity (dBi)", labelpad=32 if kind == "polar" else 4)
    if kind == "polar":
        ax.set_theta_zero_location("N" if angle == "θ" else "E")
        ax.set_theta_direction(-1 if angle == "θ" else 1)
        ax.set_thetagrids(
            range(0, 360, 30), [f"{180 - (180 - k) % 360}°" for k in range(0, 360, 30)]
        )
        ax.set_rlabel_position(105)
        ax.yaxis.set_major_locator(matplotlib.ticker.MaxNLocator(5, steps=[1, 2, 5, 10]))
    else:
        ax.set(xlim=(-180, 180), xticks=range(-180, 181, 60))
    ax.grid(True, alpha=0.4)
    ax.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return ax


def _surface(pattern: Pattern, floor: float, top: float, ax: Any) -> Any:
    # The peak's own angles are added, so that a narrow beam is never stepped over.
    theta, phi = (
        np.union1d(np.linspace(0, end, 121), [peak])
        for end, peak in zip((180, 360), pattern.peak_degrees, strict=True)
    )
    theta, phi = np.meshgrid(theta, phi)
    levels = db10(pattern.directivity(theta, phi)).clip(floor)
    points = (levels - floor)[..., None] * unit_vectors(np.radians(theta), np.radians(phi))
    scale = matplotlib.cm.ScalarMappable(matplotlib.colors.Normalize(floor, top), "viridis")
    ax.plot_surface(
        *np.moveaxis(points, -1, 0),
        facecolors=scale.to_rgba(levels),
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
    ax.figure.colorbar(scale, ax=ax, label="directivity (dBi)", shrink=0.7, pad=0.12)
    return ax
