"""What the entries of an S-matrix and its ports are called: "S21", or "Sdd21" in mixed mode.

The digits of "S21" count the matrix's ports. Those of "Sdd21" count logical ports: a pair is one,
and so is a port left single-ended. They are numbered in the order of their lowest single-ended
ports, so a name means the same entry whatever order the modes are in.
"""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from sfg.basics.errors import SfgError, listing, warn
from sfg.basics.text import entry_name
from sfg.network import mixed_mode
from sfg.network.arguments import port_index

_ENTRY = re.compile(r"s(?P<letters>[dcs]{2})?(?:(\d)(\d)|(\d{1,5}),(\d{1,5}))", re.IGNORECASE)
_MIXED_MODE_NAME = re.compile(r"\bs[dcs]{2}\d", re.IGNORECASE)
_KINDS = {letter.lower(): kind for letter, kind in mixed_mode.KINDS.items()}


class LogicalMode(NamedTuple):
    """A mode's letter, which is "d", "c" or "s", and its logical port, counted from 1."""

    letter: str
    port: int

    def __str__(self) -> str:
        return f"{self.letter}{self.port}"


@dataclass(frozen=True)
class Entry:
    """A place in an S-matrix whose ports have these ``modes``. It unpacks as row and column.

    Both count from 0.
    """

    row: int
    column: int
    modes: tuple[str, ...] = field(default=(), repr=False)

    def __iter__(self) -> Iterator[int]:
        return iter((self.row, self.column))

    @property
    def name(self) -> str:
        return name_of(self.row, self.column, self.modes)


@functools.lru_cache(maxsize=4096)
def name_of(row: int, column: int, modes: tuple[str, ...]) -> str:
    """`Entry.name`, for loops over every branch of a graph."""
    if not modes:
        return entry_name(row + 1, column + 1)
    logical = logical_modes(modes)
    response, stimulus = logical[row], logical[column]
    digits = entry_name(response.port, stimulus.port).removeprefix("S")
    return f"S{response.letter}{stimulus.letter}{digits}"


@functools.lru_cache(maxsize=64)
def logical_modes(modes: tuple[str, ...]) -> tuple[LogicalMode, ...]:
    parsed = [mixed_mode.parse(mode) for mode in modes]
    lowest_lines = sorted({min(lines) for _, lines in parsed})
    numbers = {line: number for number, line in enumerate(lowest_lines, start=1)}
    return tuple(LogicalMode(letter.lower(), numbers[min(lines)]) for letter, lines in parsed)


def port_label(index: int, modes: tuple[str, ...]) -> str:
    """What follows the word "port": "2", or in mixed mode "d1". The index counts from 0."""
    return str(logical_modes(modes)[index] if modes else index + 1)


def port_title(index: int, modes: tuple[str, ...]) -> str:
    """A mode in words, such as "differential 2, of ports 2 and 4". The index counts from 0."""
    letter, number = logical_modes(modes)[index]
    _, lines = mixed_mode.parse(modes[index])
    ports = " and ".join(str(line + 1) for line in lines)
    return f"{_KINDS[letter]} {number}, of {'port' if letter == 's' else 'ports'} {ports}"


def names_a_mode(text: str) -> bool:
    """Whether the text has a name such as "Sdd21" in it."""
    return bool(_MIXED_MODE_NAME.search(text))


def parse_entry(name: str, ports: int, modes: tuple[str, ...] = ()) -> Entry:
    """The entry that has this name. Even in mixed mode, "S21" is row 2 and column 1."""
    match = _ENTRY.fullmatch(str(name))
    if not match:
        like = "Sdd21, or Sdd12,3" if modes or names_a_mode(str(name)) else "S21, or S12,3"
        raise SfgError(f"{name!r} is not an S-parameter; write it like {like} past nine ports")
    letters, *digits = match.groups()
    to_port, from_port = (int(number) for number in digits if number)
    if not letters:
        return Entry(port_index(to_port, ports), port_index(from_port, ports), modes)
    if not modes:
        raise SfgError(
            f"{name} is a mixed-mode entry, and these ports are not modes; {_how_to_pair(ports)}"
        )
    to_letter, from_letter = letters[0].lower(), letters[1].lower()
    row = _place(name, LogicalMode(to_letter, to_port), modes)
    column = _place(name, LogicalMode(from_letter, from_port), modes)
    return Entry(row, column, modes)


def parse_as_written(name: str, ports: int, modes: tuple[str, ...]) -> Entry:
    """The same, but "S21" keeps its name in mixed mode, for a result that is looked up by it."""
    entry = parse_entry(name, ports, modes)
    return entry if names_a_mode(name) else Entry(entry.row, entry.column)


def signal_ports(ports: int, modes: tuple[str, ...]) -> list[int]:
    """For each logical port as it first appears, the index of the mode that carries the signal.

    That is a pair's differential mode, or its common mode if it has no other.
    """
    if not modes:
        return list(range(ports))
    found: dict[int, int] = {}
    for index, (letter, number) in enumerate(logical_modes(modes)):
        if letter == "d" or number not in found:
            found[number] = index
    return list(found.values())


def usual_entry(ports: int, modes: tuple[str, ...] = ()) -> Entry:
    """What is meant if no entry is named: S21 or Sdd21, or the reflection of a lone port."""
    first, *others = signal_ports(ports, modes)
    return Entry(others[0] if others else first, first, modes)


def warn_of_path_within_a_pair(row: int, column: int, modes: tuple[str, ...]) -> None:
    """Ports 1 and 2, which are the default, may be two modes of one pair and no path at all."""
    if (row, column) != (1, 0) or len(modes) <= 2:
        return
    first, second, *_ = logical_modes(modes)
    if first.port == second.port:
        usual = usual_entry(len(modes), modes)
        warn(
            f"ports 1 and 2 are the two modes of one pair, so this is {name_of(1, 0, modes)}; "
            f"{usual.name} runs from port {usual.column + 1} to port {usual.row + 1}"
        )


def are_unlike(one: tuple[str, ...], other: tuple[str, ...]) -> bool:
    """Whether two parts with these modes differ in what their ports carry.

    The ports of a part with no modes may well stand for differential ones.
    """
    if one and other:
        return logical_modes(one) != logical_modes(other)
    return any(mode.startswith("C") for mode in one + other)


def ports_text(modes: tuple[str, ...]) -> str:
    return listing(logical_modes(modes)) or "single-ended"


def _place(name: str, wanted: LogicalMode, modes: tuple[str, ...]) -> int:
    logical = logical_modes(modes)
    if wanted in logical:
        return logical.index(wanted)
    present = listing(f"{label} ({mode})" for label, mode in zip(logical, modes, strict=True))
    raise SfgError(
        f"{name} needs a {_KINDS[wanted.letter]} port {wanted.port}, and the ports are {present}; "
        "a pair counts as one port"
    )


def _how_to_pair(ports: int) -> str:
    if ports < 2:
        return "a pair needs two ports"
    if ports == 2:
        return "state the pair, as in .mixed_mode((1, 2)) or --pairs 1,2"
    if ports == 3:
        return "state the pair, as in .mixed_mode((2, 3)) or --pairs 2,3"
    return (
        "state the pairs: .mixed_mode((1, 3), (2, 4)) or --pairs 1,3:2,4 if the lines run 1→2 and "
        "3→4, or .mixed_mode((1, 2), (3, 4)) or --pairs 1,2:3,4 if they run 1→3 and 2→4"
    )
