"""Limits as a data sheet words them, such as "NF below 1.3 dB from 902 to 928 MHz"."""

from __future__ import annotations

import math
import re
from dataclasses import replace

import numpy as np

from sfg.analysis.design.goals.limits import Kind, Limit, Limits
from sfg.basics.errors import SfgError, warn
from sfg.basics.parser import written_unit
from sfg.basics.spans import read_real
from sfg.circuit.adapt import as_circuit
from sfg.circuit.modes import modes_of
from sfg.circuit.netlist import Part
from sfg.circuit.traced_roles import lowercase_roles
from sfg.network.labels import Entry, parse_as_written, parse_entry, signal_ports, usual_entry

# This only cuts the sentence up.
_SENTENCE = re.compile(
    r"(?P<figure>.+?)(?: (?P<word>above|below|within)| ?(?P<sign>[<>]=?|[≤≥])|(?= ±| \+/-)) ?"
    r"(?P<either_way>±|\+/-)? ?(?P<level>.+?)(?: of (?P<nominal>.+?))?"
    r"(?: (?:from|over|between) (?P<low>.+?) (?:to|and) (?P<high>.+)| (?:at |@ ?)(?P<spot>.+))?",
    re.IGNORECASE,
)
_ABOVE = ("above", ">", ">=", "≥")
_S = r"s(?:[dcs]{2})?[\d,]+"
_GAIN = r"(?:transducer )?gain|gt"
_OF_AN_ENTRY = re.compile(
    rf"(?P<first>{_S}|{_GAIN})? ?(?P<delay>group delay)? ?(?P<ripple>flatness|ripple)?"
    rf"(?: of (?P<last>{_S}))?"
)
_OF_A_PORT = re.compile(
    r"(?:(?P<side>input|output) )?(?P<name>vswr|return loss)(?: ?(?:of port )?(?P<port>\d{1,5}))?"
)
_LOSSES = {"insertion loss": "gain", "isolation": "S12"}
_BALANCE = re.compile(
    rf"(?P<kind>phase|amplitude) (?:im)?balance (?:of|between) (?P<one>{_S}) and (?P<other>{_S})"
)
_OF_TWO_PORTS: dict[str, Kind] = {
    "nf": "NF",
    "noise figure": "NF",
    "k": "K",
    **dict.fromkeys(["mu", "μ", "µ"], "μ"),
    **dict.fromkeys(["mu'", "μ'", "µ'", "μ′", "µ′", "mu prime"], "μ′"),
}
_FOUR_ENTRIES = tuple(Entry(row, column) for row in (0, 1) for column in (0, 1))
_EXAMPLES = (
    "'S21 above 9 dB from 8 to 12 GHz', 'S11 below -15 dB at 10 GHz', 'NF below 1.3 dB', "
    "'mu above 1', 'input VSWR below 1.5', 'gain flatness below 0.5 dB', "
    "'group delay ripple below 50 ps' or 'phase balance of S21 and S31 within 2° of 90°'"
)


def limits_for(part: Part, given: Limits | None) -> list[Limit]:
    """Those that are given, or else the circuit's own."""
    items = as_circuit(part).limits if given is None else given
    is_one = isinstance(items, str) or not np.iterable(items)
    limits: list[Limit] = []
    for item in [items] if is_one else items:  # type: ignore[union-attr]
        if callable(item):
            name = getattr(item, "__name__", "<").lstrip("_")
            if name.startswith("<") or name in [limit.text for limit in limits]:
                name = f"limit {len(limits) + 1}"
            limits.append(Limit(name, "function", function=item))
        else:
            limits.append(read_limit(str(item), part))
    if not limits:
        raise SfgError("give at least one limit, such as 'S21 above 9 dB from 8 to 12 GHz'")
    return limits


def own_limits(part: Part, where: str) -> list[Limit]:
    """The circuit's, for a job that can do without. A program may keep other data by that name."""
    own = as_circuit(part).limits
    if not isinstance(own, str | list | tuple) or not own:
        return []
    try:
        return limits_for(part, None)
    except SfgError as error:
        warn(f"the circuit's limits are left out of {where}: {error}")
        return []


def read_limit(text: str, part: Part) -> Limit:
    words = _SENTENCE.fullmatch(" ".join(text.split()))
    figure = words["figure"].lower() if words else ""
    limit = _of_figure(text, figure, part) if words else None
    if not words or not limit or len(words["level"].split()) > 2:
        raise SfgError(f"cannot read the limit {text!r}; write it like {_EXAMPLES}")
    try:
        limit = _with_level(limit, words)
        low, high = _band(words)
    except SfgError as error:
        raise SfgError(f"cannot read the limit {text!r}: {error}") from None
    if low > high:
        raise SfgError(f"the band of {text!r} runs backward")
    if figure in _LOSSES or "return loss" in figure:
        if limit.level < 0:
            raise SfgError(
                f"in {text!r} a loss is negative; write it like 'return loss above 10 dB', "
                "or like 'S11 below -10 dB'"
            )
        limit = replace(limit, sign=-limit.sign, level=-limit.level)
    is_a_reflection = all(row == column for row, column in limit.entries)
    allows_gain = limit.kind == "level" and not limit.is_ripple and limit.sign < 0 < limit.level
    if is_a_reflection and allows_gain and not words["level"].startswith("+"):
        warn(f"{text!r} allows more than a total reflection; give its level a sign, − or +")
    return replace(limit, low=low, high=high)


