"""What field solvers put in comments: port names, port impedances and the wave definition."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np

from sfg.basics.arrays import Complexes, Indices
from sfg.touchstone.text.numbers import plain_characters
from sfg.touchstone.text.source import Line, Source

DEFINITION = "S-parameter uses the {} definition"

_DEFINITION = re.compile(DEFINITION.format("(power|pseudo|traveling)"))
_BLOCK = re.compile(r"(port\s*impedances?|gamma)[\s!:=,;]*(.*)", re.IGNORECASE)
_OWN_NAME = re.compile(r"Port\[([0-9]{1,6})\]\s*=\s*(.*)", re.IGNORECASE)
_OTHER_NAME = re.compile(r"Port\s*([0-9]{1,6})\s*(?:=|::?)\s*(.+)", re.IGNORECASE)


@dataclass
class Remarks:
    comments: list[Line] = field(default_factory=list)
    port_names: tuple[str, ...] = ()
    z0: Complexes | None = None
    s_def: str | None = None  # only if a comment names it


def read_remarks(
    source: Source, comments: list[Line], ports: int, records: Indices, comma: str
) -> Remarks:
    """``records`` holds the line on which each frequency starts."""
    remarks = Remarks()
    names: dict[int, str] = {}
    impedances: list[tuple[int, list[float]]] = []
    block: list[float] | None = None
    previous, first_record = 0, int(records[0])
    for number, text in comments:
        if block is not None and number <= previous + 2 and (more := _numbers(text, comma)):
            block += more
            previous = number
            continue
        block, previous = None, number
        if match := _BLOCK.match(text):
            is_impedance = match[1].lower() != "gamma"
            values = _numbers(match[2], comma)
            if values is not None and number >= first_record:
                block = values
                impedances += [(number, block)] * is_impedance
                continue
            if is_impedance and re.search("[0-9]", text) and number >= first_record:
                source.note("ignored a Port Impedance comment that is not one frequency's", number)
                continue
        if (match := _OWN_NAME.match(text)) and 1 <= int(match[1]) <= ports:
            names[int(match[1])] = match[2]
        elif match := _DEFINITION.search(text):
            remarks.s_def = match[1]
        else:
            if match := _OTHER_NAME.match(text):
                names.setdefault(int(match[1]), match[2])
            remarks.comments.append(Line(number, text))
    if any(1 <= port <= ports for port in names):
        remarks.port_names = tuple(names.get(port, "") for port in range(1, ports + 1))
    if impedances:
        remarks.z0 = _port_impedances(source, impedances, ports, records)
    return remarks


def _numbers(text: str, comma: str) -> list[float] | None:
    text = plain_characters(text).replace(",", " " if comma == "separator" else ".")
    try:
        return [float(word) for word in re.sub("[dD]", "e", text.replace(";", " ")).split()]
    except ValueError:
        return None


def _port_impedances(
    source: Source, blocks: list[tuple[int, list[float]]], ports: int, records: Indices
) -> Complexes:
    owners = records.searchsorted([number for number, _ in blocks], side="right") - 1
    counts = np.bincount(owners, minlength=len(records))
    if (counts != 1).any():
        k = int((counts != 1).argmax())
        raise source.error(
            f"this frequency has {counts[k]} Port Impedance comments; each needs one", records[k]
        )
    z0 = np.empty((len(records), ports), dtype=complex)
    for k, (number, values) in enumerate(blocks):
        if len(values) not in (2 * ports, 2 * ports**2):
            raise source.error(
                f"the Port Impedance comment has {len(values)} values where {2 * ports} are needed",
                number,
            )
        pairs = np.array(values).view(complex)
        z0[k] = pairs if len(pairs) == ports else pairs[:: ports + 1]
        if np.count_nonzero(pairs) > ports:
            source.note("the port impedances are coupled; only the matrix's diagonal was kept")
    bad = ~(np.isfinite(z0) & (z0 != 0)).all(axis=1)
    if bad.any():
        raise source.error("a port impedance is zero or not finite", blocks[bad.argmax()][0])
    return z0
