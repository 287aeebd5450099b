"""`Block`, the base of every model, and a block's S-matrix as the engine wants it."""

import dataclasses
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from sfg.basics.arrays import Array, Complexes, Reals
from sfg.basics.errors import SfgError
from sfg.basics.frequencies import frequencies
from sfg.basics.kinds import Frequencies
from sfg.basics.symbols import is_symbolic
from sfg.basics.units import hertz
from sfg.circuit.block_noise import block_emission, block_loss
from sfg.circuit.quantities import Checked
from sfg.flow.graph import address
from sfg.network import Network, waves
from sfg.network.emission import Emission
from sfg.network.network import adopt, in_power_waves
from sfg.network.noise_origin import NoiseOrigin

SYSTEM_IMPEDANCE = 50.0


class Block(Checked):
    """A model of a part. Subclasses are frozen dataclasses with `nports` and `scattering`."""

    if TYPE_CHECKING:

        @property
        def nports(self) -> int: ...

    # Whether `scattering` broadcasts over arguments that are columns of trial values, and
    # always gives the same answer. Neither is assumed of a user's class.
    _pure: ClassVar[bool] = False
    # Whether it draws power from a supply, so that its noise is never just that of its loss.
    _is_active: ClassVar[bool] = False
    # Whether its values may carry the errors of a measurement.
    _is_measured: ClassVar[bool] = False
    # As for a `Network`: the bytes of earlier results that it keeps alive.
    _held: ClassVar[int] = 0

    def scattering(self, f: Any) -> Any:
        """The S-matrix in power waves at the array of frequencies ``f``.

        Return rows of entries, each a number or an array like ``f``; or an array shaped
        (ports, ports) or (frequencies, ports, ports).
        """
        raise SfgError(f"{type(self).__name__} needs a method scattering(f)")

    def at(self, f: Frequencies) -> Network:
        """The block's S-parameters at ``f``."""
        sweep = frequencies(f)
        found = sample(self, sweep, type(self).__name__)
        if found.s.dtype == object:
            raise symbols_error(type(self).__name__)
        s = np.broadcast_to(found.s[0], (len(sweep), *found.s.shape[2:])).copy()
        z0 = reference_array(found.z0, len(sweep))
        if not (self._pure or self._has_own_noise()):
            return adopt(sweep, s, z0)  # a user's own code may not give the same answer later
        return adopt(sweep, s, z0, _origin=_Modelled(self))

    def _references(self) -> Any:
        """One reference impedance, or a sequence with one for each port."""
        return getattr(self, "z0", SYSTEM_IMPEDANCE)

    def _is_flat(self) -> bool:
        """Whether the S-matrix is the same at every frequency."""
        return False

    def _inside(self) -> Any:
        """The circuit that the block is made of, if it is made of others."""
        return None

    def _data(self) -> Network | None:
        """The measured network that limits the block's band, if there is one."""
        return None

    def _noise(self, s: Array) -> Array | None:
        """The correlation of the block's noise waves in kelvin, if they are not just thermal."""
        return None

    def _has_own_noise(self) -> bool:
        return self._noise(np.zeros((1, self.nports, self.nports), dtype=complex)) is not None

    def _loss(self, f: Reals) -> Array | None:
        """I − S·Sᴴ, if the model has a formula for it that does not cancel."""
        return None

    def _is_symbolic(self) -> bool:
        return any(map(is_symbolic, vars(self).values()))


class Model(Block):
    """A block of this library."""

    _pure = True


class Flat(Model):
    """A model that is the same at every frequency."""

    def _is_flat(self) -> bool:
        return True


@dataclasses.dataclass(frozen=True)
class Foreign(Block):
    """A user's object with ``nports`` and ``scattering(f)``, and perhaps ``z0``."""

    model: Any

    @property
    def nports(self) -> int:
        return int(self.model.nports)

    def scattering(self, f: Any) -> Any:
        return self.model.scattering(f)

    def _references(self) -> Any:
        return getattr(self.model, "z0", SYSTEM_IMPEDANCE)


