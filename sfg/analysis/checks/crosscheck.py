"""How far scikit-rf's answer lies from ours, for a circuit or for a file."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from sfg.analysis.checks import scikit_rf
from sfg.basics.arrays import Complexes
from sfg.basics.errors import SfgError, warn
from sfg.basics.kinds import Frequencies
from sfg.basics.text import Printable
from sfg.basics.units import hertz
from sfg.circuit.adapt import as_circuit, sweep_of
from sfg.circuit.circuit import BlockLike, as_part
from sfg.network import Network
from sfg.network.labels import Entry

if TYPE_CHECKING:
    import skrf

_SAME_NUMBER = 1e-12  # relative; two readers differ only in how they round a unit's factor


@dataclass(frozen=True, repr=False)
class Crosscheck(Printable):
    """The largest difference between this library's answer and scikit-rf's, from `crosscheck`.

    Attributes
    ----------
    max_error : float
        The largest size of the difference in any S-parameter. It is inf if the two results cannot
        be compared.
    frequency : float
        Where it is, in hertz.
    ports : tuple of int
        Its (to, from) ports, so that (2, 1) is S21.
    peer : {"cascade", "Circuit", "reader"}
        The part of scikit-rf that was used.

    Examples
    --------
    >>> import sfg
    >>> found = sfg.crosscheck(sfg.blocks.BranchLineCoupler("10 GHz"), "9 GHz")
    >>> found.peer, found.frequency, found.max_error < 1e-9
    ('Circuit', 9000000000.0, True)
    """

    max_error: float
    frequency: float
    ports: tuple[int, int]
    peer: str
    _modes: tuple[str, ...] = ()

    def __str__(self) -> str:
        if np.isinf(self.max_error):
            return (
                f"scikit-rf's {self.peer} disagrees at {hertz(self.frequency)}, "
                "so that the S-parameters cannot be compared"
            )
        row, column = self.ports
        return (
            f"the largest difference from scikit-rf's {self.peer} is {self.max_error:.2g}, "
            f"in {Entry(row - 1, column - 1, self._modes).name} at {hertz(self.frequency)}"
        )


def crosscheck(block: BlockLike, f: Frequencies | None = None) -> Crosscheck:
    """Solve a circuit both here and in scikit-rf, and compare the S-parameters.

    A chain of two-ports goes to scikit-rf's cascade, and anything else to its Circuit. Both
    libraries get the same blocks, so this checks the wiring and the solve, not the models or the
    interpolation. For a network straight from a file, with no ``f``, it compares the two readers.

    Parameters
    ----------
    block : Block, Network, Circuit or skrf.Network
        With any number of ports.
    f : frequencies, optional
        In hertz, or as text such as "10 GHz". By default the block's own.

    Returns
    -------
    Crosscheck

    Raises
    ------
    TooLargeError
        If scikit-rf's Circuit, which uses dense matrices, would not fit in memory.
    SfgError
        If scikit-rf cannot read the file.

    Warns
    -----
    SfgWarning
        If the two readers find other frequencies, references or kinds of wave. The difference is
        then infinite.

    Examples
    --------
    >>> import sfg
    >>> stage = sfg.Network("1 GHz", [[0.4, 0.05], [4, 0.5]])
    >>> found = sfg.crosscheck(sfg.cascade(stage, sfg.blocks.Inductor("5 nH"), stage))
    >>> found.peer, found.max_error < 1e-12
    ('cascade', True)
    """
    part = as_part(block)
    if isinstance(part, Network) and part.path and f is None:
        return _compare_readers(part, scikit_rf.read(str(part.path)))
    ours = as_circuit(part).solve(f)
    sweep = sweep_of(part, f)
    peers = scikit_rf.networks_of(sweep)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # scikit-rf's remarks about its own conventions
        if scikit_rf.is_chain(sweep.layout):
            return _compare(ours, scikit_rf.by_cascade(peers), "cascade")
        return _compare(ours, scikit_rf.by_circuit(sweep, peers), "Circuit")


def _compare(ours: Network, theirs: Complexes, peer: str) -> Crosscheck:
    if theirs.shape != ours.s.shape:
        raise SfgError(
            f"scikit-rf's {peer} gives shape {theirs.shape}, where sfg has {ours.s.shape}"
        )
    errors = np.nan_to_num(abs(ours.s - theirs), nan=np.inf, posinf=np.inf)
    point, row, column = map(int, np.unravel_index(errors.argmax(), errors.shape))
    ports = row + 1, column + 1
    return Crosscheck(float(errors.max()), float(ours.f[point]), ports, peer, ours.modes)


def _compare_readers(ours: Network, theirs: skrf.Network) -> Crosscheck:
    """Equal S-parameters mean the same only at equal frequencies and against equal references."""
    found = _compare(ours, np.asarray(theirs.s), "reader")
    other = _other_reading(ours, theirs)
    if other is None:
        return found
    warn(f"{ours.path}: scikit-rf reads {other.what}; check the file's option line and comments")
    port = other.port + 1
    return Crosscheck(np.inf, float(ours.f[other.point]), (port, port), "reader")


class _OtherReading(NamedTuple):
    """What scikit-rf reads differently, and the indices of the first frequency and port."""

    what: str
    point: int
    port: int


def _other_reading(ours: Network, theirs: skrf.Network) -> _OtherReading | None:
    same_f = np.isclose(theirs.f, ours.f, rtol=_SAME_NUMBER, atol=0)
    if not same_f.all():
        point = int(np.flatnonzero(~same_f)[0])
        what = f"the frequency {theirs.f[point]:.13g} Hz, where sfg has {ours.f[point]:.13g} Hz"
        return _OtherReading(what, point, port=0)

    same_z0 = np.isclose(theirs.z0, ours.z0, rtol=_SAME_NUMBER, atol=0)
    if not same_z0.all():
        point, port = np.argwhere(~same_z0)[0].tolist()
        their_z0, our_z0 = _ohms(theirs.z0[point, port]), _ohms(ours.z0[point, port])
        what = f"a reference of {their_z0} at port {port + 1}, where sfg has {our_z0}"
        return _OtherReading(what, point, port)

    # The kinds of wave differ only for a complex reference.
    is_complex = ours.z0.imag != 0
    if is_complex.any() and theirs.s_def not in (None, ours.s_def):
        point, port = np.argwhere(is_complex)[0].tolist()
        return _OtherReading(f"{theirs.s_def} waves, where sfg has {ours.s_def} waves", point, port)
    return None


def _ohms(z: complex) -> str:
    return f"{z:g} Ω" if z.imag else f"{z.real:g} Ω"
