"""The signs that a time response is not what the part would show."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from sfg.analysis.stability.models import is_passive
from sfg.analysis.time.edges import Edge
from sfg.analysis.time.record import Record, beyond_the_end
from sfg.basics.arrays import Reals, largest_gain
from sfg.basics.errors import SfgError, warn
from sfg.basics.frequencies import frequencies
from sfg.basics.remarks import unheard
from sfg.basics.units import hertz, si
from sfg.circuit.circuit import Circuit, flat_view
from sfg.circuit.sweep import evaluate

_BEFORE_THE_EDGE = 2  # rise times
_PROBES = 256  # frequencies at which gain is looked for
_LEAST_GAIN = 1 + 1e-9
_WIDE_GAP = 8  # steps
_ABOVE_NOISE = 5  # times the median
# A reflection of 0.01 is an ohm in fifty. A smaller response is held to a share of its own size.
_SHARE_OF_UNITY, _SHARE_OF_SMALL, _LEAST_ERROR = 0.01, 0.05, 2e-4


def worth_telling(size: float) -> float:
    """The least error to warn of, in a response of this size."""
    return max(min(_SHARE_OF_SMALL * size, _SHARE_OF_UNITY * max(size, 1)), _LEAST_ERROR)


def warn_of_early_arrival(record: Record, edge: Edge) -> None:
    calm = edge.calm
    is_early = record.t < -_BEFORE_THE_EDGE * calm.rise_time
    early = max(abs(x[is_early]).max() for x in (record.step(calm), record.impulse(calm)))
    if early <= worth_telling(record.spectrum.size(edge)):
        return
    causes = "a plane moved too far in, loss with no dispersion, or a circuit that is unstable"
    if record.rivals:
        causes = f"a sweep too coarse for its delay, {causes}"
    warn(
        f"the response reaches {early:.2g} before t = 0, which no real part does, so it is off by "
        f"about that much; the usual causes are {causes}"
    )


def warn_of_oscillation(circuit: Circuit, f: Reals) -> None:
    """The transform puts a growing mode before t = 0, where it may be too slight to be seen."""
    try:
        with unheard():  # the blocks have had their say
            is_unstable = _has_gain(circuit, f) and _is_unstable(circuit, f)
    except SfgError:  # at frequencies that the response itself did not need
        return
    if is_unstable:
        warn(
            "the circuit is unstable, so its real response grows without end and is not this one; "
            "sfg.loop_stability shows where it oscillates"
        )


def _has_gain(circuit: Circuit, f: Reals) -> bool:
    layout, leaves = flat_view(circuit)
    probes = frequencies(f[:: len(f) // _PROBES + 1])
    samples = evaluate(layout, list(leaves), probes).samples
    return any(
        largest_gain(sample.s).max() > _LEAST_GAIN
        for leaf, sample in zip(leaves, samples, strict=True)
        if not is_passive(leaf)
    )


def _is_unstable(circuit: Circuit, f: Reals) -> bool:
    from sfg.analysis.stability.loop_stability import loop_stability

    return loop_stability(circuit, f).stable is False


def warn_of_folding(record: Record, edge: Edge) -> None:
    """For data, whose step cannot be made finer."""
    late = beyond_the_end(record.spectrum, edge)
    if not len(late):
        return
    noise = _ABOVE_NOISE * np.median(abs(record.impulse(edge.calm)))
    limit = worth_telling(record.spectrum.size(edge))
    if late.max() > np.clip(noise, limit, 2 * limit):
        warn(
            f"echoes of {late.max():.2g} still arrive after {si(record.t[-1], 's', 3)}, where the "
            f"time axis ends, and later ones fold back; measure with a finer step than "
            f"{hertz(record.spectrum.grid.step)}"
        )


def warn_of_extension(t: Reals, doubt: Reals, size: float, sweeps: Iterable[Reals]) -> None:
    """``doubt`` is how far other fits differ. Across a wide gap, they may all be wrong alike."""
    gap = max(f[0] / np.diff(f).max() for f in sweeps)
    limit = worth_telling(size)
    if doubt.max() > limit:
        since = max(t[(doubt > limit).argmax()], 0)
        warn(
            f"the data does not settle what lies below its lowest frequency: other fits move the "
            f"response by up to {doubt.max():.2g}, and by over {limit:.2g} from "
            f"{si(since, 's', 3)} on; measure from a lower frequency, or in finer steps"
        )
    elif gap > _WIDE_GAP and size > limit:
        warn(
            f"the data starts {gap:.0f} steps above DC, so the level of the response rests on a "
            "fit that the data cannot confirm; measure from a lower frequency"
        )
