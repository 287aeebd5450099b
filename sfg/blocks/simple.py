"""Pads, phase shifters and loads."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sfg.basics.arrays import Reals
from sfg.basics.symbols import phasor
from sfg.blocks import figures
from sfg.blocks.datasheet import Passive
from sfg.circuit import Block
from sfg.circuit.block import Scattering
from sfg.circuit.termination import Termination
from sfg.units import ComplexOhms, Degrees, LossDb, PositiveOhms, Reflection


@dataclass(frozen=True)
class Attenuator(Passive):
    """A pad, the same both ways and at every frequency.

    ::

        input 1 ---[ loss_db ]--- 2 output

    With t = 10^(−loss_db/20) and r = 10^(−return_loss_db/20)::

        S = | jr   t |
            |  t  jr |

    Parameters
    ----------
    loss_db : float or str
        The insertion loss in dB, mismatch included. It must be given.
    return_loss_db : float or str, optional
        The return loss of each port, in dB. By default the ports are matched.
    z0 : float or str
        The ports' reference impedance, in ohms.

    Raises
    ------
    SfgError
        If no passive part has these figures.

    Examples
    --------
    >>> import sfg
    >>> abs(sfg.blocks.Attenuator("20 dB").at("1 GHz").s[0]).round(9).tolist()
    [[0.0, 0.1], [0.1, 0.0]]
    """

    loss_db: LossDb

    nports = 2
    port_roles = ("input", "output")
    is_flat = True
    takes_arrays = True

    def scattering(self, f: Reals) -> Scattering:
        reflected, through = figures.two_port(self.loss_db, self.return_loss_db)
        return [
            [reflected, through],
            [through, reflected],
        ]


@dataclass(frozen=True)
class PhaseShifter(Passive):
    """Delays waves by a fixed angle, both ways and at every frequency.

    ::

        input 1 ---[ degrees ]--- 2 output

    Ideally, with φ = degrees::

        S = e^(−jφ) · | 0  1 |
                      | 1  0 |

    Parameters
    ----------
    degrees : float or str
        The lag, in degrees. A negative one is a lead.
    loss_db : float or str, optional
        The insertion loss in dB, mismatch included. By default it is the least that the other
        figures allow.
    return_loss_db : float or str, optional
        The return loss of each port, in dB. By default the ports are matched.
    z0 : float or str
        The ports' reference impedance, in ohms.

    Raises
    ------
    SfgError
        If no passive part has these figures.

    Examples
    --------
    >>> import numpy as np
    >>> import sfg
    >>> np.angle(sfg.blocks.PhaseShifter(45).at("1 GHz").s[:, 1, 0], deg=True).round(9)
    array([-45.])
    """

    degrees: Degrees

    nports = 2
    port_roles = ("input", "output")
    is_flat = True
    takes_arrays = True

    def scattering(self, f: Reals) -> Scattering:
        gains = figures.two_port(self.loss_db, self.return_loss_db)
        lag = phasor(-self.degrees)
        reflected = gains.reflected * lag
        through = gains.through * lag
        return [
            [reflected, through],
            [through, reflected],
        ]


@dataclass(frozen=True, kw_only=True)
class Load(Block):
    """A one-port with a fixed impedance or reflection. With neither it is matched.

    ::

        1 ---[ z ]--- ground

    Its reflection is::

        S11 = gamma = (z − z0)/(z + z0)

    Parameters
    ----------
    z : complex or str, optional
        The impedance in ohms. An open circuit is "open" or infinity, and a short "short" or 0.
    gamma : complex or str, optional
        The reflection against ``z0``, such as 0.3j or "0.3∠90°".
    z0 : float or str
        The port's reference impedance, in ohms.

    Raises
    ------
    SfgError
        If both ``z`` and ``gamma`` are given.

    Examples
    --------
    >>> import sfg
    >>> sfg.vswr(sfg.blocks.Load(z="100 ohm")).round(9)
    array([2.])
    """

    z: ComplexOhms | None = None
    gamma: Reflection | None = None
    z0: PositiveOhms = 50

    nports = 1
    is_flat = True
    takes_arrays = True

    def check_arguments(self) -> None:
        self.scattering(np.zeros(1))  # refuses z together with gamma

    def scattering(self, f: Reals) -> Scattering:
        reflected = Termination(z=self.z, gamma=self.gamma).reflection(self.z0)
        return [[reflected]]
