"""Whether the data of a 2N-port looks as if its lines run the way that an `Order` says.

Crosstalk may well be stronger than a through path: at the top of a lossy band, in a stop band, or
on a long pair of microstrips. So the lines are judged at the lowest frequency at which the part
passes well, and an order is still accepted if it has a pass band of its own elsewhere.
docs/four-ports.md lists what is found and what is not.
"""

from __future__ import annotations

from itertools import combinations
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from sfg.basics.arrays import Array, Reals
from sfg.basics.errors import warn
from sfg.basics.text import entry_name
from sfg.basics.units import hertz
from sfg.network.port_order import Order

if TYPE_CHECKING:
    from sfg.network.network import Network

# The two ports of a path.
Line: TypeAlias = tuple[int, int]

# A part passes well from where it first reaches this share of its best.
_WELL = 0.7
# A frequency below this share of the highest one is low.
_LOW = 1 / 30
# Waves above the first are strong. Those below the second may be an analyser's noise.
_STRONG, _FLOOR = 0.5, 1e-3
# How many times a path must exceed the stated one to count against it. A weak path may be
# crosstalk beside a lossy line, and all the more so at a high frequency.
_CLEARLY, _IF_WEAK, _IF_WEAK_AND_HIGH = 2, 10, 300
# Where far-end crosstalk leads, the through path still reaches this share of it somewhere.
_BESIDE_CROSSTALK = 0.2
# The four paths of a balanced pair differ from ±their mean by less than this share of it.
_IMBALANCE = 0.3
# A balanced pair's paths count as a pass band above this share of the strongest ones.
_LEAST_BALANCED = 0.03
# Lines are short while they lag by less than the first, in radians, and long past the second.
_SHORT, _LONG = 1.0, 2 * np.pi
# Coupling between short lines tells their ends apart once it is above this.
_LEAST_COUPLING = 0.01
# More than any error of calibration gives a passive part.
_GAIN = 1.25


def warn_of_order(network: Network, order: Order, what: str) -> None:
    """Warn if the through paths of the part called ``what`` do not seem to be those stated."""
    doubt = _doubt(network, order)
    if doubt:
        warn(
            f"{order} does not look like the through paths of {what}: {doubt}; "
            f"{_advice(network) or 'check its port order'}. To renumber one part, use select"
        )


def how_to_state_order(network: Network | None, ports: int) -> str:
    """The end of the message for a part whose order was not given."""
    advice = "" if network is None else _advice(network)
    example = " or ".join(map(str, Order.usual(ports)))
    return f"say which input runs to which output; {advice or f'the usual orders are {example}'}"


def are_the_through_paths(network: Network, pairs: list[Line]) -> bool:
    """Whether the waves run within each of these pairs of ports, and not from pair to pair."""
    links = _links(network)
    if _strongest_lines(links[_telling_point(links)]) != pairs:
        return False
    from_pair_to_pair = Order(sum(pairs[::2], ()), sum(pairs[1::2], ()))
    return bool(_stronger_paths(network, from_pair_to_pair))


def are_at_opposite_ends(network: Network) -> bool:
    """Whether ports 1 and 2 of a four-port lie on two coupled lines, but not side by side."""
    links = _links(network)
    one, other = _strongest_lines(links[_telling_point(links)])
    return other[0] == 1 and _where_opposed(network, one, other) is not None


def passed_by(network: Network, order: Order) -> Reals:
    """At each frequency, the wave that the weakest line passes in its better direction."""
    forward = abs(network.s[:, order.outputs, order.inputs])
    backward = abs(network.s[:, order.inputs, order.outputs])
    return np.asarray(np.maximum(forward, backward).min(axis=1))


def _advice(network: Network) -> str:
    """The orders that the data fits, in words; "" if it shows none."""
    links = _links(network)
    at = _telling_point(links)
    apparent = _oriented(network, _strongest_lines(links[at]), at)
    if passed_by(network, apparent)[at] < _FLOOR:
        return ""
    usual = Order.usual(network.nports)
    fitting = [order for order in usual if not _doubt(network, order)]
    if len(fitting) == len(usual):
        return ""
    if not any(_has_same_sides(order, apparent) for order in fitting):
        fitting.insert(0, apparent)
    return "its data looks like " + " or ".join(map(str, fitting))


