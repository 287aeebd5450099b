"""Comments that give the reference impedances, such as "PortZ Port1:50+j0 Port2:75+j0".

They are taken out of the comments, because they would be untrue of a renormalised network.
"""

from __future__ import annotations

import cmath
import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from sfg.touchstone.text.numbers import plain_characters
from sfg.touchstone.text.source import Line

EVERY_PORT = 0  # in place of a port's number

_LONGEST = 20_000  # characters
_SHORTEST_REMAINDER = 25  # characters; less than this is only the start of the same statement

# A file may have a comment on every row, so most must be ruled out quickly, in lower case.
_MAY_STATE = re.compile(
    r"z(?:_?[0-9osl]| ?_?ref|(?<!hz)\b)|imped|r(?:esist|efer| ?=)|normali|ohm|ω|term"
)
# The patterns below see lower case and single spaces.
_NUMBER = r"(?<![0-9.])[0-9]{1,12}(?:\.[0-9]{0,20})?(?:e[-+]?[0-9]{1,3})?"
_OHMS = r"(?:ohms?|ω)"
_VALUE = rf"{_NUMBER}(?: ?[-+] ?(?:[ji] ?-?{_NUMBER}|{_NUMBER} ?[ji]))?"
_WHOLE_VALUE = rf"\(?(?P<value>{_VALUE})\)?(?P<ohms> ?{_OHMS})?(?![\w.]|,[0-9]| ?[km]{_OHMS})"
_SYMBOL = r"z_?[0o]|z ?_?ref"
_NOUN = (
    r"(?:(?:port|reference|ref\.?|system|(?:re)?normali[sz](?:ation|ing)) ?){1,2}"
    rf"(?:impedances?(?: renormali[sz]ation)?|resistances?|{_SYMBOL}|z)|references?|{_SYMBOL}"
)
_PORT_NOUN = rf"(?:{_NOUN}|impedances?|termination|z)(?![a-z])"
_IS = rf"(?: ?[(\[]{_OHMS}[)\]])?(?:[ :=,;]| is | are )+"
_FOR_ONE_PORT = re.compile(
    rf"(?:port ?[\[(#<]?|\bp|(?P<symbol>{_SYMBOL})[_(\[]?)(?P<port>[0-9]{{1,5}})[\])>]?"
    rf"(?:[ :,]{{0,3}}(?P<noun>{_PORT_NOUN}))?{_IS}{_WHOLE_VALUE}"
)
_BESIDE_PORTS = re.compile(rf"(?P<noun>{_PORT_NOUN})|\b(?:of|at|for|and)\b|[ :=,;.]")
_FOR_ALL_PORTS = re.compile(
    rf"(?P<noun>{_NOUN}|\[reference\]|r(?= [0-9]+\.[0-9]{{3}})){_IS}(?P<values>[-0-9(\[].*)"
)
_IN_A_SENTENCE = re.compile(
    r"(?<!not )\b(?:(?P<done>renormali[sz](?:ed|ing)) to|normali[sz]ed to"
    r"|(?:referenced|referred) to"
    r"|(?:measured|simulated) in(?: a)?(?= [0-9.]{1,9} ?\w{1,4} system)) "
    rf"{_WHOLE_VALUE}",
    re.IGNORECASE,
)
_SIGNED_VALUE = re.compile(rf"-?{_VALUE}")
_NOT_RENORMALISED = re.compile(
    rf"(?:(?:data|s-parameters) (?:is |are )?)?not renormali[sz]ed(?: to {_NUMBER} ?{_OHMS})?\.?"
)
_TERMINATIONS = re.compile(r"(?:< ?)?(?P<keyword>f?term) (?P<numbers>[-+0-9.e]+ [-+0-9.e &]+)")
_ABOUT_A_PART_OF_THE_DATA = re.compile(r"port ?[0-9]|noise|\brn\b")
_ABOUT_PORTS = re.compile(
    r"\b(?:port ?[\[(#]?|z)(?P<port>[1-9][0-9]{0,4})\b"
    r"|\breference|ohms? system|\bz_?(?:source|load)\b"
)
_ANY_IMPEDANCE = re.compile(
    rf"({_NUMBER})[ -]?{_OHMS}|\b(?:r|z(?:_?[0-9]|_?source|_?load)?) ?= ?({_NUMBER})"
)

