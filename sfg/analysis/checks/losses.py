"""Figures read straight off an S-matrix, with the other ports matched."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sfg.analysis.checks.coupler_ports import assumed_ports, declared_ports, given_ports
from sfg.analysis.inputs import power_network, quotient
from sfg.basics.arrays import Reals
from sfg.basics.errors import SfgError
from sfg.basics.kinds import Frequencies
from sfg.basics.text import Printable, sweep_table
from sfg.basics.units import db20
from sfg.circuit.circuit import BlockLike, as_part
from sfg.network.arguments import PortNumber, port_index
from sfg.network.labels import warn_of_path_within_a_pair
from sfg.network.network import Network

# A reflection this near to 1 is total, as far as rounding lets anyone know.
_TOTAL_REFLECTION = 1e-14


def _magnitude(network: Network, to_port: PortNumber, from_port: PortNumber) -> Reals:
    row = port_index(to_port, network.nports)
    column = port_index(from_port, network.nports)
    warn_of_path_within_a_pair(row, column, network.modes)
    return np.abs(network.s[:, row, column])


def return_loss_db(
    block: BlockLike, f: Frequencies | None = None, *, port: PortNumber = 1
) -> Reals:
    """The return loss −20·log|Spp| of a port p, with the other ports matched.

    Parameters
    ----------
    block : Block, Network, Circuit or skrf.Network
        It may have any number of ports.
    f : frequencies, optional
        In hertz or as text; by default the block's own.
    port : int
        The port's number, from 1.

    Returns
    -------
    ndarray
        In dB, for each frequency. It is positive for a passive port, and inf for a matched one.

    Examples
    --------
    >>> import sfg
    >>> sfg.return_loss_db(sfg.blocks.Load(gamma=0.1)).round(9)
    array([20.])
    """
    return -db20(_magnitude(power_network(block, f), port, port))


def insertion_loss_db(
    block: BlockLike,
    f: Frequencies | None = None,
    *,
    from_port: PortNumber = 1,
    to_port: PortNumber = 2,
) -> Reals:
    """The insertion loss −20·log|S21|, or that between any two ports, with all ports matched.

    Parameters
    ----------
    block : Block, Network, Circuit or skrf.Network
        It may have any number of ports.
    f : frequencies, optional
        In hertz or as text; by default the block's own.
    from_port, to_port : int
        The numbers of the port that is driven and of the one that is measured, from 1.

    Returns
    -------
    ndarray
        In dB, for each frequency. It is negative for a gain.

    Examples
    --------
    >>> import sfg
    >>> sfg.insertion_loss_db(sfg.blocks.Wilkinson(), to_port=3).round(2)
    array([3.01])
    """
    return -db20(_magnitude(power_network(block, f), to_port, from_port))


def vswr(block: BlockLike, f: Frequencies | None = None, *, port: PortNumber = 1) -> Reals:
    """The largest voltage over the smallest, on a line that feeds a port.

    It is (1 + |Γ|)/|1 − |Γ||, where Γ is the port's reflection with the other ports matched.

    Parameters
    ----------
    block : Block, Network, Circuit or skrf.Network
        It may have any number of ports.
    f : frequencies, optional
        In hertz or as text; by default the block's own.
    port : int
        The port's number, from 1.

    Returns
    -------
    ndarray
        A ratio of 1 or more for each frequency, which is inf at |Γ| = 1.

    Examples
    --------
    >>> import sfg
    >>> sfg.vswr(sfg.blocks.Load(z=75)).round(9)
    array([1.5])
    """
    reflection = _magnitude(power_network(block, f), port, port)
    largest = 1 + reflection
    smallest = abs(1 - reflection)
    smallest = np.where(smallest < _TOTAL_REFLECTION, 0, smallest)
    return quotient(largest, smallest, if_both_zero=1)


@dataclass(frozen=True, eq=False, repr=False)
class CouplerFigures(Printable):
    """What `coupler_figures` finds. It prints as a table.

    Attributes
    ----------
    f : ndarray
        The frequencies in hertz. Each figure has one value for each.
    ports : tuple of int
        The numbers of the input, through, coupled and isolated ports.
    insertion_loss_db : ndarray
        The loss from the input to the through port in dB, with the power that is coupled off.
    coupling_db : ndarray
        The loss from the input to the coupled port, in dB.
    isolation_db : ndarray
        The loss from the input to the isolated port, in dB.
    directivity_db : ndarray
        The isolation less the coupling, in dB.

    Examples
    --------
    >>> import sfg
    >>> found = sfg.coupler_figures(sfg.blocks.DirectionalCoupler(20, directivity_db=25))
    >>> found.ports, found.isolation_db.round(9)
    ((1, 2, 4, 3), array([45.]))
    """

    f: Reals
    ports: tuple[int, ...]
    insertion_loss_db: Reals
    coupling_db: Reals
    isolation_db: Reals
    directivity_db: Reals

    def __str__(self) -> str:
        columns = {
            "insertion loss (dB)": self.insertion_loss_db,
            "coupling (dB)": self.coupling_db,
            "isolation (dB)": self.isolation_db,
            "directivity (dB)": self.directivity_db,
        }
        roles = "input {}, through {}, coupled {}, isolated {}".format(*self.ports)
        return f"{roles}\n{sweep_table(self.f, columns)}"


def coupler_figures(
    block: BlockLike, f: Frequencies | None = None, *, ports: Sequence[int | str] | None = None
) -> CouplerFigures:
    """The insertion loss, coupling, isolation and directivity of any four-port.

    The first three are −20·log|S| from the input to the through, coupled and isolated ports. The
    directivity is the isolation less the coupling.

    Parameters
    ----------
    block : Block, Network, Circuit or skrf.Network
        A four-port.
    f : frequencies, optional
        In hertz or as text; by default the block's own.
    ports : sequence of int or str, optional
        The input, through, coupled and isolated ports, each by its number or its role. By default
        they are the ports that have those roles.

    Returns
    -------
    CouplerFigures
        The figures in dB, and the ports that were used.

    Warns
    -----
    SfgWarning
        If neither ``ports`` nor the roles say which port is which. Port 1 is then taken as the
        input, and the others take their roles from their mean level, the strongest first.

    Notes
    -----
    Roles are a block's ``port_roles`` or a network's ``port_names``. A circuit has the roles of a
    part inside it, at any depth, if each of its ports is a port of that one part.

    A 180° hybrid has the roles "sum", "difference", "output1" and "output2". Its input is port 1,
    and the roles say which port is isolated from that. Of the other two, the stronger is called
    the through port.

    Examples
    --------
    >>> import sfg
    >>> sfg.coupler_figures(sfg.blocks.DirectionalCoupler("2 dB")).coupling_db.round(9)
    array([2.])
    >>> tee = sfg.blocks.MagicTee(isolation_db=30)
    >>> found = sfg.coupler_figures(tee, ports=("sum", "output1", "output2", "difference"))
    >>> found.ports, found.isolation_db.round(9)
    ((4, 1, 2, 3), array([30.]))
    """
    part = as_part(block)
    network = power_network(part, f)
    if network.nports != 4:
        raise SfgError(f"a coupler has 4 ports, and this has {network.nports}")

    chosen = declared_ports(part, network) if ports is None else given_ports(part, ports)
    if chosen is None:
        chosen = assumed_ports(network)

    through = _magnitude(network, chosen.through, chosen.input)
    coupled = _magnitude(network, chosen.coupled, chosen.input)
    leak = _magnitude(network, chosen.isolated, chosen.input)
    return CouplerFigures(
        f=network.f,
        ports=tuple(chosen),
        insertion_loss_db=-db20(through),
        coupling_db=-db20(coupled),
        isolation_db=-db20(leak),
        directivity_db=db20(quotient(coupled, leak, if_both_zero=1)),
    )
