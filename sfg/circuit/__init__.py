"""Wiring blocks into circuits, and solving them."""

from sfg.circuit.block import Block
from sfg.circuit.circuit import Circuit, cascade

__all__ = ["Block", "Circuit", "cascade"]
