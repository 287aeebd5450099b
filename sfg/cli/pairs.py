"""`--pairs`, which turns a file's single-ended ports into differential and common modes."""

from __future__ import annotations

import re
from typing import Annotated

import typer

from sfg.basics.errors import SfgError
from sfg.circuit import Circuit
from sfg.circuit.modes import modes_of
from sfg.network import Network

_PAIR = re.compile(r"\s*([0-9]{1,6})\s*,\s*([0-9]{1,6})\s*")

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
        return part.mixed_mode(*pairs)
    except SfgError as error:
        raise SfgError(f"--pairs {text}: {error}") from None


def _read(text: str) -> list[tuple[int, int]]:
    pairs = []
    for written in text.split(":"):
        match = _PAIR.fullmatch(written)
        if not match:
            raise SfgError(f"cannot read the pairs {text!r:.60}; write them like --pairs 1,3:2,4")
        pairs.append((int(match[1]), int(match[2])))
    return pairs
