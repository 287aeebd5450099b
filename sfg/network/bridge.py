"""Networks to and from scikit-rf.

A ``skrf.Network`` in a signature is that class to a checker that can read scikit-rf's types, and
is unchecked otherwise. What a user hands in is a `SkrfNetwork`, which is checked either way.
"""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from typing import TYPE_CHECKING, Protocol, TypeGuard, TypeVar

import numpy as np

from sfg.basics.arrays import Array
from sfg.basics.errors import SfgError, warn
from sfg.network import mixed_mode
from sfg.network.conditions import Conditions
from sfg.network.noise.export import exported_comments
from sfg.network.noise.origin import LOST_COMMENTS
from sfg.network.noise_parameters import NoiseParameters, from_input_correlation, input_correlation

if TYPE_CHECKING:
    import skrf

    from sfg.network.network import Network

_Network = TypeVar("_Network", bound="Network")


class SkrfNetwork(Protocol):
    """A ``skrf.Network``, known by its shape so that scikit-rf need not be loaded."""

    @property
    def s(self) -> Array: ...
    @property
    def frequency(self) -> object: ...


class SkrfSet(Protocol):
    """A ``skrf.NetworkSet``, likewise."""

    @property
    def ntwk_set(self) -> object: ...


def is_skrf_network(thing: object) -> TypeGuard[skrf.Network]:
    return _is_instance(thing, "skrf.network", "Network")


def is_skrf_set(thing: object) -> bool:
    return _is_instance(thing, "skrf.networkSet", "NetworkSet")


def _is_instance(thing: object, module: str, name: str) -> bool:
    """Tell without importing the module."""
    return any((base.__module__, base.__name__) == (module, name) for base in type(thing).__mro__)


def to_skrf(network: Network) -> skrf.Network:
    import skrf

    comments = exported_comments(network, "a skrf.Network")
    if network.modes:
        comments += (mixed_mode.COMMENT + " ".join(network.modes),)
    twin = skrf.Network(
        frequency=skrf.Frequency.from_f(network.f.copy(), unit="Hz"),
        s=network.s.copy(),
        z0=network.z0.copy(),
        s_def=network.s_def,
        name=network.name or None,
        comments="\n".join(comments),
        params=dict(network.variables) or None,
    )
    if network.port_names:
        twin.port_names = list(network.port_names)
    if network.modes:
        twin.port_modes = np.array(_letters_of(network.modes))
    if network.noise:
        twin.noise = _noise_unit() * input_correlation(network.noise)
        twin.noise_freq = skrf.Frequency.from_f(network.noise.f.copy(), unit="Hz")
    return twin


def set_to_skrf(members: Mapping[str, Network], name: str) -> skrf.networkSet.NetworkSet:
    """The members are given with the words that messages call them."""
    from skrf.networkSet import NetworkSet

    twins = {label: to_skrf(network) for label, network in members.items()}
    for (label, one), (next_label, other) in itertools.pairwise(twins.items()):
        if one.nports != other.nports:
            difference = "their number of ports; choose some with where()"
        elif one.frequency != other.frequency:
            difference = "their sweeps; sample each member with at(f) first"
        elif set(one.params or ()) != set(other.params or ()):
            difference = "the names of their variables; convert each member on its own"
        else:
            continue
        raise SfgError(
            f"a skrf.NetworkSet cannot hold {label} and {next_label}, which differ in {difference}"
        )
    return NetworkSet(list(twins.values()), name=name or None)


def from_skrf(cls: type[_Network], other: object) -> _Network:
    if not is_skrf_network(other):
        raise SfgError(f"from_skrf takes a skrf.Network, not {type(other).__name__}")
    lines = (other.comments or "").splitlines()
    # scikit-rf keeps the space after a file's comment mark.
    lines = [line.strip() if _is_ours(line.strip()) else line for line in lines]
    comments = [line for line in lines if not line.startswith(mixed_mode.COMMENT)]
    noise = _noise(other)
    if other.noisy and noise is None and LOST_COMMENTS["unknown"] not in comments:
        comments.append(LOST_COMMENTS["unknown"])
    modes = _modes(other, lines)
    network = cls(
        f=other.f,
        s=other.s,
        z0=other.z0,
        s_def=other.s_def or "power",
        noise=noise,
        name=other.name or "",
        comments=comments,
        port_names=_port_names(other),
        variables=_variables(other),
    )
    object.__setattr__(network, "modes", modes)  # the constructor takes none
    return network


def _noise_unit() -> float:
    """4·k·T0, with scikit-rf's own constants."""
    from skrf import constants

    return float(4 * constants.K_BOLTZMANN * constants.T0)


def _is_ours(comment: str) -> bool:
    return comment in LOST_COMMENTS.values() or comment.startswith(mixed_mode.COMMENT)


def _port_names(other: skrf.Network) -> list[str]:
    if other.port_names is None:
        return []
    return [str(name) if name else "" for name in other.port_names]


def _variables(other: skrf.Network) -> dict[str, float | str]:
    variables: dict[str, float | str] = {}
    params = getattr(other, "params", None)  # one that an old release pickled has none
    for name, value in params.items() if isinstance(params, Mapping) else ():
        try:
            variables |= Conditions({name: value})
        except SfgError as error:
            warn(f"one of the skrf.Network's params was left out, as {error}")
    return variables


def _noise(other: skrf.Network) -> NoiseParameters | None:
    # One entry of a noisy two-port, such as its s11, still holds the two-port's noise.
    if not other.noisy or other.nports != 2:
        return None
    f = other.noise_freq.f
    correlation = np.asarray(other.noise, dtype=complex) / _noise_unit()
    if correlation.shape != (len(f), 2, 2):
        warn("the skrf.Network's noise does not fit its noise_freq, so it was left out")
        return None
    # scikit-rf fills in NaN beyond the noise data, and zeros where it extrapolates to DC.
    is_filled_in = (f <= 0) & ~correlation.any(axis=(1, 2))
    is_known = np.isfinite(correlation).all(axis=(1, 2)) & ~is_filled_in
    if not is_known.any():
        return None
    resistance = float(other.z0[0, 0].real)
    z0 = resistance if resistance > 0 else 50.0
    return from_input_correlation(f[is_known], correlation[is_known], z0)


def _modes(other: skrf.Network, comments: list[str]) -> tuple[str, ...]:
    letters = "".join(str(letter).upper() for letter in other.port_modes)
    if set(letters) <= {"S"}:
        return ()
    if len(letters) != other.nports or not set(letters) <= set("DCS"):
        warn(f"the skrf.Network's port_modes, {letters}, do not fit its ports, and were left out")
        return ()
    references = abs(other.z0[0])
    differential = references[[letter == "D" for letter in letters]]
    common = references[[letter == "C" for letter in letters]]
    if any(z_d < z_c for z_d, z_c in zip(differential, common, strict=False)):
        warn(
            "a differential port of the skrf.Network has a lower reference than its common-mode "
            "port; check port_modes, which scikit-rf leaves behind when it renumbers ports"
        )
    for comment in comments:
        if comment.startswith(mixed_mode.COMMENT):
            stated = tuple(comment.removeprefix(mixed_mode.COMMENT).split())
            if _letters_of(stated) == list(letters):
                return stated
    return mixed_mode.from_letters(letters)


def _letters_of(modes: tuple[str, ...]) -> list[str]:
    return [mode[0] for mode in modes]
