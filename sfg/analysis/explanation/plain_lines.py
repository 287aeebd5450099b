"""A circuit with each line against its own impedance, so that a step shows as a reflection."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TypeGuard

import numpy as np

from sfg.basics.arrays import Reals
from sfg.blocks import Coax, Line, Microstrip, lines
from sfg.circuit.block import Block, References, Scattering
from sfg.circuit.layout import Leaf, Terminal
from sfg.circuit.levels import evaluate_level
from sfg.circuit.sweep import Sweep


@dataclass(frozen=True)
class _OwnReference(Block):
    """A line against its own impedance, so that reflections fall where they really happen."""

    line: Line

    nports = 2
    takes_arrays = True

    def scattering(self, f: Reals) -> Scattering:
        passage = lines.passage(self.line, f)
        return [[0, passage], [passage, 0]]

    def reference_impedances(self) -> References:
        return self.line.z0


@dataclass(frozen=True)
class _Renormalised(Block):
    """A line whose own impedance is complex and varies, so that a little reflection is left."""

    cable: Block
    ohms: float

    nports = 2

    def scattering(self, f: Reals) -> Scattering:
        return self.cable.at(f).renormalize(self.ohms).s

    def reference_impedances(self) -> References:
        return self.ohms


def _usual_impedance(cable: Block, f: Reals) -> float:
    network = cable.at(f)
    reflected, through = network.s[:, 0, 0], network.s[:, 1, 0]
    with np.errstate(all="ignore"):  # a whole number of half waves hides it
        ratio = np.sqrt(((1 + reflected) ** 2 - through**2) / ((1 - reflected) ** 2 - through**2))
    known = ratio.real[np.isfinite(ratio)]
    return float(network.z0[0, 0].real * (np.median(known) if known.any() else 1))


def is_plain_line(leaf: Leaf) -> TypeGuard[Line]:
    """A subclass with its own S-matrix or its own references is not the line that it was."""
    if not isinstance(leaf, Line):
        return False
    kind = type(leaf)
    return (
        kind.scattering is Line.scattering
        and kind.reference_impedances is Line.reference_impedances
    )


def with_plain_lines(sweep: Sweep, *, cables_too: bool = False) -> Sweep:
    """The same circuit, with each line against its own impedance.

    With ``cables_too``, a coax or a microstrip is against the real number nearest to its own.
    """

    def plain(leaf: Leaf) -> Leaf:
        if is_plain_line(leaf):
            return _OwnReference(leaf)
        if cables_too and isinstance(leaf, Coax | Microstrip):
            return _Renormalised(leaf, _usual_impedance(leaf, sweep.f))
        return leaf

    def pinned(terminal: Terminal) -> Terminal:
        """A port or a load keeps the reference that it took from a line."""
        owner = sweep.owners[terminal.members[0]]
        if leaves[owner] is sweep.leaves[owner]:
            return terminal
        return Terminal(terminal.members, terminal.reference(sweep.branches.references))

    leaves = [plain(leaf) for leaf in sweep.leaves]
    layout = replace(
        sweep.layout,
        ports=[pinned(terminal) for terminal in sweep.layout.ports],
        faces={leaf: pinned(terminal) for leaf, terminal in sweep.layout.faces.items()},
    )
    return evaluate_level(layout, leaves, sweep.f)
