"""A two-port's power gains, stability factors and simultaneous conjugate match."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sfg.analysis.inputs import absorbed_share, quotient, warn_of_rounding
from sfg.analysis.two_ports.terminated import gamma_out, transducer_gain
from sfg.analysis.two_ports.terms import ARITHMETIC, Sides, Terms, TwoPort
from sfg.basics.arrays import Array, Complexes, Reals, power
from sfg.basics.errors import SfgError, warn
from sfg.basics.kinds import ComplexQuantities, Frequencies
from sfg.basics.text import Printable, sweep_table, table, telling_rows, thinning_note
from sfg.basics.units import db10, hertz, polar_text
from sfg.circuit import BlockLike
from sfg.circuit.termination import Side, termination
from sfg.network import waves

# A μ or a gain within this of 1 is that of a lossless part.
_LOSSLESS = 1e-9
_MOST_ROWS = 21


@dataclass(frozen=True, eq=False, repr=False)
class PowerGains(Printable):
    """The four power gains of a two-port, from `power_gains`. It prints them in decibels.

    Each gain is a power ratio, with one value for each frequency.

    Attributes
    ----------
    f : ndarray
        The frequencies in hertz.
    transducer : ndarray
        GT, the power in the load over that available from the source.
    operating : ndarray
        GP, the power in the load over that which enters port 1. The source has no effect on it.
    available : ndarray
        GA, the power available at port 2 over that from the source. The load has no effect on it.
    unilateral : ndarray
        GTU, the transducer gain with S12 taken as 0.

    Examples
    --------
    >>> import sfg
    >>> stage = sfg.Network("1 GHz", [[0.4, 0.05], [4, 0.5]])
    >>> sfg.power_gains(stage, gamma_load=0.4)
    frequency  GT (dB)  GP (dB)  GA (dB)  GTU (dB)
    1 GHz      13.2222  14.4716  13.2906   13.2222
    """

    f: Reals
    transducer: Reals
    operating: Reals
    available: Reals
    unilateral: Reals

    def __str__(self) -> str:
        columns = {
            "GT (dB)": db10(self.transducer),
            "GP (dB)": db10(self.operating),
            "GA (dB)": db10(self.available),
            "GTU (dB)": db10(self.unilateral),
        }
        return sweep_table(self.f, columns)


def power_gains(
    block: BlockLike,
    f: Frequencies | None = None,
    *,
    z_source: ComplexQuantities | None = None,
    gamma_source: ComplexQuantities | None = None,
    z_load: ComplexQuantities | None = None,
    gamma_load: ComplexQuantities | None = None,
) -> PowerGains:
    """The transducer, operating, available and unilateral gains between a source and a load.

    With ΓS and ΓL their reflections, and Γin and Γout as from `gamma_in` and `gamma_out`::

        GT  = (1 − |ΓS|²)/|1 − Γin·ΓS|² · |S21|² · (1 − |ΓL|²)/|1 − S22·ΓL|²
        GP  =           1/(1 − |Γin|²)  · |S21|² · (1 − |ΓL|²)/|1 − S22·ΓL|²
        GA  = (1 − |ΓS|²)/|1 − S11·ΓS|² · |S21|² ·           1/(1 − |Γout|²)
        GTU = (1 − |ΓS|²)/|1 − S11·ΓS|² · |S21|² · (1 − |ΓL|²)/|1 − S22·ΓL|²

    A port that reflects more than it is sent needs no drive, so GP is inf where |Γin| is above 1,
    and GA is inf where |Γout| is.

    Parameters
    ----------
    block : Block, Network, Circuit or skrf.Network
        A two-port, with its input at port 1.
    f : frequencies, optional
        In hertz, or as text such as "10 GHz". By default the block's own.
    z_source : complex, str or sequence of them, optional
        The source's impedance in ohms, such as 40 or "20+15j ohm"; or one for each frequency.
    gamma_source : complex, str or sequence of them, optional
        Its reflection ΓS instead, such as "0.3∠45°". With neither, the source is matched.
    z_load : complex, str or sequence of them, optional
        The load's impedance in ohms, such as 60, "4.7k" or "open"; or one for each frequency.
    gamma_load : complex, str or sequence of them, optional
        Its reflection ΓL instead, such as "0.3∠45°". With neither, the load is matched.

    Returns
    -------
    PowerGains

    Raises
    ------
    SfgError
        If the source or the load has |Γ| above 1.
    OscillationError
        If a loop gain is exactly 1.

    Warns
    -----
    SfgWarning
        If |Γin| or |Γout| is above 1, or if rounding in the data could move GP or GA by 0.1 %.

    Examples
    --------
    From a matched source, GT is 16·0.84/0.64. Γin is 0.5, so only 0.75 of the power enters:

    >>> import sfg
    >>> stage = sfg.Network("1 GHz", [[0.4, 0.05], [4, 0.5]])
    >>> gains = sfg.power_gains(stage, gamma_load=0.4)
    >>> gains.transducer.round(9), gains.operating.round(9)
    (array([21.]), array([28.]))
    """
    part = TwoPort.of(block, f)
    network = part.network
    source = termination("source", z_source, gamma_source, network.z0[:, 0])
    load = termination("load", z_load, gamma_load, network.z0[:, 1])
    transducer = transducer_gain(network, gamma_source=source, gamma_load=load)

    s11, s21, s22 = network.s[:, 0, 0], network.s[:, 1, 0], network.s[:, 1, 1]
    at_input = quotient(absorbed_share(source), power(1 - s11 * source), if_both_zero=0)
    at_output = quotient(absorbed_share(load), power(1 - s22 * load), if_both_zero=0)
    unilateral = at_input * power(s21) * at_output

    def operating(sides: Sides) -> Reals:
        return _gain_with_other_port_matched(s21, sides.load, load)

    def available(sides: Sides) -> Reals:
        return _gain_with_other_port_matched(s21, sides.source, source)

    _warn_if_active("Γin", part.lossier.load, load, network.f)
    _warn_if_active("Γout", part.lossier.source, source, network.f)
    doubt = np.maximum(part.doubt(operating), part.doubt(available))
    warn_of_rounding("GP and GA", doubt, network.f)
    return PowerGains(
        network.f, transducer, operating(part.sides), available(part.sides), unilateral
    )


def _gain_with_other_port_matched(s21: Complexes, terms: Terms, gamma: Complexes) -> Reals:
    """GA for the source ``gamma``, or GP for that load, given the terms from its side."""
    offered = power(s21) * absorbed_share(gamma)
    return quotient(offered, terms.taken_with(gamma).clip(0), if_both_zero=0)


def _warn_if_active(name: str, terms: Terms, gamma: Complexes, f: Reals) -> None:
    """Warn if, with ``gamma`` on one port, the other reflects more than it is sent."""
    is_active = terms.taken_with(gamma) < -_LOSSLESS * abs(terms.taken_other)
    if is_active.any():
        warn(f"|{name}| exceeds 1 at {hertz(f[is_active][0])}; the stage may oscillate")


@dataclass(frozen=True, eq=False, repr=False)
class Stability(Printable):
    """The stability factors of a two-port at each frequency, from `stability`.

    These see only the outer ports; `loop_stability` looks inside a circuit.

    Attributes
    ----------
    f : ndarray
        The frequencies in hertz.
    k : ndarray
        Rollett's K. With S12 = 0 it is infinite.
    mu : ndarray
        μ, the distance from the centre of the Smith chart to the nearest unstable load.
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
    S12 = 0, K is infinite.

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
    return _stability(TwoPort.of(block, f))


def _stability(part: TwoPort) -> Stability:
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
    return mu >= 1 - _LOSSLESS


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
        The best gain with S12 taken as 0, which has ΓS = S11* and ΓL = S22*.
    unilateral_error : tuple of two ndarrays
        With that match, the true gain over ``unilateral`` lies between these (low, high) ratios.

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
    is_stable = _stability(part).unconditional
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
    _require_unconditional(_stability(part))

    # The root of the quadratic as 2·C1*/(B1 + √(B1² − 4·|C1|²)), so that C1 may be 0.
    terms = part.sides.source
    b1 = 2 * terms.taken_other - terms.rollett
    divisor = b1 + terms.root
    # For a lossless part this is 0/0, and any source will do.
    has_loss = divisor > _LOSSLESS * (terms.taken + terms.taken_other)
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
