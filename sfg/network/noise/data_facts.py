"""What a network's S-parameters show by themselves. Each fact is worked out once."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sfg.network import waves
from sfg.network.memory import once_per_network
from sfg.network.noise import emission
from sfg.network.noise.data_rounding import DataRounding
from sfg.network.noise.emission import UnknownNoiseError
from sfg.network.sampling import in_power_waves

if TYPE_CHECKING:
    from sfg.network.network import Network


@once_per_network
def gain_frequency(network: Network) -> float | None:
    """A frequency at which it has more gain than an error of calibration explains."""
    if waves.carries_no_power(network.z0).any():
        return None
    gains = emission.driven_gain(in_power_waves(network).s)
    if gains.max() > emission.WORST_CALIBRATION:
        return float(network.f[gains.argmax()])
    return None


@once_per_network
def looks_passive(network: Network) -> bool:
    """Whether it is passive at all its frequencies, but for an error of measurement."""
    s = in_power_waves(network).s
    try:
        emission.thermal_noise(emission.loss_of(s), s, network.f, measured=True)
    except UnknownNoiseError:
        return False
    return True


@once_per_network
def rounding_of(network: Network) -> DataRounding:
    return DataRounding.of(network.s, in_power_waves(network).s)
