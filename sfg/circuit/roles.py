"""The names that a part gives its ports, as "coupled" is in "tap.coupled"."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from sfg.basics.errors import SfgError, listing, suggest
from sfg.network import Network

if TYPE_CHECKING:
    from sfg.circuit.netlist import Part

# More digits than this are no port, and `int` refuses a very long number.
_MOST_DIGITS = 9


def roles_of(part: Part) -> tuple[str, ...]:
    """A role for each port, or none. A subclass with another number of ports inherits none."""
    declared = _declared(part)
    return declared if len(declared) == part.nports else ()


def port_number(part: Part, name: str, label: str) -> int:
    """The port of the block ``name`` that has this number or role."""
    if label.isdecimal():
        number = int(label) if len(label) <= _MOST_DIGITS else 0
        if not 1 <= number <= part.nports:
            raise SfgError(
                f"there is no port {name}.{label:.20}: {name!r} has ports 1 to {part.nports}"
            )
        return number
    roles = roles_of(part)
    if roles.count(label) == 1:
        return roles.index(label) + 1
    written = f"{name}.{label}"
    raise SfgError(f"{written!r} is not a port; {_why_not(part, name, label)}")


def _declared(part: Part) -> tuple[str, ...]:
    declared = part.port_names if isinstance(part, Network) else part.port_roles
    if isinstance(declared, tuple) and not declared:  # the usual case, met in every solve
        return ()
    if isinstance(declared, set | frozenset):
        raise SfgError("port_roles is a set, which has no order; make it a tuple")
    if not isinstance(declared, Iterable):  # it is None, or a user's field has the name
        return ()
    return tuple("" if role is None else str(role) for role in declared)


def _why_not(part: Part, name: str, label: str) -> str:
    declared = _declared(part)
    by_number = f'name the block and the number, as in "{name}.1"'
    if not any(declared):
        return by_number
    if len(declared) != part.nports:
        return f"its port_roles has {len(declared)} names for {part.nports} ports"
    if label in declared:
        numbers = [k for k, role in enumerate(declared, start=1) if role == label]
        return f"ports {listing(numbers)} share that name, so {by_number}"
    return suggest(label, filter(None, declared))
