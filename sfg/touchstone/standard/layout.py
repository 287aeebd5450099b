"""Holding the headings in a file's comments against what its option line and keywords state.

What is stated formally stands, with a warning. With no option line, the heading decides.
"""

from __future__ import annotations

from itertools import chain
from typing import NamedTuple

import numpy as np

from sfg.basics.arrays import Complexes
from sfg.touchstone.comments.legends import Legend
from sfg.touchstone.standard.header import Header
from sfg.touchstone.text.options import Fields
from sfg.touchstone.text.source import Source

_MODE_NAMES = {"dd": "differential", "cc": "common", "ss": "single-ended"}

# The row and column of each pair of values in a record, counted from 0.
Places = list[tuple[int, int]]


class Layout(NamedTuple):
    """The matrices; and the analyser's numbers and names for the ports, if the heading has any."""

    values: Complexes
    port_numbers: tuple[int, ...] = ()
    port_names: tuple[str, ...] = ()


def check_layout(
    source: Source,
    legends: list[Legend],
    header: Header,
    values: Complexes,
    given: Fields,
    order: str | None,
    *,
    order_given: bool,
) -> Layout:
    """``order`` is the one in which a two-port's values were read."""
    layout = Layout(values)
    if not legends:
        return layout
    places = _places(header, order)
    for legend in legends:
        entries = legend.entries()
        if entries and len(entries) != len(places):
            _check_other_table(source, legend, header, len(places))
            continue
        _check_options(source, legend, header, given)
        _check_beyond_touchstone(source, legend, header, values)
        if header.modes:
            continue
        if legend.remark == "mixed-mode" or any(entry.modes for entry in entries):
            layout = layout._replace(port_names=_mixed_mode(source, legend, header))
            continue
        numbers, headed = _headed_places(source, legend, header, places)
        if numbers != tuple(range(1, header.ports + 1)):
            names = tuple(f"port {number}" for number in numbers)
            layout = layout._replace(port_numbers=numbers, port_names=names)
        if headed != places and not order_given:
            reordered = _reordered(source, legend, header, values, places, headed)
            layout = layout._replace(values=reordered)
    return layout


def _places(header: Header, order: str | None) -> Places:
    places = [(row, column) for row in range(header.ports) for column in range(header.ports)]
    if header.matrix == "lower":
        return [(row, column) for row, column in places if row >= column]
    if header.matrix == "upper":
        return [(row, column) for row, column in places if row <= column]
    return _transposed(places) if order == "21_12" else places


def _transposed(places: Places) -> Places:
    return [(column, row) for row, column in places]


def _check_other_table(source: Source, legend: Legend, header: Header, needed: int) -> None:
    """A heading with too few or too many entries is taken to head some other table."""
    named = len(legend.entries())
    if not header.has_option_line:
        raise source.error(
            f"the heading names {named} of the {needed} entries of a {header.ports}-port; "
            "to read it as a table, take away its comment mark",
            legend.line,
        )
    if named == 2 * needed:  # a column for each entry, where a pair belongs
        _not_a_matrix(source, legend, header)


def _check_options(source: Source, legend: Legend, header: Header, given: Fields) -> None:
    options = header.options
    unit, forms = legend.unit(), legend.forms()
    letters = {entry.letter for entry in legend.entries()}
    differs = {
        "unit": unit is not None and unit.scale != options.unit,
        "form": bool(forms) and options.form not in forms and "unknown" not in legend.kinds(),
        "parameter": bool(letters) and letters != {options.parameter},
    }
    for field, is_different in differs.items():
        if is_different and field not in given:
            source.note(
                f"the heading {legend.text[:60]!r} and the option line disagree on the {field}; "
                "the option line was followed, and options= overrules it",
                legend.line,
            )


