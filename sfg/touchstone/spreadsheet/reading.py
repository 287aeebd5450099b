"""From a table with headings to a `Network`."""

from __future__ import annotations

from typing import Any

import numpy as np

from sfg.network import Network
from sfg.touchstone.comments.legends import split_off_legends
from sfg.touchstone.comments.precedence import follow_statements
from sfg.touchstone.comments.references import split_off_statements
from sfg.touchstone.spreadsheet.sheet import read_table
from sfg.touchstone.spreadsheet.table import Table
from sfg.touchstone.standard.matrices import (
    check_overflow,
)
from sfg.touchstone.text import records
from sfg.touchstone.text.records import Repeated
from sfg.touchstone.text.source import Source


def network_from_table(
    source: Source,
    table: Table,
    given: dict[str, Any],
    ports: int | None,
    decimal: str | None,
    repeated: Repeated | None,
) -> Network:
    sheet = read_table(source, table, given, ports, decimal)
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
