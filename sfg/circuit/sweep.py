"""A flattened circuit evaluated at some frequencies, ready for the engine."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

import numpy as np

from sfg.basics.arrays import Complexes, Reals
from sfg.basics.errors import OscillationError, SfgError, listing
from sfg.basics.kinds import Expression
from sfg.basics.records import record
from sfg.basics.symbols import are_numbers, is_symbolic
from sfg.basics.units import hertz
from sfg.circuit.branches import Branches, build_branches
from sfg.circuit.layout import Layout, Leaf
from sfg.circuit.leads import Leads
from sfg.circuit.sampling import Reference, Sample, padded, reference_array, sample, symbols_error
from sfg.circuit.termination import Termination
from sfg.flow.graph import Gains, Topology, UnboundedError
from sfg.flow.solver import engine

_OR_UNDEFINED = ", or else a voltage there is not defined, as on a node with no path to ground"
# Holds the place of a leaf that has not been sampled yet.
UNSAMPLED = Sample.of(np.zeros((1, 1, 1, 1), dtype=complex), [0j])


@record
class Sweep:
    layout: Layout
    leaves: list[Leaf]
    f: Reals
    samples: list[Sample]
    branches: Branches
    gains: Gains
    symbolic: str | None  # the name of a leaf that holds symbols

    def solve(
        self,
        sources: Sequence[int],
        sinks: Sequence[int],
        method: engine.Method = "reduce",
        advance: Callable[[int], None] = engine.quiet,
    ) -> Complexes:
        """The gains between nodes, shaped (trials, points, sinks, sources)."""
        self.require_numbers()
        try:
            return engine.solve(self.branches.topology, self.gains, sources, sinks, method, advance)
        except UnboundedError as error:
            _trial, point = divmod(error.lane, len(self.f))
            at = hertz(self.f[point])
            if not error.nodes:
                raise SfgError(f"the waves overflow at {at}; check the blocks' gains") from None
            raise OscillationError(
                f"the circuit oscillates at {at}, through {listing(self.blocks_at(error.nodes))}: "
                "a loop gain there is exactly 1; add loss or change the terminations"
                + (_OR_UNDEFINED if self._may_float(point) else "")
            ) from None

    def entries(
        self,
        inputs: Sequence[int],
        outputs: Sequence[int],
        method: engine.Method = "reduce",
        advance: Callable[[int], None] = engine.quiet,
    ) -> Complexes:
        """Some columns and rows of S, counted from 0, shaped (trials, points, outputs, inputs)."""
        topology = self.branches.topology
        sources = [topology.inputs[k] for k in inputs]
        return self.solve(sources, [topology.outputs[k] for k in outputs], method, advance)

    def references_of(self, ports: Sequence[int]) -> Complexes:
        """Those of some external ports, shaped (points, ports)."""
        external = self.branches.external
        return reference_array([external[k] for k in ports], len(self.f))

    def _may_float(self, point: int) -> bool:
        return self.f[point] == 0 or any(isinstance(leaf, Leads) for leaf in self.leaves)

    def inner_waves(self, inputs: Sequence[int]) -> tuple[Complexes, Complexes]:
        """The waves into and out of every leaf port, for a unit wave into each given input."""
        count, topology = len(self.branches.feeds), self.branches.topology
        waves_at = self.solve([topology.inputs[k] for k in inputs], range(topology.size))
        return waves_at[:, :, self.branches.feeds], waves_at[:, :, :count]

    def ports_of(self, leaf: int) -> slice:
        return slice(self.layout.offsets[leaf], self.layout.offsets[leaf + 1])

    @cached_property
    def owners(self) -> list[int]:
        """The leaf that each port belongs to."""
        return [k for k, sample in enumerate(self.samples) for _ in sample.z0]

    def blocks_at(self, nodes: Sequence[int]) -> list[str]:
        names = (self.layout.names[self.owners[node]] for node in nodes if node < len(self.owners))
        return list(dict.fromkeys(names))

    def require_numbers(self) -> None:
        if self.symbolic:
            raise symbols_error(self.symbolic)


def evaluate(
    layout: Layout, leaves: list[Leaf], f: Reals | Expression, known: Topology | None = None
) -> Sweep:
    """Sample every leaf at ``f`` and build the graph. For ``known``, see `build_branches`."""
    samples = [UNSAMPLED] * len(leaves)
    sample_blocks(layout, leaves, f, samples, range(len(leaves)))
    sample_terminations(layout, leaves, samples, layout.faces)
    return assemble(layout, leaves, f, samples, known)


def sample_blocks(
    layout: Layout, leaves: list[Leaf], f: Reals, samples: list[Sample], wanted: Iterable[int]
) -> None:
    """Fill in ``samples`` for the wanted leaves. A block used many times is sampled once."""
    shared: dict[int, Sample] = {}
    for k in wanted:
        leaf = leaves[k]
        if not isinstance(leaf, Termination):
            if id(leaf) not in shared:
                shared[id(leaf)] = sample(leaf, f, layout.names[k])
            samples[k] = shared[id(leaf)]


def sample_terminations(
    layout: Layout, leaves: list[Leaf], samples: list[Sample], wanted: Iterable[int]
) -> None:
    """A termination takes the conjugate of its port's reference, so the two meet directly."""
    references: list[Reference] = []
    shared: dict[object, Sample] = {}  # like loads on like ports are sampled once
    for k in wanted:
        references = references or [z for found in samples for z in found.z0]
        load, z0 = leaves[k], layout.faces[k].reference(references)
        assert isinstance(load, Termination)
        key = (load.z, load.gamma, z0) if are_numbers(load.z, load.gamma, z0) else k
        if key not in shared:
            shared[key] = _sample_termination(load, z0, layout.names[k])
        samples[k] = shared[key]


def _sample_termination(load: Termination, z0: Reference, name: str) -> Sample:
    try:
        gamma = load.reflection(z0)
    except SfgError as error:
        raise SfgError(f"the load on {name}: {error}") from None
    values = np.array(gamma, dtype=object if is_symbolic(gamma) else complex)
    trials, points = padded(values.shape, 2)
    return Sample.of(values.reshape(trials, points, 1, 1), [z0.conjugate()])


def assemble(
    layout: Layout,
    leaves: list[Leaf],
    f: Reals,
    samples: list[Sample],
    known: Topology | None,
    trials: int = 1,
) -> Sweep:
    """The graph of some samples, with its gains."""
    branches = build_branches(layout, samples, known)
    every = samples + branches.junctions
    matrices = [found.s for found in every]
    addresses = np.array([found.address for found in every], dtype=np.int64)
    gains = Gains(matrices, addresses, trials, 1 if is_symbolic(f) else len(f))
    symbolic = first_symbolic(layout, samples, range(len(samples)))
    return Sweep(layout, leaves, f, samples, branches, gains, symbolic)


def first_symbolic(layout: Layout, samples: list[Sample], among: Iterable[int]) -> str | None:
    return next((layout.names[k] for k in among if samples[k].holds_symbols), None)
