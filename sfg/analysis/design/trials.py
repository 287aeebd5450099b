"""Many versions of one circuit, solved in batches: each trial is more lanes for the kernel.

Every result is that of the plain loop, which builds each trial's circuit and solves it. A batch
that would differ from it, as when a reference moves, is handed to that loop.
"""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sfg.analysis.design.batches import Stacked, alternatives, varied_leaves
from sfg.analysis.design.variation import common_sweep, find_parameter, listed_values, require_apart
from sfg.analysis.remarks import Remarks, unheard
from sfg.basics.arrays import Array, Complexes, Reals
from sfg.basics.errors import OscillationError, SfgError, warn
from sfg.basics.kinds import Frequencies
from sfg.basics.text import spread
from sfg.circuit import Circuit
from sfg.circuit.adapt import as_circuit, as_network, snapshot, sweep_of
from sfg.circuit.arguments import rebuilt
from sfg.circuit.cache import reevaluate
from sfg.circuit.circuit import as_part
from sfg.circuit.layout import Layout, Leaf, flatten
from sfg.circuit.paths import by_block, names_a_parameter, part_at
from sfg.circuit.sampling import reference_array
from sfg.circuit.solved_noise import SolvedCircuit, held_by
from sfg.circuit.sweep import Sweep
from sfg.circuit.termination import Termination
from sfg.network import Network
from sfg.network.building import adopt
from sfg.network.noise.history import with_origin
from sfg.network.sampling import in_power_waves

_BATCH_BYTES = 30e6
_LARGEST_BATCH = 500
# A parameter is said to have no effect once it has had none in this many of the trials.
_PROBES = 5
# S-parameters that differ by less than this share differ by rounding alone.
_ROUNDING = 1e-14

Draws = Mapping[str, Array]


class Solved(NamedTuple):
    """``s`` is (trials, points, outputs, inputs), and ``z0`` has each trial's references."""

    s: Complexes
    z0: list[Complexes]


def read_choices(circuit: Circuit, vary: Mapping[str, Any]) -> dict[str, list[Any]]:
    """Check the names in ``vary``, and return the parts that each swapped block is chosen from."""
    if not isinstance(vary, Mapping) or not vary:
        raise SfgError('vary maps parameters to values, as in {"c1.capacitance": ...}')
    choices, paths = {}, []
    for name, given in vary.items():
        if names_a_parameter(name):
            paths.append(find_parameter(circuit, name).path)
            continue
        ports = part_at(circuit, name).nports
        if not isinstance(given, Sequence) or not given:
            raise SfgError(f"give block {name!r} a list of networks, or name one of its arguments")
        choices[name] = [as_part(choice) for choice in given]
        for choice in choices[name]:
            if choice.nports != ports:
                raise SfgError(
                    f"{name!r} has {ports} ports, and a choice for it has {choice.nports}"
                )
    for path in paths:
        if path in choices:
            raise SfgError(f"{path!r} is varied both as a whole and in part; choose one")
    require_apart([*paths, *choices])
    return choices


def extremes(draws: Draws, choices: Mapping[str, list[Any]]) -> Iterator[dict[str, Any]]:
    """Versions that show whether any trial depends on frequency, and what data the trials hold."""
    for name, some in draws.items():
        if name in choices:
            yield from (_row(draws, 0, choices) | {name: part} for part in choices[name])
        elif some.dtype == object:
            one_of_each = {value: trial for trial, value in enumerate(some.tolist())}
            yield from (_row(draws, trial, choices) for trial in one_of_each.values())
        else:
            yield from (_row(draws, int(k), choices) for k in (some.argmin(), some.argmax()))


