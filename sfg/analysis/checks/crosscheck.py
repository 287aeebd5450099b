"""The same circuit rebuilt in scikit-rf, and how far the two answers lie apart."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from sfg.basics.arrays import Complexes
from sfg.basics.errors import SfgError, warn
from sfg.basics.kinds import Frequencies
from sfg.basics.resources import require_memory
from sfg.basics.text import Printable, entry_name
from sfg.basics.units import hertz
from sfg.circuit.adapt import as_circuit, sweep_of
from sfg.circuit.block import Block
from sfg.circuit.circuit import as_part
from sfg.circuit.sweep import Sweep
from sfg.network import Network
from sfg.network.network import in_power_waves, without_noise

_BATCH_BYTES = 50e6
_SAME_NUMBER = 1e-12  # relative; two readers differ only in how they round a unit's factor


@dataclass(frozen=True, repr=False)
class Crosscheck(Printable):
    """The largest difference in any S-parameter, its frequency, and its (to, from) ports.

    The difference is infinite if the two results cannot be compared.
    """

    max_error: float
    frequency: float
    ports: tuple[int, int]
    peer: str

    def __str__(self) -> str:
        if np.isinf(self.max_error):
            return (
                f"scikit-rf's {self.peer} disagrees at {hertz(self.frequency)}, "
                "so that the S-parameters cannot be compared"
            )
        return (
            f"the largest difference from scikit-rf's {self.peer} is {self.max_error:.2g}, "
            f"in {entry_name(*self.ports)} at {hertz(self.frequency)}"
        )


def crosscheck(block: Any, f: Frequencies | None = None) -> Crosscheck:
    """Solve a circuit here and in scikit-rf: with its cascade for a chain, else with its Circuit.

    Both get the same blocks, so this checks the wiring and the solve, not the models or the
    interpolation. For a network straight from a file, it compares the two readers instead. If
    they find other frequencies or references, a warning says so and the difference is infinite.
    """
    part = as_part(block)
    if isinstance(part, Network) and part.path and f is None:
        return _compare_readers(part, _read_by_peer(part))
    ours, sweep = as_circuit(part).solve(f), sweep_of(part, f)
    peers = [_peer_network(sweep, k) for k in range(len(sweep.leaves))]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # scikit-rf's remarks about its own conventions
        if _is_chain(sweep):
            return _compare(ours, _by_cascade(peers), "cascade")
        return _compare(ours, _by_circuit(sweep, peers), "Circuit")


def _compare(ours: Network, theirs: Complexes, peer: str) -> Crosscheck:
    if theirs.shape != ours.s.shape:
        raise SfgError(
            f"scikit-rf's {peer} gives shape {theirs.shape}, where sfg has {ours.s.shape}"
        )
    errors = np.nan_to_num(abs(ours.s - theirs), nan=np.inf, posinf=np.inf)
    k, row, column = (int(index) for index in np.unravel_index(errors.argmax(), errors.shape))
    return Crosscheck(float(errors.max()), float(ours.f[k]), (row + 1, column + 1), peer)


def _compare_readers(ours: Network, theirs: Any) -> Crosscheck:
    """Equal S-parameters mean the same only at equal frequencies and against equal references."""
    found = _compare(ours, np.asarray(theirs.s), "reader")
    other_f = np.flatnonzero(~np.isclose(theirs.f, ours.f, _SAME_NUMBER, 0))
    other_z0 = np.argwhere(~np.isclose(theirs.z0, ours.z0, _SAME_NUMBER, 0))
    complex_z0 = np.argwhere(ours.z0.imag)
    if len(other_f):
        k, port = other_f[0], 0
        what = f"the frequency {theirs.f[k]:.13g} Hz, where sfg has {ours.f[k]:.13g} Hz"
    elif len(other_z0):
        k, port = other_z0[0]
        their_z0, our_z0 = (z if z.imag else z.real for z in (theirs.z0[k, port], ours.z0[k, port]))
        what = f"a reference of {their_z0:g} Ω at port {port + 1}, where sfg has {our_z0:g} Ω"
    elif len(complex_z0) and theirs.s_def not in (None, ours.s_def):
        k, port = complex_z0[0]
        what = f"{theirs.s_def} waves, where sfg has {ours.s_def} waves"
    else:
        return found
    warn(f"{ours.path}: scikit-rf reads {what}; check the file's option line and comments")
    return Crosscheck(np.inf, float(ours.f[k]), (int(port) + 1, int(port) + 1), "reader")


def _read_by_peer(network: Network) -> Any:
    import skrf

    peer = skrf.Network()  # given a path, the constructor would try to unpickle it
    peer.s_def = None  # or its default would overrule the file
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            peer.read_touchstone(str(network.path))
    except Exception as error:
        raise SfgError(f"scikit-rf cannot read {network.path}: {str(error)[:100]}") from None
    return peer


def _peer_network(sweep: Sweep, k: int) -> Any:
    leaf, f = sweep.leaves[k], sweep.f
    if isinstance(leaf, Network):
        network = in_power_waves(leaf).at(f)
    elif isinstance(leaf, Block):
        network = leaf.at(f)
    elif leaf.z is not None and leaf.z != -50:
        # Against 50 Ω, so that the peer works out the mismatch by itself.
        network = Network(f, 1 if np.isinf(leaf.z) else (leaf.z - 50) / (leaf.z + 50))
    else:
        found = sweep.samples[k]
        z0 = np.broadcast_to(found.z0[0], (1, len(f))).T
        network = Network(f, np.broadcast_to(found.s[0], (len(f), 1, 1)), z0)
    peer = without_noise(network).to_skrf()
    peer.name = f"block{k}"
    return peer


def _is_chain(sweep: Sweep) -> bool:
    layout, last = sweep.layout, sweep.layout.offsets[-1] - 1
    return (
        layout.offsets == list(range(0, last + 2, 2))
        and len(sweep.leaves) > 1
        and sorted(map(sorted, layout.joins)) == [[p, p + 1] for p in range(1, last, 2)]
        and [port.members for port in layout.ports] == [(0,), (last,)]
        and all(port.z0 is None for port in layout.ports)
    )


def _by_cascade(peers: list[Any]) -> Complexes:
    import skrf

    return np.asarray(skrf.network.cascade_list(peers).s)


def _by_circuit(sweep: Sweep, peers: list[Any]) -> Complexes:
    from skrf.circuit import Circuit

    layout, points = sweep.layout, len(sweep.f)
    each = 16.0 * (layout.offsets[-1] + len(layout.ports)) ** 2
    require_memory(8 * each, "scikit-rf's Circuit", "cross-check a smaller part of the circuit")
    step = max(1, int(_BATCH_BYTES / each))
    parts = []
    for start in range(0, points, step):
        cut = slice(start, start + step)
        some = peers if step >= points else [peer[cut] for peer in peers]
        for k, peer in enumerate(some):
            peer.name = f"block{k}"

        def ends(ports: tuple[int, ...], some: list[Any] = some) -> list[tuple[Any, int]]:
            return [(some[sweep.owners[p]], p - layout.offsets[sweep.owners[p]]) for p in ports]

        joins = []
        for k, port in enumerate(layout.ports):
            z0 = np.broadcast_to(port.reference(sweep.branches.references), (1, points))
            outside = Circuit.Port(some[0].frequency, f"port{k}", z0=z0[0, cut])
            joins.append([(outside, 0), *ends(port.members)])
        parts.append(Circuit(joins + [ends(ports) for ports in layout.joins]).s_external)
    return np.concatenate(parts)
