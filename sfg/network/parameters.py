"""S to and from the Z, Y, H, G, ABCD and T matrices.

Each matrix gives some of the ports' quantities from the others. A network's states are laid out
as one array, with a row for each quantity and a column for each state. The rows are V1 … Vn and
then I1 … In; for T they are the waves a1, a2, b1 and b2.
"""

from __future__ import annotations

from typing import Literal, NamedTuple

import numpy as np

from sfg.basics.arrays import Array, Complexes, Reals
from sfg.basics.errors import SfgError, one_of
from sfg.network import waves

Kind = Literal["s", "z", "y", "h", "g", "abcd", "t", "S", "Z", "Y", "H", "G", "ABCD", "T"]
KINDS = ("s", "z", "y", "h", "g", "abcd", "t")


class _Relation(NamedTuple):
    """The rows that a matrix gives, and the rows that it takes."""

    gives: list[int]
    takes: list[int]


_V1, _V2, _I1, _I2 = range(4)
_A1, _A2, _B1, _B2 = range(4)
_OF_TWO_PORTS = {
    "h": _Relation(gives=[_V1, _I2], takes=[_I1, _V2]),
    "g": _Relation(gives=[_I1, _V2], takes=[_V1, _I2]),
    "abcd": _Relation(gives=[_V1, _I1], takes=[_V2, _I2]),
    "t": _Relation(gives=[_B1, _A1], takes=[_A2, _B2]),
}

_NO_TRANSMISSION = "nothing passes from port 1 to port 2; use S"
_WHY_MISSING = {
    "z": "the port currents are not independent, as in a series element; use Y, ABCD or S",
    "y": "the port voltages are not independent, as in a shunt element; use Z, ABCD or S",
    "h": "I1 and V2 are not independent; use S",
    "g": "V1 and I2 are not independent; use S",
    "abcd": _NO_TRANSMISSION,
    "t": _NO_TRANSMISSION,
}


def from_s(kind: str, s: Complexes, z0: Array, s_def: str, f: Reals) -> Complexes:
    """The matrices of a kind, which is in lower case."""
    if kind == "s":
        return s
    gives, takes = _relation(kind, s.shape[-1])
    if kind == "t":
        a = np.broadcast_to(np.eye(2), s.shape)
        states = np.concatenate([a, s], axis=1)
    else:
        v, i = waves.voltages_and_currents(s, z0, s_def)
        states = np.concatenate([v, i], axis=1)
    units = _units(kind, z0)
    states /= units
    plain = waves.ratio(states[:, gives], states[:, takes], f, kind.upper(), _WHY_MISSING[kind])
    return np.asarray(plain * abs(units[:, gives]) / abs(units[:, takes]).swapaxes(1, 2))


def to_s(kind: str, values: Complexes, z0: Array, s_def: str, f: Reals) -> Complexes:
    """The inverse of `from_s`."""
    if kind == "s":
        return values
    ports = values.shape[-1]
    gives, takes = _relation(kind, ports)
    states = np.empty((len(values), 2 * ports, ports), dtype=complex)
    states[:, takes] = np.eye(ports)
    states[:, gives] = values
    states *= np.sign(_units(kind, z0))
    if kind == "t":
        a, b = states[:, :ports], states[:, ports:]
        return waves.ratio(b, a, f, "S", "T22 is zero")
    v, i = states[:, :ports], states[:, ports:]
    return waves.scattering(v, i, z0, s_def, f)


def _relation(kind: str, ports: int) -> _Relation:
    one_of("the kind of parameter", kind, KINDS)
    voltages, currents = list(range(ports)), list(range(ports, 2 * ports))
    if kind == "z":
        return _Relation(gives=voltages, takes=currents)
    if kind == "y":
        return _Relation(gives=currents, takes=voltages)
    if ports != 2:
        raise SfgError(f"{kind.upper()}-parameters are for two-ports, and this has {ports} ports")
    return _OF_TWO_PORTS[kind]


def _units(kind: str, z0: Array) -> Array:
    """The size of each quantity for a unit wave, so that ohms and siemens weigh alike."""
    root = np.sqrt(abs(z0))
    units = np.concatenate([root, 1 / root], axis=-1)[..., None]
    if kind == "abcd":
        units[:, _I2] *= -1  # its I2 flows out of the port
    return np.ones_like(units) if kind == "t" else units
