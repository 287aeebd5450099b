"""A network's noise origin: giving it one, asking it, and keeping its history short.

An origin holds the networks that it was made from, and they hold theirs. In a long loop that chain
would fill the memory and the stack, so old links are settled: replaced by a table of their noise.
"""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING

from sfg.basics.arrays import Array, Complexes, Reals
from sfg.basics.errors import SfgError, SfgWarning, without_warnings
from sfg.network.building import State, fields_of, from_state, without_noise
from sfg.network.memory import has_origin, memory_of, once_per_network
from sfg.network.noise import emission
from sfg.network.noise.data_facts import gain_frequency, looks_passive
from sfg.network.noise.emission import Emission, UnknownNoiseError
from sfg.network.noise.origin import LOST_COMMENTS, Data, NoiseKind, NoiseOrigin, Tabulated, Unknown

if TYPE_CHECKING:
    from sfg.network.network import Network

# A result keeps the results that it was made from, up to this many bytes of them.
_MOST_HELD_BYTES = 128_000_000
# Each counts for its circuit at least, and for so little at most that a few large ones never
# reach the limit.
_LEAST_STEP_BYTES = 8_000
_MOST_STEP_BYTES = 4_000_000
# A history deeper than this is worked out in stages, which keeps the recursion short.
_DEEPEST = 30


def remembering(
    origin: NoiseOrigin, held: int, f: Reals, s: Complexes, z0: Complexes, name: str = ""
) -> Network:
    """A new network with its noise from ``origin``, whose sources keep ``held`` bytes alive."""
    return _with_history({"f": f, "s": s, "z0": z0, "name": name}, origin, held)


def with_origin(network: Network, origin: NoiseOrigin, held: int) -> Network:
    """`remembering`, for a copy of ``network``."""
    return _with_history(fields_of(network), origin, held)


def standing_alone(network: Network) -> Network:
    """The same network with its noise as numbers, so that it holds no circuit and no other."""
    if not has_origin(network):
        return network
    origin = _settled(network)
    if origin is None:
        return without_noise(network)
    state = fields_of(network)
    state["origin"] = origin
    return from_state(state)


def origin_of(network: Network) -> NoiseOrigin:
    """What to ask for a network's noise: the origin that it was given, or else its own data."""
    memory = memory_of(network)
    if memory.origin is None:
        return Data(network)
    if memory.depth is None:
        _shorten_history(network)  # this settles its sources, never the network itself
    return memory.origin


def noise_kind(network: Network) -> NoiseKind:
    """What is known of a network's noise, found without working the noise out."""
    if not has_origin(network):
        return _stated_kind(network)
    origin = origin_of(network)
    try:
        with without_warnings():  # they come when the noise is asked for
            is_assumed = origin.is_assumed(origin.frequencies_for(network.f))
    except SfgError:
        return "unknown"
    if is_assumed:
        return "unknown" if origin.has_own_noise else "assumed"
    return "own" if origin.has_own_noise else "thermal"


def must_be_remembered(network: Network, *, in_part: bool) -> bool:
    """Whether a network made from this one, or from a part of it, needs it to know its noise."""
    if has_origin(network) or noise_kind(network) != "thermal":
        return True
    return in_part and gain_frequency(network) is not None


@once_per_network
def is_passive_data(network: Network) -> bool:
    """Whether it has no origin, no noise data and no gain, at any of its frequencies."""
    return not must_be_remembered(network, in_part=True) and looks_passive(network)


def exact_loss(network: Network, s: Array, f: Reals) -> Emission:
    """I − S·Sᴴ as exactly as it is known, given the network's S in power waves at ``f``."""
    direct = Data(network).loss_from(s, f)
    summed = origin_of(network).loss(f)
    return direct if summed is None else emission.more_exact(direct, summed)


def _with_history(state: State, origin: NoiseOrigin, held: int) -> Network:
    """Once a long loop has piled up too many sources, this lets go of them."""
    own_bytes = min(max(state["s"].nbytes, _LEAST_STEP_BYTES), _MOST_STEP_BYTES)
    state["origin"] = origin
    state["held_bytes"] = held + own_bytes
    network = from_state(state)
    return network if held < _MOST_HELD_BYTES else standing_alone(network)


def _stated_kind(network: Network) -> NoiseKind:
    """What a network's noise parameters or its comments say."""
    if network.noise:
        return "own"
    for kind, comment in LOST_COMMENTS.items():
        if comment in network.comments:
            return kind
    return "thermal"


def _shorten_history(network: Network) -> None:
    """Measure each depth from the oldest source on, and settle those that are too deep."""
    waiting = [network]
    while waiting:
        memory = memory_of(waiting[-1])
        sources = [] if memory.origin is None else memory.origin.sources
        unmeasured = [source for source in sources if memory_of(source).depth is None]
        if unmeasured:
            waiting.extend(dict.fromkeys(unmeasured))  # each of them once
            continue
        depths = [_limit_depth(source) for source in sources]
        memory.depth = 1 + max(depths, default=0)
        waiting.pop()


def _limit_depth(network: Network) -> int:
    """Settle a measured network if its history is too deep. Returns the depth that is left."""
    memory = memory_of(network)
    assert memory.depth is not None
    if memory.depth > _DEEPEST:
        memory.origin = _settled(network)
        memory.depth = 0
    return memory.depth


def _settled(network: Network) -> NoiseOrigin | None:
    """An origin of plain arrays, to take the place of one that holds circuits and networks.

    It is None where the S-parameters tell all the noise.
    """
    origin = origin_of(network)
    if isinstance(origin, Unknown | Tabulated):
        return origin
    if noise_kind(network) == "thermal":
        return None
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", SfgWarning)
            f = origin.frequencies_for(network.f)
            found = origin.emission(f)
    except UnknownNoiseError as error:
        return Unknown(str(error))
    except SfgError as error:
        return Unknown(f"has no noise data, as {error}")
    remarks = tuple(f"came with a warning: {remark.message}" for remark in caught)
    return Tabulated(f, found + Emission(remarks=remarks))
