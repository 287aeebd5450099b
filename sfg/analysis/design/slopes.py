"""The derivative of some S-parameters by one argument of a block, or by one variable.

The derivative with respect to a branch is the gain from the input to its tail, times the gain from
its head to the output. One pass forward and one backward give them all.
"""

from __future__ import annotations

import contextlib
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from sfg.analysis.design.batches import varied_matrices
from sfg.analysis.design.differences import AGREEMENT, Doubt, derivative
from sfg.analysis.design.knobs import Knob, argument_draws, paths_of
from sfg.analysis.design.place import CircuitChanges, Place
from sfg.analysis.design.variation import TYPICAL, Parameter, adjustable_at
from sfg.basics.arrays import Array, Complexes, Reals
from sfg.basics.errors import OscillationError
from sfg.circuit import Circuit
from sfg.circuit.arguments import is_from_library
from sfg.circuit.paths import by_block, by_number
from sfg.circuit.sweep import Sweep
from sfg.circuit.variable import Variable
from sfg.flow.pivoted import no_trapped_modes
from sfg.flow.solver.backend import kernel_only


class Slopes(NamedTuple):
    """One parameter's derivative of each entry, and any reason to doubt them."""

    slopes: list[Complexes]
    doubt: Doubt | None


class Passes:
    """The forward and backward gains for one S-parameter.

    ``entering`` has the gain from the input to the wave into each leaf's port, and ``onward`` that
    from the wave out of each to the output. Both are shaped (ports, points).

    A lossless ring can hold a wave that no port drives or sees. The S-parameter then has a value,
    but the gains do not, and ``trapped`` is the error that says where.
    """

    def __init__(self, sweep: Sweep, row: int, column: int) -> None:
        topology, count = sweep.branches.topology, len(sweep.owners)
        source, sink = topology.inputs[column], topology.outputs[row]
        self.sweep, self.row, self.column = sweep, row, column
        self.trapped: OscillationError | None = None
        try:
            with no_trapped_modes():  # a change may set one free, which no product of gains shows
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


def derivatives_by(
    parameter: Knob, circuit: Circuit, entries: Sequence[Passes], scale: float | None = None
) -> Slopes:
    """The derivative of each entry by one parameter, whose typical size is ``scale``."""
    allowed = parameter.range
    is_plain = isinstance(parameter, Parameter) or all(
        isinstance(use.held, Variable) for use in parameter.uses
    )
    blocks = [adjustable_at(circuit, path) for path in paths_of(parameter)]
    if allowed is not None and is_plain and all(map(is_from_library, blocks)):
        can_be_zero = allowed.low < 0 or (allowed.low == 0 and not allowed.above)
        scale = TYPICAL.get(allowed.unit, 1.0) if can_be_zero else 0.0
    if not any(entry.trapped for entry in entries):
        with contextlib.suppress(CircuitChanges):
            return _by_chain_rule(parameter, circuit, entries, scale)
    return _by_whole_circuit(parameter, circuit, entries, scale)


def _by_chain_rule(
    parameter: Knob, circuit: Circuit, entries: Sequence[Passes], scale: float | None
) -> Slopes:
    """From a finite difference of the parameter's blocks alone."""
    sweep = entries[0].sweep
    places = {x: Place(circuit, sweep, by_number(circuit, x)) for x in paths_of(parameter)}
    blocks = {path: adjustable_at(circuit, path) for path in places}

    def leaves_at(values: Reals) -> dict[int, Array]:
        """Each as (values, ports, ports, points or 1)."""
        matrices: dict[int, Complexes] = {}
        for path, draws in by_block(argument_draws([parameter], {parameter.name: values})).items():
            matrices |= varied_matrices(places[path], blocks[path], draws)
        return {k: s.transpose(0, 2, 3, 1) for k, s in matrices.items()}

    found = derivative(leaves_at, parameter.require_real_value(), _LeafMatrices(sweep), scale)
    slopes = [entry.derivative(found.slopes) for entry in entries]
    if found.other_side is not None:
        # A corner in a block need not reach these entries.
        others = [entry.derivative(found.other_side) for entry in entries]
        if np.allclose(others, slopes, rtol=AGREEMENT / 2, atol=0):
            return Slopes(slopes, None)
    return Slopes(slopes, found.doubt)


def _by_whole_circuit(
    parameter: Knob, circuit: Circuit, entries: Sequence[Passes], scale: float | None
) -> Slopes:
    """From a finite difference of the solved circuit."""
    f = entries[0].sweep.f

    def entries_at(values: Reals) -> dict[int, Array]:
        versions = [circuit.with_values({parameter.name: value}) for value in values.tolist()]
        s = np.array([version.solve(f).s for version in versions])
        return {k: s[:, :, entry.row, entry.column] for k, entry in enumerate(entries)}

    # Every value must come by the same route, or their rounding would pass for curvature.
    with kernel_only():
        s = circuit.with_values({}).solve(f).s
        own = {k: s[:, entry.row, entry.column] for k, entry in enumerate(entries)}
        found = derivative(entries_at, parameter.require_real_value(), own, scale)
    return Slopes(list(found.slopes.values()), found.doubt)


class _LeafMatrices(dict[int, Array]):
    """Each leaf's own matrix as (ports, ports, points or 1), looked up when it is wanted."""

    def __init__(self, sweep: Sweep) -> None:
        self._samples = sweep.samples

    def __missing__(self, k: int) -> Array:
        return np.asarray(self._samples[k].s[0]).transpose(1, 2, 0)
