"""A circuit's layout and its leaves, kept up to date at the cost of the parts that change."""

from __future__ import annotations

import itertools
import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import field, replace
from typing import TYPE_CHECKING, NamedTuple

from sfg.basics.errors import SfgError, warn
from sfg.basics.records import state
from sfg.circuit.composite import inner_circuit
from sfg.circuit.layout import DEEPEST, Layout, Leaf, Terminal, flatten_quietly
from sfg.circuit.netlist import Netlist, Part
from sfg.circuit.one_use import one_use
from sfg.circuit.termination import Termination

if TYPE_CHECKING:
    from sfg.circuit.circuit import Circuit

# With so many parts changed unseen, laying all out anew is quicker than fitting each in.
_MOST_OUTDATED = 16


class Flat(NamedTuple):
    """``leaves`` are today's; those that the layout lists are the ones that it was made with."""

    layout: Layout
    leaves: list[Leaf]


@state
class _Family:
    """Copies of one circuit share this. It has one of them, opened out, and its netlist."""

    known: tuple[Flat, Netlist] | None = None


@state
class Flattening:
    """That of a circuit whose wiring stays as it is.

    ``swapped`` is what ``flat`` lacks so far, and ``unsaid`` has the warnings not yet given.
    """

    flat: Flat | None = None
    swapped: Mapping[str, Part | Termination] = field(default_factory=dict)
    unsaid: Sequence[str] = ()
    family: _Family = field(default_factory=_Family)

    def note_swap(self, name: str, new: Part | Termination, *, is_leaf: bool) -> None:
        if self.flat is None:
            return
        layout, leaves = self.flat
        if is_leaf and name in layout.index and not self.swapped:  # the usual case, done at once
            leaves = leaves.copy()
            leaves[layout.index[name]] = new  # type: ignore[assignment]
            self.flat = Flat(layout, leaves)
        else:
            self.swapped = {**self.swapped, name: new}

    def give_warnings(self) -> None:
        for doubt in self.unsaid:
            warn(doubt)
        self.unsaid = ()

    def of(self, circuit: Circuit, open_out: Callable[[Circuit], Flat]) -> Flat:
        """``open_out`` does the same for a subcircuit. Neither gives a warning."""
        # Read in the reverse of the order of writing, so that another thread cannot lose a swap.
        swapped, flat = self.swapped, self.flat
        if flat and not swapped and not flat.layout.subcircuits:
            return flat
        flat = self.flat = self._renewed(circuit, open_out)
        self.swapped = {}
        return flat

    @one_use
    def _renewed(self, circuit: Circuit, open_out: Callable[[Circuit], Flat]) -> Flat:
        swapped, flat = self.swapped, self.flat
        if flat is None and (known := self.family.known):
            flat, swapped = known[0], _differences(circuit.netlist, known[1])
            self.unsaid = flat.layout.doubts
        if flat is not None:
            names = list(itertools.islice(flat.layout.outdated(swapped), _MOST_OUTDATED))
            parts = {**{name: circuit.blocks[name] for name in names}, **swapped}
            if parts:
                flat = _with_parts(flat, parts, open_out) if len(names) < _MOST_OUTDATED else None
        if flat is None:
            layout = flatten_quietly(circuit.netlist)
            flat, self.unsaid = Flat(layout, layout.leaves), layout.doubts
            self.family.known = flat, circuit.netlist
        return flat


def _differences(netlist: Netlist, other: Netlist) -> dict[str, Part | Termination]:
    """The parts and the loads that it has in place of those of another, which is wired alike."""
    found: dict[str, Part | Termination] = {}
    for own, others in ((netlist.blocks, other.blocks), (netlist.terminations, other.terminations)):
        differs = map(operator.is_not, own.values(), others.values())
        found |= {str(name): part for name, part in itertools.compress(own.items(), differs)}
    return found


def _with_parts(
    flat: Flat, parts: Mapping[str, Part | Termination], open_out: Callable[[Circuit], Flat]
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
            inner = open_out(circuit)
        except SfgError:  # laying out the whole gives it with the part's name
            return None
        # A doubt about its nodes must name the part, too.
        if inner.layout.doubts or not _fits(layout, name, inner.layout):
            return None
        leaves[layout.spans[name].leaves] = inner.leaves
        if layout is flat.layout:
            layout = replace(layout, fitted={**layout.fitted}, subcircuits={**layout.subcircuits})
        layout.fitted[name], layout.subcircuits[name] = inner.layout, []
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
