"""The mean and the spread of some networks. Each is given with the words that messages call it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from sfg.basics.arrays import Array, Complexes, Reals, frozen, largest_gain, power
from sfg.basics.errors import SfgError, warn
from sfg.basics.frequencies import frequencies
from sfg.basics.kinds import Frequencies
from sfg.basics.text import Printable, table
from sfg.basics.units import band, db10, db20, hertz
from sfg.network.building import adopt, without_noise
from sfg.network.conditions import Conditions
from sfg.network.interpolation import shared_sweep, within
from sfg.network.labels import Entry
from sfg.network.network import Network
from sfg.network.noise.history import noise_kind
from sfg.network.noise.origin import LOST_COMMENTS
from sfg.network.noise_parameters import NoiseParameters, from_input_correlation, input_correlation

Members = Mapping[str, Network]

# A complex mean gets a warning if a transmission loses so many dB, or a reflection so much.
_NOTICEABLE_DB, _NOTICEABLE_REFLECTION = 0.1, 0.01
_FAINT = 1e-3  # a weaker transmission may be an instrument's noise, whose phase means nothing
_NOTICEABLE_GAIN = 1.001  # as a ratio of waves
_MOST_ROWS = 16


@dataclass(frozen=True, eq=False, repr=False)
class Spread(Printable):
    """How far the members of a `NetworkSet` differ. Printed, it gives each entry's widest range.

    Each array but ``f`` is shaped like a network's ``s``, so ``low_db[k, 1, 0]`` is for S21 at
    ``f[k]``. The deviations divide by the number of members, as numpy's and scikit-rf's do.

    Attributes
    ----------
    f : ndarray
        The frequencies in hertz.
    low_db, high_db : ndarray
        The lowest and the highest 20·log₁₀|S| of any member.
    mean_db : ndarray
        10·log₁₀ of the mean of |S|², as in an `Envelope`. Phases play no part in it.
    std_db : ndarray
        The standard deviation of 20·log₁₀|S|. It is infinite if only some members have a null.
    std : ndarray
        The rms distance of the complex S from its mean, so phases count too.

    Examples
    --------
    >>> import sfg
    >>> pads = sfg.NetworkSet(sfg.blocks.Attenuator(loss).at("1 GHz") for loss in (2, 4))
    >>> spread = pads.spread()
    >>> [float(x[0, 1, 0].round(9)) for x in (spread.low_db, spread.high_db, spread.std_db)]
    [-4.0, -2.0, 1.0]
    """

    f: Reals
    low_db: Reals
    mean_db: Reals
    high_db: Reals
    std_db: Reals
    std: Reals
    _modes: tuple[str, ...] = ()

    def __str__(self) -> str:
        with np.errstate(invalid="ignore"):
            widths = np.where(self.high_db == self.low_db, 0, self.high_db - self.low_db)
        places = [(row, column) for column, row in np.ndindex(widths.shape[1:])]
        rows = []
        for row, column in places[:_MOST_ROWS]:
            k = widths[:, row, column].argmax()
            levels = (self.low_db, self.mean_db, self.high_db, self.std_db)
            figures = [f"{level[k, row, column]:.2f}" for level in levels]
            rows.append([Entry(row, column, self._modes).name, hertz(self.f[k]), *figures])
        text = table(["entry", "widest at", "low (dB)", "mean (dB)", "high (dB)", "std (dB)"], rows)
        if len(places) > len(rows):
            text += f"\n(the first {len(rows)} of {len(places)} entries)"
        return text


def aligned(members: Members, f: Frequencies | None) -> tuple[Network, Complexes]:
    """The first member on the common sweep, and every member's S against its references."""
    _require_like_ports(members)
    sweep = _common_sweep(members) if f is None else frequencies(f)
    sampled = []
    for label, network in members.items():
        try:
            sampled.append(without_noise(network).at(sweep))
            sampled[-1] = sampled[-1].renormalize(sampled[0].z0, sampled[0].s_def)
        except SfgError as error:
            raise SfgError(f"{label}: {error}") from None
    return sampled[0], np.stack([network.s for network in sampled])


def spread_of(first: Network, s: Complexes) -> Spread:
    """``s`` has the members along its first axis."""
    levels = db20(s)
    low, high = levels.min(axis=0), levels.max(axis=0)
    with np.errstate(invalid="ignore"):
        std_db = np.where(low == high, 0, np.where(np.isinf(low), np.inf, levels.std(axis=0)))
    mean = db10(power(s).mean(axis=0))
    low, mean, high, std_db, std = map(frozen, (low, mean, high, std_db, s.std(axis=0)))
    return Spread(first.f, low, mean, high, std_db, std, first.modes)


def mean_of(members: Members, f: Frequencies | None, name: str, *, polar: bool) -> Network:
    first, s = aligned(members, f)
    mean = _polar_mean(first, s) if polar else _complex_mean(first, s)
    networks = list(members.values())
    noise, comments = _mean_noise(members)
    shared = {
        variable: value
        for variable, value in first.variables.items()
        if all(network.variables.get(variable) == value for network in networks)
    }
    has_same_names = all(network.port_names == first.port_names for network in networks)
    return adopt(
        first.f,
        mean,
        first.z0,
        s_def=first.s_def,
        name=name,
        noise=noise,
        comments=comments,
        port_names=first.port_names if has_same_names else (),
        modes=first.modes,
        variables=Conditions(shared),
    )


