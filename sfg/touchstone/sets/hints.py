"""The variables that a file does not declare, but that are plain in its name or its comments."""

from __future__ import annotations

import math

from sfg.basics.parser import ZERO_CELSIUS
from sfg.network import Network
from sfg.network.building import derive
from sfg.network.conditions import Conditions
from sfg.touchstone.contents import name_of
from sfg.touchstone.sets.variables import Variables, in_comments, in_name
from sfg.touchstone.text.source import Source

_NEAR_NOMINAL = 0.05  # a comment may have the value that was measured


def with_hints(networks: list[Network], file: Source) -> list[Network]:
    """A lone network that declares no variables gets those in its file's name and comments."""
    if len(networks) > 1 or networks[0].variables:
        return networks
    return [_with(networks[0], _hints_in(file, networks))]


def as_members_of_folder(networks: list[Network], file: Source, label: str) -> list[Network]:
    """Each has the variable "file", and any hints that it does not declare otherwise."""
    hints = {"file": label, **_hints_in(file, networks)}
    # A member of a folder that was written to another still declares its former file.
    overruling: Variables = {"file": label} if len(networks) == 1 else {}
    return [_with(network, hints | dict(network.variables) | overruling) for network in networks]


def _hints_in(file: Source, networks: list[Network]) -> Variables:
    """A name has the nominal value, which is the one to choose by."""
    found = in_name(name_of(file))
    if len(networks) > 1:
        return found
    named = {name.lower(): value for name, value in found.items()}
    for name, value in in_comments(networks[0].comments).items():
        nominal = named.get(name.lower())
        if nominal is None:
            found[name] = value
        elif not _agree(float(nominal), float(value)):
            file.note(
                f"its name gives {name} = {nominal:g} and a comment gives {value:g}; "
                "the name was followed"
            )
    return found


def _agree(nominal: float, remarked: float) -> bool:
    """A comment's bare number may be in milliamperes or in degrees Celsius."""
    readings = (remarked, remarked / 1e3, remarked + ZERO_CELSIUS)
    return any(math.isclose(nominal, one, rel_tol=_NEAR_NOMINAL) for one in readings)


def _with(network: Network, variables: Variables) -> Network:
    return derive(network, variables=Conditions(variables), path=network.path)
