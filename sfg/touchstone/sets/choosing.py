"""Telling a file's networks apart, and choosing one of them by ``where=``.

Every reading passes through here, so `NetworkSet` loads only where a choice is made.
"""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, TypeAlias

from sfg.basics.errors import SfgError, TooLargeError, without_warnings
from sfg.network import Network
from sfg.network.building import derive
from sfg.network.conditions import Conditions

if TYPE_CHECKING:
    from sfg.network.sets import NetworkSet

Where: TypeAlias = str | Mapping[str, float | str]

MAX_NETWORKS = 100_000

_PLACE = "member"
_NAME = r"[^=,;\"']+"
# A value runs up to the next name, so that "a=1,5" is not cut at its comma.
_CONDITION = re.compile(
    rf"\s*(?P<name>{_NAME})=\s*"
    r"""(?:"(?P<double>[^"]*)"\s*|'(?P<single>[^']*)'\s*|(?P<bare>[^=]+?))"""
    rf"(?:[,;](?={_NAME}=)|[,;]?\s*\Z)"
)
_PLAIN_TEXT = re.compile(r"[\w.+/-]+")
_LONGEST = 2000  # characters


def check_count(name: str, networks: int) -> None:
    if networks > MAX_NETWORKS:
        raise TooLargeError(f"{name}: past the limit of {MAX_NETWORKS:,} networks; split it")


def conditions_in(where: Where) -> Mapping[str, float | str]:
    """The names and values of text such as "Vds=3, Id=10mA"."""
    if isinstance(where, Mapping):
        return where
    mistake = SfgError(
        f'cannot read the choice {where!r:.60}; give names and values, as in where="Vds=3, Id=10mA"'
    )
    if not isinstance(where, str) or not 0 < len(where) <= _LONGEST:
        raise mistake
    conditions: dict[str, float | str] = {}
    position = 0
    while position < len(where):
        found = _CONDITION.match(where, position)
        if not found:
            raise mistake
        name = found["name"].strip()
        quoted = found["double"] if found["single"] is None else found["single"]
        value = found["bare"].strip() if quoted is None else quoted
        if conditions.setdefault(name, value) != value:
            raise SfgError(f"the choice gives {name[:40]} two values")
        position = found.end()
    return conditions


def told_apart(networks: list[Network]) -> list[Network]:
    """Each gets its index as the variable "member", if the others do not settle each one."""
    names = {frozenset(network.variables) for network in networks}
    values = {frozenset(network.variables.items()) for network in networks}
    if len(values) == len(networks) and (len(names) == 1 or _has_own_value_each(networks)):
        return networks
    place = _name_of_place(networks)
    return [
        derive(network, variables=Conditions({**network.variables, place: k}), path=network.path)
        for k, network in enumerate(networks)
    ]


def _has_own_value_each(networks: Sequence[Network]) -> bool:
    return any(
        len({network.variables.get(name) for network in networks} - {None}) == len(networks)
        for name in networks[0].variables
    )


def _name_of_place(networks: Sequence[Network]) -> str:
    name = _PLACE
    while any(name in network.variables for network in networks):
        name += "_"
    return name


def telling_names(networks: Sequence[Network]) -> list[str]:
    """The variables that do not have one value throughout."""
    names = dict.fromkeys(name for network in networks for name in network.variables)
    return [name for name in names if len({net.variables.get(name) for net in networks}) > 1]


def names_of(networks: list[Network], stem: str) -> list[str]:
    """Their own if each has one, or else as in "fet (Vds=3, Id=0.01)"."""
    if len(networks) == 1:
        return [stem]
    from sfg.network.selection import value_text

    own = [network.name for network in networks]
    if all(own) and len(set(own)) == len(own):
        return own
    telling = telling_names(networks)
    labels = [
        ", ".join(f"{x}={value_text(net.variables[x])}" for x in telling if x in net.variables)
        for net in networks
    ]
    return [f"{stem} ({label})" if stem else label for label in labels]


def selected(members: NetworkSet, where: Where | None) -> NetworkSet:
    """Those that meet the conditions. "member" is the index in the set, unless it is a variable."""
    if where is None:
        return members
    from sfg.network.sets import NetworkSet

    conditions = dict(conditions_in(where))
    place = _name_of_place(members)
    if place in conditions:
        numbered = NetworkSet(
            (derive(net, variables=Conditions({place: k})) for k, net in enumerate(members)),
            name=members.name,
        )
        wanted = numbered.where({place: conditions.pop(place)})
        members = members[[int(network.variables[place]) for network in wanted]]
    return members.where(conditions)


def the_one(networks: list[Network], name: str, where: Where | None) -> Network:
    """The member that is asked for. An error says how to ask."""
    if where is None and len(networks) == 1:
        return networks[0]
    from sfg.network.sets import NetworkSet, describe_variables, warn_of_doubts

    members = NetworkSet(networks, name=name)
    with without_warnings():  # of those that lack a variable; only one is wanted
        left = selected(members, where)
    if len(left) == 1:
        warn_of_doubts(networks, conditions_in(where or {}))
        return left[0]
    count = f"it holds {len(left):,} networks" if where is None else f"{len(left):,} networks match"
    example = json.dumps(choice_of(left[0], members), ensure_ascii=False)
    raise SfgError(
        f"{count} ({describe_variables(left)}); to choose one, pass where={example}, "
        "or read them all with sfg.read_networks"
    )


def choice_of(member: Network, members: NetworkSet) -> str:
    """The text for ``where=`` that gives this member and no other."""
    names = [name for name in telling_names(members) if name in member.variables]
    text = ", ".join(f"{name}={_written(member.variables[name])}" for name in names)
    try:
        with without_warnings():
            found = selected(members, text)
        if len(found) == 1 and found[0] is member:
            return text
    except SfgError:  # a name or a value that the text cannot hold
        pass
    place = next(k for k, network in enumerate(members) if network is member)
    return f"{_name_of_place(members)}={place}"


def _written(value: float | str) -> str:
    if not isinstance(value, str):
        return f"{value:.15g}"
    return value if _PLAIN_TEXT.fullmatch(value) else f"'{value}'"
