"""The figures that limits are set on, for a batch of trials at once.

Where a quick formula could lose its digits, that trial is handed to the analysis that users call.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence

import numpy as np

from sfg.analysis.design.goals.limits import Limit, OwnLimit, with_band_points
from sfg.analysis.design.goals.noise_meter import NoiseMeter
from sfg.analysis.design.trials import Batch
from sfg.analysis.noise.budget import noise_figure
from sfg.analysis.two_ports.factors import stability
from sfg.basics.arrays import Array, Complexes, Reals, power
from sfg.basics.errors import SfgError, warn
from sfg.basics.frequencies import frequencies
from sfg.basics.units import db10, hertz
from sfg.circuit import Circuit
from sfg.circuit.modes import modes_of
from sfg.network.building import derive
from sfg.network.labels import Entry
from sfg.network.noise.emission import FLOAT_ROUNDING

# A group delay is the slope of the phase over a share of the frequency, to either side. The
# shorter step has fewer digits. It counts the whole turns, and serves where the phase is bent.
_LONGER_STEP, _SHORTER_STEP = 1e-7, 1e-10
_SLIGHT_TURN, _TURN_AT_A_NULL = 0.01, 0.1  # radians
_BENT = 2e-5  # the share by which the two steps may differ from rounding alone
# The most that rounding may move μ or K, as a share of it.
_TRUSTED = 1e-9


class Judge:
    """For versions of ``circuit``. Limits hold at ``f``; a batch must be solved at ``solved_f``."""

    def __init__(
        self, circuit: Circuit, sweep: Reals, limits: Sequence[Limit], *, quick: bool = True
    ) -> None:
        self.limits, self.quick = limits, quick
        self.f = frequencies(with_band_points(sweep, limits))
        self.bands = [self.f[limit.covers(self.f)] for limit in limits]
        beside = [
            np.ravel(self.either_side(band, share))
            for band in self._bands_of("group delay")
            for share in (_LONGER_STEP, _SHORTER_STEP)
        ]
        self.solved_f = frequencies(np.unique(np.concatenate([self.f, *beside])))
        self.noise_f = np.unique(np.concatenate([[], *self._bands_of("NF")]))
        wants_meter = quick and len(self.noise_f)
        self.meter = NoiseMeter(circuit, self.noise_f) if wants_meter else None
        entries = [entry for limit in limits for entry in limit.entries]
        self.modes: tuple[str, ...] = ()  # for the network that a function is given
        if self._bands_of("function"):
            self.modes = modes_of(circuit)
            entries += [Entry(k, k) for k in range(circuit.nports)]
        self.rows = sorted({entry.row for entry in entries})
        self.columns = sorted({entry.column for entry in entries})

    def places(self, f: Reals) -> Array:
        return np.searchsorted(self.solved_f, f)

    def either_side(self, band: Reals, share: float) -> tuple[Reals, Reals]:
        """Frequencies just below and above, which stay within any data that covers the sweep."""
        step = share * np.where(band > 0, band, max(self.f[-1], 1))
        lowest, highest = (self.f[0], self.f[-1]) if len(self.f) > 1 else (0, np.inf)
        return np.maximum(band - step, lowest), np.minimum(band + step, highest)

    def _bands_of(self, kind: str) -> list[Reals]:
        return [x for x, limit in zip(self.bands, self.limits, strict=True) if limit.kind == kind]


class Figures:
    """Those of one batch. Every array is shaped (trials, points)."""

    def __init__(self, judge: Judge, batch: Batch) -> None:
        self._judge, self._batch = judge, batch
        self._s = batch.entries(judge.columns, judge.rows)

    def of_every_limit(self) -> list[Reals]:
        return list(map(self._of, self._judge.limits, self._judge.bands))

    def waves(self, entry: Entry, f: Reals) -> Complexes:
        judge = self._judge
        every = self._s[:, :, judge.rows.index(entry.row), judge.columns.index(entry.column)]
        return every if len(f) == len(judge.solved_f) else every[:, judge.places(f)]

    def _of(self, limit: Limit, f: Reals) -> Reals:
        waves = [self.waves(entry, f) for entry in limit.entries]
        if limit.function is not None:
            return self._own_margins(limit.text, limit.function)
        if limit.kind in ("level", "VSWR"):
            return db10(functools.reduce(np.maximum, map(power, waves)))
        if limit.kind == "NF":
            return self._noise_db[:, np.searchsorted(self._judge.noise_f, f)]
        if limit.kind == "group delay":
            return self._delay(limit.entries[0], f)
        if limit.is_balance:
            return _imbalance(limit, *waves)
        quick = _stability_factor(limit.kind, *waves)
        name = {"μ": "mu", "μ′": "mu_prime", "K": "k"}[limit.kind]
        return self._completed(quick, lambda circuit: getattr(stability(circuit, f), name))

    @functools.cached_property
    def _noise_db(self) -> Reals:
        judge, batch = self._judge, self._batch
        quick = np.full((batch.count, len(judge.noise_f)), np.nan)
        if judge.meter is not None:
            places = judge.places(judge.noise_f)
            quick = judge.meter.figures(batch.sweep, batch.remainder, places)[: batch.count]
        return db10(self._completed(quick, lambda circuit: noise_figure(circuit, judge.noise_f)))

    def _completed(self, quick: Reals, analysis: Callable[[Circuit], Reals]) -> Reals:
        """The values, with the analysis's own for each trial that has a NaN."""
        is_unsure = np.isnan(quick).any(axis=1) | (not self._judge.quick)
        for trial in np.flatnonzero(is_unsure).tolist():
            quick[trial] = analysis(self._batch.circuit_of(trial))
        return quick

    def _delay(self, entry: Entry, f: Reals) -> Reals:
        (turn, span), (slight_turn, slight_span) = (
            self._turn_and_span(entry, f, share) for share in (_LONGER_STEP, _SHORTER_STEP)
        )
        has_a_phase = abs(slight_turn) < _TURN_AT_A_NULL  # false for NaN too
        if not has_a_phase.all():
            at = hertz(f[~has_a_phase.all(axis=0)][0])
            warn(f"the phase of {entry.name} jumps at {at}, as at a null, so it has no group delay")
        expected = slight_turn * span / slight_span
        turn = expected + _wrapped(turn - expected)
        is_bent = (abs(expected) > _SLIGHT_TURN) & (abs(turn - expected) > _BENT * abs(expected))
        return np.where(has_a_phase, np.where(is_bent, expected, turn) / span, np.nan)

    def _turn_and_span(self, entry: Entry, f: Reals, share: float) -> tuple[Reals, Reals]:
        """How far the phase falls over a step, and that step in radians per second."""
        below, above = self._judge.either_side(f, share)
        before, after = self.waves(entry, below), self.waves(entry, above)
        turn = np.where((before == 0) | (after == 0), np.nan, np.angle(before) - np.angle(after))
        return _wrapped(turn), 2 * np.pi * (above - below)

    def _own_margins(self, name: str, function: OwnLimit) -> Reals:
        judge, margins = self._judge, []
        places = judge.places(judge.f)
        for trial, s in enumerate(self._s):
            network = self._batch.network_of(trial, s, places)
            given = function(derive(network, modes=judge.modes) if judge.modes else network)
            found = np.asarray(given)
            if found.dtype.kind not in "fiu" or not found.size:
                raise SfgError(
                    f"{name} must return its margin, a real number or an array of them that is "
                    f"negative where the limit is missed, not {given!r:.40}"
                )
            margins.append(found.astype(float).ravel())
        if len({len(found) for found in margins}) > 1:
            raise SfgError(f"{name} must return as many margins each time; return their least")
        return np.array(margins)


