"""CITI, as analysers and simulators write it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from sfg.basics.arrays import Array, Indices, Reals
from sfg.basics.errors import listing
from sfg.touchstone.sets.choosing import check_count
from sfg.touchstone.sets.citi_packages import Declared, Listed, Package, split_packages
from sfg.touchstone.sets.sweeps import Contents, Sweep, doubt_hertz, from_pairs, is_frequency
from sfg.touchstone.sets.traces import is_entry, roles_of
from sfg.touchstone.text.numbers import Rows, read_rows
from sfg.touchstone.text.options import to_hertz
from sfg.touchstone.text.request import Request
from sfg.touchstone.text.source import Source

_PAIRS = {"RI": "ri", "MAGANGLE": "ma", "MA": "ma", "DBANGLE": "db"}
_OTHER_PACKAGES = {
    "CAL_SET": "a calibration set, which is an analyser's error terms",
    "CAL_KIT": "the definition of a calibration kit",
    "DELAY_TABLE": "a table of delays",
    "FORMATTED": "a trace as it was displayed, which is no longer a complex S-parameter",
}


def read_citi(source: Source, request: Request) -> Contents:
    contents = Contents("a CITI file", "package", [], [])
    if "parameter" in request.options:
        source.note("the parameter in options= has no effect on a CITI file, which names it")
    for package in split_packages(source):
        if other := _what_else(package):
            contents.others.append(other)
            continue
        _check_lists(source, package)
        if package.name.upper() == "RAW_DATA":
            source.note("RAW_DATA is what the analyser measured before any error correction")
        check_count(source.name, len(contents.sweeps) + _count_sweeps(source, package))
        contents.sweeps.extend(_sweeps(source, package, request))
    return contents


def _what_else(package: Package) -> str | None:
    """A few words on a package that is neither a network nor its noise."""
    names = [array.name for array in package.arrays]
    if package.name.upper() in _OTHER_PACKAGES:
        return _OTHER_PACKAGES[package.name.upper()]
    if names and all(name.upper().startswith("E[") for name in names):
        return _OTHER_PACKAGES["CAL_SET"]
    swept = [variable.name for variable in package.variables]
    if swept and not any(map(is_frequency, swept)):
        return f"{listing(names, 4)[:100]} over {swept[-1][:40]}, not over frequency"
    if not any(map(is_entry, names)) and not roles_of([], names).has_noise:
        return f"{package.name[:40]} ({listing(names, 4)[:100] or 'no DATA line'})".strip()
    return None


def _check_lists(source: Source, package: Package) -> None:
    if not package.variables:
        raise source.error("a VAR line such as VAR FREQ MAG 201 is missing", package.line)
    if len(package.variable_lists) < len(package.variables):
        variable = package.variables[-1]
        raise source.error(
            f"the values of {variable.name[:40]} are not listed, as in a trace from an analyser's "
            "memory; save the data itself, or add a SEG_LIST",
            variable.line,
        )
    for declared, lists, keyword in (
        (package.variables, package.variable_lists, "VAR"),
        (package.arrays, package.array_lists, "DATA"),
    ):
        if len(declared) != len(lists):
            raise source.error(
                f"{len(declared)} {keyword} lines have {len(lists)} lists; "
                "the file is damaged or cut short",
                package.line,
            )
        seen = set()
        for one in declared:
            if one.name in seen:
                raise source.error(f"{one.name[:40]} is declared twice", one.line)
            seen.add(one.name)


def _frequency_axis(package: Package) -> int:
    """The innermost, if a second variable has such a name."""
    return max(k for k, variable in enumerate(package.variables) if is_frequency(variable.name))


def _count_sweeps(source: Source, package: Package) -> int:
    counts = [variable.points for variable in package.variables]
    total = math.prod(counts)
    if not 0 < total <= len(package.array_lists[0].text):
        raise source.error(
            f"the VAR lines declare {' × '.join(f'{count:,}' for count in counts[:8])} values, "
            "which the file does not hold",
            package.variables[0].line,
        )
    return total // counts[_frequency_axis(package)]


def _sweeps(source: Source, package: Package, request: Request) -> list[Sweep]:
    """The variable that is declared last changes fastest."""
    axis = _frequency_axis(package)
    shape = [variable.points for variable in package.variables]
    swept = list(zip(package.variables, package.variable_lists, strict=True))
    column, lines = _numbers(source, *swept.pop(axis), request.decimal)
    f = to_hertz(column, request.options.get("unit", 1.0))
    if "unit" not in request.options:
        doubt_hertz(source, f)
    names = [variable.name for variable, _ in swept]
    values = [_values(source, *pair, request.decimal) for pair in swept]

    traces = {}
    for array, listed in zip(package.arrays, package.array_lists, strict=True):
        trace = _trace(source, array, listed, math.prod(shape), request)
        traces[array.name] = np.moveaxis(trace.reshape(shape), axis, -1).reshape(-1, len(f))
    return [
        Sweep(
            title=package.name,
            line=package.line,
            variables=package.constants | dict(zip(names, combination, strict=True)),
            f=f,
            lines=lines,
            traces={name: trace[k] for name, trace in traces.items()},
            comments=package.comments,
            references=request.options.get("references"),
        )
        for k, combination in enumerate(product(*values))
    ]


def _values(
    source: Source, variable: Declared, listed: Listed, decimal: str | None
) -> Sequence[float | str]:
    if variable.form != "STRING":
        numbers: list[float] = _numbers(source, variable, listed, decimal)[0].tolist()
        return numbers
    texts = [line.strip() for line in source.decode(listed.text).splitlines()]
    texts = [text.strip('"') for text in texts if text]
    _check_length(source, variable.name, len(texts), variable.points, listed)
    return texts


def _numbers(
    source: Source, variable: Declared, listed: Listed, decimal: str | None
) -> tuple[Reals, Indices]:
    """A variable's values, and the line of each."""
    if listed.is_segments:
        values, lines = _segments(source, variable, listed, decimal)
    else:
        rows = _rows(source, listed, listed.text, 1, decimal)
        values, lines = rows.values, rows.lines
        _check_length(source, variable.name, len(values), variable.points, listed)
    if not np.isfinite(values).all():
        cause = f"a value of {variable.name[:40]} is not a finite number"
        raise source.error(cause, lines[np.isfinite(values).argmin()])
    return values, lines


