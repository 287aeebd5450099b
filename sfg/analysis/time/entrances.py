"""Measured data, with what reflects right at its ports split off as blocks of their own.

A 75 Ω line that was measured against 50 Ω reflects at both its ports. Where two such files meet,
those reflections cancel. Split off, they join the place between the files, and so vanish.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse.csgraph import connected_components

from sfg.analysis.time.measured import DownToDc
from sfg.basics.arrays import Reals
from sfg.circuit.block import Block, References, Scattering
from sfg.circuit.layout import Layout, Terminal
from sfg.circuit.levels import evaluate_level
from sfg.circuit.sampling import Sample, are_steady, sample
from sfg.circuit.sweep import Sweep
from sfg.network import Network

_LEAST_STEP = 0.002
# A part that returns or passes more than this at once is itself one place, such as a via.
_LARGEST_STEP = 0.6


@dataclass(frozen=True, eq=False)
class Entrance(Block):
    """A lossless step that reflects ``step`` at its first ports. The others face the data.

    ``port`` is the first of the flattened ports that it stands before.
    """

    step: Reals
    ohms: tuple[complex, ...]
    port: int

    @property
    def nports(self) -> int:
        return 2 * len(self.step)

    def scattering(self, f: Reals) -> Scattering:
        passed = _passed(self.step)
        return np.block([[self.step, passed], [passed, -self.step]])

    def reference_impedances(self) -> References:
        return list(self.ohms * 2)


@dataclass(frozen=True, eq=False)
class _Behind(Block):
    """What is left of the data behind its entrances."""

    data: DownToDc | Network
    step: Reals
    ohms: tuple[complex, ...]

    @property
    def nports(self) -> int:
        return len(self.step)

    def scattering(self, f: Reals) -> Scattering:
        undone = np.linalg.inv(_passed(self.step))
        later = undone @ (sample(self.data, f, "the data").s[0] - self.step) @ undone
        return np.asarray(np.linalg.solve(np.eye(self.nports) - later @ self.step, later))

    def reference_impedances(self) -> References:
        return list(self.ohms)


def with_entrances(sweep: Sweep, weights: Reals) -> Sweep:
    """The same circuit, with the entrances as its last leaves. ``weights`` are the pulse's."""
    leaves = list(sweep.leaves)
    entrances: list[tuple[list[int], Entrance]] = []
    for k, leaf in enumerate(sweep.leaves):
        if not isinstance(leaf, DownToDc | Network):
            continue
        step = _step_at_ports(sweep.samples[k], weights)
        if not step.any():
            continue
        ohms = tuple(map(complex, sweep.samples[k].z0))
        leaves[k] = _Behind(leaf, step, ohms)
        count, ends = connected_components(step != 0, directed=False)
        for end in (np.flatnonzero(ends == number) for number in range(count)):
            ports = (sweep.layout.offsets[k] + end).tolist()
            own_ohms = tuple(ohms[port] for port in end)
            entrances.append((ports, Entrance(step[np.ix_(end, end)], own_ohms, ports[0])))
    if not entrances:
        return sweep
    layout = _rewired(sweep.layout, entrances)
    return evaluate_level(layout, leaves + [entrance for _, entrance in entrances], sweep.f)


def _step_at_ports(data: Sample, weights: Reals) -> Reals:
    """The impulse response at t = 0. Any step that is small enough can be split off exactly."""
    none = np.zeros(data.s.shape[2:])
    if not are_steady(data.z0) or np.array(data.z0).imag.any():
        return none
    s = np.broadcast_to(data.s[0], (len(weights), *none.shape))
    at_once = np.tensordot(weights, s.real, 1)
    step = (at_once + at_once.T) / 2
    step[abs(step) < _LEAST_STEP] = 0
    return step if np.linalg.norm(step, 2) <= _LARGEST_STEP else none


def _passed(step: Reals) -> Reals:
    sizes, modes = np.linalg.eigh(step)
    return np.asarray((modes * np.sqrt(1 - sizes**2)) @ modes.T)


def _rewired(layout: Layout, entrances: list[tuple[list[int], Entrance]]) -> Layout:
    """Whatever met one of the ports now meets its entrance."""
    new = replace(
        layout,
        names=list(layout.names),
        leaves=list(layout.leaves),
        offsets=list(layout.offsets),
        index=dict(layout.index),
    )
    outer: dict[int, int] = {}
    inner_joins = []
    for ports, entrance in entrances:
        first = new.offsets[-1]
        new.add_place(f"entrance/{entrance.port}", entrance.nports)
        new.leaves.append(entrance)
        for k, port in enumerate(ports):
            outer[port] = first + k
            inner_joins.append((first + len(ports) + k, port))

    def moved(ports: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(outer.get(port, port) for port in ports)

    new.joins = [*map(moved, layout.joins), *inner_joins]
    new.ports = [Terminal(moved(port.members), port.z0) for port in layout.ports]
    new.faces = {k: Terminal(moved(face.members), face.z0) for k, face in layout.faces.items()}
    return new
