"""`lineup`: the cumulative gain, noise figure, intercept and compression point of a chain."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Unpack

import numpy as np

from sfg.analysis.explanation.question import Ends, Question, ask
from sfg.analysis.inputs import quotient
from sfg.analysis.lineup import linearity
from sfg.analysis.lineup.chain import power_passed_on, stages_of
from sfg.analysis.lineup.linearity import COMPRESSION, INTERCEPT, Kind, Point, Points
from sfg.analysis.noise.budget import NoiseOptions, noise
from sfg.basics.arrays import Reals
from sfg.basics.errors import SfgError, warn
from sfg.basics.kinds import ComplexQuantities, Frequencies
from sfg.basics.remarks import unheard
from sfg.basics.text import Printable, table
from sfg.basics.units import T0, db10, hertz
from sfg.circuit import BlockLike, Circuit
from sfg.circuit.adapt import as_circuit, sweep_at_level
from sfg.circuit.netlist import require_wired
from sfg.circuit.one_use import one_use
from sfg.network.noise.emission import UnknownNoiseError

HEADINGS = ("stage", "gain", "total", "NF", "share", "IIP3", "share", "IP1dB", "share")
NO_NOISE_FIGURE = "the line-up has no noise figure"
NOTES = (
    "Gain and NF are in dB. A stage's gain includes the mismatch with what follows it.",
    "IIP3 and IP1dB are in dBm, and are first-order estimates.",
)


@dataclass(frozen=True, eq=False, repr=False)
class Lineup(Printable):
    """A chain's figures from its input up to the end of each stage, from `lineup`.

    Each is a mapping from a stage's name to an array over the frequencies, in the signal's order.
    Those of the last stage are the whole chain's. It prints as a table at the middle frequency,
    and `sfg.view.plot_lineup` plots it.

    Attributes
    ----------
    f : ndarray
        The frequencies in hertz.
    gain_db : mapping of str to ndarray
        The net power that the stage passes on, over that available from the source, in dB. All
        later stages and the load are in place, so their mismatch counts. The last is GT.
    noise_figure_db : mapping of str to ndarray
        That of the stages so far, from the given source. It is NaN if the noise is not known.
    iip3_dbm, ip1db_dbm : mapping of str to ndarray
        First-order estimates of the third-order intercept and the 1 dB compression point, as
        available power at the input. They count the stages so far, and are inf until one has a
        point.
    noise_share, iip3_share, ip1db_share : mapping of str to ndarray
        The stage's own fraction of the whole chain's noise temperature, 1/IIP3 and 1/IP1dB.

    Examples
    --------
    >>> import sfg
    >>> amplifier = sfg.blocks.Amplifier(20, noise_figure_db=2, oip3_dbm=30)
    >>> found = sfg.lineup(sfg.cascade(sfg.blocks.Attenuator(3), amplifier, names=["pad", "lna"]))
    >>> found.noise_figure_db["lna"].round(6), found.iip3_dbm["lna"].round(6)
    (array([5.]), array([13.]))
    """

    f: Reals
    gain_db: Mapping[str, Reals]
    noise_figure_db: Mapping[str, Reals]
    iip3_dbm: Mapping[str, Reals]
    ip1db_dbm: Mapping[str, Reals]
    noise_share: Mapping[str, Reals]
    iip3_share: Mapping[str, Reals]
    ip1db_share: Mapping[str, Reals]

    def __str__(self) -> str:
        point = len(self.f) // 2
        return "\n".join(
            [f"Line-up at {hertz(self.f[point])}", table(HEADINGS, rows_at(self, point)), *NOTES]
        )


def rows_at(found: Lineup, point: int) -> list[list[str]]:
    """The cells under `HEADINGS` at one of the frequencies."""

    def level(value: float) -> str:
        return "-" if np.isnan(value) or value == np.inf else f"{round(value, 2) + 0.0:.2f}"

    columns = [
        (found.noise_figure_db, found.noise_share),
        (found.iip3_dbm, found.iip3_share),
        (found.ip1db_dbm, found.ip1db_share),
    ]
    rows, gain_before = [], 0.0
    for name, gains in found.gain_db.items():
        gain = float(gains[point])
        row = [name, level(gain - gain_before), level(gain)]
        for levels, shares in columns:
            share = shares[name][point]
            row += [level(levels[name][point]), f"{share:.1%}" if share > 0 else "-"]
        rows.append(row)
        gain_before = gain
    return rows


@one_use
def lineup(
    chain: BlockLike,
    f: Frequencies | None = None,
    *,
    z_source: ComplexQuantities | None = None,
    gamma_source: ComplexQuantities | None = None,
    z_load: ComplexQuantities | None = None,
    gamma_load: ComplexQuantities | None = None,
    figures_db: Points = None,
    temperatures: Points = None,
    iip3_dbm: Points = None,
    oip3_dbm: Points = None,
    ip1db_dbm: Points = None,
    op1db_dbm: Points = None,
) -> Lineup:
    """The cumulative gain, noise figure, IIP3 and input P1dB of a chain, and each stage's share.

    Gain and noise are exact. The other two are first-order estimates. With Gk the power that
    arrives at part k over that available, which the graph gives with every mismatch::

        1/IIP3 = Σ Gk/IIP3k        1/IP1dB = Σ Gk/IP1dBk

    Each term is weighted by the share of the output that passes through its part. That is about 1
    in a chain, and 1/2 in each arm of a balanced stage.

    Parameters
    ----------
    chain : Circuit
        A two-port whose blocks follow one another. A stage may be a subcircuit of any shape, or
        have further ports that are terminated.
    f : frequencies, optional
        In hertz, or as text such as "10 GHz". By default the chain's own, within its noise data.
    z_source : complex, str or sequence of them, optional
        The source's impedance in ohms; or one for each frequency.
    gamma_source : complex, str or sequence of them, optional
        Its reflection ΓS instead. With neither, the source is matched.
    z_load : complex, str or sequence of them, optional
        The load's impedance in ohms; or one for each frequency.
    gamma_load : complex, str or sequence of them, optional
        Its reflection ΓL instead. With neither, the load is matched.
    figures_db, temperatures : mapping of str to float or str, optional
        Noise figures in dB and temperatures in kelvin, by the name of a block, as for `noise`.
    iip3_dbm, oip3_dbm : mapping of str to float or str, optional
        Third-order intercepts in dBm, at the input or the output of any two-port, such as "lna" or
        "stage/top". Each replaces the block's own field of either name. OIP3 is IIP3 plus |S21|²
        in dB.
    ip1db_dbm, op1db_dbm : mapping of str to float or str, optional
        The 1 dB compression points, likewise. OP1dB is IP1dB plus |S21|² in dB, less 1 dB.

    Returns
    -------
    Lineup

    Raises
    ------
    SfgError
        If the circuit is no chain.

    Warns
    -----
    SfgWarning
        If the noise of a block is not known, or if one with gain lacks a point that others have.

    Notes
    -----
    The estimates take both tones and their products to be at ``f``, and the products of all parts
    to add in phase, which is the worst case. They take a part's points not to depend on its source
    and load. Real compression is more abrupt than the sum assumes.

    Examples
    --------
    >>> import sfg
    >>> lna = sfg.blocks.Amplifier(20, noise_figure_db=1, oip3_dbm=30, op1db_dbm=18)
    >>> driver = sfg.blocks.Amplifier(15, noise_figure_db=5, oip3_dbm=40, op1db_dbm=27)
    >>> chain = sfg.cascade(lna, sfg.blocks.Attenuator(3), driver, names=["lna", "pad", "driver"])
    >>> print(sfg.lineup(chain, "1 GHz"))
    Line-up at 1 GHz
    stage    gain  total    NF  share   IIP3  share  IP1dB  share
    lna     20.00  20.00  1.00  83.0%  10.00  38.7%  -1.00  33.4%
    pad     -3.00  17.00  1.03   3.2%  10.00      -  -1.00      -
    driver  15.00  32.00  1.18  13.8%   5.88  61.3%  -5.76  66.6%
    Gain and NF are in dB. A stage's gain includes the mismatch with what follows it.
    IIP3 and IP1dB are in dBm, and are first-order estimates.
    """
    circuit = as_circuit(chain)
    require_wired(circuit.netlist)
    stages = stages_of(circuit.netlist)
    names = [stage.name for stage in stages]
    given = {"iip3_dbm": iip3_dbm, "oip3_dbm": oip3_dbm}
    given |= {"ip1db_dbm": ip1db_dbm, "op1db_dbm": op1db_dbm}
    parts = linearity.parts_by_path(circuit.netlist)
    points = {kind: linearity.read_points(kind, parts, given) for kind in (INTERCEPT, COMPRESSION)}

    ends = Ends(z_source, gamma_source, z_load, gamma_load)
    sweep, kelvin = _noise_by_stage(
        circuit,
        f,
        names,
        z_source=z_source,
        gamma_source=gamma_source,
        figures_db=figures_db,
        temperatures=temperatures,
    )
    question = ask(sweep_at_level(circuit, sweep, lambda name: False), "S21", ends)
    if not set(names) <= set(question.sweep.layout.index):
        raise SfgError("a stage oscillates between its own references, so there is no line-up")
    _ = question.exact  # it has the plainer error, if there is no steady state
    arriving, _ = question.transfer.waves(question.transfer.every_branch)
    gain = power_passed_on(question, arriving, stages)
    intercept, compression = (
        _strain_by_stage(circuit, question, kind, points[kind], names) for kind in points
    )

    def by_stage(rows: Reals) -> Mapping[str, Reals]:
        return dict(zip(names, rows, strict=True))

    def shares(rows: Reals) -> Mapping[str, Reals]:
        return by_stage(quotient(rows, rows.sum(axis=0), if_both_zero=0))

    return Lineup(
        f=sweep,
        gain_db=by_stage(db10(gain)),
        noise_figure_db=by_stage(db10(1 + kelvin.cumsum(axis=0) / T0)),
        iip3_dbm=by_stage(-db10(intercept.cumsum(axis=0))),
        ip1db_dbm=by_stage(-db10(compression.cumsum(axis=0))),
        noise_share=shares(kelvin),
        iip3_share=shares(intercept),
        ip1db_share=shares(compression),
    )


def _noise_by_stage(
    circuit: Circuit, f: Frequencies | None, names: list[str], **options: Unpack[NoiseOptions]
) -> tuple[Reals, Reals]:
    """The frequencies, and each stage's noise at the input in kelvin, which no later one alters."""
    try:
        found = noise(circuit, f, **options)
    except UnknownNoiseError as error:
        warn(f"{NO_NOISE_FIGURE}: {error}")
        sweep = circuit.frequencies(f)
        return sweep, np.full((len(names), len(sweep)), np.nan)
    kelvin = _summed_by_stage(found.budget, names, len(found.f))
    # Where nothing passes, the budget cannot tell what the stages before the block added.
    kelvin[:, ~np.isfinite(found.temperature)] = np.nan
    return found.f, kelvin


def _strain_by_stage(
    circuit: Circuit, question: Question, kind: Kind, points: Mapping[str, Point], names: list[str]
) -> Reals:
    strains = {}
    if points:
        with unheard():  # the models have had their say
            sweep = sweep_at_level(circuit, question.sweep.f, lambda name: name not in points)
        strains = linearity.strains(kind, points, replace(question, sweep=sweep))
    return _summed_by_stage(strains, names, len(question.exact))


def _summed_by_stage(by_leaf: Mapping[str, Reals], names: Sequence[str], points: int) -> Reals:
    """Shaped (stages, points). "lna/top" and the load "lna.3" count with "lna"."""
    row = {name: k for k, name in enumerate(names)}
    totals = np.zeros((len(names), points))
    for leaf, values in by_leaf.items():
        totals[row[leaf.partition("/")[0].partition(".")[0]]] += values
    return totals
