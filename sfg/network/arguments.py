"""The checks that the arguments of a `Network` and of its methods pass."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from sfg.basics.arrays import Complexes, Reals, complex_array
from sfg.basics.errors import SfgError, one_of
from sfg.basics.kinds import ComplexQuantities, Quantities
from sfg.basics.quantities import Range
from sfg.network import waves

PortNumber: TypeAlias = int | np.integer[Any]
# One port or several in order, each by its number or its name.
Ports: TypeAlias = PortNumber | str | Sequence[PortNumber | str]

_IMPEDANCE = Range("Ω", kind=complex)
_DELAY = Range("s")
# The unit of every entry of a matrix, or of each entry. The other kinds are plain numbers.
_UNIT_OF_ALL = {"z": "Ω", "y": "S"}
_UNIT_OF_EACH = {
    "h": [["Ω", ""], ["", "S"]],
    "g": [["S", ""], ["", "Ω"]],
    "abcd": [["", "Ω"], ["S", ""]],
}


def port_index(port: object, count: int) -> int:
    """A port number, checked, as an index from 0."""
    if isinstance(port, str):
        raise SfgError(f"there is no port {port!r:.40}: here a port is a number, not text")
    if not isinstance(port, int | np.integer) or not 1 <= port <= count:
        raise SfgError(f"there is no port {port!r}: ports count from 1, and the last is {count}")
    return int(port) - 1


def checked_matrices(name: str, values: ComplexQuantities, points: int, kind: str) -> Complexes:
    """A new array of this kind of parameter, shaped (points, ports, ports)."""
    matrices = _read_entries(name, values, kind)
    shape = matrices.shape
    is_one_port = shape in ((), (points,))
    if is_one_port:
        matrices = matrices.reshape(-1, 1, 1)
    elif len(shape) not in (2, 3) or shape[-1] != shape[-2] or shape[-1] == 0:
        raise SfgError(
            f"{name} has shape {shape}; it must be one square matrix, or ({points}, ports, ports)"
        )
    elif len(shape) == 3 and shape[0] != points:
        raise SfgError(f"{name} holds {shape[0]} matrices for {points} frequencies")
    whole = (points, *matrices.shape[-2:])
    return matrices if matrices.shape == whole else np.broadcast_to(matrices, whole).copy()


def checked_references(z0: ComplexQuantities, shape: tuple[int, ...], s_def: str) -> Complexes:
    """The references in ohms, in the ``shape`` (points, ports)."""
    one_of("s_def", s_def, waves.WAVE_DEFINITIONS)
    values = _IMPEDANCE.check_all("z0", z0)
    points, ports = shape
    if ports == 1 and values.shape == (points,):
        values = values[:, None]
    if values.shape not in ((), (ports,), (points, 1), shape):
        raise SfgError(
            f"z0 has shape {values.shape}; give one value, one for each of the {ports} ports, "
            f"or an array of ({points}, {ports})"
        )
    waves.check_references(values, s_def)
    return np.broadcast_to(values, shape)


def checked_delays(delay: Quantities, ports: int) -> Reals:
    """A delay in seconds for each port."""
    delays = _DELAY.check_all("delay", delay)
    if delays.shape not in ((), (ports,)):
        raise SfgError(f"give one delay, or {ports}: one for each port")
    return np.broadcast_to(delays, ports)


def _read_entries(name: str, values: ComplexQuantities, kind: str) -> Complexes:
    """The entries as numbers. Text must be in the unit that its place in the matrix has."""
    try:
        given = np.asarray(values)
    except ValueError:
        return complex_array(name, values)  # which says that the rows are uneven
    if issubclass(given.dtype.type, np.number):
        return complex_array(name, given)  # far quicker than a look at each entry of a long list
    entries = np.array(values, dtype=object)
    if kind not in _UNIT_OF_EACH or entries.shape[-2:] != (2, 2):
        return Range(_UNIT_OF_ALL.get(kind, ""), kind=complex).check_all(name, entries)
    matrices = np.empty(entries.shape, dtype=complex)
    for row, column in np.ndindex(2, 2):
        allowed = Range(_UNIT_OF_EACH[kind][row][column], kind=complex)
        matrices[..., row, column] = allowed.check_all(name, entries[..., row, column])
    return matrices