def _require_like_ports(members: Members) -> None:
    if not members:
        raise SfgError("the set is empty, so it has no mean and no spread")
    (first_label, first), *others = members.items()
    for label, other in others:
        names, other_names = first.port_names, other.port_names
        if other.nports != first.nports:
            difference = f"{first.nports} and {other.nports} ports; choose some with where()"
        elif other.modes != first.modes:
            difference = "ports of different modes; convert with mixed_mode() or single_ended()"
        elif are_reordered(names, other_names):
            difference = "their named ports in different orders; reorder them with select()"
        else:
            continue
        raise SfgError(f"{first_label} and {label} have {difference}")


def are_reordered(names: Sequence[str], others: Sequence[str]) -> bool:
    """Whether two parts have the same port names in other places. Some may be left blank."""
    one, other = (
        {(name.strip().casefold(), k) for k, name in enumerate(own) if name}
        for own in (names, others)
    )
    fewer, more = sorted((one, other), key=len)
    has_same_names = {name for name, _ in fewer} <= {name for name, _ in more}
    return has_same_names and not fewer <= more


def _common_sweep(members: Members) -> Reals:
    sweep = frequencies(shared_sweep({label: network.f for label, network in members.items()}))
    if not all(within(network.f, sweep[0], sweep[-1]).all() for network in members.values()):
        warn(f"only {band(sweep)} is in every member, so the rest is left out; give f to choose")
    return sweep


def _complex_mean(first: Network, s: Complexes) -> Complexes:
    mean: Complexes = s.mean(axis=0)
    size = abs(s).mean(axis=0)
    lost = size - abs(mean)
    transmission_limit = size * (1 - 10 ** (-_NOTICEABLE_DB / 20))
    is_weak_transmission = _is_clear_transmission(size) & (lost > transmission_limit)
    is_weak_reflection = np.eye(s.shape[-1], dtype=bool) & (lost > _NOTICEABLE_REFLECTION)
    is_weak = is_weak_transmission | is_weak_reflection
    if is_weak.any():
        place, words = _worst(first, np.where(is_weak, lost, 0))
        warn(
            f"the members' phases differ, so the mean of {words} is {db20(mean[place]):.2f} dB, "
            f"where their mean magnitude is {db20(size[place]):.2f} dB; "
            "mean(polar=True) keeps the magnitude"
        )
    return mean


def _polar_mean(first: Network, s: Complexes) -> Complexes:
    size = abs(s).mean(axis=0)
    # Angles are measured from the middle of the members, so that 179° and −179° give 180°.
    middle = np.exp(1j * np.angle(s.sum(axis=0)))
    angles = np.where(s == 0, 0, np.angle(s / middle))
    counted = np.maximum(np.count_nonzero(s, axis=0), 1)  # a null has no angle
    mean: Complexes = size * middle * np.exp(1j * angles.sum(axis=0) / counted)

    is_scattered = _is_clear_transmission(size) & (np.ptp(angles, axis=0) > np.pi)
    if is_scattered.any():
        _, words = _worst(first, np.where(is_scattered, size, 0))
        warn(f"the phases of {words} are over 180° apart, so only its mean magnitude has a meaning")
    gain = largest_gain(mean)
    is_active = (gain > _NOTICEABLE_GAIN) & (largest_gain(s).max(axis=0) <= _NOTICEABLE_GAIN)
    if is_active.any():
        k = np.where(is_active, gain, 0).argmax()
        warn(
            f"the members are passive at {hertz(first.f[k])}, but their polar mean has "
            f"{db20(gain[k]):.2f} dB of gain there; the complex mean stays passive"
        )
    return mean


def _is_clear_transmission(size: Reals) -> Array:
    return np.asarray(~np.eye(size.shape[-1], dtype=bool) & (size > _FAINT))


def _worst(first: Network, badness: Reals) -> tuple[tuple[int, int, int], str]:
    """Its place in an array shaped like S, and words such as "S21 at 2 GHz"."""
    by_column = badness.swapaxes(1, 2).round(12)  # so that S21 is named before an equal S12
    k, column, row = map(int, np.unravel_index(by_column.argmax(), by_column.shape))
    return (k, row, column), f"{Entry(row, column, first.modes).name} at {hertz(first.f[k])}"


def _mean_noise(members: Members) -> tuple[NoiseParameters | None, tuple[str, ...]]:
    """The noise parameters, or else any comment that keeps the mean from passing for passive."""
    kinds = {noise_kind(network) for network in members.values()}
    if "own" in kinds:
        try:
            return _mean_noise_parameters(members), ()
        except SfgError as error:
            warn(f"the mean has no noise data, as {error}")
    if kinds == {"thermal"}:
        return None, ()
    return None, (LOST_COMMENTS["assumed" if kinds <= {"thermal", "assumed"} else "unknown"],)


def _mean_noise_parameters(members: Members) -> NoiseParameters:
    """A noise factor is linear in the input correlation, so from any source it is their mean."""
    tables = {}
    for label, network in members.items():
        if network.noise is None:
            raise SfgError(f"{label} has no noise parameters")
        tables[label] = network.noise
    f = shared_sweep({f"the noise of {label}": noise.f for label, noise in tables.items()})
    correlations = [input_correlation(noise.at(f)) for noise in tables.values()]
    return from_input_correlation(f, np.mean(correlations, axis=0), next(iter(tables.values())).z0)
