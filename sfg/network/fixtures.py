"""Carrying voltages and currents through a fixture, toward the part behind it."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from sfg.basics.arrays import Array, Complexes
from sfg.network import waves

if TYPE_CHECKING:
    from sfg.network.network import Network


class Fixture(NamedTuple):
    """A 2N-port around a part. Messages call it ``title``, and all ports count from 0.

    Its port ``outer[k]`` is port ``places[k]`` of the whole, and ``inner[k]`` faces that port of
    the part.
    """

    title: str
    network: Network
    outer: tuple[int, ...]
    inner: tuple[int, ...]
    places: tuple[int, ...]

    def transfer(self, sampled: Network) -> Complexes:
        """The matrix from the outer ports' state to the inner ones', given its S at some sweep."""
        v, i = waves.voltages_and_currents(sampled.s, sampled.z0, sampled.s_def)
        remedy = "nothing passes through it, so what lies behind it cannot be found"
        inside, outside = _state(v, -i, self.inner), _state(v, i, self.outer)
        return waves.ratio(inside, outside, sampled.f, "fixture's transfer", remedy)

    def moved_inward(self, v: Array, i: Array, transfer: Array) -> tuple[Array, Array]:
        """The states of the whole, with this fixture's ports taken through its `transfer`."""
        return self._placed(transfer @ _state(v, i, self.places), v.copy(), i.copy())

    def emitted_inward(self, z0: Array, transfer: Array, ports: int) -> tuple[Array, Array]:
        """What each of its own noise waves adds to the states of a part with so many ports."""
        v, i = waves.emitted_states(z0)
        added = _state(v, -i, self.inner) - transfer @ _state(v, i, self.outer)
        no_v, no_i = np.zeros((2, len(z0), ports, self.network.nports), dtype=complex)
        return self._placed(added, no_v, no_i)

    def _placed(self, state: Array, v: Array, i: Array) -> tuple[Array, Array]:
        v[:, self.places], i[:, self.places] = np.split(state, 2, axis=1)
        return v, i


def _state(v: Array, i: Array, ports: tuple[int, ...]) -> Complexes:
    """These ports' voltages over their currents."""
    return np.concatenate([v[:, ports], i[:, ports]], axis=1)
