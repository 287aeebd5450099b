"""The air between antennas, as a block: a free-space link and a radar echo.

The search for oscillations knows a radio path by the name of this module.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Annotated, TypeAlias

import numpy as np

from sfg.antennas.antenna import Radiator
from sfg.antennas.arrays import AnyArray
from sfg.antennas.ideal import Isotropic
from sfg.antennas.polarisation import facing
from sfg.antennas.port_fields import Angles, copolar, port_fields
from sfg.basics.arrays import Complexes, Reals, power
from sfg.basics.errors import SfgError
from sfg.basics.kinds import RealField
from sfg.basics.quantities import Range
from sfg.basics.symbols import amplitude
from sfg.basics.units import SPEED_OF_LIGHT
from sfg.circuit.block import Block, References
from sfg.network import Network
from sfg.network.interpolation import shared_sweep
from sfg.units import Degrees, LossDb, PositiveLength

SquareMetres: TypeAlias = Annotated[RealField, Range("m²", 0)]


@dataclass(frozen=True, kw_only=True)
class _Path(Block):
    """What a link and an echo share: the ports of ``tx``, and then those of any ``rx``."""

    tx: Radiator = field(default_factory=Isotropic)
    rx: Radiator | None = None
    tx_degrees: Angles | None = None
    rx_degrees: Angles | None = None
    loss_db: LossDb = 0

    def check_arguments(self) -> None:
        if not all(isinstance(end, Radiator) for end in self._ends.values()):
            raise SfgError("tx and rx must be antennas or arrays; for a plain gain, use CosineBeam")
        object.__setattr__(self, "tx_degrees", _direction("tx_degrees", self.tx_degrees))
        object.__setattr__(self, "rx_degrees", _direction("rx_degrees", self.rx_degrees))

    @property
    def nports(self) -> int:
        return sum(end.nports for end in self._ends.values())

    @property
    def port_roles(self) -> tuple[str, ...]:
        roles = []
        for name, end in self._ends.items():
            if isinstance(end, AnyArray) or end.nports > 1:
                roles += [f"{name}{number}" for number in range(1, end.nports + 1)]
            else:
                roles.append(name)
        return tuple(roles)

    def reference_impedances(self) -> References:
        references = []
        for end in self._ends.values():
            references += [end.reference_impedances()] * end.nports
        return references

    def measured_data(self) -> Network | None:
        tx_data = self.tx.measured_data()
        rx_data = None if self.rx is None else self.rx.measured_data()
        if tx_data is None:
            return rx_data
        if rx_data is None:
            return tx_data
        return tx_data.at(shared_sweep({"tx": tx_data.f, "rx": rx_data.f}))

    @property
    def _ends(self) -> dict[str, Radiator]:
        return {"tx": self.tx} if self.rx is None else {"tx": self.tx, "rx": self.rx}

    def _with_antennas(self, f: Reals, passages: list[Complexes]) -> Complexes:
        """The antennas' own matrices, plus what passes through the air at each frequency.

        A passage has a row for each port that receives, and a column for each port of ``tx``.
        """
        s = np.zeros((len(f), self.nports, self.nports), dtype=complex)
        tx, rx = slice(0, self.tx.nports), slice(self.tx.nports, None)
        s[:, tx, tx] = self.tx.scattering(f)
        through = np.array(passages) * amplitude(self.loss_db)
        if power(through).sum(axis=(1, 2)).max() > 1:
            raise SfgError(
                "the antennas are so close that more would arrive than is sent; move them apart"
            )
        if self.rx is None:
            s[:, tx, tx] += through
        else:
            s[:, rx, rx] = self.rx.scattering(f)
            s[:, rx, tx] = through
            s[:, tx, rx] = through.swapaxes(1, 2)
        return s


@dataclass(frozen=True)
class Link(_Path):
    """Two antennas in free space, as one block whose ports are their feeds.

    The ports of ``tx`` come before those of ``rx``. Their roles are "tx" and "rx", or for an array
    "tx1", "tx2" and so on::

        1 tx ---<  ) ) )       ) ) )  >--- 2 rx
                |<---- distance ----->|

    By Friis's formula, |S21|² = G_tx·G_rx·p·(λ/4πd)², less ``loss_db``. Each G is a realised gain
    toward the other antenna, p is their polarisation loss factor, and d is the distance. The phase
    turns with the distance. S12 equals S21, and S11 and S22 are the antennas' own. There is no
    ground, and no wave bounces between the antennas.

    Parameters
    ----------
    distance : float or str
        In metres.
    tx, rx : Radiator, optional
        Each is an antenna or an array; by default `Isotropic`. A pattern with no polarisation is
        taken along θ.
    tx_degrees, rx_degrees : pair of float or str, optional
        The (θ, φ), on its own axes, in which each antenna sees the other. By default each points
        its peak at the other, at every frequency.
    loss_db : float or str
        Any other loss on the way.
    roll_degrees : float or str
        How far one antenna is turned about the line between them. At 0 their θ axes are parallel.

    Raises
    ------
    SfgError
        At 0 Hz, or if the antennas are so close that more would arrive than is sent.

    Warns
    -----
    SfgWarning
        If the distance is inside the near field of either antenna.

    Notes
    -----
    An array's weights and steering are not applied to its ports: a feed must do that. They choose
    its peak, and its gain is scaled to be exact for them. With its true ``coupling``, the gain is
    exact for any feed.

    Examples
    --------
    Free space loses 92.4 dB over 1 km at 1 GHz, and the antenna makes up 20 dB.

    >>> import sfg
    >>> link = sfg.antennas.Link("1 km", tx=sfg.antennas.CosineBeam("20 dBi"))
    >>> sfg.insertion_loss_db(link, "1 GHz").round(1)
    array([72.4])
    """

    distance: PositiveLength
    rx: Radiator = field(default_factory=Isotropic, kw_only=True)
    roll_degrees: Degrees = field(default=0, kw_only=True)

    def check_arguments(self) -> None:
        super().check_arguments()
        if self.rx is None:
            raise SfgError("a link needs rx; leave it out for an isotropic one")

    def scattering(self, f: Reals) -> Complexes:
        tx_fields = port_fields(self.tx, f, self.tx_degrees, self.distance)
        rx_fields = port_fields(self.rx, f, self.rx_degrees, self.distance)
        onto_rx_axes = facing(self.roll_degrees)
        passages = [
            _spreading(at, self.distance) * rx.T @ onto_rx_axes @ tx
            for at, tx, rx in zip(f, tx_fields, rx_fields, strict=True)
        ]
        return self._with_antennas(f, passages)


@dataclass(frozen=True)
class Echo(_Path):
    r"""A radar target and the antennas that see it, as one block whose ports are their feeds.

    Without ``rx``, the echo comes back to the ports of ``tx``, on top of its own reflection. With
    it, the ports of ``rx`` follow. The roles are those of a `Link`::

        1 tx ---<  ------ distance ------\
                                          O  cross_section
        2 rx ---<  ----- rx_distance ----/

    By the radar equation, the echo's power over that sent is G_tx·G_rx·λ²·σ/((4π)³·d₁²·d₂²), less
    ``loss_db``. Each G is a realised gain toward the target, σ is the cross section, and d₁ and d₂
    are the two distances. The phase turns with d₁ + d₂.

    Polarisation is ignored: the target is taken to return just what the receiving antenna takes
    best, so crossed antennas lose nothing. The target is still, and adds no phase of its own.
    Nothing leaks directly from ``tx`` to ``rx``.

    Parameters
    ----------
    distance : float or str
        From ``tx`` to the target, in metres.
    cross_section : float or str
        The target's radar cross section, in square metres, the same at every frequency.
    tx : Radiator, optional
        An antenna or an array; by default `Isotropic`.
    rx : Radiator, optional
        The receiving one of a bistatic radar.
    tx_degrees, rx_degrees : pair of float or str, optional
        The (θ, φ), on its own axes, in which each antenna sees the target. By default each points
        its peak at it, at every frequency.
    loss_db : float or str
        Any other loss, for the whole way there and back.
    rx_distance : float or str, optional
        From the target to ``rx``, in metres; by default ``distance``.

    Raises
    ------
    SfgError
        If ``rx_distance`` or ``rx_degrees`` is given without ``rx``. Also at 0 Hz, or if the
        target is so close that more would arrive than is sent.

    Warns
    -----
    SfgWarning
        If the target is inside the near field of an antenna.

    Examples
    --------
    At λ = 1 m, the echo is 60 dB of gain less 120 dB for d⁴ and 33 dB for (4π)³.

    >>> import sfg
    >>> radar = sfg.antennas.Echo("1 km", "1 m²", tx=sfg.antennas.CosineBeam("30 dBi"))
    >>> sfg.return_loss_db(radar, "300 MHz").round()
    array([93.])
    """

    distance: PositiveLength
    cross_section: SquareMetres
    rx_distance: PositiveLength | None = field(default=None, kw_only=True)

    def check_arguments(self) -> None:
        super().check_arguments()
        describes_rx = self.rx_distance is not None or self.rx_degrees is not None
        if describes_rx and self.rx is None:
            raise SfgError("rx_distance and rx_degrees are for a bistatic radar; give rx= too")

    def scattering(self, f: Reals) -> Complexes:
        way_back = self.distance if self.rx_distance is None else self.rx_distance
        tx_fields = port_fields(self.tx, f, self.tx_degrees, self.distance)
        if self.rx is None:
            rx_fields = tx_fields
        else:
            rx_fields = port_fields(self.rx, f, self.rx_degrees, way_back)

        passages = []
        for at, tx, rx in zip(f, tx_fields, rx_fields, strict=True):
            # The target acts as an amplifier between two links, with a power gain of 4πσ/λ².
            target = np.sqrt(4 * np.pi * self.cross_section) * at / SPEED_OF_LIGHT
            both_ways = _spreading(at, self.distance) * _spreading(at, way_back)
            passages.append(target * both_ways * np.outer(copolar(rx), copolar(tx)))
        return self._with_antennas(f, passages)


def _direction(name: str, given: Angles | None) -> tuple[float, float] | None:
    """The argument ``name`` as (θ, φ) in degrees, if it was given."""
    if given is None:
        return None
    degrees = Range("°").check_all(name, given)
    if degrees.shape != (2,):
        raise SfgError(f"{name} must be a direction, (θ, φ)")
    theta, phi = degrees.tolist()
    return theta, phi


def _spreading(f: float, distance: float) -> complex:
    """The wave that passes between two isotropic antennas."""
    wavelength = SPEED_OF_LIGHT / f
    size = wavelength / (4 * np.pi * distance)
    return complex(size * np.exp(-2j * np.pi * distance / wavelength))
