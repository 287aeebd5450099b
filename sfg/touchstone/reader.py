"""`read_touchstone`: from a file's records to a `Network`."""

import os
import re
from typing import Any, Literal

import numpy as np

from sfg.arrays import Array, Complexes, Indices, Reals
from sfg.errors import FileFormatError, SfgError, TooLargeError, one_of, warn
from sfg.network import Network, NoiseParameters, mixed_mode, parameters, waves
from sfg.network.network import adopt, derive
from sfg.touchstone import records, spreadsheet
from sfg.touchstone.comments import read_remarks
from sfg.touchstone.header import Header, declared_count, declared_ports, read_header
from sfg.touchstone.numbers import Rows, read_rows
from sfg.touchstone.options import parse_options, to_complex, to_hertz
from sfg.touchstone.records import Repeated
from sfg.touchstone.source import Readable, Source, open_source
from sfg.touchstone.structure import Structure, split_file
from sfg.units import polar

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
    """Read a Touchstone 1.0 to 2.1 file, or an analyser's CSV, from a path, an open file or bytes.

    Whatever is repaired or assumed raises an `SfgWarning`. The arguments settle what a file
    leaves in doubt, and an error says which one is needed:

    - ``ports``: the port count, when the name does not give it, or gives it wrongly.
    - ``options``: words of an option line, such as "MHz RI R 75"; they overrule the file's.
    - ``order``: whether a two-port's rows have S12 or S21 first.
    - ``decimal``: the decimal mark; the other mark may then group thousands.
    - ``repeated``: what to keep where one frequency has different rows.
    - ``encoding``: the code page of the comments.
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
            if table := spreadsheet.find_table(file):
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
    table: spreadsheet.Table,
    given: dict[str, Any],
    ports: int | None,
    decimal: str | None,
    repeated: Repeated | None,
) -> Network:
    f, s, lines = spreadsheet.read_table(source, table, given, ports, decimal)
    _check_overflow(source, f, s, lines)
    f, (s,) = records.in_order(source, f, lines, [s], repeated)
    if "references" not in given:
        source.note('a CSV has no reference, so 50 Ω was assumed; to set it, pass options="R 50"')
    z0 = np.squeeze(given.get("references", 50))
    return Network(f, s, z0, comments=table.above)


def _from_touchstone(
    source: Source,
    given: dict[str, Any],
    ports: int | None,
    order: str | None,
    decimal: str | None,
    repeated: Repeated | None,
) -> Network:
    structure = split_file(source)
    source.content = b""
    ports = declared_ports(source, structure, ports)
    rows = _network_rows(source, structure, decimal)
    header = read_header(source, structure, rows, ports, given)
    ports, options = header.ports, header.options
    noise_decimal = "," if rows.comma == "decimal" else decimal
    noise_rows = read_rows(source, structure.noise.text, structure.noise.first_line, noise_decimal)
    if ports == 2 and header.matrix == "full" and not len(noise_rows.values):
        rows, noise_rows = records.split_off_noise(source, rows)

    f, values, lines = _matrices(source, rows, header, trust_form="form" in given)
    _check_counts(source, structure, header, len(f), len(noise_rows.counts))
    if ports == 2 and _has_s21_first(source, header, order, values):
        values[:, 0, 1], values[:, 1, 0] = values[:, 1, 0], values[:, 0, 1].copy()
    remarks = read_remarks(source, structure.comments, ports, lines, rows.comma)
    stated = np.broadcast_to(np.array(header.references, dtype=complex), (len(f), ports))
    z0 = stated if remarks.z0 is None or "references" in given else remarks.z0
    if z0 is stated and header.modes:
        z0 = stated = mixed_mode.modal_references(header.modes, stated)
    s_def = remarks.s_def or "power"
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
    network = adopt(
        f,
        np.ascontiguousarray(s),
        z0,
        s_def=s_def,
        noise=_noise(source, noise_rows, header, repeated),
        comments=tuple(remarks.comments),
        modes=header.modes,
    )
    if header.modes:
        network = network.select(*(np.argsort(mixed_mode.places(header.modes)) + 1))
    return derive(network, port_names=remarks.port_names)


def _network_rows(source: Source, structure: Structure, decimal: str | None) -> Rows:
    marked = structure.option_lines or structure.keywords
    foreign = source.error(
        "not a Touchstone file: it has no option line, nor headings like S11(dB)"
    )
    try:
        rows = read_rows(source, structure.network.text, structure.network.first_line, decimal)
    except FileFormatError:
        if marked or re.match(rb"\s*[0-9]", structure.network.text):
            raise
        raise foreign from None
    if not marked and any("skipped the text" in note for note in source.notes):
        raise foreign
    if not len(rows.values):
        raise source.error("there is no data in it")
    structure.network = structure.network._replace(text=b"")
    return rows


def _matrices(
    source: Source, rows: Rows, header: Header, *, trust_form: bool
) -> tuple[Reals, Complexes, Indices]:
    ports, form = header.ports, header.options.form
    entries = ports**2 if header.matrix == "full" else ports * (ports + 1) // 2
    table, lines = records.group(source, rows, 1 + 2 * entries)
    if header.version == 1 and np.count_nonzero(rows.counts % 2) != len(table):
        # Lines that split a pair are legal only in version 2; here they may be damage.
        if not (np.diff(table[:, 0]) > 0).all():
            odd = np.setdiff1d(rows.lines[rows.counts % 2 == 1], lines)
            raise source.error("values are missing or out of step", odd[0] if len(odd) else None)
        source.note("some lines end in the middle of a pair of values; they were joined")
    first, second = table[:, 1::2], table[:, 2::2]
    if form == "db":
        np.maximum(first, -1e4, out=first)  # −inf dB is zero
    records.check_finite(source, rows, rows.values)
    if form == "ma" and first.min() < 0 and not trust_form:
        raise source.error(
            'a magnitude is negative; pass options="DB" or "RI" if that is the form, '
            'or "MA" to accept it',
            lines[first.min(axis=1).argmin()],
        )
    f = to_hertz(table[:, 0], header.options.unit)
    flat = table[:, 1:].copy().view(complex) if form == "ri" else to_complex(first, second, form)
    _check_overflow(source, f, flat, lines)
    if header.matrix == "full":
        return f, flat.reshape(-1, ports, ports), lines
    row, column = (np.tril_indices if header.matrix == "lower" else np.triu_indices)(ports)
    values = np.empty((len(f), ports, ports), dtype=complex)
    values[:, row, column] = values[:, column, row] = flat
    return f, values, lines


def _check_overflow(source: Source, f: Reals, values: Array, lines: Indices) -> None:
    if not (np.isfinite(f).all() and np.isfinite(values).all()):
        good = np.isfinite(f) & np.isfinite(values).reshape(len(f), -1).all(axis=1)
        raise source.error("a value is too large to be a finite number", lines[good.argmin()])


def _has_s21_first(source: Source, header: Header, given: str | None, values: Complexes) -> bool:
    order = given or header.order or ("21_12" if header.version == 1 else None)
    if order is None and (values[:, 0, 1] != values[:, 1, 0]).any():
        raise source.error(
            "[Two-Port Data Order] is missing, so S12 and S21 cannot be told apart; "
            'pass order="21_12" (S21 first) or order="12_21"'
        )
    return order == "21_12"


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


def _noise(
    source: Source, rows: Rows, header: Header, repeated: Repeated | None
) -> NoiseParameters | None:
    if not len(rows.values):
        return None
    if header.ports != 2:
        raise source.error("only a two-port can have noise data", rows.lines[0])
    table, lines = records.group(source, rows, records.NOISE_VALUES)
    records.check_finite(source, rows, rows.values)
    # Γopt is against the option line's reference, whatever [Reference] says.
    z0 = header.options.references[0].real
    f, (nf_min_db, gamma_opt, rn) = records.in_order(
        source,
        to_hertz(table[:, 0], header.options.unit),
        lines,
        [
            table[:, 1],
            polar(table[:, 2], table[:, 3]),
            table[:, 4] * (z0 if header.version == 1 else 1),
        ],
        repeated,
    )
    try:
        return NoiseParameters(f, nf_min_db, gamma_opt, rn, z0)
    except SfgError as error:
        if len(f) == 1:
            raise source.error(f"five values that are not noise data: {error}", lines[0]) from None
        source.note(f"the noise data was dropped: {error}", lines[0])
        return None
