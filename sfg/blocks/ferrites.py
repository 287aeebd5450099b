"""Non-reciprocal passive parts."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated, TypeAlias

from sfg.basics.arrays import Reals
from sfg.basics.kinds import Operand, WholeField
from sfg.basics.symbols import amplitude
from sfg.blocks import figures
from sfg.blocks.datasheet import Passive
from sfg.circuit.block import Scattering
from sfg.units import LossDb, Range

ThreeOrMore: TypeAlias = Annotated[WholeField, Range("", 3, 1000, kind=int)]


@dataclass(frozen=True)
class Circulator(Passive):
    """Each port feeds the next, and the last feeds the first.

    ::

        1 ---( --> )--- 2
                |
                3

    The ports are alike, so they have no roles. With three of them::

            | 0  0  1 |
        S = | 1  0  0 |
            | 0  1  0 |

    Parameters
    ----------
    nports : int
        The number of ports, 3 or more.
    reverse : bool
        Whether it turns the other way, so that port 2 feeds port 1.
    isolation_db : float or str, optional
        The loss from a port to each one that it should not feed, in dB. By default it equals the
        return loss, as it does in a lossless circulator.
    loss_db : float or str, optional
        The insertion loss in dB, mismatch included. By default it is the least that the other
        figures allow.
    return_loss_db : float or str, optional
        The return loss of each port, in dB. By default it equals the isolation. With neither
        figure, nothing is reflected and nothing leaks.
    z0 : float or str
        The ports' reference impedance, in ohms.

    Raises
    ------
    SfgError
        If no passive part has these figures.

    Examples
    --------
    >>> import sfg
    >>> s = sfg.blocks.Circulator(loss_db=0.4, isolation_db=22).at("1 GHz").s[0]
    >>> sfg.db20(s[:, 0]).round(9).tolist()
    [-22.0, -0.4, -22.0]
    """

    nports: ThreeOrMore = 3
    reverse: bool = False
    isolation_db: LossDb | None = None

    is_flat = True
    takes_arrays = True

    def scattering(self, f: Reals) -> Scattering:
        reflected, through, leak, further = figures.circulator(
            self.nports, self.loss_db, self.return_loss_db, self.isolation_db
        )
        if self.nports == 3:
            s = [
                [reflected, leak, through],
                [through, reflected, leak],
                [leak, through, reflected],
            ]
        else:
            further_ports = [further] * (self.nports - 3)
            s = _circulant([reflected, *further_ports, leak, through])
        if self.reverse:
            return list(zip(*s, strict=True))  # the transpose
        return s


def _circulant(first_row: list[Operand]) -> list[list[Operand]]:
    """The matrix in which each row is the one above it, turned one place to the right."""
    rows = [first_row]
    while len(rows) < len(first_row):
        *others, last = rows[-1]
        rows.append([last, *others])
    return rows


@dataclass(frozen=True, kw_only=True)
class Isolator(Passive):
    """Passes the input to the output, and absorbs what comes back.

    ::

        input 1 ---[ --> ]--- 2 output

    Ideally::

        S = | 0  0 |
            | 1  0 |

    Parameters
    ----------
    loss_db : float or str, optional
        The insertion loss in dB, mismatch included. By default it is the least that the other
        figures allow.
    return_loss_db : float or str, optional
        The return loss of each port, in dB. By default the ports are matched.
    z0 : float or str
        The ports' reference impedance, in ohms.
    isolation_db : float or str, optional
        The loss from the output to the input, in dB. By default nothing leaks.

    Raises
    ------
    SfgError
        If no passive part has these figures.

    Examples
    --------
    >>> import sfg
    >>> isolator = sfg.blocks.Isolator(isolation_db="20 dB")
    >>> abs(isolator.at("1 GHz").s[0]).round(9).tolist()
    [[0.0, 0.1], [1.0, 0.0]]
    """

    isolation_db: LossDb | None = None

    nports = 2
    port_roles = ("input", "output")
    is_flat = True
    takes_arrays = True

    def scattering(self, f: Reals) -> Scattering:
        reflection = amplitude(self.return_loss_db)
        leak = amplitude(self.isolation_db)
        # Passivity bounds each direction by 1 − reflection²/(1 + the other).
        most_forward = 1 - reflection**2 / (1 + leak)
        through = figures.transmission(self.loss_db, most_forward)
        most_backward = 1 - reflection**2 / (1 + through)
        # This only refuses a leak that is too strong.
        figures.transmission(self.isolation_db, most_backward + figures.ROUNDING)
        reflected = 1j * reflection
        return [
            [reflected, leak],
            [through, reflected],
        ]


@dataclass(frozen=True)
class Gyrator(Passive):
    """Passes the input to the output in phase, and the output to the input in antiphase.

    ::

                    0 deg -->
        input 1 ---[  gyrator  ]--- 2 output
                    <-- 180 deg

    Ideally::

        S = | 0  −1 |
            | 1   0 |

    Parameters
    ----------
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
    >>> import sfg
    >>> s = sfg.blocks.Gyrator().at("1 GHz").s[0].real
    >>> float(s[1, 0]), float(s[0, 1])
    (1.0, -1.0)
    """

    nports = 2
    port_roles = ("input", "output")
    is_flat = True
    takes_arrays = True

    def scattering(self, f: Reals) -> Scattering:
        gains = figures.two_port(self.loss_db, self.return_loss_db)
        through = gains.through
        # With S12 reversed, it is a reflection in phase with S21 that costs no loss.
        reflected = -1j * gains.reflected
        return [
            [reflected, -through],
            [through, reflected],
        ]
