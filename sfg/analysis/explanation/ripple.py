"""Why is there ripple? The strongest loops of a circuit, and what each does to an entry."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sfg.analysis.explanation.delays import group_delays
from sfg.analysis.explanation.plain_lines import with_plain_lines
from sfg.analysis.explanation.question import Question, read_entry
from sfg.analysis.explanation.ripple_meter import RippleMeter
from sfg.analysis.explanation.words import matrix_name
from sfg.basics.arrays import Complexes, power
from sfg.basics.errors import OscillationError, listing, warn
from sfg.basics.kinds import Frequencies
from sfg.basics.quantities import whole_number
from sfg.basics.remarks import unheard
from sfg.basics.text import Printable, printable, table
from sfg.basics.units import db20, si
from sfg.circuit import BlockLike
from sfg.circuit.adapt import as_circuit, sweep_at_level
from sfg.circuit.levels import Names, opening, whole_names
from sfg.circuit.modes import modes_of
from sfg.circuit.one_use import one_use
from sfg.circuit.sweep import Sweep
from sfg.flow.graph import Topology
from sfg.flow.solver.strongest import strongest_loops as rank_loops

_MOST_LOOPS = 1000
_MOST_NAMES_PRINTED = 4
_GAINS_AT_ONCE = 2_000_000
_FEWEST_POINTS_IN_A_PERIOD = 4

LOOP_HEADINGS = ("between", "through", "loop gain", "effect", "ripple p-p", "period")
_SHARED_CUT = "* Every branch of this loop serves others too, so it is broken in Mason's formula."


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
    effect_db : float
        The entry in dB, less what it is with the loop broken; over a sweep, the largest.
    ripple_db : float
        How far that difference moves over the sweep, peak to peak. If only one frequency was
        given, it is measured over one period about that. Both are NaN where they have no value.
    period : float
        The ripple's period in hertz: one over the round-trip delay, or inf if there is none.
    cut : tuple of str
        The branch that was removed to break it, from one wave to another. What else it takes is
        under 20 % of the effect. It is empty if no branch is so much the loop's own; the loop's
        gain is then set to 0 in Mason's formula.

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
    effect_db: float = np.nan
    cut: tuple[str, ...] = ()


class Loops(Printable, tuple[Loop, ...]):
    """A tuple of `Loop`, the strongest first, that prints as a table.

    Attributes
    ----------
    notes : tuple of str
        The lines under the table, such as that the sweep is too coarse or that parts stayed whole.

    Examples
    --------
    >>> import sfg
    >>> pad = sfg.blocks.Attenuator(3, return_loss_db=20)
    >>> sfg.strongest_loops(sfg.cascade(pad, pad, pad), count=3)[-1].through
    ('block2',)
    >>> sfg.strongest_loops(pad)
    no loops: no wave comes back to where it was
    """

    notes: tuple[str, ...] = ()

    def __str__(self) -> str:
        if self:
            return "\n".join([table(LOOP_HEADINGS, map(loop_row, self), left=2), *self.notes])
        if self.notes:
            return "\n".join(["no loops between the parts", *self.notes])
        return "no loops: no wave comes back to where it was"


def _has_no_cut(loop: Loop) -> bool:
    return not loop.cut and not np.isnan(loop.effect_db)


def loop_row(loop: Loop) -> list[str]:
    unit = " dB*" if _has_no_cut(loop) else " dB"

    def level(value: float, sign: str) -> str:
        return f"{round(value, 4) + 0.0:{sign}.3g}{unit}" if np.isfinite(value) else "-"

    return [
        " and ".join(loop.between) if loop.between else "(feedback)",
        listing(loop.through, _MOST_NAMES_PRINTED) if loop.through else "-",
        f"{db20(loop.gain):.1f} dB",
        "null" if loop.effect_db == -np.inf else level(loop.effect_db, "+"),
        level(loop.ripple_db, ""),
        si(loop.period, "Hz", 4) if np.isfinite(loop.period) else "-",
    ]


@one_use
def strongest_loops(
    block: BlockLike,
    f: Frequencies | None = None,
    *,
    count: int = 5,
    entry: str | None = None,
    depth: int | None = 0,
    open: Names = None,
) -> Loops:
    """The strongest loops of a circuit of any size, and the ripple that each really gives.

    As the angle of a loop's gain turns with frequency, the loop makes a ripple, whose period is
    one over its delay. That ripple is measured: one branch of the loop is cut, and the circuit is
    solved again. The branch is one that serves little else; see `Loop`. A strong loop may do
    little, if the signal hardly enters it. The ripples of loops that touch do not simply add.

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
    entry : str, optional
        The S-parameter whose ripple is measured. By default "S21", or "S11" for a one-port. In
        mixed mode it may be such as "Scd21", and is "Sdd21" by default.
    depth : int or None
        How many levels of subcircuits and composites to open, or None for all. At 0 each part
        that was added stays whole, and the loops inside it are not listed.
    open : str or sequence of str, optional
        Parts to open by one level, such as "split".

    Returns
    -------
    Loops
        The one with the largest loop gain first.

    Warns
    -----
    SfgWarning
        If the search was cut short, so that some loops may be missing; or if the circuit
        oscillates, so that no ripple can be measured.

    See Also
    --------
    explain : The paths as well, and only the loops that matter.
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
    between            through  loop gain     effect  ripple p-p   period
    block1 and block3  block2    -20.0 dB  +0.915 dB     1.74 dB  100 MHz
    """
    wanted = whole_number("count", count, 1, _MOST_LOOPS)
    circuit = as_circuit(block)
    as_given = sweep_at_level(circuit, f, opening(circuit.netlist, depth, open))
    with unheard():  # the models have had their say on these frequencies
        sweep = with_plain_lines(as_given)
    topology = sweep.branches.topology

    total_power = sum(power(run).sum(axis=0) for run in _branch_gains(sweep, topology))
    found = rank_loops(topology, np.sqrt(total_power / len(sweep.f)), wanted)
    question = _question(sweep, entry, modes_of(circuit))
    if not found:
        return _with_notes([], sweep)
    gains = _loop_gains(sweep, topology, found)
    periods = _periods(sweep, found, gains)
    meter = question and RippleMeter(question)

    loops = []
    for branches, gain, period in zip(found, gains, periods, strict=True):
        size = float(np.sqrt(power(gain).mean()))
        effect, ripple, cut = meter.read(branches, size, period) if meter else (np.nan, np.nan, ())
        loops.append(Loop(*_places(sweep, branches), size, ripple, period, effect, cut))
    loops.sort(key=lambda loop: loop.gain, reverse=True)
    return _with_notes(loops, sweep)


def _with_notes(loops: list[Loop], sweep: Sweep) -> Loops:
    notes = [_SHARED_CUT] if any(map(_has_no_cut, loops)) else []
    step = np.diff(sweep.f).max(initial=0)
    if any(loop.period < _FEWEST_POINTS_IN_A_PERIOD * step for loop in loops):
        notes.append(
            f"A step of {si(step, 'Hz', 3)} is too coarse for some periods, and may hide their "
            "ripple; use more frequencies, or just one."
        )
    if sweep.layout.wholes:
        names = listing(whole_names(sweep.layout), _MOST_NAMES_PRINTED)
        notes.append(printable(f"To see any loops inside a part, open it: {names}."))
    found = Loops(loops)
    found.notes = tuple(notes)
    return found


def _question(sweep: Sweep, entry: str | None, modes: tuple[str, ...]) -> Question | None:
    """None where the loops can be ranked, but there is no answer for them to change."""
    if entry is None and not sweep.layout.ports:
        return None
    row, column = read_entry(entry, sweep, modes)
    question = Question(sweep, row, column, modes=modes)
    try:
        _ = question.exact
    except OscillationError as error:
        warn(f"no ripple can be measured, as {error}")
        return None
    return question


def _periods(sweep: Sweep, loops: list[list[int]], gains: Complexes) -> list[float]:
    """One over each loop's mean delay. A frequency counts as much as the loop is strong there."""
    topology = sweep.branches.topology
    delays = group_delays(sweep, sweep.f, gains, lambda moved: _loop_gains(moved, topology, loops))
    weighted = abs(np.nansum(abs(gains) * delays, axis=1))
    totals = abs(gains).sum(axis=1)
    return [float(x / y) if y else np.inf for x, y in zip(totals, weighted, strict=True)]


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


def _places(sweep: Sweep, branches: list[int]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The names of what reflects a loop, and of the other blocks that it passes."""
    reflecting, passing = set(), set()
    # A branch is an entry of a matrix. Those of the leaves come first, then those of the joints.
    for matrix, row, column in sweep.branches.topology.cells[branches].tolist():
        if row == column:
            reflecting.add(matrix)
        elif matrix < len(sweep.leaves):
            passing.add(matrix)
    between = tuple(matrix_name(sweep, matrix) for matrix in sorted(reflecting))
    through = tuple(matrix_name(sweep, matrix) for matrix in sorted(passing - reflecting))
    return between, through
