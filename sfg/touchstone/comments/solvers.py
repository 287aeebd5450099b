"""What field solvers put in comments: port names, port impedances and the wave definition."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sfg.basics.arrays import Complexes, Indices
from sfg.touchstone.comments.port_names import split_off_port_names
from sfg.touchstone.text.numbers import Comma, plain_characters, without_scpi_codes
from sfg.touchstone.text.source import Line, Source

DEFINITION = "S-parameter uses the {} definition"

_DEFINITION = re.compile(DEFINITION.format("(power|pseudo|traveling)"))
_BLOCK = re.compile(r"(?P<name>port\s*impedances?|gamma)[\s!:=,;]*(?P<values>.*)", re.IGNORECASE)
_NOISE_HEADING_OF_SCIKIT_RF = "freq\tnf_min_db\tmagGOpt\tdegGOpt\tRn_eff"
_PASS_REFERENCES = 'correct it, or pass the references as in options="R 50"'
_WIDEST_GAP = 2  # lines; the numbers of one comment may go on so far below


@dataclass
class Remarks:
    """The comments that are left, and what the others said."""

    comments: list[Line]
    port_names: tuple[str, ...] = ()
    z0: Complexes | None = None  # shaped (frequencies, ports)
    s_def: str | None = None  # only if a comment names it
    has_scikit_rf_noise: bool = False  # which is against port 1's own reference


class _Block(NamedTuple):
    """The numbers of one "Port Impedance" comment, and the line on which it starts."""

    line: int
    values: list[float]


def read_remarks(
    source: Source,
    comments: list[Line],
    ports: int,
    record_lines: Indices,
    comma: Comma,
    *,
    is_overruled: bool,
) -> Remarks:
    """``record_lines`` holds the line on which each frequency starts.

    ``is_overruled`` says that the caller has given the references.
    """
    blocks, others = _split_off_blocks(source, comments, int(record_lines[0]), comma)
    remarks = Remarks(comments=[])
    remarks.port_names, others = split_off_port_names(others, ports)
    for line in others:
        if definition := _DEFINITION.search(line.text):
            remarks.s_def = definition[1]
        elif line.text == _NOISE_HEADING_OF_SCIKIT_RF and line.number > record_lines[-1]:
            remarks.has_scikit_rf_noise = True
        else:
            remarks.comments.append(line)
    if blocks and not is_overruled:
        remarks.z0 = _port_impedances(source, blocks, ports, record_lines)
    return remarks


def _split_off_blocks(
    source: Source, comments: list[Line], first_record: int, comma: Comma
) -> tuple[list[_Block], list[Line]]:
    """The "Port Impedance" comments among the data, and the others. "Gamma" ones are dropped."""
    blocks, others = [], []
    values: list[float] | None = None  # of the comment that is being read
    previous = 0
    for line in comments:
        is_near = line.number <= previous + _WIDEST_GAP
        previous = line.number
        if values is not None and is_near:
            more = _numbers(line.text, comma)
            if more:
                values.extend(more)
                continue
        values = None
        match = _BLOCK.match(line.text)
        if not match or line.number < first_record:
            others.append(line)
            continue
        is_impedance = match["name"].lower() != "gamma"
        values = _numbers(match["values"], comma)
        if values is not None:
            if is_impedance:
                blocks.append(_Block(line.number, values))
        elif is_impedance and re.search("[0-9]", line.text):
            source.note("ignored a Port Impedance comment that is not one frequency's", line.number)
        else:
            others.append(line)
    return blocks, others


def _numbers(text: str, comma: Comma) -> list[float] | None:
    """The numbers in some text, or None if it holds anything else."""
    text = plain_characters(text).replace(",", " " if comma == "separator" else ".")
    words = re.sub("[dD]", "e", text).replace(";", " ").split()
    try:
        return [float(word) for word in words]
    except ValueError:
        return None


def _port_impedances(
    source: Source, blocks: list[_Block], ports: int, record_lines: Indices
) -> Complexes:
    # Each comment belongs to the record above it.
    owners = record_lines.searchsorted([block.line for block in blocks], side="right") - 1
    counts = np.bincount(owners, minlength=len(record_lines))
    if (counts != 1).any():
        k = int((counts != 1).argmax())
        raise source.error(
            f"this frequency has {counts[k]} Port Impedance comments where it needs one; "
            f"{_PASS_REFERENCES}",
            record_lines[k],
        )
    z0 = np.empty((len(record_lines), ports), dtype=complex)
    for k, (line, values) in enumerate(blocks):
        if len(values) not in (2 * ports, 2 * ports**2):
            raise source.error(
                f"the Port Impedance comment has {len(values)} values where {2 * ports} are "
                f"needed; {_PASS_REFERENCES}",
                line,
            )
        impedances = without_scpi_codes(np.array(values)).view(complex)
        if len(impedances) == ports:
            z0[k] = impedances
            continue
        z0[k] = impedances.reshape(ports, ports).diagonal()
        if np.count_nonzero(impedances) > ports:
            source.note("the port impedances are coupled; only the matrix's diagonal was kept")
    is_usable = (np.isfinite(z0) & (z0 != 0)).all(axis=1)
    if not is_usable.all():
        first_bad = blocks[is_usable.argmin()]
        raise source.error(
            f"a port impedance is zero or not finite; {_PASS_REFERENCES}", first_bad.line
        )
    return z0
