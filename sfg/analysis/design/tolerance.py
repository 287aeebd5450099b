"""Monte Carlo yield."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from sfg.analysis.design.batches import Draws
from sfg.analysis.design.drawing import Distribution, draw_lot
from sfg.analysis.design.goals.judge import Figures, Judge
from sfg.analysis.design.goals.limits import Limit, Limits, margin_text
from sfg.analysis.design.goals.sentences import limits_for
from sfg.analysis.design.idle import warn_of_idle
from sfg.analysis.design.knobs import by_name
from sfg.analysis.design.lot_noise import meter_the_lots
from sfg.analysis.design.lots import part_label, warn_of_moving_references
from sfg.analysis.design.scouting import fine_enough
from sfg.analysis.design.trials import Batch, Choices, Experiment, extremes
from sfg.analysis.design.variation import ValuesOrBlocks, common_sweep
from sfg.basics.arrays import Array, Reals, power
from sfg.basics.errors import SfgError
from sfg.basics.kinds import Frequencies, Quantity
from sfg.basics.quantities import Range, whole_number
from sfg.basics.remarks import Remarks
from sfg.basics.resources import progress_bar
from sfg.basics.text import Printable, table
from sfg.basics.units import db10
from sfg.circuit import BlockLike
from sfg.circuit.adapt import as_circuit
from sfg.circuit.circuit import as_part
from sfg.circuit.netlist import Part
from sfg.circuit.one_use import one_use
from sfg.circuit.variable import Variable
from sfg.network.labels import Entry

if TYPE_CHECKING:
    from distributed import Client

_Spread: TypeAlias = Distribution | ValuesOrBlocks
Spreads: TypeAlias = Mapping[str, _Spread] | Mapping[Variable, _Spread]

_WEAKEST_SHOWN = 5


class Envelope(NamedTuple):
    """The spread of one S-parameter over all the trials of a `Yield`.

    Attributes
    ----------
    low_db, high_db : ndarray
        The lowest and the highest 20·log₁₀|S| at each frequency, in dB.
    mean_db : ndarray
        10·log₁₀ of the mean of |S|² at each frequency, in dB. It is a mean of power, not of dB.

    Examples
    --------
    >>> import sfg
    >>> pad, lot = sfg.cascade(sfg.blocks.Attenuator(3)), {"block1.loss_db": [2, 3, 4]}
    >>> envelope = sfg.monte_carlo(pad, vary=lot, limits="S21 above -5 dB").envelopes["S21"]
    >>> envelope.low_db.round(9), envelope.high_db.round(9)
    (array([-4.]), array([-2.]))
    """

    low_db: Reals
    mean_db: Reals
    high_db: Reals


@dataclass(frozen=True, eq=False, repr=False)
class Yield(Printable):
    """The trials of `monte_carlo`, and the share of them that met the limits.

    Printed, it also names the parts of each lot whose trials passed least often.

    Attributes
    ----------
    fraction : float
        The yield: the share of the trials that meet every limit, from 0 to 1.
    passed : ndarray of bool
        Whether each trial meets every limit.
    limits : tuple of str
        The limits as they were written, one for each column of ``margins``.
    margins : ndarray
        By how much each trial meets each limit at its worst frequency, in the limit's own unit,
        shaped (trials, limits). It is negative where the limit is missed.
    margins_db : ndarray
        The same in dB, as in `Tuned`.
    values : mapping of str to ndarray
        For each variable and each name in ``vary``, the value that each trial drew, in the base
        unit. A variable that several parts draw on their own has an entry for each, such as
        "L in l1". For a swapped block it is the index of the part in its list.
    parts : mapping of str to tuple
        For each swapped block, the part that each trial had. A network has its ``variables``.
    envelopes : mapping of str to Envelope
        One for each S-parameter whose level or flatness has a limit, such as "S21".
    f : ndarray
        The frequencies in hertz: the sweep, with any points that the limits' bands need.

    Examples
    --------
    >>> import sfg
    >>> pad, lot = sfg.cascade(sfg.blocks.Attenuator(3)), {"block1.loss_db": [2, 4]}
    >>> run = sfg.monte_carlo(pad, vary=lot, limits="S21 above -3 dB", trials=100)
    >>> run.limits, run.margins_db.shape
    (('S21 above -3 dB',), (100, 1))
    >>> set(run.values["block1.loss_db"][run.passed].tolist())
    {2.0}
    """

    f: Reals
    margins_db: Reals
    values: Mapping[str, Array]
    envelopes: Mapping[str, Envelope]
    limits: tuple[str, ...]
    margins: Reals
    _parsed: tuple[Limit, ...]
    _lots: Choices = field(default_factory=dict)

    @functools.cached_property
    def parts(self) -> Mapping[str, tuple[Part, ...]]:
        return {
            path: tuple(lot[k] for k in self.values[path].tolist())
            for path, lot in self._lots.items()
        }

    @property
    def passed(self) -> Array:
        """Whether each trial meets every limit."""
        return np.asarray((self.margins_db >= 0).all(axis=1))

    @property
    def fraction(self) -> float:
        return float(self.passed.mean())

    def interval(self, confidence: Quantity = 0.95) -> tuple[float, float]:
        """The exact (Clopper–Pearson) confidence interval of the yield.

        Its low end is the yield at which as many passes or more would have a probability of
        (1 − confidence)/2. Its high end is that at which as few or fewer would.

        Parameters
        ----------
        confidence : float or str
            Above 0 and up to 1, or text such as "99 %".

        Returns
        -------
        low, high : float
            Shares from 0 to 1.

        Examples
        --------
        If all of 100 trials pass, the low end is 0.025^(1/100).

        >>> import sfg
        >>> pad, lot = sfg.cascade(sfg.blocks.Attenuator(3)), {"block1.loss_db": [2, 4]}
        >>> run = sfg.monte_carlo(pad, vary=lot, limits="S21 above -5 dB", trials=100)
        >>> [round(end, 4) for end in run.interval("95 %")]
        [0.9638, 1.0]
        """
        from scipy.stats import binomtest

        level = Range("", 0, 1, above=True).check("confidence", confidence)
        low, high = binomtest(int(self.passed.sum()), len(self.passed)).proportion_ci(level)
        return float(low), float(high)

    def __str__(self) -> str:
        low, high = self.interval()
        rows = [
            (limit.text, f"{(margins >= 0).mean():.1%}", margin_text(margins.min(), limit.unit))
            for limit, margins in zip(self._parsed, self.margins.T, strict=True)
        ]
        summary = (
            f"yield {self.fraction:.1%} of {len(self.passed):,} trials "
            f"(95 % confidence: {low:.1%} to {high:.1%})\n"
            + table(["limit", "met", "worst margin"], rows)
        )
        weakest = [self._weakest_of(path) for path in self._lots if not self.passed.all()]
        return "\n\n".join([summary, *weakest])

    def _weakest_of(self, path: str) -> str:
        """A table of the parts of one lot that were in a failed trial, with the worst first."""
        lot, drawn = self._lots[path], self.values[path]
        trials = np.bincount(drawn)
        shares = np.bincount(drawn, self.passed) / np.maximum(trials, 1)
        failing = sorted(set(drawn[~self.passed].tolist()), key=lambda k: (shares[k], k))
        rows = [
            (part_label(k, lot[k]), f"{trials[k]:,}", f"{shares[k]:.1%}")
            for k in failing[:_WEAKEST_SHOWN]
        ]
        text = table([f"weakest parts for {path}", "trials", "passed"], rows)
        if len(failing) > len(rows):
            text += f"\n({len(failing)} of the {len(lot)} parts were in a trial that failed)"
        return text


class _Summary(NamedTuple):
    """One batch. ``low``, ``total`` and ``high`` are of |S|², shaped (entries, points)."""

    margins: Reals
    margins_db: Reals
    low: Reals
    total: Reals
    high: Reals
    remarks: Remarks


@one_use
def monte_carlo(
    block: BlockLike,
    f: Frequencies | None = None,
    *,
    vary: Spreads | None = None,
    limits: Limits | None = None,
    trials: Quantity = 1000,
    seed: int = 0,
    progress: bool = False,
    client: Client | None = None,
) -> Yield:
    """The share of randomly built circuits that meet some limits.

    Each trial draws every entry of ``vary`` independently, and every other variable evenly within
    its tolerance. Each part that uses a variable has a draw of its own, unless the variable is
    ``tied``. A trial equals the circuit built with those values and solved. It passes if every
    limit holds at every frequency of its band.

    Parameters
    ----------
    block : Circuit, Block or Network
        It is left as it is.
    f : frequencies, optional
        In hertz or as text; by default those of ``block``, or else of the parts swapped in.
        Limits are checked at these, at the edges of their bands, and between them where the first
        trials are worse there.
    vary : mapping, optional
        From a variable, or a parameter such as "c1.capacitance", to a scipy.stats distribution in
        its base unit, a range such as "2.1 to 2.3 pF" to draw evenly from, or a list of values.
        Or from a block's name to a lot: a `NetworkSet`, or a list of networks or blocks.
    limits : str, function, or a sequence of them, optional
        As for `tune`, such as "S21 above 9 dB from 8 to 12 GHz" or "NF below 1.3 dB at 915M". By
        default, the circuit's ``limits``.
    trials : int
        How many circuits to build.
    seed : int
        All values are drawn beforehand, from this.
    progress : bool
        Whether to show a bar on standard error.
    client : distributed.Client, optional
        A Dask client to share the batches out. The result is the same whatever its workers do.

    Returns
    -------
    Yield

    Raises
    ------
    SfgError
        If a block refuses a draw, such as a negative loss: truncate the distribution. Also if
        `Circuit.replace` would refuse one of the parts, or a limit's band is outside the sweep, or
        a part's data does not cover the sweep or lacks the noise that a limit is on.

    Warns
    -----
    SfgWarning
        If a parameter changes nothing or loses its imaginary part, or is given a bare pair, which
        is two values here and a range in `tune`. Also if a block of your own breaks its
        ``takes_arrays`` promise and is run trial by trial, or if the parts of a lot give a port
        unlike references. Each kind of warning from the models is
        given once.

    Examples
    --------
    Three quarters of the losses between 2 and 4 dB are below 3.5 dB.

    >>> import sfg
    >>> from scipy import stats
    >>> pad = sfg.cascade(sfg.blocks.Attenuator(3))
    >>> spread = {"block1.loss_db": stats.uniform(loc=2, scale=2)}
    >>> run = sfg.monte_carlo(pad, vary=spread, limits="S21 above -3.5 dB", trials=40_000)
    >>> round(run.fraction, 2)
    0.75
    """
    circuit = as_circuit(block)
    count = whole_number("trials", trials, 1)
    parsed = limits_for(as_part(block), limits)
    if client is not None and not hasattr(client, "map"):
        raise SfgError(f"client must be a distributed.Client, not {client!r:.40}; or leave it out")
    if vary is not None and (not isinstance(vary, Mapping) or not vary):
        raise SfgError('vary maps parameters to values, as in {"c1.capacitance": ...}')
    named = by_name(vary or {})
    lot = draw_lot(circuit, named, count, whole_number("seed", seed, 0), len(parsed))
    values, draws, choices = lot
    sweep = fine_enough(circuit, common_sweep(circuit, f, extremes(draws, choices)), parsed, lot)
    remarks = Remarks()
    with remarks.held():
        judge = Judge(circuit, sweep, parsed)
        experiment = Experiment.of(circuit, judge.solved_f, choices, draws)
        meter_the_lots(judge, experiment)

    margins, margins_db, entries = [], [], _enveloped(judge)
    shape = (len(entries), len(judge.f))
    low, total, high = np.full(shape, np.inf), np.zeros(shape), np.zeros(shape)
    with progress_bar("trials", count, progress) as advance:
        for summary in _summaries(experiment, judge, draws, client):
            margins.append(summary.margins)
            margins_db.append(summary.margins_db)
            low, high = np.minimum(low, summary.low), np.maximum(high, summary.high)
            total += summary.total
            remarks.update(summary.remarks)
            advance(len(summary.margins))
    remarks.give()
    warn_of_moving_references(experiment.moving_references())
    noise_counts = any(limit.kind in ("NF", "function") for limit in parsed)
    by_argument = {name: draws[name] for name in named if name in draws}
    warn_of_idle(circuit, judge.f, by_argument, noise_counts=noise_counts)
    return Yield(
        f=judge.f,
        margins=np.concatenate(margins),
        margins_db=np.concatenate(margins_db),
        values=values,
        envelopes={
            entry.name: Envelope(db10(low[k]), db10(total[k] / count), db10(high[k]))
            for k, entry in enumerate(entries)
        },
        limits=tuple(limit.text for limit in parsed),
        _parsed=tuple(parsed),
        _lots=choices,
    )


def limits_of(result: Yield) -> tuple[Limit, ...]:
    return result._parsed  # noqa: SLF001  (kept out of the interface, which is promised for good)


def _enveloped(judge: Judge) -> list[Entry]:
    return list(
        dict.fromkeys(entry for x in judge.limits if x.kind == "level" for entry in x.entries)
    )


def _summaries(
    experiment: Experiment, judge: Judge, draws: Draws, client: Client | None
) -> Iterator[_Summary]:
    """Each batch's summary in order, so that sums round the same way on every run."""
    batches = experiment.batches(draws)
    if client is None:
        yield from (_summarise(batch, experiment, judge) for batch in batches)
        return
    # Bound into the function, not scattered: the scheduler can then resend it if a worker dies.
    job = functools.partial(_summarise, experiment=experiment, judge=judge)
    futures = client.map(job, list(batches), pure=False)
    try:
        yield from (future.result() for future in futures)
    finally:
        client.cancel(futures)


def _summarise(draws: Draws, experiment: Experiment, judge: Judge) -> _Summary:
    remarks = Remarks()
    with remarks.held():
        runs = experiment.measure(draws, functools.partial(_read, judge))
    margins, margins_db, levels = (np.concatenate(x, axis=1) for x in zip(*runs, strict=True))
    low, total, high = levels.min(axis=1), levels.sum(axis=1), levels.max(axis=1)
    return _Summary(margins.T, margins_db.T, low, total, high, remarks)


def _read(judge: Judge, batch: Batch) -> tuple[Reals, Reals, Reals]:
    """The margins in both measures by limit, and |S|² by entry. Trials are the second axis."""
    figures = Figures(judge, batch)
    worst = list(map(Limit.worst, judge.limits, figures.of_every_limit()))
    margins, margins_db = np.transpose(worst, (1, 0, 2))
    levels = [power(figures.waves(entry, judge.f)) for entry in _enveloped(judge)]
    return margins, margins_db, np.reshape(levels, (-1, batch.count, len(judge.f)))
