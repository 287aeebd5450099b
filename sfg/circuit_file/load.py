"""`load_circuit`. Nothing in a file is evaluated: a type is looked up in a fixed table."""

from __future__ import annotations

import dataclasses
import difflib
import itertools
import os
import re
from dataclasses import MISSING
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from sfg.basics.arithmetic import Term
from sfg.basics.arrays import Reals
from sfg.basics.errors import SfgError, TooLargeError, one_of, suggest, without_warnings
from sfg.basics.frequencies import frequencies, warn_of_bare_start
from sfg.basics.quantities import Range, whole_number
from sfg.basics.storage import PathLike, as_path
from sfg.circuit import Circuit
from sfg.circuit.circuit import circuits_within
from sfg.circuit.field_rules import annotation_of
from sfg.circuit.later_fields import fields_of
from sfg.circuit.netlist import Part
from sfg.circuit.variable import moved, renamed
from sfg.circuit_file.document import Document
from sfg.circuit_file.schema import (
    FORMAT,
    MAX_BLOCKS,
    MAX_DEPTH,
    MAX_POINTS,
    READER_KEYS,
    block_types,
)
from sfg.circuit_file.variables import Names
from sfg.circuit_file.wiring import Wirer
from sfg.touchstone import read_touchstone

if TYPE_CHECKING:
    from sfg.circuit_file.spice.library import Library

_CIRCUIT_KEYS = ("name", "limits", "port_roles", "is_one_part", "sweep", "blocks", "wiring")
_SWEEP_KEYS = ("start", "stop", "points", "spacing", "frequencies")
_SOURCE_KEYS = ("type", "file", "circuit", "spice")
_MOST_BUILT = 10_000
_CONTAINS_ITSELF = "the circuit contains itself; remove the loop"


def load_circuit(path: PathLike) -> Circuit:
    """Read a TOML circuit file. Nothing in it is evaluated.

    The file starts with ``format = 1``, and has the tables ``blocks`` and ``wiring``. It may also
    have a ``name``, ``limits``, a ``sweep``, ``variables``, and subcircuits under ``circuits``. A
    block is one of the library's with its arguments, another file, a SPICE model or a subcircuit,
    and may have ``nodes``. Values may be text with units, such as "4.7k", "43 mil" or "open", or
    arithmetic on variables in braces, such as "{2*L}". A port may be named by its role, as
    "tap.coupled".

    Parameters
    ----------
    path : str or path
        The paths in the file are relative to its folder.

    Returns
    -------
    Circuit
        With every port wired. If the file gives no name, it is named after the file.

    Raises
    ------
    FileFormatError
        If there is a mistake in the file, or in one that it names. The message gives the key.
    TooLargeError
        Past 20 MB, 50 levels of nesting, or 1,000,000 blocks once subcircuits are opened out.
    SfgError
        If there is no such file, or it cannot be opened.

    Warns
    -----
    SfgWarning
        If the text is not Unicode or a variable is not used, and for whatever `read_touchstone`
        repairs in a data file.

    Examples
    --------
    >>> import sfg
    >>> import pathlib, tempfile
    >>> text = '''
    ... format = 1
    ... [blocks]
    ... r = { type = "Resistor", resistance = "4.7k" }
    ... [wiring]
    ... terminate = [{ port = "r.2", z = "300 ohm" }]
    ... expose = ["r.1"]
    ... '''
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "load.toml")
    ...     _ = path.write_text(text)
    ...     circuit = sfg.load_circuit(path)
    >>> sfg.z_in(circuit).real.round(6)
    array([5000.])
    """
    return _File(as_path(path), _Shared()).circuit()


class _Origin(NamedTuple):
    """Where a part is defined. What is used several times is read or built once."""

    real_path: str
    subcircuit: str | None = None
    reader_options: str = ""


@dataclasses.dataclass
class _Shared:
    """What one load keeps across the files that it opens."""

    files: dict[_Origin, Part] = dataclasses.field(default_factory=dict)
    # A subcircuit is built once for each set of its parameters.
    circuits: dict[tuple[_Origin, object], Circuit] = dataclasses.field(default_factory=dict)
    libraries: dict[str, Library] = dataclasses.field(default_factory=dict)
    with_parameters: int = 0
    renamed: set[str] = dataclasses.field(default_factory=set)  # variables of nested files
    # The blocks that each circuit opens out into, by its id.
    sizes: dict[int, int] = dataclasses.field(default_factory=dict)
    # The circuits that are being built, from the outermost in.
    unfinished: list[_Origin] = dataclasses.field(default_factory=list)


