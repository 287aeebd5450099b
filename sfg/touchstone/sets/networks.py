"""From the sweeps of an MDIF or a CITI file to networks."""

from __future__ import annotations

import functools
import math
from dataclasses import replace
from itertools import product

import numpy as np

from sfg.basics.arrays import Complexes
from sfg.basics.errors import SfgError, listing
from sfg.basics.resources import require_memory
from sfg.network import Network, waves
from sfg.network.building import adopt, derive
from sfg.network.conditions import Conditions
from sfg.network.labels import Entry
from sfg.touchstone.comments.legends import split_off_legends
from sfg.touchstone.comments.references import split_off_statements
from sfg.touchstone.comments.solvers import read_remarks
from sfg.touchstone.sets.noise import noise_of
from sfg.touchstone.sets.references import as_scattering, references_of
from sfg.touchstone.sets.sweeps import Contents, Sweep
from sfg.touchstone.sets.traces import Matrix, Roles, is_entry, roles_of
from sfg.touchstone.text import records
from sfg.touchstone.text.numbers import SCPI_CODES
from sfg.touchstone.text.request import Request
from sfg.touchstone.text.source import MAX_PORTS, Source

_SPARSEST = 100  # entries of a matrix for each one that is given
_OWN_NAME = "network name:"  # as scikit-rf writes it


def networks_from(source: Source, contents: Contents, request: Request) -> list[Network]:
    if request.order:
        source.note(f"order= has no effect on {contents.kind}, which names each entry")
    sorted_once = functools.cache(roles_of)  # the sweeps of a file mostly have the same traces
    sweeps = [(sweep, sorted_once(*_names_by_kind(sweep))) for sweep in contents.sweeps]
    others = contents.others + [
        _described(sweep) for sweep, roles in sweeps if not (roles.matrices or roles.has_noise)
    ]
    titles = {sweep.title.lower() for sweep, roles in sweeps if roles.matrices}
    if not titles:
        others += ["noise data alone" for _, roles in sweeps if roles.has_noise]
        held = listing(dict.fromkeys(others), 4) or "no data"
        raise source.error(f"it is {contents.kind} with no network in it: it holds {held}")
    if others:
        source.note(f"dropped what is no network: {listing(dict.fromkeys(others), 4)}")

    noise_for = _pair_noise(source, sweeps)
    networks = []
    for k, (sweep, roles) in enumerate(sweeps):
        for matrix in roles.matrices:
            variables = dict(sweep.variables)
            if len(titles) > 1:
                variables.setdefault(contents.part, sweep.title)
            if len(roles.matrices) > 1:
                variables.setdefault("matrix", matrix.name)
            network = _network(source, sweep, roles, matrix, request)
            noise = noise_of(source, *noise_for[k], network, request) if k in noise_for else None
            networks.append(derive(network, variables=Conditions(variables), noise=noise))
    return networks


def _names_by_kind(sweep: Sweep) -> tuple[tuple[str, ...], tuple[str, ...]]:
    real = tuple(name for name, trace in sweep.traces.items() if not np.iscomplexobj(trace))
    return real, tuple(name for name, trace in sweep.traces.items() if np.iscomplexobj(trace))


def _described(sweep: Sweep) -> str:
    if entries := [name for name in sweep.traces if is_entry(name)]:
        return f"{listing(entries, 4)} with no phase"
    return f"{sweep.title[:40]} ({listing(sweep.traces, 4)[:100] or 'no traces'})".strip()


def _pair_noise(
    source: Source, sweeps: list[tuple[Sweep, Roles]]
) -> dict[int, tuple[Sweep, Roles]]:
    """Noise that stands apart goes with the nearest network at the same values, above or below."""
    paired = {}
    without_noise: dict[Conditions, int] = {}
    waiting: dict[Conditions, list[tuple[Sweep, Roles]]] = {}
    for k, (sweep, roles) in enumerate(sweeps):
        values = Conditions(sweep.variables)
        if roles.matrices and roles.has_noise:
            paired[k] = sweep, roles
        elif roles.matrices and waiting.get(values):
            paired[k] = waiting[values].pop()
        elif roles.matrices:
            without_noise[values] = k
        elif roles.has_noise and values in without_noise:
            paired[without_noise.pop(values)] = sweep, roles
        elif roles.has_noise:
            waiting.setdefault(values, []).append((sweep, roles))
    for left_over in waiting.values():
        for sweep, _ in left_over:
            source.note("dropped noise data that has no network at the same values", sweep.line)
    return paired


