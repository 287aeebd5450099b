"""The names of a circuit's terminations: "tap.3", and "tap.isolated" if that is its port's role."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from sfg.basics.arrays import Reals
from sfg.circuit import Circuit
from sfg.circuit.layout import Layout
from sfg.circuit.paths import part_at
from sfg.circuit.roles import roles_of
from sfg.circuit.termination import Termination


def loads_by_role(circuit: Circuit, layout: Layout) -> dict[str, str]:
    """From a name like "stage/tap.isolated" to "stage/tap.3", for each termination that has one."""
    numbered = {}
    for leaf in layout.faces:
        name = layout.names[leaf]
        path, _, number = name.rpartition(".")
        part = part_at(circuit, path)
        assert not isinstance(part, Termination)
        roles = roles_of(part)
        if not roles:
            continue
        role = roles[int(number) - 1]
        # As in `Circuit.connect`, digits are always a number, and a shared role names no port.
        if role and not role.isdecimal() and roles.count(role) == 1:
            numbered[f"{path}.{role}"] = name
    return numbered


class ByBlock(dict[str, Reals]):
    """A value for each block. A termination is listed by number, and is found by role as well."""

    def __init__(
        self, values: Iterable[tuple[str, Reals]] = (), by_role: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(values)
        self._by_role = by_role or {}

    def __missing__(self, name: str) -> Reals:
        return self[self._by_role[name]]

    # A dict's own would not call `__missing__`.
    __contains__ = Mapping.__contains__
    get = Mapping.get  # type: ignore[assignment]
