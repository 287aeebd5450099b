"""The air between antennas, as a block: a free-space link and a radar echo."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Annotated, Any

import numpy as np

from sfg.antennas.antenna import Radiator
from sfg.antennas.arrays import AnyArray
from sfg.antennas.ideal import Isotropic
from sfg.antennas.pattern import direction_in
from sfg.antennas.polarisation import facing
from sfg.basics.arrays import Complexes, Reals, power, real_array
from sfg.basics.errors import SfgError, warn
from sfg.basics.kinds import RealField
from sfg.basics.quantities import Range
from sfg.basics.symbols import amplitude
from sfg.basics.units import SPEED_OF_LIGHT, hertz, si
from sfg.circuit.block import Block
from sfg.network import Network
from sfg.network.interpolation import shared_sweep
from sfg.units import Degrees, LossDb, PositiveLength


@dataclass(frozen=True, kw_only=True)
class _Path(Block):
    tx: Radiator = field(default_factory=Isotropic)
    rx: Radiator | None = None
    tx_degrees: tuple[float, float] | None = None
    rx_degrees: tuple[float, float] | None = None
    loss_db: LossDb = 0

    @property
    def nports(self) -> int:
        return sum(end.nports for end in self._ends())

    def _ends(self) -> list[Radiator]:
        return [self.tx] if self.rx is None else [self.tx, self.rx]

    def _with_antennas(self, f: Reals, passage: list[Complexes]) -> Complexes:
        """The antennas' own matrices, plus what passes from the first to the last and back."""
        s = np.zeros((len(f), self.nports, self.nports), dtype=complex)
        first, last = slice(self.tx.nports), slice(self.nports - self._ends()[-1].nports, None)
        for end, ports in zip(self._ends(), (first, last), strict=False):
            s[:, ports, ports] = end.scattering(f)
        through = np.array(passage) * amplitude(self.loss_db)
        if power(through).sum(axis=(1, 2)).max() > 1:
            raise SfgError(
                "the antennas are so close that more would arrive than is sent; move them apart"
            )
        s[:, last, first] += through
        if self.rx is not None:
            s[:, first, last] += through.swapaxes(1, 2)
        return s

    def reference_impedances(self) -> Any:
        return [end.reference_impedances() for end in self._ends() for _ in range(end.nports)]

    def measured_data(self) -> Network | None:
        known = [data for end in self._ends() if (data := end.measured_data())]
        return known[0].at(shared_sweep({"tx": known[0].f, "rx": known[-1].f})) if known else None

    def check_arguments(self) -> None:
        if not all(isinstance(end, Radiator) for end in self._ends()):
            raise SfgError("tx and rx must be antennas or arrays; for a plain gain, use CosineBeam")
        for name in ("tx_degrees", "rx_degrees"):
            if (given := getattr(self, name)) is not None:
                if (pair := real_array(name, given)).shape != (2,):
                    raise SfgError(f"{name} must be a direction, (θ, φ)")
                self.__dict__[name] = tuple(pair.tolist())


def _fields(
    end: Radiator, f: Reals, degrees: tuple[float, float] | None, distance: float
) -> list[Complexes]:
    """At each frequency, the (θ, φ) parts of √(realised gain) for a unit wave into each port."""
    if not f.all():
        raise SfgError("nothing radiates at 0 Hz; start the sweep above it")
    fields, farthest = [], (0.0, 0.0)
    for at in f.tolist():
        pattern = end.pattern(at)
        sphere, direction = pattern.far_field, direction_in(pattern, *degrees or (None, None))
        scale = 4 * np.pi * pattern.efficiency * pattern.mismatch / sphere.total
        if isinstance(end, AnyArray):
            # The scale is that of the array's own weights, as its coupling may not be known.
            sphere, scale = end.element.pattern(at).far_field, scale * power(end._sent()).sum()
        parts: Any = (
            sphere.components(*direction)
            if sphere.is_polarised
            else [np.sqrt(sphere.intensity(*direction)), 0]
        )
        shares = end._shares(at, direction) if isinstance(end, AnyArray) else [1]
        fields.append(np.sqrt(scale) * np.outer(parts, shares))
        # Where the size is not known, take the smallest dish with this directivity.
        pattern.size = pattern.size or SPEED_OF_LIGHT / at * pattern.directivity() ** 0.5 / np.pi
        farthest = max(farthest, (pattern.regions().far, at))
    if distance < farthest[0]:
        warn(
            f"{si(distance, 'm', 3)} is inside the near field, "
            f"which reaches {si(farthest[0], 'm', 3)} "
            f"at {hertz(farthest[1])}, so the far-field result may be wrong"
        )
    return fields


