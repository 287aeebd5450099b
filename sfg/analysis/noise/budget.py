"""Noise through any circuit: each block's noise waves, times their gains to the ports."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from sfg.analysis.inputs import quotient, require_passive, warn_of_rounding
from sfg.analysis.noise.sources import Given, by_leaf, emission_of
from sfg.basics.arrays import Complexes, Reals, power
from sfg.basics.errors import SfgError, warn
from sfg.basics.kinds import ComplexQuantities, Frequencies
from sfg.basics.quantities import Range
from sfg.basics.text import Printable, sweep_table, table
from sfg.basics.units import T0, db10, hertz
from sfg.circuit.adapt import as_circuit, sweep_of
from sfg.circuit.sampling import reference_array
from sfg.circuit.solved_noise import noise_bands
from sfg.circuit.sweep import Sweep
from sfg.circuit.termination import termination
from sfg.network import Network, NoiseParameters
from sfg.network.emission import Emission, to_parameters
from sfg.network.network import adopt, derive, port_index
from sfg.network.noise_origin import within_bands

_KELVIN, _FIGURE = Range("K", 0), Range("dB", 0)


@dataclass(frozen=True, eq=False, repr=False)
class Noise(Printable):
    """``temperature`` is the noise referred to the input, in kelvin; ``budget`` splits it by block.

    ``correlation`` is that of the noise waves leaving the two ports, in kelvin: times Boltzmann's
    constant, it is watts per hertz.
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
        if not s[:, 1, 0].all():
            where = hertz(self.f[s[:, 1, 0] == 0][0])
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
        k = int(finite[len(finite) // 2])
        total = self.temperature[k]
        rows = [
            (n, float(t[k]), float(t[k] / total)) for n, t in self.budget.items() if t[k] > 1e-9
        ]
        return float(self.f[k]), sorted(rows, key=lambda row: -row[1])

    def __str__(self) -> str:
        at, shares = self._shares()
        rows = [(name, f"{kelvin:.2f}", f"{part:.1%}") for name, kelvin, part in shares[:20]]
        columns = {"NF (dB)": db10(self.figure), "Te (K)": self.temperature}
        budget = table([f"at {hertz(at)}", "Te (K)", "share"], rows)
        if len(shares) > len(rows):
            budget += f"\n(the largest {len(rows)} of {len(shares)} blocks)"
        return f"{sweep_table(self.f, columns)}\n\n{budget}"


def noise(
    block: Any,
    f: Frequencies | None = None,
    *,
    from_port: int = 1,
    to_port: int = 2,
    z_source: ComplexQuantities | None = None,
    gamma_source: ComplexQuantities | None = None,
    temperature: float = T0,
    temperatures: Mapping[str, float] | None = None,
    figures_db: Mapping[str, float] | None = None,
) -> Noise:
    """The noise that a circuit adds between two of its ports.

    Passive blocks and terminations are at ``temperature``, or their entry in ``temperatures``.
    So are the other external ports, which end in their references and count as "port 3" and so
    on. The load on ``to_port`` does not count. An active block needs noise parameters, or an entry
    in ``figures_db``: its noise figure from a matched source.
    """
    circuit = as_circuit(block)
    ends = [port_index(port, circuit.nports) for port in (from_port, to_port)]
    if from_port == to_port:
        raise SfgError("from_port and to_port must differ")
    ambient = _KELVIN.check("temperature", temperature)
    sweep = sweep_of(circuit, f)
    others = {f"port {k + 1}": k for k in range(circuit.nports) if k not in ends}
    own_temperatures = _checked("temperatures", temperatures, _KELVIN)
    kelvin = by_leaf(sweep, own_temperatures, others)
    figures = by_leaf(sweep, _checked("figures_db", figures_db, _FIGURE))
    for name in figures.keys() - sweep.layout.index.keys():
        raise SfgError(f"{name!r} is a subcircuit; give the noise figure of a block inside it")
    if f is None:
        sweep = sweep_of(circuit, _within_noise_data(sweep, figures))

    topology, count = sweep.branches.topology, len(sweep.owners)
    sources = [*range(count), *topology.inputs]
    gains = sweep.solve(sources, [topology.outputs[k] for k in ends])[0]
    s = np.ascontiguousarray(gains[:, :, [count + k for k in ends]])
    z0 = reference_array([sweep.branches.external[k] for k in ends], len(sweep.f))
    source = termination("source", z_source, gamma_source, z0[:, 0])
    require_passive("source", source, sweep.f)

    # What the source would have to send for the same output: weights on the two outgoing waves.
    weights = np.stack([source * s[:, 1, 0], 1 - s[:, 0, 0] * source], axis=1)
    signal = power(s[:, 1, 0]) * (1 - power(source)).clip(0)
    emitted = {
        name: emission_of(sweep, k, figures.get(name), has_temperature=name in kelvin).through(
            gains[:, :, sweep.ports_of(k)]
        )
        for k, name in enumerate(sweep.layout.names)
    }
    for name, k in others.items():
        emitted[name] = Emission(thermal=np.ones((1, 1, 1))).through(gains[:, :, [count + k]])
    _warn_of_unused(emitted, kelvin, own_temperatures, ambient)

    def weighted(correlation: Complexes) -> Reals:
        return np.asarray(
            np.einsum("ki,kij,kj->k", weights, correlation, weights.conj()).real.clip(0)
        )

    total, rounding = np.zeros(s.shape, dtype=complex), np.zeros(len(s))
    budget = {}
    for name, leaving in emitted.items():
        warmth = kelvin[name].value if name in kelvin else ambient
        correlation = leaving.correlation(warmth)
        total += correlation
        budget[name] = quotient(weighted(correlation), signal, if_both_zero=0)
        if leaving.rounding is not None:
            rounding += warmth * (power(weights) * leaving.rounding).sum(axis=1)
    referred = np.where(signal > 0, sum(budget.values()), np.inf)
    at_output = T0 * signal + weighted(total)
    doubt = np.where(signal > 0, quotient(rounding, at_output, if_both_zero=0), 0)
    warn_of_rounding("the noise figure", doubt, sweep.f)
    return Noise(sweep.f, referred, budget, total, adopt(sweep.f, s, z0, name=circuit.name))


def noise_figure(block: Any, f: Frequencies | None = None, **options: Any) -> Reals:
    """The noise figure as a ratio, from port 1 to port 2. It takes `noise`'s options."""
    return noise(block, f, **options).figure


def _checked(argument: str, given: Mapping[str, float] | None, kind: Range) -> dict[str, float]:
    if given is not None and not isinstance(given, Mapping):
        raise SfgError(f"{argument} maps the names of blocks to values, not {given!r:.40}")
    return {name: kind.check(str(name), value) for name, value in (given or {}).items()}


def _within_noise_data(sweep: Sweep, figures: Mapping[str, Given]) -> Reals:
    bands = {
        f"the noise data of {inner}": grid
        for name, grids in noise_bands(sweep.layout, sweep.leaves).items()
        if name not in figures
        for inner, grid in grids.items()
    }
    return within_bands(sweep.f, bands)


def _warn_of_unused(
    emitted: Mapping[str, Emission],
    kelvin: Mapping[str, Given],
    names: Iterable[str],
    ambient: float,
) -> None:
    """A temperature acts on loss alone: noise data holds for the temperature it was taken at."""
    passive = [name for name, leaving in emitted.items() if leaving.thermal is not None]
    used = {kelvin[name].name if name in kelvin else None for name in passive}
    why = "noise data and noise figures do not change with it"
    for name in names:
        if name not in used:
            warn(f"the temperature of {name!r} has no effect, as it reaches no passive part; {why}")
    if ambient != T0 and None not in used:
        warn(f"the temperature of {ambient:g} K has no effect, as no passive part is at it; {why}")