def _segments(
    source: Source, variable: Declared, listed: Listed, decimal: str | None
) -> tuple[Reals, Indices]:
    """Each line is SEG, the first value, the last and their count."""
    rows = _rows(source, listed, listed.text.upper().replace(b"SEG", b""), 3, decimal)
    segments = rows.values.reshape(-1, 3)
    counts = segments[:, 2]
    if not ((counts >= 1) & (counts % 1 == 0)).all():
        raise source.error("a segment's count must be a whole number above 0", listed.line)
    _check_length(source, variable.name, counts.sum(), variable.points, listed)
    values = [np.linspace(start, stop, int(count)) for start, stop, count in segments]
    return np.concatenate(values), rows.lines.repeat(counts.astype(int))


def _trace(source: Source, array: Declared, listed: Listed, count: int, request: Request) -> Array:
    form = _PAIRS.get(array.form)
    if form is None and b"," in listed.text and request.decimal != ",":
        known = "RI, MAGANGLE, DBANGLE or, for one value a line, MAG"
        raise source.error(f"the form {array.form[:40]} is unknown; write {known}", array.line)
    rows = _rows(source, listed, listed.text, 1 if form is None else 2, request.decimal)
    _check_length(source, array.name, len(rows.lines), count, listed)
    if form is None:
        return rows.values
    given = request.options.get("form") if is_entry(array.name) else None
    first, second = rows.values[::2], rows.values[1::2]
    return from_pairs(source, first, second, given or form, rows.lines, trust_form=bool(given))


def _rows(source: Source, listed: Listed, text: bytes, width: int, decimal: str | None) -> Rows:
    # A comma parts a pair, unless something else does.
    if decimal != "," and b";" not in text:
        text = text.replace(b",", b" ")
    rows = read_rows(source, text, listed.line + 1, decimal)
    wrong = np.flatnonzero(rows.counts != width)
    if len(wrong):
        found = rows.counts[wrong[0]]
        hint = '; for decimal commas, pass decimal=","' if b"," in listed.text else ""
        cause = f"{found} values where {width} are needed{hint if found > width else ''}"
        raise source.error(cause, rows.lines[wrong[0]])
    return rows


def _check_length(source: Source, name: str, found: float, needed: int, listed: Listed) -> None:
    if found != needed:
        cause = f"{name[:40]} has {found:,.0f} values where {needed:,} are declared"
        raise source.error(cause, listed.line)
