"""The ports that a table's headings name, and the order in which a network has them."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection
from itertools import product
from typing import NamedTuple, TypeAlias

from sfg.basics.errors import listing
from sfg.basics.text import entry_name
from sfg.touchstone.text.source import MAX_PORTS, Source
from sfg.touchstone.text.vocabulary import Entry

_PAIR_NAME = re.compile(r"(Diff|Comm)([0-9]+)")  # what HFSS calls the modes of a pair
_DIGITS = re.compile(r"[0-9]+")


class Port(NamedTuple):
    """A port by its number or its name. ``mode`` is "d", "c" or "s" in mixed mode, or else ""."""

    mode: str
    label: int | str

    @property
    def connector(self) -> int | str:
        """What the two modes of a pair have in common."""
        if isinstance(self.label, str) and self.mode:
            return _PAIR_NAME.sub(r"Diff\2", self.label)
        return self.label

    @property
    def is_balanced(self) -> bool:
        return self.mode in ("d", "c")


Place: TypeAlias = tuple[Port, Port]  # an entry's row and column
Lines: TypeAlias = dict[int | str, list[int]]  # the single-ended ports of each connector


class Arrangement(NamedTuple):
    """A network's ports in order. ``numbers`` is for a lone S22 or S33.

    ``lines`` counts the single-ended ports, which in mixed mode may be more than it has.
    """

    ports: list[Port]
    lines: int
    names: tuple[str, ...] = ()
    modes: tuple[str, ...] = ()
    numbers: tuple[int, ...] = ()


def numbered_place(entry: Entry) -> Place:
    row_mode, column_mode = entry.modes[:1], entry.modes[1:]
    return Port(row_mode, entry.row), Port(column_mode, entry.column)


def named_place(row: str, column: str) -> Place:
    return _named_port(row.strip()), _named_port(column.strip())


def _named_port(name: str) -> Port:
    if name.isascii() and name.isdigit() and int(name) > 0:
        return Port("", int(name))
    return Port(name[0].lower() if _PAIR_NAME.fullmatch(name) else "", name)


def place_name(place: Place) -> str:
    """Such as S21, Sdd21 or S(Out,In)."""
    row, column = place
    if isinstance(row.label, str) or isinstance(column.label, str):
        return f"S({row.label!s:.40},{column.label!s:.40})"
    return f"S{row.mode}{column.mode}{entry_name(row.label, column.label)[1:]}"


def counts_logical_ports(place: Place) -> bool:
    """Whether it is written as Sdd21 or Sss11, where a pair of lines has one number."""
    return all(port.mode and isinstance(port.label, int) for port in place)


def contradiction(places: Collection[Place]) -> str:
    """Why these entries cannot be of one network; empty if they can."""
    if len(set(map(counts_logical_ports, places))) > 1:
        return "some entries are mixed-mode and some single-ended"
    ports = _ports_of(places)
    balanced = {port.connector for port in ports if port.is_balanced}
    for port in ports:
        if not port.is_balanced and port.connector in balanced:
            return f"port {port.label} is a pair in one entry and single-ended in another"
    return ""


def arrange(source: Source, places: Collection[Place], count: int | None, line: int) -> Arrangement:
    """``count`` is the caller's number of ports."""
    if why := contradiction(places):
        raise source.error(f"it holds two arrangements of the ports: {why}; export one", line)
    ports = _ports_of(places)
    has_names = any(isinstance(port.label, str) for port in ports)
    is_mixed = any(port.is_balanced for port in ports)
    if not has_names and not is_mixed:
        return _by_number(source, ports, count, line)

    if not has_names:
        ports += _unmentioned(ports)
    connectors = _in_order(list(dict.fromkeys(port.connector for port in ports)))
    position = {connector: k for k, connector in enumerate(connectors)}
    is_in_place = not has_names and _is_matrix_in_place(list(places), ports)
    if not is_in_place:
        ports.sort(key=lambda port: (port.mode == "c", position[port.connector]))
    names = tuple(str(port.label) for port in ports) if has_names else ()
    if len(names) > 1:
        order = listing(f"{k} is {name[:40]!r}" for k, name in enumerate(names, start=1))
        source.note(f"it names its ports, so their order was chosen: {order}; select() changes it")
    arrangement = Arrangement(ports, len(ports), names)
    if is_mixed:
        lines = _lines_in_place(ports) if is_in_place else _plus_lines_first(ports, connectors)
        arrangement = _with_modes(source, arrangement, lines)
    if count not in (None, len(ports), arrangement.lines):
        raise source.error(f"the headings name {len(ports)} ports; leave out ports={count}", line)
    return arrangement


