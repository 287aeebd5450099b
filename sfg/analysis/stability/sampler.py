"""One circuit at sweep after sweep, at the cost of only the blocks that change with frequency."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sfg.analysis.stability import models
from sfg.analysis.stability.line_stack import LineStack
from sfg.basics.arrays import Complexes, Reals
from sfg.basics.errors import without_warnings
from sfg.basics.frequencies import frequencies
from sfg.blocks import Line
from sfg.circuit.block import SYSTEM_IMPEDANCE
from sfg.circuit.cache import reevaluate
from sfg.circuit.sampling import Sample, are_steady
from sfg.circuit.sweep import Sweep, sample_blocks
from sfg.flow.graph import START, Gains, address

# Added to what is only watched, so that a mode with no loss at all has a finite logarithm.
SLIGHT_LOSS = 1e-9
_FEWEST_IN_A_STACK = 3


class Snapshot(NamedTuple):
    """A circuit at some frequencies, and its gains with a slight loss in every leaf."""

    sweep: Sweep
    damped: Gains


class _Stacked(NamedTuple):
    """The ``leaves`` that are lines, all matched or none, and the row of each in the ``stack``."""

    stack: LineStack
    leaves: list[int]
    rows: list[int]


class Sampler:
    """Gives what `resampled` does, for frequencies within those of ``sweep``.

    The leaves that are ``unread`` are not sampled, and keep one matrix as if they were constant.
    """

    def __init__(self, sweep: Sweep, unread: Iterable[int] = ()) -> None:
        sweep = self._sweep = _held_constant(sweep, unread)
        self._damped = _damped(sweep.gains, sweep.samples, range(len(sweep.leaves)))
        others: list[int] = []
        lines: dict[bool, dict[int, Line]] = defaultdict(dict)
        for k, leaf in enumerate(sweep.leaves):
            is_constant = models.is_model(leaf) and sweep.samples[k].s.shape[1] < len(sweep.f)
            if is_constant:
                continue
            if type(leaf) is Line and not leaf.is_flat:
                lines[leaf.z0 == SYSTEM_IMPEDANCE][k] = leaf
            else:
                others.append(k)
        self._stacks = []
        for of_one_kind in lines.values():
            if len(of_one_kind) < _FEWEST_IN_A_STACK:
                others += of_one_kind
            else:
                self._stacks.append(_in_one_stack(of_one_kind))
        # Each of the other leaves, with the one whose sample it shares.
        self._others = models.first_alike(sweep.leaves, others)
        self._distinct = sorted(set(self._others.values()))

    def at(self, f: Reals) -> Snapshot:
        f = frequencies(f)
        samples = self._with_others_at(f)
        if samples is None:
            sweep = resampled(self._sweep, f)
            return Snapshot(sweep, _damped(sweep.gains, sweep.samples, range(len(sweep.leaves))))

        others = {k: samples[k].s for k in self._others}
        gains = replace(self._sweep.gains, points=len(f)).with_matrices(others)
        damped = _damped(replace(self._damped, points=len(f)), samples, self._others)
        for lines in self._stacks:
            plain, lossy = lines.stack.matrices(f, 1 - SLIGHT_LOSS)
            gains, damped = _with_lines(gains, lines, plain), _with_lines(damped, lines, lossy)
            addresses = gains.addresses.tolist()
            for k in lines.leaves:
                old = samples[k]
                samples[k] = Sample(gains.matrices[k], old.z0, old.zeros, tuple(addresses[k]))
        return Snapshot(replace(self._sweep, f=f, samples=samples, gains=gains), damped)

    def _with_others_at(self, f: Reals) -> list[Sample] | None:
        """The samples, renewed but for the lines. None if the graph may have another shape."""
        sweep = self._sweep
        if not sweep.branches.steady:
            return None
        samples = sweep.samples.copy()
        with without_warnings():
            sample_blocks(sweep.layout, sweep.leaves, f, samples, self._distinct)
        for k, first in self._others.items():
            samples[k] = samples[first]
            has_same_references = are_steady(samples[k].z0) and samples[k].z0 == sweep.samples[k].z0
            if not (has_same_references and samples[k].is_zero_wherever(sweep.branches.zeros[k])):
                return None
        return samples


def resampled(sweep: Sweep, f: Reals) -> Sweep:
    with without_warnings():  # about frequencies the user never asked for
        return reevaluate(sweep, sweep.leaves, frequencies(f))


def matrices_of(sweep: Sweep, leaf: int) -> Complexes:
    """The leaf's S-matrix at each frequency."""
    s = sweep.samples[leaf].s[0]
    return np.broadcast_to(s, (len(sweep.f), *s.shape[1:]))


def with_matched_loads(gains: Gains, leaves: Iterable[int]) -> Gains:
    """The gains with matched loads in place of some leaves."""
    loads = {k: np.zeros((1, 1, *gains.matrices[k].shape[2:]), dtype=complex) for k in leaves}
    return gains.with_matrices(loads)


def _held_constant(sweep: Sweep, leaves: Iterable[int]) -> Sweep:
    held = {k: sweep.samples[k].s[:, :1] for k in leaves}
    samples = sweep.samples.copy()
    for k, s in held.items():
        samples[k] = samples[k]._replace(s=s, address=address(s))
    return replace(sweep, samples=samples, gains=sweep.gains.with_matrices(held))


def _damped(gains: Gains, samples: list[Sample], leaves: Iterable[int]) -> Gains:
    return gains.with_matrices({k: (1 - SLIGHT_LOSS) * samples[k].s for k in leaves})


def _in_one_stack(lines: dict[int, Line]) -> _Stacked:
    """A line that is used many times has one row."""
    distinct = {id(line): line for line in lines.values()}
    row_of = {key: row for row, key in enumerate(distinct)}
    rows = [row_of[id(line)] for line in lines.values()]
    return _Stacked(LineStack(list(distinct.values())), list(lines), rows)


def _with_lines(gains: Gains, lines: _Stacked, stack: Complexes) -> Gains:
    """As `Gains.with_matrices`, but the address of one line gives those of all."""
    matrices, addresses = list(gains.matrices), gains.addresses.copy()
    for k, row in zip(lines.leaves, lines.rows, strict=True):
        matrices[k] = stack[row]
    addresses[lines.leaves] = address(stack[0])
    addresses[lines.leaves, START] += stack.strides[0] * np.array(lines.rows)
    return Gains(matrices, addresses, gains.trials, gains.points)
