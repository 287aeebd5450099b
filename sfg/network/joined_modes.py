"""The warnings for ports that are taken to meet, although they carry different modes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from sfg.basics.errors import warn
from sfg.network import mixed_mode


class ModalPort(NamedTuple):
    """A port as messages call it, and its mode, which is "" in a part that has no modes."""

    name: str
    mode: str

    @property
    def kind(self) -> str:
        return mixed_mode.KINDS[letter_of(self.mode)]


def letter_of(mode: str) -> str:
    return mode[:1] or "S"


def warn_of_unlike_modes(meetings: Iterable[tuple[ModalPort, ModalPort]], lines: int) -> None:
    """Warn of the first two ports that differ in kind, in parts with so many lines."""
    for one, other in meetings:
        if one.kind == other.kind:
            continue
        if one.mode and other.mode:
            remedy = "put the modes of both in one order with select"
        elif lines > 1:
            remedy = (
                "unless the part without modes stands for those modes, convert one of them with "
                "mixed_mode or single_ended"
            )
        else:
            continue  # one line has no pair, so it stands for the mode, as a 100 Ω load does
        warn(f"{one.name} is {one.kind}, but meets {other.name}, which is {other.kind}; {remedy}")
        return


def warn_of_opposite_polarity(alike: Iterable[tuple[ModalPort, ModalPort]]) -> None:
    """Warn of the first two that stand for one port, and have its two lines the other way round."""
    for one, other in alike:
        if one.kind != "differential" or other.kind != "differential":
            continue
        (_, lines), (_, other_lines) = mixed_mode.parse(one.mode), mixed_mode.parse(other.mode)
        if lines == other_lines[::-1]:
            warn(
                f"{one.name} has the mode {one.mode} and {other.name} has {other.mode}, which is "
                "of the opposite sign; give mixed_mode the same plus port for both"
            )
            return
