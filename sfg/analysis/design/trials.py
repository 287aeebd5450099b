"""Many versions of one circuit, solved in batches: each trial is more lanes for the kernel.

Every result is that of the plain loop, which builds each trial's circuit and solves it. A batch
that would differ from it, as when a reference moves, is handed to that loop.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from sfg.analysis.design.batches import Draws, Stacked, one_trial, trial_count, varied_leaves
from sfg.analysis.design.place import CircuitChanges, Place
from sfg.analysis.design.variation import (
    adjustable_at,
    all_arguments,
    find_parameter,
    require_apart,
)
from sfg.analysis.remarks import Remarks
from sfg.basics.arrays import Complexes, Reals
from sfg.basics.errors import OscillationError, SfgError
from sfg.circuit import Circuit
from sfg.circuit.adapt import as_network, sweep_of
from sfg.circuit.cache import reevaluate
from sfg.circuit.circuit import as_part
from sfg.circuit.layout import Leaf
from sfg.circuit.netlist import Part
from sfg.circuit.paths import by_block, by_number, names_a_parameter, part_at
from sfg.circuit.sampling import reference_array
from sfg.circuit.sweep import Sweep
from sfg.circuit.traced_roles import traced_roles
from sfg.network import Network
from sfg.network.sampling import in_power_waves

_BATCH_BYTES = 30e6
_ENTRY_BYTES = 16
# Two trials take the kernel, as every larger batch does, and so are rounded alike.
_SMALLEST_BATCH = 2
_LARGEST_BATCH = 500

# The parts that each swapped block is chosen from. Its draws are indices into them.
Choices: TypeAlias = Mapping[str, Sequence[Part]]


class Solved(NamedTuple):
    """``s`` is (trials, points, outputs, inputs), and ``z0`` has each trial's references."""

    s: Complexes
    z0: list[Complexes]


def read_choices(circuit: Circuit, vary: Mapping[str, object]) -> Choices:
    """Check the names in ``vary``, and the parts that it gives for each swapped block."""
    if not isinstance(vary, Mapping) or not vary:
        raise SfgError('vary maps parameters to values, as in {"c1.capacitance": ...}')
    choices, paths = {}, []
    for name, given in vary.items():
        if names_a_parameter(name):
            paths.append(find_parameter(circuit, name).path)
        else:
            choices[name] = _replacements(circuit, name, given)
    for path in paths:
        if path in choices:
            raise SfgError(f"{path!r} is varied both as a whole and in part; choose one")
    require_apart([*paths, *choices])
    return choices


def trial_values(draws: Draws, trial: int, choices: Choices) -> dict[str, object]:
    """One trial, as `Circuit.with_values` takes it."""
    swapped = {path: parts[draws[path][trial]] for path, parts in choices.items()}
    return one_trial(draws, trial) | swapped


def extremes(draws: Draws, choices: Choices) -> Iterator[dict[str, object]]:
    """Versions that show whether any trial depends on frequency, and what data the trials hold."""
    for name, values in draws.items():
        if name in choices:
            first = trial_values(draws, 0, choices)
            yield from (first | {name: part} for part in choices[name])
            continue
        if values.dtype == object:
            trial_of_each_value = {value: trial for trial, value in enumerate(values.tolist())}
            telling = list(trial_of_each_value.values())
        else:
            telling = [int(values.argmin()), int(values.argmax())]
        yield from (trial_values(draws, trial, choices) for trial in telling)


