"""How an S-parameter changes with every branch and every block argument.

The derivative with respect to a branch is the gain from the input to its tail, times the gain from
its head to the output. One pass forward and one backward give them all.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sfg.analysis.limits import parse_entry
from sfg.analysis.variation import Parameter, every_parameter, find_parameter, varied_leaves
from sfg.arrays import Array, Complexes, Reals
from sfg.circuit.adapt import as_circuit, sweep_of
from sfg.circuit.block import sample
from sfg.circuit.branches import resolve
from sfg.circuit.sweep import Sweep
from sfg.circuit.wiring import Termination
from sfg.errors import SfgError, suggest
from sfg.text import Printable, entry_name, table
from sfg.units import Frequencies, hertz

_STEP = 1e-6
_LARGEST_CHANGE = 3e-4  # in a block's matrix; the difference's error is about its square
_TYPICAL = {"F": 1e-12, "H": 1e-9, "s": 1e-12, "m": 1e-3, "S": 1e-2}
_CENTRAL, _ONE_SIDED = np.array([-1.0, 1.0]), np.array([0.0, 1.0, 2.0])


class Passes:
    """The forward and backward gains for one S-parameter."""

    def __init__(self, sweep: Sweep, row: int, column: int) -> None:
        topology, count = sweep.branches.topology, len(sweep.owners)
        self.sweep = sweep
        forward = sweep.solve([topology.inputs[column]], range(topology.size))[0, :, :, 0].T
        self.value: Complexes = forward[topology.outputs[row]]
        self.entering = forward[sweep.branches.feeds]
        self.onward = sweep.solve(range(count), [topology.outputs[row]])[0, :, 0].T.copy()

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
            for name, change in self.ranking[:20]
        ]
        return table(["parameter", f"|Δ{self.entry}| for 1 %", "at"], rows)


def sensitivity(
    block: Any,
    f: Frequencies | None = None,
    *,
    entry: str = "S21",
    parameters: Sequence[str] | None = None,
) -> Sensitivity:
    """The derivatives of one S-parameter; by default, for every argument that is not zero.

    The ports' references are held fixed.
    """
    circuit = as_circuit(block)
    sweep = sweep_of(circuit, f)
    passes = Passes(sweep, *parse_entry(entry, circuit.nports))
    if parameters is None:
        chosen = list(every_parameter(circuit._wiring))
    else:
        names = [parameters] if isinstance(parameters, str) else parameters
        chosen = [find_parameter(circuit, name) for name in names]
    derivatives, ranking = {}, []
    for parameter in chosen:
        name = f"{parameter.path}.{parameter.field}"
        derivatives[name] = passes.derivative(leaf_slopes(sweep, parameter))
        ranking.append((name, float(0.01 * abs(parameter.value) * abs(derivatives[name]).max())))
    ranking.sort(key=lambda item: -item[1])
    return Sensitivity(
        sweep.f, entry.upper(), passes.value, derivatives, _Branches(passes), ranking
    )


def leaf_slopes(sweep: Sweep, parameter: Parameter) -> dict[int, Array]:
    """The derivative of each leaf that a parameter changes, by a difference of the leaf alone."""
    value = parameter.value
    if type(value) not in (int, float) or not np.isfinite(value):
        raise SfgError(
            f"{parameter.path}.{parameter.field} is {value}; it needs a real value to start from"
        )
    step = _STEP * (abs(value) or _TYPICAL.get(parameter.unit, 1.0))
    changes = _changes(sweep, parameter, step)
    largest = max(abs(change).max() for change in changes.values())
    if largest > _LARGEST_CHANGE:  # a sharp resonance, or a very long line
        step *= max(0.3 * _LARGEST_CHANGE / largest, 1e-4)
        changes = _changes(sweep, parameter, step)
    return {k: change * (1 / step) for k, change in changes.items()}


def _changes(sweep: Sweep, parameter: Parameter, step: float) -> dict[int, Array]:
    """Central differences; at the edge of an argument's range, one-sided ones of the same order."""

    def matrices(offsets: Array) -> Iterator[tuple[int, Array]]:
        values = {parameter.field: parameter.value + step * offsets}
        for k, leaf in varied_leaves(sweep, parameter.path, parameter.block, values).items():
            if isinstance(leaf, Termination):
                z0 = resolve(sweep.layout.faces[k], sweep.branches.references)
                s = np.atleast_2d(leaf.reflection(z0))[:, :, None, None]
            else:
                s = sample(leaf, sweep.f, sweep.layout.names[k]).s
            # A leaf that the parameter does not reach has one matrix for all trials.
            yield k, (s if len(s) > 1 else s.repeat(len(offsets), axis=0)).transpose(0, 2, 3, 1)

    try:
        return {k: (s[1] - s[0]) * 0.5 for k, s in matrices(_CENTRAL)}
    except SfgError:
        try:
            return {k: 2 * s[1] - 1.5 * s[0] - 0.5 * s[2] for k, s in matrices(_ONE_SIDED)}
        except SfgError:
            return {k: 1.5 * s[0] + 0.5 * s[2] - 2 * s[1] for k, s in matrices(-_ONE_SIDED)}
