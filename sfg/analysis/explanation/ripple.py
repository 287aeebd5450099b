"""Why is there ripple? The strongest loops of a circuit, and the bounds of a mismatch."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, TypeGuard

import numpy as np
from numpy.typing import ArrayLike

from sfg.analysis.inputs import quotient
from sfg.analysis.remarks import unheard
from sfg.basics.arrays import Complexes, Reals, power, real_array
from sfg.basics.errors import SfgError, listing, warn
from sfg.basics.frequencies import frequencies
from sfg.basics.kinds import Frequencies
from sfg.basics.quantities import whole_number
from sfg.basics.text import Printable, table
from sfg.basics.units import db20, si
from sfg.blocks import Line, lines
from sfg.circuit.adapt import sweep_of
from sfg.circuit.block import Block
from sfg.circuit.layout import Terminal
from sfg.circuit.sweep import Sweep, evaluate
from sfg.flow.rule.strongest import strongest_loops as rank_loops

_GAINS_AT_ONCE = 2_000_000
# A delay is read from the phase over this share of the top frequency: up to 5 ms at 1 GHz.
_DELAY_STEP = 1e-7
# A smaller change of phase over that step, in radians, is rounding.
_LEAST_TURN = 1e-13


@dataclass(frozen=True)
class Loop:
    """A loop that reflects ``between`` some blocks and passes ``through`` others.

    ``gain`` is its RMS magnitude over the sweep, and ``ripple_db`` the peak-to-peak ripple that it
    alone gives. ``period`` in hertz is one over its round-trip delay, or inf if it has none.
    """

    between: tuple[str, ...]
    through: tuple[str, ...]
    gain: float
    ripple_db: float
    period: float


class Loops(Printable, tuple[Loop, ...]):
    """A tuple of loops that prints as a table."""

    def __str__(self) -> str:
        if not self:
            return "no loops: no wave comes back to where it was"
        return table(LOOP_HEADINGS, map(loop_row, self), left=2)


LOOP_HEADINGS = ("between", "through", "loop gain", "ripple p-p", "period")


def loop_row(loop: Loop) -> list[str]:
    return [
        " and ".join(loop.between) or "(feedback)",
        listing(loop.through, 4) or "-",
        f"{db20(loop.gain):.1f} dB",
        f"{loop.ripple_db:.3g} dB",
        si(loop.period, "Hz", 4) if np.isfinite(loop.period) else "-",
    ]


@dataclass(frozen=True)
class _OwnReference(Block):
    """A line against its own impedance, so that reflections fall where they really happen."""

    line: Line

    nports = 2
    takes_arrays = True

    def scattering(self, f: Any) -> Any:
        passage = lines.passage(self.line, f)
        return [[0, passage], [passage, 0]]

    def reference_impedances(self) -> Any:
        return self.line.z0


def strongest_loops(block: Any, f: Frequencies | None = None, *, count: int = 5) -> Loops:
    """The ``count`` strongest loops of a circuit of any size, found without listing them all."""
    wanted = whole_number("count", count, 1, 1000)
    whole = sweep_of(block, f)
    with unheard():  # the models have had their say on these frequencies
        sweep = _with_plain_lines(whole)
        step, nearby = _nearby(sweep)
    mean_power = sum(power(some).sum(axis=0) for some in _branch_gains(sweep)) / len(sweep.f)
    found = rank_loops(sweep.branches.topology, np.sqrt(mean_power), wanted)
    gains, nearby_gains = (_loop_gains(some, sweep, found) for some in (sweep, nearby))
    loops = []
    for branches, gain, nearby_gain in zip(found, gains, nearby_gains, strict=True):
        size = float(np.sqrt(power(gain).mean()))
        ripple = float(db20(quotient(1 + size, 1 - size, if_both_zero=1)))
        period = _period(gain, nearby_gain, step)
        loops.append(Loop(*_places(sweep, branches), size, ripple, period))
    return Loops(sorted(loops, key=lambda loop: -loop.gain))


def _period(gain: Complexes, nearby_gain: Complexes, step: Reals) -> float:
    """One over a loop's mean delay, from its gain at each frequency and a ``step`` away."""
    turn = np.angle(nearby_gain * gain.conj())
    turn[abs(turn) < _LEAST_TURN] = 0
    weighted_delay = abs((abs(gain) * turn / (2 * np.pi * step)).sum())
    return float(abs(gain).sum() / weighted_delay) if weighted_delay else np.inf


