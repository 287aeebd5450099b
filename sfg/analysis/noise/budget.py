"""Noise through any circuit: each block's noise waves, times their gains to the ports."""

from __future__ import annotations

import itertools
from collections.abc import Container, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypedDict, Unpack

import numpy as np

from sfg.analysis.inputs import (
    absorbed_share,
    one_number,
    quotient,
    require_passive,
    warn_of_rounding,
)
from sfg.analysis.loads import ByBlock, loads_by_role
from sfg.analysis.noise import sources
from sfg.analysis.noise.arrivals import arrivals_at
from sfg.basics.arrays import Complexes, Reals, power
from sfg.basics.errors import SfgError, warn
from sfg.basics.frequencies import frequencies
from sfg.basics.kinds import ComplexQuantities, Frequencies, Quantity
from sfg.basics.text import Printable, sweep_table, table
from sfg.basics.units import T0, db10, hertz
from sfg.circuit import BlockLike
from sfg.circuit.adapt import as_circuit
from sfg.circuit.circuit import flat_view
from sfg.circuit.layout import Layout, Leaf
from sfg.circuit.modes import modes_of
from sfg.circuit.one_use import one_use
from sfg.circuit.solved_noise import noise_bands
from sfg.circuit.termination import termination
from sfg.network import Network, NoiseParameters
from sfg.network.arguments import port_index
from sfg.network.building import adopt, derive
from sfg.network.labels import warn_of_path_within_a_pair
from sfg.network.noise.emission import FLOAT_ROUNDING, Emission, to_parameters
from sfg.network.noise.origin import within_bands

_MOST_BLOCKS_PRINTED = 20
_LEAST_KELVIN_PRINTED = 1e-9


