"""`load_circuit`. Nothing in a file is evaluated: a type is looked up in a fixed table."""

from __future__ import annotations

import dataclasses
import difflib
import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import MISSING
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from sfg.basics.arrays import Reals
from sfg.basics.errors import FileFormatError, SfgError, TooLargeError, one_of, suggest
from sfg.basics.frequencies import frequencies, warn_of_bare_start
from sfg.basics.quantities import Range, whole_number
from sfg.basics.storage import PathLike, as_path
from sfg.circuit import Circuit
from sfg.circuit.netlist import Part, require_wired
from sfg.circuit_file.schema import (
    FORMAT,
    MAX_BLOCKS,
    MAX_DEPTH,
    MAX_POINTS,
    READER_KEYS,
    block_types,
)
from sfg.circuit_file.toml_text import read_toml
from sfg.touchstone import read_touchstone

_CIRCUIT_KEYS = ("name", "sweep", "blocks", "wiring")
_SWEEP_KEYS = ("start", "stop", "points", "spacing", "frequencies")
_SOURCE_KEYS = ("type", "file", "circuit")
_KINDS: dict[type, str] = {
    dict: "a table",
    list: "a list",
    str: "text in quotes",
    int: "a whole number",
}
_CONTAINS_ITSELF = "the circuit contains itself; remove the loop"

_T = TypeVar("_T")


