"""One S-parameter from the columns that hold its parts."""

from __future__ import annotations

from collections.abc import Collection
from itertools import combinations
from typing import NamedTuple, TypeAlias

import numpy as np

from sfg.basics.arrays import Array, Complexes
from sfg.touchstone.spreadsheet.headings import Heading
from sfg.touchstone.spreadsheet.ports import Place
from sfg.touchstone.text.options import to_complex
from sfg.touchstone.text.source import Source

SIZES = ("db", "mag", "squared", "loss", "match")
ANGLES = ("deg", "rad", "angle")

# Two forms of one entry may differ by coarse rounding: to whole decibels, and to two decimals.
_ROUNDED_DECIBELS = 0.06
_ROUNDED_DECIMALS = 0.015


class Part(NamedTuple):
    """A column of an entry, in degrees, decibels or as a plain ratio."""

    heading: Heading
    values: Array


Entries: TypeAlias = dict[Place, dict[str, Part]]  # the parts of each entry, by their form


def is_complete(forms: Collection[str]) -> bool:
    is_polar = any(form in forms for form in SIZES) and any(form in forms for form in ANGLES)
    return is_polar or ("re" in forms and "im" in forms)


def what_is_there(forms: Collection[str]) -> str:
    """Words for forms that do not make a complex number."""
    if any(form in forms for form in SIZES):
        return "magnitudes with no phase"
    if any(form in forms for form in ANGLES):
        return "phases with no magnitude"
    return "real parts with no imaginary ones" if "re" in forms else "imaginary parts alone"


def read_entry(source: Source, name: str, columns: dict[str, Part], line: int) -> Complexes:
    """``columns`` are by their form. Those that are not needed must agree."""
    _check_origins(source, [part.heading for part in columns.values()], line)
    parts = {form: part.values for form, part in columns.items()}
    size = next((form for form in SIZES if form in parts), None)
    angle = next((form for form in ANGLES if form in parts), None)
    if "re" in parts and "im" in parts:
        taken = ("re", "im")
        values = to_complex(parts["re"], parts["im"], "ri")
    elif size and angle:
        taken = (size, angle)
        values = _from_polar(source, name, size, parts[size], parts[angle], line)
    else:
        raise source.error(
            f"it holds {what_is_there(parts)}: {name} needs two columns, real and imaginary or "
            "magnitude and phase; export both",
            line,
        )
    for form, column in parts.items():
        if form not in taken and not _agrees(values, form, column):
            raise source.error(
                f"the columns of {name} contradict each other; keep only the two that are right",
                line,
            )
    return values


def are_alike(one: Heading, other: Heading) -> bool:
    """Whether the labels of two columns let them be of the same data."""
    return one.origins <= other.origins or other.origins <= one.origins


def _check_origins(source: Source, headings: list[Heading], line: int) -> None:
    """Do not join a measured magnitude to a simulated phase."""
    for one, other in combinations(headings, 2):
        if not are_alike(one, other):
            raise source.error(
                f"the columns {one.text[:40]!r} and {other.text[:40]!r} are of different "
                "data; export one set at a time, or label them alike",
                line,
            )


def _from_polar(
    source: Source, name: str, form: str, sizes: Array, degrees: Array, line: int
) -> Complexes:
    if form == "match" and (sizes > 0).any():
        raise source.error(
            f"a positive match may be {name} itself or its return loss; "
            f"head it {name}(dB) or {name} Return Loss(dB)",
            line,
        )
    if form in ("loss", "match"):
        return to_complex(_loss_as_gain(source, name, sizes, line), degrees, "db")
    if form == "db":
        return to_complex(sizes, degrees, "db")
    if (sizes < 0).any():
        raise source.error(
            f"{name} has a negative magnitude; if it is in dB, head it {name}(dB)", line
        )
    return to_complex(np.sqrt(sizes) if form == "squared" else sizes, degrees, "ma")


def _loss_as_gain(source: Source, name: str, loss: Array, line: int) -> Array:
    """Programs write a loss with either sign, so only a column of one sign can be read."""
    if (loss >= 0).all():
        return -loss
    if (loss > 0).any():
        raise source.error(
            f"the loss of {name} has both signs, so it is not clear which one is a gain; "
            f"give {name} itself, headed {name}(dB)",
            line,
        )
    source.note(f"the loss of {name} is negative, and was taken for {name} itself in dB", line)
    return loss


def _agrees(values: Complexes, form: str, column: Array) -> bool:
    """Whether a column fits the values, in any of the meanings that its form leaves open."""
    size = abs(values)
    ratio = 10 ** (column / 20)  # if the column is in decibels
    errors: list[Array]
    if form in ("re", "im"):
        errors = [column - (values.real if form == "re" else values.imag)]
    elif form in ANGLES:
        angles = [column, np.degrees(column)] if form == "angle" else [column]
        errors = [to_complex(size, degrees, "ma") - values for degrees in angles]
    elif form == "squared":
        errors = [np.sqrt(abs(column)) - size]
    elif form == "db":
        errors = [ratio - size]
    elif form == "mag":  # which some programs say of decibels
        errors = [column - size, ratio - size]
    else:  # a loss, of either sign
        errors = [ratio - size, 1 / ratio - size]
    allowed = _ROUNDED_DECIMALS + _ROUNDED_DECIBELS * size
    return any((abs(error) <= allowed).all() for error in errors)
