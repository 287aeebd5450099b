"""Which port of a four-port is the input, and which the through, coupled and isolated ones."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sfg.basics.errors import SfgError, suggest, warn
from sfg.basics.units import db20
from sfg.circuit.netlist import Part
from sfg.circuit.traced_roles import lowercase_roles, traced_roles
from sfg.network import Network

_PORTS = (1, 2, 3, 4)
# Outputs whose levels agree to this many decimals of a dB are equal, and keep their ports' order.
_LEVEL_DECIMALS = 6
# Each port of a 180° hybrid, and the one that is isolated from it.
_ISOLATED_FROM = {
    "sum": "difference",
    "difference": "sum",
    "output1": "output2",
    "output2": "output1",
}


class CouplerPorts(NamedTuple):
    """The number of the port that has each role."""

    input: int
    through: int
    coupled: int
    isolated: int


def given_ports(part: Part, ports: Sequence[int | str]) -> CouplerPorts:
    """The ports that a user has listed by number or by role."""
    is_listed = np.iterable(ports) and not isinstance(ports, str)
    numbers = [_number(part, port) for port in ports] if is_listed else []
    if len(numbers) != len(_PORTS) or any(port not in numbers for port in _PORTS):
        raise SfgError(f"ports must be 1, 2, 3 and 4 in some order, not {ports}")
    return CouplerPorts(*map(int, numbers))


def declared_ports(part: Part, network: Network) -> CouplerPorts | None:
    """The ports as the part's roles have them; None if those are no coupler's or hybrid's."""
    roles = lowercase_roles(part)
    number_of = {role: number for number, role in enumerate(roles, start=1)}
    if number_of.keys() == set(CouplerPorts._fields):
        return CouplerPorts(**number_of)
    if number_of.keys() == _ISOLATED_FROM.keys():
        # Any port of a 180° hybrid may be the input, and neither output is a main line.
        isolated = number_of[_ISOLATED_FROM[roles[0]]]
        outputs = [port for port in (2, 3, 4) if port != isolated]
        through, coupled = _strongest_first(network, outputs)
        return CouplerPorts(1, through, coupled, isolated)
    return None


def assumed_ports(network: Network) -> CouplerPorts:
    """Port 1 as the input, and the others by their level, with a warning."""
    through, coupled, isolated = _strongest_first(network, [2, 3, 4])
    warn(
        f"the ports have no coupler's roles, so input 1, through {through}, coupled {coupled} and "
        f"isolated {isolated} were assumed from their levels; to settle it, give "
        f"ports=(1, {through}, {coupled}, {isolated}) or the true ports in that order"
    )
    return CouplerPorts(1, through, coupled, isolated)


def _strongest_first(network: Network, ports: list[int]) -> list[int]:
    """The ports in the order of their mean level, with port 1 driven."""
    from_port_1 = abs(network.s[:, :, 0]).mean(axis=0)
    levels = db20(from_port_1).round(_LEVEL_DECIMALS)
    return sorted(ports, key=lambda port: -levels[port - 1])


def _number(part: Part, port: int | str) -> int:
    if not isinstance(port, str):
        return port
    roles = traced_roles(part)
    if not roles:
        raise SfgError(f"the ports have no roles, so give a number in place of {port!r}")
    if port not in roles:
        raise SfgError(f"there is no port {port!r}; {suggest(port, roles)}")
    return roles.index(port) + 1
