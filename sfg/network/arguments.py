"""The checks that the arguments of a `Network` and of its methods pass."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from sfg.basics.arrays import Complexes, complex_array
from sfg.basics.errors import SfgError, one_of
from sfg.network import waves


def port_index(port: object, count: int) -> int:
    """A port number, checked, as an index from 0."""
    if not isinstance(port, int | np.integer) or not 1 <= port <= count:
        raise SfgError(f"there is no port {port!r}: ports count from 1, and the last is {count}")
    return int(port) - 1


def checked_matrices(name: str, values: ArrayLike, points: int) -> Complexes:
    matrices = complex_array(name, values)
    shape = matrices.shape
    if shape in ((), (points,)):  # a one-port
        matrices = matrices.reshape(-1, 1, 1)
    elif len(shape) not in (2, 3) or shape[-1] != shape[-2] or not shape[-1]:
        raise SfgError(
            f"{name} has shape {shape}; it must be one square matrix, or ({points}, ports, ports)"
        )
    elif len(shape) == 3 and shape[0] != points:
        raise SfgError(f"{name} holds {shape[0]} matrices for {points} frequencies")
    whole = (points, *matrices.shape[-2:])
    return matrices if matrices.shape == whole else np.broadcast_to(matrices, whole).copy()


def checked_references(z0: ArrayLike, shape: tuple[int, ...], s_def: str) -> Complexes:
    one_of("s_def", s_def, waves.WAVE_DEFINITIONS)
    values = complex_array("z0", z0)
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
