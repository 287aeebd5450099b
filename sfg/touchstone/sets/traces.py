"""What a trace is, by its name: an entry of a matrix, a port's reference, or noise."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from sfg.touchstone.text.options import PARAMETERS

NOISE = ("nfmin", "sopt", "rn")

_INDEX = "([1-9][0-9]{0,8})"
# S[2,1], S(2,1), S21, S10_2, a one-port's bare S, and IC-CAP's OUT.S.m[2,1].
_ENTRY = re.compile(
    r"(?P<matrix>(?:[\w.]+\.)?(?P<letter>[syzhg])(?:\.[a-z])?)"
    rf"(?:[\[(]{_INDEX},{_INDEX}[\])]|([1-9])([1-9])|{_INDEX}_{_INDEX})|(?P<bare>[syz])",
    re.IGNORECASE,
)
# Sdd21 and SDC[2,1], where a number stands for a pair of lines.
_MIXED_ENTRY = re.compile(
    rf"s([dc])([dc])(?:[\[(]{_INDEX},{_INDEX}[\])]|([1-9])([1-9]))", re.IGNORECASE
)
_REFERENCE = re.compile(rf"(?:[\w.]+\.)?(portz|z[o0]|zpi)(?:[\[(]{_INDEX}[\])])?", re.IGNORECASE)
_NOISE = re.compile(rf"(?:[\w.]+\.)?({'|'.join(NOISE)})", re.IGNORECASE)
# A field solver's notes on its ports, which a network has no use for.
_OF_A_PORT = re.compile(r"(?:gamma|zpv|zvi)(?:\[[0-9]+\])?", re.IGNORECASE)
# What ADS works out from the S-parameters and the noise parameters.
_OF_NOISE = re.compile(r"(?:nf|te|icor)\[[0-9,]+\]", re.IGNORECASE)


@dataclass
class Matrix:
    """``entries`` holds the name of the trace for each row and column, counted from 1."""

    name: str
    parameter: str
    entries: dict[tuple[int, int], str] = field(default_factory=dict)
    modes: tuple[str, ...] = ()

    @property
    def last_port(self) -> int:
        return max(map(max, self.entries))


@dataclass
class Roles:
    """The names of a sweep's traces, sorted by their use."""

    matrices: list[Matrix] = field(default_factory=list)
    references: dict[int, str] = field(default_factory=dict)
    reference_kind: str = ""  # "portz", "zo", "z0" or "zpi"
    noise: dict[str, str] = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)
    repeated: list[str] = field(default_factory=list)  # a second name for one entry

    @property
    def has_noise(self) -> bool:
        return len(self.noise) == len(NOISE)


def is_entry(name: str) -> bool:
    return bool(_ENTRY.fullmatch(name) or _MIXED_ENTRY.fullmatch(name))


def is_reference(name: str) -> bool:
    return bool(_REFERENCE.fullmatch(name))


def roles_of(real: Iterable[str], complex_valued: Iterable[str]) -> Roles:
    """``real`` and ``complex_valued`` are the names of the traces of each kind."""
    roles = Roles()
    matrices: dict[str, Matrix] = {}
    references: dict[str, dict[int, str]] = {}
    complex_names = dict.fromkeys(complex_valued)
    for name in (*complex_names, *real):
        if name in complex_names and (entry := _ENTRY.fullmatch(name)):
            title, letter = entry["matrix"] or entry["bare"], entry["letter"] or entry["bare"]
            matrix = matrices.setdefault(title.lower(), Matrix(title, letter.lower()))
            indices = [int(index) for index in entry.groups()[2:-1] if index] or [1, 1]
            if matrix.entries.setdefault((indices[0], indices[1]), name) != name:
                roles.repeated.append(name)
        elif reference := _REFERENCE.fullmatch(name):
            references.setdefault(reference[1].lower(), {})[int(reference[2] or 1)] = name
        elif noise := _NOISE.fullmatch(name):
            roles.noise[noise[1].lower()] = name
        elif not _OF_A_PORT.fullmatch(name):
            roles.unused.append(name)

    roles.matrices = _best(list(matrices.values()))
    mixed = [name for name in complex_names if _MIXED_ENTRY.fullmatch(name)]
    if mixed and not roles.matrices:
        roles.matrices = [_mixed_matrix(mixed, roles.repeated)]
        roles.unused = [name for name in roles.unused if name not in mixed]
    for kind in ("portz", "zo", "z0", "zpi"):
        if kind in references:
            roles.references, roles.reference_kind = references[kind], kind
            break
    if roles.has_noise and roles.noise["sopt"] in complex_names:
        roles.unused = [name for name in roles.unused if not _OF_NOISE.fullmatch(name)]
    else:
        roles.unused += roles.noise.values()
        roles.noise = {}
    return roles


def _mixed_matrix(names: list[str], repeated: list[str]) -> Matrix:
    """The plus lines are numbered first, and the common modes come last."""
    places = [_mixed_place(name) for name in names]
    ports = sorted({port for place in places for port in place})
    pairs = sorted({pair for _, pair in ports})
    lines = {pair: f"{plus},{plus + len(pairs)}" for plus, pair in enumerate(pairs, start=1)}
    modes = tuple(("C" if is_common else "D") + lines[pair] for is_common, pair in ports)
    numbers = {port: number for number, port in enumerate(ports, start=1)}
    matrix = Matrix("S", "s", modes=modes)
    for name, (row, column) in zip(names, places, strict=True):
        if matrix.entries.setdefault((numbers[row], numbers[column]), name) != name:
            repeated.append(name)
    return matrix


def _mixed_place(name: str) -> tuple[tuple[bool, int], tuple[bool, int]]:
    """For its row and its column: whether the mode is common, and the pair's number."""
    found = _MIXED_ENTRY.fullmatch(name.lower())
    assert found
    row_mode, column_mode, row, column = filter(None, found.groups())
    return (row_mode == "c", int(row)), (column_mode == "c", int(column))


def _best(matrices: list[Matrix]) -> list[Matrix]:
    """Those of one parameter. A simulator writes Y and Z beside S, and they say nothing more."""
    if not matrices:
        return []
    best = min(
        matrices,
        key=lambda matrix: (-len(matrix.entries), PARAMETERS.index(matrix.parameter)),
    )
    return [matrix for matrix in matrices if matrix.parameter == best.parameter]
