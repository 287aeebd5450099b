"""How an S-parameter changes with every branch and every block argument.

The derivative with respect to a branch is the gain from the input to its tail, times the gain from
its head to the output. One pass forward and one backward give them all.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sfg.analysis.design.batches import varied_leaves
from sfg.analysis.design.differences import AGREEMENT, Doubt, derivative
from sfg.analysis.design.limits import one_or_many, parse_entry
from sfg.analysis.design.variation import (
    TYPICAL,
    Parameter,
    common_sweep,
    every_parameter,
    find_parameter,
)
from sfg.analysis.remarks import unheard
from sfg.basics.arrays import Array, Complexes, Reals
from sfg.basics.errors import OscillationError, SfgError, suggest, warn
from sfg.basics.kinds import Frequencies
from sfg.basics.text import Printable, entry_name, table
from sfg.basics.units import hertz
from sfg.circuit import Circuit
from sfg.circuit.adapt import as_circuit, sweep_of
from sfg.circuit.arguments import is_from_library
from sfg.circuit.sampling import sample
from sfg.circuit.sweep import Sweep
from sfg.circuit.termination import Termination

_MOST_ROWS = 20
_DOUBTS: dict[Doubt, str] = {
    "corner": "is at a corner, so its derivative is the mean of two different slopes",
    "infinite above": "has no finite slope above its value, so its derivative is the slope below",
    "infinite below": "has no finite slope below its value, so its derivative is the slope above",
    "unsteady": "gives no steady slope with any step, so its derivative may be wrong",
}


class Slopes(NamedTuple):
    """One parameter's derivative of each entry, and any reason to doubt them."""

    slopes: list[Complexes]
    doubt: Doubt | None


class _CircuitChanges(Exception):
    """The parameter moves a reference or changes the wiring, and not only some branches."""


class Passes:
    """The forward and backward gains for one S-parameter.

    A lossless ring can hold a wave that no port drives or sees. The S-parameter then has a value,
    but the gains do not, and ``trapped`` is the error that says where.
    """

    def __init__(self, sweep: Sweep, row: int, column: int) -> None:
        topology, count = sweep.branches.topology, len(sweep.owners)
        source, sink = topology.inputs[column], topology.outputs[row]
        self.sweep, self.row, self.column = sweep, row, column
        self.trapped: OscillationError | None = None
        try:
            forward = sweep.solve([source], range(topology.size))[0, :, :, 0].T
            self.value: Complexes = forward[sink]
            self.entering = forward[sweep.branches.feeds]
            self.onward = sweep.solve(range(count), [sink])[0, :, 0].T.copy()
        except OscillationError as error:
            self.trapped = error
            self.value = sweep.solve([source], [sink])[0, :, 0, 0]

    def derivative(self, slopes: Mapping[int, Array]) -> Complexes:
        """The chain rule, given each changed leaf's derivative as (ports, ports, points or 1)."""
        total = np.zeros(len(self.value), dtype=complex)
        for k, slope in slopes.items():
            ports = self.sweep.ports_of(k)
            total += (self.onward[ports, None] * slope * self.entering[ports]).sum(axis=(0, 1))
        return total


class _Branches(Mapping[str, Complexes]):
    """Each derivative is multiplied out only when it is asked for."""

    def __init__(self, passes: Passes) -> None:
        self._passes, self._layout = passes, passes.sweep.layout

    def __getitem__(self, name: str) -> Complexes:
        block, _, entry = str(name).rpartition(".")
        try:
            k = self._layout.index[block]
            first, stop = self._layout.offsets[k : k + 2]
            row, column = parse_entry(entry, stop - first)
        except (KeyError, SfgError):
            raise KeyError(f"there is no branch {name!r}; {suggest(name, self)}") from None
        if self._passes.trapped:
            raise self._passes.trapped
        return np.asarray(self._passes.onward[first + row] * self._passes.entering[first + column])

    def __iter__(self) -> Iterator[str]:
        for k, name in enumerate(self._layout.names):
            ports = range(1, self._layout.offsets[k + 1] - self._layout.offsets[k] + 1)
            yield from (f"{name}.{entry_name(row, column)}" for row in ports for column in ports)

    def __len__(self) -> int:
        return self._layout.entries


@dataclass(frozen=True, eq=False, repr=False)
class Sensitivity(Printable):
    """The ``value`` of one S-parameter, and its derivatives at each frequency.

    ``derivatives`` are by block argument, as "c1.capacitance", per SI unit. ``branches`` are by
    entry of a block's matrix, as "amp.S21". ``ranking`` gives, largest first, the most that a 1 %
    change of each argument moves the complex value.
    """

    f: Reals
    entry: str
    value: Complexes
    derivatives: Mapping[str, Complexes]
    branches: Mapping[str, Complexes]
    ranking: list[tuple[str, float]]

    def __str__(self) -> str:
        rows = [
            (name, f"{change:.3g}", hertz(self.f[abs(self.derivatives[name]).argmax()]))
            for name, change in self.ranking[:_MOST_ROWS]
        ]
        text = table(["parameter", f"|Δ{self.entry}| for 1 %", "at"], rows)
        if len(rows) < len(self.ranking):
            text += f"\n(the largest {len(rows)} of {len(self.ranking)}; .ranking has them all)"
        return text


