"""The names that programs give the ports, in comments."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator

from sfg.basics.spelling import in_ascii
from sfg.basics.text import printable
from sfg.touchstone.comments.variables import QUOTED
from sfg.touchstone.text.source import Line

_PORT = r"(?P<port>[0-9]{1,6})"
# HFSS, SIwave, scikit-rf and this library: Port[1] = in
_BRACKETED = re.compile(rf"Port ?\[{_PORT}\]\s*=\s*(?P<name>.*)", re.IGNORECASE)
# This library, where the line above cannot hold the name: Exact name[1] = "\u03a3"
_EXACT = re.compile(rf"Exact name\[{_PORT}\] = (?P<name>{QUOTED})$")
# CST: Touchstone port 1 = CST MWS port 2 ("in") mode 1
_CST = re.compile(
    rf"Touchstone port\s*{_PORT}\s*=.{{0,40}}?port\s*(?P<own>[0-9]{{1,6}})"
    r'\s*\("(?P<label>.*)"\)(?:\s*mode\s*(?P<mode>[0-9]{1,6}))?',
    re.IGNORECASE,
)
_CST_PREAMBLE = ("Port assignment regex:", "Touchstone port assignment:")
# Sigrity: Port1_BGA::VDD, a port and its net. The lines are in the order of the ports.
_SIGRITY = re.compile(r"Port[0-9][^:]*::[^:]*|Port[0-9]+_[^\s:=]+")
# A port that its user has renamed. Such a line may as well be a remark, so it stays a comment.
_RENAMED_SIGRITY = re.compile(rf"{_SIGRITY.pattern}|[^\s:]+::[^\s:]*")
# Helic, and Sigrity's list of pins: Port 1 : P01
_NUMBERED = re.compile(rf"Port\s*{_PORT}\s*(?:=|::?)\s*(?P<name>.+)", re.IGNORECASE)
# Several on one line: Port 1: Gate  Port 2: Drain
_NEXT_PORT = re.compile(rf"(?<=[\s,;])Port\s*\[?{_PORT}\]?\s*(?:=|::?)", re.IGNORECASE)
_ANY_KIND = re.compile("port|::|^Exact", re.IGNORECASE)  # spares other comments the rest


def port_name_comments(names: tuple[str, ...]) -> Iterator[str]:
    """Each name in ASCII for any program, and then exactly, if that differs."""
    for port, name in enumerate(names, start=1):
        yield f"Port[{port}] = {_spelled(name)}"
    for port, name in enumerate(names, start=1):
        if _spelled(name) != name:
            yield f"Exact name[{port}] = {json.dumps(name)}"


def _spelled(name: str) -> str:
    return in_ascii(printable(name)).strip()


def split_off_port_names(comments: list[Line], ports: int) -> tuple[tuple[str, ...], list[Line]]:
    """A name for each port, or none at all; and the other comments.

    A program's list of ports is taken out, as it would be untrue of a copy in another order.
    """
    likely = [line for line in comments if _ANY_KIND.search(line.text)]
    if not likely:
        return (), comments
    bracketed = _matches(_BRACKETED, likely, ports)
    exact = _matches(_EXACT, likely, ports) if bracketed else {}
    cst = _matches(_CST, likely, ports)
    sigrity = _sigrity_lists(likely, ports)
    taken = {*bracketed, *exact, *cst}
    taken |= {line for lines in sigrity for line in lines if _SIGRITY.fullmatch(line.text)}
    others = [line for line in comments if line not in taken]
    if cst:
        others = [line for line in others if not line.text.startswith(_CST_PREAMBLE)]

    # A later kind overrules an earlier one. Of the loosest kind, the first line counts.
    names = _parted(_by_port(list(reversed(_matches(_NUMBERED, others, ports).values()))))
    if sigrity:
        names |= {port: line.text for port, line in enumerate(sigrity[0], start=1)}
    names |= _cst_names(list(cst.values()))
    listed = _by_port(list(bracketed.values()))
    names |= listed if len(listed) == ports else _parted(listed)
    for port, quoted in _by_port(list(exact.values())).items():
        name = json.loads(quoted)
        if _spelled(name) == names.get(port):  # unless another program has changed the ports
            names[port] = name
    if not names:
        return (), others
    return tuple(names.get(port, "") for port in range(1, ports + 1)), others


def _matches(
    pattern: re.Pattern[str], comments: list[Line], ports: int
) -> dict[Line, re.Match[str]]:
    found = {}
    for line in comments:
        match = pattern.match(line.text)
        if match and 1 <= int(match["port"]) <= ports:
            found[line] = match
    return found


def _by_port(matches: list[re.Match[str]]) -> dict[int, str]:
    return {int(match["port"]): match["name"] for match in matches}


def _parted(names: dict[int, str]) -> dict[int, str]:
    """A name ends where the next port's begins."""
    own, further = {}, {}
    for port, text in names.items():
        first, *rest = _NEXT_PORT.split(text)
        own[port] = first.strip(" \t,;") if rest else first
        for number, name in zip(rest[::2], rest[1::2], strict=True):
            further[int(number)] = name.strip(" \t,;")
    return further | own


def _sigrity_lists(comments: list[Line], ports: int) -> list[list[Line]]:
    """The lines carry no usable number, so they count only as a block with one for each port."""
    blocks: list[list[Line]] = []
    for line in comments:
        if not _RENAMED_SIGRITY.fullmatch(line.text):
            continue
        if not blocks or blocks[-1][-1].number != line.number - 1:
            blocks.append([])
        blocks[-1].append(line)
    lists = [block for block in blocks if len(block) == ports]
    return sorted(lists, key=lambda block: not _SIGRITY.fullmatch(block[0].text))


def _cst_names(matches: list[re.Match[str]]) -> dict[int, str]:
    """A port's label, or else its number in the model. Each mode is a port of the file."""
    if all(not one["label"] and one["port"] == one["own"] for one in matches):
        return {}
    has_modes = len({match["own"] for match in matches}) < len(matches)
    names = {}
    for match in matches:
        name = match["label"] or f"port {match['own']}"
        if has_modes and match["mode"]:
            name += f" mode {match['mode']}"
        names[int(match["port"])] = name
    return names