def _spreading(f: float, distance: float) -> complex:
    wavelength = SPEED_OF_LIGHT / f
    return complex(
        wavelength / (4 * np.pi * distance) * np.exp(-2j * np.pi * distance / wavelength)
    )


@dataclass(frozen=True)
class Link(_Path):
    """Two antennas ``distance`` apart (Friis). The ports of ``tx`` come before those of ``rx``.

    Each points its peak at the other, or else the (θ, φ) in ``tx_degrees`` or ``rx_degrees``.
    Their θ axes are parallel until one is turned by ``roll_degrees``; a pattern with no
    polarisation is taken along θ. ``loss_db`` is any other loss on the way.
    """

    distance: PositiveLength
    rx: Radiator = field(default_factory=Isotropic, kw_only=True)
    roll_degrees: Degrees = field(default=0, kw_only=True)

    def scattering(self, f: Any) -> Any:
        sent = _fields(self.tx, f, self.tx_degrees, self.distance)
        taken = _fields(self.rx, f, self.rx_degrees, self.distance)
        turn = facing(self.roll_degrees)
        return self._with_antennas(
            f,
            [
                _spreading(at, self.distance) * rx.T @ turn @ tx
                for at, tx, rx in zip(f, sent, taken, strict=True)
            ],
        )

    def check_arguments(self) -> None:
        super().check_arguments()
        if len(self._ends()) < 2:
            raise SfgError("a link needs rx; leave it out for an isotropic one")


@dataclass(frozen=True)
class Echo(_Path):
    """A radar target of ``cross_section`` m², for the antennas' own polarisations.

    Without ``rx``, the echo comes back to the ports of ``tx``, on top of its own reflection. With
    it, the ports of ``rx`` follow, at ``rx_distance`` if that differs. See also `Link`.
    """

    distance: PositiveLength
    cross_section: Annotated[RealField, Range("m²", 0)]
    rx_distance: PositiveLength | None = field(default=None, kw_only=True)

    def scattering(self, f: Any) -> Any:
        back = self.rx_distance or self.distance
        sent = taken = _fields(self.tx, f, self.tx_degrees, self.distance)
        if self.rx is not None:
            taken = _fields(self.rx, f, self.rx_degrees, back)
        passage = []
        for at, tx, rx in zip(f, sent, taken, strict=True):
            target = np.sqrt(4 * np.pi * self.cross_section) * at / SPEED_OF_LIGHT
            paths = _spreading(at, self.distance) * _spreading(at, back)
            passage.append(target * paths * np.outer(_copolar(rx), _copolar(tx)))
        return self._with_antennas(f, passage)

    def check_arguments(self) -> None:
        super().check_arguments()
        if self.rx is None and (self.rx_distance or self.rx_degrees):
            raise SfgError("rx_distance and rx_degrees are for a bistatic radar; give rx= too")


def _copolar(fields: Complexes) -> Complexes:
    """The ports' fields along the polarisation that they share."""
    strongest = fields[:, power(fields).sum(axis=0).argmax()]
    if not strongest.any():
        return np.zeros(fields.shape[1], dtype=complex)
    unit = (
        strongest
        / np.linalg.norm(strongest)
        * np.exp(-1j * np.angle(strongest[abs(strongest).argmax()]))
    )
    return np.asarray(unit.conj() @ fields)
