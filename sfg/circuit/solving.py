"""The S-parameters at a circuit's external ports, a run of frequencies at a time if need be."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from sfg.basics.arrays import COMPLEX_BYTES, Complexes, Reals
from sfg.basics.errors import SfgError
from sfg.basics.records import state
from sfg.basics.resources import progress_bar
from sfg.circuit.block import Block
from sfg.circuit.cache import SweepCache
from sfg.circuit.layout import Layout, Leaf
from sfg.flow.solver import engine
from sfg.network import Network

# Models are evaluated over part of the sweep at a time once they would take more than this.
_SAMPLE_BYTES = 32e6
_FEWEST_POINTS = 256


class Solution(NamedTuple):
    """``leaves`` are those that were solved. One may stand for many that never change."""

    s: Complexes
    z0: Complexes
    leaves: list[Leaf]


@state
class Job:
    """``inputs`` and ``outputs`` are the columns and rows of S that are wanted, counted from 0."""

    cache: SweepCache
    layout: Layout
    leaves: list[Leaf]
    inputs: Sequence[int]
    outputs: Sequence[int]
    method: engine.Method = "reduce"

    def solve(
        self, f: Reals, progress: bool = False, *, step: int | None = None
    ) -> tuple[Complexes, Complexes]:
        """The S-parameters, and the outputs' references. ``step`` is the points in one run."""
        step = step or self._points_at_once(f)
        if step >= len(f) and not progress:
            return self._run(f, engine.quiet)
        with progress_bar("solving", len(f), progress) as advance:
            if step >= len(f):
                return self._run(f, advance)
            s = engine.allocate(1, len(f), len(self.outputs), len(self.inputs))[0]
            z0 = np.empty((len(f), len(self.outputs)), dtype=complex)
            for start in range(0, len(f), step):
                run = slice(start, start + step)
                s[run], z0[run] = self._run(f[run], advance)
        return s, z0

    def _run(self, f: Reals, advance: Callable[[int], None]) -> tuple[Complexes, Complexes]:
        sweep = self.cache.sweep(self.layout, self.leaves, f)
        s = sweep.entries(self.inputs, self.outputs, self.method, advance)[0]
        return s, sweep.references_of(self.outputs)

    def _points_at_once(self, f: Reals) -> int:
        if COMPLEX_BYTES * self.layout.entries * len(f) < _SAMPLE_BYTES:
            return len(f)
        distinct = {id(leaf): leaf for leaf in self.leaves}.values()
        entries = sum(leaf.nports**2 for leaf in distinct if _takes_new_memory(leaf, f))
        fitting = int(_SAMPLE_BYTES / (COMPLEX_BYTES * entries)) if entries else len(f)
        # Many small blocks cost a call each for every run, so their runs must not be too short.
        return max(fitting, min(_FEWEST_POINTS, len(self.leaves)))


def _takes_new_memory(leaf: Leaf, f: Reals) -> bool:
    """Whether sampling the leaf makes a new matrix for each frequency."""
    if isinstance(leaf, Network):
        return leaf.f is not f and not np.array_equal(leaf.f, f)
    return isinstance(leaf, Block) and not leaf.is_flat


def require_ports(layout: Layout) -> None:
    if not layout.ports:
        raise SfgError("the circuit has no external port; call expose()")
