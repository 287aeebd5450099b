"""S-parameters over frequency, and their conversions."""

from sfg.network.network import Network
from sfg.network.noise_parameters import NoiseParameters

__all__ = ["Network", "NoiseParameters"]
