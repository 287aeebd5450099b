"""The polarisation ellipse, and the loss between two antennas that face each other."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from sfg.basics.arrays import Array, Complexes
from sfg.basics.errors import SfgError
from sfg.basics.kinds import RealField
from sfg.basics.quantities import Range
from sfg.circuit.arguments import Checked
from sfg.units import Degrees


@dataclass(frozen=True)
class Polarisation(Checked):
    """``sense`` is as the IEEE defines it, and the major axis is tilted from θ toward φ.

    ``axial_ratio`` is the major axis over the minor: by default 1 with a sense, and else infinite.
    """

    sense: Literal["linear", "right", "left"] = "linear"
    axial_ratio: Annotated[RealField, Range("", 1, infinite=True)] | None = None
    tilt_degrees: Degrees = 0

    def check_arguments(self) -> None:
        is_linear = self.sense == "linear"
        if self.axial_ratio is None:
            self.__dict__["axial_ratio"] = math.inf if is_linear else 1.0
        elif is_linear != (self.axial_ratio == math.inf):
            raise SfgError(
                'a finite axial_ratio goes with the sense "right" or "left", and only so'
            )

    def loss_factor(self, other: Polarisation) -> float:
        """The share of power that passes between two antennas, each described as it transmits."""
        return float(abs(jones(other) @ facing(0) @ jones(self)) ** 2)


def _rotation(degrees: float) -> Array:
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return np.array([[cos, -sin], [sin, cos]])


def facing(roll_degrees: float) -> Array:
    """From a wave's (θ, φ) parts to those of an antenna that looks back at it: φ is reversed."""
    return np.asarray(np.diag([1, -1]) @ _rotation(roll_degrees))


def jones(state: Polarisation) -> Complexes:
    """The unit vector (Eθ, Eφ)."""
    minor = (-1j if state.sense == "right" else 1j) / (state.axial_ratio or math.inf)
    return np.asarray(_rotation(state.tilt_degrees) @ [1, minor] / math.hypot(1, abs(minor)))


def of_field(e_theta: complex, e_phi: complex) -> Polarisation:
    right, left = e_theta + 1j * e_phi, e_theta - 1j * e_phi
    major, minor = abs(right) + abs(left), abs(abs(right) - abs(left))
    tilt = round(float(np.angle(right * np.conj(left), deg=True)) / 2, 9) * (
        minor < major * (1 - 1e-9)
    )
    if minor < 1e-9 * major:
        return Polarisation("linear", None, tilt)
    return Polarisation("right" if abs(right) > abs(left) else "left", major / minor, tilt)
