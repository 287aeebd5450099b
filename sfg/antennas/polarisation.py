"""The polarisation ellipse, and the loss between two antennas that face each other."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Annotated, Literal, TypeAlias

import numpy as np

from sfg.basics.arrays import Array, Complexes, Reals
from sfg.basics.errors import SfgError
from sfg.basics.kinds import RealField
from sfg.basics.quantities import Range
from sfg.circuit.arguments import Checked
from sfg.units import Degrees

AxialRatio: TypeAlias = Annotated[RealField, Range("", 1, infinite=True)]

_ROUNDING = 1e-9  # an ellipse this close to a line or a circle is one


@dataclass(frozen=True)
class Polarisation(Checked):
    """The ellipse that the electric field of a transmitted wave traces.

    Parameters
    ----------
    sense : {"linear", "right", "left"}
        As the IEEE defines it: a right-hand field turns clockwise, seen from behind the wave.
        With no tilt, Eφ then lags Eθ by 90°.
    axial_ratio : float, optional
        The major axis over the minor, as a ratio of fields and not in dB. By default it is
        infinite for "linear", and 1 (a circle) for the others.
    tilt_degrees : float or str
        The angle of the major axis, from θ toward φ.

    Raises
    ------
    SfgError
        If "linear" has a finite axial ratio, or another sense has an infinite one.

    Examples
    --------
    >>> import sfg
    >>> sfg.antennas.Polarisation("right")
    Polarisation(sense='right', axial_ratio=1.0, tilt_degrees=0)
    """

    sense: Literal["linear", "right", "left"] = "linear"
    axial_ratio: AxialRatio | None = None
    tilt_degrees: Degrees = 0

    def check_arguments(self) -> None:
        is_linear = self.sense == "linear"
        if self.axial_ratio is None:
            object.__setattr__(self, "axial_ratio", math.inf if is_linear else 1.0)
        elif is_linear != (self.axial_ratio == math.inf):
            raise SfgError(
                'a finite axial_ratio goes with the sense "right" or "left", and only so'
            )

    def loss_factor(self, other: Polarisation) -> float:
        """The share of power that passes between two antennas that face each other.

        It is |p₁θ·p₂θ − p₁φ·p₂φ|², where p is the unit vector of each antenna's field as it
        transmits. Their θ axes are parallel, so their φ axes are opposed, and their tilts add:
        two linear antennas that are each tilted by 45° are crossed.

        Parameters
        ----------
        other : Polarisation
            That of the other antenna, as it transmits.

        Returns
        -------
        float
            A power ratio from 0 to 1.

        Examples
        --------
        >>> import sfg
        >>> circular, linear = sfg.antennas.Polarisation("right"), sfg.antennas.Polarisation()
        >>> round(circular.loss_factor(linear), 9), round(circular.loss_factor(circular), 9)
        (0.5, 1.0)
        """
        return float(abs(jones(other) @ facing(0) @ jones(self)) ** 2)


def _rotation(degrees: float) -> Reals:
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return np.array([[cos, -sin], [sin, cos]])


def facing(roll_degrees: float) -> Reals:
    """From a wave's (θ, φ) parts to those of an antenna that looks back at it: φ is reversed."""
    return np.asarray(np.diag([1, -1]) @ _rotation(roll_degrees))


def jones(state: Polarisation) -> Complexes:
    """The unit vector (Eθ, Eφ)."""
    quadrature = -1j if state.sense == "right" else 1j
    minor = 0j if state.axial_ratio is None else quadrature / state.axial_ratio
    return np.asarray(_rotation(state.tilt_degrees) @ [1, minor] / math.hypot(1, abs(minor)))


def of_field(e_theta: complex, e_phi: complex) -> Polarisation:
    """The ellipse of a field, from its right-hand and left-hand circular parts."""
    right = e_theta + 1j * e_phi
    left = e_theta - 1j * e_phi
    major = abs(right) + abs(left)
    minor = abs(abs(right) - abs(left))

    is_circle = minor >= major * (1 - _ROUNDING)
    phase_between = float(np.angle(right * np.conj(left), deg=True))
    tilt = 0.0 if is_circle else round(phase_between / 2, 9)
    if minor < _ROUNDING * major:
        return Polarisation("linear", None, tilt)
    return Polarisation("right" if abs(right) > abs(left) else "left", major / minor, tilt)


def along_x(level: Array, phi: Reals) -> tuple[Array, Array]:
    """(Eθ, Eφ) of a beam about z that is polarised along x (Ludwig's third definition)."""
    return level * np.cos(phi), -level * np.sin(phi)


def polarised(level: Array, phi: Reals, state: Polarisation) -> tuple[Array, Array]:
    """As `along_x`, for a beam that has this polarisation on its axis, with its tilt from x."""
    x, y = jones(state)
    cos, sin = np.cos(phi), np.sin(phi)
    return level * (x * cos + y * sin), level * (y * cos - x * sin)
