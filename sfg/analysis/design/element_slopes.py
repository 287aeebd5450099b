"""Derivatives by the values of lumped elements, from the voltages across them.

With V across an element for a wave from the input, and V′ for the output's wave sent backward,

    ∂S/∂y = −V·V′/2

where y is its admittance in units of 1/50 Ω. This is Tellegen's theorem.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from sfg.analysis.design.knobs import Knob, Shared, paths_of
from sfg.analysis.design.slopes import Passes
from sfg.analysis.design.variation import Parameter
from sfg.basics.arrays import Complexes, Reals, power
from sfg.basics.errors import SfgError
from sfg.blocks import Inductor
from sfg.circuit.arguments import rebuilt
from sfg.circuit.cache import stale_leaves
from sfg.circuit.condensing import Condensed, with_islands
from sfg.circuit.elements import element_of
from sfg.circuit.flat import Flat
from sfg.circuit.grouping import picked
from sfg.circuit.island import Island
from sfg.circuit.sweep import evaluate
from sfg.circuit.variable import Variable

# From doubling a value, to the power of it that an admittance goes with.
_EXPONENTS = {2.0: 1, 0.5: -1}
# The voltage across a larger admittance is a difference that keeps under ten digits.
_LARGEST_ADMITTANCE = 1e6


class ElementSlopes:
    """For one S-parameter. ``passes`` are those of the circuit around the islands."""

    def __init__(self, condensed: Condensed, f: Reals, row: int, column: int) -> None:
        self._condensed = condensed
        self.passes = Passes(evaluate(condensed.layout, condensed.outer_leaves, f), row, column)
        if self.passes.trapped:
            raise self.passes.trapped
        numbered = enumerate(condensed.islands, start=len(condensed.outside))
        self._by_log = [self._by_log_of_admittance(island, k) for k, island in numbered]

    def is_outside(self, knob: Knob) -> bool:
        """Whether `passes` serve for it."""
        return not any(self._is_in_an_island(path) for path in paths_of(knob))

    def slope(self, knob: Knob) -> Complexes | None:
        """None unless the knob only scales admittances in islands, and none is nearly a short."""
        total = np.zeros(len(self.passes.value), dtype=complex)
        for argument in _plain_arguments(knob):
            index = self._condensed.whole.index.get(argument.path) if argument else None
            if argument is None or index not in self._condensed.places:
                return None
            exponent = _exponent(argument)
            if exponent is None:
                return None
            island, place = self._condensed.places[index]
            total += self._by_log[island][place] * (exponent / argument.require_real_value())
        return None if np.isnan(total).any() else total

    def _is_in_an_island(self, path: str) -> bool:
        # The name of a composite or of a load by its role is no leaf's, and is not looked into.
        index = self._condensed.whole.index.get(path)
        return index is None or index in self._condensed.places

    def _by_log_of_admittance(self, island: Island, k: int) -> Complexes:
        """y·∂S/∂y, shaped (elements, points). It is NaN where it cannot be trusted."""
        passes = self.passes
        ports, f = passes.sweep.ports_of(k), passes.sweep.f
        waves = np.stack([passes.entering[ports].T, passes.onward[ports].T], axis=2)
        slopes = np.empty((len(island.elements), len(f)), dtype=complex)
        members = picked(island.leaves, island.wiring.members)
        is_inductive = np.array([type(leaf) is Inductor and leaf.f0 is None for leaf in members])
        for run, voltages, admittances in island.across(f, waves):
            is_large = power(admittances) > _LARGEST_ADMITTANCE**2
            admittances[is_large] = np.nan
            if f[run][0] == 0:  # there an inductor is a short, whatever its value
                admittances[0, is_large[0] & is_inductive] = 0
            admittances *= voltages[:, :, 0]
            admittances *= voltages[:, :, 1]
            slopes[:, run] = admittances.T
        slopes *= -0.5
        return slopes


def element_slopes(flat: Flat, f: Reals, row: int, column: int) -> ElementSlopes | None:
    """None if the whole graph must be used."""
    condensed = with_islands(*flat)
    # The whole graph may be asked for later, by when a user's block could have changed.
    if condensed is None or stale_leaves(flat.leaves, flat.leaves):
        return None
    try:
        return ElementSlopes(condensed, f, row, column)
    except SfgError:
        return None


def _plain_arguments(knob: Knob) -> Iterator[Parameter | None]:
    """Each argument that it moves; None for one that is a formula of it."""
    if not isinstance(knob, Shared):
        yield knob
        return
    for use in knob.uses:
        is_plain = isinstance(use.held, Variable)
        yield Parameter(use.path, use.field, use.block) if is_plain else None  # type: ignore[arg-type]


def _exponent(argument: Parameter) -> int | None:
    value = argument.real_value
    own = element_of(argument.block)
    if not value or own is None or not own.scale:
        return None
    doubled = element_of(rebuilt(argument.block, {argument.field: 2 * value}))
    if doubled is None or doubled.shape != own.shape:
        return None
    return _EXPONENTS.get(doubled.scale / own.scale)  # type: ignore[call-overload,no-any-return]
