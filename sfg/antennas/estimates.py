"""Rules of thumb, and the first-cut dimensions of antennas that have no model here."""

from __future__ import annotations

import math
from dataclasses import dataclass

from sfg.basics.errors import SfgError, warn
from sfg.basics.quantities import Range, positive
from sfg.basics.units import SPEED_OF_LIGHT, si


@dataclass(frozen=True)
class Estimate:
    """Figures from a rule of thumb, not from a pattern. Half-power widths are (E, H) plane."""

    directivity: float
    half_power_degrees: tuple[float, float] | None = None
    first_null_degrees: float | None = None

    @property
    def square_wavelengths(self) -> float:
        """The effective aperture over λ²."""
        return self.directivity / (4 * math.pi)


def holds_for(within: bool, rule: str, limits: str) -> None:
    if not within:
        warn(f"{rule} is an estimate for {limits}, and this is outside that range")


def estimate_from_beamwidths(first_degrees: float, second_degrees: float) -> Estimate:
    """Kraus's 41,253 square degrees over the product of two half-power widths."""
    width = Range("°", 0, 360, above=True)
    first, second = (
        width.check("first_degrees", first_degrees),
        width.check("second_degrees", second_degrees),
    )
    holds_for(max(first, second) <= 90, "directivity from beamwidths", "one beam up to 90° wide")
    return Estimate(4 * math.pi / (math.radians(first) * math.radians(second)), (first, second))


def estimate_pifa_length(
    f: float | str, *, width: float, height: float, short_width: float, er: float = 1
) -> float:
    """The length of a planar inverted-F's plate: length + width − short_width + height = λ/4."""
    metres = positive("m")
    across, up = metres.check("width", width), metres.check("height", height)
    short = Range("m", 0, across).check("short_width", short_width)
    wavelength = SPEED_OF_LIGHT / positive("Hz").check("f", f) / Range("", 1).check("er", er) ** 0.5
    length = float(wavelength / 4 - across + short - up)
    if length <= 0:
        raise SfgError(
            f"the width and height already exceed λ/4, {si(wavelength / 4, 'm', 3)}; shrink them"
        )
    holds_for(up <= wavelength / 10, "the PIFA's length", "heights up to λ/10")
    return length


@dataclass(frozen=True)
class LogPeriodic:
    """The dipoles' lengths and their places along the boom, in metres, the longest first."""

    lengths: tuple[float, ...]
    positions: tuple[float, ...]
    tau: float
    sigma: float
    half_angle_degrees: float


def log_periodic(
    f_low: float | str, f_high: float | str, *, tau: float = 0.9, sigma: float | None = None
) -> LogPeriodic:
    """A log-periodic dipole array by Carrel's method; by default with the best ``sigma``."""
    low, high = positive("Hz").check("f_low", f_low), positive("Hz").check("f_high", f_high)
    if low >= high:
        raise SfgError("f_low must be below f_high")
    tau = Range("", 0.5, 0.999).check("tau", tau)
    spacing = 0.243 * tau - 0.051 if sigma is None else positive().check("sigma", sigma)
    holds_for(
        0.8 <= tau <= 0.98 and 0.03 <= spacing <= 0.22,
        "Carrel's active region",
        "τ from 0.8 to 0.98 and σ from 0.03 to 0.22",
    )
    slope = (1 - tau) / (4 * spacing)
    bandwidth = high / low * (1.1 + 7.7 * (1 - tau) ** 2 / slope)
    count = math.ceil(1 + math.log(bandwidth) / -math.log(tau))
    lengths = tuple(SPEED_OF_LIGHT / low / 2 * tau**k for k in range(count))
    positions = tuple((lengths[0] - length) / (2 * slope) for length in lengths)
    return LogPeriodic(lengths, positions, tau, spacing, math.degrees(math.atan(slope)))
