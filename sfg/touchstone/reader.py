"""`read_touchstone` and `read_networks`: they check their arguments and give the warnings."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Literal, SupportsIndex

from sfg.basics.errors import FileFormatError, SfgError, listing, warn
from sfg.network import Network
from sfg.touchstone.contents import name_of, networks_in
from sfg.touchstone.sets.choosing import check_count, conditions_in, the_one, told_apart
from sfg.touchstone.text.request import Request, checked_request
from sfg.touchstone.text.source import Readable, Source, open_source

if TYPE_CHECKING:  # what concerns sets loads when it is needed, which most programs never do
    from sfg.network.sets import NetworkSet

_MOST_WARNINGS = 12


def read_touchstone(
    source: Readable,
    *,
    ports: SupportsIndex | str | None = None,
    options: str | None = None,
    order: Literal["12_21", "21_12"] | None = None,
    decimal: Literal[".", ","] | None = None,
    repeated: Literal["first", "last", "mean"] | None = None,
    encoding: str | None = None,
    where: str | Mapping[str, float | str] | None = None,
) -> Network:
    """Read a Touchstone 1.0 to 2.1 file, an analyser's CSV, or one network of MDIF or CITI.

    Y, Z, H and G data is converted to S. In version 1 it is taken as normalised to the reference,
    and in version 2 as being in ohms and siemens. A CSV needs headings that name the frequency's
    unit, and each S-parameter with its form, as in "Freq (GHz), S11 (dB), S11 (deg)".

    The arguments settle what a file leaves in doubt, and an error says which one is needed.

    Parameters
    ----------
    source : path, open file or bytes
        A string is a path. To read a file's text, pass ``text.encode()``.
    ports : int, optional
        The port count, when the name or the file does not give it, or gives it wrongly.
    options : str, optional
        Words of an option line, such as "MHz RI R 75", where each reference is a plain number of
        ohms. They overrule the file's. A CSV takes its parameter and its form from its headings.
        For Touchstone, "normalised" or "unnormalised" says how Y, Z, H or G is scaled, and "Full",
        "Lower" or "Upper" says how much of each matrix is there.
    order : {"12_21", "21_12"}, optional
        Whether the rows of a two-port Touchstone file have S12 or S21 first.
    decimal : {".", ","}, optional
        The decimal mark. The other mark may then group thousands.
    repeated : {"first", "last", "mean"}, optional
        What to keep where one frequency has different rows.
    encoding : str, optional
        The code page of the comments, such as "cp1251". Unicode needs none.
    where : str or mapping, optional
        Which network, of a file that holds several: "Vds=3, Id=10mA", or ``{"Vds": 3}``. The
        values match as in `NetworkSet.where`. "member=0" is the first network of any file.

    Returns
    -------
    Network
        In rising order of frequency, with the file's references, noise data, comments and port
        names, and the variables that the file declares. It is named after the file.

    Raises
    ------
    FileFormatError
        If the file is damaged, in doubt or of another format. Its ``line`` is the one at fault.
    TooLargeError
        If the file is larger than 2 GB.
    SfgError
        If there is no such file or it cannot be opened, or if ``where`` does not settle which
        network is meant.

    Warns
    -----
    SfgWarning
        For whatever is repaired or assumed, such as decimal commas or a missing option line.

    Examples
    --------
    A two-port's row holds S11, S21, S12 and S22.

    >>> import sfg
    >>> text = "# MHz S DB R 50\\n100  -20 0  20 0  -40 0  -20 0"
    >>> amplifier = sfg.read_touchstone(text.encode(), ports=2)
    >>> amplifier.s[0].real.round(9).tolist()
    [[0.1, 0.01], [10.0, 0.1]]
    >>> sfg.read_touchstone(b"100 0.2 -0.1", ports=1, options="MHz RI R 75")
    1-port network at 100 MHz, reference 75 Ω
    """
    request = checked_request(ports, options, order, decimal, repeated)
    conditions = None if where is None else conditions_in(where)
    if folder := _as_folder(source):
        raise SfgError(
            f"{folder}: cannot read it: it is a folder; "
            "name one of its files, or read them all with sfg.read_networks"
        )
    file = open_source(source, encoding)
    networks = networks_in(file, request)
    if conditions is not None:
        from sfg.touchstone.sets.hints import with_hints

        networks = with_hints(networks, file)
    try:
        network = the_one(networks, name_of(file) or "the file", conditions)
    except SfgError as error:
        raise SfgError(f"{file.name}: {error}") from None
    _give_warnings(file.name, file.notes if len(networks) == 1 else _each_once([file]))
    return network


def read_networks(
    source: Readable,
    *,
    ports: SupportsIndex | str | None = None,
    options: str | None = None,
    order: Literal["12_21", "21_12"] | None = None,
    decimal: Literal[".", ","] | None = None,
    repeated: Literal["first", "last", "mean"] | None = None,
    encoding: str | None = None,
) -> NetworkSet:
    """Read every network of an MDIF or a CITI file, or of a folder of data files.

    Each network carries the variables that the file declares for it, such as its bias. A file of
    one network that declares none gives those that are plain in its name and its comments, as in
    "fet_3V_10mA.s2p" and "! Vds = 3 V". A value with a unit is in SI units, so a temperature is in
    kelvin. A bare number stays as it is written.

    Parameters
    ----------
    source : path, open file or bytes
        A file of any format that `read_touchstone` takes, or a folder. A folder's files are read
        in natural order, and each network gets the variable "file", which is its file's stem.
        The folders inside it are not read.
    ports, options, order, decimal, repeated, encoding : optional
        As for `read_touchstone`. In a folder, they apply to every file.

    Returns
    -------
    NetworkSet
        In the file's order, with noise data where there is any. If no variable tells two
        networks apart, each has its index as the variable "member".

    Raises
    ------
    FileFormatError
        If the file is damaged, in doubt or holds no network, or if that is so of every file of
        the folder.
    TooLargeError
        If a file is larger than 2 GB, or if there are more than 100,000 networks.
    SfgError
        If there is no such file, or it cannot be opened.

    Warns
    -----
    SfgWarning
        For whatever is repaired, assumed or dropped, and for each file of a folder that is left
        out because it cannot be read.

    Examples
    --------
    >>> import sfg
    >>> text = '''
    ... VAR Vr = 2
    ... BEGIN ACDATA
    ... # GHz S MA R 50
    ... % F n11x n11y
    ... 1 0.9 -60
    ... END
    ... VAR Vr = 8
    ... BEGIN ACDATA
    ... # GHz S MA R 50
    ... % F n11x n11y
    ... 1 0.95 -35
    ... END
    ... '''
    >>> varactor = sfg.read_networks(text.encode())
    >>> [network.variables for network in varactor]
    [{'Vr': 2.0}, {'Vr': 8.0}]
    >>> abs(varactor.where(Vr="8 V")[0].s).round(2).item()
    0.95
    """
    from sfg.network.sets import NetworkSet
    from sfg.touchstone.sets.hints import with_hints

    request = checked_request(ports, options, order, decimal, repeated)
    if isinstance(source, list | tuple) or _is_a_pattern(source):
        raise SfgError(
            "read_networks takes one file or one folder; for some files of a folder, use "
            "where(file=[...]) on its set, or sfg.NetworkSet(map(sfg.read_touchstone, paths))"
        )
    if folder := _as_folder(source):
        return NetworkSet(_read_folder(folder, request, encoding), name=folder.resolve().name)
    file = open_source(source, encoding)
    networks = with_hints(networks_in(file, request), file)
    _give_warnings(file.name, file.notes if len(networks) == 1 else _each_once([file]))
    return NetworkSet(networks, name=name_of(file))


def _is_a_pattern(source: object) -> bool:
    is_path = isinstance(source, str | os.PathLike)
    return is_path and "*" in str(source) and not os.path.exists(str(source))


def _as_folder(source: Readable) -> Path | None:
    is_folder = isinstance(source, str | os.PathLike) and os.path.isdir(source)
    return Path(source) if is_folder else None  # type: ignore[arg-type]


def _read_folder(folder: Path, request: Request, encoding: str | None) -> list[Network]:
    from sfg.touchstone.sets.agreement import read_alike
    from sfg.touchstone.sets.folders import data_files
    from sfg.touchstone.sets.hints import as_members_of_folder

    networks: list[Network] = []
    files: list[Source] = []
    failures: dict[str, FileFormatError] = {}
    for label, path in data_files(folder).items():
        try:
            if not os.path.isfile(path):  # reading a pipe might never end
                raise FileFormatError(f"{path}: not an ordinary file")
            file = open_source(path, encoding)
            found = networks_in(file, request)
        except FileFormatError as error:
            failures[path.name] = error
            continue
        file.content = b""  # to free its memory
        files.append(file)
        networks += as_members_of_folder(found, file, label)
        check_count(str(folder), len(networks))
    if not networks:
        first = next(iter(failures.values()))
        raise FileFormatError(f"{folder}: none of its files can be read; {first}", first.line)

    for failure in list(failures.values())[:_MOST_WARNINGS]:
        warn(f"left out {failure}")
    if more := list(failures)[_MOST_WARNINGS:]:
        warn(f"{folder}: also left out {listing(more, len(more))}, which cannot be read")
    doubts: list[str] = []
    networks = read_alike(networks, doubts.append)
    notes = _each_once(files)
    notes += [f"{folder}: {doubt}" for doubt in doubts if not any(doubt in x for x in notes)]
    _give_warnings(str(folder), notes)
    return told_apart(networks)


def _each_once(files: list[Source]) -> list[str]:
    """A note that many networks share is given once, so that it hides no other."""
    alike: dict[str, list[str]] = {}
    for file in files:
        for note in dict.fromkeys(file.notes):
            remark = re.sub(r"^(?:, line [0-9]+)?: ", "", note.removeprefix(file.name))
            alike.setdefault(remark, []).append(note)
    return [
        f"{first} ({len(others) + 1:,} times in all)" if others else first
        for first, *others in alike.values()
    ]


def _give_warnings(name: str, notes: list[str]) -> None:
    for note in notes[:_MOST_WARNINGS]:
        warn(note)
    if len(notes) > _MOST_WARNINGS:
        warn(f"{name}: and {len(notes) - _MOST_WARNINGS} more warnings")
