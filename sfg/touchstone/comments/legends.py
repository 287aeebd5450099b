"""Finding the comments that head a Touchstone file's columns, such as "! freq ReS11 ImS11".

They are taken out of the comments, because they would be untrue of a file written in another form.
"""

from __future__ import annotations

import functools
import re
from dataclasses import dataclass
from typing import NamedTuple

from sfg.touchstone.text.source import Line
from sfg.touchstone.text.vocabulary import ENTRY, FORM_KINDS, Entry, Token, tokens

_LONGEST = 100_000  # characters
_TWO_PORT_ENTRIES = 4
_BESIDE_FREQUENCY = ("frequency", "hertz", "dash", "slash")
# A file may have a comment on every row, so most must be ruled out by their first letters.
_MAY_BE_HEADING = re.compile(
    rf"[#% <(\[|\"]*(?:(?:re|im|mag|db|abs|lin|log)[a-z]*[ :_(\[|]*)?{ENTRY}"
    r"|[#% (\[\"]*(?:fr[eé]q|stimulus|f(?![a-z])|f?[kmgt]?hz)"
    r"(?:[^0-9]*$|.*?[syzhgn][dcs(\[_]{0,3}[1-9])"
    r"|[#% ]*(?:s[0-9]+p file|(?:(?:the|data|parameter|output) ){0,2}(?:column|order|format))",
    re.IGNORECASE,
)
_INTRODUCTION = re.compile(
    r"[#% ]*(?:s[0-9]+p file: measurements?|(?:(?:the|data|columns?|parameter|output) ){0,2}"
    r"(?:columns?|order|format))(?: is| are)? ?[:= ]|[#% ]+",
    re.IGNORECASE,
)
_CALIBRATION = re.compile(r"(?<=[0-9]):[\w +-]{1,20}\([\w -]{0,9}\)")  # S11:SOLT2(ON)
_FREQUENCY_UNIT = re.compile(r"^(\W{0,3}\w{1,12}\.?)(?:\s{0,9}[(\[][^)\]]{0,20}[)\]]| in )")
_MDIF_NAME = re.compile(r"\bn([1-9]{2})[xy]\b")  # n21x is the first number of S21
_NOISE_HEADING = re.compile(r"f_?min|nf|opt|noise", re.IGNORECASE)
_S12_FIRST = re.compile(
    r"\bs12 (?:is |comes |is listed )?(?:before s21|first)|order\W{0,3}12_21"
    r"|s(?:12|21)\W{1,3}(?:and |with )?s(?:21|12) (?:\w+ ){0,3}(?<!not )"
    r"(?:swapped|exchanged|interchanged|reversed)|(?<!not )swapped\W{1,3}s(?:12|21)"
)
_LISTED_BY_ROWS = re.compile(r"s11(?:(?!s21).){1,40}s12.{1,40}s21.{1,40}s22")
_ABOUT_COLUMNS = re.compile(
    r"(?<!(?:st|nd|rd|th)[ -])order|column|format|sequence|(?:each|per|every) (?:row|line)"
)
_BY_ROWS = re.compile(r"row[ -](?:major|wise|by[ -]row)")
_IS_IN = r"(?: (?:values?|points|units?|is|are|given|listed|expressed)){0,4}(?: in | ?[:=] ?)"
# The sentence must end with the unit, or go on to another, or it may be about something else.
_FREQUENCY_IN = re.compile(
    rf"(?:note\W+)?(?:all |the ){{0,2}}(freq)(?:uency|uencies|s)?{_IS_IN}([kmgt]?hz|hertz)"
    r"(?:\.?$|(?:[,;]| and) [\w -]{1,20} in )",
    re.IGNORECASE,
)
_RADIANS = re.compile(rf"\b(angle|phase)s?{_IS_IN}(rad(?:ian)?s?)\b(?! ?/| per)", re.IGNORECASE)
_MIXED_MODE = re.compile(r"\[mixed-mode order\]|(?:measurement|parameter)s?: ?<?s[dc][dc]11\b")
_BY_COLUMNS = re.compile(r"column[ -]major|(?:matrix|data) (?:is |are )?transposed")


@dataclass(frozen=True)
class Legend:
    """One heading, which may run over several lines.

    ``remark`` is for one that is put in words: "by rows", "by columns" or "mixed-mode".
    """

    line: int
    text: str
    words: tuple[Token, ...] = ()
    remark: str = ""

    def kinds(self) -> set[str]:
        return {word.kind for word in self.words}

    def entries(self) -> list[Entry]:
        """The entries that it names, in order and once each."""
        return list(dict.fromkeys(word.entry for word in self.words if word.entry))

    def unit(self) -> Token | None:
        return next((word for word in self.words if word.kind == "hertz"), None)

    def forms(self) -> tuple[str, ...]:
        """The forms of an option line that it allows, the likeliest first; none if it is silent."""
        kinds = self.kinds()
        if {"re", "im"} <= kinds:
            return () if kinds & {"db", "mag", "angle", "deg"} else ("ri",)
        if kinds & {"db", "log"}:
            return ("db",)
        if "linear" in kinds:
            return ("ma",)
        return ("ma", "db") if "mag" in kinds else ()

    def beyond_touchstone(self) -> Token | None:
        """A word for something that no option line can state, such as radians or VSWR."""
        # An unknown word in the frequency's column may be its unit.
        in_frequency = bool(self.words) and self.words[0].kind == "frequency"
        for word in self.words:
            if word.kind == "entry" or word.kind in FORM_KINDS:
                in_frequency = False
            is_scaled = word.kind in FORM_KINDS and word.scale != 1
            is_other = word.kind in ("squared", "derived")
            if is_scaled or is_other or (in_frequency and word.kind == "unknown"):
                return word
        return None


