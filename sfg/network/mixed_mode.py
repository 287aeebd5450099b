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
from sfg.network.arguments import PortNumber, port_index

# scikit-rf keeps only each mode's letter, so its pair of ports travels in a comment.
COMMENT = "Modes of the ports: "

KINDS = {"D": "differential", "C": "common-mode", "S": "single-ended"}
# A mode's reference, over that of its lines if they have the same.
REFERENCE_RATIOS = {"D": 2, "C": 0.5, "S": 1}

_MODE = re.compile(r"([DC])([0-9]{1,6}),([0-9]{1,6})|(S)([0-9]{1,6})")
# What each of a mode's lines adds to the mode's voltage, and to its current.
_VOLTAGE_WEIGHTS = {"D": (1.0, -1.0), "C": (0.5, 0.5), "S": (1.0,)}
_CURRENT_WEIGHTS = {"D": (0.5, -0.5), "C": (1.0, 1.0), "S": (1.0,)}


def parse(mode: str) -> tuple[str, tuple[int, ...]]:
    """A mode's letter and its single-ended ports, counted from 0."""
    match = _MODE.fullmatch(mode)
    if not match:
        raise SfgError(f"{mode!r:.40} is not a mode; write D1,2 or C1,2 or S3")
    letter, *ports = (group for group in match.groups() if group)
    return letter, tuple(int(port) - 1 for port in ports)


def are_modes(value: object) -> bool:
    """Whether it is a list of modes, such as ("D1,2", "C1,2")."""
    if not isinstance(value, tuple | list) or not value:
        return False
    return all(isinstance(mode, str) and _MODE.fullmatch(mode) for mode in value)


def places(modes: Sequence[str]) -> list[int]:
    """Where each mode belongs: D in its pair's lower port, C in the higher. All must be there."""
    parsed = [parse(mode) for mode in modes]
    taken = [max(ports) if letter == "C" else min(ports) for letter, ports in parsed]
    differential = {frozenset(ports) for letter, ports in parsed if letter == "D"}
    common = {frozenset(ports) for letter, ports in parsed if letter == "C"}
    if sorted(taken) != list(range(len(modes))) or differential != common:
        raise SfgError(
            f"the modes {listing(modes)} do not cover ports 1 to {len(modes)} once each; "
            "every pair needs both its D and its C mode"
        )
    return taken


def of_pairs(pairs: Sequence[Sequence[PortNumber]], ports: int) -> tuple[str, ...]:
    """The mode of each port, once these (plus, minus) pairs of ports are combined."""
    if not pairs or not all(isinstance(pair, tuple | list) for pair in pairs):
        raise SfgError("give the pairs of ports, as in mixed_mode((1, 3), (2, 4))")
    paired = [port_index(port, ports) for pair in pairs for port in pair]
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
    seen = {"D": 0, "C": 0}
    free = 1  # the lowest port that no mode has yet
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
    voltage = np.zeros((len(modes), len(modes)))
    current = np.zeros_like(voltage)
    for row, (letter, ports) in enumerate(map(parse, modes)):
        voltage[row, ports] = _VOLTAGE_WEIGHTS[letter]
        current[row, ports] = _CURRENT_WEIGHTS[letter]
    return voltage, current


def modal_references(modes: Sequence[str], z0: Array) -> Complexes:
    """A pair's references in series for D, and in parallel for C."""
    columns = []
    for letter, ports in map(parse, modes):
        lines = z0[..., ports]
        if letter == "C":
            columns.append(lines.prod(axis=-1) / lines.sum(axis=-1))
        else:
            columns.append(lines.sum(axis=-1))
    return np.stack(columns, axis=-1)


def single_ended_references(modes: Sequence[str], z0: Array) -> Complexes:
    """Half the reference of a pair's D mode for each of its lines."""
    single = np.empty(z0.shape, dtype=complex)
    for k, (letter, ports) in enumerate(map(parse, modes)):
        if letter != "C":
            single[..., ports] = z0[..., k, None] / len(ports)
    return single
