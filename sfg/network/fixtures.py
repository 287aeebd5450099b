"""Carrying voltages and currents through a two-port fixture, toward the part behind it.

The fixture's ``outer`` port has the same number, counted from 0, as the port that it stands at.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from sfg.basics.arrays import Array, Complexes
from sfg.network import waves

if TYPE_CHECKING:
    from sfg.network.network import Network


def inner_port(outer: int) -> int:
    """A fixture's other port, which faces the part."""
    return 1 - outer


def state(v: Array, i: Array, port: int) -> Complexes:
    """One port's voltage over the current that flows into it."""
    return np.stack([v[:, port], i[:, port]], axis=1)


def inner_state(v: Array, i: Array, outer: int) -> Complexes:
    """The voltage at a fixture's other port, over the current that flows on into the part."""
    return state(v, -i, inner_port(outer))


def transfer(fixture: Network, outer: int) -> Complexes:
    """The matrix from the `state` at the outer port to the `inner_state`."""
    v, i = waves.voltages_and_currents(fixture.s, fixture.z0, fixture.s_def)
    remedy = "nothing passes through it, so what lies behind it cannot be found"
    inside, outside = inner_state(v, i, outer), state(v, i, outer)
    return waves.ratio(inside, outside, fixture.f, "fixture's transfer", remedy)


def moved_inward(v: Array, i: Array, port: int, matrix: Array) -> tuple[Array, Array]:
    """The states of a network, with one port taken through a `transfer` matrix."""
    carried = matrix @ state(v, i, port)
    v, i = v.copy(), i.copy()
    v[:, port], i[:, port] = carried[:, 0], carried[:, 1]
    return v, i
