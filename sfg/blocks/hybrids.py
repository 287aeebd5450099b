"""The 90° and 180° hybrids: ideal ones, and rings of lines with their true response."""

from __future__ import annotations

from dataclasses import dataclass

from sfg.basics.arrays import Reals
from sfg.basics.kinds import RealOperand
from sfg.blocks import figures
from sfg.blocks.assembly import assemble
from sfg.blocks.datasheet import Splitting, with_lag
from sfg.blocks.lines import Line
from sfg.circuit import Circuit, Composite
from sfg.circuit.block import Scattering
from sfg.units import Decibels, Hertz, LossDb, PositiveOhms

# The ports of a ring, each where two of its arms meet.
_CORNERS = ("arm41.2 arm12.1", "arm12.2 arm23.1", "arm23.2 arm34.1", "arm34.2 arm41.1")


@dataclass(frozen=True, kw_only=True)
class QuadratureHybrid(Splitting):
    """The ideal 90° hybrid, the same at every frequency.

    ::

           input 1 ---+-------+--- 2 through
                      |  90   |
        isolated 4 ---+-------+--- 3 coupled

    The through wave is at −90° and the coupled wave at −180°::

                    | 0  j  1  0 |
        S = −1/√2 · | j  0  0  1 |
                    | 1  0  0  j |
                    | 0  1  j  0 |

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
        How much stronger the through wave is than the coupled wave, in dB.
    imbalance_degrees : float or str
        How far the coupled port lags its ideal phase, in degrees.
    isolation_db : float or str, optional
        The loss from the input to the isolated port, in dB. By default nothing leaks.

    Raises
    ------
    SfgError
        If no passive part has these figures.

    Examples
    --------
    >>> import sfg
    >>> s = sfg.blocks.QuadratureHybrid().at("1 GHz").s[0]
    >>> (abs(s[:, 0]) ** 2).round(9).tolist()
    [0.0, 0.5, 0.5, 0.0]
    """

    isolation_db: LossDb | None = None

    nports = 4
    port_roles = ("input", "through", "coupled", "isolated")
    is_flat = True
    takes_arrays = True

    def scattering(self, f: Reals) -> Scattering:
        gains = figures.hybrid(
            self.imbalance_db, self.loss_db, self.return_loss_db, self.isolation_db
        )
        through = -1j * gains.through
        coupled = -gains.coupled
        leak = -1j * gains.leak
        reflected, conjugate = gains.reflected, gains.conjugate
        s = [
            [reflected, through, coupled, leak],
            [through, -reflected, -leak, coupled],
            [coupled, -leak, -conjugate, through],
            [leak, coupled, through, conjugate],
        ]
        return with_lag(s, port=3, degrees=self.imbalance_degrees)


@dataclass(frozen=True, kw_only=True)
class Hybrid180(Splitting):
    """The ideal 180° hybrid, the same at every frequency. Its ports are in a `RatRace`'s order.

    ::

        difference 1 ---+-------+--- 2 output1
                        |  180  |
               sum 3 ---+-------+--- 4 output2

    The sum port feeds the outputs in phase, and the difference port in antiphase::

                    |  0  1  0 −1 |
        S = −j/√2 · |  1  0  1  0 |
                    |  0  1  0  1 |
                    | −1  0  1  0 |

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
        How much more of the difference port's wave output1 gets than output2, in dB. Of the sum
        port's wave it gets that much less.
    imbalance_degrees : float or str
        How far output2 lags its ideal phase, in degrees.
    isolation_db : float or str, optional
        The loss between the sum and difference ports, and between the outputs, in dB. By default
        nothing leaks.

    Raises
    ------
    SfgError
        If no passive part has these figures.

    Examples
    --------
    >>> import sfg
    >>> s = sfg.blocks.Hybrid180().at("1 GHz").s[0]
    >>> (s[3, [0, 2]] / s[1, [0, 2]]).real.round(9).tolist()  # S41/S21 and S43/S23
    [-1.0, 1.0]
    """

    isolation_db: LossDb | None = None

    nports = 4
    port_roles = ("difference", "output1", "sum", "output2")
    is_flat = True
    takes_arrays = True

    def scattering(self, f: Reals) -> Scattering:
        gains = figures.hybrid(
            self.imbalance_db, self.loss_db, self.return_loss_db, self.isolation_db
        )
        through = -1j * gains.through
        coupled = -1j * gains.coupled
        leak, reflected, conjugate = gains.leak, gains.reflected, gains.conjugate
        s = [
            [reflected, through, leak, -coupled],
            [through, -reflected, coupled, leak],
            [leak, coupled, -conjugate, through],
            [-coupled, leak, through, conjugate],
        ]
        return with_lag(s, port=4, degrees=self.imbalance_degrees)


