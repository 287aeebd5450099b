"""The noise figure of a whole batch of trials, from one backward pass through the graph."""

from __future__ import annotations

import contextlib

import numpy as np

from sfg import blocks
from sfg.analysis.noise.sources import emission_of
from sfg.analysis.stability.models import is_passive
from sfg.basics.arrays import Array, Complexes, Reals, power
from sfg.basics.errors import SfgError
from sfg.basics.frequencies import frequencies
from sfg.basics.units import T0
from sfg.circuit import Circuit
from sfg.circuit.adapt import sweep_of
from sfg.circuit.layout import Leaf
from sfg.circuit.remainder import Remainder
from sfg.circuit.sweep import Sweep
from sfg.circuit.termination import LARGEST_PASSIVE, Termination
from sfg.flow.solver.backend import kernel_only
from sfg.network import Network
from sfg.network.noise.emission import FLOAT_ROUNDING
from sfg.network.noise.history import origin_of

# One element each, which is passive if no port gives out more than it takes.
_ELEMENTS = (blocks.Impedance, blocks.LaplaceImpedance, blocks.Load, Termination)
# The most that rounding may move a figure, as a share of it.
_TRUSTED = 1e-8


class NoiseMeter:
    """For versions of ``circuit``, from port 1 to port 2 at 290 K, as `noise_figure` gives it."""

    def __init__(self, circuit: Circuit, f: Reals) -> None:
        self._f = frequencies(f)
        self._as_given: dict[str, Leaf] = {}
        self._known: dict[str, Array] = {}  # the correlation of each leaf as it was given
        # A fault here may be gone in the trials. If it is not, `noise_figure` will name it.
        with contextlib.suppress(SfgError):
            sweep = sweep_of(circuit.with_values({}), f)
            self._as_given = dict(zip(sweep.layout.names, sweep.leaves, strict=True))
            for k, name in enumerate(sweep.layout.names):
                with contextlib.suppress(SfgError):
                    emitted = emission_of(sweep, k, None, has_temperature=False)
                    self._known[name] = emitted.correlation(T0)

    def figures(self, sweep: Sweep, remainder: Remainder | None, points: Array) -> Reals:
        """As ratios, shaped (trials, points). They are NaN where this cannot be sure of them.

        ``points`` are the places in the sweep of the frequencies that the meter was made for.
        """
        unsure = np.full((sweep.gains.trials, len(points)), np.nan)
        if (remainder.whole if remainder else sweep.layout).names != list(self._as_given):
            return unsure
        topology, leaf_ports = sweep.branches.topology, len(sweep.owners)
        to_output = sweep.solve([*range(leaf_ports), *topology.inputs], [topology.outputs[1]])
        gains = to_output[:, points, 0]
        signal = power(gains[..., leaf_ports])
        kelvin = T0 * power(gains[..., leaf_ports + 2 :]).sum(axis=-1)  # of any further ports
        rounding = FLOAT_ROUNDING * power(gains).sum(axis=-1)
        for k, leaf in enumerate(sweep.leaves):
            own_gains = gains[..., sweep.ports_of(k)]
            if remainder and leaf is remainder.network:
                added, more_rounding = self._added_by_the_rest(leaf, own_gains)
                rounding += more_rounding
            else:
                added = self._added_by(k, sweep, points, own_gains)
            if added is None:
                return unsure
            kelvin += added
        total = signal + kelvin / T0
        is_sure = (signal > 0) & (rounding < _TRUSTED * total)
        return np.asarray(np.divide(total, signal, out=unsure, where=is_sure))

    def _added_by_the_rest(self, network: Network, gains: Complexes) -> tuple[Reals | None, Reals]:
        """The kelvin from all that does not vary, and what rounding may add as a share of 290 K."""
        try:
            with kernel_only():
                emitted = origin_of(network).emission(self._f)
        except SfgError:
            return None, np.zeros(1)
        correlation = emitted.correlation(T0)
        # Its ports' noises are correlated, and may cancel on the way.
        doubt = FLOAT_ROUNDING * abs(correlation.diagonal(0, 1, 2)) / T0
        if emitted.rounding is not None:
            doubt = doubt + emitted.rounding
        return _through(gains, correlation), (power(gains) * doubt).sum(axis=-1)

    def _added_by(self, k: int, sweep: Sweep, points: Array, gains: Complexes) -> Reals | None:
        """The kelvin that leaf k sends to the output; None if only a plain analysis can tell."""
        leaf, name = sweep.leaves[k], sweep.layout.names[k]
        if leaf is self._as_given[name] and name in self._known:
            return _through(gains, self._known[name])
        s = sweep.samples[k].s
        s = s if s.shape[1] == 1 else s[:, points]
        if type(leaf) is blocks.Amplifier and leaf.noise_figure_db is not None:
            every_s = np.broadcast_to(s, (*gains.shape, 2))
            return _through(gains, np.asarray(leaf.noise_correlation(sweep.f[points], every_s)))
        # A batch may hold bare matrices in place of the block.
        kind = getattr(leaf, "stands_for", leaf)
        is_lossy = type(kind) in _ELEMENTS and power(s).sum(axis=-1).max() <= LARGEST_PASSIVE
        if not (is_passive(kind) or is_lossy):
            return None
        # By Bosma's theorem: what it emits is what it would absorb on the way back.
        passed = np.einsum("...i,...ij->...j", gains, s)
        return np.asarray(T0 * (power(gains) - power(passed)).sum(axis=-1))


def _through(gains: Complexes, correlation: Array) -> Reals:
    return np.asarray(np.einsum("...i,...ij,...j->...", gains, correlation, gains.conj()).real)
