"""Versions of a circuit that differ in a few parts, solved without solving the rest again."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from sfg.basics.arrays import Reals
from sfg.circuit import Circuit
from sfg.circuit.cache import SweepCache
from sfg.circuit.circuit import flat_view
from sfg.circuit.paths import by_number
from sfg.circuit.remainder import NeedsWholeCircuit, Remainder, least_work, remainder_of
from sfg.circuit.routes import is_large
from sfg.circuit.sweep import Sweep
from sfg.flow.solver.backend import kernel_only


@dataclass(frozen=True, eq=False)
class Focus:
    """In its sweeps the varied parts keep their names, and one leaf stands for all the others."""

    remainder: Remainder
    cache: SweepCache = field(default_factory=SweepCache)

    def sweep(self, version: Circuit) -> Sweep:
        remainder, f = self.remainder, self.remainder.network.f
        layout, leaves = flat_view(version)
        if not remainder.serves(layout, leaves, f):
            raise NeedsWholeCircuit
        remainder.give_remarks()
        return self.cache.sweep(remainder.layout, remainder.outer_leaves(leaves), f)


def focus_on(circuit: Circuit, f: Reals, paths: Iterable[str]) -> Focus | None:
    """None if it is not worth it. That depends on these alone, so a seeded run repeats exactly."""
    layout, leaves = flat_view(circuit)
    if not is_large(layout, f):
        return None
    varied = {by_number(circuit, path) for path in paths}
    inside = tuple(path + "/" for path in varied)
    changing = [k for k, x in enumerate(layout.names) if x in varied or x.startswith(inside)]
    with kernel_only():
        remainder = remainder_of(layout, leaves, f, changing, least_work(layout, circuit.nports**2))
    return None if remainder is None else Focus(remainder)
