"""MDIF: the ACDATA and NDATA blocks of S2D, P2D and vendors' files, and generalised MDIF."""

from __future__ import annotations

import functools
import re
from typing import NamedTuple

import numpy as np

from sfg.basics.arrays import Array, Indices, Reals
from sfg.basics.errors import SfgError, listing
from sfg.touchstone.sets.mdif_blocks import Block, Table, split_blocks
from sfg.touchstone.sets.sweeps import Contents, Sweep, doubt_hertz, from_pairs, is_frequency
from sfg.touchstone.sets.traces import is_entry, is_reference, roles_of
from sfg.touchstone.sets.variables import read_value
from sfg.touchstone.text import records
from sfg.touchstone.text.numbers import Rows, read_rows
from sfg.touchstone.text.options import Fields, Options, parse_options, to_complex, to_hertz
from sfg.touchstone.text.request import Request
from sfg.touchstone.text.source import Line, Source

_WORD = re.compile(r"(?:[^\s,;\[(\"\\]|\[[^\]\[]*\]|\([^()]*\))+")
_TYPED = re.compile(
    r"(?P<name>.+)\((?P<type>[0-4]|int|integer|real|double|string|complex|boolean)\)", re.I
)
_HALF = re.compile(r"n(?P<entry>[1-9][1-9]|[0-9]+_[0-9]+)(?P<part>[xy])", re.IGNORECASE)
# One real column of an entry, as in S21R or s21_db.
_PART = re.compile(
    r"(?P<entry>.+[0-9\])])_?(?P<part>r|re|real|i|im|imag|mag|db|deg)", re.IGNORECASE
)
_FORMS_OF_PARTS = {
    ("r", "i"): "ri",
    ("re", "im"): "ri",
    ("real", "imag"): "ri",
    ("mag", "deg"): "ma",
    ("db", "deg"): "db",
}
_WITH_UNIT = re.compile(r"(?P<name>\w+)[\[(](?P<unit>[kmgt]?hz)[\])]", re.IGNORECASE)
_WRAPPING = re.compile(r"\bAC\b|[()]", re.IGNORECASE)
_CONVERSION = re.compile(r"\bFC\s+(\S+)\s+(\S+)", re.IGNORECASE)
_BARE_R = re.compile(r"\bR\s*$", re.IGNORECASE)  # where comments hold the references
_QUOTED = re.compile(rb'"[^"\n]*"')
_DOUBTFUL_GIGAHERTZ = 1e3
_OTHER_BLOCKS = {"gcomp": "gain compression", "imtdata": "a mixer's intermodulation table"}


class _Heading(NamedTuple):
    """Where each column is in a row. A pair is real and imaginary, or a size and an angle."""

    width: int
    frequency: int | None
    unit: Fields
    single: dict[str, int]
    pairs: dict[str, tuple[int, int]]
    halves: dict[str, tuple[int, int]]  # n21x and n21y, under "21"
    forms: dict[str, str]  # of the pairs whose names state one
    has_text: bool
    first: str

    @property
    def is_of_ndata(self) -> bool:
        """Whether n11x and n11y are the best source's reflection."""
        return list(self.halves) == ["11"] and "nfmin" in map(str.lower, self.single)


def read_mdif(source: Source, request: Request) -> Contents:
    contents = Contents("an MDIF file", "block", [], [])
    heading_of = functools.cache(_heading)
    blocks = split_blocks(source)
    shared_comments = _take_file_comments(blocks)
    above = Fields()
    for block in blocks:
        if what := _OTHER_BLOCKS.get(block.title.lower().rstrip("0123456789")):
            contents.others.append(f"{what} ({block.title})")
            continue
        for table in block.tables:
            try:
                heading = heading_of(table.heading)
            except SfgError as error:
                raise source.error(str(error), table.line) from None
            if other := _what_else(block, heading):
                contents.others.append(other)
            elif not table.rows:
                source.note("dropped a block that has no rows", block.line)
            elif heading.width > 1:  # in a P2D file, a lone frequency heads each power sweep
                stated = _stated_options(source, block, request)
                if heading.is_of_ndata:
                    stated = _for_noise(stated, above, request)
                sweep = _sweep(source, block, table, heading, stated, request)
                sweep.comments = shared_comments + block.comments
                contents.sweeps.append(sweep)
                above = stated
        if not block.tables:
            source.note("dropped a block that has no rows", block.line)
    return contents


def _for_noise(stated: Fields, above: Fields, request: Request) -> Fields:
    """It has the network's unit by default, and an R that it shares is overruled for both."""
    fields = stated.copy()
    if "unit" in above:
        fields.setdefault("unit", above["unit"])
    if "references" in request.options and fields.get("references") == above.get("references"):
        fields.pop("references", None)
    return fields