@dataclasses.dataclass(frozen=True, eq=False)
class _Modelled(NoiseOrigin):
    """The noise of a network that was sampled from a block."""

    block: Block

    def emission(self, f: Reals) -> Emission:
        return block_emission(self.block, self._matrices(f), f)

    def loss(self, f: Reals) -> Emission:
        return block_loss(self.block, self._matrices(f), f)

    @property
    def has_own_noise(self) -> bool:
        return self.block._has_own_noise()

    def _matrices(self, f: Reals) -> Array:
        return np.asarray(sample(self.block, f, type(self.block).__name__).s[0])


def summary(part: Any) -> str:
    """A part on one line; of a block's arguments, only those that were set."""
    if not isinstance(part, Block) or not dataclasses.is_dataclass(part):
        return repr(part).splitlines()[0]
    words = []
    for field in sorted(dataclasses.fields(part), key=lambda field: bool(field.kw_only)):
        value = getattr(part, field.name)
        if isinstance(value, np.ndarray):
            words.append(f"{field.name}=<{' × '.join(map(str, value.shape))} values>")
        elif value != field.default:
            words.append(
                f"{field.name}={f'{value:.6g}' if isinstance(value, float) else summary(value)}"
            )
    return f"{type(part).__name__}({', '.join(words)})"


class Sample(NamedTuple):
    """A block at some frequencies.

    ``s`` is shaped (trials or 1, points or 1, ports, ports). Each ``z0`` is a number, or an array
    shaped (trials or 1, points or 1). ``zeros`` has a bit for each entry that is always zero.
    """

    s: Array
    z0: tuple[Any, ...]
    zeros: int
    address: tuple[int, ...]

    @classmethod
    def of(cls, s: Array, z0: Sequence[Any]) -> "Sample":
        zeros = 0
        if s.dtype == object or not s[0, -1].all():
            flags = (s == 0).all(axis=(0, 1))
            zeros = int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")
        return cls(s, tuple(z0), zeros, address(s))


def sample(block: Block | Network, f: Any, name: str) -> Sample:
    """``f`` is a checked sweep, or a sympy symbol."""
    if isinstance(block, Network):
        return _sample_network(block, f, name)
    symbolic = is_symbolic(f) or block._is_symbolic()
    try:
        s = _symbolic_matrix(block, f) if symbolic else _numeric_matrix(block, f)
        return Sample.of(s, _port_references(block))
    except SfgError as error:
        raise type(error)(f"block {name!r}: {error}") from None


def symbols_error(name: str) -> SfgError:
    return SfgError(
        f"block {name!r} holds symbols, so it has no numbers to solve; "
        "use sfg.mason(circuit.graph(f), 'a1', 'b2') with one frequency"
    )


def reference_array(z0: Sequence[Any], points: int) -> Complexes:
    if np.ndarray not in map(type, z0):
        one_row = np.array(z0, dtype=complex)
        return np.ndarray((points, len(z0)), complex, one_row, strides=(0, 16))
    return np.stack([np.broadcast_to(z, (1, points))[0] for z in z0], axis=1).astype(complex)


def _sample_network(network: Network, f: Reals, name: str) -> Sample:
    if is_symbolic(f):
        raise SfgError(f"block {name!r} is measured data, so f must be a number, not a symbol")
    if f is network.f or np.array_equal(f, network.f):
        cache = network.__dict__
        if "_sample" not in cache:
            cache["_sample"] = _whole_network(in_power_waves(network))
        return cache["_sample"]  # type: ignore[no-any-return]
    try:
        return _whole_network(in_power_waves(network)._sampled(f, name))
    except SfgError as error:
        raise SfgError(f"block {name!r}: {error}") from None


def _whole_network(network: Network) -> Sample:
    z0 = network.z0
    if z0.strides[0] == 0:
        return Sample.of(network.s[None], z0[0].tolist())
    steady = (z0 == z0[0]).all(axis=0)
    each = [complex(z0[0, k]) if steady[k] else z0[None, :, k] for k in range(network.nports)]
    return Sample.of(network.s[None], each)


