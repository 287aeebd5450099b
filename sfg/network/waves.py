"""Waves, voltages and currents. Every conversion goes through these, never through Z or Y.

With the current flowing into the port, a = k(V + Z·I) and b = k(V − Z′·I):

    power      k = 1/(2√Re Z)     Z′ = Z*
    pseudo     k = √Re Z/(2|Z|)   Z′ = Z
    traveling  k = 1/(2√Z)        Z′ = Z
"""

from __future__ import annotations

from typing import Literal

import numpy as np

from sfg.basics.arrays import Array, Complexes, Reals
from sfg.basics.errors import SfgError
from sfg.basics.kinds import Operand
from sfg.basics.units import hertz

WaveDefinition = Literal["power", "pseudo", "traveling"]
WAVE_DEFINITIONS = ("power", "pseudo", "traveling")

# A normalised matrix this large is rounding error standing in for infinity.
_LARGEST_ENTRY = 1e13
# A reference whose real part is no more than this share of it carries no power.
_LEAST_RESISTANCE = 1e-9


def _scales(z0: Array, s_def: str) -> tuple[Array, Array, Array]:
    """The table's k, Z and Z′, each as a column with a row for each port."""
    z = np.asarray(z0, dtype=complex)[..., None]
    if s_def == "power":
        return 0.5 / np.sqrt(z.real), z, z.conj()
    if s_def == "pseudo":
        return 0.5 * np.sqrt(z.real) / abs(z), z, z
    return 0.5 / np.sqrt(z), z, z


def voltages_and_currents(s: Array, z0: Array, s_def: str) -> tuple[Complexes, Complexes]:
    """V and I at each port (rows) for a unit wave into each port (columns)."""
    k, forward, backward = _scales(z0, s_def)
    a = np.eye(s.shape[-1])
    scale = 1 / (k * (forward + backward))
    return scale * (backward * a + forward * s), scale * (a - s)


def emitted_states(z0: Array) -> tuple[Complexes, Complexes]:
    """V and I at each port (rows) for a unit power wave out of each port, with none going in."""
    b = np.eye(z0.shape[-1])
    return port_state(np.zeros_like(b), b, z0[..., None])


def from_states(v: Array, i: Array, z0: Array, s_def: str) -> tuple[Complexes, Complexes]:
    """The waves a and b at each port (rows) in each state (columns)."""
    k, forward, backward = _scales(z0, s_def)
    return k * (v + forward * i), k * (v - backward * i)


def port_state(a: Array, b: Array, z0: Array) -> tuple[Complexes, Complexes]:
    """The RMS voltage and current of power waves, entry by entry."""
    root = np.sqrt(np.real(z0))
    return (np.conj(z0) * a + z0 * b) / root, (a - b) / root


def scattering(v: Array, i: Array, z0: Array, s_def: str, f: Reals) -> Complexes:
    """The S-matrix of a network whose possible states are the columns of ``v`` and ``i``."""
    a, b = from_states(v, i, z0, s_def)
    return ratio(b, a, f, "S", "the network oscillates into this reference; choose another")


def ratio(effects: Array, causes: Array, f: Reals, name: str, remedy: str) -> Complexes:
    """The matrix that maps ``causes`` to ``effects``, or an error where there is none."""
    left, right = causes.swapaxes(-1, -2), effects.swapaxes(-1, -2)
    with np.errstate(all="ignore"):
        try:
            result = np.linalg.solve(left, right).swapaxes(-1, -2)
            missing = ~(abs(result).max(axis=(-1, -2)) < _LARGEST_ENTRY)
        except np.linalg.LinAlgError:
            missing = np.linalg.slogdet(left).sign == 0
        else:
            if not missing.any():
                return np.ascontiguousarray(result)
    raise SfgError(f"the {name}-matrix does not exist at {hertz(f[missing.argmax()])}: {remedy}")


def reflection(z: Operand, z0: Operand) -> Operand:
    """The wave that impedance ``z`` returns to a port of reference ``z0``, over the one it gets.

    This is for power waves. It takes numbers, arrays and symbols; an infinite z gives 1.
    """
    if not isinstance(z, int | float | complex | np.ndarray | np.number):
        return (z - z0) / (z + np.conj(z0))
    is_open = np.isinf(z)
    finite = np.where(is_open, 0, z)
    total = finite + np.conj(z0)
    if not np.all(total):
        raise SfgError("an impedance that cancels the port's reference has no reflection value")
    return np.where(is_open, 1, (finite - z0) / total)


def impedance(gamma: Array, z0: Array) -> Complexes:
    """The inverse of `reflection`. With conj(z0), the impedance that shows S11 = gamma."""
    is_open = gamma == 1
    divisor = np.where(is_open, 1, 1 - gamma)
    return np.where(is_open, np.inf, (z0 + gamma * np.conj(z0)) / divisor)


def carries_no_power(z0: Array) -> Array:
    """Where a reference has no real part, as that of a guide below cut-off."""
    return np.asarray(z0.real <= _LEAST_RESISTANCE * abs(z0))


def are_resistive(z0: Array) -> bool:
    """Whether the references are real and positive, so that all wave definitions agree."""
    return not z0.imag.any() and bool((z0.real > 0).all())


def check_references(z0: Array, s_def: str) -> None:
    """Refuse references against which these waves are not defined."""
    is_bad = (z0 == 0) if s_def == "traveling" else (z0.real <= 0)
    if is_bad.any():
        first = ohms_text(complex(z0[is_bad][0]))
        raise SfgError(f"a reference impedance needs a positive real part, not {first} Ω")


def ohms_text(z: complex) -> str:
    """An impedance without its unit, and without an imaginary part of 0."""
    return f"{z:g}" if z.imag else f"{z.real:g}"
