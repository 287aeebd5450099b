"""Which way through a circuit makes each echo.

The branches' group delays say which walks arrive near an echo. Each of those is then transformed
on its own, so that its share of the echo is measured and not guessed.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from sfg.analysis.explanation.delays import group_delays
from sfg.analysis.explanation.plain_lines import with_plain_lines
from sfg.analysis.explanation.question import Question
from sfg.analysis.explanation.words import is_reflection, route_words
from sfg.analysis.time.entrances import with_entrances
from sfg.analysis.time.measured import DownToDc
from sfg.analysis.time.model import Model, mean_delays
from sfg.analysis.time.peaks import Peak, Pulse, find_peaks, rests_between
from sfg.analysis.time.places import Places
from sfg.basics.arrays import Complexes, Reals, power
from sfg.basics.remarks import unheard
from sfg.circuit.sweep import Sweep
from sfg.flow.solver.walks import strongest_walks
from sfg.network import Network

_MOST_ECHOES = 30
_SPARE_PATHS = 10  # so that the weakest echoes still get their second lobes
_SPAN = 3  # times the last peak's time; a tail that is longer folds back onto the peaks
_MOST_VALUES = 2e7  # entries of the blocks' matrices, over the grid
_FEWEST_POINTS = 64
_DELAY_POINTS = 24
_WEAKEST_WALK = 0.05  # of the weakest echo
_NEAR = 3  # pulse widths
_NEAR_WALKS, _STRONG_WALKS = 10, 20
_MOST_PATHS = 3
ENOUGH = 0.2  # paths explain an echo if they miss it by less than this share
_WORTH_NAMING = 0.15
_RINGING_WIDTHS, _RINGING_SHARE = 10, 0.05
_DOUBLET = 1.6  # pulse widths between the two lobes that a capacitor or an inductor gives
_LIKE_SIZE = 0.4  # of the larger of those lobes


@dataclass(frozen=True)
class Arrival:
    """One echo of a `TimeResponse`, with the way through the circuit that makes it.

    Attributes
    ----------
    time : float
        When it arrives, in seconds. For a reflection that is the round trip.
    size : float
        The peak of the impulse response there. A small capacitor or inductor gives two lobes of
        opposite sign; this is then the first, and ``time`` is between them. A resonance that rings
        is one echo, at its largest peak.
    paths : tuple of str
        The way that it takes, such as "through cable, reflected at load, back through cable". Where
        several arrive together, these are the three largest. There are none if none stands out.
    share : float
        How much of ``size`` those paths give: 1 if they give it all. Other paths give the rest.

    Examples
    --------
    >>> import sfg
    >>> cable = sfg.blocks.Line(degrees=360, f0="1 GHz")
    >>> circuit = sfg.cascade(cable, sfg.blocks.Load(z=75), names=["cable", "load"])
    >>> (echo,) = sfg.time_response(circuit, rise_time="50 ps").echoes
    >>> round(echo.time * 1e9, 3), round(echo.size, 3), round(echo.share, 3)
    (2.0, 0.2, 1.0)
    >>> echo.paths
    ('through cable, reflected at load, back through cable',)
    """

    time: float
    size: float
    paths: tuple[str, ...]
    share: float


class _Label(NamedTuple):
    """The walks that make a peak, by their places in the list of all, the largest first."""

    walks: tuple[int, ...]
    share: float


def labelled_echoes(model: Model, pulse: Pulse, t: Reals, impulse: Reals) -> tuple[Arrival, ...]:
    ringing, width = pulse.ringing(float(t[1] - t[0]))
    peaks = find_peaks(t, impulse, ringing, width)
    if not peaks:
        return ()
    with unheard():  # the blocks have had their say
        tracer = _Tracer(model, pulse, peaks, width, float(t[-1] - t[0]))
    labels: dict[Peak, _Label] = {}
    by_path: dict[tuple[int, ...], list[Peak]] = {}
    for peak in sorted(peaks, key=lambda peak: -abs(peak.size)):
        labels[peak] = tracer.label(peak)
        by_path.setdefault(labels[peak].walks[:1], []).append(peak)
        if len(by_path) > _MOST_ECHOES + _SPARE_PATHS:
            break

    found = []
    for walks, same_path in by_path.items():
        # Two peaks from within measured data may well be two reflections.
        may_ring = not any(map(tracer.meets_data, walks))
        for run in _runs(sorted(same_path), t, impulse, width, may_ring=may_ring):
            peak, time = _main_lobe(run, width)
            paths = tuple(dict.fromkeys(tracer.words(walk, peak) for walk in labels[peak].walks))
            found.append(Arrival(time, peak.size, paths, labels[peak].share))
    largest = sorted(found, key=lambda echo: -abs(echo.size))[:_MOST_ECHOES]
    return tuple(sorted(largest, key=lambda echo: echo.time))


def _runs(
    peaks: list[Peak], t: Reals, impulse: Reals, width: float, *, may_ring: bool
) -> list[list[Peak]]:
    """The peaks of one path, parted into the lobes of each echo."""

    def goes_on(run: list[Peak], peak: Peak) -> bool:
        if len(run) == 1 and _is_doublet(run[0], peak, width):
            return True
        return may_ring and not rests_between(t, impulse, run[-1], peak)

    runs: list[list[Peak]] = []
    for peak in peaks:
        if any(_is_ringing(peak, other, width) for other in peaks):
            continue
        if runs and goes_on(runs[-1], peak):
            runs[-1].append(peak)
        else:
            runs.append([peak])
    return runs


def _main_lobe(run: list[Peak], width: float) -> tuple[Peak, float]:
    """The peak that stands for the lobes of one echo, and the echo's time."""
    largest = max(abs(peak.size) for peak in run)
    first, *later = (peak for peak in run if abs(peak.size) >= _LIKE_SIZE * largest)
    # The two lobes of an envelope have one sign.
    if len(later) == 1 and later[0].time - first.time < _DOUBLET * width:
        return first, (first.time + later[0].time) / 2
    main = max(run, key=lambda peak: abs(peak.size))
    return main, main.time