def _doubt(network: Network, order: Order) -> str:
    """What speaks against the order, in words; "" if nothing does."""
    return _stronger_paths(network, order) or _backward(network, order) or _ends(network, order)


def _links(network: Network) -> Reals:
    """The wave between each two ports in the better direction, with no reflections."""
    sizes = abs(network.s)
    return np.asarray(np.maximum(sizes, sizes.swapaxes(1, 2)) * (1 - np.eye(network.nports)))


def _telling_point(links: Reals) -> int:
    """The lowest frequency at which the part passes well."""
    passed = links.max(axis=2).mean(axis=1)
    return int(np.argmax(passed >= _WELL * passed.max()))


def _strongest_lines(links: Reals) -> list[Line]:
    """The ports in pairs: first the two with the strongest link, and so on among the rest."""
    lines = []
    free = set(range(len(links)))
    for one, other in sorted(combinations(range(len(links)), 2), key=lambda pair: -links[pair]):
        if one in free and other in free:
            lines.append((one, other))
            free -= {one, other}
    return sorted(lines)


def _stronger_paths(network: Network, order: Order) -> str:
    links = _links(network)
    at = _telling_point(links)
    partner = dict(order.lines) | {end: start for start, end in order.lines}
    is_low = network.f[at] <= _LOW * network.f[-1]
    others = [line for line in _strongest_lines(links[at]) if partner[line[0]] != line[1]]
    for rivals in _tangles(others, partner):
        stated = [line for line in order.lines if any(line[0] in rival for rival in rivals)]
        of_rivals, of_stated = _along(links, rivals), _along(links, stated)
        weakest = of_rivals[at].min()
        margin = _CLEARLY if weakest >= _STRONG else _IF_WEAK if is_low else _IF_WEAK_AND_HIGH
        if weakest < max(_FLOOR, margin * of_stated[at].max()):
            continue
        is_crossed = all((one in order.inputs) != (other in order.inputs) for one, other in rivals)
        if is_crossed:
            # Far-end crosstalk can lead over a band, but it cannot reach down to DC.
            is_excused = not is_low and of_stated.min(axis=1).max() >= _BESIDE_CROSSTALK * weakest
        else:
            is_excused = _has_pass_band(
                network, links, stated, rivals, weakest / _CLEARLY, is_low=is_low
            ) or _is_balanced(network, stated, _LEAST_BALANCED * weakest)
        if is_excused:
            continue
        start, end = stated[0]
        rival = next(one + other - start for one, other in rivals if start in (one, other))
        found = (
            f"at {hertz(network.f[at])}, the path from port {start + 1} to {end + 1} has "
            f"{_level(links[at, start, end])} and that to port {rival + 1} has "
            f"{_level(links[at, start, rival])}"
        )
        return (
            f"{found}, so the lines cross, which swaps a pair's polarity" if is_crossed else found
        )
    return ""


def _tangles(lines: list[Line], partner: dict[int, int]) -> list[list[Line]]:
    """The lines in groups, each of which has the same ports as some of the stated lines."""
    line_at = {port: line for line in lines for port in line}
    groups = []
    while line_at:
        group, port = [], min(line_at)
        while port in line_at:
            line = line_at[port]
            group.append(line)
            del line_at[line[0]], line_at[line[1]]
            far_end = sum(line) - port
            port = partner[far_end]
        groups.append(group)
    return groups


def _along(links: Reals, lines: list[Line]) -> Reals:
    starts, ends = zip(*lines, strict=True)
    return links[:, starts, ends]


def _has_pass_band(
    network: Network,
    links: Reals,
    stated: list[Line],
    rivals: list[Line],
    least: float,
    *,
    is_low: bool,
) -> bool:
    """Whether the stated lines lead somewhere, and not just as the rivals' far-end crosstalk."""
    passed = _along(links, stated).min(axis=1)
    leads = (passed >= _along(links, rivals).min(axis=1)) & (passed >= least)
    if not leads.any() or not is_low:
        return bool(leads.any())
    # Crosstalk takes over along a long line that stays matched. A filter's edge reflects.
    edge = int(leads.argmax())
    start, end = rivals[0]
    is_long = np.ptp(np.unwrap(np.angle(network.s[: edge + 1, end, start]))) > _LONG
    was_matched = abs(network.s[: edge + 1, start, start]).max() < _STRONG * passed[edge]
    return not (is_long and was_matched)


