"""The noise waves that leave a part's ports, and the loss that thermal noise comes from.

All matrices are in power waves, shaped (points or 1, ports, ports).
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from sfg.basics.arrays import Array, Complexes, Reals, adjoint, power
from sfg.basics.errors import SfgError, warn
from sfg.basics.records import record
from sfg.basics.units import T0, hertz
from sfg.network.noise_parameters import (
    NoiseParameters,
    from_input_correlation,
    input_correlation,
)

# What double precision leaves in I − S·Sᴴ, for an S that took some tens of operations.
FLOAT_ROUNDING = 64 * float(np.finfo(float).eps)
# Measured passive parts exceed unity by their calibration error, up to about 0.17 dB.
MEASURED_TOLERANCE = 0.02
NEARLY_PASSIVE = 1 + MEASURED_TOLERANCE
# Vendors' files of passive parts reach a largest singular value of 1.15, by errors of phase.
WORST_CALIBRATION = 1.25
_MODEL_TOLERANCE = 1e-9
# An answer that rounding can move by more than this share, 0.004 dB, gets a warning.
TRUSTED = 1e-3
# The most that resonances inside a circuit are expected to multiply the rounding in its S.
_SOLVER_GROWTH = 1e4
# Rounding may take a voltage's correlation with a current past its bound by this share and amount.
_BOUND_SHARE = 1e-6
_BOUND_AMOUNT = 1e-24
# Below this |S21|, the noise at the input overflows.
LEAST_PASSED = 1e-100
# Up to this many ports, einsum multiplies a stack of matrices faster than matmul does.
_FEW_PORTS = 3


class UnknownNoiseError(SfgError):
    """A part's noise is not known. The message follows the part's name: "is active at …"."""


@record
class Emission:
    """The correlation of a part's outgoing noise waves: ``own`` + temperature · ``thermal``.

    ``own`` is in kelvin. Either is None if the part has no noise of that kind. ``rounding`` is
    how far rounding may have moved ``thermal`` at each port. ``remarks`` follow the part's name
    in a warning. ``assumed`` means that a part which may be active was taken as passive.
    """

    own: Array | None = None
    thermal: Array | None = None
    rounding: Array | None = None
    remarks: tuple[str, ...] = ()
    assumed: bool = False

    def correlation(self, kelvin: float) -> Array:
        """The whole correlation, with the passive parts at ``kelvin``."""
        warm = None if self.thermal is None else kelvin * self.thermal
        total = _sum([self.own, warm])
        assert total is not None
        return total

    def through(self, gains: Array) -> Emission:
        """What arrives when these waves pass through a matrix of gains."""

        def carried(matrices: Array | None) -> Array | None:
            return None if matrices is None else gains @ matrices @ adjoint(gains)

        rounding = self.rounding
        if rounding is not None:
            rounding = (power(gains) * rounding[:, None, :]).sum(axis=2)
        return replace(
            self, own=carried(self.own), thermal=carried(self.thermal), rounding=rounding
        )

    def within(self, whose: str) -> Emission:
        """The same, with each remark said of something that the part holds."""
        return replace(self, remarks=tuple(f"{whose} {remark}" for remark in self.remarks))

    def __add__(self, other: Emission) -> Emission:
        return Emission(
            _sum([self.own, other.own]),
            _sum([self.thermal, other.thermal]),
            _sum([self.rounding, other.rounding]),
            tuple(dict.fromkeys(self.remarks + other.remarks)),
            self.assumed or other.assumed,
        )


def _sum(terms: Iterable[Array | None]) -> Array | None:
    present = [term for term in terms if term is not None]
    if not present:
        return None
    first, *rest = present
    return sum(rest, start=first)


def loss_matrix(s: Array) -> Array:
    """I − S·Sᴴ. By Bosma's theorem, it is a passive part's noise for each kelvin."""
    ports = s.shape[-1]
    product = np.einsum("kij,klj->kil", s, s.conj()) if ports <= _FEW_PORTS else s @ adjoint(s)
    return np.asarray(np.eye(ports) - product)


def loss_of(s: Array, precision: float = FLOAT_ROUNDING) -> Emission:
    """The loss matrix as ``thermal``, whether or not the part is passive.

    Where only double precision stands between the part and a lossless one, the loss is exactly 0.
    """
    loss = loss_matrix(s)
    loss[abs(loss).max(axis=(1, 2)) <= FLOAT_ROUNDING] = 0
    rounding = precision + FLOAT_ROUNDING * (power(s).sum(axis=2) - 1).clip(0)
    return Emission(thermal=loss, rounding=rounding)


def more_exact(direct: Emission, summed: Emission) -> Emission:
    """The loss as a sum over a circuit's parts, except where it is not that of the S in hand.

    It differs by more than rounding where S was interpolated.
    """
    assert direct.thermal is not None and direct.rounding is not None
    assert summed.thermal is not None and summed.rounding is not None
    gap = abs(summed.thermal - direct.thermal).max(axis=(1, 2))
    agrees = gap <= _SOLVER_GROWTH * direct.rounding.max(axis=1)
    return Emission(
        thermal=np.where(agrees[:, None, None], summed.thermal, direct.thermal),
        rounding=np.where(agrees[:, None], summed.rounding, direct.rounding),
    )


def driven_gain(s: Array) -> Reals:
    """At each frequency, the most that driving one port alone gains, as a wave ratio."""
    return np.asarray(np.sqrt(power(s).sum(axis=1).max(axis=1)))


def thermal_noise(loss: Emission, s: Array, f: Reals, *, measured: bool) -> Emission:
    """A passive part's noise, from its loss. An active part raises `UnknownNoiseError`."""
    matrix = loss.thermal
    assert matrix is not None
    is_diagonally_dominant = (2 * matrix.diagonal(0, 1, 2).real >= abs(matrix).sum(axis=2)).all()
    if is_diagonally_dominant:
        return loss  # it is passive, which spares the eigenvalues
    least_loss = np.linalg.eigvalsh(matrix)[:, 0]
    gains = np.sqrt((1 - least_loss).clip(0))  # the largest singular value of S
    gain, where = float(gains.max()), hertz(f[gains.argmax()])
    if gain <= 1 + _MODEL_TOLERANCE:
        return replace(loss, thermal=made_physical(matrix))
    if not measured or driven_gain(s).max() >= NEARLY_PASSIVE or gain >= WORST_CALIBRATION:
        raise UnknownNoiseError(f"is active at {where} and has no noise data")
    digits = max(4, 1 - int(np.log10(gain - 1)))  # enough to show that it is above 1
    remark = (
        f"has a largest singular value of {gain:.{digits}f} at {where}; "
        "taken as passive, with a measurement error"
    )
    return replace(loss, thermal=made_physical(matrix), remarks=(remark,))


