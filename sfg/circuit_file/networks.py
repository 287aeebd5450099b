"""Where a circuit file finds each of its networks: in its own file, or in a new one."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from sfg.basics.errors import SfgError, without_warnings
from sfg.basics.storage import path_from
from sfg.network import Network
from sfg.network.noise.history import noise_kind
from sfg.touchstone import choice_of, read_networks

if TYPE_CHECKING:
    from sfg.network.sets import NetworkSet

_DIGITS_OF_HASH = 12


class OwnFiles:
    """Finds networks in the files that they were read from, and reads each file only once."""

    def __init__(self, circuit_file: Path) -> None:
        self._circuit_file = circuit_file
        self._read: dict[Path, NetworkSet | None] = {}

    def entry_for(self, network: Network) -> dict[str, object] | None:
        """Its file as seen from the circuit's, and its place there; None if it has changed."""
        if network.path is None:
            return None
        if network.path not in self._read:
            self._read[network.path] = _members_of(network.path)
        members = self._read[network.path]
        if members is None:
            return None
        entry: dict[str, object] = {"file": path_from(self._circuit_file, network.path)}
        if len(members) == 1:
            return entry if _content(members[0]) == _content(network) else None
        content = _content(network)
        for member in members:
            # A member of a folder has further variables, such as its file's name.
            has_its_values = member.variables.items() <= network.variables.items()
            if has_its_values and _content(member) == content:
                return entry | {"where": choice_of(member, members)}
        return None


def new_file(network: Network, circuit_file: Path) -> Path:
    """A name beside the circuit's. It comes from the content, so it is no other network's."""
    import hashlib

    variables = repr(network.variables).encode(errors="replace") if network.variables else b""
    digest = hashlib.sha256(_content(network) + variables).hexdigest()[:_DIGITS_OF_HASH]
    return circuit_file.with_name(f"{circuit_file.stem}-{digest}.s{network.nports}p")


def _members_of(path: Path) -> NetworkSet | None:
    with without_warnings():  # they were given when it was first read
        try:
            return read_networks(path)
        except SfgError:
            return None


def _content(network: Network) -> bytes:
    """All that a file would say of the network."""
    numbers: list[object] = [network.f, network.s, network.z0]
    if noise := network.noise:
        numbers += [noise.nf_min_db, noise.gamma_opt, noise.rn, noise.f, noise.z0]
    words = (
        network.s_def,
        network.comments,
        network.port_names,
        network.modes,
        noise_kind(network),
    )
    raw_numbers = b"".join(np.asarray(array).tobytes() for array in numbers)
    return raw_numbers + repr(words).encode(errors="replace")
