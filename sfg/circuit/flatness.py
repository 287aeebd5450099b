"""Whether a user's block has one S-matrix at every frequency.

Its own word may be wrong, and samples can miss a narrow notch. So it is also asked at frequencies
whose values it cannot learn. An answer that comes all the same does not depend on them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping

import numpy as np

from sfg.basics.arrays import Complexes
from sfg.basics.errors import SfgError, without_warnings
from sfg.basics.frequencies import frequencies
from sfg.circuit.block import Block
from sfg.circuit.sampling import as_matrices, sample

_SWEEP = np.concatenate([[0], np.geomspace(1, 1e13, 27)])
# These ask only how many frequencies there are.
_OF_SHAPE_ALONE: set[object] = {
    np.shape,
    np.size,
    np.ndim,
    np.zeros_like,
    np.ones_like,
    np.full_like,
}


def has_a_flat_base(block: Block) -> bool:
    """Whether a class that it inherits from is flat, always or for some arguments."""
    return any(vars(base).get("is_flat") for base in type(block).__mro__[1:])


def looks_flat(block: Block) -> bool:
    """Whether the S-matrix is the same at frequencies from DC to 10 THz, each asked alone."""
    try:
        with without_warnings():
            first, *others = (sample(block, np.array([f]), "block").s for f in _SWEEP)
    except Exception:  # whatever refuses a frequency depends on it
        return False
    return all(np.array_equal(s, first) for s in others)


def is_seen_to_vary(block: Block) -> bool:
    """Whether one sweep from DC to 10 THz belies a promise of flatness."""
    try:
        with without_warnings():
            s = sample(block, frequencies(_SWEEP), "block").s
    except SfgError:  # it holds symbols, or does not reach so far
        return False
    return not np.allclose(s, s[:, :1], rtol=1e-12, atol=1e-15)


def constant_matrix(block: Block) -> Complexes | None:
    """The block's one S-matrix, or None if it cannot be shown to have just one."""
    unknown = np.full(len(_SWEEP), _Secret()).view(_UnknownSweep)
    try:
        with without_warnings():
            sampled = sample(block, frequencies(_SWEEP), "block").s
            blind = as_matrices(block.scattering(unknown), block.nports)
    except Exception:  # whatever needs the frequencies fails in its own way
        return None
    s: Complexes = sampled[0, 0]
    is_constant = blind is not None and (blind == s).all() and (sampled == s).all()
    return s if is_constant else None


class _Secret:
    """One value of an `_UnknownSweep`. It is no number, and cannot be compared or tested."""

    def __eq__(self, other: object) -> bool:
        raise TypeError("the frequency is unknown")

    def __bool__(self) -> bool:
        raise TypeError("the frequency is unknown")


class _UnknownSweep(np.ndarray):
    """Frequencies, or anything worked out from them. Only multiplying by zero makes it known."""

    def __array_ufunc__(
        self, ufunc: np.ufunc, method: str, *inputs: object, **options: object
    ) -> object:
        if "out" in options or method != "__call__":
            return NotImplemented
        if ufunc is np.multiply and any(map(_is_zero, inputs)):  # as a slope of 0 does
            return np.zeros(self.shape)
        return self

    def __array_function__(
        self,
        function: Callable[..., object],
        types: Iterable[type],
        arguments: Iterable[object],
        options: Mapping[str, object],
    ) -> object:
        if function is np.atleast_1d:
            return self
        if function not in _OF_SHAPE_ALONE:
            return NotImplemented
        _, *others = arguments
        return function(np.zeros(self.shape), *others, **options)


def _is_zero(factor: object) -> bool:
    return isinstance(factor, int | float | complex | np.number) and factor == 0
