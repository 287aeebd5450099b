"""CSV whose headings name the S-parameters and their form, as analysers and spreadsheets export."""

import csv
import functools
import re
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from sfg.arrays import Array, Complexes, Indices, Reals
from sfg.errors import SfgError, listing
from sfg.resources import require_memory
from sfg.text import entry_name
from sfg.touchstone import records
from sfg.touchstone.numbers import Rows, is_numeric_row, read_rows
from sfg.touchstone.options import UNITS, parse_options, to_complex, to_hertz
from sfg.touchstone.source import MAX_PORTS, Source

_LINES_ABOVE_HEADINGS = 200
_FREQUENCY = re.compile(r"freq|stimulus|^f(?![a-z])|^[kmgt]?hz$", re.IGNORECASE)
_UNIT = re.compile(r"(?:(?<![a-z])|(?<=freq)|(?<=frequency))[kmgt]?hz", re.IGNORECASE)
_ENTRY = re.compile(r"s[ _]?[(\[]?(?:([1-9]\d{0,3}) ?[,_] ?([1-9]\d{0,3})|([1-9])([1-9]))(?!\d)")
# The first word to match decides, so "Log Mag (dB)" is dB and "Phase (rad)" is radians.
_FORMS = {
    "rad": {"rad", "radians"},
    "deg": {"deg", "degree", "degrees", "°"},
    "angle": {"ang", "angle", "phase", "arg", "ph", "cang", "∠"},
    "db": {"db", "logmag", "log", "mlog"},
    "re": {"re", "real"},
    "im": {"im", "imag", "imaginary"},
    "mag": {"mag", "magnitude", "lin", "linear", "linmag", "abs", "mlin", "|"},
}


class Table(NamedTuple):
    """A table's headings, the line they are on, and the text above and below them."""

    headings: list[str]
    delimiter: str
    line: int
    above: list[str]
    below: bytes


def find_table(source: Source) -> Table | None:
    """The file's headings, if it has them and no option line that makes it a Touchstone file."""
    content, position = source.content, 0
    above: list[str] = []
    table = None
    for number in range(1, _LINES_ABOVE_HEADINGS):
        stop = content.find(b"\n", position)
        if stop < 0:
            break
        line = source.decode(content[position : min(stop, position + 10_000_000)]).strip()
        position = stop + 1
        bare = line.lstrip('"').partition("!")[0]
        if re.match(r"\[version\]", bare, re.IGNORECASE) or _is_option_line(bare[:200]):
            return None
        if is_numeric_row(bare):
            break
        headings = _cells(line.lstrip("#% ")) if bare else []
        if any(map(_FREQUENCY.search, headings)) and any(
            _ENTRY.search(h.lower()) for h in headings
        ):
            table = Table(headings, _delimiter(line), number, list(above), content[position:])
        elif bare.strip(',;" ') or line.startswith("!"):
            above.append(line.lstrip("!#% "))
    return table


@functools.lru_cache(maxsize=64)
def _is_option_line(line: str) -> bool:
    if not line.startswith("#"):
        return False
    known = 0
    for word in re.findall(r"[A-Za-z]+", line):
        try:
            known += bool(parse_options(word + " 1" * (word.lower() == "r")))
        except SfgError:
            known -= 1
    return known > 0


def _delimiter(line: str) -> str:
    """What separates the cells, or a space if nothing else does."""
    bare = re.sub(r"[(\[].{0,20}?[)\]]", "", line)
    delimiter = max("\t;,", key=bare.count)
    return delimiter if delimiter in bare else " "


