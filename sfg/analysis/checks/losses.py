"""Figures read straight off an S-matrix, with the other ports matched."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from sfg.analysis.inputs import power_network, quotient
from sfg.basics.arrays import Complexes, Reals
from sfg.basics.errors import SfgError
from sfg.basics.kinds import Frequencies
from sfg.basics.text import Printable, sweep_table
from sfg.basics.units import db20
from sfg.network.network import port_index

# A reflection this near to 1 is total, as far as rounding lets anyone know.
_TOTAL_REFLECTION = 1e-14
# Outputs whose levels agree to this many decimals of a dB are equal, and keep their ports' order.
_LEVEL_DECIMALS = 6


def _entry(block: Any, f: Frequencies | None, to_port: int, from_port: int) -> Complexes:
    network = power_network(block, f)
    return network.s[:, port_index(to_port, network.nports), port_index(from_port, network.nports)]


def return_loss_db(block: Any, f: Frequencies | None = None, *, port: int = 1) -> Reals:
    """−20·log|Spp|, positive for a passive port."""
    return -db20(_entry(block, f, port, port))


def insertion_loss_db(
    block: Any, f: Frequencies | None = None, *, from_port: int = 1, to_port: int = 2
) -> Reals:
    """−20·log|S21|, negative for a gain."""
    return -db20(_entry(block, f, to_port, from_port))


def vswr(block: Any, f: Frequencies | None = None, *, port: int = 1) -> Reals:
    """The largest voltage over the smallest, on a line feeding the port; inf at |Γ| = 1."""
    size = abs(_entry(block, f, port, port))
    least = abs(1 - size)
    return quotient(1 + size, np.where(least < _TOTAL_REFLECTION, 0, least), if_both_zero=1)


@dataclass(frozen=True, eq=False, repr=False)
class CouplerFigures(Printable):
    """Each figure in dB. ``ports`` are the input, through, coupled and isolated ports."""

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
    block: Any, f: Frequencies | None = None, *, ports: tuple[int, int, int, int] | None = None
) -> CouplerFigures:
    """The coupling, isolation and directivity of any four-port.

    ``ports`` are the input, through, coupled and isolated ports. By default port 1 is the input,
    and the others take their roles from their mean level, the strongest first.
    """
    network = power_network(block, f)
    if network.nports != 4:
        raise SfgError(f"a coupler has 4 ports, and this has {network.nports}")
    levels = db20(abs(network.s[:, :, 0]).mean(axis=0)).round(_LEVEL_DECIMALS)
    roles = ports or (1, *sorted((2, 3, 4), key=lambda port: -levels[port - 1]))
    if sorted(roles) != [1, 2, 3, 4]:
        raise SfgError(f"ports must be 1, 2, 3 and 4 in some order, not {ports}")
    through, coupled, isolated = (abs(network.s[:, port - 1, roles[0] - 1]) for port in roles[1:])
    directivity = db20(quotient(coupled, isolated, if_both_zero=1))
    return CouplerFigures(
        network.f, tuple(roles), -db20(through), -db20(coupled), -db20(isolated), directivity
    )
