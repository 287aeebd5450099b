"""`Island`: many lumped elements as one block, solved by the voltages of their nets.

Admittances are in units of the ports' own, 1/50 Ω. A wave a into a port is then a source of 2a
behind a weight of 1, and the wave that leaves is the voltage less a.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sfg.basics.arrays import COMPLEX_BYTES, Complexes, Indices, Reals, power
from sfg.basics.errors import OscillationError
from sfg.basics.frequencies import frequencies
from sfg.circuit.block import SYSTEM_IMPEDANCE, Block
from sfg.circuit.cache import SweepCache
from sfg.circuit.elements import Element, Shape, admittances_of
from sfg.circuit.grouping import Nets, inner_layout, picked
from sfg.circuit.layout import Layout, Leaf
from sfg.circuit.sweep import Sweep
from sfg.flow.pivoted import SMALLEST_DIVISOR, no_trapped_modes
from sfg.flow.solver.mesh import Mesh, Weights
from sfg.flow.solver.mesh_pivoted import pivoted_values

_RUN_BYTES = 64e6
_FEWEST_POINTS = 64
# Across a greater admittance there is only rounding, which it would turn into a current.
_AS_GOOD_AS_A_SHORT = 1e18


@dataclass(frozen=True, eq=False)
class IslandWiring:
    """All of an island but its values. Its leaves are ``members`` of the whole circuit's.

    The mesh has a link for each of them.
    """

    nets: Nets
    members: list[int]
    shared: list[int]
    mesh: Mesh

    @cached_property
    def layout(self) -> Layout:
        return inner_layout(self.nets, self.members, self.shared)

    @cached_property
    def cache(self) -> SweepCache:
        """It stays empty, and lends its copies the plan for solving the island as waves."""
        return SweepCache()


@dataclass(frozen=True, eq=False)
class Island(Block):
    """It has a port of 50 Ω on each net that it shares. ``leaves`` are the whole circuit's."""

    wiring: IslandWiring
    leaves: list[Leaf]
    elements: list[Element]

    is_repeatable = True

    def __post_init__(self) -> None:
        """There are no arguments to read."""

    @property
    def nports(self) -> int:
        return len(self.wiring.shared)

    @property
    def holds_symbols(self) -> bool:
        return False

    @cached_property
    def is_passive(self) -> bool:
        return all(element.is_passive for element in self.elements)

    def scattering(self, f: Reals) -> Complexes:
        mesh, runs = self.wiring.mesh, []
        for run in self._runs(f, len(self._shapes)):
            weights = self._weights(f[run])
            s, untrusted = mesh.gains(weights, len(f[run]))
            pivoted, unsolved = self._pivoted(weights, untrusted)
            for point, by_source in pivoted.items():
                s[point] = by_source[mesh.terminals]
            s *= 2
            s -= np.eye(self.nports)
            if unsolved:
                s[unsolved] = self._by_waves(f[run][unsolved])
            runs.append(s)
        s = runs[0] if len(runs) == 1 else np.concatenate(runs)
        if not self.is_passive and abs(s).max() * SMALLEST_DIVISOR > 1:
            raise OscillationError("between ports of 50 Ω, it all but oscillates")
        return s[None]  # as one trial of a batch, it is not copied again

    def loss_matrix(self, f: Reals) -> Complexes:
        drives = np.broadcast_to(np.eye(self.nports, dtype=complex), (len(f), *[self.nports] * 2))
        return np.concatenate([x.swapaxes(1, 2) @ x.conj() for _, x in self.noise_waves(f, drives)])

    def noise_waves(self, f: Reals, gains: Complexes) -> Iterator[tuple[slice, Complexes]]:
        """What each element at 1 K sends to some outputs, shaped (points, elements, outputs).

        ``gains`` go from the waves that leave the ports, as (points, ports, outputs). An element
        is a noise current with a power of 4·Re(y). By reciprocity, that reaches a port as a wave
        into the port reaches the element.
        """
        for run, voltages, admittances in self.across(f, gains):
            conductances = np.where(
                power(admittances) < _AS_GOOD_AS_A_SHORT**2, admittances.real, 0
            )
            voltages *= np.sqrt(conductances.clip(0))[:, :, None]
            yield run, voltages

    def across(self, f: Reals, waves: Complexes) -> Iterator[tuple[slice, Complexes, Complexes]]:
        """For runs of points, each element's voltage and its admittance.

        ``waves`` enter the ports, as (points, ports, cases). The voltages are shaped
        (points, elements, cases).
        """
        mesh = self.wiring.mesh
        starts, ends = mesh.ends.T
        for run in self._runs(f, len(self.elements) * waves.shape[2]):
            weights, drives = self._weights(f[run]), 2 * waves[run]
            of_nodes, untrusted = mesh.values(weights, drives)
            pivoted, unsolved = self._pivoted(weights, untrusted)
            for point, by_source in pivoted.items():
                of_nodes[point] = by_source @ drives[point]
            voltages = of_nodes.take(starts, axis=1)
            voltages -= of_nodes.take(ends, axis=1)
            if unsolved:
                voltages[unsolved] = self._across_by_waves(f[run][unsolved]) @ waves[run][unsolved]
            shapes = np.column_stack(np.broadcast_arrays(*weights.shapes, f[run])[:-1])
            yield run, voltages, shapes.take(weights.shape_of, axis=1) * weights.scales

    @cached_property
    def _shapes(self) -> dict[Shape, int]:
        distinct = dict.fromkeys([element.shape for element in self.elements])
        return {shape: k for k, shape in enumerate(distinct)}

    def _weights(self, f: Reals) -> Weights:
        scales = np.array([element.scale for element in self.elements], dtype=complex)
        shape_of = np.array([self._shapes[element.shape] for element in self.elements])
        return Weights(scales, [admittances_of(shape, f) for shape in self._shapes], shape_of)

    @staticmethod
    def _runs(f: Reals, values_per_point: int) -> list[slice]:
        step = max(_FEWEST_POINTS, int(_RUN_BYTES / (COMPLEX_BYTES * values_per_point)))
        return [slice(start, start + step) for start in range(0, len(f), step)]

    def _pivoted(self, weights: Weights, points: Indices) -> tuple[dict[int, Complexes], list[int]]:
        """The nodes' values at each point where pivoting serves, and the points that are left."""
        found = {k: pivoted_values(self.wiring.mesh, weights, k) for k in points.tolist()}
        solved = {k: values for k, values in found.items() if values is not None}
        return solved, [k for k in found if k not in solved]

    def _as_waves(self, f: Reals) -> Sweep:
        """For the frequencies at which admittances cancel and pivoting does not serve either."""
        leaves = picked(self.leaves, self.wiring.members)
        return self.wiring.cache.for_a_copy().sweep(self.wiring.layout, leaves, frequencies(f))

    def _by_waves(self, f: Reals) -> Complexes:
        ports = range(self.nports)
        return np.asarray(self._as_waves(f).entries(ports, ports)[0])

    def _across_by_waves(self, f: Reals) -> Complexes:
        """Shaped (points, elements, ports)."""
        sweep = self._as_waves(f)
        with no_trapped_modes():
            entering, leaving = sweep.inner_waves(range(self.nports))
        # A load takes the reference of the port that it ends, which a subcircuit may have set.
        z0 = np.array(sweep.branches.references)[:, None]
        at_ports = (z0.conj() * entering[0] + z0 * leaving[0]) / np.sqrt(z0.real * SYSTEM_IMPEDANCE)
        first = np.array(sweep.layout.offsets[:-1])
        is_series = np.array([element.position == "series" for element in self.elements])
        return np.asarray(at_ports[:, first] - is_series[:, None] * at_ports[:, first + is_series])
