"""Where a network's noise comes from, when it is not a table of noise parameters.

A network that was solved or derived keeps a `NoiseOrigin`. That costs nothing until someone asks
for the noise, which is then worked out at the frequencies asked for.
"""

from __future__ import annotations

import functools
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal, TypeVar

import numpy as np

from sfg.basics.arrays import Array, Reals, adjoint
from sfg.basics.errors import SfgError, SfgWarning, without_warnings
from sfg.basics.frequencies import frequencies
from sfg.basics.units import hertz
from sfg.network import emission, interpolation, waves
from sfg.network.data_rounding import DataRounding, from_interpolation
from sfg.network.emission import Emission, UnknownNoiseError

if TYPE_CHECKING:
    from sfg.network.network import Network

# "own" is noise beyond that of loss. "assumed" is that of loss, in a part that may be active.
NoiseKind = Literal["thermal", "own", "assumed", "unknown"]

# A file or a skrf.Network has no other place to say that it is not a passive part.
LOST_COMMENTS: dict[NoiseKind, str] = {
    "unknown": "Noise: not known. It is not that of a passive part.",
    "assumed": "Noise: not known. It may not be that of a passive part.",
}
# A history deeper than this is worked out in stages, which keeps the recursion short.
_DEEPEST = 30

_Method = TypeVar("_Method", bound=Callable[..., Any])


def remembered(method: _Method) -> _Method:
    """Keep the answer for the last sweep, so that a source used many times is worked out once."""

    @functools.wraps(method)
    def recall(self: object, f: Reals) -> Any:
        key = f"_last_{method.__name__}"
        last = vars(self).get(key)
        if last is None or last[0] is not f:
            last = vars(self)[key] = f, method(self, f)
        return last[1]

    return recall  # type: ignore[return-value]


class NoiseOrigin(ABC):
    """Gives a network's noise in power waves, against that network's references."""

    @abstractmethod
    def emission(self, f: Reals) -> Emission:
        """The noise, or `UnknownNoiseError`."""

    def is_assumed(self, f: Reals) -> bool:
        """`Emission.assumed`, or the error, where that is cheaper than the noise itself."""
        return self.emission(f).assumed

    def loss(self, f: Reals) -> Emission | None:
        """I − S·Sᴴ, if it is known more exactly than S gives it."""
        return None

    @property
    def sources(self) -> list[Network]:
        """The networks whose noise it asks for."""
        return []

    @property
    def has_own_noise(self) -> bool:
        return False

    @property
    def bands(self) -> dict[str, Reals]:
        """The frequencies of each table of noise data that it rests on."""
        return {}

    def frequencies_for(self, f: Reals) -> Reals:
        """Where to tabulate the noise of a network that is sampled at ``f``."""
        return within_bands(f, self.bands)


@dataclass(frozen=True, eq=False)
class Data(NoiseOrigin):
    """A network as it was given: with noise parameters, or else passive."""

    network: Network

    def emission(self, f: Reals) -> Emission:
        sampled = self.network._in_power_waves_at(f)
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
        if (elsewhere := gain_frequency(network)) is not None:
            return assumed_passive(found, f"has gain at {hertz(elsewhere)}")
        return found

    def loss_from(self, s: Array, f: Reals) -> Emission:
        known = _rounding(self.network)
        found = emission.loss_of(s, known.everywhere)
        assert found.thermal is not None and found.rounding is not None
        # Between the samples of a lossless part, any loss is the interpolation's error.
        loss = np.zeros(s.shape, complex) if known.is_lossless else found.thermal
        rounding = found.rounding + known.from_digits(s, loss)
        if f is not self.network.f and not known.is_lossless:
            samples = self.network._in_power_waves.s
            rounding += from_interpolation(self.network.f, samples, loss, f)
        return Emission(thermal=loss, rounding=rounding)

    @property
    def has_own_noise(self) -> bool:
        return self.network.noise is not None

    @property
    def bands(self) -> dict[str, Reals]:
        noise = self.network.noise
        return {"": noise.f} if noise else {}

    def frequencies_for(self, f: Reals) -> Reals:
        noise = self.network.noise
        shared = within_bands(noise.f, {"the sweep": f}) if noise else f
        return frequencies(shared)


@dataclass(frozen=True, eq=False)
class Unknown(NoiseOrigin):
    reason: str

    def emission(self, f: Reals) -> Emission:
        raise UnknownNoiseError(self.reason)