class _Scan(NamedTuple):
    """A line's words, and whether they can start a heading or go on with one."""

    words: tuple[Token, ...]
    starts: bool
    continues: bool

    @property
    def has_entry(self) -> bool:
        return any(word.entry for word in self.words)


_NO_HEADING = _Scan((), starts=False, continues=False)


def split_off_legends(comments: list[Line]) -> tuple[list[Legend], list[Line]]:
    """The headings among the comments, and the other comments."""
    legends: list[Legend] = []
    others: list[Line] = []
    words: list[Token] = []  # of the heading that is being read
    first, previous = Line(0, ""), ""
    for line in comments:
        text = line.text
        scan = _scan(text[:_LONGEST]) if _MAY_BE_HEADING.match(text) else _NO_HEADING
        if words and scan.continues:
            words += scan.words
            continue
        if words:
            legends.append(Legend(first.number, first.text, tuple(words)))
            words = []
        # Units alone, under the heading of the noise data, are that heading's.
        is_of_noise = scan.starts and not scan.has_entry and _NOISE_HEADING.search(previous)
        if scan.starts and not is_of_noise:
            first, words = line, list(scan.words)
        elif units := _units_in_words(text):
            legends.append(Legend(line.number, text, units))
        elif remark := _remark(text):
            legends.append(Legend(line.number, text, remark=remark))
        else:
            others.append(line)
        previous = text
    if words:
        legends.append(Legend(first.number, first.text, tuple(words)))
    return legends, others


def _units_in_words(text: str) -> tuple[Token, ...]:
    """The words of "All frequencies are in Hz" or "Angles in radians" that a heading would have."""
    said: list[str] = []
    if frequency := _FREQUENCY_IN.match(text):
        said += frequency.groups()
    may_be_radians = "rad" in text.lower() and not text.startswith("Noise")
    radians = _RADIANS.search(text) if may_be_radians else None
    if radians:
        said += radians.groups()
    return tuple(tokens(" ".join(said))) if said else ()


def _remark(text: str) -> str:
    """What a sentence says of the columns; see `Legend`. A quick test goes before each pattern."""
    if text.startswith("Noise"):  # such a comment belongs to the noise data
        return ""
    lower = text.lower()
    if "s12" in lower or "12_21" in lower:
        is_listed = _LISTED_BY_ROWS.search(lower) and _ABOUT_COLUMNS.search(lower)
        if is_listed or _S12_FIRST.search(lower):
            return "by rows"
    if "row" in lower and _BY_ROWS.search(lower):
        return "by rows"
    if ("major" in lower or "transposed" in lower) and _BY_COLUMNS.search(lower):
        return "by columns"
    return "mixed-mode" if _MIXED_MODE.match(lower) else ""


@functools.lru_cache(maxsize=256)
def _scan(text: str) -> _Scan:
    introduction = _INTRODUCTION.match(text)
    if introduction:
        text = text[introduction.end() :]
    text = _CALIBRATION.sub("", text)
    text = _MDIF_NAME.sub(r"S\1", text).replace(" | ", " ")
    words = tuple(word for word in tokens(text) if word.kind not in ("dash", "slash"))
    kinds = [word.kind for word in words]
    if not kinds:
        return _NO_HEADING
    entries = kinds.count("entry")
    has_forms = len([kind for kind in kinds if kind in FORM_KINDS]) > 1
    is_bare = set(kinds) <= FORM_KINDS | {"entry", "frequency", "hertz"}

    if kinds[0] not in ("frequency", "hertz"):
        continues = is_bare and entries > 0 and "frequency" not in kinds
        starts = continues and (entries > 2 or has_forms or introduction is not None)
        return _Scan(words, starts, continues)
    if not entries:
        says_unit = [kind for kind in kinds if kind != "label"] == ["frequency", "hertz"]
        return _Scan(words, starts=says_unit or (is_bare and has_forms), continues=False)
    has_numbers = any(word.text.isdigit() for word in words[kinds.index("entry") :])
    is_full = entries >= _TWO_PORT_ENTRIES or (has_forms and not has_numbers)
    is_understood = is_full or "unknown" not in kinds
    return _Scan(words, starts=is_understood and not _is_sentence(text), continues=False)


def _is_sentence(text: str) -> bool:
    """In a sentence, other words follow the frequency. In a heading, only its unit does."""
    without_unit = _FREQUENCY_UNIT.sub(r"\1 ", text)
    for word in tokens(without_unit[:100]):
        if word.kind not in _BESIDE_FREQUENCY:
            return word.kind != "entry" and word.kind not in FORM_KINDS
    return False
