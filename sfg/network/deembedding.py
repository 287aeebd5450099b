"""Removing fixtures from a network: the work of `Network.deembed`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from sfg.basics.errors import SfgError, warn
from sfg.basics.units import band, hertz
from sfg.network import mixed_mode, naming, waves
from sfg.network.bridge import is_skrf_network
from sfg.network.building import derive
from sfg.network.fixtures import Fixture
from sfg.network.joined_modes import (
    ModalPort,
    letter_of,
    warn_of_opposite_polarity,
    warn_of_unlike_modes,
)
from sfg.network.network import Network
from sfg.network.noise.deembedded import after_deembedding
from sfg.network.noise.history import origin_of
from sfg.network.port_order import Order, StatedOrder
from sfg.network.sampling import sampled
from sfg.network.through_paths import how_to_state_order, warn_of_order

if TYPE_CHECKING:
    from sfg.network.arguments import Ports

_WHOLE = "the network"
# About the least error that a calibrated analyser leaves in a reflection.
_DATA_ERROR = 1e-3
# That which rounding leaves in a solved circuit.
_ROUNDING = 1e-15
# An error this large in an entry of S leaves nothing of it.
_SWAMPING = 0.5
# A wave that a fixture passes with less than this is lost in double precision.
_NOTHING = 1e-13


def deembedded(
    whole: Network, left: object, right: object, inputs: Ports | None, outputs: Ports | None
) -> Network:
    """The part between the fixtures. Either may be None."""
    given = {"left": left, "right": right}
    sides = {side: _as_network(part) for side, part in given.items() if part is not None}
    if not sides:
        warn("deembed was given no fixture, so it removes nothing")
        return whole
    if inputs is None and outputs is None:
        _require_two_ports(whole, sides)
        stated = StatedOrder.of(1, 2)
    else:
        stated = StatedOrder.of(inputs, outputs)
    fixtures = _placed(whole, sides, stated)
    same_ports = [
        (_modal_port(whole, place, _WHOLE), _modal_port(fixture.network, outer, fixture.title))
        for fixture in fixtures
        for place, outer in zip(fixture.places, fixture.outer, strict=True)
    ]
    warn_of_unlike_modes(same_ports, stated.width)
    warn_of_opposite_polarity(same_ports)

    v, i = waves.voltages_and_currents(whole.s, whole.z0, whole.s_def)
    z0 = whole.z0.copy()
    for fixture in fixtures:
        on_sweep = sampled(fixture.network, whole.f)
        _check_conditioning(fixture, on_sweep, _error_in(whole, fixture))
        v, i = fixture.moved_inward(v, i, fixture.transfer(on_sweep))
        z0[:, fixture.places] = on_sweep.z0[:, fixture.inner]
    waves.check_references(z0, whole.s_def)
    s = waves.scattering(v, i, z0, whole.s_def, whole.f)
    # The name of a port with a fixture was that of the fixture's outer port.
    names = naming.without(whole.port_names, {port for x in fixtures for port in x.places})
    result = derive(whole, s=s, z0=z0, port_names=names, modes=_inner_modes(whole, fixtures))
    return after_deembedding(whole, result, fixtures)


def _as_network(fixture: object) -> Network:
    if is_skrf_network(fixture):
        return Network.from_skrf(fixture)
    if isinstance(fixture, Network):
        return fixture
    from sfg.network.sets import is_set, only_member  # which most programs never load

    if is_set(fixture):
        return only_member(fixture)
    raise SfgError(
        "a fixture must be a Network; for a block use block.at(f), and for a circuit solve(f)"
    )


def _require_two_ports(whole: Network, sides: dict[str, Network]) -> None:
    """Only two-port fixtures need no order."""
    for side, fixture in sides.items():
        ports = fixture.nports
        if ports % 2:
            raise SfgError(
                f"the {side} fixture has {ports} ports; it needs an output for each input"
            )
        if ports > 2:
            advice = how_to_state_order(fixture, ports)
            raise SfgError(f"the {side} fixture has {ports} ports, so {advice}")
    if whole.nports > 2:
        raise SfgError(
            f"cannot remove two-port fixtures from a {whole.nports}-port; put the fixtures of each "
            "side next to each other in a Circuit, solve it, and give inputs= and outputs="
        )


def _placed(whole: Network, sides: dict[str, Network], stated: StatedOrder) -> list[Fixture]:
    """The fixtures with their ports, once each part's order has been checked."""
    checks: dict[int, tuple[Network, Order, str]] = {}

    def order_in(network: Network, what: str) -> Order:
        order = stated.in_part(what, network.nports, network.port_names, network.modes)
        checks.setdefault(id(network), (network, order, what))
        return order

    if whole.nports != stated.width:
        places = order_in(whole, _WHOLE)
    elif "right" in sides:
        raise SfgError(
            f"a {whole.nports}-port behind these fixtures has no right side; give only left"
        )
    else:
        places = Order(tuple(range(whole.nports)), ())
    fixtures = []
    for side, network in sides.items():
        title = f"the {side} fixture"
        inputs, outputs = order_in(network, title)
        if side == "left":
            fixtures.append(Fixture(title, network, inputs, outputs, places.inputs))
        else:
            fixtures.append(Fixture(title, network, outputs, inputs, places.outputs))
    if stated.width > 1:
        for check in checks.values():
            warn_of_order(*check)
    return fixtures


