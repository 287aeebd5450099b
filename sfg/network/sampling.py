"""A network at other frequencies, and in the power waves that circuits and analyses work in."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from sfg.basics.arrays import Reals
from sfg.basics.errors import warn
from sfg.network import interpolation, waves
from sfg.network.building import derive, without_noise
from sfg.network.memory import once_per_network

if TYPE_CHECKING:
    from sfg.network.network import Network


def sampled(network: Network, f: Reals, block_name: str = "") -> Network:
    """The network at a checked sweep. Messages use ``block_name`` if it has no name of its own."""
    name = network.name or block_name
    what = f"the data of {name!r}" if name else "the data"
    s = interpolation.turning(network.f, network.s, f, what, network.z0, network.s_def)
    z0 = interpolation.references(network.f, network.z0, f, what)
    return derive(network, f=f, s=s, z0=z0)


def in_power_waves(network: Network) -> Network:
    """The same part in power waves. A reference that carries no power becomes 50 Ω."""
    return network if network.s_def == "power" else _converted(network)


def in_power_waves_at(network: Network, f: Reals) -> Network:
    converted = in_power_waves(network)
    return converted if f is converted.f else sampled(converted, f)


@once_per_network
def _converted(network: Network) -> Network:
    is_evanescent = waves.carries_no_power(network.z0).any(axis=0)
    if is_evanescent.any():
        port = is_evanescent.argmax() + 1
        warn(
            f"port {port} of {network.name or 'the network'} has a reference "
            "with no real part, which carries no power; it is renormalised to 50 Ω"
        )
    z0 = np.where(is_evanescent, 50, network.z0)
    converted = without_noise(network).renormalize(z0, "power")
    # The noise stays as it is, since an origin gives it against these very references.
    return derive(network, s=converted.s, z0=converted.z0, s_def="power")
