"""The noise that each block of a circuit sends to two of its ports."""

from __future__ import annotations

import contextlib
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from sfg.analysis.noise import sources
from sfg.basics.arrays import Complexes, Reals
from sfg.basics.errors import SfgError
from sfg.circuit import Circuit
from sfg.circuit.adapt import sweep_of
from sfg.circuit.circuit import flat_view
from sfg.circuit.condensing import with_islands
from sfg.circuit.island import Island
from sfg.circuit.sweep import Sweep, evaluate
from sfg.network.noise.emission import Emission


@dataclass(frozen=True, eq=False)
class Arrivals:
    """``from_blocks`` and ``from_ports`` are the gains to the two ports, from each wave that leaves
    a leaf and from each that enters the circuit. Both are shaped (frequencies, 2, waves).

    ``elements`` has the noise waves of the islands' elements at 1 K, by their names, each shaped
    (frequencies, elements, 2).
    """

    sweep: Sweep
    from_blocks: Complexes
    from_ports: Complexes
    elements: dict[tuple[str, ...], Complexes]

    def of_leaves(
        self, figures: Mapping[str, float], with_temperature: Container[str]
    ) -> Iterator[tuple[str, Emission]]:
        """Those that are in no island."""
        sweep = self.sweep
        for k, name in enumerate(sweep.layout.names):
            if not isinstance(sweep.leaves[k], Island):
                has_temperature = name in with_temperature
                own = sources.emission_of(
                    sweep, k, figures.get(name), has_temperature=has_temperature
                )
                yield name, own.through(self.from_blocks[:, :, sweep.ports_of(k)])


def arrivals_at(ends: list[int], circuit: Circuit, f: Reals, figures: Container[str]) -> Arrivals:
    """``figures`` has the leaves whose noise the user has replaced."""
    layout, leaves = flat_view(circuit)
    condensed = with_islands(layout, leaves, only_passive=True)
    if condensed and not any(layout.names[k] in figures for k in condensed.places):
        with contextlib.suppress(SfgError):  # the whole graph has the answer, or a better error
            return _arrivals(
                ends, evaluate(condensed.layout, condensed.outer_leaves, f), layout.names
            )
    return _arrivals(ends, sweep_of(circuit, f), layout.names)


def _arrivals(ends: list[int], sweep: Sweep, names: list[str]) -> Arrivals:
    topology, leaf_ports = sweep.branches.topology, len(sweep.owners)
    starts = [*range(leaf_ports), *topology.inputs]
    gains = sweep.solve(starts, [topology.outputs[k] for k in ends])[0]
    elements = {}
    for k, leaf in enumerate(sweep.leaves):
        if isinstance(leaf, Island):
            waves = np.empty((len(sweep.f), len(leaf.elements), len(ends)), dtype=complex)
            for run, some in leaf.noise_waves(
                sweep.f, gains[:, :, sweep.ports_of(k)].swapaxes(1, 2)
            ):
                waves[run] = some
            elements[tuple(names[member] for member in leaf.wiring.members)] = waves
    return Arrivals(sweep, gains[:, :, :leaf_ports], gains[:, :, leaf_ports:], elements)
