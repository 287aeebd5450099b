"""`save_circuit`."""

from __future__ import annotations

import dataclasses
import re
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sfg.basics.arrays import Reals
from sfg.basics.errors import SfgError, SfgWarning, TooLargeError, listing, warn
from sfg.basics.storage import PathLike, as_path, check_size, write_atomically
from sfg.basics.symbols import is_symbolic
from sfg.blocks import Symbolic
from sfg.blocks.resonators import CavityMode
from sfg.circuit import Block, BlockLike, Circuit, Composite
from sfg.circuit.adapt import as_circuit
from sfg.circuit.arguments import LeftOut, is_from_library
from sfg.circuit.circuit import as_part
from sfg.circuit.composite import inner_circuit
from sfg.circuit.layout import flatten
from sfg.circuit.netlist import ExternalPort, Netlist, Part
from sfg.circuit.roles import roles_of
from sfg.circuit_file import networks
from sfg.circuit_file.schema import FORMAT, MAX_BLOCKS, MAX_BYTES, MAX_DEPTH, has_a_name_in_files
from sfg.circuit_file.stand_ins import library_twin, matrix_arguments, symbols_error
from sfg.circuit_file.toml_text import list_lines, pair_lines
from sfg.network import Network
from sfg.touchstone import write_touchstone


def save_circuit(circuit: BlockLike, path: PathLike) -> None:
    """Write a circuit file that `load_circuit` reads back to the same circuit.

    A network that still equals its file is saved as a path to it. Any other is written beside the
    circuit file, under a name taken from its content, so no other file is overwritten. Ports are
    written by number, and values as plain numbers in base units.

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
        in place of such code.
    TooLargeError
        Past 20 MB, 50 levels of nesting, or 1,000,000 blocks once subcircuits are opened out.

    Warns
    -----
    SfgWarning
        For each class of your own that is saved as something of the library's, if a circuit's
        ``port_roles`` are lost, and if a network has noise that its Touchstone file cannot hold.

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
    if inner_circuit(part) is not None:
        writer.note_opened(part)
    content = writer.document(whole).encode(errors="replace")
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
        self.losses: dict[tuple[type, str], str] = {}  # warnings
        self.described: dict[int, _Described] = {}

    def document(self, circuit: Circuit) -> str:
        main = f"format = {FORMAT}\n" + self.circuit(circuit, prefix="", depth=1)
        return "\n".join([main, *self.subcircuits.values()])

    def circuit(self, circuit: Circuit, prefix: str, depth: int) -> str:
        """``prefix`` starts the keys of a subcircuit, and is empty for the file's own circuit."""
        if depth > MAX_DEPTH:
            raise TooLargeError(
                f"circuits can be nested {MAX_DEPTH} deep in a file; solve a part of it first"
            )
        lines = []
        if circuit.name or not prefix:  # or else it would be named after the file
            lines += pair_lines({"name": circuit.name})
        if circuit.default_sweep is not None:
            lines += ["", f"[{prefix}sweep]", *pair_lines(_sweep(circuit.default_sweep))]
        parts = {name: self.part(part, name, depth) for name, part in circuit.blocks.items()}
        lines += ["", f"[{prefix}blocks]", *pair_lines(parts)]
        lines += ["", f"[{prefix}wiring]", *self.wiring(circuit.netlist, depth)]
        return "\n".join(lines) + "\n"

    def wiring(self, netlist: Netlist, depth: int) -> list[str]:
        connections = [list(map(str, ports)) for ports in netlist.connections]
        terminations = [
            {"port": str(port), **self.arguments(load, str(port), depth)}
            for port, load in netlist.terminations.items()
        ]
        return [
            *list_lines("connect", connections),
            *list_lines("terminate", terminations),
            *list_lines("expose", [_exposed(port) for port in netlist.ports]),
        ]

    def part(self, part: object, name: str, depth: int) -> dict[str, object]:
        """A part's table. One that is used again is described, and its subcircuit written, once."""
        if id(part) not in self.described:
            self.described[id(part)] = _Described(part, self.table(part, name, depth))
        return self.described[id(part)].table

    def table(self, part: object, name: str, depth: int) -> dict[str, object]:
        if isinstance(part, Network):
            self.note_lost_class(part, "a Touchstone file")
            return {"file": self.network(part)}
        if isinstance(part, CavityMode):  # a file has no place for the cavity's other modes
            part = part.alone()
        if has_a_name_in_files(type(part)):
            return {"type": type(part).__name__, **self.arguments(part, name, depth)}
        twin = library_twin(part)
        if twin is not None:
            self.note_lost_class(part, f"the library's {type(twin).__name__}")
            return self.table(twin, name, depth)
        if isinstance(part, Circuit | Composite):
            inner = inner_circuit(part)
            if inner is not None:
                self.note_opened(part)
                return {"circuit": self.subcircuit(inner, name, depth)}
        self.note_lost_class(part, "a Matrix")
        return {"type": "Matrix", **matrix_arguments(part, name)}

    def note_opened(self, part: Part) -> None:
        self.note_lost_class(part, "the circuit that it is made of")
        roles = roles_of(part)
        is_library_model = isinstance(part, Composite) and is_from_library(part)
        if roles and not is_library_model:
            self.losses[type(part), "roles"] = (
                f"{self.file}: a file has no place for a circuit's port_roles ({listing(roles)}); "
                "set them again after loading it"
            )

    def note_lost_class(self, part: object, saved_as: str) -> None:
        if not is_from_library(part):
            self.losses[type(part), saved_as] = (
                f"{self.file}: your class {type(part).__name__} is saved as {saved_as}, which "
                "gives the same answers; the file keeps neither the class nor its own arguments"
            )

    def subcircuit(self, circuit: Circuit, name: str, depth: int) -> str:
        """Write a subcircuit, and return its label."""
        plain_name = re.sub("[^A-Za-z0-9_]", "_", name)
        label = f"{plain_name}-{len(self.subcircuits) + 1}"
        self.subcircuits[label] = ""  # it takes its number and place before those inside it
        body = self.circuit(circuit, f"circuits.{label}.", depth + 1)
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
            elif not _is_left_out(value, field.default):
                found[field.name] = value
        return found

    def network(self, network: Network) -> str:
        """The path by which the file names a network."""
        own_file = networks.path_to_own_file(network, self.file)
        if own_file is not None:
            return own_file
        beside = networks.new_file(network, self.file)
        self.networks[beside] = network
        return beside.name


def _fields_in_order(kind: type) -> list[dataclasses.Field[object]]:
    fields = dataclasses.fields(kind)
    positional = [field for field in fields if not field.kw_only]
    by_keyword = [field for field in fields if field.kw_only]
    return positional + by_keyword


def _is_left_out(value: object, default: object) -> bool:
    if isinstance(default, LeftOut):  # the same number, given on purpose, means something else
        return isinstance(value, LeftOut)
    return not isinstance(value, np.ndarray) and value == default


def _exposed(port: ExternalPort) -> object:
    """An external port in the shortest of its forms."""
    members = [str(member) for member in port.members]
    written = members[0] if len(members) == 1 else members
    return written if port.z0 is None else {"port": written, "z0": port.z0}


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
