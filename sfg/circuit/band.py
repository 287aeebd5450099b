"""The frequencies at which a circuit is solved when nobody gives any."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from sfg.basics.arrays import Reals
from sfg.basics.errors import SfgError, without_warnings
from sfg.basics.frequencies import frequencies
from sfg.circuit.block import Block
from sfg.circuit.layout import Layout, Leaf
from sfg.circuit.sampling import sample
from sfg.network import Network
from sfg.network.interpolation import shared_sweep

_PROBES = np.concatenate([[0], np.geomspace(1, 1e13, 27)])


def measured_data(layout: Layout, leaves: Sequence[Leaf]) -> dict[str, Network]:
    found = {}
    for name, leaf in zip(layout.names, leaves, strict=True):
        data = leaf.measured_data() if isinstance(leaf, Block) else leaf
        if isinstance(data, Network):
            found[name] = data
    return found


def own_frequencies(layout: Layout, leaves: Sequence[Leaf]) -> Reals:
    """The measured blocks' frequencies, where their bands overlap; 0 Hz if all blocks are flat."""
    data = measured_data(layout, leaves)
    if data:
        return frequencies(shared_sweep({name: network.f for name, network in data.items()}))
    for name, leaf in zip(layout.names, leaves, strict=True):
        if isinstance(leaf, Block) and not needs_no_frequency(leaf):
            raise SfgError(
                f"{name!r} depends on frequency and no block has measured data; "
                "give the frequencies, as in solve(f)"
            )
    return frequencies(0.0)


def needs_no_frequency(block: Block) -> bool:
    return block.is_flat or proves_flat(block)


def proves_flat(block: Block) -> bool:
    """Whether the block, or a class that it inherits from, says it is flat, and a trial agrees.

    A subclass inherits no promise, but many leave the S-matrix flat, and those need no frequency.
    """
    if not any(vars(base).get("is_flat") for base in type(block).__mro__):
        return False
    sweeps = [_PROBES[k : k + 1] for k in range(len(_PROBES))]
    if not block.holds_symbols:
        sweeps.append(_PROBES)
    try:
        with without_warnings():
            first, *others = (sample(block, f, "block").s for f in sweeps)
    except Exception:  # whatever refuses a frequency depends on it
        return False
    # A formula in f gives an array over the sweep, even where a notch lies between the probes.
    return all(np.array_equal(s, first) for s in others)
