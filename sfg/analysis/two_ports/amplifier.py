"""A two-port's power gains, stability factors and simultaneous conjugate match."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from sfg.analysis.inputs import quotient, warn_of_rounding
from sfg.analysis.two_ports.terminated import gamma_out, transducer_gain
from sfg.analysis.two_ports.terms import ARITHMETIC, Sides, Terms, TwoPort
from sfg.basics.arrays import Array, Complexes, Reals, power
from sfg.basics.errors import SfgError, warn
from sfg.basics.kinds import ComplexQuantities, Frequencies
from sfg.basics.text import Printable, sweep_table, table, telling_rows, thinning_note
from sfg.basics.units import db10, hertz, polar_text
from sfg.circuit.termination import termination
from sfg.network import waves

# A μ or a gain within this of 1 is that of a lossless part.
_LOSSLESS = 1e-9


@dataclass(frozen=True, eq=False, repr=False)
class PowerGains(Printable):
    """Power ratios. ``unilateral`` is the transducer gain with S12 taken as 0."""

    f: Reals
    transducer: Reals
    operating: Reals
    available: Reals
    unilateral: Reals

    def __str__(self) -> str:
        gains = self.transducer, self.operating, self.available, self.unilateral
        names = "GT (dB)", "GP (dB)", "GA (dB)", "GTU (dB)"
        return sweep_table(self.f, dict(zip(names, map(db10, gains), strict=True)))


def power_gains(
    block: Any,
    f: Frequencies | None = None,
    *,
    z_source: ComplexQuantities | None = None,
    gamma_source: ComplexQuantities | None = None,
    z_load: ComplexQuantities | None = None,
    gamma_load: ComplexQuantities | None = None,
) -> PowerGains:
    """The transducer, operating, available and unilateral gains between two terminations.

    A port that reflects more than it is sent needs no drive, so the gain that it bounds is inf.
    """
    part = TwoPort.of(block, f)
    network = part.network
    source = termination("source", z_source, gamma_source, network.z0[:, 0])
    load = termination("load", z_load, gamma_load, network.z0[:, 1])
    transducer = transducer_gain(network, gamma_source=source, gamma_load=load)
    s11, s21, s22 = network.s[:, 0, 0], network.s[:, 1, 0], network.s[:, 1, 1]
    at_input = quotient((1 - power(source)).clip(0), power(1 - s11 * source), if_both_zero=0)
    at_output = quotient((1 - power(load)).clip(0), power(1 - s22 * load), if_both_zero=0)

    def with_other_port_matched(terms: Terms, gamma: Complexes) -> Reals:
        offered = power(s21) * (1 - power(gamma)).clip(0)
        return quotient(offered, terms.taken_with(gamma).clip(0), if_both_zero=0)

    def operating(sides: Sides) -> Reals:
        return with_other_port_matched(sides.load, load)

    def available(sides: Sides) -> Reals:
        return with_other_port_matched(sides.source, source)

    for name, terms, gamma in (
        ("Γin", part.lossier.load, load),
        ("Γout", part.lossier.source, source),
    ):
        is_active = terms.taken_with(gamma) < -_LOSSLESS * abs(terms.taken_other)
        if is_active.any():
            warn(f"|{name}| exceeds 1 at {hertz(network.f[is_active][0])}; the stage may oscillate")
    warn_of_rounding(
        "GP and GA", np.maximum(part.doubt(operating), part.doubt(available)), network.f
    )
    unilateral = at_input * power(s21) * at_output
    return PowerGains(
        network.f, transducer, operating(part.sides), available(part.sides), unilateral
    )


@dataclass(frozen=True, eq=False, repr=False)
class Stability(Printable):
    """Rollett's ``k``, the load and source distances ``mu`` and ``mu_prime``, and det S.

    These see only the outer ports; `loop_stability` looks inside a circuit.
    """

    f: Reals
    k: Reals
    mu: Reals
    mu_prime: Reals
    det: Complexes

    @property
    def unconditional(self) -> Array:
        """Where no passive termination can make it oscillate. A lossless part just qualifies."""
        return _qualifies(self.mu) & _qualifies(self.mu_prime)

    def __str__(self) -> str:
        return sweep_table(
            self.f, {"K": self.k, "μ": self.mu, "μ′": self.mu_prime, "|det S|": abs(self.det)}
        )


def stability(block: Any, f: Frequencies | None = None) -> Stability:
    """K, μ, μ′ and det S. With S12 = 0, K is infinite."""
    return _stability(TwoPort.of(block, f))


def _stability(part: TwoPort) -> Stability:
    f, s = part.network.f, part.network.s
    doubts = [
        part.doubt(lambda sides: sides.source.k, floor=1),
        part.doubt(lambda sides: sides.source.distance, floor=1),
        part.doubt(lambda sides: sides.load.distance, floor=1),
    ]
    distances = []
    for terms, lossier in zip(part.sides, part.lossier, strict=True):
        undecided = ~_qualifies(terms.distance) & _qualifies(lossier.distance)
        by_arithmetic = part.rounding.max(axis=1) < ARITHMETIC
        distances.append(np.where(undecided & by_arithmetic, 1.0, terms.distance))
        doubts.append(np.where(undecided & ~by_arithmetic, np.inf, 0))
    warn_of_rounding("K and μ", np.max(doubts, axis=0), f)
    det = s[:, 0, 0] * s[:, 1, 1] - s[:, 0, 1] * s[:, 1, 0]
    return Stability(f, part.sides.source.k, distances[1], distances[0], det)


def _qualifies(mu: Reals) -> Array:
    return mu >= 1 - _LOSSLESS


@dataclass(frozen=True, eq=False, repr=False)
class MaximumGain(Printable):
    """Power ratios. ``gain`` is the MAG where ``unconditional``, and elsewhere the MSG.

    ``unilateral`` is the best gain with S12 taken as 0. With that match, the true gain over it
    lies within ``unilateral_error``, a (low, high) pair.
    """

    f: Reals
    gain: Reals
    unconditional: Array
    msg: Reals
    unilateral: Reals
    unilateral_error: tuple[Reals, Reals]

    def __str__(self) -> str:
        columns = {
            "MAG or MSG (dB)": self.gain,
            "MSG (dB)": self.msg,
            "unilateral (dB)": self.unilateral,
            "error from (dB)": self.unilateral_error[0],
            "to (dB)": self.unilateral_error[1],
        }
        return sweep_table(self.f, {name: db10(ratio) for name, ratio in columns.items()})


def maximum_gain(block: Any, f: Frequencies | None = None) -> MaximumGain:
    """The maximum available, stable and unilateral gains, and the unilateral error bound."""
    part = TwoPort.of(block, f)
    sweep, s = part.network.f, part.network.s
    forward, stable = power(s[:, 1, 0]), _stability(part).unconditional
    msg = quotient(abs(s[:, 1, 0]), abs(s[:, 0, 1]), if_both_zero=0)

    def best(sides: Sides) -> Reals:
        # |S21/S12|·(K − √(K² − 1)), rearranged so that S12 may be 0.
        below = (sides.source.rollett + sides.source.root).clip(0)
        return np.where(stable, quotient(2 * forward, below, if_both_zero=0), msg)

    def taken(sides: Sides) -> Reals:
        return np.asarray(sides.source.taken.clip(0) * sides.load.taken.clip(0))

    def unilateral(sides: Sides) -> Reals:
        return quotient(forward, taken(sides), if_both_zero=0)

    warn_of_rounding(
        "the maximum gain", np.maximum(part.doubt(best), part.doubt(unilateral)), sweep
    )
    round_trip = part.sides.source.feedback * abs(s[:, 0, 0] * s[:, 1, 1])
    merit = quotient(round_trip, taken(part.sides), if_both_zero=0)
    error = 1 / (1 + merit) ** 2, quotient(1, (1 - merit).clip(0) ** 2, if_both_zero=1)
    return MaximumGain(sweep, best(part.sides), stable, msg, unilateral(part.sides), error)


@dataclass(frozen=True, eq=False, repr=False)
class ConjugateMatch(Printable):
    """The source and the load that give the maximum available gain."""

    f: Reals
    gamma_source: Complexes
    gamma_load: Complexes
    z_source: Complexes
    z_load: Complexes

    def __str__(self) -> str:
        watched = {"|ΓS|": abs(self.gamma_source), "|ΓL|": abs(self.gamma_load)}
        shown = telling_rows(watched, 21)
        rows = (
            [hertz(self.f[k]), *map(polar_text, (self.gamma_source[k], self.gamma_load[k])),
             f"{self.z_source[k]:.2f}", f"{self.z_load[k]:.2f}"]
            for k in shown
        )  # fmt: skip
        text = table(["frequency", "ΓS", "ΓL", "ZS (Ω)", "ZL (Ω)"], rows)
        return "\n".join([text, *thinning_note(self.f, watched, shown)])


def conjugate_match(block: Any, f: Frequencies | None = None) -> ConjugateMatch:
    """The simultaneous conjugate match, which exists only where the two-port is stable."""
    part = TwoPort.of(block, f)
    network, factors = part.network, _stability(part)
    if not factors.unconditional.all():
        k = int(factors.unconditional.argmin())
        raise SfgError(
            f"there is no simultaneous match at {hertz(network.f[k])}, "
            f"where K = {factors.k[k]:.3f} "
            f"and μ = {factors.mu[k]:.3f}; give f where μ > 1, or stabilise it with a resistor"
        )
    terms = part.sides.source
    below = 2 * terms.taken_other - terms.rollett + terms.root
    # For a lossless part this is 0/0, and any source will do.
    has_loss = below > _LOSSLESS * (terms.taken + terms.taken_other)
    source = np.divide(2 * terms.c.conj(), below, out=np.zeros_like(terms.c), where=has_loss)
    load = gamma_out(network, gamma_source=source).conj()
    room = np.minimum(1 - power(source), 1 - power(load))
    if (room < ARITHMETIC).any():
        warn(
            f"the match at {hertz(network.f[room.argmin()])} reflects all but rounding, so its "
            "resistance cannot be trusted, and no real termination reaches the maximum gain"
        )
    z_source, z_load = (waves.impedance(g, network.z0[:, k]) for k, g in enumerate((source, load)))
    return ConjugateMatch(network.f, source, load, z_source, z_load)
