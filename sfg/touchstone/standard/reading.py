"""From a Touchstone file to a `Network`, step by step."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from sfg.basics.arrays import Complexes
from sfg.basics.errors import FileFormatError
from sfg.network import Network, mixed_mode, parameters, waves
from sfg.network.network import adopt, derive
from sfg.touchstone.comments.precedence import Stated, follow_statements
from sfg.touchstone.comments.references import Statement, split_off_statements
from sfg.touchstone.comments.solvers import Remarks, read_remarks
from sfg.touchstone.standard import defaults
from sfg.touchstone.standard.header import Header, declared_count, declared_ports, read_header
from sfg.touchstone.standard.layout import check_layout
from sfg.touchstone.standard.matrices import (
    read_matrices,
    read_noise,
    two_port_order,
)
from sfg.touchstone.standard.structure import Structure, split_file
from sfg.touchstone.text import foreign, records
from sfg.touchstone.text.numbers import Rows, read_rows
from sfg.touchstone.text.records import Repeated
from sfg.touchstone.text.source import Source


def network_from_touchstone(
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
