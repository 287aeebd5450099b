"""From a Touchstone file to a `Network`, step by step."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from sfg.basics.arrays import Complexes, Reals
from sfg.basics.errors import FileFormatError, SfgError
from sfg.network import Network, mixed_mode, naming, parameters, waves
from sfg.network.building import adopt, derive
from sfg.network.conditions import Conditions
from sfg.touchstone.comments.precedence import Stated, follow_statements, port_impedances
from sfg.touchstone.comments.references import Statement, split_off_statements
from sfg.touchstone.comments.solvers import DEFINITION, Remarks, read_remarks
from sfg.touchstone.comments.variables import split_off_variables
from sfg.touchstone.standard import defaults, normalisation
from sfg.touchstone.standard.header import Header, declared_count, declared_ports, read_header
from sfg.touchstone.standard.layout import check_layout
from sfg.touchstone.standard.matrices import (
    read_matrices,
    read_noise,
    two_port_order,
)
from sfg.touchstone.standard.option_line import read_option_line
from sfg.touchstone.standard.structure import Structure, split_file
from sfg.touchstone.text import foreign, records
from sfg.touchstone.text.numbers import Rows, read_rows
from sfg.touchstone.text.options import FIELDS
from sfg.touchstone.text.request import Request
from sfg.touchstone.text.source import Source


class _References(NamedTuple):
    """What the values are measured against. The array is shaped (frequencies, ports)."""

    z0: Complexes
    s_def: str


def network_from_touchstone(source: Source, request: Request) -> Network:
    given = request.options

    # What the file says of itself.
    structure = split_file(source, request.ports, is_overruled=set(given) >= FIELDS)
    defaults.set_aside_remarks(source, structure, given)
    source.content = b""  # to free its memory
    variables, structure.comments = split_off_variables(structure.comments)
    ports = declared_ports(source, structure, request.ports)
    rows = _network_rows(source, structure, request.decimal)
    captions = rows.captions
    fields, bad_reference = read_option_line(source, structure.option_lines, rows, given)
    fields, legends, comments = defaults.settle_options(source, structure, rows, fields, given)
    header = read_header(source, structure, rows, ports, fields, given)

    # Its numbers, each in its place.
    rows, noise_rows = _with_noise_rows(source, structure, header, rows, request.decimal)
    f, values, lines = read_matrices(source, rows, header, trust_form="form" in given)
    _check_counts(source, structure, header, len(f), len(noise_rows.counts))
    order = two_port_order(source, header, request.order, values)
    if order == "21_12":
        values[:, 0, 1], values[:, 1, 0] = values[:, 1, 0], values[:, 0, 1].copy()
    order_given = request.order is not None and order is not None
    values, port_numbers, headed_names = check_layout(
        source, legends, header, values, given, order, order_given=order_given
    )

    # What they are measured against.
    is_overruled = "references" in given
    remarks = read_remarks(
        source, comments, header.ports, lines, rows.comma, is_overruled=is_overruled
    )
    statements, comments = split_off_statements(remarks.comments, header.ports)
    stated = _at_each_frequency(header.references, header, len(f))
    z0 = port_impedances(source, remarks, statements)
    has_own_references = z0 is not None
    if bad_reference and z0 is not None and (header.options.parameter == "s" or remarks.s_def):
        stated = z0  # scikit-rf leaves R empty, and lists the impedances
    elif bad_reference:
        _do_without_r(source, structure, bad_reference, has_noise=bool(len(noise_rows.values)))
    if z0 is None and statements and not is_overruled:
        z0 = _followed_references(source, structure, header, statements, port_numbers, len(f))
    references = _References(stated if z0 is None else z0, _wave_definition(remarks))
    _check_references(source, references)
    _doubt_wave_definition(source, remarks, references.z0)

    if normalisation.is_normalised(source, header):
        values = _from_normalised(source, header, f, values)
        normalisation.doubt_normalisation(source, header, f, values, remarks.comments, legends)
        if references.z0 is not stated:
            voltages, currents = waves.voltages_and_currents(values, stated, "power")
            values = waves.scattering(voltages, currents, references.z0, references.s_def, f)
    else:
        values = parameters.to_s(
            header.options.parameter, values, references.z0, references.s_def, f
        )
    f, (s, z0) = records.in_order(source, f, lines, [values, references.z0], request.repeated)
    is_against_port_1 = has_own_references and (remarks.has_scikit_rf_noise or bad_reference)
    noise = read_noise(
        source, noise_rows, header, request.repeated, (f, z0[:, 0]) if is_against_port_1 else None
    )
    comments = [line for line in comments if line.text != normalisation.NORMALISED]
    if header.modes:
        comments = [line for line in comments if not line.text.startswith(mixed_mode.COMMENT)]
    network = adopt(
        f,
        np.ascontiguousarray(s),
        z0,
        s_def=references.s_def,
        noise=noise,
        comments=tuple(line.text for line in comments if line not in captions),
        modes=header.modes,
        variables=Conditions(variables),
    )
    if header.modes:
        usual_order = np.argsort(mixed_mode.places(header.modes)) + 1
        network = network.select(*usual_order)
    names = naming.in_a_file(remarks.port_names, network.modes)
    return derive(network, port_names=names or headed_names)


def _with_noise_rows(
    source: Source, structure: Structure, header: Header, rows: Rows, decimal: str | None
) -> tuple[Rows, Rows]:
    """The network's rows and those of its noise, which follow a keyword or end the others."""
    if rows.comma == "decimal":
        decimal = ","
    noise_rows = read_rows(source, structure.noise.text, structure.noise.first_line, decimal)
    if header.ports == 2 and header.matrix == "full" and not len(noise_rows.values):
        return records.split_off_noise(source, rows)
    return rows, noise_rows


