"""The noise that each block emits, given the temperatures and noise figures that the user set."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from sfg.basics.errors import SfgError, suggest, warn
from sfg.blocks.active import output_noise
from sfg.circuit.solved_noise import leaf_emission, leaf_loss
from sfg.circuit.sweep import Sweep
from sfg.network.emission import Emission, UnknownNoiseError


@dataclass(frozen=True)
class Given:
    """A value that the user gave for the block called ``name``."""

    name: str
    value: float


def by_leaf(
    sweep: Sweep, values: Mapping[str, float], others: Iterable[str] = ()
) -> dict[str, Given]:
    """Spread values given for blocks to the leaves inside them; the innermost name wins."""
    known = [*sweep.layout.groups, *others]
    spread: dict[str, Given] = {}
    for name in sorted(values, key=lambda name: len(str(name))):
        if name not in known:
            raise SfgError(f"there is no block named {name!r}; {suggest(name, known)}")
        inside = [leaf for leaf in sweep.layout.names if leaf.startswith(name + "/")]
        spread |= dict.fromkeys([name, *inside], Given(name, values[name]))
    return spread


def emission_of(sweep: Sweep, k: int, figure: Given | None, *, has_temperature: bool) -> Emission:
    """Leaf k's noise. Whatever was assumed to get it raises a warning."""
    name, s = sweep.layout.names[k], sweep.samples[k].s[0]
    ports = s.shape[-1]
    if figure is not None:
        if ports != 2:
            raise SfgError(f"{name!r} is not a two-port, so it cannot be given a noise figure")
        return Emission(own=output_noise(s, figure.value))
    try:
        found = leaf_emission(sweep, k)
    except UnknownNoiseError as error:
        if ports == 1 and has_temperature:
            return _at_its_noise_temperature(sweep, k)
        remedy = {1: "temperatures", 2: "figures_db"}.get(ports)
        advice = f"pass {remedy}={{{name!r}: ...}}" if remedy else "build it from two-ports"
        raise SfgError(f"block {name!r} {error}; {advice}") from None
    except SfgError as error:
        raise type(error)(f"block {name!r}: {error}") from None
    if ports == 1 and has_temperature and found.own is None:
        return _at_its_noise_temperature(sweep, k)
    for remark in found.remarks:
        warn(f"block {name!r} {remark}")
    return found


def _at_its_noise_temperature(sweep: Sweep, k: int) -> Emission:
    """A one-port, active or not, emits |1 − |Γ|²| for each kelvin."""
    loss = leaf_loss(sweep, k)
    assert loss.thermal is not None
    return Emission(thermal=abs(loss.thermal), rounding=loss.rounding)
