"""A name of the user's own in front of every S-parameter's heading, as in "Patch S11 (dB)"."""

from __future__ import annotations

import re

from sfg.touchstone.spreadsheet.headings import Heading, read_heading
from sfg.touchstone.text.vocabulary import ENTRY, FORM_KINDS, tokens

_LEADING_WORD = re.compile(r"([^\W_]+(?:-[^\W_]+)*)(?:[ _.:]+(?:- )?|-(?=S[0-9(]))")
_ENTRY = re.compile(ENTRY, re.IGNORECASE)
# A word with one of these in it may say that something was done to the trace, or give a unit.
_CHANGES_MEANING = re.compile(
    r"norm|delta|diff|inver|recipr|error|ratio|relativ|resid|deviat|varian|uncert|toleran|sigma"
    r"|conj|negat|minus|times|twice|half|double|scal|offset|shift|change|drift|ripple|slope|deriv"
    r"|sqrt|squar|root|math|mixed|common|balanced|activ|limit|mask|swr|imped|admit|delay|milli"
    r"|(?<![a-z])(?:mem(?:ory)?|std(?:ev)?|dev|var|err|rel|inv|neg|not|sum|rms|min(?:imum)?"
    r"|max(?:imum)?|mean|exp|ln|lg|d|[zy](?:in|out)?|[dc]m|even|odd|db[a-z]+|[munk]?[vw]|np|neper)"
    r"(?![a-z])|^x?[0-9.e-]+x?$",
    re.IGNORECASE,
)


def read_headings(texts: list[str]) -> tuple[list[Heading], str]:
    """The meaning of each heading, and the name that was passed over in them, if any."""
    headings = [read_heading(text) for text in texts]
    of_entries = [k for k, one in enumerate(headings) if one.entry and one.kinds & FORM_KINDS]
    if not of_entries or not all(headings[k].problem for k in of_entries):
        return headings, ""
    names, remainders = set(), {}
    for k in of_entries:
        name, remainders[k] = _split_off_name(texts[k])
        names.add(name)
    if len(names) > 1 or "" in names:
        return headings, ""
    for k, remainder in remainders.items():
        headings[k] = read_heading(remainder)
    return headings, names.pop()


def _split_off_name(text: str) -> tuple[str, str]:
    """The leading words that are not in the vocabulary, and the heading without them."""
    name: list[str] = []
    known, position = "", 0
    while not _ENTRY.match(text, position):
        match = _LEADING_WORD.match(text, position)
        if not match:
            break
        word, position = match[1], match.end()
        numbers_a_name = bool(name) and word.isdigit()  # as in "Patch 2"
        if all(token.kind != "unknown" for token in tokens(word)):
            known += match[0]
        elif _CHANGES_MEANING.search(word) and not numbers_a_name:
            return "", text
        else:
            name.append(word)
    return " ".join(name), known + text[position:]
