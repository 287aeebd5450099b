"""Whether a circuit oscillates inside, from the encirclements of Mason's Δ."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sfg.analysis import return_ratio
from sfg.analysis.return_ratio import Loci, resampled
from sfg.arrays import Complexes, Reals
from sfg.circuit.adapt import sweep_of
from sfg.circuit.sweep import Sweep, measured_data
from sfg.errors import SfgError, listing
from sfg.flow import engine, pivoted
from sfg.network.interpolation import shared_sweep
from sfg.text import Printable
from sfg.units import Frequencies, band, db20, hertz, si


@dataclass(frozen=True, eq=False, repr=False)
class LoopStability(Printable):
    """``stable`` is True, False, or None if the sweep cannot tell; ``reason`` says why.

    ``poles`` counts the growing modes, two for each oscillation. ``margin_db`` is how far the
    active blocks' S-parameters could all rise before the circuit oscillates (negative if it does),
    at ``frequency`` and through ``blocks``. ``delta`` is Mason's Δ at each of ``f``.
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
        return (
            f"{verdict}: {self.reason}; the gain margin is {self.margin_db:.2f} dB at "
            f"{si(self.frequency, 'Hz', 4)}, through {listing(self.blocks, 8)}"
        )


def loop_stability(block: Any, f: Frequencies | None = None) -> LoopStability:
    """Count the encirclements of Mason's Δ over a sweep, with every port in its reference.

    Each block must be stable by itself between matched loads. The sweep is refined where the loop
    gains move quickly, and the circuit is probed beyond it as far as its blocks are known. If
    that still leaves doubt, there is no verdict.
    """
    sweep = sweep_of(block, f)
    delta = np.exp(engine.log_determinant(sweep.branches.topology, sweep.gains))
    wide, limited = _widened(sweep)
    wide = return_ratio.with_summits(wide)
    active = return_ratio.active_leaves(wide)
    if not active:
        return LoopStability(sweep.f, delta, True, f"every block is passive from {band(wide.f)}", 0)

    loci = return_ratio.trace(wide, active, (sweep.f[0], sweep.f[-1]))
    inside = (loci.f[:-1] >= sweep.f[0]) & (loci.f[1:] <= sweep.f[-1])
    steps = np.diff(loci.phase)
    crossings = loci.strong_steps() * np.round((steps - return_ratio.wrapped(steps)) / (2 * np.pi))
    # A real pole shows as half an encirclement, at DC.
    at_dc = loci.phase[0] / np.pi * (loci.f[0] == 0 and loci.radius[0] > 1 + 1e-9)
    poles = round(2 * crossings.sum() + at_dc)

    doubt = _too_coarse(sweep, loci, inside) or _too_narrow(sweep, loci, inside, crossings, limited)
    if not doubt and (poles < 0 or abs(at_dc - round(at_dc)) > 0.01):
        doubt = "a block is unstable by itself, or is not a real circuit at DC"
    if not doubt and limited and not poles and loci.f[-1] < 10 * loci.f[0]:
        doubt = f"the sweep is too narrow: the data covers {band(loci.f)}, less than a decade"
    if doubt:
        return LoopStability(sweep.f, delta, None, doubt)

    gain, frequency = _critical_crossing(loci, unstable=poles > 0)
    scope = f" from {band(loci.f)}, and nothing is known beyond" if limited else ""
    stable = poles == 0 and abs(gain - 1) > 1e-9
    reason = f"Δ does not encircle 0{scope}" if stable else f"Δ shows {poles} growing modes"
    if frequency is None:
        return LoopStability(sweep.f, delta, stable, reason, poles)
    critical = return_ratio.scaled(resampled(sweep, np.array([frequency])), active, 1 / gain)
    topology = critical.branches.topology
    nodes = pivoted.weakest_mode(topology, critical.gains.on_branches(topology, np.arange(1))[0])
    blocks = tuple(critical.blocks_at(sorted(nodes)))
    return LoopStability(
        sweep.f, delta, stable, reason, poles, -float(db20(gain)), frequency, blocks
    )


