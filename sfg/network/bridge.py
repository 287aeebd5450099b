"""Networks to and from scikit-rf."""

from typing import Any

import numpy as np

from sfg.errors import SfgError
from sfg.network.noise_parameters import from_input_correlation, input_correlation


def is_skrf_network(thing: object) -> bool:
    """Tell without importing scikit-rf."""
    return any(
        (base.__module__, base.__name__) == ("skrf.network", "Network")
        for base in type(thing).__mro__
    )


def _noise_unit() -> float:
    from skrf import constants

    return float(4 * constants.K_BOLTZMANN * constants.T0)


def to_skrf(network: Any) -> Any:
    import skrf

    twin = skrf.Network(
        frequency=skrf.Frequency.from_f(network.f.copy(), unit="Hz"),
        s=network.s.copy(),
        z0=network.z0.copy(),
        s_def=network.s_def,
        name=network.name or None,
        comments="\n".join(network.comments),
    )
    if network.port_names:
        twin.port_names = list(network.port_names)
    if network.modes:
        twin.port_modes = np.array([mode[0] for mode in network.modes])
    if network.noise:
        twin.noise = _noise_unit() * input_correlation(network.noise)
        twin.noise_freq = skrf.Frequency.from_f(network.noise.f.copy(), unit="Hz")
    return twin


def arguments_from_skrf(other: Any) -> dict[str, Any]:
    if not is_skrf_network(other):
        raise SfgError(f"from_skrf takes a skrf.Network, not {type(other).__name__}")
    noise = None
    if other.noisy:
        z0 = float(other.z0[0, 0].real)
        correlation = np.asarray(other.noise, dtype=complex) / _noise_unit()
        noise = from_input_correlation(other.noise_freq.f, correlation, z0 if z0 > 0 else 50.0)
    return {
        "f": other.f,
        "s": other.s,
        "z0": other.z0,
        "s_def": other.s_def or "power",
        "noise": noise,
        "name": other.name or "",
        "comments": (other.comments or "").splitlines(),
        "port_names": other.port_names or (),
    }
