"""Is it lossless, reciprocal, passive, matched? Judged in power waves, so for any references."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from sfg.analysis.inputs import largest_gain, power_network
from sfg.basics.arrays import Array, adjoint
from sfg.basics.errors import warn
from sfg.basics.kinds import Frequencies
from sfg.basics.quantities import Range
from sfg.basics.text import Printable, entry_name
from sfg.basics.units import hertz
from sfg.circuit.circuit import as_part
from sfg.network import Network

_TOLERANCE = Range("", 0)


@dataclass(frozen=True, repr=False)
class Verdict(Printable):
    """True if the ``worst`` deviation, at ``frequency`` and ``ports``, is within ``tol``."""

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
        return f"{text} (tolerance {self.tol:g})" + (f"; {self.note}" if self.note else "")


def check_lossless(block: Any, f: Frequencies | None = None, *, tol: float = 1e-6) -> Verdict:
    """Whether SᴴS = I: every column has unit power, and every two columns are orthogonal."""
    network = power_network(block, f)
    product = adjoint(network.s) @ network.s

    def reason(k: int, i: int, j: int) -> str:
        if i == j:
            return f"{product[k, i, i].real:.6g} of the power into port {i + 1} comes out"
        size = abs(product[k, i, j])
        return f"columns {i + 1} and {j + 1} are not orthogonal (inner product {size:.6g})"

    return _judge("lossless", block, network, abs(product - np.eye(network.nports)), tol, reason)


def check_reciprocal(block: Any, f: Frequencies | None = None, *, tol: float = 1e-6) -> Verdict:
    """Whether S = Sᵀ."""
    network = power_network(block, f)
    gaps = abs(network.s - network.s.swapaxes(1, 2))

    def reason(k: int, i: int, j: int) -> str:
        return (
            f"{entry_name(i + 1, j + 1)} and {entry_name(j + 1, i + 1)} differ by "
            f"{gaps[k, i, j]:.6g}"
        )

    return _judge("reciprocal", block, network, gaps, tol, reason)


def check_matched(block: Any, f: Frequencies | None = None, *, tol: float = 1e-6) -> Verdict:
    """Whether every port's own reflection is 0."""
    network = power_network(block, f)
    sizes = abs(network.s) * np.eye(network.nports)

    def reason(k: int, i: int, j: int) -> str:
        return f"|{entry_name(i + 1, i + 1)}| is {sizes[k, i, i]:.6g}"

    return _judge("matched", block, network, sizes, tol, reason)


def check_passive(block: Any, f: Frequencies | None = None, *, tol: float = 1e-6) -> Verdict:
    """Whether no excitation gains power. The ports given are those that drive the worst one."""
    network = power_network(block, f)
    gains = largest_gain(network.s)
    k = int(gains.argmax())
    share = abs(np.linalg.svd(network.s[k])[2][0])
    ports = tuple(int(port) + 1 for port in np.flatnonzero(share > 0.3 * share.max()))
    reason = f"the largest singular value is {gains[k]:.6g}"
    worst, limit = max(float(gains[k]) - 1, 0.0), _TOLERANCE.check("tol", tol)
    return Verdict("passive", worst, float(network.f[k]), ports, limit, reason, _unmeasured(block))


CHECKS = {
    "passive": check_passive,
    "reciprocal": check_reciprocal,
    "lossless": check_lossless,
    "matched": check_matched,
}


def _judge(
    check: str,
    block: Any,
    network: Network,
    deviations: Array,
    tol: float,
    reason: Callable[[int, int, int], str],
) -> Verdict:
    k, *where = (int(index) for index in np.unravel_index(deviations.argmax(), deviations.shape))
    i, j = sorted(where)
    ports = (i + 1,) if i == j else (i + 1, j + 1)
    worst, limit = float(deviations.max()), _TOLERANCE.check("tol", tol)
    return Verdict(
        check, worst, float(network.f[k]), ports, limit, reason(k, i, j), _unmeasured(block)
    )


def _unmeasured(block: Any) -> str:
    """A one-path analyser writes zeros for port 2's column; in a dB file, those read as 1."""
    network = as_part(block)
    if not isinstance(network, Network) or network.nports != 2:
        return ""
    measured, blank = network.s[:, :, 0], network.s[:, :, 1]
    is_filler = (abs(blank) < 1e-9).all() or (blank == 1).all()
    if (
        not is_filler
        or not measured[:, 0].any()
        or (network.path is None and (measured == measured[0]).all())
    ):
        return ""
    note = "S12 and S22 look unmeasured, so this says nothing about port 2"
    warn(f"{network.name or 'the network'}: {note}")
    return note
