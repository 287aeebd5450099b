"""What one column's heading means. It is understood whole, or it has a `problem`."""

from __future__ import annotations

import functools
import re
from dataclasses import dataclass, replace
from typing import NamedTuple

from sfg.touchstone.spreadsheet.ports import Place, named_place, numbered_place
from sfg.touchstone.text.vocabulary import (
    FORM_KINDS,
    NAMED_ENTRY,
    Entry,
    Token,
    origin_labels,
    origins,
    tokens,
)

_LONGEST = 1000  # characters; the patterns below are quick on anything shorter
_PERCENT = 1e-2
_DB10 = 2  # the scale of 10·log10|S|

# Programs put names of the user's own in fixed places, where any word is only a name.
_TRACE_NAME = re.compile(  # re:MyTrace_S11, reTrc1_S11 or Mem2[Trc1]_S11
    r"^(?:(?P<form>re|im|db|mag|ang)(?::|(?=trc[0-9]|mem[0-9]))|(?=mem[0-9]+\[))"
    r"(?P<name>[\w\[\]]+)(?<![:_][yzt])_(?=s(?:[dcs]{2})?[0-9]{2})",
    re.IGNORECASE,
)
_TRACE_NUMBER = re.compile(r"(?<![a-z])tr(?:c|ace)? ?[0-9]+", re.IGNORECASE)
_MEMORY = re.compile(
    r"(?:\b|_|(?<=^re)|(?<=^im)|(?<=^db)|(?<=^mag)|(?<=^ang))mem[0-9]", re.IGNORECASE
)
_MODES_BY_PORT = re.compile(r"\bS([dc])([1-9])([dc])([1-9])(?![0-9])", re.IGNORECASE)  # Sd2c1
_DATA_SET = re.compile(
    r"(?<![^( ])(?P<name>\w+)\.[\w.]*(?<=\.)(?=S\()"  # dB(amplifier..S(2,1))
    r"|\b(?:comp[0-9]+\.)?(?:emw|ewfd|ewbe|tl)[0-9]*\.(?=S[0-9])"  # real(emw.S11)
)
_TITLES = (
    re.compile(r"(?P<head>[^:]*S\([0-9]+[,_][0-9]+\)[^:]*[|)]) : (?P<title>.*)"),  # |S(1,1)| : Pad
    re.compile(r"(?P<head>[^-]*\]) - (?P<title>\$?\w+=.+)"),  # re(S(1,1)) [] - w='1mm'
    re.compile(r"(?P<head>[^-]*\]) - (?P<title>\w+ : \w.*)"),  # re(S(1,1)) [] - Setup1 : Sweep
)
_UNIT_OF_TITLE = re.compile(  # Amp (dB), but not Pad 3 dB
    r"(?: ?[(\[]|(?<![0-9]) )(?:(?P<size>db)|(?P<angle>deg(?:rees)?|rad(?:ians)?))[)\]]?$",
    re.IGNORECASE,
)
_RUN_NUMBER = re.compile(r"(?<=[0-9],[0-9]) \(([0-9]+)\)")  # S1,1 (3) [Real Part]
_REPEAT_NUMBER = re.compile(  # angle.1 or dB(S(1,1))_1
    r"(?<=[a-z)\]])\.[0-9]{1,3}$|(?<=\)\))_[0-9]{1,3}\b", re.IGNORECASE
)
# The unit that such a function names is only a default: a unit in brackets overrules it.
_ANGLE_FUNCTION = re.compile(r"^(c?ang)_(?:deg|rad)(?=\(.*\[m?(?:deg|rad)\])")
_BARE_VALUE = re.compile(r"^(c?ang_deg)_val(?=\()")  # the same degrees, as a number with no unit
_SIZE_OF_DECIBELS = re.compile(r"(?:abs\(|mag\(|^\|) ?db[0-9]* ?\(", re.IGNORECASE)
_LOGARITHM_OF = re.compile(r"(?<![0-9*·])(?<![0-9*·] )log ?(?:[(\[{|]|abs)", re.IGNORECASE)


@dataclass(frozen=True)
class Heading:
    """What a column holds, or the ``problem`` with its heading.

    ``form`` is "frequency", "re", "im", "mag", "squared", "db", "loss", "match", "deg", "rad",
    "angle" (with no unit) or None. The column times ``scale`` is in Hz, degrees, dB or a plain
    ratio; a frequency with no unit has the scale 0.

    Three names may tell it from another column of the same entry: the ``title`` of a design or a
    variation, the set of ``data``, such as "Measured" or "memory", and the analyser's ``trace``.
    """

    text: str
    kinds: frozenset[str]
    entry: Entry | None = None
    form: str | None = None
    scale: float = 1.0
    title: str = ""
    problem: str = ""
    origins: frozenset[str] = frozenset()
    place: Place | None = None  # of an S-parameter
    data: str = ""
    trace: str = ""


