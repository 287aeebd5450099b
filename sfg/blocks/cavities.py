"""Resonators and the rectangular cavity."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sfg.basics.arrays import Array, Reals, power
from sfg.basics.errors import SfgError, TooLargeError, warn
from sfg.basics.frequencies import frequencies
from sfg.basics.symbols import is_symbolic, sqrt
from sfg.basics.units import FREE_SPACE_IMPEDANCE, MU_0, SPEED_OF_LIGHT, si
from sfg.blocks.assembly import assemble
from sfg.blocks.media import COPPER_BY_DEFAULT, Conductivity
from sfg.circuit import Circuit, Composite
from sfg.circuit.arguments import LeftOut, warn_unused
from sfg.circuit.block import Block
from sfg.units import Hertz, Permittivity, Positive, PositiveLength, PositiveOhms

_MOST_MODES = 100_000
# This many loaded bandwidths from a mode, its response has fallen to a tenth.
_CLEAR_BANDWIDTHS = 5
# Modes this close are one resonance by symmetry, as those of a cube are.
_DEGENERATE = 1e-12


@dataclass(frozen=True)
class Resonator(Block):
    """A parallel resonator of unloaded ``q``: port 1, and port 2 if ``output_coupling`` is given.

    A coupling of 1 is critical. Far from ``f0`` each port is a short circuit. It is exactly a
    parallel RLC behind ideal transformers, at any frequency and Q.
    """

    f0: Hertz
    q: Positive
    coupling: Positive = 1
    output_coupling: Positive | None = None
    z0: PositiveOhms = 50

    _carried = ("_neighbours",)
    takes_arrays = True

    @property
    def nports(self) -> int:
        return 1 if self.output_coupling is None else 2

    def scattering(self, f: Any) -> Any:
        couplings = self._couplings()
        if "_neighbours" in self.__dict__ and not is_symbolic(f):
            self._check_neighbours(f, loaded_q=self.q / sum(couplings, 1))
        response = self._response(f)
        return [
            [sqrt(one * other) * response - int(i == j) for j, other in enumerate(couplings)]
            for i, one in enumerate(couplings)
        ]

    def _couplings(self) -> list[Any]:
        return [self.coupling, self.output_coupling][: self.nports]

    def _response(self, f: Any) -> Any:
        u = f / self.f0
        return 2 * u / (u * sum(self._couplings(), 1) + 1j * self.q * (u * u - 1))

    def loss_matrix(self, f: Reals) -> Array:
        roots = np.sqrt(np.array(self._couplings(), dtype=complex))
        return np.asarray(power(self._response(f))[:, None, None] * np.outer(roots, roots))

    def _check_neighbours(self, f: Any, loaded_q: Any) -> None:
        """As one mode of a `Cavity`, it is given the frequencies of the others that bound it."""
        lowest, below, above = self.__dict__["_neighbours"]
        clearance = 1 + _CLEAR_BANDWIDTHS / loaded_q
        start, stop = np.min(f) / clearance, np.max(f) * clearance
        # Under its lowest mode a cavity is a short circuit, as any one mode is.
        reaches = [(below, (start < below) & (stop > lowest)), (above, stop > above)]
        for neighbour, reached in reaches:
            if np.any(reached):
                at = np.broadcast_to(neighbour, np.shape(reached))[reached][0]
                warn(
                    f"the cavity has another mode at {si(at, 'Hz', 4)}, which the model leaves "
                    "out; keep the sweep clear of it, or use a Resonator for one mode alone"
                )


class Mode(NamedTuple):
    name: str
    f: float


@dataclass(frozen=True)
class Cavity(Composite):
    """A box ``a`` wide, ``b`` high and ``d`` long, resonating in one ``mode`` (m, n, p).

    Its ports are `Resonator`'s. Without ``q``, a TE10p mode takes the Q of its walls. It
    holds between the modes on either side, and warns within five loaded bandwidths of them.
    """

    a: PositiveLength
    b: PositiveLength
    d: PositiveLength
    er: Permittivity = 1
    mode: tuple[int, int, int] = (1, 0, 1)
    q: Positive | None = None
    conductivity: Conductivity = COPPER_BY_DEFAULT
    coupling: Positive = 1
    output_coupling: Positive | None = None
    z0: PositiveOhms = 50

    takes_arrays = True

    @property
    def nports(self) -> int:
        return 1 if self.output_coupling is None else 2

    @property
    def f0(self) -> float:
        return self._frequency(*self.mode)

    @property
    def unloaded_q(self) -> float:
        if self.q is not None:
            return self.q
        a, b, d, p = self.a, self.b, self.d, self.mode[2]
        wavenumber = 2 * np.pi * self.f0 * sqrt(self.er) / SPEED_OF_LIGHT
        surface_resistance = sqrt(np.pi * self.f0 * MU_0 / self.conductivity)
        walls = 2 * p**2 * a**3 * b + 2 * b * d**3 + p**2 * a**3 * d + a * d**3
        stored = (wavenumber * a * d) ** 3 * b * FREE_SPACE_IMPEDANCE / sqrt(self.er)
        q: float = stored / (2 * np.pi**2 * surface_resistance * walls)
        return q

    def modes(self, below: float | str) -> list[Mode]:
        """Every TE and TM mode up to a frequency, the lowest first."""
        top = frequencies(below)[0]
        half_waves = 2 * top * np.sqrt(self.er) / SPEED_OF_LIGHT
        counts = [int(half_waves * side) + 1 for side in (self.a, self.b, self.d)]
        if np.prod(counts, dtype=float) > _MOST_MODES:
            raise TooLargeError(
                f"there are some {_MOST_MODES:,} modes or more; lower the frequency"
            )
        found = [
            Mode(family + ("" if max(m, n, p) < 10 else ",").join(map(str, (m, n, p))), f)
            for m, n, p in itertools.product(*map(range, counts))
            if (f := float(self._frequency(m, n, p))) <= top
            for family, exists in (("TE", p and (m or n)), ("TM", m and n))
            if exists
        ]
        return sorted(found, key=lambda mode: mode.f)

    def circuit(self) -> Circuit:
        resonator = Resonator(
            self.f0, self.unloaded_q, self.coupling, self.output_coupling, self.z0
        )
        if not self.holds_symbols:
            resonator.__dict__["_neighbours"] = self._neighbours()
        return assemble({"mode": resonator}, [], ["mode.1", "mode.2"][: self.nports])

    def _neighbours(self) -> tuple[Any, ...]:
        """The frequencies of the lowest mode, the next below (or 0), and the next above."""
        steps_up = np.add(self.mode, np.eye(3, dtype=int))
        top = np.min([self._frequency(*mode) for mode in steps_up], axis=0)
        half_waves = 2 * top * np.sqrt(self.er) / SPEED_OF_LIGHT
        counts = [int(np.max(half_waves * side)) + 2 for side in (self.a, self.b, self.d)]
        if np.prod(counts, dtype=float) > _MOST_MODES:
            return 0, self.f0, self.f0  # so crowded that there is always one near
        indices = np.indices(counts).reshape(3, -1)
        others = np.asarray(self._frequency(*indices[:, (indices > 0).sum(axis=0) >= 2]))
        below = np.where(others < self.f0 * (1 - _DEGENERATE), others, 0)
        above = np.where(others > self.f0 * (1 + _DEGENERATE), others, np.inf)
        edges = others.min(axis=-1), below.max(axis=-1), above.min(axis=-1)
        return tuple(edge[..., None] for edge in edges)

    def _frequency(self, m: Any, n: Any, p: Any) -> float:
        squares = (m / self.a) ** 2 + (n / self.b) ** 2 + (p / self.d) ** 2
        f: float = SPEED_OF_LIGHT / 2 * sqrt(squares / self.er)
        return f

    def check_arguments(self) -> None:
        mode = tuple(self.mode) if isinstance(self.mode, tuple | list) else ()
        if len(mode) != 3 or not all(type(k) is int and k >= 0 for k in mode) or mode.count(0) > 1:
            raise SfgError(
                f"mode must be three counts (m, n, p), at most one of them 0, not {self.mode}"
            )
        self.__dict__["mode"] = mode
        if self.q is None and mode[:2] != (1, 0):
            raise SfgError("the walls' Q is known only for TE10p modes; give q=")
        # Whoever gives copper's own value expects it to count too.
        if self.q is not None and not isinstance(self.conductivity, LeftOut):
            warn_unused(self, "conductivity", "when q is given; leave one of them out")
