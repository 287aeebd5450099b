"""The contract of a block, wiring blocks into circuits, and solving them."""

from sfg.circuit.adapt import cascade
from sfg.circuit.block import Block
from sfg.circuit.circuit import BlockLike, Circuit
from sfg.circuit.composite import Composite

__all__ = ["Block", "BlockLike", "Circuit", "Composite", "cascade"]
