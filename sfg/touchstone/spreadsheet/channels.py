"""Which of a file's blocks are one network, and what tells the others apart."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from itertools import chain

from sfg.basics.errors import listing
from sfg.touchstone.spreadsheet.blocks import is_row
from sfg.touchstone.spreadsheet.entries import Entries, is_complete, what_is_there
from sfg.touchstone.spreadsheet.headings import read_heading
from sfg.touchstone.spreadsheet.ports import contradiction
from sfg.touchstone.spreadsheet.sheet import Sheet
from sfg.touchstone.spreadsheet.table import Table
from sfg.touchstone.text.cells import row_cells
from sfg.touchstone.text.source import Source


def block_numbers(tables: list[Table]) -> tuple[str, list[int]]:
    """What the blocks are called, and the number of each: an analyser's own, if it gives them."""
    channels = [table.channel for table in tables if table.channel is not None]
    if len(set(channels)) == len(tables):
        return "channel", channels
    return "block", list(range(1, len(tables) + 1))


def with_block_variables(tables: list[Table]) -> list[Table]:
    """A column that keeps one value in each block, but not the same in all, is a variable."""
    if len(tables) == 1:
        return tables
    constants = [_constant_columns(table) for table in tables]
    values = defaultdict(set)
    for table, of_table in zip(tables, constants, strict=True):
        for k, value in of_table.items():
            values[table.headings[k]].add(value)
    marked = []
    for table, of_table in zip(tables, constants, strict=True):
        swept = [k for k in of_table if len(values[table.headings[k]]) > 1]
        marked.append(table._replace(variables=(*table.variables, *swept)))
    return marked


def _constant_columns(table: Table) -> dict[int, str]:
    """The one cell of each column that has no other, and that may be a variable."""
    others = [
        k
        for k, heading in enumerate(map(read_heading, table.headings))
        if heading.text and not (heading.entry or heading.form) and k not in table.variables
    ]
    if not others:
        return {}
    lines = table.rows.decode(errors="replace").split("\n")
    rows = [row_cells(line, table.delimiter) for line in lines if is_row(line)]
    width = len(table.headings)
    if len(rows) < 2 or any(len(row) < width or any(row[width:]) for row in rows):
        return {}
    return {k: rows[0][k] for k in others if len({row[k] for row in rows}) == 1}


def join_blocks(source: Source, noun: str, blocks: dict[int, list[Sheet]]) -> list[Sheet]:
    """Blocks that share a sweep are one network, unless any two of them hold the same entry."""
    if len(blocks) == 1:
        return list(chain.from_iterable(blocks.values()))
    alike: dict[object, list[tuple[int, Sheet]]] = defaultdict(list)
    for number, sheets in blocks.items():
        for sheet in sheets:
            alike[frozenset(sheet.variables.items()), sheet.f.tobytes()].append((number, sheet))

    numbered = []
    for members in alike.values():
        joined = _joined([sheet for _, sheet in members]) if len(members) > 1 else None
        if joined is None:
            numbered += members
            continue
        numbers = [number for number, _ in members]
        source.note(
            f"the {noun}s {listing(numbers)} share a sweep and hold different entries, "
            "so they were read as one network"
        )
        numbered.append((numbers[0], joined))
    numbered = _without_halves(source, noun, numbered)
    numbered.sort(key=lambda member: member[1].heading_line)

    different = {frozenset(sheet.variables.items()) for _, sheet in numbered}
    if len(different) == len(numbered) and (noun == "block" or len(numbered) == 1):
        return [sheet for _, sheet in numbered]
    return [replace(sheet, variables={noun: n} | sheet.variables) for n, sheet in numbered]


def _without_halves(
    source: Source, noun: str, numbered: list[tuple[int, Sheet]]
) -> list[tuple[int, Sheet]]:
    """Leave out a block with no whole entry, which would keep the others from being read."""
    kept = [member for member in numbered if _has_whole_entry(member[1])]
    if not kept:
        return numbered
    for number, sheet in numbered:
        if not _has_whole_entry(sheet):
            what = what_is_there([form for parts in sheet.entries.values() for form in parts])
            source.note(f"skipped {noun} {number}, which holds {what}", sheet.heading_line)
    return kept


def _has_whole_entry(sheet: Sheet) -> bool:
    return any(map(is_complete, sheet.entries.values()))


def _joined(sheets: list[Sheet]) -> Sheet | None:
    """None if they overlap. One block may have an entry's magnitude, and another its phase."""
    entries: Entries = {}
    for sheet in sheets:
        for place, parts in sheet.entries.items():
            known = entries.get(place, {})
            if known and (is_complete(known) or is_complete(parts) or known.keys() & parts.keys()):
                return None
            entries[place] = known | parts
    if contradiction(entries):
        return None
    return replace(
        sheets[0],
        entries=entries,
        comments=list(dict.fromkeys(chain.from_iterable(sheet.comments for sheet in sheets))),
        remarks=list(dict.fromkeys(chain.from_iterable(sheet.remarks for sheet in sheets))),
    )
