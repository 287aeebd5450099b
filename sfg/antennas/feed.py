"""Solving a feed network into an array."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from sfg.analysis.explanation.drive import Driven, Generator, PortState, drive
from sfg.antennas.antenna import frequency
from sfg.antennas.arrays import AnyArray, Array, LinearArray, PlanarArray
from sfg.antennas.excitation import array_sphere, element_pattern
from sfg.antennas.pattern import Pattern, pattern_of
from sfg.basics.arrays import Complexes, Reals, power
from sfg.basics.errors import SfgError
from sfg.basics.kinds import Frequencies
from sfg.basics.text import Printable, sweep_table
from sfg.basics.units import db10
from sfg.circuit import BlockLike, Circuit
from sfg.circuit.adapt import has_measured_data


@dataclass(frozen=True, eq=False, repr=False)
class Radiation(Printable):
    """An array as a feed drives it, from `radiate`.

    Attributes
    ----------
    f : ndarray
        The frequencies in hertz.
    currents : ndarray
        The peak current into each element, in amperes, shaped (frequencies, elements).
    voltages : ndarray
        The peak voltage at each element, in volts, of the same shape.
    patterns : tuple of Pattern
        One for each frequency. Its efficiency has the feed's loss in it, and its mismatch is
        that at the feed's inputs.
    driven : Driven
        The waves everywhere else, in the blocks "feed" and "array".
    realised_gain : ndarray
        At each frequency's peak, as a ratio against the power available from the generators.
    active_reflection : ndarray
        b/a at each element with all of them driven, shaped (frequencies, elements).

    Examples
    --------
    Half a watt into 50 Ω is a peak voltage of √50.

    >>> import sfg
    >>> pair = sfg.antennas.LinearArray([1, 1], "15 mm", "10 GHz")
    >>> beam = sfg.antennas.radiate(sfg.blocks.WilkinsonTree(2), pair)
    >>> abs(beam.voltages).round(2).tolist()
    [[7.07, 7.07]]
    """

    f: Reals
    currents: Complexes
    voltages: Complexes
    patterns: tuple[Pattern, ...]
    driven: Driven

    @property
    def realised_gain(self) -> Reals:
        return np.array([pattern.realised_gain() for pattern in self.patterns])

    @property
    def active_reflection(self) -> Complexes:
        _, count = self.currents.shape
        elements = _element_states(self.driven, count)
        return np.column_stack([element.active_reflection for element in elements])

    def __str__(self) -> str:
        theta, phi = np.transpose([pattern.peak_degrees for pattern in self.patterns])
        return sweep_table(
            self.f, {"realised gain (dBi)": db10(self.realised_gain), "θ (°)": theta, "φ (°)": phi}
        )


def radiate(
    feed: BlockLike,
    array: Array | LinearArray | PlanarArray,
    f: Frequencies | None = None,
    *,
    sources: Mapping[int, Generator] | None = None,
) -> Radiation:
    """Drive an array through a feed network, and find what it radiates.

    The two are solved as one circuit, so mismatch and mutual coupling change the excitations.
    The feed takes the place of the array's own weights and steering.

    Parameters
    ----------
    feed : Block, Network, Circuit or skrf.Network
        Its last ports go to the elements, in order. Its other ports are inputs.
    array : Array, LinearArray or PlanarArray
        It gives the positions, the element and the coupling.
    f : frequencies, optional
        By default the feed's own sweep, or that of any measured data, or else the array's ``f``.
    sources : mapping of int to Generator, optional
        The generator on each input, by its port number. By default port 1 gets 1 W. An input with
        none ends in its reference.

    Returns
    -------
    Radiation
        The currents and voltages at the elements, and a pattern for each frequency.

    Raises
    ------
    SfgError
        If the feed has no port left for an input, or the generators give no power.

    Examples
    --------
    Four elements λ/2 apart have a directivity of 4, and the feed loses half the power.

    >>> import sfg
    >>> array = sfg.antennas.LinearArray([1] * 4, "15 mm", "10 GHz")
    >>> feed = sfg.blocks.WilkinsonTree(4, loss_db=1.5)  # in each of two stages
    >>> sfg.antennas.radiate(feed, array).realised_gain.round(1)
    array([2.])
    """
    if not isinstance(array, AnyArray):
        raise SfgError("radiate takes a feed and then an array, such as a LinearArray")
    circuit = _wired(feed, array)
    if f is None and isinstance(feed, Circuit):
        f = feed.default_sweep
    if f is None and not has_measured_data(circuit):
        f = frequency(array.f)
    if sources is None:
        sources = {1: Generator(power=1)}
    driven = drive(circuit, f, sources=sources)

    elements = _element_states(driven, array.nports)
    inputs = [driven.port(number) for number in range(1, circuit.nports + 1)]
    return Radiation(
        f=driven.f,
        currents=np.column_stack([element.current for element in elements]),
        voltages=np.column_stack([element.voltage for element in elements]),
        patterns=_patterns(array, driven, inputs, elements),
        driven=driven,
    )


def _wired(feed: BlockLike, array: AnyArray) -> Circuit:
    """The feed connected to the array, with its inputs exposed."""
    circuit = Circuit()
    circuit.add("feed", feed)
    circuit.add("array", array)
    feed_ports = circuit.blocks["feed"].nports
    inputs = feed_ports - array.nports
    if inputs < 1:
        raise SfgError(
            f"the feed has {feed_ports} ports, and needs an input and one for each "
            f"of the {array.nports} elements"
        )
    for number in range(1, inputs + 1):
        circuit.expose(f"feed.{number}")
    for number in range(1, array.nports + 1):
        circuit.connect(f"feed.{inputs + number}", f"array.{number}")
    return circuit


def _element_states(driven: Driven, count: int) -> list[PortState]:
    return [driven.port(f"array.{number}") for number in range(1, count + 1)]


def _patterns(
    array: AnyArray, driven: Driven, inputs: list[PortState], elements: list[PortState]
) -> tuple[Pattern, ...]:
    """A pattern for each frequency, whose efficiency and mismatch are those at the inputs."""
    available = np.sum([power(port.a) for port in inputs], axis=0)
    if not available.all():
        raise SfgError("the generators give no power")
    accepted = np.sum([port.power for port in inputs], axis=0)
    # An active feed may return more than it is sent. All is then put down to its efficiency.
    accepted = np.where(accepted > 0, accepted, available)
    into_array = driven.absorbed["array"].clip(0)
    sent = np.column_stack([element.a for element in elements])
    returned = np.column_stack([element.b for element in elements])

    patterns = []
    for k, f in enumerate(driven.f.tolist()):
        element = element_pattern(array, f)
        sphere = array_sphere(array, f, element.far_field, sent[k], returned[k])
        efficiency = float(into_array[k] * element.efficiency / accepted[k])
        mismatch = float(accepted[k] / available[k])
        patterns.append(pattern_of(sphere, f, efficiency, mismatch))
    return tuple(patterns)
