"""The entries of passive S-matrices that have a data sheet's figures.

A data sheet gives magnitudes. The phases of the reflections and leaks are chosen here so that
they cost little or no power, which is what lets a low-loss part have them.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sfg.basics.errors import SfgError, warn
from sfg.basics.kinds import Operand, RealOperand
from sfg.basics.symbols import amplitude, is_symbolic, sqrt

# Figures that are exactly at the limit of passivity may pass it by this much, through rounding.
ROUNDING = 1e-12
# A divisor for a main path that passes nothing.
_NOT_ZERO = 1e-300


class TwoPort(NamedTuple):
    """The entries of a symmetric two-port. The reflection leads the through wave by 90°."""

    reflected: Operand
    through: RealOperand


class FourPort(NamedTuple):
    """The entries of a coupler, to which each kind adds the phases of its own ports.

    ``through``, ``coupled`` and ``leak`` are magnitudes. ``reflected`` is the reflection at both
    ends of the main line, and ``conjugate`` is its conjugate, at the other two ports.
    """

    through: RealOperand
    coupled: RealOperand
    leak: RealOperand
    reflected: Operand
    conjugate: Operand


class Circulation(NamedTuple):
    """A circulator's gains to the same port, the next, the one after, and each further one."""

    reflected: Operand
    through: RealOperand
    leak: Operand
    further: Operand


def transmission(loss_db: RealOperand | None, most: RealOperand) -> RealOperand:
    """The main path's amplitude: as stated, or if not, the ``most`` that passivity allows."""
    if is_symbolic(most):
        return most if loss_db is None else amplitude(loss_db)
    if not np.all(most > 0):
        raise SfgError(
            "no passive part has these figures: its reflection and leakage take all the power; "
            "raise return_loss_db, or the isolation or directivity"
        )
    if loss_db is None:
        return most
    stated = amplitude(loss_db)
    if not is_symbolic(stated) and np.any(stated > most * (1 + ROUNDING)):
        least_db = -20 * np.log10(np.min(most))
        rounded_up = np.ceil(1000 * least_db) / 1000
        raise SfgError(
            f"no passive part has these figures: with this reflection and leakage the loss is at "
            f"least {rounded_up:.3f} dB; raise loss_db, or leave it out"
        )
    return stated


def what_is_left(*amplitudes: RealOperand) -> RealOperand:
    """The amplitude that remains of a unit wave after these have been taken from it."""
    power_left = 1 - sum(taken**2 for taken in amplitudes)
    if is_symbolic(power_left):
        return sqrt(power_left)
    return np.sqrt(np.maximum(power_left, 0))


def split(imbalance_db: RealOperand) -> tuple[RealOperand, RealOperand]:
    """Two amplitudes whose powers add to 1, the first stronger by ``imbalance_db``."""
    ratio = amplitude(imbalance_db)
    first = 1 / sqrt(1 + ratio**2)
    return first, first * ratio


def two_port(loss_db: RealOperand | None, return_loss_db: RealOperand | None) -> TwoPort:
    reflection = amplitude(return_loss_db)
    through = transmission(loss_db, what_is_left(reflection))
    return TwoPort(1j * reflection, through)


def hybrid(
    imbalance_db: RealOperand,
    loss_db: RealOperand | None,
    return_loss_db: RealOperand | None,
    isolation_db: RealOperand | None,
) -> FourPort:
    """A four-port whose outputs share the loss, and so stay ``imbalance_db`` apart."""
    through, coupled = split(imbalance_db)
    leak = amplitude(isolation_db)
    brought = leak * coupled / through
    reflection = brought if return_loss_db is None else amplitude(return_loss_db)
    most: RealOperand = 1
    if not _is_ideal(return_loss_db, leak):
        # The worst drive gets all its power back when
        # scale² + 2·scale·unpaid + reflection² + leak² = 1.
        unpaid = np.maximum(brought - reflection, 0) * through
        discriminant = unpaid**2 + 1 - reflection**2 - leak**2
        most = np.sqrt(np.maximum(discriminant, 0)) - unpaid
    scale = transmission(loss_db, most)
    return _four_port(scale * through, scale * coupled, reflection, leak)


def coupler(
    coupling_db: RealOperand,
    loss_db: RealOperand | None,
    return_loss_db: RealOperand | None,
    directivity_db: RealOperand | None,
) -> FourPort:
    """A four-port that couples exactly ``coupling_db``; all the loss falls on the main line."""
    coupled = amplitude(coupling_db)
    leak = coupled * amplitude(directivity_db)
    ideal = what_is_left(coupled)
    if _is_ideal(return_loss_db, leak):
        through = ideal * transmission(loss_db, 1.0)
        return _four_port(through, coupled, reflection=0, leak=0)

    if return_loss_db is None:
        most = _lossless_main_line(coupled, leak)
        reflection = leak * coupled / np.maximum(most, _NOT_ZERO)
    else:
        reflection = amplitude(return_loss_db)
        most = _strongest_main_line(coupled, leak, reflection)
    through = ideal * transmission(loss_db, most / ideal)
    _warn_if_active(through, coupled, reflection, leak)
    return _four_port(through, coupled, reflection, leak)


