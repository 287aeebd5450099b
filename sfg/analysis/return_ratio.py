"""The loop gains of a circuit's active blocks, on a sweep made fine enough to follow them.

Mason's Δ factors as Δp·det(I − R). Δp belongs to the circuit with its active blocks replaced by
matched loads; being passive, it has no zeros in the right half-plane. R = Sa·Sp is the round trip
through the active blocks and back through the rest, and its eigenvalues are the loop gains.
"""

import warnings
from dataclasses import dataclass, replace

import numpy as np

from sfg.analysis.inputs import NEARLY_PASSIVE, largest_gain
from sfg.arrays import Array, Complexes, Reals
from sfg.circuit.sweep import Sweep, evaluate
from sfg.errors import SfgWarning
from sfg.flow import engine
from sfg.flow.graph import Gains
from sfg.network import Network
from sfg.units import frequencies

_ROUNDS = 40
_ADDED_EACH_ROUND = 250
_FINEST = 1e-9
_ROUNDING = 1e-13
# Not a half, which would step over the same whole turns of a long line as the sweep does.
_SPLIT = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class Loci:
    """At each of ``f``: Sa and Sp side by side, the loop gains, and the phase of Δp."""

    f: Reals
    matrices: Complexes
    gains: Complexes
    passive_phase: Reals

    @property
    def phase(self) -> Reals:
        """The phase of det(I − R), with a cut wherever a loop gain crosses the axis beyond 1."""
        return np.asarray(np.angle(1 - self.gains).sum(axis=1))

    @property
    def radius(self) -> Reals:
        return np.asarray(abs(self.gains).max(axis=1))

    def strong_steps(self) -> Array:
        """The intervals at either end of which a loop gain exceeds 1."""
        return np.asarray(np.maximum(self.radius[1:], self.radius[:-1]) > 1 + 1e-9)

    def rough_steps(self) -> Array:
        """The intervals over which too much changes to know what happens inside."""
        rough = big_steps(self.matrices, 0.25) | (
            abs(wrapped(np.diff(self.passive_phase))) > np.pi / 3
        )
        rough |= self.strong_steps() & (abs(wrapped(np.diff(self.phase))) > np.pi / 6)
        return np.asarray(rough & _can_split(self.f))


def wrapped(angle: Reals) -> Reals:
    return (angle + np.pi) % (2 * np.pi) - np.pi


def big_steps(values: Complexes, limit: float) -> Array:
    """Where any entry moves by more than ``limit`` of its size, or of 1 if it is smaller."""
    size = np.maximum(abs(values[1:]), abs(values[:-1])).clip(1)
    return np.asarray((abs(np.diff(values, axis=0)) > limit * size).any(axis=(1, 2)))


def _beside_peaks(f: Reals, values: Complexes) -> Array:
    """The intervals around a sharp peak of any entry, perhaps the skirt of a far higher one."""
    size = abs(values)
    before, middle, after = size[:-2], size[1:-1], size[2:]
    sharp = (middle >= np.maximum(before, after)) & (
        middle > 1.02 * np.minimum(before, after) + _ROUNDING
    )
    peaks = np.zeros(len(f), dtype=bool)
    peaks[1:-1] = sharp.any(axis=(1, 2))
    return np.asarray((peaks[:-1] | peaks[1:]) & _can_split(f))


def split_points(f: Reals) -> Reals:
    """A frequency inside each interval."""
    return np.asarray(f[:-1] + _SPLIT * np.diff(f))


def _can_split(f: Reals) -> Array:
    return np.asarray(np.diff(f) > _FINEST * np.maximum(f[1:], 1))


def resampled(sweep: Sweep, f: Reals) -> Sweep:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SfgWarning)  # about frequencies the user never asked for
        return evaluate(sweep.layout, sweep.leaves, frequencies(f), sweep)


def with_summits(sweep: Sweep) -> Sweep:
    """The sweep with points up every peak of a model, whose gain could lie between samples."""
    for _ in range(_ROUNDS):
        f, split = sweep.f, np.zeros(len(sweep.f) - 1, dtype=bool)
        for leaf, found in zip(sweep.leaves, sweep.samples, strict=True):
            if not isinstance(leaf, Network) and found.s.shape[1] == len(f):
                split |= _beside_peaks(f, found.s[0])
        steps = np.flatnonzero(split)[:_ADDED_EACH_ROUND]
        if not len(steps):
            break
        sweep = resampled(sweep, np.union1d(f, split_points(f)[steps]))
    return sweep


def active_leaves(sweep: Sweep) -> list[int]:
    return [
        k
        for k, (leaf, found) in enumerate(zip(sweep.leaves, sweep.samples, strict=True))
        if largest_gain(found.s).max() > (NEARLY_PASSIVE if isinstance(leaf, Network) else 1 + 1e-6)
    ]


def scaled(sweep: Sweep, leaves: list[int], factor: complex) -> Sweep:
    matrices = list(sweep.gains.matrices)
    for k in leaves:
        matrices[k] = matrices[k] * factor
    return replace(sweep, gains=Gains.of(matrices, 1, len(sweep.f)))


def trace(sweep: Sweep, active: list[int], first: tuple[float, float]) -> Loci:
    """The loci over the sweep, split where rough or peaked; those within ``first`` come first."""
    loci = _loci(sweep, active)
    flags = _rough_and_peaked(loci)
    for _ in range(_ROUNDS):
        steps = np.flatnonzero(flags.any(axis=1))
        if not len(steps):
            break
        outside = (loci.f[steps] < first[0]) | (loci.f[steps + 1] > first[1])
        steps = np.sort(steps[np.lexsort((~flags[steps, 0], outside))[:_ADDED_EACH_ROUND]])
        more = _loci(resampled(sweep, split_points(loci.f)[steps]), active)
        pairs = zip(vars(loci).values(), vars(more).values(), strict=True)
        loci = Loci(*(np.insert(old, steps + 1, new, axis=0) for old, new in pairs))
        flags = np.insert(flags, steps + 1, False, axis=0)
        _refresh(flags, loci, added=steps + 1 + np.arange(len(steps)))
    return loci


def _rough_and_peaked(loci: Loci) -> Array:
    """Two flags for each interval. Those of interval k depend on points k − 1 to k + 2."""
    return np.stack([loci.rough_steps(), _beside_peaks(loci.f, loci.matrices)], axis=1)


def _refresh(flags: Array, loci: Loci, added: Array) -> None:
    """Judge again only the intervals that the added points can affect."""
    stale = np.unique((added[:, None] + np.arange(-2, 2)).clip(0, len(flags) - 1))
    points = np.unique((stale[:, None] + np.arange(-1, 3)).clip(0, len(flags)))
    nearby = Loci(*(values[points] for values in vars(loci).values()))
    flags[stale] = _rough_and_peaked(nearby)[points.searchsorted(stale)]


def _loci(sweep: Sweep, active: list[int]) -> Loci:
    ports = [port for k in active for port in range(*sweep.layout.offsets[k : k + 2])]
    passive = scaled(sweep, active, 0)
    around = passive.solve(ports, [sweep.branches.feeds[port] for port in ports])[0]
    inside = np.zeros(around.shape, dtype=complex)
    for k in active:
        start = ports.index(sweep.layout.offsets[k])
        own = slice(start, start + len(sweep.samples[k].z0))
        inside[:, own, own] = sweep.samples[k].s[0]
    phase = engine.log_determinant(sweep.branches.topology, passive.gains).imag
    gains = np.linalg.eigvals(inside @ around).astype(complex)
    return Loci(sweep.f, np.concatenate([inside, around], axis=2), gains, phase)
