"""A two-port's stability factors: K, μ and μ′."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sfg.analysis.inputs import warn_of_rounding
from sfg.analysis.two_ports.terms import ARITHMETIC, Sides, TwoPort
from sfg.basics.arrays import Array, Complexes, Reals
from sfg.basics.kinds import Frequencies
from sfg.basics.text import Printable, sweep_table
from sfg.circuit import BlockLike
from sfg.circuit.termination import Side

# A μ or a gain within this of 1 is that of a lossless part.
LOSSLESS = 1e-9


@dataclass(frozen=True, eq=False, repr=False)
class Stability(Printable):
    """The stability factors of a two-port at each frequency, from `stability`.

    These see only the outer ports; `loop_stability` looks inside a circuit.

    Attributes
    ----------
    f : ndarray
        The frequencies in hertz.
    k : ndarray
        Rollett's K. With S12 = 0 it is +inf if both ports absorb, and −inf if just one has gain.
    mu : ndarray
        μ, the distance from the centre of the Smith chart to the nearest unstable load. It is
        negative if a matched load is itself unstable.
    mu_prime : ndarray
        μ′, the same for the source.
    det : ndarray of complex
        det S, which textbooks call Δ.
    unconditional : ndarray of bool
        Where no passive source or load can make it oscillate, as μ and μ′ are at least 1.
        A lossless part just qualifies.

    Examples
    --------
    >>> import sfg
    >>> stage = sfg.Network("1 GHz", [[0.4, 0.05], [4, 0.5]])
    >>> sfg.stability(stage)
    frequency       K       μ      μ′  |det S|
    1 GHz      1.4750  1.2000  1.2500   0.0000
    >>> sfg.stability(stage).unconditional
    array([ True])
    """

    f: Reals
    k: Reals
    mu: Reals
    mu_prime: Reals
    det: Complexes

    @property
    def unconditional(self) -> Array:
        """Where no passive termination can make it oscillate."""
        return _qualifies(self.mu) & _qualifies(self.mu_prime)

    def __str__(self) -> str:
        return sweep_table(
            self.f, {"K": self.k, "μ": self.mu, "μ′": self.mu_prime, "|det S|": abs(self.det)}
        )


def stability(block: BlockLike, f: Frequencies | None = None) -> Stability:
    """The factors that say whether a passive source or load can make a two-port oscillate.

    With Δ = det S = S11·S22 − S12·S21::

        K  = (1 − |S11|² − |S22|² + |Δ|²)/(2·|S12·S21|)
        μ  = (1 − |S11|²)/(|S22 − Δ·S11*| + |S12·S21|)
        μ′ = (1 − |S22|²)/(|S11 − Δ·S22*| + |S12·S21|)

    The two-port is unconditionally stable where μ > 1, which is where K > 1 and |Δ| < 1. With
    S12 = 0, K is infinite with the sign of its numerator, or 1 if that is 0 too.

    The factors speak only for the frequencies given, and see only the outer ports. A circuit can
    pass them and still oscillate inside, which `loop_stability` finds.

    Parameters
    ----------
    block : Block, Network, Circuit or skrf.Network
        A two-port, with its input at port 1.
    f : frequencies, optional
        In hertz, or as text such as "10 GHz". By default the block's own.

    Returns
    -------
    Stability

    Warns
    -----
    SfgWarning
        If rounding in the data could move a factor by 0.1 %, or decide whether μ reaches 1.

    See Also
    --------
    stability_circle : Which sources or loads are unstable.

    Examples
    --------
    Here Δ is 0, so K is (1 − 0.16 − 0.25)/0.4 and μ is 0.84/(0.5 + 0.2):

    >>> import sfg
    >>> stage = sfg.Network("1 GHz", [[0.4, 0.05], [4, 0.5]])
    >>> factors = sfg.stability(stage)
    >>> factors.k.round(9), factors.mu.round(9)
    (array([1.475]), array([1.2]))
    """
    return factors_of(TwoPort.of(block, f))


def factors_of(part: TwoPort) -> Stability:
    f, s = part.network.f, part.network.s
    mu, doubt_in_mu = _distance_to_instability(part, "load")
    mu_prime, doubt_in_mu_prime = _distance_to_instability(part, "source")
    doubt_in_k = part.doubt(lambda sides: sides.source.k, floor=1)
    warn_of_rounding("K and μ", np.max([doubt_in_k, doubt_in_mu, doubt_in_mu_prime], axis=0), f)
    det = s[:, 0, 0] * s[:, 1, 1] - s[:, 0, 1] * s[:, 1, 0]
    return Stability(f, part.sides.source.k, mu, mu_prime, det)


def _distance_to_instability(part: TwoPort, side: Side) -> tuple[Reals, Reals]:
    """μ for the load or μ′ for the source, and how far rounding could have moved it."""

    def distance(sides: Sides) -> Reals:
        return sides.seen_from(side).distance

    found, doubt = distance(part.sides), part.doubt(distance, floor=1)
    rounding_decides = ~_qualifies(found) & _qualifies(distance(part.lossier))
    # If that rounding is the computer's, the part is lossless. If it is a file's, nobody can tell.
    is_arithmetic = part.rounding.max(axis=1) < ARITHMETIC
    is_lossless = rounding_decides & is_arithmetic
    is_unknown = rounding_decides & ~is_arithmetic
    return np.where(is_lossless, 1.0, found), np.where(is_unknown, np.inf, doubt)


def _qualifies(mu: Reals) -> Array:
    return mu >= 1 - LOSSLESS
