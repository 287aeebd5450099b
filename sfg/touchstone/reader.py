"""`read_touchstone`: from a file's records to a `Network`."""

from __future__ import annotations

import os
import re
from typing import Literal

import numpy as np

from sfg.basics.errors import FileFormatError, SfgError, TooLargeError, one_of, warn
from sfg.network import Network, mixed_mode, parameters, waves
from sfg.network.building import adopt, derive
from sfg.network.network import derive
from sfg.touchstone import defaults, foreign, records, spreadsheet
from sfg.touchstone.comments import Remarks, read_remarks
from sfg.touchstone.header import Header, declared_count, declared_ports, read_header
from sfg.touchstone.layout import check_layout
from sfg.touchstone.legends import split_off_legends
from sfg.touchstone.matrices import check_overflow, read_matrices, read_noise, two_port_order
from sfg.touchstone.numbers import Rows, read_rows
from sfg.touchstone.options import parse_options
from sfg.touchstone.precedence import Stated, follow_statements
from sfg.touchstone.records import Repeated
from sfg.touchstone.references import Statement, split_off_statements
from sfg.touchstone.source import Readable, Source, open_source
from sfg.touchstone.spreadsheet.reading import network_from_table
from sfg.touchstone.spreadsheet.table import find_table
from sfg.touchstone.standard.reading import network_from_touchstone
from sfg.touchstone.structure import Structure, split_file
from sfg.touchstone.table import Table, find_table
from sfg.touchstone.text import foreign
from sfg.touchstone.text.options import parse_options
from sfg.touchstone.text.records import Repeated
from sfg.touchstone.text.source import Readable, open_source

_MOST_WARNINGS = 12


def read_touchstone(
    source: Readable,
    *,
    ports: int | None = None,
    options: str | None = None,
    order: Literal["12_21", "21_12"] | None = None,
    decimal: Literal[".", ","] | None = None,
    repeated: Repeated | None = None,
    encoding: str | None = None,
) -> Network:
    """Read a Touchstone 1.0 to 2.1 file, or an analyser's CSV.

    Whatever is repaired or assumed raises an `SfgWarning`. The arguments settle what a file
    leaves in doubt, and an error says which one is needed.

    Parameters
    ----------
    source : path, open file or bytes
    ports : int, optional
        The port count, when the name does not give it, or gives it wrongly.
    options : str, optional
        Words of an option line, such as "MHz RI R 75". They overrule the file's. A CSV takes
        its parameter and its form from its headings.
    order : {"12_21", "21_12"}, optional
        Whether the rows of a two-port Touchstone file have S12 or S21 first.
    decimal : {".", ","}, optional
        The decimal mark. The other mark may then group thousands.
    repeated : {"first", "last", "mean"}, optional
        What to keep where one frequency has different rows.
    encoding : str, optional
        The code page of the comments.

    Returns
    -------
    Network

    Examples
    --------
    >>> read_touchstone(b"100 0.2 -0.1", ports=1, options="MHz RI R 75")
    1-port network at 100 MHz, reference 75 Ω
    """
    one_of("order", order, (None, "12_21", "21_12"))
    one_of("decimal", decimal, (None, ".", ","))
    one_of("repeated", repeated, (None, "first", "last", "mean"))
    if ports is not None and not isinstance(ports, int):
        raise SfgError(f"ports must be a whole number, not {ports!r}")
    given = parse_options(options) if options else {}
    file = open_source(source, encoding)
    if file.name.lower().endswith(".toml"):
        raise file.error("this is named as a circuit file; read it with sfg.load_circuit")
    try:
        with np.errstate(all="ignore"):  # overflow is looked for, and named, afterwards
            foreign.refuse_other_formats(file)
            if table := find_table(file):
                if order:
                    file.note("order= has no effect on a CSV, whose headings name each column")
                network = network_from_table(file, table, given, ports, decimal, repeated)
            else:
                network = network_from_touchstone(file, given, ports, order, decimal, repeated)
    except (FileFormatError, TooLargeError):
        raise
    except SfgError as error:
        raise file.error(str(error)) from None
    for note in file.notes[:_MOST_WARNINGS]:
        warn(note)
    if len(file.notes) > _MOST_WARNINGS:
        warn(f"{file.name}: and {len(file.notes) - _MOST_WARNINGS} more warnings")
    name = "" if file.name.startswith("<") else os.path.basename(file.name)
    name = re.sub(r"(\.[syzhg]\d+p)?(\.(txt|ts|csv))?$", "", name, flags=re.IGNORECASE)
    return derive(network, name=name, path=file.path)