class _Names(NamedTuple):
    title: str
    data_set: str
    trace: str


class _UnclearError(Exception):
    """Why a heading has no single meaning."""


@functools.lru_cache(maxsize=256)
def read_heading(text: str) -> Heading:
    """The meaning of a heading such as "Freq (GHz)", "re:Trc1_S21" or "dB10(S(2,1)) []"."""
    numbered, named_places = _with_port_numbers(text[:_LONGEST].lstrip("#% "))
    head, names = _without_names(numbered)
    words = tokens(head)
    entry = next((word.entry for word in words if word.entry), None)
    kinds = frozenset(word.kind for word in words)
    place = None
    if entry and entry.letter == "s":
        place = named_places[0] if named_places else numbered_place(entry)
    data_set = [names.data_set] if names.data_set else []
    heading = Heading(
        text,
        kinds,
        entry,
        title=names.title,
        origins=origins(words).union(data_set),
        place=place,
        data=" ".join(data_set + origin_labels(words)),
        trace=names.trace,
    )
    try:
        if len(text) > _LONGEST:
            raise _UnclearError("it is too long")
        if named_places and len([word for word in words if word.entry]) > 1:
            raise _UnclearError("it names more than one parameter")
        _check_words(words)
        if heading.kinds & {"frequency", "hertz"}:
            return replace(heading, form="frequency", scale=_frequency_unit(words))
        if _SIZE_OF_DECIBELS.search(head):
            raise _UnclearError("it has lost the sign of its decibels")
        if "db" not in kinds and _is_logarithm_of_entry(head):
            raise _UnclearError("a logarithm is not decibels")
        form, scale = _form(words)
    except _UnclearError as why:
        return replace(heading, problem=str(why))
    return replace(heading, form=form, scale=scale)


def _with_port_numbers(text: str) -> tuple[str, list[Place]]:
    """The heading with S(1,1) for each entry whose ports have names, and their places."""
    places = [named_place(one["row"], one["column"]) for one in NAMED_ENTRY.finditer(text)]
    text = NAMED_ENTRY.sub(r"\g<letter>(1,1)", text)
    return _MODES_BY_PORT.sub(r"S\1\3\2\4", text), places


def _is_logarithm_of_entry(head: str) -> bool:
    """Whether "log" is a function, as in log|S11|, and not a format, as in S11 Log(Mag)."""
    match = _LOGARITHM_OF.search(head)
    return bool(match and any(word.entry for word in tokens(head[match.start() :])))


def _with_unit_of_title(head: str, title: str) -> tuple[str, str]:
    """A unit at the end of a title is the column's, if the column needs one of that kind."""
    match = _UNIT_OF_TITLE.search(title)
    if not match:
        return head, title
    forms = {word.kind for word in tokens(head)} & FORM_KINDS
    form_in_need = "mag" if match["size"] else "angle"
    if forms == {form_in_need}:
        head += match[0]
    return head, title[: match.start()]


def _without_names(text: str) -> tuple[str, _Names]:
    """The heading itself, and the names in it."""
    title = ""
    for pattern in _TITLES:
        match = pattern.fullmatch(text)
        # In "S(1,1) : Real", what stands in a title's place is the form.
        if match and {"unknown", "label"} & {word.kind for word in tokens(match["title"])}:
            text, title = _with_unit_of_title(match["head"], match["title"])
    if match := _RUN_NUMBER.search(text):
        text, title = text.replace(match[0], ""), match[1]
    data_set = "memory" if _MEMORY.search(text) else ""
    if match := _DATA_SET.search(text):
        data_set = match["name"] or ""
    trace = ""
    if match := _TRACE_NAME.match(text):
        trace, text = match["name"], f"{match['form'] or ''}:{text[match.end() :]}"
    elif match := _TRACE_NUMBER.search(text):
        trace = match[0]
    text = _BARE_VALUE.sub(r"\1", _ANGLE_FUNCTION.sub(r"\1", text))
    return _REPEAT_NUMBER.sub("", _DATA_SET.sub("", text)), _Names(title, data_set, trace)


