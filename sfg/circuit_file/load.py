"""`load_circuit`. Nothing in a file is evaluated: a type is looked up in a fixed table."""

from __future__ import annotations

import dataclasses
import difflib
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from sfg.basics.errors import FileFormatError, SfgError, TooLargeError, one_of, suggest, warn
from sfg.basics.frequencies import frequencies
from sfg.basics.quantities import Range, whole_number
from sfg.basics.storage import PathLike, as_path, marked_encoding, read_bytes
from sfg.circuit import Circuit
from sfg.circuit.netlist import require_wired
from sfg.circuit_file.schema import (
    FORMAT,
    MAX_BLOCKS,
    MAX_BYTES,
    MAX_DEPTH,
    MAX_POINTS,
    READER_KEYS,
    block_types,
)
from sfg.touchstone import is_data_name, read_touchstone

_CIRCUIT_KEYS = ("name", "sweep", "blocks", "wiring")
_SOURCES = ("type", "file", "circuit")
_KINDS = {dict: "a table", list: "a list", str: "text in quotes", int: "a whole number"}


def load_circuit(path: PathLike) -> Circuit:
    """Read a TOML circuit file. The paths in it are relative to the file."""
    return _File(as_path(path), _Shared()).circuit()


@dataclasses.dataclass
class _Shared:
    """What one load keeps across the files that it opens."""

    parts: dict[object, Any] = dataclasses.field(default_factory=dict)
    sizes: dict[int, int] = dataclasses.field(default_factory=dict)
    within: list[object] = dataclasses.field(default_factory=list)


class _PlacedError(FileFormatError):
    """An error that names its file and key already."""


