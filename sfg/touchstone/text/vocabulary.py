"""The words that a column heading may hold. Anything else in a heading is an "unknown" token."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from sfg.touchstone.text.numbers import plain_characters
from sfg.touchstone.text.options import UNITS


class Entry(NamedTuple):
    """A place in a matrix. Sdc21 has the letter "s", the modes "dc", row 2 and column 1."""

    letter: str
    modes: str
    row: int
    column: int


class Token(NamedTuple):
    """A word as it is written. A unit's ``scale`` takes it to Hz, degrees, dB or a plain ratio.

    A dash that is set like a minus sign has the scale -1.
    """

    kind: str
    text: str
    scale: float = 1.0
    entry: Entry | None = None


FORM_KINDS = frozenset({"re", "im", "mag", "linear", "ratio", "log", "db", "angle", "deg", "rad"})

_RADIAN = math.degrees(1)
# Each row is a kind, a scale and the words.
_MEANINGS = [
    *(("hertz", scale, name.lower()) for name, scale in UNITS.items()),
    ("hertz", 1, "hertz"),
    ("re", 1, "re real"),
    ("im", 1, "im imag imaginary"),
    ("mag", 1, "mag magn magnitude abs absolute amplitude ampl modulus betrag |"),
    ("linear", 1, "lin linear mlin"),
    ("ratio", 1e-2, "% percent"),
    ("log", 1, "log logarithmic"),
    ("db", 1, "db db20 decibel mlog logm logmag"),
    ("db", 2, "db10"),
    ("db", 1e-3, "mdb"),
    ("angle", 1, "ang angle phase phas pha phs ph arg argument cang winkel ∠ φ"),
    ("deg", 1, "deg degree ° º"),
    ("deg", 1e-3, "mdeg"),
    ("rad", _RADIAN, "rad radian"),
    ("rad", _RADIAN / 1000, "mrad"),
    ("unwrapped", 1, "unwrap unwrapped wrapped continuous expanded extended positive"),
    ("loss", 1, "loss returnloss insertionloss attenuation isolation rejection coupling match"),
    ("power", 1, "power gain"),
    ("squared", 1, "squared ^2 **2 ²"),
    ("derived", 1, "vswr swr group delay impedance admittance ohm <- ←"),
]
# Labels leave the meaning of the numbers as it is. These only describe the column.
_DESCRIPTIONS = """
    trace trc channel port unit data value part component format parameter param smith polar
    coefficient coeff response complex gamma reflection refl transmission trans level
    return insertion forward reverse input output sweep point dimensionless unitless
"""
_SHORT_DESCRIPTIONS = "in of tr ch pts fwd rev sp rf cw"
# These say what was measured, or how, and so tell one set of data from another.
_ORIGINS = """
    run sample setup
    measured measurement meas simulated simulation calculated model modeled modelled fitted
    calibrated corrected uncorrected deembedded de-embedded averaged average smoothed typical
    dut device filter amplifier antenna cable coupler attenuator splitter divider switch fixture
    resonator transistor board thru through open short load hfss test center centre
