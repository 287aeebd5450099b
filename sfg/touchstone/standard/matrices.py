"""From a Touchstone file's rows of numbers to its matrices and its noise parameters."""

from __future__ import annotations

import numpy as np

from sfg.basics.arrays import Array, Complexes, Indices, Reals
from sfg.basics.errors import SfgError
from sfg.basics.units import polar
from sfg.network import NoiseParameters
from sfg.touchstone.standard import plausibility
from sfg.touchstone.standard.header import Header
from sfg.touchstone.text import records
from sfg.touchstone.text.numbers import Rows
from sfg.touchstone.text.options import to_complex, to_hertz
from sfg.touchstone.text.records import Repeated
from sfg.touchstone.text.source import Source


def read_matrices(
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
    plausibility.check_assumed_unit(source, header, table[:, 0])
    if form == "ma" and first.min() < 0 and not trust_form:
        raise source.error(
            'a magnitude is negative; pass options="DB" or "RI" if that is the form, '
            'or "MA" to accept it',
            lines[first.min(axis=1).argmin()],
        )
    plausibility.check_assumed_form(source, header, first, second)
    f = to_hertz(table[:, 0], header.options.unit)
    flat = table[:, 1:].copy().view(complex) if form == "ri" else to_complex(first, second, form)
    check_overflow(source, f, flat, lines)
    if header.matrix == "full":
        return f, flat.reshape(-1, ports, ports), lines
    row, column = (np.tril_indices if header.matrix == "lower" else np.triu_indices)(ports)
    values = np.empty((len(f), ports, ports), dtype=complex)
    values[:, row, column] = values[:, column, row] = flat
    return f, values, lines


def check_overflow(source: Source, f: Reals, values: Array, lines: Indices) -> None:
    if not (np.isfinite(f).all() and np.isfinite(values).all()):
        good = np.isfinite(f) & np.isfinite(values).reshape(len(f), -1).all(axis=1)
        raise source.error("a value is too large to be a finite number", lines[good.argmin()])


def two_port_order(
    source: Source, header: Header, given: str | None, values: Complexes
) -> str | None:
    """Whether S12 or S21 comes first; None if the file has no such choice."""
    if header.ports != 2 or header.matrix != "full":
        if given:
            what = "a triangular matrix" if header.ports == 2 else f"a {header.ports}-port"
            source.note(f"order= has no effect on {what}; it is for a full two-port")
        return None
    order = given or header.order or ("21_12" if header.version == 1 else None)
    if order is None and (values[:, 0, 1] != values[:, 1, 0]).any():
        raise source.error(
            "[Two-Port Data Order] is missing, so S12 and S21 cannot be told apart; "
            'pass order="21_12" (S21 first) or order="12_21"'
        )
    return order


def read_noise(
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
