"""The number of growing modes, from the turns of det(I − X) about 0.

The contour runs up the frequency axis. At each end it returns to the real axis, and the phase that
it gains on the way is called that end's closing phase.
"""

from __future__ import annotations

import numpy as np

from sfg.analysis.stability.grid import log_steps, wrapped
from sfg.analysis.stability.return_ratio import Feedback, Loci, eigenvalues
from sfg.basics.arrays import Array, Complexes
from sfg.basics.units import si

# How far a settled Δ may be from a whole power of the frequency, and from real. A Q that is the
# same at every frequency turns it by 1/Q.
_POWER_TOLERANCE = 0.05
_REAL_TOLERANCE = 0.35
_UNITY = 1 + 1e-9
# A gate behind a DC block has a loop gain that nears 1 along the unit circle, maybe just outside.
_GRAZING = 0.05


class NoVerdictError(Exception):
    """The reason why the circuit cannot be judged."""


def count_modes(feedback: Feedback, loci: Loci, counted: Array, cut_off: tuple[bool, bool]) -> int:
    """The growing modes. No loop gain may pass beyond +1 outside the ``counted`` intervals.

    ``cut_off`` tells whether the lowest and the highest frequency are the edge of what is known.
    """
    phase = -log_steps(loci.log_closed).imag[counted].sum()
    # +1 where a run of counted intervals ends, and −1 where one starts.
    ends = -np.diff(np.concatenate([[0], counted, [0]]).astype(int))
    if counted[0]:
        phase -= _closing_phase(feedback, loci, 0, cut_off[0])
    if counted[-1]:
        phase += _closing_phase(feedback, loci, -1, cut_off[1])
    inner = 1 + np.flatnonzero(ends[1:-1])
    if len(inner):
        sources, around = feedback.at(loci.f[inner])
        idle_gains = eigenvalues(sources.rest @ around)
        gains = np.concatenate([idle_gains, loci.gains[inner]], axis=1)
        phase += ends[inner] @ _phase_from_no_gain(gains, loci.log_closed[inner])
    return round(float(phase) / np.pi)


def _closing_phase(feedback: Feedback, loci: Loci, end: int, cut_off: bool) -> float:
    log_closed = loci.log_closed[end]
    power = None if cut_off else _settled_power(loci, end)
    if power is not None:
        off_real = wrapped(2 * (log_closed.imag - power * np.pi / 2)) / 2
        if abs(off_real) < _REAL_TOLERANCE:
            return float(power * np.pi / 2 + off_real)

    sources, around = feedback.at(loci.f[[end]])
    from_idle = np.append(eigenvalues(sources.rest @ around), loci.gains[end])
    if (abs(from_idle) < _UNITY).all():
        return float(_phase_from_no_gain(from_idle, log_closed))

    # The same again, growing the blocks from matched loads instead of from their idle selves.
    whole, own = eigenvalues(sources.scattering(1) @ around)[0], sources.own[0].diagonal()
    has_one_port = any(feedback.sweep.leaves[k].nports == 1 for k in feedback.active)
    excess = _GRAZING * abs(1 - whole).clip(0, 1) if end == 0 and not has_one_port else 0
    weak = abs(whole) < _UNITY + excess
    if end == 0:
        # One that comes from above is a negative capacitance, whose mode lies below the band.
        weak &= (abs(1 - whole) > _GRAZING) | (np.angle(1 - whole) > -np.pi / 4)
    # A constant at the highest frequencies can encircle nothing unless it lies beyond +1.
    constant = (end == -1 and power == 0) & (abs(np.angle(whole)) > 0.1)
    if (weak | constant).all() and (own.real < 1).all():
        return float(_phase_from_no_gain(np.append(whole, own), log_closed))

    place = si(loci.f[end], "Hz", 4)
    if cut_off:
        raise NoVerdictError(
            f"the sweep is too narrow: a loop gain still exceeds 1 at {place}, and nothing is "
            "known beyond; widen the sweep or the data"
        )
    raise NoVerdictError(
        f"a loop gain still exceeds 1 at {place}, with a phase that no real circuit has there; "
        "limit the band of the gain, or give the fixed phases as lines"
    )


def _settled_power(loci: Loci, end: int) -> int | None:
    """The power of the frequency that det(I − X) follows at one end, if it follows one."""
    pair = slice(2) if end == 0 else slice(-2, None)
    slope = log_steps(loci.log_closed[pair])[0] / np.diff(np.log(loci.f[pair]))[0]
    power = round(slope.real)
    return power if abs(slope - power) < _POWER_TOLERANCE else None


def _phase_from_no_gain(gains: Complexes, log_closed: Array) -> Array:
    """The phase that det(I − X) takes on as these loop gains grow from 0."""
    estimate = np.angle(1 - gains).sum(axis=-1)
    return np.asarray(estimate + wrapped(log_closed.imag - estimate))