def _lossless_main_line(coupled: RealOperand, leak: RealOperand) -> RealOperand:
    """The through wave of a lossless coupler with this leak, or 0 if there is no such coupler."""
    spare = what_is_left(coupled, leak)
    # The through wave t and the reflection r have t² + r² = spare² and t·r = leak·coupled.
    discriminant = spare**4 / 4 - (leak * coupled) ** 2
    through_power = spare**2 / 2 + np.sqrt(np.maximum(discriminant, 0))
    is_possible = spare**2 >= 2 * leak * coupled
    return np.where(is_possible, np.sqrt(through_power), 0)


def _strongest_main_line(
    coupled: RealOperand, leak: RealOperand, reflection: RealOperand
) -> RealOperand:
    """The largest through wave of a passive coupler, or 0 if there is no such coupler."""
    lossless = what_is_left(coupled, leak, reflection)
    cancels_the_leak = lossless * reflection >= leak * coupled
    # If it does not, the worst drive has (through − reflection)² + (coupled + leak)² = 1.
    lossy = np.where(coupled + leak < 1, what_is_left(coupled + leak) + reflection, 0)
    return np.where(cancels_the_leak, lossless, lossy)


def _warn_if_active(
    through: RealOperand, coupled: RealOperand, reflection: RealOperand, leak: RealOperand
) -> None:
    """A weak main line cannot cancel the leak, so here more loss can make a part active."""
    uncancelled = np.maximum(leak * coupled - through * reflection, 0)
    most_power = through**2 + coupled**2 + reflection**2 + leak**2 + 2 * uncancelled
    if np.any(most_power > 1 + 4 * ROUNDING):
        warn(
            "no passive part has these figures: its coupling, reflection and leakage need more "
            "power than it is sent, so it has gain; raise return_loss_db, directivity_db or "
            "coupling_db"
        )


def _is_ideal(return_loss_db: RealOperand | None, leak: RealOperand) -> bool:
    return return_loss_db is None and bool(np.all(leak == 0))


def _four_port(
    through: RealOperand, coupled: RealOperand, reflection: RealOperand, leak: RealOperand
) -> FourPort:
    """The magnitudes, with a phase for the reflection.

    Without loss, a leak brings a reflection of leak·coupled/through with it. Any more reflection
    is free if it has opposite signs on the two lines; any less must be paid for in loss.
    """
    if not np.any(reflection != 0):
        return FourPort(through, coupled, leak, reflected=0, conjugate=0)
    brought = leak * coupled / np.maximum(through, _NOT_ZERO)
    # The square root below would turn a difference of one rounding into one of 1e-8.
    common = np.where(reflection > brought * (1 + ROUNDING), brought, reflection)
    opposite = np.sqrt(reflection**2 - common**2)
    reflected = 1j * opposite - common
    conjugate = -1j * opposite - common
    return FourPort(through, coupled, leak, reflected, conjugate)


def circulator(
    nports: int,
    loss_db: RealOperand | None,
    return_loss_db: RealOperand | None,
    isolation_db: RealOperand | None,
) -> Circulation:
    """The gains, with whichever of three choices of phase allows the least loss."""
    if return_loss_db is None and isolation_db is None:
        return Circulation(reflected=0, through=transmission(loss_db, 1.0), leak=0, further=0)
    # Without loss a circulator's reflection and leak are equal, so one stands in for the other.
    reflection = amplitude(isolation_db if return_loss_db is None else return_loss_db)
    leak = amplitude(return_loss_db if isolation_db is None else isolation_db)
    reflection, leak = np.broadcast_arrays(reflection, leak)

    # The first choice is lossless for equal figures, and the other two suit unequal ones.
    cosine = -np.minimum(reflection, leak) / np.maximum(2 * what_is_left(reflection, leak), 1)
    lossless_phase = cosine + 1j * np.sqrt(1 - cosine**2)
    reflections = np.stack([reflection * lossless_phase, reflection, -reflection])
    leaks = np.stack([leak * lossless_phase, -leak, leak])
    further = 1j * leak

    allowed = _strongest_circulation(nports, reflections, leaks, further)
    best = np.argmax(allowed, axis=0)
    through = transmission(loss_db, np.max(allowed, axis=0))
    return Circulation(np.choose(best, reflections), through, np.choose(best, leaks), further)


def _strongest_circulation(
    nports: int, reflected: Operand, leak: Operand, further: Operand
) -> RealOperand:
    """The largest through wave with which no eigenvalue of the S-matrix passes 1.

    Each eigenvector advances by a fixed ``turn`` from port to port. Its eigenvalue has the size
    of through + stray, where ``stray`` sums the other gains, each turned by its distance from the
    through port. The eigenvectors lie along a new last axis.
    """
    turn = np.exp(2j * np.pi * np.arange(nports) / nports)
    further_turns = sum(turn**distance for distance in range(2, nports - 1))
    stray = np.expand_dims(reflected, -1) / turn + np.expand_dims(leak, -1) * turn
    stray = stray + np.expand_dims(further, -1) * further_turns
    allowed = np.where(abs(stray) < 1, what_is_left(stray.imag) - stray.real, 0)
    return np.min(allowed, axis=-1)
