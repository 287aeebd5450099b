"""The warning for ports that are taken to meet, although they carry different modes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from sfg.basics.errors import warn

_KINDS = {"D": "differential", "C": "common-mode", "S": "single-ended"}


class ModalPort(NamedTuple):
    """A port as messages call it, and its mode, which is "" in a part that has no modes."""

    name: str
    mode: str

    @property
    def kind(self) -> str:
        return _KINDS[letter_of(self.mode)]


def letter_of(mode: str) -> str:
    return mode[:1] or "S"


def warn_of_unlike_modes(meetings: Iterable[tuple[ModalPort, ModalPort]]) -> None:
    """Warn of the first two ports that differ in kind."""
    for one, other in meetings:
        if one.kind == other.kind:
            continue
        if one.mode and other.mode:
            remedy = "put the modes of both in one order with select"
        else:
            remedy = (
                "unless the part without modes stands for that mode alone, convert one of them "
                "with mixed_mode or single_ended"
            )
        warn(f"{one.name} is {one.kind}, but meets {other.name}, which is {other.kind}; {remedy}")
        return
