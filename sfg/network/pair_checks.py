"""Warnings for pairs of ports that may not be what was meant."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, TypeAlias

from sfg.basics.arrays import Array
from sfg.basics.errors import listing, warn
from sfg.network.building import adopt
from sfg.network.through_paths import are_at_opposite_ends, are_the_through_paths

if TYPE_CHECKING:
    from sfg.network.arguments import PortNumber
    from sfg.network.network import Network

# The plus and the minus port of each, counted from 1.
Pairs: TypeAlias = "Sequence[Sequence[PortNumber]]"

# A coil and a line can be told apart where their S21 is this far from 1.
_UNLIKE_A_WIRE = 0.2


def warn_of_numbering(pairs: Pairs) -> None:
    """Warn if the pair that was given first will not be the first in a name such as Sdd21."""
    given = [(int(plus), int(minus)) for plus, minus in pairs]
    in_order = sorted(given, key=min)
    if given != in_order:
        warn(
            f"pairs are numbered by their lowest ports, so in a name such as Sdd21 the order is "
            f"{listing(in_order)}; give them in that order, or renumber the ports first"
        )


def warn_of_paired_ends(network: Network, pairs: Pairs) -> None:
    """Warn if each pair looks like the two ends of one line, or like opposite ends of two."""
    if len(pairs) % 2:
        return  # such as the two ends of one coil
    paired = [int(port) - 1 for pair in pairs for port in pair]
    part = adopt(network.f, network.s[:, paired][:, :, paired], network.z0[:, paired])
    ends = [(plus, plus + 1) for plus in range(0, len(paired), 2)]
    if are_the_through_paths(part, ends) and all(_is_a_line(part, *pair) for pair in ends):
        lines = listing(f"{plus}→{minus}" for plus, minus in pairs)
        warn(
            f"the through paths look like {lines}, so each pair has the two ends of one line; "
            "a pair is the two ports at one end"
        )
    elif len(pairs) == 2 and are_at_opposite_ends(part):
        plus, minus = pairs[0]
        warn(
            f"the coupling between the lines suggests that ports {plus} and {minus} lie at "
            "opposite ends; a pair is the two ports at one end"
        )


def _is_a_line(network: Network, one: int, other: int) -> bool:
    """A line reflects little. A coil, like any element in series, reflects 1 − S21."""
    through, reflected = network.s[:, other, one], abs(network.s[:, one, one])
    passed, if_in_series = abs(through), abs(1 - through)
    in_band = passed >= passed.max() / 2
    tells = in_band & (if_in_series > _UNLIKE_A_WIRE)
    is_matched = _mostly((2 * reflected < passed)[in_band])
    return is_matched and not _mostly((2 * reflected > if_in_series)[tells])


def _mostly(holds: Array) -> bool:
    return bool(2 * holds.sum() > len(holds))