class _File(Document):
    def __init__(self, path: Path, shared: _Shared) -> None:
        super().__init__(path)
        self.real_path = os.path.realpath(path)
        self.shared = shared
        with self.at("format"):
            _check_format(self.content.get("format"))
        self.table(self.content, "", (*_CIRCUIT_KEYS, "format", "variables", "circuits"))
        self.names = Names.of_file(self)

    def circuit(self) -> Circuit:
        for name in self.subcircuit_tables():
            self.subcircuit(name, {})  # so that a mistake in one that is not used is found too
        circuit = self.built_once(_Origin(self.real_path), self.content, "", {})
        self.names.warn_of_unused()
        return circuit

    def subcircuit_tables(self) -> dict[str, object]:
        return self.table(self.content.get("circuits", {}), "circuits")

    def subcircuit(self, name: str, given: dict[str, Term]) -> Circuit:
        defined = self.subcircuit_tables()
        if name not in defined:
            raise SfgError(f"there is no [circuits.{name}]; {suggest(name, defined)}")
        key = f"circuits.{name}"
        body = self.table(defined[name], key, (*_CIRCUIT_KEYS, "parameters"))
        own = self.names.with_defaults(body.get("parameters", {}), f"{key}.parameters", given)
        for parameter in given:
            if parameter not in own:
                hint = suggest(parameter, own)
                raise SfgError(f"[{key}] has no parameter {parameter!r}; {hint}")
        return self.built_once(_Origin(self.real_path, name), body, f"{key}.", own)

    def built_once(
        self, origin: _Origin, body: dict[str, object], prefix: str, parameters: dict[str, Term]
    ) -> Circuit:
        shared, version = self.shared, (origin, _identity(parameters))
        if origin in shared.unfinished:
            raise SfgError(_CONTAINS_ITSELF)
        if len(shared.unfinished) >= MAX_DEPTH:
            raise TooLargeError(f"{self.path}: circuits can be nested {MAX_DEPTH} deep in a file")
        if version not in shared.circuits:
            shared.with_parameters += bool(parameters)
            if shared.with_parameters > _MOST_BUILT:
                raise TooLargeError(
                    f"{self.path}: its subcircuits can have {_MOST_BUILT:,} sets of parameters"
                )
            shared.unfinished.append(origin)
            shared.circuits[version] = self.built(body, prefix, self.names.within(parameters))
            shared.unfinished.pop()
        return shared.circuits[version]

    def built(self, body: dict[str, object], prefix: str, names: Names) -> Circuit:
        """``prefix`` starts the keys of a subcircuit, and is empty for the file's own circuit."""
        sweep = self.sweep(body["sweep"], prefix + "sweep") if "sweep" in body else None
        default_name = "" if prefix else self.path.stem
        name = self.typed(body.get("name", default_name), str, prefix + "name")
        circuit = Circuit(sweep, name=name)
        self.add_blocks(circuit, body.get("blocks", {}), prefix + "blocks", names)
        Wirer(circuit, names).wire(body.get("wiring", {}), prefix + "wiring")
        if "is_one_part" in body:
            with self.at(prefix + "is_one_part"):
                one_of("is_one_part", body["is_one_part"], (True, False))
            circuit.is_one_part = bool(body["is_one_part"])
        if "port_roles" in body:
            circuit.port_roles = self.texts(body["port_roles"], prefix + "port_roles")
            if len(circuit.port_roles) != circuit.nports:
                raise self.error(prefix + "port_roles", f"name each of {circuit.nports} ports")
        if "limits" in body:
            circuit.limits = self.texts(body["limits"], prefix + "limits")
            with self.at(prefix + "limits"):
                _check_limits(circuit)
        return circuit

    def texts(self, value: object, key: str) -> tuple[str, ...]:
        return tuple(self.typed(item, str, key) for item in self.typed(value, list, key))

    def sweep(self, value: object, key: str) -> Reals:
        given = self.table(value, key, _SWEEP_KEYS)
        with self.at(key):
            if set(given) == {"frequencies"}:
                listed = self.typed(given["frequencies"], list, f"{key}.frequencies")
                return frequencies([Range("Hz", 0).check("a frequency", f) for f in listed])
            if set(given) - {"spacing"} != {"start", "stop", "points"}:
                raise SfgError("give start, stop and points; or a list of frequencies alone")
            return _even_sweep(**given)

    def add_blocks(self, circuit: Circuit, value: object, key: str, names: Names) -> None:
        size = 0
        for name, entry in self.table(value, key).items():
            block_key = f"{key}.{name}"
            with self.at(block_key):
                described = self.table(entry, block_key).copy()
                nodes = described.pop("nodes", None)
                if "node" in described:
                    raise self.unknown_key(block_key, "node", ["nodes"])
                part = self.part(described, block_key, names)
                circuit.add(name, part, nodes=nodes)
            size += self.shared.sizes.get(id(part), 1)
        if size > MAX_BLOCKS:
            raise TooLargeError(
                f"{self.path}: opened out, it is past the limit of {MAX_BLOCKS:,} blocks"
            )
        if not circuit.blocks:
            raise self.error(key, "there are none; add a [blocks] table")
        self.shared.sizes[id(circuit)] = size

    def part(self, value: object, key: str, names: Names) -> Part:
        entry = self.table(value, key)
        if "type" in entry and not {"file", "circuit", "spice"} & entry.keys():
            return self.block(entry, key, names)
        given = names.parameters(entry.get("parameters", {}), f"{key}.parameters")
        if "file" in entry:
            return self.file(entry, key, given)
        if "circuit" in entry:
            self.table(entry, key, ["circuit", "parameters"])
            return self.subcircuit(self.typed(entry["circuit"], str, f"{key}.circuit"), given)
        if "spice" in entry:
            return self.spice(entry, key, given)
        for name in entry:
            if difflib.get_close_matches(name.lower(), _SOURCE_KEYS):
                raise self.unknown_key(key, name, _SOURCE_KEYS)
        raise SfgError("a block needs one of the keys type, file, circuit and spice")

    def spice(self, entry: dict[str, object], key: str, parameters: dict[str, Term]) -> Circuit:
        from sfg.circuit_file.spice.library import Library
        from sfg.circuit_file.spice.reader import circuit_from

        self.table(entry, key, ["spice", "subcircuit", "parameters"])
        path, libraries = self.named_file(entry, key, "spice"), self.shared.libraries
        origin = _Origin(os.path.realpath(path), repr(entry.get("subcircuit")))
        version = origin, _identity(parameters)
        if origin.real_path not in libraries:
            libraries[origin.real_path] = Library(path)
        if version not in self.shared.circuits:
            circuit = circuit_from(libraries[origin.real_path], entry.get("subcircuit"), parameters)
            self.shared.circuits[version] = circuit
            self.shared.sizes[id(circuit)] = sum(len(x.blocks) for x in circuits_within(circuit))
        return self.shared.circuits[version]

    def named_file(self, entry: dict[str, object], key: str, source: str) -> Path:
        written = self.typed(entry[source], str, f"{key}.{source}")
        path = self.path.parent / written.replace("\\", "/")
        # Reading a pipe or a device might never end.
        is_special = os.path.exists(path) and not os.path.isfile(path)
        if is_special or "\0" in str(path):
            raise self.error(f"{key}.{source}", f"{written!r} is not an ordinary file")
        return path

    def block(self, entry: dict[str, object], key: str, names: Names) -> Part:
        type_name = self.typed(entry["type"], str, f"{key}.type")
        with self.at(f"{key}.type"):
            kind = _type_named(type_name)
        fields = fields_of(kind)
        self.table(entry, key, ["type", *(field.name for field in fields)])
        for field in fields:
            is_required = field.default is MISSING and field.default_factory is MISSING
            if is_required and field.name not in entry:
                raise SfgError(f"{type_name} needs {field.name}")
        if key.count(".") > MAX_DEPTH:
            raise TooLargeError(f"{self.path}: tables can be nested {MAX_DEPTH} deep")

        arguments = {name: given for name, given in entry.items() if name != "type"}
        for name, given in arguments.items():
            if isinstance(given, dict):  # such as an array's element
                arguments[name] = self.part(given, f"{key}.{name}", names)
            elif annotation_of(kind, name) not in (str, str | None):
                with self.at(f"{key}.{name}"):
                    arguments[name] = names.resolved(given)
        with self.at(key):
            block: Part = kind(**arguments)
        return block

    def file(self, entry: dict[str, Any], key: str, parameters: dict[str, Term]) -> Part:
        path = self.named_file(entry, key, "file")
        if "subcircuit" in entry:
            raise self.error(f"{key}.file", "for a SPICE model, write spice = in place of file =")
        is_circuit = path.suffix.lower() == ".toml"
        self.table(entry, key, ["file", *(["parameters"] if is_circuit else READER_KEYS)])
        options = {name: entry[name] for name in READER_KEYS if name in entry}
        for name, value in options.items():
            if name != "where" or not isinstance(value, dict):
                self.typed(value, READER_KEYS[name], f"{key}.{name}")

        with self.at(f"{key}.file"):
            origin = _Origin(os.path.realpath(path), reader_options=repr(options))
            if origin in self.shared.unfinished:
                raise SfgError(_CONTAINS_ITSELF)
            files = self.shared.files
            if origin not in files:
                if is_circuit:
                    files[origin] = _File(path, self.shared).circuit()
                else:
                    files[origin] = read_touchstone(path, **options)
        part = files[origin]
        if not parameters or not isinstance(part, Circuit):
            return part
        changed = _with_parameters(part, parameters, key.rpartition(".")[2], self.shared.renamed)
        self.shared.sizes[id(changed)] = self.shared.sizes[id(part)]
        return changed


