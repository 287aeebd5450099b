"""What a block, a network and a circuit have in common."""

from __future__ import annotations

from typing import TYPE_CHECKING


class Multiport:
    """Anything with ports. With it, a type checker takes a list of unlike parts for blocks."""

    if TYPE_CHECKING:

        @property
        def nports(self) -> int: ...