@dataclass(frozen=True, eq=False)
class Experiment:
    """A circuit, and the ``choices`` for its swapped blocks.

    Batches are changes to the ``first`` trial, since the circuit as given may be none of the
    trials. ``matrices`` holds the choices as that trial's graph takes them, for the blocks whose
    choices all fit it.
    """

    circuit: Circuit
    f: Reals
    choices: Choices
    first: Circuit
    matrices: dict[str, Complexes]
    batch_size: int

    @classmethod
    def of(cls, circuit: Circuit, f: Reals, choices: Choices, draws: Draws) -> Experiment:
        networks = {}
        for path, parts in choices.items():
            # A part may oscillate into its own references, and yet not in the circuit.
            with contextlib.suppress(OscillationError):
                networks[path] = [_network_at(part, f) for part in parts]
        first = circuit.with_values(trial_values(draws, 0, {**choices, **networks}))
        sweep = sweep_of(first, f)
        matrices = {}
        for path in networks:
            with contextlib.suppress(CircuitChanges):
                matrices[path] = Place(first, sweep, path).alternatives(networks[path])
        trial_bytes = _ENTRY_BYTES * len(f) * (sweep.layout.entries + circuit.nports**2)
        batch_size = int(np.clip(_BATCH_BYTES // trial_bytes, _SMALLEST_BATCH, _LARGEST_BATCH))
        return cls(circuit, f, choices, first, matrices, batch_size)

    def batches(self, draws: Draws) -> Iterator[Draws]:
        """Runs of trials, of a length that depends on the circuit alone."""
        for start in range(0, trial_count(draws), self.batch_size):
            run = slice(start, start + self.batch_size)
            yield {name: values[run] for name, values in draws.items()}

    def solve(
        self, draws: Draws, inputs: Sequence[int], outputs: Sequence[int], remarks: Remarks
    ) -> Solved:
        """Some columns and rows of S in each trial of one batch."""
        count = trial_count(draws)
        with remarks.held():
            # If the batch fails, the plain loop either finds the answer or names the trial's fault.
            with contextlib.suppress(CircuitChanges, SfgError):
                sweep = self._batch(draws)
                s = _entries(sweep, inputs, outputs)
                return Solved(s[:count], [_references(sweep)] * count)
            return self._plain_loop(draws, inputs, outputs)

    def _batch(self, draws: Draws) -> Sweep:
        if trial_count(draws) == 1:
            draws = {name: values.repeat(_SMALLEST_BATCH) for name, values in draws.items()}
        base = sweep_of(self.first, self.f)
        changed: dict[int, Leaf] = {}
        for path in self.choices:
            if path not in self.matrices:
                raise CircuitChanges
            k = base.layout.index[path]
            changed[k] = Stacked(self.matrices[path][draws[path]], base.samples[k].z0)
        for path, values in self._arguments(draws).items():
            place = Place(self.first, base, by_number(self.first, path))
            changed |= varied_leaves(place, adjustable_at(self.circuit, path), values)
        leaves = [changed.get(k, leaf) for k, leaf in enumerate(base.leaves)]
        return reevaluate(base, leaves, base.f, trials=trial_count(draws))

    def _plain_loop(self, draws: Draws, inputs: Sequence[int], outputs: Sequence[int]) -> Solved:
        as_given = all_arguments(self.circuit, self._arguments(draws))
        matrices, references = [], []
        latest = self.first
        for trial in range(trial_count(draws)):
            # As a change to the last trial, it keeps the plan and the other blocks' samples.
            latest = latest.with_values(as_given | trial_values(draws, trial, self.choices))
            sweep = sweep_of(latest, self.f)
            matrices.append(_entries(sweep, inputs, outputs))
            references.append(_references(sweep))
        return Solved(np.concatenate(matrices), references)

    def _arguments(self, draws: Draws) -> Mapping[str, Draws]:
        """For each block that is not swapped, the draws of its arguments."""
        return by_block({name: draws[name] for name in draws if name not in self.choices})


def _replacements(circuit: Circuit, name: str, given: object) -> list[Part]:
    ports = part_at(circuit, name).nports
    if not isinstance(given, Sequence) or not given:
        raise SfgError(f"give block {name!r} a list of networks, or name one of its arguments")
    parts = [as_part(choice) for choice in given]
    for part in parts:
        if part.nports != ports:
            raise SfgError(f"{name!r} has {ports} ports, and a choice for it has {part.nports}")
    # A batch sees only matrices, so the circuit is asked here whether the ports' roles fit.
    one_of_each_kind = {tuple(traced_roles(part)): part for part in parts}
    for part in one_of_each_kind.values():
        circuit.with_values({name: part})
    return parts


def _network_at(part: Part, f: Reals) -> Network:
    """As a circuit samples it: data goes to power waves before it is interpolated."""
    return as_network(in_power_waves(part) if isinstance(part, Network) else part, f)


def _entries(sweep: Sweep, inputs: Sequence[int], outputs: Sequence[int]) -> Complexes:
    topology = sweep.branches.topology
    return sweep.solve([topology.inputs[k] for k in inputs], [topology.outputs[k] for k in outputs])


def _references(sweep: Sweep) -> Complexes:
    return reference_array(sweep.branches.external, len(sweep.f))