def mismatch_uncertainty_db(
    gamma_source: ArrayLike, gamma_load: ArrayLike, *, loss_db: ArrayLike = 0
) -> tuple[Reals, Reals]:
    """The (low, high) change in delivered power when only two reflections' sizes are known.

    ``loss_db`` is the one-way loss of a matched line or pad between them.
    """
    sizes = [
        real_array(name, abs(np.asarray(value)))
        for name, value in (("gamma_source", gamma_source), ("gamma_load", gamma_load))
    ]
    if any((size > 1).any() for size in sizes):
        raise SfgError("give reflections of at most 1; from a VSWR, that is (VSWR − 1)/(VSWR + 1)")
    loss = real_array("loss_db", loss_db)
    if (loss < 0).any():
        warn("a negative loss_db is taken as a gain both ways; give a loss as a positive number")
    loop = sizes[0] * sizes[1] * 10 ** (-loss / 10)
    return -db20(1 + loop), -db20((1 - loop).clip(0))


def _is_plain_line(leaf: Any) -> TypeGuard[Line]:
    return isinstance(leaf, Line) and type(leaf).scattering is Line.scattering


def _with_plain_lines(whole: Sweep) -> Sweep:
    # Ports and loads keep the references that they took from the lines.
    layout, references = whole.layout, whole.branches.references

    def pinned(terminal: Terminal) -> Terminal:
        if not _is_plain_line(whole.leaves[whole.owners[terminal.members[0]]]):
            return terminal
        return Terminal(terminal.members, terminal.reference(references))

    layout = replace(
        layout,
        ports=[pinned(terminal) for terminal in layout.ports],
        faces={leaf: pinned(terminal) for leaf, terminal in layout.faces.items()},
    )
    leaves: list[Any] = [_OwnReference(x) if _is_plain_line(x) else x for x in whole.leaves]
    return evaluate(layout, leaves, whole.f)


def _branch_gains(sweep: Sweep, like: Sweep | None = None) -> Iterator[Complexes]:
    """The gains as (points, branches), for a run of points at a time."""
    topology = (like or sweep).branches.topology
    run = max(1, _GAINS_AT_ONCE // sweep.layout.entries)
    for start in range(0, len(sweep.f), run):
        yield sweep.gains.on_branches(topology, np.arange(start, min(start + run, len(sweep.f))))


def _loop_gains(sweep: Sweep, like: Sweep, loops: list[list[int]]) -> Complexes:
    runs = [[some[:, loop].prod(axis=1) for loop in loops] for some in _branch_gains(sweep, like)]
    return np.concatenate(runs, axis=-1)


def _nearby(sweep: Sweep) -> tuple[Reals, Sweep]:
    """A small step from each frequency, into the band, and the circuit there."""
    f = sweep.f
    size = min(_DELAY_STEP * max(f[-1], 1e6), np.diff(f).min(initial=np.inf) / 4)
    for sign in (1, -1):
        step = np.full(len(f), sign * size)
        step[-1] *= -1 if len(f) > 1 else 1
        try:
            return step, evaluate(sweep.layout, sweep.leaves, frequencies(f + step))
        except SfgError:  # past the edge of the data
            continue
    return step, sweep


def _places(sweep: Sweep, branches: list[int]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    layout = sweep.layout

    def port(number: int) -> str:
        if number < 0:
            return f"port {-number}"
        leaf = sweep.owners[number]
        return (
            "load"
            if leaf in layout.faces
            else f"{layout.names[leaf]}.{number - layout.offsets[leaf] + 1}"
        )

    between: dict[int, str] = {}
    through: dict[int, str] = {}
    for matrix, row, column in sweep.branches.topology.cells[branches].tolist():
        if matrix < len(layout.names):
            name = layout.names[matrix]
            (between if row == column else through)[matrix] = (
                f"load on {name}" if matrix in layout.faces else name
            )
        elif row == column:
            meeting = sweep.branches.meeting[matrix - len(layout.names)]
            between[matrix] = f"joint {' + '.join(map(port, meeting))}"
    others = (name for k, name in sorted(through.items()) if k not in between)
    return tuple(name for _, name in sorted(between.items())), tuple(others)
