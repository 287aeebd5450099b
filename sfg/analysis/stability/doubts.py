"""The checks that stand between a count of modes and a verdict. Each raises `NoVerdictError`."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sfg.analysis.stability import models, samples
from sfg.analysis.stability.count import NoVerdictError
from sfg.analysis.stability.sampler import matrices_of
from sfg.analysis.stability.scope import Scope, scope_of
from sfg.analysis.stability.search import Findings, Search
from sfg.basics.errors import listing
from sfg.basics.units import band, db20, hertz, si
from sfg.circuit.band import measured_data
from sfg.circuit.sweep import Sweep
from sfg.network import Network

# A margin this small is a loop gain of 1, but for rounding.
_ON_THE_EDGE_DB = 1e-7
# Halving the samples at least triples the error of interpolation, which may be 0.1 dB.
_HALF_DATA_DB = 0.2
# Interpolation that leaves the count as it is does not move a crossing by this much.
_CLEAR_DB = 1
# A function's own poles are sought this far to each side of the user's sweep.
_AROUND_SWEEP = 100
_DECADE = 10


class _Outcome(NamedTuple):
    poles: int
    margin_db: float
    nearest_db: float


def require_usable_samples(sweep: Sweep, scope: Scope) -> None:
    if len(scope.f) < 2 or (scope.functions and len(sweep.f) < 2):
        raise NoVerdictError(
            "the sweep is too narrow: it has one frequency; sweep the whole band of gain"
        )
    for name, network in measured_data(sweep.layout, sweep.leaves).items():
        within = (network.f[1:] > scope.f[0]) & (network.f[:-1] < scope.f[-1])
        gaps = samples.gaps(network) & within
        if gaps.any():
            raise NoVerdictError(
                f"the sweep is too coarse: the data of {name!r} jumps after "
                f"{hertz(network.f[gaps.argmax()])}; measure more points"
            )


def require_stable_blocks(sweep: Sweep, scope: Scope) -> None:
    """The count assumes that a block known only by its samples has no growing mode of its own."""
    lowest = sweep.f[sweep.f > 0].min(initial=np.inf) / _AROUND_SWEEP
    near_sweep = (scope.f > lowest) & (scope.f < sweep.f[-1] * _AROUND_SWEEP)
    distinct = {id(sweep.leaves[k]): k for k in scope.feedback.active}
    for k in distinct.values():
        leaf = sweep.leaves[k]
        if isinstance(leaf, Network):
            mode = samples.own_growing_mode(leaf.f, leaf.s)
        elif k in scope.functions:
            s = matrices_of(scope.feedback.sweep, k)
            mode = samples.own_growing_mode(scope.f[near_sweep], s[near_sweep])
        else:
            continue
        if mode is not None:
            raise NoVerdictError(
                f"{sweep.layout.names[k]!r} seems to be unstable by itself between matched loads, "
                f"near {si(mode, 'Hz', 3)}; describe it with the library's models"
            )


def require_wide_sweep(sweep: Sweep, scope: Scope, found: Findings) -> None:
    crossings = found.crossings
    outside = (crossings.f < sweep.f[0]) | (crossings.f > sweep.f[-1])
    is_pair_of_modes = abs(crossings.modes) == 2  # and not a real one, at DC or infinity
    oscillating = outside & (crossings.level > 0) & is_pair_of_modes
    # A function need not hold outside the band in which the user asked for it.
    if scope.functions and found.complete and oscillating.any():
        place = si(crossings.f[oscillating.argmax()], "Hz", 4)
        raise NoVerdictError(
            f"the sweep is too narrow: a loop gain also exceeds 1 at {place}; widen it"
        )
    if not found.poles and scope.f[-1] < _DECADE * scope.f[0]:
        raise NoVerdictError(
            f"the sweep is too narrow: the data covers {band(scope.f)}, less than a decade; "
            "use wider data, or fit a model to it (sfg.fit)"
        )


def require_clear_of_edge(scope: Scope, found: Findings) -> None:
    if found.poles:
        return
    if found.margin_db < _ON_THE_EDGE_DB:
        raise NoVerdictError("a loop gain is exactly 1, on the edge of oscillation")
    if not found.rests_on_no_delay:
        return
    # An ideal negative resistance may be stable like this, as one in a series circuit is.
    leaves = [scope.feedback.sweep.leaves[k] for k in scope.feedback.active]
    if not any(map(models.is_ideal_resistance, leaves)):
        raise NoVerdictError(
            "a loop gain stays above +1 up to infinite frequency, so the least delay would start "
            "an oscillation; give the loop its delay, or the active blocks their roll-off"
        )


def require_real_gain(sweep: Sweep, scope: Scope, found: Findings) -> None:
    """An oscillation must not rest on a gain that may be a measuring error."""
    if not (found.poles and scope.slight):
        return
    damped = {}
    for k, gain in scope.slight.items():
        data = sweep.leaves[k]
        assert isinstance(data, Network)
        damped[k] = Network(data.f, data.s / gain, data.z0, s_def=data.s_def)
    without = _searched_with(sweep, damped)
    if without is None or not without.poles:
        raise NoVerdictError(
            f"Δ shows {modes(found.poles)}, but only if the slight gain in the data is real; "
            "if it is, describe that block with a model"
        )


def compared_with_half_the_data(sweep: Sweep, scope: Scope, found: Findings) -> str:
    """A remark if the margin rests on the interpolation. The verdict must not."""
    data = {k: leaf for k, leaf in enumerate(sweep.leaves) if isinstance(leaf, Network)}
    if not data:
        return ""
    remark = ""
    for first in (0, 1):
        # Data that is used twice stays one object, and so is sampled once.
        halves = {id(leaf): samples.every_other(leaf, first) for leaf in data.values()}
        half = _searched_with(sweep, {k: halves[id(leaf)] for k, leaf in data.items()})
        if half is None or not _agree(found, half):
            raise NoVerdictError(
                "the sweep is too coarse: every other sample of the data gives another answer; "
                "measure more points"
            )
        if not np.isclose(half.margin_db, found.margin_db, rtol=0, atol=_HALF_DATA_DB):
            remark = "; the data is too coarse to fix the margin within 0.1 dB"
    return remark


def _agree(found: Findings, half: _Outcome) -> bool:
    if not found.complete:
        return half.poles > 0
    # Counts can be equal by luck if a crossing is nearer to 1 than the two are to each other.
    apart_db = abs(half.nearest_db - found.nearest_db)
    return half.poles == found.poles and abs(found.nearest_db) >= min(apart_db, _CLEAR_DB)


def _searched_with(sweep: Sweep, changed: dict[int, Network]) -> _Outcome | None:
    """The outcome with some leaves changed, or None if there is no verdict."""
    leaves = [changed.get(k, leaf) for k, leaf in enumerate(sweep.leaves)]
    scope = scope_of(replace(sweep, leaves=leaves))
    if not scope.feedback.active:
        return _Outcome(0, np.inf, -np.inf)
    try:
        found = Search(scope, sweep.f).run()
    except NoVerdictError:
        return None
    return _Outcome(found.poles, found.margin_db, found.nearest_db)


def slight_gains(scope: Scope) -> str:
    names = scope.feedback.sweep.layout.names
    gains = [f"{names[k]!r} ({db20(gain):.2g} dB)" for k, gain in scope.slight.items()]
    return f"; the gain of {listing(gains, 4)} may be a measuring error" if gains else ""


def modes(count: int) -> str:
    return "1 growing mode" if count == 1 else f"{count} growing modes"