def _take_file_comments(blocks: list[Block]) -> list[Line]:
    """Those at the top, less as many as each later block has above it."""
    if not blocks:
        return []
    first, *later = blocks
    alike = [block for block in later if block.title == first.title]
    own = min((_comments_above(block) for block in alike), default=0)
    count = max(_comments_above(first) - own, 0)
    shared, first.comments = first.comments[:count], first.comments[count:]
    return shared


def _comments_above(block: Block) -> int:
    return sum(comment.number < block.line for comment in block.comments)


def _heading(text: str) -> _Heading:
    width, frequency, unit, has_text = 0, None, Fields(), False
    single: dict[str, int] = {}
    pairs: dict[str, tuple[int, int]] = {}
    parts: dict[str, dict[str, int]] = {}
    names: dict[str, str] = {}
    for written in _WORD.findall(re.sub(r"\s+\(", "(", re.sub(r"\s+", " ", text))):
        word = written.replace(" ", "")
        typed = _TYPED.fullmatch(word)
        name, kind = (typed["name"], typed["type"].lower()) if typed else (word, "")
        if name.lower() in names:
            raise SfgError(f"the heading names {name[:40]} twice")
        names[name.lower()] = name
        with_unit = _WITH_UNIT.fullmatch(name)
        is_pair = kind in ("3", "complex") or (not kind and is_entry(name))
        has_text |= kind in ("2", "string")
        if is_pair:
            pairs[name] = width, width + 1
        elif frequency is None and is_frequency(with_unit["name"] if with_unit else name):
            frequency = width
            unit = parse_options(with_unit["unit"]) if with_unit else unit
        elif half := _HALF.fullmatch(name):
            parts.setdefault(half["entry"], {})[half["part"].lower()] = width
        else:
            single[name] = width
        width += 2 if is_pair else 1
    for entry, places in parts.items():
        if len(places) < 2:
            raise SfgError(f"the heading needs both n{entry}x and n{entry}y")
    halves = {entry: (places["x"], places["y"]) for entry, places in parts.items()}
    first = next(iter(names.values()), "nothing")
    # Beside complex entries, real columns only restate them.
    forms = {} if halves or any(map(is_entry, pairs)) else _join_parts(single, pairs)
    return _Heading(width, frequency, unit, single, pairs, halves, forms, has_text, first)


def _join_parts(single: dict[str, int], pairs: dict[str, tuple[int, int]]) -> dict[str, str]:
    """Move each two columns such as s21_db and s21_deg to ``pairs``, and give their forms."""
    columns: dict[str, dict[str, str]] = {}
    for name in single:
        if (found := _PART.fullmatch(name)) and is_entry(found["entry"]):
            columns.setdefault(found["entry"], {})[found["part"].lower()] = name
    forms = {}
    for entry, names in columns.items():
        for (first, second), form in _FORMS_OF_PARTS.items():
            if first in names and second in names and entry not in pairs:
                pairs[entry] = single.pop(names[first]), single.pop(names[second])
                forms[entry] = form
    return forms


def _what_else(block: Block, heading: _Heading) -> str | None:
    """A few words on a table that is neither a network nor its noise."""
    if block.title.upper() == "NDATA" and heading.halves and not heading.is_of_ndata:
        return "NDATA with no column nfmin"
    has_entries = heading.halves or any(map(is_entry, [*heading.pairs, *heading.single]))
    if heading.frequency is None and has_entries:
        if heading.first.lower() in ("p1", "pin"):
            return "S-parameters over power, as in a P2D file"
        return f"a sweep in {heading.first[:40]}, not in frequency"
    if heading.frequency is not None and (has_entries or heading.width == 1):
        return None
    if heading.frequency is not None and roles_of(heading.single, heading.pairs).has_noise:
        return None
    return f"{block.title[:40]} ({listing([*heading.single, *heading.pairs], 4)[:100]})".strip()


def _stated_options(source: Source, block: Block, request: Request) -> Fields:
    """Either "# GHz S MA R 50" or "# AC( GHz S MA R 50 FC 1 0 )"."""
    line = block.option_line
    if line is None:
        return Fields()
    text = _WRAPPING.sub(" ", line.text)
    conversion = _CONVERSION.search(text)
    if conversion and [read_value(word) for word in conversion.groups()] != [1, 0]:
        raise source.error(
            f"it describes a frequency converter ({conversion[0][:40]}), "
            "and a network has one frequency at all its ports",
            line.number,
        )
    text = _BARE_R.sub("", _CONVERSION.sub("", text))
    try:
        return parse_options(text, "decimal" if request.decimal == "," else "")
    except SfgError as error:
        raise source.error(str(error), line.number) from None


