"""`NetworkSet`: networks that belong together, such as one part at several biases."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import overload

from sfg.basics.errors import SfgError, suggest
from sfg.network import selection
from sfg.network.network import Network
from sfg.network.selection import Value, Wanted


class NetworkSet(Sequence[Network]):
    """A sequence of networks that carry their variables.

    Parameters
    ----------
    networks : iterable of Network
        The members, in order.
    name : str
        What messages and plots call it.

    Examples
    --------
    >>> import sfg
    >>> len(sfg.NetworkSet([sfg.Network("1 GHz", 0.1, variables={"Vds": 3})]))
    1
    """

    def __init__(self, networks: Iterable[Network], *, name: str = "") -> None:
        self._networks = tuple(networks)
        self.name = name

    def __len__(self) -> int:
        return len(self._networks)

    @overload
    def __getitem__(self, index: int) -> Network: ...
    @overload
    def __getitem__(self, index: slice) -> NetworkSet: ...
    def __getitem__(self, index: int | slice) -> Network | NetworkSet:
        if isinstance(index, slice):
            return NetworkSet(self._networks[index], name=self.name)
        return self._networks[index]

    def where(
        self, conditions: Mapping[str, Wanted] | None = None, /, **values: Wanted
    ) -> NetworkSet:
        """The members whose variables have these values.

        Parameters
        ----------
        conditions : mapping, optional
            For names that cannot be keywords, as in ``{"Vds (V)": 3}``.
        **values : float, str, or a list of them
            A number matches to the six digits that a file may have kept. Text matches the same
            text, or the number that it stands for in SI units, so "10 mA" matches 0.01. A range
            such as "10 to 30 mA" includes its ends. A list matches any of its values.

        Returns
        -------
        NetworkSet
            In the same order, and never empty.

        Raises
        ------
        SfgError
            If no member has a variable or a value. The message lists those that exist.

        Examples
        --------
        >>> import sfg
        >>> sweep = sfg.NetworkSet(
        ...     sfg.Network("1 GHz", 0.1, variables={"Vds": volts, "Id": amperes})
        ...     for volts in (2, 3)
        ...     for amperes in (0.01, 0.02, 0.03)
        ... )
        >>> sweep.where(Vds=3, Id="20 mA")[0].variables
        {'Vds': 3.0, 'Id': 0.02}
        >>> len(sweep.where(Id="15 to 30 mA"))
        4
        """
        if conditions is not None and not isinstance(conditions, Mapping):
            raise SfgError("where takes names and values, as in where(Vds=3)")
        kept = list(self)
        met: list[str] = []
        for name, wanted in [*(conditions or {}).items(), *values.items()]:
            options = selection.alternatives(name, wanted)
            allowed = self._allowed(name, options, kept, met)
            kept = [network for network in kept if network.variables.get(name) in allowed]
            met.append(f"{name} = {' or '.join(map(selection.value_text, options))}")
        return NetworkSet(kept, name=self.name)

    def _allowed(
        self, name: str, options: list[Value], kept: list[Network], met: list[str]
    ) -> set[Value]:
        """The values that the options stand for, among the members ``kept`` by earlier ones."""
        everywhere = _values_by_name(self)
        title = self.name or "the set"
        if not everywhere:
            raise SfgError(f"the networks of {title} have no variables; choose one by its index")
        if name not in everywhere:
            hint = suggest(name, everywhere)
            guess = f" ({hint})" if hint.endswith("?") else ""
            raise SfgError(
                f"{title} has no variable {name!r:.40}{guess}; it has {describe_variables(self)}"
            )
        left = _values_by_name(kept).get(name, [])
        allowed: set[Value] = set()
        for option in options:
            found = set(selection.chosen(option, everywhere[name])).intersection(left)
            if not found:
                among = f"with {' and '.join(met)}, " if met else ""
                existing = selection.values_near(option, left) or "not given"
                raise SfgError(
                    f"no network of {title} has {name} = {selection.value_text(option)}; "
                    f"{among}{name} is {existing}{selection.reading_of(option)}"
                )
            allowed |= found
        return allowed


def matches(network: Network, conditions: Mapping[str, Wanted]) -> bool:
    """Whether a network has each of these values, by the rules of `NetworkSet.where`."""
    for name, wanted in conditions.items():
        options = selection.alternatives(name, wanted)
        own = [network.variables[name]] if name in network.variables else []
        if not any(selection.chosen(option, own) for option in options):
            return False
    return True


def describe_variables(networks: Iterable[Network]) -> str:
    """As in "Vds = 2, 3; Id = 0.01 … 0.05 (5 values)". It is empty if there are none."""
    by_name = _values_by_name(networks)
    return "; ".join(
        f"{selection.value_text(name)} = {selection.values_text(values)}"
        for name, values in by_name.items()
    )


def _values_by_name(networks: Iterable[Network]) -> dict[str, list[Value]]:
    found: dict[str, list[Value]] = {}
    for network in networks:
        for name, value in network.variables.items():
            found.setdefault(name, []).append(value)
    return {name: selection.distinct(values) for name, values in found.items()}
