"""Sources and loads, each given as an impedance or as a reflection. All are read here."""

from __future__ import annotations

import cmath
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np

from sfg.basics.arrays import Array, Complexes, Reals
from sfg.basics.errors import SfgError
from sfg.basics.kinds import ComplexQuantities, ComplexQuantity, ComplexValue, Operand, Symbol
from sfg.basics.quantities import Range
from sfg.basics.symbols import is_symbolic
from sfg.circuit.arguments import Checked
from sfg.network import waves
from sfg.units import ComplexOhms, Reflection

Side: TypeAlias = Literal["source", "load"]
# What a user may pass as z_source, gamma_load and the like.
Given: TypeAlias = ComplexQuantities | Symbol | None

# A total reflection such as 1∠30° may exceed 1 by rounding.
LARGEST_PASSIVE = 1 + 1e-12
_IMPEDANCE = Range("Ω", kind=complex, infinite=True)
_REFLECTION = Range(kind=complex)


@dataclass(frozen=True, kw_only=True)
class Termination(Checked):
    """What `Circuit.terminate` puts on a port. With neither argument it is a match.

    Parameters
    ----------
    z : complex, str or symbol, optional
        The impedance in ohms. "open" and "short" serve too.
    gamma : complex, str or symbol, optional
        The reflection against the port that it ends, such as 0.3j or "0.3∠90°".

    Attributes
    ----------
    nports : int
        Always 1.

    Examples
    --------
    >>> import sfg
    >>> pad = sfg.Circuit()
    >>> pad.add("r", sfg.blocks.Resistor(100))
    >>> pad.terminate("r.2", z="1k")
    >>> [str(load) for load in pad.netlist.terminations.values()]
    ['1000 Ω']
    """

    z: ComplexOhms | None = None
    gamma: Reflection | None = None

    nports = 1

    if TYPE_CHECKING:

        def __init__(
            self, *, z: ComplexValue | None = None, gamma: ComplexValue | None = None
        ) -> None: ...

    def check_arguments(self) -> None:
        _require_one(self.z, self.gamma, "")

    def reflection(self, z0: Operand | str) -> Operand:
        """The wave that it returns to a port, over the wave that it gets.

        Parameters
        ----------
        z0 : complex, str or ndarray
            The port's reference impedance, in ohms.

        Returns
        -------
        complex, ndarray or sympy expression
            (z − z0)/(z + z0*), or ``gamma`` as it was given.

        Examples
        --------
        >>> import sfg
        >>> float(sfg.Termination(z=150).reflection(50))
        0.5
        """
        reference = _IMPEDANCE.check("z0", z0) if isinstance(z0, str) else z0
        return _reflection(self.z, self.gamma, reference)

    def __str__(self) -> str:
        if self.z is not None:
            return f"{_short(self.z)} Ω"
        return "match" if self.gamma is None else f"Γ = {_short(self.gamma)}"


def termination(side: Side, z: Given, gamma: Given, z0: Array) -> Complexes:
    """The reflection of the source or the load at each frequency; 0 if neither is given."""
    _require_one(z, gamma, f"_{side}")
    if isinstance(gamma, str) and _is_only_an_impedance(gamma):
        raise SfgError(f"gamma_{side} is a reflection; give the impedance as z_{side}={gamma!r}")
    impedances = None if z is None else _at_each(f"z_{side}", z, _IMPEDANCE, len(z0))
    reflections = None if gamma is None else _at_each(f"gamma_{side}", gamma, _REFLECTION, len(z0))
    found = np.asarray(_reflection(impedances, reflections, z0), dtype=complex)
    return np.broadcast_to(found, z0.shape)


def termination_or_symbol(side: Side, z: Given, gamma: Given, z0: Array) -> Operand:
    """What `termination` gives, or one formula for every frequency if it is given a symbol."""
    if not is_symbolic(z) and not is_symbolic(gamma):
        return termination(side, z, gamma, z0)
    _require_one(z, gamma, f"_{side}")
    if z is not None and (z0 != z0[0]).any():
        raise SfgError(
            f"z_{side} is a symbol, and the reference of its port varies with frequency; "
            "give f as one value"
        )
    return _reflection(z, gamma, complex(z0[0]))


def impedance_at_each(name: str, z: ComplexQuantities, points: int) -> Complexes:
    """One impedance in ohms, or one for each of so many frequencies. An open is infinite."""
    return _at_each(name, z, _IMPEDANCE, points)


def resistive_impedance(name: str, z: ComplexQuantity) -> complex:
    """One impedance in ohms that can give or take power, as a generator's must."""
    value = _IMPEDANCE.check(name, z)
    if not isinstance(value, int | float | complex):
        raise SfgError(f"{name} must be one number in Ω, not {value!r:.60}")
    if cmath.isinf(value) or value.real <= 0:
        raise SfgError(
            f"{name} must be positive and finite in its real part, not {value:g} Ω: "
            "an open, a short or a pure reactance exchanges no power"
        )
    return value


def reflection_sizes(name: str, gamma: ComplexQuantities) -> Reals:
    """The magnitudes of some passive reflections, in an array of any shape."""
    sizes = abs(_REFLECTION.check_all(name, gamma))
    if (sizes > LARGEST_PASSIVE).any():
        raise SfgError("give reflections of at most 1; from a VSWR, that is (VSWR − 1)/(VSWR + 1)")
    return np.asarray(np.minimum(sizes, 1))


def _is_only_an_impedance(text: str) -> bool:
    """Whether text is like "60 ohm" or "open"."""
    return _can_read(text, _IMPEDANCE) and not _can_read(text, _REFLECTION)


def _can_read(text: str, allowed: Range) -> bool:
    try:
        allowed.check("text", text)
    except SfgError:
        return False
    return True


def _at_each(name: str, given: object, allowed: Range, points: int) -> Complexes:
    if is_symbolic(given):
        raise SfgError(f"{name} is a symbol; use sfg.mason on sfg.terminated_graph(...)")
    values = allowed.check_all(name, given)
    if values.shape not in ((), (1,), (points,)):
        raise SfgError(f"{name} needs one value, or {points}: one for each frequency")
    return values


def _require_one(z: object, gamma: object, suffix: str) -> None:
    if z is not None and gamma is not None:
        raise SfgError(f"give z{suffix}= or gamma{suffix}=, not both")


def _reflection(z: Operand | None, gamma: Operand | None, z0: Operand) -> Operand:
    if z is not None:
        return waves.reflection(z, z0)
    return 0 if gamma is None else gamma


def _short(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, float | complex) else str(value)