def sensitivity(
    block: Any,
    f: Frequencies | None = None,
    *,
    entry: str = "S21",
    parameters: Sequence[str] | None = None,
) -> Sensitivity:
    """The derivatives of one S-parameter, as ``solve`` gives it, by the blocks' arguments.

    Parameters
    ----------
    block : Circuit, block or Network
    f : frequencies, optional
    entry : str
        The S-parameter. If an argument moves a port's reference, the derivative includes that.
    parameters : sequence of str, optional
        Names like "c1.capacitance". By default, every real argument that is not zero, apart from
        the blocks' references ``z0``.

    Returns
    -------
    Sensitivity
        A derivative that is taken at a corner, or that no step settles, gives a warning.

    Examples
    --------
    >>> from sfg import blocks, cascade
    >>> found = sensitivity(cascade(blocks.Resistor(100)), "1 GHz", entry="S21")
    >>> round(float(found.derivatives["block1.resistance"][0].real), 6)
    -0.0025
    """
    circuit = as_circuit(block)
    if parameters is None:
        chosen = list(every_parameter(circuit))
    else:
        chosen = [find_parameter(circuit, name) for name in dict.fromkeys(one_or_many(parameters))]
    # A block that is flat while an argument is zero need not stay so.
    off_zero = ({x.name: TYPICAL.get(x.unit, 1.0)} for x in chosen if x.real_value == 0)
    sweep = sweep_of(circuit, common_sweep(circuit, f, off_zero))
    passes = Passes(sweep, *parse_entry(entry, circuit.nports))
    derivatives, ranking, doubts = {}, [], {}
    with unheard():
        for parameter in chosen:
            (slope,), doubt = derivatives_by(parameter, circuit, [passes])
            if doubt:
                doubts[parameter.name] = _DOUBTS[doubt]
            derivatives[parameter.name] = slope
            ranking.append((parameter.name, float(0.01 * abs(parameter.value) * abs(slope).max())))
    for name, reason in doubts.items():
        warn(f"{name} {reason}; use parameter_sweep to see what a real change does")
    ranking.sort(key=lambda item: -item[1])
    return Sensitivity(
        sweep.f, entry.upper(), passes.value, derivatives, _Branches(passes), ranking
    )


def derivatives_by(
    parameter: Parameter, circuit: Circuit, entries: Sequence[Passes], scale: float | None = None
) -> Slopes:
    """The derivative of each entry by one parameter, whose typical size is ``scale``."""
    value = parameter.real_value
    if value is None:
        raise SfgError(
            f"{parameter.name} is {parameter.value}; it needs a real value to start from"
        )
    allowed = parameter.range
    if allowed is not None and is_from_library(parameter.block):
        can_be_zero = allowed.low < 0 or (allowed.low == 0 and not allowed.above)
        scale = TYPICAL.get(allowed.unit, 1.0) if can_be_zero else 0.0
    sweep = entries[0].sweep

    def leaves_at(values: Reals) -> dict[int, Array]:
        return _leaf_matrices(parameter, circuit, sweep, values)

    def entries_at(values: Reals) -> dict[int, Array]:
        versions = [circuit.with_values({parameter.name: some}) for some in values.tolist()]
        s = np.array([version.solve(sweep.f).s for version in versions])
        return {k: s[:, :, entry.row, entry.column] for k, entry in enumerate(entries)}

    if not any(entry.trapped for entry in entries):
        with contextlib.suppress(_CircuitChanges):
            found = derivative(leaves_at, value, _LeafMatrices(sweep), scale)
            slopes = [entry.derivative(found.slopes) for entry in entries]
            if found.other_side is not None:
                # A corner in a block need not reach these entries.
                others = [entry.derivative(found.other_side) for entry in entries]
                if np.allclose(others, slopes, rtol=AGREEMENT / 2, atol=0):
                    return Slopes(slopes, None)
            return Slopes(slopes, found.doubt)
    own = {k: entry.value for k, entry in enumerate(entries)}
    found = derivative(entries_at, value, own, scale)
    return Slopes(list(found.slopes.values()), found.doubt)


class _LeafMatrices(dict[int, Array]):
    """Each leaf's own matrix as (ports, ports, points or 1), looked up when it is wanted."""

    def __init__(self, sweep: Sweep) -> None:
        self._samples = sweep.samples

    def __missing__(self, k: int) -> Array:
        return np.asarray(self._samples[k].s[0]).transpose(1, 2, 0)


def _leaf_matrices(
    parameter: Parameter, circuit: Circuit, sweep: Sweep, values: Reals
) -> dict[int, Array]:
    """The leaves that a parameter changes, each as (values, ports, ports, points or 1)."""
    leaves = varied_leaves(
        circuit, sweep, parameter.path, parameter.block, {parameter.field: values}
    )
    if leaves is None:
        raise _CircuitChanges
    matrices = {}
    for k, leaf in leaves.items():
        if isinstance(leaf, Termination):
            z0 = sweep.layout.faces[k].reference(sweep.branches.references)
            s = np.atleast_2d(leaf.reflection(z0)).astype(complex)[:, :, None, None]
        else:
            s = sample(leaf, sweep.f, sweep.layout.names[k]).s
        # A leaf that the parameter does not reach has one matrix for all the values.
        matrices[k] = (s if len(s) > 1 else s.repeat(len(values), axis=0)).transpose(0, 2, 3, 1)
    return matrices
