"""How far the digits of a file, or double precision, have moved the loss of a network."""

from __future__ import annotations

import numpy as np

from sfg.basics.arrays import Array, Reals, power
from sfg.basics.records import record
from sfg.network.interpolation.grids import locate
from sfg.network.noise.emission import FLOAT_ROUNDING, loss_matrix

# Data that misses passivity by less than this was rounded in a file; by more, it was measured.
_FILE_ROUNDING = 1e-4
# Past this share of the power, the digits of a reflection leave few for the loss.
_NEARLY_TOTAL = 0.99
# A value of fewer last digits than this is known to no better than 1 %.
_FEWEST_COUNTS = 100
# Values with a coarser last digit than these were typed, and are taken as exact. So are a few
# values, unless they have many digits.
_COARSEST_WAVE, _COARSEST_DB = 1e-4, 1e-2
_FEW_VALUES, _COARSEST_OF_FEW = 8, 1e-5
# A loss may truly differ by this share from what the samples beside it suggest.
_OVERSHOOT = 0.2
# The last digit is read from about this many values.
_SAMPLE = 1000
# Values above the first show all of a file's decimals. Those below the second show whether it has
# a fixed point, which they do if they are whole last digits to within the third.
_STRONG_WAVE, _WEAK_WAVE, _WHOLE_COUNT = 0.1, 0.01, 1e-3
# How near to a round number double precision leaves a value, and one in decibels.
_WAVE_TOLERANCE, _DB_TOLERANCE = 1e-15, 2e-14
_POWER_FOR_EACH_DB = np.log(10) / 10


@record
class DataRounding:
    """What a network's values show of their own rounding.

    ``everywhere`` is the error in I − S·Sᴴ that its departures from passivity prove. The other two
    are one last digit: as an error in a reflected power near 1, and in a weak wave.
    """

    everywhere: float
    in_reflection: float
    in_weak_wave: float
    is_lossless: bool

    @classmethod
    def of(cls, as_given: Array, in_power_waves: Array) -> DataRounding:
        loss = loss_matrix(in_power_waves)
        is_lossless = bool(abs(loss).max() <= FLOAT_ROUNDING)
        in_reflection, in_weak_wave = _last_digits(as_given)
        return cls(_shown_by_violation(loss), in_reflection, in_weak_wave, is_lossless)

    def from_digits(self, s: Array, loss: Array) -> Reals:
        """The error in each port's loss that the last digit makes, where it matters."""
        powers = power(s)
        reflected = powers.diagonal(0, 1, 2)
        passed = (powers * (1 - np.eye(s.shape[-1]))).max(axis=(1, 2))[:, None]
        # A transistor's gate reflects nearly all too, but its figures do not rest on that loss.
        least_taken = max(1 - _NEARLY_TOTAL, _FEWEST_COUNTS * self.in_reflection)
        is_total = (1 - reflected < least_taken) & (passed < 1)
        # Every answer rests on the loss over what passes, so an error in one is one in the other.
        wave = np.sqrt(passed)
        is_coarse = (wave > 0) & (wave < _FEWEST_COUNTS * self.in_weak_wave)
        share = np.divide(self.in_weak_wave, wave, out=np.zeros(wave.shape), where=is_coarse)
        from_reflection = np.where(is_total, self.in_reflection, 0)
        return np.asarray(from_reflection + share * abs(loss.diagonal(0, 1, 2)))


def from_interpolation(known: Reals, samples: Array, loss: Array, f: Reals) -> Reals:
    """The error in a small loss that strays from those of the samples on each side.

    Near total reflection, an error that is slight in S is a large share of the loss.
    """
    below, above, fraction = locate(known, f, "the data")
    if not fraction.any():
        return np.zeros((len(f), samples.shape[-1]))
    each_side = 1 - power(np.array([samples[below], samples[above]])).sum(axis=3)
    between = loss.diagonal(0, 1, 2).real
    expected = _by_power_law(known[below], known[above], each_side, f)
    # Where no power law joins the samples, any loss between theirs will do.
    nearest = between.clip(each_side.min(axis=0), each_side.max(axis=0))
    nearest = np.where(np.isfinite(expected) & (each_side > 0).all(axis=0), expected, nearest)
    is_total = power(samples[below].diagonal(0, 1, 2)) > _NEARLY_TOTAL
    error = abs(between - nearest)
    is_astray = is_total & (error > _OVERSHOOT * abs(nearest)) & (fraction[:, None] > 0)
    return np.where(is_astray, error, 0)


def _by_power_law(low: Reals, high: Reals, each_side: Array, f: Reals) -> Array:
    """The losses at ``f``, along a straight line on logarithmic axes; NaN where there is none."""
    with np.errstate(all="ignore"):
        share = np.log(f / low) / np.log(high / low)
        at_low, at_high = each_side
        return np.asarray(at_low * (at_high / at_low) ** share[:, None])


def _shown_by_violation(loss: Array) -> float:
    """The rounding that a loss matrix shows by breaking |Lij|² ≤ Lii·Ljj, as no true one can."""
    roots = np.sqrt(loss.diagonal(0, 1, 2).real.clip(0))
    violation = float((abs(loss) - roots[:, :, None] * roots[:, None, :]).max())
    return max(FLOAT_ROUNDING, 2 * violation) if violation < _FILE_ROUNDING else FLOAT_ROUNDING


def _last_digits(s: Array) -> tuple[float, float]:
    """The last digit as it moves a reflected power and a weak wave, in any of a file's forms."""
    stride = max(1, s.size // _SAMPLE)
    if stride % 2 == 0:
        stride += 1  # an even one could keep to one entry of a two-port
    sample = s.reshape(-1)[::stride]
    are_few = len(np.unique(sample)) < _FEW_VALUES
    coarsest_wave = _COARSEST_OF_FEW if are_few else _COARSEST_WAVE
    coarsest_db = _COARSEST_OF_FEW if are_few else _COARSEST_DB

    parts, magnitudes = abs(np.append(sample.real, sample.imag)), abs(sample)
    for numbers in (parts, magnitudes):
        digit = _last_digit(numbers[(numbers > _STRONG_WAVE) & (numbers < 1)], _WAVE_TOLERANCE)
        if 0 < digit <= coarsest_wave:
            counts = numbers[numbers < _WEAK_WAVE] / digit
            has_fixed_point = abs(counts - counts.round()).max(initial=0) < _WHOLE_COUNT
            in_weak_wave = digit if has_fixed_point else 0.0
            return 2 * digit, in_weak_wave

    decibels = 20 * np.log10(magnitudes[magnitudes > _STRONG_WAVE])
    digit = _last_digit(decibels, _DB_TOLERANCE)
    if digit > coarsest_db:
        return 0.0, 0.0
    return _POWER_FOR_EACH_DB * digit, 0.0


def _last_digit(numbers: Array, tolerance: float) -> float:
    """The power of ten that all the numbers are multiples of, or 0."""
    for decimals in range(int(-np.log10(tolerance)) - 1):
        if abs(numbers.round(decimals) - numbers).max(initial=0) < tolerance:
            return float(f"1e-{decimals}")
    return 0.0
