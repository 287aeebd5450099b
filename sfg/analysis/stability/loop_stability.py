"""Whether a circuit oscillates inside, from the encirclements of Mason's Δ."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from sfg.analysis.stability import doubts, models, unpivoted
from sfg.analysis.stability.count import NoVerdictError
from sfg.analysis.stability.margin import WIDEST, deciding
from sfg.analysis.stability.scope import Scope, scope_of
from sfg.analysis.stability.search import Findings, Search
from sfg.basics.arrays import Complexes, Reals
from sfg.basics.errors import OscillationError, SfgError, listing, warn, without_warnings
from sfg.basics.kinds import Frequencies
from sfg.basics.text import Printable
from sfg.basics.units import NEPERS_PER_DB, band, hertz, si
from sfg.blocks import LaplaceImpedance
from sfg.blocks.laplace import is_positive_real
from sfg.circuit import BlockLike, Circuit, Composite
from sfg.circuit.adapt import has_measured_data, sweep_of
from sfg.circuit.block_noise import SampledBlock
from sfg.circuit.composite import hidden_circuit, may_be_active
from sfg.circuit.layout import Leaf
from sfg.circuit.solved_noise import SolvedCircuit
from sfg.circuit.sweep import Sweep
from sfg.flow.solver import engine
from sfg.network import Network
from sfg.network.noise.history import origin_of

# A margin that is set this far above the sweep gets the one within the sweep beside it.
_FAR_ABOVE = 10
_CHANGED_SINCE = "came from a composite that has changed since, so its inside cannot be examined"

# For each circuit that some of the data was solved from, whether it is known to oscillate.
_Verdicts: TypeAlias = dict[SolvedCircuit, bool]


@dataclass(frozen=True, eq=False, repr=False)
class LoopStability(Printable):
    """The verdict of `loop_stability`. It is true if the circuit is stable.

    With no verdict, using it in an ``if`` raises `SfgError`.

    Attributes
    ----------
    stable : bool or None
        None if there is no verdict.
    reason : str
        Why, and any limit on what the verdict and the margin cover.
    poles : int or None
        The number of growing modes, two for each oscillation. None if it is not known.
    margin_db : float
        The gain in dB that, added to every active block, starts an oscillation. If there is one
        already, it is negative: the least reduction that stops it. It is infinite beyond 80 dB,
        and NaN if there is no verdict.
    frequency : float or None
        Where that oscillation starts or stops, in hertz. It may be 0 or infinite.
    blocks : tuple of str
        The blocks that it passes through.
    f : ndarray
        The sweep in hertz.
    delta : ndarray of complex
        Mason's Δ at each frequency of the sweep.

    Examples
    --------
    A conductance of −1/25 S outweighs the port's 1/50 S until it is halved.

    >>> import sfg
    >>> found = sfg.loop_stability(sfg.blocks.NegativeResistance(25, capacitance="1 pF"), "1 GHz")
    >>> found.stable, found.poles, round(found.margin_db, 2)
    (False, 1, -6.02)
    """

    f: Reals
    delta: Complexes
    stable: bool | None
    reason: str
    poles: int | None = None
    margin_db: float = np.inf
    frequency: float | None = None
    blocks: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        if self.stable is None:
            raise SfgError(f"there is no verdict on stability: {self.reason}")
        return self.stable

    def __str__(self) -> str:
        verdict = {True: "stable", False: "unstable", None: "no verdict"}[self.stable]
        if self.frequency is None:
            return f"{verdict}: {self.reason}"
        place = si(self.frequency, "Hz", 4) if self.frequency < np.inf else "infinite frequency"
        margin = f"the gain margin is {self.margin_db:.2f} dB"
        mode = margin if np.isfinite(self.margin_db) else "it oscillates"
        return f"{verdict}: {self.reason}; {mode} at {place}, through {listing(self.blocks, 8)}"


def loop_stability(block: BlockLike, f: Frequencies | None = None) -> LoopStability:
    """Count a circuit's growing modes, and find the change of gain that starts or stops them.

    Every external port is ended in its reference. The library's models are examined from DC to
    infinity, whatever the sweep, and data over its own band. Where doubt is left there is no
    verdict.

    The growing modes are the zeros of Mason's Δ in the right half-plane. They are counted by the
    turns of det(I − X) about 0, where X is the round trip through the active blocks and the rest
    of the circuit. Each eigenvalue L of the return ratio is a loop gain, and the margin is
    −20·log₁₀ L at the deciding frequency where L is real and positive.

    Parameters
    ----------
    block : Circuit, Block or Network
        What to examine. It needs no external port.
    f : frequencies, optional
        In hertz or as text; by default those of ``block``. It must cover the band in which a
        block of your own has gain.

    Returns
    -------
    LoopStability

    Notes
    -----
    Data and your own blocks must be stable between matched loads, as anything measured is. A
    resonance in a block of your own is missed if it leaves no peak in the samples beside it, so
    put its frequency in the sweep.

    Examples
    --------
    A gain of 6 dB round a loss of 10 dB leaves a margin of 4 dB.

    >>> import sfg
    >>> ring = sfg.Circuit()
    >>> ring.add("amp", sfg.blocks.Amplifier(6))
    >>> ring.add("cable", sfg.blocks.Line(length="1 m", loss_db=10))
    >>> ring.connect("amp.2", "cable.1")
    >>> ring.connect("cable.2", "amp.1")
    >>> found = sfg.loop_stability(ring, "1 GHz")
    >>> found.stable, round(found.margin_db, 2)
    (True, 4.0)
    """
    return _examined(sweep_of(block, f), {})


def _examined(sweep: Sweep, verdicts: _Verdicts) -> LoopStability:
    delta = _delta(sweep)
    passive = LoopStability(sweep.f, delta, stable=True, reason="every block is passive", poles=0)
    if all(models.is_passive(leaf) or models.is_passive_load(leaf) for leaf in sweep.leaves):
        return passive
    for name, leaf in zip(sweep.layout.names, sweep.leaves, strict=True):
        unseen = _unseen_inside(leaf, sweep.f, verdicts)
        if unseen:
            reason = f"{name!r} {unseen}"
            return LoopStability(sweep.f, delta, stable=None, reason=reason, margin_db=np.nan)
    scope = scope_of(sweep)
    try:
        if not scope.feedback.active:
            limit = f" from {band(scope.f)}" if any(scope.cut_off) else ""
            return replace(passive, reason=passive.reason + limit)
        if lost := models.resonance_lost_in_rounding(sweep.leaves):
            warn(
                f"an inductor and a capacitor may resonate at {hertz(lost)} with a reactance so "
                "far from 50 Ω that rounding hides the mode; check the loop gain there"
            )
        return _judged(sweep, delta, scope)
    except NoVerdictError as doubt:
        reason = f"{doubt}{doubts.slight_gains(scope)}"
    except OscillationError:
        # Only the passive part is ever solved, so this is a resonance too sharp for the engine.
        reason = "a resonance is too sharp to be followed; give the parts their losses"
    return LoopStability(sweep.f, delta, stable=None, reason=reason, margin_db=np.nan)


def _delta(sweep: Sweep) -> Complexes:
    topology = sweep.branches.topology
    logs, unsafe = unpivoted.log_determinant(topology, sweep.gains)
    doubtful = np.union1d(unsafe, np.flatnonzero(~np.isfinite(logs)))
    if len(doubtful):
        logs[doubtful] = engine.log_determinant(topology, sweep.gains.at(doubtful))
    return np.exp(logs)


def _unseen_inside(leaf: Leaf, f: Reals, verdicts: _Verdicts) -> str:
    """Why the leaf's S-parameters cannot settle its stability; empty if they can."""
    if isinstance(leaf, LaplaceImpedance) and not is_positive_real(leaf.z):
        return "is not passive, as a negative L or C is not, and its own modes cannot be counted"
    inner = hidden_circuit(leaf)
    stays_whole = (
        "stays whole, so an oscillation inside it would not be seen; use its circuit() in its place"
    )
    if inner is not None and may_be_active(inner):
        return stays_whole
    try:
        if not _holds_an_oscillator(leaf, f, verdicts):
            return ""
    except NoVerdictError as doubt:
        return str(doubt)
    if inner is not None:
        return stays_whole
    return (
        "was solved from a circuit that oscillates by itself, which its "
        "S-parameters cannot show; use that circuit in its place"
    )


