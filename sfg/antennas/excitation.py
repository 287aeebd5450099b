"""From the waves at an array's ports to its far field, for its own weights, a feed or a link."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from sfg.antennas.antenna import SlotAntenna, frequency
from sfg.antennas.factor import ArrayFactor
from sfg.antennas.pattern import Pattern
from sfg.antennas.sphere import ZENITH, Direction, Radians, Sphere, unit_vectors
from sfg.basics.arrays import Complexes, Reals
from sfg.basics.units import SPEED_OF_LIGHT
from sfg.circuit.arguments import rebuilt

if TYPE_CHECKING:
    from sfg.antennas.arrays import AnyArray


def element_pattern(array: AnyArray, f: float) -> Pattern:
    """One element's far field and efficiency. Its mismatch is not to be used."""
    element = array.element
    if element.measured is not None:
        # The array's ports give the match, and the element's own data may not cover f.
        element = rebuilt(element, {"measured": None})
    return element.pattern(f)


def steered_weights(array: AnyArray) -> Complexes:
    """The waves into the ports: the weights, after phase shifters set at the array's own f."""
    weights = np.asarray(array.weights).ravel()
    aim = _aim(array)
    if aim is None:
        return weights
    return np.asarray(weights / _path_phasors(array, frequency(array.f), *aim))


def returned_waves(array: AnyArray, f: float, sent: Complexes) -> Complexes:
    """The waves out of the ports: b = S·a."""
    sweep = np.array([f])
    if array.coupling is None:  # spares a large array its diagonal matrix
        reflection = array.element.scattering(sweep)[0, 0, 0]
        return np.asarray(reflection * sent)
    return np.asarray(array.scattering(sweep)[0] @ sent)


def array_sphere(
    array: AnyArray, f: float, element: Sphere, sent: Complexes, returned: Complexes
) -> Sphere:
    """The element's far field times the array factor, with these waves at the ports."""
    places = np.asarray(array.positions) * f / SPEED_OF_LIGHT
    array_factor = ArrayFactor(places, _excitations(array, sent, returned))

    def far_field(theta: Reals, phi: Reals) -> tuple[Complexes, Complexes]:
        e_theta, e_phi = element.components(theta, phi) * array_factor.toward(theta, phi)
        return e_theta, e_phi

    extent = np.ptp(places, axis=0)
    size = None
    if element.wavelengths is not None:
        size = float(np.linalg.norm(extent)) + element.wavelengths
    aim = _aim(array)
    return Sphere(
        far_field,
        wavelengths=size,
        flat_axes=tuple(np.flatnonzero(extent == 0).tolist()),
        aim=ZENITH if aim is None else aim,
        is_polarised=element.is_polarised,
    )


def port_factors(array: AnyArray, f: float, theta: Radians, phi: Radians) -> Complexes:
    """The array factor in one direction, for a unit wave into each port in turn."""
    sent = np.eye(array.nports, dtype=complex)
    excitations = _excitations(array, sent, returned_waves(array, f, sent))
    return _path_phasors(array, f, theta, phi) @ excitations


def _aim(array: AnyArray) -> Direction | None:
    if array.aim_degrees is None:
        return None
    return Direction(*np.radians(array.aim_degrees).tolist())


def _path_phasors(array: AnyArray, f: float, theta: Radians, phi: Radians) -> Complexes:
    """How far each element's wave leads one from the origin, in one direction."""
    jk = 2j * np.pi * f / SPEED_OF_LIGHT
    return np.asarray(np.exp(jk * np.asarray(array.positions) @ unit_vectors(theta, phi)))


def _excitations(array: AnyArray, sent: Complexes, returned: Complexes) -> Complexes:
    """The currents, or for slots the voltages, on the scale of waves."""
    if array.coupling is None:  # every element reflects alike
        return sent
    if isinstance(array.element, SlotAntenna):
        return sent + returned
    return sent - returned
