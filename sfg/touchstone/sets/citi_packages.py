"""The layout of a CITI file: packages that declare variables and arrays, and then list them."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from sfg.touchstone.sets.choosing import check_count
from sfg.touchstone.sets.variables import Variables, read_value
from sfg.touchstone.text.numbers import is_numeric_row
from sfg.touchstone.text.source import Line, Source, end_of_line

_LIST_END = re.compile(
    rb"\n[ \t]*(?:(?P<end>(?:(?:VAR|SEG)_LIST_)?END)|CITIFILE|(?:(?:VAR|SEG)_LIST_)?BEGIN)\b[^\n]*",
    re.IGNORECASE,
)
_COMMENT_IN_LIST = re.compile(rb"![^\n]*|(?<![^\n])[ \t]*(?:#[A-Za-z ]|COMMENT\b)[^\n]*", re.I)
_VARIABLE = re.compile(r"(?P<name>.+) (?P<form>[A-Za-z]+) (?P<count>[0-9]{1,18})")
_ARRAY = re.compile(r"(?P<name>.+) (?P<form>[A-Za-z]+)")
_ABOUT_THE_FILE = ("TIME", "NBR_OF_PORTS", "NORMALIZATION")  # constants that are no conditions


class Declared(NamedTuple):
    """A VAR or a DATA line. Only a variable has a count."""

    line: int
    name: str
    form: str
    points: int = 0


class Listed(NamedTuple):
    """The text between a line that begins a list and its end."""

    line: int
    text: bytes
    is_segments: bool = False


@dataclass
class Package:
    line: int
    name: str = ""
    variables: list[Declared] = field(default_factory=list)
    arrays: list[Declared] = field(default_factory=list)
    variable_lists: list[Listed] = field(default_factory=list)
    array_lists: list[Listed] = field(default_factory=list)
    constants: Variables = field(default_factory=dict)
    comments: list[Line] = field(default_factory=list)


def split_packages(source: Source) -> list[Package]:
    content = source.content
    packages = [Package(1)]
    start = number = 0
    while start < len(content):
        end = end_of_line(content, start)
        number += 1
        text = source.decode(content[start:end]).strip()
        keyword, *words = text.partition("!")[0].split() or [""]
        keyword = keyword.upper()
        package = packages[-1]
        if keyword in ("BEGIN", "VAR_LIST_BEGIN", "SEG_LIST_BEGIN"):
            body, stop = _list_after(source, end, number)
            lists = package.array_lists if keyword == "BEGIN" else package.variable_lists
            lists.append(Listed(number, body, keyword == "SEG_LIST_BEGIN"))
            number += content.count(b"\n", end, stop)
            end = stop
        elif _starts_package(keyword, package):
            check_count(source.name, len(packages))
            packages.append(Package(number, " ".join(words) if keyword == "NAME" else ""))
        elif text.startswith(("!", "#")) or keyword == "COMMENT":
            remark = text[len("COMMENT") :] if keyword == "COMMENT" else text[1:]
            package.comments.append(Line(number, remark.strip()))
        elif keyword not in ("", "CITIFILE"):
            _declare(source, package, keyword, Line(number, " ".join(words)))
        start = end + 1
    return packages


def _starts_package(keyword: str, present: Package) -> bool:
    """Some writers give the CITIFILE line only once, and start each package with its NAME."""
    if keyword == "NAME":
        return bool(present.array_lists)
    return keyword == "CITIFILE" and bool(present.name or present.arrays)


def _list_after(source: Source, start: int, line: int) -> tuple[bytes, int]:
    """The text of a list, and where its last line ends."""
    found = _LIST_END.search(source.content, start)
    if not found or not found["end"]:
        raise source.error("this list has no END; the file is damaged or cut short", line)
    body = source.content[start + 1 : found.start()]
    if b"!" in body or b"#" in body or b"omment" in body.lower():
        body = _COMMENT_IN_LIST.sub(b"", body)
    return body, found.end()


def _declare(source: Source, package: Package, keyword: str, line: Line) -> None:
    """``line`` holds what follows the keyword."""
    if keyword == "NAME":
        package.name = line.text
    elif keyword == "VAR":
        found = _VARIABLE.fullmatch(line.text)
        if not found:
            raise source.error("write a VAR line as in VAR FREQ MAG 201", line.number)
        form, count = found["form"].upper(), int(found["count"])
        package.variables.append(Declared(line.number, found["name"], form, count))
    elif keyword == "DATA":
        found = _ARRAY.fullmatch(line.text)
        if not found:
            raise source.error("write a DATA line as in DATA S[1,1] RI", line.number)
        name = re.sub(r"(?<=[\[,]) | (?=[\[\],])", "", found["name"])
        package.arrays.append(Declared(line.number, name, found["form"].upper()))
    elif keyword == "CONSTANT":
        name, _, value = line.text.partition(" ")
        if value and name.upper() not in _ABOUT_THE_FILE:
            package.constants[name] = read_value(value, name)
        else:
            package.comments.append(line)
    elif is_numeric_row(f"{keyword} {line.text}"):
        raise source.error("data outside a list; BEGIN is missing", line.number)
    else:
        source.note(f"skipped a line that starts with {keyword[:40]!r}", line.number)
