"""Transmission lines, stubs and the quarter-wave transformer."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Annotated, Literal, TypeAlias

import numpy as np

from sfg.basics.arrays import Reals
from sfg.basics.errors import SfgError
from sfg.basics.kinds import Operand, RealField, RealOperand
from sfg.basics.symbols import amplitude, angular, exp, radians, sqrt
from sfg.basics.units import SPEED_OF_LIGHT
from sfg.blocks.assembly import assemble
from sfg.blocks.tees import Junction
from sfg.circuit import Block, Circuit, Composite
from sfg.circuit.arguments import LeftOut, warn_unused
from sfg.circuit.block import SYSTEM_IMPEDANCE, References, Scattering
from sfg.units import Hertz, Length, LossDb, Permittivity, PositiveOhms, Range

ElectricalLength: TypeAlias = Annotated[RealField, Range("°", 0)]


class _LossLeftOut(int, LeftOut):
    pass


_NO_LOSS = _LossLeftOut(0)
# One block for every stub, so that a circuit samples it once.
_TEE = Junction(3)


def line_matrix(z0: Operand, one_way: Operand) -> Scattering:
    """A line of impedance ``z0`` between 50 Ω ports; ``one_way`` is e^(−γl)."""
    step = (z0 - SYSTEM_IMPEDANCE) / (z0 + SYSTEM_IMPEDANCE)
    if np.all(step == 0):
        return [
            [0, one_way],
            [one_way, 0],
        ]
    round_trip = one_way * one_way
    echoes = 1 / (1 - step * step * round_trip)
    reflected = step * (1 - round_trip) * echoes
    through = (1 - step * step) * one_way * echoes
    return [
        [reflected, through],
        [through, reflected],
    ]


@dataclass(frozen=True)
class Line(Block):
    """A transmission line of any impedance, between ports whose reference is 50 Ω.

    ::

        input 1 ---[====== z0 ======]--- 2 output

    With the step Γ = (z0 − 50)/(z0 + 50) at each end, and the passage P = e^(−γl)::

        S11 = S22 = Γ·(1 − P²)/(1 − Γ²P²)
        S21 = S12 = P·(1 − Γ²)/(1 − Γ²P²)

    Give its length one way: as ``degrees`` or as ``length``.

    Parameters
    ----------
    z0 : float or str
        The characteristic impedance, in ohms.
    degrees : float or str, optional
        The electrical length at ``f0``, in degrees.
    f0 : float or str, optional
        The frequency in hertz at which ``degrees`` and ``loss_db`` hold. Without it they hold at
        every frequency.
    loss_db : float or str
        The loss of one passage at ``f0``, in dB. It grows as √f.
    length : float or str, optional
        The physical length, in metres.
    er : float
        The relative permittivity of the dielectric, which goes with ``length``.

    Warns
    -----
    SfgWarning
        If ``er`` or ``f0`` is given and has no effect.

    Examples
    --------
    >>> import sfg
    >>> quarter_wave = sfg.blocks.Line(100, degrees=90, f0="1 GHz")
    >>> sfg.z_in(quarter_wave, "1 GHz", z_load=50).real.round(6)  # 100²/50
    array([200.])
    """

    z0: PositiveOhms = 50
    degrees: ElectricalLength | None = None
    f0: Hertz | None = None
    loss_db: LossDb = _NO_LOSS
    length: Length | None = None
    er: Permittivity = 1

    nports = 2
    port_roles = ("input", "output")
    takes_arrays = True

    @property
    def is_flat(self) -> bool:
        return self.f0 is None and self.length is None

    def check_arguments(self) -> None:
        if (self.degrees is None) == (self.length is None):
            raise SfgError("give its length one way: degrees= with f0=, or length= in metres")
        if self.length is None:
            is_er_given = isinstance(self.er, np.ndarray) or self.er != 1
            if is_er_given:
                warn_unused(self, "er", "on a length in degrees; give length=, or leave er out")
        # A loss given as 0 is one step of a loop over the loss, and f0 belongs with it.
        elif self.f0 is not None and isinstance(self.loss_db, LeftOut):
            warn_unused(self, "f0", "with length and no loss_db; give loss_db, or leave f0 out")

    def scattering(self, f: Reals) -> Scattering:
        return line_matrix(self.z0, passage(self, f))

    def reference_impedances(self) -> References:
        return SYSTEM_IMPEDANCE


def passage(line: Line, f: RealOperand) -> Operand:
    """e^(−γl): the gain of a wave from one end of the line to the other."""
    relative_f = 1 if line.f0 is None else f / line.f0
    if line.length is None:
        assert line.degrees is not None
        phase = radians(line.degrees) * relative_f
    else:
        delay = line.length * sqrt(line.er) / SPEED_OF_LIGHT
        phase = angular(f) * delay
    if np.all(line.loss_db == 0):
        return exp(-1j * phase)
    return exp(-1j * phase) * amplitude(line.loss_db) ** sqrt(relative_f)


@dataclass(frozen=True)
class Stub(Composite):
    """An open or shorted line, in shunt across two ports whose reference is 50 Ω.

    ::

        input 1 -----+----- 2 output
                     |
                     | z0
                     |
               open or short

    Without loss, and with θ = degrees·f/f0, its admittance Y is j·tan θ/z0 if it is open and
    −j·cot θ/z0 if it is shorted::

        S21 = S12 = 2/(2 + 50·Y)    S11 = S22 = S21 − 1

    Parameters
    ----------
    z0 : float or str
        The stub's characteristic impedance, in ohms.
    degrees : float or str
        Its electrical length at ``f0``, in degrees.
    f0 : float or str
        The frequency at which ``degrees`` and ``loss_db`` hold, in hertz.
    end : {"open", "short"}
        What its far end is.
    loss_db : float or str
        The loss of one passage along it at ``f0``, in dB. It grows as √f.

    Examples
    --------
    >>> import sfg
    >>> notch = sfg.blocks.Stub(50, degrees=90, f0="1 GHz")
    >>> sfg.transducer_gain(notch, ["0.5 GHz", "1 GHz"]).round(9).tolist()
    [0.8, 0.0]
    """

    z0: PositiveOhms
    degrees: ElectricalLength
    f0: Hertz
    end: Literal["open", "short"] = "open"
    loss_db: LossDb = 0

    nports = 2
    port_roles = ("input", "output")
    takes_arrays = True
    _lies_across = True

    def circuit(self) -> Circuit:
        parts = {"tee": _TEE, "line": Line(self.z0, self.degrees, self.f0, self.loss_db)}
        circuit = assemble(parts, joins=["tee.3 line.1"], ports=["tee.1", "tee.2"])
        circuit.terminate("line.2", z=math.inf if self.end == "open" else 0)
        return circuit


@dataclass(frozen=True)
class QuarterWaveTransformer(Composite):
    """A quarter wave of line that matches two resistances, which are also its ports' references.

    ::

        input 1 ---[=== 1/4 wave ===]--- 2 output
           z1                               z2

    The line's impedance is √(z1·z2). At ``f0``, without loss::

        S = |  0  −j |
            | −j   0 |

    Parameters
    ----------
    z1, z2 : float or str
        The resistances at the input and at the output, in ohms.
    f0 : float or str
        The centre frequency, in hertz.
    loss_db : float or str
        The line's loss at ``f0``, in dB. It grows as √f.

    Examples
    --------
    >>> import sfg
    >>> match = sfg.blocks.QuarterWaveTransformer(50, 200, "1 GHz")
    >>> sfg.vswr(match, ["1 GHz", "2 GHz"]).round(9)
    array([1., 4.])
    """

    z1: PositiveOhms
    z2: PositiveOhms
    f0: Hertz
    loss_db: LossDb = 0

    nports = 2
    port_roles = ("input", "output")
    takes_arrays = True

    def circuit(self) -> Circuit:
        circuit = Circuit()
        circuit.add("line", Line(sqrt(self.z1 * self.z2), 90, self.f0, self.loss_db))
        circuit.expose("line.1", z0=self.z1)
        circuit.expose("line.2", z0=self.z2)
        return circuit
