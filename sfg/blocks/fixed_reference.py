"""The base of the models whose formulas are written for ports of 50 Ω."""

from __future__ import annotations

from sfg.circuit.block import SYSTEM_IMPEDANCE, Block, References


class FixedReference(Block):
    """A subclass's field ``z0`` is its reference only if it also has a formula of its own."""

    def reference_impedances(self) -> References:
        has_library_formula = type(self).scattering.__module__.startswith("sfg.")
        return SYSTEM_IMPEDANCE if has_library_formula else super().reference_impedances()