"""
# Short words count only when they stand alone, or "rein" would be "re" and "in".
_SHORT_ORIGINS = "sim cal raw fit avg typ amp lna fet bpf lpf hpf vna ads cst"
_LABELS = _DESCRIPTIONS + _ORIGINS
_SHORT_LABELS = f"{_SHORT_DESCRIPTIONS} {_SHORT_ORIGINS}"

_WORDS = {word: (kind, scale) for kind, scale, words in _MEANINGS for word in words.split()}
_INDICES = r"([1-9][0-9]{0,3}) ?[,_] ?([1-9][0-9]{0,3})|([1-9])([1-9])"
ENTRY = rf"(s(?:[dcs]{{2}}|t| )?|[yzhg])_?[(\[{{]?(?:{_INDICES})(?![0-9])"
_ENTRY = re.compile(ENTRY, re.IGNORECASE)
# A field solver may name the ports, as in S(Out,In), or number their modes: S(2:1,1:1).
NAMED_ENTRY = re.compile(
    r"(?<![A-Za-z])(?P<letter>[SYZ])t?\((?![0-9, ]*\))"
    r" ?(?P<row>[^(),;\t\"]{1,200}),(?P<column>[^(),;\t\"]{1,200})\)"
)


def _any_of(words: list[str]) -> str:
    return "|".join(map(re.escape, sorted(words, key=len, reverse=True)))


def _alone(pattern: str) -> str:
    return rf"(?<![a-z])(?:{pattern})(?![a-z])"


# A word may end in s, unless that is the S of an entry, as in "phS11".
_ENDING = r"s?(?!(?<=s)_?[(\[]?[1-9][,_]?[1-9])"
_COUNT = r"(?:[ _#]?[0-9]{1,4}(?![0-9]| ?[*·]? ?log[^ ]|0? ?[*·]))?"
# The first pattern to match decides. Each has a kind and a scale; "word" looks them up.
_PATTERNS = [
    ("entry", 1, ENTRY),
    ("db", 1, r"20 ?[*·]? ?log(?:10)?"),
    ("db", 2, r"10 ?[*·]? ?log(?:10)?"),
    ("label", 1, rf"(?:{_any_of(_LABELS.split())}){_ENDING}{_COUNT}"),
    ("label", 1, _alone(_any_of(_SHORT_LABELS.split())) + _COUNT),
    ("label", 1, _alone(r"s[ _-]?param(?:eter)?s?|(?<![0-9.])50 ?(?:ohms?|Ω)")),
    ("label", 1, _alone(r"(?:@ ?)?[-+]?[0-9]{1,3} ?°?c|@ ?[-+]?[0-9.]{1,9} ?(?:m?[va]|k|dbm)")),
    ("label", 1, r"(?<=s[1-9]{2}_)mem[0-9]{1,4}"),  # a stored trace
    ("word", 1, rf"(?:{_any_of(list(_WORDS))}){_ENDING}"),
    ("frequency", 1, rf"(?:fr[eé]q(?:u[eê]n(?:cy|cies?|cia|ce|za?|tie))?|stimulus){_ENDING}[0-9]?"),
    ("frequency", 1, r"(?<![a-z])f0?(?=[kmgt]?hz|[^a-z]|$)"),
    ("hertz", 1, r"1/s(?![a-z0-9(\[_])"),
    ("label", 1, r"^[xy] ?:|(?<=s[1-9]{2} )[1-9](?![0-9.])"),  # an axis, or a trace's number
    ("ratio", 1, _alone(r"u|a\.u|ratio|v/v")),
    ("ratio", 1e-3, _alone("mu")),
    ("loss", 1, _alone("rl|il")),
    ("blank", 1, r"[(\[][-1][)\]]|[\s_:.,;\"'$()\[\]{}<>]"),
    ("dash", 1, "-"),
    ("slash", 1, "/"),
    ("unknown", 1, r"[^\W\d_]+|[0-9]+|."),
]
_SCANNER = re.compile(
    "|".join(f"(?P<p{k}>{pattern})" for k, (_, _, pattern) in enumerate(_PATTERNS)),
    re.IGNORECASE | re.DOTALL,
)
_MEANING_OF_GROUP: dict[str | None, tuple[str, float]] = {
    f"p{k}": (kind, scale) for k, (kind, scale, _) in enumerate(_PATTERNS)
}
_LIKE_A_SIGN = re.compile(r"(?<=[\s:,])-\S|-\||(?:(?<=\b1)|(?<=\b1 ))- ?(?:\||abs|mag)", re.I)
_ORIGIN = re.compile(
    rf"(?:{_any_of(_ORIGINS.split())}|{_alone(_any_of(_SHORT_ORIGINS.split()))})"
    r"|@|[-+]?[0-9]+ ?°?c",
    re.IGNORECASE,
)
# Some analysers shorten the form to one letter, as in S11M and S11A.
_INITIALS = {"m": "mag", "a": "angle", "r": "re", "i": "im"}


def tokens(text: str) -> list[Token]:
    """Every word and sign of a heading, without its spaces and brackets."""
    text = plain_characters(text)
    found: list[Token] = []
    entry_end = -1
    for match in _SCANNER.finditer(text):
        kind, scale = _MEANING_OF_GROUP[match.lastgroup]
        if kind == "blank":
            continue
        word, entry = match[0], None
        if kind == "entry":
            entry, entry_end = _entry(word), match.end()
        elif kind == "word":
            kind, scale = _meaning(word.lower())
        elif kind == "dash" and _follows_an_opening(text, match.start()):
            kind = "unknown"  # a minus sign, as in S11 (-dB)
        elif kind == "dash" and _LIKE_A_SIGN.match(text, match.start()):
            scale = -1
        elif match.start() == entry_end:
            kind = _INITIALS.get(word.lower(), kind)
        found.append(Token(kind, word, scale, entry))
    return found


def origin_labels(words: list[Token]) -> list[str]:
    """The labels that tell sets of data apart, such as "Measured" and "DUT2"."""
    return [word.text for word in words if word.kind == "label" and _ORIGIN.match(word.text)]


def origins(words: list[Token]) -> frozenset[str]:
    """Those labels, shortened so that "meas" equals "Measured"."""
    return frozenset(_shortened(label.lower()) for label in origin_labels(words))


def _shortened(label: str) -> str:
    letters = re.sub(r"[^a-z]", "", label)
    number = re.sub(r"[^-0-9.]", "", label)
    return letters[:3] + number


def _meaning(word: str) -> tuple[str, float]:
    """The kind and the scale of a word, which may be a plural."""
    for spelling in (word, word[:-1]):
        if spelling in _WORDS:
            return _WORDS[spelling]
    return "unknown", 1


def _follows_an_opening(text: str, position: int) -> bool:
    return position == 0 or text[position - 1] in "([_"


def _entry(word: str) -> Entry:
    match = _ENTRY.fullmatch(word)
    assert match
    name, row, column = (group for group in match.groups() if group)
    modes = name[1:].lower().strip("t ")  # "St" is a field solver's S between terminals
    return Entry(name[0].lower(), modes, int(row), int(column))
