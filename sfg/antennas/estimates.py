"""Rules of thumb, and the first-cut dimensions of antennas that have no model here."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from sfg.basics.errors import SfgError, warn
from sfg.basics.kinds import Quantity
from sfg.basics.quantities import Range, positive
from sfg.basics.units import SPEED_OF_LIGHT, si

_BEAMWIDTH = Range("°", 0, 360, above=True)


@dataclass(frozen=True)
class Estimate:
    """Figures from a rule of thumb, not from a pattern. One that the rule does not give is None.

    Attributes
    ----------
    directivity : float
        At the peak, as a power ratio.
    half_power_degrees : (float, float) or None
        The full widths of the beam at half power, in the E-plane and the H-plane.
    first_null_degrees : float or None
        The full width between the first nulls.
    square_wavelengths : float
        The effective aperture over λ², which is the directivity over 4π.

    Examples
    --------
    >>> import sfg
    >>> estimate = sfg.antennas.Reflector("1 m").estimate("3 GHz")  # 10 λ across
    >>> round(estimate.directivity, -1), round(estimate.first_null_degrees)
    (600.0, 14)
    """

    directivity: float
    half_power_degrees: tuple[float, float] | None = None
    first_null_degrees: float | None = None

    @property
    def square_wavelengths(self) -> float:
        return self.directivity / (4 * math.pi)


def holds_for(within: bool | np.bool, rule: str, limits: str) -> None:
    """Warn unless a model is used ``within`` its limits."""
    if not within:
        warn(f"{rule} is an estimate for {limits}, and this is outside that range")


def estimate_from_beamwidths(first_degrees: Quantity, second_degrees: Quantity) -> Estimate:
    """The directivity of a single beam from its widths, by Kraus's rule.

    It is 41,253/(θ₁·θ₂): the square degrees of the sphere over the product of two half-power
    widths. Side lobes are ignored.

    Parameters
    ----------
    first_degrees, second_degrees : float or str
        The full half-power widths in two planes at right angles.

    Returns
    -------
    Estimate
        The directivity, and the two widths.

    Warns
    -----
    SfgWarning
        If a width is over 90°.

    Examples
    --------
    >>> import sfg
    >>> round(sfg.antennas.estimate_from_beamwidths(10, "10°").directivity, 2)
    412.53
    """
    first = _BEAMWIDTH.check("first_degrees", first_degrees)
    second = _BEAMWIDTH.check("second_degrees", second_degrees)
    holds_for(max(first, second) <= 90, "directivity from beamwidths", "one beam up to 90° wide")
    solid_angle = math.radians(first) * math.radians(second)
    return Estimate(4 * math.pi / solid_angle, (first, second))


def estimate_pifa_length(
    f: Quantity, *, width: Quantity, height: Quantity, short_width: Quantity, er: Quantity = 1
) -> float:
    """The length of the plate of a planar inverted-F antenna that resonates at ``f``.

    The rule is length + width − short_width + height = λ/4, where λ = c/(f·√εr).

    Parameters
    ----------
    f : float or str
        The frequency in hertz.
    width : float or str
        The width of the plate, in metres.
    height : float or str
        Its height above the ground plane, in metres.
    short_width : float or str
        The width of the strip that shorts it to ground, in metres: from 0 to ``width``.
    er : float
        The relative permittivity εr under the plate.

    Returns
    -------
    float
        The length in metres.

    Raises
    ------
    SfgError
        If the other dimensions already add up to λ/4.

    Warns
    -----
    SfgWarning
        If the height is over λ/10.

    Examples
    --------
    At 1 GHz, λ/4 is 75 mm.

    >>> import sfg
    >>> length = sfg.antennas.estimate_pifa_length(
    ...     "1 GHz", width="20 mm", height="10 mm", short_width="5 mm"
    ... )
    >>> round(length, 3)
    0.05
    """
    plate_width = positive("m").check("width", width)
    plate_height = positive("m").check("height", height)
    strip_width = Range("m", 0, plate_width).check("short_width", short_width)
    in_air = SPEED_OF_LIGHT / positive("Hz").check("f", f)
    wavelength = in_air / Range("", 1).check("er", er) ** 0.5

    length = float(wavelength / 4 - plate_width + strip_width - plate_height)
    if length <= 0:
        raise SfgError(
            f"the width and height already exceed λ/4, {si(wavelength / 4, 'm', 3)}; shrink them"
        )
    holds_for(plate_height <= wavelength / 10, "the PIFA's length", "heights up to λ/10")
    return length


@dataclass(frozen=True)
class LogPeriodic:
    """The dimensions of a log-periodic dipole array, from `log_periodic`. It is not a block.

    Attributes
    ----------
    lengths : tuple of float
        Each dipole's length from tip to tip, in metres, the longest first.
    positions : tuple of float
        Each one's distance along the boom from the longest, in metres.
    tau : float
        Each length over the one before it.
    sigma : float
        The gap from a dipole to the next, over twice the longer one's length.
    half_angle_degrees : float
        The angle between the boom and the line through the tips.

    Examples
    --------
    >>> import sfg
    >>> design = sfg.antennas.log_periodic("150 MHz", "300 MHz", tau=0.8, sigma=0.05)
    >>> [round(length, 2) for length in design.lengths[:3]], round(design.half_angle_degrees)
    ([1.0, 0.8, 0.64], 45)
    """

    lengths: tuple[float, ...]
    positions: tuple[float, ...]
    tau: float
    sigma: float
    half_angle_degrees: float


def log_periodic(
    f_low: Quantity, f_high: Quantity, *, tau: Quantity = 0.9, sigma: Quantity | None = None
) -> LogPeriodic:
    """The dimensions of a log-periodic dipole array for a band, by Carrel's method.

    The longest dipole is λ/2 at ``f_low``. The half angle α has tan α = (1 − τ)/4σ. The array is
    designed for the bandwidth B = (f_high/f_low)·(1.1 + 7.7·(1 − τ)²·cot α), to leave room for
    its active region, and so has 1 + ln B/ln(1/τ) dipoles, rounded up.

    Parameters
    ----------
    f_low, f_high : float or str
        The edges of the band, in hertz.
    tau : float
        The scale factor τ: each length over the one before it, from 0.5 to 0.999.
    sigma : float, optional
        The relative spacing σ: each gap over twice the longer dipole's length. By default it is
        the one for the best directivity, 0.243·τ − 0.051.

    Returns
    -------
    LogPeriodic
        The dipoles' lengths and positions.

    Warns
    -----
    SfgWarning
        Unless τ is from 0.8 to 0.98 and σ from 0.03 to 0.22.

    Examples
    --------
    >>> import sfg
    >>> design = sfg.antennas.log_periodic("150 MHz", "600 MHz")
    >>> len(design.lengths), round(design.lengths[0], 2), round(design.sigma, 4)
    (19, 1.0, 0.1677)
    """
    low = positive("Hz").check("f_low", f_low)
    high = positive("Hz").check("f_high", f_high)
    if low >= high:
        raise SfgError("f_low must be below f_high")
    scale = Range("", 0.5, 0.999).check("tau", tau)
    best_spacing = 0.243 * scale - 0.051
    spacing = best_spacing if sigma is None else positive().check("sigma", sigma)
    holds_for(
        0.8 <= scale <= 0.98 and 0.03 <= spacing <= 0.22,
        "Carrel's active region",
        "τ from 0.8 to 0.98 and σ from 0.03 to 0.22",
    )

    tan_alpha = (1 - scale) / (4 * spacing)
    active_bandwidth = 1.1 + 7.7 * (1 - scale) ** 2 / tan_alpha
    bandwidth = high / low * active_bandwidth
    count = math.ceil(1 + math.log(bandwidth) / -math.log(scale))
    longest = SPEED_OF_LIGHT / low / 2
    lengths = tuple(longest * scale**k for k in range(count))
    positions = tuple((longest - length) / (2 * tan_alpha) for length in lengths)
    return LogPeriodic(lengths, positions, scale, spacing, math.degrees(math.atan(tan_alpha)))