def _is_balanced(network: Network, lines: list[Line], least: float) -> bool:
    """Whether two lines, where they pass well, mostly pass a differential wave and no common one.

    A transformer does. At low frequencies its windings look like through paths across each side.
    """
    signs = np.array([[1, -1], [-1, 1]])
    for one, other in combinations(lines, 2):
        inputs, outputs = zip(one, other, strict=True)
        passed = passed_by(network, Order(inputs, outputs))
        in_band = network.s[passed >= _WELL * passed.max()]
        paths = in_band[:, outputs][:, :, inputs] * signs
        mean = paths.mean(axis=(1, 2), keepdims=True)
        is_even = (abs(paths - mean) < _IMBALANCE * abs(mean)).all(axis=(1, 2))
        if passed.max() >= least and 2 * is_even.sum() > len(is_even):
            return True
    return False


def _backward(network: Network, order: Order) -> str:
    forward = abs(network.s[:, order.outputs, order.inputs]).max(axis=0)
    backward = abs(network.s[:, order.inputs, order.outputs]).max(axis=0)
    if (backward > np.maximum(_GAIN, _CLEARLY * forward)).all():
        return "its gain runs from the outputs to the inputs"
    return ""


def _ends(network: Network, order: Order) -> str:
    for one, other in combinations(order.lines, 2):
        at = _where_opposed(network, one, other)
        if at is not None:
            far, near = (entry_name(port + 1, one[0] + 1) for port in other[::-1])
            return (
                f"at {hertz(network.f[at])}, {far} is well above {near}, and short lines couple "
                f"most at the near end, so port {other[1] + 1} seems to lie beside "
                f"port {one[0] + 1}"
            )
    return ""


def _where_opposed(network: Network, one: Line, other: Line) -> int | None:
    """A frequency which shows that the second line's end lies beside the first one's start.

    Capacitive and inductive coupling add at the near end, and subtract at the far one.
    """
    if network.modes:
        return None  # skew converts one mode to the other at the far end alone
    (start, end), (other_start, other_end) = one, other
    lag = _lag_while_short(network.f, network.s[:, end, start])
    s = abs(network.s[: len(lag)])
    near = np.maximum(s[:, other_start, start], s[:, other_end, end])
    far = np.minimum(s[:, other_end, start], s[:, other_start, end])
    # The coupling of lines grows from 0 at DC, and no faster than their lag.
    is_of_lines = (far <= lag + _LEAST_COUPLING) & (_CLEARLY * far < s[:, end, start])
    last = int(np.logical_and.accumulate(is_of_lines).sum()) - 1
    if last < 0 or far[last] <= max(_LEAST_COUPLING, _CLEARLY * near[last]):
        return None
    first_root, last_root = np.sqrt(network.f[[0, last]])
    has_grown = (far[0] - _LEAST_COUPLING) * last_root <= far[last] * first_root
    return last if has_grown else None


def _lag_while_short(f: Reals, through: Array) -> Reals:
    """A line's lag in radians at the first frequencies, for as long as it is short and passes."""
    lag = -np.unwrap(np.angle(through))
    if len(f) < 2 or abs(lag[1] - lag[0]) * f[0] > _SHORT * (f[1] - f[0]):
        return lag[:0]  # its delay shows that it has turned whole periods before the first sample
    is_short = (abs(lag) < _SHORT) & (abs(through) > _STRONG)
    return np.asarray(lag[np.logical_and.accumulate(is_short)])


def _oriented(network: Network, lines: list[Line], at: int) -> Order:
    """Each line from its lower port, unless its gain or its coupling says otherwise."""
    s = abs(network.s[at])
    oriented: list[Line] = []
    for line in lines:
        start, end = line
        is_opposed = any(_where_opposed(network, x, line) is not None for x in oriented)
        is_backward = s[start, end] > _CLEARLY * s[end, start]
        oriented.append((end, start) if is_opposed or is_backward else line)
    return Order(*zip(*sorted(oriented), strict=True))


def _has_same_sides(one: Order, other: Order) -> bool:
    return set(one.inputs) == set(other.inputs)


def _level(wave: float) -> str:
    return f"{round(20 * np.log10(wave), 1) + 0:g} dB" if wave else "nothing"