def _ports_on(side: str | None, part: Part) -> list[int]:
    """The numbers of the inputs, of the outputs, or of all. Without roles, the first is the input.

    In mixed mode a pair counts once, by its differential mode.
    """
    every = [index + 1 for index in signal_ports(part.nports, modes_of(part))]
    roles = enumerate(lowercase_roles(part), 1)
    inputs = [k for k, role in roles if role == "input"] or every[:1] or [1]
    if side == "output":
        return [k for k in every if k not in inputs] or [2]
    return inputs if side else every


def _forward(text: str, part: Part) -> Entry:
    modes = modes_of(part)
    forward = usual_entry(part.nports, modes) if modes else parse_entry("S21", part.nports)
    if forward.row == forward.column:
        raise SfgError(f"{text!r} needs an input and an output, and a pair counts as one port")
    if _ports_on("input", part) != [forward.column + 1]:
        raise SfgError(
            f"{text!r} takes port 1 as the input, and that has another role; name the entry"
        )
    return forward


def _noise_path(text: str, part: Part) -> Entry:
    """A noise figure is always from port 1 to port 2 of the matrix."""
    forward = _forward(text, part)
    if (forward.row, forward.column) != (1, 0):
        raise SfgError(
            f"{text!r} is from port 1 to port 2, which here is {Entry(1, 0, forward.modes).name} "
            f"and not {forward.name}; order the ports so that the two are the same"
        )
    return forward


def _of_figure(text: str, figure: str, part: Part) -> Limit | None:
    """The limit without its level and its band."""
    ports, modes = part.nports, modes_of(part)

    def named(name: str) -> Entry:
        return parse_as_written(name.capitalize(), ports, modes)

    if figure == "isolation" and ports != 2:
        raise SfgError(f"{text!r} could be between any ports; name the entry, as in 'S32 below'")
    if figure == "isolation":
        _forward(text, part)
    figure = _LOSSES.get(figure, figure).lower()
    if figure in _OF_TWO_PORTS:
        kind = _OF_TWO_PORTS[figure]
        if kind == "NF":
            return Limit(text, kind, (_noise_path(text, part),))
        if ports != 2:
            raise SfgError(f"{text!r} is for a two-port, and this has {ports} ports")
        return Limit(text, kind, _FOUR_ENTRIES)
    if found := _OF_A_PORT.fullmatch(figure):
        if modes and found["side"] == "output":
            _forward(text, part)
        numbers = [int(found["port"])] if found["port"] else _ports_on(found["side"], part)
        reflections = tuple(parse_entry(f"S{k},{k}", ports, modes) for k in numbers)
        return Limit(text, "VSWR" if found["name"] == "vswr" else "level", reflections)
    if found := _BALANCE.fullmatch(figure):
        entries = named(found["one"]), named(found["other"])
        return Limit(text, "phase" if found["kind"] == "phase" else "amplitude", entries)
    found = _OF_AN_ENTRY.fullmatch(figure)
    if not found or (found["first"] and found["last"]):
        return None
    name = found["first"] or found["last"] or "gain"
    entry = _forward(text, part) if re.fullmatch(_GAIN, name) else named(name)
    kind = "group delay" if found["delay"] else "level"
    return Limit(text, kind, (entry,), is_ripple=bool(found["ripple"]))


def _with_level(limit: Limit, words: re.Match[str]) -> Limit:
    side = (words["word"] or words["sign"] or "within").lower()
    is_a_spread = limit.is_ripple or limit.is_balance
    if side in _ABOVE and is_a_spread:
        raise SfgError("a ripple or a balance is kept below a level")
    if (side == "within" or words["either_way"]) and not is_a_spread:
        raise SfgError("give one limit with 'above' and another with 'below'")
    if words["nominal"] and not limit.is_balance:
        raise SfgError("only a balance is measured from a nominal value")
    level = _value(words["level"].removesuffix(":1"), limit.unit)
    if limit.kind == "VSWR" and level < 1:
        raise SfgError("a VSWR is never below 1")
    if level < 0 and is_a_spread:
        raise SfgError("a ripple or a balance cannot be negative")
    if limit.is_ripple and words["either_way"]:
        level *= 2
    nominal = _value(words["nominal"], limit.unit) if words["nominal"] else 0.0
    return replace(limit, sign=1 if side in _ABOVE else -1, level=level, nominal=nominal)


def _value(text: str, unit: str) -> float:
    """A bare 0.1 might be meant as a magnitude, and a bare 2 as nanoseconds."""
    if unit in ("dB", "s") and not text.lower().endswith(unit.lower()):
        raise SfgError(f"the level needs its unit, as in '3 {'dB' if unit == 'dB' else 'ns'}'")
    if not unit and written_unit(text):
        raise SfgError("the level is a plain number")
    return read_real("the level", text, unit)


def _band(words: re.Match[str]) -> tuple[float, float]:
    if words["spot"]:
        low = high = words["spot"]
    elif words["high"]:
        low, high = words["low"], words["high"]
    else:
        return 0.0, math.inf
    if low.lower() == "dc":
        low = "0"
    if not written_unit(low):  # as in "from 8 to 12 GHz"
        low += written_unit(high)
    return read_real("the band", low, "Hz"), read_real("the band", high, "Hz")
