"""What the library keeps with a network, out of a user's sight."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from sfg.network.network import Network
    from sfg.network.noise.origin import NoiseOrigin

_Fact = TypeVar("_Fact")


class Memory:
    """The one part of a network that may change. Each network has its own.

    Attributes
    ----------
    origin : NoiseOrigin or None
        Where the noise of a solved or derived network comes from. None for data as it was given.
    held_bytes : int
        About how many bytes of earlier results the origin keeps alive.
    depth : int or None
        The length of the longest chain of those results, once it has been measured.
    facts : dict
        The answer of each `once_per_network` function that has been called.
    """

    __slots__ = ("depth", "facts", "held_bytes", "origin")

    def __init__(self, origin: NoiseOrigin | None, held_bytes: int) -> None:
        self.origin = origin
        self.held_bytes = held_bytes
        self.depth: int | None = None
        self.facts: dict[object, Any] = {}


def memory_of(network: Network) -> Memory:
    """The only way to a network's `Memory`."""
    # A public attribute would become part of `Network`'s interface for good.
    return network._memory  # noqa: SLF001


def has_origin(network: Network) -> bool:
    """Whether its noise comes from what it was made of, and not from its own data."""
    return memory_of(network).origin is not None


def once_per_network(function: Callable[[Network], _Fact]) -> Callable[[Network], _Fact]:
    """Keep a fact about a network with that network, whose data never changes."""

    @functools.wraps(function)
    def recall(network: Network) -> _Fact:
        facts: dict[object, _Fact] = memory_of(network).facts
        if function not in facts:
            facts[function] = function(network)
        return facts[function]

    return recall
