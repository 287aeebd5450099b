"""Where a network's noise comes from, when it is not a table of noise parameters.

A network that was solved or derived keeps a `NoiseOrigin`. That costs nothing until someone asks
for the noise, which is then worked out at the frequencies asked for.
"""

from __future__ import annotations

import functools
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, TypeVar

import numpy as np

from sfg.basics.arrays import Array, Reals, adjoint
from sfg.basics.frequencies import frequencies
from sfg.basics.records import record
from sfg.basics.units import hertz
from sfg.network import interpolation
from sfg.network.noise import emission
from sfg.network.noise.data_facts import gain_frequency, rounding_of
from sfg.network.noise.data_rounding import from_interpolation
from sfg.network.noise.emission import Emission, UnknownNoiseError
from sfg.network.sampling import in_power_waves, in_power_waves_at

if TYPE_CHECKING:
    from sfg.network.network import Network

# "own" is noise beyond that of loss. "assumed" is that of loss, in a part that may be active.
NoiseKind = Literal["thermal", "own", "assumed", "unknown"]

# A file or a skrf.Network has no other place to say that it is not a passive part.
LOST_COMMENTS: dict[NoiseKind, str] = {
    "unknown": "Noise: not known. It is not that of a passive part.",
    "assumed": "Noise: not known. It may not be that of a passive part.",
}

_Origin = TypeVar("_Origin", bound="NoiseOrigin")
_Answer = TypeVar("_Answer")


def remembered(
    method: Callable[[_Origin, Reals], _Answer],
) -> Callable[[_Origin, Reals], _Answer]:
    """Keep the answer for the last sweep, so that a source used many times is worked out once."""

    @functools.wraps(method)
    def recall(self: _Origin, f: Reals) -> _Answer:
        last: dict[object, tuple[Reals, _Answer]] = self.last_answers
        if method in last:
            last_f, answer = last[method]
            if last_f is f:
                return answer
        answer = method(self, f)
        last[method] = f, answer
        return answer

    return recall


class NoiseOrigin(ABC):
    """Gives a network's noise in power waves, against that network's references."""

    @functools.cached_property
    def last_answers(self) -> dict[object, Any]:
        """For each `remembered` method, the last sweep that it was asked for and its answer."""
        return {}

    @abstractmethod
    def emission(self, f: Reals, /) -> Emission:
        """The noise, or `UnknownNoiseError`."""

    def is_assumed(self, f: Reals, /) -> bool:
        """`Emission.assumed`, or the error, where that is cheaper than the noise itself."""
        return self.emission(f).assumed

    def loss(self, f: Reals, /) -> Emission | None:
        """I − S·Sᴴ, if it is known more exactly than S gives it."""
        return None

    def is_exact_at(self, port: int, part: Network, /) -> bool:
        """Whether a model, or this very part, was computed to lie at the port, counted from 0."""
        return False

    @property
    def sources(self) -> list[Network]:
        """The networks whose noise it asks for."""
        return []

    @property
    def has_own_noise(self) -> bool:
        """Whether it has noise beyond that of its loss."""
        return False

    @property
    def is_table(self) -> bool:
        """Whether it is a two-port's noise parameters, known only at `frequencies_for`."""
        return False

    @property
    def bands(self) -> dict[str, Reals]:
        """The frequencies of each table of noise data that it rests on."""
        return {}

    def frequencies_for(self, f: Reals) -> Reals:
        """Where to tabulate the noise of a network that is sampled at ``f``."""
        return within_bands(f, self.bands)