def _check_beyond_touchstone(
    source: Source, legend: Legend, header: Header, values: Complexes
) -> None:
    word = legend.beyond_touchstone()
    if word is None and "loss" in legend.kinds() and abs(values).max() > 1:
        # A loss that is written as a positive number reads as a gain.
        word = next(word for word in legend.words if word.kind == "loss")
    if word is None:
        return
    is_unit_of_z_or_y = word.kind == "derived" and header.options.parameter != "s"
    if not is_unit_of_z_or_y:
        source.note(
            f"the heading has {word.text!r}, which a Touchstone file cannot state; "
            "the numbers were read as the option line says, so check them",
            legend.line,
        )


def _mixed_mode(source: Source, legend: Legend, header: Header) -> tuple[str, ...]:
    """Warn of a mixed-mode heading. The result is a name for each port, if it gives them all."""
    cause = "the heading names mixed-mode parameters, and there is no [Mixed-Mode Order]"
    if not header.has_option_line:
        raise source.error(f"{cause}; export single-ended data", legend.line)
    source.note(
        f"{cause}; the modes were read as ordinary ports, whose references may be wrong",
        legend.line,
    )
    names = []
    for entry in legend.entries():
        is_reflection = entry.row == entry.column and entry.modes in _MODE_NAMES
        if is_reflection:
            names.append(f"{_MODE_NAMES[entry.modes]} {entry.row}")
    return tuple(names) if len(names) == header.ports else ()


def _headed_places(
    source: Source, legend: Legend, header: Header, places: Places
) -> tuple[tuple[int, ...], Places]:
    """The numbers that the heading gives the ports, and where it puts each pair of values."""
    usual = tuple(range(1, header.ports + 1))
    entries = legend.entries()
    if not entries:
        if not legend.remark or header.matrix != "full":
            return usual, places
        by_rows = sorted(places)
        return usual, by_rows if legend.remark == "by rows" else _transposed(by_rows)
    named = [(entry.row, entry.column) for entry in entries]
    numbers = tuple(sorted(set(chain.from_iterable(named))))
    if len(numbers) != header.ports:
        _not_a_matrix(source, legend, header)
        return usual, places
    index = {number: k for k, number in enumerate(numbers)}
    headed = [(index[row], index[column]) for row, column in named]
    # An analyser may save its ports in any order, as in S22 S12 S21 S11.
    diagonal = tuple(row for row, column in named if row == column)
    if diagonal != numbers and len(diagonal) == header.ports and header.has_option_line:
        renumbered = [(diagonal[row], diagonal[column]) for row, column in places]
        if renumbered == named:
            source.note(
                f"the heading has the ports in the order {', '.join(map(str, diagonal))}; "
                "they are numbered from 1 as they come, and select() reorders them",
                legend.line,
            )
            return diagonal, places
    return numbers, headed if header.matrix == "full" else places


def _not_a_matrix(source: Source, legend: Legend, header: Header) -> None:
    names = " ".join(word.text for word in legend.words if word.entry)
    cause = f"the heading names {names[:40]}, which is not the matrix of a {header.ports}-port"
    if not header.has_option_line:
        raise source.error(
            f"{cause}; to read it as a table, take away its comment mark", legend.line
        )
    source.note(f"{cause}; it was read as one all the same", legend.line)


def _reordered(
    source: Source,
    legend: Legend,
    header: Header,
    values: Complexes,
    places: Places,
    headed: Places,
) -> Complexes:
    """The values as the heading has them, if it decides; otherwise as they were read."""
    rows, columns = np.transpose(places)
    headed_rows, headed_columns = np.transpose(headed)
    as_headed = np.empty_like(values)
    as_headed[:, headed_rows, headed_columns] = values[:, rows, columns]
    if np.array_equal(as_headed, values):
        return values
    cause = f"the heading {legend.text[:60]!r} has the columns in another order than the format"
    if not header.has_option_line and not legend.remark:  # a sentence is too easily misread
        source.note(f"{cause}; the heading was followed", legend.line)
        return as_headed
    if header.ports == 2 and headed == _transposed(places):
        is_s12_second = headed[1] == (0, 1)
        remedy = 'pass order="12_21"' if is_s12_second else 'pass order="21_12"'
    else:
        remedy = "reorder the entries of its matrices"
    source.note(f"{cause}; the format was followed. If the heading is right, {remedy}", legend.line)
    return values
