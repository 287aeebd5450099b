"""The most gain that a two-port can give, and the conjugate match that gives it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sfg.analysis.inputs import quotient, warn_of_rounding
from sfg.analysis.two_ports.factors import (
    LOSSLESS,
    Stability,
    factors_of,
)
from sfg.analysis.two_ports.terminated import gamma_out
from sfg.analysis.two_ports.terms import ARITHMETIC, Sides, TwoPort
from sfg.basics.arrays import Array, Complexes, Reals, power
from sfg.basics.errors import SfgError, warn
from sfg.basics.kinds import Frequencies
from sfg.basics.text import Printable, sweep_table, table, telling_rows, thinning_note
from sfg.basics.units import db10, hertz, polar_text
from sfg.circuit import BlockLike
from sfg.network import waves

_MOST_ROWS = 21


@dataclass(frozen=True, eq=False, repr=False)
class MaximumGain(Printable):
    """The most gain that a two-port can give, from `maximum_gain`. It prints in decibels.

    Each gain is a power ratio, with one value for each frequency.

    Attributes
    ----------
    f : ndarray
        The frequencies in hertz.
    gain : ndarray
        The maximum available gain (MAG) where ``unconditional``, and elsewhere the MSG.
    unconditional : ndarray of bool
        Where the two-port is unconditionally stable.
    msg : ndarray
        The maximum stable gain, |S21/S12|.
    unilateral : ndarray
        The best gain with S12 taken as 0, which has ΓS = S11* and ΓL = S22*. It is inf if a port
        reflects more than it gets.
    unilateral_error : tuple of two ndarrays
        With that match, the true gain over ``unilateral`` lies between these (low, high) ratios.
        The high one is inf where the feedback could make it oscillate.

    Examples
    --------
    >>> import sfg
    >>> stage = sfg.Network("1 GHz", [[0.4, 0.05], [4, 0.5]])
    >>> low, high = sfg.maximum_gain(stage).unilateral_error
    >>> sfg.db10(low).round(2), sfg.db10(high).round(2)
    (array([-0.53]), array([0.57]))
    """

    f: Reals
    gain: Reals
    unconditional: Array
    msg: Reals
    unilateral: Reals
    unilateral_error: tuple[Reals, Reals]

    def __str__(self) -> str:
        low, high = self.unilateral_error
        columns = {
            "MAG or MSG (dB)": db10(self.gain),
            "MSG (dB)": db10(self.msg),
            "unilateral (dB)": db10(self.unilateral),
            "error from (dB)": db10(low),
            "to (dB)": db10(high),
        }
        return sweep_table(self.f, columns)


def maximum_gain(block: BlockLike, f: Frequencies | None = None) -> MaximumGain:
    """The maximum available, stable and unilateral gains of a two-port.

    With K as from `stability`::

        MAG    = |S21/S12|·(K − √(K² − 1))
        MSG    = |S21/S12|
        GTUmax = |S21|²/((1 − |S11|²)(1 − |S22|²))
        U      = |S11·S12·S21·S22|/((1 − |S11|²)(1 − |S22|²))

    The MAG is the transducer gain with both ports conjugately matched. It exists only where the
    two-port is unconditionally stable, and is GTUmax if S12 = 0. The MSG is what is left of the
    MAG once just enough loss is added to make K = 1. Taking S12 as 0 errs by a factor that lies
    between 1/(1 + U)² and 1/(1 − U)².

    Parameters
    ----------
    block : Block, Network, Circuit or skrf.Network
        A two-port, with its input at port 1.
    f : frequencies, optional
        In hertz, or as text such as "10 GHz". By default the block's own.

    Returns
    -------
    MaximumGain

    Warns
    -----
    SfgWarning
        If rounding in the data could move a gain or a stability factor by 0.1 %.

    See Also
    --------
    conjugate_match : The source and the load that give the MAG.

    Examples
    --------
    The MSG is 4/0.05. K is 1.475, so the MAG is 80·(1.475 − 1.0843):

    >>> import sfg
    >>> stage = sfg.Network("1 GHz", [[0.4, 0.05], [4, 0.5]])
    >>> best = sfg.maximum_gain(stage)
    >>> best.msg.round(9), best.gain.round(2)
    (array([80.]), array([31.26]))
    """
    part = TwoPort.of(block, f)
    sweep, s = part.network.f, part.network.s
    s11, s12, s21, s22 = s[:, 0, 0], s[:, 0, 1], s[:, 1, 0], s[:, 1, 1]
    is_stable = factors_of(part).unconditional
    msg = quotient(abs(s21), abs(s12), if_both_zero=0)

    def mag_or_msg(sides: Sides) -> Reals:
        # |S21/S12|·(K − √(K² − 1)), rearranged so that S12 may be 0.
        divisor = (sides.source.rollett + sides.source.root).clip(0)
        mag = quotient(2 * power(s21), divisor, if_both_zero=0)
        return np.where(is_stable, mag, msg)

    def unilateral(sides: Sides) -> Reals:
        return quotient(power(s21), _taken_at_both_ports(sides), if_both_zero=0)

    doubt = np.maximum(part.doubt(mag_or_msg), part.doubt(unilateral))
    warn_of_rounding("the maximum gain", doubt, sweep)

    round_trip = part.sides.source.feedback * abs(s11 * s22)
    u = quotient(round_trip, _taken_at_both_ports(part.sides), if_both_zero=0)
    low = 1 / (1 + u) ** 2
    high = quotient(1, (1 - u).clip(0) ** 2, if_both_zero=1)
    return MaximumGain(
        f=sweep,
        gain=mag_or_msg(part.sides),
        unconditional=is_stable,
        msg=msg,
        unilateral=unilateral(part.sides),
        unilateral_error=(low, high),
    )


def _taken_at_both_ports(sides: Sides) -> Reals:
    """(1 − |S11|²)(1 − |S22|²), or 0 if a port reflects more than it is sent."""
    return np.asarray(sides.source.taken.clip(0) * sides.load.taken.clip(0))


@dataclass(frozen=True, eq=False, repr=False)
class ConjugateMatch(Printable):
    """The source and the load that give the maximum available gain, from `conjugate_match`.

    They are what the two-port must see, at each frequency. It shows their conjugates.

    Attributes
    ----------
    f : ndarray
        The frequencies in hertz.
    gamma_source, gamma_load : ndarray of complex
        Their reflections, against the references of ports 1 and 2.
    z_source, z_load : ndarray of complex
        Their impedances in ohms.

    Examples
    --------
    With no feedback, the match is S11* and S22*:

    >>> import sfg
    >>> match = sfg.conjugate_match(sfg.Network("1 GHz", [[0.5j, 0], [4, 0.2]]))
    >>> match.z_source.round(9), match.z_load.real.round(9)
    (array([30.-40.j]), array([75.]))
    """

    f: Reals
    gamma_source: Complexes
    gamma_load: Complexes
    z_source: Complexes
    z_load: Complexes

    def __str__(self) -> str:
        watched = {"|ΓS|": abs(self.gamma_source), "|ΓL|": abs(self.gamma_load)}
        shown = telling_rows(watched, _MOST_ROWS)
        text = table(["frequency", "ΓS", "ΓL", "ZS (Ω)", "ZL (Ω)"], map(self._row, shown))
        return "\n".join([text, *thinning_note(self.f, watched, shown)])

    def _row(self, point: int) -> list[str]:
        return [
            hertz(self.f[point]),
            polar_text(self.gamma_source[point]),
            polar_text(self.gamma_load[point]),
            f"{self.z_source[point]:.2f}",
            f"{self.z_load[point]:.2f}",
        ]


def conjugate_match(block: BlockLike, f: Frequencies | None = None) -> ConjugateMatch:
    """The source and the load that conjugately match both ports of a two-port at once.

    Then ΓS = Γin* and ΓL = Γout*, and the transducer gain is the MAG. With Δ = det S::

        B1 = 1 + |S11|² − |S22|² − |Δ|²
        C1 = S11 − Δ·S22*
        ΓS = (B1 − √(B1² − 4·|C1|²))/(2·C1)

    Any source matches a lossless two-port, given the right load, so there ΓS is taken as 0.

    Parameters
    ----------
    block : Block, Network, Circuit or skrf.Network
        A two-port, with its input at port 1.
    f : frequencies, optional
        In hertz, or as text such as "10 GHz". By default the block's own.

    Returns
    -------
    ConjugateMatch

    Raises
    ------
    SfgError
        If the two-port is not unconditionally stable at every frequency, as it then has no match.

    Warns
    -----
    SfgWarning
        If the match reflects all but rounding, so that its resistance cannot be trusted.

    See Also
    --------
    maximum_gain, matching_networks

    Examples
    --------
    Here B1 is 0.91 and C1 is 0.4, so ΓS is (0.91 − 0.4337)/0.8:

    >>> import sfg
    >>> stage = sfg.Network("1 GHz", [[0.4, 0.05], [4, 0.5]])
    >>> match = sfg.conjugate_match(stage)
    >>> match.gamma_source.real.round(4)
    array([0.5954])
    >>> sfg.transducer_gain(stage, z_source=match.z_source, z_load=match.z_load).round(2)
    array([31.26])
    """
    part = TwoPort.of(block, f)
    network = part.network
    _require_unconditional(factors_of(part))

    # The root of the quadratic as 2·C1*/(B1 + √(B1² − 4·|C1|²)), so that C1 may be 0.
    terms = part.sides.source
    b1 = 2 * terms.taken_other - terms.rollett
    divisor = b1 + terms.root
    # For a lossless part this is 0/0, and any source will do.
    has_loss = divisor > LOSSLESS * (terms.taken + terms.taken_other)
    source = np.divide(2 * terms.c.conj(), divisor, out=np.zeros_like(terms.c), where=has_loss)
    load = gamma_out(network, gamma_source=source).conj()

    least_absorbed = np.minimum(1 - power(source), 1 - power(load))
    if (least_absorbed < ARITHMETIC).any():
        where = hertz(network.f[least_absorbed.argmin()])
        warn(
            f"the match at {where} reflects all but rounding, so its "
            "resistance cannot be trusted, and no real termination reaches the maximum gain"
        )
    z_source = waves.impedance(source, network.z0[:, 0])
    z_load = waves.impedance(load, network.z0[:, 1])
    return ConjugateMatch(network.f, source, load, z_source, z_load)


def _require_unconditional(factors: Stability) -> None:
    unstable = np.flatnonzero(~factors.unconditional)
    if len(unstable):
        first = unstable[0]
        raise SfgError(
            f"there is no simultaneous match at {hertz(factors.f[first])}, "
            f"where K = {factors.k[first]:.3f} and μ = {factors.mu[first]:.3f}; "
            "give f where μ > 1, or stabilise it with a resistor"
        )
