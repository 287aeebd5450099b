"""The four noise parameters of a two-port."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sfg.basics.arrays import Array, Complexes, Reals, complex_array, frozen, power, real_array
from sfg.basics.errors import SfgError
from sfg.basics.frequencies import frequencies
from sfg.basics.kinds import Frequencies
from sfg.basics.text import Printable, sweep_table
from sfg.basics.units import hertz
from sfg.network import noise_interpolation, waves

# Rn is kept above this share of Gn·z0². At Rn = 0 and Γopt = −1, as for a loss in shunt, the four
# parameters would lose the noise. The floor keeps 1 + Γopt at 2e-7 or more, so it has nine digits.
_LEAST_RN = 1e-14


@dataclass(frozen=True, eq=False, init=False, repr=False)
class NoiseParameters(Printable):
    """NFmin in dB, the best source reflection against the real ``z0``, and Rn in ohms."""

    f: Reals
    nf_min_db: Reals
    gamma_opt: Complexes
    rn: Reals
    z0: float

    def __init__(
        self,
        f: Frequencies,
        nf_min_db: ArrayLike,
        gamma_opt: ArrayLike,
        rn: ArrayLike,
        z0: float = 50.0,
    ) -> None:
        sweep = frequencies(f)
        columns: dict[str, Array] = {
            "nf_min_db": real_array("nf_min_db", nf_min_db),
            "gamma_opt": complex_array("gamma_opt", gamma_opt),
            "rn": real_array("rn", rn),
        }
        for name, values in columns.items():
            if values.shape not in ((), sweep.shape):
                raise SfgError(f"{name} needs one value, or {len(sweep)}: one for each frequency")
            columns[name] = frozen(np.broadcast_to(values, sweep.shape).copy())
        for bad, rule in (
            (columns["nf_min_db"] < 0, "NFmin cannot be below 0 dB"),
            (columns["rn"] < 0, "Rn cannot be negative"),
            (abs(columns["gamma_opt"]) > 1 + 1e-12, "|Γopt| cannot exceed 1"),
        ):
            if bad.any():
                raise SfgError(f"{rule}, as it does at {hertz(sweep[bad][0])}")
        waves.check_references(real_array("z0", z0), "power")
        self.__dict__.update(columns, f=sweep, z0=float(z0))

    def at(self, f: Frequencies) -> NoiseParameters:
        """The parameters at other frequencies, interpolated; never beyond the data.

        Parameters
        ----------
        f
            Frequencies in hertz, or as text with units.

        Returns
        -------
        NoiseParameters
            They are those of a possible part wherever the samples on both sides are.

        Warns
        -----
        SfgWarning
            If the samples are too far apart to know the answer.

        Examples
        --------
        >>> noise = NoiseParameters([1e9, 2e9], 1.0, [0.5, 0.5j], 10)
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
    return np.moveaxis(np.array([[noise.rn, cross], [cross.conj(), noise.rn * power(y_opt)]]), 2, 0)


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
    rn = np.where(gn > rn, np.maximum(rn, np.maximum(_LEAST_RN, scaled_cross.imag**2)), rn)
    # Rn·Yopt, which stays finite as Rn goes to 0.
    weighted = np.sqrt((rn * gn - scaled_cross.imag**2).clip(0)) + 1j * scaled_cross.imag
    gamma = np.divide(rn - weighted, rn + weighted, out=np.zeros_like(weighted), where=size > 0)
    excess = 2 * (cross.real + weighted.real * size).clip(0)
    return NoiseParameters(f, noise_interpolation.decibels_of(excess), gamma, rn * size * z0, z0)
