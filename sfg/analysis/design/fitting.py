"""`fit`: the values at which a circuit comes nearest to measured data."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sfg.analysis.design.bench import Bench, searching, slopes_in_box
from sfg.analysis.design.knobs import (
    Knob,
    Moving,
    bounds_of,
    digits_to_show,
    moving_knobs,
    names_of,
    shared_in,
)
from sfg.analysis.design.trials import Batch
from sfg.analysis.design.uncertainty import persistence_of, standard_errors
from sfg.analysis.design.variation import TYPICAL, every_parameter
from sfg.analysis.inputs import power_network
from sfg.basics.arrays import Array, Complexes, Reals, power
from sfg.basics.errors import SfgError, listing, warn
from sfg.basics.kinds import Frequencies
from sfg.basics.quantities import whole_number
from sfg.basics.text import Printable, table
from sfg.basics.units import quantity_text
from sfg.circuit import BlockLike, Circuit
from sfg.circuit.adapt import as_circuit
from sfg.circuit.modes import modes_of
from sfg.circuit.one_use import one_use
from sfg.network import Network
from sfg.network.building import adopt
from sfg.network.joined_modes import ModalPort, warn_of_opposite_polarity
from sfg.network.labels import Entry, are_unlike, logical_modes, parse_as_written, ports_text

# An entry that is fainter than this is weighed as if it were this, so that its noise cannot lead.
_FAINT = 0.01
_STEP = 1e-6
_LEAST_SCALED = 1e-2  # a value nearer to 0 than this share of its start is stepped as if it were
_REFUSED = 1e6
_SETTLED = 1e-12
_MOST_EVALUATIONS = 300
_EXACT = 1e-9  # a residual that is all rounding
# While the errors look like a wrong shape and not like noise, it starts again this many times.
_RESTARTS, _ENOUGH_AGREEING = 12, 3
_RESTART_RATIO, _SAME_RESIDUAL = 2.0, 1e-3
_ON_A_BOUND = 1e-6


@dataclass(frozen=True, eq=False, repr=False)
class Fitted(Printable):
    """The circuit that `fit` found, and how far its values can be trusted.

    Attributes
    ----------
    circuit : Circuit
        A copy with the fitted values.
    values : mapping of str to float
        Each value that was fitted, in its base unit.
    uncertainties : mapping of str to float
        One standard deviation of each, in the same unit. It is infinite for a value that the data
        does not fix. If the model cannot follow the data, it is only a rough guide.
    residual : float
        The rms of the errors over that of the data, as the fit weighed them: 0.037 is 3.7 %.
    residuals : mapping of str to float
        The same for each entry alone, such as "S12". An entry below 0.01 counts as that size.

    Examples
    --------
    >>> import sfg
    >>> measured = sfg.blocks.Inductor("4.7 nH").at(["1 GHz", "2 GHz"])
    >>> found = sfg.fit(sfg.blocks.Inductor(sfg.Variable("L", "1 nH")), measured)
    >>> round(1e9 * found.values["L"], 6), found.residual < 1e-9
    (4.7, True)
    """

    circuit: Circuit
    values: Mapping[str, float]
    uncertainties: Mapping[str, float]
    residual: float
    residuals: Mapping[str, float]
    _units: Mapping[str, str]
    _is_noise: bool

    def __str__(self) -> str:
        rows = []
        for name, value in self.values.items():
            doubt, unit = self.uncertainties[name], self._units[name]
            spread = quantity_text(doubt, unit, 2) if math.isfinite(doubt) else "not fixed"
            digits = digits_to_show(value, max(doubt, _EXACT * abs(value)))
            rows.append((name, quantity_text(value, unit, digits), spread))
        entries = listing(f"{name} {100 * x:.3g} %" for name, x in self.residuals.items())
        lines = [f"the residual is {100 * self.residual:.3g} % rms ({entries})"]
        if not self._is_noise:
            lines.append("it is smooth, unlike noise, so the uncertainties are only a rough guide")
        return "\n".join([*lines, "", table(["parameter", "value", "uncertainty"], rows)])


@one_use
def fit(
    block: BlockLike,
    measured: BlockLike,
    f: Frequencies | None = None,
    *,
    vary: Moving | None = None,
    entries: str | Iterable[str] | None = None,
    relative: bool = False,
    seed: int = 0,
) -> Fitted:
    """Move a circuit's variables until its S-parameters are nearest to some data, in least squares.

    Parameters
    ----------
    block : Circuit or Block
        The model, with its first guesses. It is left as it is.
    measured : Network or skrf.Network
        With as many ports. The model is compared with it against the data's own references.
        If both are in mixed mode, each mode is compared with its like, whatever their order.
    f : frequencies, optional
        In hertz or as text; by default those of ``measured``.
    vary : mapping or sequence, optional
        Some variables or parameters such as "c1.capacitance", or a mapping from each to its
        bounds. By default every variable, within its own bounds if it has any. With no variables,
        every real argument that is not zero.
    entries : str or sequence of str, optional
        The S-parameters to fit, such as "S21" or "Sdd21"; by default all.
    relative : bool
        Whether each entry's errors are divided by its rms size over the sweep, or by 0.01 if that
        is more. A faint S12 then counts as much as S21. By default they count as they are.
    seed : int
        For the random starts that follow a poor fit.

    Returns
    -------
    Fitted

    Warns
    -----
    SfgWarning
        If the data does not fix a value, a value ends on a bound that was given, or the search is
        cut short. Also if an entry is 0 throughout in the data alone, and so is left out.
        Also if the ports of the model and of the data are unlike modes.

    Notes
    -----
    The optimum is a local one. The uncertainties come from the slopes there and from the scatter
    of the errors. They leave out any error that the model can mimic, such as one of calibration.

    Examples
    --------
    >>> import sfg
    >>> measured = sfg.blocks.Capacitor("2.2 pF", esr=0.4).at(["1 GHz", "2 GHz"])
    >>> found = sfg.fit(sfg.blocks.Capacitor("1 pF", esr=1), measured)
    >>> round(found.values["capacitor.esr"], 6)
    0.4
    """
    circuit, data = as_circuit(block), power_network(measured, f)
    if data.nports != circuit.nports:
        raise SfgError(f"the model has {circuit.nports} ports, and the data has {data.nports}")
    data = _in_order_of(modes_of(circuit), data)
    generator = np.random.default_rng(whole_number("seed", seed, 0))
    if vary is None:
        vary = list(shared_in(circuit)) or [x.name for x in every_parameter(circuit)]
    moving = moving_knobs(circuit, vary)
    knobs = [knob for knob, _ in moving]
    problem = _Problem(circuit, data, moving, _entries(circuit, data, entries), relative)
    with searching():
        best = problem.best(generator)
        persistence = best.persistence
        slopes, errors = problem.slopes(best.x), best.errors.ravel().view(float)
        doubts = standard_errors(slopes, errors, problem.sources(), persistence)

    def by_name(scaled: Reals) -> dict[str, float]:
        return {x.name: float(v) for x, v in zip(knobs, scaled * problem.scales, strict=True)}

    values, uncertainties = by_name(best.x), by_name(doubts)
    fitted = circuit.with_values(values)
    fitted.solve(data.f)  # for the models' warnings, or their reason for refusing every value
    _warn_of_doubts(uncertainties, problem.on_given_bounds(best.x), best.converged)
    units = {knob.name: knob.unit for knob in knobs}
    residuals = problem.residuals(best)
    return Fitted(fitted, values, uncertainties, best.residual, residuals, units, not persistence)


def _in_order_of(modes: tuple[str, ...], data: Network) -> Network:
    """The data with its modes where the model has them."""
    wanted, present = logical_modes(modes), logical_modes(data.modes)
    if wanted != present and set(wanted) == set(present):
        data = data.select(*(present.index(mode) + 1 for mode in wanted))
    if are_unlike(modes, data.modes):
        warn(
            f"the model's ports are {ports_text(modes)}, and the data's are "
            f"{ports_text(data.modes)}, so they are compared by their numbers alone; give both the "
            "same pairs with mixed_mode"
        )
    else:
        warn_of_opposite_polarity(
            (ModalPort("the model", ours), ModalPort("the data", theirs))
            for ours, theirs in zip(modes, data.modes, strict=False)
        )
    return data


def _entries(circuit: Circuit, data: Network, names: object) -> list[Entry]:
    modes = modes_of(circuit) or data.modes
    if names is not None:
        chosen = [parse_as_written(name, data.nports, modes) for name in names_of(names)]
        if not chosen:
            raise SfgError('entries is empty; name one, as in "S21"')
        return chosen
    every = [Entry(row, column, modes) for row, column in np.ndindex(data.nports, data.nports)]
    # An analyser that drives one port writes zeros for all that the others would drive.
    unmeasured = [x for x in every if not data.s[:, :, x.column].any() and data.s.any()]
    if unmeasured and circuit.with_values({}).solve(data.f).s[:, *_places(unmeasured)].any():
        warn(f"{listing(x.name for x in unmeasured)} of the data are 0, and so are left out")
        return [entry for entry in every if entry not in unmeasured]
    return every


def _places(entries: list[Entry]) -> tuple[list[int], list[int]]:
    return [entry.row for entry in entries], [entry.column for entry in entries]


def _warn_of_doubts(
    uncertainties: Mapping[str, float], on_bounds: list[str], converged: bool
) -> None:
    loose = [name for name, doubt in uncertainties.items() if math.isinf(doubt)]
    if loose:
        warn(f"the data does not fix {listing(loose)}; other values fit as well, so hold one fixed")
    if on_bounds:
        warn(f"{listing(on_bounds)} ended on a bound, so the best fit may lie beyond it")
    if not converged:
        warn("the fit was cut short before it settled; fit its circuit again, or vary fewer values")


class _Attempt(NamedTuple):
    """``errors`` are the weighted ones at ``x``, shaped (frequencies, entries)."""

    x: Reals
    errors: Complexes
    converged: bool

    @property
    def residual(self) -> float:
        return float(np.sqrt(power(self.errors).mean()))

    @property
    def persistence(self) -> float:
        return persistence_of(self.errors) if self.residual > _EXACT else 0.0


class _Problem:
    """A point x has each value over its entry of ``scales``, so that all are near 1."""

    def __init__(
        self,
        circuit: Circuit,
        data: Network,
        moving: Sequence[tuple[Knob, object]],
        entries: list[Entry],
        relative: bool,
    ) -> None:
        self.data, self.moving = data, moving
        self.rows, self.columns = _places(entries)
        self.wanted = data.s[:, self.rows, self.columns]
        self.names = [entry.name for entry in entries]
        self.sizes = np.maximum(np.sqrt(power(self.wanted).mean(axis=0)), _FAINT)
        overall = max(np.sqrt(power(self.wanted).mean()), _FAINT)
        self.weights = 1 / (self.sizes if relative else np.full(len(entries), overall))
        self.bench = Bench(circuit, data.f, [knob for knob, _ in moving], self.read)
        box = np.transpose([_walls(knob, bounds) for knob, bounds in moving])
        first = np.clip([knob.require_real_value() for knob, _ in moving], *box)
        usual = [TYPICAL.get(knob.unit, 1.0) for knob, _ in moving]
        spans = np.where(np.isfinite(box).all(axis=0), box[1] - box[0], usual)
        self.scales = np.where(first == 0, spans, abs(first))
        self.start, self.box = first / self.scales, box / self.scales

    def read(self, batch: Batch) -> Reals:
        """Each trial's weighted errors, as real and imaginary parts."""
        ports, data = range(self.data.nports), self.data
        s = batch.entries(ports, ports)
        if not np.array_equal(batch.z0, data.z0):
            s = np.array([adopt(data.f, x, batch.z0).renormalize(data.z0, "power").s for x in s])
        errors = (s[:, :, self.rows, self.columns] - self.wanted) * self.weights
        return np.ascontiguousarray(errors).reshape(batch.count, -1).view(float)

    def errors(self, x: Reals) -> Reals:
        found = self.bench.at((x * self.scales).tolist())
        return np.full(2 * self.wanted.size, _REFUSED) if found is None else found[1]

    def slopes(self, x: Reals) -> Reals:
        def at_many(points: Reals) -> list[Reals | None]:
            return self.bench.at_many(points * self.scales)

        steps = _STEP * np.maximum(abs(x), _LEAST_SCALED)
        return slopes_in_box(at_many, x, self.errors(x), steps, self.box)

    def attempt(self, start: Reals) -> _Attempt:
        from scipy.optimize import least_squares

        ends = dict.fromkeys(("ftol", "xtol", "gtol"), _SETTLED)
        found = least_squares(
            self.errors, start, self.slopes, self.box, max_nfev=_MOST_EVALUATIONS, **ends
        )
        # The search stays just inside the walls, where a resistance of 0 would read 1e-19 Ω.
        on_walls = np.select(list(abs(self.box - found.x) < _EXACT), list(self.box), found.x)
        is_as_good = np.linalg.norm(self.errors(on_walls)) <= np.linalg.norm(found.fun) + _EXACT
        x = on_walls if is_as_good else found.x
        return _Attempt(x, self.errors(x).view(complex).reshape(self.wanted.shape), found.success)

    def sources(self) -> Array:
        """For each error, the first that has the same data. A file may copy S21 into S12."""
        _, firsts, twins = np.unique(self.wanted, axis=1, return_index=True, return_inverse=True)
        places = np.arange(2 * self.wanted.size).reshape(*self.wanted.shape, 2)
        return np.asarray(places[:, firsts[twins.ravel()]].ravel())

    def residuals(self, attempt: _Attempt) -> dict[str, float]:
        each = np.sqrt(power(attempt.errors / self.weights).mean(axis=0)) / self.sizes
        return dict(zip(self.names, each.tolist(), strict=True))

    def best(self, generator: np.random.Generator) -> _Attempt:
        attempts = [self.attempt(self.start)]
        for _ in range(_RESTARTS):
            best = min(attempts, key=lambda attempt: attempt.residual)
            agreeing = [x for x in attempts if x.residual <= best.residual * (1 + _SAME_RESIDUAL)]
            is_like_noise = not best.persistence and best.residual < _FAINT
            if is_like_noise or len(agreeing) >= _ENOUGH_AGREEING:
                break
            ratios = _RESTART_RATIO ** generator.normal(size=len(self.start))
            attempts.append(self.attempt(np.clip(self.start * ratios, *self.box)))
        return min(attempts, key=lambda attempt: attempt.residual)

    def on_given_bounds(self, x: Reals) -> list[str]:
        is_on_one = (abs(self.box - x) < _ON_A_BOUND).any(axis=0) & (abs(x) > _ON_A_BOUND)
        ends = zip(self.moving, is_on_one, strict=True)
        return [knob.name for (knob, bounds), is_on in ends if is_on and bounds is not None]


def _walls(knob: Knob, bounds: object) -> tuple[float, float]:
    if bounds is not None:
        return bounds_of(knob, bounds)
    return (knob.range.low, knob.range.high) if knob.range else (-math.inf, math.inf)
