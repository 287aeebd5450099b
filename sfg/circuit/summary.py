"""A circuit as text, with a line for each block and each wire."""

from __future__ import annotations

import dataclasses

import numpy as np

from sfg.basics.arithmetic import Arithmetic, as_text
from sfg.basics.text import printable
from sfg.circuit.block import Block
from sfg.circuit.held import variable_arguments
from sfg.circuit.netlist import Netlist, Port
from sfg.circuit.nodes import Pair, as_written, pair_as_written, pairs_by_block
from sfg.circuit.schematic import as_drawn
from sfg.network.labels import port_label

_MOST_LINES = 60


def circuit_text(name: str, netlist: Netlist, modes: tuple[str, ...]) -> str:
    netlist = as_drawn(netlist)
    counts = f"{len(netlist.blocks)} blocks and {len(netlist.ports)} ports"
    lines = [f"{name or 'circuit'} with {counts}"]
    on_nodes = pairs_by_block(netlist.nodes)
    for block, part in netlist.blocks.items():
        lines.append(f"  {block}: {_summary(part)}{_nodes(on_nodes.get(block, {}), part.nports)}")
    lines += [f"  {_joined(ports)}" for ports in netlist.connections]
    lines += [f"  {port} ends in: {load}" for port, load in netlist.terminations.items()]
    for number, external in enumerate(netlist.ports, start=1):
        where = _joined(external.members) or f"on {_pair(netlist.nodes[number])}"
        mode = f" ({port_label(number - 1, modes)})" if modes else ""
        lines.append(f"  port {number}{mode} is {where}")
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES:] = [f"  … and {len(lines) - _MOST_LINES} more lines"]
    return "\n".join(map(printable, lines))


def _nodes(pairs: dict[int, Pair], nports: int) -> str:
    if len(pairs) < nports:
        return "".join(f", port {number} on {_pair(pair)}" for number, pair in pairs.items())
    return " on " + ", ".join(map(_entry, as_written(list(pairs.values()))))


def _pair(pair: Pair) -> str:
    return _entry(pair_as_written(pair))


def _entry(written: str | list[str]) -> str:
    return written if isinstance(written, str) else f"({', '.join(written)})"


def _joined(ports: tuple[Port, ...]) -> str:
    return " — ".join(map(str, ports))


def _summary(part: object) -> str:
    """A part on one line; of a block's arguments, only those that were set."""
    if not isinstance(part, Block) or not dataclasses.is_dataclass(part):
        return repr(part).splitlines()[0]
    words = []
    for name, value in given_arguments(part).items():
        if isinstance(held := variable_arguments(part).get(name), Arithmetic):
            words.append(f"{name}={as_text(held)}={value:.6g}")
        elif isinstance(value, np.ndarray):
            words.append(f"{name}=<{' × '.join(map(str, value.shape))} values>")
        else:
            text = f"{value:.6g}" if isinstance(value, float) else _summary(value)
            words.append(f"{name}={text}")
    return f"{type(part).__name__}({', '.join(words)})"


def given_arguments(part: object) -> dict[str, object]:
    """Those of a block that are not at their defaults, in the order of its signature."""
    if not isinstance(part, Block) or not dataclasses.is_dataclass(part):
        return {}
    given = {}
    for field in sorted(dataclasses.fields(part), key=lambda field: bool(field.kw_only)):
        value = getattr(part, field.name, field.default)
        if field.repr and (isinstance(value, np.ndarray) or value != field.default):
            given[field.name] = value
    return given
