"""The passive rest of a circuit, solved without the pivoting that its sharp resonances would get.

Absorbing a node of a passive graph leaves a passive graph, so no gain grows however small the
divisor is, and pivoting would be no more accurate. The search for modes spends many of its points
at just such resonances.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from sfg.analysis.stability import unpivoted
from sfg.analysis.stability.sampler import Snapshot, with_matched_loads
from sfg.basics.arrays import Array, Complexes, Indices
from sfg.flow.solver import engine

# A mode whose loop gain is within d of 1 lets the slight loss multiply Δ by SLIGHT_LOSS/d. Beyond
# this factor it may count as trapped, which is for the engine to judge.
_MOST_CHANGE_BY_LOSS = 30
# In a graph of up to this many nodes, pivoting takes little time.
_LARGEST_TO_PIVOT = 100


class PassiveRest:
    """A circuit with matched loads in place of the leaves that are ``left_out``.

    Unless it ``is_surely_passive``, the engine pivots wherever it would for any graph.
    """

    def __init__(self, at: Snapshot, left_out: Sequence[int], *, is_surely_passive: bool) -> None:
        self._sweep = replace(at.sweep, gains=with_matched_loads(at.sweep.gains, left_out))
        self._damped = with_matched_loads(at.damped, left_out)
        self._topology = at.sweep.branches.topology
        self._is_surely_passive = is_surely_passive

    @cached_property
    def log_delta(self) -> Complexes:
        """The logarithm of Mason's Δ with a slight loss, but for whole turns of its phase."""
        if self._is_surely_passive:
            logs, _ = unpivoted.log_determinant(self._topology, self._damped)
            if np.isfinite(logs).all():
                return logs
        return engine.log_determinant(self._topology, self._damped)

    def seen_from(self, ports: Sequence[int]) -> Complexes:
        """The S-matrix that it shows to these ports of the leaves that are left out."""
        sweep = self._sweep
        feeds = [sweep.branches.feeds[port] for port in ports]
        spares_pivoting = self._is_surely_passive and self._topology.size > _LARGEST_TO_PIVOT
        if not spares_pivoting or unpivoted.has_dense_core(self._topology, ports, feeds):
            return np.asarray(sweep.solve(ports, feeds)[0])

        s, sharp = unpivoted.solve(self._topology, sweep.gains, ports, feeds)
        doubtful = sharp[self._may_trap_a_mode(sharp)] if len(sharp) else sharp
        if len(doubtful):
            few = replace(sweep, f=sweep.f[doubtful], gains=sweep.gains.at(doubtful))
            s[doubtful] = few.solve(ports, feeds)[0]
        return s

    def _may_trap_a_mode(self, points: Indices) -> Array:
        undamped, _ = unpivoted.log_determinant(self._topology, self._sweep.gains)
        change = (self.log_delta - undamped).real[points]
        return np.asarray(~(abs(change) < np.log(_MOST_CHANGE_BY_LOSS)))  # true for NaN too
