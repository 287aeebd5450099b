"""A circuit's layout and its leaves, kept up to date at the cost of the parts that change."""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, NamedTuple

from sfg.basics.errors import SfgError
from sfg.circuit.composite import inner_circuit
from sfg.circuit.layout import DEEPEST, Layout, Leaf, Terminal
from sfg.circuit.netlist import Part
from sfg.circuit.one_use import one_use
from sfg.circuit.termination import Termination

if TYPE_CHECKING:
    from sfg.circuit.circuit import Circuit


class Flat(NamedTuple):
    """``leaves`` are today's; those that the layout lists are the ones that it was made with."""

    layout: Layout
    leaves: list[Leaf]


@one_use
def with_parts(
    flat: Flat, parts: Mapping[str, Part | Termination], flatten: Callable[[Circuit], Flat]
) -> Flat | None:
    """With other parts under some of the circuit's own names. None if one is wired otherwise."""
    layout, leaves = flat.layout, flat.leaves.copy()
    for name, part in parts.items():
        circuit = inner_circuit(part)
        if circuit is None and name in layout.index:
            leaves[layout.index[name]] = part  # type: ignore[assignment]
            continue
        if circuit is None or name not in layout.spans:
            return None
        try:
            inner = flatten(circuit)
        except SfgError:  # laying out the whole gives it with the part's name
            return None
        if not _fits(layout, name, inner.layout):
            return None
        leaves[layout.spans[name].leaves] = inner.leaves
        layout = copy.copy(layout)
        layout.fitted = layout.fitted | {name: inner.layout}
        layout.subcircuits = layout.subcircuits | {name: []}
        layout.watch(name, part, circuit.netlist)
        layout.subcircuits[name] += [x for some in inner.layout.subcircuits.values() for x in some]
    return Flat(layout, leaves)


def _fits(layout: Layout, name: str, inner: Layout) -> bool:
    """Whether a part's own layout is just what the circuit's has in its place."""
    if name in layout.fitted and layout.fitted[name].groups is inner.groups:
        return True
    span = layout.spans[name]
    first = span.leaves.start
    shift = layout.offsets[first]

    def moved(terminal: Terminal) -> Terminal:
        return Terminal(tuple(port + shift for port in terminal.members), terminal.z0)

    faces = {
        k - first: layout.faces[k] for k in range(first, span.leaves.stop) if k in layout.faces
    }
    groups = {f"{name}/{inner_name}": some for inner_name, some in inner.groups.items()}
    return (
        layout.names[span.leaves] == [f"{name}/{inner_name}" for inner_name in inner.names]
        and max(inner_name.count("/") for inner_name in inner.names) < DEEPEST
        and layout.offsets[first : span.leaves.stop + 1] == [x + shift for x in inner.offsets]
        and layout.joins[span.joins] == [tuple(x + shift for x in join) for join in inner.joins]
        and faces == {k: moved(face) for k, face in inner.faces.items()}
        and layout.groups[name] == list(map(moved, inner.ports))
        and all(layout.groups[path] == list(map(moved, some)) for path, some in groups.items())
    )
