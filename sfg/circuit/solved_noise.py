"""The noise of a circuit's parts, and of the network that solving the circuit gave."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import TypeAlias, TypeVar

import numpy as np

from sfg.basics.arrays import COMPLEX_BYTES, Array, Complexes, Reals
from sfg.basics.errors import OscillationError, SfgError, TooLargeError, without_warnings
from sfg.basics.frequencies import frequencies
from sfg.basics.records import state
from sfg.circuit.block import Block
from sfg.circuit.block_noise import Watch, block_emission, block_loss, defines_noise, has_own_noise
from sfg.circuit.cache import reevaluate
from sfg.circuit.layout import Layout, Leaf
from sfg.circuit.pairing import ModeConverter
from sfg.circuit.sweep import Sweep, evaluate
from sfg.network import Network, interpolation
from sfg.network.memory import has_origin, memory_of
from sfg.network.noise import emission
from sfg.network.noise.emission import Emission, UnknownNoiseError
from sfg.network.noise.history import exact_loss, is_passive_data, origin_of
from sfg.network.noise.origin import Data, NoiseOrigin, assumed_passive, remembered
from sfg.network.sampling import in_power_waves

_BATCH_BYTES = 32e6

_Flat: TypeAlias = tuple[Layout, list[Leaf]]
_Answer = TypeVar("_Answer")


def leaf_emission(sweep: Sweep, k: int) -> Emission:
    """The noise of leaf k, or `UnknownNoiseError`."""
    leaf, found = sweep.leaves[k], sweep.samples[k]
    if not isinstance(leaf, Network):
        return block_emission(leaf, found.s[0], sweep.f)
    network = in_power_waves(leaf)
    if has_origin(network):
        return origin_of(network).emission(sweep.f)
    return Data(network).emission_from(found.s[0], np.ravel(found.z0[0]), sweep.f)


def leaf_loss(sweep: Sweep, k: int) -> Emission:
    leaf, s = sweep.leaves[k], sweep.samples[k].s[0]
    if not isinstance(leaf, Network):
        return block_loss(leaf, s, sweep.f)
    return exact_loss(in_power_waves(leaf), s, sweep.f)


def noise_bands(layout: Layout, leaves: list[Leaf]) -> dict[str, dict[str, Reals]]:
    """For each leaf that has tables of noise data, their frequencies."""
    found = {}
    for name, leaf in zip(layout.names, leaves, strict=True):
        if isinstance(leaf, Network):
            grids = {id(grid): (inner, grid) for inner, grid in origin_of(leaf).bands.items()}
            found[name] = {f"{name}/{inner}".rstrip("/"): grid for inner, grid in grids.values()}
    return found


@state
class SolvedCircuit(NoiseOrigin):
    """A circuit as it was when it gave ``s`` at ``f``. ``flatten`` gives its layout and leaves."""

    flatten: Callable[[], _Flat]
    f: Reals
    s: Complexes
    watches: list[Watch]

    @remembered
    def emission(self, f: Reals) -> Emission:
        if self.has_changed:
            s = interpolation.turning(self.f, self.s, f, "the data")
            passive = emission.thermal_noise(emission.loss_of(s), s, f, measured=True)
            return assumed_passive(passive, "holds a block that has changed since it was solved,")
        return self._at_ports(f, _named_emission)

    @remembered
    def is_assumed(self, f: Reals) -> bool:
        if self.has_changed:
            return self.emission(f).assumed
        return self._by_the_quickest_way(lambda flat: _is_any_assumed(flat, f))

    @remembered
    def loss(self, f: Reals) -> Emission | None:
        """The parts' losses added up, which does not cancel as I − S·Sᴴ does."""
        return None if self.has_changed else self._at_ports(f, leaf_loss)

    def is_exact_at(self, port: int, part: Network) -> bool:
        layout, leaves = self._flat
        leaf = leaves[layout.leaf_at(port)]
        return not self.sources or leaf is part or not isinstance(leaf, Network | ModeConverter)

    def as_solved(self) -> Sweep:
        return _evaluated(self._flat, self.f, None)

    @property
    def sources(self) -> list[Network]:
        return [leaf for leaf in self.leaves if isinstance(leaf, Network)]

    @cached_property
    def has_own_noise(self) -> bool:
        if any(origin_of(network).has_own_noise for network in self.sources):
            return True
        return any(has_own_noise(leaf, self.f) for leaf in self.leaves if isinstance(leaf, Block))

    @cached_property
    def bands(self) -> dict[str, Reals]:
        by_leaf = noise_bands(*self._flat).values()
        return {name: grid for grids in by_leaf for name, grid in grids.items()}

    @cached_property
    def _flat(self) -> _Flat:
        return self.flatten()

    @property
    def leaves(self) -> list[Leaf]:
        return self._flat[1]

    @cached_property
    def has_changed(self) -> bool:
        """Whether a user's own block no longer gives what it gave, as a closure in a loop does."""
        if all(getattr(leaf, "is_repeatable", True) for leaf in self.leaves):
            return False
        if any(watch.has_changed() for watch in self.watches):
            return True
        try:
            again = self._by_the_quickest_way(lambda flat: _solved_again(flat, self.f))
        except SfgError:
            return True
        return not np.allclose(again, self.s, rtol=1e-9, atol=1e-12)

    def _at_ports(self, f: Reals, of_leaf: Callable[[Sweep, int], Emission]) -> Emission:
        return self._by_the_quickest_way(lambda flat: _at_ports(flat, f, of_leaf))

    def _by_the_quickest_way(self, job: Callable[[_Flat], _Answer]) -> _Answer:
        from sfg.circuit.condensing import with_islands

        if condensed := with_islands(*self._flat, only_passive=True):
            with contextlib.suppress(OscillationError, TooLargeError):
                return job((condensed.layout, condensed.outer_leaves))
        return job(self._flat)


