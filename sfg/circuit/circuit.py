"""`Circuit`: the one door to a circuit's blocks, wiring and answers."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, TypeAlias, cast

import numpy as np

from sfg.basics.arrays import Complexes, Reals
from sfg.basics.errors import SfgError, warn
from sfg.basics.frequencies import frequencies, is_one_frequency
from sfg.basics.kinds import ComplexQuantity, ComplexValue, Frequencies, Symbol
from sfg.basics.quantities import Range
from sfg.basics.symbols import is_symbolic
from sfg.basics.text import Printable
from sfg.circuit import paths
from sfg.circuit.block import SYSTEM_IMPEDANCE, Block, OwnModel, as_block
from sfg.circuit.composite import inner_circuit, reference_of
from sfg.circuit.evaluation import Evaluation
from sfg.circuit.export import to_networkx
from sfg.circuit.flat import Flat, Flattening
from sfg.circuit.held import variable_arguments
from sfg.circuit.levels import Names, has_whole_parts, level_sweep, opening
from sfg.circuit.modes import exposes_a_mode, modes_of, warn_of_moved_modes
from sfg.circuit.netlist import ExternalPort, Netlist, Part
from sfg.circuit.nodes import NodeOrPair, node_pair, pairs_for
from sfg.circuit.pairing import ModeConverter, add_converter, limits_of_modes
from sfg.circuit.roles import roles_of
from sfg.circuit.routes import Routes
from sfg.circuit.solved_noise import SolvedCircuit, held_by, watch_noise
from sfg.circuit.solving import require_ports
from sfg.circuit.summary import circuit_text
from sfg.circuit.sweep import evaluate
from sfg.circuit.termination import Termination
from sfg.circuit.uses import arguments_for, uses_in, variables_of
from sfg.circuit.variable import Variable
from sfg.circuit.wiring import Wiring
from sfg.flow.solver.engine import Method
from sfg.network import Network, mixed_mode, naming
from sfg.network.arguments import PortNumber, port_index
from sfg.network.bridge import SkrfNetwork, is_skrf_network
from sfg.network.building import derive
from sfg.network.multiport import Multiport
from sfg.network.noise.history import remembering

if TYPE_CHECKING:
    from networkx import DiGraph

_REFERENCE = Range("Ω", 0, above=True, kind=complex)


class Circuit(Multiport, Printable):
    """Blocks wired together.

    A port is named by its block and its number or role, as "tap.4" or "tap.coupled". Each port is
    connected, terminated, exposed or put on a node exactly once. A circuit can be a block of
    another.

    Parameters
    ----------
    f : frequencies, optional
        The sweep to use when a call gives none; see `frequencies`.
    name : str, optional
        Shown in results, drawings and reports.

    Attributes
    ----------
    nports : int
        The number of external ports.
    blocks : mapping of str to Block, Network or Circuit
        The blocks by name, read-only.
    port_roles : tuple of str
        A name for each external port, for when it is a block of another circuit. Set it if wanted.
    modes : tuple of str
        Each external port's mode, as a `Network` has them, read-only. It is empty unless the
        circuit comes from `mixed_mode`, or exposes the modes of mixed-mode parts.
    limits : sequence of str
        What it must meet, for `tune`, `monte_carlo` and the report. Set it if wanted.
    is_one_part : bool
        Whether it models one physical part, as a SPICE model does. In `monte_carlo` its blocks
        then share their draw of each variable. Set it if wanted.
    variables : mapping of str to Variable
        Those that its blocks use, at any depth, read-only.
    netlist : Netlist
        The blocks and the wiring as they are now, read-only.
    default_sweep : ndarray or None
        The ``f`` that the circuit was made with, in hertz.

    Examples
    --------
    >>> import sfg
    >>> pad = sfg.Circuit()
    >>> pad.add("r", sfg.blocks.Resistor(100))
    >>> pad.expose("r.1")
    >>> pad.expose("r.2")
    >>> pad.solve("1 GHz").s[0].real.tolist()
    [[0.5, 0.5], [0.5, 0.5]]
    """

    port_roles: tuple[str, ...] = ()
    limits: Sequence[str] = ()
    is_one_part: bool = False

    def __init__(self, f: Frequencies | None = None, *, name: str = "") -> None:
        self.name = name
        self._f = None if f is None else frequencies(f)
        self._wiring = Wiring()
        self._netlist: Netlist | None = None
        self._is_netlist_stale = False  # by a swap, which leaves the wiring as it is
        self._flattening: Flattening | None = None
        self._routes = Routes()

    @property
    def nports(self) -> int:
        return len(self._wiring.ports)

    @property
    def blocks(self) -> Mapping[str, Any]:
        # Only the caller knows which class has which name, and wants its fields.
        return MappingProxyType(self._wiring.parts)

    @property
    def variables(self) -> Mapping[str, Variable]:
        own: Mapping[str, Variable] | None = vars(self).get("variables")
        return MappingProxyType(variables_of(uses_in(self))) if own is None else own

    @variables.setter
    def variables(self, own: Mapping[str, Variable]) -> None:
        if type(self) is Circuit and isinstance(own, Mapping) and self.variables:
            raise SfgError("variables is read-only; with_values gives a copy with other values")
        vars(self)["variables"] = own  # a program may keep its own data under this name

    @property
    def modes(self) -> tuple[str, ...]:
        own: tuple[str, ...] | None = vars(self).get("modes")
        return modes_of(self) if own is None else own

    @modes.setter
    def modes(self, own: tuple[str, ...]) -> None:
        if type(self) is Circuit and mixed_mode.are_modes(own):
            raise SfgError("modes is read-only; mixed_mode gives a copy whose ports are modes")
        vars(self)["modes"] = own  # a program may keep its own data under this name

    @property
    def netlist(self) -> Netlist:
        if self._netlist is None:
            self._netlist = self._wiring.netlist()
        elif self._is_netlist_stale:
            self._netlist = self._wiring.netlist_like(self._netlist)
        self._is_netlist_stale = False
        return self._netlist

    @property
    def default_sweep(self) -> Reals | None:
        return self._f

    def add(
        self, name: str, block: BlockLike, *, nodes: Sequence[NodeOrPair] | None = None
    ) -> None:
        """Add a block under a new name.

        Parameters
        ----------
        name : str
            Any text without "." or "/".
        block : Block, Network, Circuit or skrf.Network
            An object of your own with ``nports`` and ``scattering(f)`` serves too. A circuit is
            not copied, so later changes to it count here.
        nodes : sequence of str, optional
            Wires the block as a schematic does, where "gnd" and "0" are ground. With a node for
            each port, every port returns to ground. One node more is the common terminal that
            they all return to, as in ("b", "c", "e"). A port may also lie between a pair of
            nodes, as in (("p1", "n1"), ("p2", "n2")).

        Examples
        --------
        >>> import sfg
        >>> circuit = sfg.Circuit()
        >>> circuit.add("c1", sfg.blocks.Capacitor("10p"))
        >>> list(circuit.blocks)
        ['c1']
        >>> circuit.add("l1", sfg.blocks.Inductor("3n"), nodes=("out", "gnd"))
        >>> circuit.netlist.nodes[sfg.Port("l1", 1)]
        ('out', 'gnd')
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
        part = as_part(block)
        self._require_outside(name, part)
        self._wiring.add(name, part, () if nodes is None else pairs_for(name, part, nodes))
        self._rewired()

    def connect(self, *ports: str, node: NodeOrPair | None = None) -> None:
        """Join two ports, put three or more in an ideal parallel junction, or put any on a node.

        Parameters
        ----------
        *ports : str
            Such as "amp.2" or "tap.coupled". Their references may differ.
        node : str or (str, str), optional
            The node that the ports go on, or the pair that they lie between.

        Examples
        --------
        >>> import sfg
        >>> circuit = sfg.Circuit()
        >>> circuit.add("tap", sfg.blocks.DirectionalCoupler(20))
        >>> circuit.add("pad", sfg.blocks.Attenuator(10))
        >>> circuit.connect("tap.coupled", "pad.1")
        >>> [str(port) for port in circuit.netlist.connections[0]]
        ['tap.4', 'pad.1']
        """
        if node is not None and ports:
            self._wiring.place(ports, [node_pair(node)] * len(ports))
        elif len(ports) < 2:
            raise SfgError("connect needs two or more ports; to end one port, use terminate()")
        else:
            self._wiring.joins.append(self._wiring.take(ports, "connected"))
        self._rewired()

    def terminate(
        self, port: str, *, z: ComplexValue | None = None, gamma: ComplexValue | None = None
    ) -> None:
        """End a port in an impedance or a reflection; with neither, in a match.

        Parameters
        ----------
        port : str
            Such as "amp.2".
        z : complex, str or symbol, optional
            In ohms, or "open" or "short".
        gamma : complex, str or symbol, optional
            The reflection against the port's reference.

        Examples
        --------
        >>> import sfg
        >>> load = sfg.Circuit()
        >>> load.add("r", sfg.blocks.Resistor(100))
        >>> load.expose("r.1")
        >>> load.terminate("r.2", z="50 ohm")
        >>> sfg.z_in(load).real.round(9)
        array([150.])
        """
        termination = Termination(z=z, gamma=gamma)
        (taken,) = self._wiring.take((port,), "terminated")
        self._wiring.ends[taken] = termination
        self._rewired()

    def expose(
        self, *ports: str, z0: ComplexQuantity | None = None, node: NodeOrPair | None = None
    ) -> None:
        """Make the next external port. They are numbered from 1 in the order of the calls.

        Parameters
        ----------
        *ports : str
            One port, or several that meet there in parallel.
        z0 : complex or str, optional
            Its reference in ohms; by default that of the first port named, or 50 Ω on a node.
        node : str or (str, str), optional
            In place of ports: the node that it goes from to ground, or the pair that it lies
            between.

        Examples
        --------
        >>> import sfg
        >>> load = sfg.Circuit()
        >>> load.add("load", sfg.blocks.Load(z=75))
        >>> load.expose("load.1", z0=75)
        >>> abs(sfg.gamma_in(load)).round(9)
        array([0.])
        """
        if bool(ports) == (node is not None):
            raise SfgError(
                'expose needs a port, as in expose("amp.1"), or else a node, as in '
                'expose(node="in")'
            )
        reference = None if z0 is None else _REFERENCE.check("z0", z0)
        if is_symbolic(reference):
            raise SfgError("a reference impedance cannot be a symbol; terminate the port in it")
        own_z0 = complex(reference) if isinstance(reference, int | float) else reference
        if node is None:
            self._wiring.ports.append(ExternalPort(self._wiring.take(ports, "exposed"), own_z0))
        else:
            usual = complex(SYSTEM_IMPEDANCE)
            self._wiring.expose_pair(node_pair(node), usual if own_z0 is None else own_z0)
        self._rewired()

    def replace(self, name: str, block: BlockLike) -> None:
        """Swap a block for another with as many ports. The next solve redoes only what changed.

        Parameters
        ----------
        name : str
            "outer/inner" reaches into a subcircuit, and changes this circuit's use of it alone.
        block : Block, Network, Circuit or skrf.Network
            Wires stay with the ports' numbers. It is refused if a port that was wired by its
            role has another number here.

        Examples
        --------
        >>> import sfg
        >>> chain = sfg.cascade(sfg.blocks.Attenuator(3))
        >>> chain.replace("block1", sfg.blocks.Attenuator(6))
        >>> sfg.insertion_loss_db(chain).round(9)
        array([6.])
        """
        self._put(str(name), as_part(block))

    def with_values(self, values: Mapping[str, object]) -> Circuit:
        """A copy with other arguments or other blocks. This circuit stays as it is.

        Parameters
        ----------
        values : mapping
            From a variable's name, or an argument such as "c1.capacitance", "stage/c1.q" or, of
            a termination, "amp.2.z", to its value; or from a block's name to the block to put in
            its place. An argument that is set no longer follows the variable that it had. If the
            mapping is empty, the copy is a plain one. A change inside a `Composite` makes that
            block a subcircuit, which has its roles but no arguments.

        Returns
        -------
        Circuit
            It shares the unchanged blocks and subcircuits, and the plan for solving them.

        Examples
        --------
        >>> import sfg
        >>> pad = sfg.cascade(sfg.blocks.Attenuator(3))
        >>> stronger = pad.with_values({"block1.loss_db": "10 dB"})
        >>> [float(sfg.insertion_loss_db(x)[0].round(9)) for x in (pad, stronger)]
        [3.0, 10.0]
        """
        if not isinstance(values, Mapping) or not all(isinstance(name, str) for name in values):
            raise SfgError('with_values takes a mapping, as in {"c1.capacitance": "2 pF"}')
        of_variables = {x: value for x, value in values.items() if paths.sets_a_variable(x, value)}
        if of_variables:
            others = {x: value for x, value in values.items() if x not in of_variables}
            rest = self.with_values(others) if others else self
            return rest.with_values(arguments_for(rest, of_variables))
        changed: Circuit = copy.copy(self)
        self._flattening = self._flattening or Flattening()
        changed._netlist, changed._flattening = self._netlist, copy.copy(self._flattening)
        changed._routes = self._routes.for_a_copy()
        swaps = {name: part for name, part in values.items() if not paths.names_a_parameter(name)}
        arguments = paths.by_block({name: values[name] for name in values if name not in swaps})
        # From the outside in, so that a change to a whole does not undo one to its part.
        for path in sorted({**swaps, **arguments}, key=lambda path: path.count("/")):
            try:
                part = as_part(swaps[path]) if path in swaps else paths.part_at(changed, path)
                if path in arguments:
                    part = paths.with_arguments(part, arguments[path])
                changed._put(path, part)
            except SfgError as error:
                raise SfgError(f"varying {path!r}: {error}") from None
        return changed

    def mixed_mode(self, *pairs: Sequence[PortNumber]) -> Circuit:
        """A copy whose ports are the differential and the common mode of each pair of ports.

        The modes, their places and their references are those of `Network.mixed_mode`. Each pair
        gets a block of ideal transformers, named like "pair 1,3". The other blocks and the
        variables keep their names, so every analysis works on an entry such as "Sdd21".

        Parameters
        ----------
        *pairs : tuple of two int
            The external ports of the plus and the minus line, counted from 1. Other ports stay as
            they are. In "Sdd21", port 1 is the pair that has the lowest port.

        Returns
        -------
        Circuit
            Its references come from those that the lines have now, and then stay.

        Raises
        ------
        SfgError
            If the circuit is in mixed mode already, a port is in two pairs, or the reference of a
            line varies with frequency.

        Warns
        -----
        SfgWarning
            If it has ``limits`` that name no mixed-mode entry. They are left out. If the pairs
            are not in the order of their lowest ports. If it holds data, and each pair looks like
            the two ends of one line.

        Examples
        --------
        A resistor of 100 Ω across a pair matches its differential mode, and is open to the other:

        >>> import sfg
        >>> pair = sfg.cascade(sfg.blocks.Resistor(100), names=["r"]).mixed_mode((1, 2))
        >>> pair.modes, abs(pair.solve("1 GHz").s[0]).round(9).tolist()
        (('D1,2', 'C1,2'), [[0.0, 0.0], [0.0, 1.0]])
        >>> sfg.sensitivity(pair, entry="Sdd11").derivatives["r.resistance"].real.round(6)
        array([0.005])
        """
        if modes_of(self):
            raise SfgError("the circuit is in mixed mode already")
        modes = mixed_mode.of_pairs(pairs, self.nports)
        mixed: Circuit = copy.copy(self)
        for plus, minus in pairs:
            lines = int(plus), int(minus)
            line_z0 = reference_of(self, lines[0]), reference_of(self, lines[1])
            add_converter(mixed._wiring, ModeConverter(lines, line_z0))
        mixed._rewired()
        if modes_of(mixed) != modes:
            raise SfgError(
                "some ports of the circuit may be modes already, as it holds mixed-mode data; "
                "build it from network.single_ended()"
            )
        from sfg.circuit.chains import warn_of_pairs

        warn_of_pairs(self, pairs)
        if roles := roles_of(self):
            mixed.port_roles = naming.of_modes(roles, modes)
        if self.limits:
            mixed.limits = limits_of_modes(self.limits)
        return mixed

    def frequencies(self, f: Frequencies | None = None) -> Reals:
        """The frequencies that a call with this ``f`` would use.

        Parameters
        ----------
        f : frequencies, optional
            By default the circuit's `default_sweep`. Without that, they are the measured blocks',
            where their bands overlap. If every block is flat, 0 Hz serves.

        Returns
        -------
        ndarray
            Rising frequencies in hertz, read-only.

        Examples
        --------
        >>> import sfg
        >>> sfg.cascade(sfg.Network(["1 GHz", "2 GHz"], [[0, 1], [1, 0]])).frequencies()
        array([1.e+09, 2.e+09])
        """
        if f is not None:
            return frequencies(f)
        return self._routes.own_frequencies(*self._flattened()) if self._f is None else self._f

    def evaluate(self, f: Frequencies | None = None) -> Evaluation:
        """Sample every block, so that any gain inside the circuit can be asked for.

        Parameters
        ----------
        f : frequencies, optional
            In hertz or as text; see `frequencies`.

        Returns
        -------
        Evaluation

        Examples
        --------
        >>> import sfg
        >>> chain = sfg.cascade(sfg.blocks.Attenuator(6), sfg.blocks.Amplifier(20))
        >>> sfg.db20(chain.evaluate("1 GHz").gain("block1.b2", "b2"))
        array([20.])
        """
        sweep = self.frequencies(f)
        return Evaluation(self._routes.whole.sweep(*self._flattened(), sweep))

    def solve(
        self, f: Frequencies | None = None, *, method: Method = "reduce", progress: bool = False
    ) -> Network:
        """The S-parameters at the external ports, in power waves.

        Parameters
        ----------
        f : frequencies, optional
            In hertz or as text; see `frequencies`.
        method : {"reduce", "mason", "dense"}
            Absorb one node at a time, use the gain formula on a few nodes at a time, or solve one
            linear system for each frequency. All give the same gains.
        progress : bool
            Whether to show a bar on standard error.

        Returns
        -------
        Network
            It keeps the circuit's noise, which is worked out only if it is asked for. Its
            ``port_names`` are the circuit's ``port_roles``, and it has the circuit's ``modes``.

        Raises
        ------
        OscillationError
            If a loop that the ports can drive or see has a gain of exactly 1.

        Examples
        --------
        >>> import sfg
        >>> chain = sfg.cascade(sfg.blocks.Attenuator(3), sfg.blocks.Amplifier(20))
        >>> sfg.db20(chain.solve("1 GHz").s[:, 1, 0]).round(9)
        array([17.])
        """
        layout, leaves = self._flattened()
        require_ports(layout)
        sweep, every_port = self.frequencies(f), range(len(layout.ports))
        s, z0, solved = self._routes.solve(
            layout, leaves, sweep, every_port, every_port, method, progress
        )
        origin = SolvedCircuit(lambda: (layout, leaves), sweep, s, watch_noise(solved, sweep))
        network = remembering(origin, held_by(solved), f=sweep, s=s, z0=z0, name=self.name)
        if exposes_a_mode(layout, leaves):
            network = derive(network, modes=modes_of(self))
        roles = roles_of(self)
        return derive(network, port_names=roles) if roles else network

    def entries(
        self,
        f: Frequencies | None = None,
        *,
        inputs: int | Sequence[int] | None = None,
        outputs: int | Sequence[int] | None = None,
        progress: bool = False,
    ) -> Complexes:
        """Only some columns and rows of S, at only their cost.

        Parameters
        ----------
        f : frequencies, optional
            In hertz or as text; see `frequencies`.
        inputs, outputs : int or sequence of int, optional
            The external ports that are driven and that are measured; by default all.
        progress : bool
            Whether to show a bar on standard error.

        Returns
        -------
        ndarray of complex
            Shaped (frequencies, outputs, inputs).

        Examples
        --------
        >>> import sfg
        >>> tree = sfg.blocks.WilkinsonTree(64).circuit()
        >>> tree.entries("1 GHz", inputs=[1]).shape
        (1, 65, 1)
        """
        columns, rows = self._port_indices(inputs), self._port_indices(outputs)
        layout, leaves = self._flattened()
        require_ports(layout)
        sweep = self.frequencies(f)
        return self._routes.solve(layout, leaves, sweep, columns, rows, "reduce", progress).s

    def graph(
        self, f: Frequencies | Symbol | None = None, *, depth: int | None = None, open: Names = None
    ) -> DiGraph:
        """The signal-flow graph. Editing it does not change the circuit.

        Parameters
        ----------
        f : frequencies or symbol, optional
            In hertz or as text; see `frequencies`.
        depth : int, optional
            How many levels of subcircuits and composites to open. At 0 each part that was added
            stays whole, as one S-matrix. By default everything is opened, unless ``open`` is given.
        open : str or sequence of str, optional
            Parts to open by one level whatever the depth is, such as "split" or "stage/split".

        Returns
        -------
        networkx.DiGraph
            Its nodes are waves, such as "a1" and "amp.b2". Each edge has a "gain" and, unless it
            is a wire, a "label". Gains are arrays over the sweep, or single values if ``f`` is
            one frequency or a symbol.

        Examples
        --------
        >>> import sfg
        >>> graph = sfg.cascade(sfg.blocks.Amplifier(20)).graph("1 GHz")
        >>> graph.edges["block1.a1", "block1.b2"]
        {'gain': (10+0j), 'label': 'block1.S21'}
        >>> notch = sfg.cascade(sfg.blocks.Stub(50, degrees=90, f0="2 GHz"))
        >>> len(notch.graph("1 GHz")), len(notch.graph("1 GHz", depth=0))
        (14, 8)
        """
        opens = opening(self.netlist, 0 if depth is None and open else depth, open)
        given = cast("Frequencies | None", f)
        points = f if is_symbolic(f) else self.frequencies(given)
        if has_whole_parts(self.netlist, opens):
            sweep = level_sweep(self.netlist, points, opens)
        elif is_symbolic(f):
            sweep = evaluate(*self._flattened(), f)
        else:
            sweep = self._routes.whole.sweep(*self._flattened(), points)
        is_single = is_symbolic(f) or sweep.symbolic or is_one_frequency(given, points)
        return to_networkx(sweep, as_arrays=not is_single)

    def __str__(self) -> str:
        return circuit_text(self.name, self.netlist, modes_of(self))

    def __getstate__(self) -> dict[str, object]:
        # Caches hold memory addresses, which mean nothing in another process.
        empty = {"_netlist": None, "_flattening": None, "_routes": Routes()}
        return vars(self) | {"_wiring": self._wiring.copy()} | empty

    def _require_outside(self, name: str, part: Part) -> None:
        if isinstance(part, Circuit) and any(inner is self for inner in circuits_within(part)):
            raise SfgError(
                f"adding {name!r} would make the circuit contain itself; add a copy of it"
            )

    def _put(self, path: str, new: Part | Termination) -> None:
        name, is_nested, inner_path = path.partition("/")
        if is_nested:
            whole = self._wiring.part(name)
            inner = inner_circuit(whole)
            if inner is None:
                raise SfgError(f"{name!r} is a single block, with no others inside it")
            if variable_arguments(whole):
                warn(f"a change inside {name!r} opens it, so it no longer follows its variables")
            changed: Circuit = inner.with_values({})
            changed.port_roles = roles_of(whole)
            if isinstance(whole, Block) and any(uses_in(changed)):
                changed.is_one_part = True
            changed._put(inner_path, new)
            self._swap(name, changed)
        elif isinstance(new, Termination):
            self._note_swap(str(self._wiring.set_load(name, new)), new, is_leaf=True)
        else:
            self._swap(name, new)

    def _swap(self, name: str, part: Part) -> None:
        is_leaf = inner_circuit(part) is None
        self._require_outside(name, part)
        warn_of_moved_modes(name, self._wiring.part(name), part)
        self._wiring.swap(name, part, roles_of(self))
        self._note_swap(name, part, is_leaf=is_leaf)

    def _note_swap(self, name: str, new: Part | Termination, *, is_leaf: bool) -> None:
        self._is_netlist_stale = True
        if self._flattening:
            self._flattening.note_swap(name, new, is_leaf=is_leaf)

    def _rewired(self) -> None:
        self._netlist = self._flattening = None

    def _flattened(self) -> Flat:
        flat = self._opened_out()
        if self._flattening and self._flattening.unsaid:
            self._flattening.give_warnings()
        return flat

    def _opened_out(self) -> Flat:
        self._flattening = self._flattening or Flattening()
        return self._flattening.of(self, Circuit._opened_out)

    def _port_indices(self, ports: int | Sequence[int] | None) -> Sequence[int]:
        if ports is None:
            return range(self.nports)
        indices = [port_index(port, self.nports) for port in np.ravel(ports).tolist()]
        if not indices:
            raise SfgError("inputs and outputs each need at least one port; leave one out for all")
        return indices