def _ports_of(places: Collection[Place]) -> list[Port]:
    """In the order of their first mention. An entry's source comes first, so S(Out,In) is S21."""
    return list(dict.fromkeys(port for row, column in places for port in (column, row)))


def _unmentioned(ports: list[Port]) -> list[Port]:
    """The mixed-mode ports below the last that no entry names, lest Sdd31 become Sdd21."""
    numbers = {int(port.label) for port in ports}
    if len(numbers) == 1:  # a lone Sdd22 is a one-port
        return []
    mode = "d" if all(port.is_balanced for port in ports) else "s"
    return [Port(mode, number) for number in range(1, max(numbers)) if number not in numbers]


def _in_order(connectors: list[int | str]) -> list[int | str]:
    """Sorted if they differ only in their numbers, as Port2 and Port10 do."""
    patterns = {_DIGITS.sub("0", str(connector)) for connector in connectors}
    if len(patterns) > 1:
        return connectors
    return sorted(connectors, key=lambda one: list(map(int, _DIGITS.findall(str(one)))))


def _by_number(source: Source, ports: list[Port], count: int | None, line: int) -> Arrangement:
    numbers = [int(port.label) for port in ports]
    if len(ports) == 1 and count in (None, 1):  # a lone S22 is a one-port
        return Arrangement(ports, 1, numbers=tuple(numbers))
    last = max(numbers)
    count = count or last
    if not last <= count <= MAX_PORTS:
        raise source.error(f"the headings name port {last} of {count}; pass ports={last}", line)
    return Arrangement([Port(ports[0].mode, number) for number in range(1, count + 1)], count)


def _is_matrix_in_place(places: list[Place], ports: list[Port]) -> bool:
    """Whether it is a whole matrix, row by row, in an order that `Network.mixed_mode` gives.

    There, a pair's differential mode takes the place of its lower line, and its common mode that
    of the higher.
    """
    if len(places) != len(ports) ** 2 or places != list(product(ports, ports)):
        return False
    modes_of: dict[int | str, str] = defaultdict(str)
    for port in ports:
        modes_of[port.label] += port.mode
    is_rising = list(modes_of) == list(range(1, len(modes_of) + 1))
    return is_rising and set(modes_of.values()) <= {"s", "dc"}


def _lines_in_place(ports: list[Port]) -> Lines:
    lines: Lines = defaultdict(list)
    for line, port in enumerate(ports, start=1):
        lines[port.connector].append(line)
    return lines


def _plus_lines_first(ports: list[Port], connectors: list[int | str]) -> Lines:
    """This puts Sdd21 where S21 would stand."""
    balanced = {port.connector for port in ports if port.is_balanced}
    lines = {connector: [plus] for plus, connector in enumerate(connectors, start=1)}
    pairs = [connector for connector in connectors if connector in balanced]
    for minus, connector in enumerate(pairs, start=len(connectors) + 1):
        lines[connector].append(minus)
    return lines


def _with_modes(source: Source, arrangement: Arrangement, lines: Lines) -> Arrangement:
    texts = {connector: ",".join(map(str, numbers)) for connector, numbers in lines.items()}
    modes = tuple((port.mode or "s").upper() + texts[port.connector] for port in arrangement.ports)
    taken = listing(f"({text}) for its port {name}" for name, text in texts.items())
    source.note(
        f"it is mixed-mode, and does not say which lines were paired; took the lines {taken}, "
        f"so the network's ports are {' '.join(modes)}"
    )
    return arrangement._replace(lines=sum(map(len, lines.values())), modes=modes)
