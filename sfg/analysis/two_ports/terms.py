"""The combinations of S that a two-port's design formulas share, and how far they can be trusted.

Deep in a filter's stop band, 1 − |S11|² is far below the rounding in S11. The formulas are
therefore written in the loss matrix D = I − S·Sᴴ, which a circuit knows as a sum over its parts.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sfg.analysis.inputs import quotient, two_port
from sfg.basics.arrays import Array, Complexes, Reals, power
from sfg.basics.kinds import Frequencies
from sfg.circuit.circuit import BlockLike, as_part
from sfg.circuit.termination import Side
from sfg.network import Network
from sfg.network.memory import has_origin
from sfg.network.noise.emission import FLOAT_ROUNDING
from sfg.network.noise.history import exact_loss
from sfg.network.noise.origin import Data
from sfg.network.sampling import in_power_waves

# With a term below this, the loss is worth summing over the circuit's parts.
_CANCELLED = 1e-2
# With more power than this passing, a reflection within rounding of 1 is a total one by design.
_PASSES = 1e-6
# Rounding below this share of every term cannot matter.
_NEGLIGIBLE = 1e-10
# With a larger |S21| or |S12|, it is the loss matrix that cancels, and S that does not.
_LARGE_GAIN = 2
# Rounding up to this comes from arithmetic. More comes from the digits of a file.
ARITHMETIC = 1e-11


class Terms(NamedTuple):
    """The terms as seen from port 1, at each frequency."""

    taken: Reals  # 1 − |S11|²
    taken_other: Reals  # 1 − |S22|²
    feedback: Reals  # |S12·S21|
    c: Complexes  # S11 − det·S22*
    rollett: Reals  # 2K·|S12·S21|
    excess: Reals  # 2(K − 1)·|S12·S21|

    @property
    def k(self) -> Reals:
        """Rollett's K."""
        return quotient(self.rollett, 2 * self.feedback, if_both_zero=1)

    @property
    def distance(self) -> Reals:
        """From the centre of this port's chart to the nearest termination that is unstable."""
        return quotient(self.taken_other, abs(self.c) + self.feedback, if_both_zero=1)

    @property
    def root(self) -> Reals:
        """2·|S12·S21|·√(K² − 1)."""
        return np.asarray(np.sqrt((self.excess * (self.rollett + 2 * self.feedback)).clip(0)))

    @property
    def curvature(self) -> Reals:
        """|S11|² − |det S|²."""
        return self.taken_other - self.rollett

    def at(self, point: int) -> Terms:
        """The terms at one of the frequencies."""
        return Terms(*(values[point] for values in self))

    def taken_with(self, gamma: Complexes) -> Reals:
        """(1 − |Γout|²)·|1 − S11·Γ|², with the reflection Γ on this port."""
        return np.asarray(
            self.taken_other + power(gamma) * self.curvature - 2 * (gamma * self.c).real
        )


class Sides(NamedTuple):
    """The terms from port 1, and with the ports exchanged."""

    source: Terms
    load: Terms

    def seen_from(self, side: Side) -> Terms:
        return self.source if side == "source" else self.load


@dataclass(frozen=True, eq=False)
class TwoPort:
    """A two-port in power waves, its loss matrix, and the rounding in that at each port."""

    network: Network
    loss: Array
    rounding: Reals

    @classmethod
    def of(cls, block: BlockLike, f: Frequencies | None) -> TwoPort:
        part = as_part(block)
        network = two_port(part, f)
        # The whole of a file tells more about its rounding than the frequencies asked for.
        data = in_power_waves(part) if isinstance(part, Network) else network
        direct = Data(data).loss_from(network.s, network.f)
        assert direct.thermal is not None and direct.rounding is not None
        loss, rounding = direct.thermal, direct.rounding
        first = cls(network, loss, rounding)
        cancelled = (first._smallest < _CANCELLED) | (rounding.max(axis=1) > ARITHMETIC)
        if not has_origin(data) or not cancelled.any():
            return first
        better = exact_loss(data, network.s[cancelled], network.f[cancelled])
        loss[cancelled], rounding[cancelled] = better.thermal, better.rounding
        return cls(network, loss, rounding)

    @cached_property
    def sides(self) -> Sides:
        return self._with_more_loss(np.zeros(self.rounding.shape))

    @cached_property
    def lossier(self) -> Sides:
        """The terms with as much more loss as rounding could hide."""
        return self.sides if self._is_clear else self._with_more_loss(self.rounding)

    def doubt(self, formula: Callable[[Sides], Reals], *, floor: float = 0) -> Reals:
        """How far rounding could move a result, as a share of it, or of ``floor`` if larger."""
        doubt = np.zeros(len(self.loss))
        if self._is_clear:
            return doubt
        value = formula(self.sides)
        for sides in (self.lossier, self._less_lossy):
            other = formula(sides)
            with np.errstate(invalid="ignore", divide="ignore"):
                share = abs(other - value) / np.maximum(abs(value), floor)
            # Two equal infinities agree, but one against a finite value leaves nothing known.
            share = np.where(other == value, 0, np.nan_to_num(share, nan=np.inf))
            doubt = np.maximum(doubt, share)
        return doubt

    @cached_property
    def _smallest(self) -> Reals:
        """The least of the terms that rounding can swamp."""
        terms = self.sides.source
        scale_of_k = np.maximum(abs(terms.rollett), terms.feedback)
        return np.asarray(np.min(np.abs([terms.taken, terms.taken_other, scale_of_k]), axis=0))

    @cached_property
    def _is_clear(self) -> bool:
        """Whether rounding is too small to matter at any frequency."""
        return bool((self.rounding < _NEGLIGIBLE * self._smallest[:, None]).all())

    @cached_property
    def _less_lossy(self) -> Sides:
        # A part that looks lossless may hide a loss, but is not suspected of a gain.
        is_lossless = abs(self.loss).max(axis=(1, 2)) == 0
        return self._with_more_loss(np.where(is_lossless[:, None], 0, -self.rounding))

    def _with_more_loss(self, added: Reals) -> Sides:
        s, loss = self.network.s, self.loss
        exchanged = _terms(s[:, ::-1, ::-1], loss[:, ::-1, ::-1], added[:, ::-1])
        return Sides(_terms(s, loss, added), exchanged)


