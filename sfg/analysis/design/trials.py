"""Many versions of one circuit, solved in batches: each trial is more lanes for the kernel.

Every result is that of the plain loop, which builds each trial's circuit and solves it. A batch
that would differ from it, as when a reference moves, is handed to that loop.
"""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np

from sfg.analysis.design.batches import Draws, Stacked, one_trial, trial_count, varied_leaves
from sfg.analysis.design.focus import Focus, focus_on
from sfg.analysis.design.knobs import (
    Knob,
    Shared,
    find_knob,
    paths_of,
    require_independent,
    shared_in,
)
from sfg.analysis.design.lots import blaming, lists_parts, network_at, read_parts
from sfg.analysis.design.place import CircuitChanges, Place
from sfg.analysis.design.variation import (
    adjustable_at,
    all_arguments,
    require_apart,
)
from sfg.basics.arrays import Array, Complexes, Reals
from sfg.basics.errors import OscillationError, SfgError
from sfg.basics.frequencies import frequencies
from sfg.basics.remarks import Remarks
from sfg.circuit import Circuit
from sfg.circuit.adapt import as_circuit, sweep_of
from sfg.circuit.cache import reevaluate
from sfg.circuit.circuit import flat_view
from sfg.circuit.layout import Layout, Leaf
from sfg.circuit.netlist import Part
from sfg.circuit.paths import by_block, by_number, names_a_parameter, outer_paths
from sfg.circuit.remainder import NeedsWholeCircuit, Remainder
from sfg.circuit.roles import roles_of
from sfg.circuit.sampling import reference_array
from sfg.circuit.solved_noise import SolvedCircuit
from sfg.circuit.sweep import Sweep
from sfg.circuit.variable import Variable
from sfg.network import Network
from sfg.network.building import adopt
from sfg.network.noise.history import with_origin

_BATCH_BYTES = 30e6
_ENTRY_BYTES = 16
# Two trials take the kernel, as every larger batch does, and so are rounded alike.
_SMALLEST_BATCH = 2
_LARGEST_BATCH = 500

# The parts that each swapped block is chosen from. Its draws are indices into them.
Choices: TypeAlias = Mapping[str, Sequence[Part]]


_Reading = TypeVar("_Reading")


@dataclass(frozen=True)
class Batch:
    """The first ``count`` trials of a sweep. ``circuit_of`` builds any one, as a user would.

    If there is a ``remainder``, it is a leaf of the sweep and stands for all that does not vary.
    """

    sweep: Sweep
    count: int
    circuit_of: Callable[[int], Circuit]
    roles: tuple[str, ...]
    remainder: Remainder | None = None

    def entries(self, inputs: Sequence[int], outputs: Sequence[int]) -> Complexes:
        """Shaped (trials, points, outputs, inputs)."""
        s = self.sweep.entries(inputs, outputs)
        if self.remainder:
            self.remainder.require_digits(self.sweep, s, inputs, outputs)
        return s[: self.count]

    @functools.cached_property
    def z0(self) -> Complexes:
        return reference_array(self.sweep.branches.external, len(self.sweep.f))

    def network_of(self, trial: int, s: Complexes, points: Array) -> Network:
        """A trial at some of the points. Its circuit is built only if its noise is asked for."""

        def opened() -> tuple[Layout, list[Leaf]]:
            return flat_view(self.circuit_of(trial))

        f, s = self.sweep.f[points], s[points]
        network = adopt(f, s, self.z0[points], port_names=self.roles)
        return with_origin(network, SolvedCircuit(opened, f, s, []), held=0)


def one_version(circuit: Circuit, f: Reals) -> Batch:
    return Batch(sweep_of(circuit, f), 1, lambda trial: circuit, roles_of(circuit))


def read_version(
    circuit: Circuit, f: Reals, focus: Focus | None, read: Callable[[Batch], _Reading]
) -> _Reading:
    """By way of the focus if that serves. Any error is the whole circuit's."""
    if focus:
        with contextlib.suppress(SfgError, NeedsWholeCircuit):
            sweep, roles = focus.sweep(circuit), roles_of(circuit)
            return read(Batch(sweep, 1, lambda trial: circuit, roles, focus.remainder))
    return read(one_version(circuit, f))


class Solved(NamedTuple):
    """``s`` is (trials, points, outputs, inputs), and ``z0`` has each trial's references."""

    s: Complexes
    z0: list[Complexes]


