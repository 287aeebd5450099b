"""The rectangular cavity and its modes."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sfg.basics.arrays import Array
from sfg.basics.errors import SfgError, TooLargeError
from sfg.basics.frequencies import frequencies
from sfg.basics.kinds import Quantity, RealField, RealOperand
from sfg.basics.symbols import sqrt
from sfg.basics.units import FREE_SPACE_IMPEDANCE, MU_0, SPEED_OF_LIGHT
from sfg.blocks.assembly import assemble
from sfg.blocks.media import COPPER_BY_DEFAULT, Conductivity
from sfg.blocks.resonators import CavityMode, Neighbours, Resonator
from sfg.circuit import Circuit, Composite
from sfg.circuit.arguments import LeftOut, warn_unused
from sfg.units import Permittivity, Positive, PositiveLength, PositiveOhms

_MOST_MODES = 100_000
# Modes this close are one resonance by symmetry, as those of a cube are.
_DEGENERATE = 1e-12


class Mode(NamedTuple):
    """One resonance of a cavity.

    Attributes
    ----------
    name : str
        Such as "TE101", or "TE1,0,12" if a count has two digits.
    f : float
        Its frequency, in hertz.

    Examples
    --------
    >>> import sfg
    >>> lowest = sfg.blocks.Cavity("30 mm", "10 mm", "40 mm").modes("7 GHz")[0]
    >>> lowest.name, round(lowest.f / 1e9, 3)
    ('TE101', 6.246)
    """

    name: str
    f: float


@dataclass(frozen=True)
class Cavity(Composite):
    """A rectangular box that resonates in one mode. Its ports and its response are a `Resonator`'s.

    ::

                      +-----------+
                     /           /|  b
                    +-----------+ +
        input 1 ----|           |/--- 2 output
                    +---- d ----+  a

    The mode (m, n, p) has that many half waves across ``a``, ``b`` and ``d``::

        f0 = c/(2·√er) · √((m/a)² + (n/b)² + (p/d)²)

    The walls give a TE10p mode this Q, where k and η are the wavenumber and the impedance of the
    filling, and Rs = √(π·f0·µ0/conductivity)::

        Q = (k·a·d)³·b·η / (2π²·Rs·(2p²a³b + 2bd³ + p²a³d + ad³))

    Parameters
    ----------
    a, b, d : float or str
        The inside width, height and length, in metres.
    er : float
        The relative permittivity of the filling.
    mode : three ints
        The counts (m, n, p), of which at most one is 0.
    q : float, optional
        The unloaded Q. Only a TE10p mode may leave it out, and then has the Q of its walls.
    conductivity : float or str
        Of the walls, in S/m. The default is copper's.
    coupling : float
        The unloaded Q over the external Q of port 1. A coupling of 1 is critical.
    output_coupling : float, optional
        The same for port 2. Without it there is one port, which has no role.
    z0 : float or str
        The ports' reference impedance, in ohms.

    Attributes
    ----------
    f0 : float
        The mode's frequency, in hertz.
    unloaded_q : float
        ``q`` if it was given, and otherwise the Q of the walls.

    Warns
    -----
    SfgWarning
        When it is used within five loaded bandwidths of the mode on either side, or beyond them.
        It holds between those, and under the lowest mode. It also warns of ``conductivity`` given
        with ``q``.

    Examples
    --------
    >>> import sfg
    >>> cube = sfg.blocks.Cavity("20 mm", "20 mm", "20 mm")
    >>> round(float(cube.f0) / 1e9, 2)  # c/(√2·20 mm)
    10.6
    """

    a: PositiveLength
    b: PositiveLength
    d: PositiveLength
    er: Permittivity = 1
    mode: Sequence[int] = (1, 0, 1)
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
    def port_roles(self) -> tuple[str, ...]:
        return () if self.output_coupling is None else ("input", "output")

    @property
    def f0(self) -> float:
        return self._frequency(*self.mode)

    @property
    def unloaded_q(self) -> float:
        if self.q is not None:
            return self.q
        a, b, d = self.a, self.b, self.d
        _, _, p = self.mode
        wavenumber = 2 * np.pi * self.f0 * sqrt(self.er) / SPEED_OF_LIGHT
        surface_resistance = sqrt(np.pi * self.f0 * MU_0 / self.conductivity)
        walls = 2 * p**2 * a**3 * b + 2 * b * d**3 + p**2 * a**3 * d + a * d**3
        stored = (wavenumber * a * d) ** 3 * b * FREE_SPACE_IMPEDANCE / sqrt(self.er)
        q: float = stored / (2 * np.pi**2 * surface_resistance * walls)
        return q

    def check_arguments(self) -> None:
        if not _is_mode(self.mode):
            raise SfgError(
                f"mode must be three counts (m, n, p), at most one of them 0, not {self.mode}"
            )
        object.__setattr__(self, "mode", tuple(self.mode))
        m, n, _ = self.mode
        if self.q is None and (m, n) != (1, 0):
            raise SfgError("the walls' Q is known only for TE10p modes; give q=")
        # Whoever gives copper's own value expects it to count too.
        if self.q is not None and not isinstance(self.conductivity, LeftOut):
            warn_unused(self, "conductivity", "when q is given; leave one of them out")

    def modes(self, below: Quantity) -> list[Mode]:
        """Every TE and TM mode of the box up to a frequency.

        Parameters
        ----------
        below : float or str
            The highest frequency, in hertz.

        Returns
        -------
        list of Mode
            The lowest first. Each has a ``name`` and a frequency ``f`` in hertz.

        Raises
        ------
        TooLargeError
            If there are some 100,000 modes or more.

        Examples
        --------
        >>> import sfg
        >>> box = sfg.blocks.Cavity("22.86 mm", "10.16 mm", "25 mm")
        >>> [(mode.name, round(mode.f / 1e9, 2)) for mode in box.modes("14 GHz")]
        [('TE101', 8.89), ('TE102', 13.67)]
        """
        top = frequencies(below)[0]
        sizes = [most + 1 for most in self._half_waves(top)]
        if np.prod(sizes, dtype=float) > _MOST_MODES:
            raise TooLargeError(
                f"there are some {_MOST_MODES:,} modes or more; lower the frequency"
            )
        found = []
        for m, n, p in itertools.product(*map(range, sizes)):
            f = float(self._frequency(m, n, p))
            if f <= top:
                found += [Mode(name, f) for name in _mode_names(m, n, p)]
        return sorted(found, key=lambda mode: mode.f)

    def circuit(self) -> Circuit:
        arguments = self.f0, self.unloaded_q, self.coupling, self.output_coupling, self.z0
        if self.holds_symbols:
            resonator = Resonator(*arguments)
        else:
            resonator = CavityMode(*arguments, neighbours=self._neighbours())
        ports = ["mode.1"] if self.nports == 1 else ["mode.1", "mode.2"]
        return assemble({"mode": resonator}, ports=ports)

    def _neighbours(self) -> Neighbours:
        # The next mode up lies no higher than any with one more half wave.
        m, n, p = self.mode
        steps_up = [(m + 1, n, p), (m, n + 1, p), (m, n, p + 1)]
        top = np.min([self._frequency(*mode) for mode in steps_up], axis=0)
        # Counts run from 0, and one more is taken in case rounding has cut the last short.
        sizes = [most + 2 for most in self._half_waves(top)]
        if np.prod(sizes, dtype=float) > _MOST_MODES:
            # They are so crowded that there is always one near.
            return Neighbours(lowest=0, below=self.f0, above=self.f0)

        counts = np.indices(sizes).reshape(3, -1)
        resonates = np.count_nonzero(counts, axis=0) >= 2
        # The modes lie along the last axis, after that of any trials.
        others = np.asarray(self._frequency(*counts[:, resonates]))
        lower = np.where(others < self.f0 * (1 - _DEGENERATE), others, 0)
        higher = np.where(others > self.f0 * (1 + _DEGENERATE), others, np.inf)
        return Neighbours(
            lowest=others.min(axis=-1, keepdims=True),
            below=lower.max(axis=-1, keepdims=True),
            above=higher.min(axis=-1, keepdims=True),
        )

    def _half_waves(self, f: RealOperand) -> list[int]:
        """The most whole half waves that fit across each side, in any trial."""
        per_metre = 2 * f * np.sqrt(self.er) / SPEED_OF_LIGHT
        return [int(np.max(per_metre * side)) for side in (self.a, self.b, self.d)]

    def _frequency(self, m: int | Array, n: int | Array, p: int | Array) -> RealField:
        squares = (m / self.a) ** 2 + (n / self.b) ** 2 + (p / self.d) ** 2
        return SPEED_OF_LIGHT / 2 * sqrt(squares / self.er)


def _is_mode(counts: object) -> bool:
    if not isinstance(counts, tuple | list) or len(counts) != 3:
        return False
    are_counts = all(type(count) is int and count >= 0 for count in counts)
    return are_counts and counts.count(0) <= 1


def _mode_names(m: int, n: int, p: int) -> list[str]:
    """The modes that have these counts: TE, TM, both or neither."""
    subscript = f"{m}{n}{p}" if max(m, n, p) < 10 else f"{m},{n},{p}"
    names = []
    if p > 0 and (m > 0 or n > 0):
        names.append(f"TE{subscript}")
    if m > 0 and n > 0:
        names.append(f"TM{subscript}")
    return names
