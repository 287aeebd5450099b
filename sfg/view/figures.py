"""Getting axes to draw on, and turning a figure into a file's bytes."""

from __future__ import annotations

import io
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Literal, cast

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sfg.basics.errors import SfgError
from sfg.basics.storage import write_atomically
from sfg.basics.text import printable

IMAGES = (".svg", ".png", ".pdf")
USUAL_DPI = 150

Projection = Literal["rectilinear", "polar", "3d"]

if TYPE_CHECKING:

    class PlotAxes(Axes):
        """matplotlib's own type allows for a subfigure, and so refuses ``ax.figure.savefig``."""

        @property
        def figure(self) -> Figure: ...

else:
    PlotAxes = Axes


def axes(given: Axes | None, projection: Projection = "rectilinear") -> PlotAxes:
    """The user's axes, or new ones in a pyplot figure."""
    if given is None:
        from matplotlib import pyplot

        given = pyplot.figure(layout="constrained").add_subplot(projection=projection)
    elif getattr(given, "name", None) != projection:
        wanted = None if projection == "rectilinear" else projection
        raise SfgError(f"ax must be one matplotlib Axes, made with projection={wanted!r}")
    return cast(PlotAxes, given)


def loose_axes(
    projection: Projection = "rectilinear", size: tuple[float, float] = (6.4, 4.2)
) -> PlotAxes:
    """Axes that pyplot does not know of, so that no window opens. ``size`` is in inches."""
    figure = Figure(size, layout="constrained")
    return cast(PlotAxes, figure.add_subplot(projection=projection))


def literal(text: str) -> str:
    """Text that matplotlib will not read as mathematics."""
    return printable(text).replace("$", r"\$")


def image(figure: Figure, suffix: str, dpi: float = USUAL_DPI) -> bytes:
    """The bytes of a file. An SVG keeps its text as text, and is the same on every run."""
    stream = io.BytesIO()
    with (
        matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "sfg"}),
        warnings.catch_warnings(),
    ):
        if suffix == ".svg":  # the viewer brings its own fonts
            warnings.filterwarnings("ignore", "Glyph .* missing")
        undated = {"Date": None, "Creator": None} if suffix == ".svg" else None
        figure.savefig(stream, format=suffix.removeprefix("."), dpi=dpi, metadata=undated)
    return stream.getvalue()


def suffix_of(path: Path, allowed: tuple[str, ...]) -> str:
    if path.suffix.lower() not in allowed:
        raise SfgError(f"{path}: the name must end in one of {', '.join(allowed)}")
    return path.suffix.lower()


def save_figure(figure: Figure, path: Path) -> None:
    write_atomically(path, image(figure, suffix_of(path, IMAGES)))
