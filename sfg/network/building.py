"""Making a `Network` from arrays that the library made itself, with no copy and no checks."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, TypedDict, Unpack

import sfg.network  # not the class itself, since its methods import this module
from sfg.basics.arrays import Complexes, Reals
from sfg.network.memory import memory_of

if TYPE_CHECKING:
    from sfg.network.network import Network
    from sfg.network.noise.origin import NoiseOrigin
    from sfg.network.noise_parameters import NoiseParameters


class Details(TypedDict, total=False):
    """What a network has beside its arrays: either ``noise`` or an ``origin``, but not both."""

    s_def: str
    name: str
    comments: tuple[str, ...]
    port_names: tuple[str, ...]
    modes: tuple[str, ...]
    path: Path | None
    variables: Mapping[str, float | str]
    noise: NoiseParameters | None
    origin: NoiseOrigin | None
    held_bytes: int


class State(Details, total=False):
    """All that makes a network. Its caches are no part of it, as they hold memory addresses."""

    f: Reals
    s: Complexes
    z0: Complexes


def from_state(state: State) -> Network:
    """A network that takes over the arrays of ``state``, and makes them read-only."""
    network = object.__new__(sfg.network.Network)
    network.__setstate__(state)
    return network


def adopt(f: Reals, s: Complexes, z0: Complexes, **details: Unpack[Details]) -> Network:
    """`from_state`, with the state as arguments."""
    return from_state({"f": f, "s": s, "z0": z0, **details})


def fields_of(network: Network) -> State:
    """The state, less all that concerns noise."""
    return {
        "f": network.f,
        "s": network.s,
        "z0": network.z0,
        "s_def": network.s_def,
        "name": network.name,
        "comments": network.comments,
        "port_names": network.port_names,
        "modes": network.modes,
        "path": network.path,
        "variables": network.variables,
    }


def state_of(network: Network) -> State:
    state = fields_of(network)
    memory = memory_of(network)
    if memory.origin is None:
        state["noise"] = network.noise
    else:
        state["origin"] = memory.origin
        state["held_bytes"] = memory.held_bytes
    return state


def derive(network: Network, **changes: Unpack[State]) -> Network:
    """A copy with some changes. It keeps the noise, unless ``noise`` is among them."""
    state = fields_of(network) if "noise" in changes else state_of(network)
    state["path"] = None  # the copy is not what the file holds
    state.update(changes)
    return from_state(state)


def without_noise(network: Network) -> Network:
    return derive(network, noise=None)
