"""The frequencies at which a circuit is solved when nobody gives any."""

from __future__ import annotations

from collections.abc import Sequence

from sfg.basics.arrays import Reals
from sfg.basics.errors import SfgError, warn
from sfg.basics.frequencies import frequencies
from sfg.circuit.arguments import is_from_library
from sfg.circuit.block import Block
from sfg.circuit.flatness import constant_matrix, has_a_flat_base, is_seen_to_vary, looks_flat
from sfg.circuit.layout import Layout, Leaf
from sfg.network import Network
from sfg.network.interpolation import shared_sweep


def measured_data(layout: Layout, leaves: Sequence[Leaf]) -> dict[str, Network]:
    named = zip(layout.names, map(_data_of, leaves), strict=True)
    return {name: data for name, data in named if isinstance(data, Network)}


def data_in(leaves: Sequence[Leaf]) -> list[Network]:
    found = [leaf if type(leaf) is Network else _data_of(leaf) for leaf in leaves]
    return [data for data in found if isinstance(data, Network)]


def _data_of(leaf: Leaf) -> object:
    # A block may have a field of this name, which is not the contract's method.
    has_method = isinstance(leaf, Block) and callable(leaf.measured_data)
    return leaf.measured_data() if has_method else leaf  # type: ignore[union-attr]


def own_frequencies(layout: Layout, leaves: Sequence[Leaf]) -> Reals:
    """The measured blocks' frequencies, where their bands overlap; 0 Hz if all blocks are flat."""
    sweeps = {id(network.f): network.f for network in data_in(leaves)}
    if len(sweeps) == 1:
        return frequencies(*sweeps.values())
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
    """A subclass inherits no promise, but many leave the S-matrix flat, and those need none."""
    if block.is_flat and not callable(block.is_flat):  # a method is true whatever it returns
        return is_from_library(block) or not is_seen_to_vary(block)
    if not has_a_flat_base(block) or not looks_flat(block):
        return False
    if not block.holds_symbols and constant_matrix(block) is None:
        warn(
            f"{type(block).__name__} is solved at 0 Hz, as it was the same at each frequency "
            "tried; give the frequencies, or set is_flat = True in its class"
        )
    return True
