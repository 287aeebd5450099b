"""Differential and common modes of port pairs.

A mode is named as in Touchstone: "D1,2" and "C1,2" for the pair whose plus line is port 1 and
minus line port 2, "S3" for a port left single-ended.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from sfg.basics.arrays import Array, Complexes
from sfg.basics.errors import SfgError, listing
from sfg.network.arguments import PortNumber

# scikit-rf keeps only each mode's letter, so its pair of ports travels in a comment.
COMMENT = "Modes of the ports: "

_MODE = re.compile(r"([DC])([0-9]{1,6}),([0-9]{1,6})|(S)([0-9]{1,6})")


def parse(mode: str) -> tuple[str, tuple[int, ...]]:
    """A mode's letter and its single-ended ports, counted from 0."""
    match = _MODE.fullmatch(mode)
    if not match:
        raise SfgError(f"{mode!r:.40} is not a mode; write D1,2 or C1,2 or S3")
    letter, *ports = (group for group in match.groups() if group)
    return letter, tuple(int(port) - 1 for port in ports)


def places(modes: Sequence[str]) -> list[int]:
    """Where each mode belongs: D in its pair's lower port, C in the higher. All must be there."""
    parsed = [parse(mode) for mode in modes]
    taken = [max(ports) if letter == "C" else min(ports) for letter, ports in parsed]
    pairs = [{frozenset(ports) for letter, ports in parsed if letter == kind} for kind in "DC"]
    if sorted(taken) != list(range(len(modes))) or pairs[0] != pairs[1]:
        raise SfgError(
            f"the modes {listing(modes)} do not cover ports 1 to {len(modes)} once each; "
            "every pair needs both its D and its C mode"
        )
    return taken


def of_pairs(pairs: Sequence[Sequence[PortNumber]], ports: int) -> tuple[str, ...]:
    paired = [port for pair in pairs for port in pair]
    if any(len(pair) != 2 for pair in pairs) or len(set(paired)) < len(paired):
        raise SfgError(f"each pair needs two ports of its own, as in (1, 3), (2, 4); got {pairs}")
    modes = [f"S{port}" for port in range(1, ports + 1)]
    for pair in pairs:
        plus, minus = map(int, pair)
        modes[min(plus, minus) - 1] = f"D{plus},{minus}"
        modes[max(plus, minus) - 1] = f"C{plus},{minus}"
    return tuple(modes)


def from_letters(letters: str) -> tuple[str, ...]:
    """Modes from their letters alone. The first D pairs with the first C, and so on.

    Pairs and single ports are numbered in the order in which they first appear, so "DDCCS" is
    D1,2 D3,4 C1,2 C3,4 S5, as scikit-rf's ``gmm2se`` takes it.
    """
    modes = []
    pairs: list[str] = []
    seen, free = {"D": 0, "C": 0}, 1
    for letter in letters:
        if letter == "S":
            modes.append(f"S{free}")
            free += 1
            continue
        if seen[letter] == len(pairs):
            pairs.append(f"{free},{free + 1}")
            free += 2
        modes.append(letter + pairs[seen[letter]])
        seen[letter] += 1
    return tuple(modes)


def transforms(modes: Sequence[str]) -> tuple[Array, Array]:
    """The matrices from single-ended to modal voltages and currents; each inverts the other's ᵀ."""
    voltage, current = np.zeros((2, len(modes), len(modes)))
    weights: dict[str, tuple[list[float], list[float]]] = {
        "D": ([1, -1], [0.5, -0.5]),
        "C": ([0.5, 0.5], [1, 1]),
        "S": ([1], [1]),
    }
    for row, (letter, ports) in enumerate(map(parse, modes)):
        voltage[row, ports], current[row, ports] = weights[letter]
    return voltage, current


def modal_references(modes: Sequence[str], z0: Array) -> Complexes:
    """A pair's references in series for D, and in parallel for C."""
    columns = []
    for letter, ports in map(parse, modes):
        total = z0[..., ports].sum(axis=-1)
        columns.append(z0[..., ports].prod(axis=-1) / total if letter == "C" else total)
    return np.stack(columns, axis=-1)


def single_ended_references(modes: Sequence[str], z0: Array) -> Complexes:
    single = np.empty(z0.shape, dtype=complex)
    for k, (letter, ports) in enumerate(map(parse, modes)):
        if letter != "C":
            single[..., ports] = z0[..., k, None] / len(ports)
    return single
