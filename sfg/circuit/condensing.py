"""Finding the resistors, inductors and capacitors that are worth solving by their nodes.

As waves, an element costs two nodes and a junction a dense matrix. So each large, connected group
of elements becomes an `Island`: a block whose S-matrix comes from a `Mesh` of its nets' voltages.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from sfg.basics.arrays import Array, Indices
from sfg.basics.records import record
from sfg.circuit.cache import changed_leaves
from sfg.circuit.elements import Element, count_elements, element_of
from sfg.circuit.grouping import OUTSIDE, Nets, outer_layout, picked
from sfg.circuit.island import Island, IslandWiring
from sfg.circuit.layout import Layout, Leaf
from sfg.flow.solver.mesh import GROUND, Mesh

# Fewer elements than this are as quick as waves.
SMALLEST_ISLAND = 24
# An island's matrix is dense, so one with too many ports for its size is quicker as waves too.
_MOST_ENTRIES_PER_ELEMENT = 8


@record
class Condensed:
    """The circuit of ``whole`` and ``leaves``, as one of ``layout`` with some ``islands``."""

    whole: Layout
    leaves: list[Leaf]
    layout: Layout
    outside: list[int]
    islands: list[Island]

    @property
    def outer_leaves(self) -> list[Leaf]:
        return [*picked(self.leaves, self.outside), *self.islands]

    def with_leaves(self, leaves: list[Leaf]) -> Condensed | None:
        """The same with other leaves, if that changes only the values in its islands."""
        islands = self.islands.copy()
        for k in changed_leaves(leaves, self.leaves):
            if k not in self.places:
                continue
            number, place = self.places[k]
            island = islands[number]
            if island is self.islands[number]:
                island = islands[number] = Island(island.wiring, leaves, island.elements.copy())
            old, new = island.elements[place], element_of(leaves[k])
            if new is None or new.position != old.position or new.is_ground != old.is_ground:
                return None
            island.elements[place] = new
        changed = replace(self, leaves=leaves, islands=islands)
        vars(changed)["places"] = self.places
        return changed

    @cached_property
    def places(self) -> dict[int, tuple[int, int]]:
        """For each leaf that is in an island: which one, and where."""
        return {
            k: (number, place)
            for number, island in enumerate(self.islands)
            for place, k in enumerate(island.wiring.members)
        }


def may_have_islands(leaves: list[Leaf]) -> bool:
    return len(leaves) >= SMALLEST_ISLAND and count_elements(leaves) >= SMALLEST_ISLAND


def with_islands(
    layout: Layout, leaves: list[Leaf], *, only_passive: bool = False
) -> Condensed | None:
    """None if there are none; or, with ``only_passive``, if one may be active."""
    condensed = condense(layout, leaves) if may_have_islands(leaves) else None
    if condensed is None or not condensed.islands:
        return None
    return None if only_passive and not all(x.is_passive for x in condensed.islands) else condensed


def condense(layout: Layout, leaves: list[Leaf]) -> Condensed:
    """If no group is worth it, the result has no islands and the layout is as it was."""
    nets, elements = Nets(layout), list(map(element_of, leaves))
    group_of = np.array([0 if element else OUTSIDE for element in elements])
    nets.keep_loads_with_their_ports(group_of)
    members = np.flatnonzero(group_of != OUTSIDE)
    # The net at each end of each element. Both ends of a load are the same.
    ends = nets.of_port[np.column_stack([nets.offsets[members], nets.offsets[members + 1] - 1])]
    group_of[members] = _connected(len(nets.members), ends)[ends[:, 0]]

    sizes = np.bincount(group_of[members], minlength=1).tolist()
    shared = {
        group: on
        for group, on in nets.shared_by_group(group_of).items()
        if sizes[group] >= max(SMALLEST_ISLAND, len(on) ** 2 / _MOST_ENTRIES_PER_ELEMENT)
    }
    if not shared:
        return Condensed(layout, leaves, layout, list(range(len(leaves))), [])

    islands = []
    meshes: dict[object, Mesh] = {}  # islands that are wired alike share a plan
    rows_of = _rows_by_value(group_of[members])
    for group, on in shared.items():
        rows = rows_of(group)
        own = members[rows].tolist()
        parts: list[Element] = [elements[k] for k in own]
        mesh = _mesh(parts, ends[rows], np.array(on))
        mesh = meshes.setdefault((mesh.ends.tobytes(), mesh.terminals.tobytes()), mesh)
        islands.append(Island(IslandWiring(nets, own, on, mesh), leaves, parts))
    outside = np.flatnonzero(~np.isin(group_of, list(shared))).tolist()
    # No block's name has "//" in it.
    named = {f"//island {k}": on for k, on in enumerate(shared.values())}
    return Condensed(layout, leaves, outer_layout(nets, outside, named), outside, islands)


def _mesh(elements: list[Element], ends: Indices, shared: Indices) -> Mesh:
    """From each element's two nets, and the nets that have ports."""
    nets, nodes = np.unique(np.append(ends, shared), return_inverse=True)
    positions = np.array([element.position for element in elements])
    # The two nets of a shunt element are one node.
    nodes = _connected(len(nets), nodes[: ends.size].reshape(-1, 2)[positions == "shunt"])[nodes]
    is_a_node = np.bincount(nodes, minlength=len(nets)) > 0
    links, terminals = nodes[: ends.size].reshape(-1, 2), nodes[ends.size :]
    links[positions != "series", 1] = GROUND

    # A net that ends in a short is the ground itself, unless it has a port.
    is_a_node[links[[element.is_ground for element in elements], 0]] = False
    is_a_node[terminals] = True
    number = np.append(np.where(is_a_node, np.cumsum(is_a_node) - 1, GROUND), GROUND)
    return Mesh(int(is_a_node.sum()), number[links], number[terminals])


def _connected(size: int, ends: Indices) -> Indices:
    """For each node, the lowest one that it is connected to."""
    lowest = np.arange(size)
    while True:
        smaller, larger = np.sort(lowest[ends], axis=1).T
        if (smaller == larger).all():
            return lowest
        np.minimum.at(lowest, larger, smaller)
        while not np.array_equal(lowest[lowest], lowest):
            lowest = lowest[lowest]


def _rows_by_value(values: Array) -> Callable[[int], Indices]:
    """A quick way to find where each of many values stands."""
    order = values.argsort(kind="stable")
    rising = values[order]
    return lambda value: order[rising.searchsorted(value) : rising.searchsorted(value, "right")]