def _is_any_assumed(flat: _Flat, f: Reals) -> bool:
    from sfg.circuit.island import Island

    answers, to_sample = [], []
    _, leaves = flat
    one_of_each = {id(leaf): k for k, leaf in enumerate(leaves)}
    for k in one_of_each.values():
        leaf = leaves[k]
        if isinstance(leaf, Network) and has_origin(leaf):
            answers.append(origin_of(leaf).is_assumed(f))
        elif not (
            isinstance(leaf, Island) or (isinstance(leaf, Network) and is_passive_data(leaf))
        ):
            to_sample.append(k)
    for sweep in _sweeps(flat, f) if to_sample else ():
        answers += [leaf_emission(sweep, k).assumed for k in to_sample]
    return any(answers)


def _solved_again(flat: _Flat, f: Reals) -> Complexes:
    return np.concatenate([_gains_to_ports(x, with_leaves=False) for x in _sweeps(flat, f)])


def _at_ports(flat: _Flat, f: Reals, of_leaf: Callable[[Sweep, int], Emission]) -> Emission:
    runs = []
    for sweep in _sweeps(flat, f):
        gains = _gains_to_ports(sweep, with_leaves=True)
        total = Emission()
        for k in range(len(sweep.leaves)):
            total += of_leaf(sweep, k).through(gains[:, :, sweep.ports_of(k)])
        runs.append(total)
    return _joined(runs)


def _sweeps(flat: _Flat, f: Reals) -> Iterator[Sweep]:
    """The circuit over runs of ``f`` that are short enough to keep the memory small."""
    layout, _ = flat
    values = layout.entries + layout.offsets[-1] * len(layout.ports)
    step = max(1, int(_BATCH_BYTES / (COMPLEX_BYTES * values)))
    sweep = None
    for start in range(0, len(f), step):
        sweep = _evaluated(flat, f[start : start + step], sweep)
        yield sweep


def _evaluated(flat: _Flat, f: Reals, last: Sweep | None) -> Sweep:
    with without_warnings():  # they were given when it was solved
        layout, leaves = flat
        if last is None:
            return evaluate(layout, leaves, frequencies(f))
        return reevaluate(last, leaves, frequencies(f))


def watch_noise(leaves: Iterable[Leaf], f: Reals) -> list[Watch]:
    """A watch on each block whose own noise could change without a sign of it in S."""
    doubtful = {id(leaf): leaf for leaf in leaves if not getattr(leaf, "is_repeatable", True)}
    return [Watch(x, f) for x in doubtful.values() if isinstance(x, Block) and defines_noise(x)]


def held_by(leaves: Iterable[Leaf]) -> int:
    """The bytes in the longest chain of earlier results that these leaves keep alive."""
    held = [memory_of(leaf).held_bytes for leaf in leaves if isinstance(leaf, Network)]
    return max(held, default=0)


def _gains_to_ports(sweep: Sweep, *, with_leaves: bool) -> Complexes:
    """To each external port, from the wave leaving each leaf's port or from each external one."""
    topology = sweep.branches.topology
    sources = range(len(sweep.owners)) if with_leaves else topology.inputs
    return np.asarray(sweep.solve(sources, topology.outputs)[0])


def _named_emission(sweep: Sweep, k: int) -> Emission:
    whose = f"holds {sweep.layout.names[k]!r}, which"
    try:
        return leaf_emission(sweep, k).within(whose)
    except UnknownNoiseError as error:
        raise UnknownNoiseError(f"{whose} {error}") from None


def _joined(runs: list[Emission]) -> Emission:
    """One emission from those of consecutive runs of frequencies."""

    def whole(field: str) -> Array | None:
        arrays = [getattr(run, field) for run in runs]
        return None if arrays[0] is None else np.concatenate(arrays)

    said = sum((Emission(remarks=run.remarks, assumed=run.assumed) for run in runs), Emission())
    return replace(said, own=whole("own"), thermal=whole("thermal"), rounding=whole("rounding"))