def _holds_an_oscillator(leaf: Leaf, f: Reals, verdicts: _Verdicts) -> bool:
    """Whether a circuit that the leaf was made from, at any remove, is known to oscillate."""
    if not isinstance(leaf, Network):
        inner = hidden_circuit(leaf)
        return inner is not None and _hidden_one_oscillates(inner.with_values({}), f, verdicts)
    origin = origin_of(leaf)
    if isinstance(origin, SampledBlock):
        if isinstance(origin.block, Composite) and origin.watch.has_changed():
            raise NoVerdictError(_CHANGED_SINCE)
        return _holds_an_oscillator(origin.block, origin.f, verdicts)
    if not isinstance(origin, SolvedCircuit):
        return any(_holds_an_oscillator(source, f, verdicts) for source in origin.sources)
    if origin not in verdicts:
        if any(isinstance(part, Composite) for part in origin.leaves) and origin.has_changed:
            raise NoVerdictError(_CHANGED_SINCE)
        verdicts[origin] = _oscillates(origin.as_solved(), verdicts)
    return verdicts[origin]


def _hidden_one_oscillates(circuit: Circuit, f: Reals, verdicts: _Verdicts) -> bool:
    with without_warnings():  # they are about an answer that nobody asked for
        try:
            # Its data need not cover the band of the block that hides it.
            sweep = sweep_of(circuit, None if has_measured_data(circuit) else f)
        except SfgError as error:
            raise NoVerdictError(f"hides a circuit that cannot be examined ({error})") from None
        return _oscillates(sweep, verdicts)


