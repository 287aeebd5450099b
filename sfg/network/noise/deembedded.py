"""The noise of a part that was de-embedded: that of the whole, less that of the fixtures."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from sfg.basics.arrays import Array, Reals
from sfg.basics.errors import SfgError, warn, without_warnings
from sfg.basics.records import record
from sfg.basics.units import T0, band, hertz
from sfg.network.building import without_noise
from sfg.network.fixtures import Fixture
from sfg.network.memory import memory_of
from sfg.network.noise import emission
from sfg.network.noise.derived import driven_and_emitted, emitted_waves
from sfg.network.noise.emission import LEAST_PASSED, Emission, UnknownNoiseError
from sfg.network.noise.history import must_be_remembered, noise_kind, origin_of, with_origin
from sfg.network.noise.origin import NoiseOrigin, remembered
from sfg.network.sampling import in_power_waves_at

if TYPE_CHECKING:
    from sfg.network.network import Network

# Noise that is negative by less than this share of the whole is the rounding of double precision.
_CANCELLATION = 1e-9
# The digits of a file leave a port's noise in doubt by this share, and by so many kelvin.
_FILE_SHARE, _FILE_KELVIN = 0.01, 0.1


def after_deembedding(whole: Network, result: Network, fixtures: list[Fixture]) -> Network:
    """``result``, with an origin if its S-parameters alone would not tell its noise."""
    plain = without_noise(result)
    origin = Deembedded(whole, plain, fixtures)
    if not any(must_be_remembered(part, in_part=True) for part in origin.sources):
        return plain
    if origin_of(whole).has_own_noise:
        with without_warnings():  # they come when the noise is asked for
            loss = _what_is_lost(origin)
        if loss and noise_kind(whole) == "own":
            warn(loss)
    return with_origin(plain, origin, max(memory_of(x).held_bytes for x in origin.sources))


@record
class Deembedded(NoiseOrigin):
    """The noise of ``whole``, less that of the fixtures around ``result``."""

    whole: Network
    result: Network
    fixtures: list[Fixture]

    @remembered
    def emission(self, f: Reals) -> Emission:
        if not self.is_table:
            return self._subtracted(f)
        # The fixtures' delay and ripple are in the whole's table. The part's own is smoother, so
        # it is the one to interpolate.
        grid = self.frequencies_for(self.whole.f)
        is_spanned = (f >= grid[0]) & (f <= grid[-1])
        if np.isin(f[is_spanned], grid).all():
            return self._subtracted(f)
        on_grid = in_power_waves_at(self.result, grid)
        if abs(on_grid.s[:, 1, 0]).min() <= LEAST_PASSED:
            return self._subtracted(f)
        known = self._subtracted(grid)
        table = emission.to_parameters(known.correlation(T0), on_grid.s, on_grid.z0[:, 0], grid)
        part = in_power_waves_at(self.result, f[is_spanned])
        own = np.empty((len(f), 2, 2), dtype=complex)
        own[is_spanned] = emission.from_parameters(table, part.s, part.z0[:, 0], part.f).own
        if not is_spanned.all():
            beyond = self._subtracted(f[~is_spanned])
            own[~is_spanned] = beyond.correlation(T0)
            known += _said(beyond)
        return replace(_said(known), own=own)

    @property
    def sources(self) -> list[Network]:
        return [self.whole, *(fixture.network for fixture in self.fixtures)]

    @cached_property
    def has_own_noise(self) -> bool:
        if origin_of(self.whole).has_own_noise:
            return True
        return not all(_is_only_thermal(fixture.network) for fixture in self.fixtures)

    @property
    def is_table(self) -> bool:
        return origin_of(self.whole).is_table

    @cached_property
    def bands(self) -> dict[str, Reals]:
        found = dict(origin_of(self.whole).bands)
        for fixture in self._subtracted_fixtures:
            for name, grid in origin_of(fixture.network).bands.items():
                found[f"{name} of {fixture.title}" if name else fixture.title] = grid
        return found

    def frequencies_for(self, f: Reals) -> Reals:
        return super().frequencies_for(origin_of(self.whole).frequencies_for(f))

    @property
    def _subtracted_fixtures(self) -> list[Fixture]:
        """Those whose tables of noise matter. In a passive whole, the part's S tells its noise."""
        if self.has_own_noise:
            return self.fixtures
        return [x for x in self.fixtures if not origin_of(x.network).has_own_noise]

    def _subtracted(self, f: Reals) -> Emission:
        of_whole = _described(self.whole, f, "was de-embedded from a network that")
        of_fixtures = [
            _described(fixture.network, f, "was de-embedded from a fixture that")
            for fixture in self._subtracted_fixtures
        ]
        said = sum(map(_said, of_fixtures), start=_said(of_whole))
        if not self.has_own_noise:
            return origin_of(self.result).emission(f) + said
        if of_whole.own is None:
            raise UnknownNoiseError("was de-embedded from a network that has no noise data")

        from_whole, *from_fixtures = self._gains_from_sources(f)
        total = of_whole.through(from_whole)
        added = Emission()
        for of_fixture, gains in zip(of_fixtures, from_fixtures, strict=True):
            added += of_fixture.through(gains)
        warm = total.correlation(T0)

        # Where the whole knows which of its noise is thermal, so does what is left of it.
        if total.thermal is not None:
            rounding = _CANCELLATION * abs(warm).max(axis=(1, 2), keepdims=True)
            own, own_is_impossible = _difference(total.own, added.own, rounding)
            thermal, impossible = _difference(total.thermal, added.thermal, rounding / T0)
            if not own_is_impossible.any() and not impossible.any():
                return replace(said, own=own, thermal=thermal, rounding=total.rounding)
        physical, impossible = _difference(warm, added.correlation(T0), _doubt_in(warm))
        if impossible.any():
            remark = (
                f"was de-embedded from data whose noise at {hertz(f[impossible][0])} is less than "
                "the fixtures alone add at 290 K; the noise that is left there is a guess"
            )
            said += Emission(remarks=(remark,))
        return replace(said, own=physical)

    def _gains_from_sources(self, f: Reals) -> list[Array]:
        """To the inner part's noise waves, from the whole's and then from each fixture's."""
        v, i = driven_and_emitted(in_power_waves_at(self.whole, f))
        for fixture in self.fixtures:
            sampled = in_power_waves_at(fixture.network, f)
            transfer = fixture.transfer(sampled)
            v, i = fixture.moved_inward(v, i, transfer)
            v_added, i_added = fixture.emitted_inward(sampled.z0, transfer, self.whole.nports)
            v = np.concatenate([v, v_added], axis=2)
            i = np.concatenate([i, i_added], axis=2)
        gains = emitted_waves(v, i, in_power_waves_at(self.result, f).z0, f)
        ends = np.cumsum([source.nports for source in self.sources])
        return np.split(gains, ends[:-1], axis=2)


