"""`save_circuit`."""

from __future__ import annotations

import dataclasses
import os
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from sfg.basics.arrays import Reals
from sfg.basics.errors import SfgError, SfgWarning, TooLargeError, without_warnings
from sfg.basics.frequencies import frequencies
from sfg.basics.storage import PathLike, as_path, check_size, write_atomically
from sfg.basics.symbols import is_symbolic
from sfg.blocks.resonators import CavityMode
from sfg.circuit import Circuit
from sfg.circuit.adapt import as_circuit
from sfg.circuit.arguments import LeftOut
from sfg.circuit.band import proves_flat
from sfg.circuit.block import Block
from sfg.circuit.block_noise import has_own_noise
from sfg.circuit.composite import inner_circuit
from sfg.circuit.layout import flatten
from sfg.circuit_file.schema import FORMAT, MAX_BLOCKS, MAX_BYTES, MAX_DEPTH, block_types
from sfg.network import Network
from sfg.network.noise.history import noise_kind
from sfg.touchstone import read_touchstone, write_touchstone


def save_circuit(circuit: Circuit, path: PathLike) -> None:
    """Write a circuit file that `load_circuit` reads back to the same circuit.

    A network that still equals its file is saved as a path to it. Any other is written beside the
    circuit file, under a name taken from its content, so no other file is overwritten.
    """
    file = as_path(path)
    if file.suffix.lower() != ".toml":
        raise SfgError(
            f"{file}: a circuit file's name ends in .toml; for S-parameters, use write_touchstone"
        )
    whole = as_circuit(circuit)
    if len(flatten(whole.netlist).leaves) > MAX_BLOCKS:
        raise TooLargeError(
            f"a circuit file holds up to {MAX_BLOCKS:,} blocks; solve a part of it first"
        )
    writer = _Writer(file)
    sections = [f"format = {FORMAT}\n" + writer.circuit(whole, "", 1), *writer.subcircuits]
    content = "\n".join(sections).encode(errors="replace")
    check_size(str(file), len(content), MAX_BYTES)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*Port Impedance comments", SfgWarning)  # sfg reads them
        for beside, network in writer.networks.items():
            write_touchstone(network, beside, version=2)
    write_atomically(file, content)


