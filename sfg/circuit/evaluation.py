"""`Evaluation`: a circuit at some frequencies, for analyses to ask about."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import cached_property
from types import MappingProxyType

import numpy as np

from sfg.basics.arrays import Complexes, Reals
from sfg.basics.errors import SfgError, suggest
from sfg.basics.text import Printable
from sfg.basics.units import band
from sfg.circuit.sampling import Sample, reference_array
from sfg.circuit.sweep import Sweep
from sfg.network import Network
from sfg.network.arguments import port_index
from sfg.network.building import adopt

_WAVE = re.compile(r"(?:(?P<block>.+)\.)?(?P<letter>[ab])(?P<number>\d{1,9})")


class Evaluation(Printable):
    """A circuit with every block sampled, from `Circuit.evaluate`. Later changes do not reach it.

    Attributes
    ----------
    f : ndarray
        The frequencies in hertz.
    blocks : mapping of str to Network
        The S-parameters of each block at ``f``, without its noise. Subcircuits are opened out,
        with names like "divider/resistor". A termination is named by the port that it ends.

    Examples
    --------
    >>> import sfg
    >>> chain = sfg.cascade(sfg.blocks.Attenuator(6), sfg.blocks.Amplifier(20))
    >>> evaluated = chain.evaluate("1 GHz")
    >>> evaluated
    2 blocks evaluated at 1 GHz
    >>> sfg.db20(evaluated.blocks["block2"].s[:, 1, 0])
    array([20.])
    """

    def __init__(self, sweep: Sweep) -> None:
        sweep.require_numbers()
        self._sweep = sweep

    @property
    def f(self) -> Reals:
        return self._sweep.f

    @cached_property
    def blocks(self) -> Mapping[str, Network]:
        named = zip(self._sweep.layout.names, self._sweep.samples, strict=True)
        return MappingProxyType({name: self._network(name, found) for name, found in named})

    def gain(self, source: str, sink: str) -> Complexes:
        """The gain from one wave to another, through the whole circuit.

        Parameters
        ----------
        source : str
            Where a unit wave is injected: "a1" into external port 1, or "amp.b2" added to the
            wave that leaves port 2 of a block in `blocks`.
        sink : str
            The wave that is measured: "b2" out of an external port, or "amp.a1" or "amp.b1" into
            or out of a block's port.

        Returns
        -------
        ndarray of complex
            The gain at each frequency, as Mason's rule gives it on `Circuit.graph`.

        Examples
        --------
        >>> import sfg
        >>> chain = sfg.cascade(sfg.blocks.Attenuator(6), sfg.blocks.Amplifier(20))
        >>> sfg.db20(chain.evaluate("1 GHz").gain("a1", "block2.a1"))
        array([-6.])
        """
        start, can_start = self._node(source)
        if not can_start:
            raise SfgError(
                f"no wave can be injected at {source!r}; name one that enters the circuit, "
                'as "a1" does, or one that leaves a block, as "amp.b2" does'
            )
        end, _ = self._node(sink)
        return np.asarray(self._sweep.solve([start], [end])[0, :, 0, 0])

    def __str__(self) -> str:
        where = "at" if len(self.f) == 1 else "from"
        return f"{len(self._sweep.leaves)} blocks evaluated {where} {band(self.f)}"

    def _network(self, name: str, found: Sample) -> Network:
        s = np.broadcast_to(found.s[0], (len(self.f), *found.s.shape[2:]))
        return adopt(self.f, s, reference_array(found.z0, len(self.f)), name=name, noise=None)

    def _node(self, wave: str) -> tuple[int, bool]:
        """The wave's node in the engine's graph, and whether that node is the wave's own."""
        match = _WAVE.fullmatch(wave) if isinstance(wave, str) else None
        if not match:
            raise SfgError(f'{wave!r} is not a wave; name one like "a1", "b2" or "amp.b2"')
        layout, branches = self._sweep.layout, self._sweep.branches
        block, number, is_entering = match["block"], int(match["number"]), match["letter"] == "a"
        if block is None:
            nodes = branches.topology.inputs if is_entering else branches.topology.outputs
            return nodes[port_index(number, len(nodes))], is_entering
        if block not in layout.index:
            raise SfgError(f"no single block is named {block!r}; {suggest(block, layout.index)}")
        leaf = layout.index[block]
        port = layout.offsets[leaf] + port_index(number, self._sweep.leaves[leaf].nports)
        return (branches.feeds[port], False) if is_entering else (port, True)


def engine_view(evaluation: Evaluation) -> Sweep:
    """The same as arrays and node numbers, for the library's analyses that need the speed."""
    # Kept out of `Evaluation`, where it would be promised to stay as it is for good.
    return evaluation._sweep  # noqa: SLF001
