"""From a circuit to a `Record`: it is solved on ever finer grids, until nothing folds back."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from sfg.analysis.explanation.delays import group_delays
from sfg.analysis.time.edges import Edge
from sfg.analysis.time.low_end import OTHER_WAYS, Way
from sfg.analysis.time.measured import DownToDc
from sfg.analysis.time.record import Record, beyond_the_end, shown_times, step_from_rest
from sfg.analysis.time.references import real_references, with_real_references
from sfg.analysis.time.spectrum import Grid, Spectrum
from sfg.basics.arrays import Complexes, Reals, power
from sfg.basics.errors import TooLargeError, warn
from sfg.basics.frequencies import frequencies
from sfg.basics.remarks import unheard
from sfg.basics.units import si
from sfg.circuit.adapt import as_network
from sfg.circuit.band import measured_data
from sfg.circuit.layout import Layout, Leaf, Terminal
from sfg.circuit.sweep import Sweep, evaluate
from sfg.network import Network
from sfg.network.labels import Entry

FEWEST_POINTS = 256
_MOST_POINTS, _BRIEF_POINTS = 270_000, 8_300
_FAR_FROM_SETTLED = 0.01  # of the response's size
_MOST_VALUES = 2e8  # entries of the blocks' matrices, over a whole grid
_VALUES_AT_ONCE = 2_000_000
# Two grids agree if they differ by less than this share of the response's size.
_AGREEMENT, _AGREEMENT_OF_DATA = 3e-4, 3e-3
ROUNDING = 1e-9
_DELAY_POINTS = 24
_PROBES = np.array([0.31, 0.62, 1])  # shares of the highest frequency


@dataclass(frozen=True, eq=False)
class Model:
    """One entry of a flattened circuit. If it ``is_brief``, a long search is given up."""

    layout: Layout
    leaves: list[Leaf]
    entry: Entry
    is_brief: bool = False

    def sweep(self, f: Reals) -> Sweep:
        return evaluate(self.layout, self.leaves, frequencies(f))

    def values(self, f: Reals) -> Complexes:
        at_once = max(_VALUES_AT_ONCE // self.layout.entries, 1)
        runs = (self.sweep(f[start : start + at_once]) for start in range(0, len(f), at_once))
        ends = [self.entry.column], [self.entry.row]
        return np.concatenate([run.entries(*ends)[0, :, 0, 0] for run in runs])

    def spectrum(self, grid: Grid) -> Spectrum:
        return Spectrum(grid, self.values(grid.even), self.values(grid.low))

    def delay(self, f: Reals) -> float:
        """The mean group delay over some of ``f``. Each counts as much as it passes."""
        points = f[f > 0][:: len(f) // _DELAY_POINTS + 1]
        ends = [self.entry.column], [self.entry.row]

        def gains_of(sweep: Sweep) -> Complexes:
            return sweep.entries(*ends)[:, :, 0, 0]

        sweep = self.sweep(points)
        gains = gains_of(sweep)
        return float(mean_delays(group_delays(sweep, points, gains, gains_of), power(gains))[0])

    def references(self, top: float) -> Complexes:
        return self.sweep(top * _PROBES).references_of(range(len(self.layout.ports)))

    @property
    def has_data(self) -> bool:
        return any(isinstance(leaf, DownToDc) for leaf in self.leaves)

    def down_to_dc(self) -> Model:
        """With each block of measured data extended."""
        data = measured_data(self.layout, self.leaves)
        extended: dict[int, Leaf] = {}
        for name, known in data.items():
            leaf = self.leaves[self.layout.index[name]]
            if id(leaf) not in extended:
                network = leaf if isinstance(leaf, Network) else as_network(leaf, known.f)  # type: ignore[arg-type]
                plain = with_real_references(network, repr(name))
                extended[id(leaf)] = DownToDc.of(plain, name, Way())
        return replace(self, leaves=[extended.get(id(leaf), leaf) for leaf in self.leaves])

    def extended_by(self, way: Way) -> Model:
        data = {id(leaf): leaf for leaf in self.leaves if isinstance(leaf, DownToDc)}
        others = {key: DownToDc.of(leaf.data, leaf.label, way) for key, leaf in data.items()}
        return replace(self, leaves=[others.get(id(leaf), leaf) for leaf in self.leaves])

    def between_resistors(self, top: float) -> Model:
        references = real_references(self.references(top), "the circuit")
        pairs = zip(self.layout.ports, references.tolist(), strict=True)
        ports = [Terminal(port.members, complex(z)) for port, z in pairs]
        return replace(self, layout=replace(self.layout, ports=ports))

    def counts(self, least: float) -> Iterator[int]:
        """Two or more. Neighbours share no factor, so no echo folds to one place in both."""
        most = max(min(_MOST_POINTS, _MOST_VALUES / self.layout.entries), 2 * FEWEST_POINTS + 1)
        count = int(np.clip(least, FEWEST_POINTS, (most - 1) // 2))
        if self.is_brief:
            most = min(most, max(_BRIEF_POINTS, 2 * count + 1))
        while count <= most:
            yield count
            count = 2 * count + 1

    def give_up(self, t: Reals, difference: float, size: float) -> None:
        """The finest two grids still differ by so much."""
        fault = f"the response has not died away after {si(t[-1], 's', 3)}"
        if self.is_brief and difference > _FAR_FROM_SETTLED * size:
            raise TooLargeError(f"{fault}; sfg.time_response and sfg plot follow it for longer")
        warn(
            f"{fault}, so later echoes fold back, and it may be off by {difference:.2g} or more; "
            "use a lower top frequency or a slower edge"
        )


def mean_delays(delays: Reals, strengths: Reals) -> Reals:
    """Along each row. A delay that cannot be seen is NaN."""
    totals = strengths.sum(axis=1).clip(np.finfo(float).tiny)
    return np.asarray(np.nansum(strengths * delays, axis=1) / totals)


def settled_record(model: Model, edge: Edge, widest_step: float) -> Record:
    grids = (Grid(edge.top, edge.top / n, n) for n in model.counts(edge.top / widest_step))
    agreement = _AGREEMENT_OF_DATA if model.has_data else _AGREEMENT
    fine = model.spectrum(next(grids))
    for grid in grids:
        coarse, fine = fine, model.spectrum(grid)
        t = shown_times(coarse.grid, edge)
        difference = _difference(coarse, fine, edge, t, from_rest=model.has_data)
        if difference <= agreement * fine.size(edge) + ROUNDING:
            break
    else:
        model.give_up(t, difference, fine.size(edge))
    with unheard():  # the blocks have had their say on these frequencies
        ways = OTHER_WAYS if model.has_data else ()
        rivals = tuple(model.extended_by(way).spectrum(fine.grid) for way in ways)
    return Record(fine, t, rivals)


def _difference(
    coarse: Spectrum, fine: Spectrum, edge: Edge, t: Reals, *, from_rest: bool
) -> float:
    """How far two grids disagree, or how much arrives after the last of ``t``."""
    responses = (Spectrum.impulse, step_from_rest if from_rest else Spectrum.step)
    gaps = [abs(respond(coarse, edge, t) - respond(fine, edge, t)).max() for respond in responses]
    return float(max(*gaps, beyond_the_end(coarse, edge).max()))
