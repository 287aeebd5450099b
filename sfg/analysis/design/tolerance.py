"""Monte Carlo yield."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, Protocol, TypeAlias

import numpy as np

from sfg.analysis.design.batches import Draws
from sfg.analysis.design.idle import warn_of_idle
from sfg.analysis.design.limits import Limit, parse_limits, with_band_edges
from sfg.analysis.design.trials import Experiment, extremes, read_choices
from sfg.analysis.design.variation import (
    Parameter,
    ValuesOrBlocks,
    common_sweep,
    find_parameter,
    listed_values,
)
from sfg.analysis.remarks import Remarks
from sfg.basics.arrays import Array, Reals, power, real_array
from sfg.basics.errors import SfgError
from sfg.basics.kinds import Frequencies, Quantity
from sfg.basics.quantities import Range, whole_number
from sfg.basics.resources import progress_bar, require_memory
from sfg.basics.text import Printable, table
from sfg.basics.units import db10
from sfg.circuit import BlockLike
from sfg.circuit.adapt import as_circuit
from sfg.circuit.one_use import one_use

if TYPE_CHECKING:
    from distributed import Client

# Each draw and each margin is a float, and may be copied once.
_BYTES_PER_NUMBER = 16.0


class ClassicDistribution(Protocol):
    """Such as ``scipy.stats.norm(0, 1)``, known by its shape so that scipy need not be loaded."""

    @property
    def rvs(self) -> Callable[..., Array | float]: ...


class RandomVariable(Protocol):
    """scipy's newer kind of distribution, such as ``scipy.stats.Normal()``."""

    @property
    def sample(self) -> Callable[..., Array | float]: ...
    @property
    def icdf(self) -> object: ...


Distribution: TypeAlias = ClassicDistribution | RandomVariable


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

    Attributes
    ----------
    fraction : float
        The yield: the share of the trials that meet every limit, from 0 to 1.
    passed : ndarray of bool
        Whether each trial meets every limit.
    limits : tuple of str
        The limits as they were written, one for each column of ``margins_db``.
    margins_db : ndarray
        By how many dB each trial meets each limit at its worst frequency, shaped (trials, limits).
        It is negative where the limit is missed.
    values : mapping of str to ndarray
        For each name in ``vary``, the value that each trial drew, in the base unit. For a swapped
        block it is the index of the part in its list.
    envelopes : mapping of str to Envelope
        One for each S-parameter that a limit names, such as "S21".
    f : ndarray
        The frequencies in hertz: the sweep, with the edges of the limits' bands added.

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
            (limit, f"{(margins >= 0).mean():.1%}", f"{margins.min():.2f} dB")
            for limit, margins in zip(self.limits, self.margins_db.T, strict=True)
        ]
        return (
            f"yield {self.fraction:.1%} of {len(self.passed):,} trials "
            f"(95 % confidence: {low:.1%} to {high:.1%})\n"
            + table(["limit", "met", "worst margin"], rows)
        )


class _Summary(NamedTuple):
    """One batch. ``low``, ``total`` and ``high`` are of |S|², shaped (limits, points)."""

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
    vary: Mapping[str, Distribution | ValuesOrBlocks],
    limits: str | Iterable[str],
    trials: Quantity = 1000,
    seed: int = 0,
    progress: bool = False,
    client: Client | None = None,
) -> Yield:
    """The share of randomly built circuits that meet some limits.

    Each trial draws every entry of ``vary`` independently, and equals the circuit built with those
    values and solved. It passes if every limit holds at every frequency of its band.

    Parameters
    ----------
    block : Circuit, Block or Network
        It is left as it is.
    f : frequencies, optional
        In hertz or as text; by default those of ``block``, or else of the parts swapped in.
        Limits are checked at these, and at the edges of their bands.
    vary : mapping
        From a parameter such as "c1.capacitance" to a scipy.stats distribution in its base unit,
        or to a list of values to draw from, which may be text such as "2.2p". Or from a block's
        name to a list of networks or blocks, such as a measured lot.
    limits : str or sequence of str
        Such as "S21 above 9 dB from 8 to 12 GHz" or "S11 below -15 dB at 2.4G". Without a band,
        a limit holds over the whole sweep.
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
        `Circuit.replace` would refuse one of the parts, or a limit's band is outside the sweep.

    Warns
    -----
    SfgWarning
        If a parameter changes nothing or loses its imaginary part, or a block of your own breaks
        its ``takes_arrays`` promise and is run trial by trial. Each kind of warning from the
        models is given once.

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
    parsed = parse_limits(limits, circuit.nports)
    if client is not None and not hasattr(client, "map"):
        raise SfgError(f"client must be a distributed.Client, not {client!r:.40}; or leave it out")
    choices = read_choices(circuit, vary)
    needed_bytes = _BYTES_PER_NUMBER * count * (len(vary) + len(parsed))
    require_memory(needed_bytes, f"{count:,} trials", "run fewer")
    generators = np.random.default_rng(whole_number("seed", seed, 0)).spawn(len(vary))
    draws: dict[str, Array] = {}
    for (name, given), generator in zip(vary.items(), generators, strict=True):
        if name in choices:
            draws[name] = generator.integers(len(choices[name]), size=count)
        else:
            draws[name] = _draw(find_parameter(circuit, name), given, count, generator)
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
    warn_of_idle(circuit, sweep, draws, noise_counts=False)
    envelopes = {
        limit.entry: Envelope(db10(low[k]), db10(total[k] / count), db10(high[k]))
        for k, limit in enumerate(parsed)
    }
    texts = tuple(limit.text for limit in parsed)
    return Yield(experiment.f, np.concatenate(margins), draws, envelopes, texts)


def _draw(parameter: Parameter, given: object, count: int, generator: np.random.Generator) -> Array:
    name = parameter.name
    if hasattr(given, "rvs"):
        sample = functools.partial(given.rvs, size=count, random_state=generator)
    elif hasattr(given, "icdf") and hasattr(given, "sample"):
        sample = functools.partial(given.sample, count, rng=generator)
    else:
        return np.asarray(generator.choice(listed_values(parameter, given), count))
    try:
        values = sample()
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
    experiment: Experiment, limits: list[Limit], draws: Draws, client: Client | None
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


def _summarise(batch: Draws, experiment: Experiment, limits: list[Limit]) -> _Summary:
    rows = sorted({limit.row for limit in limits})
    columns = sorted({limit.column for limit in limits})
    remarks = Remarks()
    s = experiment.solve(batch, columns, rows, remarks).s
    levels, margins = [], []
    for limit in limits:
        level = power(s[:, :, rows.index(limit.row), columns.index(limit.column)])
        levels.append(level)
        in_band = level[:, limit.covers(experiment.f)]
        worst = in_band.min(axis=1) if limit.sign > 0 else in_band.max(axis=1)
        margins.append(limit.margin(db10(worst)))
    stacked = np.array(levels)
    low, total, high = stacked.min(axis=1), stacked.sum(axis=1), stacked.max(axis=1)
    return _Summary(np.transpose(margins), low, total, high, remarks)
