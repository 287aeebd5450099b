"""Sets of loops, and their connected groups. Mason's rule can be followed without reading this.

In a long chain nearly every one of 10,000 loops touches every other. Python's own sets would
take gigabytes to say so, and a `LoopSet` takes one bit for each loop.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence


class LoopSet(int):
    """An immutable set of loop numbers, with ``&``, ``-``, ``len`` and ``for`` as for any set.

    It is an integer whose bit k says whether loop k is a member. That makes it quick to use as a
    key, and sorts every set after all its subsets.
    """

    __slots__ = ()

    @classmethod
    def of(cls, members: Iterable[int]) -> LoopSet:
        return cls.union(_only(k) for k in members)

    @classmethod
    def union(cls, sets: Iterable[int]) -> LoopSet:
        bits = 0
        for one in sets:
            bits |= one
        return cls(bits)

    def __and__(self, other: int) -> LoopSet:
        return LoopSet(int.__and__(self, other))

    def __sub__(self, other: int) -> LoopSet:
        return LoopSet(~other & self)

    def __len__(self) -> int:
        return self.bit_count()

    def __iter__(self) -> Iterator[int]:
        """The members, in rising order."""
        digits = f"{self:b}"[::-1]
        member = digits.find("1")
        while member >= 0:
            yield member
            member = digits.find("1", member + 1)

    def __repr__(self) -> str:
        return f"LoopSet.of({list(self)})"

    def last(self) -> int:
        """The highest member; −1 if there is none."""
        return self.bit_length() - 1

    def after(self, member: int) -> LoopSet:
        """The members above this one."""
        dropped = member + 1
        return LoopSet(self >> dropped << dropped)


class GroupFinder:
    """Splits sets of loops into connected groups. ``touching[k]`` is what loop k touches.

    Most of the work on a large Δ is done here, so it works on the plain bits.
    """

    def __init__(self, touching: Sequence[LoopSet]) -> None:
        self._touching = [int(loops) for loops in touching]

    def split(self, loops: LoopSet) -> tuple[list[LoopSet], int]:
        """The groups, in the order of their first members, and the number of loops visited."""
        groups = []
        visits = 0
        unreached = int(loops)
        while unreached:
            group = _only_the_first(unreached)
            unreached -= group
            to_visit = group
            while to_visit and unreached:
                loop = to_visit.bit_length() - 1  # the last
                to_visit -= _only(loop)
                visits += 1
                neighbours = self._touching[loop] & unreached
                if neighbours:
                    unreached -= neighbours
                    group |= neighbours
                    to_visit |= neighbours
            groups.append(LoopSet(group))
        return groups, visits


def _only(member: int) -> int:
    """The bits of a set with one member."""
    return 1 << member


def _only_the_first(bits: int) -> int:
    """The lowest bit that is set: negation flips every bit above it."""
    return bits & -bits
