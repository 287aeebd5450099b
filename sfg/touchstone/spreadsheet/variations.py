"""Telling a table's several networks apart: by its columns' names, or by a swept variable."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from sfg.basics.arrays import Indices, Reals
from sfg.touchstone.sets.variables import read_value
from sfg.touchstone.spreadsheet.columns import Columns
from sfg.touchstone.spreadsheet.grid import Grid
from sfg.touchstone.spreadsheet.ports import counts_logical_ports
from sfg.touchstone.spreadsheet.table import Table
from sfg.touchstone.text.source import Source

Variables: TypeAlias = dict[str, float | str]
Group: TypeAlias = tuple[Variables, list[int]]

_SETTING = re.compile(r"(\$?\w+)=(?:'([^']*)'|(\S+))")  # w='1mm'
_NAME_AND_UNIT = re.compile(r"(.+?) ?[(\[]([^()\[\]]*)[)\]]")
_QUANTITY = re.compile(r"([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,2})?) ?(\D*)")
# How simulators spell the units that the library spells otherwise.
_SPELLINGS = {"meter": "m", "cel": "°C", "kel": "K", "sec": "s", "psec": "ps", "nsec": "ns"}
_CELSIUS = ("C", "ºC", "oC", "℃", "Celsius")  # in a heading; in a cell, 1C may be a state
_LONGEST_VALUE = 100  # characters


def column_groups(
    source: Source, table: Table, columns: Columns, grid: Grid, parts: list[int]
) -> list[Group]:
    """The columns of each network, and the variables that tell it from the others."""
    headings = columns.headings
    groups: list[Group] = []
    for variables, of_title in _by_title(columns, parts):
        of_title = _without_copies(columns, grid, of_title)
        for by_modes, indices in _split(of_title, "modes", lambda k: _modes(columns, k)):
            groups.append((variables | by_modes, indices))
    # An entry that is there twice is of two sets of data, or at least of two traces.
    groups = _split_repeats(columns, groups, "data", lambda k: headings[k].data or "live")
    groups = _split_repeats(columns, groups, "trace", lambda k: headings[k].trace)
    for _, indices in groups:
        if (again := _repeat(columns, indices)) is not None:
            raise source.error(
                f"two columns hold {headings[again].text[:60]!r}, with different values and "
                "nothing to tell them apart; keep one, or label them like DUT1 and DUT2",
                table.line,
            )
    return groups


def _by_title(columns: Columns, parts: list[int]) -> list[Group]:
    titles = {columns.headings[k].title for k in parts} - {""}
    if len(titles) <= 1:
        return [(_settings(titles.pop()) if titles else {}, parts)]
    groups = _grouped(parts, lambda k: columns.headings[k].title)
    return [(_variables_of_title(title), indices) for title, indices in groups.items()]


def _variables_of_title(title: str) -> Variables:
    if title.isascii() and title.isdigit():
        return {"run": float(title)}
    settings = _settings(title)
    rest = _SETTING.sub("", title).strip(" ,")
    return settings | {"title": rest} if rest or not settings else settings


def _settings(title: str) -> Variables:
    return {name: _value(quoted or bare, name) for name, quoted, bare in _SETTING.findall(title)}


def _modes(columns: Columns, k: int) -> str:
    place, _ = columns.parts[k]
    return "mixed" if counts_logical_ports(place) else "single-ended"


def _without_copies(columns: Columns, grid: Grid, indices: list[int]) -> list[int]:
    """An analyser exports an entry twice if two traces show it."""
    if _repeat(columns, indices) is None:
        return indices
    traces: dict[object, list[int]] = defaultdict(list)
    for k in indices:
        heading = columns.headings[k]
        traces[columns.parts[k][0], heading.data, heading.trace].append(k)
    kept: dict[object, list[int]] = {}
    for trace in traces.values():
        contents = {(columns.parts[k], grid.values[:, k].tobytes()): k for k in trace}
        kept.setdefault((columns.headings[trace[0]].data, *contents), list(contents.values()))
    return [k for trace in kept.values() for k in trace]


def _repeat(columns: Columns, indices: list[int]) -> int | None:
    """A column that holds the same form of the same entry as an earlier one."""
    seen = set()
    for k in indices:
        if columns.parts[k] in seen:
            return k
        seen.add(columns.parts[k])
    return None


def _split_repeats(
    columns: Columns, groups: list[Group], name: str, label: Callable[[int], str]
) -> list[Group]:
    found = []
    for variables, indices in groups:
        if _repeat(columns, indices) is None:
            found.append((variables, indices))
        else:
            found += [(variables | more, part) for more, part in _split(indices, name, label)]
    return found


def _split(indices: list[int], name: str, label: Callable[[int], str]) -> list[Group]:
    groups = _grouped(indices, label)
    if len(groups) == 1:
        return [({}, indices)]
    return [({name: value}, part) for value, part in groups.items()]


def _grouped(indices: list[int], label: Callable[[int], str]) -> dict[str, list[int]]:
    groups = defaultdict(list)
    for k in indices:
        groups[label(k)].append(k)
    return groups


def swept_columns(f: Reals, cells: dict[int, list[str]], *, merges_repeats: bool) -> list[int]:
    """Those of ``cells`` that keep one value through each of several sweeps.

    Where the caller merges repeated rows, the same sweep again is no other network.
    """
    sweep_of_row = _sweep_of_each_row(f)
    if sweep_of_row is None or (merges_repeats and len(np.unique(f)) < len(f)):
        return []
    _, first_rows = np.unique(sweep_of_row, return_index=True)
    swept = []
    for k, column in cells.items():
        texts = np.array(column)
        values = texts[first_rows]
        if (texts == values[sweep_of_row]).all() and len(set(values)) > 1:
            swept.append(k)
    return swept


def _sweep_of_each_row(f: Reals) -> Indices | None:
    """None unless it holds several sweeps, one below the other or row by row in turn."""
    steps = np.sign(np.diff(f))
    if not steps.any():
        return None
    rows = np.arange(len(f))
    turn = int(np.flatnonzero(steps)[0]) + 1
    if turn > 1 and len(f) % turn == 0 and (f == f[rows - rows % turn]).all():
        return rows % turn
    direction = -1 if steps.sum() < 0 else 1
    restarts = np.flatnonzero(steps == -direction) + 1
    if not len(restarts):
        return None
    first, second, *_ = np.split(direction * f, restarts)
    if second[-1] < first[0]:
        return None  # segments of one sweep
    return restarts.searchsorted(rows, side="right")


def row_groups(
    table: Table, grid: Grid, rows: Indices, swept: list[int]
) -> list[tuple[Variables, Indices]]:
    """The rows for each combination of the values in the ``swept`` columns."""
    if not swept:
        return [({}, rows)]
    by_cells: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for row in rows.tolist():
        by_cells[tuple(grid.texts[k][row] for k in swept)].append(row)
    groups = []
    for cells, members in by_cells.items():
        variables: Variables = {}
        for k, cell in zip(swept, cells, strict=True):
            number = cell.replace(",", ".") if grid.has_decimal_commas else cell
            variables |= _variables_of_cell(table.headings[k] or f"column {k + 1}", number)
        groups.append((variables, np.array(members)))
    return groups


def _variables_of_cell(heading: str, cell: str) -> Variables:
    if settings := _settings(cell):
        return settings
    named = _NAME_AND_UNIT.fullmatch(heading[:_LONGEST_VALUE])
    name, unit = named.groups() if named else (heading, "")
    quantity = _QUANTITY.fullmatch(cell[:_LONGEST_VALUE])
    is_bare_number = quantity and not quantity[2]
    unit = "°C" if unit in _CELSIUS else unit
    return {name: _value(f"{cell} {unit}".strip() if is_bare_number else cell, name)}


def _value(text: str, name: str) -> float | str:
    """A number in its base unit, or else the text."""
    quantity = _QUANTITY.fullmatch(text) if len(text) < _LONGEST_VALUE else None
    if not quantity:
        return text
    number, unit = quantity.groups()
    value = read_value(f"{number} {_SPELLINGS[unit]}" if unit in _SPELLINGS else text, name)
    return value if isinstance(value, float) else text
