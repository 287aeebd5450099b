"""The noise and the loss of one model, given its S-matrix."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from sfg.basics.arrays import Array, Complexes, Reals, adjoint, power
from sfg.basics.errors import SfgError, warn, without_warnings
from sfg.basics.records import record
from sfg.basics.text import spread
from sfg.basics.units import hertz
from sfg.circuit.arguments import is_from_library
from sfg.circuit.sampling import as_matrices, sample, shape_error
from sfg.circuit.termination import Termination
from sfg.network.noise import emission
from sfg.network.noise.emission import Emission, UnknownNoiseError
from sfg.network.noise.origin import NoiseOrigin, assumed_passive

if TYPE_CHECKING:
    from sfg.circuit.block import Block

# A port that passes less power than this could have a loss that matters and is lost in rounding.
_NEARLY_CUT_OFF = 1e-9
# By this share, a matrix that a block returns may miss what it must be.
_ROUNDING = 1e-9
_WATCHED_POINTS = 5


def block_emission(block: Block | Termination, s: Array, f: Reals) -> Emission:
    """The noise of a block or a termination, or `UnknownNoiseError`."""
    if isinstance(block, Termination):
        return emission.thermal_noise(block_loss(block, s, f), s, f, measured=False)
    own = _own_noise(block, s, f)
    if own is not None:
        return Emission(own=own)
    measured = block.from_measurement or not block.is_repeatable
    passive = emission.thermal_noise(block_loss(block, s, f), s, f, measured=measured)
    return assumed_passive(passive, "is an active kind of part") if block.draws_power else passive


def block_loss(block: Block | Termination, s: Array, f: Reals) -> Emission:
    """I − S·Sᴴ. A model that is lossless but for rounding is exactly lossless."""
    exact = None if isinstance(block, Termination) else _own_loss(block, s, f)
    if exact is not None:
        rounding = emission.FLOAT_ROUNDING * abs(exact.diagonal(0, 1, 2))
        return Emission(thermal=exact, rounding=rounding)
    found = emission.loss_of(s)
    assert found.thermal is not None and found.rounding is not None
    passed = (power(s) * (1 - np.eye(s.shape[-1]))).sum(axis=2)
    could_hide_loss = ((passed > 0) & (passed < _NEARLY_CUT_OFF)).any(axis=1)
    is_lossless = ~found.thermal.any(axis=(1, 2)) & ~could_hide_loss
    return replace(found, rounding=np.where(is_lossless[:, None], 0, found.rounding))


def has_own_noise(block: Block, f: Reals) -> bool:
    """Whether the block states its noise. It is asked at the first of ``f``."""
    if not defines_noise(block):
        return False
    with without_warnings():  # they were given when it was first sampled
        return _own_noise(block, _matrices(block, f[:1]), f[:1]) is not None


def origin_for(block: Block, f: Reals) -> NoiseOrigin | None:
    """Where the noise of ``block.at(f)`` comes from; None if its S-parameters tell it all."""
    # A user's code may not give the same answer later, so it is asked again only if it must be.
    is_asked_again = block.is_repeatable or block.draws_power or defines_noise(block)
    return SampledBlock(block, f, Watch(block, f)) if is_asked_again else None


class Watch:
    """Tells whether a block still gives the S-matrix and the noise that it gave at first.

    A result works out its noise only when asked. By then a block that is not repeatable may have
    changed, as one does that reads the variable of a loop.
    """

    def __init__(self, block: Block, f: Reals) -> None:
        self._block, self._f = block, f
        self._first = self._answers()

    def has_changed(self) -> bool:
        now = self._answers()
        if now.shape != self._first.shape:
            return True
        return not np.allclose(now, self._first, rtol=_ROUNDING, atol=0)

    def _answers(self) -> Complexes:
        nothing = np.empty(0, dtype=complex)
        if self._block.is_repeatable:
            return nothing
        f = self._f[spread(len(self._f), _WATCHED_POINTS)]
        try:
            with without_warnings():
                s = _matrices(self._block, f)
                own = _own_noise(self._block, s, f)
        except Exception:  # a fault in its noise is for whoever asks for the noise
            return nothing
        return np.append(s, nothing if own is None else own)


@record
class SampledBlock(NoiseOrigin):
    """The noise of a network that was sampled from a block at ``f``."""

    block: Block
    f: Reals
    watch: Watch

    def emission(self, f: Reals) -> Emission:
        if self.watch.has_changed():
            raise UnknownNoiseError("was sampled from a block that has changed since")
        return block_emission(self.block, _matrices(self.block, f), f)

    def loss(self, f: Reals) -> Emission | None:
        if self.watch.has_changed():
            return None
        return block_loss(self.block, _matrices(self.block, f), f)

    @property
    def has_own_noise(self) -> bool:
        return has_own_noise(self.block, self.f)


def _matrices(block: Block, f: Reals) -> Array:
    return np.asarray(sample(block, f, type(block).__name__).s[0])


def defines_noise(block: Block) -> bool:
    # The last class that has the method is `Block` itself.
    return sum("noise_correlation" in vars(base) for base in type(block).__mro__) > 1


def _own_noise(block: Block, s: Array, f: Reals) -> Complexes | None:
    if not callable(block.noise_correlation):
        warn(f"{type(block).__name__}.noise_correlation is not a method, so it is not used")
        return None
    every_s = np.broadcast_to(s, (len(f), *s.shape[1:]))
    given = block.noise_correlation(f, every_s)
    if given is None:
        return None
    what = f"{type(block).__name__}.noise_correlation"
    correlation = _checked_matrices(what, given, block.nports, f)
    allowance = _ROUNDING * abs(correlation).max(axis=(1, 2))
    asymmetry = abs(correlation - adjoint(correlation)).max(axis=(1, 2))
    _refuse_where(
        asymmetry > allowance, f, f"{what} is not Hermitian", "C21 is the conjugate of C12"
    )
    least_power = np.linalg.eigvalsh(correlation)[:, 0]
    remedy = "the diagonal cannot be negative, nor |C12|² above C11·C22"
    _refuse_where(least_power < -allowance, f, f"{what} gives a negative noise power", remedy)
    return correlation


def _own_loss(block: Block, s: Array, f: Reals) -> Complexes | None:
    # A user's field may have the method's name.
    given = block.loss_matrix(f) if callable(block.loss_matrix) else None
    if given is None:
        return None
    what = f"{type(block).__name__}.loss_matrix"
    loss = _checked_matrices(what, given, block.nports, f)
    if not is_from_library(block):  # a test does this for every block of the library
        from_s = np.eye(block.nports) - s @ adjoint(s)
        allowance = _ROUNDING * (1 + power(s).max(axis=(1, 2)))
        differs = abs(loss - from_s).max(axis=(1, 2)) > allowance
        _refuse_where(
            differs, f, f"{what} does not agree with its S-matrix", "correct it, or leave it out"
        )
    return loss


def _checked_matrices(what: str, given: object, ports: int, f: Reals) -> Complexes:
    """What a block returned, shaped (points or 1, ports, ports)."""
    matrices = as_matrices(given, ports)
    if matrices is None or matrices.shape[:2] not in ((1, 1), (1, len(f))):
        raise shape_error(what, given, ports)
    is_bad = ~np.isfinite(matrices[0]).all(axis=(1, 2))
    _refuse_where(is_bad, f, f"{what} is NaN or infinite", "check its values")
    return np.asarray(matrices[0])


def _refuse_where(is_wrong: Array, f: Reals, fault: str, remedy: str) -> None:
    if is_wrong.any():
        raise SfgError(f"{fault} at {hertz(f[is_wrong.argmax()])}; {remedy}")
