"""The noise that each block emits, given the temperatures and noise figures that the user set."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from sfg.analysis.inputs import one_number
from sfg.basics.errors import SfgError, suggest, warn
from sfg.basics.kinds import Quantity
from sfg.basics.quantities import Range
from sfg.basics.units import T0
from sfg.blocks.active import output_noise
from sfg.circuit.layout import Layout
from sfg.circuit.solved_noise import leaf_emission, leaf_loss
from sfg.circuit.sweep import Sweep
from sfg.network.noise.emission import Emission, UnknownNoiseError

KELVIN = Range("K", 0)
_NOISE_FIGURE = Range("dB", 0)
# A matched load sends out its own temperature.
MATCHED_LOAD = Emission(thermal=np.ones((1, 1, 1)))


@dataclass(frozen=True)
class Given:
    """A value that the user gave for ``block``, which they called ``name``."""

    name: str
    block: str
    value: float


def read_temperatures(
    temperatures: Mapping[str, Quantity] | None, blocks: Mapping[str, str]
) -> list[Given]:
    """``blocks`` maps each name that may be used to the block that it stands for."""
    return _read("temperatures", temperatures, KELVIN, blocks)


def read_figures(figures_db: Mapping[str, Quantity] | None, layout: Layout) -> dict[str, float]:
    """The noise figure in dB of each leaf that was given one."""
    blocks = {name: name for name in layout.groups}
    figures = {}
    for given in _read("figures_db", figures_db, _NOISE_FIGURE, blocks):
        if given.block not in layout.index:
            raise SfgError(
                f"{given.name!r} is a subcircuit; give the noise figure of a block inside it"
            )
        figures[given.block] = given.value
    return figures


def _read(
    argument: str, values: Mapping[str, Quantity] | None, allowed: Range, blocks: Mapping[str, str]
) -> list[Given]:
    if values is None:
        return []
    if not isinstance(values, Mapping):
        raise SfgError(f"{argument} maps the names of blocks to values, not {values!r:.40}")
    found: dict[str, Given] = {}
    for name, value in values.items():
        number = one_number(str(name), value, allowed)
        if name not in blocks:
            raise SfgError(f"there is no block named {name!r}; {suggest(name, blocks)}")
        block = blocks[name]
        if block in found:
            raise SfgError(f"{found[block].name!r} and {name!r} are one load; give only one")
        found[block] = Given(name, block, number)
    return list(found.values())


def by_leaf(values: list[Given], layout: Layout) -> dict[str, Given]:
    """Spread values given for blocks to the leaves inside them; the innermost name wins."""
    spread: dict[str, Given] = {}
    for given in sorted(values, key=lambda given: given.block.count("/")):
        inside = [leaf for leaf in layout.names if leaf.startswith(given.block + "/")]
        spread |= dict.fromkeys([given.block, *inside], given)
    return spread


def emission_of(
    sweep: Sweep, k: int, figure_db: float | None, *, has_temperature: bool
) -> Emission:
    """Leaf k's noise. Whatever was assumed to get it raises a warning."""
    name, ports = sweep.layout.names[k], sweep.leaves[k].nports
    if figure_db is not None:
        if ports != 2:
            raise SfgError(f"{name!r} is not a two-port, so it cannot be given a noise figure")
        return Emission(own=output_noise(sweep.samples[k].s[0], figure_db))
    has_noise_temperature = ports == 1 and has_temperature
    try:
        found = leaf_emission(sweep, k)
    except UnknownNoiseError as error:
        if has_noise_temperature:
            return _at_its_noise_temperature(sweep, k)
        raise UnknownNoiseError(
            f"block {name!r} {error}; {_how_to_give_noise(name, ports)}"
        ) from None
    except SfgError as error:
        raise type(error)(f"block {name!r}: {error}") from None
    if has_noise_temperature and found.own is None:
        return _at_its_noise_temperature(sweep, k)
    for remark in found.remarks:
        warn(f"block {name!r} {remark}")
    return found


def warn_of_unused(
    passive: list[str],
    temperatures: list[Given],
    temperature_of: Mapping[str, Given],
    ambient: float,
) -> None:
    """A temperature acts on loss alone: noise data holds for the temperature it was taken at."""
    used = {temperature_of[name] for name in passive if name in temperature_of}
    is_ambient_used = any(name not in temperature_of for name in passive)
    why = "noise data and noise figures do not change with it"
    for given in temperatures:
        if given not in used:
            warn(
                f"the temperature of {given.name!r} has no effect, "
                f"as it reaches no passive part; {why}"
            )
    if ambient != T0 and not is_ambient_used:
        warn(f"the temperature of {ambient:g} K has no effect, as no passive part is at it; {why}")


def _how_to_give_noise(name: str, ports: int) -> str:
    if ports > 2:
        return "build it from two-ports"
    argument = "temperatures" if ports == 1 else "figures_db"
    return f"pass {argument}={{{name!r}: ...}}"


def _at_its_noise_temperature(sweep: Sweep, k: int) -> Emission:
    """A one-port, active or not, emits |1 − |Γ|²| for each kelvin."""
    loss = leaf_loss(sweep, k)
    assert loss.thermal is not None
    return Emission(thermal=abs(loss.thermal), rounding=loss.rounding)