@record
class Data(NoiseOrigin):
    """A network as it was given: with noise parameters, or else passive."""

    network: Network

    def emission(self, f: Reals) -> Emission:
        sampled = in_power_waves_at(self.network, f)
        return self.emission_from(sampled.s, sampled.z0[:, 0], f)

    def emission_from(self, s: Array, z0: Array, f: Reals) -> Emission:
        """The noise, given S and port 1's reference at ``f``."""
        network = self.network
        if network.noise:
            return emission.from_parameters(network.noise, s, z0, f)
        if LOST_COMMENTS["unknown"] in network.comments:
            raise UnknownNoiseError(
                "has no noise data, and its comments say that it is not passive"
            )
        found = emission.thermal_noise(self.loss_from(s, f), s, f, measured=True)
        if LOST_COMMENTS["assumed"] in network.comments:
            return assumed_passive(found, "may not be passive, as its comments say,")
        elsewhere = gain_frequency(network)
        if elsewhere is not None:
            return assumed_passive(found, f"has gain at {hertz(elsewhere)}")
        return found

    def loss_from(self, s: Array, f: Reals) -> Emission:
        """I − S·Sᴴ and its rounding, given S in power waves at ``f``."""
        known = rounding_of(self.network)
        found = emission.loss_of(s, known.everywhere)
        assert found.thermal is not None and found.rounding is not None
        # Between the samples of a lossless part, any loss is the interpolation's error.
        loss = np.zeros(s.shape, complex) if known.is_lossless else found.thermal
        rounding = found.rounding + known.from_digits(s, loss)
        if f is not self.network.f and not known.is_lossless:
            samples = in_power_waves(self.network).s
            rounding += from_interpolation(self.network.f, samples, loss, f)
        return Emission(thermal=loss, rounding=rounding)

    @property
    def has_own_noise(self) -> bool:
        return self.network.noise is not None

    @property
    def is_table(self) -> bool:
        return self.has_own_noise

    @property
    def bands(self) -> dict[str, Reals]:
        noise = self.network.noise
        return {"": noise.f} if noise else {}

    def frequencies_for(self, f: Reals) -> Reals:
        noise = self.network.noise
        shared = within_bands(noise.f, {"the sweep": f}) if noise else f
        return frequencies(shared)


@record
class Unknown(NoiseOrigin):
    """Noise that could not be worked out while its sources were still there."""

    reason: str

    def emission(self, f: Reals) -> Emission:
        raise UnknownNoiseError(self.reason)


@record
class Tabulated(NoiseOrigin):
    """Noise that was worked out at ``f``, and no longer needs its sources."""

    f: Reals
    known: Emission

    def emission(self, f: Reals) -> Emission:
        rounding = self.known.rounding
        if rounding is not None:
            rounding = rounding.max(axis=0, keepdims=True)
        own, thermal = self._at(self.known.own, f), self._at(self.known.thermal, f)
        return replace(self.known, own=own, thermal=thermal, rounding=rounding)

    @property
    def has_own_noise(self) -> bool:
        return self.known.own is not None

    @property
    def bands(self) -> dict[str, Reals]:
        return {"": self.f}

    def _at(self, matrices: Array | None, f: Reals) -> Array | None:
        if matrices is None:
            return None
        is_constant = len(matrices) == 1 and len(self.f) > 1
        if is_constant or np.array_equal(f, self.f):
            return matrices
        # Scaled to look like the S-matrix of a lossy part, which is what the interpolation expects.
        largest_power = np.trace(matrices, axis1=1, axis2=2).real.max()
        scale = 2 * largest_power if largest_power else 1.0
        scaled = np.asarray(matrices / scale, dtype=complex)
        between = scale * interpolation.turning(self.f, scaled, f, "the noise data")
        return emission.made_physical((between + adjoint(between)) / 2)


def assumed_passive(thermal: Emission, doubt: str) -> Emission:
    """A passive part's noise, marked as a guess. ``doubt`` says why it may not be passive."""
    remark = f"{doubt} and has no noise data; it was given the noise of a passive part"
    return replace(thermal, remarks=(*thermal.remarks, remark), assumed=True)


def within_bands(f: Reals, bands: dict[str, Reals]) -> Reals:
    """Those of ``f`` that lie within every band; if none does, the bands' own frequencies."""
    if not bands:
        return f
    named = {name or "the noise data": grid for name, grid in bands.items()}
    shared = interpolation.shared_sweep({"the frequencies": f} | named)
    inside = np.intersect1d(shared, f)
    return frequencies(inside if len(inside) else shared)