def _network(
    source: Source, sweep: Sweep, roles: Roles, matrix: Matrix, request: Request
) -> Network:
    if roles.repeated:
        raise source.error(f"{roles.repeated[0]} is given twice, under two names", sweep.line)
    if roles.unused:
        source.note(f"dropped what is no part of a network: {listing(roles.unused, 6)[:200]}")
    if sweep.parameter not in (None, matrix.parameter):
        source.note(
            f"its columns are named as {matrix.parameter.upper()}-parameters, and were read so, "
            f"though the options say {str(sweep.parameter).upper()}"
        )
    if triangle := request.options.get("matrix"):
        matrix = _mirrored(source, matrix, triangle)
    ports = _ports(source, sweep, matrix, request.ports)
    values = _values(source, sweep, matrix, ports)
    is_overruled = "references" in request.options
    remarks = read_remarks(
        source, sweep.comments, len(ports), sweep.lines, "", is_overruled=is_overruled
    )
    z0, s_def = references_of(source, sweep, roles, matrix, ports, remarks, request)
    try:
        waves.check_references(z0, s_def)
        s = as_scattering(source, sweep, matrix.parameter, values, z0, s_def, request)
    except SfgError as error:
        raise source.error(str(error), sweep.line) from None
    f, (s, z0) = records.in_order(source, sweep.f, sweep.lines, [s, z0], request.repeated)

    _, plain_comments = split_off_legends(remarks.comments)
    _, plain_comments = split_off_statements(plain_comments, len(ports))
    comments = [line.text for line in plain_comments]
    own_names = [text for text in comments if text.startswith(_OWN_NAME)]
    return adopt(
        f,
        np.ascontiguousarray(s),
        z0,
        s_def=s_def,
        name=own_names[-1].removeprefix(_OWN_NAME).strip() if own_names else "",
        comments=tuple(comments),
        port_names=remarks.port_names,
        modes=matrix.modes,
    )


def _mirrored(source: Source, matrix: Matrix, triangle: str) -> Matrix:
    """The caller's "Lower" or "Upper" says that the other half is the same."""
    sides = {
        "lower" if row > column else "upper" for row, column in matrix.entries if row != column
    }
    if sides != {triangle}:
        source.note(f"{triangle.title()} in options= has no effect, as the file names each entry")
        return matrix
    mirror = {(column, row): name for (row, column), name in matrix.entries.items()}
    return replace(matrix, entries=mirror | matrix.entries)


def _ports(source: Source, sweep: Sweep, matrix: Matrix, given: int | None) -> range:
    """The file's numbers for the network's ports."""
    last = matrix.last_port
    if matrix.modes and given not in (None, last):
        raise source.error(f"it names {last} mixed-mode ports; leave out ports={given}", sweep.line)
    if list(matrix.entries) == [(last, last)] and given in (None, 1):
        if last > 1:
            source.note(f"{matrix.entries[last, last]} stands alone, and was read as a one-port")
        return range(last, last + 1)
    count = last if given is None else given
    if not last <= count <= MAX_PORTS:
        raise source.error(f"it names port {last} of {min(count, MAX_PORTS)}", sweep.line)
    if count**2 > _SPARSEST * len(matrix.entries):
        cause = f"it gives only {len(matrix.entries)} entries of a {count}-port"
        raise source.error(cause, sweep.line)
    return range(1, count + 1)


def _values(source: Source, sweep: Sweep, matrix: Matrix, ports: range) -> Complexes:
    shape = len(sweep.f), len(ports), len(ports)
    require_memory(math.prod(shape) * np.dtype(complex).itemsize, source.name, "split the file")
    values = np.zeros(shape, dtype=complex)
    for (row, column), name in matrix.entries.items():
        values[:, ports.index(row), ports.index(column)] = sweep.traces[name]
    is_good = np.isfinite(sweep.f) & np.isfinite(values).all(axis=(1, 2))
    if not is_good.all():
        cause = f"a value at this frequency is not a finite number; correct it ({SCPI_CODES})"
        raise source.error(cause, sweep.lines[is_good.argmin()])

    if len(matrix.entries) < len(ports) ** 2:
        absent = (entry for entry in product(ports, repeat=2) if entry not in matrix.entries)
        names = (Entry(row - 1, column - 1, matrix.modes).name for row, column in absent)
        missing = listing(matrix.parameter.upper() + name[1:] for name in names)
        if matrix.parameter != "s":
            raise source.error(f"it has no {missing}, so S cannot be found", sweep.line)
        source.note(f"it has no {missing}; set to zero, as unmeasured")
    return values
