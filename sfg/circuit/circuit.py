"""`Circuit`: blocks, their wiring, and solving."""

from collections.abc import Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np

from sfg.basics.arrays import Complexes, Reals
from sfg.basics.errors import SfgError, suggest
from sfg.basics.frequencies import frequencies
from sfg.basics.kinds import Frequencies
from sfg.basics.quantities import Range
from sfg.basics.resources import progress_bar
from sfg.basics.symbols import is_symbolic
from sfg.basics.text import Printable, printable
from sfg.circuit.block import Block, Foreign, reference_array, summary
from sfg.circuit.export import to_networkx
from sfg.circuit.solved_noise import SolvedCircuit, held_by
from sfg.circuit.sweep import Sweep, evaluate, own_frequencies, points_at_once
from sfg.circuit.wiring import (
    Layout,
    Leaf,
    Port,
    Termination,
    Wiring,
    flatten,
    inner_wiring,
    port_name,
)
from sfg.flow.solver import engine
from sfg.network import Network
from sfg.network.bridge import is_skrf_network
from sfg.network.network import port_index, remembering

if TYPE_CHECKING:
    import networkx as nx

_REFERENCE = Range("Ω", 0, above=True, kind=complex)
_MOST_LINES = 60


class Circuit(Printable):
    """Blocks wired together. Ports are named "block.1", and each is wired exactly once.

    ``f`` is the sweep to use when a call gives none. Without it, the frequencies are those of
    the measured blocks, where their bands overlap.

    >>> from sfg import blocks
    >>> pad = Circuit()
    >>> pad.add("r", blocks.Resistor(100))
    >>> pad.expose("r.1"); pad.expose("r.2")
    >>> pad.solve(1e9).s[0].real.tolist()
    [[0.5, 0.5], [0.5, 0.5]]
    """

    def __init__(self, f: Frequencies | None = None, *, name: str = "") -> None:
        self.name = name
        self._f = None if f is None else frequencies(f)
        self._wiring = Wiring()
        self._flat: tuple[Layout, list[Leaf]] | None = None
        self._last: Sweep | None = None

    @property
    def nports(self) -> int:
        return len(self._wiring.ports)

    @property
    def blocks(self) -> Mapping[str, Any]:
        """The blocks by name, read-only."""
        return MappingProxyType(self._wiring.parts)

    def add(self, name: str, block: Any) -> None:
        """Add a block, a `Network`, a ``skrf.Network``, a `Circuit` or an object of your own.

        Your own needs ``nports`` and ``scattering(f)``; see `Block`.
        """
        if not isinstance(name, str) or not name or "." in name or "/" in name:
            raise SfgError(
                f"add takes a name and then a block; the name must be text without '.' or '/', "
                f"not {name!r:.60}"
            )
        if name in self._wiring.parts:
            raise SfgError(
                f"there is a block named {name!r} already; use another name, or replace()"
            )
        self._wiring.parts[name] = self._accepted(name, block)
        self._rewired()

    def connect(self, *ports: str) -> None:
        """Join two ports, or put three or more in an ideal parallel junction."""
        if len(ports) < 2:
            raise SfgError("connect needs two or more ports; to end one port, use terminate()")
        self._wiring.joins.append(self._take(ports, "connected"))

    def terminate(self, port: str, *, z: Any = None, gamma: Any = None) -> None:
        """End a port in an impedance ``z`` or a reflection ``gamma``; with neither, in a match."""
        termination = Termination(z=z, gamma=gamma)
        (taken,) = self._take((port,), "terminated")
        self._wiring.ends[taken] = termination

    def expose(self, *ports: str, z0: complex | None = None) -> None:
        """Make the next external port, on one port or on the junction of several.

        Its reference is ``z0``, or else that of the first port named.
        """
        if not ports:
            raise SfgError('expose needs a port, as in expose("amp.1")')
        reference = None if z0 is None else _REFERENCE.check("z0", z0)
        if is_symbolic(reference):
            raise SfgError("a reference impedance cannot be a symbol; terminate the port in it")
        if isinstance(reference, int | float):
            reference = complex(reference)
        self._wiring.ports.append((self._take(ports, "exposed"), reference))

    def replace(self, name: str, block: Any) -> None:
        """Swap a block for another with as many ports. The wiring stays, and the plan if it can.

        "outer/inner" reaches into a subcircuit, and changes this circuit's use of it alone.
        """
        outer, nested, inner = str(name).partition("/")
        old = self._part(outer)
        if nested:
            copy = opened(old, outer)
            copy.replace(inner, block)
            block = copy
        new = self._accepted(outer, block)
        if new.nports != old.nports:
            raise SfgError(f"{name!r} has {old.nports} ports, and its replacement has {new.nports}")
        self._wiring.parts[outer] = new
        flat = self._flat
        if flat and outer in flat[0].index and inner_wiring(new) is None:
            leaves = flat[1].copy()
            leaves[flat[0].index[outer]] = new
            self._flat = flat[0], leaves
            self._wiring.revision += 1
        else:
            self._rewired()

    def solve(
        self,
        f: Frequencies | None = None,
        *,
        method: engine.Method = "reduce",
        progress: bool = False,
    ) -> Network:
        """The S-parameters at the external ports, in power waves.

        ``method`` is "reduce", "mason" or "dense"; all give the same gains. The result keeps the
        circuit's noise, which is worked out only if it is asked for.
        """
        sweep, s, z0 = self._solve(f, None, None, method, progress)
        flat = self._flattened()
        origin = SolvedCircuit(lambda: flat, sweep, s)
        return remembering(origin, held_by(flat[1]), f=sweep, s=s, z0=z0, name=self.name)

    def entries(
        self,
        f: Frequencies | None = None,
        *,
        inputs: Sequence[int] | None = None,
        outputs: Sequence[int] | None = None,
        progress: bool = False,
    ) -> Complexes:
        """Only some columns and rows of S, at only their cost: (frequencies, outputs, inputs)."""
        chosen = [
            None
            if ports is None
            else [port_index(port, self.nports) for port in np.ravel(ports).tolist()]
            for ports in (inputs, outputs)
        ]
        if [] in chosen:
            raise SfgError("inputs and outputs each need at least one port; leave one out for all")
        return self._solve(f, chosen[0], chosen[1], "reduce", progress)[1]

    def graph(self, f: Any = None) -> "nx.DiGraph":
        """The signal-flow graph, whose edges have a "gain" and, unless they are wires, a "label".

        Gains are arrays over the sweep, or single values if ``f`` is one frequency or a symbol.
        """
        if is_symbolic(f):
            return to_networkx(evaluate(*self._flattened(), f), as_arrays=False)
        sweep = self._sweep(self._frequencies(f))
        single = sweep.symbolic or (np.ndim(f) == 0 and f is not None and len(sweep.f) == 1)
        return to_networkx(sweep, as_arrays=not single)

    def __str__(self) -> str:
        wiring = self._wiring
        lines = [
            f"{self.name or 'circuit'} with {len(wiring.parts)} blocks and {self.nports} ports"
        ]
        for name, part in wiring.parts.items():
            lines.append(f"  {name}: {summary(part)}")
        lines += ["  " + " — ".join(map(port_name, ports)) for ports in wiring.joins]
        lines += [f"  {port_name(port)} ends in: {load}" for port, load in wiring.ends.items()]
        for k, (ports, _) in enumerate(wiring.ports, start=1):
            lines.append(f"  port {k} is {' — '.join(map(port_name, ports))}")
        if len(lines) > _MOST_LINES:
            lines[_MOST_LINES:] = [f"  … and {len(lines) - _MOST_LINES} more lines"]
        return "\n".join(map(printable, lines))

    def __getstate__(self) -> dict[str, Any]:
        # Caches hold memory addresses, which mean nothing in a copy.
        return self.__dict__ | {"_wiring": self._wiring.copy(), "_flat": None, "_last": None}

    def _part(self, name: str) -> Any:
        if name not in self._wiring.parts:
            raise SfgError(f"there is no block named {name!r}; {suggest(name, self._wiring.parts)}")
        return self._wiring.parts[name]

    def _accepted(self, name: str, block: Any) -> Any:
        part = as_part(block)
        if isinstance(part, Circuit) and any(inner is self for inner in _circuits_within(part)):
            raise SfgError(
                f"adding {name!r} would make the circuit contain itself; add a copy of it"
            )
        return part

    def _take(self, names: tuple[str, ...], use: str) -> tuple[Port, ...]:
        used = self._wiring.used
        ports: dict[Port, str] = {}
        for name in names:
            block, _, digits = name.rpartition(".") if isinstance(name, str) else ("", "", "")
            if not block or not digits.isdecimal() or len(digits) > 9:
                raise SfgError(
                    f'{name!r} is not a port; name the block and the number, as in "amp.1"'
                )
            port, count = (block, int(digits)), self._part(block).nports
            if not 1 <= port[1] <= count:
                raise SfgError(f"there is no port {name}: {block!r} has ports 1 to {count}")
            if port in used or port in ports:
                raise SfgError(
                    f"port {name} is {used.get(port, use)} already, and is used twice; "
                    "to join three or more ports, name them all in one call"
                )
            ports[port] = use
        used.update(ports)
        self._rewired()
        return tuple(ports)

    def _rewired(self) -> None:
        self._wiring.revision += 1
        self._flat = None

    def _flattened(self) -> tuple[Layout, list[Leaf]]:
        flat = self._flat
        if flat is None or (flat[0].revisions and not flat[0].is_current()):
            layout = flatten(self._wiring)
            self._flat = flat = layout, layout.leaves
        return flat

    def _frequencies(self, f: Frequencies | None) -> Reals:
        if f is not None:
            return frequencies(f)
        return own_frequencies(*self._flattened()) if self._f is None else self._f

    def _sweep(self, f: Reals) -> Sweep:
        layout, leaves = self._flattened()
        last = self._last
        if last and last.layout is not layout and not last.layout.wired_like(layout):
            last = None
        self._last = sweep = evaluate(layout, leaves, f, last)
        return sweep

    def _solve(
        self,
        f: Frequencies | None,
        inputs: list[int] | None,
        outputs: list[int] | None,
        method: engine.Method,
        progress: bool,
    ) -> tuple[Reals, Complexes, Complexes]:
        layout, leaves = self._flattened()
        if not layout.ports:
            raise SfgError("the circuit has no external port; call expose()")
        whole = self._frequencies(f)

        def part(some: Reals, advance: Any) -> tuple[Complexes, Complexes]:
            sweep = self._sweep(some)
            starts, ends = sweep.branches.topology.inputs, sweep.branches.topology.outputs
            sources = starts if inputs is None else [starts[k] for k in inputs]
            sinks = ends if outputs is None else [ends[k] for k in outputs]
            s = sweep.solve(sources, sinks, method, advance)[0]
            return s, reference_array(sweep.branches.external, len(some))

        step = points_at_once(layout, leaves, whole)
        if step >= len(whole) and not progress:
            return whole, *part(whole, engine.quiet)
        with progress_bar("solving", len(whole), progress) as advance:
            if step >= len(whole):
                return whole, *part(whole, advance)
            shape = [len(layout.ports if some is None else some) for some in (outputs, inputs)]
            s = engine.allocate(1, len(whole), *shape)[0]
            z0 = np.empty(
                (len(whole), len(layout.ports) * (inputs is outputs is None)), dtype=complex
            )
            for start in range(0, len(whole), step):
                s[start : start + step], references = part(whole[start : start + step], advance)
                z0[start : start + step] = references[:, : z0.shape[1]]
        return whole, s, z0