BlockLike: TypeAlias = Multiport | SkrfNetwork | OwnModel


def flat_view(circuit: Circuit) -> Flat:
    """The circuit opened out, for the library's analyses. It must not be changed."""
    return circuit._flattened()  # noqa: SLF001


def as_part(block: object) -> Part:
    """Anything that serves as a block, as one of the library's three kinds."""
    if isinstance(block, (Network, Circuit)):
        return block
    if isinstance(block, Block) and hasattr(block, "nports"):
        return block
    if isinstance(block, type):
        raise SfgError(f"{block.__name__} is a class; make one with {block.__name__}(...)")
    if is_skrf_network(block):
        return Network.from_skrf(block)
    if hasattr(block, "nports") and hasattr(block, "scattering"):
        return as_block(block)
    from sfg.network.sets import is_set, only_member  # which most programs never load

    if is_set(block):
        return only_member(block)
    if isinstance(block, Block):
        raise SfgError(f"{type(block).__name__} needs nports, its number of ports")
    if isinstance(block, str) or hasattr(block, "__fspath__"):
        raise SfgError(
            f"{str(block)!r:.80} is not a block; read a file with sfg.read_touchstone(path)"
        )
    raise SfgError(
        f"a {type(block).__name__} is not a block; use one from sfg.blocks (blocks.Matrix for an "
        "array), a Network, a Circuit, or an object with nports and scattering(f)"
    )


def circuits_within(circuit: Circuit) -> Iterator[Circuit]:
    """The circuit and every subcircuit at any depth, once each."""
    waiting, seen = [circuit], {id(circuit)}
    while waiting:
        current = waiting.pop()
        yield current
        for part in current.blocks.values():
            if isinstance(part, Circuit) and id(part) not in seen:
                seen.add(id(part))
                waiting.append(part)
