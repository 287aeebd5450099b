"""`save_circuit`."""

from __future__ import annotations

import dataclasses
import re
import warnings
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple, cast

import numpy as np

from sfg.analysis.design.goals.sentences import own_limits
from sfg.basics.arrays import Reals
from sfg.basics.errors import SfgError, SfgWarning, TooLargeError, listing, warn
from sfg.basics.storage import PathLike, as_path, check_size, write_atomically
from sfg.basics.symbols import is_symbolic
from sfg.blocks import Symbolic
from sfg.blocks.resonators import CavityMode
from sfg.circuit import Block, BlockLike, Circuit, Composite
from sfg.circuit.adapt import as_circuit, opened_out
from sfg.circuit.arguments import Checked, LeftOut, is_from_library
from sfg.circuit.circuit import as_part
from sfg.circuit.composite import inner_circuit
from sfg.circuit.held import variable_arguments
from sfg.circuit.later_fields import fields_of
from sfg.circuit.layout import flatten
from sfg.circuit.netlist import Netlist, Part
from sfg.circuit.nodes import as_written, pairs_by_block
from sfg.circuit.pairing import ModeConverter
from sfg.circuit.roles import roles_of
from sfg.circuit.schematic import as_drawn
from sfg.circuit.uses import Use, variables_of
from sfg.circuit_file import networks
from sfg.circuit_file.schema import FORMAT, MAX_BLOCKS, MAX_BYTES, MAX_DEPTH, has_a_name_in_files
from sfg.circuit_file.spice.reader import spice_entry
from sfg.circuit_file.stand_ins import library_twin, matrix_arguments, symbols_error
from sfg.circuit_file.toml_text import list_lines, pair_lines
from sfg.circuit_file.variables import written_argument, written_variables
from sfg.circuit_file.wiring import written_connections, written_ports
from sfg.network import Network
from sfg.touchstone import write_touchstone


def save_circuit(circuit: BlockLike, path: PathLike) -> None:
    """Write a circuit file that `load_circuit` reads back to the same circuit.

    A network that still equals its file is saved as a path to it, with ``where`` if the file holds
    several. Any other is written beside the circuit file, under a name taken from its content, so
    no other file is overwritten. Ports are written by number, and values as plain numbers in base
    units. Nodes, variables and limits are kept. A SPICE model that still equals its file is saved
    as a path to that.

    A file cannot name a class of your own. Such a block is saved, with a warning, as the first of
    these that has its S-parameters, references and noise:

    - the library's block that it inherits from, if it overrides nothing of that one's model;
    - a subcircuit, if it is a `Composite` that is just its circuit;
    - a `blocks.Matrix`, if it or a base says that it is flat, and `scattering` makes no use of
      the frequencies' values.

    Parameters
    ----------
    circuit : Circuit, Block, Network or skrf.Network
        Every port must be wired. Anything but a circuit is saved as a circuit of its own.
    path : str or path
        Its name ends in ".toml". The file is written whole or not at all.

    Raises
    ------
    SfgError
        If a block holds symbols, or is any other code of your own. ``block.at(f)`` can be saved
        in place of such code. Also for a circuit from `Circuit.mixed_mode`.
    TooLargeError
        Past 20 MB, 50 levels of nesting, or 1,000,000 blocks once subcircuits are opened out.

    Warns
    -----
    SfgWarning
        For each class of your own that is saved as something of the library's, and if a
        network has noise that its Touchstone file cannot hold.

    Examples
    --------
    >>> import sfg
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "bias.toml")
    ...     sfg.save_circuit(sfg.blocks.Resistor("4.7k"), path)
    ...     print(path.read_text(), end="")
    format = 1
    name = "resistor"
    <BLANKLINE>
    [blocks]
    resistor = { type = "Resistor", resistance = 4700.0 }
    <BLANKLINE>
    [wiring]
    expose = [
        "resistor.1",
        "resistor.2",
    ]
    """
    file = as_path(path)
    if file.suffix.lower() != ".toml":
        raise SfgError(
            f"{file}: a circuit file's name ends in .toml; for S-parameters, use write_touchstone"
        )
    part = as_part(circuit)
    whole = as_circuit(part)
    if len(flatten(whole.netlist).leaves) > MAX_BLOCKS:
        raise TooLargeError(
            f"a circuit file holds up to {MAX_BLOCKS:,} blocks; solve a part of it first"
        )
    writer = _Writer(file)
    is_opened = inner_circuit(part) is not None and not variable_arguments(part)
    roles = writer.opened(part) if is_opened else ()
    content = writer.document(whole, roles).encode(errors="replace")
    check_size(str(file), len(content), MAX_BYTES)

    # Nothing is written until all of it is known to fit.
    for remark in writer.losses.values():
        warn(remark)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*Port Impedance comments", SfgWarning)  # sfg reads them
        for beside, network in writer.networks.items():
            write_touchstone(network, beside, version=2)
    write_atomically(file, content)


