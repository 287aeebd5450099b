"""`write_touchstone`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import numpy as np

from sfg.basics.arrays import Array, Complexes, Reals
from sfg.basics.errors import SfgError, one_of, warn
from sfg.basics.spelling import has_ascii_spelling, in_ascii
from sfg.basics.storage import PathLike, as_path, write_atomically
from sfg.basics.text import printable
from sfg.basics.units import db20
from sfg.network import Network, NoiseParameters, mixed_mode, parameters
from sfg.network.noise.export import exported_comments
from sfg.network.noise_parameters import optimum_against
from sfg.touchstone.comments.port_names import port_name_comments
from sfg.touchstone.comments.precedence import contradicting
from sfg.touchstone.comments.solvers import DEFINITION
from sfg.touchstone.comments.variables import variable_comments
from sfg.touchstone.file_names import ports_in_name
from sfg.touchstone.standard.normalisation import NORMALISED
from sfg.touchstone.text.numbers import plain_characters
from sfg.touchstone.text.options import FORMS, PARAMETERS, UNITS
from sfg.touchstone.text.source import Line

if TYPE_CHECKING:
    from sfg.network.sets import NetworkSet

_ZERO_DB = -1000.0  # few programs read "-inf"
_MOST_ASYMMETRY = 1e-13  # relative to the largest entry; this much is rounding
_NUMBERS_ON_A_LINE = 8


@dataclass(frozen=True)
class _Format:
    """How one file is written."""

    version: int
    form: str
    parameter: str
    unit: str
    matrix: str
    modes: tuple[str, ...]
    references: Reals  # the resistance of each single-ended port
    lists_impedances: bool  # whether each frequency has a Port Impedance comment


def write_touchstone(
    network: Network | NetworkSet,
    path: PathLike,
    *,
    version: Literal[1, 2] | None = None,
    form: Literal["ri", "ma", "db", "RI", "MA", "DB"] = "ri",
    parameter: Literal["s", "y", "z", "h", "g", "S", "Y", "Z", "H", "G"] = "s",
    unit: Literal["Hz", "kHz", "MHz", "GHz", "THz"] = "Hz",
    matrix: Literal["full", "lower", "upper", "Full", "Lower", "Upper"] = "full",
) -> None:
    """Write a network in full precision, with its references, noise, comments and port names.

    The file is ASCII, with symbols spelled out ("Ω" as "ohm"), and is written whole or not at all.
    Comments hold the network's variables and exact port names, which `read_touchstone` restores.

    Parameters
    ----------
    network : Network
        Get one from ``circuit.solve()``, ``block.at(f)`` or `Network.from_skrf`. A set serves if it
        holds just one.
    path : str or path
        A name that ends in ".sNp" must have the network's number of ports as its N.
    version : {1, 2}, optional
        By default it is 2 for a ".ts" file or for data that needs it, and otherwise 1. Mixed
        modes, a triangular matrix and noise that starts above the sweep need version 2. Ports
        with different references get it too.
    form : {"ri", "ma", "db"}
        Real and imaginary parts, magnitude and degrees, or 20·log10 of the magnitude and degrees.
        Zero is written as −1000 dB.
    parameter : {"s", "y", "z", "h", "g"}
        The kind of matrix; "h" and "g" are for two-ports. Version 1 has the values normalised to
        the references, and version 2 has them in ohms and siemens.
    unit : {"Hz", "kHz", "MHz", "GHz", "THz"}
        The unit of the frequencies.
    matrix : {"full", "lower", "upper"}
        All of each matrix, or one triangle of a symmetric one.

    Raises
    ------
    SfgError
        If the name, the version or the triangle does not fit the network, or the file cannot be
        written.

    Warns
    -----
    SfgWarning
        If references are complex or depend on frequency, or in mixed mode are not those of a pair
        of lines. They go in "Port Impedance" comments, which some programs ignore.
        Also if noise that the format cannot hold, a comment that
        gives other references, or the modes of reordered ports are left out, and if a comment has
        letters that ASCII cannot spell.

    Examples
    --------
    >>> import sfg
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "load.s1p")
    ...     sfg.write_touchstone(sfg.Network("2 GHz", 0.5j), path, form="ma", unit="GHz")
    ...     print(path.read_text(), end="")
    # GHz S MA R 50
    2 0.5 90
    """
    if not isinstance(network, Network):
        network = _one_network(network)
    one_of("version", version, (None, 1, 2))
    chosen_form = _in_any_case("form", form, FORMS)
    chosen_parameter = _in_any_case("parameter", parameter, PARAMETERS)
    one_of("unit", unit, UNITS)
    chosen_matrix = _in_any_case("matrix", matrix, ("full", "lower", "upper"))
    file, ports = as_path(path), network.nports
    if ports_in_name(file.name) not in (None, ports):
        raise SfgError(f"{file}: the network has {ports} ports; name the file .s{ports}p or .ts")

    modes = _complete_modes(network)
    references = _plain_references(network, modes)
    lists_impedances = references is None
    if references is None:
        _warn_of_listed_impedances(file, modes)
        references = np.full(ports, 50.0)
    chosen_version = _version(network, version, file.suffix, references, modes, chosen_matrix)
    if chosen_version == 1 and _differ(references):
        # scikit-rf reads only the first reference of a version 1.1 option line, but heeds comments.
        lists_impedances = True
    style = _Format(
        version=chosen_version,
        form=chosen_form,
        parameter=chosen_parameter,
        unit=unit,
        matrix=chosen_matrix,
        modes=modes,
        references=references,
        lists_impedances=lists_impedances,
    )
    values = _matrices(network, style)
    comments = _comments(network, _true_comments(network, file), style)
    lines = _lines(network, values, comments, style)
    write_atomically(file, (line + "\n" for line in lines))


def _warn_of_listed_impedances(file: Path, modes: tuple[str, ...]) -> None:
    what, usual = "complex or varying references", "50"
    if modes:
        what = "references other than 2R for a differential mode and R/2 for its common one"
        of_modes = mixed_mode.modal_references(modes, np.full(len(modes), 50.0))
        usual = f"[{', '.join(f'{z.real:g}' for z in of_modes)}]"
    warn(
        f"{file}: {what} go in Port Impedance comments, which some programs ignore; "
        f"for those, write network.renormalize({usual})"
    )


def _in_any_case(name: str, word: str, choices: tuple[str, ...]) -> str:
    lower = str(word).lower()
    one_of(name, lower, choices)
    return lower


def _differ(references: Reals) -> bool:
    return len(set(references)) > 1


def _one_network(given: object) -> Network:
    from sfg.network.sets import is_set, only_member  # which most programs never load

    if is_set(given):
        return only_member(given)
    raise SfgError(
        f"write_touchstone takes a Network and then a path, not {type(given).__name__}; "
        "get one from circuit.solve(), block.at(f) or Network.from_skrf()"
    )


def _matrices(network: Network, style: _Format) -> Complexes:
    if style.parameter != "s" and style.version == 1:
        # Normalised values are those of the same network scaled to references of 1 Ω.
        s = network.renormalize(style.references).s
        one_ohm = np.ones(network.z0.shape)
        values = parameters.from_s(style.parameter, s, one_ohm, "power", network.f)
    else:
        values = parameters.from_s(style.parameter, network.s, network.z0, network.s_def, network.f)
    if style.matrix != "full":
        asymmetry = abs(values - values.swapaxes(1, 2)).max()
        if asymmetry > _MOST_ASYMMETRY * abs(values).max():
            raise SfgError(
                f'matrix="{style.matrix}" holds only a symmetric matrix, and this is not; '
                'use "full"'
            )
    return values


def _lines(
    network: Network, values: Complexes, comments: Iterator[str], style: _Format
) -> Iterator[str]:
    noise = network.noise
    stated = _option_line_references(noise, style)
    yield from (f"! {comment}".rstrip() for comment in comments)
    if style.version == 2:
        yield "[Version] 2.0"
    yield f"# {style.unit} {style.parameter.upper()} {style.form.upper()} R {_words(stated)}"
    if style.version == 2:
        yield from _keywords(network, style)
    for k, f in enumerate(network.f / UNITS[style.unit]):
        yield from _record(f, values[k], style)
        if style.lists_impedances:
            yield f"! Port Impedance {_words(_pairs(network.z0[k], 'ri'))}"
    if noise:
        yield "[Noise Data]" if style.version == 2 else "! Noise parameters"
        yield from _noise_rows(noise, stated[0], style)
    if style.version == 2:
        yield "[End]"


def _option_line_references(noise: NoiseParameters | None, style: _Format) -> Reals:
    if style.version == 2 and noise:  # [Reference] has the ports', so this one serves Γopt alone
        return np.array([noise.z0])
    if style.version == 1 and _differ(style.references):
        return style.references
    return style.references[:1]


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
    gives_the_same = np.allclose(mixed_mode.modal_references(modes, single), z0, rtol=1e-15, atol=0)
    return single.real if gives_the_same else None


def _version(
    network: Network,
    asked: int | None,
    suffix: str,
    references: Reals,
    modes: tuple[str, ...],
    matrix: str,
) -> int:
    # Version 1 marks the start of the noise data only by a step down in frequency.
    noise_starts = network.noise.f[0] if network.noise else -np.inf
    beyond_1 = {
        "mixed-mode ports": bool(modes),
        f"the {matrix} matrix format": matrix != "full",
        "noise data that starts above the last frequency": noise_starts > network.f[-1],
    }
    reasons = [what for what, needed in beyond_1.items() if needed]
    if asked == 1 and reasons:
        raise SfgError(f"version 1 cannot hold {reasons[0]}; pass version=2")
    if asked is not None:
        return asked
    is_safer_in_2 = _differ(references) or noise_starts == network.f[-1]
    return 2 if reasons or is_safer_in_2 or suffix.lower() == ".ts" else 1


def _true_comments(network: Network, file: Path) -> tuple[str, ...]:
    """The lines of the comments in ASCII, without any that would misstate the references."""
    comments = exported_comments(network, f"{file}: a Touchstone file")
    texts: list[str] = []
    for comment in comments:
        texts += comment.splitlines() if comment else [""]
    texts = [printable(plain_characters(text)) for text in texts]
    if foreign := [text for text in texts if not has_ascii_spelling(text)]:
        warn(
            f"{file}: a Touchstone file is ASCII, so other letters in its comments were written as "
            f"escapes, as in {in_ascii(foreign[0])[:60]}"
        )
    texts = [in_ascii(text) for text in texts]
    lines = [Line(number, text.strip()) for number, text in enumerate(texts)]
    untrue = {line.number for line in contradicting(lines, network.z0[0].tolist())}
    for number in sorted(untrue):
        warn(f"{file}: left out the comment {texts[number][:60]!r}, which gives other references")
    return tuple(text for number, text in enumerate(texts) if number not in untrue)


def _comments(network: Network, comments: tuple[str, ...], style: _Format) -> Iterator[str]:
    yield from comments
    if style.modes:
        yield mixed_mode.COMMENT + " ".join(style.modes)
    if style.lists_impedances or network.s_def != "power":
        yield DEFINITION.format(network.s_def)
    if style.version == 1 and style.parameter != "s":
        yield NORMALISED
    yield from port_name_comments(network.port_names)
    yield from variable_comments(network.variables)


def _keywords(network: Network, style: _Format) -> Iterator[str]:
    yield f"[Number of Ports] {network.nports}"
    if network.nports == 2:
        # A triangle reads the same in either order, and scikit-rf misreads one marked 21_12.
        order = "21_12" if style.matrix == "full" else "12_21"
        yield f"[Two-Port Data Order] {order}"
    yield f"[Number of Frequencies] {len(network.f)}"
    if network.noise:
        yield f"[Number of Noise Frequencies] {len(network.noise.f)}"
    yield f"[Reference] {_words(style.references)}"
    yield f"[Matrix Format] {style.matrix.title()}"
    if style.modes:
        yield f"[Mixed-Mode Order] {' '.join(style.modes)}"
    yield "[Network Data]"


def _record(f: float, values: Complexes, style: _Format) -> Iterator[str]:
    """Each row of the matrix starts a line, and a line holds at most four pairs."""
    if style.matrix == "lower":
        rows = [row[: k + 1] for k, row in enumerate(values)]
    elif style.matrix == "upper":
        rows = [row[k:] for k, row in enumerate(values)]
    elif len(values) == 2:
        rows = [values.T.ravel()]  # S11, S21, S12 and S22 share a line
    else:
        rows = list(values)
    lead = _words(np.array([f]))
    for row in rows:
        numbers = _pairs(row, style.form)
        for start in range(0, len(numbers), _NUMBERS_ON_A_LINE):
            yield f"{lead} {_words(numbers[start : start + _NUMBERS_ON_A_LINE])}"
            lead = " "


def _noise_rows(noise: NoiseParameters, z0: float, style: _Format) -> Iterator[str]:
    f = noise.f / UNITS[style.unit]
    gamma = noise.gamma_opt if z0 == noise.z0 else optimum_against(noise, z0)
    rn = noise.rn / z0 if style.version == 1 else noise.rn
    for row in np.column_stack([f, noise.nf_min_db, abs(gamma), np.angle(gamma, deg=True), rn]):
        yield _words(row)


def _pairs(values: Complexes, form: str) -> Array:
    if form == "ri":
        return np.ascontiguousarray(values).view(float)
    size = abs(values) if form == "ma" else db20(values).clip(_ZERO_DB)
    return np.column_stack([size, np.angle(values, deg=True)]).ravel()


def _words(numbers: Array) -> str:
    return " ".join(repr(number).removesuffix(".0") for number in numbers.tolist())
