"""Choosing how a block goes into the time domain, and saying what that assumes."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from sfg.analysis.explanation.delays import band_of_data
from sfg.analysis.time import doubts
from sfg.analysis.time.band_pass import envelope_of_data, envelope_of_model
from sfg.analysis.time.edges import GAUSSIAN_REACH, Edge, gaussian, windowed
from sfg.analysis.time.low_end import lone_points
from sfg.analysis.time.measured import even_step, record_of_even_data, swept
from sfg.analysis.time.model import FEWEST_POINTS, ROUNDING, Model, settled_record
from sfg.analysis.time.peaks import Pulse
from sfg.analysis.time.record import END, Record
from sfg.analysis.time.references import with_real_references
from sfg.basics.arrays import Complexes, Reals
from sfg.basics.errors import SfgError, listing, warn
from sfg.basics.remarks import unheard
from sfg.basics.units import band, hertz, si
from sfg.circuit.adapt import as_circuit, as_network
from sfg.circuit.band import measured_data
from sfg.circuit.circuit import flat_view
from sfg.circuit.netlist import Part
from sfg.network import Network
from sfg.network.labels import Entry

Kind = Literal["impulse", "step", "impedance"]

_FEWEST_SAMPLES = 8
WIDEST_GAP = 0.25  # of the band from DC; data that starts higher is band-pass
_NEAR_DC = np.array([1e-12, 1e-10, 1e-6, 1e-3, 0.3])  # shares of the highest frequency
# An imaginary part at DC is passed over if it is below this share of the entry's size.
_REAL_AT_DC, _REAL_IN_DATA = 1e-3, 0.02
_SETTLED = 0.05


class Trace(NamedTuple):
    """``values`` is the impulse or the step. ``model`` is given if its echoes can be traced."""

    t: Reals
    values: Reals
    z0: float
    edge: Edge
    pulse: Pulse
    impulse: Reals
    model: Model | None


@dataclass(frozen=True, eq=False)
class Transform:
    """``f`` is as the user gave it, or else the part's own; None if there are neither."""

    part: Part
    f: Reals | None
    entry: Entry
    kind: Kind
    window: str
    rise_time: float | None
    is_brief: bool = False
    assumptions: list[str] = field(default_factory=list)

    def trace(self) -> Trace:
        found = self._trace()
        if not isinstance(self.part, Network):
            doubts.warn_of_oscillation(as_circuit(self.part), self._examined(found.edge.top))
        return found

    def _trace(self) -> Trace:
        for name, data in self._data.items():
            _require_samples(repr(name), data)
            start = swept(data.f)[0]
            if start > WIDEST_GAP * self._top:
                return self._band_pass(f"the data of {name!r} starts at {hertz(start)}")
        is_narrow = self._has_a_band and self._band[0] > WIDEST_GAP * self._top
        if is_narrow and self.kind == "impulse":
            return self._band_pass(f"f starts at {hertz(self._band[0])}")
        return self._of_data(self.part) if isinstance(self.part, Network) else self.by_solving()

    def _of_data(self, network: Network) -> Trace:
        network.at(self._top)  # an error if that is past the data
        network = with_real_references(network.crop(0, self._top), "the data")
        _require_samples("the band", network)
        step = even_step(swept(network.f))
        if step is None:
            widest = np.diff(swept(network.f)).max()
            self.assumptions.append(
                f"The sweep is uneven, so it was interpolated onto an even one. Its widest step, "
                f"{si(widest, 'Hz', 3)}, shows a sharp echo only up to {si(0.5 / widest, 's', 3)}."
            )
            values = network.s[:, self.entry.row, self.entry.column]
            alone = Network(network.f, values, network.z0[0, self.entry.row], name=network.name)
            return replace(self, part=alone, entry=Entry(0, 0)).by_solving()._replace(model=None)
        edge = self._edge(float(network.f[-1]))
        record = record_of_even_data(network, self.entry, edge, step)
        self.assumptions.append(
            f"Nothing arrives later than {si(1 / step, 's', 3)}, which is one over the step of "
            f"{hertz(step)}; a later echo would fold back."
        )
        doubts.warn_of_folding(record, edge)
        return self._low_pass(record, edge, network.z0[0, self.entry.row].real, None)

    def by_solving(self) -> Trace:
        edge = self._edge(self._top)
        self._model.values(np.array([edge.top]))  # an error if that is past a block's data
        model = self._model.down_to_dc().between_resistors(edge.top)
        try:
            with unheard():
                near_dc = model.values(edge.top * _NEAR_DC)
        except SfgError as error:
            return self._of_its_band(error)
        if _keeps_a_phase(near_dc, _REAL_IN_DATA if model.has_data else _REAL_AT_DC):
            return self._band_pass(
                f"{self.entry.name} keeps a phase of {np.angle(near_dc[0], deg=True):.3g}° down to "
                f"DC, which no real part can{_blame(model, edge.top * _NEAR_DC[0])}"
            )
        widest_step = np.diff(swept(self._band)).max() if self._has_a_band else np.inf
        record = settled_record(model, edge, widest_step)
        if not isinstance(self.part, Network):
            self.assumptions.append(
                f"The models hold from DC to {hertz(edge.top)}. They were solved at "
                f"{record.spectrum.grid.count:,} even steps, and more finely near DC."
            )
        z0 = model.references(edge.top)[0, self.entry.row].real
        return self._low_pass(record, edge, z0, model)

    def _of_its_band(self, error: SfgError) -> Trace:
        """A circuit that cannot be solved near DC is taken as if it had been measured."""
        if not self._has_a_band:
            raise SfgError(f"near DC, {error}; give f as a sweep over which it can be solved")
        delay, widest = self._model.delay(self._band), float(np.diff(self._band).max())
        if delay * widest > END:
            raise SfgError(
                f"near DC, {error}. Over f alone, the response would fold back, as it arrives "
                f"after {si(delay, 's', 3)}; give f a step below {si(END / 2 / delay, 'Hz', 2)}, "
                'or start it above a quarter of its top, for the envelope with kind="impulse"'
            )
        warn(f"only {band(self._band)} was solved and then extended, as near DC {error}")
        solved = as_network(self.part, self._band)
        return replace(self, part=solved).trace()

    def _low_pass(self, record: Record, edge: Edge, z0: float, model: Model | None) -> Trace:
        is_impulse, size = self.kind == "impulse", record.spectrum.size(edge)
        if record.rivals:
            doubt = record.doubt(edge, of_impulse=is_impulse)
            self.assumptions.append(
                f"{self._extension_words()} by a fit of echoes and slow tails. Other fits move the "
                f"response by up to {doubt.max():.1g}."
            )
            doubts.warn_of_extension(
                record.t, doubt, size, (swept(x.f) for x in self._data.values())
            )
        doubts.warn_of_early_arrival(record, edge)
        impulse = record.impulse(edge)
        values = impulse if is_impulse else record.step(edge)
        final = record.spectrum.low[0].real
        if (
            not (is_impulse or record.rivals)
            and abs(values[-1] - final) > _SETTLED * size + ROUNDING
        ):
            self.assumptions.append(
                f"The step has not settled: it goes on toward {final:z.3f}. For a longer time "
                "axis, give f a finer step."
            )
        pulse = Pulse(0, edge.top, edge.shape)
        return Trace(record.t, values, float(z0), edge, pulse, impulse, model)

    def _band_pass(self, cause: str) -> Trace:
        if self.kind != "impulse" or self.rise_time is not None:
            raise SfgError(
                f"{cause}, so it has no step response, impedance or rise time; "
                'kind="impulse" with a window gives the envelope over its band'
            )
        if not self._has_a_band:
            raise SfgError(f"{cause}; give f as a sweep, for the envelope over that band")
        f, edge = swept(self._band), windowed(self.window, self._top)
        warn(f"{cause}, so this is the envelope of a band-pass response, which has no sign")
        self.assumptions.append(f"It is the envelope of the response over {band(f)}.")
        found, model = None, self._model
        if isinstance(self.part, Network):
            self.part.at(f[[0, -1]])  # an error if that is past the data
            data = self.part.crop(f[0], f[-1])
            _require_samples("the band", data)
            found = envelope_of_data(data.f, data.s[:, self.entry.row, self.entry.column], edge)
        if found:
            self.assumptions.append("Nothing arrives later than one over the step in frequency.")
        t, values = found or envelope_of_model(model, f, edge)
        pulse = Pulse(f[0], f[-1], edge.shape, is_envelope=True)
        traced = None if isinstance(self.part, Network) else model
        return Trace(t, values, np.nan, edge, pulse, values, traced)

    def _examined(self, top: float) -> Reals:
        """A sweep over which the circuit is known."""
        if self._has_a_band:
            return self._band[self._band > 0]
        lowest, _ = band_of_data(self._model.layout)
        return np.linspace(max(lowest, top / FEWEST_POINTS), top, FEWEST_POINTS)

    def _edge(self, top: float) -> Edge:
        return (
            windowed(self.window, top) if self.rise_time is None else gaussian(self.rise_time, top)
        )

    def _extension_words(self) -> str:
        if not isinstance(self.part, Network):
            return f"The data of {listing(self._data)} was interpolated, and extended to DC"
        if self.part.f[0] == 0 or lone_points(self.part.f):
            return "The gap above the data's DC point was filled"
        return f"The data was extended from {hertz(self.part.f[0])} down to DC"

    @property
    def _has_a_band(self) -> bool:
        return self.f is not None and len(self.f) > 1

    @property
    def _band(self) -> Reals:
        assert self.f is not None
        return self.f

    @property
    def _top(self) -> float:
        if self.f is not None and self.f[-1] > 0:
            return float(self.f[-1])
        if self.rise_time is None:
            raise SfgError(
                'say how fast the edge is: give the highest frequency, as in f="20 GHz", or a '
                'rise time, as in rise_time="50 ps"'
            )
        return GAUSSIAN_REACH / self.rise_time

    @cached_property
    def _model(self) -> Model:
        layout, leaves = flat_view(as_circuit(self.part))
        return Model(layout, list(leaves), self.entry, self.is_brief)

    @cached_property
    def _data(self) -> dict[str, Network]:
        return measured_data(self._model.layout, self._model.leaves)


def _keeps_a_phase(near_dc: Complexes, allowed: float) -> bool:
    """That of a real part shrinks with the frequency, however slowly the part responds."""
    lowest, next_lowest = near_dc.imag[:2]
    is_steady = abs(lowest - next_lowest) < abs(lowest) / 10
    return bool(is_steady and abs(lowest) > allowed * abs(near_dc).max() + ROUNDING)


def _blame(model: Model, near_dc: float) -> str:
    """Such as an ideal hybrid, a complex load, or a pad with a return loss."""
    with unheard():
        samples = model.sweep(np.array([near_dc])).samples
    pairs = zip(model.layout.names, samples, strict=True)
    names = [name for name, sample in pairs if abs(sample.s.imag).max() > _REAL_AT_DC]
    return f" (it comes from the fixed phase in {listing(names)})" if names else ""


def _require_samples(what: str, data: Network) -> None:
    if len(data.f) < _FEWEST_SAMPLES:
        raise SfgError(
            f"a time response needs data at {_FEWEST_SAMPLES} or more frequencies, "
            f"and {what} has {len(data.f)}"
        )