class _Described(NamedTuple):
    part: object  # kept alive, so that nothing else gets its id
    table: dict[str, object]


class _Writer:
    """Makes the text of one file, and gathers what goes with it.

    A ``name`` is that of a block in its circuit, and a ``depth`` counts the circuits around it.
    """

    def __init__(self, file: Path) -> None:
        self.file = file
        self.subcircuits: dict[str, str] = {}  # the text of each, by its label
        self.networks: dict[Path, Network] = {}  # to be written beside the file
        self.own_files = networks.OwnFiles(file)
        self.losses: dict[tuple[type, str], str] = {}  # warnings
        self.described: dict[int, _Described] = {}
        self.uses: list[Use] = []

    def document(self, circuit: Circuit, roles: tuple[str, ...]) -> str:
        main = f"format = {FORMAT}\n" + self.circuit(circuit, roles, prefix="", depth=1)
        return "\n".join([main, *self.subcircuits.values()])

    def circuit(self, circuit: Circuit, roles: tuple[str, ...], prefix: str, depth: int) -> str:
        """``prefix`` starts the keys of a subcircuit, and is empty for the file's own circuit."""
        if depth > MAX_DEPTH:
            raise TooLargeError(
                f"circuits can be nested {MAX_DEPTH} deep in a file; solve a part of it first"
            )
        lines = []
        if circuit.name or not prefix:  # or else it would be named after the file
            lines += pair_lines({"name": circuit.name})
        lines += pair_lines({"port_roles": roles} if roles else {})
        lines += pair_lines({"is_one_part": True} if circuit.is_one_part is True else {})
        lines += list_lines("limits", _limits_of(circuit))
        if circuit.default_sweep is not None:
            lines += ["", f"[{prefix}sweep]", *pair_lines(_sweep(circuit.default_sweep))]
        drawn = as_drawn(circuit.netlist)
        placed = {
            name: {"nodes": as_written(list(pairs.values()))}
            for name, pairs in pairs_by_block(drawn.nodes).items()
            if len(pairs) == drawn.blocks[name].nports
        }
        parts = {
            x: self.part(part, x, depth) | placed.get(x, {}) for x, part in drawn.blocks.items()
        }
        wiring = self.wiring(drawn, placed, depth)
        if self.uses and not prefix:  # by now, every subcircuit has been written
            variables = written_variables(variables_of(self.uses).values())
            lines += ["", "[variables]", *pair_lines(variables)]
        lines += ["", f"[{prefix}blocks]", *pair_lines(parts)]
        lines += ["", f"[{prefix}wiring]", *wiring]
        return "\n".join(lines) + "\n"

    def wiring(self, drawn: Netlist, placed: Collection[str], depth: int) -> list[str]:
        terminations = [
            {"port": str(port), **self.arguments(load, str(port), depth)}
            for port, load in drawn.terminations.items()
        ]
        return [
            *list_lines("connect", written_connections(drawn, placed)),
            *list_lines("terminate", terminations),
            *list_lines("expose", written_ports(drawn)),
        ]

    def part(self, part: object, name: str, depth: int) -> dict[str, object]:
        """A part's table. One that is used again is described, and its subcircuit written, once."""
        if id(part) not in self.described:
            self.described[id(part)] = _Described(part, self.table(part, name, depth))
        return self.described[id(part)].table

    def table(self, part: object, name: str, depth: int) -> dict[str, object]:
        if isinstance(part, Network):
            self.note_lost_class(part, "a Touchstone file")
            return self.network(part)
        if isinstance(part, ModeConverter):
            raise SfgError(
                "a file cannot hold a circuit from mixed_mode; save the single-ended circuit, and "
                "state the pairs after loading it, with mixed_mode or --pairs"
            )
        if isinstance(part, CavityMode):  # a file has no place for the cavity's other modes
            part = part.alone()
        if has_a_name_in_files(type(part)):
            return {"type": type(part).__name__, **self.arguments(part, name, depth)}
        twin = library_twin(part)
        if twin is not None:
            self.note_lost_class(part, f"the library's {type(twin).__name__}")
            return self.table(twin, name, depth)
        if isinstance(part, Circuit) and (model := spice_entry(part, self.file)):
            return model
        if isinstance(part, Circuit | Composite) and inner_circuit(part) is not None:
            return {"circuit": self.subcircuit(opened_out(part), self.opened(part), name, depth)}
        self.note_lost_class(part, "a Matrix")
        return {"type": "Matrix", **matrix_arguments(part, name)}

    def opened(self, part: Part) -> tuple[str, ...]:
        """Note that a part is saved as its circuit, and return the roles to go with that."""
        self.note_lost_class(part, "the circuit that it is made of")
        if held := variable_arguments(part):
            self.losses[type(part), "variables"] = (
                f"{self.file}: {listing(held)} of your {type(part).__name__} is saved at its "
                "present value, and no longer follows its variables"
            )
        is_library_model = isinstance(part, Composite) and is_from_library(part)
        return () if is_library_model else roles_of(part)

    def note_lost_class(self, part: object, saved_as: str) -> None:
        if not is_from_library(part):
            self.losses[type(part), saved_as] = (
                f"{self.file}: your class {type(part).__name__} is saved as {saved_as}, which "
                "gives the same answers; the file keeps neither the class nor its own arguments"
            )

    def subcircuit(self, circuit: Circuit, roles: tuple[str, ...], name: str, depth: int) -> str:
        """Write a subcircuit, and return its label."""
        plain_name = re.sub("[^A-Za-z0-9_]", "_", name)
        label = f"{plain_name}-{len(self.subcircuits) + 1}"
        self.subcircuits[label] = ""  # it takes its number and place before those inside it
        body = self.circuit(circuit, roles, f"circuits.{label}.", depth + 1)
        self.subcircuits[label] = f"[circuits.{label}]\n{body}"
        return label

    def arguments(self, block: object, name: str, depth: int) -> dict[str, object]:
        """Those that are not left at their defaults, in the order of the signature."""
        # The arguments of a `Symbolic` are plain, though its matrix is not.
        if isinstance(block, Block) and block.holds_symbols and not isinstance(block, Symbolic):
            raise symbols_error(name)
        found: dict[str, object] = {}
        for field in _fields_in_order(type(block)):
            value = getattr(block, field.name)
            if is_symbolic(value):
                raise SfgError(f"{name!r} holds symbols, which a file cannot hold; give it numbers")
            if dataclasses.is_dataclass(value):  # such as an array's element
                found[field.name] = self.part(value, name, depth)
            elif (held := variable_arguments(block).get(field.name)) is not None:
                self.uses.append(Use(name, field.name, cast("Checked", block), held))
                found[field.name] = written_argument(held)
            elif not _is_left_out(value, field.default):
                found[field.name] = value
        return found

    def network(self, network: Network) -> dict[str, object]:
        """The keys by which the file names a network."""
        own_file = self.own_files.entry_for(network)
        if own_file is not None:
            return own_file
        beside = networks.new_file(network, self.file)
        self.networks[beside] = network
        return {"file": beside.name}


def _fields_in_order(kind: type) -> list[dataclasses.Field[object]]:
    fields = fields_of(kind)
    positional = [field for field in fields if not field.kw_only]
    by_keyword = [field for field in fields if field.kw_only]
    return positional + by_keyword


def _is_left_out(value: object, default: object) -> bool:
    if isinstance(default, LeftOut):  # the same number, given on purpose, means something else
        return isinstance(value, LeftOut)
    return not isinstance(value, np.ndarray) and value == default


def _limits_of(circuit: Circuit) -> list[str]:
    limits = own_limits(circuit, "the file")
    if any(limit.function for limit in limits):
        warn("a file cannot hold a function, so that limit is left out; pass it to tune again")
    return [limit.text for limit in limits if not limit.function]


def _sweep(f: Reals) -> dict[str, object]:
    """By its ends, if that gives every frequency back exactly; otherwise as a list."""
    start, stop, points = f[0], f[-1], len(f)
    if points > 2:
        ends = {"start": start, "stop": stop, "points": points}
        if np.array_equal(f, np.linspace(start, stop, points)):
            return ends
        if start > 0 and np.array_equal(f, np.geomspace(start, stop, points)):
            return {**ends, "spacing": "log"}
    return {"frequencies": f}
