"""The noise and the loss of one model, given its S-matrix."""

from dataclasses import replace
from typing import Any

import numpy as np

from sfg.basics.arrays import Array, Reals, power
from sfg.circuit.quantities import is_from_library
from sfg.network import emission
from sfg.network.emission import Emission
from sfg.network.noise_origin import assumed_passive

# A port that passes less power than this could have a loss that matters and is lost in rounding.
_NEARLY_CUT_OFF = 1e-9


def block_emission(block: Any, s: Array, f: Reals) -> Emission:
    """The noise of a block or a termination, or `UnknownNoiseError`."""
    own = block._noise(s) if hasattr(block, "_noise") else None
    if own is not None:
        return Emission(own=own)
    measured = getattr(block, "_is_measured", False) or not getattr(block, "_pure", True)
    passive = emission.thermal_noise(block_loss(block, s, f), s, f, measured=measured)
    is_active = getattr(block, "_is_active", False)
    return assumed_passive(passive, "is an active kind of part") if is_active else passive


def block_loss(block: Any, s: Array, f: Reals) -> Emission:
    """I − S·Sᴴ. A model that is lossless but for rounding is exactly lossless."""
    # A user's subclass may have another S-matrix than the one that the formula is for.
    exact = block._loss(f) if hasattr(block, "_loss") and is_from_library(block) else None
    if exact is not None:
        rounding = emission.FLOAT_ROUNDING * abs(exact.diagonal(0, 1, 2))
        return Emission(thermal=exact, rounding=rounding)
    found = emission.loss_of(s)
    assert found.thermal is not None and found.rounding is not None
    passed = (power(s) * (1 - np.eye(s.shape[-1]))).sum(axis=2)
    could_hide_loss = ((passed > 0) & (passed < _NEARLY_CUT_OFF)).any(axis=1)
    is_lossless = ~found.thermal.any(axis=(1, 2)) & ~could_hide_loss
    return replace(found, rounding=np.where(is_lossless[:, None], 0, found.rounding))