def load_circuit(path: PathLike) -> Circuit:
    """Read a TOML circuit file. Nothing in it is evaluated.

    The file starts with ``format = 1``, and has the tables ``blocks`` and ``wiring``. It may also
    have a ``name``, a ``sweep``, and subcircuits under ``circuits``. A block is one of the
    library's with its arguments, another file, or a subcircuit. Values may be text with units,
    such as "4.7k", "43 mil" or "open", and a port may be named by its role, as "tap.coupled".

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
        If the text is not Unicode, and for whatever `read_touchstone` repairs in a data file.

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
    reader_options: tuple[tuple[str, object], ...] = ()


@dataclasses.dataclass
class _Shared:
    """What one load keeps across the files that it opens."""

    files: dict[_Origin, Part] = dataclasses.field(default_factory=dict)
    circuits: dict[_Origin, Circuit] = dataclasses.field(default_factory=dict)
    # The blocks that each circuit opens out into, by its id.
    sizes: dict[int, int] = dataclasses.field(default_factory=dict)
    # The circuits that are being built, from the outermost in.
    unfinished: list[_Origin] = dataclasses.field(default_factory=list)


class _PlacedError(FileFormatError):
    """An error that names its file and key already."""


class _File:
    """One circuit file. A ``key``, such as "blocks.c1", is the place that an error names."""

    def __init__(self, path: Path, shared: _Shared) -> None:
        self.path = path
        self.real_path = os.path.realpath(path)
        self.shared = shared
        self.document = read_toml(path)

    def circuit(self) -> Circuit:
        with self.at("format"):
            _check_format(self.document.get("format"))
        self.table(self.document, "", (*_CIRCUIT_KEYS, "format", "circuits"))
        for name in self.subcircuit_tables():
            self.subcircuit(name)  # so that a mistake in one that is not used is found too
        return self.built_once(_Origin(self.real_path), self.document, prefix="")

    @contextmanager
    def at(self, key: str) -> Iterator[None]:
        """Within this, an error gets the file's name and the key, unless it has a closer key."""
        try:
            yield
        except (_PlacedError, TooLargeError):
            raise
        except SfgError as error:
            raise self.error(key, str(error)) from None

    def error(self, key: str, cause: str) -> FileFormatError:
        return _PlacedError(f"{self.path}: {key}: {cause}")

    def typed(self, value: object, kind: type[_T], key: str) -> _T:
        if isinstance(value, bool) or not isinstance(value, kind):  # to Python, true is an int
            raise self.error(key, f"expected {_KINDS[kind]}, not {value!r:.60}")
        return value

    def table(
        self, value: object, key: str, allowed: Collection[str] | None = None
    ) -> dict[str, Any]:
        """A table with only these keys. Its values are checked by whatever they are passed to."""
        found = self.typed(value, dict, key)
        if allowed is not None:
            for name in found:
                if name not in allowed:
                    raise self.unknown_key(key, name, allowed)
        return found

    def unknown_key(self, key: str, name: str, allowed: Collection[str]) -> FileFormatError:
        return self.error(f"{key}.{name}".lstrip("."), f"unknown key; {suggest(name, allowed)}")

    def subcircuit_tables(self) -> dict[str, object]:
        return self.table(self.document.get("circuits", {}), "circuits")

    def subcircuit(self, name: str) -> Circuit:
        defined = self.subcircuit_tables()
        if name not in defined:
            raise SfgError(f"there is no [circuits.{name}]; {suggest(name, defined)}")
        key = f"circuits.{name}"
        body = self.table(defined[name], key, _CIRCUIT_KEYS)
        return self.built_once(_Origin(self.real_path, name), body, prefix=f"{key}.")

    def built_once(self, origin: _Origin, body: dict[str, object], prefix: str) -> Circuit:
        shared = self.shared
        if origin in shared.unfinished:
            raise SfgError(_CONTAINS_ITSELF)
        if len(shared.unfinished) >= MAX_DEPTH:
            raise TooLargeError(f"{self.path}: circuits can be nested {MAX_DEPTH} deep in a file")
        if origin not in shared.circuits:
            shared.unfinished.append(origin)
            shared.circuits[origin] = self.built(body, prefix)
            shared.unfinished.pop()
        return shared.circuits[origin]

    def built(self, body: dict[str, object], prefix: str) -> Circuit:
        """``prefix`` starts the keys of a subcircuit, and is empty for the file's own circuit."""
        sweep = self.sweep(body["sweep"], prefix + "sweep") if "sweep" in body else None
        default_name = "" if prefix else self.path.stem
        name = self.typed(body.get("name", default_name), str, prefix + "name")
        circuit = Circuit(sweep, name=name)
        self.add_blocks(circuit, body.get("blocks", {}), prefix + "blocks")
        self.wire(circuit, body.get("wiring", {}), prefix + "wiring")
        return circuit

    def sweep(self, value: object, key: str) -> Reals:
        given = self.table(value, key, _SWEEP_KEYS)
        with self.at(key):
            if set(given) == {"frequencies"}:
                listed = self.typed(given["frequencies"], list, f"{key}.frequencies")
                return frequencies([Range("Hz", 0).check("a frequency", f) for f in listed])
            if set(given) - {"spacing"} != {"start", "stop", "points"}:
                raise SfgError("give start, stop and points; or a list of frequencies alone")
            return _even_sweep(**given)

    def add_blocks(self, circuit: Circuit, value: object, key: str) -> None:
        size = 0
        for name, entry in self.table(value, key).items():
            block_key = f"{key}.{name}"
            with self.at(block_key):
                part = self.part(entry, block_key)
                circuit.add(name, part)
            size += self.shared.sizes.get(id(part), 1)
        if size > MAX_BLOCKS:
            raise TooLargeError(
                f"{self.path}: opened out, it is past the limit of {MAX_BLOCKS:,} blocks"
            )
        if not circuit.blocks:
            raise self.error(key, "there are none; add a [blocks] table")
        self.shared.sizes[id(circuit)] = size

    def part(self, value: object, key: str) -> Part:
        entry = self.table(value, key)
        if "file" in entry:
            return self.file(entry, key)
        if "circuit" in entry:
            self.table(entry, key, ["circuit"])
            return self.subcircuit(self.typed(entry["circuit"], str, f"{key}.circuit"))
        if "type" in entry:
            return self.block(entry, key)
        for name in entry:
            if difflib.get_close_matches(name.lower(), _SOURCE_KEYS):
                raise self.unknown_key(key, name, _SOURCE_KEYS)
        raise SfgError("a block needs one of the keys type, file and circuit")

    def block(self, entry: dict[str, object], key: str) -> Part:
        type_name = self.typed(entry["type"], str, f"{key}.type")
        with self.at(f"{key}.type"):
            kind = _type_named(type_name)
        fields = dataclasses.fields(kind)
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
                arguments[name] = self.part(given, f"{key}.{name}")
        with self.at(key):
            block: Part = kind(**arguments)
        return block

    def file(self, entry: dict[str, Any], key: str) -> Part:
        written = self.typed(entry["file"], str, f"{key}.file")
        path = self.path.parent / written.replace("\\", "/")
        is_circuit = path.suffix.lower() == ".toml"
        self.table(entry, key, ["file"] if is_circuit else ["file", *READER_KEYS])
        options = {name: entry[name] for name in READER_KEYS if name in entry}
        for name, value in options.items():
            self.typed(value, READER_KEYS[name], f"{key}.{name}")

        with self.at(f"{key}.file"):
            # Reading a pipe or a device might never end.
            is_special = os.path.exists(path) and not os.path.isfile(path)
            if is_special or "\0" in str(path):
                raise SfgError(f"{written!r} is not an ordinary file")
            origin = _Origin(os.path.realpath(path), reader_options=tuple(options.items()))
            if origin in self.shared.unfinished:
                raise SfgError(_CONTAINS_ITSELF)
            files = self.shared.files
            if origin not in files:
                if is_circuit:
                    files[origin] = _File(path, self.shared).circuit()
                else:
                    files[origin] = read_touchstone(path, **options)
        return files[origin]

    def wire(self, circuit: Circuit, value: object, key: str) -> None:
        actions = {"connect": self.connect, "terminate": self.terminate, "expose": self.expose}
        for action, listed in self.table(value, key, actions).items():
            items = self.typed(listed, list, f"{key}.{action}")
            for number, item in enumerate(items, start=1):
                item_key = f"{key}.{action}[{number}]"
                with self.at(item_key):
                    actions[action](circuit, item, item_key)
        with self.at(key):
            require_wired(circuit.netlist)

    def connect(self, circuit: Circuit, item: object, key: str) -> None:
        circuit.connect(*self.typed(item, list, key))

    def terminate(self, circuit: Circuit, item: object, key: str) -> None:
        given = self.port_table(item, key, ("port", "z", "gamma"))
        circuit.terminate(given["port"], z=given.get("z"), gamma=given.get("gamma"))

    def expose(self, circuit: Circuit, item: object, key: str) -> None:
        given = self.port_table(item, key, ("port", "z0"))
        ports = given["port"] if isinstance(given["port"], list) else [given["port"]]
        circuit.expose(*ports, z0=given.get("z0"))

    def port_table(self, item: object, key: str, allowed: Collection[str]) -> dict[str, Any]:
        """A port alone is short for a table that has only the port."""
        if not isinstance(item, dict):
            return {"port": item}
        given = self.table(item, key, allowed)
        if "port" not in given:
            raise SfgError('it needs a port, as in { port = "amp.2" }')
        return given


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