Kind = Literal[
    "exported", "normalised", "firm", "symbol", "loose", "mention", "unreadable", "not renormalised"
]


class Statement(NamedTuple):
    """What one comment says. ``values`` is by port number, or under `EVERY_PORT`.

    Only the "exported" form, which an instrument or a solver writes, counts against an option
    line's reference, and not if the data is said to be "normalised". That and a "firm" statement
    count where the file states no reference. The others may describe the part rather than the
    data: a "symbol", such as a lone Z0, counts only where there is no option line, and a "loose"
    one never. A "mention" is not understood, so its values belong to no port in particular.
    """

    line: Line
    kind: Kind
    values: dict[int, complex]


def split_off_statements(comments: list[Line], ports: int) -> tuple[list[Statement], list[Line]]:
    """The comments about references, and the others."""
    statements, others = [], []
    has_variables = False  # a design's variable may be called Z0
    waiting = iter(comments)
    for line in waiting:
        lower = line.text.lower()
        has_variables = has_variables or lower.startswith(("variables:", "parameters ="))
        may_state = lower.startswith("r ") or _MAY_STATE.search(lower)
        if not may_state or line.text.startswith("Noise"):
            others.append(line)
            continue
        text = " ".join(plain_characters(lower[:_LONGEST]).replace('"', "").split())
        terminations = _TERMINATIONS.fullmatch(text) if "TERM" in line.text else None
        if terminations:
            numbers = _continued(terminations["numbers"], waiting)
            statements.append(_terminations(line, terminations["keyword"], numbers, ports))
        elif has_variables and re.match(r"z\w* = ", text):
            others.append(line)
        elif statement := _statement(line, text, ports):
            statements.append(statement)
        elif statement := _in_a_sentence(line, text):
            statements.append(statement)
            remainder = _IN_A_SENTENCE.sub("...", line.text)
            if len(remainder) >= _SHORTEST_REMAINDER:
                others.append(Line(line.number, remainder))
        else:
            others.append(line)
            if mentioned := _mentioned(text, ports):
                statements.append(Statement(line, "mention", _by_port(mentioned)))
    return [_checked(statement) for statement in statements], others


def _continued(text: str, waiting: Iterator[Line]) -> str:
    """The text, joined with the comments that follow for as long as each ends in "&"."""
    pieces = [text]
    while pieces[-1].endswith("&"):
        following = next(waiting, None)
        if following is None:
            break
        pieces.append(following.text)
    return " ".join(pieces)


def _in_a_sentence(line: Line, text: str) -> Statement | None:
    """A phrase such as "normalised to 75 ohm" within a longer comment."""
    match = _IN_A_SENTENCE.search(line.text)
    if not match or not (match["ohms"] or match["done"]):
        return None
    values = {EVERY_PORT: _impedance(match["value"])}
    if _ABOUT_A_PART_OF_THE_DATA.search(text):
        return Statement(line, "loose", values)
    return Statement(line, "normalised" if "normali" in match[0].lower() else "firm", values)


def _mentioned(text: str, ports: int) -> list[complex]:
    """The unusual impedances in a comment that speaks of this file's ports or its reference."""
    named_ports = [match["port"] for match in _ABOUT_PORTS.finditer(text)]
    if not any(port is None or int(port) <= ports for port in named_ports):
        return []
    # Only one of the pattern's two groups is filled.
    numbers = [float("".join(groups)) for groups in _ANY_IMPEDANCE.findall(text)]
    return [number for number in numbers if number not in (0, 50)]


