"""The noise figure of a batch of trials in which blocks are swapped for other parts."""

from __future__ import annotations

import contextlib

import numpy as np

from sfg.analysis.design.batches import Stacked
from sfg.analysis.design.goals.judge import Judge
from sfg.analysis.design.goals.noise_meter import NoiseMeter
from sfg.analysis.design.lots import blaming
from sfg.analysis.design.trials import Experiment
from sfg.basics.arrays import Array, Complexes, Reals
from sfg.basics.errors import SfgError, warn
from sfg.basics.frequencies import frequencies
from sfg.basics.units import T0
from sfg.circuit.sweep import Sweep
from sfg.network import Network
from sfg.network.noise.emission import Emission, UnknownNoiseError
from sfg.network.noise.history import origin_of


def meter_the_lots(judge: Judge, experiment: Experiment) -> None:
    """Spare the judge a noise analysis of each trial. A part of unknown noise is an error."""
    if len(judge.noise_f) and experiment.choices:
        judge.meter = _LotMeter(experiment, judge.noise_f)


def noise_of(network: Network, f: Reals) -> Emission:
    try:
        return origin_of(network).emission(frequencies(f))
    except UnknownNoiseError as error:
        raise UnknownNoiseError(f"it {error}") from None


class _LotMeter(NoiseMeter):
    """It knows each part's noise, against the references that the batches have."""

    def __init__(self, experiment: Experiment, f: Reals) -> None:
        super().__init__(experiment.first, f)
        self._lots: dict[str, Complexes] = {}
        for path, networks in experiment.networks.items():
            for index, network in enumerate(networks):
                with blaming(path, index, experiment.choices[path][index]):
                    remarks = noise_of(network, f).remarks
                for remark in remarks:
                    warn(f"block {path!r} {remark}")
            z0 = experiment.first_references(path)
            with contextlib.suppress(SfgError):  # those trials are then analysed one by one
                emitted = [noise_of(network.renormalize(z0, "power"), f) for network in networks]
                shape = (len(f), *networks[0].s.shape[1:])
                each = [np.broadcast_to(x.correlation(T0), shape) for x in emitted]
                self._lots[path] = np.stack(each)

    def _added_by(self, k: int, sweep: Sweep, points: Array, gains: Complexes) -> Reals | None:
        leaf, name = sweep.leaves[k], sweep.layout.names[k]
        if not isinstance(leaf, Stacked) or leaf.drawn is None or name not in self._lots:
            return super()._added_by(k, sweep, points, gains)
        correlations = self._lots[name][leaf.drawn]
        return np.asarray(np.einsum("...i,...ij,...j->...", gains, correlations, gains.conj()).real)