def _identity(parameters: dict[str, Term]) -> object:
    return tuple((name, term, getattr(term, "unit", "")) for name, term in parameters.items())


def _with_parameters(
    circuit: Circuit, parameters: dict[str, Term], block: str, taken: set[str]
) -> Circuit:
    """A file's parameters are its variables. One that is given a number is this block's own."""
    values: dict[str, object] = dict(parameters)
    for name, variable in circuit.variables.items():
        term = parameters.get(name)
        if isinstance(term, float):
            stem = re.sub(r"\W|^(?=\d)", "_", f"{block}_{name}")
            numbered = (f"{stem}_{k}" if k > 1 else stem for k in itertools.count(1))
            own_name = next(other for other in numbered if other not in taken)
            taken.add(own_name)
            text = f"{term!r} {getattr(term, 'unit', '')}"
            values[name] = renamed(moved(variable, text), own_name)
    return circuit.with_values(values)


def _check_limits(circuit: Circuit) -> None:
    from sfg.analysis.design.goals.sentences import read_limit

    with without_warnings():  # they are given where the limits are used
        for text in circuit.limits:
            read_limit(text, circuit)


def _check_format(version: object) -> None:
    if type(version) is int and version > FORMAT:
        raise SfgError(f"format {version} is newer than this release reads; upgrade sfg")
    if type(version) is not int or version != FORMAT:
        raise SfgError(f"the first line must be: format = {FORMAT}")


def _even_sweep(start: object, stop: object, points: object, spacing: object = "linear") -> Reals:
    one_of("spacing", spacing, ("linear", "log"))
    allowed = Range("Hz", 0, above=spacing == "log")
    first = float(allowed.check("start", start))
    last = float(allowed.check("stop", stop))
    warn_of_bare_start(start, stop)
    count = whole_number("points", points, 1, MAX_POINTS)
    if count == 1 and first != last:
        raise SfgError("one point cannot span start to stop; raise points")
    if spacing == "log":
        return frequencies(np.geomspace(first, last, count))
    return frequencies(np.linspace(first, last, count))


def _type_named(name: str) -> type:
    types = block_types(with_antennas=False)
    if name not in types:
        types = block_types(with_antennas=True)
    if name not in types:
        raise SfgError(f"unknown type {name!r}; {suggest(name, types)}")
    return types[name]
