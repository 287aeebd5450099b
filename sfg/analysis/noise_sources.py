"""The noise waves that each block emits, as a correlation matrix in kelvin."""

from collections.abc import Iterable, Mapping
from typing import TypeVar

import numpy as np

from sfg.analysis.inputs import NEARLY_PASSIVE
from sfg.arrays import Array, Complexes, adjoint, power
from sfg.blocks.active import output_noise
from sfg.circuit.block import Block
from sfg.circuit.sweep import Sweep
from sfg.errors import SfgError, suggest, warn
from sfg.network import Network
from sfg.network.noise_parameters import input_correlation
from sfg.units import T0, hertz

_Value = TypeVar("_Value")
# Vendors' files of passive parts reach a largest singular value of 1.15, by errors of phase.
_WORST_CALIBRATION = 1.25


def by_leaf(
    sweep: Sweep, given: Mapping[str, _Value], others: Iterable[str] = ()
) -> dict[str, _Value]:
    """Spread values given for blocks to the leaves inside them; the innermost name wins."""
    known = [*sweep.layout.groups, *others]
    spread: dict[str, _Value] = {}
    for name in sorted(given, key=lambda name: len(str(name))):
        if name not in known:
            raise SfgError(f"there is no block named {name!r}; {suggest(name, known)}")
        inside = [leaf for leaf in sweep.layout.names if leaf.startswith(name + "/")]
        spread |= dict.fromkeys([name, *inside], given[name])
    return spread


def input_to_waves(s: Array, z0: Array) -> Complexes:
    """From a noise voltage and current at a two-port's input to its two outgoing noise waves."""
    s11, s21 = s[:, 0, 0], s[:, 1, 0]
    rows = np.array([[1 - s11, -z0.conj() - s11 * z0], [-s21, -s21 * z0]]) / (2 * np.sqrt(z0.real))
    return np.asarray(np.moveaxis(rows, 2, 0))


def correlation_of(
    sweep: Sweep, k: int, kelvin: float | None, ambient: float, figure_db: float | None
) -> Array:
    """Leaf k's correlation, shaped (points or 1, ports, ports)."""
    leaf, name, found = sweep.leaves[k], sweep.layout.names[k], sweep.samples[k]
    s = found.s[0]
    if figure_db is not None:
        if s.shape[-1] != 2:
            raise SfgError(f"{name!r} is not a two-port, so it cannot be given a noise figure")
        return output_noise(s, figure_db)
    if isinstance(leaf, Network) and leaf.noise:
        return _from_parameters(sweep, k, leaf)
    own = leaf._noise(s) if isinstance(leaf, Block) else None
    if own is not None:
        return own

    # Bosma's theorem: a passive part at temperature T has the correlation T·(I − S·Sᴴ).
    absorbed: Array = np.eye(s.shape[-1]) - s @ adjoint(s)
    if s.shape[-1] == 1 and kelvin is not None:
        return kelvin * abs(absorbed)
    temperature = ambient if kelvin is None else kelvin
    if (2 * absorbed.diagonal(0, 1, 2).real - abs(absorbed).sum(axis=2)).min() > -1e-12:
        return temperature * absorbed  # diagonally dominant, so passive: skip the eigenvalues
    shares, modes = np.linalg.eigh(absorbed)
    gain, worst = float(np.sqrt(1 - shares.min())), int(shares[:, 0].argmin())
    measured = isinstance(leaf, Network) or not getattr(leaf, "_pure", True)
    one_port_driven = np.sqrt(power(s).sum(axis=1).max())
    tolerated = measured and one_port_driven < NEARLY_PASSIVE and gain < _WORST_CALIBRATION
    if gain > 1 + 1e-9 and not tolerated:
        remedy = "figures_db" if s.shape[-1] == 2 else "temperatures"
        advice = (
            f"pass {remedy}={{{name!r}: ...}}" if s.shape[-1] <= 2 else "build it from two-ports"
        )
        raise SfgError(
            f"block {name!r} is active at {hertz(sweep.f[worst])} and has no noise data; {advice}"
        )
    if gain > 1 + 1e-9:
        warn(
            f"block {name!r} has a largest singular value of {gain:.4f} at "
            f"{hertz(sweep.f[worst])}; taken as passive, with a measurement error"
        )
    return np.asarray(temperature * (modes * shares.clip(0)[:, None, :]) @ adjoint(modes))


def _from_parameters(sweep: Sweep, k: int, network: Network) -> Array:
    name, found = sweep.layout.names[k], sweep.samples[k]
    assert network.noise
    try:
        at_input = input_correlation(network.noise.at(sweep.f))
    except SfgError as error:
        raise SfgError(f"block {name!r}: {error}") from None
    bound = (at_input[:, 0, 0] * at_input[:, 1, 1]).real
    impossible = abs(at_input[:, 0, 1]) ** 2 > bound * (1 + 1e-6) + 1e-24
    if impossible.any():
        warn(
            f"block {name!r}: no real part has its noise parameters at "
            f"{hertz(sweep.f[impossible][0])}, as Fmin − 1 exceeds 4·Rn·Gopt; check Rn"
        )
    mapping = input_to_waves(found.s[0], np.ravel(found.z0[0]))
    return np.asarray(4 * T0 * mapping @ at_input @ adjoint(mapping))