def _modal_port(network: Network, port: int, what: str) -> ModalPort:
    return ModalPort(f"port {port + 1} of {what}", network.modes[port] if network.modes else "")


def _inner_modes(whole: Network, fixtures: list[Fixture]) -> tuple[str, ...]:
    """The whole's modes, unless a fixture has other kinds at its inner ports, as a balun has."""
    outside = [letter_of(mode) for mode in whole.modes or [""] * whole.nports]
    inside = outside.copy()
    for fixture in fixtures:
        if fixture.network.modes:
            for place, inner in zip(fixture.places, fixture.inner, strict=True):
                inside[place] = letter_of(fixture.network.modes[inner])
    if inside == outside:
        return whole.modes
    return () if set(inside) == {"S"} else mixed_mode.from_letters("".join(inside))


def _error_in(whole: Network, fixture: Fixture) -> float:
    """How far the whole may be off, unless a circuit has only just put the fixture on."""
    origin = origin_of(whole)
    is_exact = all(origin.is_exact_at(port, fixture.network) for port in fixture.places)
    return _ROUNDING if is_exact else _DATA_ERROR


def _check_conditioning(fixture: Fixture, on_sweep: Network, error: float) -> None:
    """What the part reflects is seen after a trip in and out, and errors grow by that loss."""
    f, s = on_sweep.f, on_sweep.s
    inward, outward = (
        np.linalg.svd(s[:, rows][:, :, columns], compute_uv=False)[:, -1]
        for rows, columns in [(fixture.inner, fixture.outer), (fixture.outer, fixture.inner)]
    )
    has_lines = len(fixture.inner) > 1
    is_blocked = np.minimum(inward, outward) < _NOTHING
    if is_blocked.any():
        raise SfgError(
            f"nothing passes through {fixture.title}{' in one mode' if has_lines else ''} at "
            f"{hertz(f[is_blocked][0])}, one way or both, so what lies behind it cannot be found; "
            f"{_remedy(has_lines)}"
        )
    round_trip = inward * outward
    is_swamped = _SWAMPING * round_trip < error
    if not is_swamped.any():
        return
    worst = round_trip.argmin()
    found = (
        f"{fixture.title} loses {-20 * np.log10(round_trip[worst]):.0f} dB in and out"
        f"{' in its weakest mode' if has_lines else ''} at {hertz(f[worst])}, so an error of "
        f"{error} in the data can become {error / round_trip[worst]:.2g} in the reflections behind "
        f"it; errors may swamp those at {is_swamped.sum()} of {len(f)} frequencies "
        f"({band(f[is_swamped])})"
    )
    if is_swamped.all() and not has_lines:
        warn(f"{found}; a transmission crosses it only once, and suffers less")
    else:
        warn(f"{found}; {_remedy(has_lines)}")


def _remedy(has_lines: bool) -> str:
    crop = "crop the network to where the fixture passes"
    return f"{crop}, or select the modes that pass from mixed_mode" if has_lines else crop
