"""Lossless networks that conjugately match a load to a source at one frequency."""

import cmath
import math
from collections.abc import Iterator
from typing import Literal

from sfg.blocks import Capacitor, Inductor, Line, Stub
from sfg.circuit import Block, Circuit, cascade
from sfg.circuit.quantities import Range, positive
from sfg.errors import SfgError, one_of

Chain = list[Block]
_TERMINATION = Range("Ω", 0, above=True, kind=complex)
_NEGLIGIBLE = 1e-9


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
    return [cascade(*chain or [Line(degrees=0)]) for chain in distinct.values()]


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
        total = sign * math.sqrt(square) if square > _NEGLIGIBLE**1.5 * far.real**2 else 0.0
        susceptance = (wanted - 1 / complex(far.real, total)).imag
        reactance = total - far.imag
        chain: Chain = []
        if abs(susceptance) > _NEGLIGIBLE * abs(wanted):
            chain.append(
                Capacitor(susceptance / omega, shunt=True)
                if susceptance > 0
                else Inductor(-1 / (omega * susceptance), shunt=True)
            )
        if abs(reactance) > _NEGLIGIBLE * abs(far):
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
    square = (size * (1 + g) ** 2 - (1 - g) ** 2) / (1 - size)
    if square < -(_NEGLIGIBLE**1.5):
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
        ends = abs(gamma), -abs(gamma)
        return [(z0 * (1 + end) / (1 - end), _line(z0, _turn(gamma, end), f0)) for end in ends]

    for near, before in real_points(source):
        for far, after in real_points(load):
            yield [*before, Line(math.sqrt(near * far), 90, f0), *after]


def _turn(start: complex, end: complex) -> float:
    """The length of line, in degrees, that turns one reflection to another's angle."""
    return round(math.degrees(cmath.phase(start * end.conjugate())) / 2, 12) % 180


def _line(z0: float, degrees: float, f0: float) -> Chain:
    return [Line(z0, degrees, f0)] if degrees > _NEGLIGIBLE else []
