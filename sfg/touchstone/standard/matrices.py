"""From a Touchstone file's rows of numbers to its matrices and its noise parameters."""

from __future__ import annotations

import numpy as np

from sfg.basics.arrays import Complexes, Indices, Reals
from sfg.basics.errors import SfgError
from sfg.basics.units import polar
from sfg.network import NoiseParameters, waves
from sfg.touchstone.standard import plausibility
from sfg.touchstone.standard.header import Header
from sfg.touchstone.text import records
from sfg.touchstone.text.numbers import Rows
from sfg.touchstone.text.options import FLOOR_DB, to_complex, to_hertz
from sfg.touchstone.text.records import Repeated
from sfg.touchstone.text.source import Source

# S12 and S21 count as the same if they differ by no more than these.
_SIXTH_DIGIT = 1e-5  # relative to themselves
_LAST_BIT = 1e-15  # relative to the matrix's largest entry


def read_matrices(
    source: Source, rows: Rows, header: Header, *, trust_form: bool
) -> tuple[Reals, Complexes, Indices]:
    """The frequencies in hertz, their matrices filled row by row, and the line of each."""
    ports, form = header.ports, header.options.form
    full, triangle = records.record_size(ports), 1 + ports * (ports + 1)
    advice = {
        full: '. If the matrices are whole, pass options="Full"',
        triangle: '. If each is one triangle of its matrix, pass options="Lower" or "Upper"',
    }
    table, lines = records.group(
        source, rows, full if header.matrix == "full" else triangle, advice
    )
    if header.version == 1:
        _check_pairs_are_whole(source, rows, table[:, 0], lines)
    first, second = table[:, 1::2], table[:, 2::2]
    if form == "db":
        np.maximum(first, FLOOR_DB, out=first)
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
    # A pair of real and imaginary parts lies in memory as a complex number does.
    flat = table[:, 1:].copy().view(complex) if form == "ri" else to_complex(first, second, form)
    records.check_overflow(source, f, flat, lines)
    return f, _as_matrices(flat, ports, header.matrix), lines


def _check_pairs_are_whole(source: Source, rows: Rows, f: Reals, record_lines: Indices) -> None:
    """Lines that split a pair are legal only in version 2; in version 1 they may be damage."""
    odd_lines = rows.lines[records.has_frequency(rows)]
    if len(odd_lines) == len(record_lines):
        return
    if not (np.diff(f) > 0).all():
        strays = np.setdiff1d(odd_lines, record_lines)
        raise source.error(
            "the data is damaged: values are missing or out of step",
            strays[0] if len(strays) else None,
        )
    source.note("some lines end in the middle of a pair of values; they were joined")


def _as_matrices(flat: Complexes, ports: int, matrix: str) -> Complexes:
    if matrix == "full":
        return flat.reshape(-1, ports, ports)
    row, column = np.tril_indices(ports) if matrix == "lower" else np.triu_indices(ports)
    values = np.empty((len(flat), ports, ports), dtype=complex)
    values[:, row, column] = flat
    values[:, column, row] = flat
    return values


def two_port_order(
    source: Source, header: Header, given: str | None, values: Complexes
) -> str | None:
    """Whether S12 or S21 comes first; None if the file has no such choice."""
    if header.ports != 2 or header.matrix != "full":
        if given:
            what = "a triangular matrix" if header.ports == 2 else f"a {header.ports}-port"
            source.note(f"order= has no effect on {what}; it is for a full two-port")
        return None
    if given:
        return given
    if header.order:
        return header.order
    cause = "[Two-Port Data Order] is missing or unclear"
    rounding = _LAST_BIT * abs(values).max(axis=(1, 2))
    allowed = _SIXTH_DIGIT * abs(values[:, 1, 0]) + rounding
    if (abs(values[:, 0, 1] - values[:, 1, 0]) > allowed).any():
        raise source.error(
            f"{cause}, so S12 and S21 cannot be told apart; "
            'pass order="21_12" (S21 first) or order="12_21"'
        )
    source.note(f"{cause}; it does not matter, as S12 and S21 are the same")
    return None


def read_noise(
    source: Source,
    rows: Rows,
    header: Header,
    repeated: Repeated | None,
    own_reference: tuple[Reals, Complexes] | None = None,
) -> NoiseParameters | None:
    """``own_reference`` is port 1's over frequency, if Γopt and Rn are against that."""
    if not len(rows.values):
        return None
    if header.ports != 2:
        raise source.error("only a two-port can have noise data; remove it", rows.lines[0])
    table, lines = records.group(source, rows, records.NOISE_VALUES)
    # scikit-rf writes nan where it has no value.
    is_unknown = np.asarray(np.isnan(table[:, 1:]).any(axis=1))
    records.check_finite(source, rows, np.where(is_unknown[:, None], 0, table).ravel())
    if is_unknown.any():
        source.note(f"dropped {is_unknown.sum()} rows of noise data with nan", lines[is_unknown][0])
        table, lines = table[~is_unknown], lines[~is_unknown]
        if not len(table):
            return None
    # Γopt is against the option line's reference, whatever [Reference] says.
    z0 = header.options.references[0].real
    frequency, nf_min_db, magnitude, degrees, rn = table.T
    f = to_hertz(frequency, header.options.unit)
    gamma_opt = polar(magnitude, degrees)
    against = np.full(len(f), z0) if own_reference is None else np.interp(f, *own_reference)
    if own_reference is not None:
        # scikit-rf's Γopt is the S11 that the best source would have as a one-port.
        gamma_opt = waves.reflection(waves.impedance(gamma_opt, against.conj()), np.asarray(z0))
    if header.version == 1:  # which normalises it
        rn = rn * against.real
    columns = [nf_min_db, gamma_opt, rn]
    f, (nf_min_db, gamma_opt, rn) = records.in_order(source, f, lines, columns, repeated)
    try:
        return NoiseParameters(f, nf_min_db, gamma_opt, rn, z0)
    except SfgError as error:
        if len(f) == 1:
            raise source.error(
                f"a damaged row, of five values that are not noise data: {error}", lines[0]
            ) from None
        source.note(f"the noise data was dropped: {error}", lines[0])
        return None
