"""The names of version 2's keywords, and the other ways in which files write them."""

from __future__ import annotations

import re
from typing import NamedTuple

# Each keyword's other names. The specification's own list has "Two-Port Order".
KEYWORDS = {
    "Version": ("Touchstone Version", "File Version"),
    "Number of Ports": ("Ports", "Num Ports", "Port Count"),
    "Two-Port Data Order": ("Two-Port Order", "2-Port Data Order", "2-Port Order", "Data Order"),
    "Number of Frequencies": (
        "Number of Frequency Points",
        "Number of Points",
        "Number of Freqs",
        "Num Frequencies",
    ),
    "Number of Noise Frequencies": ("Number of Noise Points", "Num Noise Frequencies"),
    "Reference": ("Reference Impedance", "Reference Resistance", "Reference Z0"),
    "Matrix Format": ("Matrix", "Matrix Type"),
    "Mixed-Mode Order": ("Mixed Mode", "Mode Order"),
    "Begin Information": ("Begin Info", "Information"),
    "End Information": ("End Info",),
    "Network Data": ("Data", "Begin Data", "Begin Network Data"),
    "Noise Data": ("Noise", "Noise Parameters", "Begin Noise Data"),
    "End": ("End of File", "EOF"),
}
_LEAST_LIKENESS = 0.85  # one wrong letter in seven
_MOST_CHANGES = 2  # letters added or dropped, in a name that is not the standard one
_LONGEST_NAME = 60
# Where the closing bracket is lost or comes late: "[Version 2.0]" or "[Matrix Format Lower".
_ARGUMENT_WITHIN = re.compile(r"\s(?=[0-9]|full|lower|upper|[dcs][0-9])", re.IGNORECASE)


class Keyword(NamedTuple):
    """A line in brackets. ``name`` is one of `KEYWORDS`, or None if none is meant."""

    name: str | None
    written: str
    argument: str
    is_slip: bool = False


def _squeezed(name: str) -> str:
    return re.sub(r"[\s_,;:=-]", "", name).lower()


_STANDARD = {_squeezed(name): name for name in KEYWORDS}
_ANY_SPELLING = _STANDARD | {
    _squeezed(other): name for name, others in KEYWORDS.items() for other in others
}


def read_keyword(text: str) -> Keyword:
    """``text`` starts with "["."""
    written, _, argument = text[1:].partition("]")
    argument = argument.lstrip(" \t=:")
    if name := _STANDARD.get(_squeezed(written)):
        return Keyword(name, written, argument)
    start, *within = _ARGUMENT_WITHIN.split(written, maxsplit=1)
    is_qualified = bool(within and argument.strip())  # "[Reference 2] 75" is about port 2 alone
    if not is_qualified and (name := _meant(start)):
        return Keyword(name, written, " ".join([*within, argument]), is_slip=True)
    return Keyword(None, written, argument)


def _meant(written: str) -> str | None:
    """The keyword of which this is another name or a misspelling, if there is just one."""
    import difflib

    squeezed = _squeezed(written[:_LONGEST_NAME])
    if squeezed in _ANY_SPELLING:
        return _ANY_SPELLING[squeezed]
    alike = [spelling for spelling in _ANY_SPELLING if spelling[0] == squeezed[:1]]
    near = difflib.get_close_matches(squeezed, alike, cutoff=_LEAST_LIKENESS)
    names = {_ANY_SPELLING[spelling] for spelling in near if _is_typo(squeezed, spelling)}
    return names.pop() if len(names) == 1 else None


def _is_typo(written: str, spelling: str) -> bool:
    """Long names are alike even if a word differs, as "Reference Distance" and "Resistance" do."""
    import difflib

    if re.findall("[0-9]", written) != re.findall("[0-9]", spelling):
        return False
    changes = sum(step[0] in "+-" for step in difflib.ndiff(written, spelling))
    return spelling in _STANDARD or changes <= _MOST_CHANGES
