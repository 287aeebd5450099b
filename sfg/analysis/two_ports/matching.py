"""Lossless networks that conjugately match a load to a source at one frequency."""

from __future__ import annotations

import cmath
import dataclasses
import math
from collections.abc import Iterable, Iterator
from typing import Literal, TypeAlias

from sfg.analysis.inputs import one_number
from sfg.basics.errors import SfgError, one_of, warn
from sfg.basics.kinds import ComplexQuantity, Quantity
from sfg.basics.quantities import positive
from sfg.blocks import Capacitor, Inductor, Line, Stub
from sfg.circuit import Circuit, cascade
from sfg.circuit.block import SYSTEM_IMPEDANCE
from sfg.circuit.termination import resistive_impedance

Element: TypeAlias = Capacitor | Inductor | Line | Stub
Chain: TypeAlias = list[Element]

# An element is left out if it would change the reflection by about this much, or less.
_NEGLIGIBLE = 1e-9
# The same for a quantity whose square root is the element, allowing for its own rounding.
_NEGLIGIBLE_SQUARE = 3e-14
# A design that rounding leaves with a larger reflection than this is reported.
_MATCHED = 1e-4
# Lengths are rounded to so many decimals of a degree, so that a hair below 0 is not 180°.
_ANGLE_DECIMALS = 12


def matching_networks(
    f0: Quantity,
    *,
    z_source: ComplexQuantity = 50,
    z_load: ComplexQuantity = 50,
    kind: Literal["lc", "stub", "quarter-wave"] = "lc",
    z0: Quantity = 50,
) -> list[Circuit]:
    """Every L-section, single-stub or quarter-wave network that matches a load to a source.

    With the load on port 2, each shows the source its conjugate at port 1, and so delivers all
    the available power. The parts are ideal and the match holds at ``f0`` alone. For a match over
    a band, start from one of these and use `tune`.

    Between two resistances, an L-section has Q = √(Rhigh/Rlow − 1), a reactance Q·Rlow in series
    with the lower one, and Rhigh/Q across the higher. A quarter-wave line has √(Rhigh·Rlow).

    Parameters
    ----------
    f0 : float or str
        The frequency in hertz, or as text such as "2.4 GHz".
    z_source, z_load : complex or str
        The impedances in ohms, such as 200 or "20-15j ohm". Each needs a positive real part.
    kind : {"lc", "stub", "quarter-wave"}
        One series and one shunt element; a line and an open or shorted stub in shunt; or a
        quarter-wave line, with a line to each complex end that makes it real.
    z0 : float or str
        The impedance in ohms of the stubs and lines, other than the quarter-wave line.

    Returns
    -------
    list of Circuit
        Two-ports with the source at port 1. Those made of lines come shortest first. An element
        that is not needed is left out.

    Raises
    ------
    SfgError
        If an impedance is an open, a short or a pure reactance, or no stub of ``z0`` matches.

    Warns
    -----
    SfgWarning
        If ``z0`` has no effect, or if the impedances are so extreme that rounding spoils the match.

    Examples
    --------
    From 50 Ω to 250 Ω, Q is 2. The low-pass section has ωL = 100 Ω and 1/ωC = 125 Ω:

    >>> import sfg
    >>> low_pass, high_pass = sfg.matching_networks("1 GHz", z_load="250 ohm")
    >>> inductor, capacitor = low_pass.blocks.values()
    >>> round(inductor.inductance * 1e9, 2), round(capacitor.capacitance * 1e12, 3)
    (15.92, 1.273)
    >>> sfg.transducer_gain(low_pass, "1 GHz", z_load=250).round(9)
    array([1.])
    """
    one_of("kind", kind, ("lc", "stub", "quarter-wave"))
    frequency = one_number("f0", f0, positive("Hz"))
    z_line = one_number("z0", z0, positive("Ω"))
    source = complex(resistive_impedance("z_source", z_source))
    load = complex(resistive_impedance("z_load", z_load))

    has_reactance = source.imag != 0 or load.imag != 0
    uses_z0 = kind == "stub" or (kind == "quarter-wave" and has_reactance)
    if z_line != SYSTEM_IMPEDANCE and not uses_z0:
        warn(
            f"z0 has no effect, as this {kind!r} match has no line of that impedance; leave it out"
        )

    chains = _without_repeats(_designs(kind, source, load, frequency, z_line))
    if not chains:
        raise SfgError(
            f'no single stub on {z_line:g} Ω line matches these; try another z0, or kind="lc"'
        )
    worst = max(_reflection(chain, source, load, frequency) for chain in chains)
    if worst > _MATCHED:
        warn(
            f"these impedances are so extreme that rounding leaves a reflection of {worst:.2g}; "
            "match them in two steps"
        )
    return [_as_circuit(chain) for chain in chains]


