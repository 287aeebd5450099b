"""Telling text files of other formats, whose rows of numbers could pass for Touchstone's."""

from __future__ import annotations

import re

from sfg.basics.errors import FileFormatError
from sfg.touchstone.text.source import Source

_HEAD = 1 << 16  # bytes; a format shows itself well within this
# Only comments, then [Version] or an option line with numbers right below it.
_COMMENTS = rb"(?:[ \t]*(?:![^\n]*)?\n)*"
_PLAIN_START = re.compile(
    _COMMENTS + rb"[ \t]*(?:\[version\]|#(?![ \t]*dbm)[^\n]*\n" + _COMMENTS + rb"[ \t]*[0-9])",
    re.IGNORECASE,
)
_ROWS_AND_COMMENTS = re.compile(rb"\n[0-9!][^\n]*")
_EXPORT = "export the S-parameters as Touchstone"


def _at_line_start(pattern: bytes) -> re.Pattern[bytes]:
    return re.compile(rb"\n[ \t]*(?:" + pattern + rb")", re.IGNORECASE)


# These mark a format wherever they stand, also beside an option line.
_CITI = _at_line_start(rb"CITIFILE[ \t]+[A-Z]\.|(?:VAR|SEG)_LIST_BEGIN")
_MDIF = _at_line_start(
    rb"BEGIN[ \t]+(?:ACDATA|NDATA|GCOMP[0-9]|IMTDATA|DSCRDATA)\b"
    rb"|%[ \t]*F[ \t]+n[12][12]x|%[^\n]{0,200}\((?:real|complex)\)[ \t]*[^\n]{0,200}\(complex\)"
    rb"|BEGIN[ \t][^\n]*\n[ \t]*%[ \t]*[\w.]+\((?:[0-3]|int|real|string)\)"
)
_SIGNATURES = {
    "a SPICE netlist": _at_line_start(rb"\.(?:subckt|model|ends?|ac|tran)(?!\S)"),
    "a SPICE result": _at_line_start(rb"Plotname:"),
    "an IBIS model": _at_line_start(rb"\[IBIS[ _](?:ICM[ _])?Ver\]"),
    "a Sonnet project": _at_line_start(rb"FTYP SON"),
    "a Qucs data set": _at_line_start(rb"<Qucs Dataset"),
    "a power sweep": _at_line_start(rb"#[ \t]*dBm\b"),
    "JSON": re.compile(rb"\A\s*(?:\{\s*[\"}]|\[\s*[\[{\"]|\[\s*[-0-9.]+\s*,)"),
}
_BLOCK = (_at_line_start(rb"BEGIN[ \t]+\w"), _at_line_start(rb"%"), _at_line_start(rb"#|VAR\b"))

_AXES = {
    "a power sweep": r"power|pin|p_in|pavs|pout|input power|source power",
    "a sweep in time": r"time|t(?= ?[(\[][pnuµm]?s[)\]])",
    "a sweep in distance": r"distance|length|wavelength",
    "a bias sweep": r"voltage|bias|current|v[dgcb][se]",
    "a radiation pattern": r"theta|phi|azimuth|elevation",
}
_NAME_OF_A_PART = re.compile(r"\w+ (?:amp|div|split|comb|sens|det|supply|tee|delay)", re.IGNORECASE)
# These name a file only if it has neither an option line nor headings that can be read.
_HINTS = {
    "load-pull data": re.compile(rb"(?:load|source)[ _-]?pull", re.IGNORECASE),
    "a CST ASCII export": _at_line_start(rb"#Parameters = \{|#?\"?Frequency / [kMGT]?Hz"),
}


def set_format(source: Source) -> str | None:
    """Either "MDIF" or "CITI", or None for Touchstone or a table. Other formats are refused."""
    if _PLAIN_START.match(source.content, 0, _HEAD):
        return None
    head = _ROWS_AND_COMMENTS.sub(b"", b"\n" + source.content[:_HEAD])
    if _CITI.search(head):
        return "CITI"
    if _MDIF.search(head):
        return "MDIF"
    for what, signature in _SIGNATURES.items():
        if signature.search(head):
            raise source.error(f"not a Touchstone file: it is {what}; {_EXPORT}")
    return "MDIF" if all(part.search(head) for part in _BLOCK) else None


def refuse_by_hints(source: Source) -> None:
    """For a file that has no option line."""
    head = b"\n" + source.content[:_HEAD]
    for what, hint in _HINTS.items():
        if hint.search(head):
            raise source.error(
                f"not a Touchstone file: it has no option line, and looks like {what}; {_EXPORT}"
            )


def unknown_table(source: Source, text: bytes) -> FileFormatError:
    """The error for text that has no option line and no headings that can be read."""
    lines = text[:_HEAD].decode(errors="replace").splitlines()
    for line in lines:
        sweep = other_sweep(line)
        if sweep and not re.search(r"[\s=:,;][-+]?[0-9]", line):
            return source.error(f"not a Touchstone file: it is {sweep}, not a sweep in frequency")
    return source.error(
        "not a Touchstone file: it has no option line, nor headings like Freq(Hz),S11(dB),S11(deg)"
    )


def other_sweep(heading: str) -> str | None:
    """What a table is, if its line of headings starts with something other than a frequency."""
    start = heading.lstrip('#%" \t')
    if _NAME_OF_A_PART.match(start):
        return None
    for what, names in _AXES.items():
        if re.match(rf"(?:{names})(?![a-z])", start, re.IGNORECASE):
            return what
    return None
