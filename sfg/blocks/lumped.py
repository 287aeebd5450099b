"""Resistors, capacitors, inductors and the ideal transformer. Their reference is 50 Ω."""

from __future__ import annotations

import functools
from abc import ABC, abstractmethod
from dataclasses import dataclass, field

import numpy as np

from sfg.basics.arrays import Reals
from sfg.basics.errors import SfgError
from sfg.basics.kinds import Operand, RealOperand
from sfg.basics.symbols import angular, are_numbers, is_symbolic
from sfg.blocks.fixed_reference import FixedReference
from sfg.blocks.laplace import check_formula, response
from sfg.circuit import Block
from sfg.circuit.arguments import warn_unused
from sfg.circuit.block import SYSTEM_IMPEDANCE, Scattering
from sfg.circuit.elements import (
    Element,
    Position,
    Shape,
    add_element_kinds,
    fixed_element,
)
from sfg.circuit.later_fields import with_later_fields
from sfg.units import ComplexOhms, Farads, Henries, Hertz, Number, Ohms, Positive

# What an element sees: the two ports' references, in parallel or in series.
_PORTS_IN_PARALLEL = SYSTEM_IMPEDANCE / 2
_PORTS_IN_SERIES = 2 * SYSTEM_IMPEDANCE
# A formula with no value at 0 Hz, such as s·log(s), is taken this near to it.
_NEARLY_ZERO_HZ = 1e-30
# Within this range, an inductance or a capacitance may scale the admittance of a unit one.
_LEAST_SCALE, _GREATEST_SCALE = 1e-30, 1e30
_F0_NEEDS_Q = "without q, as it is the frequency at which q holds; give q, or leave f0 out"


@dataclass(frozen=True, kw_only=True)
class _Element(FixedReference, ABC):
    """One impedance, in series between two ports or in shunt across them."""

    shunt: bool = False

    nports = 2
    port_roles = ("input", "output")

    @abstractmethod
    def _impedance(self, f: RealOperand) -> tuple[Operand, Operand]:
        """A voltage and its current, whose ratio is Z. An open circuit is then no special case."""

    @property
    def _position(self) -> Position:
        return "shunt" if self.shunt else "series"

    def scattering(self, f: Reals) -> Scattering:
        voltage, current = self._impedance(f)
        if self.shunt:
            through = np.divide(voltage, voltage + _PORTS_IN_PARALLEL * current)
            reflected = through - 1
        else:
            through = np.divide(_PORTS_IN_SERIES * current, voltage + _PORTS_IN_SERIES * current)
            reflected = 1 - through
        return [
            [reflected, through],
            [through, reflected],
        ]

    def loss_matrix(self, f: Reals) -> Scattering:
        voltage, current = self._impedance(f)
        outside = _PORTS_IN_PARALLEL if self.shunt else _PORTS_IN_SERIES
        drive = np.abs(voltage + outside * current)
        absorbed = 2 * outside * np.real(voltage / drive * np.conj(current / drive))
        # A shunt element absorbs the sum of the two waves, and a series one their difference.
        pattern = np.array([[1, 1], [1, 1]] if self.shunt else [[1, -1], [-1, 1]], dtype=complex)
        return np.asarray(np.reshape(absorbed, (-1, 1, 1)) * pattern)


@dataclass(frozen=True)
class Resistor(_Element):
    """A resistor, in series or in shunt between ports whose reference is 50 Ω.

    ::

        input 1 ---[ R ]--- 2 output        input 1 ---+--- 2 output
                                                     [ R ]
                                                     ground

    It is symmetric::

        in series:  S21 = 100/(R + 100)    S11 = 1 − S21
        in shunt:   S21 = R/(R + 25)       S11 = S21 − 1

    Parameters
    ----------
    resistance : float or str
        In ohms.
    shunt : bool
        Whether it goes from both ports to ground, and not in series between them.

    Examples
    --------
    >>> import sfg
    >>> sfg.blocks.Resistor("25 ohm", shunt=True).at("1 GHz").s[0].real.tolist()
    [[-0.5, 0.5], [0.5, -0.5]]
    """

    resistance: Ohms

    is_flat = True
    takes_arrays = True

    def _impedance(self, f: RealOperand) -> tuple[Operand, Operand]:
        return self.resistance, 1

    def _element(self) -> Element | None:
        return fixed_element(self._position, self.resistance)


