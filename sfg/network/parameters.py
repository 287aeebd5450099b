"""S to and from the Z, Y, H, G, ABCD and T matrices."""

from __future__ import annotations

from typing import Literal

import numpy as np

from sfg.basics.arrays import Array, Complexes, Reals
from sfg.basics.errors import SfgError, one_of
from sfg.network import waves

Kind = Literal["s", "z", "y", "h", "g", "abcd", "t", "S", "Z", "Y", "H", "G", "ABCD", "T"]
KINDS = ("s", "z", "y", "h", "g", "abcd", "t")

_NO_TRANSMISSION = "nothing passes from port 1 to port 2; use S"
_WHY_MISSING = {
    "z": "the port currents are not independent, as in a series element; use Y, ABCD or S",
    "y": "the port voltages are not independent, as in a shunt element; use Z, ABCD or S",
    "h": "I1 and V2 are not independent; use S",
    "g": "V1 and I2 are not independent; use S",
    "abcd": _NO_TRANSMISSION,
    "t": _NO_TRANSMISSION,
}


def _rows(kind: str, ports: int) -> tuple[list[int], list[int]]:
    """Which of V1…Vn, I1…In (for T: a1, a2, b1, b2) the matrix gives, and which it takes."""
    one_of("the kind of parameter", kind, KINDS)
    first, second = list(range(ports)), list(range(ports, 2 * ports))
    if kind in ("z", "y"):
        return (first, second) if kind == "z" else (second, first)
    if ports != 2:
        raise SfgError(f"{kind.upper()}-parameters are for two-ports, and this has {ports} ports")
    return {
        "h": ([0, 3], [2, 1]),
        "g": ([2, 1], [0, 3]),
        "abcd": ([0, 2], [1, 3]),
        "t": ([2, 0], [1, 3]),
    }[kind]


def _units(kind: str, z0: Array) -> Array:
    """The size of each quantity for a unit wave, so that ohms and siemens weigh alike."""
    root = np.sqrt(abs(z0))
    units = np.concatenate([root, 1 / root], axis=-1)[..., None]
    if kind == "abcd":
        units[:, 3] *= -1  # its I2 flows out of the port
    return np.ones_like(units) if kind == "t" else units


def from_s(kind: str, s: Complexes, z0: Array, s_def: str, f: Reals) -> Complexes:
    if kind == "s":
        return s
    effects, causes = _rows(kind, s.shape[-1])
    if kind == "t":
        state = np.concatenate([np.broadcast_to(np.eye(2), s.shape), s], axis=1)
    else:
        state = np.concatenate(waves.voltages_and_currents(s, z0, s_def), axis=1)
    units = _units(kind, z0)
    state /= units
    plain = waves.ratio(state[:, effects], state[:, causes], f, kind.upper(), _WHY_MISSING[kind])
    return np.asarray(plain * abs(units[:, effects]) / abs(units[:, causes]).swapaxes(1, 2))


def to_s(kind: str, values: Complexes, z0: Array, s_def: str, f: Reals) -> Complexes:
    if kind == "s":
        return values
    ports = values.shape[-1]
    effects, causes = _rows(kind, ports)
    state = np.empty((len(values), 2 * ports, ports), dtype=complex)
    state[:, effects], state[:, causes] = values, np.eye(ports)
    state *= np.sign(_units(kind, z0))
    if kind == "t":
        return waves.ratio(state[:, 2:], state[:, :2], f, "S", "T22 is zero")
    return waves.scattering(state[:, :ports], state[:, ports:], z0, s_def, f)
