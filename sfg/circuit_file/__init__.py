"""Circuits as TOML files that a person can write."""

from sfg.circuit_file.load import load_circuit
from sfg.circuit_file.save import save_circuit

__all__ = ["load_circuit", "save_circuit"]
