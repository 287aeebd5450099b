"""How far apart two sets of S-parameters are, and where."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from sfg.analysis.checks.alignment import aligned, left_out
from sfg.basics.arrays import Complexes, Reals, frozen, power
from sfg.basics.errors import warn, without_warnings
from sfg.basics.kinds import Frequencies
from sfg.basics.text import Printable, table
from sfg.basics.units import band, hertz
from sfg.circuit.circuit import BlockLike
from sfg.network import Network
from sfg.network.labels import Entry

# The printed table has at most so many entries, the worst first if some are left out.
_MOST_ROWS = 16
# A difference between the compared frequencies is a doubt if it is this many times the largest at
# them, and more than a good interpolation errs.
_MUCH_LARGER, _INTERPOLATION_ERROR = 2, 0.01


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Printable):
    """The difference between two sets of S-parameters, from `compare`.

    A difference is that of the complex values, so phase counts as well as size.

    Attributes
    ----------
    largest : float
        The largest size of the difference, in any entry at any frequency.
    rms : float
        The root of its mean square, over all entries and frequencies.
    entry : str
        The entry with the largest difference, such as "S21".
    ports : tuple of int
        Its (to, from) ports, so that (2, 1) is S21.
    frequency : float
        Where the largest difference is, in hertz.
    f : ndarray
        The frequencies that were compared.
    difference : ndarray
        The second's S less the first's, shaped (frequencies, ports, ports).
    by_entry : dict of str to Comparison
        The same figures for each entry alone.
    notes : tuple of str
        What was done to bring the two to common frequencies, references and modes.

    Examples
    --------
    >>> import sfg
    >>> found = sfg.compare(sfg.Network("1 GHz", 0.5), sfg.Network("1 GHz", 0.25))
    >>> found.largest, found.entry, found.frequency
    (0.25, 'S11', 1000000000.0)
    """

    largest: float
    rms: float
    entry: str
    ports: tuple[int, int]
    frequency: float
    f: Reals
    difference: Complexes
    notes: tuple[str, ...]
    _modes: tuple[str, ...] = field(default=(), kw_only=True)

    @cached_property
    def by_entry(self) -> dict[str, Comparison]:
        """The same figures for each entry alone, row by row.

        Examples
        --------
        >>> import sfg
        >>> stage = sfg.Network("1 GHz", [[0.5, 0], [4, 0]])
        >>> found = sfg.compare(stage, sfg.Network("1 GHz", [[0.25, 0], [3, 0]]))
        >>> found.largest, found.by_entry["S11"].largest
        (1.0, 0.25)
        """
        _, rows, columns = self.difference.shape
        if rows == 1:
            return {self.entry: self}
        parts = []
        for row, column in np.ndindex(rows, columns):
            alone = self.difference[:, row : row + 1, column : column + 1]
            parts.append(Comparison(**figures(self.f, alone, self._modes, (row, column)), notes=()))
        return {part.entry: part for part in parts}

    def __str__(self) -> str:
        points = f"over {len(self.f)} frequencies from" if len(self.f) > 1 else "at"
        lines = [f"{summary(self, 'difference')} {points} {band(self.f)}", *self.notes]
        if self.largest and len(self.by_entry) > 1:
            lines += ["", *_table_of_entries(list(self.by_entry.values()))]
        return "\n".join(lines)


def compare(a: BlockLike, b: BlockLike, f: Frequencies | None = None) -> Comparison:
    """The largest and the rms difference between two parts' S-parameters, and where.

    The two are first brought to the same frequencies, modes, references and definition of waves.
    The result's ``notes`` say what that took. Noise is not compared.

    Parameters
    ----------
    a, b : Block, Network, Circuit or skrf.Network
        With the same number of ports. The comparison is against the references of ``a``.
    f : frequencies, optional
        In hertz, or as text. By default they are those of the data. If both have data, they are
        those of whichever sweep is the coarser in each part of the common band, and the other is
        interpolated. Between circuits, they are those of their default sweeps.

    Returns
    -------
    Comparison

    Raises
    ------
    SfgError
        If the two differ in their number of ports, share no band, or hold unlike modes.

    Warns
    -----
    SfgWarning
        If a part of either's band is left out, their ports may not correspond, or the finer sweep
        shows a much larger difference between the points of the coarser.

    Examples
    --------
    A 75 Ω load is the same part against any reference:

    >>> import sfg
    >>> found = sfg.compare(sfg.Network("1 GHz", 0.2), sfg.Network("1 GHz", 0, z0=75))
    >>> found.largest < 1e-12, found.notes
    (True, ('the second was renormalised from 75 Ω to 50 Ω',))
    """
    first, second, notes = aligned(a, b, f)
    found = Comparison(**figures_between(first, second), notes=notes)
    if f is None and (note := _note_on_rest(a, b, found)):
        return replace(found, notes=(*notes, note))
    return found


def _note_on_rest(a: BlockLike, b: BlockLike, found: Comparison) -> str:
    """What the frequencies that were left out show, such as a notch in the finer sweep alone."""
    with without_warnings():  # the coarser sweep may interpolate badly, which the note says
        rest = left_out(a, b, found.f)
        if not len(rest):
            return ""
        there = compare(a, b, rest)
    if there.largest <= max(_MUCH_LARGER * found.largest, _INTERPOLATION_ERROR):
        return f"{len(rest)} more frequencies of the finer sweep were left out"
    note = (
        f"at {len(rest)} more frequencies of the finer sweep, the difference reaches "
        f"{there.largest:.3g}, in {there.entry} at {hertz(there.frequency)}; the coarser sweep "
        "cannot show whether that is real, so it is left out unless you give the frequencies"
    )
    warn(note)
    return note


def figures_between(first: Network, second: Network) -> dict[str, Any]:
    """The fields of a `Comparison` but its notes, for networks that differ only in S."""
    return figures(first.f, frozen(second.s - first.s), first.modes)


def figures(
    f: Reals, difference: Complexes, modes: tuple[str, ...], corner: tuple[int, int] = (0, 0)
) -> dict[str, Any]:
    """As `figures_between`, for the part of a difference that starts at ``corner``."""
    sizes = abs(difference)
    point, row, column = map(int, np.unravel_index(sizes.argmax(), sizes.shape))
    row, column = row + corner[0], column + corner[1]
    return {
        "largest": float(sizes.max()),
        "rms": float(np.sqrt(power(difference).mean())),
        "entry": Entry(row, column, modes).name,
        "ports": (row + 1, column + 1),
        "frequency": float(f[point]),
        "f": f,
        "difference": difference,
        "_modes": modes,
    }


def summary(found: Comparison, noun: str) -> str:
    """The chief figures in words, where ``noun`` is "difference" or "change"."""
    if not found.largest:
        return f"there is no {noun}"
    return (
        f"the largest {noun} is {found.largest:.3g}, in {found.entry} at "
        f"{hertz(found.frequency)}; the rms is {found.rms:.3g}"
    )


def _table_of_entries(parts: list[Comparison]) -> list[str]:
    ending = []
    if len(parts) > _MOST_ROWS:
        ending = [f"(the worst {_MOST_ROWS} of {len(parts)} entries)"]
        parts = sorted(parts, key=lambda part: -part.largest)[:_MOST_ROWS]
    rows = []
    for part in parts:
        place = hertz(part.frequency) if part.largest else "-"
        rows.append([part.entry, f"{part.largest:.3g}", place, f"{part.rms:.3g}"])
    return [table(["entry", "largest", "at", "rms"], rows), *ending]