def _designs(kind: str, source: complex, load: complex, f0: float, z0: float) -> list[Chain]:
    """Each design's elements, from the source to the load. The shunt one may be at either end."""
    if kind == "lc":
        return [*_l_sections(source, load, f0), *_turned_round(_l_sections(load, source, f0))]
    if kind == "stub":
        chains = [*_stubs(source, load, f0, z0), *_turned_round(_stubs(load, source, f0, z0))]
    else:
        chains = list(_quarter_waves(source, load, f0, z0))
    return sorted(chains, key=_total_degrees)


def _turned_round(chains: Iterable[Chain]) -> list[Chain]:
    return [chain[::-1] for chain in chains]


def _total_degrees(chain: Chain) -> float:
    return sum(_degrees(element) for element in chain if isinstance(element, Line | Stub))


def _degrees(line: Line | Stub) -> float:
    assert line.degrees is not None  # no line here is given a length in metres
    return line.degrees


def _without_repeats(chains: list[Chain]) -> list[Chain]:
    """Where an element is left out, two designs may be the same but for rounding."""
    by_description = {tuple(map(_description, chain)): chain for chain in chains}
    return list(by_description.values())


def _description(element: Element) -> tuple[object, ...]:
    arguments = [getattr(element, field.name) for field in dataclasses.fields(element)]
    rounded = [f"{value:.9g}" if isinstance(value, float) else value for value in arguments]
    return (type(element), *rounded)


def _as_circuit(chain: Chain) -> Circuit:
    if not chain:  # the two are matched already
        return cascade(Line(degrees=0))
    return cascade(*chain)


def _reflection(chain: Chain, source: complex, load: complex, f0: float) -> float:
    """What the source sees, from the voltage and current, which keep their digits at any Q."""
    voltage, current = load, 1 + 0j
    for element in reversed(chain):
        (a, b), (c, d) = _abcd(element, f0)
        voltage, current = a * voltage + b * current, c * voltage + d * current
    return abs((voltage - source.conjugate() * current) / (voltage + source * current))


def _abcd(element: Element, f0: float) -> list[list[complex]]:
    """The chain matrix of a lossless element at its design frequency."""
    if isinstance(element, Line):
        angle = math.radians(_degrees(element))
        cos, sin = math.cos(angle), math.sin(angle)
        return [[cos, 1j * element.z0 * sin], [1j * sin / element.z0, cos]]
    if isinstance(element, Stub):
        tan = math.tan(math.radians(_degrees(element)))
        susceptance = tan if element.end == "open" else -1 / tan
        return [[1, 0], [1j * susceptance / element.z0, 1]]
    omega = 2 * math.pi * f0
    if isinstance(element, Inductor):
        z = 1j * omega * element.inductance
    else:
        z = 1 / (1j * omega * element.capacitance)
    if element.shunt:
        return [[1, 0], [1 / z, 1]]
    return [[1, z], [0, 1]]