def _wrapped(radians: Reals) -> Reals:
    return np.asarray(radians - 2 * np.pi * np.round(radians / (2 * np.pi)))


def _imbalance(limit: Limit, one: Complexes, other: Complexes) -> Reals:
    if limit.kind == "amplitude":
        with np.errstate(invalid="ignore"):
            return db10(power(one)) - db10(power(other)) - limit.nominal
    turned = one * other.conj() * np.exp(-1j * np.radians(limit.nominal))
    return np.where(turned == 0, np.nan, np.angle(turned, deg=True))


def _stability_factor(
    kind: str, s11: Complexes, s12: Complexes, s21: Complexes, s22: Complexes
) -> Reals:
    """By the textbook's formula, or NaN where that cancels."""
    if kind == "μ′":
        s11, s22 = s22, s11
    det, feedback = s11 * s22 - s12 * s21, abs(s12 * s21)
    if kind == "K":
        above, below = 1 - power(s11) - power(s22) + power(det), 2 * feedback
    else:
        above, below = 1 - power(s11), abs(s22 - det * s11.conj()) + feedback
    rounding = FLOAT_ROUNDING * (1 + power(s11) + power(s22) + power(det))
    is_sure = rounding < _TRUSTED * np.maximum(abs(above), below)
    with np.errstate(all="ignore"):
        return np.where(is_sure, above / below, np.nan)
