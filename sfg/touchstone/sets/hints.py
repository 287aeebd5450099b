"""The variables that a file does not declare, but that are plain in its name or its comments."""

from __future__ import annotations

from sfg.network import Network
from sfg.network.building import derive
from sfg.network.conditions import Conditions
from sfg.touchstone.contents import name_of
from sfg.touchstone.sets.variables import Variables, in_comments, in_name
from sfg.touchstone.text.source import Source


def with_hints(networks: list[Network], file: Source) -> list[Network]:
    """A lone network that declares no variables gets those in its file's name and comments."""
    if len(networks) > 1 or networks[0].variables:
        return networks
    return [with_variables(networks[0], hints_in(file, networks))]


def hints_in(file: Source, networks: list[Network]) -> Variables:
    found = in_name(name_of(file))
    if len(networks) == 1:
        # A name has the nominal value, which is the one to choose by.
        named = {name.lower() for name in found}
        remarked = in_comments(networks[0].comments)
        found |= {name: value for name, value in remarked.items() if name.lower() not in named}
    return found


def with_variables(network: Network, more: Variables) -> Network:
    """Its own values stay."""
    merged = Conditions(more | dict(network.variables))
    return derive(network, variables=merged, path=network.path)
