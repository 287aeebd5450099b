"""The search of one circuit for its growing modes and its gain margin."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sfg.analysis.stability import grid, margin
from sfg.analysis.stability.bound import GainBound
from sfg.analysis.stability.closed_loop import magnification
from sfg.analysis.stability.count import NoVerdictError, count_modes
from sfg.analysis.stability.margin import SAME_GAIN, WIDEST, Crossings, Tracks
from sfg.analysis.stability.return_ratio import Feedback, Loci
from sfg.analysis.stability.scope import Scope
from sfg.basics.arrays import Array, Reals
from sfg.basics.units import NEPERS_PER_DB, si

# Toward DC and infinity Δ may vanish. It is not used where that magnifies rounding by more.
_MOST_MAGNIFICATION = 1e10
# Delays that cannot be followed to the end are followed this far beyond the user's sweep.
_BEYOND_SWEEP = 10
# What was followed gets a verdict of its own if the loop gains stay below 1 over this last ratio.
_WEAK_STRETCH = 3
_FEW_POINTS = 2000
_WINDOWS = 6
# The points that may always be spent on delays, and those for a function above the user's sweep.
_POINTS_FOR_DELAYS = 3 * _FEW_POINTS
_POINTS_ABOVE_SWEEP = 5 * _FEW_POINTS
# Stands in for a bound of 0, which has no logarithm.
_NO_REACH = 1e-30
# So many modes show a delay that turns a large gain. The rest of the band will not undo them all.
_MANY_MODES = 8


class Findings(NamedTuple):
    """``poles`` is a lower limit unless it is ``complete``. Nothing is known above ``top``.

    ``critical`` is the crossing that sets the margin. None was sought above ``margin_top``.
    """

    poles: int
    complete: bool
    top: float
    crossings: Crossings
    critical: int | None
    margin_top: float
    loci: Loci

    @property
    def margin_db(self) -> float:
        if self.critical is None:
            return -np.inf if self.poles else np.inf
        return float(-self.crossings.level[self.critical] / NEPERS_PER_DB)

    @property
    def rests_on_no_delay(self) -> bool:
        """Whether a loop gain is beyond +1 at infinite frequency, where any lag would turn it."""
        return bool(((self.crossings.f == np.inf) & (self.crossings.level > 0)).any())

    @property
    def nearest_db(self) -> float:
        """The loop gain nearest to 1 among the crossings, any of which changes the count."""
        levels = np.append(self.crossings.level, -WIDEST)
        return float(levels[abs(levels).argmin()] / NEPERS_PER_DB)


class _Count(NamedTuple):
    """The growing modes, whether that is all of them, and the frequency up to which it is."""

    poles: int
    complete: bool
    top: float


class _Decision(NamedTuple):
    """The ``critical`` one of the crossings, and its level; the widest level if there is none."""

    crossings: Crossings
    critical: int | None
    level: float


class Search:
    """Adds frequencies to a circuit's loci until they show all that matters."""

    def __init__(self, scope: Scope, swept: Reals) -> None:
        self._scope, self._feedback, self._swept = scope, scope.feedback, swept
        self._bound = GainBound(scope.feedback, scope.f) if scope.feedback.delays else None
        first_sweep = scope.f if self._bound is None else self._bound.f
        self._loci = scope.feedback.loci(_trusted(scope.feedback, first_sweep))
        self._most_points = len(self._loci.f) + grid.most_points(scope.feedback)
        self._tracks: Tracks | None = None

    def run(self) -> Findings:
        self._follow_delays(1.0, self._most_points / 3)
        self._resolve_modes(1.0)
        poles, complete, top = self._count()
        if poles < 0:
            raise NoVerdictError(
                "Δ turns the wrong way round 0, so a block that is known only by its samples is "
                "unstable by itself; describe it with the library's models"
            )
        crossings, critical, level = self._margin(poles)
        margin_top = self._margin_top(level)
        return Findings(poles, complete, top, crossings, critical, margin_top, self._loci)

    def _wanted(self, gain: float) -> Array:
        """The intervals in which something may oscillate with up to ``gain`` times the gain."""
        if self._bound is None:
            return np.ones(len(self._loci.f) - 1, dtype=bool)
        return ~self._bound.quiet(self._loci.f, gain)

    def _followed(self) -> Array:
        """The intervals that are short enough to follow every delay."""
        return np.asarray(grid.pieces(self._feedback, self._loci.f) == 1)

    def _add(self, f: Reals) -> bool:
        """Add points to the loci. False if there were none."""
        self._loci = grid.with_points(self._feedback, self._loci, f)
        return len(f) > 0

    def _missing_points(self, gain: float) -> Reals:
        """How many more points each wanted interval needs to follow the delays."""
        missing = grid.pieces(self._feedback, self._loci.f) - 1
        return np.where(self._wanted(gain), missing, 0)

    def _follow_delays(self, gain: float, allowance: float, saved: float = 0) -> float:
        """Gives the points that are left of the allowance, and of those ``saved`` before."""
        if self._bound is None:
            return 0
        missing = self._missing_points(gain)
        if missing.sum() > allowance:
            near_sweep = missing[self._loci.f[:-1] < _BEYOND_SWEEP * self._swept[-1]].sum()
            allowance = min(allowance, max(near_sweep, _POINTS_FOR_DELAYS))
            self._open_windows(gain)
        allowance += saved
        # A waveguide's phase is not linear, so even steps may need cutting again.
        for _ in range(grid.MOST_ROUNDS):
            f = grid.along_delays(self._feedback, self._loci.f, self._wanted(gain), allowance)
            allowance -= len(f)
            if not self._add(f):
                break
        return allowance

    def _open_windows(self, gain: float) -> None:
        """Follow a few turns where the loop gains may be largest."""
        if self._bound is None:
            return
        wide = np.flatnonzero(self._missing_points(gain))
        levels = np.log(self._bound.reach(self._loci.f)[wide].clip(min=_NO_REACH))
        # Among levels that are as good as equal, the lowest frequency comes first.
        largest_first = np.argsort(-np.round(levels / SAME_GAIN), kind="stable")
        best = wide[largest_first[:_WINDOWS]]
        self._add(grid.windows(self._feedback, self._loci.f, best))

    def _resolve_modes(self, gain: float) -> None:
        for _ in range(grid.MOST_ROUNDS):
            rough = grid.rough_loci(self._loci, self._followed()) & self._wanted(gain)
            if not self._cut(rough):
                break

    def _cut(self, intervals: Array) -> bool:
        """Cut the marked intervals, as far as there is room. False if none was."""
        f = self._loci.f
        intervals = intervals & grid.can_cut(f)
        if self._scope.functions:
            # A function may hide a delay that turns without end. The user's band comes first.
            beyond = f[:-1] >= self._swept[-1]
            if (intervals & ~beyond).any() or np.count_nonzero(beyond) > _POINTS_ABOVE_SWEEP:
                intervals &= ~beyond
        room = (self._most_points - len(f)) / 2  # each cut interval takes two points
        return self._add(grid.cuts(f, grid.first_few(intervals, room)))

    def _count(self) -> _Count:
        loci, wanted, followed = self._loci, self._wanted(1.0), self._followed()
        cuttable = grid.can_cut(loci.f)
        undamped = grid.rough(loci.f, loci.log_closed[:, None], followed) & wanted & ~cuttable
        unresolved = grid.rough_loci(loci, followed) & cuttable
        lost = wanted & (~followed | unresolved | undamped)
        poles = count_modes(self._feedback, loci, wanted & ~lost, self._scope.cut_off)
        if not lost.any():
            return _Count(poles, complete=True, top=np.inf)
        first_lost = lost.argmax()
        top = float(loci.f[first_lost])
        if undamped[first_lost] and poles < _MANY_MODES:
            raise NoVerdictError(
                f"a mode at {si(top, 'Hz', 4)} neither grows nor decays; "
                "give the parts their losses"
            )
        last_followed = loci.gains[loci.f > top / _WEAK_STRETCH]
        # Beyond that the phases are as good as random, so only the sizes tell.
        is_weak = (last_followed.real < 1).all() and (abs(loci.gains[loci.f >= top]) < 1).all()
        if top >= self._swept[-1] and is_weak and not undamped.any():
            return _Count(poles, complete=True, top=top)
        if poles >= _MANY_MODES or (poles > 0 and top >= self._swept[-1]):
            return _Count(poles, complete=False, top=top)
        raise NoVerdictError(
            f"the loop gains may exceed 1 above {si(top, 'Hz', 4)}, and turn too often to be "
            "followed; give the lines their loss, and the active blocks their roll-off"
        )

    def _margin(self, poles: int) -> _Decision:
        """Add points until the crossing that sets the margin is found."""
        if poles == 0 and self._bound is not None:
            # Each pass finds a better crossing, which leaves less of the band worth following.
            self._open_windows(np.exp(WIDEST))
            unspent = 0.0
            for allowance in (_FEW_POINTS / 4, _FEW_POINTS, self._most_points / 6):
                gain = _just_short_of(self._sharpen(poles).level)
                unspent = self._follow_delays(gain, allowance, unspent)
                self._resolve_modes(gain)
        return self._sharpen(poles)

    def _margin_top(self, level: float) -> float:
        """The frequency above which a crossing that beats ``level`` may have been missed."""
        # With less gain the bound still holds where it is below the crossing.
        skipped = self._missing_points(np.exp(-level - 5 * SAME_GAIN)) > 0
        return float(self._loci.f[skipped.argmax()]) if skipped.any() else np.inf

    def _sharpen(self, poles: int) -> _Decision:
        """Refine around the deciding crossing."""
        for rounds_left in reversed(range(grid.MOST_ROUNDS)):
            tracks = self._tracks = Tracks(self._loci, self._followed(), self._tracks)
            crossings = tracks.crossings(self._scope.cut_off)
            critical = margin.deciding(crossings, poles)
            widest = WIDEST if poles else -WIDEST
            level = widest if critical is None else float(crossings.level[critical])
            if rounds_left == 0 or not self._cut(tracks.unsure(level)):
                break
        return _Decision(crossings, critical, level)


def _just_short_of(level: float) -> float:
    """The added gain within which a crossing would beat the one at ``level`` noticeably."""
    return float(np.exp(-level - 2 * SAME_GAIN))


def _trusted(feedback: Feedback, f: Reals) -> Reals:
    """The sweep without the ends at which Δ is lost in rounding."""
    if (magnification(*feedback.at(f[[0, -1]])) < _MOST_MAGNIFICATION).all():
        return f
    kept = np.flatnonzero(magnification(*feedback.at(f)) < _MOST_MAGNIFICATION)
    if len(kept) < 2:
        raise NoVerdictError("a loop gain is exactly 1 at every frequency; add loss or gain")
    return f[kept[0] : kept[-1] + 1]
