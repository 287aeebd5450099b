"""Tuning bounded parameters so that a circuit meets its limits by the widest margin."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from sfg.analysis.design.landscape import Axis, Landscape
from sfg.analysis.design.limits import parse_limits, with_band_edges
from sfg.analysis.design.search import best_peak
from sfg.analysis.design.variation import common_sweep, find_parameter, require_apart
from sfg.analysis.remarks import unheard
from sfg.basics.errors import SfgError, warn
from sfg.basics.kinds import Frequencies, Quantity
from sfg.basics.quantities import whole_number
from sfg.basics.text import Printable, table
from sfg.basics.units import db20
from sfg.circuit import BlockLike, Circuit
from sfg.circuit.adapt import as_circuit
from sfg.circuit.one_use import one_use


@dataclass(frozen=True, eq=False, repr=False)
class Tuned(Printable):
    """The best circuit that `tune` found. It is true if every limit is met.

    Printed, it also says whether the search converged.

    Attributes
    ----------
    circuit : Circuit
        A copy with the tuned values.
    values : mapping of str to float
        The value of each varied parameter, in its base unit.
    margins_db : mapping of str to float
        For each limit, by how many dB its worst frequency meets it. It is negative if the limit
        is missed, and infinite at an exact null.

    Examples
    --------
    >>> import sfg
    >>> pad = sfg.cascade(sfg.blocks.Attenuator(3))
    >>> limits = ["S21 above -8 dB", "S21 below -4 dB"]
    >>> tuned = sfg.tune(pad, vary={"block1.loss_db": (0, 20)}, limits=limits)
    >>> bool(tuned), round(tuned.values["block1.loss_db"], 3)
    (True, 6.0)
    >>> round(tuned.margins_db["S21 above -8 dB"], 3)
    2.0
    """

    circuit: Circuit
    values: Mapping[str, float]
    margins_db: Mapping[str, float]
    _converged: bool = True

    def __bool__(self) -> bool:
        return min(self.margins_db.values()) >= 0

    def __str__(self) -> str:
        values = [(name, f"{value:.5g}") for name, value in self.values.items()]
        margins = [(text, f"{margin:.2f} dB") for text, margin in self.margins_db.items()]
        verdict = "every limit is met" if self else "the limits are NOT met"
        if not self._converged:
            verdict += "; the search FAILED to converge, and this is the best point that it saw"
        elif not self:
            verdict += "; the search converged, and found nothing better within the bounds"
        return "\n\n".join(
            [verdict, table(["parameter", "value"], values), table(["limit", "margin"], margins)]
        )


@one_use
def tune(
    block: BlockLike,
    f: Frequencies | None = None,
    *,
    vary: Mapping[str, Iterable[Quantity]],
    limits: str | Iterable[str],
    starts: int = 1,
    seed: int = 0,
) -> Tuned:
    """Move bounded parameters until the worst margin against some limits is at its widest.

    A margin is 20·log₁₀|S| − L for a limit above L dB, and the negative of that for one below.
    The search makes the least of them, over every limit and frequency, as large as it can.

    Parameters
    ----------
    block : Circuit, Block or Network
        It is left as it is.
    f : frequencies, optional
        In hertz or as text; by default those of ``block``. Limits are checked at these, and at
        the edges of their bands.
    vary : mapping
        From each parameter, such as "c1.capacitance", to its (low, high) bounds: real numbers in
        the base unit, or text such as ("1p", "5 pF").
    limits : str or sequence of str
        Such as "S21 above 9 dB from 8 to 12 GHz" or "S11 below -15 dB at 2.4G". Without a band,
        a limit holds over the whole sweep.
    starts : int
        The search climbs from the circuit's own values, and from ``starts`` − 1 random points.
        If the limits are still not met, it also climbs from the best points of a survey.
    seed : int
        For the random starting points.

    Returns
    -------
    Tuned
        The best point seen, with the margins that `Circuit.solve` gives for its circuit.

    Raises
    ------
    SfgError
        If a bound is outside its argument's range, or a limit's band is outside the sweep.

    Warns
    -----
    SfgWarning
        If the search did not converge, or a parameter changes no margin or loses its imaginary
        part, or ``seed`` is given with one start.

    Notes
    -----
    The optimum is a local one, so a miss does not prove that the limits cannot be met.

    Examples
    --------
    A quarter-wave line matches 200 Ω to 50 Ω if its impedance is √(50·200) Ω.

    >>> import sfg
    >>> match = sfg.cascade(sfg.blocks.Line(60, 90, "1 GHz"), sfg.blocks.Load(z=200))
    >>> tuned = sfg.tune(match, "1 GHz", vary={"block1.z0": (20, 150)}, limits="S11 below -30 dB")
    >>> bool(tuned), round(tuned.values["block1.z0"], 3)
    (True, 100.0)
    """
    circuit = as_circuit(block)
    parsed = list(dict.fromkeys(parse_limits(limits, circuit.nports)))
    if not isinstance(vary, Mapping) or not vary:
        raise SfgError('vary maps parameters to bounds, as in {"c1.capacitance": ("1pF", "5pF")}')
    axes = [Axis.of(find_parameter(circuit, name), bounds) for name, bounds in vary.items()]
    require_apart(axis.parameter.path for axis in axes)
    at_bounds = ({axis.parameter.name: end} for axis in axes for end in (axis.low, axis.high))
    sweep = with_band_edges(common_sweep(circuit, f, at_bounds), parsed)
    random_starts = whole_number("starts", starts, 1) - 1
    try:
        generator = np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise SfgError(f"seed must be a whole number, zero or more, not {seed!r:.40}") from None
    if np.any(seed) and not random_starts:
        warn("seed has no effect with one start; give starts=, or leave seed out")
    for axis in axes:
        axis.parameter.warn_if_complex("tune")

    landscape = Landscape(circuit, sweep, parsed, axes)
    own_start = np.array([axis.start for axis in axes])
    other_starts = generator.random((random_starts, len(axes)))
    with unheard():
        peak = best_peak(landscape, [own_start, *other_starts])
        idle = landscape.idle_parameters(peak.x)

    # If no point was allowed, the peak is the start, and this raises the reason.
    values = landscape.values(peak.x)
    tuned = circuit.with_values(values)
    levels_db = db20(tuned.solve(sweep).s)
    margins = {
        limit.text: float(limit.margins(sweep, levels_db[:, limit.row, limit.column]).min())
        for limit in parsed
    }
    for name in idle:
        warn(f"varying {name!r} changes no limit's margin; leave it out of vary")
    if not peak.converged:
        warn(
            "the search failed to converge, and returns the best point that it saw; "
            "tune that circuit again, narrow the bounds, or give more starts"
        )
    return Tuned(tuned, values, margins, peak.converged)