def read_vary(circuit: Circuit, vary: Mapping[str, object]) -> tuple[dict[str, Knob], Choices]:
    """Check the names in ``vary``, and the parts that it gives for each swapped block."""
    knobs, choices = {}, {}
    variables = shared_in(circuit)
    for name, given in vary.items():
        # A block and a variable may share a name.
        is_no_block = variables and name not in circuit.blocks and "/" not in name
        if lists_parts(given) and (names_a_parameter(name) or (is_no_block and name in variables)):
            raise SfgError(f"{name!r} is a value; to swap parts, give them to their block's name")
        is_a_value = names_a_parameter(name) or is_no_block or name in variables
        if is_a_value and not lists_parts(given):
            knobs[name] = find_knob(circuit, name)
        else:
            choices[name] = read_parts(circuit, name, given)
    for name, knob in knobs.items():
        if isinstance(knob, Shared):
            knobs[name] = _outside(knob, choices)
    require_steady(choices, lambda variable: variable.name in knobs)
    require_independent(knobs.values())
    paths = [path for knob in knobs.values() for path in paths_of(knob)]
    for path in paths:
        if path in choices:
            raise SfgError(f"{path!r} is varied both as a whole and in part; choose one")
    require_apart([*paths, *choices])
    return knobs, choices


def is_swapped(path: str, choices: Choices) -> bool:
    return not choices.keys().isdisjoint([path, *outer_paths(path)])


def require_steady(choices: Choices, varies: Callable[[Variable], object]) -> None:
    """A part that is swapped in is taken as it is, so none of its variables may be varied."""
    for path, parts in choices.items():
        for part in (part for part in parts if not isinstance(part, Network)):
            for knob in shared_in(as_circuit(part)).values():
                if varies(knob.variable):
                    raise SfgError(
                        f"a choice for {path!r} uses {knob.name!r}, which cannot vary inside a "
                        "part that is swapped in; give that part numbers, or study it on its own"
                    )


def _outside(knob: Shared, choices: Choices) -> Shared:
    """The variable as the blocks that stay in place use it."""
    uses = tuple(use for use in knob.uses if not is_swapped(use.path, choices))
    return Shared(knob.variable, uses) if uses else knob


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
            trial_of_each_value = {
                repr(value): trial for trial, value in enumerate(values.tolist())
            }
            telling = list(trial_of_each_value.values())
        else:
            telling = [int(values.argmin()), int(values.argmax())]
        yield from (trial_values(draws, trial, choices) for trial in telling)


