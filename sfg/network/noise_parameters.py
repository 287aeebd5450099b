"""The four noise parameters of a two-port."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sfg.basics.arrays import Array, Complexes, Reals, frozen, power
from sfg.basics.errors import SfgError
from sfg.basics.frequencies import frequencies
from sfg.basics.kinds import ComplexQuantities, Frequencies, Quantities, Quantity
from sfg.basics.quantities import Range
from sfg.basics.text import Printable, sweep_table
from sfg.basics.units import hertz
from sfg.network import waves
from sfg.network.noise import interpolation as noise_interpolation

# Rn is kept above this share of Gn·z0². At Rn = 0 and Γopt = −1, as for a loss in shunt, the four
# parameters would lose the noise. The floor keeps 1 + Γopt at 2e-7 or more, so it has nine digits.
_LEAST_RN = 1e-14
# Rounding may take a |Γopt| of 1 this far.
_LARGEST_GAMMA = 1 + 1e-12


@dataclass(frozen=True, eq=False, init=False, repr=False)
class NoiseParameters(Printable):
    """The noise parameters of a two-port, over frequency.

    From a source of reflection Γs, the noise factor is::

        F = Fmin + 4·(Rn/z0)·|Γs − Γopt|² / ((1 − |Γs|²)·|1 + Γopt|²)

    where Fmin = 10^(NFmin/10) is the least noise factor, Γopt the source that gives it, and Rn
    says how fast it rises away from there. A real part also has Fmin − 1 ≤ 4·Rn·Gopt, where Gopt
    is the conductance of that source; an analysis warns of data that does not.

    Parameters
    ----------
    f : frequencies
        In hertz, or as text. They need not be those of the S-parameters.
    nf_min_db : float, str, or a sequence of them
        NFmin in dB. Like the next two, it is one value, or one for each frequency.
    gamma_opt : complex, str, or a sequence of them
        Γopt against ``z0``. As text it may be polar, with the angle in degrees: "0.5∠120".
    rn : float, str, or a sequence of them
        Rn in ohms, not normalised.
    z0 : float or str
        The real reference of Γopt and Γs, in ohms.

    Attributes
    ----------
    f, nf_min_db, gamma_opt, rn : ndarray
        Read-only, shaped (frequencies,), and in the units above.
    z0 : float
        In ohms.

    Raises
    ------
    SfgError
        If NFmin or Rn is negative, or |Γopt| is above 1.

    Examples
    --------
    From a 50 Ω source, F = 1 + 4·(45/50)·0.5²/1.5²:

    >>> import sfg
    >>> noise = sfg.NoiseParameters("2 GHz", nf_min_db="0 dB", gamma_opt=0.5, rn="45 Ω")
    >>> stage = sfg.Network("2 GHz", [[0, 0], [10, 0]], noise=noise)
    >>> sfg.noise_figure(stage).round(9).tolist()
    [1.4]
    """

    f: Reals
    nf_min_db: Reals
    gamma_opt: Complexes
    rn: Reals
    z0: float

    def __init__(
        self,
        f: Frequencies,
        nf_min_db: Quantities,
        gamma_opt: ComplexQuantities,
        rn: Quantities,
        z0: Quantity = 50.0,
    ) -> None:
        sweep = frequencies(f)
        figures = _for_each_frequency("nf_min_db", nf_min_db, Range("dB"), sweep)
        optima = _for_each_frequency("gamma_opt", gamma_opt, Range(kind=complex), sweep)
        resistances = _for_each_frequency("rn", rn, Range("Ω"), sweep)
        _refuse_where(figures < 0, sweep, "NFmin cannot be below 0 dB")
        _refuse_where(resistances < 0, sweep, "Rn cannot be negative")
        _refuse_where(abs(optima) > _LARGEST_GAMMA, sweep, "|Γopt| cannot exceed 1")
        object.__setattr__(self, "nf_min_db", figures)
        object.__setattr__(self, "gamma_opt", optima)
        object.__setattr__(self, "rn", resistances)
        object.__setattr__(self, "f", sweep)
        object.__setattr__(self, "z0", _one_resistance(z0))

    def at(self, f: Frequencies) -> NoiseParameters:
        """The parameters at other frequencies, interpolated; never beyond the data.

        Parameters
        ----------
        f : frequencies
            In hertz, or as text.

        Returns
        -------
        NoiseParameters
            They are those of a possible part wherever the samples on both sides are.

        Raises
        ------
        SfgError
            If a frequency lies outside the data.

        Warns
        -----
        SfgWarning
            If the samples are too far apart to know the answer.

        Examples
        --------
        Γopt turns as it would behind a line, and keeps its size:

        >>> import sfg
        >>> noise = sfg.NoiseParameters([1e9, 2e9], 1.0, [0.5, 0.5j], 10)
        >>> complex(noise.at("1.5 GHz").gamma_opt[0].round(3))
        (0.354+0.354j)
        """
        sweep = frequencies(f)
        nf_min_db, gamma_opt, rn = noise_interpolation.at(
            self.f, self.nf_min_db, self.gamma_opt, self.rn, self.z0, sweep
        )
        return NoiseParameters(sweep, nf_min_db, gamma_opt, rn, self.z0)

    def __str__(self) -> str:
        columns = {
            "NFmin (dB)": self.nf_min_db,
            "|Γopt|": abs(self.gamma_opt),
            "∠Γopt (°)": np.angle(self.gamma_opt, deg=True),
            "Rn (Ω)": self.rn,
        }
        return sweep_table(self.f, columns)


def _for_each_frequency(name: str, given: ComplexQuantities, allowed: Range, f: Reals) -> Array:
    values = allowed.check_all(name, given)
    if values.shape not in ((), f.shape):
        raise SfgError(f"{name} needs one value, or {len(f)}: one for each frequency")
    return frozen(np.broadcast_to(values, f.shape).copy())


def _refuse_where(is_bad: Array, f: Reals, rule: str) -> None:
    if is_bad.any():
        raise SfgError(f"{rule}, as it does at {hertz(f[is_bad][0])}")


def _one_resistance(z0: Quantity) -> float:
    resistance = Range("Ω").check_all("z0", z0)
    if resistance.size != 1:
        raise SfgError(f"z0 of noise parameters is one resistance, not {resistance.size}")
    waves.check_references(resistance, "power")
    return float(resistance.item())


def optimum_against(noise: NoiseParameters, z0: Array | complex) -> Complexes:
    """Γopt as a port of reference ``z0`` sees it."""
    z_opt = waves.impedance(noise.gamma_opt, np.asarray(noise.z0))
    return np.asarray(waves.reflection(z_opt, z0))


def input_correlation(noise: NoiseParameters) -> Complexes:
    """The correlation of a noise voltage and current at the input, over 4kT0 per hertz."""
    gamma = noise.gamma_opt
    if noise_interpolation.is_a_short(gamma).any():
        raise SfgError("with Γopt = −1, Rn does not describe the noise; give a block's own loss")
    y_opt = (1 - gamma) / (1 + gamma) / noise.z0
    cross = noise_interpolation.excess_of(noise.nf_min_db) / 2 - noise.rn * y_opt.conj()
    gn = noise.rn * power(y_opt)
    rows = np.array([[noise.rn, cross], [cross.conj(), gn]])
    return np.moveaxis(rows, 2, 0)


def from_input_correlation(f: Reals, correlation: Complexes, z0: float) -> NoiseParameters:
    """The inverse of `input_correlation`."""
    # In units of z0, and scaled to a size of 1 so that no product overflows or underflows.
    rn = correlation[:, 0, 0].real.clip(0) / z0
    gn = correlation[:, 1, 1].real.clip(0) * z0
    cross = correlation[:, 0, 1]
    size = np.maximum(rn, gn)
    scale = np.where(size > 0, size, 1)
    rn, gn, scaled_cross = rn / scale, gn / scale, cross / scale

    # Rn·Gn is at least Im(cross)². If rounding broke that, the smaller of the two gives way.
    least_rn = np.maximum(_LEAST_RN, scaled_cross.imag**2)
    rn = np.where(gn > rn, np.maximum(rn, least_rn), rn)
    # Rn·Yopt, which stays finite as Rn goes to 0.
    weighted = np.sqrt((rn * gn - scaled_cross.imag**2).clip(0)) + 1j * scaled_cross.imag
    gamma = np.divide(rn - weighted, rn + weighted, out=np.zeros_like(weighted), where=size > 0)
    excess = 2 * (cross.real + weighted.real * size).clip(0)
    return NoiseParameters(f, noise_interpolation.decibels_of(excess), gamma, rn * size * z0, z0)
