"""`write_touchstone`."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Literal

import numpy as np

from sfg.basics.arrays import Array, Complexes, Reals
from sfg.basics.errors import SfgError, one_of, warn
from sfg.basics.storage import PathLike, as_path, write_atomically
from sfg.basics.text import printable
from sfg.basics.units import db20
from sfg.network import Network, NoiseParameters, mixed_mode, parameters
from sfg.network.noise.export import exported_comments
from sfg.network.noise_parameters import optimum_against
from sfg.touchstone.comments.precedence import contradicting
from sfg.touchstone.comments.solvers import DEFINITION
from sfg.touchstone.file_names import ports_in_name
from sfg.touchstone.text.options import FORMS, PARAMETERS, UNITS
from sfg.touchstone.text.source import Line

_ZERO_DB = -1000.0  # few programs read "-inf"


def write_touchstone(
    network: Network,
    path: PathLike,
    *,
    version: Literal[1, 2] | None = None,
    form: Literal["ri", "ma", "db"] = "ri",
    parameter: Literal["s", "y", "z", "h", "g"] = "s",
    unit: Literal["Hz", "kHz", "MHz", "GHz"] = "Hz",
    matrix: Literal["full", "lower", "upper"] = "full",
) -> None:
    """Write a network in full precision, with its references, noise, comments and port names.

    Unless told, the version is 2 for a ".ts" file or for data that needs it, and otherwise 1.
    Complex or frequency-dependent references go in "Port Impedance" comments, with a warning.
    The file is written whole or not at all.
    """
    if not isinstance(network, Network):
        raise SfgError(
            f"write_touchstone takes a Network and then a path, not {type(network).__name__}; "
            "get one from circuit.solve(), block.at(f) or Network.from_skrf()"
        )
    kind, style, shape = str(parameter).lower(), str(form).lower(), str(matrix).lower()
    one_of("version", version, (None, 1, 2))
    one_of("form", style, FORMS)
    one_of("parameter", kind, PARAMETERS)
    one_of("unit", unit, UNITS)
    one_of("matrix", shape, ("full", "lower", "upper"))
    file, ports = as_path(path), network.nports
    if ports_in_name(file.name) not in (None, ports):
        raise SfgError(f"{file}: the network has {ports} ports; name the file .s{ports}p or .ts")

    modes = _complete_modes(network)
    references = _plain_references(network, modes)
    in_comments = references is None
    if references is None:
        warn(
            f"{file}: complex or varying references go in Port Impedance comments, which some "
            "programs ignore; for those, write network.renormalize(50)"
        )
        references = np.full(ports, 50.0)
    chosen = _version(network, version, file.suffix, references, modes, shape)
    if kind != "s" and chosen == 1:
        s = network.renormalize(references).s
        values = parameters.from_s(kind, s, np.ones(network.z0.shape), "power", network.f)
    else:
        values = parameters.from_s(kind, network.s, network.z0, network.s_def, network.f)
    if shape != "full" and abs(values - values.swapaxes(1, 2)).max() > 1e-13 * abs(values).max():
        raise SfgError(
            f'matrix="{shape}" holds only a symmetric matrix, and this is not; use "full"'
        )

    unlike = len(set(references)) > 1
    # scikit-rf reads only the first reference of a version 1.1 option line, but honours comments.
    in_comments = in_comments or (unlike and chosen == 1)
    noise, comments = network.noise, _true_comments(network, file)
    if modes:
        comments += (mixed_mode.COMMENT + " ".join(modes),)
    stated = references if unlike and chosen == 1 else references[:1]
    stated = np.array([noise.z0]) if noise and chosen == 2 else stated

    def lines() -> Iterator[str]:
        yield from _comments(network, comments, in_comments)
        if chosen == 2:
            yield "[Version] 2.0"
        yield f"# {unit} {kind.upper()} {style.upper()} R {_words(stated)}"
        if chosen == 2:
            yield from _keywords(network, references, modes, shape)
        for k, f in enumerate(network.f / UNITS[unit]):
            yield from _record(f, values[k], style, shape)
            if in_comments:
                yield f"! Port Impedance {_words(_pairs(network.z0[k], 'ri'))}"
        if noise:
            yield "[Noise Data]" if chosen == 2 else "! Noise parameters"
            yield from _noise_rows(noise, stated[0], UNITS[unit], normalised=chosen == 1)
        if chosen == 2:
            yield "[End]"

    write_atomically(file, (line + "\n" for line in lines()))


def _complete_modes(network: Network) -> tuple[str, ...]:
    if not network.modes:
        return ()
    try:
        in_place = mixed_mode.places(network.modes) == list(range(network.nports))
    except SfgError:
        in_place = False
    if not in_place:
        warn("the modes were selected or reordered, so they are written as ordinary ports")
    return network.modes if in_place else ()


def _plain_references(network: Network, modes: tuple[str, ...]) -> Reals | None:
    """The resistance of each single-ended port, if the references come down to that."""
    z0 = network.z0[0]
    if z0.imag.any() or (z0.real <= 0).any() or (network.z0 != z0).any():
        return None
    if not modes:
        return np.asarray(z0.real)
    single = mixed_mode.single_ended_references(modes, z0)
    return (
        single.real
        if np.allclose(mixed_mode.modal_references(modes, single), z0, 1e-15, 0)
        else None
    )


def _version(
    network: Network,
    asked: int | None,
    suffix: str,
    references: Reals,
    modes: tuple[str, ...],
    shape: str,
) -> int:
    noise_starts = network.noise.f[0] if network.noise else -1.0
    beyond_1 = {
        "mixed-mode ports": bool(modes),
        f"the {shape} matrix format": shape != "full",
        "noise data that starts above the last frequency": noise_starts > network.f[-1],
    }
    reasons = [what for what, needed in beyond_1.items() if needed]
    if asked == 1 and reasons:
        raise SfgError(f"version 1 cannot hold {reasons[0]}; pass version=2")
    safer_in_2 = len(set(references)) > 1 or noise_starts == network.f[-1]
    return asked or (2 if reasons or safer_in_2 or suffix.lower() == ".ts" else 1)


def _true_comments(network: Network, file: Path) -> tuple[str, ...]:
    """The lines of the comments, without any that would misstate the references."""
    comments = exported_comments(network, f"{file}: a Touchstone file")
    texts = [text for comment in comments for text in comment.splitlines() or [""]]
    lines = [Line(number, text.strip()) for number, text in enumerate(texts)]
    untrue = {line.number for line in contradicting(lines, network.z0[0].tolist())}
    for number in sorted(untrue):
        warn(f"{file}: left out the comment {texts[number][:60]!r}, which gives other references")
    return tuple(text for number, text in enumerate(texts) if number not in untrue)


def _comments(
    network: Network, comments: tuple[str, ...], references_in_comments: bool
) -> Iterator[str]:
    for comment in comments:
        yield f"! {printable(comment)}".rstrip()
    if references_in_comments or network.s_def != "power":
        yield "! " + DEFINITION.format(network.s_def)
    for port, name in enumerate(network.port_names, start=1):
        yield f"! Port[{port}] = {printable(name)}"


def _keywords(
    network: Network, references: Reals, modes: tuple[str, ...], shape: str
) -> Iterator[str]:
    yield f"[Number of Ports] {network.nports}"
    if network.nports == 2:
        # A triangle reads the same in either order, and scikit-rf misreads one marked 21_12.
        yield f"[Two-Port Data Order] {'21_12' if shape == 'full' else '12_21'}"
    yield f"[Number of Frequencies] {len(network.f)}"
    if network.noise:
        yield f"[Number of Noise Frequencies] {len(network.noise.f)}"
    yield f"[Reference] {_words(references)}"
    yield f"[Matrix Format] {shape.title()}"
    if modes:
        yield f"[Mixed-Mode Order] {' '.join(modes)}"
    yield "[Network Data]"


def _record(f: float, values: Complexes, form: str, shape: str) -> Iterator[str]:
    """Each row of the matrix starts a line, and a line holds at most four pairs."""
    if shape == "full":
        rows = [values.T.ravel()] if len(values) == 2 else list(values)
    else:
        rows = [row[: k + 1] if shape == "lower" else row[k:] for k, row in enumerate(values)]
    lead = _words(np.array([f]))
    for row in rows:
        numbers = _pairs(row, form)
        for start in range(0, len(numbers), 8):
            yield f"{lead} {_words(numbers[start : start + 8])}"
            lead = " "


def _noise_rows(
    noise: NoiseParameters, z0: float, unit: float, *, normalised: bool
) -> Iterator[str]:
    gamma = noise.gamma_opt if z0 == noise.z0 else optimum_against(noise, z0)
    rn = noise.rn / z0 if normalised else noise.rn
    for row in np.column_stack(
        [noise.f / unit, noise.nf_min_db, abs(gamma), np.angle(gamma, deg=True), rn]
    ):
        yield _words(row)


def _pairs(values: Complexes, form: str) -> Array:
    if form == "ri":
        return np.ascontiguousarray(values).view(float)
    size = abs(values) if form == "ma" else db20(values).clip(_ZERO_DB)
    return np.column_stack([size, np.angle(values, deg=True)]).ravel()


def _words(numbers: Array) -> str:
    return " ".join(repr(number).removesuffix(".0") for number in numbers.tolist())
