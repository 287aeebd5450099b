"""Wiring blocks into circuits, and solving them."""

from sfg.circuit.adapt import cascade
from sfg.circuit.block import Block
from sfg.circuit.circuit import Circuit

__all__ = ["Block", "Circuit", "cascade"]