def _check_words(words: list[Token]) -> None:
    """Refuse unknown words, arithmetic, and all but one S-parameter."""
    entries = [word.entry for word in words if word.entry]
    for word in words:
        if word.kind == "derived":
            raise _UnclearError(f"{word.text!r} makes it another quantity than an S-parameter")
    for word in words:
        if word.kind == "unknown":
            raise _UnclearError(f"{word.text[:20]!r} is not understood")
    signs = {"dash", "slash"} & {word.kind for word in words}
    if len(set(entries)) > 1 or (len(entries) > 1 and signs):
        raise _UnclearError("it names more than one parameter")
    _check_signs(words)
    if entries and entries[0].letter != "s":
        raise _UnclearError(
            f"it holds {entries[0].letter.upper()}-parameters, and a table is read only for S"
        )


def _check_signs(words: list[Token]) -> None:
    """Refuse a dash or a slash that may be arithmetic, as in S21/Mem or S21 - Thru."""
    kinds = [word.kind for word in words]
    for k, word in enumerate(words):
        if word.kind not in ("dash", "slash"):
            continue
        before = set(kinds[:k])
        following = kinds[k + 1] if k + 1 < len(kinds) else ""
        if word.kind == "slash":
            is_arithmetic = following not in FORM_KINDS | {"hertz", "unwrapped", "power"}
        else:
            subtracts = following == "label" and "entry" in before and not before & FORM_KINDS
            negates = word.scale < 0 and following != "label"
            is_before_square = "entry" not in before and "squared" in kinds
            is_arithmetic = subtracts or negates or is_before_square
        if is_arithmetic:
            raise _UnclearError(f"{word.text!r} may stand for arithmetic on the trace")


def _frequency_unit(words: list[Token]) -> float:
    for word in words:
        if word.kind not in ("frequency", "hertz", "label", "dash", "slash"):
            raise _UnclearError(f"{word.text!r} does not belong with a frequency")
    return _only_scale(words, {"hertz"}, default=0.0)


def _only_scale(words: list[Token], kinds: set[str], default: float = 1.0) -> float:
    scales = {word.scale for word in words if word.kind in kinds}
    if len(scales) > 1:
        raise _UnclearError("it has two different units")
    return scales.pop() if scales else default


def _form(words: list[Token]) -> tuple[str | None, float]:
    """The form and the scale of a column; see `Heading`."""
    kinds = {word.kind for word in words}

    def allow_only(*allowed: str) -> None:
        for word in words:
            if word.kind not in (*allowed, "entry", "label", "dash", "slash"):
                raise _UnclearError(f"{word.text!r} does not fit the rest of it")

    if kinds & {"angle", "deg", "rad"}:
        allow_only("angle", "deg", "rad", "unwrapped", "loss", "power")
        form: str = next(kind for kind in ("rad", "deg", "angle") if kind in kinds)
        return form, _only_scale(words, {"deg", "rad"})
    if kinds & {"db", "log"}:
        allow_only("db", "log", "mag", "loss", "power", "squared")
        losses = {word.text.lower() for word in words if word.kind == "loss"}
        if not losses:
            return "db", _decibel_scale(words)
        form = "match" if losses == {"match"} else "loss"
        return form, _decibel_scale(words)
    scale = _only_scale(words, {"ratio"})
    for part in ("re", "im"):
        if part in kinds:
            allow_only(part, "linear", "ratio")
            return part, scale
    if kinds & {"mag", "linear", "ratio"}:
        allow_only("mag", "linear", "ratio", "squared")
        if scale == _PERCENT and not kinds & {"mag", "linear"}:
            raise _UnclearError("a percentage may be of the wave or of the power")
        form = "squared" if "squared" in kinds else "mag"
        return form, scale
    return None, 1.0


def _decibel_scale(words: list[Token]) -> float:
    """The factor that takes the column to 20·log10|S|."""
    kinds = [word.kind for word in words]
    before_entry = kinds[: kinds.index("entry")] if "entry" in kinds else []
    if "db" not in kinds and before_entry[:1] == ["log"] and "mag" not in kinds:
        raise _UnclearError("a logarithm is not decibels")
    # A plain "dB" beside "dB10" or "mdB" only repeats that the column is in decibels.
    scale = _only_scale([word for word in words if word.scale != 1], {"db"})
    if scale == _DB10 and {"squared", "power"} & set(kinds):
        return 1.0
    if "squared" in kinds and "db" in before_entry:
        raise _UnclearError("the decibels of a square may be 10·log or 20·log")
    return scale
