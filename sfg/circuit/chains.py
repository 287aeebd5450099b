"""A cascade of 2N-ports, and the checks of its lines. A chain of two-ports does not load this."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from sfg.basics.errors import SfgError
from sfg.basics.remarks import unheard
from sfg.circuit.adapt import as_circuit, has_measured_data, mode_at
from sfg.circuit.circuit import Circuit
from sfg.circuit.composite import inner_circuit
from sfg.circuit.modes import modes_of
from sfg.circuit.netlist import Part, Port
from sfg.circuit.roles import roles_of
from sfg.network import Network
from sfg.network.arguments import Ports
from sfg.network.joined_modes import ModalPort, warn_of_unlike_modes
from sfg.network.pair_checks import Pairs, warn_of_numbering, warn_of_paired_ends
from sfg.network.port_order import Order, StatedOrder
from sfg.network.through_paths import how_to_state_order, passed_by, warn_of_order

# A model with no frequencies of its own is looked at here, and then ever closer to its best one,
# so that a narrow pass band is not missed.
_SURVEY = np.geomspace(1e3, 1e12, 181)
_CLOSER_LOOKS, _POINTS_IN_A_LOOK = 3, 41
# These say what a port does in one coupler, which does not hold for a chain of them.
_COUPLER_ROLES = {"through", "coupled", "isolated", "sum", "difference"}


def wire_lines(chain: Circuit, inputs: Ports | None, outputs: Ports | None) -> None:
    """Join each part's outputs to the inputs of the next, and expose the two ends."""
    stated = StatedOrder.of(inputs, outputs)
    parts: dict[str, Part] = dict(chain.blocks)
    names = list(parts)
    orders = [
        Order(tuple(range(stated.width)), ())
        if name == names[-1] and part.nports == stated.width
        else stated.in_part(_title(names, name), part.nports, roles_of(part), modes_of(part))
        for name, part in parts.items()
    ]
    starts = [_ports(name, order.inputs) for name, order in zip(names, orders, strict=True)]
    ends = [_ports(name, order.outputs) for name, order in zip(names, orders, strict=True)]
    joins = [
        join
        for before, after in zip(ends, starts[1:], strict=False)
        for join in zip(before, after, strict=True)
    ]
    for join in joins:
        chain.connect(*map(str, join))

    external = starts[0]
    if ends[-1]:
        first = orders[0]
        numbered = dict(zip(first.inputs + first.outputs, starts[0] + ends[-1], strict=True))
        external = [numbered[place] for place in sorted(numbered)]
    for port in external:
        chain.expose(str(port))
    roles = tuple(_lasting_name(parts[name], number, len(parts)) for name, number in external)
    if any(roles):
        chain.port_roles = roles

    warn_of_joined_modes(chain, joins, stated.width)
    checked = set()
    for (name, part), order in zip(parts.items(), orders, strict=True):
        if len(order.outputs) > 1 and id(part) not in checked:
            checked.add(id(part))
            if data := _data_of(part, [order]):
                warn_of_order(data, order, _title(names, name))


def warn_of_joined_modes(chain: Circuit, joins: Sequence[tuple[Port, Port]], lines: int) -> None:
    """Warn if two ports that are joined carry different kinds of mode."""

    def modal(port: Port) -> ModalPort:
        part = chain.blocks[port.block]
        return ModalPort(f"port {port}", mode_at(inner_circuit(part) or part, port.number))

    warn_of_unlike_modes([(modal(one), modal(other)) for one, other in joins], lines)


def warn_of_pairs(circuit: Circuit, pairs: Pairs) -> None:
    """The warnings of `Network.mixed_mode`. Only data has ports whose order may be unknown."""
    warn_of_numbering(pairs)
    if len(pairs) > 1 and has_measured_data(circuit) and (data := _data_of(circuit, [])):
        warn_of_paired_ends(data, pairs)


def missing_order(chain: Circuit, name: str) -> SfgError:
    """The error for a part that is no two-port, in a cascade with no order."""
    part = chain.blocks[name]
    found = f"{_title(list(chain.blocks), name)} has {part.nports} ports"
    if part.nports % 2 or not part.nports:
        return SfgError(f"{found}, not 2; wire it in a Circuit")
    data = _data_of(part, Order.usual(part.nports))
    return SfgError(f"{found}, so {how_to_state_order(data, part.nports)}")


def _title(names: list[str], name: str) -> str:
    number = names.index(name) + 1
    own_name = "" if name == f"block{number}" else f" ({name!r})"
    return f"block {number}{own_name} of the cascade"


def _ports(name: str, indices: tuple[int, ...]) -> list[Port]:
    return [Port(name, index + 1) for index in indices]


def _lasting_name(part: Part, number: int, parts_in_chain: int) -> str:
    roles = roles_of(part)
    is_coupler = not _COUPLER_ROLES.isdisjoint(role.lower() for role in roles)
    return "" if not roles or (is_coupler and parts_in_chain > 1) else roles[number - 1]


def _data_of(part: Part, orders: Sequence[Order]) -> Network | None:
    """S-parameters that show the part's through paths; None if it cannot give any yet."""
    if isinstance(part, Network):
        return part
    try:
        with unheard():
            circuit = as_circuit(part)
            if circuit.default_sweep is not None or has_measured_data(circuit):
                return circuit.solve()
            return _surveyed(circuit, orders)
    except Exception:  # it holds symbols, or refuses these frequencies in a way of its own
        return None


def _surveyed(model: Circuit, orders: Sequence[Order]) -> Network:
    data = model.solve(_SURVEY)
    for _ in range(_CLOSER_LOOKS):
        f = data.f
        for order in orders:
            best = int(passed_by(data, order).argmax())
            around = data.f[max(best - 1, 0) : best + 2]
            f = np.union1d(f, np.linspace(around[0], around[-1], _POINTS_IN_A_LOOK)[1:-1])
        data = model.solve(f)
    return data