@dataclass(frozen=True, eq=False)
class Experiment:
    """A circuit and the ``choices`` for its swapped blocks, whose draws index them.

    Batches are changes to the ``first`` trial, since the circuit as given may be none of the
    trials. ``matrices`` holds the choices as that trial's graph takes them, where it can.
    """

    circuit: Circuit
    f: Reals
    choices: dict[str, list[Any]]
    first: Circuit
    matrices: dict[str, Complexes | None]
    batch_size: int

    @classmethod
    def of(
        cls, circuit: Circuit, f: Reals, choices: dict[str, list[Any]], draws: Draws
    ) -> Experiment:
        networks = {}
        for path, parts in choices.items():
            # A part may oscillate into its own references, and yet not in the circuit.
            with contextlib.suppress(OscillationError):
                networks[path] = [_network_at(part, f) for part in parts]
        first = circuit.with_values(_row(draws, 0, choices | networks))
        sweep = sweep_of(first, f)
        matrices = {
            path: alternatives(first, sweep, path, networks[path]) if path in networks else None
            for path in choices
        }
        trial_bytes = 16 * len(f) * (sweep.layout.entries + circuit.nports**2)
        batch_size = int(np.clip(_BATCH_BYTES // trial_bytes, 2, _LARGEST_BATCH))
        return cls(circuit, f, choices, first, matrices, batch_size)

    def circuit_at(self, draws: Draws, trial: int) -> Circuit:
        """One trial as a plain circuit, with its values set and its choices swapped in."""
        return self.circuit.with_values(_row(draws, trial, self.choices))

    def batches(self, draws: Draws) -> Iterator[Draws]:
        """Runs of trials, of a length that depends on the circuit alone."""
        for start in range(0, _count(draws), self.batch_size):
            yield {name: some[start : start + self.batch_size] for name, some in draws.items()}

    def solve(
        self, draws: Draws, inputs: Sequence[int], outputs: Sequence[int], remarks: Remarks
    ) -> Solved:
        # If the batch fails, the plain loop either finds the answer or names the trial's fault.
        with contextlib.suppress(SfgError):
            with remarks.held():
                sweep = self._batch(draws)
            if sweep is not None:
                count, topology = _count(draws), sweep.branches.topology
                sources = [topology.inputs[k] for k in inputs]
                sinks = [topology.outputs[k] for k in outputs]
                z0 = reference_array(sweep.branches.external, len(self.f))
                return Solved(sweep.solve(sources, sinks)[:count], [z0] * count)
        with remarks.held():
            return self._plain_loop(draws, inputs, outputs)

    def warn_of_idle(self, draws: Draws, *, noise_counts: bool) -> None:
        """Warn of each parameter whose values all give the same block."""
        arguments = by_block({name: draws[name] for name in draws if name not in self.choices})
        with unheard():
            idle = [
                f"{path}.{field}"
                for path, values in arguments.items()
                for field in values
                if _is_idle(part_at(self.circuit, path), values, field, self.f, noise_counts)
            ]
        for name in idle:
            warn(f"varying {name!r} changes none of its block's S-parameters; leave it out of vary")

    def _batch(self, draws: Draws) -> Sweep | None:
        if _count(draws) == 1:  # two trials take the kernel, as every other batch does
            draws = {name: some.repeat(2) for name, some in draws.items()}
        base = sweep_of(self.first, self.f)
        changed: dict[int, Leaf] = {}
        for path, matrices in self.matrices.items():
            if matrices is None:
                return None
            k = base.layout.index[path]
            changed[k] = Stacked(matrices[draws[path]], base.samples[k].z0)
        arguments = by_block({name: draws[name] for name in draws if name not in self.choices})
        for path, values in arguments.items():
            varied = varied_leaves(self.first, base, path, part_at(self.first, path), values)
            if varied is None:
                return None
            changed |= varied
        leaves = [changed.get(k, leaf) for k, leaf in enumerate(base.leaves)]
        return reevaluate(base, leaves, base.f, trials=_count(draws))

    def _plain_loop(self, draws: Draws, inputs: Sequence[int], outputs: Sequence[int]) -> Solved:
        matrices, references = [], []
        for trial in range(_count(draws)):
            # As a change to the first trial, it keeps the samples of the other blocks.
            sweep = sweep_of(self.first.with_values(_row(draws, trial, self.choices)), self.f)
            topology = sweep.branches.topology
            sources = [topology.inputs[k] for k in inputs]
            sinks = [topology.outputs[k] for k in outputs]
            matrices.append(sweep.solve(sources, sinks))
            references.append(reference_array(sweep.branches.external, len(self.f)))
        return Solved(np.concatenate(matrices), references)


def _count(draws: Draws) -> int:
    return len(next(iter(draws.values())))


def _row(draws: Draws, trial: int, choices: Mapping[str, Sequence[Any]]) -> dict[str, Any]:
    row = {name: some.item(trial) for name, some in draws.items()}
    return row | {path: parts[row[path]] for path, parts in choices.items()}


def _network_at(part: Any, f: Reals) -> Network:
    """As a circuit samples it: data goes to power waves before it is interpolated."""
    return as_network(in_power_waves(part) if isinstance(part, Network) else part, f)


def _is_idle(block: Any, values: Draws, field: str, f: Reals, noise_counts: bool) -> bool:
    """Whether giving ``field`` another trial's value leaves the block as it was."""
    if isinstance(block, Termination) or (noise_counts and field == "noise_figure_db"):
        return False
    for trial in spread(_count(values), _PROBES):
        row = _row(values, trial, {})
        others = np.flatnonzero(values[field] != row[field])
        if not len(others):
            return False
        changed = row | {field: values[field].item(others[len(others) // 2])}
        try:
            one, other = (rebuilt(block, some).at(f) for some in (row, changed))
        except SfgError:
            return False
        if not _same_but_for_rounding(one, other):
            return False
    return True


def _same_but_for_rounding(one: Network, other: Network) -> bool:
    if one.s.shape != other.s.shape or not np.array_equal(one.z0, other.z0):
        return False
    # A faint transmission keeps its digits, but a reflection is rounded with the largest wave.
    largest = abs(one.s).max(axis=1, keepdims=True)
    sizes = np.where(np.eye(one.nports, dtype=bool), largest, abs(one.s))
    return bool((abs(one.s - other.s) <= _ROUNDING * sizes).all())


def parameter_sweep(
    block: Any, f: Frequencies | None = None, *, vary: Mapping[str, Sequence[Any]]
) -> list[Network]:
    """Solve a circuit at each step of some equally long lists.

    Parameters
    ----------
    block : Circuit, block or Network
        It is left as it is.
    f : frequencies, optional
        The sweep of every step; by default that of ``block``, or else of the parts swapped in.
    vary : mapping
        From a parameter to its values, or from a block's name to networks to put in its place.

    Returns
    -------
    list of Network
        For each step, what ``solve`` gives for the circuit built with that step's values. A port
        that takes its reference from a varied block has that step's reference.

    Examples
    --------
    >>> from sfg import blocks, cascade
    >>> pad = cascade(blocks.Resistor(100))
    >>> steps = parameter_sweep(pad, "1 GHz", vary={"block1.resistance": [100, 300]})
    >>> [float(abs(step.s[0, 1, 0])) for step in steps]
    [0.5, 0.25]
    """
    circuit = as_circuit(block)
    choices = read_choices(circuit, vary)
    draws = {
        name: np.arange(len(given))
        if name in choices
        else listed_values(find_parameter(circuit, name), given)
        for name, given in vary.items()
    }
    if len({len(values) for values in draws.values()}) > 1:
        raise SfgError("the lists in vary must be equally long, as they are stepped together")
    sweep = common_sweep(circuit, f, extremes(draws, choices))

    remarks, ports = Remarks(), range(circuit.nports)
    with remarks.held():
        experiment = Experiment.of(circuit, sweep, choices, draws)
    # A step's circuit is built only if its noise is asked for, by when the user's may have changed.
    kept = snapshot(circuit)
    kept_choices = {
        path: [snapshot(part) if isinstance(part, Circuit) else part for part in parts]
        for path, parts in choices.items()
    }
    held = held_by(flatten(experiment.first.netlist).leaves)
    networks = []
    for batch in experiment.batches(draws):
        solved = experiment.solve(batch, ports, ports, remarks)
        for step, (s, z0) in enumerate(zip(solved.s, solved.z0, strict=True)):
            opened = functools.partial(_flattened_step, kept, batch, step, kept_choices)
            origin = SolvedCircuit(opened, sweep, s)
            networks.append(with_origin(adopt(sweep, s, z0, name=circuit.name), origin, held))
    remarks.give()
    effect_is_plain = len(draws) == 1 and not _same_but_for_rounding(networks[0], networks[-1])
    if not effect_is_plain:
        experiment.warn_of_idle(draws, noise_counts=True)
    return networks


def _flattened_step(
    circuit: Circuit, draws: Draws, step: int, choices: Mapping[str, list[Any]]
) -> tuple[Layout, list[Leaf]]:
    layout = flatten(circuit.with_values(_row(draws, step, choices)).netlist)
    return layout, layout.leaves
