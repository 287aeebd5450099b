"""What an explanation says in sentences: what cancels, what resonates, and what is hidden."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

from sfg.analysis.explanation.breaks import ROUNDING
from sfg.analysis.explanation.plain_lines import is_plain_line, with_plain_lines
from sfg.analysis.explanation.question import Question
from sfg.analysis.explanation.selection import LARGE_PATH, are_alike
from sfg.analysis.explanation.terms import Account, gain_at, largest_effect
from sfg.analysis.explanation.words import in_a_row, owner_name
from sfg.analysis.two_ports.terminated import LARGEST_PASSIVE_LOOP
from sfg.basics.arrays import Reals
from sfg.basics.errors import listing
from sfg.basics.remarks import unheard
from sfg.basics.text import printable
from sfg.basics.units import db20, hertz
from sfg.circuit.levels import whole_names
from sfg.circuit.modes import modes_of
from sfg.flow.rule.formula import Determinants
from sfg.flow.solver.pruning import NULL, Pruned, relative
from sfg.network.labels import Entry

# Terms cancel if their sum is below this share of the largest of them.
_CANCELLED = 0.5
_MOST_PAIRS = 2
_MOVED = 0.02
_STRONG_LOOP, _RESONANT_DB = 0.5, 3
_IN_PHASE = 0.9  # the size of a sum, over the sum of the sizes
_ON_GROUPS = "A group's effect is what is lost if those branches are cut. The effects do not add."


class Observer:
    def __init__(self, question: Question, pruned: Pruned, account: Account) -> None:
        self._question, self._pruned, self._account = question, pruned, account
        self._f = question.sweep.f
        self._point = question.middle

    def remarks(self) -> list[str]:
        if not self._account.terms:
            return list(self._on_whole_parts())
        if self._account.is_grouped:
            on_the_whole = [_ON_GROUPS]
        else:
            on_the_whole = [
                *self._on_even_paths(),
                *self._on_inner_null(),
                *self._on_strong_loops(),
            ]
        return [
            *self._on_a_trapped_wave(),
            *self._on_lines(),
            *self._on_cancelling(),
            *on_the_whole,
        ]

    def _on_lines(self) -> Iterator[str]:
        """A line is taken between 50 Ω references, even where all about it is at its own."""
        question, cells = self._question, self._question.transfer.topology.cells
        sweep = question.sweep
        reflecting = {
            matrix for matrix, row, column in cells[self._pruned.kept].tolist() if row == column
        }
        lines = [
            k for k, leaf in enumerate(sweep.leaves) if k in reflecting and is_plain_line(leaf)
        ]
        if not lines:
            return
        with unheard():
            plain = with_plain_lines(sweep)
        at_a_step = {port for ports in plain.branches.meeting for port in ports}
        offsets = sweep.layout.offsets
        matched = [k for k in lines if not at_a_step.issuperset(range(offsets[k], offsets[k + 1]))]
        if matched:
            names = in_a_row([owner_name(question, k) for k in matched])
            yield (
                f"The graph takes {names} against 50 Ω, so some of these reflections only undo one "
                "another. sfg.strongest_loops takes each line against its own impedance."
            )

    def _on_a_trapped_wave(self) -> Iterator[str]:
        is_unknown = np.isnan(list(self._account.shares.values())).any(axis=0)
        if is_unknown.any():
            yield (
                f"{self._at(int(is_unknown.argmax()))}The circuit can hold a wave that no port "
                "sees. Its Δ is then 0, and the terms have no separate effects."
            )

    def _on_whole_parts(self) -> Iterator[str]:
        names = whole_names(self._question.sweep.layout)
        if names:
            yield printable(
                f"Paths may cancel inside a part. To see, open it: {listing(names, 4)}."
            )

    def _on_inner_null(self) -> Iterator[str]:
        """A block's own entry may be a null, of which only the rounding is left."""
        question, main = self._question, self._pruned.main
        cells = question.transfer.topology.cells[main].tolist()
        for matrix, row, column in (cell for cell in cells if cell[0] < len(question.sweep.leaves)):
            s = question.sweep.samples[matrix].s[0]
            sizes = abs(s[min(self._point, len(s) - 1)])
            if len(self._account.shares) == 1 and sizes[row, column] < ROUNDING * sizes.max():
                name = owner_name(question, matrix)
                entry = Entry(row, column, modes_of(question.sweep.leaves[matrix])).name
                hint = " Open it to see why." if matrix in question.sweep.layout.wholes else ""
                yield (
                    f"{self._at(self._point)}This is a null of {name}, whose {entry} is 0 to 14 "
                    f"places; the digits may be rounding.{hint}"
                )
                return

    def _on_even_paths(self) -> Iterator[str]:
        shares = np.array([share[self._point] for share in self._account.shares.values()])
        if are_alike(abs(shares).tolist()):
            is_in_phase = abs(shares.sum()) > _IN_PHASE * abs(shares).sum()
            adding = ", and add in phase" if is_in_phase else ""
            yield f"No few paths dominate: the {len(shares)} are of like size{adding}."

    def _on_cancelling(self) -> Iterator[str]:
        shares = self._account.shares
        largest = np.max(np.abs(list(shares.values())), axis=0)
        depths = np.where(largest > 0, relative(self._question.exact, largest), 1)
        deepest = self._deepest(depths)
        point = self._point if deepest is None else deepest
        values = {name: complex(share[point]) for name, share in shares.items()}
        large = {name: x for name, x in values.items() if abs(x) > LARGE_PATH * largest[point]}
        pairs = _cancelling_pairs(large)
        gains = {x.name: gain_at(x, point) for x in self._account.terms if x.name in large}
        for one, other in pairs:
            # The table has one trip, and the loops that a path meets may turn it or scale it.
            moved = large[one] * gains[other] / (large[other] * gains[one])
            counted = "with the loops counted, " if abs(moved - 1) > _MOVED else ""
            angle = abs(np.angle(large[one] / large[other], deg=True))
            depth = _depth_text(large[one] + large[other], max(abs(large[one]), abs(large[other])))
            yield (
                f"{self._at(point)}{one} and {other} cancel: {counted}they arrive "
                f"{angle:.0f}° apart, and their sum is {depth}."
            )
        exact = self._question.exact[point]
        left_by_pairs = abs(sum(large[name] for pair in pairs for name in pair))
        left_in_all = max(abs(exact), NULL * largest[point])
        are_all_paired = len(large) == 2 * len(pairs)
        is_told = are_all_paired and _CANCELLED * left_by_pairs <= left_in_all
        if deepest is not None and not is_told:
            is_named = self._account.is_complete and len(large) in (2, 3, 4)
            names = in_a_row(list(large)) if is_named else "Many paths"
            depth = _depth_text(exact, largest[point], max(large, key=lambda x: abs(large[x])))
            yield f"{self._at(point)}{names} cancel: the sum of all paths is {depth}."

    def _on_strong_loops(self) -> Iterator[str]:
        loops = {x.name: x.route for x in self._account.terms if x.route and x.name[0] == "L"}
        sizes = {name: float(np.max(np.abs(loop.gain))) for name, loop in loops.items()}
        growing = [name for name in loops if sizes[name] > LARGEST_PASSIVE_LOOP]
        effects = {term.name: largest_effect(term) for term in self._account.terms}
        strong = [x for x in loops if sizes[x] > _STRONG_LOOP and effects[x] > _RESONANT_DB]
        if growing:
            yield (
                f"The gain round {listing(growing)} reaches {max(sizes.values()):.3g}, so this "
                "holds only if the circuit is stable; see sfg.loop_stability."
            )
        elif strong:
            determinants = Determinants(list(loops.values()))
            groups = determinants.groups(determinants.all_loops)
            is_coupled = any(len(group) > 1 for group in groups)
            together = ", and the effects of loops that touch do not add" if is_coupled else ""
            yield (
                f"No few echoes dominate in {listing(strong)}: a wave goes round many times, "
                f"as in a resonator. A loop groups all its trips{together}."
            )

    def _deepest(self, depths: Reals) -> int | None:
        """Where to report a cancellation: at the middle frequency, or else where it is deepest."""
        depths = np.nan_to_num(depths, nan=1)
        points = (self._point, int(depths.argmin()))
        return next((point for point in points if depths[point] < _CANCELLED), None)

    def _at(self, point: int) -> str:
        return f"At {hertz(self._f[point])}: " if len(self._f) > 1 else ""


def _cancelling_pairs(values: dict[str, complex]) -> list[tuple[str, str]]:
    """The pairs whose sum is least against their size, with no name in two of them."""

    def depth(pair: tuple[str, str]) -> float:
        one, other = values[pair[0]], values[pair[1]]
        return abs(one + other) / max(abs(one), abs(other))

    pairs: list[tuple[str, str]] = []
    for pair in sorted(itertools.combinations(values, 2), key=depth):
        is_free = not any(name in taken for taken in pairs for name in pair)
        if is_free and depth(pair) < _CANCELLED:
            pairs.append(pair)
    return pairs[:_MOST_PAIRS]


def _depth_text(total: complex, largest: complex, what: str = "the larger") -> str:
    if abs(total) < NULL * abs(largest):
        return "0"
    return f"{db20(largest) - db20(total):.1f} dB below {what}"