@dataclass(frozen=True, eq=False)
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
        if matrices is None or len(matrices) == 1 < len(self.f) or np.array_equal(f, self.f):
            return matrices
        # Scaled to look like the S-matrix of a lossy part, which is what the interpolation expects.
        scale = 2 * np.trace(matrices, axis1=1, axis2=2).real.max() or 1.0
        scaled = np.asarray(matrices / scale, dtype=complex)
        between = scale * interpolation.turning(self.f, scaled, f, "the noise data")
        return emission.made_physical((between + adjoint(between)) / 2)


def assumed_passive(thermal: Emission, doubt: str) -> Emission:
    remark = f"{doubt} and has no noise data; it was given the noise of a passive part"
    return replace(thermal, remarks=(*thermal.remarks, remark), assumed=True)


def origin_of(network: Network) -> NoiseOrigin:
    if network._origin is not None and "_depth" not in vars(network):
        _shorten_history(network)
    return network._origin or Data(network)


def _shorten_history(network: Network) -> None:
    """From the oldest source on, settle each whose history is too deep, as after a long loop."""
    waiting = [network]
    while waiting:
        current = waiting[-1]
        sources = current._origin.sources if current._origin else []
        unmeasured = [source for source in sources if "_depth" not in vars(source)]
        if unmeasured:
            waiting += {id(source): source for source in unmeasured}.values()
            continue
        for source in sources:
            if vars(source)["_depth"] > _DEEPEST:
                vars(source).update(_origin=settled(source), _depth=0)
        vars(current)["_depth"] = 1 + max((vars(x)["_depth"] for x in sources), default=0)
        waiting.pop()


def must_be_remembered(network: Network, *, in_part: bool) -> bool:
    """Whether a network made from this one, or from a part of it, needs it to know its noise."""
    if network._origin or noise_kind(network) != "thermal":
        return True
    return in_part and gain_frequency(network) is not None


def _once(function: _Method) -> _Method:
    """Keep a fact about a network with that network, which never changes."""

    @functools.wraps(function)
    def recall(network: Network) -> Any:
        key = f"_known_{function.__name__}"
        if key not in vars(network):
            vars(network)[key] = function(network)
        return vars(network)[key]

    return recall  # type: ignore[return-value]


@_once
def gain_frequency(network: Network) -> float | None:
    """A frequency at which it has more gain than an error of calibration explains."""
    if waves.carries_no_power(network.z0).any():
        return None
    gains = emission.driven_gain(network._in_power_waves.s)
    return float(network.f[gains.argmax()]) if gains.max() > emission.WORST_CALIBRATION else None


@_once
def is_passive_data(network: Network) -> bool:
    """Whether it has no origin, no noise data and no gain, at any of its frequencies."""
    if must_be_remembered(network, in_part=True):
        return False
    s = network._in_power_waves.s
    try:
        emission.thermal_noise(emission.loss_of(s), s, network.f, measured=True)
    except UnknownNoiseError:
        return False
    return True


@_once
def _rounding(network: Network) -> DataRounding:
    return DataRounding.of(network.s, network._in_power_waves.s)


def exact_loss(network: Network, s: Array, f: Reals) -> Emission:
    """I − S·Sᴴ as exactly as it is known, given the network's S in power waves at ``f``."""
    direct = Data(network).loss_from(s, f)
    summed = origin_of(network).loss(f)
    return direct if summed is None else emission.more_exact(direct, summed)


def within_bands(f: Reals, bands: dict[str, Reals]) -> Reals:
    """Those of ``f`` that lie within every band; if none does, the bands' own frequencies."""
    if not bands:
        return f
    named = {name or "the noise data": grid for name, grid in bands.items()}
    shared = interpolation.shared_sweep({"the frequencies": f} | named)
    inside = np.intersect1d(shared, f)
    return frequencies(inside if len(inside) else shared)


def noise_kind(network: Network) -> NoiseKind:
    """What is known of a network's noise, found without working the noise out."""
    origin = origin_of(network)
    if network._origin is None:
        stated = [kind for kind, comment in LOST_COMMENTS.items() if comment in network.comments]
        return "own" if network.noise else stated[0] if stated else "thermal"
    try:
        with without_warnings():  # they come when the noise is asked for
            is_assumed = origin.is_assumed(origin.frequencies_for(network.f))
    except SfgError:
        return "unknown"
    if is_assumed:
        return "unknown" if origin.has_own_noise else "assumed"
    return "own" if origin.has_own_noise else "thermal"


def settled(network: Network) -> NoiseOrigin | None:
    """An origin of plain arrays, to take the place of one that holds circuits and networks."""
    origin = origin_of(network)
    if network._origin is None or isinstance(origin, Unknown | Tabulated):
        return network._origin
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
