"""Names for what the library takes, to annotate your own functions with.

``BlockLike``
    A `Block`, `Network`, `Circuit` or ``skrf.Network``, or an object with ``nports`` and
    ``scattering(f)``.
``Frequencies``
    One frequency or a rising sequence of them, in hertz or as text; or a ``skrf.Frequency``.
``Quantity``, ``ComplexQuantity``
    A number in the base unit, or text with a unit.
``Quantities``, ``ComplexQuantities``
    One of those, or a sequence or an array of them.
``Value``, ``ComplexValue``
    A quantity or a sympy symbol.
``Reals``, ``Complexes``
    numpy arrays.
``Scattering``
    What `Block.scattering` returns: rows of entries, or an array.

Examples
--------
>>> import sfg
>>> from sfg.typing import BlockLike, Frequencies
>>> def worst_loss_db(block: BlockLike, f: Frequencies | None = None) -> float:
...     return float(sfg.insertion_loss_db(block, f).max())
>>> round(worst_loss_db(sfg.blocks.Attenuator(3)), 9)
3.0
"""

from __future__ import annotations

from sfg.basics.arrays import Complexes, Reals
from sfg.basics.kinds import (
    ComplexQuantities,
    ComplexQuantity,
    ComplexValue,
    Frequencies,
    Quantities,
    Quantity,
    Value,
)
from sfg.circuit import BlockLike
from sfg.circuit.block import Scattering

__all__ = [
    "BlockLike",
    "ComplexQuantities",
    "ComplexQuantity",
    "ComplexValue",
    "Complexes",
    "Frequencies",
    "Quantities",
    "Quantity",
    "Reals",
    "Scattering",
    "Value",
]
