"""An active block taken apart into the sources of its gain and what is left without them.

With the gain multiplied by k, its S-matrix is  rest + k·emit·(I − k·own)⁻¹·sense.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sfg import blocks
from sfg.analysis.stability import models
from sfg.analysis.stability.logarithm import logarithm
from sfg.basics.arrays import Array, Complexes, Reals
from sfg.blocks.controlled import ControlledSource
from sfg.circuit.block import SYSTEM_IMPEDANCE, Block
from sfg.circuit.layout import Leaf
from sfg.circuit.termination import Termination

# One direction of a pair of ports is the forward one if it is this much the stronger.
_ONE_WAY = 1.2
# A transmission below this share of the largest entry is a leak, and no gain.
_LEAK = 0.1
_ONLY_S21 = np.array([[False, False], [True, False]])


class Sources(NamedTuple):
    """Matrices at each frequency. ``own`` is the loop gain inside the block, between matched loads.

    ``log_poles`` is the logarithm of the denominator that the matrices share.
    """

    rest: Complexes
    emit: Complexes
    sense: Complexes
    own: Complexes
    log_poles: Complexes

    def scattering(self, gain: float) -> Complexes:
        """The S-matrix with every source ``gain`` times as strong."""
        inner = np.eye(self.own.shape[1]) - gain * self.own
        return np.asarray(self.rest + gain * self.emit @ np.linalg.solve(inner, self.sense))


def has_own_sources(leaf: Leaf) -> bool:
    """Whether the leaf is a model with a quantity that is plainly its gain."""
    if not models.is_model(leaf):
        return False
    if isinstance(leaf, blocks.Impedance | blocks.Load | Termination):
        return bool(leaf.z is not None and np.isfinite(leaf.z) and leaf.z.real < 0)
    if isinstance(leaf, blocks.Phemt):
        return bool(leaf.gm > 0)
    return isinstance(leaf, Block) and leaf.draws_power


def forward_entries(s: Complexes) -> Array:
    """The transmissions of a sampled block that are stronger than their way back."""
    largest = abs(s).max(axis=0)
    return np.asarray((largest > _ONE_WAY * largest.T) & (largest > _LEAK * largest.max()))


def take_apart(leaf: Leaf, f: Reals, s: Complexes, entries: Array | None) -> Sources:
    """``entries`` marks those of ``s`` that are its gain, unless the leaf has its own sources."""
    if entries is not None:
        return _by_entries(s, entries)
    ones = np.ones(len(f))
    if isinstance(leaf, blocks.Amplifier | blocks.TravellingWaveTube | ControlledSource):
        return _by_entries(s, _ONLY_S21)
    if isinstance(leaf, blocks.Phemt):
        return _transistor(leaf, f)
    if isinstance(leaf, blocks.NegativeResistance):
        susceptance = 2 * np.pi * f * leaf.capacitance
        return _admittance(1j * susceptance, -ones / leaf.resistance)
    if isinstance(leaf, blocks.ReflexKlystron):
        return _admittance(np.zeros(len(f)), leaf.admittance(f))
    if isinstance(leaf, blocks.Impedance) and leaf.shunt:
        load = ones * SYSTEM_IMPEDANCE / (2 * leaf.z)
        return _divider(1j * load.imag, load.real, [1, 1], sign=1)
    if isinstance(leaf, blocks.Impedance):
        load = ones * leaf.z / (2 * SYSTEM_IMPEDANCE)
        return _divider(1j * load.imag, load.real, [1, -1], sign=-1)
    if isinstance(leaf, blocks.Load | Termination):
        return _load(s[:, 0, 0])
    raise NotImplementedError(f"the sources of a {type(leaf).__name__} are not described")


def side_by_side(each: Sequence[Sources]) -> Sources:
    """Several blocks as one, with their matrices along the diagonal."""
    return Sources(
        rest=along_diagonal([block.rest for block in each]),
        emit=along_diagonal([block.emit for block in each]),
        sense=along_diagonal([block.sense for block in each]),
        own=along_diagonal([block.own for block in each]),
        log_poles=np.sum([block.log_poles for block in each], axis=0),
    )


def along_diagonal(matrices: Sequence[Array]) -> Array:
    rows, columns = np.sum([matrix.shape[1:] for matrix in matrices], axis=0)
    whole = np.zeros((len(matrices[0]), rows, columns), dtype=np.result_type(*matrices))
    row = column = 0
    for matrix in matrices:
        height, width = matrix.shape[1:]
        whole[:, row : row + height, column : column + width] = matrix
        row, column = row + height, column + width
    return whole


def _by_entries(s: Complexes, entries: Array) -> Sources:
    """One source for each port that the marked entries send waves out of."""
    outputs = np.flatnonzero(entries.any(axis=1))
    emit = np.eye(len(entries), dtype=complex)[:, outputs]
    return Sources(
        rest=np.where(entries, 0, s),
        emit=np.broadcast_to(emit, (len(s), *emit.shape)),
        sense=np.where(entries, s, 0)[:, outputs],
        own=np.zeros((len(s), len(outputs), len(outputs)), dtype=complex),
        log_poles=np.zeros(len(s), dtype=complex),
    )


def _load(reflection: Complexes) -> Sources:
    """Its gain is its resistance if that is less than the reference, and else its conductance."""
    sign = -1 if reflection[0].real < 0 else 1
    normalised = (1 - sign * reflection) / (1 + sign * reflection)
    return _divider(1j * normalised.imag, normalised.real, [np.sqrt(2)], sign)


def _admittance(fixed: Array, active: Array) -> Sources:
    return _divider(SYSTEM_IMPEDANCE * fixed, SYSTEM_IMPEDANCE * active, [np.sqrt(2)], sign=1)


def _divider(fixed: Array, active: Array, weights: list[float], sign: int) -> Sources:
    """One element, whose S is sign·(t·w·wᵀ − I) with t = 1/(1 + fixed + k·active)."""
    column = np.array(weights, dtype=complex)[:, None]
    share = (1 / (1 + fixed))[:, None, None]
    own = -active[:, None, None] * share + 0j
    return Sources(
        rest=sign * (share * column * column.T - np.eye(len(column))),
        emit=sign * share * column,
        sense=own * column.T,
        own=own,
        log_poles=np.log(1 + fixed + 0j),
    )


def _transistor(fet: blocks.Phemt, f: Reals) -> Sources:
    """Each quantity is its shares of the gate and channel voltages and of the source, at each f."""
    s = 2j * np.pi * f
    gate, channel, source = np.eye(3)[:, :, None]
    charging = 1 + s * fet.ri * fet.cgs
    control = gate * (1 / charging)
    through_cgd = s * fet.cgd * (gate - channel)
    channel_conductance = 1 / fet.rds if fet.rds else 0
    channel_admittance = s * fet.cds + channel_conductance
    gate_current = s * fet.cgs * control + through_cgd
    drain_current = source / SYSTEM_IMPEDANCE + channel_admittance * channel - through_cgd
    lead_currents = np.array([gate_current, drain_current])

    lead_impedances = np.array([[fet.rg + s * fet.lg], [fet.rd + s * fet.ld]])
    common = (fet.rs + s * fet.ls) * (gate_current + drain_current)
    voltages = np.array([gate, channel]) + lead_impedances * lead_currents + common
    currents = lead_currents + np.array([[s * fet.cpg], [s * fet.cpd]]) * voltages
    incident = voltages + SYSTEM_IMPEDANCE * currents
    reflected = voltages - SYSTEM_IMPEDANCE * currents
    delayed = np.exp(-s * fet.tau) if fet.tau else 1
    sensed = SYSTEM_IMPEDANCE * fet.gm * delayed * control

    # Cramer's rule puts the two incident waves in place of the two voltages.
    (a, b, first_source), (c, d, second_source) = incident
    determinant = a * d - b * c
    by_gate, by_channel, by_source = np.array([*reflected, sensed]).swapaxes(0, 1)
    inverse = 1 / determinant
    by_first = (by_gate * d - by_channel * c) * inverse
    by_second = (by_channel * a - by_gate * b) * inverse
    by_source = by_source - by_first * first_source - by_second * second_source
    whole = np.array([by_first, by_second, by_source]).T
    ports, generator = slice(0, 2), slice(2, 3)
    return Sources(
        rest=whole[:, ports, ports],
        emit=whole[:, ports, generator],
        sense=whole[:, generator, ports],
        own=whole[:, generator, generator],
        log_poles=logarithm(determinant * charging),
    )
