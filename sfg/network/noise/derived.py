"""The noise of a network that one of `Network`'s methods made from another.

Each of the four functions takes the new network as ``result``, and returns it with an origin if
its S-parameters alone would not tell its noise.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from sfg.basics.arrays import Array, Reals, adjoint
from sfg.basics.records import record
from sfg.basics.units import T0, hertz
from sfg.network import fixtures, waves
from sfg.network.building import without_noise
from sfg.network.memory import has_origin, memory_of
from sfg.network.noise import emission
from sfg.network.noise.data_facts import gain_frequency
from sfg.network.noise.emission import Emission, UnknownNoiseError
from sfg.network.noise.history import must_be_remembered, origin_of, with_origin
from sfg.network.noise.origin import Data, NoiseOrigin, remembered
from sfg.network.sampling import in_power_waves_at

if TYPE_CHECKING:
    from sfg.network.network import Network

# From the frequencies, references, voltages and currents of some ports to other ports' V and I.
StateChange = Callable[[Reals, Array, Array, Array], tuple[Array, Array]]

# De-embedded noise that is negative by less than this share of the whole is rounding.
_CANCELLATION = 1e-9


def after_sampling(parent: Network, result: Network) -> Network:
    """Some of the parent's frequencies must still know if it has gain at the others."""
    if has_origin(parent) or parent.noise or gain_frequency(parent) is None:
        return result
    return with_origin(result, Data(parent), 0)


def after_selecting(parent: Network, result: Network, order: list[int]) -> Network:
    is_unchanged = order == list(range(parent.nports))
    if is_unchanged or not must_be_remembered(parent, in_part=len(order) < parent.nports):
        return result
    return with_origin(result, Selected(parent, order), memory_of(parent).held_bytes)


def after_transforming(parent: Network, result: Network, change: StateChange) -> Network:
    if not must_be_remembered(parent, in_part=False):
        return result
    plain = without_noise(result)
    return with_origin(plain, Transformed(parent, plain, change), memory_of(parent).held_bytes)


def after_deembedding(whole: Network, result: Network, sides: dict[int, Network]) -> Network:
    plain = without_noise(result)
    parts = [whole, *sides.values()]
    if not any(must_be_remembered(part, in_part=True) for part in parts):
        return plain
    held = max(memory_of(part).held_bytes for part in parts)
    return with_origin(plain, Deembedded(whole, plain, sides), held)


@record
class _Derived(NoiseOrigin):
    """The noise of one parent, carried to the ports of the new network."""

    parent: Network

    @remembered
    def emission(self, f: Reals) -> Emission:
        return self._carried(origin_of(self.parent).emission(f), f)

    def is_assumed(self, f: Reals) -> bool:
        return origin_of(self.parent).is_assumed(f)

    def loss(self, f: Reals) -> Emission | None:
        known = origin_of(self.parent).loss(f)
        return None if known is None else self._carried(known, f)

    @property
    def sources(self) -> list[Network]:
        return [self.parent]

    @property
    def has_own_noise(self) -> bool:
        return origin_of(self.parent).has_own_noise

    @property
    def bands(self) -> dict[str, Reals]:
        return origin_of(self.parent).bands

    def frequencies_for(self, f: Reals) -> Reals:
        return origin_of(self.parent).frequencies_for(f)

    @abstractmethod
    def _carried(self, leaving: Emission, f: Reals) -> Emission:
        """From the waves that leave the parent to those that leave the new network."""


@record
class Selected(_Derived):
    """Some of the parent's ports. The loads on the others add their thermal noise."""

    order: list[int]

    def _carried(self, leaving: Emission, f: Reals) -> Emission:
        every = np.eye(self.parent.nports)
        kept = leaving.through(every[None, self.order])
        ended = np.setdiff1d(range(len(every)), self.order)
        if not len(ended):
            return kept
        from_loads = in_power_waves_at(self.parent, f).s[:, self.order][:, :, ended]
        return kept + Emission(thermal=from_loads @ adjoint(from_loads))


@record
class Transformed(_Derived):
    """The parent seen through a noiseless ``change`` of its ports, which gives ``result``."""

    result: Network
    change: StateChange

    def _carried(self, leaving: Emission, f: Reals) -> Emission:
        before = in_power_waves_at(self.parent, f)
        v, i = self.change(f, before.z0, *_driven_and_emitted(before))
        return leaving.through(_emitted_waves(v, i, in_power_waves_at(self.result, f).z0, f))


