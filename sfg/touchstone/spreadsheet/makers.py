"""What particular analysers and simulators leave out of their headings, or keep elsewhere.

Each function puts one maker's headings into the plain words that `headings` reads.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from sfg.touchstone.text.cells import cells, delimiter_of, names_entry, row_cells
from sfg.touchstone.text.source import Line

# An ADS list has a quoted heading of several lines for each column.
ADS_LIST = re.compile(rb'^"[^"\n]*\nReferences ?:[^"]*"(?:[,;\t]"[^"]*")*[^"\n]*\n', re.MULTILINE)

_FIELDFOX = re.compile(r'"?! ?(DATA UNIT|[XY]DATA UNIT|FREQ UNIT|DATA) (.*)')
_ANRITSU_COLUMN = re.compile(r"(?P<what>[A-Z][A-Z.]*?)(?P<trace>[0-9]{1,2})(?:\.(?P<unit>\w+))?")
_ANRITSU_OHMS = re.compile(r"imp|adm|^[zy]|[rg] ?\+ ?j", re.IGNORECASE)
_STIMULUS = re.compile(r"! ?Stimulus ?[(\[]")
_ROHDE_TRACE = re.compile(r"(?:re|im|db|mag|ang)(?::\S+|(?:Trc|Mem)[0-9]\S*)_\S+")
_HFSS_TRACE = re.compile(r"\) \[\w*\]")
_HFSS_FREQUENCY = re.compile(r"F(?:req)? \[\w+\]")
_HFSS_VARIABLE = re.compile(r"\$?\w+ \[\w*\]")


class Header(NamedTuple):
    """Headings and their line. ``variables`` are the columns that a simulator swept.

    ``spent`` holds the numbers of the lines whose words went into the headings.
    """

    headings: list[str]
    delimiter: str
    line: int
    variables: tuple[int, ...] = ()
    spent: tuple[int, ...] = ()


def from_comments(lines: list[Line], first_row: str) -> Header | None:
    """The headings of an analyser that keeps them in comments, wholly or in part."""
    return _fieldfox(lines, first_row) or _anritsu(lines) or _copper_mountain(lines, first_row)


def completed(header: Header) -> Header:
    """Ordinary headings, with what their maker takes as understood."""
    return _hfss(_rohde_schwarz(header))


def ads_list(text: str, line: int) -> Header:
    """``text`` is what `ADS_LIST` matches."""
    names, headings, swept = [], [], set()
    delimiter = delimiter_of(re.sub(r'"[^"]*"', "", text))
    added = cells(text.rpartition('"')[2].strip("\n").removeprefix(delimiter))  # in a spreadsheet
    for cell in [*re.findall(r'"([^"]*)"', text), *added]:
        name, *rest = (part.strip() for part in cell.split("\n"))
        facts = {key.strip(): value for key, _, value in (fact.partition(":") for fact in rest)}
        swept.update(re.findall(r"[\w.]+", facts.get("Dependency", "")))
        names.append(name)
        if _is_ads_frequency(name):
            name = "freq (Hz)"
        elif re.match(r"(?:unwrap\()?phase\(", name):
            name += " (deg)"
        headings.append(f"{name} {facts.get('Complex Format', '').strip()}".strip())
    variables = [k for k, name in enumerate(names) if name in swept and not _is_ads_frequency(name)]
    return Header(headings, delimiter, line, tuple(variables))


def _is_ads_frequency(name: str) -> bool:
    return name.rpartition(".")[2] == "freq"


def _fieldfox(lines: list[Line], first_row: str) -> Header | None:
    """The names are in "! DATA Freq,S11", and the units in the comments below that."""
    said = {}
    for number, text in lines:
        if match := _FIELDFOX.match(text):
            said[match[1]] = Line(number, match[2].replace('"', "").strip(",; \t"))
    if "DATA" not in said or not any(line.text.strip('",; \t') == "BEGIN" for line in lines):
        return None
    words = {key: line.text for key, line in said.items()}
    axis, *traces = cells(words["DATA"]) or [""]
    if "XDATA UNIT" in words and "YDATA UNIT" in words:
        units = [f"{words['XDATA UNIT']}/{words['YDATA UNIT']}"]
    else:
        units = re.split("[,;]", words.get("DATA UNIT", ""))
    if len(units) != len(traces):
        units = [" ".join(units)] * len(traces)
    headings = [f"{trace} {unit}".strip() for trace, unit in zip(traces, units, strict=True)]
    axis = f"{axis} {words.get('FREQ UNIT', '')}".strip()
    spent = tuple(line.number for line in said.values())
    return Header([axis, *headings], _delimiter_of_row(first_row), said["DATA"].number, (), spent)


def _anritsu(lines: list[Line]) -> Header | None:
    """Columns are headed like LOGMAG2, and "!PARAMETER:" says what trace 2 is."""
    heading = next((line for line in lines if re.match(r'"?PNT\b', line.text)), None)
    parameters, graphs = _listed(lines, "PARAMETER"), _listed(lines, "GRAPH")
    if heading is None or not parameters:
        return None
    traces = [re.sub(r"\D", "", name) for name in _listed(lines, "TRACE")]
    traces = traces or [str(k + 1) for k in range(len(parameters))]
    parameter_of = dict(zip(traces, parameters, strict=False))
    graph_of = dict(zip(traces, graphs, strict=False))
    headings, against_frequency = [], set()
    for text in cells(heading.text):
        column = _ANRITSU_COLUMN.fullmatch(text)
        if column and column["what"] == "FREQ":
            against_frequency.add(column["trace"])
        elif column and column["trace"] in against_frequency & parameter_of.keys():
            trace = column["trace"]
            words = [parameter_of[trace], column["what"], column["unit"]]
            words.append(_anritsu_chart(graph_of.get(trace, "")))
            text = f"Trace{trace} " + " ".join(filter(None, words))
        headings.append(text)
    return Header(headings, delimiter_of(heading.text), heading.number)


def _anritsu_chart(graph: str) -> str:
    """The word that a heading needs, lest ohms or siemens pass for a reflection."""
    if _ANRITSU_OHMS.search(graph):
        return "admittance" if re.search(r"(?i)adm|^y|g ?\+", graph) else "impedance"
    return "Smith" if "smith" in graph.lower() else ""


def _listed(lines: list[Line], keyword: str) -> list[str]:
    for line in lines:
        start, colon, rest = line.text.partition(":")
        if colon and start.strip('"! ') == keyword:
            return [cell.strip('" ') for cell in re.split(r"[,;\t]", rest) if cell.strip('" ')]
    return []


def _copper_mountain(lines: list[Line], first_row: str) -> Header | None:
    """The last comment heads the columns. A trace with one number may be followed by a zero."""
    filled = [line for line in lines if line.text.strip()]
    delimiter = _delimiter_of_row(first_row)
    if not filled or delimiter == " " or not _STIMULUS.match(filled[-1].text.lstrip('"')):
        return None
    axis, *traces = [cell.lstrip("! ") for cell in cells(filled[-1].text)] or [""]
    traces = [re.sub(r"(?i)(db ?- ?)angle", r"\1deg", trace) for trace in traces]
    values = [cell for cell in row_cells(first_row, delimiter) if cell][1:]
    are_zeros = not any(re.match(r"[^eE]*[1-9]", cell) for cell in values[1::2])
    is_padded = len(values) == 2 * len(traces) and are_zeros
    if is_padded and not any("-" in trace for trace in traces):
        traces = [heading for trace in traces for heading in (trace, "")]
    return Header([axis, *traces], delimiter, filled[-1].number)


def _delimiter_of_row(row: str) -> str:
    """Beside a semicolon or a tab, a comma is a decimal mark."""
    return next((mark for mark in ";\t," if mark in row), " ")


def _rohde_schwarz(header: Header) -> Header:
    """An older analyser heads its hertz "freq", and each heads its degrees "ang"."""
    traces = [text for text in header.headings if not re.fullmatch(r"freq(\[\w+\])?", text)]
    if not all(map(_ROHDE_TRACE.fullmatch, traces)):
        return header
    headings = []
    for text in header.headings:
        if text == "freq":
            text += "[Hz]"
        elif text.startswith("ang") and not text.endswith("]"):
            text += "[deg]"
        headings.append(text)
    return header._replace(headings=headings)


def _hfss(header: Header) -> Header:
    """The swept variables stand before the frequency."""
    headings = header.headings
    if not any(names_entry(text) and _HFSS_TRACE.search(text) for text in headings):
        return header
    frequencies = [k for k, text in enumerate(headings) if _HFSS_FREQUENCY.fullmatch(text)]
    # A design's own variable may be called F, but never Freq.
    frequency = min(frequencies, key=lambda k: not headings[k].startswith("Freq"), default=0)
    variables = [k for k in range(frequency) if _HFSS_VARIABLE.fullmatch(headings[k])]
    return header._replace(variables=tuple(variables))