def _oscillates(sweep: Sweep, verdicts: _Verdicts) -> bool:
    if any(_holds_an_oscillator(leaf, sweep.f, verdicts) for leaf in sweep.leaves):
        return True
    return _examined(sweep, verdicts).stable is False


def _judged(sweep: Sweep, delta: Complexes, scope: Scope) -> LoopStability:
    doubts.require_usable_samples(sweep, scope)
    doubts.require_stable_blocks(sweep, scope)
    found = Search(scope, sweep.f).run()
    doubts.require_wide_sweep(sweep, scope, found)
    doubts.require_clear_of_edge(scope, found)
    doubts.require_real_gain(sweep, scope, found)
    remark = doubts.compared_with_half_the_data(sweep, scope, found)
    reason = _reason(sweep, scope, found) + remark

    poles = found.poles if found.complete else None
    stable = found.poles == 0
    verdict = LoopStability(sweep.f, delta, stable, reason, poles, found.margin_db)
    shown, levels = found.critical, found.crossings.level
    if shown is None and found.poles and (levels > 0).any():
        shown = int(levels.argmax())
    if shown is None:
        return verdict
    frequency = float(found.crossings.f[shown])
    examined = float(np.clip(frequency, found.loci.f[0], found.loci.f[-1]))
    blocks = scope.feedback.blocks_in_mode(examined, np.exp(-levels[shown]))
    if not blocks:  # a block that oscillates by itself does so through no branch of the graph
        blocks = tuple(sweep.layout.names[k] for k in scope.feedback.active)
    return replace(verdict, frequency=frequency, blocks=blocks)


def _reason(sweep: Sweep, scope: Scope, found: Findings) -> str:
    if not found.complete:
        reason = f"Δ shows {doubts.modes(found.poles)} or more"
    elif found.poles:
        reason = f"Δ shows {doubts.modes(found.poles)}"
    else:
        reason = "Δ does not encircle 0"
    if found.complete and (any(scope.cut_off) or found.top < np.inf):
        low = si(scope.f[0] if scope.cut_off.low else 0, "Hz", 4)
        high = si(min(scope.f[-1], found.top), "Hz", 4)
        reason += f" from {low} to {high}, and nothing is known beyond"
    top_of_verdict = found.top if found.complete else np.inf
    if found.margin_top < top_of_verdict:
        reason += f"; the margin was sought up to {si(found.margin_top, 'Hz', 3)}"
    if not found.poles and found.rests_on_no_delay:
        reason += ", though a stray reactance at the ideal negative resistance can change that"
    if found.poles and found.critical is None:
        reason += f"; no cut in gain of up to {WIDEST / NEPERS_PER_DB:.0f} dB stops it"
    return reason + _margin_within_sweep(sweep, found) + doubts.slight_gains(scope)


def _margin_within_sweep(sweep: Sweep, found: Findings) -> str:
    crossings = found.crossings
    if found.poles or found.critical is None:
        return ""
    if crossings.f[found.critical] <= _FAR_ABOVE * sweep.f[-1]:
        return ""
    nearer = crossings.up_to(sweep.f[-1])
    remark = "; the margin is set far above the sweep, where the models may not hold"
    critical = deciding(nearer, poles=0)
    if critical is None:
        return remark
    margin_db = -nearer.level[critical] / NEPERS_PER_DB
    return f"{remark} (the next is {margin_db:.1f} dB at {si(nearer.f[critical], 'Hz', 4)})"