@dataclass(frozen=True)
class Impedance(_Element):
    """A fixed complex impedance, in series or in shunt between ports whose reference is 50 Ω.

    ::

        input 1 ---[ z ]--- 2 output        input 1 ---+--- 2 output
                                                     [ z ]
                                                     ground

    It is symmetric, and the same at every frequency::

        in series:  S21 = 100/(z + 100)    S11 = 1 − S21
        in shunt:   S21 = z/(z + 25)       S11 = S21 − 1

    Parameters
    ----------
    z : complex or str
        In ohms, such as 20 - 15j or "20-j15 ohm". "open" and "short" serve too.
    shunt : bool
        Whether it goes from both ports to ground, and not in series between them.

    Examples
    --------
    >>> import sfg
    >>> complex(sfg.blocks.Impedance(100j).at("1 GHz").s[0, 1, 0].round(9))
    (0.5-0.5j)
    """

    z: ComplexOhms

    is_flat = True
    takes_arrays = True

    def _impedance(self, f: RealOperand) -> tuple[Operand, Operand]:
        if is_symbolic(self.z) or np.all(np.isfinite(self.z)):
            return self.z, 1
        is_open = np.isinf(self.z)
        return np.where(is_open, 1, self.z), np.where(is_open, 0, 1)

    def _element(self) -> Element | None:
        return fixed_element(self._position, self.z)


@dataclass(frozen=True)
class LaplaceImpedance(_Element):
    """An impedance given by a formula in s = j·2πf, between ports whose reference is 50 Ω.

    ::

        input 1 ---[ z(s) ]--- 2 output

    Vendors' SPICE models state a skin-effect resistance so. It has the thermal noise of its loss.

    Parameters
    ----------
    z : str
        In ohms, with +, -, *, /, ** and functions such as sqrt, abs, log and exp. It is read as
        arithmetic, and never run as code.
    shunt : bool
        Whether it goes from both ports to ground, and not in series between them.

    Examples
    --------
    >>> import sfg
    >>> skin = sfg.blocks.LaplaceImpedance("1e-5 * sqrt(abs(s)/(2*pi))")
    >>> sfg.z_in(skin, "100 MHz", z_load="short").real.round(9)
    array([0.1])
    """

    z: str

    is_repeatable = True

    def check_arguments(self) -> None:
        check_formula("z", self.z)

    def _impedance(self, f: RealOperand) -> tuple[Operand, Operand]:
        z = response(self.z, f)  # type: ignore[arg-type]
        has_no_value = (np.asarray(f) == 0) & ~np.isfinite(z)
        if has_no_value.any():
            z = np.where(has_no_value, response(self.z, np.array(_NEARLY_ZERO_HZ)), z)
        return z, 1

    def _element(self) -> Element | None:
        return Element(self._position, 1, self._impedance, is_passive=False)


def _is_given(value: RealOperand) -> bool:
    return isinstance(value, np.ndarray) or value != 0


@dataclass(frozen=True)
class _ReleasedCapacitor(_Element):
    capacitance: Farads
    q: Positive | None = None
    f0: Hertz | None = None


@with_later_fields
@dataclass(frozen=True)
class Capacitor(_ReleasedCapacitor):
    """A capacitor, in series or in shunt between ports whose reference is 50 Ω.

    ::

        input 1 ---| |--- 2 output        input 1 ---+--- 2 output
                                                    ===
                                                   ground

    It is an `Impedance` of::

        Z = esr + jω·esl + R + 1/(jωC),  where R = 1/(q·ωC), or 1/(q·ω0·C) with ω0 = 2π·f0

    Without ``esl`` it has no self-resonance, and stands for a real part only well below that.

    Parameters
    ----------
    capacitance : float or str
        In farads.
    q : float, optional
        The quality factor. By default there is no loss.
    f0 : float or str, optional
        The frequency in hertz at which ``q`` holds, which sets a fixed series resistance. Without
        it, ``q`` holds at every frequency.
    shunt : bool
        Whether it goes from both ports to ground, and not in series between them.
    esr, esl : float or str
        The series resistance in ohms, and the series inductance in henries. A subclass does not
        inherit these.

    Warns
    -----
    SfgWarning
        If ``f0`` is given without ``q``.

    Examples
    --------
    >>> import sfg
    >>> sfg.z_in(sfg.blocks.Capacitor("1 pF", q=100), "1 GHz", z_load="short").round(2)
    array([1.59-159.15j])
    """

    esr: Ohms = field(default=0, kw_only=True)
    esl: Henries = field(default=0, kw_only=True)

    takes_arrays = True

    def check_arguments(self) -> None:
        if self.f0 is not None and self.q is None:
            warn_unused(self, "f0", _F0_NEEDS_Q)

    def _impedance(self, f: RealOperand) -> tuple[Operand, Operand]:
        dissipation: RealOperand = 0
        if self.q is not None:
            relative_f = 1 if self.f0 is None else f / self.f0
            dissipation = relative_f / self.q
        voltage, current = 1 + 1j * dissipation, 1j * angular(f) * self.capacitance
        if type(self) is Capacitor and (_is_given(self.esr) or _is_given(self.esl)):
            voltage = voltage + (self.esr + 1j * angular(f) * self.esl) * current
        return voltage, current

    def _element(self) -> Element | None:
        if not are_numbers(self.capacitance, self.q, self.f0, self.esr, self.esl):
            return None
        if self.esr or self.esl or self.capacitance > _GREATEST_SCALE:
            return Element(self._position, 1, self._impedance)
        return Element(self._position, self.capacitance, self._one_farad(self.q, self.f0))

    @staticmethod
    @functools.lru_cache(maxsize=256)
    def _one_farad(q: float | None, f0: float | None) -> Shape:
        return Capacitor(1, q, None if q is None else f0)._impedance  # noqa: SLF001


