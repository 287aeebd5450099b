"""What every analysis does with its arguments first."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sfg.basics.arrays import Array, Complexes, Reals, complex_array
from sfg.basics.errors import SfgError, warn
from sfg.basics.kinds import Frequencies
from sfg.basics.symbols import is_symbolic
from sfg.basics.units import hertz
from sfg.circuit.adapt import as_network
from sfg.network import Network, waves
from sfg.network.emission import TRUSTED
from sfg.network.network import in_power_waves


def power_network(block: Any, f: Frequencies | None) -> Network:
    return in_power_waves(as_network(block, f))


def two_port(block: Any, f: Frequencies | None) -> Network:
    network = power_network(block, f)
    require_two_ports(network.nports)
    return network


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


def termination(side: str, z: ArrayLike | None, gamma: ArrayLike | None, z0: Array) -> Complexes:
    """The reflection of the "source" or the "load" at each frequency; 0 if neither is given."""
    if z is not None and gamma is not None:
        raise SfgError(f"give z_{side}= or gamma_{side}=, not both")
    name, given = (f"gamma_{side}", gamma) if z is None else (f"z_{side}", z)
    if is_symbolic(given):
        raise SfgError(f"{name} is a symbol; use sfg.mason on sfg.terminated_graph(...)")
    if isinstance(given, str):
        example = "0.2 + 0.1j" if z is None else "60 or 20 + 15j, in ohms"
        raise SfgError(f"{name} is a number, not text; write it like {example}")
    values = complex_array(name, 0 if given is None else given, allow_infinite=z is not None)
    if values.shape not in ((), (1,), z0.shape):
        raise SfgError(f"{name} needs one value, or {len(z0)}: one for each frequency")
    return np.broadcast_to(values if z is None else waves.reflection(values, z0), z0.shape)


def require_passive(side: str, gamma: Complexes, f: Reals) -> None:
    active = abs(gamma) > 1 + 1e-12
    if active.any():
        raise SfgError(
            f"the {side} has |Γ| = {abs(gamma[active][0]):.4g} at {hertz(f[active][0])}, and this "
            f"needs a passive one; for an impedance in ohms, use z_{side}="
        )


def quotient(above: Any, below: Any, *, if_both_zero: float) -> Reals:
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


def largest_gain(s: Array) -> Reals:
    """The largest singular value of each matrix: above 1, some excitation gains power."""
    return np.asarray(np.linalg.svd(s, compute_uv=False)[..., 0])
