"""Why is there ripple? The strongest loops of a circuit, and the bounds of a mismatch."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sfg.analysis.inputs import quotient
from sfg.arrays import Complexes, Reals, power, real_array
from sfg.blocks import Line
from sfg.circuit.adapt import sweep_of
from sfg.circuit.block import Model
from sfg.circuit.branches import resolve
from sfg.circuit.quantities import Range
from sfg.circuit.sweep import Sweep, evaluate
from sfg.errors import SfgError, listing
from sfg.flow.strongest import strongest_loops as rank_loops
from sfg.text import Printable, spread, table
from sfg.units import Frequencies, db20, frequencies, si

_MOST_POINTS = 41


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
class _OwnReference(Model):
    """A line against its own impedance, so that reflections fall where they really happen."""

    line: Line

    nports = 2

    def scattering(self, f: Any) -> Any:
        passage = self.line._passage(f)
        return [[0, passage], [passage, 0]]

    def _references(self) -> Any:
        return self.line.z0


def strongest_loops(block: Any, f: Frequencies | None = None, *, count: int = 5) -> Loops:
    """The ``count`` strongest loops of a circuit of any size, found without listing them all."""
    wanted = Range("", 1, 1000, kind=int).check("count", count)
    whole = sweep_of(block, f)
    points = frequencies(whole.f[spread(len(whole.f), _MOST_POINTS)])
    sweep = _with_plain_lines(whole, points)
    values = _branch_gains(sweep)
    found = rank_loops(sweep.branches.topology, np.sqrt(power(values).mean(axis=0)), wanted)
    step, nearby = _nearby(sweep)
    loops = []
    for branches in found:
        gain = values[:, branches].prod(axis=1)
        size = float(np.sqrt(power(gain).mean()))
        turn = np.angle(nearby[:, branches].prod(axis=1) * gain.conj())
        delay = abs(np.average(turn / (2 * np.pi * step), weights=abs(gain) + 1e-300))
        ripple = float(db20(quotient(1 + size, 1 - size, if_both_zero=1)))
        period = float(1 / delay) if abs(turn).max() > 1e-13 else np.inf
        loops.append(Loop(*_places(sweep, branches), size, ripple, period))
    return Loops(sorted(loops, key=lambda loop: -loop.gain))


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
    loop = sizes[0] * sizes[1] * 10 ** (-real_array("loss_db", loss_db) / 10)
    return -db20(1 + loop), -db20((1 - loop).clip(0))


def _with_plain_lines(whole: Sweep, f: Reals) -> Sweep:
    # Ports and loads keep the references that they took from the lines.
    layout, references = whole.layout, whole.branches.references

    def pinned(reference: Any) -> Any:
        is_line = type(reference) is int and isinstance(whole.leaves[whole.owners[reference]], Line)
        return resolve(reference, references) if is_line else reference

    layout = replace(
        layout,
        ports=[port._replace(reference=pinned(port.reference)) for port in layout.ports],
        faces={leaf: pinned(reference) for leaf, reference in layout.faces.items()},
    )
    return evaluate(
        layout, [_OwnReference(x) if isinstance(x, Line) else x for x in whole.leaves], f
    )


def _branch_gains(sweep: Sweep, like: Sweep | None = None) -> Complexes:
    return sweep.gains.on_branches((like or sweep).branches.topology, np.arange(len(sweep.f)))


def _nearby(sweep: Sweep) -> tuple[Reals, Complexes]:
    """A small step from each frequency, into the band, and the branch gains there."""
    f = sweep.f
    for sign in (1, -1):
        step = np.full(
            len(f), sign * min(1e-7 * max(f[-1], 1e6), np.diff(f).min(initial=np.inf) / 4)
        )
        step[-1] *= -1 if len(f) > 1 else 1
        try:
            return step, _branch_gains(
                evaluate(sweep.layout, sweep.leaves, frequencies(f + step)), sweep
            )
        except SfgError:  # past the edge of the data
            continue
    return step, _branch_gains(sweep)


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
