"""Stability, gain and noise circles at one frequency."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from sfg.analysis.inputs import one_number, two_port, warn_of_rounding
from sfg.analysis.two_ports.maximum import maximum_gain
from sfg.analysis.two_ports.terms import Terms, TwoPort
from sfg.basics.arrays import power
from sfg.basics.errors import SfgError, one_of
from sfg.basics.kinds import Frequencies, Quantity
from sfg.basics.quantities import Range
from sfg.basics.text import Printable
from sfg.basics.units import db10, hertz, polar_text
from sfg.circuit import BlockLike
from sfg.circuit.termination import Side
from sfg.network import Network
from sfg.network.noise_parameters import input_correlation

_DECIBELS = Range("dB", -300, 300)
# The least curvature that a circle is given.
_FLATTEST = 1e-9
# Asking for exactly the best gain or noise figure gives a point. These allow for its rounding.
_SAME_GAIN = 1e-9
_SAME_DB = 1e-11
_SAME_SQUARE = 1e-6


@dataclass(frozen=True, repr=False)
class Circle(Printable):
    """A circle of reflections on the Smith chart, for `view.plot_smith` to draw.

    It comes from `stability_circle`, `gain_circle` or `noise_circle`. A straight line is given as
    a circle too large to tell from one.

    Attributes
    ----------
    centre : complex
        A reflection, against the reference of the port that the source or the load is on.
    radius : float
        It is inf for a stability circle if the termination has no effect on the other port.
    inside : bool
        Whether the better side (stable, more gain, less noise) is within the circle.
    plane : {"source", "load"}
        Whose reflections these are.
    kind : {"stability", "gain", "noise"}
        What is constant on it.
    label : str
        Its name in a plot's legend.

    Examples
    --------
    >>> import sfg
    >>> stage = sfg.Network("1 GHz", [[0.4, 0.05], [4, 0.5]])
    >>> sfg.stability_circle(stage, "1 GHz", "load")
    stable loads, 1 GHz: outside radius 0.8 about 2∠0.0°
    """

    centre: complex
    radius: float
    inside: bool
    plane: Side
    kind: Literal["stability", "gain", "noise"]
    label: str

    def __str__(self) -> str:
        side = "inside" if self.inside else "outside"
        return f"{self.label}: {side} radius {self.radius:.4g} about {polar_text(self.centre)}"


def stability_circle(block: BlockLike, f: Frequencies, plane: Literal["source", "load"]) -> Circle:
    """The sources that make |Γout| = 1, or the loads that make |Γin| = 1.

    On one side of the circle, the other port has a negative resistance. With Δ = det S, the circle
    of loads is::

        centre = (S22 − Δ·S11*)*/(|S22|² − |Δ|²)
        radius = |S12·S21|/| |S22|² − |Δ|² |

    For the sources, S11 and S22 change places.

    Parameters
    ----------
    block : Block, Network, Circuit or skrf.Network
        A two-port, with its input at port 1.
    f : float or str
        One frequency, in hertz or as text such as "10 GHz".
    plane : {"source", "load"}
        Which termination varies.

    Returns
    -------
    Circle
        Its ``inside`` says whether the stable terminations are within it.

    Warns
    -----
    SfgWarning
        If rounding in the data could move the circle's nearest point by 0.1 %.

    Examples
    --------
    Here Δ is 0, so the centre is 0.5/0.25 and the radius 0.2/0.25. The circle comes no nearer to
    the centre of the chart than 1.2, which is μ, so every passive load is stable:

    >>> import sfg
    >>> stage = sfg.Network("1 GHz", [[0.4, 0.05], [4, 0.5]])
    >>> circle = sfg.stability_circle(stage, "1 GHz", "load")
    >>> round(circle.centre.real, 9), round(circle.radius, 9), circle.inside
    (2.0, 0.8, False)
    """
    network, terms = _seen_from(block, f, plane)
    label = f"stable {plane}s, {hertz(network.f[0])}"
    c, curvature = complex(terms.c), float(terms.curvature)
    if curvature == 0 and c == 0:  # this termination has no effect on the other port
        is_stable = bool(terms.taken_other > 0)
        return Circle(0, np.inf, is_stable, plane, "stability", label)
    if c != 0:
        curvature = _not_zero(curvature, scale=abs(c))
    centre = c.conjugate() / curvature
    radius = float(terms.feedback) / abs(curvature)
    return Circle(centre, radius, curvature < 0, plane, "stability", label)


def gain_circle(
    block: BlockLike, f: Frequencies, plane: Literal["source", "load"], gain_db: Quantity
) -> Circle:
    """The sources with this available gain, or the loads with this operating gain.

    Either is the transducer gain if the other port is then conjugately matched. With
    g = gain/|S21|², Δ = det S and K as from `stability`, the circle of loads is::

        centre = g·(S22 − Δ·S11*)*/(1 + g·(|S22|² − |Δ|²))
        radius = √(1 − 2·K·|S12·S21|·g + |S12·S21|²·g²)/|1 + g·(|S22|² − |Δ|²)|

    For the sources, S11 and S22 change places. Unless the two-port is unconditionally stable, some
    of the circle may be unstable, so draw the `stability_circle` with it.

    Parameters
    ----------
    block : Block, Network, Circuit or skrf.Network
        A two-port, with its input at port 1.
    f : float or str
        One frequency, in hertz or as text such as "10 GHz".
    plane : {"source", "load"}
        Which termination varies.
    gain_db : float or str
        The gain in decibels, such as 12 or "12 dB".

    Returns
    -------
    Circle
        Its ``inside`` says whether the terminations with more gain are within it.

    Raises
    ------
    SfgError
        If no termination gives so much gain.

    Examples
    --------
    Here g is 10/16, so the centre is 0.625·0.5/(1 + 0.625·0.25):

    >>> import sfg
    >>> stage = sfg.Network("1 GHz", [[0.4, 0.05], [4, 0.5]])
    >>> circle = sfg.gain_circle(stage, "1 GHz", "load", "10 dB")
    >>> round(circle.centre.real, 4), round(circle.radius, 4)
    (0.2703, 0.6956)
    >>> sfg.power_gains(stage, gamma_load=circle.centre + circle.radius).operating.round(9)
    array([10.])
    """
    network, terms = _seen_from(block, f, plane)
    best = maximum_gain(network)
    wanted_db = one_number("gain_db", gain_db, _DECIBELS)
    wanted = 10 ** (wanted_db / 10)
    matched_gain = float(power(network.s[0, 1, 0]))
    is_above_mag = best.unconditional[0] and wanted > best.gain[0] * (1 + _SAME_GAIN)
    if matched_gain == 0 or is_above_mag:
        raise SfgError(f"{wanted_db:g} dB is above the maximum gain of {db10(best.gain[0]):.4f} dB")

    g = wanted / matched_gain
    curvature = _not_zero(float(1 + g * terms.curvature))
    square = float(1 - terms.rollett * g + (terms.feedback * g) ** 2)
    if square < -_SAME_SQUARE:
        raise SfgError(f"no termination gives {wanted_db:g} dB; ask for less")
    centre = g * complex(terms.c).conjugate() / curvature
    radius = math.sqrt(max(square, 0)) / abs(curvature)
    gain_name = "GA" if plane == "source" else "GP"
    return Circle(centre, radius, curvature > 0, plane, "gain", f"{gain_name} {wanted_db:g} dB")


def noise_circle(block: BlockLike, f: Frequencies, noise_figure_db: Quantity) -> Circle:
    """The sources that give a two-port this noise figure.

    With F and Fmin as ratios, the noise parameters Γopt and Rn, and a real reference Z0::

        N      = (F − Fmin)·|1 + Γopt|²/(4·Rn/Z0)
        centre = Γopt/(1 + N)
        radius = √(N·(N + 1 − |Γopt|²))/(1 + N)

    Parameters
    ----------
    block : Block, Network, Circuit or skrf.Network
        A two-port with noise parameters. For a passive one, pass ``sfg.noise(block, f).network``.
    f : float or str
        One frequency, in hertz or as text such as "10 GHz".
    noise_figure_db : float or str
        The noise figure in decibels, such as 1.5 or "1.5 dB".

    Returns
    -------
    Circle
        The quieter sources are inside it. For a noiseless part it is the whole chart.

    Raises
    ------
    SfgError
        If the block has no noise parameters, or the figure is below its NFmin.

    Examples
    --------
    Here N is (1.585 − 1.259)·2.25/0.8, or 0.917:

    >>> import sfg
    >>> noise = sfg.NoiseParameters("1 GHz", nf_min_db=1, gamma_opt=0.5, rn=10)
    >>> stage = sfg.Network("1 GHz", [[0.4, 0.05], [4, 0.5]], noise=noise)
    >>> circle = sfg.noise_circle(stage, "1 GHz", "2 dB")
    >>> round(circle.centre.real, 3), round(circle.radius, 3)
    (0.261, 0.645)
    """
    network = two_port(block, f)
    _require_one_frequency(network)
    if network.noise is None:
        raise SfgError("it has no noise parameters; pass sfg.noise(circuit, f).network")
    noise = network.noise.at(network.f)
    wanted_db = one_number("noise_figure_db", noise_figure_db, _DECIBELS)
    if wanted_db < noise.nf_min_db[0] - _SAME_DB:
        raise SfgError(f"{wanted_db:g} dB is below NFmin, which is {noise.nf_min_db[0]:.4f} dB")
    label = f"NF {wanted_db:g} dB"

    # With C the correlation of the input's noise voltage and current, and u = fixed + Γ·moving,
    # (F − 1)·R0·(1 − |Γ|²) = u·C·uᴴ. Unlike the textbook's form, this holds for |Γopt| = 1 too.
    z0 = complex(network.z0[0, 0])
    correlation = input_correlation(noise)[0]
    fixed, moving = np.array([1, z0]), np.array([-1, z0.conjugate()])
    allowed = (10 ** (wanted_db / 10) - 1) * z0.real
    when_matched = (fixed @ correlation @ fixed.conj()).real
    curvature = allowed + (moving @ correlation @ moving.conj()).real
    if curvature <= 0:  # a noiseless part
        return Circle(0, 1, inside=True, plane="source", kind="noise", label=label)
    centre = complex(-(fixed @ correlation @ moving.conj()) / curvature)
    square = abs(centre) ** 2 + (allowed - when_matched) / curvature
    radius = math.sqrt(max(square, 0))
    return Circle(centre, radius, inside=True, plane="source", kind="noise", label=label)


def _seen_from(block: BlockLike, f: Frequencies, plane: Side) -> tuple[Network, Terms]:
    """The two-port at its one frequency, and its terms there as the source or the load sees it."""
    one_of("plane", plane, ("source", "load"))
    part = TwoPort.of(block, f)
    _require_one_frequency(part.network)
    doubt = part.doubt(lambda sides: sides.seen_from(plane).distance, floor=1)
    warn_of_rounding("the circle", doubt, part.network.f)
    return part.network, part.sides.seen_from(plane).at(0)


def _require_one_frequency(network: Network) -> None:
    if len(network.f) != 1:
        raise SfgError("a circle is for one frequency; give f as one value")


def _not_zero(curvature: float, scale: float = 1) -> float:
    """A straight line is drawn as a circle too large to tell from one."""
    least = _FLATTEST * scale
    return curvature if abs(curvature) > least else least
