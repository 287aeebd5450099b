"""`sensitivity`: how an S-parameter changes with every branch and every block argument."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from sfg.analysis.design.differences import Doubt
from sfg.analysis.design.element_slopes import element_slopes
from sfg.analysis.design.knobs import Knob, Named, find_knob, names_of, paths_of, shared_in
from sfg.analysis.design.slopes import Passes, derivatives_by
from sfg.analysis.design.variation import TYPICAL, adjustable_at, common_sweep, every_parameter
from sfg.basics.arrays import Complexes, Reals
from sfg.basics.errors import SfgError, suggest, warn, without_warnings
from sfg.basics.kinds import Frequencies
from sfg.basics.remarks import unheard
from sfg.basics.text import Printable, table
from sfg.basics.units import hertz
from sfg.circuit import BlockLike, Circuit
from sfg.circuit.adapt import as_circuit, sweep_of
from sfg.circuit.alteration import warn_unless_rebuilt_alike
from sfg.circuit.circuit import flat_view
from sfg.circuit.flat import Flat
from sfg.circuit.modes import modes_of
from sfg.circuit.one_use import one_use
from sfg.circuit.sweep import Sweep, evaluate
from sfg.network.labels import Entry, parse_entry, usual_entry

_ONE_PERCENT = 0.01
_MOST_ROWS = 20


class _Default(str):
    """Text that can be told from the same text given by a caller."""


_NOT_NAMED = _Default("S21")
_DOUBTS: dict[Doubt, str] = {
    "corner": "is at a corner, so its derivative is the mean of two different slopes",
    "infinite above": "has no finite slope above its value, so its derivative is the slope below",
    "infinite below": "has no finite slope below its value, so its derivative is the slope above",
    "unsteady": "gives no steady slope with any step, so its derivative may be wrong",
}


@dataclass
class _Whole:
    """The passes through the whole graph, which a circuit with islands may never need."""

    flat: Flat
    f: Reals
    entry: Entry
    sweep: Sweep | None = None

    @functools.cached_property
    def passes(self) -> Passes:
        with without_warnings():  # the islands' circuit gave them
            return Passes(self.sweep or evaluate(*self.flat, self.f), *self.entry)


class _Branches(Mapping[str, Complexes]):
    """Each derivative is multiplied out only when it is asked for."""

    def __init__(self, whole: _Whole) -> None:
        self._whole, self._layout = whole, whole.flat.layout

    def __getitem__(self, name: str) -> Complexes:
        block, _, entry = str(name).rpartition(".")
        try:
            k = self._layout.index[block]
            first, stop = self._layout.offsets[k : k + 2]
            row, column = parse_entry(entry, stop - first, modes_of(self._whole.flat.leaves[k]))
        except (KeyError, SfgError):
            raise KeyError(f"there is no branch {name!r}; {suggest(name, self)}") from None
        passes = self._whole.passes
        if passes.trapped:
            raise passes.trapped
        return np.asarray(passes.onward[first + row] * passes.entering[first + column])

    def __iter__(self) -> Iterator[str]:
        for name, leaf in zip(self._layout.names, self._whole.flat.leaves, strict=True):
            modes = modes_of(leaf)
            for row, column in np.ndindex(leaf.nports, leaf.nports):
                yield f"{name}.{Entry(row, column, modes).name}"

    def __len__(self) -> int:
        return self._layout.entries


@dataclass(frozen=True, eq=False, repr=False)
class Sensitivity(Printable):
    """One S-parameter and its derivatives, from `sensitivity`. It prints the largest as a table.

    Attributes
    ----------
    f : ndarray
        The frequencies in hertz.
    entry : str
        The S-parameter, such as "S21" or "Sdd21".
    value : ndarray of complex
        Its value at each frequency.
    derivatives : mapping of str to ndarray of complex
        For each parameter p, such as "c1.capacitance", ∂S/∂p at each frequency. It is per base
        unit of p: per farad, per ohm, per degree or per dB.
    branches : mapping of str to ndarray of complex
        For each entry of each block's matrix, such as "amp.S21", the derivative by that entry at
        each frequency. Looking one up raises `OscillationError` if a lossless ring traps a wave
        that no port sees.
    ranking : list of (str, float)
        Each parameter with 0.01·|p·∂S/∂p| at its worst frequency, which is the most that a 1 %
        change moves the complex value. The largest comes first.

    Examples
    --------
    >>> import sfg
    >>> chain = sfg.cascade(sfg.blocks.Resistor(100), sfg.blocks.Amplifier(20))
    >>> found = sfg.sensitivity(chain, "1 GHz", parameters="block1.resistance")
    >>> print(found)
    parameter          |ΔS21| for 1 %     at
    block1.resistance           0.025  1 GHz
    >>> found.branches["block2.S21"].real.round(9)
    array([0.5])
    """

    f: Reals
    entry: str
    value: Complexes
    derivatives: Mapping[str, Complexes]
    branches: Mapping[str, Complexes]
    ranking: list[tuple[str, float]]

    def __str__(self) -> str:
        rows = []
        for name, change in self.ranking[:_MOST_ROWS]:
            worst_frequency = self.f[abs(self.derivatives[name]).argmax()]
            rows.append((name, f"{change:.3g}", hertz(worst_frequency)))
        text = table(["parameter", f"|Δ{self.entry}| for 1 %", "at"], rows)
        if len(rows) < len(self.ranking):
            text += f"\n(the largest {len(rows)} of {len(self.ranking)}; .ranking has them all)"
        return text


def _entry_of(circuit: Circuit, name: str) -> Entry:
    modes = modes_of(circuit)
    if name is _NOT_NAMED and len(modes) > 2:
        return usual_entry(circuit.nports, modes)
    return parse_entry(name, circuit.nports, modes)


@one_use
def sensitivity(
    block: BlockLike,
    f: Frequencies | None = None,
    *,
    entry: str = _NOT_NAMED,
    parameters: Named | Iterable[Named] | None = None,
) -> Sensitivity:
    """The derivatives of one S-parameter, as `Circuit.solve` gives it, by the blocks' arguments.

    For a branch of gain g from the wave u to the wave v,

        ∂S/∂g = T(input → u) · T(v → output)

    where T is a gain through the whole graph. For an argument p, ∂S/∂p is the sum of ∂S/∂g · ∂g/∂p
    over its block's branches, with ∂g/∂p from a finite difference of that block alone.

    Parameters
    ----------
    block : Circuit, Block or Network
        It is left as it is.
    f : frequencies, optional
        In hertz or as text; by default those of ``block``.
    entry : str
        The S-parameter, such as "S11" or "Scd21". In mixed mode the default is "Sdd21", or "Sds21"
        for a balun. If an argument moves a port's reference, the derivative includes that.
    parameters : str or sequence of str, optional
        Variables, or names like "c1.capacitance", "stage/c1.q" or, for a load, "amp.2.z". By
        default, every variable and every other real argument that is not zero, apart from a
        ``z0`` that is its block's reference. A variable moves all the parts that use it.

    Returns
    -------
    Sensitivity

    Raises
    ------
    SfgError
        If a named parameter has a complex or infinite value, or none.

    Warns
    -----
    SfgWarning
        If a derivative is taken at a corner, or no step settles it.

    Notes
    -----
    A derivative holds for small changes; `parameter_sweep` shows large ones. If a 1 % change
    moves the block's matrix by less than about 1e-12, the slope may be given as zero.

    Examples
    --------
    A resistor R in series has S21 = 100/(100 + R), whose slope is −100/(100 + R)².

    >>> import sfg
    >>> found = sfg.sensitivity(sfg.cascade(sfg.blocks.Resistor(100)), "1 GHz", entry="S21")
    >>> found.derivatives["block1.resistance"].real.round(6)
    array([-0.0025])
    """
    circuit = as_circuit(block)
    chosen: list[Knob]
    if parameters is None:
        chosen = [*shared_in(circuit).values(), *every_parameter(circuit)]
    else:
        chosen = [find_knob(circuit, name) for name in names_of(parameters)]
    for path in dict.fromkeys(path for parameter in chosen for path in paths_of(parameter)):
        warn_unless_rebuilt_alike(adjustable_at(circuit, path), ())
    # A block that is flat while an argument is zero need not stay so.
    at_zero = [parameter for parameter in chosen if parameter.real_value == 0]
    off_zero = [{parameter.name: TYPICAL.get(parameter.unit, 1.0)} for parameter in at_zero]
    points, flat = common_sweep(circuit, f, off_zero), flat_view(circuit)
    whole = _Whole(flat, points, _entry_of(circuit, entry))
    lumped = element_slopes(flat, points, *whole.entry)
    if lumped is None:
        whole.sweep = sweep_of(circuit, points)
    value = (lumped or whole).passes.value
    derivatives, changes, doubts = {}, {}, {}
    with unheard():
        for parameter in chosen:
            slope, doubt = lumped.slope(parameter) if lumped else None, None
            if slope is None:
                around = lumped if lumped and lumped.is_outside(parameter) else whole
                (slope,), doubt = derivatives_by(parameter, circuit, [around.passes])
            if doubt:
                doubts[parameter.name] = _DOUBTS[doubt]
            derivatives[parameter.name] = slope
            step = _ONE_PERCENT * abs(parameter.require_real_value())
            changes[parameter.name] = float(step * abs(slope).max())
    for name, reason in doubts.items():
        warn(f"{name} {reason}; use parameter_sweep to see what a real change does")
    largest_first = sorted(changes, key=lambda name: -changes[name])
    ranking = [(name, changes[name]) for name in largest_first]
    return Sensitivity(points, whole.entry.name, value, derivatives, _Branches(whole), ranking)