def _wave_definition(remarks: Remarks) -> str:
    if remarks.s_def:
        return remarks.s_def
    # A field solver that lists its ports' impedances works in traveling waves.
    return "power" if remarks.z0 is None else "traveling"


def _doubt_wave_definition(source: Source, remarks: Remarks, z0: Complexes) -> None:
    """Older releases of scikit-rf list a network's impedances, and leave out its kind of wave."""
    if remarks.s_def or remarks.z0 is None or not z0.imag.any():
        return
    texts = " ".join(line.text for line in remarks.comments)
    if "Created with skrf" in texts and "HFSS" not in texts:
        source.note(
            "its references are complex and it names no kind of wave, so traveling waves were "
            "taken, as scikit-rf reads it. scikit-rf's own networks have power waves by default; "
            f'for those, add the line "! {DEFINITION.format("power")}"'
        )


def _do_without_r(
    source: Source, structure: Structure, bad_reference: FileFormatError, *, has_noise: bool
) -> None:
    """[Reference] stands in for the option line's R, except for Γopt."""
    if "Reference" not in structure.keywords or has_noise:
        raise bad_reference
    source.note("the option line has no usable R, and [Reference] was taken", bad_reference.line)


def _check_references(source: Source, references: _References) -> None:
    try:
        waves.check_references(references.z0, references.s_def)
    except SfgError as error:
        raise source.error(f'{error}; pass the references as in options="R 50"') from None


def _from_normalised(source: Source, header: Header, f: Reals, values: Complexes) -> Complexes:
    """The S-parameters against the references that the header states."""
    if any(reference.imag for reference in header.references):
        raise source.error(
            "values cannot be normalised to a complex reference; pass a real one, as in "
            'options="R 50", or options="unnormalised" if they are in ohms and siemens'
        )
    # Normalised values are those of the same network scaled to references of 1 Ω.
    return parameters.to_s(header.options.parameter, values, np.ones(values.shape[:2]), "power", f)


def _at_each_frequency(references: tuple[complex, ...], header: Header, points: int) -> Complexes:
    z0 = np.broadcast_to(np.array(references, dtype=complex), (points, header.ports))
    return mixed_mode.modal_references(header.modes, z0) if header.modes else z0


def _followed_references(
    source: Source,
    structure: Structure,
    header: Header,
    statements: list[Statement],
    port_numbers: tuple[int, ...],
    points: int,
) -> Complexes | None:
    """The references that other comments give, if they overrule the header's."""
    how = _how_references_are_stated(structure, header)
    followed, _ = follow_statements(source, statements, header.references, how, port_numbers)
    return None if followed == header.references else _at_each_frequency(followed, header, points)


def _how_references_are_stated(structure: Structure, header: Header) -> Stated:
    if "Reference" in structure.keywords or len(header.options.references) > 1:
        return "one for each"
    if "references" not in header.assumed:
        return "one for all"
    return "the default" if header.has_option_line else "nothing"


def _network_rows(source: Source, structure: Structure, decimal: str | None) -> Rows:
    is_marked = bool(structure.option_lines or structure.keywords)  # as Touchstone
    text = structure.network.text
    try:
        rows = read_rows(source, text, structure.network.first_line, decimal)
    except FileFormatError:
        if is_marked or re.match(rb"\s*[0-9]", text):
            raise
        raise foreign.unknown_table(source, text) from None
    if not is_marked and rows.captions and not defaults.has_unmarked_option_line(rows):
        raise foreign.unknown_table(source, text)
    if not len(rows.values):
        raise source.error("there is no data in it; it is empty or cut short")
    structure.network = structure.network._replace(text=b"")  # to free its memory
    return rows


def _check_counts(
    source: Source, structure: Structure, header: Header, points: int, noise: int
) -> None:
    counts = {"Frequencies": points, "Noise Frequencies": noise}
    for name, found in counts.items():
        declared = declared_count(source, structure, f"Number of {name}")
        if declared is None or declared == found:
            continue
        cause = f"{declared} {name.lower()} are declared, and {found} were found"
        if found > declared:
            source.note(f"{cause}; all were read")
        elif found:
            raise source.error(f"{cause}; rows are lost, or the count must be corrected")
        else:
            source.note(f"{cause}; data may be missing")
    if header.version == 2 and "End" not in structure.keywords:
        source.note("[End] is missing, so the file may be cut short")
