"""Tuning bounded parameters so that a circuit meets its limits by the widest margin."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from sfg.analysis.design.axes import Axis
from sfg.analysis.design.bench import searching
from sfg.analysis.design.goals.limits import Limits, margin_text
from sfg.analysis.design.goals.outcomes import outcomes, warn_of_misses_between
from sfg.analysis.design.goals.sentences import limits_for
from sfg.analysis.design.kits import Kits, MovingOrKits, split_kits
from sfg.analysis.design.knobs import (
    bounded_variables,
    moving_knobs,
    value_text,
)
from sfg.analysis.design.lots import warn_of_moving_references
from sfg.analysis.design.rack import Rack
from sfg.analysis.design.settling import End, Picked, Search
from sfg.analysis.design.stocks import Snap, stocked_values
from sfg.analysis.design.variation import common_sweep
from sfg.basics.errors import SfgError, warn
from sfg.basics.kinds import Frequencies
from sfg.basics.quantities import whole_number
from sfg.basics.resources import progress_line
from sfg.basics.text import Printable, table
from sfg.circuit import BlockLike, Circuit
from sfg.circuit.adapt import as_circuit
from sfg.circuit.circuit import as_part
from sfg.circuit.netlist import Part
from sfg.circuit.one_use import one_use

_SHOWN_SHARE = 1e-4  # of the bounds; the values are printed finely enough to show this
_MISSES = {
    "continuous": "the search converged, and found nothing better within the bounds",
    "stocked": "they can be met, but no stocked values were found that do",
    "every stocked": "no combination of the stocked values meets them",
    "every part": "no choice of parts meets them",
    "parts": "no parts were found that meet them",
}


@dataclass(frozen=True, eq=False, repr=False)
class Tuned(Printable):
    """The best circuit that `tune` found. It is true if every limit is met.

    Printed, it also says whether the search converged, and whether every part was tried.

    Attributes
    ----------
    circuit : Circuit
        A copy with the tuned values.
    values : mapping of str to float
        The value of each variable or parameter that was varied, in its base unit.
    parts : mapping of str to Network, Block or Circuit
        For each block that was given a kit, the part that was picked. ``circuit`` holds it.
    margins : mapping of str to float
        For each limit, by how much its worst frequency meets it, in the limit's own unit. It is
        negative if the limit is missed, and infinite at an exact null.
    margins_db : mapping of str to float
        The same in dB. For a VSWR it is the margin in return loss. For any other limit that is
        not in dB, a margin of 1 % of the level counts as 0.087 dB.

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
    margins: Mapping[str, float] = field(default_factory=dict)
    _units: Mapping[str, str] = field(default_factory=dict)  # of the limits
    _values_text: Mapping[str, str] = field(default_factory=dict)
    _miss: str = _MISSES["continuous"]
    parts: Mapping[str, Part] = field(default_factory=dict)
    _parts_text: Mapping[str, str] = field(default_factory=dict)
    _thoroughness: str = ""  # of the search among the parts

    def __bool__(self) -> bool:
        return min(self.margins_db.values()) >= 0

    def __str__(self) -> str:
        margins = [(text, margin_text(x, self._units[text])) for text, x in self.margins.items()]
        verdict = "every limit is met" if self else "the limits are NOT met"
        if not self._converged:
            verdict += "; the search FAILED to converge, and this is the best point that it saw"
        elif not self:
            verdict += f"; {self._miss}"
        sections = [verdict]
        if self.parts:
            parts = table(["block", "part"], self._parts_text.items(), left=2)
            sections.append(f"{parts}\n({self._thoroughness})")
        if self.values:
            sections.append(table(["parameter", "value"], self._values_text.items()))
        return "\n\n".join([*sections, table(["limit", "margin"], margins)])


