"""`read_touchstone`: from a file's records to a `Network`."""

from __future__ import annotations

import os
import re
from typing import Any, Literal

import numpy as np

from sfg.basics.arrays import Complexes
from sfg.basics.errors import FileFormatError, SfgError, TooLargeError, one_of, warn
from sfg.network import Network, mixed_mode, parameters, waves
from sfg.network.building import adopt, derive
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
from sfg.touchstone.structure import Structure, split_file
from sfg.touchstone.table import Table, find_table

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
                network = _from_table(file, table, given, ports, decimal, repeated)
            else:
                network = _from_touchstone(file, given, ports, order, decimal, repeated)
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


def _from_table(
    source: Source,
    table: Table,
    given: dict[str, Any],
    ports: int | None,
    decimal: str | None,
    repeated: Repeated | None,
) -> Network:
    sheet = spreadsheet.read_table(source, table, given, ports, decimal)
    check_overflow(source, sheet.f, sheet.s, sheet.lines)
    f, (s,) = records.in_order(source, sheet.f, sheet.lines, [sheet.s], repeated)
    count = s.shape[1]
    statements, comments = split_off_statements(split_off_legends(table.comments)[1], count)
    statements += split_off_statements(sheet.remarks_in_rows, count)[0]
    references = given.get("references")
    if references is None:
        references, is_complete = follow_statements(
            source, statements, (50,) * count, "nothing", sheet.port_numbers
        )
        if not is_complete:
            source.note(
                'a CSV has no reference, so 50 Ω was assumed; to set it, pass options="R 50"'
            )
    return Network(f, s, np.squeeze(references), comments=[line.text for line in comments])


def _from_touchstone(
    source: Source,
    given: dict[str, Any],
    ports: int | None,
    order: str | None,
    decimal: str | None,
    repeated: Repeated | None,
) -> Network:
    structure = split_file(source)
    defaults.set_aside_remarks(source, structure, given)
    source.content = b""
    ports = declared_ports(source, structure, ports)
    rows = _network_rows(source, structure, decimal)
    captions = rows.captions
    fields, legends, comments = defaults.settle_options(source, structure, rows, given)
    header = read_header(source, structure, rows, ports, fields, given)
    ports, options = header.ports, header.options
    noise_decimal = "," if rows.comma == "decimal" else decimal
    noise_rows = read_rows(source, structure.noise.text, structure.noise.first_line, noise_decimal)
    if ports == 2 and header.matrix == "full" and not len(noise_rows.values):
        rows, noise_rows = records.split_off_noise(source, rows)

    f, values, lines = read_matrices(source, rows, header, trust_form="form" in given)
    _check_counts(source, structure, header, len(f), len(noise_rows.counts))
    order_read = two_port_order(source, header, order, values)
    if order_read == "21_12":
        values[:, 0, 1], values[:, 1, 0] = values[:, 1, 0], values[:, 0, 1].copy()
    is_order_given = bool(order and order_read)
    values, port_numbers, headed_names = check_layout(
        source, legends, header, values, given, order_read, order_given=is_order_given
    )
    remarks = read_remarks(source, comments, ports, lines, rows.comma)
    statements, comments = split_off_statements(remarks.comments, ports)

    stated = z0 = _at_each_frequency(header.references, header, len(f))
    s_def = remarks.s_def or ("power" if remarks.z0 is None else "traveling")
    if "references" not in given:
        solved = _port_impedances(source, remarks, statements)
        if solved is not None:
            z0 = solved
        elif statements:
            how = _how_references_are_stated(structure, header)
            followed, _ = follow_statements(
                source, statements, header.references, how, port_numbers
            )
            if followed != header.references:
                z0 = _at_each_frequency(followed, header, len(f))
    waves.check_references(z0, s_def)

    if options.parameter != "s" and header.version == 1:
        # Normalised values are those of the same network scaled to references of 1 Ω.
        if stated.imag.any():
            raise source.error("values cannot be normalised to a complex reference")
        values = parameters.to_s(options.parameter, values, np.ones(z0.shape), "power", f)
        if z0 is not stated:
            values = waves.scattering(
                *waves.voltages_and_currents(values, stated, "power"), z0, s_def, f
            )
    else:
        values = parameters.to_s(options.parameter, values, z0, s_def, f)
    f, (s, z0) = records.in_order(source, f, lines, [values, z0], repeated)
    if header.modes:
        comments = [line for line in comments if not line.text.startswith(mixed_mode.COMMENT)]
    network = adopt(
        f,
        np.ascontiguousarray(s),
        z0,
        s_def=s_def,
        noise=read_noise(source, noise_rows, header, repeated),
        comments=tuple(line.text for line in comments if line not in captions),
        modes=header.modes,
    )
    if header.modes:
        network = network.select(*(np.argsort(mixed_mode.places(header.modes)) + 1))
    return derive(network, port_names=remarks.port_names or headed_names)


def _at_each_frequency(references: tuple[complex, ...], header: Header, points: int) -> Complexes:
    z0 = np.broadcast_to(np.array(references, dtype=complex), (points, header.ports))
    return mixed_mode.modal_references(header.modes, z0) if header.modes else z0


def _port_impedances(
    source: Source, remarks: Remarks, statements: list[Statement]
) -> Complexes | None:
    """The references that a field solver gives for each frequency, if the data is against them."""
    if remarks.z0 is None:
        return None
    for line, kind, values in statements:
        # A writer that names the wave definition has put the true references in the comments.
        if kind == "normalised" and not remarks.s_def and (remarks.z0 != values[0]).any():
            source.note(
                f"the comment {line.text[:60]!r} counts, and not the Port Impedance comments; "
                "options= sets the references",
                line.number,
            )
            return None
        if re.match(r"port\s*impedance[\s!:=]*[0-9]", line.text, re.IGNORECASE):
            source.note("ignored a Port Impedance comment that is not one frequency's", line.number)
    return remarks.z0


def _how_references_are_stated(structure: Structure, header: Header) -> Stated:
    if "Reference" in structure.keywords or len(header.options.references) > 1:
        return "one for each"
    if "references" not in header.assumed:
        return "one for all"
    return "the default" if header.has_option_line else "nothing"


def _network_rows(source: Source, structure: Structure, decimal: str | None) -> Rows:
    marked = structure.option_lines or structure.keywords
    text = structure.network.text
    try:
        rows = read_rows(source, text, structure.network.first_line, decimal)
    except FileFormatError:
        if marked or re.match(rb"\s*[0-9]", text):
            raise
        raise foreign.unknown_table(source, text) from None
    if not marked and rows.captions:
        raise foreign.unknown_table(source, text)
    if not len(rows.values):
        raise source.error("there is no data in it")
    structure.network = structure.network._replace(text=b"")
    return rows


def _check_counts(
    source: Source, structure: Structure, header: Header, points: int, noise: int
) -> None:
    declared = declared_count(source, structure, "Number of Frequencies")
    if declared not in (None, points):
        raise source.error(f"{declared} frequencies are declared, and {points} were found")
    declared_noise = declared_count(source, structure, "Number of Noise Frequencies")
    if declared_noise not in (None, noise):
        cause = f"{declared_noise} noise frequencies are declared, and {noise} were found"
        if noise:
            raise source.error(cause)
        source.note(f"{cause}; data may be missing")
    if header.version == 2 and "End" not in structure.keywords:
        source.note("[End] is missing, so the file may be cut short")
