"""Which ports of a 2N-port are its inputs, and which output each of them runs to."""

from __future__ import annotations

from collections.abc import Mapping, Sequence, Set
from typing import Any, NamedTuple

import numpy as np

from sfg.basics.errors import SfgError, listing, suggest
from sfg.network.arguments import Ports, port_index
from sfg.network.labels import logical_modes


class Order(NamedTuple):
    """Line k runs from ``inputs[k]`` to ``outputs[k]``. Ports count from 0, but print from 1."""

    inputs: tuple[int, ...]
    outputs: tuple[int, ...]

    @classmethod
    def usual(cls, ports: int) -> tuple[Order, Order]:
        """The two common conventions: odd ports to even ones, and the first half to the second."""
        every = tuple(range(ports))
        return cls(every[::2], every[1::2]), cls(every[: ports // 2], every[ports // 2 :])

    @property
    def lines(self) -> list[tuple[int, int]]:
        return list(zip(self.inputs, self.outputs, strict=True))

    def __str__(self) -> str:
        inputs, outputs = (tuple(port + 1 for port in side) for side in self)
        return f"inputs={inputs}, outputs={outputs}"


class StatedOrder(NamedTuple):
    """The ports as a user gave them: by number, or by a name that each part resolves."""

    inputs: tuple[object, ...]
    outputs: tuple[object, ...]

    @classmethod
    def of(cls, inputs: Ports | None, outputs: Ports | None) -> StatedOrder:
        if inputs is None or outputs is None:
            raise SfgError("give both inputs and outputs, as in inputs=(1, 3), outputs=(2, 4)")
        stated = cls(_listed("inputs", inputs), _listed("outputs", outputs))
        if len(stated.inputs) != len(stated.outputs):
            raise SfgError(
                f"inputs has {len(stated.inputs)} ports and outputs has {len(stated.outputs)}; "
                "each input runs to one output"
            )
        return stated

    @property
    def width(self) -> int:
        """The number of lines."""
        return len(self.inputs)

    def in_part(self, what: str, ports: int, names: Sequence[str], modes: tuple[str, ...]) -> Order:
        """The order in a part with so many ports, which messages call ``what``."""
        if ports != 2 * self.width:
            raise SfgError(
                f"{what} has {ports} ports, but inputs and outputs list {2 * self.width}"
            )
        labels = [str(mode) for mode in logical_modes(modes)]
        try:
            order = Order(*(tuple(_index(x, ports, names, labels) for x in side) for side in self))
        except SfgError as error:
            raise SfgError(f"in {what}, {error}") from None
        if len({*order.inputs, *order.outputs}) < ports:
            raise SfgError(f"{order} names a port of {what} twice; each is one input or one output")
        return order


def _listed(argument: str, ports: Any) -> tuple[object, ...]:
    if isinstance(ports, str | int | np.integer):
        return (ports,)
    is_in_order = np.iterable(ports) and not isinstance(ports, Set | Mapping)
    listed = tuple(ports) if is_in_order else ()
    if not listed:
        raise SfgError(f"{argument} must list ports in order, as in (1, 3), not {ports!r:.60}")
    return listed


def _index(port: object, count: int, names: Sequence[str], labels: list[str]) -> int:
    """``labels`` are those of the modes, such as "d1". A port's own name comes first."""
    known = [*filter(None, names), *labels]
    if not isinstance(port, str) or not known:
        return port_index(port, count)
    if port not in known:
        raise SfgError(f"there is no port {port!r:.40}; {suggest(port, known)}")
    found = [k for k, name in enumerate(names) if name == port] or [labels.index(port)]
    if len(found) > 1:
        raise SfgError(f"ports {listing(k + 1 for k in found)} share the name {port!r:.40}")
    return found[0]
