"""A file read by scikit-rf, or a circuit rebuilt and solved in it."""

from __future__ import annotations

import io
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from sfg.basics.arrays import Complexes, Reals
from sfg.basics.errors import SfgError
from sfg.basics.resources import require_memory
from sfg.basics.text import printable
from sfg.circuit.block import SYSTEM_IMPEDANCE, Block
from sfg.circuit.layout import Layout
from sfg.circuit.sampling import reference_array
from sfg.circuit.sweep import Sweep
from sfg.network import Network
from sfg.network.building import without_noise
from sfg.network.sampling import in_power_waves

if TYPE_CHECKING:
    import skrf

_BATCH_BYTES = 50e6
_BYTES_PER_ENTRY = 16
# An allowance for how many full matrices scikit-rf's Circuit holds at a time.
_MATRICES_HELD = 8


class Reading(NamedTuple):
    """A network as scikit-rf reads it, with its rows in the file's order."""

    f: Reals
    s: Complexes
    z0: Complexes
    s_def: str | None  # only if comments give the references
    parameter: str
    stated: list[complex]  # the option line's references


def decoded(content: bytes) -> str:
    """A file's text, in the encoding that scikit-rf would take."""
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("latin-1")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read(text: str, name: str) -> Reading:
    """``name`` is the file's. The error, if there is one, has scikit-rf's own words."""
    from skrf.io.touchstone import Touchstone  # skrf.Network(path) would try to unpickle it

    with _opened(text, name) as stream:
        peer: Any = Touchstone(stream)
        z0 = np.broadcast_to(peer.z0, peer.s.shape[:2]).astype(complex)
    if not len(peer.f):
        raise SfgError("it finds no data")
    stated = np.ravel(peer.resistance).tolist()
    return Reading(peer.f, peer.s, z0, peer.s_def, peer.parameter, stated)


def read_set(text: str, name: str, kind: str) -> list[Reading]:
    """The networks of a file whose ``kind`` is "MDIF" or "CITI", in the file's order."""
    from skrf.io import Citi, Mdif

    with _opened(text, name) as stream:
        peers = (Mdif if kind == "MDIF" else Citi)(stream).networks
    if not peers:
        raise SfgError("it finds no data")
    return [Reading(peer.f, peer.s, peer.z0, None, "s", []) for peer in peers]


@contextmanager
def _opened(text: str, name: str) -> Iterator[io.StringIO]:
    """A stream for one of its readers, whose every failure becomes an `SfgError`."""
    stream = io.StringIO(text)
    stream.name = name
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield stream
    except Exception as error:
        words = f"it finds no {error}" if isinstance(error, KeyError) else str(error)
        raise SfgError(textwrap.shorten(printable(words), 100, placeholder="…")) from None


def networks_of(sweep: Sweep) -> list[skrf.Network]:
    """Each leaf of a circuit as a network of scikit-rf's."""
    peers = [without_noise(_leaf_network(sweep, k)).to_skrf() for k in range(len(sweep.leaves))]
    return _named(peers)


def _leaf_network(sweep: Sweep, k: int) -> Network:
    leaf, f = sweep.leaves[k], sweep.f
    if isinstance(leaf, Network):
        return in_power_waves(leaf).at(f)
    if isinstance(leaf, Block):
        return leaf.at(f)
    if leaf.z is None or leaf.z == -SYSTEM_IMPEDANCE:  # the latter has no reflection against 50 Ω
        found = sweep.samples[k]
        s = np.broadcast_to(found.s[0], (len(f), 1, 1))
        return Network(f, s, reference_array(found.z0, len(f)))
    # Against 50 Ω, so that the peer works out the mismatch by itself.
    if np.isinf(leaf.z):
        return Network(f, 1)
    return Network(f, (leaf.z - SYSTEM_IMPEDANCE) / (leaf.z + SYSTEM_IMPEDANCE))


def _named(peers: list[skrf.Network]) -> list[skrf.Network]:
    """scikit-rf's Circuit tells networks apart by their names."""
    for k, peer in enumerate(peers):
        peer.name = f"block{k}"
    return peers


def is_chain(layout: Layout) -> bool:
    """Whether it is two-ports joined in their order, with their own references at its ends."""
    if len(layout.leaves) < 2 or any(leaf.nports != 2 for leaf in layout.leaves):
        return False
    last_port = layout.offsets[-1] - 1
    each_to_the_next = [[port, port + 1] for port in range(1, last_port, 2)]
    return (
        sorted(map(sorted, layout.joins)) == each_to_the_next
        and [port.members for port in layout.ports] == [(0,), (last_port,)]
        and all(port.z0 is None for port in layout.ports)
    )


def by_cascade(peers: list[skrf.Network]) -> Complexes:
    import skrf

    return np.asarray(skrf.network.cascade_list(peers).s)


def by_circuit(sweep: Sweep, peers: list[skrf.Network]) -> Complexes:
    """The S-matrices from scikit-rf's Circuit, for as many frequencies at a time as fit."""
    points = len(sweep.f)
    all_ports = len(sweep.owners) + len(sweep.layout.ports)
    matrix_bytes = _BYTES_PER_ENTRY * all_ports**2
    require_memory(
        _MATRICES_HELD * matrix_bytes,
        "scikit-rf's Circuit",
        "cross-check a smaller part of the circuit",
    )
    z0 = reference_array(sweep.branches.external, points)
    run_length = max(1, int(_BATCH_BYTES / matrix_bytes))
    if run_length >= points:
        return _solved(sweep, peers, z0)
    runs = []
    for start in range(0, points, run_length):
        run = slice(start, start + run_length)
        runs.append(_solved(sweep, _named([peer[run] for peer in peers]), z0[run]))
    return np.concatenate(runs)


def _solved(sweep: Sweep, peers: list[skrf.Network], z0: Complexes) -> Complexes:
    """``z0`` has the references of the external ports, shaped (points, ports)."""
    from skrf.circuit import Circuit

    layout = sweep.layout

    def peer_port(port: int) -> tuple[skrf.Network, int]:
        leaf = sweep.owners[port]
        return peers[leaf], port - layout.offsets[leaf]

    connections = []
    for k, terminal in enumerate(layout.ports):
        outside = Circuit.Port(peers[0].frequency, f"port{k}", z0=z0[:, k])
        connections.append([(outside, 0), *map(peer_port, terminal.members)])
    for ports in layout.joins:
        connections.append([peer_port(port) for port in ports])
    return np.asarray(Circuit(connections).s_external)
