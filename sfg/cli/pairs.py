"""`--pairs`, which turns a file's single-ended ports into differential and common modes."""

from __future__ import annotations

import re
from typing import Annotated

import typer

from sfg.basics.arrays import power
from sfg.basics.errors import SfgError, listing, warn
from sfg.circuit import Circuit
from sfg.circuit.modes import modes_of
from sfg.network import Network

_PAIR = re.compile(r"\s*([0-9]{1,6})\s*,\s*([0-9]{1,6})\s*")
# Two ports look like the ends of one line if this many times the power passes between them that
# goes to all the other ports. A transformer's winding, in its band, gives 0.5.
_LIKE_A_LINE = 4

Pairs = Annotated[
    str | None,
    typer.Option(
        metavar="P,N:P,N",
        help="The plus and minus port of each pair, such as 1,3:2,4, for Sdd21 and its kin.",
    ),
]


def paired(part: Network | Circuit, text: str | None) -> Network | Circuit:
    """The part in mixed mode; or as it is, if the option was not given."""
    if text is None:
        return part
    pairs = _read(text)
    if modes := modes_of(part):
        raise SfgError(f"the ports are modes already ({' '.join(modes)}); leave out --pairs")
    try:
        mixed = part.mixed_mode(*pairs)
    except SfgError as error:
        raise SfgError(f"--pairs {text}: {error}") from None
    in_order = sorted(pairs, key=min)
    if pairs != in_order:
        warn(f"pairs are numbered by their lowest ports, so the order is {_written(in_order)}")
    if isinstance(part, Network) and _look_like_lines(part, pairs):
        lines = listing(f"{plus}→{minus}" for plus, minus in pairs)
        warn(
            f"the through paths look like {lines}, and --pairs {text} pairs the two ends of each; "
            "a pair is the two ports at one end"
        )
    return mixed


def _read(text: str) -> list[tuple[int, int]]:
    pairs = []
    for written in text.split(":"):
        match = _PAIR.fullmatch(written)
        if not match:
            raise SfgError(f"cannot read the pairs {text!r:.60}; write them like --pairs 1,3:2,4")
        pairs.append((int(match[1]), int(match[2])))
    return pairs


def _written(pairs: list[tuple[int, int]]) -> str:
    return ":".join(f"{plus},{minus}" for plus, minus in pairs)


def _look_like_lines(network: Network, pairs: list[tuple[int, int]]) -> bool:
    """Whether each pair passes its power from one of its ports to the other, and little else.

    A lone pair may well do so, as the two ends of a coil do.
    """
    passed = power(network.s).mean(axis=0)

    def is_a_line(plus: int, minus: int) -> bool:
        ends = [plus - 1, minus - 1]
        along = passed[ends, ends[::-1]].sum()
        elsewhere = passed[:, ends].sum() - along - passed[ends, ends].sum()
        return bool(along > _LIKE_A_LINE * elsewhere)

    return len(pairs) > 1 and all(is_a_line(*pair) for pair in pairs)