@one_use
def tune(
    block: BlockLike,
    f: Frequencies | None = None,
    *,
    vary: MovingOrKits | None = None,
    limits: Limits | None = None,
    starts: int = 1,
    seed: int = 0,
    snap: Snap | None = None,
    progress: bool = False,
) -> Tuned:
    """Move bounded variables or parameters until a circuit meets its limits, with room to spare.

    The search makes the least margin, over every limit and frequency, as large as it can. If the
    limits are of different kinds and can all be met, it then makes the product of their margins as
    large as it can, so that one tight limit does not leave the others as tight.

    Parameters
    ----------
    block : Circuit, Block or Network
        It is left as it is.
    f : frequencies, optional
        In hertz or as text; by default those of ``block``. Limits are checked at these, at the
        edges of their bands, and between them where the tuned circuit is worse there.
    vary : mapping or sequence, optional
        From each variable, or parameter such as "c1.capacitance", to its bounds: a range such as
        "1 to 5 pF", or a pair (low, high). Or some variables, which have their own. By default,
        every variable that has bounds. A block's name may be mapped to a kit, which is a
        `NetworkSet` or a list of networks or blocks. The best of them is put in its place.
    limits : str, function, or a sequence of them, optional
        Such as "S21 above 9 dB from 8 to 12 GHz", "NF below 1.3 dB at 915M" or "mu above 1".
        Without a band, a limit holds over the whole sweep. A function takes the solved `Network`
        and returns its margin, which is negative for a miss. By default, the circuit's ``limits``.
    starts : int
        The search climbs from the circuit's own values, and from ``starts`` − 1 random points.
        While the limits are not met, it starts again from other places.
    seed : int
        For the random points. One seed gives one answer, on any number of threads.
    snap : str, mapping or False, optional
        A series such as "E24", for each value in ohms, farads or henries whose variable has no
        ``snap`` of its own. Or a mapping from names to series or to lists of stocked values. False
        leaves every value continuous.
    progress : bool
        Whether to show on standard error how the search stands.

    Returns
    -------
    Tuned
        The best point seen, with the margins that `Circuit.solve`, `noise_figure` and `stability`
        give for its circuit.

    Raises
    ------
    SfgError
        If a bound is outside its argument's range, or a limit's band is outside the sweep, or
        no part of a kit can be judged.

    Warns
    -----
    SfgWarning
        If the search did not converge, or a parameter changes no margin or loses its imaginary
        part, or snapping leaves a part off its series. If parts of a kit are left out, because
        their data does not cover the limits' bands or lacks the noise that a limit is on.

    Notes
    -----
    The optimum is a local one, so a miss does not prove that the limits cannot be met. With kits,
    every choice of parts is tried if there are at most 200,000 (fewer above 50 frequencies), or 150
    with values to tune for each. The printed result says if some were not.

    Examples
    --------
    A quarter-wave line matches 200 Ω to 50 Ω if its impedance is √(50·200) Ω.

    >>> import sfg
    >>> match = sfg.cascade(sfg.blocks.Line(60, 90, "1 GHz"), sfg.blocks.Load(z=200))
    >>> tuned = sfg.tune(match, "1 GHz", vary={"block1.z0": "20 to 150"}, limits="VSWR below 1.1")
    >>> bool(tuned), round(tuned.values["block1.z0"], 3)
    (True, 100.0)

    From a kit of lines, it picks the best:

    >>> kit = [sfg.blocks.Line(ohms, 90, "1 GHz") for ohms in (75, 93, 125)]
    >>> sfg.tune(match, "1 GHz", vary={"block1": kit}, limits="VSWR below 1.2").parts["block1"].z0
    93
    """
    circuit = as_circuit(block)
    parsed = list(dict.fromkeys(limits_for(as_part(block), limits)))
    kits, others = split_kits(circuit, _tuned_by_default(circuit) if vary is None else vary)
    kits.keep_to_bands(parsed)
    # A variable of a block that is swapped out is no longer there.
    fitted = circuit.with_values(next(kits.versions())) if kits else circuit
    moving = moving_knobs(fitted, others) if others or not kits else []
    axes = [Axis.of(knob, bounds) for knob, bounds in moving]
    stocked = stocked_values(fitted, axes, snap)
    at_bounds = ({axis.knob.name: end} for axis in axes for end in (axis.low, axis.high))
    versions: Iterable[Mapping[str, object]] = itertools.chain(at_bounds, kits.versions())
    sweep = common_sweep(kits.without_unusable(circuit), f, versions)
    if kits:
        sweep = kits.judged_sweep(fitted, sweep, parsed)
    generator = _generator(seed)
    points = [
        np.array([axis.start for axis in axes]),
        *generator.random((whole_number("starts", starts, 1) - 1, len(axes))),
    ]
    for axis in axes:
        axis.knob.warn_if_complex("tune")
    kits.warn_of_unusable()

    choice = _Choice({}, {}, "", [])
    with progress_line("tuning", progress) as tell, searching():
        search = Search(parsed, axes, stocked, generator, tell)
        if kits:
            rack = Rack(fitted, kits.usable, sweep, parsed, axes, tell)
            end, choice = _chosen(kits, rack, search.best_parts(rack, sweep, points))
        else:
            end = search.best_values(circuit, sweep, points)
        idle = end.landscape.idle_parameters(end.continuous)

    # If no point was allowed, the values are the start, and this raises the reason.
    tuned = (fitted.with_values(choice.parts) if kits else circuit).with_values(end.values)
    found = outcomes(tuned, end.sweep, parsed)
    warn_of_misses_between(tuned, sweep, parsed)
    for name in idle:
        warn(f"varying {name!r} changes no limit's margin; leave it out of vary")
    warn_of_moving_references(choice.moving_references)
    if not end.is_settled:
        warn(
            "the search failed to converge, and returns the best point that it saw; "
            "tune that circuit again, narrow the bounds, or give more starts"
        )
    return Tuned(
        circuit=tuned,
        values=end.values,
        parts=choice.parts,
        margins_db={outcome.limit.text: outcome.margin_db for outcome in found},
        margins={outcome.limit.text: outcome.margin for outcome in found},
        _converged=end.is_settled,
        _units={limit.text: limit.unit for limit in parsed},
        _values_text={
            axis.knob.name: value_text(axis.knob, value, _SHOWN_SHARE * (axis.high - axis.low))
            for axis, value in zip(axes, end.values.values(), strict=True)
        },
        _parts_text=choice.labels,
        _thoroughness=choice.thoroughness,
        _miss=_MISSES[end.miss],
    )


