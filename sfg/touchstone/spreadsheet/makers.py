"""What particular analysers and simulators leave out of their headings, or keep elsewhere.

Each function puts one maker's headings into the plain words that `headings` reads.
"""

from __future__ import annotations

import re
from itertools import pairwise
from typing import NamedTuple

from sfg.touchstone.text.cells import cells, delimiter_of, names_entry, row_cells
from sfg.touchstone.text.source import Line

# An ADS list has a quoted heading of several lines for each column.
ADS_MARK = re.compile(rb"\nReferences ?:", re.IGNORECASE)
ADS_LIST = re.compile(
    rb'^"[^"\n]*' + ADS_MARK.pattern + rb'[^"]*"(?:[,;\t]"[^"]*")*[^"\n]*\n',
    re.MULTILINE | re.IGNORECASE,
)
# The line of headings of a FieldFox, a Copper Mountain or an Anritsu analyser.
OWN_HEADINGS = re.compile(r'"?(?:! ?DATA Freq|! ?Stimulus ?[(\[]\w+[)\]]|PNT)"? ?[,;\t]')

_FIELDFOX = re.compile(r'"?! ?(DATA UNIT|[XY]DATA UNIT|FREQ UNIT|DATA) (.*)')
_ANRITSU_COLUMN = re.compile(r"(?P<what>[A-Z][A-Z.]*?)(?P<trace>[0-9]{1,2})(?:\.(?P<unit>\w+))?")
_ANRITSU_OHMS = re.compile(r"imp|adm|^[zy]|[rg] ?\+ ?j", re.IGNORECASE)
_STIMULUS = re.compile(r"! ?Stimulus ?[(\[]")
_ROHDE_TRACE = re.compile(r"(?:re|im|db|mag|ang)(?::|(?=(?:Trc|Mem)[0-9]))\S{1,200}_\S{1,200}")
_ROHDE_AXIS = re.compile(r"(freq|power|time|trigger)(?:\[\w*\])?")
_ROHDE_PAIR = re.compile(r"(re|db|mag)(\w{1,99}_S\w{2,9});(im|ang)\2")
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


def of_other_sweeps(headings: list[str]) -> list[int]:
    """The R&S traces that follow a column of powers or times, beside others against frequency."""
    if not _is_rohde_schwarz(headings):
        return []
    found, axis = [], "freq"
    for k, text in enumerate(headings):
        if not (match := _ROHDE_AXIS.fullmatch(text)):
            found += [k] if axis != "freq" else []
        elif k == 0 or match[1] == "freq" or not _ROHDE_AXIS.fullmatch(headings[k - 1]):
            axis = match[1]  # right after the frequency, it would only be a logged value
    return found


def ads_list(text: str, line: int) -> Header:
    """``text`` is what `ADS_LIST` matches."""
    names, headings, swept = [], [], set()
    delimiter = delimiter_of(re.sub(r'"[^"]*"', "", text))
    added = cells(text.rpartition('"')[2].strip("\n").removeprefix(delimiter))  # in a spreadsheet
    for cell in [*re.findall(r'"([^"]*)"', text), *added]:
        name, *rest = (part.strip() for part in cell.split("\n"))
        facts = {key.strip().lower(): value for key, _, value in (x.partition(":") for x in rest)}
        swept.update(re.findall(r"[\w.]+", facts.get("dependency", "")))
        names.append(name)
        if _is_ads_frequency(name):
            name = "freq (Hz)"
        elif re.match(r"(?:unwrap\()?phase\(", name, re.IGNORECASE):
            name += " (deg)"
        headings.append(f"{name} {facts.get('complex format', '').strip()}".strip())
    variables = [k for k, name in enumerate(names) if name in swept and not _is_ads_frequency(name)]
    return Header(headings, delimiter, line, tuple(variables))


def _is_ads_frequency(name: str) -> bool:
    return name.rpartition(".")[2].lower() == "freq"


def _fieldfox(lines: list[Line], first_row: str) -> Header | None:
    """The names are in "! DATA Freq,S11", and the units in the comments below that."""
    said = {}
    for number, text in lines:
        if match := _FIELDFOX.match(text):
            said[match[1]] = Line(number, match[2].replace('"', "").strip(",; \t"))
    if "DATA" not in said or not any(re.match(r'"?BEGIN\b', line.text) for line in lines):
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
    traces = [re.sub(r" ?([(\[]s[)\]])", r" delay\1", trace) for trace in traces]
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
    texts = _with_colons(header.headings)
    if not _is_rohde_schwarz(texts):
        return header
    headings = []
    for text in texts:
        if text == "freq":
            text += "[Hz]"
        elif text.startswith("ang") and not text.endswith("]"):
            text += "[deg]"
        headings.append(text)
    return header._replace(headings=headings)


def _is_rohde_schwarz(headings: list[str]) -> bool:
    return all(_ROHDE_AXIS.fullmatch(text) or _ROHDE_TRACE.fullmatch(text) for text in headings)


def _with_colons(headings: list[str]) -> list[str]:
    """In "reGain_S21;imGain_S21", only the pair shows where the trace's name starts."""
    texts = headings.copy()
    for k, pair in enumerate(pairwise(headings)):
        match = _ROHDE_PAIR.fullmatch(";".join(pair))
        if match and not _ROHDE_TRACE.fullmatch(pair[0]):
            first, name, second = match.groups()
            texts[k : k + 2] = f"{first}:{name}", f"{second}:{name}"
    return texts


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
