"""A circuit at its designer's level: some parts stay whole, each as one S-matrix."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from sfg.basics.arrays import Array, Reals
from sfg.basics.errors import OscillationError, SfgError, suggest, warn
from sfg.basics.kinds import Expression
from sfg.basics.quantities import whole_number
from sfg.circuit.composite import inner_circuit
from sfg.circuit.export import to_networkx
from sfg.circuit.layout import DEEPEST, Layout, Leaf, Opens, flatten
from sfg.circuit.netlist import Netlist
from sfg.circuit.one_use import one_use
from sfg.circuit.paths import outer_paths
from sfg.circuit.sampling import Sample
from sfg.circuit.sweep import (
    UNSAMPLED,
    Sweep,
    assemble,
    evaluate,
    sample_blocks,
    sample_terminations,
)
from sfg.flow.graph import Topology

# One part's name, such as "split" or "stage/split"; or several.
Names: TypeAlias = str | Sequence[str] | None


def opening(netlist: Netlist, depth: int | None, names: Names) -> Opens:
    """What a user's ``depth`` and ``open`` mean. A depth of None opens everything."""
    levels = np.inf if depth is None else whole_number("depth", depth, 0)
    if not isinstance(names, str | list | tuple | set | None):
        raise SfgError(f"open takes the name of a part, or a list of names, not {names!r:.40}")
    opened: set[str] = set()
    for path in [names] if isinstance(names, str) else names or ():
        opened.update(_on_the_way_in(netlist, str(path)))
    return lambda name: name.count("/") < levels or name in opened


def _on_the_way_in(netlist: Netlist, path: str) -> list[str]:
    """The names that must be opened to see inside a part: "a" and "a/b" for "a/b"."""
    for name in path.split("/"):
        if name not in netlist.blocks:
            raise SfgError(f"there is no block named {name!r}; {suggest(name, netlist.blocks)}")
        inner = inner_circuit(netlist.blocks[name])
        if inner is None:
            raise SfgError(f"{name!r} is a single block, with no others inside it to open")
        netlist = inner.netlist
    return [*outer_paths(path), path]


def whole_names(layout: Layout) -> list[str]:
    return [layout.names[k] for k in layout.wholes]


def name_at_level(path: str, opens: Opens) -> str:
    """The name of a block; or, if it is inside a part that stays whole, that part's."""
    return next((name for name in outer_paths(path) if not opens(name)), path)


def has_whole_parts(netlist: Netlist, opens: Opens, prefix: str = "") -> bool:
    """Whether the level differs from the circuit with everything opened."""
    if prefix.count("/") > DEEPEST:  # laying it out gives the error
        return True
    for name, part in netlist.blocks.items():
        inner = inner_circuit(part)
        if inner is None:
            continue
        if not opens(prefix + name) or has_whole_parts(inner.netlist, opens, f"{prefix}{name}/"):
            return True
    return False


class _NoMatrixError(OscillationError):
    """Between its own references, the part ``name`` has no steady state."""

    def __init__(self, name: str, cause: OscillationError) -> None:
        super().__init__(f"{name!r} has no S-matrix of its own, as {cause}")
        self.name = name


@one_use
def level_sweep(netlist: Netlist, f: Reals | Expression, opens: Opens) -> Sweep:
    """The circuit evaluated with the parts that stay whole as leaves."""
    try:
        layout = flatten(netlist, opens)
        return evaluate_level(layout, layout.leaves, f)
    except _NoMatrixError as error:
        forced = error.name
        warn(f"{error}; it is opened instead")
    return level_sweep(netlist, f, lambda name: name == forced or opens(name))


def evaluate_level(
    layout: Layout, leaves: list[Leaf], f: Reals | Expression, known: Topology | None = None
) -> Sweep:
    """What `evaluate` gives, for a layout that may hold whole parts."""
    samples = [UNSAMPLED] * len(leaves)
    single = [k for k in range(len(samples)) if k not in layout.wholes]
    sample_blocks(layout, leaves, f, samples, single)
    shared: dict[int, Sample] = {}
    shape = None  # parts of one kind have one shape, and can share the plan for it
    for k, inner in layout.wholes.items():
        if id(inner) not in shared:
            sweep = evaluate(inner, inner.leaves, f, shape)
            shape = sweep.branches.topology
            shared[id(inner)] = _whole_sample(sweep, layout.names[k])
        samples[k] = shared[id(inner)]
    sample_terminations(layout, leaves, samples, layout.faces)
    return assemble(layout, leaves, f, samples, known)


def _whole_sample(sweep: Sweep, name: str) -> Sample:
    """The S-matrix of the part ``name``, from its own blocks."""
    try:
        if sweep.symbolic:
            return Sample.of(_symbolic_matrix(sweep), sweep.branches.external)
        topology = sweep.branches.topology
        return Sample.of(sweep.solve(topology.inputs, topology.outputs), sweep.branches.external)
    except OscillationError as error:
        raise _NoMatrixError(name, error) from None


def _symbolic_matrix(sweep: Sweep) -> Array:
    from sfg.flow.rule.formulas import mason_formulas

    graph, count = to_networkx(sweep, as_arrays=False), len(sweep.layout.ports)
    s = np.empty((1, 1, count, count), dtype=object)
    for row, column in np.ndindex(count, count):
        formulas = mason_formulas(graph, f"a{column + 1}", f"b{row + 1}")
        s[0, 0, row, column] = formulas.substitute()
    return s
