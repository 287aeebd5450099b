"""The kits that `tune` is given, less the parts whose data cannot be judged."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TypeAlias, cast

import numpy as np

from sfg.analysis.design.goals.judge import Judge
from sfg.analysis.design.goals.limits import Limit, with_band_points
from sfg.analysis.design.knobs import Bounds, Moving, Named, name_of, shared_in
from sfg.analysis.design.lot_noise import noise_of
from sfg.analysis.design.lots import lists_parts, network_at, part_label
from sfg.analysis.design.trials import Choices, read_vary
from sfg.basics.arrays import Reals
from sfg.basics.errors import OscillationError, SfgError, listing, warn
from sfg.basics.frequencies import frequencies
from sfg.basics.remarks import unheard
from sfg.circuit import BlockLike, Circuit
from sfg.circuit.netlist import Part
from sfg.circuit.paths import part_at
from sfg.network.bridge import SkrfSet

# What `tune` is told to vary: as for `fit`, or with a kit for some of the blocks.
_BoundsOrKit: TypeAlias = Bounds | Sequence[BlockLike] | SkrfSet
MovingOrKits: TypeAlias = Moving | Mapping[str, _BoundsOrKit] | Mapping[Named, _BoundsOrKit]

_MOST_NAMED = 4


class Kits:
    """For each of some blocks, the parts that may take its place."""

    def __init__(self, given: Choices) -> None:
        self._given = given
        # Why each part that is left out is so, by its place in its kit.
        self._faults: dict[str, dict[int, str]] = {path: {} for path in given}

    def __bool__(self) -> bool:
        return bool(self._given)

    @property
    def usable(self) -> dict[str, list[Part]]:
        return {path: [kit[k] for k in self._kept(path)] for path, kit in self._given.items()}

    def label(self, path: str, pick: int) -> str:
        """That of one of the usable parts, with its place in the kit as it was given."""
        index = self._kept(path)[pick]
        return part_label(index, self._given[path][index])

    def versions(self) -> Iterator[dict[str, object]]:
        """Changes to the circuit that, between them, hold every usable part."""
        usable = self.usable
        firsts: dict[str, object] = {path: parts[0] for path, parts in usable.items()}
        for path, parts in usable.items():
            yield from (firsts | {path: part} for part in parts)

    def without_unusable(self, circuit: Circuit) -> Circuit:
        """The circuit, which then takes no frequencies from a part that is left out."""
        swaps = {}
        for path, parts in self.usable.items():
            if any(self._given[path][k] is part_at(circuit, path) for k in self._faults[path]):
                swaps[path] = parts[0]
        return circuit.with_values(swaps) if swaps else circuit

    def keep_to_bands(self, limits: Sequence[Limit]) -> None:
        """Leave out the parts that do not reach the edges of the limits' bands."""
        edges = [edge for x in limits if math.isfinite(x.high) for edge in (x.low, x.high)]
        if edges:
            self._keep_known(frequencies(np.unique(edges)), np.empty(0))

    def judged_sweep(self, circuit: Circuit, sweep: Reals, limits: Sequence[Limit]) -> Reals:
        """As much of the sweep as the limits need. Parts that do not cover it are left out."""
        sweep = with_band_points(sweep, limits)
        is_judged = np.any([limit.covers(sweep) for limit in limits], axis=0)
        judge = Judge(circuit, sweep[is_judged], limits, quick=False)
        self._keep_known(judge.solved_f, judge.noise_f)
        return judge.f

    def warn_of_unusable(self) -> None:
        for path, faults in self._faults.items():
            if faults:
                warn(
                    f"{len(faults)} of the {len(self._given[path])} parts for {path!r} cannot be "
                    f"judged, so they were left out: {self._faults_text(path)}"
                )

    def _kept(self, path: str) -> list[int]:
        return [k for k in range(len(self._given[path])) if k not in self._faults[path]]

    def _keep_known(self, f: Reals, noise_f: Reals) -> None:
        for path, kit in self._given.items():
            for index in self._kept(path):
                try:
                    # A part may oscillate into its own references, and yet not in the circuit.
                    with unheard(), contextlib.suppress(OscillationError):
                        network = network_at(kit[index], f)
                        if len(noise_f):
                            noise_of(network, noise_f)
                except SfgError as error:
                    self._faults[path][index] = str(error)
            if not self._kept(path):
                raise SfgError(f"no part for {path!r} can be judged: {self._faults_text(path)}")

    def _faults_text(self, path: str) -> str:
        faults = dict(sorted(self._faults[path].items()))
        labels = [part_label(index, self._given[path][index]) for index in faults]
        which = "For the first, " if len(faults) > 1 else "For it, "
        return f"{listing(labels, _MOST_NAMED)}. {which}{next(iter(faults.values()))}"


def split_kits(circuit: Circuit, vary: MovingOrKits) -> tuple[Kits, Moving]:
    """The kits in ``vary``, and the rest of it."""
    named = {name_of(x): given for x, given in vary.items()} if isinstance(vary, Mapping) else {}
    if lists_parts(vary):
        raise SfgError('vary maps the name of a block to its kit, as in {"L1": kit}')
    blocks = circuit.blocks.keys() - shared_in(circuit).keys() if named else set()
    for name, given in named.items():
        if hasattr(given, "nports"):
            raise SfgError(f"{name!r} is given one part; a kit is a list of parts, or a set")
        if name in blocks and not lists_parts(given):
            raise SfgError(
                f'{name!r} is not a parameter; name an argument, as in "c1.capacitance", '
                "or give the block a kit: a list of parts, or a set from sfg.read_networks"
            )
    if not any(map(lists_parts, named.values())):
        return Kits({}), vary
    _, choices = read_vary(circuit, named)
    others = {name: given for name, given in named.items() if name not in choices}
    return Kits(choices), cast("Moving", others)
