"""Many versions of one circuit, solved in batches: each trial is more lanes for the kernel."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sfg.analysis.variation import alternatives, chosen_leaf, find_parameter, part_at, varied_leaves
from sfg.arrays import Array, Complexes, Reals
from sfg.circuit import Circuit
from sfg.circuit.adapt import as_circuit, sweep_of
from sfg.circuit.block import reference_array
from sfg.circuit.quantities import Range
from sfg.circuit.sweep import evaluate
from sfg.circuit.wiring import Leaf
from sfg.errors import SfgError
from sfg.network import Network
from sfg.network.network import adopt
from sfg.units import Frequencies

_BATCH_BYTES = 30e6
_LARGEST_BATCH = 500


@dataclass(frozen=True, eq=False)
class Experiment:
    """A circuit, and for each block that is swapped, the matrices that it is chosen from."""

    circuit: Circuit
    f: Reals
    choices: dict[str, Complexes]

    @classmethod
    def of(cls, circuit: Circuit, f: Reals, vary: Mapping[str, Any]) -> "Experiment":
        if not isinstance(vary, Mapping) or not vary:
            raise SfgError('vary maps parameters to values, as in {"c1.capacitance": ...}')
        sweep, choices, paths = sweep_of(circuit, f), {}, set()
        for name, given in vary.items():
            if "." in str(name).rpartition("/")[2]:
                paths.add(find_parameter(circuit, name).path)
            else:
                part_at(circuit, name)
                if not isinstance(given, Sequence) or not given:
                    raise SfgError(
                        f"give block {name!r} a list of networks, or name one of its arguments"
                    )
                choices[name] = alternatives(sweep, name, given)
        for path in paths:
            if path in choices or any(other.startswith(path + "/") for other in (*paths, *choices)):
                raise SfgError(f"{path!r} is varied both as a whole and in part; choose one")
        return cls(circuit, sweep.f, choices)

    def batches(self, draws: Mapping[str, Array]) -> Iterator[dict[str, Array]]:
        """Runs of trials, of a length that depends on the circuit alone."""
        layout = sweep_of(self.circuit, self.f).layout
        each = 16 * len(self.f) * (layout.entries + len(layout.ports) ** 2)
        step = int(np.clip(_BATCH_BYTES // each, 2, _LARGEST_BATCH))
        for start in range(0, len(next(iter(draws.values()))), step):
            yield {name: values[start : start + step] for name, values in draws.items()}

    def solve(
        self, draws: Mapping[str, Array], inputs: Sequence[int], outputs: Sequence[int]
    ) -> Complexes:
        """(trials, points, outputs, inputs). A swapped block's draws index its choices."""
        count = len(next(iter(draws.values())))
        if count == 1:  # two trials take the kernel, as every other batch does
            return self.solve(
                {n: values.repeat(2) for n, values in draws.items()}, inputs, outputs
            )[:1]
        nominal = sweep_of(self.circuit, self.f)
        changed: dict[int, Leaf] = {}
        by_block: dict[str, dict[str, Array]] = {}
        for name, values in draws.items():
            if name in self.choices:
                changed |= chosen_leaf(nominal, name, self.choices[name], values)
            else:
                path, _, field = name.rpartition(".")
                by_block.setdefault(path, {})[field] = values
        for path, fields in by_block.items():
            changed |= varied_leaves(nominal, path, part_at(self.circuit, path), fields)
        leaves = [changed.get(k, leaf) for k, leaf in enumerate(nominal.leaves)]
        sweep = evaluate(nominal.layout, leaves, nominal.f, nominal, count)
        topology = sweep.branches.topology
        return sweep.solve(
            [topology.inputs[k] for k in inputs], [topology.outputs[k] for k in outputs]
        )


def listed_values(circuit: Circuit, name: str, values: Any) -> Reals:
    """A parameter's values as numbers; they may be written with units."""
    if isinstance(values, str) or not np.iterable(values) or not len(values := list(values)):
        raise SfgError(
            f"{name!r} needs a list of values or a scipy.stats distribution, not {values!r:.40}"
        )
    unit = Range(find_parameter(circuit, name).unit)
    return np.array([unit.check(name, value) for value in values], dtype=float)


def parameter_sweep(
    block: Any, f: Frequencies | None = None, *, vary: Mapping[str, Sequence[Any]]
) -> list[Network]:
    """One result for each step of some equally long lists.

    ``vary`` maps a parameter to its values, or a block's name to networks to put in its place.
    """
    circuit = as_circuit(block)
    experiment = Experiment.of(circuit, circuit._frequencies(f), vary)
    draws: dict[str, Array] = {
        name: np.arange(len(given))
        if name in experiment.choices
        else listed_values(circuit, name, given)
        for name, given in vary.items()
    }
    if len({len(values) for values in draws.values()}) > 1:
        raise SfgError("the lists in vary must be equally long, as they are stepped together")
    z0 = reference_array(sweep_of(circuit, experiment.f).branches.external, len(experiment.f))
    ports = range(circuit.nports)
    return [
        adopt(experiment.f, s, z0, name=circuit.name)
        for batch in experiment.batches(draws)
        for s in experiment.solve(batch, ports, ports)
    ]
