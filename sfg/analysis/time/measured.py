"""From measured data to a `Record`, and to a block that reaches down to DC."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sfg.analysis.time.edges import Edge
from sfg.analysis.time.low_end import OTHER_WAYS, LowEnd, Way, fit_low_end, lone_points
from sfg.analysis.time.record import Record, shown_times
from sfg.analysis.time.spectrum import Grid, Spectrum
from sfg.basics.arrays import Complexes, Reals
from sfg.basics.errors import SfgError
from sfg.basics.frequencies import frequencies
from sfg.basics.units import hertz, si
from sfg.circuit.block import Block, References, Scattering
from sfg.network import Network
from sfg.network.labels import Entry
from sfg.network.sampling import sampled

_UNEVENNESS = 2e-3  # of a step; it turns the latest echo by under a degree
_FEWEST_RISES = 6  # in a period


def even_step(f: Reals) -> float | None:
    """The step of an even sweep, whose frequencies a file may have rounded."""
    step = float(f[-1] - f[0]) / (len(f) - 1)
    is_even = abs(f - np.linspace(f[0], f[-1], len(f))).max() <= _UNEVENNESS * step
    return step if is_even else None


def swept(f: Reals) -> Reals:
    """Without the lone points near DC, which serve only the fit."""
    return f[lone_points(f) :]


def record_of_even_data(network: Network, entry: Entry, edge: Edge, step: float) -> Record:
    """The samples are summed where they lie, so an echo may turn by a whole circle a step."""
    if _FEWEST_RISES * edge.rise_time * step > 1:
        raise SfgError(
            f"a step of {hertz(step)} covers only {si(1 / step, 's', 3)}, which is too short for "
            f"an edge of {si(edge.rise_time, 's', 3)}; use a finer sweep, or a faster edge"
        )
    f, values = network.f, network.s[:, entry.row, entry.column]
    last = min(int(f.searchsorted(edge.top)), len(f) - 1)
    grid = Grid.down_from(float(f[last]), step)
    on_grid = values[lone_points(f) : last + 1][-grid.count :]

    def spectrum(way: Way) -> Spectrum:
        return _joined(grid, on_grid, fit_low_end(f, values[:, None], way))

    return Record(spectrum(Way()), shown_times(grid, edge), tuple(map(spectrum, OTHER_WAYS)))


def _joined(grid: Grid, measured: Complexes, fit: LowEnd) -> Spectrum:
    """``measured`` fills the grid from its top down, and the fit gives the rest."""
    missing = grid.count - len(measured)
    needed = max(missing, np.count_nonzero(grid.low_share(grid.even)))
    fitted = fit.at(grid.even[:needed])[:, 0]
    even = np.append(fitted[:missing], measured)
    misfit = np.zeros_like(even)
    misfit[:needed] = even[:needed] - fitted
    return Spectrum(grid, even, fit.at(grid.low)[:, 0], misfit)


@dataclass(frozen=True, eq=False)
class DownToDc(Block):
    """Data with real references: interpolated within its band, and fitted below that."""

    data: Network
    label: str
    low_end: LowEnd

    @classmethod
    def of(cls, data: Network, label: str, way: Way) -> DownToDc:
        return cls(data, label, fit_low_end(data.f, data.s.reshape(len(data.f), -1), way))

    @property
    def nports(self) -> int:
        return self.data.nports

    def scattering(self, f: Reals) -> Scattering:
        below = int(f.searchsorted(self._swept.f[0]))
        s = np.empty((len(f), self.nports, self.nports), dtype=complex)
        if below:
            s[:below] = self._fitted(f[:below]).reshape(s[:below].shape)
        if below < len(f):
            s[below:] = sampled(self._swept, frequencies(f[below:]), self.label).s
        return s

    def reference_impedances(self) -> References:
        return self.data.z0[0].real.tolist()

    @cached_property
    def _swept(self) -> Network:
        return self.data.crop(swept(self.data.f)[0], self.data.f[-1])

    def _fitted(self, f: Reals) -> Complexes:
        """Bent to meet the lowest sample, as a jump there would ring for ever."""
        lowest = self._swept.f[:1]
        misfit = self._swept.s[0].ravel() - self.low_end.at(lowest)
        return np.asarray(self.low_end.at(f) + misfit * (f[:, None] / lowest) ** 2)
