"""An active block taken apart into the sources of its gain and what is left without them.

With the gain multiplied by k, its S-matrix is  rest + k·emit·(I − k·own)⁻¹·sense.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from sfg import blocks
from sfg.basics.arrays import Array, Complexes, Reals
from sfg.circuit.block import SYSTEM_IMPEDANCE
from sfg.circuit.termination import Termination

# One direction of a pair of ports is the forward one if it is this much the stronger.
_ONE_WAY = 1.2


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
        inner = np.eye(self.own.shape[1]) - gain * self.own
        return np.asarray(self.rest + gain * self.emit @ np.linalg.solve(inner, self.sense))


def has_own_sources(leaf: Any) -> bool:
    """Whether the leaf is a model with a quantity that is plainly its gain."""
    if type(leaf) in (blocks.Impedance, blocks.Load, Termination):
        return bool(leaf.z is not None and np.isfinite(leaf.z) and leaf.z.real < 0)
    if type(leaf) is blocks.Phemt:
        return bool(leaf.gm > 0)
    tubes = (blocks.ReflexKlystron, blocks.TravellingWaveTube)
    return type(leaf) in (blocks.Amplifier, blocks.NegativeResistance, *tubes)


def forward_entries(s: Complexes) -> Array:
    """The transmissions of a sampled block that are stronger than their way back."""
    largest = abs(s).max(axis=0)
    return np.asarray((largest > _ONE_WAY * largest.T) & (largest > 0.1 * largest.max()))


def take_apart(leaf: Any, f: Reals, s: Complexes, entries: Array | None) -> Sources:
    """``entries`` marks those of ``s`` that are its gain, unless the leaf has its own sources."""
    if entries is not None:
        return _by_entries(s, entries)
    kind, ones = type(leaf), np.ones(len(f))
    if kind is blocks.Phemt:
        return _transistor(leaf, f)
    if kind is blocks.NegativeResistance:
        susceptance = 2 * np.pi * f * leaf.capacitance
        return _admittance(1j * susceptance, -ones / leaf.resistance)
    if kind is blocks.ReflexKlystron:
        return _admittance(0 * ones, leaf.admittance(f))
    if kind is blocks.Impedance and leaf.shunt:
        load = ones * SYSTEM_IMPEDANCE / (2 * leaf.z)
        return _divider(1j * load.imag, load.real, [1, 1], sign=1)
    if kind is blocks.Impedance:
        load = ones * leaf.z / (2 * SYSTEM_IMPEDANCE)
        return _divider(1j * load.imag, load.real, [1, -1], sign=-1)
    if kind in (blocks.Load, Termination):
        return _load(s[:, 0, 0])
    return _by_entries(s, np.array([[False, False], [True, False]]))


def side_by_side(each: Sequence[Sources]) -> Sources:
    """Several blocks as one, with their matrices along the diagonal."""
    *matrices, log_poles = zip(*each, strict=True)
    rest, emit, sense, own = map(along_diagonal, matrices)
    return Sources(rest, emit, sense, own, np.sum(log_poles, axis=0))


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
        rest=s * ~entries,
        emit=np.broadcast_to(emit, (len(s), *emit.shape)),
        sense=(s * entries)[:, outputs],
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
    """Each quantity is a row of its shares of the gate and channel voltages and of the source."""
    s = 2j * np.pi * f[:, None]
    gate, channel, source = np.eye(3)
    control = gate / (1 + s * fet.ri * fet.cgs)
    through_cgd = s * fet.cgd * (gate - channel)
    channel_admittance = s * fet.cds + 1 / (fet.rds or np.inf)
    gate_current = s * fet.cgs * control + through_cgd
    drain_current = source / SYSTEM_IMPEDANCE + channel_admittance * channel - through_cgd
    lead_currents = np.stack([gate_current, drain_current], axis=1)

    lead_impedances = np.stack([fet.rg + s * fet.lg, fet.rd + s * fet.ld], axis=1)
    common = (fet.rs + s * fet.ls)[:, None] * lead_currents.sum(axis=1, keepdims=True)
    voltages = np.array([gate, channel]) + lead_impedances * lead_currents + common
    currents = lead_currents + np.stack([s * fet.cpg, s * fet.cpd], axis=1) * voltages
    incident = voltages + SYSTEM_IMPEDANCE * currents
    reflected = voltages - SYSTEM_IMPEDANCE * currents
    sensed = SYSTEM_IMPEDANCE * fet.gm * np.exp(-s * fet.tau) * control

    causes = np.concatenate([incident, np.broadcast_to(source, (len(f), 1, 3))], axis=1)
    effects = np.concatenate([reflected, sensed[:, None]], axis=1)
    whole = effects @ np.linalg.inv(causes)
    log_poles = np.log(np.linalg.det(causes) * (1 + s[:, 0] * fet.ri * fet.cgs))
    return Sources(
        whole[:, :2, :2], whole[:, :2, 2:], whole[:, 2:, :2], whole[:, 2:, 2:], log_poles
    )
