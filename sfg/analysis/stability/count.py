"""The number of growing modes, from the turns of det(I − X) about 0.

The contour runs up the frequency axis. At each end it returns to the real axis, and the phase that
it gains on the way is called that end's closing phase.
"""

from __future__ import annotations

from enum import Enum

import numpy as np

from sfg.analysis.stability.eigenvalues import eigenvalues
from sfg.analysis.stability.grid import log_steps, wrapped
from sfg.analysis.stability.return_ratio import CutOff, Feedback, Loci
from sfg.basics.arrays import Array, Complexes
from sfg.basics.units import si

# How far a settled Δ may be from a whole power of the frequency, and from real. A Q that is the
# same at every frequency turns it by 1/Q.
_POWER_TOLERANCE = 0.05
_REAL_TOLERANCE = 0.35
_UNITY = 1 + 1e-9
# A gate behind a DC block has a loop gain that nears 1 along the unit circle, maybe just outside.
_GRAZING = 0.05
# A constant loop gain this many radians from the positive real axis is clear of it.
_OFF_AXIS = 0.1


class NoVerdictError(Exception):
    """The reason why the circuit cannot be judged."""


class _End(Enum):
    """An end of the loci, with its index in them."""

    LOW = 0
    HIGH = -1


def count_modes(feedback: Feedback, loci: Loci, counted: Array, cut_off: CutOff) -> int:
    """The growing modes. No loop gain may pass beyond +1 outside the ``counted`` intervals."""
    phase = -log_steps(loci.log_closed).imag[counted].sum()
    if counted[0]:
        phase -= _closing_phase(feedback, loci, _End.LOW, cut_off.low)
    if counted[-1]:
        phase += _closing_phase(feedback, loci, _End.HIGH, cut_off.high)

    # The contour is also closed at each point where a run of counted intervals starts or stops.
    edges = 1 + np.flatnonzero(counted[:-1] != counted[1:])
    if len(edges):
        signs = np.where(counted[edges], -1, 1)  # −1 where a run starts
        sources, around = feedback.at(loci.f[edges])
        idle_gains = eigenvalues(sources.rest @ around)
        gains = np.concatenate([idle_gains, loci.gains[edges]], axis=1)
        phase += signs @ _phase_from_no_gain(gains, loci.log_closed[edges])
    return round(float(phase) / np.pi)


def _closing_phase(feedback: Feedback, loci: Loci, end: _End, is_cut_off: bool) -> float:
    point = end.value
    log_closed = loci.log_closed[point]
    power = None if is_cut_off else _settled_power(loci, end)
    if power is not None:
        off_real = wrapped(2 * (log_closed.imag - power * np.pi / 2)) / 2
        if abs(off_real) < _REAL_TOLERANCE:
            return float(power * np.pi / 2 + off_real)

    sources, around = feedback.at(loci.f[[point]])
    from_idle = np.append(eigenvalues(sources.rest @ around), loci.gains[point])
    if (abs(from_idle) < _UNITY).all():
        return float(_phase_from_no_gain(from_idle, log_closed))

    # The same again, growing the blocks from matched loads instead of from their idle selves.
    (whole,) = eigenvalues(sources.scattering(1) @ around)
    own = sources.own[0].diagonal()
    if end is _End.LOW:
        harmless = _harmless_at_low_end(whole, feedback)
    else:
        harmless = _harmless_at_high_end(whole, is_constant=power == 0)
    if harmless.all() and (own.real < 1).all():
        return float(_phase_from_no_gain(np.append(whole, own), log_closed))

    place = si(loci.f[point], "Hz", 4)
    if is_cut_off:
        raise NoVerdictError(
            f"the sweep is too narrow: a loop gain still exceeds 1 at {place}, and nothing is "
            "known beyond; widen the sweep or the data, or fit a model to the data (sfg.fit)"
        )
    raise NoVerdictError(
        f"a loop gain still exceeds 1 at {place}, with a phase that no real circuit has there; "
        "limit the band of the gain, or give the fixed phases as lines"
    )


def _harmless_at_low_end(gains: Complexes, feedback: Feedback) -> Array:
    """Whether each loop gain can encircle nothing below the lowest frequency."""
    has_one_port = any(feedback.sweep.leaves[k].nports == 1 for k in feedback.active)
    from_unity = abs(1 - gains)
    excess = 0 if has_one_port else _GRAZING * from_unity.clip(0, 1)
    is_weak = abs(gains) < _UNITY + excess
    # One that nears 1 from above is a negative capacitance, whose mode lies below the band.
    nears_from_above = (from_unity <= _GRAZING) & (np.angle(1 - gains) <= -np.pi / 4)
    return np.asarray(is_weak & ~nears_from_above)


def _harmless_at_high_end(gains: Complexes, *, is_constant: bool) -> Array:
    """Whether each loop gain can encircle nothing above the highest frequency."""
    is_weak = abs(gains) < _UNITY
    if not is_constant:
        return np.asarray(is_weak)
    # A constant can encircle nothing unless it lies beyond +1.
    return np.asarray(is_weak | (abs(np.angle(gains)) > _OFF_AXIS))


def _settled_power(loci: Loci, end: _End) -> int | None:
    """The power of the frequency that det(I − X) follows at one end, if it follows one."""
    pair = slice(2) if end is _End.LOW else slice(-2, None)
    (rise,) = log_steps(loci.log_closed[pair])
    (run,) = np.diff(np.log(loci.f[pair]))
    slope = rise / run
    power = round(slope.real)
    return power if abs(slope - power) < _POWER_TOLERANCE else None


def _phase_from_no_gain(gains: Complexes, log_closed: Array) -> Array:
    """The phase that det(I − X) takes on as these loop gains grow from 0."""
    estimate = np.angle(1 - gains).sum(axis=-1)
    return np.asarray(estimate + wrapped(log_closed.imag - estimate))