def _is_ringing(peak: Peak, other: Peak, width: float) -> bool:
    """An echo that is strongest at the top of the band rings more than the pulse does."""
    is_near = abs(peak.time - other.time) < _RINGING_WIDTHS * width
    return is_near and abs(peak.size) < _RINGING_SHARE * abs(other.size)


def _is_doublet(first: Peak, second: Peak, width: float) -> bool:
    return first.size * second.size < 0 and second.time - first.time < _DOUBLET * width


class _Tracer:
    """The circuit's walks, and their gains over the pulse's band."""

    def __init__(
        self, model: Model, pulse: Pulse, peaks: list[Peak], width: float, span: float
    ) -> None:
        self.pulse, self.width = pulse, width
        latest = max(peaks[-1].time, _FEWEST_POINTS * width)
        wanted = (pulse.top - pulse.low) * min(span, _SPAN * latest)
        count = int(max(min(wanted, _MOST_VALUES / model.layout.entries), _FEWEST_POINTS))
        self.f = pulse.points(count)
        self.weights = pulse.weights(count)
        plain = with_plain_lines(model.sweep(self.f), cables_too=True)
        sweep = with_entrances(plain, self.weights)
        # The data itself knows what its ports are called.
        named = [leaf.data if isinstance(leaf, DownToDc) else leaf for leaf in model.leaves]
        self.places = places = Places(sweep, named + sweep.leaves[len(named) :])
        self.question = Question(places.sweep, model.entry.row, model.entry.column)
        self.gains = np.ascontiguousarray(self.question.transfer.on_branches.T)
        self.delays = self._mean_delays(sweep, places)
        self.walks = strongest_walks(
            self.question.transfer,
            sizes=np.sqrt(power(self.gains) @ self.weights),
            delays=self.delays / width,
            weakest=_WEAKEST_WALK * min(abs(peak.size) for peak in peaks),
            latest=peaks[-1].time / width + _NEAR,
        )
        self._spectrum = lru_cache(_NEAR_WALKS + _STRONG_WALKS)(self._gain_of)

    def label(self, peak: Peak) -> _Label:
        """The fewest walks that come near the peak's size."""
        probe = self.weights * np.exp(2j * np.pi * self.f * peak.time)
        # An envelope has no sign, so each walk counts as far as it is in phase with the whole.
        phase = np.angle(probe @ self.question.exact) if self.pulse.is_envelope else 0
        probe *= np.exp(-1j * phase) / peak.size
        shares = {k: float((probe @ self._spectrum(k)).real) for k in self._candidates(peak)}
        chosen: list[int] = []
        total = 0.0
        for walk in sorted(shares, key=lambda k: -round(abs(shares[k]), 6))[:_MOST_PATHS]:
            if abs(1 - total) < ENOUGH or abs(shares[walk]) < _WORTH_NAMING:
                break
            chosen.append(walk)
            total += shares[walk]
        return _Label(tuple(chosen), total)

    def words(self, walk: int, peak: Peak) -> str:
        branches = self.walks[walk].branches
        is_slow = self.delays > self.width / 2
        inside = {k for k in branches if is_slow[k] and is_reflection(self.question, k)}
        lateness = peak.time / self.width - self.walks[walk].delay
        if lateness + sum(self.delays[k] for k in branches if k in inside) / self.width < 1:
            inside = set()  # it arrives too soon to have gone in
        turning = set(filter(self.places.turns_back, branches))
        words = route_words(self.question, branches, inside, turning)
        is_late = lateness > _NEAR
        return f"{words}, after a delay inside a block" if is_late and not inside else words

    def meets_data(self, walk: int) -> bool:
        leaves, cells = self.question.sweep.leaves, self.question.transfer.topology.cells
        met = cells[self.walks[walk].branches, 0]
        return any(isinstance(leaves[k], Network) for k in met if k < len(leaves))

    def _candidates(self, peak: Peak) -> list[int]:
        """A block of measured data has echoes of its own, so any strong walk may be the one."""
        arrival = peak.time / self.width
        near = [k for k, walk in enumerate(self.walks) if abs(walk.delay - arrival) <= _NEAR]
        return sorted({*near[:_NEAR_WALKS], *range(min(_STRONG_WALKS, len(self.walks)))})

    def _gain_of(self, walk: int) -> Complexes:
        gain = np.ones(len(self.f), dtype=complex)
        for branch in self.walks[walk].branches:
            gain *= self.gains[branch]
        return gain

    def _mean_delays(self, sweep: Sweep, places: Places) -> Reals:
        """A frequency counts as much as the branch passes of the pulse there."""
        points = np.unique(np.linspace(0, len(self.f) - 1, _DELAY_POINTS).astype(int))
        topology, lanes = places.sweep.branches.topology, np.arange(len(points))
        gains = self.gains[:, points]
        delays = group_delays(
            sweep,
            self.f[points],
            gains,
            lambda moved: places.gains_of(moved).on_branches(topology, lanes).T,
        )
        return mean_delays(delays, power(gains) * self.weights[points])
