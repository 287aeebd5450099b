"""From a table with headings to a `Network`."""

from __future__ import annotations

import numpy as np

from sfg.network import Network
from sfg.touchstone.comments.legends import split_off_legends
from sfg.touchstone.comments.precedence import follow_statements
from sfg.touchstone.comments.references import split_off_statements
from sfg.touchstone.spreadsheet.sheet import read_table
from sfg.touchstone.spreadsheet.table import Table
from sfg.touchstone.text import records
from sfg.touchstone.text.request import Request
from sfg.touchstone.text.source import Source


def networks_from_table(source: Source, table: Table, request: Request) -> list[Network]:
    """Every network of a CSV, each with the variables that tell it from the others."""
    return [_network(source, table, request)]


def _network(source: Source, table: Table, request: Request) -> Network:
    if request.order:
        source.note("order= has no effect on a CSV, whose headings name each column")
    sheet = read_table(source, table, request)
    records.check_overflow(source, sheet.f, sheet.s, sheet.lines)
    f, (s,) = records.in_order(source, sheet.f, sheet.lines, [sheet.s], request.repeated)
    ports = s.shape[1]

    _, comments = split_off_legends(table.comments)
    statements_above, comments = split_off_statements(comments, ports)
    statements_among_rows, _ = split_off_statements(sheet.remarks_in_rows, ports)
    references = request.options.get("references")
    if references is None:
        statements = statements_above + statements_among_rows
        references, is_complete = follow_statements(
            source, statements, (50,) * ports, "nothing", sheet.port_numbers
        )
        if not is_complete:
            source.note(
                'a CSV has no reference, so 50 Ω was assumed; to set it, pass options="R 50"'
            )
    return Network(f, s, np.squeeze(references), comments=[line.text for line in comments])
