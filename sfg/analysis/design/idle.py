"""Warning of a varied parameter that changes nothing, as when its block has no use for it."""

from __future__ import annotations

import numpy as np

from sfg.analysis.design.batches import Draws, one_trial, trial_count
from sfg.basics.arrays import Reals
from sfg.basics.errors import SfgError, warn
from sfg.basics.remarks import unheard
from sfg.basics.text import spread
from sfg.circuit import Circuit
from sfg.circuit.arguments import rebuilt
from sfg.circuit.block import Block
from sfg.circuit.paths import by_block, names_a_parameter, part_at
from sfg.network import Network

# A parameter is said to have no effect once it has had none in this many of the trials.
_PROBES = 5
# S-parameters that differ by less than this share differ by rounding alone.
_ROUNDING = 1e-14


def warn_of_idle(circuit: Circuit, f: Reals, draws: Draws, *, noise_counts: bool) -> None:
    """Warn of each parameter whose values all give the same block."""
    parameters = {name: values for name, values in draws.items() if names_a_parameter(name)}
    for path, values in by_block(parameters).items():
        block = part_at(circuit, path)
        if not isinstance(block, Block):  # a termination's argument always counts
            continue
        for field in values:
            if noise_counts and field == "noise_figure_db":
                continue
            with unheard():
                is_idle = _is_idle(block, values, field, f)
            if is_idle:
                name = f"{path}.{field}"
                warn(
                    f"varying {name!r} changes none of its block's S-parameters; "
                    "leave it out of vary"
                )


def same_but_for_rounding(one: Network, other: Network) -> bool:
    if one.s.shape != other.s.shape or not np.array_equal(one.z0, other.z0):
        return False
    # A faint transmission keeps its digits, but a reflection is rounded with the largest wave.
    largest = abs(one.s).max(axis=1, keepdims=True)
    sizes = np.where(np.eye(one.nports, dtype=bool), largest, abs(one.s))
    return bool((abs(one.s - other.s) <= _ROUNDING * sizes).all())


def _is_idle(block: Block, values: Draws, field: str, f: Reals) -> bool:
    """Whether giving ``field`` another trial's value leaves the block as it was."""
    for trial in spread(trial_count(values), _PROBES):
        arguments = one_trial(values, trial)
        differing = np.flatnonzero(values[field] != arguments[field])
        if not len(differing):
            return False
        other_trial = differing[len(differing) // 2]
        changed = arguments | {field: values[field].item(other_trial)}
        try:
            one, other = rebuilt(block, arguments).at(f), rebuilt(block, changed).at(f)
        except SfgError:
            return False
        if not same_but_for_rounding(one, other):
            return False
    return True