@dataclass(frozen=True, eq=False)
class Experiment:
    """A circuit, and the ``choices`` for its swapped blocks.

    Batches are changes to the ``first`` trial, since the circuit as given may be none of the
    trials. ``networks`` holds the choices that have an S-matrix of their own. Only the blocks at
    ``paths`` are solved in each trial, where that pays; with no paths, all are.
    """

    circuit: Circuit
    f: Reals
    choices: Choices
    networks: Mapping[str, Sequence[Network]]
    first: Circuit
    paths: tuple[str, ...]

    @classmethod
    def of(cls, circuit: Circuit, f: Reals, choices: Choices, draws: Draws) -> Experiment:
        networks = {}
        for path, parts in choices.items():
            # A part may oscillate into its own references, and yet not in the circuit.
            with contextlib.suppress(OscillationError):
                networks[path] = _sampled(path, parts, f)
        first = circuit.with_values(trial_values(draws, 0, {**choices, **networks}))
        paths = (*choices, *by_block({name: None for name in draws if name not in choices}))
        experiment = cls(circuit, f, choices, networks, first, paths)
        experiment._base()  # so that a fault of the first trial is raised here
        return experiment

    def __getstate__(self) -> dict[str, object]:
        # The rest holds memory addresses, and another process works it out again.
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @functools.cached_property
    def focus(self) -> Focus | None:
        return focus_on(self.first, frequencies(self.f), self.paths) if self.paths else None

    @functools.cached_property
    def batch_size(self) -> int:
        layout = self.focus.remainder.layout if self.focus else flat_view(self.first).layout
        trial_bytes = _ENTRY_BYTES * len(self.f) * (layout.entries + self.circuit.nports**2)
        return int(np.clip(_BATCH_BYTES // trial_bytes, _SMALLEST_BATCH, _LARGEST_BATCH))

    @functools.cached_property
    def matrices(self) -> dict[str, Complexes]:
        """The choices as the first trial's graph takes them, for the blocks where all fit it."""
        found = {}
        for path, networks in self.networks.items():
            with contextlib.suppress(CircuitChanges):
                found[path] = Place(self.first, self._base(), path).alternatives(networks)
        return found

    def moving_references(self) -> list[str]:
        """The blocks whose parts differ in a reference that a port or a matched load takes."""
        return [path for path in self.networks if path not in self.matrices]

    @functools.cached_property
    def _whole(self) -> Experiment:
        return replace(self, paths=())

    def _base(self) -> Sweep:
        if self.focus:
            with contextlib.suppress(SfgError, NeedsWholeCircuit):
                return self.focus.sweep(self.first)
            vars(self)["focus"] = None
        return sweep_of(self.first, self.f)

    def first_references(self, path: str) -> Complexes:
        """Those of a swapped block in the first trial, which every batch keeps."""
        base = self._base()
        return reference_array(base.samples[base.layout.index[path]].z0, len(self.f))

    def batches(self, draws: Draws) -> Iterator[Draws]:
        """Runs of trials, of a length that depends on the circuit alone."""
        for start in range(0, trial_count(draws), self.batch_size):
            run = slice(start, start + self.batch_size)
            yield {name: values[run] for name, values in draws.items()}

    def solve(
        self, draws: Draws, inputs: Sequence[int], outputs: Sequence[int], remarks: Remarks
    ) -> Solved:
        """Some columns and rows of S in each trial of one batch."""

        def read(batch: Batch) -> Solved:
            return Solved(batch.entries(inputs, outputs), [batch.z0] * batch.count)

        with remarks.held():
            runs = self.measure(draws, read)
        s = runs[0].s if len(runs) == 1 else np.concatenate([run.s for run in runs])
        return Solved(s, [z0 for run in runs for z0 in run.z0])

    def measure(self, draws: Draws, read: Callable[[Batch], _Reading]) -> list[_Reading]:
        """One reading of all these trials together, or else one of each run of them."""

        def circuit_of(trial: int) -> Circuit:
            return self.circuit.with_values(trial_values(draws, trial, self.choices))

        # If the batch fails, the plain loop either finds the answer or names the trial's fault.
        try:
            sweep, roles = self._batch(draws), roles_of(self.circuit)
            remainder = self.focus.remainder if self.focus else None
            return [read(Batch(sweep, trial_count(draws), circuit_of, roles, remainder))]
        except (CircuitChanges, SfgError):
            pass
        except NeedsWholeCircuit:
            whole = self._whole
            return [x for some in whole.batches(draws) for x in whole.measure(some, read)]
        return [read_version(x, self.f, self.focus, read) for x in self._plain_loop(draws)]

    def _batch(self, draws: Draws) -> Sweep:
        if trial_count(draws) == 1:
            draws = {name: values.repeat(_SMALLEST_BATCH) for name, values in draws.items()}
        base = self._base()
        changed: dict[int, Leaf] = {}
        for path in self.choices:
            if path not in self.matrices:
                raise CircuitChanges
            k = base.layout.index[path]
            drawn = draws[path]
            changed[k] = Stacked(self.matrices[path][drawn], base.samples[k].z0, drawn=drawn)
        for path, values in self._arguments(draws).items():
            place = Place(self.first, base, by_number(self.first, path))
            changed |= varied_leaves(place, adjustable_at(self.circuit, path), values)
        leaves = [changed.get(k, leaf) for k, leaf in enumerate(base.leaves)]
        return reevaluate(base, leaves, base.f, trials=trial_count(draws))

    def _plain_loop(self, draws: Draws) -> Iterator[Circuit]:
        as_given = all_arguments(self.circuit, self._arguments(draws))
        latest = self.first
        for trial in range(trial_count(draws)):
            # As a change to the last trial, it keeps the plan and the other blocks' samples.
            latest = latest.with_values(as_given | trial_values(draws, trial, self.choices))
            yield latest

    def _arguments(self, draws: Draws) -> Mapping[str, Draws]:
        """For each block that is not swapped, the draws of its arguments."""
        return by_block({name: draws[name] for name in draws if name not in self.choices})


def _sampled(path: str, parts: Sequence[Part], f: Reals) -> list[Network]:
    networks = []
    for index, part in enumerate(parts):
        with blaming(path, index, part):
            networks.append(network_at(part, f))
    return networks
