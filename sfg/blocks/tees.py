"""Waveguide tees and the plain junction."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated, NamedTuple, TypeAlias

import numpy as np

from sfg.basics.arrays import Reals
from sfg.basics.kinds import Operand, WholeField
from sfg.basics.symbols import amplitude
from sfg.blocks import figures
from sfg.blocks.datasheet import Splitting, with_lag
from sfg.circuit import Block
from sfg.circuit.block import Scattering
from sfg.units import LossDb, PositiveOhms, Range

Several: TypeAlias = Annotated[WholeField, Range("", 2, 10_000, kind=int)]


class _TeeGains(NamedTuple):
    """The entries of a tee whose side arm feeds the collinear arms, 1 and 2, in phase."""

    reflected1: Operand
    reflected2: Operand
    reflected_side: Operand
    across: Operand
    feed1: Operand
    feed2: Operand


def _tee_gains(tee: Splitting) -> _TeeGains:
    """The side arm couples to one combination of the other two; the other is wholly reflected."""
    reflected, through = figures.two_port(tee.loss_db, tee.return_loss_db)
    share1, share2 = figures.split(tee.imbalance_db)
    rejected = 1 if tee.loss_db is None else amplitude(tee.loss_db)
    return _TeeGains(
        reflected1=reflected * share1**2 + rejected * share2**2,
        reflected2=reflected * share2**2 + rejected * share1**2,
        reflected_side=reflected,
        across=(reflected - rejected) * share1 * share2,
        feed1=through * share1,
        feed2=through * share2,
    )


@dataclass(frozen=True)
class HPlaneTee(Splitting):
    """A waveguide shunt tee, whose side arm feeds the two collinear arms in phase.

    ::

        output1 1 -----+----- 2 output2
                       |
                       3 input

    Only the side arm is matched, as no lossless, reciprocal three-port can match all::

                  |  1  −1  √2 |
        S = 1/2 · | −1   1  √2 |
                  | √2  √2   0 |

    Parameters
    ----------
    loss_db : float or str, optional
        The loss beyond the ideal split in dB, mismatch included. By default it is the least that
        the other figures allow.
    return_loss_db : float or str, optional
        The return loss of the side arm, in dB. By default it is matched.
    z0 : float or str
        The ports' reference impedance, in ohms.
    imbalance_db : float or str
        How much stronger output1 is than output2, in dB.
    imbalance_degrees : float or str
        How far output2 lags its ideal phase, in degrees.

    Raises
    ------
    SfgError
        If no passive part has these figures.

    Examples
    --------
    >>> import sfg
    >>> s = sfg.blocks.HPlaneTee().at("10 GHz").s[0]
    >>> s[:2, 2].real.round(4).tolist()
    [0.7071, 0.7071]
    """

    nports = 3
    port_roles = ("output1", "output2", "input")
    is_flat = True
    takes_arrays = True

    def scattering(self, f: Reals) -> Scattering:
        tee = _tee_gains(self)
        s = [
            [tee.reflected1, tee.across, tee.feed1],
            [tee.across, tee.reflected2, tee.feed2],
            [tee.feed1, tee.feed2, tee.reflected_side],
        ]
        return with_lag(s, port=2, degrees=self.imbalance_degrees)


@dataclass(frozen=True)
class EPlaneTee(Splitting):
    """A waveguide series tee, whose side arm feeds the two collinear arms in antiphase.

    ::

                       3 input
                       |
        output1 1 -----+----- 2 output2

    Only the side arm is matched, as no lossless, reciprocal three-port can match all::

                  |  1    1   √2 |
        S = 1/2 · |  1    1  −√2 |
                  | √2  −√2    0 |

    Parameters
    ----------
    loss_db : float or str, optional
        The loss beyond the ideal split in dB, mismatch included. By default it is the least that
        the other figures allow.
    return_loss_db : float or str, optional
        The return loss of the side arm, in dB. By default it is matched.
    z0 : float or str
        The ports' reference impedance, in ohms.
    imbalance_db : float or str
        How much stronger output1 is than output2, in dB.
    imbalance_degrees : float or str
        How far output2 lags its ideal phase, in degrees.

    Raises
    ------
    SfgError
        If no passive part has these figures.

    Examples
    --------
    >>> import sfg
    >>> s = sfg.blocks.EPlaneTee().at("10 GHz").s[0]
    >>> s[:2, 2].real.round(4).tolist()
    [0.7071, -0.7071]
    """

    nports = 3
    port_roles = ("output1", "output2", "input")
    is_flat = True
    takes_arrays = True

    def scattering(self, f: Reals) -> Scattering:
        tee = _tee_gains(self)
        s = [
            [tee.reflected1, -tee.across, tee.feed1],
            [-tee.across, tee.reflected2, -tee.feed2],
            [tee.feed1, -tee.feed2, tee.reflected_side],
        ]
        return with_lag(s, port=2, degrees=self.imbalance_degrees)


@dataclass(frozen=True, kw_only=True)
class MagicTee(Splitting):
    """The matched hybrid tee, the waveguide form of the 180° hybrid.

    ::

                       3 difference (E arm)
                       |
        output1 1 -----+----- 2 output2
                      /
                     4 sum (H arm)

    The H arm feeds the collinear arms in phase, and the E arm in antiphase::

                   | 0   0   1  1 |
        S = 1/√2 · | 0   0  −1  1 |
                   | 1  −1   0  0 |
                   | 1   1   0  0 |

    Parameters
    ----------
    loss_db : float or str, optional
        The loss beyond the ideal split in dB, mismatch included. By default it is the least that
        the other figures allow.
    return_loss_db : float or str, optional
        The return loss of each port, in dB. By default a port reflects only what the leak of a
        lossless part brings with it.
    z0 : float or str
        The ports' reference impedance, in ohms.
    imbalance_db : float or str
        How much more of the sum port's wave output1 gets than output2, in dB. Of the difference
        port's wave it gets that much less.
    imbalance_degrees : float or str
        How far output2 lags its ideal phase, in degrees.
    isolation_db : float or str, optional
        The loss between the E and H arms, and between the collinear arms, in dB. By default
        nothing leaks.

    Raises
    ------
    SfgError
        If no passive part has these figures.

    Examples
    --------
    >>> import sfg
    >>> s = sfg.blocks.MagicTee().at("10 GHz").s[0]
    >>> (abs(s @ [1, 1, 0, 0]) ** 2).round(9).tolist()  # equal waves all leave by the sum port
    [0.0, 0.0, 0.0, 2.0]
    """

    isolation_db: LossDb | None = None

    nports = 4
    port_roles = ("output1", "output2", "difference", "sum")
    is_flat = True
    takes_arrays = True

    def scattering(self, f: Reals) -> Scattering:
        through, coupled, leak, reflected, conjugate = figures.hybrid(
            self.imbalance_db, self.loss_db, self.return_loss_db, self.isolation_db
        )
        s = [
            [reflected, leak, coupled, through],
            [leak, -conjugate, -through, coupled],
            [coupled, -through, -conjugate, leak],
            [through, coupled, leak, reflected],
        ]
        return with_lag(s, port=2, degrees=self.imbalance_degrees)


@dataclass(frozen=True)
class Junction(Block):
    """Ports in parallel: what `Circuit.connect` makes of three or more ports.

    ::

        1 -----+----- 2
               |
               3 ... nports

    The ports are alike, so they have no roles. With n of them::

        Sij = 2/n    Sii = 2/n − 1

    Parameters
    ----------
    nports : int
        The number of ports, 2 or more.
    z0 : float or str
        The ports' reference impedance, in ohms.

    Examples
    --------
    >>> import sfg
    >>> sfg.blocks.Junction(4).at("1 GHz").s[0, :, 0].real.tolist()
    [-0.5, 0.5, 0.5, 0.5]
    """

    nports: Several = 3
    z0: PositiveOhms = 50

    is_flat = True
    takes_arrays = True

    def scattering(self, f: Reals) -> Scattering:
        through = 2 / self.nports
        reflected = through - 1
        s = np.full((self.nports, self.nports), through)
        np.fill_diagonal(s, reflected)
        return s
