"""A two-port's power gains, stability factors and simultaneous conjugate match."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sfg.analysis.inputs import quotient, termination, two_port
from sfg.analysis.terminated import gamma_in, gamma_out, transducer_gain
from sfg.arrays import Array, Complexes, Reals, power
from sfg.errors import SfgError, warn
from sfg.network import waves
from sfg.text import Printable, spread, sweep_table, table
from sfg.units import Frequencies, db10, hertz, polar_text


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
    z_source: ArrayLike | None = None,
    gamma_source: ArrayLike | None = None,
    z_load: ArrayLike | None = None,
    gamma_load: ArrayLike | None = None,
) -> PowerGains:
    """The transducer, operating, available and unilateral gains between two terminations.

    A port that reflects more than it is sent needs no drive, so the gain that it bounds is inf.
    """
    network = two_port(block, f)
    source = termination("source", z_source, gamma_source, network.z0[:, 0])
    load = termination("load", z_load, gamma_load, network.z0[:, 1])
    transducer = transducer_gain(network, gamma_source=source, gamma_load=load)
    s11, s21, s22 = network.s[:, 0, 0], network.s[:, 1, 0], network.s[:, 1, 1]
    at_input = quotient((1 - power(source)).clip(0), power(1 - s11 * source), if_both_zero=0)
    at_output = quotient((1 - power(load)).clip(0), power(1 - s22 * load), if_both_zero=0)

    def bounded(matching: Reals, reflection: Complexes, name: str) -> Reals:
        taken = 1 - power(reflection)
        if (taken < -1e-9).any():
            warn(
                f"|{name}| exceeds 1 at {hertz(network.f[taken.argmin()])}; the stage may oscillate"
            )
        return quotient(power(s21) * matching, taken.clip(0), if_both_zero=0)

    operating = bounded(at_output, gamma_in(network, gamma_load=load), "Γin")
    available = bounded(at_input, gamma_out(network, gamma_source=source), "Γout")
    return PowerGains(
        network.f, transducer, operating, available, at_input * power(s21) * at_output
    )


class Terms(NamedTuple):
    """The combinations of S that the design formulas share, as seen from port 1."""

    own: Reals  # |S11|²
    other: Reals  # |S22|²
    det: Complexes
    feedback: Reals  # |S12·S21|
    c: Complexes  # S11 − det·S22*
    rollett: Reals  # 2K·|S12·S21|

    @classmethod
    def of(cls, s: Array) -> "Terms":
        s11, s22, loop = s[..., 0, 0], s[..., 1, 1], s[..., 0, 1] * s[..., 1, 0]
        det = s11 * s22 - loop
        rollett = 1 - power(s11) - power(s22) + power(det)
        return cls(power(s11), power(s22), det, abs(loop), s11 - det * s22.conj(), rollett)

    @property
    def distance(self) -> Reals:
        """From the centre of this port's chart to the nearest termination that is unstable."""
        return quotient(1 - self.other, abs(self.c) + self.feedback, if_both_zero=1)

    @property
    def root(self) -> Reals:
        """2·|S12·S21|·√(K² − 1)."""
        return np.asarray(np.sqrt((self.rollett**2 - 4 * self.feedback**2).clip(0)))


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
        return (self.mu >= 1 - 1e-9) & (self.mu_prime >= 1 - 1e-9)

    def __str__(self) -> str:
        return sweep_table(
            self.f, {"K": self.k, "μ": self.mu, "μ′": self.mu_prime, "|det S|": abs(self.det)}
        )


def stability(block: Any, f: Frequencies | None = None) -> Stability:
    """K, μ, μ′ and det S. With S12 = 0, K is infinite."""
    network = two_port(block, f)
    source, load = Terms.of(network.s), Terms.of(network.s[:, ::-1, ::-1])
    k = quotient(source.rollett, 2 * source.feedback, if_both_zero=1)
    return Stability(network.f, k, load.distance, source.distance, source.det)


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
    network = two_port(block, f)
    terms, forward = Terms.of(network.s), power(network.s[:, 1, 0])
    stable = stability(network).unconditional
    msg = quotient(abs(network.s[:, 1, 0]), abs(network.s[:, 0, 1]), if_both_zero=0)
    # |S21/S12|·(K − √(K² − 1)), rearranged so that S12 may be 0.
    mag = quotient(2 * forward, (terms.rollett + terms.root).clip(0), if_both_zero=0)
    taken = (1 - terms.own).clip(0) * (1 - terms.other).clip(0)
    merit = quotient(terms.feedback * np.sqrt(terms.own * terms.other), taken, if_both_zero=0)
    error = 1 / (1 + merit) ** 2, quotient(1, (1 - merit).clip(0) ** 2, if_both_zero=1)
    unilateral = quotient(forward, taken, if_both_zero=0)
    return MaximumGain(network.f, np.where(stable, mag, msg), stable, msg, unilateral, error)


@dataclass(frozen=True, eq=False, repr=False)
class ConjugateMatch(Printable):
    """The source and the load that give the maximum available gain."""

    f: Reals
    gamma_source: Complexes
    gamma_load: Complexes
    z_source: Complexes
    z_load: Complexes

    def __str__(self) -> str:
        rows = (
            [hertz(self.f[k]), *map(polar_text, (self.gamma_source[k], self.gamma_load[k])),
             f"{self.z_source[k]:.2f}", f"{self.z_load[k]:.2f}"]
            for k in spread(len(self.f), 21)
        )  # fmt: skip
        return table(["frequency", "ΓS", "ΓL", "ZS (Ω)", "ZL (Ω)"], rows)


def conjugate_match(block: Any, f: Frequencies | None = None) -> ConjugateMatch:
    """The simultaneous conjugate match, which exists only where the two-port is stable."""
    network = two_port(block, f)
    factors = stability(network)
    if not factors.unconditional.all():
        k = int(factors.unconditional.argmin())
        raise SfgError(
            f"there is no simultaneous match at {hertz(network.f[k])}, "
            f"where K = {factors.k[k]:.3f} "
            f"and μ = {factors.mu[k]:.3f}; give f where μ > 1, or stabilise it with a resistor"
        )
    terms = Terms.of(network.s)
    below = 1 + terms.own - terms.other - power(terms.det) + terms.root
    # For a lossless part this is 0/0, and any source will do.
    source = np.divide(2 * terms.c.conj(), below, out=np.zeros_like(terms.c), where=below > 1e-6)
    load = gamma_out(network, gamma_source=source).conj()
    z_source, z_load = (waves.impedance(g, network.z0[:, k]) for k, g in enumerate((source, load)))
    return ConjugateMatch(network.f, source, load, z_source, z_load)