@record
class Deembedded(NoiseOrigin):
    """The noise of ``whole``, less that of the fixture at each of some of its ports."""

    whole: Network
    result: Network
    sides: dict[int, Network]

    @remembered
    def emission(self, f: Reals) -> Emission:
        of_whole = _described(self.whole, f, "was de-embedded from a network that")
        of_fixtures = [
            _described(fixture, f, "was de-embedded from a fixture that")
            for fixture in self.sides.values()
        ]
        said = Emission()
        for found in (of_whole, *of_fixtures):
            said += Emission(remarks=found.remarks, assumed=found.assumed)
        if not self.has_own_noise:
            return origin_of(self.result).emission(f) + said
        if of_whole.own is None:
            raise UnknownNoiseError("was de-embedded from a network that has no noise data")

        from_whole, *from_fixtures = self._gains_from_sources(f)
        total = of_whole.through(from_whole)
        added = Emission()
        for of_fixture, gains in zip(of_fixtures, from_fixtures, strict=True):
            added += of_fixture.through(gains)
        size = abs(total.correlation(T0)).max(axis=(1, 2))

        # Where the whole knows which of its noise is thermal, so does what is left of it.
        own, own_is_impossible = _difference(total.own, added.own, size)
        if total.thermal is not None and not own_is_impossible.any():
            thermal, impossible = _difference(total.thermal, added.thermal, size / T0)
            if not impossible.any():
                return replace(said, own=own, thermal=thermal, rounding=total.rounding)
        physical, impossible = _difference(total.correlation(T0), added.correlation(T0), size)
        if impossible.any():
            remark = (
                f"was de-embedded from data whose noise at {hertz(f[impossible][0])} is less than "
                "the fixtures alone add at 290 K; the noise that is left there is a guess"
            )
            said += Emission(remarks=(remark,))
        return replace(said, own=physical)

    @property
    def sources(self) -> list[Network]:
        return [self.whole, *self.sides.values()]

    @cached_property
    def has_own_noise(self) -> bool:
        return any(origin_of(part).has_own_noise for part in self.sources)

    @cached_property
    def bands(self) -> dict[str, Reals]:
        found = dict(origin_of(self.whole).bands)
        for port, fixture in self.sides.items():
            for grid in origin_of(fixture).bands.values():
                found[f"the fixture at port {port + 1}"] = grid
        return found

    def frequencies_for(self, f: Reals) -> Reals:
        return super().frequencies_for(origin_of(self.whole).frequencies_for(f))

    def _gains_from_sources(self, f: Reals) -> list[Array]:
        """To the inner part's noise waves, from the whole's and then from each fixture's."""
        ports = self.whole.nports
        v, i = _driven_and_emitted(in_power_waves_at(self.whole, f))
        for outer, fixture in self.sides.items():
            sampled = in_power_waves_at(fixture, f)
            transfer = fixtures.transfer(sampled, outer)
            v, i = fixtures.moved_inward(v, i, outer, transfer)
            # The fixture's own waves add to what its transfer matrix predicts at the inner port.
            noisy = waves.emitted_states(sampled.z0)
            added = fixtures.inner_state(*noisy, outer) - transfer @ fixtures.state(*noisy, outer)
            v_added, i_added = np.zeros((2, len(f), ports, 2), dtype=complex)
            v_added[:, outer], i_added[:, outer] = added[:, 0], added[:, 1]
            v = np.concatenate([v, v_added], axis=2)
            i = np.concatenate([i, i_added], axis=2)
        gains = _emitted_waves(v, i, in_power_waves_at(self.result, f).z0, f)
        fixture_starts = range(ports, gains.shape[2], 2)  # each fixture has two waves
        return np.split(gains, fixture_starts, axis=2)


def _difference(whole: Array | None, part: Array | None, size: Reals) -> tuple[Array, Array]:
    """What is left of a correlation, and where that is negative by more than rounding."""
    assert whole is not None
    left = whole if part is None else whole - part
    physical = emission.made_physical(left)
    return physical, abs(physical - left).max(axis=(1, 2)) > _CANCELLATION * size


def _described(network: Network, f: Reals, whose: str) -> Emission:
    """A network's noise, with ``whose`` before each remark or error."""
    try:
        return origin_of(network).emission(f).within(whose)
    except UnknownNoiseError as error:
        raise UnknownNoiseError(f"{whose} {error}") from None


def _driven_and_emitted(network: Network) -> tuple[Array, Array]:
    """V and I for a unit wave into each port, and then for a unit noise wave out of each."""
    v, i = waves.voltages_and_currents(network.s, network.z0, "power")
    v_noise, i_noise = waves.emitted_states(network.z0)
    return np.concatenate([v, v_noise], axis=2), np.concatenate([i, i_noise], axis=2)


def _emitted_waves(v: Array, i: Array, z0: Array, f: Reals) -> Array:
    """The waves c = b − S·a of each noisy state. The noiseless states, which come first, give S."""
    ports = v.shape[1]
    s = waves.scattering(v[:, :, :ports], i[:, :, :ports], z0, "power", f)
    a, b = waves.from_states(v[:, :, ports:], i[:, :, ports:], z0, "power")
    return np.asarray(b - s @ a)
