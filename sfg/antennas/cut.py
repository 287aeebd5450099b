"""A pattern round one circle, and the figures that are read off it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.signal import find_peaks

from sfg.antennas.sphere import Radians, Sphere, X, Y, Z, angles, unit_vectors
from sfg.basics.arrays import Reals
from sfg.basics.errors import SfgError
from sfg.basics.text import Printable
from sfg.basics.units import db10

_TURN = 2 * np.pi
_FLOOR = 1e-16  # lobes below this are rounding error
_RIPPLE_DB = 1e-6  # and so are dips and lobes that stand out by less than this
_TIE = 1e-9  # levels that differ by less than this share are equal
_LOBES_REFINED = 8

# A circle gets so many samples, and as many again for each 60 λ across the source.
_SAMPLES = 7200
_WAVELENGTHS_PER_SAMPLES = 60
_WAVELENGTHS_IF_UNKNOWN = 200
_MOST_WAVELENGTHS = 20_000


@dataclass(frozen=True, eq=False, repr=False)
class Cut(Printable):
    """A pattern round one circle, with its widths, side lobe and nulls, from `Pattern.cut`.

    In a plane through the z axis the angle is θ, negative beyond that axis. On a cone it is φ.
    A figure that does not exist is None.

    Attributes
    ----------
    title : str
        The angle that is held fixed, such as "φ = 0°".
    degrees : ndarray
        Evenly spaced angles from −180 to 180, shaped (samples,).
    directivity : ndarray
        The directivity at each of them, as a power ratio.
    peak_degrees : float
        The angle of the strongest radiation in the cut, which is its main lobe.
    half_power_degrees : float or None
        The full width of the main lobe at half its peak.
    first_null_degrees : float or None
        The full width between the nulls on either side of the main lobe.
    side_lobe_db : float or None
        The highest other lobe against the main one, so 0 dB or less. The mirror image that every
        line or plane of sources has is not counted.
    nulls_degrees : tuple of float
        The angle of every null, rising. A null is any minimum, or the edge of a dark stretch
        such as that behind a ground plane.

    Examples
    --------
    The intensity sin²θ of a short dipole is halved 45° to either side of its peak.

    >>> import sfg
    >>> cut = sfg.antennas.ShortDipole("1 cm").pattern("1 GHz").cut()
    >>> round(cut.peak_degrees), round(cut.half_power_degrees), cut.side_lobe_db
    (90, 90, None)
    """

    title: str
    degrees: Reals
    directivity: Reals
    peak_degrees: float
    half_power_degrees: float | None
    first_null_degrees: float | None
    side_lobe_db: float | None
    nulls_degrees: tuple[float, ...]

    def __str__(self) -> str:
        figures = [
            _figure_text("peak at", self.peak_degrees, "°"),
            _figure_text("half-power width", self.half_power_degrees, "°"),
            _figure_text("first-null width", self.first_null_degrees, "°"),
            _figure_text("side lobe", self.side_lobe_db, " dB"),
        ]
        return f"cut at {self.title}: {', '.join(figures)}"


def _figure_text(name: str, value: float | None, unit: str) -> str:
    return f"{name} none" if value is None else f"{name} {value:z.2f}{unit}"


def plane_cut(sphere: Sphere, phi: float) -> Cut:
    """The cut in the plane through the z axis at ``phi`` radians."""
    circle = _Circle(sphere, lambda theta: unit_vectors(theta, phi))
    peak = sphere.peak.theta
    return _cut(circle, f"φ = {np.degrees(phi):.4g}°", likely_peaks=[peak, -peak])


def cone_cut(sphere: Sphere, theta: float) -> Cut:
    """The cut on the cone at ``theta`` radians."""
    circle = _Circle(sphere, lambda phi: unit_vectors(theta, phi))
    return _cut(circle, f"θ = {np.degrees(theta):.4g}°", likely_peaks=[sphere.peak.phi])


class _Circle:
    """The intensity against the angle round one circle, and searches between its samples."""

    def __init__(self, sphere: Sphere, direction: Callable[[Radians], Reals]) -> None:
        self.sphere = sphere
        self.direction = direction
        size = sphere.wavelengths if sphere.wavelengths else _WAVELENGTHS_IF_UNKNOWN
        self.count = _SAMPLES * int(1 + min(size, _MOST_WAVELENGTHS) / _WAVELENGTHS_PER_SAMPLES)
        self.step = _TURN / self.count

    def level(self, angle: Radians) -> Reals:
        return self.sphere.intensity(*angles(self.direction(angle)))

    def highest_near(self, angle: float) -> float:
        return _minimum_near(lambda x: -self.level(x), angle, self.step)

    def lowest_near(self, angle: float) -> float:
        return _minimum_near(self.level, angle, self.step)

    def crossing(self, height: float, low: float, high: float) -> float:
        """The angle between two samples at which the level is ``height``."""

        def excess(angle: float) -> float:
            return float(self.level(angle) - height)

        if excess(low) * excess(high) > 0:  # it lies on a sample, within rounding
            return min(low, high, key=lambda angle: abs(excess(angle)))
        return float(brentq(excess, low, high))


def _minimum_near(function: Callable[[float], Reals], angle: float, reach: float) -> float:
    found = minimize_scalar(
        lambda offset: function(angle + offset), bounds=(-reach, reach), options={"xatol": 1e-11}
    )
    is_better = found.fun < function(angle)
    return float(angle + found.x) if is_better else float(angle)


class _TurnFromPeak:
    """Samples from the peak round to itself, so that the main lobe lies at the two ends."""

    def __init__(self, circle: _Circle, peak: float, peak_level: float) -> None:
        self.circle = circle
        self.peak = peak
        self.peak_level = peak_level
        self.angles = peak + circle.step * np.arange(circle.count + 1)
        self.relative = circle.level(self.angles) / peak_level
        self.decibels = db10(self.relative.clip(_FLOOR))

    def nulls(self) -> list[float]:
        dips, edges = find_peaks(-self.decibels, prominence=_RIPPLE_DB, plateau_size=1)
        nulls = []
        for middle, left, right in zip(
            dips, edges["left_edges"], edges["right_edges"], strict=True
        ):
            width = right - left
            is_dark_stretch = width > 2 and not self.relative[left + 1 : right].any()
            if is_dark_stretch:  # as behind a ground plane
                nulls.append(self._crossing_after(left - 1, _FLOOR))
                nulls.append(self._crossing_after(right, _FLOOR))
            elif width < 2:
                nulls.append(self.circle.lowest_near(self.angles[middle]))
            else:  # so deep a null that it is flat at the floor
                nulls.append(self.angles[middle])
        return nulls

    def half_power_points(self) -> list[float]:
        below = np.flatnonzero(self.relative < 0.5)
        if len(below) == 0:
            return []
        return [self._crossing_after(below[0] - 1, 0.5), self._crossing_after(below[-1], 0.5)]

    def side_lobe_db(self) -> float | None:
        lobes, _ = find_peaks(self.decibels, prominence=_RIPPLE_DB)
        highest = lobes[np.argsort(-self.decibels[lobes])[:_LOBES_REFINED]]
        # A mirror image differs from the main lobe only along axes where the source is flat.
        flat_axes = _flat_axes(self.circle.sphere)
        extended_axes = [axis for axis in (X, Y, Z) if axis not in flat_axes]
        main_direction = self.circle.direction(self.peak)

        levels = []
        for lobe in highest:
            summit = self.circle.highest_near(self.angles[lobe])
            offset = abs(self.circle.direction(summit) - main_direction)
            if (offset[extended_axes] > self.circle.step).any():
                levels.append(float(self.circle.level(summit)))
        return float(db10(max(levels) / self.peak_level)) if levels else None

    def _crossing_after(self, sample: int, share_of_peak: float) -> float:
        height = share_of_peak * self.peak_level
        return self.circle.crossing(height, self.angles[sample], self.angles[sample + 1])


def _cut(circle: _Circle, title: str, likely_peaks: list[float]) -> Cut:
    sphere = circle.sphere
    grid = np.arange(-circle.count // 2, circle.count // 2 + 1) * circle.step
    samples = circle.level(grid)
    if samples.max() < _FLOOR * sphere.intensity(*sphere.peak):
        raise SfgError(f"nothing radiates in the cut at {title}; take another")

    # The pattern's own peak, if it lies in the cut, wins a tie with a grating lobe.
    candidates = np.array([*likely_peaks, 0, circle.highest_near(grid[samples.argmax()])])
    levels = circle.level(candidates)
    peak = float(candidates[levels >= levels.max() * (1 - _TIE)][0])

    turn = _TurnFromPeak(circle, peak, float(levels.max()))
    nulls = turn.nulls()
    return Cut(
        title=title,
        degrees=np.degrees(grid),
        directivity=4 * np.pi * samples / sphere.total,
        peak_degrees=_signed_degrees(peak),
        half_power_degrees=_width_degrees(turn.half_power_points()),
        first_null_degrees=_width_degrees(nulls),
        side_lobe_db=turn.side_lobe_db(),
        nulls_degrees=tuple(sorted(_signed_degrees(null) for null in nulls)),
    )


def _width_degrees(points: list[float]) -> float | None:
    """The width across the peak, from the last point of a turn on to the first of the next."""
    if not points:
        return None
    return float(np.degrees(points[0] + _TURN - points[-1]))


def _flat_axes(sphere: Sphere) -> tuple[int, ...]:
    """A user's pattern that is the same all round the z axis is taken as that of a line."""
    if sphere.flat_axes or sphere.wavelengths is not None:
        return sphere.flat_axes
    whole_radians = np.arange(7.0)  # they share no symmetry with any pattern
    ring = sphere.intensity(sphere.peak.theta, whole_radians)
    is_round = np.ptp(ring) < _TIE * ring.max()
    return (X, Y) if is_round else ()


def _signed_degrees(angle: float) -> float:
    """An angle in radians as degrees above −180 and up to 180."""
    degrees = round(np.degrees(angle), 9)
    return float(180 - (180 - degrees) % 360)