def _terms(s: Array, loss: Array, added: Reals) -> Terms:
    """The terms, with ``added`` more loss at each port."""
    terms = _from_loss(s, loss, added)
    has_gain = np.maximum(abs(s[:, 1, 0]), abs(s[:, 0, 1])) > _LARGE_GAIN
    if has_gain.any():
        terms = _where(has_gain, _from_scattering(s, added), terms)
    is_one_way = terms.feedback == 0
    if is_one_way.any():
        terms = _where(is_one_way, _unilateral(s, terms), terms)
    return terms


def _where(condition: Array, chosen: Terms, other: Terms) -> Terms:
    pairs = zip(chosen, other, strict=True)
    return Terms(*(np.where(condition, if_so, if_not) for if_so, if_not in pairs))


def _from_scattering(s: Array, added: Reals) -> Terms:
    """The textbook's formulas. Added loss shrinks each port's reflection."""
    power_out = power(s).sum(axis=2)
    shrink = 1 - added / (2 * power_out.clip(1))
    s11 = s[:, 0, 0] * shrink[:, 0]
    s22 = s[:, 1, 1] * shrink[:, 1]
    s12_s21 = s[:, 0, 1] * s[:, 1, 0]
    det = s11 * s22 - s12_s21
    rollett = 1 - power(s11) - power(s22) + power(det)
    return Terms(
        taken=1 - power(s11),
        taken_other=1 - power(s22),
        feedback=abs(s12_s21),
        c=s11 - det * s22.conj(),
        rollett=rollett,
        excess=rollett - 2 * abs(s12_s21),
    )


def _from_loss(s: Array, loss: Array, added: Reals) -> Terms:
    """The same formulas in the entries of D, where nothing near 1 is subtracted from 1."""
    d11 = loss[:, 0, 0].real + added[:, 0]
    d22 = loss[:, 1, 1].real + added[:, 1]
    d12 = loss[:, 0, 1]
    forward, reverse = abs(s[:, 1, 0]), abs(s[:, 0, 1])
    determinant = d11 * d22 - power(d12)
    return Terms(
        taken=d11 + reverse**2,
        taken_other=d22 + forward**2,
        feedback=forward * reverse,
        c=s[:, 0, 0] * d22 - s[:, 1, 0] * d12,
        rollett=determinant + forward**2 + reverse**2,
        excess=determinant + (forward - reverse) ** 2,
    )


def _unilateral(s: Array, terms: Terms) -> Terms:
    """With no feedback the terms factor, and a port such as an ideal gate may reflect all."""
    passed = power(s[:, 1, 0]) + power(s[:, 0, 1])
    by_design = (passed > _PASSES) | (passed == 0)

    def zero_if_total(reflection: Complexes, taken: Reals) -> Reals:
        is_total = abs(1 - power(reflection)) <= FLOAT_ROUNDING
        return np.where(by_design & is_total, 0, taken)

    s11, s22 = s[:, 0, 0], s[:, 1, 1]
    taken = zero_if_total(s11, terms.taken)
    taken_other = zero_if_total(s22, terms.taken_other)
    return Terms(
        taken=taken,
        taken_other=taken_other,
        feedback=terms.feedback,
        c=np.asarray(s11 * taken_other),
        rollett=taken * taken_other,
        excess=taken * taken_other,
    )
