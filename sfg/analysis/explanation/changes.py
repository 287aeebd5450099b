"""What changed? The blocks that account for the difference between two versions of a circuit."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from sfg.analysis.explanation.breaks import ROUNDING
from sfg.analysis.explanation.mixtures import Mixtures
from sfg.analysis.explanation.orders import steps
from sfg.analysis.explanation.question import read_entry
from sfg.basics.arrays import Array, Complexes, Reals
from sfg.basics.errors import SfgError, listing
from sfg.basics.kinds import Frequencies
from sfg.basics.text import Printable, table
from sfg.basics.units import band, db20, hertz, polar_text
from sfg.circuit import BlockLike, Circuit
from sfg.circuit.adapt import as_circuit, sweep_at_level
from sfg.circuit.levels import Names, opening
from sfg.circuit.modes import modes_of
from sfg.circuit.one_use import one_use
from sfg.network.labels import logical_modes

_MOST_ROWS = 20


@dataclass(frozen=True, eq=False, repr=False)
class Changes(Printable):
    """The difference in one entry between two circuits, block by block, from `what_changed`.

    It prints the largest shares, at the frequency where the entry changed most.

    Attributes
    ----------
    f : ndarray
        The frequencies in hertz.
    entry : str
        Such as "S21".
    before, after : ndarray of complex
        The entry in each circuit.
    shares : mapping of str to ndarray of complex
        Each block's and each termination's part of ``after − before``. They add up to it, and
        that of a block which did not change is 0. If `Circuit.expose` was given other references,
        the share of that is under "(the ports' references)".
    shares_db : mapping of str to ndarray
        Their parts of the change in dB, which add up to that. They are NaN where the entry is a
        null, be it before, after, or with only some of the changes made.

    Examples
    --------
    >>> import sfg
    >>> chain = sfg.cascade(sfg.blocks.Attenuator(3), sfg.blocks.Amplifier(20))
    >>> found = sfg.what_changed(chain, chain.with_values({"block2.gain_db": 19}))
    >>> found.shares_db["block1"], found.shares_db["block2"].round(9)
    (array([0.]), array([-1.]))
    """

    f: Reals
    entry: str
    before: Complexes
    after: Complexes
    shares: Mapping[str, Complexes]
    shares_db: Mapping[str, Reals]

    def __str__(self) -> str:
        difference = self.after - self.before
        changed = [name for name, share in self.shares.items() if share.any()]
        if not changed:
            return f"{self.entry} is the same: no block that it depends on has changed."
        point = int(abs(difference).argmax())
        changed.sort(key=lambda name: -abs(self.shares[name][point]))
        rows = [(name, [name]) for name in changed[:_MOST_ROWS]]
        if changed[_MOST_ROWS:]:
            rows.append((f"{len(changed) - _MOST_ROWS} others", changed[_MOST_ROWS:]))
        cells = []
        for label, names in [*rows, ("together", changed)]:
            share = sum(self.shares[name][point] for name in names)
            in_db = sum(self.shares_db[name][point] for name in names)
            cells.append(
                [
                    label,
                    polar_text(share),
                    "-" if np.isnan(in_db) else f"{round(in_db, 3) + 0.0:+.3f}",
                ]
            )
        has_null = np.isnan(self.shares_db[changed[0]][point])

        def level(value: complex) -> str:
            return "a null" if has_null and abs(value) <= ROUNDING else f"{db20(value):.3f} dB"

        most = f", where it changes most from {band(self.f)}" if len(self.f) > 1 else ""
        return (
            f"{self.entry} goes from {level(self.before[point])} to "
            f"{level(self.after[point])} at {hertz(self.f[point])}{most}.\n"
            + table(["block", "share", "in dB"], cells)
        )


@one_use
def what_changed(
    before: BlockLike,
    after: BlockLike,
    f: Frequencies | None = None,
    entry: str | None = None,
    *,
    depth: int | None = 0,
    open: Names = None,
) -> Changes:
    """Say which blocks account for the difference in an entry between two circuits.

    The blocks are swapped one at a time, and each step's effect is noted. A block's share is the
    mean of its step over every order of swapping. So the shares add up to the difference exactly,
    however large the changes are, and changes that act together share that effect. With more than
    8 changed blocks, the mean is over a fixed sample of the orders.

    Parameters
    ----------
    before, after : Circuit or Composite
        With the same names and the same wiring. Their blocks and terminations may differ.
    f : frequencies, optional
        In hertz, or as text such as "10 GHz". By default the first circuit's own.
    entry : str, optional
        By default "S21", or "S11" for a one-port. In mixed mode it may be such as "Scd21", and is
        "Sdd21" by default.
    depth : int or None
        How many levels of subcircuits and composites to open, or None for all. At 0 each part
        that was added stays whole, so it may be of another kind in each circuit.
    open : str or sequence of str, optional
        Parts to open by one level, such as "split".

    Returns
    -------
    Changes

    Raises
    ------
    SfgError
        If the circuits are not wired alike, or their ports are unlike modes.

    Examples
    --------
    >>> import sfg
    >>> parts = sfg.blocks.Amplifier(20), sfg.blocks.Attenuator(3), sfg.blocks.Isolator()
    >>> design = sfg.cascade(*parts, names=["lna", "pad", "isolator"])
    >>> built = design.with_values({"lna.gain_db": 19, "pad.loss_db": 3.2})
    >>> print(sfg.what_changed(design, built, "1 GHz"))
    S21 goes from 17.000 dB to 15.800 dB at 1 GHz.
    block             share   in dB
    lna       0.7611∠180.0°  -1.000
    pad       0.1524∠180.0°  -0.200
    together  0.9135∠180.0°  -1.200
    """
    circuits = [as_circuit(before), as_circuit(after)]
    points = _shared_frequencies(circuits[0], circuits[1], f)
    old, new = (sweep_at_level(x, points, opening(x.netlist, depth, open)) for x in circuits)
    mixtures = Mixtures(old, new)
    chosen = read_entry(entry, old, _shared_modes(*circuits))
    row, column = chosen
    every_step, all_made = steps(len(mixtures.changes)), 2 ** len(mixtures.changes) - 1
    wanted = dict.fromkeys([0, all_made, *(step.after for step in every_step)])
    values = {made: mixtures.entry(made, row, column) for made in wanted}

    sizes = np.abs(list(values.values()))
    levels = dict(zip(values, db20(sizes), strict=True))
    names = dict.fromkeys([*old.layout.names, *mixtures.changes])
    shares = {name: np.zeros(len(points), dtype=complex) for name in names}
    shares_db = {name: np.zeros(len(points)) for name in names}
    has_null = _has_null(sizes, is_reflection=row == column)
    for step in every_step:
        name = mixtures.changes[step.change]
        shares[name] += step.weight * (values[step.after] - values[step.made])
        with np.errstate(invalid="ignore"):
            in_db = levels[step.after] - levels[step.made]
        shares_db[name] += step.weight * np.where(has_null, np.nan, in_db)
    return Changes(points, chosen.name, values[0], values[all_made], shares, shares_db)


def _has_null(sizes: Reals, *, is_reflection: bool) -> Array:
    """At which points the entry of some mixture is 0, apart from rounding."""
    floor = np.maximum(ROUNDING * sizes.max(axis=0), ROUNDING if is_reflection else 0)
    return np.asarray((sizes <= floor).any(axis=0))


def _shared_modes(before: Circuit, after: Circuit) -> tuple[str, ...]:
    """A model with ordinary ports may stand in for mixed-mode data, so one may have none."""
    old, new = modes_of(before), modes_of(after)
    if old and new and logical_modes(old) != logical_modes(new):
        raise SfgError(
            f"the ports are {listing(logical_modes(old))} before, and "
            f"{listing(logical_modes(new))} after; put them in one order with select"
        )
    return old or new


def _shared_frequencies(before: Circuit, after: Circuit, f: Frequencies | None) -> Reals:
    """A first circuit that is flat has no sweep of its own, and takes the second's."""
    points = before.frequencies(f)
    return after.frequencies(f) if f is None and not points.any() else points
