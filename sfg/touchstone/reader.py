"""`read_touchstone`: it checks its arguments, picks a reader and gives the warnings."""

from __future__ import annotations

import os
import re
from typing import Literal, SupportsIndex

import numpy as np

from sfg.basics.errors import FileFormatError, SfgError, TooLargeError, one_of, warn
from sfg.basics.quantities import whole_number
from sfg.network import Network
from sfg.network.building import derive
from sfg.touchstone.spreadsheet.reading import networks_from_table
from sfg.touchstone.spreadsheet.table import find_table
from sfg.touchstone.standard.reading import network_from_touchstone
from sfg.touchstone.text.foreign import refuse_other_formats
from sfg.touchstone.text.options import Fields, parse_options
from sfg.touchstone.text.request import Request
from sfg.touchstone.text.source import Readable, Source, open_source

_MOST_WARNINGS = 12
_EXTENSIONS = re.compile(r"(\.[syzhg]\d+p)?(\.(txt|ts|csv))?$", re.IGNORECASE)


def read_touchstone(
    source: Readable,
    *,
    ports: SupportsIndex | str | None = None,
    options: str | None = None,
    order: Literal["12_21", "21_12"] | None = None,
    decimal: Literal[".", ","] | None = None,
    repeated: Literal["first", "last", "mean"] | None = None,
    encoding: str | None = None,
) -> Network:
    """Read a Touchstone 1.0 to 2.1 file, or an analyser's CSV.

    Y, Z, H and G data is converted to S. In version 1 it is taken as normalised to the reference,
    and in version 2 as being in ohms and siemens. A CSV needs headings that name the frequency's
    unit, and each S-parameter with its form, as in "Freq (GHz), S11 (dB), S11 (deg)".

    The arguments settle what a file leaves in doubt, and an error says which one is needed.

    Parameters
    ----------
    source : path, open file or bytes
        A string is a path. To read a file's text, pass ``text.encode()``.
    ports : int, optional
        The port count, when the name does not give it, or gives it wrongly.
    options : str, optional
        Words of an option line, such as "MHz RI R 75", where each reference is a plain number of
        ohms. They overrule the file's. A CSV takes its parameter and its form from its headings.
    order : {"12_21", "21_12"}, optional
        Whether the rows of a two-port Touchstone file have S12 or S21 first.
    decimal : {".", ","}, optional
        The decimal mark. The other mark may then group thousands.
    repeated : {"first", "last", "mean"}, optional
        What to keep where one frequency has different rows.
    encoding : str, optional
        The code page of the comments, such as "cp1251". Unicode needs none.

    Returns
    -------
    Network
        In rising order of frequency, with the file's references, noise data, comments and port
        names. It is named after the file.

    Raises
    ------
    FileFormatError
        If the file is damaged, in doubt or of another format. Its ``line`` is the one at fault.
    TooLargeError
        If the file is larger than 2 GB.
    SfgError
        If there is no such file, or it cannot be opened.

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
    one_of("order", order, (None, "12_21", "21_12"))
    one_of("decimal", decimal, (None, ".", ","))
    one_of("repeated", repeated, (None, "first", "last", "mean"))
    if ports is not None and not isinstance(ports, int):
        ports = whole_number("ports", ports)
    given = parse_options(options) if options else Fields()
    file = open_source(source, encoding)
    network = _network(file, Request(ports, given, order, decimal, repeated))
    for note in file.notes[:_MOST_WARNINGS]:
        warn(note)
    if len(file.notes) > _MOST_WARNINGS:
        warn(f"{file.name}: and {len(file.notes) - _MOST_WARNINGS} more warnings")
    return derive(network, name=_network_name(file), path=file.path)


def _network(file: Source, request: Request) -> Network:
    if file.name.lower().endswith(".toml"):
        raise file.error("this is named as a circuit file; read it with sfg.load_circuit")
    try:
        with np.errstate(all="ignore"):  # overflow is looked for, and named, afterwards
            refuse_other_formats(file)
            table = find_table(file)
            if table is None:
                return network_from_touchstone(file, request)
            return networks_from_table(file, table, request)[0]
    except (FileFormatError, TooLargeError):
        raise
    except SfgError as error:  # from code that knows nothing of the file
        raise file.error(str(error)) from None


def _network_name(file: Source) -> str:
    if file.name.startswith("<"):  # such as <bytes> or <stdin>
        return ""
    return _EXTENSIONS.sub("", os.path.basename(file.name))
