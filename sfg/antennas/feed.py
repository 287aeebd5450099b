"""Solving a feed network into an array."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from sfg.analysis.explanation.drive import Driven, Generator, drive
from sfg.antennas.arrays import AnyArray
from sfg.antennas.pattern import Pattern, pattern_of
from sfg.basics.arrays import Complexes, Reals, power
from sfg.basics.errors import SfgError
from sfg.basics.kinds import Frequencies
from sfg.basics.text import Printable, sweep_table
from sfg.basics.units import db10
from sfg.circuit import Circuit
from sfg.circuit.adapt import has_measured_data


@dataclass(frozen=True, eq=False, repr=False)
class Radiation(Printable):
    """``currents`` and ``voltages`` are peak values shaped (frequencies, elements).

    ``patterns`` has one for each frequency, with the feed's loss in its efficiency. ``driven``
    holds the waves everywhere else, in the blocks "feed" and "array".
    """

    f: Reals
    currents: Complexes
    voltages: Complexes
    patterns: tuple[Pattern, ...]
    driven: Driven

    @property
    def realised_gain(self) -> Reals:
        """At each frequency's peak, against the power available from the generators."""
        return np.array([pattern.realised_gain() for pattern in self.patterns])

    @property
    def active_reflection(self) -> Complexes:
        """b/a at each element, shaped (frequencies, elements)."""
        ports = range(1, self.currents.shape[1] + 1)
        return np.transpose([self.driven.port(f"array.{k}").active_reflection for k in ports])

    def __str__(self) -> str:
        theta, phi = np.transpose([pattern.peak_degrees for pattern in self.patterns])
        return sweep_table(
            self.f, {"realised gain (dBi)": db10(self.realised_gain), "θ (°)": theta, "φ (°)": phi}
        )


def radiate(
    feed: Any,
    array: AnyArray,
    f: Frequencies | None = None,
    *,
    sources: Mapping[int, Generator] | None = None,
) -> Radiation:
    """Drive an array through a feed, whose last ports go to the elements in order.

    Its other ports are inputs; by default port 1 gets 1 W. The feed takes the place of the array's
    own weights and steering.
    """
    if not isinstance(array, AnyArray):
        raise SfgError("radiate takes a feed and then an array, such as a LinearArray")
    circuit = Circuit()
    circuit.add("feed", feed)
    circuit.add("array", array)
    inputs = circuit.blocks["feed"].nports - array.nports
    if inputs < 1:
        raise SfgError(
            f"the feed has {inputs + array.nports} ports, and needs an input and one for each "
            f"of the {array.nports} elements"
        )
    for k in range(1, inputs + 1):
        circuit.expose(f"feed.{k}")
    for k in range(1, array.nports + 1):
        circuit.connect(f"feed.{inputs + k}", f"array.{k}")
    if f is None and isinstance(feed, Circuit):
        f = feed.f
    if f is None and not has_measured_data(circuit):
        f = array._frequency(None)
    driven = drive(circuit, f, sources={1: Generator(power=1)} if sources is None else sources)

    states = [driven.port(f"array.{k}") for k in range(1, array.nports + 1)]
    sent, returned, currents, voltages = (
        np.transpose([getattr(state, name) for state in states])
        for name in ("a", "b", "current", "voltage")
    )
    outside = [driven.port(k) for k in range(1, inputs + 1)]
    available, accepted = np.sum([(power(port.a), port.power) for port in outside], axis=0)
    if not available.all():
        raise SfgError("the generators give no power")
    patterns = []
    for k, at in enumerate(driven.f.tolist()):
        radiated = max(driven.absorbed["array"][k], 0) * array.element._efficiency(
            array._frequency(at)
        )
        taken = accepted[k] if accepted[k] > 0 else available[k]
        sphere = array._sphere(at, array._excitations(sent[k], returned[k]))
        patterns.append(
            pattern_of(sphere, at, float(radiated / taken), float(taken / available[k]))
        )
    return Radiation(driven.f, currents, voltages, tuple(patterns), driven)