def _sweep(
    source: Source, block: Block, table: Table, heading: _Heading, stated: Fields, request: Request
) -> Sweep:
    values, lines = _records(source, table, heading, request.decimal)
    is_noise = heading.is_of_ndata
    given = request.options.copy()
    if is_noise:  # the caller speaks of the network's numbers
        given.pop("form", None)
        given.pop("parameter", None)
        given.pop("references", None)
    fields = stated | heading.unit | given
    column = values[:, heading.frequency]
    options = _with_defaults(source, block, heading, fields, column)

    traces: dict[str, Array] = {name: values[:, k] for name, k in heading.single.items()}
    pairs = heading.pairs | {options.parameter.upper() + x: k for x, k in heading.halves.items()}
    for name, (x, y) in pairs.items():
        if is_noise:
            name = "Sopt" if name == "S11" else name.replace("11", "opt")
            traces[name] = to_complex(values[:, x], values[:, y], options.form)
        elif is_reference(name):
            if stated.get("form", "ri") != "ri":
                source.note(f"{name[:40]} was read as real and imaginary, whatever the option line")
            traces[name] = to_complex(values[:, x], values[:, y], "ri")
        else:
            form = given.get("form") or heading.forms.get(name, options.form)
            traces[name] = from_pairs(
                source, values[:, x], values[:, y], form, lines, trust_form="form" in given
            )
    return Sweep(
        title=block.title,
        line=block.line,
        variables=block.variables,
        f=to_hertz(column, options.unit),
        lines=lines,
        traces=traces,
        comments=[],
        references=fields.get("references"),
        is_normalised=bool(heading.halves),
        has_option_line=block.option_line is not None,
        parameter=fields.get("parameter"),
    )


def _records(
    source: Source, table: Table, heading: _Heading, decimal: str | None
) -> tuple[Reals, Indices]:
    """A row for each frequency, and the line on which each starts."""
    text = _QUOTED.sub(b"0", table.rows) if heading.has_text else table.rows
    rows = read_rows(source, text, table.first_row, decimal)
    if not len(rows.values):
        raise source.error("there is no data below the heading", table.line)
    values, lines = records.group(source, rows, heading.width)
    is_wrapped = len(lines) < len(rows.lines)
    if is_wrapped and _is_out_of_step(rows, lines, values[:, heading.frequency], heading):
        raise source.error(
            f"the rows are out of step with the heading, which needs {heading.width} values",
            table.line,
        )
    return values, lines


def _is_out_of_step(rows: Rows, starts: Indices, f: Reals, heading: _Heading) -> bool:
    """Whether rows that are too short only happen to add up to the heading's width."""
    each_has_a_frequency = records.has_frequency(rows).all() and rows.counts.min() > 1
    if each_has_a_frequency and not heading.single:
        return True
    rows_of_each = np.diff(rows.lines.searchsorted(starts), append=len(rows.lines))
    is_wrapped_alike = (rows_of_each == rows_of_each[0]).all()
    return not (is_wrapped_alike or (np.diff(f) > 0).all())


def _with_defaults(
    source: Source, block: Block, heading: _Heading, fields: Fields, f: Reals
) -> Options:
    """Generalised MDIF is in hertz, with real and imaginary parts. ACDATA is as Touchstone."""
    if not heading.halves and block.option_line is None:
        if "unit" not in fields:
            doubt_hertz(source, f)
        return Options(**(Fields(unit=1.0, form="ri") | fields))
    if not heading.halves:
        if "form" not in fields and heading.pairs.keys() - heading.forms.keys():
            source.note(
                'the option line gives no form, so RI was assumed; to set it, pass options="MA"'
            )
        fields = Fields(form="ri") | fields
    missing = [name for name in ("unit", "form") if name not in fields]
    remedy = 'pass them, as in options="GHz MA"'
    is_doubtful = "unit" in missing and f.max() >= _DOUBTFUL_GIGAHERTZ
    if is_doubtful or (missing and block.option_line is None and not heading.is_of_ndata):
        raise source.error(f"it gives no {' and no '.join(missing)}; {remedy}", block.line)
    if missing:
        defaults = [{"unit": "GHz", "form": "MA"}[name] for name in missing]
        source.note(
            f"{block.title[:40]} gives no {' and no '.join(missing)}; assumed: {listing(defaults)}"
        )
    return Options(**fields)