class _Writer:
    def __init__(self, file: Path) -> None:
        self.file = file
        self.subcircuits: list[str] = []
        self.networks: dict[Path, Network] = {}
        self.known: dict[int, dict[str, Any]] = {}

    def circuit(self, circuit: Circuit, prefix: str, depth: int) -> str:
        if depth > MAX_DEPTH:
            raise TooLargeError(
                f"circuits can be nested {MAX_DEPTH} deep in a file; solve a part of it first"
            )
        netlist = circuit.netlist
        lines = [f"name = {_toml(circuit.name)}"] * bool(circuit.name or not prefix)
        if circuit.f is not None:
            lines += ["", f"[{prefix}sweep]", *_pairs(_sweep(circuit.f))]
        parts = {name: self.part(part, name, depth) for name, part in netlist.blocks.items()}
        lines += ["", f"[{prefix}blocks]", *_pairs(parts), "", f"[{prefix}wiring]"]
        exposed = [([*map(str, ports)], z0) for ports, z0 in netlist.ports]
        actions: dict[str, list[Any]] = {
            "connect": [[*map(str, ports)] for ports in netlist.connections],
            "terminate": [
                {"port": str(port)} | self.arguments(load, str(port), depth)
                for port, load in netlist.terminations.items()
            ],
            "expose": [
                port if z0 is None else {"port": port, "z0": z0}
                for ports, z0 in exposed
                for port in [ports[0] if len(ports) == 1 else ports]
            ],
        }
        for action, items in actions.items():
            lines += [f"{action} = [", *(f"    {_toml(item)}," for item in items), "]"] * bool(
                items
            )
        return "\n".join(lines) + "\n"

    def part(self, part: Any, name: str, depth: int) -> dict[str, Any]:
        if id(part) not in self.known:
            self.known[id(part)] = self.described(part, name, depth)
        return self.known[id(part)]

    def described(self, part: Any, name: str, depth: int) -> dict[str, Any]:
        if isinstance(part, Network):
            return {"file": self.network(part)}
        if isinstance(part, Circuit):
            self.subcircuits.append("")
            k = len(self.subcircuits)
            label = f"{re.sub('[^A-Za-z0-9_]', '_', name)}-{k}"
            body = self.circuit(part, f"circuits.{label}.", depth + 1)
            self.subcircuits[k - 1] = f"[circuits.{label}]\n{body}"
            return {"circuit": label}
        if isinstance(part, CavityMode):  # a file has no place for the cavity's other modes
            part = part.alone()
        kind = type(part)
        if kind is block_types(with_antennas=kind.__module__.startswith("sfg.antennas")).get(
            kind.__name__
        ):
            return {"type": kind.__name__} | self.arguments(part, name, depth)
        if _is_just_a_matrix(part):  # as a piece of a physical part is
            return {"type": "Matrix", "s": part.at(0).s[0], "z0": part.reference_impedances()}
        raise SfgError(
            f"block {name!r} is your own code, which a file cannot hold; "
            "replace it with block.at(f)"
        )

    def arguments(self, block: Any, name: str, depth: int) -> dict[str, Any]:
        if getattr(block, "holds_symbols", False) and type(block).__name__ != "Symbolic":
            raise SfgError(
                f"block {name!r} holds symbols, which a file cannot hold; give it numbers"
            )
        found = {}
        for field in sorted(dataclasses.fields(block), key=lambda field: bool(field.kw_only)):
            value = getattr(block, field.name)
            if is_symbolic(value):
                raise SfgError(f"{name!r} holds symbols, which a file cannot hold; give it numbers")
            on_purpose = isinstance(field.default, LeftOut) and not isinstance(value, LeftOut)
            if dataclasses.is_dataclass(value):
                found[field.name] = self.part(value, name, depth)
            elif isinstance(value, np.ndarray) or value != field.default or on_purpose:
                found[field.name] = value
        return found

    def network(self, network: Network) -> str:
        import hashlib

        if network.path and _still_equals_its_file(network):
            try:
                return Path(
                    os.path.relpath(network.path.resolve(), self.file.parent.resolve())
                ).as_posix()
            except ValueError:  # on another drive
                return network.path.as_posix()
        digest = hashlib.sha256(_content(network)).hexdigest()[:12]
        beside = self.file.with_name(f"{self.file.stem}-{digest}.s{network.nports}p")
        self.networks[beside] = network
        return beside.name


def _is_just_a_matrix(part: Any) -> bool:
    """Whether one S-matrix says all that there is to say of a block."""
    if not isinstance(part, Block) or part.draws_power or inner_circuit(part) is not None:
        return False
    return proves_flat(part) and not has_own_noise(part, frequencies(0))


def _content(network: Network) -> bytes:
    arrays = [
        network.f,
        network.s,
        network.z0,
        *(vars(network.noise).values() if network.noise else ()),
    ]
    words = (
        network.s_def,
        network.comments,
        network.port_names,
        network.modes,
        noise_kind(network),
    )
    return b"".join(np.asarray(array).tobytes() for array in arrays) + repr(words).encode(
        errors="replace"
    )


def _still_equals_its_file(network: Network) -> bool:
    with without_warnings():  # they were given when it was first read
        try:
            return _content(read_touchstone(network.path or "")) == _content(network)
        except SfgError:
            return False


def _sweep(f: Reals) -> dict[str, Any]:
    if len(f) > 2:
        ends = {"start": f[0], "stop": f[-1], "points": len(f)}
        if np.array_equal(f, np.linspace(f[0], f[-1], len(f))):
            return ends
        if f[0] and np.array_equal(f, np.geomspace(f[0], f[-1], len(f))):
            return ends | {"spacing": "log"}
    return {"frequencies": f}


def _pairs(table: dict[str, Any]) -> list[str]:
    return [
        f"{key if re.fullmatch('[A-Za-z0-9_-]+', key) else _toml(key)} = {_toml(value)}"
        for key, value in table.items()
    ]


def _toml(value: Any) -> str:
    """One value on one line, as a person would write it; tomli-w spreads tables over many."""
    import tomli_w

    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return "{ " + ", ".join(_pairs(value)) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_toml, value)) + "]"
    if isinstance(value, complex):
        value = repr(value).strip("()") if value.imag else value.real
    if isinstance(value, float) and 1e6 <= abs(value) < np.inf:
        return np.format_float_scientific(value, trim="-", exp_digits=1).replace("+", "")
    return tomli_w.dumps({"x": value}).removeprefix("x = ").strip()
