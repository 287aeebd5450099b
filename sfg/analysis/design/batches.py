"""One block in many versions at once: in one call if it takes arrays, and else one by one.

The tests hold the library's blocks to their ``takes_arrays``. A user's block is held to it here.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from sfg.analysis.design.place import CircuitChanges, Place
from sfg.analysis.design.variation import Adjustable, is_count
from sfg.basics.arrays import Array, Complexes, Reals
from sfg.basics.errors import warn
from sfg.basics.text import spread
from sfg.circuit.arguments import is_from_library, rebuilt
from sfg.circuit.block import Block
from sfg.circuit.composite import Composite, inner_circuit
from sfg.circuit.field_rules import rules
from sfg.circuit.layout import Leaf
from sfg.circuit.roles import roles_of
from sfg.circuit.sampling import Reference
from sfg.circuit.termination import Termination

# For each of some names, a value for every trial.
Draws: TypeAlias = Mapping[str, Array]

# A user's batch is checked at so many evenly spread trials, and at each argument's extremes.
_SPOT_CHECKS = 3
# What rounding may explain, as shares of an entry and of the largest entry of its matrix.
_ROUNDING_OF_ENTRY, _ROUNDING_OF_MATRIX = 1e-10, 1e-14


@dataclass(frozen=True, eq=False)
class Stacked(Block):
    """A leaf whose matrices, one for each trial, have been worked out already."""

    s: Complexes
    z0: tuple[Reference, ...]
    stands_for: Leaf | None = None  # the leaf that these are versions of
    drawn: Array | None = None  # where they are parts of a lot, each one's place in it

    takes_arrays = True

    @property
    def nports(self) -> int:
        return len(self.z0)

    def scattering(self, f: Reals) -> Complexes:
        return self.s


def trial_count(draws: Draws) -> int:
    return len(next(iter(draws.values())))


def one_trial(draws: Draws, trial: int) -> dict[str, object]:
    return {name: values.item(trial) for name, values in draws.items()}


def varied_leaves(place: Place, block: Adjustable, values: Draws) -> dict[int, Leaf]:
    """Leaves that hold every trial of a block, some of whose arguments take these values."""
    if _takes_columns(block, values):
        if is_from_library(block):
            return place.leaves_of(_with_columns(block, values))
        leaves = _checked_batch(place, block, values)
        if leaves is not None:
            return leaves
    # A termination cannot be stacked, and a block that is made of others may hold one.
    if isinstance(block, Termination) or inner_circuit(block) is not None:
        raise CircuitChanges
    return _stacked(place, _one_by_one(place, block, values))


def varied_matrices(place: Place, block: Adjustable, values: Draws) -> dict[int, Complexes]:
    """The matrices of a block's leaves in a few trials, each as (trials, points or 1, n, n)."""
    # To check a user's batch of so few would be to work out every trial twice.
    if not (is_from_library(block) and _takes_columns(block, values)):
        return _one_by_one(place, block, values)
    count = trial_count(values)
    matrices = place.matrices_of(place.leaves_of(_with_columns(block, values)))
    # A leaf that the arguments do not reach has one matrix for all the trials.
    return {k: s if len(s) == count else s.repeat(count, axis=0) for k, s in matrices.items()}


def _takes_columns(block: Adjustable, values: Draws) -> bool:
    """Whether the block says that it can hold all these values at once."""
    if any(column.dtype == object for column in values.values()):
        return False
    if isinstance(block, Termination):
        return True
    if not block.takes_arrays:
        return False
    kind = type(block)
    if is_from_library(block):
        return all(name in rules(kind) for name in values)
    # A composite that stays whole is solved as a circuit of its own, which has one trial.
    is_solved_alone = kind.scattering is Composite.scattering and inner_circuit(block) is None
    return not is_solved_alone and not any(is_count(kind, name) for name in values)


def _with_columns(block: Adjustable, values: Draws) -> Adjustable:
    return rebuilt(block, {name: column.astype(float)[:, None] for name, column in values.items()})


def _matrices_in(
    place: Place, block: Adjustable, values: Draws, trial: int
) -> dict[int, Complexes]:
    """One trial, by plain evaluation."""
    version = rebuilt(block, one_trial(values, trial))
    if _roles(version) != _roles(block):  # only the circuit knows which of them are wired
        raise CircuitChanges
    return place.matrices_of(place.leaves_of(version))


def _roles(block: Adjustable) -> tuple[str, ...]:
    return () if isinstance(block, Termination) else roles_of(block)


def _one_by_one(place: Place, block: Adjustable, values: Draws) -> dict[int, Complexes]:
    trials = [_matrices_in(place, block, values, trial) for trial in range(trial_count(values))]
    stacks = {}
    for k in trials[0]:
        matrices = np.broadcast_arrays(*(trial[k] for trial in trials))
        stacks[k] = np.concatenate(matrices)
    return stacks


def _stacked(place: Place, matrices: dict[int, Complexes]) -> dict[int, Leaf]:
    samples, leaves = place.sweep.samples, place.sweep.leaves
    return {k: Stacked(s, samples[k].z0, leaves[k]) for k, s in matrices.items()}


def _checked_batch(place: Place, block: Adjustable, values: Draws) -> dict[int, Leaf] | None:
    """A user's block in one call; or None, with a warning, if it breaks its promise."""
    # First, so that a value which the block refuses is not taken for a broken promise.
    expected = {trial: _matrices_in(place, block, values, trial) for trial in _spot_checks(values)}
    try:
        leaves = place.leaves_of(_with_columns(block, values))
        matrices = place.matrices_of(leaves)
    except CircuitChanges:
        raise
    except Exception as error:  # code that expects one number can fail in any way
        _warn_of_promise(block, f"it raises {type(error).__name__} ({error!s:.200})")
        return None
    count = trial_count(values)
    for trial, plain in expected.items():
        if not all(_agrees(matrices[k], count, trial, plain[k]) for k in matrices):
            _warn_of_promise(block, "its S-matrix differs from that of each value alone")
            return None
    # The very matrices that were checked are the ones used.
    loads = {k: leaf for k, leaf in leaves.items() if isinstance(leaf, Termination)}
    return _stacked(place, matrices) | loads


def _spot_checks(values: Draws) -> list[int]:
    trials = set(spread(trial_count(values), _SPOT_CHECKS))
    for column in values.values():
        trials |= {int(column.argmin()), int(column.argmax())}
    return sorted(trials)


def _agrees(batch: Complexes, count: int, trial: int, plain: Complexes) -> bool:
    """Whether a batch of ``count`` trials has the ``plain`` matrices for one of them."""
    if len(batch) not in (1, count):
        return False
    found = batch[trial] if len(batch) == count else batch[0]
    sizes = abs(plain)
    largest = sizes.max(axis=(-2, -1), keepdims=True)
    allowed = _ROUNDING_OF_ENTRY * sizes + _ROUNDING_OF_MATRIX * largest
    return bool((abs(found - plain) <= allowed).all())


def _warn_of_promise(block: Adjustable, fault: str) -> None:
    warn(
        f"{type(block).__name__} says takes_arrays = True, but with a column of values {fault}, "
        "so it is run trial by trial; make it and any block inside it broadcast, or remove "
        "takes_arrays"
    )
