"""What every analysis does with its arguments first."""

from __future__ import annotations

import numpy as np

from sfg.basics.arrays import Array, Complexes, Reals, power
from sfg.basics.errors import SfgError, warn
from sfg.basics.kinds import Frequencies, Quantity
from sfg.basics.quantities import Range
from sfg.basics.units import hertz
from sfg.circuit import BlockLike
from sfg.circuit.adapt import as_network
from sfg.circuit.termination import LARGEST_PASSIVE, Side
from sfg.network import Network
from sfg.network.noise.emission import TRUSTED
from sfg.network.sampling import in_power_waves


def power_network(block: BlockLike, f: Frequencies | None) -> Network:
    """A block's S-parameters in power waves, for which the textbook's formulas hold."""
    return in_power_waves(as_network(block, f))


def two_port(block: BlockLike, f: Frequencies | None) -> Network:
    network = power_network(block, f)
    require_two_ports(network.nports)
    return network


def one_number(name: str, given: Quantity, allowed: Range) -> float:
    """A real argument in its base unit. Unlike that of a block, it cannot be a symbol."""
    value = allowed.check(name, given)
    if not isinstance(value, int | float):
        raise SfgError(f"{name} must be one number, not {value!r:.60}")
    return value


def require_two_ports(count: int) -> None:
    if count == 1:
        raise SfgError(
            "this needs a two-port, not a 1-port; for its reflection, use solve() or at(f)"
        )
    if count != 2:
        raise SfgError(
            f"this needs a two-port, not a {count}-port; "
            "pick two ports with network.select(1, 2), or terminate the others in a Circuit"
        )


def require_passive(side: Side, gamma: Complexes, f: Reals) -> None:
    active = abs(gamma) > LARGEST_PASSIVE
    if active.any():
        raise SfgError(
            f"the {side} has |Γ| = {abs(gamma[active][0]):.4g} at {hertz(f[active][0])}, and this "
            f"needs a passive one; for an impedance in ohms, use z_{side}="
        )


def absorbed_share(gamma: Complexes) -> Reals:
    """1 − |Γ|² of a passive termination, which rounding must not make negative."""
    return (1 - power(gamma)).clip(0)


def quotient(above: float | Array, below: float | Array, *, if_both_zero: float) -> Reals:
    """A real ratio that is ±inf, not an error, when only the divisor is 0."""
    with np.errstate(all="ignore"):
        return np.where((above == 0) & (below == 0), if_both_zero, np.divide(above, below))


def warn_of_rounding(what: str, doubt: Reals, f: Reals) -> None:
    """Warn where rounding may have moved an answer by ``doubt``, as a share of that answer."""
    lost = f[doubt > TRUSTED]
    if len(lost):
        others = f" and {len(lost) - 1} more frequencies" if len(lost) > 1 else ""
        warn(
            f"{what} cannot be trusted at {hertz(lost[0])}{others}: rounding or "
            "interpolation hides the loss there; build the circuit from its parts, or use data "
            "with more digits and samples"
        )