def _widened(sweep: Sweep) -> tuple[Sweep, bool]:
    """The sweep with points between and beyond its own, and whether the blocks' data limits it."""
    f, data = sweep.f, measured_data(sweep.layout, sweep.leaves)
    resonances = [
        f0 for leaf in sweep.leaves if isinstance(f0 := getattr(leaf, "f0", None), int | float)
    ]
    finer = np.unique([*f, *return_ratio.split_points(f), *resonances])
    if data:
        known = shared_sweep({name: network.f for name, network in data.items()})
        finer = np.union1d(finer[(finer > known[0]) & (finer < known[-1])], np.append(known, f))
        return resampled(sweep, finer), True
    top = np.log10(max(1e13, 1e3 * f[-1]))
    try:
        return resampled(
            sweep, np.union1d(finer, [0, *np.logspace(0, top, 20 * round(top))])
        ), False
    except SfgError:  # a model that holds only near its band
        return resampled(sweep, finer[(finer >= f[0]) & (finer <= f[-1])]), True


def _too_coarse(sweep: Sweep, loci: Loci, inside: Any) -> str:
    for name, network in measured_data(sweep.layout, sweep.leaves).items():
        within = (network.f[1:] > loci.f[0]) & (network.f[:-1] < loci.f[-1])
        jumps = return_ratio.big_steps(network.s, 1.0) & within
        if jumps.any():
            where = hertz(network.f[jumps.argmax()])
            return (
                f"the sweep is too coarse: the data of {name!r} jumps after {where}; "
                "measure more points"
            )
    rough = loci.rough_steps() & inside
    if rough.any():
        return (
            f"the sweep is too coarse near {si(loci.f[rough.argmax()], 'Hz', 4)}; use more points"
        )
    return ""


def _too_narrow(sweep: Sweep, loci: Loci, inside: Any, crossings: Reals, limited: bool) -> str:
    def narrow(k: int, what: str) -> str:
        return f"the sweep is too narrow: {what} at {si(loci.f[k], 'Hz', 4)}; widen it"

    if len(sweep.f) < 2:
        return "the sweep is too narrow: it has one frequency; sweep the whole band of gain"
    beyond = ~inside & ((crossings != 0) | (loci.rough_steps() & loci.strong_steps()))
    if beyond.any():
        return narrow(int(beyond.argmax()), "a loop gain also exceeds 1")
    if loci.f[0] > 0 and loci.radius[0] > 1:
        return narrow(0, "a loop gain still exceeds 1")
    strong = loci.gains[-1][abs(loci.gains[-1]) > 1 + 1e-9]
    # Lumped models settle to constants, which can encircle nothing unless they lie beyond +1.
    settled = not limited and not return_ratio.big_steps(loci.matrices[[-10, -1]], 0.05).any()
    if len(strong) and not (settled and (abs(np.angle(strong)) > 0.1).all()):
        return narrow(-1, "a loop gain still exceeds 1")
    return ""


def _critical_crossing(loci: Loci, *, unstable: bool) -> tuple[float, float | None]:
    """The loop gain and frequency where a locus crosses the positive real axis and matters most."""
    before = loci.gains[:-1]
    nearest = abs(before[:, :, None] - loci.gains[1:, None, :]).argmin(axis=2)
    after = np.take_along_axis(loci.gains[1:], nearest, axis=1)
    followed = ~loci.rough_steps()[:, None]
    k, which = np.nonzero(followed & (before.imag * after.imag <= 0))
    start, rise = before[k, which], after[k, which] - before[k, which]
    part = np.divide(-start.imag, rise.imag, out=np.zeros(len(k)), where=rise.imag != 0)
    real_at_dc = loci.gains[0][(abs(loci.gains[0].imag) < 1e-9) & (loci.f[0] == 0)].real
    gains = np.append((start + part * rise).real, real_at_dc)
    places = np.append(loci.f[k] + part * np.diff(loci.f)[k], 0 * real_at_dc)
    counts = gains > (1 if unstable else 1e-6)
    if not counts.any():
        return 0.0, None
    gains, places = gains[counts], places[counts]
    best = gains.argmax() if unstable else abs(np.log(gains)).round(9).argmin()
    return float(gains[best]), float(places[best])
