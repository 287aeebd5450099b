"""A flattened circuit evaluated at some frequencies, ready for the engine."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from sfg.basics.arrays import Complexes, Reals
from sfg.basics.errors import OscillationError, SfgError, listing
from sfg.basics.frequencies import frequencies
from sfg.basics.symbols import is_symbolic
from sfg.basics.units import hertz
from sfg.circuit.block import Block, Sample, sample, symbols_error
from sfg.circuit.branches import Branches, build_branches, resolve
from sfg.circuit.wiring import Layout, Leaf, Termination
from sfg.flow.graph import Gains, UnboundedError
from sfg.flow.solver import engine
from sfg.network import Network
from sfg.network.interpolation import shared_sweep

# Models are evaluated over part of the sweep at a time once they would take more than this.
_SAMPLE_BYTES = 32e6
_FEWEST_POINTS = 256


@dataclass(frozen=True, eq=False)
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
            at = hertz(self.f[error.lane % len(self.f)])
            if not error.nodes:
                raise SfgError(f"the waves overflow at {at}; check the blocks' gains") from None
            raise OscillationError(
                f"the circuit oscillates at {at}, through {listing(self.blocks_at(error.nodes))}: "
                "a loop gain there is exactly 1; add loss or change the terminations"
            ) from None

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
    layout: Layout, leaves: list[Leaf], f: Any, last: Sweep | None = None, trials: int = 1
) -> Sweep:
    """Sample the leaves at ``f``, keeping from ``last`` whatever has not changed."""
    same_f = last is not None and last.f is f
    if last is None or not same_f:
        stale: Sequence[int] = range(len(leaves))
        samples: list[Any] = [None] * len(leaves)
    else:
        stale = [
            k
            for k, (leaf, old) in enumerate(zip(leaves, last.leaves, strict=True))
            if leaf is not old or not getattr(leaf, "_pure", True)
        ]
        if not stale and trials == last.gains.trials and layout is last.layout:
            return last
        samples = last.samples.copy()

    shared: dict[int, Sample] = {}
    for k in stale:
        leaf = leaves[k]
        if not isinstance(leaf, Termination):
            if id(leaf) not in shared:
                shared[id(leaf)] = sample(leaf, f, layout.names[k])
            samples[k] = shared[id(leaf)]
    same_references = (
        last is not None
        and last.branches.steady
        and all(
            k in layout.faces or _steady_and_equal(samples[k].z0, last.samples[k].z0) for k in stale
        )
    )
    if layout.faces:
        stale = stale if same_references else sorted({*stale, *layout.faces})
        _sample_terminations(layout, leaves, samples, [k for k in stale if k in layout.faces])

    if (
        last
        and same_references
        and all(not last.branches.zeros[k] & ~samples[k].zeros for k in stale)
    ):
        branches, addresses = last.branches, last.gains.addresses.copy()
        matrices = list(last.gains.matrices)
        for k in stale:
            matrices[k], addresses[k] = samples[k].s, samples[k].address
    else:
        branches = build_branches(layout, samples, last.branches.topology if last else None)
        every = samples + branches.junctions
        matrices = [found.s for found in every]
        addresses = np.array([found.address for found in every], dtype=np.int64)
    doubtful = range(len(leaves)) if last and last.symbolic else stale
    symbolic = next((layout.names[k] for k in doubtful if samples[k].s.dtype == object), None)
    gains = Gains(matrices, addresses, trials, 1 if is_symbolic(f) else len(f))
    return Sweep(layout, leaves, f, samples, branches, gains, symbolic)


def _steady_and_equal(new: tuple[Any, ...], old: tuple[Any, ...]) -> bool:
    return np.ndarray not in map(type, new) and new == old


def _sample_terminations(
    layout: Layout, leaves: list[Leaf], samples: list[Any], wanted: list[int]
) -> None:
    """A termination takes the conjugate of its port's reference, so the two meet directly."""
    if not wanted:
        return
    references = [
        z for k, found in enumerate(samples) for z in ((None,) if k in layout.faces else found.z0)
    ]
    for k in wanted:
        load, z0 = leaves[k], resolve(layout.faces[k], references)
        assert isinstance(load, Termination)
        try:
            gamma = load.reflection(z0)
        except SfgError as error:
            raise SfgError(f"the load on {layout.names[k]}: {error}") from None
        s = np.array(gamma, dtype=object if is_symbolic(gamma) else complex)
        samples[k] = Sample.of(s.reshape(*(1, 1, *s.shape)[-2:], 1, 1), [z0.conjugate()])


def measured_data(layout: Layout, leaves: list[Leaf]) -> dict[str, Network]:
    found = (leaf._data() if isinstance(leaf, Block) else leaf for leaf in leaves)
    return {name: x for name, x in zip(layout.names, found, strict=True) if isinstance(x, Network)}


def own_frequencies(layout: Layout, leaves: list[Leaf]) -> Reals:
    """The measured blocks' frequencies, where their bands overlap."""
    if data := measured_data(layout, leaves):
        return frequencies(shared_sweep({name: network.f for name, network in data.items()}))
    for name, leaf in zip(layout.names, leaves, strict=True):
        if isinstance(leaf, Block) and not leaf._is_flat():
            raise SfgError(
                f"{name!r} depends on frequency and no block has measured data; "
                "give the frequencies, as in solve(f)"
            )
    return frequencies(0.0)


def points_at_once(layout: Layout, leaves: list[Leaf], f: Reals) -> int:
    if 16 * layout.entries * len(f) < _SAMPLE_BYTES:
        return len(f)
    entries = 0
    for leaf in {id(leaf): leaf for leaf in leaves}.values():
        if isinstance(leaf, Network):
            entries += 0 if leaf.f is f or np.array_equal(leaf.f, f) else leaf.nports**2
        elif isinstance(leaf, Block) and not leaf._is_flat():
            entries += leaf.nports**2
    fits = int(_SAMPLE_BYTES / (16 * entries)) if entries else len(f)
    # Many small blocks cost a call each for every part, so their parts must not be too short.
    return max(fits, min(_FEWEST_POINTS, len(leaves)))
