"""The field that each port of an antenna sends along a radio path, and so also receives."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from sfg.antennas.antenna import Radiator
from sfg.antennas.arrays import AnyArray
from sfg.antennas.excitation import port_factors, steered_weights
from sfg.antennas.pattern import Pattern, direction_in
from sfg.antennas.sphere import Radians, Sphere
from sfg.basics.arrays import Array, Complexes, Reals, power
from sfg.basics.errors import SfgError, warn
from sfg.basics.kinds import Quantity
from sfg.basics.units import SPEED_OF_LIGHT, hertz, si

# A direction as a user gives it: (θ, φ) in degrees.
Angles: TypeAlias = Sequence[Quantity] | Array


def port_fields(
    end: Radiator, f: Reals, degrees: Angles | None, distance: float
) -> list[Complexes]:
    """At each frequency, the (θ, φ) parts of √(realised gain) for a unit wave into each port.

    Each is shaped (2, ports), and is toward ``degrees`` or else the peak. A ``distance`` that
    lies in the near field gets a warning.
    """
    if not f.all():
        raise SfgError("nothing radiates at 0 Hz; start the sweep above it")
    theta_degrees, phi_degrees = (None, None) if degrees is None else degrees
    fields = []
    near_fields = []
    for at in f.tolist():
        pattern = end.pattern(at)
        theta, phi = direction_in(pattern, theta_degrees, phi_degrees)
        fields.append(_fields_toward(end, pattern, at, theta, phi))
        near_fields.append((_near_field_reach(pattern, at), at))

    reach, worst_f = max(near_fields)
    if distance < reach:
        warn(
            f"{si(distance, 'm', 3)} is inside the near field, which reaches {si(reach, 'm', 3)} "
            f"at {hertz(worst_f)}, so the far-field result may be wrong"
        )
    return fields


def _fields_toward(
    end: Radiator, pattern: Pattern, f: float, theta: Radians, phi: Radians
) -> Complexes:
    gain_per_intensity = 4 * np.pi * pattern.efficiency * pattern.mismatch / pattern.far_field.total
    if isinstance(end, AnyArray):
        # The scale is that of the array's own weights, as its coupling may not be known.
        gain_per_intensity *= power(steered_weights(end)).sum()
        field = _field(end.element.pattern(f).far_field, theta, phi)
        factors = port_factors(end, f, theta, phi)
    else:
        field = _field(pattern.far_field, theta, phi)
        factors = np.ones(1, dtype=complex)
    return np.asarray(np.sqrt(gain_per_intensity) * np.outer(field, factors))


def _field(sphere: Sphere, theta: Radians, phi: Radians) -> Array:
    """(Eθ, Eφ). A pattern with no polarisation is taken along θ."""
    if sphere.is_polarised:
        return sphere.components(theta, phi)
    return np.array([np.sqrt(sphere.intensity(theta, phi)), 0])


def _near_field_reach(pattern: Pattern, f: float) -> float:
    if not pattern.size:
        # Where the size is not known, take the smallest dish with this directivity.
        pattern.size = SPEED_OF_LIGHT / f * pattern.directivity() ** 0.5 / np.pi
    return pattern.regions().far


def copolar(fields: Complexes) -> Complexes:
    """The ports' fields along the polarisation that they share."""
    strongest_port = power(fields).sum(axis=0).argmax()
    strongest = fields[:, strongest_port]
    if not strongest.any():
        return np.zeros(fields.shape[1], dtype=complex)
    # The unit vector's larger part is made real, so that the fields keep their own phase.
    larger_part = strongest[abs(strongest).argmax()]
    unit = strongest / np.linalg.norm(strongest) * np.exp(-1j * np.angle(larger_part))
    return np.asarray(unit.conj() @ fields)