class _File:
    def __init__(self, path: Path, shared: _Shared) -> None:
        self.path, self.shared, self.document = path, shared, _parse(path)
        self.identity = os.path.realpath(path)

    def circuit(self) -> Circuit:
        document = self.document
        with self.at("format"):
            version = document.get("format")
            if type(version) is int and version > FORMAT:
                raise SfgError(f"format {version} is newer than this release reads; upgrade sfg")
            if type(version) is not int or version != FORMAT:
                raise SfgError(f"the first line must be: format = {FORMAT}")
        self.table(document, "", (*_CIRCUIT_KEYS, "format", "circuits"))
        for name in self.table(document.get("circuits", {}), "circuits"):
            self.subcircuit(name)  # so that a mistake in one that is not used is found too
        return self.built((self.identity,), document, "")

    @contextmanager
    def at(self, key: str) -> Iterator[None]:
        try:
            yield
        except (_PlacedError, TooLargeError):
            raise
        except SfgError as error:
            raise _PlacedError(f"{self.path}: {key}: {error}") from None

    def typed(self, value: Any, kind: type, key: str) -> Any:
        with self.at(key):
            if type(value) is not kind:
                raise SfgError(f"expected {_KINDS[kind]}, not {value!r:.60}")
        return value

    def table(self, value: Any, key: str, allowed: Iterable[str] | None = None) -> dict[str, Any]:
        found: dict[str, Any] = self.typed(value, dict, key)
        known = found if allowed is None else list(allowed)
        for name in found:
            if name not in known:
                with self.at(f"{key}.{name}".lstrip(".")):
                    raise SfgError(f"unknown key; {suggest(name, known)}")
        return found

    def subcircuit(self, name: str) -> Circuit:
        defined = self.document.get("circuits", {})
        if name not in defined:
            raise SfgError(f"there is no [circuits.{name}]; {suggest(name, defined)}")
        key = f"circuits.{name}"
        return self.built(
            (self.identity, name), self.table(defined[name], key, _CIRCUIT_KEYS), key + "."
        )

    def built(self, identity: object, body: dict[str, Any], prefix: str) -> Circuit:
        shared = self.shared
        if identity in shared.within:
            raise SfgError("the circuit contains itself; remove the loop")
        if len(shared.within) >= MAX_DEPTH:
            raise TooLargeError(f"{self.path}: circuits can be nested {MAX_DEPTH} deep in a file")
        if identity not in shared.parts:
            shared.within.append(identity)
            shared.parts[identity] = self.assembled(body, prefix)
            shared.within.pop()
        circuit: Circuit = shared.parts[identity]
        return circuit

    def assembled(self, body: dict[str, Any], prefix: str) -> Circuit:
        sweep = self.sweep(body["sweep"], prefix + "sweep") if "sweep" in body else None
        name = self.typed(body.get("name", "" if prefix else self.path.stem), str, prefix + "name")
        circuit, size = Circuit(sweep, name=name), 0
        for name, entry in self.table(body.get("blocks", {}), prefix + "blocks").items():
            with self.at(key := f"{prefix}blocks.{name}"):
                circuit.add(name, part := self.part(entry, key))
            size += self.shared.sizes.get(id(part), 1)
        if size > MAX_BLOCKS:
            raise TooLargeError(
                f"{self.path}: opened out, it is past the limit of {MAX_BLOCKS:,} blocks"
            )
        self.shared.sizes[id(circuit)] = size
        with self.at(prefix + "blocks"):
            if not circuit.blocks:
                raise SfgError("there are none; add a [blocks] table")
        self.wire(circuit, body.get("wiring", {}), prefix + "wiring")
        return circuit

    def sweep(self, value: Any, key: str) -> Any:
        given = self.table(value, key, ("start", "stop", "points", "spacing", "frequencies"))
        with self.at(key):
            if set(given) == {"frequencies"}:
                listed = self.typed(given["frequencies"], list, key + ".frequencies")
                return frequencies([Range("Hz", 0).check("a frequency", f) for f in listed])
            if set(given) - {"spacing"} != {"start", "stop", "points"}:
                raise SfgError("give start, stop and points; or a list of frequencies alone")
            one_of("spacing", spacing := given.get("spacing", "linear"), ("linear", "log"))
            start, stop = (
                Range("Hz", 0, above=spacing == "log").check(end, given[end])
                for end in ("start", "stop")
            )
            points = whole_number("points", given["points"], 1, MAX_POINTS)
            if points == 1 and start != stop:
                raise SfgError("one point cannot span start to stop; raise points")
            return frequencies(
                (np.geomspace if spacing == "log" else np.linspace)(
                    float(start), float(stop), points
                )
            )

    def part(self, value: Any, key: str) -> Any:
        entry = self.table(value, key)
        if "file" in entry:
            return self.file(entry, key)
        if "circuit" in entry:
            return self.subcircuit(
                self.typed(self.table(entry, key, ["circuit"])["circuit"], str, key + ".circuit")
            )
        if "type" not in entry:
            for name in entry:
                if difflib.get_close_matches(name.lower(), _SOURCES):
                    self.table({name: None}, key, _SOURCES)
            raise SfgError("a block needs one of the keys type, file and circuit")
        name = self.typed(entry["type"], str, key + ".type")
        types = block_types(with_antennas=False)
        types = types if name in types else block_types(with_antennas=True)
        with self.at(key + ".type"):
            if name not in types:
                raise SfgError(f"unknown type {name!r}; {suggest(name, types)}")
        fields = dataclasses.fields(types[name])
        self.table(entry, key, ["type", *(field.name for field in fields)])
        for field in fields:
            if (
                field.default is field.default_factory is dataclasses.MISSING
                and field.name not in entry
            ):
                raise SfgError(f"{name} needs {field.name}")
        if key.count(".") > MAX_DEPTH:
            raise TooLargeError(f"{self.path}: tables can be nested {MAX_DEPTH} deep")
        arguments = {
            argument: self.part(given, f"{key}.{argument}") if isinstance(given, dict) else given
            for argument, given in entry.items()
            if argument != "type"
        }
        with self.at(key):
            return types[name](**arguments)

    def file(self, entry: dict[str, Any], key: str) -> Any:
        path = self.path.parent / self.typed(entry["file"], str, key + ".file").replace("\\", "/")
        is_circuit = path.suffix.lower() == ".toml"
        self.table(entry, key, ["file", *([] if is_circuit else READER_KEYS)])
        options = {
            name: self.typed(entry[name], kind, f"{key}.{name}")
            for name, kind in READER_KEYS.items()
            if name in entry
        }
        with self.at(key + ".file"):
            if "\0" in str(path) or (os.path.exists(path) and not os.path.isfile(path)):
                raise SfgError(f"{entry['file']!r} is not an ordinary file")
            identity = (os.path.realpath(path), *options.items())
            if identity in self.shared.within:
                raise SfgError("the circuit contains itself; remove the loop")
            if identity not in self.shared.parts:
                self.shared.parts[identity] = (
                    _File(path, self.shared).circuit()
                    if is_circuit
                    else read_touchstone(path, **options)
                )
        return self.shared.parts[identity]

    def wire(self, circuit: Circuit, value: Any, key: str) -> None:
        wiring = self.table(value, key, ("connect", "terminate", "expose"))
        for action in wiring:
            for k, item in enumerate(self.typed(wiring[action], list, f"{key}.{action}"), start=1):
                with self.at(place := f"{key}.{action}[{k}]"):
                    if action == "connect":
                        circuit.connect(*self.typed(item, list, place))
                        continue
                    options = dict(item) if isinstance(item, dict) else {"port": item}
                    self.table(
                        options,
                        place,
                        ("port", "z0") if action == "expose" else ("port", "z", "gamma"),
                    )
                    if (port := options.pop("port", None)) is None:
                        raise SfgError('it needs a port, as in { port = "amp.2" }')
                    if action == "expose":
                        circuit.expose(*(port if isinstance(port, list) else [port]), **options)
                    else:
                        circuit.terminate(port, **options)
        with self.at(key):
            require_wired(circuit.netlist)


def _parse(path: Path) -> dict[str, Any]:
    import tomllib

    content = read_bytes(path, MAX_BYTES)
    try:
        text = content.decode(marked_encoding(content) or "utf-8")
    except UnicodeError:
        warn(f"{path}: its text is not UTF-8, and is read as Windows-1252")
        text = content.decode("cp1252", errors="replace")
    # A pasted no-break space is a space, except within quotes.
    text = re.sub(r"""("(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')|\xa0""", lambda m: m[1] or " ", text)
    try:
        return tomllib.loads(re.sub(r"\r\n?", "\n", text).rstrip("\x1a"))
    except (ValueError, RecursionError) as error:
        line = re.search(r"at line (\d+)", str(error))
        hint = 'a value with a unit needs quotes, as in "2.2 pF", and a path forward slashes'
        if path.suffix.lower() != ".toml" and is_data_name(path.name):
            hint = "read S-parameters with sfg.read_touchstone"
        raise FileFormatError(
            f"{path}: not a TOML circuit file: {error}; {hint}", int(line[1]) if line else None
        ) from None