def _l_sections(near: complex, far: complex, f0: float) -> Iterator[Chain]:
    """A shunt element at the near end, and a series one at the far end.

    The series one gives the far end the wanted conductance, and the shunt one the susceptance.
    """
    omega = 2 * math.pi * f0
    wanted = 1 / near.conjugate()
    # R + jX has the conductance G if X² = R/G − R².
    square = far.real / wanted.real - far.real**2
    if square < -_NEGLIGIBLE * far.real**2:
        return
    if square > _NEGLIGIBLE_SQUARE * far.real**2:
        total_reactances = [math.sqrt(square), -math.sqrt(square)]
    else:
        total_reactances = [0.0]
    for total in total_reactances:
        susceptance = (wanted - 1 / complex(far.real, total)).imag
        reactance = total - far.imag
        chain: Chain = []
        if abs(susceptance) > _NEGLIGIBLE * wanted.real:
            chain.append(_shunt_element(susceptance, omega))
        if abs(reactance) > _NEGLIGIBLE * far.real:
            chain.append(_series_element(reactance, omega))
        yield chain


def _shunt_element(susceptance: float, omega: float) -> Element:
    if susceptance > 0:
        return Capacitor(susceptance / omega, shunt=True)
    return Inductor(-1 / (omega * susceptance), shunt=True)


def _series_element(reactance: float, omega: float) -> Element:
    if reactance > 0:
        return Inductor(reactance / omega)
    return Capacitor(-1 / (omega * reactance))


def _stubs(near: complex, far: complex, f0: float, z0: float) -> Iterator[Chain]:
    """A stub at the near end, and a line that brings the far end to the right conductance.

    Admittances are in units of 1/z0.
    """
    wanted = z0 / near.conjugate()
    gamma = (far - z0) / (far + z0)
    reflected = abs(gamma) ** 2
    if reflected >= 1:  # a total reflection, to within rounding
        return
    # The line keeps |Γ|, and g + jb has that |Γ| if b² is this.
    g = wanted.real
    square = (reflected * (1 + g) ** 2 - (1 - g) ** 2) / (1 - reflected)
    if square < -_NEGLIGIBLE_SQUARE:
        return
    b = math.sqrt(max(square, 0))
    for arrived in (complex(g, b), complex(g, -b)):
        line = _line_that_turns(gamma, (1 - arrived) / (1 + arrived), f0, z0)
        # An open stub has the susceptance tan θ, and so has a shorted one that is 90° longer.
        degrees = math.degrees(math.atan((wanted - arrived).imag))
        if abs(degrees) < _NEGLIGIBLE:
            yield line
        else:
            yield [Stub(z0, degrees % 180, f0, "open"), *line]
            yield [Stub(z0, degrees + 90, f0, "short"), *line]


def _quarter_waves(source: complex, load: complex, f0: float, z0: float) -> Iterator[Chain]:
    for r_source, before in _real_points(source, f0, z0):
        for r_load, after in _real_points(load, f0, z0):
            yield [*before, Line(math.sqrt(r_source * r_load), 90, f0), *after]


def _real_points(z: complex, f0: float, z0: float) -> list[tuple[float, Chain]]:
    """Each resistance that a line can turn ``z`` into, with the line that does it."""
    if abs(z.imag) < _NEGLIGIBLE * z.real:
        return [(z.real, [])]
    gamma = (z - z0) / (z + z0)
    # (1 + |Γ|)/(1 − |Γ|), without the subtraction.
    vswr = (abs(z + z0) + abs(z - z0)) ** 2 / (4 * z0 * z.real)
    highest = z0 * vswr, _line_that_turns(gamma, 1, f0, z0)
    lowest = z0 / vswr, _line_that_turns(gamma, -1, f0, z0)
    return [highest, lowest]


def _line_that_turns(start: complex, end: complex, f0: float, z0: float) -> Chain:
    """The line that turns one reflection to another's angle, or nothing if it is there already."""
    round_trip = math.degrees(cmath.phase(start * end.conjugate()))
    degrees = round(round_trip / 2, _ANGLE_DECIMALS) % 180
    return [Line(z0, degrees, f0)] if degrees > _NEGLIGIBLE else []
