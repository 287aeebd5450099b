"""Array types, and the checks that turn a user's numbers into them."""

from __future__ import annotations

from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from sfg.basics.errors import SfgError

Array: TypeAlias = NDArray[Any]
Reals: TypeAlias = NDArray[np.float64]
Complexes: TypeAlias = NDArray[np.complex128]
Indices: TypeAlias = NDArray[np.intp]

COMPLEX_BYTES = 16

_SomeArray = TypeVar("_SomeArray", bound=Array)


def frozen(array: _SomeArray) -> _SomeArray:
    """The same array, made read-only."""
    array.flags.writeable = False
    return array


def complex_array(name: str, values: object, *, allow_infinite: bool = False) -> Complexes:
    """A fresh complex array, or an error that says what is wrong with ``values``.

    This is for numbers. Where a user may give text, call `Range.check_all`.
    """
    try:
        array = np.array(values, dtype=complex, order="C")
    except (TypeError, ValueError, OverflowError):
        raise SfgError(f"{name} must be numbers in a regular array, not {values!r:.60}") from None
    is_bad = np.isnan(array) if allow_infinite else ~np.isfinite(array)
    if is_bad.any():
        where = f" at index {np.argwhere(is_bad)[0].tolist()}" if array.ndim else ""
        raise SfgError(f"{name} holds NaN or infinity{where}; give finite numbers")
    return array


def real_array(name: str, values: object, *, allow_infinite: bool = False) -> Reals:
    """As `complex_array`, for values that must be real."""
    array = complex_array(name, values, allow_infinite=allow_infinite)
    if array.imag.any():
        raise SfgError(f"{name} must be real, not complex")
    return array.real.copy()


def adjoint(matrices: Array) -> Array:
    """The conjugate transpose of each matrix in a stack."""
    return matrices.conj().swapaxes(-1, -2)


def power(waves: Array) -> Reals:
    """The squared magnitude."""
    return np.asarray(waves.real**2 + waves.imag**2)


def largest_gain(s: Array) -> Reals:
    """The largest singular value of each matrix: above 1, some excitation gains power."""
    return np.asarray(np.linalg.svd(s, compute_uv=False)[..., 0])
