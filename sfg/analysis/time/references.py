"""A wave in time needs a reference that is one real number."""

from __future__ import annotations

import numpy as np

from sfg.basics.arrays import Complexes, Reals
from sfg.basics.errors import warn
from sfg.network import Network


def real_references(z0: Complexes, what: str) -> Reals:
    """One for each port of ``z0``, which is shaped (frequencies, ports)."""
    is_plain = (z0 == z0[0].real).all(axis=0)
    found = np.where(is_plain, z0[0].real, [float(f"{z:.3g}") for z in np.median(abs(z0), axis=0)])
    if not is_plain.all():
        ohms = ", ".join(f"{z:g}" for z in found)
        warn(
            f"a reference of {what} is complex or varies with frequency, so the time response is "
            f"against {ohms} Ω; to choose others, renormalize first"
        )
    return found


def with_real_references(network: Network, what: str) -> Network:
    return network.renormalize(real_references(network.z0, what), "power")
