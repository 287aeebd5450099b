"""Getting axes to draw on, and turning a figure into a file's bytes."""

from __future__ import annotations

import io
import warnings
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from sfg.basics.errors import SfgError
from sfg.basics.storage import write_atomically
from sfg.basics.text import printable

IMAGES = (".svg", ".png", ".pdf")


def axes(given: Any, projection: str | None = None) -> Any:
    """The user's axes, or new ones in a pyplot figure."""
    if given is None:
        from matplotlib import pyplot

        return pyplot.figure(layout="constrained").add_subplot(projection=projection)
    if getattr(given, "name", None) != (projection or "rectilinear"):
        raise SfgError(f"ax must be one matplotlib Axes, made with projection={projection!r}")
    return given


def loose_axes(projection: str | None = None, size: tuple[float, float] = (6.4, 4.2)) -> Any:
    """Axes that pyplot does not know of, so that no window opens."""
    return Figure(size, layout="constrained").add_subplot(projection=projection)


def literal(text: str) -> str:
    """Text that matplotlib will not read as mathematics."""
    return printable(text).replace("$", r"\$")


def image(figure: Figure, suffix: str, dpi: float = 150) -> bytes:
    stream = io.BytesIO()
    with (
        matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "sfg"}),
        warnings.catch_warnings(),
    ):
        if suffix == ".svg":  # the viewer brings its own fonts
            warnings.filterwarnings("ignore", "Glyph .* missing")
        undated = {"Date": None, "Creator": None} if suffix == ".svg" else None
        figure.savefig(stream, format=suffix[1:], dpi=dpi, metadata=undated)
    return stream.getvalue()


def suffix_of(path: Path, allowed: tuple[str, ...]) -> str:
    if path.suffix.lower() not in allowed:
        raise SfgError(f"{path}: the name must end in one of {', '.join(allowed)}")
    return path.suffix.lower()


def save_figure(figure: Figure, path: Path) -> None:
    write_atomically(path, image(figure, suffix_of(path, IMAGES)))
