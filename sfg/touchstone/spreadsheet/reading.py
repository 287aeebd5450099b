"""From a table with headings to its networks."""

from __future__ import annotations

from itertools import product

import numpy as np

from sfg.basics.arrays import Complexes
from sfg.basics.errors import FileFormatError, listing
from sfg.basics.resources import require_memory
from sfg.network import Network, mixed_mode
from sfg.network.building import derive
from sfg.touchstone.comments.legends import split_off_legends
from sfg.touchstone.comments.precedence import follow_statements
from sfg.touchstone.comments.references import Statement, split_off_statements
from sfg.touchstone.spreadsheet import doubts
from sfg.touchstone.spreadsheet.channels import block_numbers, join_blocks, with_block_variables
from sfg.touchstone.spreadsheet.contents import derived_contents, other_contents, with_named_entry
from sfg.touchstone.spreadsheet.entries import read_entry
from sfg.touchstone.spreadsheet.ports import Arrangement, arrange, place_name
from sfg.touchstone.spreadsheet.sheet import Sheet, read_sheets
from sfg.touchstone.spreadsheet.table import Table
from sfg.touchstone.text import records
from sfg.touchstone.text.foreign import refuse_by_hints
from sfg.touchstone.text.request import Request
from sfg.touchstone.text.source import Source

_SPARSEST = 100  # entries of the matrix for each one that has columns
_USUAL_REFERENCE = 50


def networks_from_table(source: Source, table: Table, request: Request) -> list[Network]:
    """Every network of a CSV, each with the variables that tell it from the others."""
    try:
        return _networks(source, table, request)
    except FileFormatError as error:
        if not request.options or 'pass options="' not in str(error):
            raise
        # Replacing one word by another would only bring the last refusal back.
        message = f"{error} (together with the words that you gave)"
        raise FileFormatError(message, error.line) from None


def _networks(source: Source, table: Table, request: Request) -> list[Network]:
    if request.order:
        source.note("order= has no effect on a CSV, whose headings name each column")
    tables = with_block_variables([table, *table.further])
    noun, numbers = block_numbers(tables)
    blocks: dict[int, list[Sheet]] = {}
    others = []
    has_settled = False
    for number, as_written in zip(numbers, tables, strict=True):
        block, has_used_form = with_named_entry(as_written, request)
        contents = other_contents(block)
        if table.further and not contents:  # on its own, such a table is refused more exactly
            contents = derived_contents(block)
        if contents:
            others.append((number, contents, block.line))
            continue
        blocks[number], has_settled_block = read_sheets(source, block, request)
        has_settled |= has_used_form or has_settled_block
        if block.headings != as_written.headings:
            for sheet in blocks[number]:
                doubts.check_unnamed_trace(source, sheet.entries, block.line)
    for number, contents, line in others:
        if not blocks:
            refuse_by_hints(source)
            raise source.error(f"not a Touchstone file: it is {contents}", line)
        source.note(f"skipped {noun} {number}, which is {contents}", line)

    sheets = join_blocks(source, noun, blocks)
    networks = [_network(source, sheet, request) for sheet in sheets]
    entries = [parts for sheet in sheets for parts in sheet.entries.values()]
    doubts.check_assumed_forms(source, table, entries, request.options, has_settled=has_settled)
    return networks


def _network(source: Source, sheet: Sheet, request: Request) -> Network:
    arrangement = arrange(source, sheet.entries, request.ports, sheet.heading_line)
    s = _matrices(source, sheet, arrangement)
    records.check_overflow(source, sheet.f, s, sheet.lines)
    f, (s,) = records.in_order(source, sheet.f, sheet.lines, [s], request.repeated)

    _, comments = split_off_legends(sheet.comments)
    statements_above, comments = split_off_statements(comments, arrangement.lines)
    other_statements, _ = split_off_statements(sheet.remarks, arrangement.lines)
    references = request.options.get("references") or _stated_references(
        source, statements_above + other_statements, arrangement
    )
    network = Network(
        f,
        s,
        _of_each_port(source, references, arrangement),
        comments=[line.text for line in comments],
        port_names=arrangement.names,
        variables=sheet.variables,
    )
    return derive(network, modes=arrangement.modes) if arrangement.modes else network


def _matrices(source: Source, sheet: Sheet, arrangement: Arrangement) -> Complexes:
    ports, line = arrangement.ports, sheet.heading_line
    count = len(ports)
    if count**2 > _SPARSEST * len(sheet.entries):
        raise source.error(
            f"the headings give only {len(sheet.entries)} entries of a {count}-port; "
            "export more of them, or number the ports from 1",
            line,
        )
    size = len(sheet.f) * count**2 * np.dtype(complex).itemsize
    require_memory(size, source.name, "split the file")
    index = {port: k for k, port in enumerate(ports)}
    s = np.zeros((len(sheet.f), count, count), dtype=complex)
    for (row, column), parts in sheet.entries.items():
        s[:, index[row], index[column]] = read_entry(source, place_name((row, column)), parts, line)
        doubts.check_smith_columns(source, parts, line)
        doubts.note_bare_units(source, parts, line)
    doubts.note_mixed_data(source, sheet.entries, line)
    missing = [place_name(one) for one in product(ports, ports) if one not in sheet.entries]
    if missing:
        source.note(f"it has no {listing(missing)}; set to zero, as unmeasured")
    return s


def _stated_references(
    source: Source, statements: list[Statement], arrangement: Arrangement
) -> tuple[complex, ...]:
    """The reference of each single-ended port, from the comments or else the usual one."""
    usual = (_USUAL_REFERENCE,) * arrangement.lines
    references, is_complete = follow_statements(
        source, statements, usual, "nothing", arrangement.numbers
    )
    if arrangement.modes and references != usual:
        raise source.error(
            "a comment gives a reference, which in mixed mode may be a line's or a mode's; "
            f"{doubts.PASS_A_LINE}",
            statements[0].line.number,
        )
    if is_complete:
        return references
    if arrangement.modes:
        source.note(
            "a CSV has no reference, so 50 Ω was assumed for each line, which makes 100 Ω for a "
            'differential mode and 25 Ω for a common one; to set a line\'s, pass options="R 50"'
        )
    else:
        source.note('a CSV has no reference, so 50 Ω was assumed; to set it, pass options="R 50"')
    return references


def _of_each_port(
    source: Source, references: tuple[complex, ...], arrangement: Arrangement
) -> Complexes:
    if len(references) not in (1, arrangement.lines):
        raise source.error(
            f"options= gives {len(references)} references for {arrangement.lines} single-ended "
            'ports; give one for each, or one for all as in options="R 50"'
        )
    z0 = np.broadcast_to(np.array(references, dtype=complex), arrangement.lines)
    return mixed_mode.modal_references(arrangement.modes, z0) if arrangement.modes else z0