def as_part(block: Any) -> Block | Network | Circuit:
    if isinstance(block, Network | Circuit):
        return block
    if isinstance(block, type):
        raise SfgError(f"{block.__name__} is a class; make one with {block.__name__}(...)")
    if is_skrf_network(block):
        return Network.from_skrf(block)
    if hasattr(block, "nports") and hasattr(block, "scattering"):
        return block if isinstance(block, Block) else Foreign(block)
    if isinstance(block, str) or hasattr(block, "__fspath__"):
        raise SfgError(
            f"{str(block)!r:.80} is not a block; read a file with sfg.read_touchstone(path)"
        )
    raise SfgError(
        f"a {type(block).__name__} is not a block; use one from sfg.blocks (blocks.Matrix for an "
        "array), a Network, a Circuit, or an object with nports and scattering(f)"
    )


def opened(part: Any, name: str) -> Circuit:
    """A copy of a subcircuit, or of the circuit that a block is made of."""
    wiring = inner_wiring(part)
    if wiring is None:
        raise SfgError(f"{name!r} is a single block, with no others inside it")
    copy = Circuit(part._f, name=part.name) if isinstance(part, Circuit) else Circuit()
    copy._wiring = wiring.copy()
    return copy


def snapshot(circuit: Circuit) -> Circuit:
    """A copy that no later change to the circuit, or to a circuit inside it, can reach."""
    copies = {id(inner): opened(inner, "circuit") for inner in _circuits_within(circuit)}
    for copy in copies.values():
        parts = copy._wiring.parts
        parts.update({name: copies[id(part)] for name, part in parts.items() if id(part) in copies})
    return copies[id(circuit)]


def _circuits_within(circuit: Circuit) -> Iterator[Circuit]:
    waiting, seen = [circuit], {id(circuit)}
    while waiting:
        yield (current := waiting.pop())
        for part in current._wiring.parts.values():
            if isinstance(part, Circuit) and id(part) not in seen:
                seen.add(id(part))
                waiting.append(part)
