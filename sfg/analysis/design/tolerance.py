"""Monte Carlo yield."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sfg.analysis.design.limits import Limit, parse_limits, with_band_edges
from sfg.analysis.design.trials import Experiment, extremes, read_choices
from sfg.analysis.design.variation import Parameter, common_sweep, find_parameter, listed_values
from sfg.analysis.remarks import Remarks
from sfg.basics.arrays import Array, Reals, power, real_array
from sfg.basics.errors import SfgError
from sfg.basics.kinds import Frequencies
from sfg.basics.quantities import Range, whole_number
from sfg.basics.resources import progress_bar, require_memory
from sfg.basics.text import Printable, table
from sfg.basics.units import db10
from sfg.circuit.adapt import as_circuit


class Envelope(NamedTuple):
    """The lowest level, the mean power and the highest level over all trials, in dB."""

    low_db: Reals
    mean_db: Reals
    high_db: Reals


@dataclass(frozen=True, eq=False, repr=False)
class Yield(Printable):
    """``margins_db`` has each trial's worst margin for each limit, and ``values`` its draws.

    ``envelopes`` has an entry, such as "S21", for each S-parameter that a limit names.
    """

    f: Reals
    margins_db: Reals
    values: Mapping[str, Array]
    envelopes: Mapping[str, Envelope]
    limits: tuple[str, ...]

    @property
    def passed(self) -> Array:
        """Whether each trial meets every limit."""
        return np.asarray((self.margins_db >= 0).all(axis=1))

    @property
    def fraction(self) -> float:
        return float(self.passed.mean())

    def interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """The exact (Clopper–Pearson) confidence interval of the yield."""
        from scipy.stats import binomtest

        level = Range("", 0, 1, above=True).check("confidence", confidence)
        low, high = binomtest(int(self.passed.sum()), len(self.passed)).proportion_ci(level)
        return float(low), float(high)

    def __str__(self) -> str:
        low, high = self.interval()
        rows = [
            (limit, f"{(margins >= 0).mean():.1%}", f"{margins.min():.2f} dB")
            for limit, margins in zip(self.limits, self.margins_db.T, strict=True)
        ]
        return (
            f"yield {self.fraction:.1%} of {len(self.passed):,} trials "
            f"(95 % confidence: {low:.1%} to {high:.1%})\n"
            + table(["limit", "met", "worst margin"], rows)
        )


class _Summary(NamedTuple):
    margins_db: Reals
    low: Reals
    total: Reals
    high: Reals
    remarks: Remarks


def monte_carlo(
    block: Any,
    f: Frequencies | None = None,
    *,
    vary: Mapping[str, Any],
    limits: str | Sequence[str],
    trials: int = 1000,
    seed: int = 0,
    progress: bool = False,
    client: Any = None,
) -> Yield:
    """The share of randomly built circuits that meet ``limits``, such as "S21 above 9 dB".

    ``vary`` maps a parameter to a scipy.stats distribution or a list of values to draw from, and
    a block's name to a list of networks. All values are drawn here, from ``seed``, so a Dask
    ``client`` gives the same result whatever its workers do.
    """
    circuit = as_circuit(block)
    count = whole_number("trials", trials, 1)
    parsed = parse_limits(limits, circuit.nports)
    if client is not None and not hasattr(client, "map"):
        raise SfgError(f"client must be a distributed.Client, not {client!r:.40}; or leave it out")
    choices = read_choices(circuit, vary)
    require_memory(16.0 * count * (len(vary) + len(parsed)), f"{count:,} trials", "run fewer")
    generators = np.random.default_rng(whole_number("seed", seed, 0)).spawn(len(vary))
    draws = {
        name: generator.integers(len(given), size=count)
        if name in choices
        else _draw(find_parameter(circuit, name), given, count, generator)
        for (name, given), generator in zip(vary.items(), generators, strict=True)
    }
    sweep = with_band_edges(common_sweep(circuit, f, extremes(draws, choices)), parsed)
    remarks = Remarks()
    with remarks.held():
        experiment = Experiment.of(circuit, sweep, choices, draws)

    margins = []
    shape = (len(parsed), len(experiment.f))
    low, total, high = np.full(shape, np.inf), np.zeros(shape), np.zeros(shape)
    with progress_bar("trials", count, progress) as advance:
        for summary in _summaries(experiment, parsed, draws, client):
            margins.append(summary.margins_db)
            low, high = np.minimum(low, summary.low), np.maximum(high, summary.high)
            total += summary.total
            remarks.update(summary.remarks)
            advance(len(summary.margins_db))
    remarks.give()
    experiment.warn_of_idle(draws, noise_counts=False)
    envelopes = {
        limit.entry: Envelope(db10(low[k]), db10(total[k] / count), db10(high[k]))
        for k, limit in enumerate(parsed)
    }
    texts = tuple(limit.text for limit in parsed)
    return Yield(experiment.f, np.concatenate(margins), draws, envelopes, texts)


def _draw(parameter: Parameter, given: Any, count: int, generator: np.random.Generator) -> Array:
    name = parameter.name
    if not hasattr(given, "rvs") and not hasattr(given, "icdf"):
        return np.asarray(generator.choice(listed_values(parameter, given), count))
    try:
        if hasattr(given, "rvs"):
            values = given.rvs(size=count, random_state=generator)
        else:  # scipy's newer kind of distribution
            values = given.sample(count, rng=generator)
    except (TypeError, ValueError, AttributeError) as error:
        raise SfgError(
            f"cannot draw from the distribution of {name!r}; "
            "give it valid arguments, as in stats.gamma(2, scale=0.1)"
        ) from error
    if np.shape(values) != (count,):
        raise SfgError(f"the distribution of {name!r} must give one number for each trial")
    parameter.warn_if_complex("a distribution")
    return real_array(name, values)


def _summaries(
    experiment: Experiment, limits: list[Limit], draws: Mapping[str, Array], client: Any
) -> Iterator[_Summary]:
    """Each batch's summary in order, so that sums round the same way on every run."""
    batches = experiment.batches(draws)
    if client is None:
        yield from (_summarise(batch, experiment, limits) for batch in batches)
        return
    # Bound into the function, not scattered: the scheduler can then resend it if a worker dies.
    job = functools.partial(_summarise, experiment=experiment, limits=limits)
    futures = client.map(job, list(batches), pure=False)
    try:
        yield from (future.result() for future in futures)
    finally:
        client.cancel(futures)


def _summarise(batch: Mapping[str, Array], experiment: Experiment, limits: list[Limit]) -> _Summary:
    rows, columns = sorted({x.row for x in limits}), sorted({x.column for x in limits})
    remarks = Remarks()
    s = experiment.solve(batch, columns, rows, remarks).s
    levels = [power(s[:, :, rows.index(x.row), columns.index(x.column)]) for x in limits]
    margins = []
    for limit, level in zip(limits, levels, strict=True):
        in_band = level[:, limit.covers(experiment.f)]
        worst = in_band.min(axis=1) if limit.sign > 0 else in_band.max(axis=1)
        margins.append(limit.margin(db10(worst)))
    stacked = np.array(levels)
    low, total, high = stacked.min(axis=1), stacked.sum(axis=1), stacked.max(axis=1)
    return _Summary(np.transpose(margins), low, total, high, remarks)