@dataclass(frozen=True, eq=False, repr=False)
class Noise(Printable):
    """The noise that a circuit adds between two ports, from `noise`.

    It prints the noise figure, and the largest shares of the budget at the middle frequency.

    Attributes
    ----------
    f : ndarray
        The frequencies in hertz.
    figure : ndarray
        The noise figure at each frequency as a ratio, 1 + Te/290 K.
    temperature : ndarray
        Te, the noise referred to the input, in kelvin at each frequency.
    budget : mapping of str to ndarray
        Each block's part of ``temperature``, in kelvin. Subcircuits are opened out, with names like
        "divider/resistor". A termination is named by its port, as "tap.3"; its role finds it too.
    correlation : ndarray of complex
        That of the noise waves which leave the input and the output while both end in their
        references, shaped (frequencies, 2, 2). It is in kelvin: times Boltzmann's constant, it is
        watts per hertz.
    parameters : NoiseParameters
        The NFmin, Γopt and Rn of the whole. There are none where nothing passes.
    network : Network
        The two-port with those parameters, to write to a file or to use as a block.

    Examples
    --------
    A pad that halves the power adds 290 K, and doubles what the amplifier adds:

    >>> import sfg
    >>> pad = sfg.blocks.Attenuator(3.0103)
    >>> amplifier = sfg.blocks.Amplifier(20, noise_figure_db=3.0103)
    >>> found = sfg.noise(sfg.cascade(pad, amplifier), "1 GHz")
    >>> found.budget["block1"].round(), found.budget["block2"].round()
    (array([290.]), array([580.]))
    >>> found.temperature.round(), found.figure.round(3)
    (array([870.]), array([4.]))
    """

    f: Reals
    temperature: Reals
    budget: Mapping[str, Reals]
    correlation: Complexes
    _two_port: Network = field(repr=False)

    @property
    def figure(self) -> Reals:
        """The noise figure as a ratio, for a source at 290 K."""
        return 1 + self.temperature / T0

    @cached_property
    def parameters(self) -> NoiseParameters:
        """The NFmin, Γopt and Rn of the whole."""
        s, z0 = self._two_port.s, self._two_port.z0[:, 0]
        is_blocked = s[:, 1, 0] == 0
        if is_blocked.any():
            where = hertz(self.f[is_blocked][0])
            raise SfgError(
                f"nothing passes at {where}, so there are no noise parameters; leave it out"
            )
        return to_parameters(self.correlation, s, z0, self.f)

    @property
    def network(self) -> Network:
        """The two-port with its noise parameters, to write to a file or to use as a block."""
        return derive(self._two_port, noise=self.parameters)

    def _shares(self) -> tuple[float, list[tuple[str, float, float]]]:
        """The middle frequency, and there each noisy block's kelvin and fraction, largest first."""
        finite = np.flatnonzero(np.isfinite(self.temperature))
        if not len(finite):
            return float(self.f[0]), []
        middle = finite[len(finite) // 2]
        total = float(self.temperature[middle])
        kelvin = {block: float(values[middle]) for block, values in self.budget.items()}
        noisy = [block for block in kelvin if kelvin[block] > _LEAST_KELVIN_PRINTED]
        noisy.sort(key=lambda block: kelvin[block], reverse=True)
        shares = [(block, kelvin[block], kelvin[block] / total) for block in noisy]
        return float(self.f[middle]), shares

    def __str__(self) -> str:
        figures = sweep_table(self.f, {"NF (dB)": db10(self.figure), "Te (K)": self.temperature})
        middle, shares = self._shares()
        rows = [
            [block, f"{kelvin:.2f}", f"{fraction:.1%}"]
            for block, kelvin, fraction in shares[:_MOST_BLOCKS_PRINTED]
        ]
        budget = table([f"at {hertz(middle)}", "Te (K)", "share"], rows)
        if len(shares) > len(rows):
            budget += f"\n(the largest {len(rows)} of {len(shares)} blocks)"
        return f"{figures}\n\n{budget}"


@one_use
def noise(
    block: BlockLike,
    f: Frequencies | None = None,
    *,
    from_port: int = 1,
    to_port: int = 2,
    z_source: ComplexQuantities | None = None,
    gamma_source: ComplexQuantities | None = None,
    temperature: Quantity = T0,
    temperatures: Mapping[str, Quantity] | None = None,
    figures_db: Mapping[str, Quantity] | None = None,
) -> Noise:
    """The noise that a circuit adds between two of its ports, and each block's share of it.

    Every block emits noise waves. For a passive one at temperature T, their correlation is
    T·(I − S·Sᴴ). They pass through the circuit's graph, and leave the input and the output as the
    waves c1 and c2, with ⟨|c|²⟩ in kelvin. From a source of reflection ΓS::

        Te = ⟨|ΓS·S21·c1 + (1 − S11·ΓS)·c2|²⟩/(|S21|²·(1 − |ΓS|²))
        F  = 1 + Te/290 K

    For a matched chain this is Friis's formula, F = F1 + (F2 − 1)/G1 + ..., and it holds as well
    with mismatch, feedback and parallel paths. The circuit must be linear and stable.

    The load on ``to_port`` does not count. Every other external port ends in its reference, and
    counts as a passive block named "port 3" and so on.

    Parameters
    ----------
    block : Block, Network, Circuit or skrf.Network
        With two or more ports. Each active block in it needs noise data of its own, or an entry
        in ``figures_db``.
    f : frequencies, optional
        In hertz, or as text such as "10 GHz". By default the block's own, within its noise data.
    from_port, to_port : int
        The input and the output, counted from 1.
    z_source : complex, str or sequence of them, optional
        The source's impedance in ohms, such as 40 or "20+15j ohm"; or one for each frequency.
    gamma_source : complex, str or sequence of them, optional
        Its reflection ΓS instead, such as "0.3∠45°". With neither, the source is matched.
    temperature : float or str
        That of the passive blocks and terminations, in kelvin or as text such as "25 °C". The
        source's is always 290 K, and noise data does not change with it.
    temperatures : mapping of str to float or str, optional
        Other temperatures for some of them, as in {"cable": "77 K", "tap.isolated": 20}. That of a
        subcircuit holds for all inside it. An active one-port emits |1 − |Γ|²| times its entry.
    figures_db : mapping of str to float or str, optional
        Noise figures in decibels from a matched source, for two-ports by name. Each replaces the
        block's own noise with one wave at its output.

    Returns
    -------
    Noise
        Its figure is inf where no signal arrives: where S21 is 0, or where the source is an open,
        a short or a pure reactance, which offers no power. Rounding may leave it huge instead.

    Raises
    ------
    SfgError
        If a block has gain and its noise is not known, or if the source has |Γ| above 1.

    Warns
    -----
    SfgWarning
        If a block that may be active is taken as passive, a temperature has no effect, rounding
        could move the figure by 0.1 %, or neither signal nor noise arrives from such a source.

    See Also
    --------
    noise_figure, noise_circle

    Examples
    --------
    Two stages with figures of 2 and 10, the first with a gain of 10, give 2 + (10 − 1)/10:

    >>> import sfg
    >>> first = sfg.blocks.Amplifier(10, noise_figure_db=3.0103)
    >>> second = sfg.blocks.Amplifier(20, noise_figure_db=10)
    >>> sfg.noise(sfg.cascade(first, second)).figure.round(3)
    array([2.9])

    A pad that passes a tenth of the power adds nine times its temperature:

    >>> sfg.noise(sfg.blocks.Attenuator(10), temperature="77 K").temperature.round(6)
    array([693.])
    """
    circuit = as_circuit(block)
    ends = [port_index(port, circuit.nports) for port in (from_port, to_port)]
    if from_port == to_port:
        raise SfgError("from_port and to_port must differ")
    if circuit.nports > 2:
        warn_of_path_within_a_pair(ends[1], ends[0], modes_of(circuit))
    other_ports = {f"port {k + 1}": k for k in range(circuit.nports) if k not in ends}
    ambient = one_number("temperature", temperature, sources.KELVIN)
    points = circuit.frequencies(f)
    layout, leaves = flat_view(circuit)

    by_role = loads_by_role(circuit, layout)
    known_names = {name: name for name in [*layout.groups, *other_ports]} | by_role
    given_temperatures = sources.read_temperatures(temperatures, known_names)
    temperature_of = sources.by_leaf(given_temperatures, layout)
    figures = sources.read_figures(figures_db, layout)
    if f is None:
        points = frequencies(_within_noise_data(layout, leaves, points, figures))

    found = arrivals_at(ends, circuit, points, figures)
    s = np.ascontiguousarray(found.from_ports[:, :, ends])
    z0 = found.sweep.references_of(ends)
    two_port = adopt(points, s, z0, name=circuit.name)
    source = termination("source", z_source, gamma_source, z0[:, 0])
    require_passive("source", source, points)

    arriving = dict(found.of_leaves(figures, temperature_of))
    for name, k in other_ports.items():
        arriving[name] = sources.MATCHED_LOAD.through(found.from_ports[:, :, [k]])
    passive = [name for name, emission in arriving.items() if emission.thermal is not None]
    passive += itertools.chain.from_iterable(found.elements)
    sources.warn_of_unused(passive, given_temperatures, temperature_of, ambient)

    kelvin = dict.fromkeys([*layout.names, *other_ports], ambient)
    kelvin |= {name: given.value for name, given in temperature_of.items() if name in kelvin}
    return _referred_to_input(two_port, source, arriving, found.elements, kelvin, by_role)


class NoiseOptions(TypedDict, total=False):
    """The keywords of `noise`."""

    from_port: int
    to_port: int
    z_source: ComplexQuantities | None
    gamma_source: ComplexQuantities | None
    temperature: Quantity
    temperatures: Mapping[str, Quantity] | None
    figures_db: Mapping[str, Quantity] | None


def noise_figure(
    block: BlockLike, f: Frequencies | None = None, **options: Unpack[NoiseOptions]
) -> Reals:
    """The noise figure as a ratio, by default from port 1 to port 2 with a matched source.

    It is the signal-to-noise ratio at the input over that at the output, for a source at 290 K:
    F = 1 + Te/290 K. `noise` says how Te is found, and gives each block's share of it.

    Parameters
    ----------
    block : Block, Network, Circuit or skrf.Network
        With two or more ports.
    f : frequencies, optional
        In hertz, or as text such as "10 GHz". By default the block's own, within its noise data.
    **options : keywords of `noise`
        ``from_port``, ``to_port``, ``z_source``, ``gamma_source``, ``temperature``,
        ``temperatures`` and ``figures_db``.

    Returns
    -------
    ndarray of float
        F at each frequency. `db10` gives it in decibels.

    Examples
    --------
    A resistor R in series with a source RS gives 1 + R/RS:

    >>> import sfg
    >>> sfg.noise_figure(sfg.blocks.Resistor(100), z_source="25 ohm").round(9)
    array([5.])
    """
    return noise(block, f, **options).figure


def _within_noise_data(
    layout: Layout, leaves: list[Leaf], f: Reals, replaced: Container[str]
) -> Reals:
    """The frequencies that every leaf's noise data covers, but for those ``replaced``."""
    bands: dict[str, Reals] = {}
    for leaf, tables in noise_bands(layout, leaves).items():
        if leaf not in replaced:
            bands |= {f"the noise data of {name}": grid for name, grid in tables.items()}
    return within_bands(f, bands)


def _referred_to_input(
    two_port: Network,
    source: Complexes,
    arriving: Mapping[str, Emission],
    elements: Mapping[tuple[str, ...], Complexes],
    kelvin: Mapping[str, float],
    by_role: Mapping[str, str],
) -> Noise:
    """The result, from each block's temperature and the noise that it sends to the two ports."""
    f, s11, s21 = two_port.f, two_port.s[:, 0, 0], two_port.s[:, 1, 0]
    # The two parts of the formula for Te: the weights on c1 and c2, and the divisor.
    weights = np.stack([source * s21, 1 - s11 * source], axis=1)
    signal = power(s21) * absorbed_share(source)

    def at_output(correlation: Complexes) -> Reals:
        weighted = np.einsum("ki,kij,kj->k", weights, correlation, weights.conj())
        return np.asarray(weighted.real.clip(0))

    total = np.zeros(two_port.s.shape, dtype=complex)
    rounding = np.zeros(len(f))
    budget = {}
    for name, emission in arriving.items():
        correlation = emission.correlation(kelvin[name])
        total += correlation
        budget[name] = quotient(at_output(correlation), signal, if_both_zero=0)
        if emission.rounding is not None:
            rounding += kelvin[name] * (power(weights) * emission.rounding).sum(axis=1)
    for names, waves in elements.items():
        waves *= np.sqrt([kelvin[name] for name in names])[:, None]
        total += waves.swapaxes(1, 2) @ waves.conj()
        at_the_output = power(waves @ weights[:, :, None])[:, :, 0]
        budget |= zip(names, quotient(at_the_output.T, signal, if_both_zero=0), strict=True)

    added = at_output(total)
    doubt = quotient(rounding, T0 * signal + added, if_both_zero=0)
    warn_of_rounding("the noise figure", np.where(signal > 0, doubt, 0), f)
    _warn_of_no_value(f, source, added, total)
    temperature = np.where(signal > 0, sum(budget.values()), np.inf)
    in_order = ByBlock(((name, budget[name]) for name in kelvin), by_role)
    return Noise(f, temperature, in_order, total, two_port)


def _warn_of_no_value(f: Reals, source: Complexes, added: Reals, total: Complexes) -> None:
    """Te is 0/0 if the source offers no power and no noise arrives, as behind a series resistor."""
    offers_nothing = absorbed_share(source) == 0
    if not offers_nothing.any():
        return
    is_silent = added <= FLOAT_ROUNDING * abs(total).max(axis=(1, 2))
    has_no_value = offers_nothing & is_silent
    if has_no_value.any():
        warn(
            f"the source reflects everything at {hertz(f[has_no_value][0])} and no noise arrives "
            "either, so the noise figure has no value and is given as inf; give z_source a finite "
            "resistance"
        )
