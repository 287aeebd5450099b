"""The noise of a network that one of `Network`'s methods made from another.

Each ``after`` function takes the new network as ``result``, and returns it with an origin if its
S-parameters alone would not tell its noise.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from sfg.basics.arrays import Array, Reals, adjoint
from sfg.basics.records import record
from sfg.network import waves
from sfg.network.building import without_noise
from sfg.network.memory import has_origin, memory_of
from sfg.network.noise.data_facts import gain_frequency
from sfg.network.noise.emission import Emission
from sfg.network.noise.history import must_be_remembered, origin_of, with_origin
from sfg.network.noise.origin import Data, NoiseOrigin, remembered
from sfg.network.sampling import in_power_waves_at

if TYPE_CHECKING:
    from sfg.network.network import Network

# From the frequencies, references, voltages and currents of some ports to other ports' V and I.
StateChange = Callable[[Reals, Array, Array, Array], tuple[Array, Array]]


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

    @property
    def is_table(self) -> bool:
        return origin_of(self.parent).is_table

    def _carried(self, leaving: Emission, f: Reals) -> Emission:
        before = in_power_waves_at(self.parent, f)
        v, i = self.change(f, before.z0, *driven_and_emitted(before))
        return leaving.through(emitted_waves(v, i, in_power_waves_at(self.result, f).z0, f))


def driven_and_emitted(network: Network) -> tuple[Array, Array]:
    """V and I for a unit wave into each port, and then for a unit noise wave out of each."""
    v, i = waves.voltages_and_currents(network.s, network.z0, "power")
    v_noise, i_noise = waves.emitted_states(network.z0)
    return np.concatenate([v, v_noise], axis=2), np.concatenate([i, i_noise], axis=2)


def emitted_waves(v: Array, i: Array, z0: Array, f: Reals) -> Array:
    """The waves c = b − S·a of each noisy state. The noiseless states, which come first, give S."""
    ports = v.shape[1]
    s = waves.scattering(v[:, :, :ports], i[:, :, :ports], z0, "power", f)
    a, b = waves.from_states(v[:, :, ports:], i[:, :, ports:], z0, "power")
    return np.asarray(b - s @ a)
