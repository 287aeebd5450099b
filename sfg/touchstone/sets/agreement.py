"""Reading each variable alike in all the networks of a file or a folder."""

from __future__ import annotations

import re
from collections.abc import Callable

from sfg.basics.errors import listing
from sfg.network import Network
from sfg.network.building import derive
from sfg.network.conditions import Conditions, WrittenNumber, unit_of
from sfg.network.selection import Value, value_text
from sfg.touchstone.sets.variables import read_lone_m

_HEXADECIMAL = re.compile(r"[0-9A-F]+", re.IGNORECASE)
_TAKING_M = ("", "m", "A", "V", "W", "Ω", "S", "F", "H", "s")
_POWERS = {"W", "dBm"}


def read_alike(networks: list[Network], note: Callable[[str], None]) -> list[Network]:
    """A value that is in doubt by itself is settled by the others, or else is noted."""
    variables = [dict(network.variables) for network in networks]
    for name in dict.fromkeys(name for own in variables for name in own):
        holders = [own for own in variables if name in own]
        values = _settled([own[name] for own in holders])
        if doubt := _doubt(values):
            note(f"the variable {name[:40]} {doubt}")
        for own, value in zip(holders, values, strict=True):
            own[name] = value
    return [
        network
        if own == network.variables
        else derive(network, variables=Conditions(own), path=network.path)
        for network, own in zip(networks, variables, strict=True)
    ]


def _settled(values: list[Value]) -> list[Value]:
    written = [value.text if isinstance(value, WrittenNumber) else value for value in values]
    if _are_codes(values, written):
        return written
    scaled = [x for x in values if isinstance(x, WrittenNumber) and not x.is_bare]
    units = {number.unit for number in scaled}
    if len(units - {""}) > 1 or not units:
        return values
    unit = max(units)
    if unit not in _TAKING_M:
        return values
    return [read_lone_m(value, unit) if isinstance(value, str) else value for value in values]


def _are_codes(values: list[Value], written: list[Value]) -> bool:
    """Such as the states 01, 1A and 0F, which are not one, an ampere and no farads."""
    if not all(isinstance(text, str) and _HEXADECIMAL.fullmatch(text) for text in written):
        return False
    kinds = {"text" if isinstance(value, str) else unit_of(value) for value in values}
    widths = {len(str(text)) for text in written}
    # A sweep of 0, 1A and 10A is one of currents.
    is_a_sweep = kinds == {"", "A"} and len(widths) > 1 and len(set(values)) == len(set(written))
    return len(kinds) > 1 and "K" not in kinds and not is_a_sweep  # 25C is a temperature


def _doubt(values: list[Value]) -> str:
    texts = dict.fromkeys(value for value in values if isinstance(value, str))
    has_numbers = any(not isinstance(value, str) for value in values)
    if texts and has_numbers:
        shown = listing((value_text(text[:40]) for text in texts), 3)
        return f"is a number in some networks, and text in others: {shown}"
    units = set(map(unit_of, values)) - {""}
    if len(units) > 1:
        remedy = "; choose by a value with its unit" if units == _POWERS else ""
        return f"has values in different units: {listing(sorted(units))}{remedy}"
    return ""
