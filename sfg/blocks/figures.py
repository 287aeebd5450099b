"""Passive S-matrices that have a data sheet's figures.

A data sheet gives magnitudes. The phases of the reflections and leaks are chosen here so that
they cost little or no power, which is what lets a low-loss part have them.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from sfg.basics.errors import SfgError, warn
from sfg.basics.symbols import amplitude, is_symbolic, sqrt

Rows = list[list[Any]]

# Figures that are exactly at the limit of passivity may pass it by this much, through rounding.
ROUNDING = 1e-12
# A divisor for a main path that passes nothing.
_NOT_ZERO = 1e-300


def transmission(loss_db: Any, most: Any) -> Any:
    """The main path's amplitude: as stated, or if not, the ``most`` that passivity allows."""
    if is_symbolic(most):
        return most if loss_db is None else amplitude(loss_db)
    if not np.all(most > 0):
        raise SfgError(
            "no passive part has these figures: its reflection and leakage take all the power; "
            "raise return_loss_db or isolation_db"
        )
    if loss_db is None:
        return most
    stated = amplitude(loss_db)
    if not is_symbolic(stated) and np.any(stated > most * (1 + ROUNDING)):
        least = np.ceil(-20e3 * np.log10(np.min(most))) / 1e3
        raise SfgError(
            f"no passive part has these figures: with this reflection and leakage the loss is at "
            f"least {least:.3f} dB; raise loss_db, or leave it out"
        )
    return stated


def what_is_left(*amplitudes: Any) -> Any:
    """The amplitude that remains of a unit wave after these have been taken from it."""
    left = 1 - sum(taken**2 for taken in amplitudes)
    return sqrt(left if is_symbolic(left) else np.maximum(left, 0))


def split(imbalance_db: Any) -> tuple[Any, Any]:
    """Two amplitudes whose powers add to 1, the first stronger by ``imbalance_db``."""
    ratio = amplitude(imbalance_db)
    first = 1 / sqrt(1 + ratio**2)
    return first, first * ratio


def two_port(loss_db: Any, return_loss_db: Any, phase: Any = 1) -> Rows:
    reflection = amplitude(return_loss_db)
    through = transmission(loss_db, what_is_left(reflection)) * phase
    return [[1j * reflection * phase, through], [through, 1j * reflection * phase]]


def hybrid(through: Any, coupled: Any, loss_db: Any, return_loss_db: Any, leak: Any) -> Rows:
    """A four-port whose outputs keep the ratio ``through`` : ``coupled``, of unit total power."""
    brought = leak * coupled / through
    reflection = brought if return_loss_db is None else amplitude(return_loss_db)
    most: Any = 1
    if not _is_ideal(return_loss_db, leak):
        unpaid = np.maximum(brought - reflection, 0) * through
        most = np.sqrt(np.maximum(unpaid**2 + 1 - reflection**2 - leak**2, 0)) - unpaid
    scale = transmission(loss_db, most)
    return _four_port(scale * through, scale * coupled, reflection, leak)


def coupler(coupled: Any, loss_db: Any, return_loss_db: Any, leak: Any) -> Rows:
    """A four-port that couples exactly ``coupled``; all the loss falls on the main line."""
    ideal = what_is_left(coupled)
    if _is_ideal(return_loss_db, leak):
        return _four_port(ideal * transmission(loss_db, 1.0), coupled, 0, 0)
    if return_loss_db is None:
        spare = what_is_left(coupled, leak)
        # A lossless main line t and reflection r have t² + r² = spare² and t·r = leak·coupled.
        square = spare**2 / 2 + np.sqrt(np.maximum(spare**4 / 4 - (leak * coupled) ** 2, 0))
        most = np.where(spare**2 >= 2 * leak * coupled, np.sqrt(square), 0)
        through = ideal * transmission(loss_db, most / ideal)
        brought = leak * coupled / np.maximum(most, _NOT_ZERO)
        return _passive_four_port(through, coupled, brought, leak)
    reflection = amplitude(return_loss_db)
    most = what_is_left(coupled, leak, reflection)
    overpaid = what_is_left(coupled + leak) + reflection
    most = np.where(
        most * reflection >= leak * coupled, most, np.where(coupled + leak < 1, overpaid, 0)
    )
    through = ideal * transmission(loss_db, most / ideal)
    return _passive_four_port(through, coupled, reflection, leak)