def made_physical(correlation: Array) -> Array:
    """A correlation that noise can have, with the same power leaving each port.

    An error of phase in measured data spoils only how the ports' waves are correlated. Dropping
    the negative eigenvalues instead would add that error to each port's power.
    """
    sizes = np.sqrt(correlation.diagonal(0, 1, 2).real.clip(0))
    scale = sizes[:, :, None] * sizes[:, None, :]
    bound = np.maximum(scale, abs(correlation))
    coefficients = np.divide(
        correlation, bound, out=np.zeros(scale.shape, complex), where=scale > 0
    )
    ports = np.arange(correlation.shape[-1])
    coefficients[:, ports, ports] = 1
    if len(ports) > 2:
        shares, modes = np.linalg.eigh(coefficients)
        coefficients = (modes * shares.clip(0)[:, None, :]) @ adjoint(modes)
        grown = np.sqrt(coefficients[:, ports, ports].real)
        coefficients /= grown[:, :, None] * grown[:, None, :]
    return np.asarray(coefficients * scale)


def _input_to_waves(s: Array, z0: Array) -> Complexes:
    """From a noise voltage and current at a two-port's input to its two outgoing noise waves."""
    s11, s21 = s[:, 0, 0], s[:, 1, 0]
    to_port_1 = [1 - s11, -z0.conj() - s11 * z0]
    to_port_2 = [-s21, -s21 * z0]
    rows = np.array([to_port_1, to_port_2]) / (2 * np.sqrt(z0.real))
    return np.asarray(np.moveaxis(rows, 2, 0))


def from_parameters(noise: NoiseParameters, s: Array, z0: Array, f: Reals) -> Emission:
    """The noise of a two-port whose input has the reference ``z0``."""
    at_input = input_correlation(noise.at(f))
    bound = (at_input[:, 0, 0] * at_input[:, 1, 1]).real
    impossible = power(at_input[:, 0, 1]) > bound * (1 + _BOUND_SHARE) + _BOUND_AMOUNT
    remarks = []
    if impossible.any():
        remarks.append(
            f"has noise parameters at {hertz(f[impossible][0])} that no real part has, "
            "as Fmin − 1 exceeds 4·Rn·Gopt; check Rn"
        )
    sources = Emission(own=4 * T0 * at_input, remarks=tuple(remarks))
    return sources.through(_input_to_waves(s, z0))


def _at_input(correlation: Array, s: Array, z0: Array) -> Complexes:
    """Outgoing noise waves as a voltage and a current at the input. S21 must not be 0."""
    (a, b), (c, d) = _input_to_waves(s, z0).transpose(1, 2, 0)
    # The determinant is −S21/2. Worked out from the entries, it would cancel at total reflection.
    determinant = -s[:, 1, 0] / 2
    inverse = np.moveaxis(np.array([[d, -b], [-c, a]]) / determinant, 2, 0)
    return np.asarray(inverse @ correlation @ adjoint(inverse) / (4 * T0))


def to_parameters(correlation: Array, s: Array, z0: Array, f: Reals) -> NoiseParameters:
    """The inverse of `from_parameters`."""
    sources = _at_input(correlation, s, z0)
    lost = _doubt_in_minimum(sources) > TRUSTED
    if lost.any():
        warn(
            f"NFmin and Γopt cannot be trusted at {hertz(f[lost][0])}: so little passes there that "
            "they are lost in rounding; the noise figure from an ordinary source still holds"
        )
    return from_input_correlation(f, sources, float(z0[0].real))


def _doubt_in_minimum(sources: Array) -> Reals:
    """How far rounding could move Fmin, as a share of it.

    Fmin holds the square root of a difference, which magnifies the rounding of that difference.
    """
    product = (sources[:, 0, 0] * sources[:, 1, 1]).real.clip(0)
    cross = sources[:, 0, 1]
    difference = (product - cross.imag**2).clip(0)
    root = np.sqrt(difference)
    rounded_root = np.sqrt(difference + FLOAT_ROUNDING * product)
    f_min = 1 + 2 * (cross.real + root).clip(0)
    return np.asarray(2 * (rounded_root - root) / f_min)