@dataclass(frozen=True)
class _Ring(Composite):
    f0: Hertz
    imbalance_db: Decibels = 0
    line_loss_db: LossDb = 0
    z0: PositiveOhms = 50

    nports = 4

    def _arm(self, impedance: RealOperand, quarter_waves: int = 1) -> Line:
        return Line(impedance, 90 * quarter_waves, self.f0, self.line_loss_db * quarter_waves)


@dataclass(frozen=True)
class BranchLineCoupler(_Ring):
    """A 90° hybrid made of four quarter-wave lines, with its true response over frequency.

    ::

           input 1 ---+==== arm12 ====+--- 2 through
                      |               |
                    arm41           arm23
                      |               |
        isolated 4 ---+==== arm34 ====+--- 3 coupled

    For through and coupled amplitudes t and c, arm12 and arm34 have the impedance z0·t and the
    other two z0·t/c. For an equal split those are z0/√2 and z0. At ``f0`` it is a
    `QuadratureHybrid`::

              |  0  jt   c   0 |
        S = − | jt   0   0   c |
              |  c   0   0  jt |
              |  0   c  jt   0 |

    Parameters
    ----------
    f0 : float or str
        The centre frequency, in hertz.
    imbalance_db : float or str
        How much stronger the through wave is than the coupled wave at ``f0``, in dB.
    line_loss_db : float or str
        The loss of a quarter wave of line at ``f0``, in dB. It grows as √f.
    z0 : float or str
        The ports' reference impedance, in ohms.

    Examples
    --------
    >>> import sfg
    >>> arms = sfg.blocks.BranchLineCoupler("10 GHz").circuit().blocks
    >>> [round(arm.z0, 2) for arm in arms.values()]
    [35.36, 50.0, 35.36, 50.0]
    """

    port_roles = ("input", "through", "coupled", "isolated")
    takes_arrays = True

    def circuit(self) -> Circuit:
        through, coupled = figures.split(self.imbalance_db)
        z_main = self.z0 * through
        z_branch = self.z0 * (through / coupled)
        arms = {
            "arm12": self._arm(z_main),
            "arm23": self._arm(z_branch),
            "arm34": self._arm(z_main),
            "arm41": self._arm(z_branch),
        }
        return assemble(arms, ports=_CORNERS, z0=self.z0)


@dataclass(frozen=True)
class RatRace(_Ring):
    """A 180° hybrid made of a ring 3λ/2 round, with its true response over frequency.

    ::

           output1 2 ---+---- 1/4 wave ----+--- 3 sum
                        |                  |
                     1/4 wave           1/4 wave
                        |                  |
        difference 1 ---+---- 3/4 wave ----+--- 4 output2

    If the difference port sends the amplitudes t and c to the outputs, the arms from 1 to 2 and
    from 3 to 4 have the impedance z0/t, and the other two z0/c. For an equal split all are √2·z0.
    At ``f0`` it is a `Hybrid180`::

                 |  0  t  0 −c |
        S = −j · |  t  0  c  0 |
                 |  0  c  0  t |
                 | −c  0  t  0 |

    Parameters
    ----------
    f0 : float or str
        The centre frequency, in hertz.
    imbalance_db : float or str
        How much more of the difference port's wave output1 gets than output2, in dB. Of the sum
        port's wave it gets that much less.
    line_loss_db : float or str
        The loss of a quarter wave of line at ``f0``, in dB. It grows as √f.
    z0 : float or str
        The ports' reference impedance, in ohms.

    Examples
    --------
    >>> import sfg
    >>> s = sfg.blocks.RatRace("10 GHz").at("10 GHz").s[0]
    >>> (abs(s[:, 2]) ** 2).round(9).tolist()  # from the sum port
    [0.0, 0.5, 0.0, 0.5]
    """

    port_roles = ("difference", "output1", "sum", "output2")
    takes_arrays = True

    def circuit(self) -> Circuit:
        through, coupled = figures.split(self.imbalance_db)
        arms = {
            "arm12": self._arm(self.z0 / through),
            "arm23": self._arm(self.z0 / coupled),
            "arm34": self._arm(self.z0 / through),
            "arm41": self._arm(self.z0 / coupled, quarter_waves=3),
        }
        return assemble(arms, ports=_CORNERS, z0=self.z0)
