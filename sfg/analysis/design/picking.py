"""Ranking the choices of parts from some kits, so that `tune` can finish the best of them.

Where there are few choices, all are tried. Otherwise the best of a random sample are improved, two
kits at a time, since in a matching network one part is seldom better unless another changes too.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from sfg.analysis.design.rack import Picks, Rack
from sfg.analysis.design.search import Peak
from sfg.basics.arrays import Array, Reals

# So many circuits, and so many times their frequencies, are solved in a few seconds.
_MOST_CIRCUITS, _MOST_LANES = 200_000, 10_000_000
_MOST_DESCENTS = 200
_SAMPLED_SHARE = 0.2  # of those circuits, to start the descents from
_ALIKE = 2  # so many similar parts are a part's neighbours
# With values to tune as well, so many choices are tuned. Each starts from the best of a survey.
_MOST_TUNED = 150
_SURVEY_POINTS = 24  # for each value
_SURVEYED_SHARE = 0.4  # of the tuned choices; the rest are neighbours of the best so far
_FOLLOWERS = 4


class Candidate(NamedTuple):
    """``merit`` is what its picks reach at ``x``. Snapping, or a finer sweep, may only lower it."""

    merit: float
    picks: Picks
    x: Reals


class Ranking(NamedTuple):
    """The best comes first. It ``is_exact`` if no value was left to a local search."""

    candidates: list[Candidate]
    is_exact: bool


def ranked(
    rack: Rack, stocked: Mapping[int, Reals], starts: list[Reals], generator: np.random.Generator
) -> Ranking:
    """``stocked`` has the places that each of some axes may end on."""
    budget = min(_MOST_CIRCUITS, _MOST_LANES // rack.points)
    is_all_stocked = len(stocked) == len(rack.axes)
    circuits = rack.count * math.prod(map(len, stocked.values()))
    is_exact = is_all_stocked and circuits <= max(budget, sum(rack.sizes))
    if is_exact:
        places = np.array(list(itertools.product(*(stocked[k] for k in sorted(stocked)))))
        found = _best_places(rack, _every_choice(rack), places)
    elif rack.axes:
        found = _Tuner(rack, starts, budget, generator).candidates()
    else:
        found = _explored(rack, starts[0], budget, generator)
    return Ranking(best_first(found), is_exact)


def best_first(candidates: Iterable[Candidate]) -> list[Candidate]:
    """Among equals, the parts that come first in their kits."""
    return sorted(candidates, key=lambda candidate: (-candidate.merit, candidate.picks))


def judged_again(rack: Rack, candidates: list[Candidate]) -> list[Candidate]:
    """On another rack, where there are no values to tune."""
    picks = np.array([candidate.picks for candidate in candidates])
    return best_first(_best_places(rack, picks, np.empty((1, 0))))


def _every_choice(rack: Rack) -> Array:
    return np.indices(rack.sizes).reshape(len(rack.sizes), -1).T


def _best_places(rack: Rack, picks: Array, places: Reals) -> list[Candidate]:
    merits = rack.merits(picks, places)
    found = zip(merits.max(axis=1).tolist(), picks.tolist(), merits.argmax(axis=1), strict=True)
    return [Candidate(merit, tuple(row), places[k]) for merit, row, k in found]


def _explored(rack: Rack, x: Reals, budget: int, generator: np.random.Generator) -> list[Candidate]:
    """About ``budget`` choices at one point, among which the best choice is likely to be."""
    if rack.count <= budget:
        return _best_places(rack, _every_choice(rack), x[None])
    explorer = _Explorer(rack, x, budget)
    sample_size = max(int(_SAMPLED_SHARE * budget), 1)
    sample = generator.integers(rack.sizes, size=(sample_size, len(rack.sizes)))
    for start in best_first(explorer.tried(map(tuple, sample.tolist())))[:_MOST_DESCENTS]:
        explorer.descend(start)
        if len(explorer.seen) >= budget:
            break
    return list(explorer.seen.values())


class _Explorer:
    def __init__(self, rack: Rack, x: Reals, budget: int) -> None:
        self._rack, self._x = rack, x
        self.seen: dict[Picks, Candidate] = {}
        kits = range(len(rack.sizes))
        pairs = list(itertools.combinations(kits, 2))
        self._singles = [(kit,) for kit in kits]
        # One round of the pairs must leave most of the budget.
        in_a_round = sum(rack.sizes[one] * rack.sizes[other] for one, other in pairs)
        self._pairs = pairs if in_a_round <= _SAMPLED_SHARE * budget else []
        self._most_nearby = int(_SAMPLED_SHARE * budget)

    def tried(self, choices: Iterable[Picks]) -> list[Candidate]:
        wanted = list(dict.fromkeys(choices))
        if new := [picks for picks in wanted if picks not in self.seen]:
            found = _best_places(self._rack, np.array(new), self._x[None])
            self.seen |= {candidate.picks: candidate for candidate in found}
        return [self.seen[picks] for picks in wanted]

    def descend(self, best: Candidate) -> None:
        """Make the cheapest kind of move that gains, until none does."""
        while True:
            for move in self._moves(best.picks):
                rival = max(self.tried(move), key=lambda candidate: candidate.merit)
                if rival.merit > best.merit:
                    best = rival
                    break
            else:
                return

    def _moves(self, picks: Picks) -> Iterable[Iterable[Picks]]:
        """Any part in one kit; similar parts in all at once; any parts in two kits."""
        yield itertools.chain(*(self._changing(picks, kits) for kits in self._singles))
        nearby = [[pick, *self._rack.most_alike(k, pick, _ALIKE)] for k, pick in enumerate(picks)]
        yield itertools.islice(itertools.product(*nearby), max(self._most_nearby, 1))
        for pair in self._pairs:
            yield self._changing(picks, pair)

    def _changing(self, picks: Picks, kits: tuple[int, ...]) -> Iterable[Picks]:
        sizes = self._rack.sizes
        return itertools.product(
            *(range(sizes[k]) if k in kits else [pick] for k, pick in enumerate(picks))
        )


class _Tuner:
    """Choices of parts, each with the values tuned for it."""

    def __init__(
        self, rack: Rack, starts: list[Reals], budget: int, generator: np.random.Generator
    ) -> None:
        from scipy.stats import qmc

        self._rack, self._starts, self._generator = rack, starts, generator
        count = len(rack.axes)
        self._survey = np.vstack(
            [starts[0], qmc.Halton(count, seed=0).random(_SURVEY_POINTS * count)]
        )
        self._budget_of_a_point = max(budget // (2 * len(self._survey)), 1)
        self._tuned: dict[Picks, Candidate] = {}

    def candidates(self) -> list[Candidate]:
        rack = self._rack
        if rack.count <= _MOST_TUNED:
            for start in _best_places(rack, _every_choice(rack), self._survey):
                self._tune(start)
            return list(self._tuned.values())
        surveyed = (x for place in self._survey for x in self._best_at(place))
        for start in best_first(surveyed):
            if len(self._tuned) < _SURVEYED_SHARE * _MOST_TUNED:
                self._tune(start)
        followed: set[Picks] = set()
        while len(self._tuned) < _MOST_TUNED and len(followed) < len(self._tuned):
            leader = best_first(x for x in self._tuned.values() if x.picks not in followed)[0]
            followed.add(leader.picks)
            for start in [*self._neighbours(leader), *self._best_at(leader.x)]:
                self._tune(start)
        return list(self._tuned.values())

    def _best_at(self, x: Reals) -> list[Candidate]:
        found = _explored(self._rack, x, self._budget_of_a_point, self._generator)
        return best_first(found)[:_FOLLOWERS]

    def _neighbours(self, leader: Candidate) -> list[Candidate]:
        found = []
        for kit, pick in enumerate(leader.picks):
            for other in self._rack.most_alike(kit, pick, _ALIKE):
                picks = (*leader.picks[:kit], other, *leader.picks[kit + 1 :])
                found.append(leader._replace(picks=picks))
        return found

    def _tune(self, start: Candidate) -> None:
        if start.picks in self._tuned:
            return
        landscape = self._rack.landscape_with(start.picks)
        peaks = [Peak(landscape, x).step_up() for x in (start.x, *self._starts)]
        peak = max(peaks, key=lambda peak: peak.worst).climb()
        x = landscape.improved(landscape, peak)
        self._tuned[start.picks] = Candidate(landscape.merit(landscape.margins(x)), start.picks, x)
        self._rack.tell(f"{len(self._tuned):,} choices of parts tuned")
