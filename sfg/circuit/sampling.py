"""A block's or a network's S-matrices at some frequencies, checked and laid out for the engine."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from sfg.basics.arrays import Array, Complexes, Reals
from sfg.basics.errors import SfgError
from sfg.basics.kinds import Expression
from sfg.basics.quantities import Range
from sfg.basics.symbols import is_symbolic
from sfg.basics.units import hertz
from sfg.circuit.arguments import is_from_library
from sfg.flow.graph import address
from sfg.network import Network, waves
from sfg.network.memory import once_per_network
from sfg.network.sampling import in_power_waves, sampled

if TYPE_CHECKING:
    from sfg.circuit.block import Block

# One port's reference impedance. An array is shaped (trials or 1, points or 1).
Reference: TypeAlias = complex | Array

_IMPEDANCE = Range("Ω", kind=complex)


class Sample(NamedTuple):
    """A block at some frequencies.

    ``s`` is shaped (trials or 1, points or 1, ports, ports). ``zeros`` has a bit for each entry,
    row by row, which is set if that entry is always zero. ``address`` locates ``s`` for the kernel.
    """

    s: Array
    z0: tuple[Reference, ...]
    zeros: int
    address: tuple[int, ...]

    @classmethod
    def of(cls, s: Array, z0: Sequence[Reference]) -> Sample:
        zeros = 0
        # One matrix without a zero spares a look at all the others.
        if s.dtype == object or not s[0, -1].all():
            always_zero = (s == 0).all(axis=(0, 1))
            zeros = int.from_bytes(np.packbits(always_zero, bitorder="little").tobytes(), "little")
        return cls(s, tuple(z0), zeros, address(s))

    @property
    def holds_symbols(self) -> bool:
        return bool(self.s.dtype == object)

    def is_zero_wherever(self, zeros: int) -> bool:
        """Whether each entry that has a bit in ``zeros`` is always zero here."""
        return self.zeros & zeros == zeros


def are_steady(references: Sequence[Reference]) -> bool:
    """Whether no reference changes with frequency or from trial to trial."""
    return np.ndarray not in map(type, references)


def sample(block: Block | Network, f: Reals | Expression, name: str) -> Sample:
    """``f`` is a checked sweep, or a sympy symbol. ``name`` is for errors."""
    if isinstance(block, Network):
        return _sample_network(block, f, name)
    wants_formulas = is_symbolic(f) or block.holds_symbols
    try:
        s = _symbolic_matrix(block, f) if wants_formulas else _numeric_matrix(block, f)
        return Sample.of(s, port_references(block))
    except SfgError as error:
        raise type(error)(f"block {name!r}: {error}") from None


def symbols_error(name: str) -> SfgError:
    return SfgError(
        f"block {name!r} holds symbols, so it has no numbers to solve; "
        "use sfg.mason(circuit.graph(f), 'a1', 'b2') with one frequency"
    )


def reference_array(z0: Sequence[Reference], points: int) -> Complexes:
    """The first trial's references, shaped (points, ports)."""
    if are_steady(z0):
        row = np.array(z0, dtype=complex)
        # The same row for every point, as `broadcast_to` gives it but several times faster.
        return np.ndarray((points, len(z0)), complex, row, strides=(0, row.itemsize))
    columns = [np.broadcast_to(z, (1, points))[0] for z in z0]
    return np.stack(columns, axis=1).astype(complex)


def port_references(block: Block) -> list[Reference]:
    """What `Block.reference_impedances` returns, checked, with one for each port."""
    stated: Any = block.reference_impedances
    z0 = stated() if callable(stated) else stated
    if type(z0) in (int, float) and 0 < z0 < np.inf:
        return [complex(z0)] * block.nports
    is_listed = isinstance(z0, list | tuple) or np.ndim(z0) == 1
    each = list(z0) if is_listed else [z0] * block.nports
    if len(each) != block.nports:
        raise SfgError(f"z0 has {len(each)} values for {block.nports} ports")
    if any(map(is_symbolic, each)):
        raise SfgError("a reference impedance cannot be a symbol")
    references = [z if _is_laid_out(z, block) else _one_reference(z) for z in each]
    waves.check_references(np.concatenate([np.ravel(z) for z in references]), "power")
    return references


def _is_laid_out(z0: Any, block: Block) -> bool:
    """Whether a reference is a row over frequency, or has a row for each trial."""
    return np.ndim(z0) == 2 and (len(z0) == 1 or block.takes_arrays)


def _one_reference(z0: object) -> complex:
    value = _IMPEDANCE.check_all("z0", z0)
    if value.ndim:
        raise SfgError("each port has one reference impedance, the same at every frequency")
    return complex(value)