@dataclass(frozen=True)
class _ReleasedInductor(_Element):
    inductance: Henries
    q: Positive | None = None
    f0: Hertz | None = None


@with_later_fields
@dataclass(frozen=True)
class Inductor(_ReleasedInductor):
    """An inductor, in series or in shunt between ports whose reference is 50 Ω.

    ::

        input 1 ---[ L ]--- 2 output        input 1 ---+--- 2 output
                                                     [ L ]
                                                     ground

    It is an `Impedance` of::

        Z = R + jωL,  where R = ωL/q, or ω0·L/q with ω0 = 2π·f0

    With ``srf``, a capacitance of 1/((2π·srf)²·L) lies across that. Without it, the model stands
    for a real part only well below its self-resonance.

    Parameters
    ----------
    inductance : float or str
        In henries.
    q : float, optional
        The quality factor. By default there is no loss.
    f0 : float or str, optional
        The frequency in hertz at which ``q`` holds, which sets a fixed series resistance. Without
        it, ``q`` holds at every frequency.
    shunt : bool
        Whether it goes from both ports to ground, and not in series between them.
    srf : float or str, optional
        The self-resonant frequency, in hertz. ``inductance`` and ``q`` are those of the winding
        alone, as they are seen well below it. A subclass does not inherit this.

    Warns
    -----
    SfgWarning
        If ``f0`` is given without ``q``.

    Examples
    --------
    >>> import sfg
    >>> sfg.z_in(sfg.blocks.Inductor("10 nH", q=100), "1 GHz", z_load="short").round(2)
    array([0.63+62.83j])
    """

    srf: Hertz | None = field(default=None, kw_only=True)

    takes_arrays = True

    def check_arguments(self) -> None:
        if self.f0 is not None and self.q is None:
            warn_unused(self, "f0", _F0_NEEDS_Q)

    def _impedance(self, f: RealOperand) -> tuple[Operand, Operand]:
        resistance_per_henry: RealOperand = 0
        if self.q is not None:
            f_of_q = f if self.f0 is None else self.f0
            resistance_per_henry = angular(f_of_q) / self.q
        per_henry = resistance_per_henry + 1j * angular(f)
        srf = self.srf if type(self) is Inductor else None
        if srf is None:
            return per_henry * self.inductance, 1
        through_capacitance = 1j * angular(f) * per_henry / angular(srf) ** 2
        return per_henry * self.inductance, 1 + through_capacitance

    def _element(self) -> Element | None:
        if not are_numbers(self.inductance, self.q, self.f0, self.srf):
            return None
        if not _LEAST_SCALE < self.inductance < _GREATEST_SCALE:
            return Element(self._position, 1, self._impedance)
        shape = self._one_henry(self.q, self.f0, self.srf)
        return Element(self._position, 1 / self.inductance, shape)

    @staticmethod
    @functools.lru_cache(maxsize=256)
    def _one_henry(q: float | None, f0: float | None, srf: float | None) -> Shape:
        return Inductor(1, q, None if q is None else f0, srf=srf)._impedance  # noqa: SLF001


add_element_kinds(Resistor, Impedance, LaplaceImpedance, Capacitor, Inductor)


@dataclass(frozen=True)
class Transformer(Block):
    """An ideal transformer, between ports whose reference is 50 Ω.

    ::

        input 1 ---+    +--- 2 output
                   )||(
            ratio  )||(  1
                   ground

    With n = ratio::

        S = 1/(n² + 1) · | n² − 1    2n    |
                         |   2n    1 − n²  |

    Parameters
    ----------
    ratio : float
        The voltage at the input over that at the output. It may be negative, but not zero.

    Examples
    --------
    >>> import sfg
    >>> sfg.z_in(sfg.blocks.Transformer(2), z_load=50).real.round(6)
    array([200.])
    """

    ratio: Number

    nports = 2
    port_roles = ("input", "output")
    is_flat = True
    takes_arrays = True

    def check_arguments(self) -> None:
        if np.any(self.ratio == 0):
            raise SfgError("ratio cannot be zero")

    def scattering(self, f: Reals) -> Scattering:
        square = self.ratio**2
        reflected = (square - 1) / (square + 1)
        through = 2 * self.ratio / (square + 1)
        return [
            [reflected, through],
            [through, -reflected],
        ]
