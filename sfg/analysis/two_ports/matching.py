"""Lossless networks that conjugately match a load to a source at one frequency."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence
from typing import Any, Literal

from sfg.basics.errors import SfgError, one_of, warn
from sfg.basics.quantities import Range, positive
from sfg.blocks import Capacitor, Inductor, Line, Stub
from sfg.circuit import Block, Circuit, cascade
from sfg.circuit.block import SYSTEM_IMPEDANCE

Chain = list[Block]
_TERMINATION = Range("Ω", 0, above=True, kind=complex)
# An element is left out if it would change the reflection by about this much, or less.
_NEGLIGIBLE = 1e-9
# The same for a quantity whose square root is the element, allowing for its own rounding.
_NEGLIGIBLE_SQUARE = 3e-14
# A design that rounding leaves with a larger reflection than this is reported.
_MATCHED = 1e-4


def matching_networks(
    f0: float | str,
    *,
    z_source: complex = 50,
    z_load: complex = 50,
    kind: Literal["lc", "stub", "quarter-wave"] = "lc",
    z0: float = 50,
) -> list[Circuit]:
    """Every L-section, single-stub or quarter-wave match, as circuits with the source at port 1.

    Each shows the source its conjugate when ``z_load`` is on port 2. Lines and stubs have
    impedance ``z0``, and come shortest first.
    """
    one_of("kind", kind, ("lc", "stub", "quarter-wave"))
    frequency, line = positive("Hz").check("f0", f0), positive("Ω").check("z0", z0)
    source = complex(_TERMINATION.check("z_source", z_source))
    load = complex(_TERMINATION.check("z_load", z_load))
    both_real = not source.imag and not load.imag
    if line != SYSTEM_IMPEDANCE and (kind == "lc" or (kind == "quarter-wave" and both_real)):
        warn(
            f"z0 has no effect, as this {kind!r} match has no line of that impedance; leave it out"
        )
    if kind == "quarter-wave":
        chains = list(_quarter_waves(source, load, frequency, line))
    else:
        design = _l_sections if kind == "lc" else _stubs
        chains = [*design(source, load, frequency, line)]
        chains += [chain[::-1] for chain in design(load, source, frequency, line)]
    if not chains:
        raise SfgError(
            f'no single stub on {line:g} Ω line matches these; try another z0, or kind="lc"'
        )
    if kind != "lc":
        chains.sort(key=lambda chain: sum(getattr(block, "degrees", 0) for block in chain))
    distinct = {repr([_rounded(block) for block in chain]): chain for chain in chains}
    worst = max(_reflection(chain, source, load, frequency) for chain in distinct.values())
    if worst > _MATCHED:
        warn(
            f"these impedances are so extreme that rounding leaves a reflection of {worst:.2g}; "
            "match them in two steps"
        )
    return [cascade(*chain or [Line(degrees=0)]) for chain in distinct.values()]


def _reflection(chain: Sequence[Any], source: complex, load: complex, f0: float) -> float:
    """What the source sees, from the voltage and current, which keep their digits at any Q."""
    voltage, current = load, 1 + 0j
    for block in reversed(chain):
        angle = math.radians(getattr(block, "degrees", 0))
        cos, sin = math.cos(angle), math.sin(angle)
        if isinstance(block, Line):
            voltage, current = (
                cos * voltage + 1j * sin * block.z0 * current,
                cos * current + 1j * sin / block.z0 * voltage,
            )
        elif isinstance(block, Stub):
            current += 1j * voltage / block.z0 * (sin / cos if block.end == "open" else -cos / sin)
        else:
            above, below = block._impedance(f0)
            if block.shunt:
                current += voltage * below / above
            else:
                voltage += current * above / below
    return abs((voltage - source.conjugate() * current) / (voltage + source * current))


def _rounded(block: Block) -> tuple[object, ...]:
    values = (
        f"{v:.9g}" if isinstance(v, float) else v for k, v in vars(block).items() if k[0] != "_"
    )
    return (type(block).__name__, *values)


def _l_sections(near: complex, far: complex, f0: float, z0: float) -> Iterator[Chain]:
    """A shunt element at the near end, and a series one at the far end."""
    omega, wanted = 2 * math.pi * f0, 1 / near.conjugate()
    square = far.real / wanted.real - far.real**2
    if square < -_NEGLIGIBLE * far.real**2:
        return
    for sign in (1, -1):
        total = sign * math.sqrt(square) if square > _NEGLIGIBLE_SQUARE * far.real**2 else 0.0
        susceptance = (wanted - 1 / complex(far.real, total)).imag
        reactance = total - far.imag
        chain: Chain = []
        if abs(susceptance) > _NEGLIGIBLE * wanted.real:
            chain.append(
                Capacitor(susceptance / omega, shunt=True)
                if susceptance > 0
                else Inductor(-1 / (omega * susceptance), shunt=True)
            )
        if abs(reactance) > _NEGLIGIBLE * far.real:
            chain.append(
                Inductor(reactance / omega)
                if reactance > 0
                else Capacitor(-1 / (omega * reactance))
            )
        yield chain


def _stubs(near: complex, far: complex, f0: float, z0: float) -> Iterator[Chain]:
    """A stub at the near end, and a line that brings the far end to the right conductance."""
    wanted, gamma = z0 / near.conjugate(), (far - z0) / (far + z0)
    g, size = wanted.real, abs(gamma) ** 2
    if size >= 1:  # a total reflection, to within rounding
        return
    square = (size * (1 + g) ** 2 - (1 - g) ** 2) / (1 - size)
    if square < -_NEGLIGIBLE_SQUARE:
        return
    for sign in (1, -1):
        arrived = complex(g, sign * math.sqrt(max(square, 0)))
        line = _line(z0, _turn(gamma, (1 - arrived) / (1 + arrived)), f0)
        angle = math.degrees(math.atan((wanted - arrived).imag))
        if abs(angle) < _NEGLIGIBLE:
            yield line
        else:
            yield [Stub(z0, angle % 180, f0, "open"), *line]
            yield [Stub(z0, angle + 90, f0, "short"), *line]


def _quarter_waves(source: complex, load: complex, f0: float, z0: float) -> Iterator[Chain]:
    def real_points(z: complex) -> list[tuple[float, Chain]]:
        """Where along a line the impedance is real, and the line that gets there."""
        if abs(z.imag) < _NEGLIGIBLE * z.real:
            return [(z.real, [])]
        gamma = (z - z0) / (z + z0)
        # (1 + |Γ|)/(1 − |Γ|), without the subtraction.
        ratio = (abs(z + z0) + abs(z - z0)) ** 2 / (4 * z0 * z.real)
        highest = z0 * ratio, _line(z0, _turn(gamma, 1), f0)
        lowest = z0 / ratio, _line(z0, _turn(gamma, -1), f0)
        return [highest, lowest]

    for near, before in real_points(source):
        for far, after in real_points(load):
            yield [*before, Line(math.sqrt(near * far), 90, f0), *after]


def _turn(start: complex, end: complex) -> float:
    """The length of line, in degrees, that turns one reflection to another's angle."""
    return round(math.degrees(cmath.phase(start * end.conjugate())) / 2, 12) % 180


def _line(z0: float, degrees: float, f0: float) -> Chain:
    return [Line(z0, degrees, f0)] if degrees > _NEGLIGIBLE else []
