"""The names of the ports, where a method changes what the ports are. "" is a port with no name.

The modes of a pair named "p" and "n" are named "d(p,n)" and "c(p,n)", as scikit-rf names them.
"""

from __future__ import annotations

import re
from collections.abc import Container

from sfg.network import mixed_mode

# The name of one line of a pair. It is in quotes if it holds a comma.
_LINE = r'("[^"]*,[^"]*"|[^,]*)'
_PAIR = re.compile(rf"([dc])\({_LINE},{_LINE}\)")


def in_order(names: tuple[str, ...], order: list[int]) -> tuple[str, ...]:
    """The names of these ports, which count from 0."""
    if not names:
        return ()
    return tuple(names[port] for port in order)


def of_modes(names: tuple[str, ...], modes: tuple[str, ...]) -> tuple[str, ...]:
    """The name of each mode, from the names of the single-ended ports."""
    if not names:
        return ()
    found = []
    for letter, ports in map(mixed_mode.parse, modes):
        if letter == "S":
            found.append(names[ports[0]])
        else:
            plus, minus = ports
            found.append(_pair_name(letter.lower(), names[plus], names[minus]))
    return tuple(found)


def in_a_file(names: tuple[str, ...], modes: tuple[str, ...]) -> tuple[str, ...]:
    """The names of a file's ports. It names the single-ended ones, unless it names the modes."""
    if not modes or any(map(_PAIR.fullmatch, names)):
        return names
    return of_modes(names, modes)


def of_single_ended(names: tuple[str, ...], modes: tuple[str, ...]) -> tuple[str, ...]:
    """The inverse of `of_modes`. A line has no name unless both its modes give it the same."""
    if not names:
        return ()
    claims: list[set[str]] = [set() for _ in names]
    for name, mode in zip(names, modes, strict=True):
        letter, ports = mixed_mode.parse(mode)
        lines = (name,) if letter == "S" else _line_names(letter.lower(), name)
        for port, line in zip(ports, lines, strict=True):
            claims[port].add(line)
    return tuple(claimed.pop() if len(claimed) == 1 else "" for claimed in claims)


def without(names: tuple[str, ...], ports: Container[int]) -> tuple[str, ...]:
    """The names, with none for these ports, which count from 0."""
    return tuple("" if port in ports else name for port, name in enumerate(names))


def _pair_name(letter: str, plus: str, minus: str) -> str:
    if not plus and not minus:
        return ""
    return f"{letter}({_quoted(plus)},{_quoted(minus)})"


def _line_names(letter: str, pair_name: str) -> tuple[str, str]:
    match = _PAIR.fullmatch(pair_name)
    if not match:
        return "", ""
    stated_letter, plus, minus = match.groups()
    if stated_letter != letter:
        return "", ""
    return _unquoted(plus), _unquoted(minus)


def _quoted(name: str) -> str:
    return f'"{name}"' if "," in name else name


def _unquoted(name: str) -> str:
    return name.strip('"') if "," in name else name