def _port_references(block: Block) -> list[Any]:
    z0 = block._references()
    if is_symbolic(z0):
        raise SfgError("a reference impedance cannot be a symbol")
    if type(z0) in (int, float) and block._pure:
        return [complex(z0)] * block.nports
    each = list(z0) if isinstance(z0, list | tuple) or np.ndim(z0) == 1 else [z0] * block.nports
    if not block._pure:
        if len(each) != block.nports:
            raise SfgError(f"z0 has {len(each)} values for {block.nports} ports")
        waves.check_references(np.array(each, dtype=complex), "power")
    return [z if isinstance(z, np.ndarray) else complex(z) for z in each]


def _numeric_matrix(block: Block, f: Reals) -> Complexes:
    ports = block.nports
    given, s = _asked(block, f)
    # With as many frequencies as ports, axes in the wrong order would pass: try just one.
    if (
        s is not None
        and not block._pure
        and len(f) == ports > 1
        and _asked(block, f[:1])[1] is None
    ):
        s = None
    if s is None or s.shape[1] not in (1, len(f)) or (len(s) > 1 and not block._pure):
        shape = f"shape {given.shape}" if hasattr(given, "shape") else f"{given!r:.60}"
        raise SfgError(
            f"its S-matrix has the wrong shape: got {shape}; return {ports} rows of {ports} "
            f"entries, or an array shaped (frequencies, {ports}, {ports})"
        )
    if not np.isfinite(s.sum()):
        point = int((~np.isfinite(s)).any(axis=(0, 2, 3)).argmax())
        raise SfgError(f"its S-matrix is NaN or infinite at {hertz(f[point])}; check its values")
    return s


def _asked(block: Block, f: Reals) -> tuple[Any, Complexes | None]:
    """What the block returns, and the same as an array if it has a valid shape."""
    with np.errstate(all="ignore"):
        given = block.scattering(f)
    convert = _from_rows if isinstance(given, list | tuple) else _from_array
    try:
        return given, convert(given, block.nports)
    except (TypeError, ValueError):
        return given, None


def _from_rows(given: Any, ports: int) -> Complexes | None:
    rows: Sequence[Sequence[Any]] = given
    if len(rows) != ports or any(len(row) != ports for row in rows):
        return None
    shapes = {entry.shape for row in rows for entry in row if isinstance(entry, np.ndarray)}
    if not shapes:
        return _from_array(rows, ports)
    shape = shapes.pop() if len(shapes) == 1 else np.broadcast_shapes(*shapes)
    if len(shape) > 2:
        return None
    # Each entry's values lie together, which is how both numpy and the kernel like them.
    s = np.empty((ports, ports, *(1, 1, *shape)[-2:]), dtype=complex)
    for i, row in enumerate(rows):
        for j, entry in enumerate(row):
            s[i, j] = entry
    return s.transpose(2, 3, 0, 1)


def _from_array(given: Any, ports: int) -> Complexes | None:
    s = np.array(given, dtype=complex, copy=None if np.ndim(given) == 4 else True)
    if ports == 1 and s.ndim < 2:
        s = s.reshape(-1, 1, 1)
    if s.shape[-2:] != (ports, ports) or s.ndim > 4:
        return None
    return s.reshape((1, 1, *s.shape)[-4:])


def _symbolic_matrix(block: Block, f: Any) -> Array:
    if not is_symbolic(f) and len(f) > 1:
        raise SfgError("it holds symbols, so give one frequency: circuit.graph(f)")
    s = np.empty((1, 1, block.nports, block.nports), dtype=object)
    try:
        s[0, 0] = block.scattering(f if is_symbolic(f) else float(f[0]))
    except (TypeError, AttributeError):
        raise SfgError("this model needs numbers here, not symbols; use blocks.Symbolic") from None
    return s
