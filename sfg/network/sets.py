"""`NetworkSet`: networks that belong together, such as one part at several biases."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import overload

from sfg.network.network import Network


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