def _cells(line: str) -> list[str]:
    # The comma in S(2,1) does not end a cell.
    line = re.sub(r"([(\[]\d{1,4} ?),( ?\d{1,4}[)\]])", r"\1_\2", line)
    delimiter = _delimiter(line)
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []
    cells = [cell.strip() for cell in (cells if delimiter != " " else line.split())]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def read_table(
    source: Source, table: Table, given: dict[str, Any], ports: int | None, decimal: str | None
) -> tuple[Reals, Complexes, Indices]:
    """The frequencies, the S-matrices, and each row's line."""
    headings = table.headings
    text = re.sub(rb"![^\n]*|(?m:^END[,; \t]*$)", b"", table.below)
    column = next(k for k, heading in enumerate(headings) if _FREQUENCY.search(heading))
    entries = _entries(source, table, column)
    used = {column, *(k for forms in entries.values() for k in forms.values())}
    if len(used) < len(headings) and table.delimiter != " ":
        text = _with_only(used, source.decode(text), table).encode()
    notes = len(source.notes)
    rows = read_rows(source, text, table.line + 1, decimal)
    source.notes[notes:] = [note for note in source.notes[notes:] if "between values" not in note]
    if not len(rows.values):
        raise source.error("there is no data below the headings")
    wrong = np.flatnonzero(rows.counts != len(headings))
    if len(wrong):
        found, line = rows.counts[wrong[0]], rows.lines[wrong[0]]
        raise source.error(f"{found} values where the headings need {len(headings)}", line)
    values = rows.values.reshape(-1, len(headings))

    named = _UNIT.search(headings[column])
    unit = given.get("unit") or (
        named and {k.lower(): v for k, v in UNITS.items()}[named[0].lower()]
    )
    if not unit:
        raise source.error(
            'the frequency has no unit; pass options="Hz" or options="GHz"', table.line
        )
    _check_finite(
        source, rows, values, [forms["db"] for forms in entries.values() if "db" in forms]
    )

    numbers = sorted({port for entry in entries for port in entry})
    if len(numbers) == 1 and not ports:  # a lone S22 is a one-port
        entries = {(1, 1): entries[numbers[0], numbers[0]]}
        numbers = [1]
    count = ports or numbers[-1]
    if not numbers[-1] <= count <= MAX_PORTS:
        raise source.error(f"the headings name port {numbers[-1]} of {count}", table.line)
    if count**2 > 100 * len(entries):
        raise source.error(
            f"the headings give only {len(entries)} entries of a {count}-port", table.line
        )
    require_memory(16.0 * len(values) * count**2, source.name, "split the file")
    s = np.zeros((len(values), count, count), dtype=complex)
    for (row, col), forms in entries.items():
        columns = {form: values[:, k] for form, k in forms.items()}
        s[:, row - 1, col - 1] = _entry(source, entry_name(row, col), columns, table.line)
    every = range(1, count + 1)
    missing = [entry_name(i, j) for i in every for j in every if (i, j) not in entries]
    if missing:
        source.note(f"it has no {listing(missing)}; set to zero, as unmeasured")
    return to_hertz(values[:, column], unit), s, rows.lines


def _with_only(used: set[int], text: str, table: Table) -> str:
    """Put zeros in the other columns, which may hold remarks or nothing."""
    lines, width = text.split("\n"), len(table.headings)
    for k, line in enumerate(lines):
        with suppress(csv.Error):
            cells = next(csv.reader([line], delimiter=table.delimiter, skipinitialspace=True), [])
            if len(cells) > max(used) and any(cells[j].strip() for j in used):
                kept = [cells[j] if j in used else "0" for j in range(width)] + cells[width:]
                lines[k] = ";".join(kept)
    return "\n".join(lines)


def _check_finite(source: Source, rows: Rows, values: Array, in_db: list[int]) -> None:
    allowed = values.copy()
    allowed[:, in_db] = allowed[:, in_db].clip(-1e4)
    records.check_finite(source, rows, allowed.ravel())


def _entries(source: Source, table: Table, frequency: int) -> dict[tuple[int, int], dict[str, int]]:
    """For each S-parameter, the column that holds each of its forms."""
    entries: dict[tuple[int, int], dict[str, int]] = {}
    entry = None
    for k, heading in enumerate(table.headings):
        if k == frequency:
            continue
        match = _ENTRY.search(heading.lower())
        words = set(re.findall(r"[a-z]+|[°|∠]", _ENTRY.sub(" ", heading.lower())))
        form = next((form for form, names in _FORMS.items() if words & names), None)
        if match:
            row, column = (int(group) for group in match.groups() if group)
            entry = row, column
        elif not words <= set().union(*_FORMS.values()):
            entry = None  # otherwise a bare "angle" belongs to the column before it
        if entry is None or form is None:
            source.note(f"skipped the column {heading[:40]!r}", table.line)
        elif entries.setdefault(entry, {}).setdefault(form, k) != k:
            raise source.error(f"two columns hold {heading[:40]!r}; keep one", table.line)
    if not entries:
        raise source.error(
            "no heading names its form; write them like S11(dB), S11(deg)", table.line
        )
    return entries


def _entry(source: Source, name: str, columns: dict[str, Array], line: int) -> Complexes:
    if "re" in columns and "im" in columns:
        return to_complex(columns["re"], columns["im"], "ri")
    size = next((form for form in ("db", "mag") if form in columns), None)
    angle = next((form for form in ("deg", "rad", "angle") if form in columns), None)
    if not size or not angle:
        raise source.error(
            f"{name} needs two columns, real and imaginary or magnitude and phase; export both",
            line,
        )
    if size == "mag" and (columns[size] < 0).any():
        raise source.error(
            f"{name} has a negative magnitude; if it is in dB, head it {name}(dB)", line
        )
    if angle == "angle":
        source.note("took the angles for degrees; if they are not, head them (rad)", line)
    degrees = np.degrees(columns[angle]) if angle == "rad" else columns[angle]
    return to_complex(columns[size], degrees, "db" if size == "db" else "ma")