def _what_is_lost(origin: Deembedded) -> str:
    """A warning if the part has no noise where the whole has some; otherwise ""."""
    lost = "the de-embedded network has no noise data"
    try:
        offered = origin_of(origin.whole).frequencies_for(origin.whole.f)
        kept = origin.frequencies_for(origin.whole.f)
    except SfgError as error:
        return f"{lost}, as {error}"
    for fixture in origin.fixtures:
        try:
            if origin_of(fixture.network).is_assumed(kept):
                return f"{lost}, as {fixture.title} may be active and has none"
        except UnknownNoiseError as error:
            return f"{lost}, as {fixture.title} {error}"
    if len(kept) < len(offered):
        return f"the noise is kept only at {band(kept)}, as a fixture's noise data goes no further"
    return ""


def _is_only_thermal(fixture: Network) -> bool:
    """Whether it has no noise data, or only that of its loss, as a simulator writes for a line."""
    origin = origin_of(fixture)
    if not origin.has_own_noise:
        return True
    if not origin.is_table:
        return False
    try:
        with without_warnings():
            f = origin.frequencies_for(fixture.f)
            stated = origin.emission(f).correlation(T0)
            thermal = T0 * emission.loss_matrix(in_power_waves_at(fixture, f).s)
    except SfgError:
        return False
    return bool((abs(stated - thermal) <= _FILE_SHARE * T0).all())


def _doubt_in(correlation: Array) -> Array:
    """How far a file's digits may have moved each entry. Gain makes the ports' noise unlike."""
    kelvin = correlation.diagonal(0, 1, 2).real.clip(0)
    roots = np.sqrt(_FILE_SHARE * kelvin + _FILE_KELVIN)
    return np.asarray(roots[:, :, None] * roots[:, None, :])


def _difference(whole: Array | None, part: Array | None, allowed: Array) -> tuple[Array, Array]:
    """What is left of a correlation, and where that is impossible by more than is ``allowed``."""
    assert whole is not None
    left = whole if part is None else whole - part
    physical = emission.made_physical(left)
    return physical, np.asarray((abs(physical - left) > allowed).any(axis=(1, 2)))


def _said(found: Emission) -> Emission:
    """The remarks alone."""
    return Emission(remarks=found.remarks, assumed=found.assumed)


def _described(network: Network, f: Reals, whose: str) -> Emission:
    """A network's noise, with ``whose`` before each remark or error."""
    try:
        return origin_of(network).emission(f).within(whose)
    except UnknownNoiseError as error:
        raise UnknownNoiseError(f"{whose} {error}") from None