def as_matrices(given: object, ports: int) -> Complexes | None:
    """Rows of entries, or an array, shaped as `Sample.s` is; None if it has no valid shape."""
    try:
        if isinstance(given, list | tuple):
            return _from_rows(given, ports)
        return _from_array(given, ports)
    except (TypeError, ValueError):
        return None


def shape_error(what: str, given: object, ports: int) -> SfgError:
    shape = f"shape {given.shape}" if hasattr(given, "shape") else f"{given!r:.60}"
    return SfgError(
        f"{what} has the wrong shape: got {shape}; return {ports} rows of {ports} "
        f"entries, or an array shaped (frequencies, {ports}, {ports})"
    )


def _sample_network(network: Network, f: Reals, name: str) -> Sample:
    if is_symbolic(f):
        raise SfgError(f"block {name!r} is measured data, so f must be a number, not a symbol")
    if f is network.f or np.array_equal(f, network.f):
        return _own_sample(network)
    try:
        return _whole_network(sampled(in_power_waves(network), f, name))
    except SfgError as error:
        raise SfgError(f"block {name!r}: {error}") from None


@once_per_network
def _own_sample(network: Network) -> Sample:
    return _whole_network(in_power_waves(network))


def _whole_network(network: Network) -> Sample:
    z0 = network.z0
    is_one_row_repeated = z0.strides[0] == 0
    if is_one_row_repeated:
        return Sample.of(network.s[None], z0[0].tolist())
    is_steady = (z0 == z0[0]).all(axis=0)
    each = [complex(z0[0, k]) if is_steady[k] else z0[None, :, k] for k in range(network.nports)]
    return Sample.of(network.s[None], each)


def _numeric_matrix(block: Block, f: Reals) -> Complexes:
    given = _scattering(block, f)
    s = as_matrices(given, block.nports)
    if s is None or not _fits(block, s, f):
        raise shape_error("its S-matrix", given, block.nports)
    if not np.isfinite(s.sum()):
        is_bad = (~np.isfinite(s)).any(axis=(0, 2, 3))
        at = hertz(f[is_bad.argmax()])
        raise SfgError(f"its S-matrix is NaN or infinite at {at}; check its values")
    return s


def _scattering(block: Block, f: Reals) -> object:
    with np.errstate(all="ignore"):
        return block.scattering(f)


def _fits(block: Block, s: Complexes, f: Reals) -> bool:
    trials, points = s.shape[:2]
    if points not in (1, len(f)) or (trials > 1 and not block.takes_arrays):
        return False
    # With as many frequencies as ports, axes in the wrong order would pass: try just one.
    could_be_swapped = len(f) == block.nports and len(f) > 1
    if could_be_swapped and not (block.is_repeatable and is_from_library(block)):
        return as_matrices(_scattering(block, f[:1]), block.nports) is not None
    return True


def _from_rows(rows: Sequence[Any], ports: int) -> Complexes | None:
    if len(rows) != ports or any(len(row) != ports for row in rows):
        return None
    shapes = {entry.shape for row in rows for entry in row if isinstance(entry, np.ndarray)}
    if not shapes:
        return _from_array(rows, ports)
    shape = shapes.pop() if len(shapes) == 1 else np.broadcast_shapes(*shapes)
    if len(shape) > 2:
        return None
    trials, points = padded(shape, 2)
    # Each entry's values lie together, which is how both numpy and the kernel like them.
    s = np.empty((ports, ports, trials, points), dtype=complex)
    for i, row in enumerate(rows):
        for j, entry in enumerate(row):
            s[i, j] = entry
    return s.transpose(2, 3, 0, 1)


def _from_array(given: Any, ports: int) -> Complexes | None:
    # A batch of trials is large and was made for this call; anything else may change later.
    is_batch = np.ndim(given) == 4
    s = np.asarray(given, dtype=complex) if is_batch else np.array(given, dtype=complex)
    if ports == 1 and s.ndim < 2:
        s = s.reshape(-1, 1, 1)
    if s.shape[-2:] != (ports, ports) or s.ndim > 4:
        return None
    return s.reshape(padded(s.shape, 4))


def padded(shape: tuple[int, ...], dimensions: int) -> tuple[int, ...]:
    """The shape with axes of length 1 in front."""
    return (1,) * (dimensions - len(shape)) + shape


def _symbolic_matrix(block: Block, f: Reals | Expression) -> Array:
    if not is_symbolic(f) and len(f) > 1:
        raise SfgError("it holds symbols, so give one frequency: circuit.graph(f)")
    frequency: Any = f if is_symbolic(f) else float(f[0])
    s = np.empty((1, 1, block.nports, block.nports), dtype=object)
    try:
        s[0, 0] = block.scattering(frequency)
    except (TypeError, AttributeError):
        raise SfgError("this model needs numbers here, not symbols; use blocks.Symbolic") from None
    return s
