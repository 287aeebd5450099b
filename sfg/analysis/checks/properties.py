"""Is it lossless, reciprocal, passive, matched? Judged in power waves, so for any references."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sfg.analysis.inputs import one_number, power_network
from sfg.basics.arrays import Array, adjoint, largest_gain
from sfg.basics.errors import warn
from sfg.basics.kinds import Frequencies, Quantity
from sfg.basics.quantities import Range
from sfg.basics.text import Printable
from sfg.basics.units import hertz
from sfg.circuit.circuit import BlockLike, as_part
from sfg.network import Network
from sfg.network.labels import Entry, port_label

_TOLERANCE = Range("", 0)
# A port takes part in an excitation if its wave is above this share of the largest.
_TAKES_PART = 0.3
# An S-parameter below this was written as 0.
_BLANK = 1e-9


@dataclass(frozen=True, repr=False)
class Verdict(Printable):
    """The answer of `check_passive` or another check. It is true if ``worst`` is within ``tol``.

    Attributes
    ----------
    check : str
        "lossless", "reciprocal", "passive", "matched" or "causal".
    worst : float
        The largest deviation, as that check defines it.
    frequency : float
        Where it is, in hertz.
    ports : tuple of int
        The ports that it concerns, counted from 1.
    tol : float
        The largest deviation that passes.
    reason : str
        The worst deviation in words.
    note : str
        A doubt about the data, or "" if there is none.

    Examples
    --------
    >>> import sfg
    >>> verdict = sfg.check_matched(sfg.Network("1 GHz", [[0.1, 0.05], [4, 0.5]]))
    >>> bool(verdict), verdict.worst, verdict.ports
    (False, 0.5, (2,))
    >>> verdict
    not matched: |S22| is 0.5 at 1 GHz (tolerance 1e-06)
    """

    check: str
    worst: float
    frequency: float
    ports: tuple[int, ...]
    tol: float
    reason: str
    note: str = ""

    def __bool__(self) -> bool:
        return self.worst <= self.tol

    def __str__(self) -> str:
        if self:
            text = f"{self.check}: the worst deviation is {self.worst:.2g}"
        else:
            text = f"not {self.check}: {self.reason} at {hertz(self.frequency)}"
        text += f" (tolerance {self.tol:g})"
        return f"{text}; {self.note}" if self.note else text


class _Worst(NamedTuple):
    """The largest deviation, the index of its frequency, and its ports counted from 1."""

    size: float
    point: int
    ports: tuple[int, ...]


def check_lossless(
    block: BlockLike, f: Frequencies | None = None, *, tol: Quantity = 1e-6
) -> Verdict:
    """Whether all the power that goes in comes out again, which is whether Sᴴ·S = I.

    Every column of S must have unit power, and every two columns must be orthogonal. The deviation
    is the largest entry of |Sᴴ·S − I|. It is judged in power waves, so for any references.

    Parameters
    ----------
    block : Block, Network, Circuit or skrf.Network
        With any number of ports.
    f : frequencies, optional
        In hertz, or as text such as "10 GHz". By default the block's own.
    tol : float or str
        The largest deviation that passes, as a share of the power. Measured data needs more.

    Returns
    -------
    Verdict
        It is true or false, and says where the worst deviation is.

    Warns
    -----
    SfgWarning
        If a two-port's S12 and S22 look unmeasured.

    Examples
    --------
    >>> import sfg
    >>> bool(sfg.check_lossless(sfg.blocks.Circulator()))
    True
    >>> sfg.check_lossless(sfg.Network("1 GHz", [[0, 0.5], [1, 0]]))
    not lossless: 0.25 of the power into port 2 comes out at 1 GHz (tolerance 1e-06)
    """
    network = power_network(block, f)
    products = adjoint(network.s) @ network.s
    worst = _worst_entry(abs(products - np.eye(network.nports)))
    if len(worst.ports) == 1:
        (port,) = worst.ports
        returned = products[worst.point, port - 1, port - 1].real
        label = port_label(port - 1, network.modes)
        reason = f"{returned:.6g} of the power into port {label} comes out"
    else:
        i, j = (port_label(port - 1, network.modes) for port in worst.ports)
        reason = f"columns {i} and {j} are not orthogonal (inner product {worst.size:.6g})"
    return _verdict("lossless", block, network, worst, reason, tol)


def check_reciprocal(
    block: BlockLike, f: Frequencies | None = None, *, tol: Quantity = 1e-6
) -> Verdict:
    """Whether a wave passes between any two ports alike both ways, which is whether S = Sᵀ.

    The deviation is the largest |Sij − Sji|, so phase counts as well as size. It is judged in power
    waves, so for any references.

    Parameters
    ----------
    block : Block, Network, Circuit or skrf.Network
        With any number of ports.
    f : frequencies, optional
        In hertz, or as text such as "10 GHz". By default the block's own.
    tol : float or str
        The largest deviation that passes, as a wave ratio. Measured data needs more.

    Returns
    -------
    Verdict
        It is true or false, and says where the worst deviation is.

    Warns
    -----
    SfgWarning
        If a two-port's S12 and S22 look unmeasured.

    Examples
    --------
    >>> import sfg
    >>> stage = sfg.Network("1 GHz", [[0.4, 0.05], [4, 0.5]])
    >>> sfg.check_reciprocal(stage)
    not reciprocal: S12 and S21 differ by 3.95 at 1 GHz (tolerance 1e-06)
    """
    network = power_network(block, f)
    worst = _worst_entry(abs(network.s - network.s.swapaxes(1, 2)))
    low, high = worst.ports[0] - 1, worst.ports[-1] - 1
    one, other = Entry(low, high, network.modes), Entry(high, low, network.modes)
    reason = f"{one.name} and {other.name} differ by {worst.size:.6g}"
    return _verdict("reciprocal", block, network, worst, reason, tol)


def check_matched(
    block: BlockLike, f: Frequencies | None = None, *, tol: Quantity = 1e-6
) -> Verdict:
    """Whether no port reflects while the others end in their references: every Sii is 0.

    The deviation is the largest |Sii|. It is judged in power waves, so a port with a complex
    reference is matched when it shows the conjugate of that.

    Parameters
    ----------
    block : Block, Network, Circuit or skrf.Network
        With any number of ports.
    f : frequencies, optional
        In hertz, or as text such as "10 GHz". By default the block's own.
    tol : float or str
        The largest reflection that passes: 0.1 is a return loss of 20 dB.

    Returns
    -------
    Verdict
        It is true or false, and says where the worst deviation is.

    Warns
    -----
    SfgWarning
        If a two-port's S12 and S22 look unmeasured.

    Examples
    --------
    A 75 Ω load reflects 25/125:

    >>> import sfg
    >>> sfg.check_matched(sfg.blocks.Load(z=75), "1 GHz", tol=0.1)
    not matched: |S11| is 0.2 at 1 GHz (tolerance 0.1)
    """
    network = power_network(block, f)
    reflections = abs(network.s) * np.eye(network.nports)
    worst = _worst_entry(reflections)
    (port,) = worst.ports
    reason = f"|{Entry(port - 1, port - 1, network.modes).name}| is {worst.size:.6g}"
    return _verdict("matched", block, network, worst, reason, tol)


def check_passive(
    block: BlockLike, f: Frequencies | None = None, *, tol: Quantity = 1e-6
) -> Verdict:
    """Whether no excitation gains power, which is whether no singular value of S exceeds 1.

    It is not enough that each port alone loses power, as several may be driven together. The
    deviation is the largest singular value less 1, or 0 if that is negative. The verdict's ports
    are those that drive the worst excitation. It is judged in power waves, so for any references.

    Parameters
    ----------
    block : Block, Network, Circuit or skrf.Network
        With any number of ports.
    f : frequencies, optional
        In hertz, or as text such as "10 GHz". By default the block's own.
    tol : float or str
        The largest deviation that passes, as a wave ratio. Measured data may need 0.02.

    Returns
    -------
    Verdict
        It is true or false, and says where the worst deviation is.

    Warns
    -----
    SfgWarning
        If a two-port's S12 and S22 look unmeasured.

    Examples
    --------
    Either port alone gets back 0.72 of its power, but two equal waves come back 1.2 times as large:

    >>> import sfg
    >>> sfg.check_passive(sfg.Network("1 GHz", [[0.6, 0.6], [0.6, 0.6]]))
    not passive: the largest singular value is 1.2 at 1 GHz (tolerance 1e-06)
    """
    network = power_network(block, f)
    gains = largest_gain(network.s)
    point = int(gains.argmax())
    _, _, excitations = np.linalg.svd(network.s[point])
    drive = abs(excitations[0])  # the one with the largest gain
    driven = np.flatnonzero(drive > _TAKES_PART * drive.max())
    excess = max(float(gains[point]) - 1, 0.0)
    worst = _Worst(excess, point, ports=tuple(int(index) + 1 for index in driven))
    reason = f"the largest singular value is {gains[point]:.6g}"
    return _verdict("passive", block, network, worst, reason, tol)


CHECKS = {
    "passive": check_passive,
    "reciprocal": check_reciprocal,
    "lossless": check_lossless,
    "matched": check_matched,
}


def _worst_entry(deviations: Array) -> _Worst:
    """The largest in a stack of matrices. An entry on the diagonal has one port, any other two."""
    point, row, column = map(int, np.unravel_index(deviations.argmax(), deviations.shape))
    ports = tuple(sorted({row + 1, column + 1}))
    return _Worst(float(deviations[point, row, column]), point, ports)


def _verdict(
    check: str, block: BlockLike, network: Network, worst: _Worst, reason: str, tol: Quantity
) -> Verdict:
    limit = one_number("tol", tol, _TOLERANCE)
    part, note = as_part(block), ""
    if isinstance(part, Network) and _looks_half_measured(part):
        note = "S12 and S22 look unmeasured, so this says nothing about port 2"
        warn(f"{part.name or 'the network'}: {note}")
    frequency = float(network.f[worst.point])
    return Verdict(check, worst.size, frequency, worst.ports, limit, reason, note)


def _looks_half_measured(network: Network) -> bool:
    """A one-path analyser writes zeros for port 2's column; in a dB file, those read as 1."""
    if network.nports != 2:
        return False
    from_port_1, from_port_2 = network.s[:, :, 0], network.s[:, :, 1]
    is_filler = (abs(from_port_2) < _BLANK).all() or (from_port_2 == 1).all()
    # An ideal isolator or amplifier has such zeros too, but is the same at every frequency.
    is_typed_in = network.path is None and (from_port_1 == from_port_1[0]).all()
    return bool(is_filler and from_port_1.any() and not is_typed_in)