def _statement(line: Line, text: str, ports: int) -> Statement | None:
    """What a comment says, if references are all that it is about."""
    if _NOT_RENORMALISED.fullmatch(text):
        return Statement(line, "not renormalised", {})
    if items := list(_FOR_ONE_PORT.finditer(text)):
        values = {int(item["port"]): _impedance(item["value"]) for item in items}
        rest = _FOR_ONE_PORT.sub(" ", text)
        has_own_noun = any(item["noun"] or item["symbol"] for item in items)
        is_named = has_own_noun or re.match(_PORT_NOUN, rest) is not None
        is_whole = not _BESIDE_PORTS.sub("", rest)
        if is_named and 0 in values:  # ports that count from 0
            return _unreadable(line)
        if is_named and is_whole and "termination" not in text:
            return Statement(line, _kind_for_each_port(text), values)
        if is_named or (is_whole and all(item["ohms"] for item in items)):
            # A port that the file lacks is one that was terminated for the measurement.
            return Statement(line, "loose", values) if 0 < min(values) <= ports else None
    if match := _FOR_ALL_PORTS.fullmatch(text):
        return _listed(line, match["noun"], match["values"], ports)
    if re.match(rf"port ?z port|port ?[0-9]+ {_PORT_NOUN}{_IS}[-0-9(]", text):
        return _unreadable(line)
    return None


def _kind_for_each_port(text: str) -> Kind:
    if re.match(r"portz port[0-9]+:", text):
        return "exported"
    if "ref" in text or "normali" in text:
        return "firm"
    # "Z01 = 70.7" and "P1 Z = 12.5" are as likely to be notes on the design.
    return "symbol" if "port" in text else "loose"


def _listed(line: Line, noun: str, text: str, ports: int) -> Statement | None:
    """One value for all the ports, or one for each, or a real and an imaginary part for each."""
    is_bare = noun in ("r", "reference", "references", "z0", "zo")
    other_words = re.sub(rf"{_OHMS}|[ ,;()\[\].]", "", _SIGNED_VALUE.sub("", text))
    if other_words:
        return None if is_bare else _unreadable(line)
    if noun in ("reference", "references") and not re.search(_OHMS, text):
        return None  # such as an order's number
    numbers = [_impedance(word) for word in _SIGNED_VALUE.findall(text)]
    is_in_pairs = len(numbers) == 2 * ports and noun.startswith("port")
    if is_in_pairs:
        numbers = [real + 1j * imag for real, imag in zip(numbers[::2], numbers[1::2], strict=True)]
    if len(numbers) not in (1, ports):
        return _unreadable(line)
    if is_in_pairs and noun == "port impedance" and re.fullmatch(r"[-+0-9.e ]+", text):
        return Statement(line, "exported", _by_port(numbers))
    values = {EVERY_PORT: numbers[0]} if len(numbers) == 1 else _by_port(numbers)
    if noun == "[reference]":
        return Statement(line, "loose", values)
    if noun in ("z0", "zo") and EVERY_PORT in values:
        return Statement(line, "symbol", values)
    return Statement(line, "firm", values)


def _terminations(line: Line, keyword: str, text: str, ports: int) -> Statement:
    """Sonnet's TERM has R and X for each port, and its FTERM has R, X, L and C."""
    size = 2 if keyword == "term" else 4
    try:
        numbers = [float(word) for word in text.replace("&", " ").split()]
    except ValueError:
        return _unreadable(line)
    if len(numbers) != size * ports:
        return _unreadable(line)
    impedances = []
    for start in range(0, len(numbers), size):
        resistance, reactance, *inductance_and_capacitance = numbers[start : start + size]
        if any(inductance_and_capacitance):
            return _unreadable(line)
        impedances.append(complex(resistance, reactance))
    return Statement(line, "exported", _by_port(impedances))


def _by_port(impedances: list[complex]) -> dict[int, complex]:
    return dict(enumerate(impedances, start=1))


def _unreadable(line: Line) -> Statement:
    return Statement(line, "unreadable", {})


def _impedance(text: str) -> complex:
    text = text.lower().replace(" ", "").replace("i", "j")
    text = re.sub(r"j(.+)", r"\1j", text)  # 50+j10 is 50+10j
    try:
        return complex(text.replace("+-", "-").replace("--", "+"))
    except ValueError:
        return cmath.nan


def _checked(statement: Statement) -> Statement:
    if all(cmath.isfinite(z) and z.real > 0 for z in statement.values.values()):
        return statement
    return _unreadable(statement.line)
