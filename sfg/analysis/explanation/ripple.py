"""Why is there ripple? The strongest loops of a circuit."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TypeGuard

import numpy as np

from sfg.analysis.inputs import quotient
from sfg.analysis.remarks import unheard
from sfg.basics.arrays import Complexes, Reals, power
from sfg.basics.errors import SfgError, listing
from sfg.basics.frequencies import frequencies
from sfg.basics.kinds import Frequencies
from sfg.basics.quantities import whole_number
from sfg.basics.text import Printable, table
from sfg.basics.units import db20, si
from sfg.blocks import Line, lines
from sfg.circuit import BlockLike
from sfg.circuit.adapt import sweep_of
from sfg.circuit.block import Block, References, Scattering
from sfg.circuit.layout import Leaf, Terminal
from sfg.circuit.sweep import Sweep, evaluate
from sfg.flow.graph import Topology
from sfg.flow.solver.strongest import strongest_loops as rank_loops

_MOST_LOOPS = 1000
_MOST_NAMES_PRINTED = 4
_GAINS_AT_ONCE = 2_000_000
# A delay is read from the phase over this share of the top frequency: up to 5 ms at 1 GHz.
_DELAY_STEP = 1e-7
# A sweep that ends lower, in hertz, takes the step of one that ends here.
_LOWEST_TOP = 1e6
# A smaller change of phase over that step, in radians, is rounding.
_LEAST_TURN = 1e-13


@dataclass(frozen=True)
class Loop:
    """One way for a wave to come back to where it was, from `strongest_loops`.

    Attributes
    ----------
    between : tuple of str
        The blocks, loads and joints that reflect it. There are none in a loop of pure feedback.
    through : tuple of str
        The other blocks that it passes through.
    gain : float
        The size of its round-trip gain L as a wave ratio; over a sweep, the RMS.
    ripple_db : float
        The peak-to-peak ripple that it alone gives, 20·log|(1 + L)/(1 − L)|.
    period : float
        The ripple's period in hertz: one over the round-trip delay, or inf if there is none.

    Examples
    --------
    >>> import sfg
    >>> amplifier = sfg.blocks.Amplifier(10, output_return_loss_db=6)
    >>> (loop,) = sfg.strongest_loops(sfg.cascade(amplifier, sfg.blocks.Load(gamma=0.2)))
    >>> loop.between, round(loop.gain, 3), loop.period
    (('block1', 'block2'), 0.1, inf)
    """

    between: tuple[str, ...]
    through: tuple[str, ...]
    gain: float
    ripple_db: float
    period: float


class Loops(Printable, tuple[Loop, ...]):
    """A tuple of `Loop`, the strongest first, that prints as a table.

    Examples
    --------
    >>> import sfg
    >>> pad = sfg.blocks.Attenuator(3, return_loss_db=20)
    >>> sfg.strongest_loops(sfg.cascade(pad, pad, pad), count=3)[-1].through
    ('block2',)
    >>> sfg.strongest_loops(pad)
    no loops: no wave comes back to where it was
    """

    def __str__(self) -> str:
        if not self:
            return "no loops: no wave comes back to where it was"
        return table(LOOP_HEADINGS, map(loop_row, self), left=2)


LOOP_HEADINGS = ("between", "through", "loop gain", "ripple p-p", "period")


def loop_row(loop: Loop) -> list[str]:
    return [
        " and ".join(loop.between) if loop.between else "(feedback)",
        listing(loop.through, _MOST_NAMES_PRINTED) if loop.through else "-",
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

    def scattering(self, f: Reals) -> Scattering:
        passage = lines.passage(self.line, f)
        return [[0, passage], [passage, 0]]

    def reference_impedances(self) -> References:
        return self.line.z0


def strongest_loops(block: BlockLike, f: Frequencies | None = None, *, count: int = 5) -> Loops:
    """The strongest loops of a circuit of any size, found without listing them all.

    A loop of gain L scales what passes it by 1/(1 − L). As the angle of L turns with frequency,
    that is a ripple, whose period is one over the loop's delay. Each loop is judged alone, so the
    ripples of strong loops that touch do not simply add.

    The external ports end in their references. A `blocks.Line` is taken against its own impedance,
    so that a step in impedance shows as a reflection at the joint.

    Parameters
    ----------
    block : Block, Network, Circuit or skrf.Network
        Usually a circuit, as a single block has no loop inside it.
    f : frequencies, optional
        In hertz, or as text such as "10 GHz". By default the block's own.
    count : int
        The most loops to return, up to 1000.

    Returns
    -------
    Loops
        The strongest first.

    Warns
    -----
    SfgWarning
        If the search was cut short, so that some loops may be missing.

    See Also
    --------
    loop_stability : Whether a loop oscillates.
    mismatch_uncertainty_db

    Examples
    --------
    Return losses of 6 dB and 14 dB face each other over a cable with a round trip of 10 ns:

    >>> import sfg
    >>> driver = sfg.blocks.Amplifier(10, output_return_loss_db=6)
    >>> cable = sfg.blocks.Line(degrees=5 * 360, f0="1 GHz")
    >>> receiver = sfg.blocks.Amplifier(10, return_loss_db=14)
    >>> sfg.strongest_loops(sfg.cascade(driver, cable, receiver), "1 GHz")
    between            through  loop gain  ripple p-p   period
    block1 and block3  block2    -20.0 dB     1.74 dB  100 MHz
    """
    wanted = whole_number("count", count, 1, _MOST_LOOPS)
    as_given = sweep_of(block, f)
    with unheard():  # the models have had their say on these frequencies
        sweep = _with_plain_lines(as_given)
        step, nearby = _nearby(sweep)
    topology = sweep.branches.topology

    total_power = sum(power(run).sum(axis=0) for run in _branch_gains(sweep, topology))
    found = rank_loops(topology, np.sqrt(total_power / len(sweep.f)), wanted)
    gains = _loop_gains(sweep, topology, found)
    nearby_gains = _loop_gains(nearby, topology, found)

    loops = []
    for branches, gain, nearby_gain in zip(found, gains, nearby_gains, strict=True):
        between, through = _places(sweep, branches)
        size = float(np.sqrt(power(gain).mean()))
        ripple_db = float(db20(quotient(1 + size, 1 - size, if_both_zero=1)))
        loops.append(Loop(between, through, size, ripple_db, _period(gain, nearby_gain, step)))
    return Loops(sorted(loops, key=lambda loop: loop.gain, reverse=True))


def _period(gain: Complexes, nearby_gain: Complexes, step: Reals) -> float:
    """One over a loop's mean delay, from its gain at each frequency and a ``step`` away."""
    turn = np.angle(nearby_gain * gain.conj())
    turn[abs(turn) < _LEAST_TURN] = 0
    delays = turn / (2 * np.pi * step)
    # A frequency counts as much as the loop is strong there.
    weights = abs(gain)
    weighted_delay = abs((weights * delays).sum())
    return float(weights.sum() / weighted_delay) if weighted_delay else np.inf