class _Choice(NamedTuple):
    """The parts that were picked, and what there is to say of them."""

    parts: dict[str, Part]
    labels: dict[str, str]
    thoroughness: str
    moving_references: list[str]


def _chosen(kits: Kits, rack: Rack, picked: Picked) -> tuple[End, _Choice]:
    parts, end = rack.parts(picked.picks), picked.end
    labels = {path: kits.label(path, k) for path, k in zip(parts, picked.picks, strict=True)}
    if picked.is_complete:
        thoroughness = f"every choice of parts was tried, {rack.count:,} in all"
    elif picked.tried < rack.count:
        thoroughness = (
            f"{picked.tried:,} of the {rack.count:,} choices of parts were tried, "
            "so a better one may exist"
        )
    else:
        thoroughness = "not every choice of parts was followed up, so a better one may exist"
    if not picked.is_complete and end.miss != "stocked":
        end = end._replace(miss="parts")
    return end, _Choice(parts, labels, thoroughness, rack.moving_references())


def _generator(seed: int) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise SfgError(f"seed must be a whole number, zero or more, not {seed!r:.40}") from None


def _tuned_by_default(circuit: Circuit) -> list[str]:
    names = bounded_variables(circuit)
    if not names:
        raise SfgError(
            "no variable has bounds, so there is nothing to tune; give some bounds, or name what "
            'to vary, as in vary={"c1.capacitance": "1 to 5 pF"}'
        )
    return names