def _passive_four_port(through: Any, coupled: Any, reflection: Any, leak: Any) -> Rows:
    """A weak main line cannot cancel the leak, so here more loss can make a part active."""
    uncancelled = np.maximum(leak * coupled - through * reflection, 0)
    most_power = through**2 + coupled**2 + reflection**2 + leak**2 + 2 * uncancelled
    if np.any(most_power > 1 + 4 * ROUNDING):
        warn(
            "no passive part has these figures: its coupling, reflection and leakage need more "
            "power than it is sent, so it has gain; raise return_loss_db, directivity_db or "
            "coupling_db"
        )
    return _four_port(through, coupled, reflection, leak)


def _is_ideal(return_loss_db: Any, leak: Any) -> bool:
    return return_loss_db is None and bool(np.all(leak == 0))


def _four_port(through: Any, coupled: Any, reflection: Any, leak: Any) -> Rows:
    """Ports in the order input, isolated, through, coupled; the coupled wave leads by 90°.

    Without loss, a leak brings a reflection of leak·coupled/through with it. Any more reflection
    is free if it has opposite signs at neighbouring ports; any less must be paid for in loss.
    """
    plus = minus = 0
    if np.any(reflection != 0):
        brought = leak * coupled / np.maximum(through, _NOT_ZERO)
        # The square root below would turn a difference of one rounding into one of 1e-8.
        common = np.where(reflection > brought * (1 + ROUNDING), brought, reflection)
        opposite = np.sqrt(reflection**2 - common**2)
        plus, minus = 1j * opposite - common, -1j * opposite - common
    p, q, x = through, 1j * coupled, 1j * leak
    return [[plus, x, p, q], [x, minus, q, p], [p, q, plus, x], [q, p, x, minus]]


def rearranged(s: Rows, ports: list[tuple[int, Any]]) -> Rows:
    """Each new port is (an old one, counted from 0; the phase factor of a line added to it)."""
    return [[s[i][j] * (one * other) for j, other in ports] for i, one in ports]


def circulator(count: int, loss_db: Any, return_loss_db: Any, isolation_db: Any) -> list[Any]:
    """The gains to the same port, the next, the one after, and so on round."""
    if return_loss_db is None and isolation_db is None:
        return [0, transmission(loss_db, 1.0), *[0] * (count - 2)]
    # Without loss a circulator's reflection and leak are equal, so one stands in for the other.
    reflection = amplitude(isolation_db if return_loss_db is None else return_loss_db)
    leak = amplitude(return_loss_db if isolation_db is None else isolation_db)
    reflection, leak = np.broadcast_arrays(reflection, leak)
    cosine = -np.minimum(reflection, leak) / np.maximum(2 * what_is_left(reflection, leak), 1)
    balanced = cosine + 1j * np.sqrt(1 - cosine**2)
    # Three choices of phase: the lossless one for equal figures, and two that suit unequal ones.
    same = np.stack([reflection * balanced, reflection, -reflection])
    second = np.stack([leak * balanced, -leak, leak])
    turn = np.exp(2j * np.pi * np.arange(count) / count)
    further = sum(turn**step for step in range(2, count - 1)) * 1j * leak[..., None]
    stray = same[..., None] / turn + second[..., None] * turn + further
    allowed = np.where(abs(stray) < 1, what_is_left(stray.imag) - stray.real, 0).min(axis=-1)
    best = allowed.argmax(axis=0)
    through = transmission(loss_db, allowed.max(axis=0))
    return [np.choose(best, same), through, np.choose(best, second), *[1j * leak] * (count - 3)]