def _is_plain_line(leaf: Leaf) -> TypeGuard[Line]:
    """A subclass with its own S-matrix or its own references is not the line that it was."""
    if not isinstance(leaf, Line):
        return False
    kind = type(leaf)
    return (
        kind.scattering is Line.scattering
        and kind.reference_impedances is Line.reference_impedances
    )


def _with_plain_lines(sweep: Sweep) -> Sweep:
    """The same circuit, with each line against its own impedance."""

    def pinned(terminal: Terminal) -> Terminal:
        """A port or a load keeps the reference that it took from a line."""
        owner = sweep.leaves[sweep.owners[terminal.members[0]]]
        if not _is_plain_line(owner):
            return terminal
        return Terminal(terminal.members, terminal.reference(sweep.branches.references))

    layout = replace(
        sweep.layout,
        ports=[pinned(terminal) for terminal in sweep.layout.ports],
        faces={leaf: pinned(terminal) for leaf, terminal in sweep.layout.faces.items()},
    )
    leaves = [_OwnReference(leaf) if _is_plain_line(leaf) else leaf for leaf in sweep.leaves]
    return evaluate(layout, leaves, sweep.f)


def _branch_gains(sweep: Sweep, topology: Topology) -> Iterator[Complexes]:
    """The gains as (points, branches), for a run of points at a time."""
    points = len(sweep.f)
    run_length = max(1, _GAINS_AT_ONCE // sweep.layout.entries)
    for start in range(0, points, run_length):
        stop = min(start + run_length, points)
        yield sweep.gains.on_branches(topology, np.arange(start, stop))


def _loop_gains(sweep: Sweep, topology: Topology, loops: list[list[int]]) -> Complexes:
    """The product of each loop's branches, shaped (loops, points)."""
    runs = []
    for gains in _branch_gains(sweep, topology):
        runs.append([gains[:, branches].prod(axis=1) for branches in loops])
    return np.concatenate(runs, axis=-1)


def _nearby(sweep: Sweep) -> tuple[Reals, Sweep]:
    """A small step from each frequency, into the band, and the circuit there."""
    f = sweep.f
    smallest_gap = np.diff(f).min(initial=np.inf)
    size = min(_DELAY_STEP * max(f[-1], _LOWEST_TOP), smallest_gap / 4)
    inward = np.full(len(f), size)
    if len(f) > 1:
        inward[-1] = -size
    for step in (inward, -inward):
        try:
            return step, evaluate(sweep.layout, sweep.leaves, frequencies(f + step))
        except SfgError:  # past the edge of the data
            continue
    return inward, sweep  # data at one frequency shows no delay


def _places(sweep: Sweep, branches: list[int]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The names of what reflects a loop, and of the other blocks that it passes."""
    reflecting, passing = set(), set()
    # A branch is an entry of a matrix. Those of the leaves come first, then those of the joints.
    for matrix, row, column in sweep.branches.topology.cells[branches].tolist():
        if row == column:
            reflecting.add(matrix)
        elif matrix < len(sweep.leaves):
            passing.add(matrix)
    between = tuple(_matrix_name(sweep, matrix) for matrix in sorted(reflecting))
    through = tuple(_matrix_name(sweep, matrix) for matrix in sorted(passing - reflecting))
    return between, through


def _matrix_name(sweep: Sweep, matrix: int) -> str:
    layout = sweep.layout
    if matrix in layout.faces:
        return f"load on {layout.names[matrix]}"
    if matrix < len(sweep.leaves):
        return layout.names[matrix]
    meeting = sweep.branches.meeting[matrix - len(sweep.leaves)]
    return "joint " + " + ".join(_port_name(sweep, port) for port in meeting)


def _port_name(sweep: Sweep, port: int) -> str:
    """``port`` counts through all the leaves' ports; external port n is −n."""
    if port < 0:
        return f"port {-port}"
    layout, leaf = sweep.layout, sweep.owners[port]
    if leaf in layout.faces:
        return "load"
    return f"{layout.names[leaf]}.{port - layout.offsets[leaf] + 1}"
