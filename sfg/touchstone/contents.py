"""The networks that one file holds, whatever its format."""

from __future__ import annotations

import numpy as np

from sfg.basics.errors import FileFormatError, SfgError, TooLargeError
from sfg.network import Network
from sfg.network.building import derive
from sfg.network.conditions import Conditions
from sfg.network.selection import value_text
from sfg.touchstone.file_names import stem_of
from sfg.touchstone.sets import variables
from sfg.touchstone.sets.choosing import telling_names, told_apart
from sfg.touchstone.sets.citi import read_citi
from sfg.touchstone.sets.mdif import read_mdif
from sfg.touchstone.sets.networks import networks_from
from sfg.touchstone.sets.sweeps import check_count
from sfg.touchstone.spreadsheet.reading import networks_from_table
from sfg.touchstone.spreadsheet.table import find_table
from sfg.touchstone.standard.reading import network_from_touchstone
from sfg.touchstone.text.foreign import set_format
from sfg.touchstone.text.request import Request
from sfg.touchstone.text.source import Source

_SET_READERS = {"MDIF": read_mdif, "CITI": read_citi}


def networks_in(file: Source, request: Request) -> list[Network]:
    """Each has its name and its path, and the variables that the file declares for it."""
    networks = told_apart(_networks(file, request))
    check_count(file.name, len(networks))
    names = _names(networks, name_of(file))
    return [
        derive(network, name=name, path=file.path)
        for network, name in zip(networks, names, strict=True)
    ]


def _networks(file: Source, request: Request) -> list[Network]:
    if file.name.lower().endswith(".toml"):
        raise file.error("this is named as a circuit file; read it with sfg.load_circuit")
    try:
        with np.errstate(all="ignore"):  # overflow is looked for, and named, afterwards
            if kind := set_format(file):
                return networks_from(file, _SET_READERS[kind](file, request), request)
            table = find_table(file)
            if table is None:
                return [network_from_touchstone(file, request)]
            return networks_from_table(file, table, request)
    except (FileFormatError, TooLargeError):
        raise
    except SfgError as error:  # from code that knows nothing of the file
        raise file.error(str(error)) from None


def name_of(file: Source) -> str:
    return "" if file.name.startswith("<") else stem_of(file.name)  # such as <bytes> or <stdin>


def _names(networks: list[Network], stem: str) -> list[str]:
    """Their own if each has one, or else as in "fet (Vds=3, Id=0.01)"."""
    if len(networks) == 1:
        return [stem]
    own = [network.name for network in networks]
    if all(own) and len(set(own)) == len(own):
        return own
    telling = telling_names(networks)
    labels = [
        ", ".join(f"{x}={value_text(net.variables[x])}" for x in telling if x in net.variables)
        for net in networks
    ]
    return [f"{stem} ({label})" if stem else label for label in labels]


def with_hints(networks: list[Network], file: Source) -> list[Network]:
    """A lone network that declares no variables gets those in its file's name and comments."""
    if len(networks) > 1 or networks[0].variables:
        return networks
    return [with_variables(networks[0], hints_in(file, networks))]


def hints_in(file: Source, networks: list[Network]) -> variables.Variables:
    found = variables.in_name(name_of(file))
    if len(networks) == 1:
        # A name has the nominal value, which is the one to choose by.
        named = {name.lower() for name in found}
        remarked = variables.in_comments(networks[0].comments)
        found |= {name: value for name, value in remarked.items() if name.lower() not in named}
    return found


def with_variables(network: Network, more: variables.Variables) -> Network:
    """Its own values stay."""
    merged = Conditions(more | dict(network.variables))
    return derive(network, variables=merged, path=network.path)
