"""A network's noise in forms that stand alone: for a table, a file or scikit-rf."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from sfg.basics.errors import warn
from sfg.basics.units import T0
from sfg.network.memory import has_origin
from sfg.network.noise import emission
from sfg.network.noise.data_facts import gain_frequency
from sfg.network.noise.history import noise_kind, origin_of
from sfg.network.noise.origin import LOST_COMMENTS
from sfg.network.noise_parameters import NoiseParameters
from sfg.network.sampling import in_power_waves_at

if TYPE_CHECKING:
    from sfg.network.network import Network


def parameters_of(network: Network) -> NoiseParameters | None:
    """A two-port's noise parameters, with its passive parts at 290 K, if it has its own noise."""
    origin = origin_of(network)
    if not has_origin(network) or network.nports != 2 or not origin.has_own_noise:
        return None
    if noise_kind(network) != "own":
        return None
    f = origin.frequencies_for(network.f)
    sampled = in_power_waves_at(network, f)
    passes = abs(sampled.s[:, 1, 0]) > emission.LEAST_PASSED
    if not passes.any():
        return None
    found = origin.emission(f)
    for remark in found.remarks:
        warn(f"{network.name or 'the network'} {remark}")
    correlation = np.broadcast_to(found.correlation(T0), sampled.s.shape)
    return emission.to_parameters(
        correlation[passes], sampled.s[passes], sampled.z0[passes, 0], f[passes]
    )


def exported_comments(network: Network, holder: str) -> tuple[str, ...]:
    """The comments for a copy that can hold only a two-port's noise parameters.

    They say so if the copy would pass for a passive part and is not one.
    """
    if network.noise:
        return tuple(line for line in network.comments if line not in LOST_COMMENTS.values())
    kind = noise_kind(network)
    if kind == "own":
        warn(
            f"{holder} holds noise only as a two-port's noise parameters, which this network does "
            "not have, so its noise is left out; select two ports with a path between them"
        )
        kind = "unknown"
    if kind == "thermal" or LOST_COMMENTS[kind] in network.comments:
        return network.comments
    shows_gain = gain_frequency(network) is not None
    return network.comments if shows_gain else (*network.comments, LOST_COMMENTS[kind])
