"""The networks that one file holds, whatever its format.

The readers of MDIF, CITI and CSV load when they are needed, so that Touchstone is quick to start.
"""

from __future__ import annotations

import numpy as np

from sfg.basics.errors import FileFormatError, SfgError, TooLargeError
from sfg.network import Network
from sfg.network.building import derive
from sfg.touchstone.file_names import stem_of
from sfg.touchstone.sets.choosing import check_count, names_of, told_apart
from sfg.touchstone.spreadsheet.table import find_table
from sfg.touchstone.standard.reading import network_from_touchstone
from sfg.touchstone.text.foreign import set_format
from sfg.touchstone.text.request import Request
from sfg.touchstone.text.source import Source


def networks_in(file: Source, request: Request) -> list[Network]:
    """Each has its name and its path, and the variables that the file declares for it."""
    networks = _networks(file, request)
    if len(networks) > 1:
        from sfg.touchstone.sets.agreement import read_alike

        networks = read_alike(networks, file.note)
    networks = told_apart(networks)
    check_count(file.name, len(networks))
    names = names_of(networks, name_of(file))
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
                return _networks_of_a_set(file, kind, request)
            table = find_table(file)
            if table is None:
                return [network_from_touchstone(file, request)]
            from sfg.touchstone.spreadsheet.reading import networks_from_table

            return networks_from_table(file, table, request)
    except (FileFormatError, TooLargeError):
        raise
    except SfgError as error:  # from code that knows nothing of the file
        raise file.error(str(error)) from None


def _networks_of_a_set(file: Source, kind: str, request: Request) -> list[Network]:
    from sfg.touchstone.sets.citi import read_citi
    from sfg.touchstone.sets.mdif import read_mdif
    from sfg.touchstone.sets.networks import networks_from

    read = read_mdif if kind == "MDIF" else read_citi
    return networks_from(file, read(file, request), request)


def name_of(file: Source) -> str:
    return "" if file.name.startswith("<") else stem_of(file.name)  # such as <bytes> or <stdin>
