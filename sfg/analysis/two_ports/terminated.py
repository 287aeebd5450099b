"""A two-port between a source and a load, solved through its signal-flow graph."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from sfg.analysis.inputs import power_network, require_passive, require_two_ports, two_port
from sfg.basics.arrays import Array, Complexes, Reals, power
from sfg.basics.errors import OscillationError, SfgError, warn
from sfg.basics.frequencies import frequencies
from sfg.basics.kinds import ComplexQuantities, Frequencies
from sfg.basics.symbols import is_symbolic
from sfg.basics.units import hertz
from sfg.circuit.band import needs_no_frequency
from sfg.circuit.block import Block
from sfg.circuit.circuit import as_part
from sfg.circuit.composite import inner_circuit
from sfg.circuit.export import caption
from sfg.circuit.sampling import Sample, sample
from sfg.circuit.termination import Termination, impedance_at_each, termination
from sfg.flow.graph import UnboundedError, from_branches
from sfg.flow.solver import engine
from sfg.network import Network, waves

if TYPE_CHECKING:
    import networkx as nx

_NODES = ("bs", "a1", "b1", "a2", "b2")


def _branches(s: Array, source: Any, load: Any) -> list[tuple[str, str, Any, str]]:
    return [
        ("bs", "a1", 1, ""),
        ("a1", "b1", s[..., 0, 0], "S11"),
        ("a1", "b2", s[..., 1, 0], "S21"),
        ("a2", "b1", s[..., 0, 1], "S12"),
        ("a2", "b2", s[..., 1, 1], "S22"),
        ("b1", "a1", source, "ΓS"),
        ("b2", "a2", load, "ΓL"),
    ]


class Waves(NamedTuple):
    """The four waves for a unit wave from the source."""

    a1: Complexes
    b1: Complexes
    a2: Complexes
    b2: Complexes


def solve_terminated(f: Reals, s: Complexes, source: Any, load: Any) -> Waves:
    numbered = [
        (_NODES.index(x), _NODES.index(y), gain) for x, y, gain, _ in _branches(s, source, load)
    ]
    topology, gains = from_branches(len(_NODES), numbered, (0,), (1, 2, 3, 4))
    try:
        return Waves(
            *engine.solve(topology, gains, topology.inputs, topology.outputs)[0, :, :, 0].T
        )
    except UnboundedError as error:
        ends = [end for node, end in ((1, "source"), (3, "load")) if node in error.nodes]
        raise OscillationError(
            f"the two-port oscillates at {hertz(f[error.lane])} with its {' and '.join(ends)}: "
            "a loop gain there is exactly 1; change the termination"
        ) from None


def terminated_graph(
    block: Any,
    f: Frequencies | None = None,
    *,
    z_source: Any = None,
    gamma_source: Any = None,
    z_load: Any = None,
    gamma_load: Any = None,
) -> nx.DiGraph:
    """The textbook graph of a two-port, with nodes bs, a1, b1, a2 and b2. It may hold symbols.

    A termination left out is matched and has no branch, so with only a load, the gain from "a1"
    to "b1" is Γin.
    """
    import networkx as nx

    part = as_part(block)
    require_two_ports(part.nports)
    if isinstance(part, Block) and part.holds_symbols and inner_circuit(part) is None:
        if f is None and not needs_no_frequency(part):
            raise SfgError("the block depends on frequency; give f")
        sweep = frequencies(0.0 if f is None else f)
        found = sample(part, sweep, type(part).__name__)
    else:
        network = two_port(part, f)
        sweep, found = network.f, Sample.of(network.s[None], list(network.z0.T))

    def reflection(side: str, z: Any, gamma: Any, z0: Any) -> Any:
        if is_symbolic(z) or is_symbolic(gamma):
            return Termination(z=z, gamma=gamma).reflection(complex(np.ravel(z0)[0]))
        return termination(side, z, gamma, np.broadcast_to(z0, sweep.shape))

    source = reflection("source", z_source, gamma_source, found.z0[0])
    load = reflection("load", z_load, gamma_load, found.z0[1])
    graph = nx.DiGraph(caption=caption(sweep))
    graph.add_nodes_from(_NODES)
    for tail, head, gain, label in _branches(found.s[0], source, load):
        if np.any(gain != 0):
            one = np.ravel(gain).tolist()[0] if np.size(gain) == 1 else gain
            graph.add_edge(tail, head, gain=one, label=label)
    # Where each node stands in a textbook: (column, rail).
    places = {"bs": (-1, 0), "a1": (0, 0), "b1": (0, 1), "b2": (1, 0), "a2": (1, 1)}
    nx.set_node_attributes(graph, places, "place")
    return graph


def gamma_in(
    block: Any,
    f: Frequencies | None = None,
    *,
    z_load: ComplexQuantities | None = None,
    gamma_load: ComplexQuantities | None = None,
) -> Complexes:
    """b1/a1 with port 2 loaded; by default the load is matched. Of a one-port, its S11."""
    return _looking_in(power_network(block, f), z_load, gamma_load)


def gamma_out(
    block: Any,
    f: Frequencies | None = None,
    *,
    z_source: ComplexQuantities | None = None,
    gamma_source: ComplexQuantities | None = None,
) -> Complexes:
    """b2/a2 with the source on port 1; by default the source is matched."""
    network = two_port(block, f)
    source = termination("source", z_source, gamma_source, network.z0[:, 0])
    return solve_terminated(network.f, network.s[:, ::-1, ::-1], 0, source).b1


def z_in(
    block: Any,
    f: Frequencies | None = None,
    *,
    z_load: ComplexQuantities | None = None,
    gamma_load: ComplexQuantities | None = None,
) -> Complexes:
    """The impedance at port 1 with port 2 loaded. An open circuit gives inf."""
    network = power_network(block, f)
    return waves.impedance(_looking_in(network, z_load, gamma_load), network.z0[:, 0].conj())


def transducer_gain(
    block: Any,
    f: Frequencies | None = None,
    *,
    z_source: ComplexQuantities | None = None,
    gamma_source: ComplexQuantities | None = None,
    z_load: ComplexQuantities | None = None,
    gamma_load: ComplexQuantities | None = None,
) -> Reals:
    """The power in the load over the power available from the source, as a ratio."""
    network = two_port(block, f)
    source = termination("source", z_source, gamma_source, network.z0[:, 0])
    load = termination("load", z_load, gamma_load, network.z0[:, 1])
    require_passive("source", source, network.f)
    require_passive("load", load, network.f)
    at = solve_terminated(network.f, network.s, source, load)
    returns_more = abs(source * at.b1) > abs(at.a1) * (1 + 1e-9)
    returns_more |= abs(network.s[:, 1, 1] * load) > 1 + 1e-9
    if returns_more.any():
        warn(
            f"a loop gain exceeds 1 at {hertz(network.f[returns_more][0])}, so the stage may "
            "oscillate and not show this gain; see sfg.loop_stability"
        )
    return np.asarray(power(at.b2) * (1 - power(source)).clip(0) * (1 - power(load)).clip(0))


def voltage_gain(
    block: Any,
    f: Frequencies | None = None,
    *,
    z_source: ComplexQuantities = 0,
    z_load: ComplexQuantities | None = None,
    gamma_load: ComplexQuantities | None = None,
) -> Complexes:
    """V2 over the voltage of a generator behind ``z_source``; with the default of 0, V2/V1."""
    network = two_port(block, f)
    (v1, v2), (i1, _) = _port_state(network, z_load, gamma_load)
    behind = impedance_at_each("z_source", z_source, len(network.f))
    return _checked_ratio(v2, v1 + behind * i1, network.f, "the driving voltage")


def current_gain(
    block: Any,
    f: Frequencies | None = None,
    *,
    z_load: ComplexQuantities | None = None,
    gamma_load: ComplexQuantities | None = None,
) -> Complexes:
    """I2/I1, with both currents flowing into the two-port."""
    network = two_port(block, f)
    _, (i1, i2) = _port_state(network, z_load, gamma_load)
    return _checked_ratio(i2, i1, network.f, "the input current")


def _looking_in(
    network: Network, z_load: ComplexQuantities | None, gamma_load: ComplexQuantities | None
) -> Complexes:
    if network.nports == 1 and z_load is None and gamma_load is None:
        return network.s[:, 0, 0].copy()
    require_two_ports(network.nports)
    load = termination("load", z_load, gamma_load, network.z0[:, 1])
    return solve_terminated(network.f, network.s, 0, load).b1


def _port_state(
    network: Network, z_load: ComplexQuantities | None, gamma_load: ComplexQuantities | None
) -> tuple[Array, Array]:
    load = termination("load", z_load, gamma_load, network.z0[:, 1])
    at = solve_terminated(network.f, network.s, 0, load)
    return waves.port_state(np.array([at.a1, at.a2]), np.array([at.b1, at.b2]), network.z0.T)


def _checked_ratio(above: Complexes, below: Complexes, f: Reals, what: str) -> Complexes:
    vanishes = abs(below) < 1e-14
    if vanishes.any():
        raise SfgError(
            f"{what} is zero at {hertz(f[vanishes][0])}, so this gain has no value there"
        )
    return above / below
